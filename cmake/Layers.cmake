# Functions that make a folder one target and run the generators of tools/generate.

set(REFGL_GENERATED ${PROJECT_BINARY_DIR}/generated)
set(REFGL_SPEC ${PROJECT_SOURCE_DIR}/spec)

# Files that Highway includes again for each instruction set stay alone.
function(refgl_join_folders target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")  # It takes an included source for a header.
    set_target_properties(${target} PROPERTIES
      UNITY_BUILD_CODE_BEFORE_INCLUDE "#pragma GCC diagnostic ignored \"-Wsubobject-linkage\"")
  endif()
  foreach(source IN LISTS ARGN)
    file(STRINGS ${source} stays_alone REGEX "HWY_TARGET_INCLUDE|CATCH_CONFIG_MAIN")
    if(NOT stays_alone)
      cmake_path(GET source PARENT_PATH folder)
      string(MAKE_C_IDENTIFIER "in/${folder}" group)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
    endif()
  endforeach()
endfunction()

# refgl_layer(NAME [USES target...] [EXCLUDE regex] [ONLY regex]): the .cpp files under this folder become the library
# refgl_NAME.
function(refgl_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "EXCLUDE;ONLY" "USES")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
  if(arg_EXCLUDE)
    list(FILTER sources EXCLUDE REGEX ${arg_EXCLUDE})
  endif()
  if(arg_ONLY)
    list(FILTER sources INCLUDE REGEX ${arg_ONLY})
  endif()
  if(sources)
    add_library(refgl_${name} STATIC ${sources})
    target_link_libraries(refgl_${name} PUBLIC ${arg_USES})
    if(REFGL_UNITY)
      refgl_join_folders(refgl_${name} ${sources})
    endif()
  else()
    add_library(refgl_${name} INTERFACE)
    target_link_libraries(refgl_${name} INTERFACE ${arg_USES})
  endif()
endfunction()

# refgl_generate(TARGET SCRIPT INPUTS file... OUTPUTS file...): runs tools/generate/SCRIPT.py with the folder of
# generated code and the inputs as arguments. Outputs are relative to that folder and become sources of the target.
function(refgl_generate target script)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "INPUTS;OUTPUTS")
  list(TRANSFORM arg_OUTPUTS PREPEND ${REFGL_GENERATED}/)
  set(folder ${PROJECT_SOURCE_DIR}/tools/generate)
  file(GLOB modules CONFIGURE_DEPENDS ${folder}/*.py)  # The scripts import each other.
  add_custom_command(
    OUTPUT ${arg_OUTPUTS}
    COMMAND Python3::Interpreter -B ${folder}/${script}.py ${REFGL_GENERATED} ${arg_INPUTS}
    DEPENDS ${modules} ${arg_INPUTS}
    COMMENT "Generating ${script}"
    VERBATIM)
  target_sources(${target} PRIVATE ${arg_OUTPUTS})
endfunction()
