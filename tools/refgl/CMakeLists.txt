refgl_layer(tools USES refgl_conformance EXCLUDE "^main\\.cpp$")
target_compile_options(refgl_tools PRIVATE -O1)

add_executable(refgl main.cpp)
target_compile_options(refgl PRIVATE -O1)
target_link_libraries(refgl PRIVATE refgl_tools)
target_compile_definitions(refgl_tools PRIVATE REFGL_VERSION="${PROJECT_VERSION}")

find_library(REFGL_LIBEDIT edit REQUIRED)
target_link_libraries(refgl_tools PRIVATE ${REFGL_LIBEDIT})
refgl_generate(refgl_tools explanations INPUTS ${REFGL_SPEC}/explanations.txt ${REFGL_SPEC}/required_limits.txt
  OUTPUTS tools/all_explanations.cpp)
