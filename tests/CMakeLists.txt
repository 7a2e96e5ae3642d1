# One Catch2 program for each folder: tests/glsl becomes test_glsl. Tests gain nothing from optimisation.
find_package(Catch2 2.13 REQUIRED)
add_compile_options(-O0)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(refgl_test_support STATIC ${support_sources})
target_link_libraries(refgl_test_support PUBLIC Catch2::Catch2 refgl_base)
target_include_directories(refgl_test_support PUBLIC ${PROJECT_SOURCE_DIR})
set_source_files_properties(support/folders.cpp PROPERTIES COMPILE_DEFINITIONS
  "REFGL_SOURCE_FOLDER=\"${PROJECT_SOURCE_DIR}\";REFGL_BUILD_FOLDER=\"${PROJECT_BINARY_DIR}\"")

foreach(folder base types layout glsl spirv texel interp raster api conformance tools)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  if(sources)
    add_executable(test_${folder} ${sources})
    target_link_libraries(test_${folder} PRIVATE refgl_test_support refgl_${folder})
    add_test(NAME ${folder} COMMAND test_${folder})
  endif()
endforeach()
if(TARGET test_tools)
  add_dependencies(test_tools refgl_product)
endif()
target_link_libraries(test_base PRIVATE refgl_rounding_reference)
# The linker's tests write their stages in GLSL.
target_link_libraries(test_layout PRIVATE refgl_glsl)
target_sources(test_layout PRIVATE ../conformance/generate/random_blocks.cpp)
target_link_libraries(test_api PRIVATE refgl_library ${CMAKE_DL_LIBS})
# SPIR-V is tested through the commands that load it.
target_sources(test_spirv PRIVATE api/fixture.cpp)
target_link_libraries(test_spirv PRIVATE refgl_api)
add_dependencies(test_api refgl_egl refgl_gl)
add_library(faulty_driver MODULE faulty_driver/faulty_driver.cpp)
target_link_libraries(faulty_driver PRIVATE refgl_library)
add_dependencies(test_tools faulty_driver)
