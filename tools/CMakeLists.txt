add_subdirectory(refgl)
add_subdirectory(rounding)
