#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <cmath>

#include "base/elementary/functions.hpp"
#include "tests/base/lane_samples.hpp"
#include "tools/rounding/reference.hpp"

namespace refgl::test {
namespace {

Scalar correct_bits(Operation operation, const Operands& operands) {
  const auto functions = rounding::all_functions();
  const auto function =
      std::find_if(functions.begin(), functions.end(), [&](const auto& each) { return each.operation == operation; });
  // The C library tells a signalling NaN from a quiet one, and GLSL does not.
  const auto quiet = [](Scalar bits) { return float_of(canonical_bits(float_of(static_cast<Word>(bits)))); };
  return canonical_bits(rounding::reference(*function, quiet(operands[0]), quiet(operands[1])).value);
}

void check_correctly_rounded(Operation operation, const std::vector<Operands>& samples) {
  std::vector<Scalar> expected;
  expected.reserve(samples.size());
  for (const Operands& sample : samples) expected.push_back(correct_bits(operation, sample));
  for (const Isa isa : present_isas()) {
    const std::vector<Scalar> results = run_kernel(operation, isa, samples);
    const std::size_t at = std::mismatch(results.begin(), results.end(), expected.begin()).first - results.begin();
    if (at < samples.size()) {
      UNSCOPED_INFO(fmt::format("{}({:#x}, {:#x}) on {} is {:#x}, not {:#x}", record_of(operation).name, samples[at][0],
                                samples[at][1], to_string(isa), results[at], expected[at]));
    }
    CHECK(at == samples.size());
  }
}

TEST_CASE("the elementary functions round edge values and a seeded sample correctly") {
  for (const rounding::Function& function : rounding::all_functions()) {
    const int count = record_of(function.operation).operand_count == 1 ? 20000 : 200000;
    check_correctly_rounded(function.operation, sample_operands(function.operation, count));
  }
}

TEST_CASE("the slow path rounds ordinary operands correctly too") {
  for (const rounding::Function& function : rounding::all_functions()) {
    if (function.operation == Operation::sqrt_float || function.operation == Operation::inverse_sqrt_float) continue;
    std::mt19937_64 random(1);
    for (int tried = 0; tried < 200;) {
      const Operands sample = {random_value(OperandKind::float32, random), random_value(OperandKind::float32, random)};
      const float a = float_of(static_cast<Word>(sample[0]));
      const float b = float_of(static_cast<Word>(sample[1]));
      const float expected = float_of(static_cast<Word>(correct_bits(function.operation, sample)));
      if (!std::isfinite(a) || !std::isfinite(b) || !std::isnormal(expected) || std::abs(expected) == 1) continue;
      ++tried;
      CAPTURE(record_of(function.operation).name, sample);
      REQUIRE(round_hard_case(function.operation, a, b) == expected);
    }
  }
}

TEST_CASE("a power that lies halfway between two floats rounds to the even one") {
  const auto power = [](float x, float y) {
    return float_of(static_cast<Word>(evaluate(Operation::pow, bits_of(x), bits_of(y))));
  };
  CHECK(power(4097, 2) == 16785408.0F);                   // 16785409
  CHECK(power(-259, 3) == -17373980.0F);                  // -17373979
  CHECK(power(257 * 257, 1.5F) == 16974592.0F);           // 16974593
  CHECK(power(29 * 29 * 29 * 29, 1.25F) == 20511148.0F);  // 20511149
  CHECK(power(0.25F, 75) == 0);
  CHECK(power(0x1p120F, -1.25F) == 0);
  CHECK(bits_of(power(0x3p-50F, 3)) == 14);  // 13.5 times the least subnormal
  CHECK(evaluate(Operation::exp2, bits_of(-150.0F)) == 0);
}

TEST_CASE("every integer power with 25 bits or fewer is exact or ties to even, from every root of its base") {
  std::vector<Operands> samples;
  std::vector<Scalar> expected;
  for (double root = 3; root * root < 0x1p25; root += 2) {
    int exponent = 2;
    for (double power = root * root; power < 0x1p25; power *= root, ++exponent) {
      float y = static_cast<float>(exponent);
      for (double base = root; base < 0x1p24; base *= base, y /= 2) {
        samples.push_back({bits_of(static_cast<float>(base)), bits_of(y)});
        expected.push_back(bits_of(static_cast<float>(power)));
      }
    }
  }
  for (const Isa isa : present_isas()) CHECK((run_kernel(Operation::pow, isa, samples) == expected));
}

TEST_CASE("the arc tangent of a tiny ratio halfway between two floats rounds towards zero") {
  CHECK(evaluate(Operation::atan2, 3, bits_of(2.0F)) == 1);
}

}  // namespace
}  // namespace refgl::test
