// The ways to reach memory that each need a barrier of their own (OpenGL 4.6 §7.13.2).
#pragma once

#include <cstdint>
#include <string_view>

namespace refgl::interp {

/// Each is the position of its GL_*_BARRIER_BIT.
enum class MemoryPath : std::uint8_t {
  vertex_attrib_array,
  element_array,
  uniform,
  texture_fetch,
  shader_image_access = 5,
  command,
  pixel_buffer,
  texture_update,
  buffer_update,
  framebuffer,
  transform_feedback,
  atomic_counter,
  shader_storage,
  client_mapped_buffer,
  query_buffer,
};

/// Such as "GL_UNIFORM_BARRIER_BIT".
std::string_view barrier_bit_name(MemoryPath path);

}  // namespace refgl::interp
