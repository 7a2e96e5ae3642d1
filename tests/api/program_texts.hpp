// Makes programs from GLSL text for the tests of the program commands.
#pragma once

#include <fmt/core.h>

#include <initializer_list>
#include <string>
#include <utility>

#include "tests/api/fixture.hpp"

namespace refgl::test {

/// Each text follows "#version VERSION". One without a main() gets an empty one.
using TypedTexts = std::initializer_list<std::pair<GLenum, std::string>>;

inline GLuint unlinked_program_of(const std::string& version, TypedTexts texts) {
  const GLuint program = glCreateProgram();
  for (const auto& [type, text] : texts) {
    const std::string source = fmt::format("#version {}\n{}\n{}", version, text,
                                           text.find("main()") == std::string::npos ? "void main() {}" : "");
    const char* string = source.c_str();
    const GLuint shader = glCreateShader(type);
    glShaderSource(shader, 1, &string, nullptr);
    glCompileShader(shader);
    std::string log(1000, '\0');
    GLint compiled = 0;
    glGetShaderiv(shader, GL_COMPILE_STATUS, &compiled);
    glGetShaderInfoLog(shader, 1000, nullptr, log.data());
    if (compiled == GL_FALSE) FAIL(log.c_str());
    glAttachShader(program, shader);
    glDeleteShader(shader);
  }
  return program;
}

inline GLint program_value(GLuint program, GLenum pname) {
  GLint value = -99;
  glGetProgramiv(program, pname, &value);
  return value;
}

inline std::string program_log(GLuint program) {
  std::string log(2000, '\0');
  GLsizei length = 0;
  glGetProgramInfoLog(program, 2000, &length, log.data());
  return log.substr(0, length);
}

/// Fails the test unless it links.
inline GLuint program_of(const std::string& version, TypedTexts texts, bool separable = false) {
  const GLuint program = unlinked_program_of(version, texts);
  if (separable) glProgramParameteri(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
  glLinkProgram(program);
  if (program_value(program, GL_LINK_STATUS) != GL_TRUE) FAIL(program_log(program));
  return program;
}

}  // namespace refgl::test
