// Makes the nodes of a checked tree. Each function refuses operands that the node cannot have.
#pragma once

#include <string_view>
#include <utility>
#include <vector>

#include "glsl/tree.hpp"

namespace refgl::spirv {

using glsl::Expression;
using glsl::Operator;
using glsl::Statement;
using Expressions = std::vector<Expression>;

bool is_integer(const Type& type);

/// Whether the two have the same components in the same places; integers may differ in signedness.
bool same_shape(const Type& a, const Type& b);

Expression constant(const Type& type, Constant value);
Expression int_constant(std::int32_t value);
Expression real_constant(ScalarKind kind, float value);
Expression zero(const Type& type);

/// From members, elements, columns or components.
Expression composite(const Type& type, Expressions parts);

/// Converts each component of a scalar or vector.
Expression converted(Expression value, ScalarKind kind);

/// The same bits, as a type of the same shape.
Expression conformed(Expression value, const Type& type);

/// A member, element, column or component.
Expression part(Expression whole, std::uint32_t index);
Expression element(Expression whole, Expression index);

/// The first components of a scalar or vector, with zeros after them if it has too few.
Expression resized(const Expression& value, int size);

/// Component by component, of operands of one type; a comparison gives as many bools.
Expression unary(Operator op, Expression operand);
Expression binary(Operator op, Expression left, Expression right);

/// GLSL's `*` of floating-point operands that differ in shape, or of matrices.
Expression product(Expression left, Expression right);
Expression selected(Expression condition, Expression yes, Expression no);
Expression assignment(Expression target, Expression value);

/// A call of the GLSL function. Integers change signedness to suit an overload, the first argument last of all.
Expression builtin(std::string_view name, Expressions arguments);

/// The value of a tree whose leaves are all constants.
Expression folded(Expression tree);

}  // namespace refgl::spirv
