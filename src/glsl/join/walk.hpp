// Visits the expressions of a statement.
#pragma once

#include "glsl/tree.hpp"

namespace refgl::glsl {

/// Calls `visit` with the root of each expression in a Statement or a const Statement, at any depth.
template <typename AnyStatement, typename Visit>
void for_each_root(AnyStatement& statement, const Visit& visit) {
  for (auto& expression : statement.expressions) visit(expression);
  for (auto& child : statement.children) for_each_root(child, visit);
}

}  // namespace refgl::glsl
