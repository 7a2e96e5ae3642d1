// A libEGL for the tests of `diff`: refgl, with the fault that a comment in a shader asks for, such as `// FAULT
// crash`.
#include <GL/glcorearb.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <refgl/context.hpp>
#include <string>
#include <string_view>

namespace {

std::string fault;         ///< Of the last shader.
bool is_poisoned = false;  ///< Lasts as long as the process.
bool has_error = false;

template <typename Function>
Function real(const char* name) {
  return reinterpret_cast<Function>(refgl::get_proc_address(name));
}

void shader_source(GLuint shader, GLsizei count, const GLchar* const* texts, const GLint* lengths) {
  const std::string_view text = lengths == nullptr ? texts[0] : std::string_view(texts[0], lengths[0]);
  const std::size_t start = text.find("FAULT ");
  fault = start == std::string_view::npos ? "" : text.substr(start + 6, text.find('\n', start) - start - 6);
  real<PFNGLSHADERSOURCEPROC>("glShaderSource")(shader, count, texts, lengths);
}

void draw_arrays(GLenum mode, GLint first, GLsizei count) {
  if (fault == "crash" || (fault == "crash if poisoned" && is_poisoned)) {
    std::fputs("last words\n", stderr);
    std::raise(SIGSEGV);
  }
  if (fault == "kill") std::raise(SIGKILL);
  while (fault == "hang") pause();
  while (fault == "wait for go" && access("go", F_OK) != 0) usleep(10000);
  has_error = fault == "error" || fault == "out of memory";
  const bool is_lost = fault == "lose the draw" || (fault == "lose the draw if poisoned" && is_poisoned);
  is_poisoned |= fault == "poison";
  if (!is_lost) real<PFNGLDRAWARRAYSPROC>("glDrawArrays")(mode, first, count);
}

GLenum get_error() {
  if (!has_error) return real<PFNGLGETERRORPROC>("glGetError")();
  has_error = false;
  return fault == "error" ? GL_INVALID_OPERATION : GL_OUT_OF_MEMORY;
}

void get_active_uniforms(GLuint program, GLsizei count, const GLuint* indices, GLenum property, GLint* values) {
  real<PFNGLGETACTIVEUNIFORMSIVPROC>("glGetActiveUniformsiv")(program, count, indices, property, values);
  if (fault == "wrong type" && property == GL_UNIFORM_TYPE) values[0] = GL_INT;
}

}  // namespace

extern "C" __attribute__((visibility("default"))) refgl::Procedure eglGetProcAddress(const char* name) {
  using refgl::Procedure;
  static const std::map<std::string_view, Procedure> replaced = {
      {"glShaderSource", reinterpret_cast<Procedure>(shader_source)},
      {"glDrawArrays", reinterpret_cast<Procedure>(draw_arrays)},
      {"glGetError", reinterpret_cast<Procedure>(get_error)},
      {"glGetActiveUniformsiv", reinterpret_cast<Procedure>(get_active_uniforms)}};
  const auto found = replaced.find(name);
  return found != replaced.end() ? found->second : refgl::get_proc_address(name);
}
