// A GLSL expression's exact value, and the values that a conforming driver may give it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/diagnostic.hpp"
#include "conformance/ranges/range_builder.hpp"

namespace refgl::conformance {

struct RangedComponent {
  std::string selector;  ///< Such as ".x" or "[1].color.y"; empty for a scalar.
  ScalarKind kind;
  RangedScalar scalar;
};

struct RangedValue {
  std::string name;  ///< Of a variable that an `out` argument wrote; empty for the expression.
  Type type;
  std::vector<RangedComponent> components;
};

/// The text is an expression of GLSL 4.60, which declarations of variables may precede. Gives the expression's value
/// unless it is void, then the variables that it wrote; none if it does not compile. Throws InputError if it needs
/// more than operators, constructors and pure built-in functions.
std::optional<std::vector<RangedValue>> evaluate_expression(const std::string& text, Diagnostics& diagnostics);

}  // namespace refgl::conformance
