// Textures and framebuffers for the tests of texture commands.
#pragma once

#include <vector>

#include "tests/api/fixture.hpp"

namespace refgl::test {

inline GLuint new_texture(GLenum target) {
  GLuint texture = 0;
  glGenTextures(1, &texture);
  glBindTexture(target, texture);
  return texture;
}

/// Bound, and immutable.
inline GLuint stored_texture(GLenum format, int width, int height, int levels = 1, GLenum target = GL_TEXTURE_2D) {
  const GLuint texture = new_texture(target);
  glTexStorage2D(target, levels, format, width, height);
  return texture;
}

inline GLuint new_pixel_buffer(GLenum target, GLsizeiptr size, const void* data = nullptr) {
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  glBindBuffer(target, buffer);
  glBufferData(target, size, data, GL_STREAM_DRAW);
  return buffer;
}

inline void attach_to_new_framebuffer(GLuint texture, GLenum target = GL_TEXTURE_2D) {
  GLuint framebuffer = 0;
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, target, texture, 0);
}

template <typename T>
std::vector<T> texels_of(GLuint texture, GLenum format, GLenum type, std::size_t count, int level = 0) {
  std::vector<T> values(count);
  glGetTextureImage(texture, level, format, type, static_cast<GLsizei>(count * sizeof(T)), values.data());
  return values;
}

}  // namespace refgl::test
