refgl_layer(tools USES refgl_conformance EXCLUDE "^main\\.cpp$")
target_compile_options(refgl_tools PRIVATE -O1)

add_executable(refgl main.cpp)
target_compile_options(refgl PRIVATE -O1)
target_link_libraries(refgl PRIVATE refgl_tools)
target_compile_definitions(refgl_tools PRIVATE REFGL_VERSION="${PROJECT_VERSION}")
