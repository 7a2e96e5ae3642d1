add_library(refgl_rounding_reference STATIC reference.cpp precise.cpp)
target_link_libraries(refgl_rounding_reference PUBLIC refgl_base)
target_include_directories(refgl_rounding_reference PUBLIC ${PROJECT_SOURCE_DIR})
# It runs for one input in a million, and takes four times as long to compile with optimisation.
set_source_files_properties(precise.cpp PROPERTIES COMPILE_OPTIONS -O0)

add_executable(refgl_prove_rounding prove.cpp)
target_link_libraries(refgl_prove_rounding PRIVATE refgl_rounding_reference)
