// The operators (GLSL 4.60 §5.9, §5.10) and the constructors (§5.4).
#include "glsl/builtins/term.hpp"

namespace refgl::glsl {
namespace {

Term unary_operator(Operator op, Term a) { return op == Operator::negate ? -a : ~a; }

Term binary_operator(Operator op, Term a, Term b) {
  switch (op) {
    case Operator::add: return a + b;
    case Operator::subtract: return a - b;
    case Operator::multiply: return a * b;
    case Operator::divide: return a / b;
    case Operator::remainder: return a % b;
    case Operator::shift_left: return a << b;
    case Operator::shift_right: return a >> b;
    case Operator::bit_and:
    case Operator::logical_and: return a & b;
    case Operator::bit_or:
    case Operator::logical_or: return a | b;
    case Operator::bit_xor:
    case Operator::logical_xor: return a ^ b;
    case Operator::less: return less(a, b);
    case Operator::greater: return less(b, a);
    case Operator::less_equal: return less_equal(a, b);
    case Operator::greater_equal: return less_equal(b, a);
    case Operator::equal: return equal(a, b);
    default: return not_equal(a, b);
  }
}

/// A vector on the left is one row, and one on the right is one column.
Terms linear_product(const Terms& left, const Terms& right, std::size_t inner) {
  const std::size_t rows = left.size() / inner;
  Terms product;
  for (std::size_t column = 0; column < right.size() / inner; ++column) {
    for (std::size_t row = 0; row < rows; ++row) {
      Term sum = left[row] * right[column * inner];
      for (std::size_t k = 1; k < inner; ++k) sum = sum + left[k * rows + row] * right[column * inner + k];
      product.push_back(sum);
    }
  }
  return product;
}

bool is_linear_product(Operator op, const Type& left, const Type& right) {
  return op == Operator::multiply && !left.is_scalar() && !right.is_scalar() && (left.is_matrix() || right.is_matrix());
}

/// From one scalar, which fills the diagonal, or from another matrix, which the identity extends.
Terms matrix_from(ScalarBuilder& builder, const Type& result, const Components& source) {
  const ScalarKind kind = result.scalar_kind();
  const Terms given = terms_of(builder, source);
  const Term diagonal = source.type.is_scalar() ? given[0].converted(kind) : Term::constant(builder, kind, 1);
  Terms terms;
  for (int column = 0; column < result.columns(); ++column) {
    for (int row = 0; row < result.rows(); ++row) {
      if (source.type.is_matrix() && column < source.type.columns() && row < source.type.rows()) {
        terms.push_back(given[column * source.type.rows() + row].converted(kind));
      } else {
        terms.push_back(row == column ? diagonal : diagonal.like(0));
      }
    }
  }
  return terms;
}

}  // namespace

Components expand_operator(ScalarBuilder& builder, Operator op, const Type& result,
                           std::span<const Components> operands) {
  const Terms left = terms_of(builder, operands[0]);
  Terms terms;
  if (operands.size() == 1) {
    for (const Term& term : left) terms.push_back(unary_operator(op, term));
    return components_of(result, terms);
  }
  const Terms right = terms_of(builder, operands[1]);
  if (is_linear_product(op, operands[0].type, operands[1].type)) {
    return components_of(result, linear_product(left, right, operands[1].type.rows()));
  }
  for (std::size_t i = 0; i < std::max(left.size(), right.size()); ++i) {
    terms.push_back(binary_operator(op, broadcast(left, i), broadcast(right, i)));
  }
  if (op == Operator::equal) return components_of(result, {reduce(terms, operator&)});
  if (op == Operator::not_equal) return components_of(result, {reduce(terms, operator|)});
  return components_of(result, terms);
}

Components expand_constructor(ScalarBuilder& builder, const Type& result, std::span<const Components> arguments) {
  if (!result.is_numeric()) {
    Components value{result, {}};
    for (const Components& part : arguments)
      value.scalars.insert(value.scalars.end(), part.scalars.begin(), part.scalars.end());
    return value;
  }
  if (result.is_matrix() && arguments.size() == 1 && !arguments[0].type.is_vector()) {
    return components_of(result, matrix_from(builder, result, arguments[0]));
  }
  const auto count = static_cast<std::size_t>(result.component_count());
  Terms terms;
  for (const Components& argument : arguments) {
    for (const Term& term : terms_of(builder, argument)) {
      if (terms.size() < count) terms.push_back(term.converted(result.scalar_kind()));
    }
  }
  terms.resize(count, Term(terms.at(0)));
  return components_of(result, terms);
}

}  // namespace refgl::glsl
