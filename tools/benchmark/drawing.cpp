#include "tools/benchmark/drawing.hpp"

#include <fmt/core.h>

#include <stdexcept>
#include <string>

namespace refgl::tools {

GLuint use_program(const Gl& gl, int version, std::initializer_list<std::pair<GLenum, std::string_view>> stages) {
  const GLuint program = gl.CreateProgram();
  for (const auto& [type, body] : stages) {
    const std::string source = fmt::format("#version {}\n{}\n", version, body);
    const char* text = source.c_str();
    const GLuint shader = gl.CreateShader(type);
    gl.ShaderSource(shader, 1, &text, nullptr);
    gl.CompileShader(shader);
    gl.AttachShader(program, shader);
    gl.DeleteShader(shader);
  }
  gl.LinkProgram(program);
  GLint linked = GL_FALSE;
  gl.GetProgramiv(program, GL_LINK_STATUS, &linked);
  if (!linked) throw std::runtime_error("a program does not link");
  gl.UseProgram(program);
  return program;
}

GLuint use_program(const Gl& gl, std::string_view vertex, std::string_view fragment) {
  return use_program(gl, 330, {{GL_VERTEX_SHADER, vertex}, {GL_FRAGMENT_SHADER, fragment}});
}

GLuint use_vertices(const Gl& gl, int components, const std::vector<float>& data) {
  GLuint array = 0;
  gl.GenVertexArrays(1, &array);
  gl.BindVertexArray(array);
  upload(gl, GL_ARRAY_BUFFER, data);
  gl.VertexAttribPointer(0, components, GL_FLOAT, GL_FALSE, 0, nullptr);
  gl.EnableVertexAttribArray(0);
  return array;
}

GLuint use_square(const Gl& gl) { return use_vertices(gl, 2, {-1, -1, 1, -1, -1, 1, 1, 1}); }

GLsizei use_grid(const Gl& gl, GLuint cells) {
  std::vector<float> vertices;
  std::vector<GLuint> indices;
  const GLuint row = cells + 1;
  for (GLuint i = 0; i < row * row; ++i) {
    const GLuint x = i % row, y = i / row;
    for (const GLuint step : {x, y}) vertices.push_back(2 * static_cast<float>(step) / static_cast<float>(cells) - 1);
    if (x < cells && y < cells) indices.insert(indices.end(), {i, i + 1, i + row, i + row, i + 1, i + row + 1});
  }
  use_vertices(gl, 2, vertices);
  upload(gl, GL_ELEMENT_ARRAY_BUFFER, indices);
  return static_cast<GLsizei>(indices.size());
}

}  // namespace refgl::tools
