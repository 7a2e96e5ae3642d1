// Checked mode as an option of the public library.
#include "refgl/context.hpp"
#include "tests/api/fixture.hpp"

namespace refgl::test {
namespace {

#define OF_LIBRARY(name) reinterpret_cast<decltype(&(name))>(refgl::get_proc_address(#name))

GLint messages_after_a_fault(Context::Checks checks) {
  const Context context({.version = "core4.3", .debug = true}, checks);
  const char* source = "#version 430\nlayout(local_size_x = 1) in; buffer Unbound { int n; }; void main() { n = 1; }";
  OF_LIBRARY(glUseProgram)(OF_LIBRARY(glCreateShaderProgramv)(GL_COMPUTE_SHADER, 1, &source));
  OF_LIBRARY(glDispatchCompute)(1, 1, 1);
  GLint messages = -1;
  OF_LIBRARY(glGetIntegerv)(GL_DEBUG_LOGGED_MESSAGES, &messages);
  return messages;
}

TEST_CASE("a context of the library is checked if it is asked to be") {
  CHECK(messages_after_a_fault(Context::Checks::off) == 0);
  CHECK(messages_after_a_fault(Context::Checks::on) == 1);
}

}  // namespace
}  // namespace refgl::test
