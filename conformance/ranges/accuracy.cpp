#include "conformance/ranges/accuracy.hpp"

#include <numbers>

#include "base/numeric.hpp"

namespace refgl::conformance {
namespace {

constexpr double pi = std::numbers::pi;
constexpr Interval one = Interval::at(1);
constexpr Interval one_half = Interval::at(0.5);

/// The floats that enclose the interval.
Interval enclosing_floats(Interval a) { return single_format.rounded(a); }

/// Holds the true value at these floats, which is within half a unit of the correctly rounded one.
Interval true_value(Operation operation, double a, double b = 0) {
  const Scalar bits = evaluate(operation, bits_of(static_cast<float>(a)), bits_of(static_cast<float>(b)));
  const Interval value = Interval::at(float_of(static_cast<Word>(bits)));
  return std::isinf(value.low) ? value : single_format.within_ulps(value, 0.5);
}

/// For a function that only rises or only falls.
Interval between_ends(Operation operation, Interval a) {
  const Interval ends = enclosing_floats(a);
  return hull(true_value(operation, ends.low), true_value(operation, ends.high));
}

Interval absolute_error(double error) { return {-error, error}; }
Interval add(Interval a, Interval b) { return single_format.rounded(a + b); }
Interval multiply(Interval a, Interval b) { return single_format.rounded(a * b); }
Interval range(Operation operation, Interval a, Interval b = {}) {
  return undefined_reason(operation, a, b).empty() && !a.is_anything() && !b.is_anything()
             ? approximate_range(operation, a, b)
             : Interval::anything();
}

Interval quotient_range(const OperationRecord& record, Interval a, Interval b) {
  const RealFormat format = format_of(record.result);
  if (b.least_magnitude() < std::ldexp(1, format.least_exponent) ||
      b.greatest_magnitude() > std::ldexp(1, -format.least_exponent)) {
    return Interval::anything();
  }
  return format.within_ulps(a / b, record.ulps);
}

Interval exponential_range(Operation operation, Interval a) {
  const Interval bounded = {std::clamp(a.low, -200.0, 200.0), std::clamp(a.high, -200.0, 200.0)};
  return single_format.within_ulps(between_ends(operation, a),
                                   record_of(operation).ulps + 2 * bounded.greatest_magnitude());
}

Interval logarithm_range(Operation operation, Interval a) {
  const Interval value = between_ends(operation, a);
  const Interval relative = single_format.within_ulps(value, record_of(operation).ulps);
  return a.high < 0.5 || a.low > 2 ? relative : hull(relative, value + absolute_error(0x1p-21));
}

Interval wave_range(Operation operation, Interval a) {
  if (a.greatest_magnitude() > pi) return Interval::anything();
  Interval value = between_ends(operation, a);
  const bool is_sine = operation == Operation::sin;
  if (enclosing_floats(a).contains(is_sine ? pi / 2 : 0)) value.high = 1;
  if (is_sine && enclosing_floats(a).contains(-pi / 2)) value.low = -1;
  return value + absolute_error(0x1p-11);
}

/// `upward` says that a zero in y is known to be positive.
Interval angle_range(Interval y, Interval x, bool upward = false) {
  if (y.is_anything() || (y.contains(0) && x.contains(0))) return Interval::anything();
  y = enclosing_floats(y);
  x = enclosing_floats(x);
  if (upward) y = {std::max(0.0, y.low), std::max(0.0, y.high)};
  Interval value = true_value(Operation::atan2, y.low, x.low);
  for (const double height : {y.low, y.high}) {
    for (const double base : {x.low, x.high}) value = hull(value, true_value(Operation::atan2, height, base));
  }
  if (y.contains(0) && x.low < 0 && !upward) value = widened({-pi, pi});
  return single_format.within_ulps(value, record_of(Operation::atan2).ulps);
}

Interval square_root_range(bool is_double, Interval a) {
  if (a.high == 0 || a.low == Interval::infinity) return a;
  const auto root = [&](double value) {
    return range(
        is_double ? Operation::divide_double : Operation::divide_float, one,
        range(is_double ? Operation::inverse_sqrt_double : Operation::inverse_sqrt_float, Interval::at(value)));
  };
  // The ends get more room, for a value inside the interval whose error is counted in larger units.
  const Interval ends =
      hull(a.low == 0 ? Interval{} : root(a.low), a.high == Interval::infinity ? Interval::at(a.high) : root(a.high));
  if (a.is_point()) return ends;
  const Interval padded = (is_double ? double_format : single_format).within_ulps(ends, 4);
  return {std::max(0.0, padded.low), padded.high};
}

Interval power_range(Interval x, Interval y) {
  if (x.high == 0) return {};
  return range(Operation::exp2, multiply(y, logarithm_range(Operation::log2, x)));
}

Interval inherited_range(Operation operation, Interval a, Interval b) {
  const auto root = [](Interval value) { return range(Operation::sqrt_float, value); };
  switch (operation) {
    case Operation::sqrt_float: return square_root_range(false, a);
    case Operation::sqrt_double: return square_root_range(true, a);
    case Operation::pow: return power_range(a, b);
    case Operation::tan: return range(Operation::divide_float, range(Operation::sin, a), range(Operation::cos, a));
    case Operation::asin: return angle_range(a, root(add(one, -multiply(a, a))));
    case Operation::acos: return angle_range(root(add(one, -multiply(a, a))), a, true);
    case Operation::sinh: return multiply(add(range(Operation::exp, a), -range(Operation::exp, -a)), one_half);
    case Operation::cosh: return multiply(add(range(Operation::exp, a), range(Operation::exp, -a)), one_half);
    case Operation::tanh: return range(Operation::divide_float, range(Operation::sinh, a), range(Operation::cosh, a));
    case Operation::asinh: return range(Operation::log, add(a, root(add(multiply(a, a), one))));
    case Operation::acosh: return range(Operation::log, add(a, root(add(multiply(a, a), -one))));
    default:
      return multiply(range(Operation::log, range(Operation::divide_float, add(one, a), add(one, -a))), one_half);
  }
}

std::string_view reason_if(bool holds, std::string_view reason) { return holds ? reason : std::string_view(); }

}  // namespace

RealFormat format_of(OperandKind kind) { return kind == OperandKind::float64 ? double_format : single_format; }

Interval approximate_range(Operation operation, Interval a, Interval b) {
  const OperationRecord& record = record_of(operation);
  switch (record.accuracy) {
    case Accuracy::either_tie: {
      const auto lowest = [](double value) { return std::floor(value) + (value - std::floor(value) > 0.5 ? 1 : 0); };
      return {lowest(a.low), -lowest(-a.high)};
    }
    case Accuracy::quotient: return quotient_range(record, a, b);
    case Accuracy::ulps:
      return format_of(record.result).within_ulps(one / widened({std::sqrt(a.low), std::sqrt(a.high)}), record.ulps);
    case Accuracy::exponential: return exponential_range(operation, a);
    case Accuracy::logarithmic: return logarithm_range(operation, a);
    case Accuracy::trigonometric: return wave_range(operation, a);
    case Accuracy::conventional_ulps: return angle_range(a, operation == Operation::atan ? one : b);
    default: return inherited_range(operation, a, b);
  }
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
