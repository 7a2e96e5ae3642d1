#include "base/operation_domain.hpp"

#include <bit>
#include <cmath>

#include "base/operations.hpp"

namespace refgl {
namespace {

double number_of_kind(OperandKind kind, Scalar bits) {
  switch (kind) {
    case OperandKind::float64: return std::bit_cast<double>(bits);
    case OperandKind::float32: return std::bit_cast<float>(static_cast<Word>(bits));
    case OperandKind::int32: return static_cast<std::int32_t>(bits);
    default: return static_cast<Word>(bits);
  }
}

std::string_view reason_if(bool outside, std::string_view reason) { return outside ? reason : std::string_view(); }

}  // namespace

double operand_value(Operation operation, int operand, Scalar bits) {
  return number_of_kind(record_of(operation).operands[operand], bits);
}

std::string_view outside_domain(Operation operation, Scalar a, Scalar b) {
  const OperationRecord& record = record_of(operation);
  const double x = operand_value(operation, 0, a), y = operand_value(operation, 1, b);
  const auto result = [&] { return number_of_kind(record.result, evaluate(operation, a, b)); };
  switch (record.undefined) {
    case Undefined::never: return {};
    case Undefined::negative: return reason_if(x < 0, "the argument is negative");
    case Undefined::not_positive: return reason_if(x <= 0, "the argument is not above 0");
    case Undefined::above_one: return reason_if(std::abs(x) > 1, "the argument is outside [-1, 1]");
    case Undefined::below_one: return reason_if(x < 1, "the argument is below 1");
    case Undefined::not_below_one: return reason_if(std::abs(x) >= 1, "the argument is outside (-1, 1)");
    case Undefined::both_zero: return reason_if(x == 0 && y == 0, "both arguments are 0");
    case Undefined::bad_power:
      return x < 0 ? "the base is negative"
                   : reason_if(x == 0 && y <= 0, "the base is 0 and the exponent is not above 0");
    case Undefined::not_finite: return reason_if(!std::isfinite(x), "the argument is not finite");
    case Undefined::scale_overflows:
      return reason_if(
          y > (record.result == OperandKind::float64 ? 1024 : 128) || (std::isfinite(x) && std::isinf(result())),
          "the exponent or the result is too large");
    case Undefined::long_shift: return reason_if(y > 31, "the count is outside [0, 31]");
    case Undefined::bad_quotient:
      return y == 0 ? "the divisor is 0" : reason_if(x == -0x1p31 && y == -1, "the quotient overflows");
    case Undefined::bad_remainder:
      return y == 0 ? "the divisor is 0" : reason_if(x < 0 || y < 0, "an operand is negative");
    case Undefined::out_of_range: {
      const bool fits = record.result == OperandKind::uint32 ? x >= 0 && x < 0x1p32 : x > -0x1p31 - 1 && x < 0x1p31;
      return reason_if(!fits, "the integer type cannot hold the value");
    }
    case Undefined::encodes_nan: return reason_if(std::isnan(result()), "the bits are those of a NaN");
  }
  return {};
}

}  // namespace refgl
