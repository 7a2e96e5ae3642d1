// The GL steps that the workloads share.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <utility>
#include <vector>

#include "conformance/driver/gl_functions.hpp"

namespace refgl::tools {

using conformance::Gl;

inline constexpr std::string_view screen_shader = R"(
  layout(location = 0) in vec2 corner;
  out vec2 place;
  void main() { place = corner; gl_Position = vec4(corner, 0.0, 1.0); })";

/// Each stage is a shader type and the text that follows #version. Throws if the program does not link.
GLuint use_program(const Gl& gl, int version, std::initializer_list<std::pair<GLenum, std::string_view>> stages);
GLuint use_program(const Gl& gl, std::string_view vertex, std::string_view fragment);

/// A new buffer, left bound.
template <typename Element>
GLuint upload(const Gl& gl, GLenum target, const std::vector<Element>& data) {
  GLuint buffer = 0;
  gl.GenBuffers(1, &buffer);
  gl.BindBuffer(target, buffer);
  gl.BufferData(target, static_cast<GLsizeiptr>(data.size() * sizeof(Element)), data.data(), GL_STATIC_DRAW);
  return buffer;
}

/// These bind and return a new vertex array, which feeds attribute 0.
GLuint use_vertices(const Gl& gl, int components, const std::vector<float>& data);
GLuint use_square(const Gl& gl);

/// The square from -1 to 1 as indexed triangles. Returns how many indices there are.
GLsizei use_grid(const Gl& gl, GLuint cells);

/// A fixed sequence in [0, 1).
class Sequence {
 public:
  float next() {
    state_ = state_ * 1664525 + 1013904223;
    return static_cast<float>(state_ >> 8) / (1 << 24);
  }

 private:
  std::uint32_t state_ = 1;
};

}  // namespace refgl::tools
