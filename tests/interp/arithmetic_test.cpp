// The bits of results: across instruction sets, fused steps, NaNs and other types of value.
#include <algorithm>
#include <catch2/catch.hpp>
#include <map>
#include <random>

#include "base/operations.hpp"
#include "interp/code/fusion.hpp"
#include "interp/code/machine.hpp"
#include "tests/interp/rig.hpp"

namespace refgl::test {
namespace {

using namespace refgl::interp;

constexpr Word canonical_nan = 0x7FC00000, odd_nan = 0xFFC12345;

Words awkward_floats(int count, unsigned seed) {
  const Words specials = {0, 0x80000000, 1, 0x007FFFFF, 0x7F7FFFFF, 0x7F800000, 0xFF800000, odd_nan, 0x7F800001};
  std::mt19937 random(seed);
  Words words(count);
  for (Word& word : words) {
    word = random() % 8 == 0 ? specials[random() % specials.size()]
                             : bits(static_cast<float>(random() % 20001) / 997 - 10);
  }
  return words;
}

/// An expression in postfix as GLSL, whose leaves are the inputs `v` and `n` or the uniforms `s` and `k`, floats and
/// ints with the same bits; and its value for given leaves.
class Reading {
 public:
  Reading(std::string_view text, const Words& slots, const Words& scalars)
      : text_(text), slots_(slots), scalars_(scalars) {}

  std::pair<std::string, Scalar> whole(OperandKind kind) const {
    return part(static_cast<int>(text_.size()) - 1, kind);
  }

 private:
  std::pair<std::string, Scalar> part(int end, OperandKind kind) const {
    const char letter = text_[end];
    if (is_fused_leaf(letter)) {
      const int leaf = fused_leaves_before(text_, end);
      const bool slot = letter == 'v';
      const Word word = (slot ? slots_ : scalars_)[leaf];
      // A bool is passed as an int, and compared in a way that is never fused.
      if (kind == OperandKind::boolean)
        return {fmt::format("(uint({}[{}]) < 0x80000000u)", slot ? 'n' : 'k', leaf), word >> 31 ? 0 : scalar_true};
      return {fmt::format("{}[{}]", kind == OperandKind::float32 ? letter : slot ? 'n' : 'k', leaf), word};
    }
    const Operation operation = fused_operation(letter);
    const OperationRecord& record = record_of(operation);
    std::array<std::pair<std::string, Scalar>, 3> x;
    for (int i = record.operand_count - 1, last = end - 1; i >= 0; last = fused_part_start(text_, last) - 1, --i) {
      const bool as_result = record.operands[i] == OperandKind::word && record.result == OperandKind::word;
      x[i] = part(last, as_result ? kind : record.operands[i]);
    }
    static const std::map<char, std::string> forms = {
        {'m', "min({1}, {2})"}, {'M', "max({1}, {2})"}, {'f', "floor({1})"},       {'a', "abs({1})"},
        {'r', "sqrt({1})"},     {'[', "({1} <= {2})"},  {'l', "({1} < {2})"},      {'=', "({1} == {2})"},
        {'&', "({1} && {2})"},  {'|', "({1} || {2})"},  {'?', "({1} ? {2} : {3})"}};
    const std::string form = forms.contains(letter) ? forms.at(letter) : "({1} {0} {2})";
    return {fmt::format(fmt::runtime(form), letter, x[0].first, x[1].first, x[2].first),
            evaluate(operation, x[0].second, x[1].second, x[2].second)};
  }

  std::string_view text_;
  const Words& slots_;
  const Words& scalars_;
};

/// Runs the expression as a value or as the condition of an `if`, which must take one step of the given kind.
void check_fused(std::string_view text, Action action, std::size_t variant) {
  INFO(text);
  constexpr int lanes = 80;
  std::vector<Words> inputs(2 * Step::max_operands);
  for (unsigned port = 0; port < inputs.size(); ++port) inputs[port] = awkward_floats(lanes, port % Step::max_operands);
  const Words scalars = {bits(0.3F), bits(-1.7F), bits(2.1F), bits(0.9F), bits(55.3F), bits(7.7F)};
  const bool is_bool = text == "v" || std::string_view("<[l=&|").find(text.back()) != std::string_view::npos;
  const OperandKind kind = is_bool ? OperandKind::boolean : OperandKind::float32;
  const std::string glsl = Reading(text, scalars, scalars).whole(kind).first;
  const std::string body = action == Action::guard ? "if " + glsl + " y = -1;"
                           : is_bool               ? "y = -int(" + glsl + ");"
                                                   : "y = " + glsl + ";";
  Rig rig(Stage::vertex,
          fmt::format("layout(location = 0) in float v[6]; layout(location = 6) in int n[6];"
                      "uniform float s[6]; uniform int k[6]; layout(location = 0) out {} y; void main() {{ {} }}",
                      is_bool ? "int" : "float", body));
  rig.set_uniform("s", scalars);
  rig.set_uniform("k", scalars);
  const std::vector<Step>& steps = rig.executable().code.steps;
  CHECK(std::any_of(steps.begin(), steps.end(),
                    [&](const Step& step) { return step.action == action && step.variant == variant; }));

  Words expected;
  for (int lane = 0; lane < lanes; ++lane) {
    Words slots;
    for (const Words& input : inputs) slots.push_back(input[lane]);
    expected.push_back(static_cast<Word>(Reading(text, slots, scalars).whole(kind).second));
  }

  for (const Isa isa : present_isas()) {
    rig.isa = isa;
    CHECK(rig.run(inputs).outputs[0] == expected);
  }
}

/// Values that say which inputs each result depends on, whatever the inputs are.
struct Dependencies {
  Masks& masks;
  std::vector<unsigned> cells;

