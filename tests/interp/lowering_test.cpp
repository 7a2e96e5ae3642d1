// What GLSL's constructs mean, what optimisation removes, and the limits.
#include <algorithm>
#include <catch2/catch.hpp>

#include "interp/ir/flow.hpp"
#include "tests/interp/rig.hpp"
#include "tests/support/rule_coverage.hpp"

namespace refgl::test {
namespace {

using namespace refgl::interp;

const std::string ports = "layout(location = 0) in int x; layout(location = 0) out int y;\n";

/// The output `y` for `x` from 0 to 3.
Words results(const std::string& source, const std::string& version = "460") {
  return Rig(Stage::vertex, ports + source, version).run({counting(4)}).outputs.at(0);
}

std::ptrdiff_t count_of(const Rig& rig, ir::Opcode opcode) {
  const auto& instructions = rig.executable().program.instructions;
  return std::count_if(instructions.begin(), instructions.end(),
                       [&](const auto& each) { return each.opcode == opcode; });
}

}  // namespace

TEST_CASE("arguments are copied in and out, from left to right") {
  CHECK(results("void f(in int a, inout int b, out int c) { c = a + b; b = 10 * a; a = 0; }"
                "void main() { int p = x, q[2] = int[](5, 6), i = 0; f(p++, q[i++], q[i++]); y = p * 1000 + q[0] * 10 "
                "+ q[1]; }") == Words{1005, 2106, 3207, 4308});
  CHECK(results("void f(out int a) { a = x; } void main() { float z; f(z); y = int(z * 2.0); }") == Words{0, 2, 4, 6});
}

TEST_CASE("only the operands that decide && || and ?: are evaluated") {
  CHECK(results("bool t() { y += 1; return true; }"
                "void main() { bool a = x > 0 && t(), b = x > 2 || t(); x == 1 ? (y += 10) : (y += 20); }") ==
        Words{21, 12, 22, 21});
}

TEST_CASE("what was never set is zero, on every turn of a loop") {
  CHECK(results("int f(out int o) { if (x > 100) return 1; }"
                "void main() { for (int i = 0; i < 3; ++i) { int a, b[40], c = 9; y += a + b[x] + f(c) + c; a = 1; "
                "b[x] = 2; } }") == Words{0, 0, 0, 0});
  CHECK(results("void main() { for (int i = 0; i < 2; ++i) switch (i) { case 0: int a[40]; a[x] = 5; case 1: y += "
                "a[x]; } }") == Words{5, 5, 5, 5});
}

TEST_CASE("an index out of range reads zero and drops writes") {
  CHECK(results("void main() { ivec2 v = ivec2(7, 8); v[x] += 1; y = v[x - 1] * 100 + v.x + v.y; }") ==
        Words{16, 716, 815, 15});
  CHECK(results("void main() { ivec4 v = ivec4(1, 2, 3, 4); y = v.wzy[x]; }") == Words{4, 3, 2, 0});
  CHECK(results("void main() { int a[10][2]; a[1][x] = 5; a[2][0] += 1; y = a[2][x - x] * 10 + a[1][x]; }") ==
        Words{15, 15, 10, 10});
  CHECK(results("const int t[10] = int[](1, 2, 3, 4, 5, 6, 7, 8, 9, 10); void main() { y = t[x * 5 - 1]; }") ==
        Words{0, 5, 10, 0});
  CHECK(results("uniform int a[2] = int[](3, 4); uniform int b = 9; void main() { y = a[x] + b; }") ==
        Words{12, 13, 9, 9});
}

TEST_CASE("doubles pass through ports, phis and private memory") {
  Rig rig(Stage::vertex,
          R"(layout(location = 0) in double x; layout(location = 1) in int n; layout(location = 0) out double y;
    void main() { double a[20]; a[0] = x; for (int i = 0; i < n; ++i) { a[i + 1] = a[i] * 0.5lf; y += a[i + 1]; } })");
  const auto outputs = rig.run({{4, 4}, {0x3FF00000, 0x3FF00000}, {1, 2}}).outputs;
  CHECK(outputs == std::vector<Words>{{4, 6}, {0x3FE00000, 0x3FE80000}});
}

TEST_CASE("a subroutine uniform chooses the function") {
  Rig rig(Stage::vertex, ports + R"(subroutine int F(inout int a); subroutine uniform F f;
    subroutine(F) int twice(inout int a) { return a *= 2; }
    subroutine(F) int next(inout int a) { return ++a; }
    void main() { int a = x; y = f(a) * 10; y += a; })");
  rig.uniforms = {0};
  CHECK(rig.run({counting(3)}).outputs[0] == Words{0, 22, 44});
  rig.uniforms = {1};
  CHECK(rig.run({counting(3)}).outputs[0] == Words{11, 22, 33});
}

TEST_CASE("legacy built-ins read zero, and the context's uniforms their values") {
  CHECK(results("void main() { y = x + int(gl_LightSource[x].position.x + gl_ModelViewMatrix[1].y + ftransform().w); }",
                "460 compatibility") == Words{0, 1, 2, 3});
  Rig rig(Stage::vertex,
          "layout(location = 0) out vec2 y; void main() { y = vec2(gl_DepthRange.far, gl_DepthRange.diff); }");
  rig.resources.depth_range = {0.25F, 0.75F};
  CHECK(rig.run({{0}}).outputs == std::vector<Words>{{bits(0.75F)}, {bits(0.5F)}});
}

TEST_CASE("repeated, constant and unused work is removed") {
  const Rig rig(Stage::vertex, ports +
                                   "int f(int a) { return a * x; }\n"
                                   "void main() { int unused = x / 3; y = f(2 + 3) - x * f(1) + 5 * x; }");
  INFO(rig.ir());
  CHECK(count_of(rig, ir::Opcode::apply) == 4);
  CHECK(count_of(rig, ir::Opcode::block) == 0);
}

TEST_CASE("work on uniforms alone is done once for a draw, and a uniform loop needs no mask") {
  const Rig rig(Stage::vertex, ports + "uniform int n; void main() { for (int i = 0; i < n; ++i) y += x * (n / 3); }");
  const Code& code = rig.executable().code;
  CHECK(code.prologue.size() == 2);
  CHECK(code.levels == 0);
}

TEST_CASE("a long chain of values shares a few slots") {
  std::string source = ports + "void main() { y = x;";
  for (int i = 0; i < 200; ++i) source += "y = y * y + x;";
  CHECK(Rig(Stage::vertex, source + "}").executable().code.slots == 2);
}

TEST_CASE("long chains of branches, cases and returns cost in proportion to their length") {
  std::string chain, cases, returns;
  for (int i = 0; i < 300; ++i) {
    chain += fmt::format("if (x == {0}) y = x * {0}; else ", i);
    cases += fmt::format("case {0}: y += x * {0}; break;", i);
    returns += fmt::format("int v{0} = x * {0}; if (x == {0}) {{ y = v{0}; return; }}", i);
  }
  for (const std::string& body : {chain + "y = 0;", "switch (x) {" + cases + "}", returns}) {
    Rig rig(Stage::vertex, fmt::format("{}void main() {{ {} }}", ports, body));
    CHECK(rig.run({{3, 299, 300}}).outputs[0] == Words{9, 299 * 299, 0});
    CHECK(rig.executable().code.slots < 8);
    CHECK(rig.executable().program.operand_pool.size() < 300 * 16);
  }
}

TEST_CASE("the printer shows structure and source lines") {
  const Rig rig(Stage::vertex, ports + "void main() {\n if (x < 2)\n y = 7;\n}");
  CHECK_THAT(rig.ir(),
             Catch::Contains("= less_int %") && Catch::Contains("; line 4\n") && Catch::Contains("\n    exit @"));
}

TEST_CASE("the validator names what is malformed") {
  ir::Builder builder;
  ir::Flow flow(builder);
  const ir::Value input = builder.emit({.opcode = ir::Opcode::input});
  const ir::Flow::Label end = flow.open_block();
  flow.open_loop({});
  const ir::Value inner = builder.apply(Operation::negate_word, input);
  flow.exit(end);
  flow.close_loop();
  flow.close_block();
  const ir::Program sound = builder.program();
  CHECK(validate(sound).empty());

  const auto fault_with = [&](const ir::Instruction& instruction, const std::vector<ir::Value>& operands) {
    builder.program() = sound;
    builder.emit(instruction, operands);
    return validate(builder.program());
  };
  CHECK_THAT(fault_with({.opcode = ir::Opcode::output}, {inner}), Catch::Contains("leaves its loop"));
  CHECK_THAT(fault_with({.opcode = ir::Opcode::output}, {99}), Catch::Contains("before it is defined"));
  CHECK_THAT(fault_with({.opcode = ir::Opcode::output}, {ir::Builder::unset(true)}), Catch::Contains("wrong width"));
  CHECK_THAT(fault_with({.opcode = ir::Opcode::join}, {input}), Catch::Contains("number of operands"));
  CHECK_THAT(fault_with({.opcode = ir::Opcode::exit, .immediate = input + 1}, {}), Catch::Contains("does not enclose"));
  CHECK_THAT(fault_with({.opcode = ir::Opcode::end_guard}, {}), Catch::Contains("does not close"));
}

TEST_CASE("a stage beyond a limit fails to link") {
  const auto chain = [](int length, const std::string& twice) {
    std::string source = ports + "void f0() { int a[200]; y += a[x > 0 ? 1 : 0]; }";
    for (int i = 1; i <= length; ++i)
      source += fmt::format(fmt::runtime("void f{0}() {{ f{1}(); " + twice + " }}"), i, i - 1);
    return source + fmt::format("void main() {{ f{}(); }}", length);
  };
  CHECK(reports(lowering_diagnostics(Stage::vertex, chain(40, "int b[250]; f{1}();")), "stage-inlined-size"));
  CHECK(reports(lowering_diagnostics(Stage::vertex, chain(1100, "")), "stage-inlined-depth"));
  CHECK(reports(lowering_diagnostics(Stage::vertex, ports + "void main() { int a[2000000]; y = a[x]; }"),
                "stage-working-memory"));
  CHECK(reports(lowering_diagnostics(Stage::compute,
                                     "layout(local_size_x = 1024) in; buffer B { int b; };"
                                     "void main() { int a[100000]; b = a[b]; }"),
                "stage-working-memory"));
}

}  // namespace refgl::test
