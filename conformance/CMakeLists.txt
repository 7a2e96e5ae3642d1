find_package(PNG REQUIRED)
find_package(ZLIB REQUIRED)
find_library(REFGL_ZSTD zstd REQUIRED)

# Scenes and drivers are a library of their own, so that a program that only runs scenes is quick to build.
set(scene_files "^(scene/|driver/|gl_enums|image|picture|text_file|verdict)")
set(judge_files "^(judge|ranges)/")
refgl_layer(scenes USES refgl_api PNG::PNG ZLIB::ZLIB ${CMAKE_DL_LIBS} ONLY ${scene_files})
refgl_layer(judge USES refgl_scenes ONLY ${judge_files})
refgl_layer(conformance USES refgl_judge ${REFGL_ZSTD} EXCLUDE "${scene_files}|${judge_files}")
target_include_directories(refgl_scenes PUBLIC ${PROJECT_SOURCE_DIR})
# Only the judge is hot, and Spirit and JSON compile far sooner this way.
target_compile_options(refgl_scenes PRIVATE -O1)
target_compile_options(refgl_conformance PRIVATE -O1)
refgl_generate(refgl_scenes gl_enums INPUTS ${REFGL_GL_XML} OUTPUTS conformance/all_gl_enums.cpp)
refgl_generate(refgl_conformance call_bindings INPUTS ${REFGL_GL_XML} ${REFGL_SPEC}/extensions.txt
  OUTPUTS conformance/calls/all_bindings.cpp)
refgl_generate(refgl_conformance registry_facts INPUTS ${REFGL_GL_XML} ${REFGL_SPEC}/required_limits.txt
  OUTPUTS conformance/programs/all_registry_facts.cpp)

set(report_page report.html report.css data.js list.js maps.js viewer.js detail.js main.js)
list(TRANSFORM report_page PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/report/page/)
refgl_generate(refgl_conformance report_page INPUTS ${report_page} OUTPUTS conformance/report/page.cpp)
