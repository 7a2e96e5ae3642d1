cmake_minimum_required(VERSION 3.22)
project(refgl VERSION 0.1.0 LANGUAGES CXX)

option(REFGL_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(REFGL_WERROR "Treat compiler warnings as errors" OFF)
option(REFGL_UNITY "Compile the files of each folder together: quicker once, slower after an edit" ON)

include(cmake/Toolchain.cmake)
include(cmake/Layers.cmake)

foreach(layer base types layout glsl spirv texel interp raster api)
  add_subdirectory(src/${layer})
endforeach()
add_subdirectory(conformance)
add_subdirectory(tools)

if(REFGL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
