file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(refgl_benchmark ${sources})
target_link_libraries(refgl_benchmark PRIVATE refgl_tools)
add_dependencies(refgl_benchmark refgl_product)
