#include "conformance/ranges/lane_bounds.hpp"

#include "base/simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "conformance/ranges/lane_bounds.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "conformance/ranges/float_bounds-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::conformance::ranged::HWY_NAMESPACE {

HWY_INLINE Words load_words(const Word* lanes, int i) { return hn::Load(word_tag, lanes + i); }
HWY_INLINE Span load_bits(Ends ends, int i) {
  return {as_floats(load_words(ends.low, i)), as_floats(load_words(ends.high, i))};
}

/// As an operation may see it.
HWY_INLINE Span load_operand(Ends ends, int i) { return flushed(unless_nan(load_bits(ends, i))); }

HWY_INLINE void add_lanes(LaneSet& set, Mask mask, int i) {
  std::uint8_t bytes[8] = {};
  hn::StoreMaskBits(float_tag, mask, bytes);
  set.words[i / 64] |= static_cast<std::uint64_t>(bytes[0] | bytes[1] << 8) << (i % 64);
}

/// Stores `compute(i)` for each vector of lanes, and gives those in which it is anything.
template <typename Compute>
HWY_INLINE LaneSet for_each_vector(const BoundsCall& call, const Compute& compute) {
  LaneSet open;
  Word* const low = call.low;
  Word* const high = call.high;
  for (int i = 0, lanes = call.lanes; i < lanes; i += width) {
    const Span value = compute(i);
    hn::Store(as_words(value.low), word_tag, low + i);
    hn::Store(as_words(value.high), word_tag, high + i);
    if (const Mask anything = is_anything(value); !hn::AllFalse(float_tag, anything)) add_lanes(open, anything, i);
  }
  return open;
}

/// Each addition but the first of a zero errs by less than a unit of the largest partial sum that any order has, and
/// not at all if every term is a multiple of that unit.
HWY_INLINE Span sum_in_any_order(std::span<const Ends> terms, int i, const FloatFormat& format) {
  Span sum = at(0), reach = at(0);
  Floats count = floats(0);
  Mask all_points = hn::FirstN(float_tag, width);
  for (const Ends& ends : terms) {
    const Span term = ends.negated ? -load_operand(ends, i) : load_operand(ends, i);
    sum = {add_down(sum.low, term.low), add_up(sum.high, term.high)};
    reach = {reach.low + min(term.low, floats(0)), reach.high + max(term.high, floats(0))};
    count += hn::IfThenElseZero(hn::Or(term.low<floats(0), term.high> floats(0)), floats(1));
    all_points = hn::And(all_points, term.low == term.high);
  }
  const Floats largest = magnitude(reach).high * (floats(1) + count * floats(2 * format.epsilon));
  const Floats unit = max(unit_in_last_place(largest, format), floats(format.least_normal));
  Mask exact = all_points;
  for (std::size_t k = 0; k < terms.size() && !hn::AllFalse(float_tag, exact); ++k) {
    const Floats units = as_floats(load_words(terms[k].low, i)) / unit;
    exact = hn::And(exact, units == floor(units));
  }
  const Floats error = hn::IfThenZeroElse(hn::Or(exact, count < floats(3)), (count - floats(1)) * unit);
  Span value = {add_down(sum.low, hn::Neg(error)), add_up(sum.high, error)};
  value.low = hn::IfThenElse(reach.low < floats(-format.largest), hn::Neg(infinities()), value.low);
  value.high = hn::IfThenElse(reach.high > floats(format.largest), infinities(), value.high);
  // Terms of one sign have a sum of that sign.
  value.low = hn::IfThenElse(reach.low == floats(0), max(value.low, floats(0)), value.low);
  value.high = hn::IfThenElse(reach.high == floats(0), min(value.high, floats(0)), value.high);
  return stored(unless_nan(value), format);
}

/// A product that is exact in one order is so in all.
HWY_INLINE Span product_in_any_order(std::span<const Ends> factors, int i, const FloatFormat& format) {
  Span value = load_operand(factors[0], i);
  for (const Ends& factor : factors.subspan(1)) value = stored(product(value, load_operand(factor, i)), format);
  const float ratio = static_cast<float>(factors.size()) * format.epsilon;
  return choose(value.low == value.high, value, stored(within_ratio(value, ratio), format));
}

/// A bool: anything where it may be either.
HWY_INLINE Span truth(Mask may_be_true, Mask may_be_false) {
  const Floats bits = as_floats(bools(may_be_true));
  return unless(hn::And(may_be_true, may_be_false), {bits, bits});
}

