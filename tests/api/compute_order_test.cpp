// Work groups take effect in the order of their indices, however many threads run them.
#include <numeric>

#include "tests/api/drawing.hpp"

using namespace refgl::test;

namespace {

constexpr GLuint invocations = 64 * 3000;

std::vector<GLuint> after_dispatch(const std::string& body, bool one_buffer = false) {
  const GlContext gl;
  glUseProgram(program_of("430", {{GL_COMPUTE_SHADER,
                                   "layout(local_size_x = 64) in;"
                                   "layout(std430, binding = 0) buffer A { uint given[]; };"
                                   "layout(std430, binding = 1) buffer B { uint made[]; };"
                                   "void main() { uint i = (gl_WorkGroupID.y * 100u + gl_WorkGroupID.x) * 64u"
                                   " + gl_LocalInvocationIndex;" +
                                       body + "}"}}));
  std::vector<GLuint> numbers(invocations);
  std::iota(numbers.begin(), numbers.end(), 0);
  const GLuint given = buffer_with(GL_SHADER_STORAGE_BUFFER, numbers);
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, given);
  glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1,
                   one_buffer ? given : zeroed_buffer(GL_SHADER_STORAGE_BUFFER, sizeof(GLuint) * invocations));
  glDispatchCompute(100, 30, 1);
  return buffer_contents<GLuint>(GL_SHADER_STORAGE_BUFFER, invocations);
}

}  // namespace

TEST_CASE("the last store wins, and atomic operations come in order") {
  const std::vector<GLuint> made = after_dispatch(
      "made[0] = given[i]; atomicAdd(made[1], 2u); atomicCompSwap(made[2], i, i + 1u); if (i > 2u) made[i] = 3u * i;");
  CHECK(made[0] == invocations - 1);
  CHECK(made[1] == 2 * invocations);
  CHECK(made[2] == invocations);
  CHECK(made[100'000] == 300'000);
}

TEST_CASE("a work group sees the writes of those before it") {
  CHECK(after_dispatch("if (i >= 64u) made[i] = made[i - 64u] + 1u;").back() == 2999);
  CHECK(after_dispatch("if (i >= 64u) made[i] = given[i - 64u] + 1u;", true).back() == 63 + 2999);
  CHECK(after_dispatch("made[i] = atomicAdd(given[0], 1u);").back() == invocations - 1);
}

TEST_CASE("a work group may write more than can wait") {
  const std::vector<GLuint> made =
      after_dispatch("for (uint turn = 0u; turn < (i / 64u == 2000u ? 2000u : 1u); ++turn) atomicAdd(made[0], 1u);");
  CHECK(made[0] == invocations + 64 * 1999);
}
