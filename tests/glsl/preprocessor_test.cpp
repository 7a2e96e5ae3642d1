#include "glsl/preprocess/preprocessor.hpp"

#include <catch2/catch.hpp>

#include "tests/glsl/front_end.hpp"

namespace refgl::test {
namespace {

std::string expanded(std::span<const glsl::SourceText> strings, const glsl::CompileOptions& options = {}) {
  Diagnostics diagnostics;
  const glsl::Preprocessed result =
      glsl::preprocess(Stage::vertex, strings, profile_for_source(strings.front().text), diagnostics, options);
  if (diagnostics.has_errors()) return diagnostics.text();
  std::string text;
  for (const glsl::Token& token : result.tokens) text.append(text.empty() ? "" : " ").append(token.text);
  return text;
}

std::string expanded(const std::string& source, const glsl::CompileOptions& options = {}) {
  const glsl::SourceText text{"test", source};
  return expanded({&text, 1}, options);
}

std::string in_460(const std::string& source) { return expanded("#version 460\n" + source); }

TEST_CASE("only GLSL ES forbids undefining a predefined macro") {
  CHECK(in_460("#undef __VERSION__\n__VERSION__ __LINE__\n#define __VERSION__ 1\n__VERSION__") == "__VERSION__ 3 1");
  CHECK_THAT(expanded("#version 300 es\n#undef __LINE__\n"), Catch::Contains("macro-name-reserved"));
}

TEST_CASE("macros expand as in C++") {
  CHECK(in_460("#define A B\n#define B A\nA B") == "A B");
  CHECK(in_460("#define f(x) x + f(x)\nf(f(1))") == "1 + f ( 1 ) + f ( 1 + f ( 1 ) )");
  CHECK(in_460("#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)") == "2 * 9 * g");
  CHECK(in_460("#define f(a, b) b a\nf((1, 2), 3) f") == "3 ( 1 , 2 ) f");
  CHECK(in_460("#define f (a) a\nf(1)") == "( a ) a ( 1 )");
  CHECK(in_460("#define f() 1\n#define g(x) [x]\nf\n() g()") == "1 [ ]");
  CHECK(in_460("#define f(a, b) a b\nf(1,\n#if 0\n2\n#else\n3\n#endif\n)") == "1 3");
  CHECK(in_460("#define A 1\nA\n#undef A\nA") == "1 A");
}

TEST_CASE("## joins tokens before they are expanded") {
  CHECK(in_460("#define N 2\n#define J(a, b) a ## b\n#define K(a, b) J(a, b)\nJ(vec, N) K(vec, N)") == "vecN vec2");
  CHECK(in_460("#define T(a, b, c) a ## b ## c\nT(1,,3) T(,,) T(,x,) T(<,<,=)") == "13 x <<=");
  CHECK(in_460("#define AB 7\n#define J(a, b) a ## b\nJ(A, B)") == "7");
}

TEST_CASE("lines are joined before comments are removed") {
  CHECK(in_460("fl\\\noat a\\\r\nb") == "float ab");
  CHECK(in_460("a // b \\\n c\nd /\\\n* e */ f") == "a d f");
  CHECK(in_460("#define A 1 /* \n */ 2\nA") == "1 2");
}

TEST_CASE("conditions have the arithmetic of C++") {
  const auto condition =
      GENERATE(as<std::string>(), "1 + 2 * 3 == 7", "1 << 2 + 1 == 8", "(1 | 2 ^ 3 & 4) == 3", "-7 / 2 == -3",
               "-7 % 2 == -1", "8u > 4u", "-1 > 0u", "010 == 8 && 0x1F == 31", "!(1 < 2 == 0)", "- - 1 == +1",
               "~0 == -1", "1 || 1 / 0", "!(0 && 1 % 0)", "NO_MACRO == 0", "-8 >> 1 == -4", "10 - 3 - 2 == 5",
               "defined GL_core_profile && !defined(GL_ES)", "GL_ARB_gpu_shader5", "__VERSION__ == 460");
  CAPTURE(condition);
  CHECK(in_460("#if " + condition + "\nyes\n#else\nno\n#endif") == "yes");
}

TEST_CASE("only the first true branch is read") {
  CHECK(in_460("#if 0\n#if 1/0\n#bad '\n#endif\n#elif 1\na\n#elif 1/0\nb\n#else\nc\n#endif") == "a");
  CHECK(expanded("#version 300 es\n#if 1 || UNDEFINED\na\n#endif") == "a");
}

TEST_CASE("lines and source strings are numbered") {
  CHECK(in_460("#line 10\n\\\n__LINE__\n__LINE__") == "11 12");
  CHECK(in_460("#define N 20\n#line N 3 /*\n*/\n__LINE__ __FILE__") == "20 3");
  CHECK(expanded("#version 150\n#line 10\n__LINE__") == "11");  // GLSL 1.50 §3.3 says line + 1.
  const std::vector<glsl::SourceText> strings = {{"0", "#version 460\n__FILE__\n"},
                                                 {"1", "__FILE__ __LINE__\n#line 5 7\n__FILE__\n"},
                                                 {"2", "\n__FILE__ __LINE__"}};
  CHECK(expanded(strings) == "0 1 1 7 8 2");
}

TEST_CASE("options define macros and find included files") {
  glsl::CompileOptions options{.macros = {{"N", "4"}, {"TWICE(x)", "x x"}}};
  options.include = [](const std::string& name, const std::string&, bool) -> std::optional<glsl::SourceText> {
    if (name == "lib/a.glsl") return glsl::SourceText{name, "#pragma once\nTWICE(N)\n"};
    if (name == "loop") return glsl::SourceText{name, "#include <loop>\n"};
    return std::nullopt;
  };
  CHECK(expanded("a\n#include \"lib/a.glsl\"\n#include <lib/a.glsl>\nb", options) == "a 4 4 b");
  const auto [name, id] =
      GENERATE(table<std::string, std::string>({{"loop", "source-too-complex"}, {"b", "include-not-found"}}));
  Diagnostics diagnostics;
  const glsl::SourceText text{"test", "#include <" + name + ">"};
  glsl::preprocess(Stage::vertex, {&text, 1}, profile_for_source(""), diagnostics, options);
  CHECK(reports_only(diagnostics, id));
}

TEST_CASE("each wrong directive gets one diagnostic") {
  const auto [source, id] = GENERATE(table<std::string, std::string>({
      {"/* a", "comment-unterminated"},
      {"int a\\\nb;", "continuation-unavailable"},
      {"#defin A", "directive-unknown"},
      {"#define 1", "directive-form"},
      {"#define f(a b) a\nint x = f(1, 2);", "directive-form"},
      {"#line 1 \"a.glsl\"", "directive-form"},
      {"#extension all", "directive-form"},
      {"#if 1\n#endif A", "directive-trailing-text"},
      {"#error stop", "error-directive"},
      {"void main() {\n#pragma debug(on)\n}", "pragma-inside-function"},
      {"uint a;\n#version 130", "version-first"},
      {"\xEF\xBB\xBF#version 130\nuint a;", "version-first"},
      {"\n#version 300 es", "version-on-first-line"},
      {"#version 310 \\\nes", "version-on-one-line"},
      {"#version 200", "version-unknown"},
      {"#version 300", "version-profile"},
      {"#version 140 core", "version-profile"},
      {"#version 330 // not 300 es", "version-unsupported"},
      {"int a;\n#extension all : warn", "extension-before-code"},
      {"#extension all : enable", "extension-all-behavior"},
      {"#extension GL_X : require", "extension-required-unsupported"},
      {"#extension GL_X : enable", "extension-unsupported"},
      {"#else", "conditional-without-if"},
      {"#if 0\n#else\n#elif 1\n#endif", "conditional-after-else"},
      {"void main() {\n#ifdef A\n}", "conditional-unterminated"},
      {"#if 1.5\n#endif", "directive-expression"},
      {"#if 1 ++ 2\n#endif", "directive-expression"},
      {"#if 09\n#endif", "directive-expression"},
      {"#if\n#endif", "directive-expression"},
      {"#if 1 % 0\n#endif", "directive-division-by-zero"},
      {"#version 300 es\n#if A\n#endif", "directive-undefined-name"},
      {"#if defined(A\n#endif", "defined-takes-name"},
      {"#define GL_A", "macro-name-reserved"},
      {"#undef GL_core_profile", "macro-name-reserved"},
      {"#define A__B", "macro-name-double-underscore"},
      {"#define f(a, a)", "macro-parameter-repeated"},
      {"#define A 1+1\n#define A 1 + 1", "macro-redefined"},
      {"#define f(a) #a", "macro-stringizing"},
      {"#define f(a) a\nint x = f(1;", "macro-arguments-unterminated"},
      {"#define f(a) a\nint x = f(1, 2);", "macro-argument-count"},
      {"#version 300 es\n#define A a ## b\nint x = A;", "paste-unavailable"},
      {"#version 130\n#define A ## b", "paste-needs-operands"},
      {"#version 130\n#define A a ## +\nint x = A;", "paste-gives-one-token"},
      {"#include \"a\"\nS s;", "include-unavailable"},
  }));
  Diagnostics diagnostics;
  parse_source(source, diagnostics);
  CAPTURE(source, diagnostics.text());
  CHECK(reports_only(diagnostics, id));
}

TEST_CASE("a stage needs a version or an extension that has it") {
  Diagnostics with_extension;
  parse_source("#version 330\n#extension GL_ARB_compute_shader : enable\n", with_extension, Stage::compute);
  CHECK(with_extension.all().empty());
  Diagnostics without;
  parse_source("#version 330\n", without, Stage::compute);
  CHECK(reports_only(without, "version-lacks-stage"));
}

TEST_CASE("runaway macros stop at a limit") {
  std::string doubling = "#define M0 x x\n";
  for (int i = 1; i <= 40; ++i) doubling += fmt::format("#define M{} M{} M{}\n", i, i - 1, i - 1);
  const auto source = GENERATE_COPY(doubling + "M40", "#define f(x) x\n" + repeated("f(", 400) + repeated(")", 400),
                                    "#if " + repeated("(", 5000));
  Diagnostics diagnostics;
  parse_source(source, diagnostics);
  CHECK(reports_only(diagnostics, "source-too-complex"));
}

}  // namespace
}  // namespace refgl::test
