#include "tests/api/fixture.hpp"

TEST_CASE("a command that the context's version lacks is refused") {
  const GlContext gl(Api::es, 30);
  CHECK_BREAKS("command-in-version", glDispatchCompute(1, 1, 1));
  CHECK_BREAKS("command-in-version", glBegin(GL_POINTS));
}

TEST_CASE("a command that is not built raises an error") {
  const GlContext gl(Api::compatibility);
  CHECK_BREAKS("command-built", glAccum(GL_LOAD, 1));
}

TEST_CASE("a command does nothing without a context") { CHECK(glGetError() == GL_NO_ERROR); }
