// The one definition of each operator, constructor and pure built-in function, as primitive operations on scalars.
// Constant folding evaluates the operations and lowering emits them, so both give the same bits.
#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "base/operation.hpp"
#include "glsl/tree.hpp"

namespace refgl::glsl {

/// A handle to one scalar, which only the builder that made it can read.
enum class ScalarId : std::uint32_t {};

/// What a driver may do differently inside a built-in function, for a builder that tracks every permitted result.
class DriverFreedom {
 public:
  virtual ~DriverFreedom() = default;
  /// A driver may compute either; refgl computes `ours`.
  virtual ScalarId either(ScalarId ours, ScalarId other) = 0;
  /// `value`, but that it is undefined where the bool `condition` holds.
  virtual ScalarId undefined_if(ScalarId value, ScalarId condition, std::string_view reason) = 0;
  /// `value`, whose precision the specification leaves open although it has a formula.
  virtual ScalarId by_convention(ScalarId value) = 0;
};

class ScalarBuilder {
 public:
  virtual ~ScalarBuilder() = default;
  virtual DriverFreedom* freedom() { return nullptr; }
  virtual ScalarId constant(ScalarKind kind, Scalar bits) = 0;
  virtual ScalarId apply(Operation operation, std::span<const ScalarId> operands) = 0;
};

/// A value of any type, as flattened components.
struct Components {
  Type type;
  std::vector<ScalarId> scalars;
};

/// && and || see both operands here; the caller short-circuits.
Components expand_operator(ScalarBuilder& builder, Operator op, const Type& result,
                           std::span<const Components> operands);
Components expand_constructor(ScalarBuilder& builder, const Type& result, std::span<const Components> arguments);

/// Whether the function's results depend on its arguments alone: no texture, memory, derivative or other invocation.
bool is_pure(BuiltinFunction function);

/// For a pure function. An `out` argument comes with its type and no scalars, and is filled in.
Components expand_builtin(ScalarBuilder& builder, BuiltinFunction function, const Type& result,
                          std::span<Components> arguments);

/// Whichever of the three above is for the kind of this expression.
Components expand_computation(ScalarBuilder& builder, const Expression& expression, std::span<Components> operands);

/// The value of an operation, construct, member, element, swizzle, conditional or pure builtin_call whose operands are
/// all constants; none for any other expression.
std::optional<Constant> fold(const Expression& expression);

/// Whether a constant's derivation has more in it than literals, signs and constructors.
bool is_computed(const Expression& constant);

}  // namespace refgl::glsl
