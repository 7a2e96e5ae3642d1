// What the tests of the checker share.
#pragma once

#include <catch2/catch.hpp>
#include <initializer_list>
#include <string>

#include "glsl/compiler.hpp"
#include "tests/glsl/front_end.hpp"

namespace refgl::test {

/// A shader is written as its stage's usual suffix, its version, a colon and its text: "frag 300 es: void main() {}".
inline std::shared_ptr<const glsl::Shader> compile_case(std::string_view shader, Diagnostics& diagnostics) {
  constexpr std::string_view suffixes = "verttesctesegeomfragcomp";
  const std::size_t colon = shader.find(':');
  const glsl::SourceText source{"test",
                                fmt::format("#version{}\n{}", shader.substr(4, colon - 4), shader.substr(colon + 1))};
  return glsl::compile(all_stages.at(suffixes.find(shader.substr(0, 4)) / 4), {&source, 1},
                       profile_for_source(source.text), diagnostics);
}

/// The shader must compile with no diagnostic.
inline std::shared_ptr<const glsl::Shader> compile_valid(std::string_view shader) {
  Diagnostics diagnostics;
  auto result = compile_case(shader, diagnostics);
  INFO(shader << "\n" << diagnostics.text());
  REQUIRE(diagnostics.all().empty());
  REQUIRE(result);
  return result;
}

struct Mistake {
  std::string_view rule, shader;
};

/// Each shader must give exactly one diagnostic, of its rule.
inline void expect_mistakes(std::initializer_list<Mistake> mistakes) {
  for (const Mistake& mistake : mistakes) {
    Diagnostics diagnostics;
    const auto result = compile_case(mistake.shader, diagnostics);
    INFO(mistake.rule << ": " << mistake.shader.substr(0, 300) << "\n" << diagnostics.text());
    CHECK(reports_only(diagnostics, mistake.rule));
    CHECK((result == nullptr) == diagnostics.has_errors());
  }
}

}  // namespace refgl::test
