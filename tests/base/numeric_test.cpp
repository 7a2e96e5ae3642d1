#include "base/numeric.hpp"

#include "base/simd/targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tests/base/numeric_test.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <catch2/catch.hpp>

#include "base/simd/lanes.hpp"
#include "tests/base/lane_samples.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::test::HWY_NAMESPACE {

namespace lanes = refgl::simd::HWY_NAMESPACE;

template <typename V>
Word first_lane(V v) {
  return lanes::hn::GetLane(lanes::as_words(v));
}

/// What the vector conversions make of one word.
std::array<Word, 10> vector_conversions(Word bits) {
  const lanes::Words word = lanes::words(bits);
  const lanes::Floats value = lanes::as_floats(word);
  return {first_lane(lanes::to_unorm(value, 8)),
          first_lane(lanes::to_unorm(value, 16)),
          first_lane(lanes::to_unorm(value, 24)),
          first_lane(lanes::to_snorm(value, 16)),
          first_lane(lanes::to_unsigned_float<6>(value)),
          first_lane(lanes::to_unsigned_float<5>(value)),
          first_lane(lanes::from_unsigned_float<6>(word)),
          first_lane(lanes::from_unsigned_float<5>(word)),
          first_lane(lanes::from_unorm(lanes::words(bits >> 8), 24)),
          first_lane(lanes::from_snorm(lanes::ints(static_cast<std::int16_t>(bits)), 16))};
}

}  // namespace refgl::test::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::test {
namespace {

std::array<Word, 10> scalar_conversions(Word bits) {
  const float value = float_of(bits);
  return {to_unorm(value, 8),
          to_unorm(value, 16),
          to_unorm(value, 24),
          static_cast<Word>(to_snorm(value, 16)),
          to_unsigned_float<6>(value),
          to_unsigned_float<5>(value),
          bits_of(from_unsigned_float<6>(bits)),
          bits_of(from_unsigned_float<5>(bits)),
          bits_of(from_unorm(bits >> 8, 24)),
          bits_of(from_snorm(static_cast<std::int16_t>(bits), 16))};
}

TEST_CASE("vector conversions give the bits of their scalar twins") {
  const std::vector<Operands> samples = sample_operands(Operation::abs_float, 2000);
  for (const Isa isa : present_isas()) {
    for (const Operands& sample : samples) {
      const auto bits = static_cast<Word>(sample[0]);
      CAPTURE(to_string(isa), bits);
      REQUIRE(REFGL_SIMD_SELECT(isa, vector_conversions)(bits) == scalar_conversions(bits));
    }
  }
}

TEST_CASE("every half has the value of its fields, and the points between halves round to the even one") {
  int wrong = 0;
  for (Word half = 0; half < 0x7C00; ++half) {
    const int exponent = static_cast<int>(half >> 10);
    const float step = std::ldexp(1.0F, std::max(exponent, 1) - 25);
    const float value = static_cast<float>((half & 0x3FF) + (exponent == 0 ? 0 : 0x400)) * step;
    wrong += from_half(half) != value || from_half(half | 0x8000) != -value || to_half(-value) != (half | 0x8000);
    const Word middle = bits_of(value + step / 2);
    wrong += to_half(float_of(middle)) != half + half % 2;
    wrong += to_half(float_of(middle - 1)) != half || to_half(float_of(middle + 1)) != half + 1;
  }
  CHECK(wrong == 0);
  CHECK(to_half(float_of(0xFFC00001)) == 0x7E00);
}

TEST_CASE("unsigned small floats take negative values to zero and keep finite ones finite") {
  CHECK(to_unsigned_float<6>(-1) == 0);
  CHECK(from_unsigned_float<6>(to_unsigned_float<6>(1e9F)) == 65024);
  CHECK(from_unsigned_float<5>(to_unsigned_float<5>(1e9F)) == 64512);
  CHECK(to_unsigned_float<5>(float_of(float_infinity)) == 0x3E0);
}

TEST_CASE("normalized values round from the exact product") {
  CHECK(to_unorm(0.5F, 8) == 128);
  CHECK(to_unorm(0x1.fffffep-2F, 8) == 127);
  CHECK(to_unorm(0x1.010102p-9F, 8) == 1);  // Just above 0.5 / 255; the product in float is 0.5.
  CHECK(to_unorm(float_of(canonical_nan_float), 8) == 0);
  CHECK(to_snorm(-2, 8) == -127);
  CHECK(from_snorm(-128, 8) == -1);
}

}  // namespace
}  // namespace refgl::test
#endif
