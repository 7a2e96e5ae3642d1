// The meaning of each row of spec/operations.txt.
#include <bit>
#include <cmath>
#include <optional>

#include "base/elementary/functions.hpp"
#include "base/numeric.hpp"
#include "base/operations.hpp"

namespace refgl {
namespace {

Scalar truth(bool value) { return value ? scalar_true : 0; }
Scalar word(std::int64_t value) { return static_cast<Word>(value); }

template <typename Real>
Scalar significand(Real value) {
  int ignored = 0;
  return canonical_bits(std::frexp(value, &ignored));
}

template <typename Real>
Scalar exponent(Real value) {
  int result = 0;
  if (std::isfinite(value)) std::frexp(value, &result);
  return word(result);
}

Word reversed(Word bits) {
  Word result = 0;
  for (int i = 0; i < 32; ++i) result |= (bits >> i & 1) << (31 - i);
  return result;
}

/// The operations that floats and doubles share. Every library function here is exact, or rounds as IEEE 754 says.
template <typename Real>
std::optional<Scalar> evaluate_real(Operation operation, Real a, Real b, Real c, std::int32_t integer_b) {
  using enum Operation;
  switch (operation) {
    case add_float:
    case add_double: return canonical_bits(a + b);
    case subtract_float:
    case subtract_double: return canonical_bits(a - b);
    case multiply_float:
    case multiply_double: return canonical_bits(a * b);
    case divide_float:
    case divide_double: return canonical_bits(a / b);
    case fma_float:
    case fma_double: return canonical_bits(std::fma(a, b, c));
    case negate_float:
    case negate_double: return canonical_bits(-a);
    case abs_float:
    case abs_double: return canonical_bits(std::abs(a));
    case min_float:
    case min_double: return canonical_bits(b < a ? b : a);
    case max_float:
    case max_double: return canonical_bits(a < b ? b : a);
    case floor_float:
    case floor_double: return canonical_bits(std::floor(a));
    case ceil_float:
    case ceil_double: return canonical_bits(std::ceil(a));
    case trunc_float:
    case trunc_double: return canonical_bits(std::trunc(a));
    case round_even_float:
    case round_even_double:
    case round_float:
    case round_double: return canonical_bits(std::nearbyint(a));
    case less_float:
    case less_double: return truth(a < b);
    case less_equal_float:
    case less_equal_double: return truth(a <= b);
    case equal_float:
    case equal_double: return truth(a == b);
    case not_equal_float:
    case not_equal_double: return truth(a != b);
    case canonicalize_float:
    case canonicalize_double:
    case float_to_bits: return canonical_bits(a);
    case ldexp_float:
    case ldexp_double: return canonical_bits(std::ldexp(a, integer_b));
    case significand_float:
    case significand_double: return significand(a);
    case exponent_float:
    case exponent_double: return exponent(a);
    case sqrt_float:
    case sqrt_double: return canonical_bits(std::sqrt(a));
    case inverse_sqrt_double: return canonical_bits(1 / std::sqrt(a));
    case float_to_int:
    case double_to_int: return word(saturate_to<std::int32_t>(a));
    case float_to_uint:
    case double_to_uint: return saturate_to<Word>(a);
    case float_to_double: return canonical_bits(static_cast<double>(a));
    case double_to_float: return canonical_bits(static_cast<float>(a));
    case float_to_half: return to_half(static_cast<float>(a));
    case double_low: return static_cast<Word>(canonical_bits(a));
    case double_high: return Scalar{canonical_bits(a)} >> 32;
    default: return std::nullopt;
  }
}

Scalar evaluate_words(Operation operation, Word a, Word b) {
  using enum Operation;
  const std::int64_t signed_a = static_cast<std::int32_t>(a);
  const std::int64_t signed_b = static_cast<std::int32_t>(b);
  switch (operation) {
    case add_word: return a + b;
    case subtract_word: return a - b;
    case multiply_word: return Word{a * b};
    case negate_word: return 0 - a;
    case and_word: return a & b;
    case or_word: return a | b;
    case xor_word: return a ^ b;
    case not_word: return ~a;
    case equal_word: return truth(a == b);
    case not_equal_word: return truth(a != b);
    case shift_left_word: return a << b % 32;
    case bit_count_word: return word(std::popcount(a));
    case reverse_word: return reversed(a);
    case highest_bit_word: return word(31 - std::countl_zero(a));
    case abs_int: return word(std::abs(signed_a));
    case min_int: return word(std::min(signed_a, signed_b));
    case max_int: return word(std::max(signed_a, signed_b));
    case less_int: return truth(signed_a < signed_b);
    case less_equal_int: return truth(signed_a <= signed_b);
    case divide_int: return word(b == 0 ? -1 : signed_a / signed_b);
    case remainder_int: return word(b == 0 ? signed_a : signed_a % signed_b);
    case multiply_high_int: return word(signed_a * signed_b >> 32);
    case shift_right_int: return word(signed_a >> b % 32);
    case min_uint: return std::min(a, b);
    case max_uint: return std::max(a, b);
    case less_uint: return truth(a < b);
    case less_equal_uint: return truth(a <= b);
    case divide_uint: return b == 0 ? ~Word{0} : a / b;
    case remainder_uint: return b == 0 ? a : a % b;
    case multiply_high_uint: return Scalar{a} * b >> 32;
    case shift_right_uint: return a >> b % 32;
    case int_to_float: return bits_of(static_cast<float>(signed_a));
    case uint_to_float: return bits_of(static_cast<float>(a));
    case int_to_double: return bits_of(static_cast<double>(signed_a));
    case uint_to_double: return bits_of(static_cast<double>(a));
    case half_to_float: return bits_of(from_half(a));
    case bits_to_float: return canonical_bits(float_of(a));
    case pack_double: return canonical_bits(double_of(Scalar{b} << 32 | a));
    default: __builtin_trap();  // The tests run every operation.
  }
}

}  // namespace

Scalar evaluate(Operation operation, Scalar a, Scalar b, Scalar c) {
  const auto word_a = static_cast<Word>(a);
  const auto word_b = static_cast<Word>(b);
  const auto integer_b = static_cast<std::int32_t>(b);
  switch (record_of(operation).operands[0]) {
    case OperandKind::boolean: return word_a != 0 ? b : c;
    case OperandKind::float64:
      return evaluate_real(operation, double_of(a), double_of(b), double_of(c), integer_b).value_or(0);
    case OperandKind::float32: {
      const std::optional<Scalar> simple =
          evaluate_real(operation, float_of(word_a), float_of(word_b), float_of(static_cast<Word>(c)), integer_b);
      return simple ? *simple : canonical_bits(evaluate_elementary(operation, float_of(word_a), float_of(word_b)));
    }
    default: return evaluate_words(operation, word_a, word_b);
  }
}

}  // namespace refgl
