refgl_layer(api USES refgl_raster refgl_spirv EXCLUDE "^libraries/")

find_file(REFGL_GL_XML gl.xml PATHS /usr/share/khronos-api REQUIRED NO_CMAKE_FIND_ROOT_PATH)
file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS commands/*.cpp)
refgl_generate(refgl_api entry_points
  INPUTS ${REFGL_GL_XML} ${REFGL_SPEC}/extensions.txt ${command_sources}
  OUTPUTS api/gl.hpp api/entry_points.hpp api/entry_points.cpp api/handlers.cpp api/exports.inc)
refgl_generate(refgl_api state INPUTS ${REFGL_SPEC}/state.txt OUTPUTS api/state_records.cpp)

find_package(nlohmann_json 3 REQUIRED)
target_link_libraries(refgl_api PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(egl/display.cpp commands/strings.cpp PROPERTIES
  COMPILE_DEFINITIONS "REFGL_VERSION=\"${PROJECT_VERSION}\"")

add_subdirectory(libraries)
