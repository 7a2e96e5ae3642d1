#include "conformance/ranges/exact_operations.hpp"

#include "base/numeric.hpp"
#include "conformance/ranges/accuracy.hpp"

namespace refgl::conformance {
namespace {

constexpr double most_combinations = 4096;
constexpr Interval nothing = {Interval::infinity, -Interval::infinity};

Interval truth_range(bool may_be_true, bool may_be_false) {
  return {may_be_true ? -1.0 : 0.0, may_be_false ? 0.0 : -1.0};
}
Word word_at(double value) { return static_cast<Word>(static_cast<std::int64_t>(value)); }

/// Tries every pair of integer operands, if they are few.
Interval enumerated(Operation operation, Interval a, Interval b) {
  const OperationRecord& record = record_of(operation);
  if (record.operand_count == 1) b = {};
  if ((a.high - a.low + 1) * (b.high - b.low + 1) > most_combinations) return Interval::anything();
  Interval as_signed = nothing;
  Interval as_unsigned = nothing;
  for (int i = 0; i <= a.high - a.low; ++i) {
    for (int k = 0; k <= b.high - b.low; ++k) {
      const Scalar bits = evaluate(operation, word_at(a.low + i), word_at(b.low + k));
      const Interval value =
          Interval::at(value_of(bits, record.result == OperandKind::uint32 ? OperandKind::int32 : record.result));
      as_signed = hull(as_signed, value);
      as_unsigned = hull(as_unsigned, Interval::at(static_cast<Word>(bits)));
    }
  }
  if (operation == Operation::half_to_float && as_signed.least_magnitude() < 0x1p-14) return hull(as_signed, {});
  if (is_real(record.result)) return format_of(record.result).flushed(as_signed);
  return as_unsigned.high - as_unsigned.low < as_signed.high - as_signed.low ? as_unsigned : as_signed;
}

/// The codes of the halves on each side, and zero's where a driver may flush a subnormal half.
Interval half_range(Interval a, bool is_negative) {
  if ((is_negative ? a.high > 0 : a.low < 0) || a.is_anything()) return {0, 0xFFFF};
  const auto code = [](double magnitude, int direction) {
    const Word nearest = to_half(static_cast<float>(magnitude));
    return static_cast<double>(nearest) + ((magnitude - from_half(nearest)) * direction > 0 ? direction : 0);
  };
  const Interval codes = {a.least_magnitude() < 0x1p-14 ? 0 : code(a.least_magnitude(), -1),
                          code(a.greatest_magnitude(), 1)};
  return is_negative ? codes + Interval::at(0x8000) : codes;
}

Interval bits_range(Interval a) {
  if (a.contains(0)) return Interval::anything();
  const Interval ends = single_format.rounded(a);
  return hull(Interval::at(bits_of(static_cast<float>(ends.low))),
              Interval::at(bits_of(static_cast<float>(ends.high))));
}

}  // namespace

double value_of(Scalar bits, OperandKind kind) {
  if (kind == OperandKind::float64) return double_of(bits);
  if (kind == OperandKind::float32) return float_of(static_cast<Word>(bits));
  return kind == OperandKind::uint32 ? static_cast<double>(static_cast<Word>(bits)) : static_cast<std::int32_t>(bits);
}

Interval seen_as(Interval range, OperandKind kind) {
  if (is_real(kind)) return range;
  const Interval whole = kind == OperandKind::boolean  ? Interval{-1, 0}
                         : kind == OperandKind::uint32 ? Interval{0, 0x1p32 - 1}
                                                       : Interval{-0x1p31, 0x1p31 - 1};
  if (range.greatest_magnitude() > 0x1p52) return whole;
  const Interval moved = range + Interval::at(-0x1p32 * std::floor((range.low - whole.low) / 0x1p32));
  return moved.high <= whole.high ? moved : whole;
}

Interval exact_range(Operation operation, UncertainOperand first, UncertainOperand second) {
  using enum Operation;
  const OperationRecord& record = record_of(operation);
  const Interval a = seen_as(first.range, record.operands[0]);
  const Interval b = seen_as(second.range, record.operands[record.operand_count - 1]);
  if (a.is_anything() || b.is_anything()) return Interval::anything();
  const bool may_equal = a.low <= b.high && b.low <= a.high;
  const bool may_differ = !a.is_point() || a != b;
  switch (operation) {
    case negate_float:
    case negate_double:
    case negate_word: return -a;
    case abs_float:
    case abs_double:
    case abs_int: return {a.least_magnitude(), a.greatest_magnitude()};
    case min_float:
    case min_double:
    case min_int:
    case min_uint: return {std::min(a.low, b.low), std::min(a.high, b.high)};
    case max_float:
    case max_double:
    case max_int:
    case max_uint: return {std::max(a.low, b.low), std::max(a.high, b.high)};
    case floor_float:
    case floor_double: return {std::floor(a.low), std::floor(a.high)};
    case ceil_float:
    case ceil_double: return {std::ceil(a.low), std::ceil(a.high)};
    case trunc_float:
    case trunc_double:
    case float_to_int:
    case float_to_uint:
    case double_to_int:
    case double_to_uint: return {std::trunc(a.low), std::trunc(a.high)};
    case round_even_float:
    case round_even_double: return {std::nearbyint(a.low), std::nearbyint(a.high)};
    case less_float:
    case less_double:
    case less_int:
    case less_uint: return truth_range(a.low < b.high, a.high >= b.low);
    case less_equal_float:
    case less_equal_double:
    case less_equal_int:
    case less_equal_uint: return truth_range(a.low <= b.high, a.high > b.low);
    case equal_float:
    case equal_double:
    case equal_word: return truth_range(may_equal, may_differ);
    case not_equal_float:
    case not_equal_double:
    case not_equal_word: return truth_range(may_differ, may_equal);
    case add_word: return a + b;
    case subtract_word: return a + -b;
    case canonicalize_float:
    case canonicalize_double:
    case float_to_double:
    case int_to_double:
    case uint_to_double: return a;
    case int_to_float:
    case uint_to_float:
    case double_to_float: return single_format.rounded(a);
    case float_to_half: return half_range(a, (first.bits & float_sign_bit) != 0);
    case ldexp_float:
    case ldexp_double: {
      const RealFormat format = format_of(record.result);
      const auto scaled = [&](double power) { return a * Interval::at(std::ldexp(1, static_cast<int>(power))); };
      const Interval value = format.rounded(hull(scaled(b.low), scaled(b.high)));
      return b.low < format.least_exponent ? hull(value, {}) : value;
    }
    default: break;
  }
  if (!is_real(record.operands[0])) return enumerated(operation, a, b);
  if (a.is_point()) return Interval::at(value_of(evaluate(operation, first.bits), record.result));
  return operation == float_to_bits ? bits_range(a) : Interval::anything();
}

}  // namespace refgl::conformance
