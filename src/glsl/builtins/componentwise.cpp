#include "glsl/builtins/componentwise.hpp"

#include <limits>
#include <numbers>
#include <optional>
#include <stdexcept>

#include "glsl/builtin_functions.hpp"

namespace refgl::glsl {
namespace {

/// For a function that is one primitive operation.
std::optional<Operation> primitive_of(BuiltinFunction function, const Terms& arguments) {
  const Term x = arguments[0];
  switch (function) {
    case BuiltinFunction::sin: return Operation::sin;
    case BuiltinFunction::cos: return Operation::cos;
    case BuiltinFunction::tan: return Operation::tan;
    case BuiltinFunction::asin: return Operation::asin;
    case BuiltinFunction::acos: return Operation::acos;
    case BuiltinFunction::atan: return arguments.size() == 1 ? Operation::atan : Operation::atan2;
    case BuiltinFunction::sinh: return Operation::sinh;
    case BuiltinFunction::cosh: return Operation::cosh;
    case BuiltinFunction::tanh: return Operation::tanh;
    case BuiltinFunction::asinh: return Operation::asinh;
    case BuiltinFunction::acosh: return Operation::acosh;
    case BuiltinFunction::atanh: return Operation::atanh;
    case BuiltinFunction::pow: return Operation::pow;
    case BuiltinFunction::exp: return Operation::exp;
    case BuiltinFunction::log: return Operation::log;
    case BuiltinFunction::exp2: return Operation::exp2;
    case BuiltinFunction::log2: return Operation::log2;
    case BuiltinFunction::inversesqrt: return x.pick(Operation::inverse_sqrt_float, Operation::inverse_sqrt_double);
    case BuiltinFunction::trunc: return x.pick(Operation::trunc_float, Operation::trunc_double);
    case BuiltinFunction::round: return x.pick(Operation::round_float, Operation::round_double);
    case BuiltinFunction::round_even: return x.pick(Operation::round_even_float, Operation::round_even_double);
    case BuiltinFunction::ceil: return x.pick(Operation::ceil_float, Operation::ceil_double);
    case BuiltinFunction::ldexp: return x.pick(Operation::ldexp_float, Operation::ldexp_double);
    case BuiltinFunction::float_bits_to_int:
    case BuiltinFunction::float_bits_to_uint: return Operation::float_to_bits;
    case BuiltinFunction::int_bits_to_float:
    case BuiltinFunction::uint_bits_to_float: return Operation::bits_to_float;
    case BuiltinFunction::bitfield_reverse: return Operation::reverse_word;
    case BuiltinFunction::bit_count: return Operation::bit_count_word;
    default: return std::nullopt;
  }
}

/// `value`, which a driver need not give where `comparison` holds of a and b.
Term undefined_where(Term value, Term (*comparison)(Term, Term), Term a, Term b, std::string_view reason) {
  DriverFreedom* freedom = value.builder().freedom();
  if (!freedom) return value;
  return {value.builder(), value.kind(), freedom->undefined_if(value.id(), comparison(a, b).id(), reason)};
}

Term clamped(Term x, Term low, Term high) { return min(max(x, low), high); }

Term signum(Term x) {
  if (!x.is_real()) return clamped(x, x.like(-1), x.like(1));
  return select(less(x.like(0), x), x.like(1), select(less(x, x.like(0)), x.like(-1), x.like(0)));
}

Term blend(Term x, Term y, Term a) {
  if (a.kind() == ScalarKind::boolean) return select(a, y, x);
  const Term blended = x * (1 - a) + y * a;
  DriverFreedom* freedom = x.builder().freedom();
  return freedom ? Term(x.builder(), x.kind(), freedom->either(blended.id(), (x + (y - x) * a).id())) : blended;
}

Term hermite_step(Term low, Term high, Term x) {
  const Term t = clamped((x - low) / (high - low), x.like(0), x.like(1));
  return undefined_where(t * t * (3 - 2 * t), less_equal, high, low, "the edges of smoothstep are not in rising order");
}

/// Both parts have the sign of x, and the fraction of an infinity is zero.
Terms fraction_and_whole(Term x) {
  const Term whole = x.apply(x.pick(Operation::trunc_float, Operation::trunc_double));
  return {select(equal(x, whole), 0 * clamped(x, x.like(-1), x.like(1)), x - whole), whole};
}

Term within_word(Term value, Term offset, Term bits) {
  if (!value.builder().freedom()) return value;
  constexpr std::string_view reason = "the bit field does not lie within 32 bits";
  const Term field_end = (offset + bits).as(ScalarKind::uint32);
  const Term largest = max(max(offset.as(ScalarKind::uint32), bits.as(ScalarKind::uint32)), field_end);
  return undefined_where(value, less, largest.like(32), largest, reason);
}

Term extracted(Term value, Term offset, Term bits) {
  const Term unused = 32 - bits;
  return within_word(select(equal(bits, bits.like(0)), value.like(0), (value << (unused - offset)) >> unused), offset,
                     bits);
}

Term inserted(Term base, Term insert, Term offset, Term bits) {
  const Term mask = (Term::constant(base.builder(), ScalarKind::uint32, -1) >> (32 - bits)) << offset;
  return within_word(select(equal(bits, bits.like(0)), base, (base & ~mask) | ((insert << offset) & mask)), offset,
                     bits);
}

/// refgl's group is one invocation. In a driver's, the others may sway the vote.
Term voted(Term alone, bool swayed) {
  DriverFreedom* freedom = alone.builder().freedom();
  return freedom ? Term(alone.builder(), alone.kind(), freedom->either(alone.id(), alone.like(swayed ? 1 : 0).id()))
                 : alone;
}

Term single_result(BuiltinFunction function, const Terms& arguments) {
  const Term x = arguments[0];
  const Term y = arguments[std::min<std::size_t>(1, arguments.size() - 1)];
  if (const std::optional<Operation> operation = primitive_of(function, arguments)) {
    return arguments.size() == 1 ? x.apply(*operation) : x.apply(*operation, {y});
  }
  switch (function) {
    case BuiltinFunction::radians: return std::numbers::pi / 180 * x;
    case BuiltinFunction::degrees: return 180 / std::numbers::pi * x;
    case BuiltinFunction::sqrt: return sqrt(x);
    case BuiltinFunction::abs: return abs(x);
    case BuiltinFunction::sign: return signum(x);
    case BuiltinFunction::floor: return floor(x);
    case BuiltinFunction::fract: return x - floor(x);
    case BuiltinFunction::mod: return x - y * floor(x / y);
    case BuiltinFunction::min: return min(x, y);
    case BuiltinFunction::max: return max(x, y);
    case BuiltinFunction::clamp:
      return undefined_where(clamped(x, y, arguments[2]), less, arguments[2], y,
                             "the bounds of clamp are not in order");
    case BuiltinFunction::mix: return blend(x, y, arguments[2]);
    case BuiltinFunction::step: return select(less(y, x), x.like(0), x.like(1));
    case BuiltinFunction::smoothstep: return hermite_step(x, y, arguments[2]);
    case BuiltinFunction::isnan: return not_equal(x, x);
    case BuiltinFunction::isinf: return equal(abs(x), x.like(std::numeric_limits<double>::infinity()));
    case BuiltinFunction::fma: return x.apply(x.pick(Operation::fma_float, Operation::fma_double), {y, arguments[2]});
    case BuiltinFunction::matrix_comp_mult: return x * y;
    case BuiltinFunction::less_than: return less(x, y);
    case BuiltinFunction::less_than_equal: return less_equal(x, y);
    case BuiltinFunction::greater_than: return less(y, x);
    case BuiltinFunction::greater_than_equal: return less_equal(y, x);
    case BuiltinFunction::equal: return equal(x, y);
    case BuiltinFunction::not_equal: return not_equal(x, y);
    case BuiltinFunction::logical_not: return ~x;
    case BuiltinFunction::bitfield_extract: return extracted(x, y, arguments[2]);
    case BuiltinFunction::bitfield_insert: return inserted(x, y, arguments[2], arguments[3]);
    case BuiltinFunction::find_lsb: return (x & -x).apply(Operation::highest_bit_word);
    case BuiltinFunction::find_msb:
      return (x.kind() == ScalarKind::int32 ? x ^ (x >> x.like(31)) : x).apply(Operation::highest_bit_word);
    case BuiltinFunction::any_invocation: return voted(x, true);
    case BuiltinFunction::all_invocations: return voted(x, false);
    case BuiltinFunction::all_invocations_equal: return voted(x.like(1), false);
    default: throw std::logic_error("a built-in function with no expansion was expanded");
  }
}

}  // namespace

Terms expand_component(BuiltinFunction function, const Terms& arguments) {
  const Term x = arguments[0];
  const Term y = arguments.back();
  switch (function) {
    case BuiltinFunction::modf: return fraction_and_whole(x);
    case BuiltinFunction::frexp:
      return {x.apply(x.pick(Operation::significand_float, Operation::significand_double)),
              x.apply(x.pick(Operation::exponent_float, Operation::exponent_double))};
    case BuiltinFunction::uadd_carry: {
      const Term sum = x + y;
      return {sum, less(sum, x).converted(ScalarKind::uint32)};
    }
    case BuiltinFunction::usub_borrow: return {x - y, less(x, y).converted(ScalarKind::uint32)};
    case BuiltinFunction::umul_extended: return {x.apply(Operation::multiply_high_uint, {y}), x * y};
    case BuiltinFunction::imul_extended: return {x.apply(Operation::multiply_high_int, {y}), x * y};
    default: return {single_result(function, arguments)};
  }
}

}  // namespace refgl::glsl
