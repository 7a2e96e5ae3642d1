add_subdirectory(refgl)
add_subdirectory(rounding)
add_subdirectory(benchmark)
add_subdirectory(hashes)
add_subdirectory(faults)

# What tools/run builds: the command and the libraries, without the tests and the tools for developers.
add_custom_target(refgl_product)
add_dependencies(refgl_product refgl refgl_egl refgl_gl)
