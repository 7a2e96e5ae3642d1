#include "conformance/scene/scene.hpp"

#include <unistd.h>

#include <catch2/catch.hpp>
#include <csignal>

#include "conformance/driver/child_process.hpp"
#include "conformance/scene/outcome.hpp"
#include "conformance/scene/words.hpp"

namespace refgl::conformance {
namespace {

Scene scene_of(const std::string& text) { return parse_scene({"s", text}); }

const std::string green_program = R"([require]
GLSL >= 3.30
SIZE 8 4
[vertex shader passthrough]
[fragment shader]
uniform vec4 paint = vec4(0, 1, 0, 1);
out vec4 color;
void main() { color = paint; }
[test]
)";

Outcome outcome_of(const std::string& text) { return run_scene(scene_of(text), driver_named("refgl")); }

}  // namespace

TEST_CASE("a scene's words are split at brackets and commas, and hexadecimal floats are bits") {
  CHECK(split_words("probe rect(1,2) x>=3; # y") ==
        std::vector<std::string>{"probe", "rect", "1", "2", "x", ">=", "3"});
  CHECK(parse_float("0x3f800000") == 1.0F);
  CHECK(parse_double("0x4000000000000000") == 2.0);
  CHECK(parse_integer("-0x10") == -16);
  CHECK(parse_integer("4294967295") == 0xFFFFFFFF);
  CHECK_FALSE(parse_integer("4294967296"));
  CHECK_FALSE(parse_float("1.5x"));
}

TEST_CASE("a scene that requires SPIR-V takes its modules and their specializations") {
  const std::string sections = R"(
[vertex shader passthrough]
[fragment shader specializations]
float 5 1.0
[fragment shader spirv]
OpCapability Shader  OpMemoryModel Logical GLSL450  OpEntryPoint Fragment %main "main" %color
OpExecutionMode %main OriginLowerLeft  OpDecorate %color Location 0  OpDecorate %level SpecId 5
%void = OpTypeVoid  %procedure = OpTypeFunction %void  %float = OpTypeFloat 32  %output = OpTypePointer Output %float
%color = OpVariable %output Output  %level = OpSpecConstant %float 0.5
%main = OpFunction %void None %procedure  %start = OpLabel  OpStore %color %level  OpReturn  OpFunctionEnd
[fragment shader]
void main() {}
[test]
draw rect -1 -1 2 2
probe all rgb 1 0 0
)";
  const std::string requirements = "[require]\nGLSL >= 4.50\nSIZE 4 4\n";
  CHECK(outcome_of(requirements + "SPIRV YES" + sections).failures.empty());
  CHECK(outcome_of(requirements + sections).failures.size() == 1);
  CHECK_THROWS_WITH(scene_of(requirements + "SPIRV ONLY\n[compute shader spirv]\n\nOpWhat\n"),
                    Catch::StartsWith("s:7: "));
}

TEST_CASE("requirements choose the context") {
  const auto first = [](const std::string& lines) {
    return to_string(scene_of("[require]\n" + lines).requirements.contexts[0]);
  };
  CHECK(first("GLSL >= 1.20") == "OpenGL 2.1 compatibility");
  CHECK(first("GLSL >= 1.50") == "OpenGL 3.2 core");
  CHECK(first("GL >= 4.2\nGLSL >= 3.30") == "OpenGL 4.2 core");
  CHECK(first("GL COMPAT >= 3.3\nGLSL >= 3.30") == "OpenGL 3.3 compatibility");
  CHECK(first("GL ES >= 3.0\nGLSL ES >= 3.10") == "OpenGL ES 3.1");
}

TEST_CASE("what a scene gets wrong is named with its line") {
  const auto [text, message] = GENERATE(table<std::string, std::string>({
      {"[require]\n[test]\nfrobnicate 1", "s:3: unknown command `frobnicate 1`"},
      {"[require]\n[test]\nclear everything", "s:3: unknown command"},
      {"[require]\n[test]\ndraw rect 0 0 1", "s:3: `draw rect 0 0 1` does not have the form `draw rect FLOAT*4`"},
      {"[require]\n[test]\nenable GL_BLEDN", "s:3: `enable GL_BLEDN` does not have the form `enable ENUM`"},
      {"[require]\n[pixel shader]", "s:2: unknown section [pixel shader]"},
      {"[require]\nSIZE 900000 900000", "s:2: expected an integer from 0 to 16384"},
      {"[require]\nfast", "s:2: unknown requirement `fast`"},
      {"[require]\n[vertex data]\np/float/2\n1", "s:4: the line has too few values"},
      {"[require]\n[vertex data]\np/byte/int\n300", "s:4: 300 does not fit 8 bits"},
      {"[require]\n[vertex shader passthrough]", "must give the language"},
      {"void main() {}", "it has no [require]"},
      {green_program + "probe rgb 8 0 0 0 0", "s:10: the probe reaches outside the 8x4 framebuffer"},
      {green_program + "uniform vec4 paint 1 2", "s:10: the line has too few values"},
      {green_program + "probe ssbo int 0 0 == 1", "s:10: the scene has made no such buffer"},
  }));
  CHECK_THROWS_WITH(outcome_of(text), Catch::Contains(message));
}

TEST_CASE("an image has its top row first, and a failed probe says what it saw") {
  const Outcome outcome =
      outcome_of(green_program + "draw rect ortho 0 3 8 1\nprobe all rgb 0 1 0\nprobe rgb 0 3 0 1 0");
  REQUIRE(outcome.end == Outcome::End::finished);
  CHECK(outcome.image.bytes[1] == 255);
  CHECK(outcome.image.bytes[4 * 8 + 1] == 0);
  CHECK(outcome.failures ==
        std::vector<std::string>{"s:11: pixel (0, 0): expected 0 1 0, observed 0 0 0; 24 pixels are wrong"});
}

TEST_CASE("a GL error stops a scene, and an unmet requirement makes it unsupported") {
  const Outcome stopped = outcome_of(green_program + "enable GL_FLOAT");
  CHECK(stopped.end == Outcome::End::stopped);
  CHECK_THAT(stopped.reason, Catch::StartsWith("s:10: GL error: GL_INVALID_ENUM in glEnable"));
  const Outcome unread = outcome_of(green_program + "probe depth 0 0 1");
  CHECK(unread.end == Outcome::End::stopped);
  CHECK(unread.failures.empty());
  for (const std::string requirement : {"GL_EXT_absent", "GL >= 9.0", "GL_MAX_VERTEX_ATTRIBS > 1000"}) {
    CHECK(outcome_of("[require]\n" + requirement).end == Outcome::End::unsupported);
  }
}

TEST_CASE("a child's crash, hang or exception is a result") {
  using Fields = std::vector<std::string>;
  CHECK(run_in_child([] { return Fields{"", std::string(1 << 20, 'x')}; }, 60).fields[1].size() == 1 << 20);
  CHECK(run_in_child([]() -> Fields { throw InputError("why"); }, 60).problem == "why");
  CHECK(run_in_child([]() -> Fields { _exit(0); }, 60).end == ChildResult::End::crashed);
  CHECK(run_in_child([] { return Fields(raise(SIGKILL)); }, 60).problem == "crashed: Killed");
  CHECK(run_in_child([] { return Fields(pause()); }, 0.05).end == ChildResult::End::timed_out);
}

}  // namespace refgl::conformance
