#include <catch2/catch.hpp>
#include <random>

#include "conformance/ranges/expression.hpp"
#include "glsl/builtins/overloads.hpp"

namespace refgl::conformance {
namespace {

std::vector<RangedValue> values_of(const std::string& text) {
  Diagnostics diagnostics;
  const auto values = evaluate_expression(text, diagnostics);
  if (!values) FAIL(text << "\n" << diagnostics.text());
  return values.value_or(std::vector<RangedValue>());
}

RangedComponent first_component(const std::string& text) { return values_of(text).at(0).components.at(0); }

/// Values of every size, some of them uncertain.
std::string random_argument(const Type& type, std::mt19937& random) {
  constexpr const char* edges[] = {"0.0",  "-0.0",  "1.0",         "-1.0",     "0.5",      "2.0",         "1e-40",
                                   "3e38", "1e-20", "(1.0 / 3.0)", "exp(0.0)", "sin(0.0)", "(7.0 / 1.0)", "32.0"};
  std::string text = type.name() + "(";
  for (int i = 0; i < type.component_count(); ++i) {
    const double number = std::ldexp(static_cast<int>(random() % 2000) - 700, -static_cast<int>(random() % 16));
    text +=
        (i == 0 ? "" : ", ") + (random() % 3 == 0 ? edges[random() % std::size(edges)] : fmt::format("{:#}", number));
  }
  return text + ")";
}

TEST_CASE("a range is what GLSL 4.60 §4.7.1 permits") {
  const std::pair<const char*, Interval> cases[] = {
      {"1.0 + 2.0 * 3.0", {7, 7}},
      {"16777216.0 + 1.0", {16777216, 16777218}},
      {"16777216.0 + 1.0 - 16777216.0", {0, 2}},  // In another order it is 1.
      {"3.0 / 2.0", {1.5 - 0x2p-23, 1.5 + 0x2p-23}},
      {"inversesqrt(4.0 * 4.0)", {0.25 - 0x2p-25, 0.25 + 0x2p-25}},
      {"log2(1.0)", {-0x1p-21, 0x1p-21}},
      {"round(2.5)", {2, 3}},
      {"roundEven(2.5)", {2, 2}},
      {"1e-20 * 1e-20 > 0.0", {0, 1}},  // A subnormal may be flushed.
      {"int(6.0 / 3.0) * 10", {10, 20}},
      {"float x = 6.0 / 3.0; vec3(5, 7, 9)[int(x)]", {7, 9}},
      {"float(16777217)", {16777216, 16777218}},
      {"false && sqrt(-1.0) > 0.0", {0, 0}},
      {"0xFFFFFFFFu / 2u", {0x7FFFFFFF, 0x7FFFFFFF}},
  };
  for (const auto& [text, expected] : cases) {
    const RangedComponent component = first_component(text);
    const Interval range = range_as(component.scalar, component.kind);
    CAPTURE(text, range.low, range.high);
    CHECK(range == expected);
    CHECK(component.scalar.undefined.empty());
    CHECK_FALSE(component.scalar.conventional);
  }
}

TEST_CASE("a sine has a range only by convention, and only on [-π, π]") {
  const RangedScalar near = first_component("2.0 * sin(0.0)").scalar;
  CHECK(near.conventional);
  CHECK(near.range.high == Approx(0x1p-10));
  CHECK(first_component("sin(4.0)").scalar.range.is_anything());
}

TEST_CASE("a result outside a function's domain is undefined") {
  for (const char* text : {"sqrt(-1.0) + 1.0", "pow(0.0, 0.0)", "1 << 32", "-7 % 2", "uint(-1.0)",
                           "clamp(0.0, 2.0, 1.0)", "smoothstep(1.0, 1.0, 0.0)", "bitfieldExtract(1, 30, 4)",
                           "float x; x", "int i = 2; vec2(0)[i]", "uintBitsToFloat(0x7FC00000u)"}) {
    CAPTURE(text);
    CHECK_FALSE(first_component(text).scalar.undefined.empty());
  }
}

TEST_CASE("refgl's own result lies in the range of every pure built-in function") {
  std::mt19937 random(1);
  int bounded = 0;
  for (const glsl::Overload& overload : glsl::all_overloads()) {
    if (overload.family != glsl::Family::pure) continue;
    for (int round = 0; round < (overload.result.rows == 4 ? 4 : 1); ++round) {
      std::string declarations, arguments;
      for (const glsl::BuiltinParameter& parameter : overload.parameters()) {
        const std::string name = fmt::format("a{}", arguments.size());
        declarations += fmt::format("{} {} = {}; ", parameter.type.type().name(), name,
                                    random_argument(parameter.type.type(), random));
        arguments += (arguments.empty() ? "" : ", ") + name;
      }
      const std::string text = fmt::format("{}{}({})", declarations, overload.name(), arguments);
      for (const RangedValue& value : values_of(text)) {
        for (const auto& [selector, kind, scalar] : value.components) {
          const Interval range = range_as(scalar, kind);
          if (!scalar.undefined.empty() || range.is_anything()) continue;
          ++bounded;
          const double own = number_of(scalar.bits, kind);
          if (!range.contains(own))
            FAIL_CHECK(fmt::format("{}: {}{} = {} is not in [{}, {}]", text, value.name, selector, own, range.low,
                                   range.high));
        }
      }
    }
  }
  CHECK(bounded > 2000);
}

}  // namespace
}  // namespace refgl::conformance
