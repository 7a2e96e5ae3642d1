#include "glsl/builtins/term.hpp"

#include <array>

#include "base/numeric.hpp"

namespace refgl::glsl {

using enum Operation;

namespace {

void append_kinds(const Type& type, std::vector<ScalarKind>& kinds) {
  if (type.is_array()) {
    const Type element = type.element();
    for (int i = 0; i < type.length(); ++i) append_kinds(element, kinds);
  } else if (type.is_structure()) {
    for (const Member& member : type.structure().members) append_kinds(member.type, kinds);
  } else {
    kinds.insert(kinds.end(), type.component_count(), type.is_numeric() ? type.scalar_kind() : ScalarKind::int32);
  }
}

}  // namespace

Term Term::constant(ScalarBuilder& builder, ScalarKind kind, double value) {
  Scalar bits = 0;
  switch (kind) {
    case ScalarKind::boolean: bits = value != 0 ? scalar_true : 0; break;
    case ScalarKind::float32: bits = bits_of(static_cast<float>(value)); break;
    case ScalarKind::float64: bits = bits_of(value); break;
    default: bits = static_cast<Word>(static_cast<std::int64_t>(value));
  }
  return {builder, kind, builder.constant(kind, bits)};
}

Term Term::apply(Operation operation, std::initializer_list<Term> others) const {
  std::array<ScalarId, 3> operands = {id_};
  std::size_t count = 1;
  for (const Term& other : others) operands[count++] = other.id_;
  const ScalarId result = builder_->apply(operation, std::span(operands).first(count));
  switch (record_of(operation).result) {
    case OperandKind::boolean: return {*builder_, ScalarKind::boolean, result};
    case OperandKind::int32: return {*builder_, ScalarKind::int32, result};
    case OperandKind::uint32: return {*builder_, ScalarKind::uint32, result};
    case OperandKind::float32: return {*builder_, ScalarKind::float32, result};
    case OperandKind::float64: return {*builder_, ScalarKind::float64, result};
    default: return {*builder_, kind_, result};
  }
}

Operation Term::pick(Operation for_float, Operation for_double) const {
  return kind_ == ScalarKind::float64 ? for_double : for_float;
}

Operation Term::pick(Operation for_float, Operation for_double, Operation for_int, Operation for_uint) const {
  if (is_real()) return pick(for_float, for_double);
  return kind_ == ScalarKind::int32 ? for_int : for_uint;
}

Term Term::converted(ScalarKind kind) const {
  if (kind == kind_) return *this;
  if (kind_ == ScalarKind::boolean) return select(*this, constant(*builder_, kind, 1), constant(*builder_, kind, 0));
  switch (kind) {
    case ScalarKind::boolean: return not_equal(*this, like(0));
    case ScalarKind::int32: return is_real() ? apply(pick(float_to_int, double_to_int)) : as(kind);
    case ScalarKind::uint32: return is_real() ? apply(pick(float_to_uint, double_to_uint)) : as(kind);
    case ScalarKind::float32: return apply(pick(canonicalize_float, double_to_float, int_to_float, uint_to_float));
    default: return apply(pick(float_to_double, canonicalize_double, int_to_double, uint_to_double));
  }
}

Term operator-(Term a) { return a.apply(a.pick(negate_float, negate_double, negate_word, negate_word)); }
Term operator+(Term a, Term b) { return a.apply(a.pick(add_float, add_double, add_word, add_word), {b}); }
Term operator-(Term a, Term b) {
  return a.apply(a.pick(subtract_float, subtract_double, subtract_word, subtract_word), {b});
}
Term operator*(Term a, Term b) {
  return a.apply(a.pick(multiply_float, multiply_double, multiply_word, multiply_word), {b});
}
Term operator/(Term a, Term b) { return a.apply(a.pick(divide_float, divide_double, divide_int, divide_uint), {b}); }
Term operator%(Term a, Term b) { return a.apply(a.kind() == ScalarKind::int32 ? remainder_int : remainder_uint, {b}); }
Term operator~(Term a) { return a.apply(not_word); }
Term operator&(Term a, Term b) { return a.apply(and_word, {b}); }
Term operator|(Term a, Term b) { return a.apply(or_word, {b}); }
Term operator^(Term a, Term b) { return a.apply(xor_word, {b}); }
Term operator<<(Term a, Term count) { return a.apply(shift_left_word, {count}); }
Term operator>>(Term a, Term count) {
  return a.apply(a.kind() == ScalarKind::int32 ? shift_right_int : shift_right_uint, {count});
}

Term less(Term a, Term b) { return a.apply(a.pick(less_float, less_double, less_int, less_uint), {b}); }
Term less_equal(Term a, Term b) {
  return a.apply(a.pick(less_equal_float, less_equal_double, less_equal_int, less_equal_uint), {b});
}
Term equal(Term a, Term b) { return a.apply(a.pick(equal_float, equal_double, equal_word, equal_word), {b}); }
Term not_equal(Term a, Term b) {
  return a.apply(a.pick(not_equal_float, not_equal_double, not_equal_word, not_equal_word), {b});
}

Term select(Term condition, Term yes, Term no) {
  return condition.apply(yes.pick(select_word, select_double), {yes, no}).as(yes.kind());
}

Term min(Term a, Term b) { return a.apply(a.pick(min_float, min_double, min_int, min_uint), {b}); }
Term max(Term a, Term b) { return a.apply(a.pick(max_float, max_double, max_int, max_uint), {b}); }
Term abs(Term a) { return a.apply(a.is_real() ? a.pick(abs_float, abs_double) : abs_int); }
Term floor(Term a) { return a.apply(a.pick(floor_float, floor_double)); }
Term sqrt(Term a) { return a.apply(a.pick(sqrt_float, sqrt_double)); }

Terms terms_of(ScalarBuilder& builder, const Components& value) {
  Terms terms;
  terms.reserve(value.scalars.size());
  if (value.type.is_numeric()) {
    for (const ScalarId id : value.scalars) terms.emplace_back(builder, value.type.scalar_kind(), id);
    return terms;
  }
  std::vector<ScalarKind> kinds;
  append_kinds(value.type, kinds);
  for (std::size_t i = 0; i < value.scalars.size(); ++i) terms.emplace_back(builder, kinds.at(i), value.scalars[i]);
  return terms;
}

Components components_of(const Type& type, const Terms& terms) {
  Components value{type, {}};
  value.scalars.reserve(terms.size());
  for (const Term& term : terms) value.scalars.push_back(term.id());
  return value;
}

Term reduce(const Terms& terms, Term (*combine)(Term, Term)) {
  Term result = terms.at(0);
  for (std::size_t i = 1; i < terms.size(); ++i) result = combine(result, terms[i]);
  return result;
}

Term dot(const Terms& a, const Terms& b) {
  Term sum = a[0] * b[0];
  for (std::size_t i = 1; i < a.size(); ++i) sum = sum + a[i] * b[i];
  return sum;
}

}  // namespace refgl::glsl
