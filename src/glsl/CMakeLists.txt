refgl_layer(glsl USES refgl_layout)

refgl_generate(refgl_glsl glsl_tables
  INPUTS ${REFGL_SPEC}/GlslParser.g4 ${REFGL_SPEC}/keywords.txt ${REFGL_SPEC}/builtin_variables.txt
  OUTPUTS glsl/syntax/terminal.hpp glsl/syntax/all_keywords.cpp glsl/all_builtin_rows.cpp)
refgl_generate(refgl_glsl builtin_functions
  INPUTS ${REFGL_SPEC}/builtin_functions.txt ${REFGL_SPEC}/texture_functions.txt
  OUTPUTS glsl/builtin_functions.hpp glsl/builtin_overloads.inc)

# The parser. ANTLR's static runtime is not position-independent, so this takes the shared one.
find_program(REFGL_ANTLR antlr4 REQUIRED)
find_library(REFGL_ANTLR_RUNTIME antlr4-runtime REQUIRED)
find_path(REFGL_ANTLR_HEADERS antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
set(parser ${REFGL_GENERATED}/glsl/syntax/GlslParser)
add_custom_command(
  OUTPUT ${parser}.h ${parser}.cpp
  COMMAND ${REFGL_ANTLR} -Dlanguage=Cpp -encoding UTF-8 -no-listener -Werror -package refgl::glsl::syntax
          -o ${REFGL_GENERATED}/glsl/syntax GlslParser.g4
  WORKING_DIRECTORY ${REFGL_SPEC}
  DEPENDS ${REFGL_SPEC}/GlslParser.g4
  COMMENT "Generating the GLSL parser"
  VERBATIM)
target_sources(refgl_glsl PRIVATE ${parser}.h ${parser}.cpp)
set_source_files_properties(${parser}.cpp PROPERTIES COMPILE_OPTIONS "-fno-char8_t;-w")
target_include_directories(refgl_glsl PRIVATE syntax/antlr)
target_include_directories(refgl_glsl SYSTEM PRIVATE ${REFGL_ANTLR_HEADERS})
target_link_libraries(refgl_glsl PRIVATE ${REFGL_ANTLR_RUNTIME})

refgl_generate(refgl_glsl language
  INPUTS ${REFGL_SPEC}/language_features.txt ${REFGL_SPEC}/layout_qualifiers.txt
  OUTPUTS glsl/check/language_enums.hpp glsl/check/language_tables.cpp)
