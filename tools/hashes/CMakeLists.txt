add_executable(refgl_hashes main.cpp)
target_link_libraries(refgl_hashes PRIVATE refgl_scenes)
