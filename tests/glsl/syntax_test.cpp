#include <catch2/catch.hpp>
#include <cfenv>
#include <thread>

#include "tests/glsl/front_end.hpp"

namespace refgl::test {
namespace {

namespace syntax = glsl::syntax;

syntax::Expression parse_expression(const std::string& text) {
  Diagnostics diagnostics;
  syntax::Unit unit = parse_source("#version 460\nvoid f() { " + text + "; }", diagnostics);
  INFO(diagnostics.text());
  REQUIRE(!diagnostics.has_errors());
  return unit.declarations.at(0).body->children.at(0).expression.value_or(syntax::Expression{});
}

/// The names of the tree's leaves, with brackets around each operation.
std::string grouping(const syntax::Expression& expression) {
  if (expression.operands.empty()) return expression.text;
  std::string text = "(";
  for (const syntax::Expression& operand : expression.operands) text += grouping(operand);
  return text + ")";
}

TEST_CASE("operators group as GLSL 4.60 §5.1 says") {
  const auto [text, expected] = GENERATE(table<std::string, std::string>({
      {"a - b - c", "((ab)c)"},
      {"a || b ^^ c && d | e ^ f & g == h < i << j + k * l", "(a(b(c(d(e(f(g(h(i(j(kl)))))))))))"},
      {"a % b - c >> d >= e != f & g ^ h | i && j ^^ k || l", "(((((((((((ab)c)d)e)f)g)h)i)j)k)l)"},
      {"a = b <<= c", "(a(bc))"},
      {"a ? b : c ? d : e", "(ab(cde))"},
      {"a = b || c ? d, e : f = g", "(a((bc)(de)(fg)))"},
      {"-a[b]++ * c", "((((ab)))c)"},
      {"a, b = c, d", "(a(bc)d)"},
  }));
  CHECK(grouping(parse_expression(text)) == expected);
}

TEST_CASE("literals are rounded once") {
  const auto [text, kind, bits] = GENERATE(table<std::string, ScalarKind, Scalar>({
      {"0xFFFFFFFF", ScalarKind::int32, 0xFFFFFFFF},
      {"017u", ScalarKind::uint32, 15},
      {"0.1", ScalarKind::float32, 0x3DCCCCCD},
      {"0.7", ScalarKind::float32, 0x3F333333},
      // Just above half way between 1 and the next float; rounding to a double first would lose the difference.
      {"1.00000005960464477539062500000001", ScalarKind::float32, 0x3F800001},
      {"1e-45f", ScalarKind::float32, 1},
      {"1e-60", ScalarKind::float32, 0},
      {"1e39", ScalarKind::float32, 0x7F800000},
      {".1LF", ScalarKind::float64, 0x3FB999999999999A},
      {"true", ScalarKind::boolean, scalar_true},
  }));
  std::fesetround(FE_UPWARD);
  const syntax::Expression literal = parse_expression(text);
  std::fesetround(FE_TONEAREST);
  CAPTURE(text);
  CHECK(literal.scalar_kind == kind);
  CHECK(literal.value == bits);
}

TEST_CASE("declarations are told from expressions with no symbol table") {
  Diagnostics diagnostics;
  const syntax::Unit unit = parse_source(
      "#version 460\nS[2] f(S, in S[2] b) { S[n[0]] a; s[1] = b; S[2](a, a); vec2(1).x; vec2[2] c = {d, {e,},};"
      " for (S i; S j = i;) if (a) if (b) ; else ; }\n"
      "layout(shared, binding = 1) uniform B { S s; } b[2]; invariant a, b; layout(std140) uniform;",
      diagnostics);
  REQUIRE(diagnostics.text().empty());
  using Kind = syntax::Statement::Kind;
  std::vector<Kind> kinds;
  for (const syntax::Statement& statement : unit.declarations.at(0).body->children) kinds.push_back(statement.kind);
  CHECK(kinds == std::vector{Kind::declaration, Kind::expression, Kind::expression, Kind::expression, Kind::declaration,
                             Kind::for_loop});
  const syntax::Statement& outer_if = unit.declarations[0].body->children.back().children.at(2);
  CHECK(outer_if.children.size() == 1);
  CHECK(outer_if.children.at(0).children.size() == 2);
  CHECK(unit.declarations.at(1).kind == syntax::Declaration::Kind::block);
  CHECK(unit.declarations.at(2).declarators.size() == 2);
}

TEST_CASE("a word is a name in the versions that do not reserve it") {
  const auto source =
      GENERATE(as<std::string>(), "int layout, flat, uint, sample, precision;", "struct uint { int a; }; uint; uint u;",
               "#version 330\nint buffer, shared, patch;", "#version 300 es\nint packed, row_major, precise;");
  Diagnostics diagnostics;
  parse_source(source, diagnostics);
  CHECK(diagnostics.text().empty());
}

TEST_CASE("rectangle samplers need no #extension, and legacy built-ins can come from one") {
  Diagnostics diagnostics;
  CHECK(parse_source("uniform sampler2DRect s;", diagnostics).declarations.at(0).type.builtin);
  CHECK(parse_source("#version 150\n#extension GL_ARB_compatibility : enable", diagnostics).version.compatibility);
  CHECK(diagnostics.all().empty());
}

TEST_CASE("each wrong token or form gets one diagnostic") {
  const auto [source, id] = GENERATE(table<std::string, std::string>({
      {"int a = \"text\";", "character-invalid"},
      {"float f\xC3\xB6o;", "character-invalid"},
      {"int class; int b = class;", "word-reserved"},
      {"uint a; uint b;", "keyword-unavailable"},
      {"#version 120\nlayout(location = 0) attribute vec4 a;", "keyword-unavailable"},
      {"#version 330\nbuffer B { int a; };", "keyword-unavailable"},
      {"void f() { switch (a) { case 1: break; } }", "keyword-unavailable"},
      {"#version 400\nvoid f() { float sample = 1.0; sample += sample; }", "keyword-as-name"},
      {"#version 330\n#extension GL_ARB_gpu_shader5 : warn\nprecise float a;", "keyword-extension-warning"},
      {"int " + repeated("a", 1025) + ";", "name-too-long"},
      {"int a = 08;", "literal-malformed"},
      {"#version 130\nfloat a = 1f;", "literal-malformed"},
      {"float a = 1e;", "literal-malformed"},
      {"float a = 1.0f;", "literal-suffix-unavailable"},
      {"#version 130\nint a = 4294967296;", "literal-fits-32-bits"},
      {"float a = 1e39;", "literal-out-of-range"},
      {"int a =", "syntax-unfinished"},
      {"#version 450\nvoid f() {};", "syntax-empty-declaration"},
      {"int a = (b)(c);", "syntax-not-callable"},
      {"void f() { void g() {} }", "syntax-nested-function"},
      {"struct S {};", "syntax-no-members"},
      {"struct S { int a = 1; };", "syntax-initializer-misplaced"},
      {"int a = b c;", "syntax-missing"},
      {"int a = b[1);", "syntax-mistaken"},
      {"else", "syntax-unexpected"},
  }));
  Diagnostics diagnostics;
  parse_source(source, diagnostics);
  CAPTURE(source, diagnostics.text());
  CHECK(reports_only(diagnostics, id));
}

TEST_CASE("a syntax error is named in the user's terms, and the next one is still found") {
  const auto [source, message] = GENERATE(table<std::string, std::string>({
      {"void f() { a = b\n c = d; }", "expected ';' after 'b'"},
      {"void f() { int a = 1\n S s; }", "expected ';' after '1'"},
      {"void f() { return a }", "expected ';' after 'a'"},
      {"uniform vec4 a\nvoid f() {}", "expected ';' after 'a'"},
      {"struct S { int a; }\nvoid f() {}", "expected ';' after '}'"},
      {"struct S { int a\n int b; };", "expected ';' after 'a'"},
      {"void f() { a = g(b, c; }", "expected ')' after 'c'"},
      {"void f() { if (a { b; } }", "expected ')' after 'a'"},
      {"void f() { a = g(b c); }", "expected ',' after 'b'"},
      {"void f() { a = b + ; }", "expected an expression after '+'"},
      {"void f() { a = (b)); }", "unexpected ')' after ')'"},
      {"void f() { a = b: }", "expected ';' in place of ':'"},
      {"void f() { for (a ] ] ; b; c) { d; } }", "unexpected ']' after 'a'"},
      {"void f() { if (a) { b; }\nvoid g() {}", "expected '}' after '}'"},
      {"void f() { if (a) b; } c = d; return; }",
       "unexpected 'c' outside any function; the braces before it do not pair up"},
      {"void f() {} }", "unexpected '}' where a declaration should start"},
      {"main() {}", "expected a type before 'main'"},
  }));
  Diagnostics diagnostics;
  parse_source(source + "\nvoid later() { x = y[1; }", diagnostics);
  std::vector<std::string> messages;
  for (const Diagnostic& diagnostic : diagnostics.all()) messages.push_back(diagnostic.message);
  CAPTURE(source);
  CHECK_THAT(messages, Catch::UnorderedEquals(std::vector<std::string>{message, "expected ']' after '1'"}));
}

TEST_CASE("long chains are read, and deeper ones get a clear error") {
  const auto body = [](const std::string& text) {
    Diagnostics diagnostics;
    parse_source("void f() { " + text + " }", diagnostics);
    return diagnostics;
  };
  CHECK(body("a" + repeated(" + b * c * d", 1000) + ";").all().empty());
  CHECK(body(repeated("if (a) b; else ", 1000) + ";").all().empty());
  CHECK(reports_only(body(repeated("(", 200'000)), "source-too-complex"));
  CHECK(reports_only(body(repeated("- ", 20'000) + "a;"), "source-too-complex"));
  CHECK(reports_only(body(repeated("if (a) ", 20'000) + ";"), "source-too-complex"));
  CHECK(reports_only(body(repeated("a ? ", 20'000) + ";"), "source-too-complex"));
}

TEST_CASE("threads can parse at once") {
  std::array<std::size_t, 4> counts{};
  {
    std::vector<std::jthread> threads;
    threads.reserve(counts.size());
    for (std::size_t& count : counts) {
      threads.emplace_back([&count] {
        Diagnostics diagnostics;
        count = parse_source(repeated("void f() { int a[] = {1, 2,}; if (a) b; else c; }", 50), diagnostics)
                    .declarations.size();
      });
    }
  }
  CHECK(counts == std::array<std::size_t, 4>{50, 50, 50, 50});
}

}  // namespace
}  // namespace refgl::test
