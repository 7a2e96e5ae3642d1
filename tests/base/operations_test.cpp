#include <fmt/core.h>

#include <catch2/catch.hpp>
#include <limits>

#include "tests/base/lane_samples.hpp"

namespace refgl::test {
namespace {

constexpr float infinity = std::numeric_limits<float>::infinity();
constexpr Word some_nan = 0xFFC12345;

constexpr Scalar integer(std::int32_t value) { return static_cast<Word>(value); }

struct Meaning {
  Operation operation;
  Operands operands;
  Scalar expected;
};

TEST_CASE("every kernel gives the bits of evaluate() on every instruction set") {
  for (std::size_t index = 0; index < operation_count; ++index) {
    const auto operation = static_cast<Operation>(index);
    const std::vector<Operands> samples = sample_operands(operation, 2000);
    for (const Isa isa : present_isas()) {
      const std::vector<Scalar> results = run_kernel(operation, isa, samples);
      std::string mismatch;
      for (std::size_t i = 0; i < samples.size() && mismatch.empty(); ++i) {
        const auto [a, b, c] = samples[i];
        const Scalar expected = evaluate(operation, a, b, c);
        if (results[i] != expected)
          mismatch = fmt::format("{:#x} {:#x} {:#x}: {:#x}, not {:#x}", a, b, c, results[i], expected);
      }
      INFO(record_of(operation).name << " on " << to_string(isa) << ": " << mismatch);
      CHECK(mismatch.empty());
    }
  }
}

TEST_CASE("what GLSL leaves open has the result that docs/arithmetic.md gives") {
  using enum Operation;
  const Meaning meanings[] = {
      {add_float, {some_nan, bits_of(1.0F)}, canonical_nan_float},
      {subtract_float, {bits_of(infinity), bits_of(infinity)}, canonical_nan_float},
      {divide_double, {0, 0}, canonical_nan_double},
      {float_to_bits, {some_nan}, canonical_nan_float},
      {min_float, {bits_of(1.0F), some_nan}, bits_of(1.0F)},
      {max_float, {some_nan, bits_of(1.0F)}, canonical_nan_float},
      {min_float, {bits_of(0.0F), bits_of(-0.0F)}, bits_of(0.0F)},
      {max_float, {bits_of(-0.0F), bits_of(0.0F)}, bits_of(-0.0F)},
      {multiply_float, {bits_of(0x1p-126F), bits_of(0.5F)}, 0x400000},
      {fma_float, {bits_of(0x1.000002p0F), bits_of(0x1.000002p0F), bits_of(-0x1.000004p0F)}, bits_of(0x1p-46F)},
      {round_float, {bits_of(2.5F)}, bits_of(2.0F)},
      {round_even_float, {bits_of(-0.5F)}, bits_of(-0.0F)},
      {ldexp_float, {bits_of(3.0F), integer(-150)}, 2},
      {significand_float, {1}, bits_of(0.5F)},
      {exponent_float, {1}, integer(-148)},
      {exponent_float, {bits_of(infinity)}, 0},
      {float_to_int, {bits_of(3e9F)}, 0x7FFFFFFF},
      {float_to_int, {bits_of(-infinity)}, 0x80000000},
      {float_to_int, {some_nan}, 0},
      {float_to_uint, {bits_of(-1.0F)}, 0},
      {double_to_uint, {bits_of(1e10)}, 0xFFFFFFFF},
      {uint_to_float, {0x80000081}, bits_of(0x1.000002p31F)},
      {shift_left_word, {1, 33}, 2},
      {shift_right_int, {integer(-8), 34}, integer(-2)},
      {divide_int, {integer(-7), 2}, integer(-3)},
      {remainder_int, {integer(-7), 2}, integer(-1)},
      {divide_int, {5, 0}, integer(-1)},
      {divide_int, {0x80000000, integer(-1)}, 0x80000000},
      {remainder_int, {0x80000000, integer(-1)}, 0},
      {divide_uint, {5, 0}, 0xFFFFFFFF},
      {remainder_uint, {5, 0}, 5},
      {abs_int, {0x80000000}, 0x80000000},
      {highest_bit_word, {0}, integer(-1)},
  };
  for (const auto& [operation, operands, expected] : meanings) {
    CAPTURE(record_of(operation).name, operands);
    CHECK(evaluate(operation, operands[0], operands[1], operands[2]) == expected);
  }
}

}  // namespace
}  // namespace refgl::test
