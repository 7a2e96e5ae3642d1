refgl_layer(spirv USES refgl_glsl)

# The static library, so that only the validator, the assembler and the disassembler come along.
find_library(REFGL_SPIRV_TOOLS SPIRV-Tools REQUIRED)
find_path(REFGL_SPIRV_HEADERS spirv/unified1/spirv.hpp11 REQUIRED)
target_include_directories(refgl_spirv SYSTEM PRIVATE ${REFGL_SPIRV_HEADERS})
target_link_libraries(refgl_spirv PRIVATE ${REFGL_SPIRV_TOOLS})
