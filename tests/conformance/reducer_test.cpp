#include <catch2/catch.hpp>

#include "conformance/generate/grammar.hpp"
#include "conformance/reduce/reducer.hpp"
#include "tests/support/run_program.hpp"

using namespace refgl;
using namespace refgl::conformance;

namespace {

/// Stands for a driver that goes wrong on any text that holds all of the words.
Judge faulty_with(const std::vector<std::string>& words) {
  return [=](const TextFile& input) {
    for (const std::string& word : words) {
      if (input.text.find(word) == std::string::npos) return std::vector<Finding>();
    }
    return std::vector<Finding>{{.verdict = Verdict::violation, .rule = "some-rule"}};
  };
}

const TextFile wordy_shader = {"wordy.frag", R"(#version 330
uniform float gain;
layout(std140, row_major) uniform Block { float a; vec3 b[2]; mat2 c; };
out vec4 color;
float half_of(float x) { return x * 0.5; }
void main() {
  color = vec4(a);
  if (gain > 0.0) {
    color = vec4(half_of(cos(gain) + sin(c[0].x * 2.0)));
  } else {
    discard;
  }
}
)"};

}  // namespace

TEST_CASE("a grammar takes the productions of its tags, and ends at leaves") {
  Grammar grammar(1, 0);
  grammar.add("e: (@e@e)\ne_leaf: a\ne_leaf wanted: b\ne_leaf other: c\n", {"wanted"});
  const std::string text = grammar.repeat("@e", 50);
  CHECK(text.find_first_not_of("(ab)") == std::string::npos);
  CHECK(text.find('b') != std::string::npos);
  CHECK(text.find("(((((") == std::string::npos);
  CHECK(grammar.expand("@[7,7] @(-0.25,-0.25) @(1,1) @{x}$") == "7 -0.25 1.0 x\n");
}

TEST_CASE("a shader is reduced to what shows the violation, and still compiles") {
  const std::optional<Reduction> reduction = reduce(wordy_shader, faulty_with({"sin(c"}), "", 60);
  REQUIRE(reduction);
  CHECK(reduction->is_finished);
  CHECK(reduction->text == R"(#version 330
uniform Block { mat2 c; };
out vec4 color;
void main() {
  color = vec4(sin(c[0].x));
}
)");
}

TEST_CASE("a reduction keeps the same violation, and never makes the input undefined") {
  const Judge judge = [](const TextFile& input) {
    const auto holds = [&](const char* word) { return input.text.find(word) != std::string::npos; };
    std::vector<Finding> findings = {{.verdict = Verdict::violation, .rule = "always"}};
    if (holds("cos")) findings.push_back({.verdict = Verdict::violation, .rule = "wanted"});
    if (!holds("discard")) findings.push_back({.verdict = Verdict::undefined});
    return findings;
  };
  const std::string text = reduce(wordy_shader, judge, "wanted", 60).value().text;
  CHECK_THAT(text, Catch::Contains("cos") && Catch::Contains("discard") && !Catch::Contains("sin"));
  CHECK_FALSE(reduce(wordy_shader, judge, "absent", 60));

  const Reduction cut_short = reduce(wordy_shader, judge, "", 0).value();
  CHECK_FALSE(cut_short.is_finished);
  CHECK(cut_short.text == wordy_shader.text);
}

TEST_CASE("errors and complaints tell violations apart, and names and numbers do not") {
  const auto rejection = [](const char* log) {
    return signature_of({.subject = "GL_COMPILE_STATUS of the shader", .rule = "r", .observed = log});
  };
  CHECK(rejection("GL_FALSE (0:4: `a' overlaps)") == rejection("GL_FALSE (0:19: `other' overlaps)"));
  CHECK(rejection("GL_FALSE (0:4: `a' overlaps)") != rejection("GL_FALSE (0:4: `a' undeclared)"));
}

TEST_CASE("a script takes in the files that it names") {
  const test::ScratchFolder folder;
  folder.write("a.vert", "void main() {}\n");
  const TextFile script = {folder.path("s.glcalls"), "p = program(\"a.vert\")\ntext = file(\"a.vert\")\n"};
  CHECK(
      self_contained_script(script) ==
      "p = program(shader(GL_VERTEX_SHADER, \"\"\"\nvoid main() {}\n\"\"\"))\ntext = \"\"\"\nvoid main() {}\n\"\"\"\n");
}