  void perform(const Step& step) {
    unsigned sources = 0;
    for (int i = 0; i < step.operand_count; ++i) sources |= cells[step.operands[i]];
    cells[step.result] = sources | (step.action == Action::merge ? cells[step.result] : 0);
  }
  void test(const Step&) { masks.passed[0] = 0b01; }  // One lane goes each way.
  static bool holds(const Step&) { return true; }
};

}  // namespace

TEST_CASE("every fused expression is found, and gives the bits of its separate operations on each instruction set") {
  for (std::size_t i = 0; i < fused_expressions.size(); ++i) check_fused(fused_expressions[i], Action::fused, i);
  for (std::size_t i = 0; i < guard_tests.size(); ++i) check_fused(guard_tests[i], Action::guard, i);
}

TEST_CASE("a product and a sum round twice, and fma once") {
  Rig rig(Stage::vertex,
          "layout(location = 0) in float x; layout(location = 0) out vec2 y;"
          "void main() { y = vec2(x * x - 1.0, fma(x, x, -1.0)); }");
  const auto outputs = rig.run({{bits(1 + 0x1p-13F)}}).outputs;
  CHECK(outputs[0][0] == bits(0x1p-12F));
  CHECK(outputs[1][0] == bits(0x1p-12F + 0x1p-26F));
}

TEST_CASE("a value has the same bits as a lane's, as a uniform's and on each instruction set") {
  const std::string body = R"(layout(location = 0) out vec4 y;
    void main() {
      vec3 n = normalize(vec3(x, x * 0.37 - 1.0, 2.0));
      double d = sqrt(double(x) * 1.0e-3lf) / 3.0lf;
      for (int i = 0; i < 3 && n.x < 0.9; ++i) { n = reflect(n, n.yzx) / 4.0; d += double(n.x); }
      y = vec4(pow(abs(n.x), x) + sin(x), smoothstep(-1.0, x, n.y), float(d), float(int(x) % 3) + mod(x, 0.7));
    })";
  Rig varying(Stage::vertex, "layout(location = 0) in float x;" + body);
  Rig uniform(Stage::vertex, "uniform float x;" + body);
  const Words inputs = awkward_floats(300, 1);
  std::vector<Words> expected(4);
  for (const Word input : inputs) {
    uniform.set_uniform("x", {input});
    const auto outputs = uniform.run({{0}}).outputs;
    for (int port = 0; port < 4; ++port) expected[port].push_back(outputs[port][0]);
  }
  for (const Isa isa : present_isas()) {
    varying.isa = isa;
    CHECK(varying.run({inputs}).outputs == expected);
  }
}

TEST_CASE("arithmetic makes the canonical NaN, and a move keeps a NaN's bits") {
  Rig rig(Stage::vertex, R"(layout(location = 0) in float x; layout(location = 1) in uint pick;
    layout(location = 0) out vec4 y;
    void main() {
      float z = x;
      for (uint i = 0u; i < pick; ++i) z = z * 2.0;
      y = vec4(x, -x, pick == 0u ? x : x + 1.0, z);
    })");
  for (const Isa isa : present_isas()) {
    rig.isa = isa;
    const std::vector<Words> expected = {
        {odd_nan, odd_nan}, {canonical_nan, canonical_nan}, {odd_nan, canonical_nan}, {odd_nan, canonical_nan}};
    CHECK(rig.run({{odd_nan, odd_nan}, {0, 2}}).outputs == expected);
  }
}

TEST_CASE("the machine runs code over values that are not numbers") {
  const Rig rig(Stage::vertex, R"(layout(location = 0) in vec4 v; layout(location = 0) out vec2 y;
    void main() { y.x = v.x * v.y + 1.0; if (v.x < 0.0) y.y = v.z; else y.y = -v.w; })");
  const Code code = generate_code(rig.executable().program, {.input_ports = 4, .output_ports = 2, .fuse = false});
  CHECK(std::none_of(code.steps.begin(), code.steps.end(),
                     [](const Step& step) { return step.action == Action::fused; }));
  Masks masks{.words = 1, .active = {0b11}, .live = {0b11}};
  Dependencies values{masks, std::vector<unsigned>(code.end)};
  for (unsigned port = 0; port < 4; ++port) values.cells[code.inputs[port]] = 1U << port;
  REQUIRE(Machine<Dependencies, 1>(code, masks, values).run(step_budget));
  CHECK(values.cells[code.outputs[0]] == 0b0011);
  CHECK(values.cells[code.outputs[1]] == 0b1100);
}

}  // namespace refgl::test
