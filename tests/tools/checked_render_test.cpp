// Checked mode as a user meets it: `render --check`, and the verdicts of `diff`.
#include <fmt/core.h>

#include <catch2/catch.hpp>

#include "tests/support/run_program.hpp"

namespace refgl::test {
namespace {

using Catch::Contains;

/// The fault of each is on line 9.
struct FaultyScene {
  const char* rule;
  const char* declarations;
  const char* statement;
  const char* commands;
  bool computes = false;

  std::string text() const {
    const char* stages =
        computes ? "#\n[compute shader]\nlayout(local_size_x = 4) in; layout(std430) buffer D { uint data[]; };"
                 : "[vertex shader passthrough]\n[fragment shader]\nout vec4 color;";
    return fmt::format(
        "[require]\nGLSL >= 4.30\nSIZE 8 8\n{}\nuniform int zero; {}\nvoid main() {{\n{}\n}}\n[test]\n{}\n", stages,
        declarations, statement, commands);
  }
};

constexpr const char* whole_rect = "draw rect -1 -1 2 2";
constexpr const char* two_groups = "ssbo 0 64\ncompute 2 1 1";

const FaultyScene faulty_scenes[] = {
    {"undefined-unset-value", "", "float x; color = vec4(x + 1);", whole_rect},
    {"undefined-index", "uniform vec4 u[2];", "color = u[zero + 2];", whole_rect},
    {"undefined-domain", "", "color = vec4(sqrt(zero - 1.0));", whole_rect},
    {"undefined-derivative", "", "color = vec4(0); if (gl_FragCoord.x < 3) color = vec4(dFdx(gl_FragCoord.x));",
     whole_rect},
    {"undefined-data-race", "", "data[0] = gl_WorkGroupID.x + 1;", two_groups, true},
    {"undefined-missing-barrier", "shared uint s[4];",
     "uint i = gl_LocalInvocationIndex; s[i] = i; data[gl_GlobalInvocationID.x] = s[3 - i];", two_groups, true},
    {"undefined-missing-memory-barrier", "layout(std430) buffer D { float seen[]; };",
     "color = vec4(seen[int(gl_FragCoord.x) + 8 * int(gl_FragCoord.y)] += 0.5);",
     "ssbo 0 256\ndraw rect -1 -1 2 2\ndraw rect -1 -1 2 2"},
    {"undefined-feedback-loop", "uniform sampler2D s;", "color = texelFetch(s, ivec2(gl_FragCoord.yx), 0);",
     "texture rgbw 0 (8, 8)\nfb tex 2d 0\ndraw rect -1 -1 2 2"},
    {"undefined-buffer-too-small", "layout(std430) buffer D { vec4 a, b; };", "color = b;",
     "ssbo 0 16\ndraw rect -1 -1 2 2"},
};

TEST_CASE("render --check gives the scene's line, and changes no pixel") {
  const ScratchFolder folder;
  folder.write("a.shader_test", faulty_scenes[1].text());
  const ProgramResult plain = folder.run("refgl render a.shader_test");
  const ProgramResult checked = folder.run("refgl render a.shader_test --check");
  CHECK(plain.status == 0);
  CHECK(plain.errors.empty());
  CHECK(checked.status == 3);
  CHECK(checked.output == plain.output);
  CHECK_THAT(checked.errors, Catch::StartsWith("a.shader_test:9:") && Contains("fragment (0, 0)") &&
                                 Contains("[undefined-index, GLSL 4.60 §5.11]\ncolor = u[zero + 2];"));
  const ProgramResult by_variable = folder.run("REFGL_CHECK=1 refgl render a.shader_test");
  CHECK(by_variable.status == 0);
  CHECK(by_variable.errors == checked.errors);
  CHECK_THAT(folder.run("refgl render a.shader_test --check --json").output, Contains("\"rule\": \"undefined-index\""));
  CHECK(folder.run("refgl render a.shader_test --check --driver llvmpipe").status == 2);
}

TEST_CASE("REFGL_CHECK prints each place once on stderr, with the command") {
  const ScratchFolder folder;
  folder.write(
      "a.comp",
      "#version 430\nlayout(local_size_x = 2) in; shared int s[1];\nvoid main() { s[gl_LocalInvocationIndex] = 1; }\n");
  folder.write("a.glcalls",
               "p = program(\"a.comp\")\nglUseProgram(p)\nglDispatchCompute(2, 1, 1)\nglDispatchCompute(1, 1, 1)\n");
  CHECK(folder.run("refgl calls a.glcalls").errors.empty());
  const std::string errors = folder.run("REFGL_CHECK=1 refgl calls a.glcalls").errors;
  CHECK_THAT(errors, Catch::StartsWith("refgl: glDispatchCompute: 0:3:") && Contains("invocation (1, 0, 0)"));
  CHECK(errors.rfind("refgl: ") == 0);
}

TEST_CASE("diff calls each kind of fault undefined, and names its line") {
  const ScratchFolder folder;
  for (const FaultyScene& scene : faulty_scenes) {
    INFO(scene.rule);
    folder.write("a.shader_test", scene.text());
    const ProgramResult result = folder.run("refgl diff a.shader_test --driver refgl --no-images --json");
    CHECK(result.status == 3);
    CHECK_THAT(result.output,
               Contains("\"verdict\": \"undefined\"") && Contains(scene.rule) && Contains("\"line\": 9"));
  }
}

}  // namespace
}  // namespace refgl::test