HWY_INLINE Span compared(Operation operation, Span a, Span b) {
  const Mask unknown = hn::Or(is_anything(a), is_anything(b));
  const Mask may_equal = hn::And(a.low <= b.high, b.low <= a.high);
  const Mask may_differ = hn::Or(a.low < b.high, b.low < a.high);
  switch (operation) {
    case Operation::less_float: return unless(unknown, truth(a.low < b.high, a.high >= b.low));
    case Operation::less_equal_float: return unless(unknown, truth(a.low <= b.high, a.high > b.low));
    case Operation::equal_float: return truth(may_equal, may_differ);
    default: return truth(may_differ, may_equal);
  }
}

/// Anything where the ends give different whole numbers.
HWY_INLINE Span made_whole(Operation operation, Span a) {
  Span value = {trunc(a.low), trunc(a.high)};
  if (operation == Operation::floor_float) value = {floor(a.low), floor(a.high)};
  if (operation == Operation::ceil_float) value = {ceil(a.low), ceil(a.high)};
  if (operation == Operation::round_even_float || operation == Operation::round_float)
    value = {round_even(a.low), round_even(a.high)};
  Mask several = value.low < value.high;
  if (operation == Operation::round_float) {
    const Mask low_is_tie = abs(a.low - value.low) == floats(0.5F);
    several = hn::Or(several, hn::Or(low_is_tie, abs(a.high - value.high) == floats(0.5F)));
  }
  if (operation != Operation::float_to_int && operation != Operation::float_to_uint)
    return unless(several, flushed(value));
  const Mask outside =
      hn::Or(a.low < floats(operation == Operation::float_to_int ? -0x1p31F : 0), a.high >= floats(0x1p31F));
  const Floats bits = as_floats(to_int_in_range(value.low));
  return unless(hn::Or(several, outside), {bits, bits});
}

HWY_INLINE Span selected(Operation operation, Span a, Span b) {
  Span value = a;
  switch (operation) {
    case Operation::negate_float: return -a;
    case Operation::abs_float: value = magnitude(a); break;
    case Operation::min_float: value = {min(a.low, b.low), min(a.high, b.high)}; break;
    case Operation::max_float: value = {max(a.low, b.low), max(a.high, b.high)}; break;
    default: break;
  }
  return unless(hn::Or(is_anything(a), is_anything(b)), flushed(value));
}

HWY_INLINE LaneSet apply_at_format(const BoundsCall& call) {
  const FloatFormat format = format_at(call.precision);
  const FloatBounds bounds(call.isa, format, call.bounds_far_angles);
  const Operation operation = call.operation;
  const std::span<const Ends> all = call.operands;
  const Ends first = all.front(), second = all[std::min<std::size_t>(1, all.size() - 1)];
  const auto a = [&](int i) HWY_ATTR { return load_operand(first, i); };
  const auto b = [&](int i) HWY_ATTR { return load_operand(second, i); };
  const OperationRecord& record = record_of(operation);

  if (operation == Operation::add_float && all.size() > 2)
    return for_each_vector(call, [&](int i) HWY_ATTR { return sum_in_any_order(all, i, format); });
  if (operation == Operation::add_float) {
    return for_each_vector(
        call, [&](int i) HWY_ATTR { return bounds.add(first.negated ? -a(i) : a(i), second.negated ? -b(i) : b(i)); });
  }
  if (operation == Operation::multiply_float && all.size() > 2)
    return for_each_vector(call, [&](int i) HWY_ATTR { return product_in_any_order(all, i, format); });
  if (operation == Operation::multiply_float && first.low == second.low)
    return for_each_vector(call, [&](int i) HWY_ATTR { return bounds.square(a(i)); });
  if (operation == Operation::multiply_float)
    return for_each_vector(call, [&](int i) HWY_ATTR { return bounds.multiply(a(i), b(i)); });
  if (record.result == OperandKind::boolean)
    return for_each_vector(call, [&](int i) HWY_ATTR { return compared(operation, a(i), b(i)); });
  if (makes_whole(operation)) return for_each_vector(call, [&](int i) HWY_ATTR { return made_whole(operation, a(i)); });
  if (record.accuracy == Accuracy::exact)
    return for_each_vector(call, [&](int i) HWY_ATTR { return selected(operation, a(i), b(i)); });
  return for_each_vector(call, [&](int i) HWY_ATTR { return bounds.approximate(operation, a(i), b(i)); });
}

