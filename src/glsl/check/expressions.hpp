// Checks of expressions (GLSL 4.60 §5), by the file that holds them. An expression that is wrong is reported once and
// has the error type. One is of the kind `constant` exactly if this version calls it a constant expression.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "glsl/check/context.hpp"

namespace refgl::glsl::check {

inline bool is_constant(const Expression& expression) {
  return expression.kind == Expression::Kind::constant && !expression.type.is_error();
}

// expressions.cpp

/// An expression that may yet be read, written or selected from.
Expression check_expression(Context& context, const syntax::Expression& source);
/// An expression whose value is read.
Expression check_value(Context& context, const syntax::Expression& source);
/// A scalar bool. `what` names its role, as in "the condition of `if`".
Expression check_condition(Context& context, const syntax::Expression& source, std::string_view what);
/// The value of a constant integral expression (§4.3.3).
std::optional<std::int64_t> constant_integer(Context& context, const syntax::Expression& source, std::string_view what);
std::int64_t integer_value(const Expression& constant);
Expression make_constant(Type type, Constant value, SourceLocation where);
/// The precision is the highest of the operands' (§4.7.3).
Expression make_expression(Expression::Kind kind, Type type, SourceLocation where, std::vector<Expression> operands);
/// Replaces the expression by its value if its operands are constant.
Expression folded(Expression expression);

/// A vector of expressions that are moved, where a braced list would copy them.
template <typename... Expressions>
std::vector<Expression> operands_of(Expressions&&... expressions) {
  std::vector<Expression> operands;
  operands.reserve(sizeof...(expressions));
  (operands.push_back(std::forward<Expressions>(expressions)), ...);
  return operands;
}

// selections.cpp

Expression check_name(Context& context, std::string_view name, SourceLocation where);
Expression check_member(Context& context, const syntax::Expression& source);
Expression check_method(Context& context, const syntax::Expression& source);
Expression check_index(Context& context, const syntax::Expression& source);
Expression select_element(Context& context, Expression base, Expression position, SourceLocation where);

// access.cpp

/// The variable that a chain of selections starts from.
struct Root {
  Variable* global = nullptr;
  Local* local = nullptr;
  int member = -1;                          ///< The first member selected from it.
  const Expression* first_index = nullptr;  ///< Set if the first selection is an element.

  /// Those of the selected member if the variable is a block. The chain must start from a variable.
  const Qualifiers& qualifiers() const;
  const std::string& name() const;
};
Root root_of(Context& context, const Expression& expression);

void record_use(Context& context, const Expression& expression);
/// Each records the use and reports one that is not allowed.
bool check_read(Context& context, const Expression& expression);
bool check_write(Context& context, const Expression& expression, const syntax::Expression& source);
/// Reports a type that assignment, comparison and ?: cannot take as a whole (§5.7).
bool check_whole_operand(Context& context, const Type& type, std::string_view operation, SourceLocation where);

// operators.cpp

Expression check_unary(Context& context, const syntax::Expression& source);
Expression check_increment(Context& context, const syntax::Expression& source);
Expression check_binary(Context& context, const syntax::Expression& source);
Expression check_assignment(Context& context, const syntax::Expression& source);
Expression check_conditional(Context& context, const syntax::Expression& source);
Expression check_sequence(Context& context, const syntax::Expression& source);

// constructors.cpp

bool converts(const Context& context, ScalarKind from, ScalarKind to, SourceLocation where);
/// Whether the types are equal or there is an implicit conversion (§4.1.10).
bool converts(const Context& context, const Type& from, const Type& to, SourceLocation where);
/// The expression with components of this kind.
Expression converted(Expression expression, ScalarKind kind);
/// Converts implicitly, or reports that `what` has the wrong type.
Expression convert_to(Context& context, Expression expression, const Type& type, std::string_view what);
Expression check_constructor(Context& context, const Type& type, std::span<const syntax::Expression> arguments,
                             SourceLocation where);
/// The result's type is `type` with any missing sizes filled in (§4.1.11).
Expression check_initializer(Context& context, const Type& type, const syntax::Expression& source);
/// Counts a constant against max_constant_components.
bool admit_constant(Context& context, const Type& type, SourceLocation where);

// calls.cpp

Expression check_call(Context& context, const syntax::Expression& source);

/// The arguments of a call, neither read nor written yet.
struct Arguments {
  std::span<const syntax::Expression> sources;
  std::vector<Expression> values;
};

struct Parameter {
  Type type;
  Direction direction;
};
using Signature = std::vector<Parameter>;

bool is_viable(const Context& context, const Signature& signature, const Arguments& arguments, SourceLocation where);
/// The index of the signature that the arguments choose (§6.1), or none, which is reported.
std::optional<std::size_t> resolve_overload(Context& context, std::string_view name,
                                            std::span<const Signature> candidates, const Arguments& arguments,
                                            SourceLocation where);
/// Reads, converts or writes one argument, as its parameter demands.
bool pass_argument(Context& context, Arguments& arguments, std::size_t index, const Parameter& parameter);

// builtin_calls.cpp

/// Whether the shader sees a built-in function of this name, or one with these very parameters.
bool has_builtin_function(const Context& context, std::string_view name, SourceLocation where);
bool redefines_builtin(const Context& context, const Function& function);
Expression check_builtin_call(Context& context, std::string_view name, Arguments arguments, SourceLocation where);

}  // namespace refgl::glsl::check
