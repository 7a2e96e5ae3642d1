add_executable(refgl_faults main.cpp faults.cpp)
target_compile_options(refgl_faults PRIVATE -O1)
target_link_libraries(refgl_faults PRIVATE refgl_tools)