LaneSet relax_lanes(const BoundsCall& call) {
  const Ends operand = call.operands[0];
  if (call.precision == Precision::low)
    return for_each_vector(call, [&](int i) HWY_ATTR { return stored_as_lowp(load_operand(operand, i)); });
  return for_each_vector(call, [&](int i) HWY_ATTR { return stored(load_operand(operand, i), medium_format); });
}

LaneSet apply_to_lanes(const BoundsCall& call) {
  const LaneSet open = apply_at_format(call);
  const OperationRecord& record = record_of(call.operation);
  if (call.precision != Precision::low || record.accuracy == Accuracy::exact || makes_whole(call.operation))
    return open;
  // What does not round errs by as many steps as it has units at mediump; sums in another order, by one for each term.
  const bool rounds = record.accuracy == Accuracy::rounded;
  const Floats error = floats(low_step * static_cast<float>(rounds ? call.operands.size() - 2 : 2));
  const bool is_sum = call.operation == Operation::add_float;
  return for_each_vector(call, [&](int i) HWY_ATTR {
    const Span value = load_bits({call.low, call.high}, i);
    if (is_sum) return stored_as_lowp(value);
    return stored_as_lowp({hn::IfThenElse(value.low >= floats(0), max(value.low - error, floats(0)), value.low - error),
                           value.high + error});
  });
}

LaneSet hull_of_lanes(const BoundsCall& call) {
  const auto order = [](Floats value) HWY_ATTR {
    return as_ints(value) ^ as_ints(hn::ShiftRight<1>(as_words(hn::ShiftRight<31>(as_ints(value)))));
  };
  return for_each_vector(call, [&](int i) HWY_ATTR {
    const Span a = load_bits(call.operands[0], i), b = load_bits(call.operands[1], i);
    const Span both = {hn::IfThenElse(as_mask(order(a.low) < order(b.low)), a.low, b.low),
                       hn::IfThenElse(as_mask(order(a.high) > order(b.high)), a.high, b.high)};
    return choose(as_mask(as_words(both.low) == as_words(both.high)), both, unless_nan(both));
  });
}

LaneSet differing_lanes(const Word* a, const Word* b, int lanes) {
  LaneSet set;
  for (int i = 0; i < lanes; i += width) add_lanes(set, hn::Not(as_mask(load_words(a, i) == load_words(b, i))), i);
  return set;
}

void greater_of_lanes(Word* to, const Word* a, const Word* b, int lanes) {
  for (int i = 0; i < lanes; i += width) hn::Store(hn::Max(load_words(a, i), load_words(b, i)), word_tag, to + i);
}

void copy_lanes_where(Word* to, const Word* from, const LaneSet& where, int lanes) {
  for (int i = 0; i < lanes; i += width) {
    const std::uint64_t bits = where.words[i / 64] >> (i % 64);
    const std::uint8_t bytes[8] = {static_cast<std::uint8_t>(bits), static_cast<std::uint8_t>(bits >> 8)};
    hn::Store(hn::IfThenElse(hn::LoadMaskBits(word_tag, bytes), load_words(from, i), load_words(to, i)), word_tag,
              to + i);
  }
}

constexpr LaneBounds table = {apply_to_lanes,  relax_lanes,      hull_of_lanes,
                              differing_lanes, greater_of_lanes, copy_lanes_where};

}  // namespace refgl::conformance::ranged::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::conformance::ranged {

const LaneBounds& lane_bounds(Isa isa) { return *REFGL_SIMD_SELECT(isa, table); }

bool makes_whole(Operation operation) {
  using enum Operation;
  return operation == floor_float || operation == ceil_float || operation == trunc_float ||
         operation == round_even_float || operation == round_float || operation == float_to_int ||
         operation == float_to_uint;
}

bool has_lane_bounds(Operation operation) {
  using enum Operation;
  const OperationRecord& record = record_of(operation);
  if (record.operands[0] != OperandKind::float32 || operation == ldexp_float || operation == significand_float ||
      operation == subtract_float || operation == fma_float) {
    return false;
  }
  return record.result == OperandKind::float32 || record.result == OperandKind::boolean || makes_whole(operation);
}

}  // namespace refgl::conformance::ranged
#endif
