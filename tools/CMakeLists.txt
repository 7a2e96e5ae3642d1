add_subdirectory(refgl)
add_subdirectory(rounding)
add_subdirectory(benchmark)
