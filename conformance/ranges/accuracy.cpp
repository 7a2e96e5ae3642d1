#include "conformance/ranges/accuracy.hpp"

#include "conformance/ranges/lane_bounds.hpp"
#include "conformance/ranges/word_range.hpp"

namespace refgl::conformance {
namespace {

constexpr Interval one = Interval::at(1);

/// One lane of the arrays that shaders use, so that a bound has one definition.
Interval float_range(Operation operation, Interval a, Interval b) {
  alignas(lane_alignment) std::array<Word, lane_group> ends[6];
  const WordRange first = WordRange::enclosing(a), second = WordRange::enclosing(b);
  for (int i = 0; const Word end : {first.low, first.high, second.low, second.high}) ends[i++].fill(end);
  const ranged::Ends operands[] = {{ends[0].data(), ends[1].data()}, {ends[2].data(), ends[3].data()}};
  ranged::lane_bounds(Isa::portable)
      .apply({Isa::portable, operation, Precision::high, lane_group, operands, ends[4].data(), ends[5].data()});
  return WordRange{ends[4][0], ends[5][0]}.interval() + Interval{};
}

Interval double_quotient(Interval a, Interval b) {
  const double least_normal = std::ldexp(1, double_format.least_exponent);
  if (b.least_magnitude() < least_normal || b.greatest_magnitude() > 1 / least_normal) return Interval::anything();
  return double_format.within_ulps(a / b, record_of(Operation::divide_double).ulps);
}

Interval double_inverse_root(Interval a) {
  return double_format.within_ulps(one / widened({std::sqrt(a.low), std::sqrt(a.high)}),
                                   record_of(Operation::inverse_sqrt_double).ulps);
}

Interval double_root(Interval a) {
  const auto root = [](double value) {
    return value == 0 || std::isinf(value) ? Interval::at(value)
                                           : double_quotient(one, double_inverse_root(Interval::at(value)));
  };
  const Interval ends = hull(root(a.low), root(a.high));
  if (a.is_point() || a.high == 0) return ends;
  // The ends get more room, for a value inside the interval whose error is counted in larger units.
  const Interval padded = double_format.within_ulps(ends, 4);
  return {std::max(0.0, padded.low), padded.high};
}

std::string_view reason_if(bool holds, std::string_view reason) { return holds ? reason : std::string_view(); }

}  // namespace

RealFormat format_of(OperandKind kind) { return kind == OperandKind::float64 ? double_format : single_format; }

Interval approximate_range(Operation operation, Interval a, Interval b) {
  if (record_of(operation).accuracy == Accuracy::either_tie) {
    const auto lowest = [](double value) { return std::floor(value) + (value - std::floor(value) > 0.5 ? 1 : 0); };
    return {lowest(a.low), -lowest(-a.high)};
  }
  switch (operation) {
    case Operation::divide_double: return double_quotient(a, b);
    case Operation::inverse_sqrt_double: return double_inverse_root(a);
    case Operation::sqrt_double: return double_root(a);
    default: return float_range(operation, a, b);
  }
}

std::string plain_name(Operation operation) {
  const std::string_view name = record_of(operation).name;
  std::string words(name.find("_to_") == std::string_view::npos ? name.substr(0, name.rfind('_')) : name);
  std::replace(words.begin(), words.end(), '_', ' ');
  return words;
}

bool is_conventional(Operation operation) {
  const Accuracy accuracy = record_of(operation).accuracy;
  if (accuracy != Accuracy::inherited)
    return accuracy == Accuracy::trigonometric || accuracy == Accuracy::conventional_ulps;
  return operation != Operation::sqrt_float && operation != Operation::sqrt_double && operation != Operation::pow;
}

std::string_view undefined_reason(Operation operation, Interval a, Interval b) {
  const OperationRecord& record = record_of(operation);
  const RealFormat format = format_of(record.result);
  switch (record.undefined) {
    case Undefined::never:
    case Undefined::encodes_nan: return {};  // The caller sees the NaN.
    case Undefined::negative: return reason_if(a.low < 0, "the argument is negative");
    case Undefined::not_positive: return reason_if(a.low <= 0, "the argument is not above 0");
    case Undefined::above_one: return reason_if(a.greatest_magnitude() > 1, "the argument is outside [-1, 1]");
    case Undefined::below_one: return reason_if(a.low < 1, "the argument is below 1");
    case Undefined::not_below_one: return reason_if(a.greatest_magnitude() >= 1, "the argument is outside (-1, 1)");
    case Undefined::both_zero: return reason_if(a.contains(0) && b.contains(0), "both arguments are 0");
    case Undefined::bad_power:
      return a.low < 0 ? "the base is negative"
                       : reason_if(a.low == 0 && b.low <= 0, "the base is 0 and the exponent is not above 0");
    case Undefined::not_finite:
      return reason_if(a.greatest_magnitude() == Interval::infinity, "the argument is not finite");
    case Undefined::scale_overflows:
      return reason_if(
          b.high > format.greatest_exponent + 1 ||
              (a.greatest_magnitude() != 0 && std::logb(a.greatest_magnitude()) + b.high > format.greatest_exponent),
          "the exponent or the result is too large");
    case Undefined::long_shift: return reason_if(b.high > 31, "the count is outside [0, 31]");
    case Undefined::bad_quotient:
      return b.contains(0) ? "the divisor is 0"
                           : reason_if(a.contains(-0x1p31) && b.contains(-1), "the quotient overflows");
    case Undefined::bad_remainder:
      return b.contains(0) ? "the divisor is 0" : reason_if(a.low < 0 || b.low < 0, "an operand is negative");
    case Undefined::out_of_range:
      return reason_if(record.result == OperandKind::uint32 ? a.low < 0 || a.high >= 0x1p32
                                                            : a.low <= -0x1p31 - 1 || a.high >= 0x1p31,
                       "the integer type cannot hold the value");
  }
  return {};
}

}  // namespace refgl::conformance
