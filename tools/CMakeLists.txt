add_subdirectory(refgl)
