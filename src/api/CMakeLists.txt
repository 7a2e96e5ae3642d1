refgl_layer(api USES refgl_raster EXCLUDE "^libraries/")

find_file(REFGL_GL_XML gl.xml PATHS /usr/share/khronos-api REQUIRED NO_CMAKE_FIND_ROOT_PATH)
file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS commands/*.cpp)
refgl_generate(refgl_api entry_points
  INPUTS ${REFGL_GL_XML} ${REFGL_SPEC}/extensions.txt ${command_sources}
  OUTPUTS api/gl.hpp api/entry_points.hpp api/entry_points.cpp api/handlers.cpp api/exports.inc)
add_custom_command(OUTPUT ${REFGL_GENERATED}/api/gl.hpp APPEND
  DEPENDS ${PROJECT_SOURCE_DIR}/tools/generate/gl_registry.py ${PROJECT_SOURCE_DIR}/tools/generate/command_definitions.py)
