#include "conformance/ranges/scalar_bounds.hpp"

#include <optional>

#include "base/operation_domain.hpp"
#include "conformance/ranges/accuracy.hpp"
#include "conformance/ranges/exact_operations.hpp"
#include "conformance/ranges/ranged_memory.hpp"

namespace refgl::conformance {
namespace ranged {
namespace {

/// More whole numbers than these stay one interval.
constexpr double most_choices = 4;
constexpr Word all_ones = 0xFFFFFFFF;

bool is_double(OperandKind kind) { return kind == OperandKind::float64; }

ScalarRange from_reals(Interval values, bool wide) {
  if (values.low == 0) values.low = -0.0;
  if (values.high == 0) values.high = 0.0;
  return wide ? ScalarRange(bits_of(values.low), bits_of(values.high)) : WordRange::enclosing(values);
}

ScalarRange from_integers(Interval values) {
  values = seen_as(values, OperandKind::uint32);
  if (!values.is_point() && values.high >= float_infinity) return WordRange::anything(0);
  return {static_cast<Word>(values.low), static_cast<Word>(values.high)};
}

bool gives_whole_number(Operation operation) {
  using enum Operation;
  constexpr std::array roundings = {floor_float,  ceil_float,  trunc_float,  round_even_float,  round_float,
                                    floor_double, ceil_double, trunc_double, round_even_double, round_double};
  return !is_real(record_of(operation).result) || std::count(roundings.begin(), roundings.end(), operation) != 0;
}

/// Operations that move bits, and those whose result one exact operand settles.
std::optional<ScalarRange> without_arithmetic(Operation operation, const ScalarRange& a, const ScalarRange& b) {
  const auto settled_by = [&](Word absorbing) -> std::optional<ScalarRange> {
    if (a.is_exact() && a.low == absorbing) return a;
    if (b.is_exact() && b.low == absorbing) return b;
    return std::nullopt;
  };
  switch (operation) {
    case Operation::and_word: return settled_by(0);
    case Operation::or_word: return settled_by(all_ones);
    case Operation::pack_double: return joined(a.word(), b.word());
    case Operation::double_low: return half_of(a, 0);
    case Operation::double_high: return half_of(a, 1);
    case Operation::float_to_bits:
    case Operation::bits_to_float: {
      const Interval values = a.word().interval();
      if (values.is_anything()) return WordRange::anything(a.remark);
      if (values.least_magnitude() >= 0x1p-126) return a;
      return hull(a.word(), WordRange::exactly(a.low & float_sign_bit));  // A subnormal may be flushed.
    }
    default: return std::nullopt;
  }
}

Interval range_of(Operation operation, std::span<const ScalarRange> operands, Interval a, Interval b) {
  const OperationRecord& record = record_of(operation);
  switch (operation) {
    case Operation::add_double: return double_format.rounded(a + b);
    case Operation::subtract_double: return double_format.rounded(a + -b);
    case Operation::multiply_double: return double_format.rounded(a * b);
    case Operation::fma_double:
      return double_format.rounded(double_format.rounded(a * b) + operands[2].as(OperandKind::float64));
    default: break;
  }
  if (record.accuracy == Accuracy::exact || record.accuracy == Accuracy::rounded)
    return exact_range(operation, {operands[0].low, a}, {operands.back().low, b});
  return a.is_anything() || b.is_anything() ? Interval::anything() : approximate_range(operation, a, b);
}

ScalarRange chosen_among(Interval values, Operation operation, Chooser& chooser) {
  const OperationRecord& record = record_of(operation);
  if (!is_real(record.result)) values = seen_as(values, record.result);
  const bool may_choose = gives_whole_number(operation) && is_real(record.operands[0]) && !values.is_point() &&
                          values.high - values.low < most_choices &&
                          (!is_real(record.result) || values.greatest_magnitude() < 0x1p23);
  if (may_choose) {
    const int choice = chooser.choose(static_cast<int>(values.high - values.low) + 1);
    if (choice != Chooser::all) values = Interval::at(values.low + choice);
  }
  return is_real(record.result) ? from_reals(values, is_double(record.result)) : from_integers(values);
}

/// Empty if the operation is defined for all of its operands' values.
ScalarResult outside_of_domain(Operation operation, std::span<const ScalarRange> operands) {
  const OperationRecord& record = record_of(operation);
  const ScalarRange &a = operands[0], &b = operands[std::min<std::size_t>(1, operands.size() - 1)];
  const Interval first = a.as(record.operands[0]), second = b.as(record.operands[operands.size() > 1]);
  const std::string_view reason = undefined_reason(operation, first, second);
  if (reason.empty()) return {};
  // The corners tell, unless the first operand passes through 0, which may be inside the domain.
  const bool always =
      !outside_domain(operation, a.low, b.low).empty() && !outside_domain(operation, a.high, b.high).empty() &&
      !outside_domain(operation, a.low, b.high).empty() && !outside_domain(operation, a.high, b.low).empty() &&
      !(first.low < 0 && first.high > 0 && b.is_exact()) && !first.is_anything() && !second.is_anything();
  return {ScalarRange::anything(is_double(record.result), 0), always ? Caveat::undefined : Caveat::unbounded, reason};
}

Remark gravest_of(std::span<const ScalarRange> operands) {
  Remark remark = 0;
  for (const ScalarRange& operand : operands) remark = std::max(remark, operand.remark);
  return remark;
}

void narrow(ScalarRange& operand, float low, float high) {
  const WordRange old = operand.word();
  if (old.is_exact() || old.is_anything()) return;
  const Interval values = {std::max(float_of(old.low), low), std::min(float_of(old.high), high)};
  if (values.low > values.high) return;
  operand = from_reals(values, false);
  operand.remark = old.remark;
}

}  // namespace

ScalarRange ScalarRange::anything(bool wide, Remark remark) {
  return wide ? ScalarRange(bits_of(-Interval::infinity), bits_of(Interval::infinity), remark)
              : WordRange::anything(remark);
}

Interval ScalarRange::as(OperandKind kind) const {
  if (is_real(kind)) {
    const Interval ends = {value_of(low, kind), value_of(high, kind)};
    return ends.low <= ends.high ? format_of(kind).flushed(ends) : Interval::anything();
  }
  if (is_exact()) return Interval::at(value_of(low, kind));
  const bool is_interval = (low & float_sign_bit) == 0;
  return seen_as(is_interval ? Interval{static_cast<double>(low), static_cast<double>(high)} : Interval::anything(),
                 kind);
}

ScalarRange hull(const ScalarRange& a, const ScalarRange& b, bool wide) {
  if (!wide) return hull(a.word(), b.word());
  ScalarRange both =
      a.has_same_ends(b) ? a : from_reals(hull(a.as(OperandKind::float64), b.as(OperandKind::float64)), true);
  both.remark = std::max(a.remark, b.remark);
  return both;
}

/// The high words of doubles have the order of floats, but for the largest, which look like NaNs.
ScalarRange joined(WordRange low_word, WordRange high_word) {
  const Remark remark = std::max(low_word.remark, high_word.remark);
  if (high_word.is_anything() || is_grave(remark)) return ScalarRange::anything(true, remark);
  const auto end = [&](Word high, bool is_upper) {
    const bool outward = ((high & float_sign_bit) == 0) == is_upper;
    return Scalar{high} << 32 | (low_word.is_exact() ? low_word.low : outward ? all_ones : 0);
  };
  return {end(high_word.low, false), end(high_word.high, true), remark};
}

WordRange half_of(const ScalarRange& wide, int which) {
  const auto word = [&](Scalar bits) {
    return WordRange{static_cast<Word>(bits >> 32 * which), static_cast<Word>(bits >> 32 * which), wide.remark};
  };
  if (which == 1) return hull(word(wide.low), word(wide.high));
  return wide.is_exact() || (wide.low | wide.high) << 1 == 0 ? word(wide.low) : WordRange::anything(wide.remark);
}

ScalarResult bound_scalar(Operation operation, std::span<const ScalarRange> operands, Chooser& chooser) {
  const OperationRecord& record = record_of(operation);
  const ScalarRange &a = operands[0], &b = operands[std::min<std::size_t>(1, operands.size() - 1)];
  const bool all_exact = a.is_exact() && b.is_exact();
  if (record.undefined == Undefined::encodes_nan && all_exact) {
    if (const std::string_view reason = outside_domain(operation, a.low, b.low); !reason.empty())
      return {ScalarRange::anything(is_double(record.result), 0), Caveat::undefined, reason};
  }
  if (const std::optional<ScalarRange> moved = without_arithmetic(operation, a, b)) return {*moved};
  const Remark remark = gravest_of(operands);
  if (is_grave(remark)) return {ScalarRange::anything(is_double(record.result), remark)};
  if (const ScalarResult outside = outside_of_domain(operation, operands); !outside.reason.empty()) return outside;

  ScalarRange value;
  if (all_exact && !is_real(record.operands[0]) && !is_real(record.result)) {
    value.low = value.high = evaluate(operation, a.low, b.low);
  } else {
    const Interval values =
        range_of(operation, operands, a.as(record.operands[0]), b.as(record.operands[operands.size() > 1]));
    if (values.is_anything() && is_real(record.result)) return explain_anything(operation, operands);
    value = chosen_among(values, operation, chooser);
  }
  value.remark = remark;
  return {value};
}

ScalarResult explain_anything(Operation operation, std::span<const ScalarRange> operands) {
  if (const ScalarResult outside = outside_of_domain(operation, operands); !outside.reason.empty()) return outside;
  const OperationRecord& record = record_of(operation);
  std::string_view reason = "the result may be a NaN or an infinity";
  if (record.accuracy == Accuracy::quotient) reason = "the divisor may be 0, or too small or too large for any bound";
  if (record.accuracy == Accuracy::trigonometric) reason = "the angle may be too large for any bound";
  if (operation == Operation::tan) reason = "the angle may be at a pole, or too large for any bound";
  return {ScalarRange::anything(is_double(record.result), 0), Caveat::unbounded, reason};
}

void narrow_operands(Operation operation, Word result, std::span<ScalarRange> operands) {
  constexpr float infinity = std::numeric_limits<float>::infinity();
  const auto order = [&](ScalarRange& lesser, ScalarRange& greater, bool strictly) {
    const float high = float_of(greater.word().high), low = float_of(lesser.word().low);
    if (high != high || low != low) return;
    narrow(lesser, -infinity, strictly ? std::nextafter(high, -infinity) : high);
    narrow(greater, strictly ? std::nextafter(low, infinity) : low, infinity);
  };
  ScalarRange &a = operands.front(), &b = operands.back();
  const bool holds = result != 0;
  if (operation == Operation::floor_float) {
    narrow(a, float_of(result), std::nextafter(float_of(result) + 1, -infinity));
  } else if (operation == Operation::less_float || operation == Operation::less_equal_float) {
    order(holds ? a : b, holds ? b : a, holds == (operation == Operation::less_float));
  } else if (operation == (holds ? Operation::equal_float : Operation::not_equal_float)) {
    order(a, b, false);
    order(b, a, false);
  }
}

}  // namespace ranged

WordRange updated(WordRange old, const AtomicUpdate& update) {
  using interp::ir::Atomic;
  if (update.operation == Atomic::exchange) return update.data;
  if (update.operation == Atomic::compare_swap) {
    const bool may_match = old.contains(update.compare.low) || update.compare.contains(old.low);
    WordRange value = !may_match                                    ? old
                      : old.is_exact() && update.compare.is_exact() ? update.data
                                                                    : hull(old, update.data);
    value.remark = std::max({value.remark, old.remark, update.compare.remark});
    return value;
  }
  constexpr std::array operations = {Operation::add_word, Operation::min_int,  Operation::min_uint,
                                     Operation::max_int,  Operation::max_uint, Operation::and_word,
                                     Operation::or_word,  Operation::xor_word};
  struct : ranged::Chooser {
    int choose(int) override { return all; }
  } none;
  const std::array<ranged::ScalarRange, 2> operands = {old, update.data};
  return bound_scalar(operations[static_cast<std::size_t>(update.operation)], operands, none).value.word();
}

}  // namespace refgl::conformance
