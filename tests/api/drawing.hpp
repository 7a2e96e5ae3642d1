// Small steps that the tests of buffers, framebuffers and draws share.
#pragma once

#include <array>
#include <vector>

#include "tests/api/program_texts.hpp"

namespace refgl::test {

using Rgba = std::array<int, 4>;

inline GLint integer_state(GLenum pname) {
  GLint value = -99;
  glGetIntegerv(pname, &value);
  return value;
}

/// `generate` is a command such as glGenBuffers.
inline GLuint one_name(void (*generate)(GLsizei, GLuint*)) {
  GLuint name = 0;
  generate(1, &name);
  return name;
}

/// A new buffer, left bound.
template <typename T>
GLuint buffer_with(GLenum target, const std::vector<T>& contents) {
  const GLuint buffer = one_name(glGenBuffers);
  glBindBuffer(target, buffer);
  glBufferData(target, static_cast<GLsizeiptr>(contents.size() * sizeof(T)), contents.data(), GL_STATIC_DRAW);
  return buffer;
}

inline GLuint zeroed_buffer(GLenum target, std::size_t size) { return buffer_with(target, std::vector<GLubyte>(size)); }

template <typename T>
std::vector<T> buffer_contents(GLenum target, std::size_t count) {
  const auto* mapped = static_cast<const T*>(glMapBufferRange(target, 0, count * sizeof(T), GL_MAP_READ_BIT));
  REQUIRE(mapped != nullptr);
  std::vector<T> contents(mapped, mapped + count);
  glUnmapBuffer(target);
  return contents;
}

inline GLuint new_bound_framebuffer(GLenum target = GL_FRAMEBUFFER) {
  const GLuint framebuffer = one_name(glGenFramebuffers);
  glBindFramebuffer(target, framebuffer);
  return framebuffer;
}

inline GLuint attach_renderbuffer(GLenum point, GLenum format, int samples = 0, GLenum target = GL_FRAMEBUFFER) {
  const GLuint renderbuffer = one_name(glGenRenderbuffers);
  glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
  glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, GlContext::size, GlContext::size);
  glFramebufferRenderbuffer(target, point, GL_RENDERBUFFER, renderbuffer);
  return renderbuffer;
}

inline Rgba pixel_at(int x, int y) {
  std::array<GLubyte, 4> bytes{};
  glReadPixels(x, y, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, bytes.data());
  return {bytes[0], bytes[1], bytes[2], bytes[3]};
}

/// Uses a program whose vertices 0 to 2 cover the viewport, in the colour of attribute 0, which it can also capture.
inline GLuint use_covering_program(bool capture = false) {
  const GLuint program = unlinked_program_of(
      "300 es",
      {{GL_VERTEX_SHADER,
        "layout(location = 0) in vec4 color; flat out vec4 shade; void main() { shade = color;"
        "gl_Position = vec4(gl_VertexID % 3 == 1 ? 3 : -1, gl_VertexID % 3 == 2 ? 3 : -1, 0, 1); }"},
       {GL_FRAGMENT_SHADER, "flat in lowp vec4 shade; out lowp vec4 result; void main() { result = shade; }"}});
  const char* output = "shade";
  if (capture) glTransformFeedbackVaryings(program, 1, &output, GL_INTERLEAVED_ATTRIBS);
  glLinkProgram(program);
  glUseProgram(program);
  return program;
}

inline GLuint new_bound_vertex_array() {
  const GLuint array = one_name(glGenVertexArrays);
  glBindVertexArray(array);
  return array;
}

inline const void* buffer_offset(std::uintptr_t bytes) { return reinterpret_cast<const void*>(bytes); }

}  // namespace refgl::test
