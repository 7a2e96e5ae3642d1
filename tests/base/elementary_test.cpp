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

TEST_CASE("the elementary functions round their hard cases correctly") {
  // Each true value is within the vector path's error of the middle of two floats.
  const std::pair<Operation, std::vector<Operands>> hard_cases[] = {
      {Operation::sin, {{0x46199998}, {0x73243F06}, {0x4371ADE3}, {0x55CAFB2A}, {0x5F208D82}}},
      {Operation::cos, {{0x5F18B878}, {0x6115CB11}, {0x59443C0A}, {0x7A4B1A27}, {0x39800000}}},
      {Operation::exp2, {{0x3B429D37}, {0x3A07857C}, {0x3C02A9AD}, {0x36879CF7}, {0x33B8AA3B}}},
      {Operation::log2, {{0x3EA07AB9}, {0x40207AB9}, {0x30554996}, {0x30D54996}, {0x31554996}}},
      {Operation::exp, {{0x377EFF81}, {0x38E69CC1}, {0x39C6BE5B}, {0x383A3EF1}, {0x3D1A274E}}},
      {Operation::log, {{0x3C413D3A}, {0x41178FEB}, {0x4C5D65A5}, {0x4D604EBE}, {0x38DCBE38}}},
      {Operation::tan, {{0x5FFD33A4}, {0x5D5873AE}, {0x408174DD}, {0x453C5846}, {0x575852F8}}},
      {Operation::asin, {{0x3F083A1A}, {0x3DE5FA1E}, {0x3D07959C}, {0x39E89768}, {0x3D09BF86}}},
      {Operation::acos, {{0x328885A3}, {0x39826222}, {0x3C8A2F9B}, {0x3B7D281B}, {0x3A6A490F}}},
      {Operation::atan, {{0x3D8D6B23}, {0x3AD637FA}, {0x3B7C1BC9}, {0x40357F1D}, {0x4C700517}}},
      {Operation::sinh, {{0x3A1285FF}, {0x3B36AA1F}, {0x3F7DF258}, {0x3D09C4D8}, {0x3F99144C}}},
      {Operation::cosh, {{0x3A6F7750}, {0x3D609528}, {0x3A87C3B6}, {0x3B43F588}, {0x39B504F3}}},
      {Operation::tanh, {{0x3AC37DE2}, {0x3EEE0566}, {0x3CD41B91}, {0x40ACB4D0}, {0x3D7C3055}}},
      {Operation::asinh, {{0x4BDD65A5}, {0x4CE04EBE}, {0x3A5352C8}, {0x3FE1A91F}, {0x4041409B}}},
      {Operation::acosh, {{0x4BDD65A5}, {0x4CE04EBE}, {0x41B5B653}, {0x42AFB693}, {0x4A2BE14F}}},
      {Operation::atanh, {{0x39B89BA2}, {0x3A71E7A1}, {0x3AD637EB}, {0x3DDC2ECE}, {0x3DCD9576}}},
      {Operation::atan2, {{0x3D5C7E00, 0x40F01781}, {0x3DB7F9A5, 0x3DEAAFFA}, {0x3EA990BE, 0x41226677}}},
      {Operation::pow, {{0x3E385E86, 0x3DFF24B8}, {0x3D2B722F, 0x3ED4C158}, {0x40EDCA7A, 0x3E19B853}}},
  };
  for (const auto& [operation, samples] : hard_cases) check_correctly_rounded(operation, samples);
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
