// Arithmetic, conversions, comparisons and composites (SPIR-V 1.0 §3.32.11 to §3.32.16), and GLSL.std.450.
#include "spirv/operations.hpp"

#include <spirv/unified1/GLSL.std.450.h>

namespace refgl::spirv {
namespace {

/// How an instruction takes its operands. An integer's type does not say whether it is signed; the opcode does.
enum class Reading : std::uint8_t { integer, as_signed, as_unsigned, real, boolean };
using enum Reading;

Expression read_as(Expression value, Reading reading) {
  const ScalarKind kind = value.type.scalar_kind();
  const bool suits = reading == boolean ? kind == ScalarKind::boolean
                     : reading == real  ? kind == ScalarKind::float32 || kind == ScalarKind::float64
                                        : is_integer(value.type);
  require(value.type.is_numeric() && suits, "an operand has the wrong kind of type");
  if (reading != as_signed && reading != as_unsigned) return value;
  return converted(std::move(value), reading == as_signed ? ScalarKind::int32 : ScalarKind::uint32);
}

struct OperatorRow {
  Op op;
  Reading reading;
  Operator meaning;
  bool negated = false;  ///< An unordered comparison is the opposite of an ordered one.
};

constexpr OperatorRow operator_rows[] = {
    {Op::OpSNegate, as_signed, Operator::negate},
    {Op::OpFNegate, real, Operator::negate},
    {Op::OpIAdd, integer, Operator::add},
    {Op::OpFAdd, real, Operator::add},
    {Op::OpISub, integer, Operator::subtract},
    {Op::OpFSub, real, Operator::subtract},
    {Op::OpIMul, integer, Operator::multiply},
    {Op::OpFMul, real, Operator::multiply},
    {Op::OpUDiv, as_unsigned, Operator::divide},
    {Op::OpSDiv, as_signed, Operator::divide},
    {Op::OpFDiv, real, Operator::divide},
    {Op::OpUMod, as_unsigned, Operator::remainder},
    // These two differ only for a negative operand, where both are undefined (OpenGL 4.6 §C.6).
    {Op::OpSRem, as_signed, Operator::remainder},
    {Op::OpSMod, as_signed, Operator::remainder},
    {Op::OpShiftRightLogical, as_unsigned, Operator::shift_right},
    {Op::OpShiftRightArithmetic, as_signed, Operator::shift_right},
    {Op::OpShiftLeftLogical, integer, Operator::shift_left},
    {Op::OpBitwiseOr, integer, Operator::bit_or},
    {Op::OpBitwiseXor, integer, Operator::bit_xor},
    {Op::OpBitwiseAnd, integer, Operator::bit_and},
    {Op::OpNot, integer, Operator::bit_not},
    {Op::OpLogicalEqual, boolean, Operator::equal},
    {Op::OpLogicalNotEqual, boolean, Operator::not_equal},
    // Both operands have been evaluated, so these do not short-circuit.
    {Op::OpLogicalOr, boolean, Operator::bit_or},
    {Op::OpLogicalAnd, boolean, Operator::bit_and},
    {Op::OpLogicalNot, boolean, Operator::logical_not},
    {Op::OpIEqual, integer, Operator::equal},
    {Op::OpINotEqual, integer, Operator::not_equal},
    {Op::OpUGreaterThan, as_unsigned, Operator::greater},
    {Op::OpSGreaterThan, as_signed, Operator::greater},
    {Op::OpUGreaterThanEqual, as_unsigned, Operator::greater_equal},
    {Op::OpSGreaterThanEqual, as_signed, Operator::greater_equal},
    {Op::OpULessThan, as_unsigned, Operator::less},
    {Op::OpSLessThan, as_signed, Operator::less},
    {Op::OpULessThanEqual, as_unsigned, Operator::less_equal},
    {Op::OpSLessThanEqual, as_signed, Operator::less_equal},
    {Op::OpFOrdEqual, real, Operator::equal},
    {Op::OpFUnordNotEqual, real, Operator::not_equal},
    {Op::OpFOrdLessThan, real, Operator::less},
    {Op::OpFUnordLessThan, real, Operator::greater_equal, true},
    {Op::OpFOrdGreaterThan, real, Operator::greater},
    {Op::OpFUnordGreaterThan, real, Operator::less_equal, true},
    {Op::OpFOrdLessThanEqual, real, Operator::less_equal},
    {Op::OpFUnordLessThanEqual, real, Operator::greater, true},
    {Op::OpFOrdGreaterThanEqual, real, Operator::greater_equal},
    {Op::OpFUnordGreaterThanEqual, real, Operator::less, true},
};

/// `reading` is for the first operand, which decides the overload.
template <typename Code>
struct FunctionRow {
  Code code;
  Reading reading;
  const char* name;
};

constexpr FunctionRow<Op> function_rows[] = {
    {Op::OpFMod, real, "mod"},
    {Op::OpTranspose, real, "transpose"},
    {Op::OpOuterProduct, real, "outerProduct"},
    {Op::OpDot, real, "dot"},
    {Op::OpAny, boolean, "any"},
    {Op::OpAll, boolean, "all"},
    {Op::OpIsNan, real, "isnan"},
    {Op::OpIsInf, real, "isinf"},
    {Op::OpBitFieldInsert, integer, "bitfieldInsert"},
    {Op::OpBitFieldSExtract, as_signed, "bitfieldExtract"},
    {Op::OpBitFieldUExtract, as_unsigned, "bitfieldExtract"},
    {Op::OpBitReverse, integer, "bitfieldReverse"},
    {Op::OpBitCount, integer, "bitCount"},
    {Op::OpDPdx, real, "dFdx"},
    {Op::OpDPdy, real, "dFdy"},
    {Op::OpFwidth, real, "fwidth"},
    {Op::OpDPdxFine, real, "dFdxFine"},
    {Op::OpDPdyFine, real, "dFdyFine"},
    {Op::OpFwidthFine, real, "fwidthFine"},
    {Op::OpDPdxCoarse, real, "dFdxCoarse"},
    {Op::OpDPdyCoarse, real, "dFdyCoarse"},
    {Op::OpFwidthCoarse, real, "fwidthCoarse"},
    {Op::OpSubgroupAllKHR, boolean, "allInvocations"},
    {Op::OpSubgroupAnyKHR, boolean, "anyInvocation"},
    {Op::OpSubgroupAllEqualKHR, boolean, "allInvocationsEqual"},
};

constexpr FunctionRow<GLSLstd450> extended_rows[] = {
    {GLSLstd450Round, real, "round"},
    {GLSLstd450RoundEven, real, "roundEven"},
    {GLSLstd450Trunc, real, "trunc"},
    {GLSLstd450FAbs, real, "abs"},
    {GLSLstd450SAbs, as_signed, "abs"},
    {GLSLstd450FSign, real, "sign"},
    {GLSLstd450SSign, as_signed, "sign"},
    {GLSLstd450Floor, real, "floor"},
    {GLSLstd450Ceil, real, "ceil"},
    {GLSLstd450Fract, real, "fract"},
    {GLSLstd450Radians, real, "radians"},
    {GLSLstd450Degrees, real, "degrees"},
    {GLSLstd450Sin, real, "sin"},
    {GLSLstd450Cos, real, "cos"},
    {GLSLstd450Tan, real, "tan"},
    {GLSLstd450Asin, real, "asin"},
    {GLSLstd450Acos, real, "acos"},
    {GLSLstd450Atan, real, "atan"},
    {GLSLstd450Sinh, real, "sinh"},
    {GLSLstd450Cosh, real, "cosh"},
    {GLSLstd450Tanh, real, "tanh"},
    {GLSLstd450Asinh, real, "asinh"},
    {GLSLstd450Acosh, real, "acosh"},
    {GLSLstd450Atanh, real, "atanh"},
    {GLSLstd450Atan2, real, "atan"},
    {GLSLstd450Pow, real, "pow"},
    {GLSLstd450Exp, real, "exp"},
    {GLSLstd450Log, real, "log"},
    {GLSLstd450Exp2, real, "exp2"},
    {GLSLstd450Log2, real, "log2"},
    {GLSLstd450Sqrt, real, "sqrt"},
    {GLSLstd450InverseSqrt, real, "inversesqrt"},
    {GLSLstd450Determinant, real, "determinant"},
    {GLSLstd450MatrixInverse, real, "inverse"},
    {GLSLstd450FMin, real, "min"},
    {GLSLstd450UMin, as_unsigned, "min"},
    {GLSLstd450SMin, as_signed, "min"},
    {GLSLstd450FMax, real, "max"},
    {GLSLstd450UMax, as_unsigned, "max"},
    {GLSLstd450SMax, as_signed, "max"},
    {GLSLstd450FClamp, real, "clamp"},
    {GLSLstd450UClamp, as_unsigned, "clamp"},
    {GLSLstd450SClamp, as_signed, "clamp"},
    {GLSLstd450FMix, real, "mix"},
    {GLSLstd450Step, real, "step"},
    {GLSLstd450SmoothStep, real, "smoothstep"},
    {GLSLstd450Fma, real, "fma"},
    {GLSLstd450Ldexp, real, "ldexp"},
    {GLSLstd450PackSnorm4x8, real, "packSnorm4x8"},
    {GLSLstd450PackUnorm4x8, real, "packUnorm4x8"},
    {GLSLstd450PackSnorm2x16, real, "packSnorm2x16"},
    {GLSLstd450PackUnorm2x16, real, "packUnorm2x16"},
    {GLSLstd450PackHalf2x16, real, "packHalf2x16"},
    {GLSLstd450PackDouble2x32, integer, "packDouble2x32"},
    {GLSLstd450UnpackSnorm2x16, integer, "unpackSnorm2x16"},
    {GLSLstd450UnpackUnorm2x16, integer, "unpackUnorm2x16"},
    {GLSLstd450UnpackHalf2x16, integer, "unpackHalf2x16"},
    {GLSLstd450UnpackSnorm4x8, integer, "unpackSnorm4x8"},
    {GLSLstd450UnpackUnorm4x8, integer, "unpackUnorm4x8"},
    {GLSLstd450UnpackDouble2x32, real, "unpackDouble2x32"},
    {GLSLstd450Length, real, "length"},
    {GLSLstd450Distance, real, "distance"},
    {GLSLstd450Cross, real, "cross"},
    {GLSLstd450Normalize, real, "normalize"},
    {GLSLstd450FaceForward, real, "faceforward"},
    {GLSLstd450Reflect, real, "reflect"},
    {GLSLstd450Refract, real, "refract"},
    {GLSLstd450FindILsb, integer, "findLSB"},
    {GLSLstd450FindSMsb, as_signed, "findMSB"},
    {GLSLstd450FindUMsb, as_unsigned, "findMSB"},
};

template <typename Code>
Expression call_row(const FunctionRow<Code>& row, Expressions arguments) {
  require(!arguments.empty(), "a function has no operand");
  arguments[0] = read_as(std::move(arguments[0]), row.reading);
  return builtin(row.name, std::move(arguments));
}

Expression apply_row(const OperatorRow& row, const Instruction& operands, const ValueOf& value) {
  Expression left = read_as(value(operands[0]), row.reading);
  if (row.meaning <= Operator::logical_not) return unary(row.meaning, std::move(left));
  Expression result = binary(row.meaning, std::move(left), value(operands[1]));
  return row.negated ? unary(Operator::logical_not, std::move(result)) : result;
}

Expression component(const Expression& value, std::uint32_t index) {
  return value.type.is_scalar() ? value : part(value, index);
}

/// A scalar or vector from `make(i)` for each component.
template <typename Make>
Expression by_component(const Type& type, const Make& make) {
  if (type.is_scalar()) return make(0);
  require(type.is_vector(), "the result is not a scalar or a vector");
  Expressions components;
  for (int i = 0; i < type.rows(); ++i) components.push_back(make(i));
  return composite(type, std::move(components));
}

/// The word at this place in a scalar or vector; of a double, the low one comes first.
Expression word_of(const Expression& value, int index) {
  switch (value.type.scalar_kind()) {
    case ScalarKind::float64: return part(builtin("unpackDouble2x32", {component(value, index / 2)}), index % 2);
    case ScalarKind::float32: return builtin("floatBitsToUint", {component(value, index)});
    default: return read_as(component(value, index), as_unsigned);
  }
}

Expression bitcast(const Expression& value, const Type& result) {
  require(value.type.is_numeric() && value.type.word_count() == result.word_count(), "a bitcast changes the size");
  if (value.type.scalar_kind() == result.scalar_kind() || (is_integer(value.type) && is_integer(result))) return value;
  return by_component(result, [&](int i) {
    if (result.scalar_kind() == ScalarKind::float32) return builtin("uintBitsToFloat", {word_of(value, i)});
    if (result.scalar_kind() != ScalarKind::float64) return word_of(value, i);
    const Type pair = Type::vector(ScalarKind::uint32, 2);
    return builtin("packDouble2x32", {composite(pair, {word_of(value, 2 * i), word_of(value, 2 * i + 1)})});
  });
}

/// A value too small for a normal 16-bit float becomes zero.
Expression quantized(const Expression& value) {
  return by_component(value.type, [&](int i) {
    const Expression x = component(value, i);
    const Expression half = part(builtin("unpackHalf2x16", {builtin("packHalf2x16", {resized(x, 2)})}), 0);
    const Expression least = real_constant(ScalarKind::float32, 0x1p-14F);
    return selected(binary(Operator::less, builtin("abs", {half}), least),
                    product(x, real_constant(ScalarKind::float32, 0)), half);
  });
}

Expression shuffled(const Instruction& operands, const Type& result, const ValueOf& value) {
  constexpr std::uint32_t undefined_component = 0xFFFFFFFF;
  const Expression first = value(operands[0]);
  const Expression second = value(operands[1]);
  return by_component(result, [&](int i) {
    const std::uint32_t index = operands[2 + i];
    if (index == undefined_component) return zero(result.element());
    const auto size = static_cast<std::uint32_t>(first.type.rows());
    return index < size ? part(first, index) : part(second, index - size);
  });
}

Expression ordered_and_unequal(const Expression& a, const Expression& b) {
  return binary(Operator::bit_or, binary(Operator::less, a, b), binary(Operator::greater, a, b));
}

/// `min` or `max`, but that a NaN loses to a number.
Expression avoiding_nan(std::string_view function, const Expression& x, const Expression& y) {
  return selected(builtin("isnan", {x}), y, selected(builtin("isnan", {y}), x, builtin(function, {x, y})));
}

Expressions values_of(const Instruction& operands, const ValueOf& value) {
  Expressions values;
  values.reserve(operands.size());
  for (const Id id : operands.operands) values.push_back(value(id));
  return values;
}

}  // namespace

std::optional<Expression> pure_operation(const Instruction& operands, const Type& result, const ValueOf& value) {
  const auto operand = [&](std::size_t index, Reading reading) { return read_as(value(operands[index]), reading); };
  switch (operands.op) {
    case Op::OpConvertFToU: return converted(operand(0, real), ScalarKind::uint32);
    case Op::OpConvertFToS: return converted(operand(0, real), ScalarKind::int32);
    case Op::OpConvertSToF: return converted(operand(0, as_signed), result.scalar_kind());
    case Op::OpConvertUToF: return converted(operand(0, as_unsigned), result.scalar_kind());
    case Op::OpFConvert: return converted(operand(0, real), result.scalar_kind());
    case Op::OpQuantizeToF16: return quantized(operand(0, real));
    case Op::OpBitcast: return bitcast(value(operands[0]), result);
    case Op::OpVectorExtractDynamic: return element(value(operands[0]), value(operands[1]));
    case Op::OpVectorShuffle: return shuffled(operands, result, value);
    case Op::OpCompositeConstruct: return composite(result, values_of(operands, value));
    case Op::OpCompositeExtract: {
      Expression whole = value(operands[0]);
      for (const std::uint32_t index : operands.after(1).operands) whole = part(std::move(whole), index);
      return whole;
    }
    case Op::OpVectorTimesScalar:
    case Op::OpMatrixTimesScalar:
    case Op::OpVectorTimesMatrix:
    case Op::OpMatrixTimesVector:
    case Op::OpMatrixTimesMatrix: return product(operand(0, real), operand(1, real));
    case Op::OpFRem: {
      const Expression whole = builtin("trunc", {binary(Operator::divide, operand(0, real), operand(1, real))});
      return binary(Operator::subtract, operand(0, real), binary(Operator::multiply, operand(1, real), whole));
    }
    case Op::OpSelect: return selected(operand(0, boolean), value(operands[1]), value(operands[2]));
    case Op::OpFOrdNotEqual: return ordered_and_unequal(operand(0, real), operand(1, real));
    case Op::OpFUnordEqual:
      return unary(Operator::logical_not, ordered_and_unequal(operand(0, real), operand(1, real)));
    default: break;
  }
  for (const OperatorRow& row : operator_rows) {
    if (row.op == operands.op) return apply_row(row, operands, value);
  }
  for (const FunctionRow<Op>& row : function_rows) {
    if (row.code == operands.op) return call_row(row, values_of(operands, value));
  }
  return std::nullopt;
}

Expression extended_operation(std::uint32_t function, Expressions arguments) {
  const auto argument = [&](std::size_t index) -> Expression& {
    require(index < arguments.size(), "a function lacks an operand");
    return arguments[index];
  };
  switch (function) {
    case GLSLstd450NMin: return avoiding_nan("min", argument(0), argument(1));
    case GLSLstd450NMax: return avoiding_nan("max", argument(0), argument(1));
    case GLSLstd450NClamp: return avoiding_nan("min", avoiding_nan("max", argument(0), argument(1)), argument(2));
    case GLSLstd450Refract: argument(2) = converted(argument(2), argument(0).type.scalar_kind()); break;
    default: break;
  }
  for (const FunctionRow<GLSLstd450>& row : extended_rows) {
    if (row.code == function) return call_row(row, std::move(arguments));
  }
  refuse(rule::spirv_feature_offered, "this function of GLSL.std.450");
}

}  // namespace refgl::spirv
