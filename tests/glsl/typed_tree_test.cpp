// What the checker makes of valid shaders: the typed tree and the stage interface.
#include <algorithm>

#include "tests/glsl/checker.hpp"

namespace refgl::test {
namespace {

using glsl::Expression;
using glsl::Statement;

const Variable& global_named(const glsl::Shader& shader, std::string_view name) {
  const std::vector<Variable>& variables = shader.interface.variables;
  const auto found =
      std::find_if(variables.begin(), variables.end(), [&](const Variable& v) { return v.name == name; });
  REQUIRE(found != variables.end());
  return *found;
}

const std::vector<Statement>& last_body(const glsl::Shader& shader) {
  static const std::vector<Statement> none;
  const std::optional<Statement>& body = shader.functions.back().body;
  return body ? body->children : none;
}

}  // namespace

TEST_CASE("Each version accepts what is its own") {
  for (const char* shader : {
           "vert 110: float f; float f(float a) { void g(); return a; } void main() { f = f(f); }",
           "vert 110: varying struct S { int a; };",
           "vert 110: struct S { struct T { int a; } t; };",
           "vert 120: float a = 1; float b[] = float[](1.0, 2.0); const int n = int(max(1.0, 2.0)); float c[n];",
           "vert 330: layout(LOCATION = 1) in float a;",
           "vert 330: struct S { int x; }; void main() { S S = S(0); int x = 1; { int x = x; } }",
           "vert 330:#extension GL_ARB_shading_language_420pack : require\n out flat int a; vec2 b = {1, 2};",
           "vert 420 compatibility: attribute float a; varying float b;",
           "vert 420: void f(float a) { const float b = a; b.xx.length(); }",
           "vert 430: vec2 a[][] = {{vec2(0)}, {vec2(1)}}; int b[a.length() * a[0].length()] = int[2](0, 0);",
           "vert 150: uniform B { int a; }; out B { float b; };",
           "vert 100: int sin(int a) { return a; } void main() { sin(1); sin(1.0); }",
           "vert 100: void f(int a) { int a; }",
           "frag 300 es: void main() { precision lowp float; float a; }",
           "tesc 400: void main() { gl_out[gl_InvocationID].gl_Position = gl_in[0].gl_Position; barrier(); }",
           "vert 400: subroutine int T(); subroutine uniform T t[2]; int a = t[1]();",
           "vert 400: subroutine int T(); subroutine(T) int f() { return 1; } int a = f();",
       }) {
    compile_valid(shader);
  }
}

TEST_CASE("Constant expressions are folded, and other initializers run before main") {
  const auto shader = compile_valid(
      "vert 430: struct S { int a; ivec2 b[2]; }; const S s = {7, {{1, 2}, {3, 4}}};"
      "uniform int u = s.b[1].y * s.a - (true ? 3 : 4); int later = u;");
  CHECK(global_named(*shader, "u").initializer == Constant{25});
  CHECK(!global_named(*shader, "later").initializer);
  CHECK(shader->global_initializers.size() == 1);
}

TEST_CASE("A constant index does not count the whole table against the limit on constants") {
  const auto shader =
      compile_valid("vert 420: const mat4 one = mat4(1); const mat4 table[] = {" + repeated("one,", 999) +
                    "mat4(3)}; void f() {" + repeated("table[0];", 600) + "} uniform int u = int(table[999][1].y);");
  CHECK(global_named(*shader, "u").initializer == Constant{3});
}

TEST_CASE("A conversion is explicit in the tree") {
  const auto shader = compile_valid("vert 400: void f(int i, dvec2 d) { i * d; }");
  const Expression& product = last_body(*shader).at(0).expressions.at(0);
  CHECK(product.type.name() == "dvec2");
  CHECK(product.operands[0].kind == Expression::Kind::construct);
  CHECK(product.operands[0].type.name() == "double");
}

TEST_CASE("The best overload wins") {
  const auto shader = compile_valid("vert 400: void f(double a); void f(float a); void g() { f(1); f(1.0lf); }");
  CHECK(last_body(*shader).at(0).expressions.at(0).index == 1);
  CHECK(last_body(*shader).at(1).expressions.at(0).index == 0);
}

TEST_CASE("An operation has the highest precision of its operands") {
  const auto shader = compile_valid("frag 300 es: void f(lowp float a, mediump float b) { a * 2.0 + b; a += b; }");
  const Expression& sum = last_body(*shader).at(0).expressions.at(0);
  CHECK(sum.precision == Precision::medium);
  CHECK(sum.operands[0].precision == Precision::low);
  CHECK(last_body(*shader).at(1).expressions.at(0).precision == Precision::low);
}

TEST_CASE("Arrays get their sizes from indices, redeclarations and layouts") {
  const auto shader = compile_valid(
      "geom 150: in float v[]; float g[], h[]; void f() { float a[]; a[3] = v[1] + g[5] + h[1]; }"
      "float h[4]; layout(triangles) in;");
  CHECK(global_named(*shader, "v").type.name() == "float[3]");
  CHECK(global_named(*shader, "g").usage.highest_index == 5);
  CHECK(global_named(*shader, "h").type.name() == "float[4]");
  CHECK(last_body(*shader).at(1).expressions.at(0).operands[0].operands[0].type.name() == "float[4]");
}

TEST_CASE("Counter offsets follow on within a binding") {
  const auto shader = compile_valid(
      "comp 430: layout(binding = 2, offset = 4) uniform atomic_uint; layout(binding = 2) uniform atomic_uint a[2];"
      "layout(binding = 1, offset = 8) uniform atomic_uint b, c; layout(binding = 2) uniform atomic_uint d;");
  CHECK(global_named(*shader, "a").qualifiers.offset == 4);
  CHECK(global_named(*shader, "b").qualifiers.offset == 8);
  CHECK(global_named(*shader, "c").qualifiers.offset == 12);
  CHECK(global_named(*shader, "d").qualifiers.offset == 12);
}

TEST_CASE("The extension that adds counters lets them inherit a binding") {
  const auto shader = compile_valid(
      "vert 140:#extension GL_ARB_shader_atomic_counters : require\n"
      "layout(binding = 1, binding = 3, offset = 4) uniform; uniform atomic_uint a;");
  CHECK(global_named(*shader, "a").qualifiers.binding == 3);
  CHECK(global_named(*shader, "a").qualifiers.offset == 4);
}

TEST_CASE("Members inherit from their block, and blocks from the defaults") {
  const auto shader = compile_valid(
      "comp 440: layout(std430, row_major) buffer; layout(align = 32) coherent buffer B {"
      "mat2 a; layout(column_major, align = 64) readonly mat2 b; } x; uniform U { mat2 c; } y;");
  const Variable& block = global_named(*shader, "x");
  const std::vector<Member>& members = block.type.structure().members;
  CHECK(block.qualifiers.packing == Packing::std430);
  CHECK((members[0].qualifiers.row_major && !members[1].qualifiers.row_major));
  CHECK((members[0].qualifiers.align == 32 && members[1].qualifiers.align == 64));
  CHECK(members[1].qualifiers.memory == MemoryQualifiers{.coherent = true, .read_only = true});
  CHECK(global_named(*shader, "y").qualifiers.packing == Packing::shared);
}

TEST_CASE("Static use is recorded for each member") {
  const auto shader = compile_valid("vert 330: out B { float a, b, c; } x; void f() { if (false) x.a = x.b; }");
  const std::vector<Usage>& usage = global_named(*shader, "x").member_usage;
  CHECK((usage[0].statically_used && usage[0].statically_written));
  CHECK((usage[1].statically_used && !usage[1].statically_written));
  CHECK(!usage[2].statically_used);
}

TEST_CASE("Streams are checked when the stage is joined") {
  const auto join_reports = [](std::string_view shader, std::string_view rule) {
    const std::shared_ptr<const glsl::Shader> object = compile_valid(shader);
    Diagnostics diagnostics;
    return !glsl::join({&object, 1}, profile_for_source(shader), diagnostics) && reports_only(diagnostics, rule);
  };
  CHECK(join_reports("geom 400: void main() { EmitStreamVertex(-1); }", "stage-stream-exists"));
  CHECK(join_reports("geom 400: layout(line_strip) out; void main() { EndStreamPrimitive(1); }",
                     "stage-streams-need-points"));
}

TEST_CASE("Later mistakes are still found, up to a limit") {
  Diagnostics three;
  compile_case("vert 330: in bool a; void main() { int b = 1.0; b = c; }", three);
  CHECK(three.error_count() == 3);
  Diagnostics many;
  compile_case("vert 330: void main() {" + repeated("break;", 300) + "}", many);
  CHECK(many.error_count() == 200);
  CHECK(reports(many, "diagnostics-left-out"));
}

TEST_CASE("Types and constants that double at each step meet a limit") {
  std::string structures = "vert 430: struct S0 { int a; };";
  for (int i = 1; i < 100; ++i) structures += fmt::format("struct S{} {{ S{} a, b; }};", i, i - 1);
  std::string constants = "vert 430: const int c0[] = {1, 2};";
  for (int i = 1; i < 40; ++i)
    constants += fmt::format("const int c{0}{2} = {{c{1}, c{1}}};", i, i - 1, repeated("[]", i + 1));
  expect_mistakes({{"type-within-limits", structures}, {"constants-within-limit", constants}});
}

}  // namespace refgl::test
