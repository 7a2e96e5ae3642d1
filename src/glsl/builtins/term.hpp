// Lets an expansion be written as its formula: arithmetic on a Term goes to a ScalarBuilder.
#pragma once

#include <initializer_list>
#include <vector>

#include "base/operations.hpp"
#include "glsl/expansion.hpp"

namespace refgl::glsl {

/// One scalar. The operands of an operator have one kind, and a plain number takes the kind of the other operand.
/// C++ leaves open which operand it evaluates first, so the order of the builder's calls may vary, but no value does.
class Term {
 public:
  Term(ScalarBuilder& builder, ScalarKind kind, ScalarId id) : builder_(&builder), kind_(kind), id_(id) {}
  static Term constant(ScalarBuilder& builder, ScalarKind kind, double value);

  ScalarId id() const { return id_; }
  ScalarKind kind() const { return kind_; }
  ScalarBuilder& builder() const { return *builder_; }
  bool is_real() const { return kind_ == ScalarKind::float32 || kind_ == ScalarKind::float64; }

  /// A constant of this one's kind.
  Term like(double value) const { return constant(*builder_, kind_, value); }

  /// The same bits as another of int, uint and bool.
  Term as(ScalarKind kind) const { return {*builder_, kind, id_}; }

  /// GLSL 4.60 §5.4.1.
  Term converted(ScalarKind kind) const;

  /// With this as the first operand. A result that is any word has this one's kind.
  Term apply(Operation operation, std::initializer_list<Term> others = {}) const;

  /// The one of the operations that is for this kind. A bool counts as a uint.
  Operation pick(Operation for_float, Operation for_double) const;
  Operation pick(Operation for_float, Operation for_double, Operation for_int, Operation for_uint) const;

 private:
  ScalarBuilder* builder_;
  ScalarKind kind_;
  ScalarId id_;
};

Term operator-(Term a);
Term operator+(Term a, Term b);
Term operator-(Term a, Term b);
Term operator*(Term a, Term b);
Term operator/(Term a, Term b);
Term operator%(Term a, Term b);
Term operator~(Term a);
Term operator&(Term a, Term b);
Term operator|(Term a, Term b);
Term operator^(Term a, Term b);
Term operator<<(Term a, Term count);
Term operator>>(Term a, Term count);
inline Term operator-(double a, Term b) { return b.like(a) - b; }
inline Term operator*(double a, Term b) { return b.like(a) * b; }

Term less(Term a, Term b);
Term less_equal(Term a, Term b);
Term equal(Term a, Term b);
Term not_equal(Term a, Term b);
Term select(Term condition, Term yes, Term no);
Term min(Term a, Term b);
Term max(Term a, Term b);
Term abs(Term a);
Term floor(Term a);
Term sqrt(Term a);

using Terms = std::vector<Term>;

/// Of a value of any type that holds no opaque one.
Terms terms_of(ScalarBuilder& builder, const Components& value);
Components components_of(const Type& type, const Terms& terms);

/// A scalar stands for each component of a vector.
inline Term broadcast(const Terms& terms, std::size_t index) { return terms[terms.size() == 1 ? 0 : index]; }

/// Combines from the left: ((t0, t1), t2) and so on.
Term reduce(const Terms& terms, Term (*combine)(Term, Term));

/// Each product and each sum rounds, and the sums go from the left.
Term dot(const Terms& a, const Terms& b);

}  // namespace refgl::glsl
