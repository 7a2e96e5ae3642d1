# librefgl.so holds the implementation; the other two libraries are thin fronts on it.

# refgl_shared_library(TARGET NAME SOURCE): libNAME.so, which exports what NAME.map lists.
function(refgl_shared_library target name source)
  set(exports ${CMAKE_CURRENT_SOURCE_DIR}/${name}.map)
  add_library(${target} SHARED ${source})
  set_target_properties(${target} PROPERTIES OUTPUT_NAME ${name} LINK_DEPENDS ${exports} BUILD_RPATH_USE_ORIGIN ON)
  target_link_options(${target} PRIVATE LINKER:--version-script=${exports} LINKER:--no-undefined)
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR}/include
                                       PRIVATE ${PROJECT_SOURCE_DIR}/src ${REFGL_GENERATED})
endfunction()

refgl_shared_library(refgl_library refgl library.cpp)
target_sources(refgl_library PRIVATE reflection.cpp)
target_link_libraries(refgl_library PRIVATE refgl_api)
# Worker threads may outlive a dlclose.
target_link_options(refgl_library PRIVATE LINKER:-z,nodelete LINKER:-Bsymbolic)

refgl_shared_library(refgl_egl EGL_refgl glvnd.cpp)
target_link_libraries(refgl_egl PRIVATE refgl_library)

refgl_shared_library(refgl_gl refgl_gl forwarders.cpp)
target_link_libraries(refgl_gl PRIVATE refgl_library)

file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/refgl_egl.json CONTENT
  "{\"file_format_version\": \"1.0.0\", \"ICD\": {\"library_path\": \"$<TARGET_FILE:refgl_egl>\"}}\n")
