// Modules for tests, written as assembly around a common set of declarations.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "tests/api/drawing.hpp"

namespace refgl::test {

using Words = std::vector<std::uint32_t>;

/// Every module has %void, %bool, %int, %uint, %float, %double, %vec2, %vec4, %uvec2, %true, %false, the uints %u0 to
/// %u9 and the floats %f0 to %f4.
struct ModuleText {
  std::string model = "GLCompute";
  std::string capabilities;
  std::string interface;  ///< The ids that the entry point lists.
  std::string modes;      ///< Unless given, the least that the model needs.
  std::string decorations;
  std::string declarations;
  std::string body;  ///< Of main, between its first label and its last OpReturn.
  std::string functions;
};

std::string assembled(const ModuleText& text);

/// The source comes without its #version. The suffix names the stage, as in "frag".
std::string compiled_by_glslang(const std::string& suffix, const std::string& source);

/// Loaded, but not specialized.
GLuint shader_of_module(GLenum type, const std::string& bytes);
GLuint specialized_shader(GLenum type, const std::string& bytes, const std::map<GLuint, GLuint>& constants = {});
std::string shader_log(GLuint shader);

/// Linked if it can be. Each shader must specialize.
GLuint program_of_modules(const std::vector<std::pair<GLenum, std::string>>& modules);

/// Runs one work group of the program in use over a buffer at binding 0, and returns the buffer.
Words dispatched(const Words& contents);

/// Runs a compute shader whose body defines the uints %r0, %r1 and so on, and returns those.
Words results_of(ModuleText text, std::size_t count, const std::map<GLuint, GLuint>& constants = {});

/// Checks that the log cites the rule and holds the text.
void check_cites(const std::string& log, const std::string& rule, const std::string& text = "");

}  // namespace refgl::test
