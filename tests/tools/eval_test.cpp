#include <catch2/catch.hpp>

#include "tests/support/run_program.hpp"

namespace refgl::test {
namespace {

using Catch::Contains;

TEST_CASE("eval shows each component's bits, range and basis") {
  const ProgramResult result = ScratchFolder().run("refgl eval 'vec2(3.0 / 2.0, 1)'");
  CHECK(result.status == 0);
  CHECK(result.output ==
        "vec2\n"
        "  .x  1.5  0x3FC00000  a driver may return 1.4999998 to 1.5000002 [GLSL 4.60 §4.7.1]\n"
        "  .y  1    0x3F800000  a driver must return the same [GLSL 4.60 §4.7.1]\n");
}

TEST_CASE("eval shows what out arguments receive, also as JSON") {
  const ProgramResult result = ScratchFolder().run("refgl eval --json 'int e; frexp(10.0, e)' | tr -d ' \\n'");
  CHECK_THAT(result.output, Contains(R"("value":"0.625","bits":"0x3F200000","status":"exact")"));
  CHECK_THAT(result.output, Contains(R"("name":"e","type":"int","components":[{"selector":"","value":"4")"));
}

TEST_CASE("eval tells an undefined result, a mistake and what it cannot evaluate by its exit status") {
  const ScratchFolder folder;
  const ProgramResult undefined = folder.run("refgl eval 'log(0.0)'");
  CHECK(undefined.status == 3);
  CHECK_THAT(undefined.output, Contains("-inf  0xFF800000  undefined (log: the argument is not above 0)"));
  const ProgramResult mistake = folder.run("refgl eval '1.0 + x'");
  CHECK(mistake.status == 1);
  CHECK_THAT(mistake.errors, Contains("expression:1:7: error:"));
  const ProgramResult refused = folder.run("refgl eval gl_VertexID");
  CHECK(refused.status == 2);
  CHECK_THAT(refused.errors, Contains("only a running shader"));
}

}  // namespace
}  // namespace refgl::test
