// Operations, notes and derivatives: over lane arrays, and then lane by lane where that needs a closer look.
#include <numbers>

#include "conformance/ranges/accuracy.hpp"
#include "conformance/ranges/exact_operations.hpp"
#include "conformance/ranges/machine.hpp"
#include "interp/ir/precision.hpp"

namespace refgl::conformance::ranged {
namespace {

constexpr std::size_t most_operands = 16;

/// GLSL ES 3.20 §4.7.1.
bool fits(WordRange value, Precision precision, ScalarKind kind) {
  const double count = precision == Precision::low ? 0x1p9 : 0x1p16;
  const bool is_signed = kind == ScalarKind::int32;
  const Interval values = ScalarRange(value).as(is_signed ? OperandKind::int32 : OperandKind::uint32);
  return is_signed ? values.low >= -count / 2 && values.high < count / 2 : values.high < count;
}

}  // namespace

void Machine::apply(const ir::Instruction& instruction) {
  const Operation operation = instruction.operation();
  const OperationRecord& record = record_of(operation);
  const bool from_integer = operation == Operation::int_to_float || operation == Operation::uint_to_float;
  if (record.operands[0] == OperandKind::boolean) return select();
  if (has_lane_bounds(operation) || operation == Operation::fma_float) return apply_to_floats(instruction);
  if (!is_real(record.operands[0]) && (!is_real(record.result) || from_integer)) return apply_to_words(operation);
  define_by_lane([&](int lane) { return apply_in_lane(operation, lane); });
}

BoundsCall Machine::begin_lanes(const ir::Instruction& instruction, std::span<Ends> ends) {
  const std::span<const Value> values = operands();
  const bool uniform = operands_are_uniform();
  const int lanes = uniform ? lane_group : width_;
  Slot& result = slot(next_);
  result.begin_varying();
  result.uniform = uniform;
  for (std::size_t i = 0; i < values.size(); ++i) {
    Slot& operand = slot(values[i]);
    if (!uniform) operand.fill(width_);
    ends[i] = operand.ends();
    result.remarked |= operand.remarked;
    if (operand.remarked) bounds_.greater_of(result.remark.data(), result.remark.data(), operand.remark.data(), lanes);
  }
  return {isa_,
          instruction.operation(),
          ir::precision_of(instruction),
          lanes,
          ends.first(values.size()),
          result.low.data(),
          result.high.data()};
}

void Machine::apply_to_floats(const ir::Instruction& instruction) {
  const Operation operation = instruction.operation();
  std::array<Ends, most_operands> ends;
  BoundsCall call = begin_lanes(instruction, ends);
  for (std::size_t i = 0; i < call.operands.size(); ++i) ends[i].negated = (instruction.immediate >> i & 1) != 0;
  if (operation == Operation::fma_float) {
    bounds_.apply({isa_, Operation::multiply_float, call.precision, call.lanes, call.operands.first(2),
                   spare_[0].low.data(), spare_[0].high.data()});
    ends[1] = spare_[0].ends();
    call.operation = Operation::add_float;
    call.operands = call.operands.subspan(1);
  }
  call.bounds_far_angles = record_of(operation).accuracy == Accuracy::trigonometric || operation == Operation::tan;
  const LaneSet open = bounds_.apply(call);
  Slot& result = slot(next_);
  if (is_conventional(operation)) {
    result.remarked = true;
    for (int lane = 0; lane < call.lanes; ++lane) {
      const float angle = std::max(-float_of(ends[0].low[lane]), float_of(ends[0].high[lane]));
      const bool is_far = call.bounds_far_angles && angle >= std::numbers::pi_v<float>;
      result.remark[lane] = std::max(result.remark[lane], is_far ? by_far_angles_ : by_vulkan_);
    }
  }
  revise(open, [&](int lane) -> ScalarRange {
    if (is_grave(result.at(lane).remark)) return result.at(lane);
    if (record_of(operation).result != OperandKind::float32 || makes_whole(operation))
      return apply_in_lane(operation, lane);
    const std::array<ScalarRange, 2> both = {get(operands().front(), lane), get(operands().back(), lane)};
    return explained(explain_anything(operation, std::span(both).first(std::min<std::size_t>(2, operands().size()))),
                     operation);
  });
}

void Machine::apply_to_words(Operation operation) {
  std::array<Ends, 2> ends;
  const BoundsCall call = begin_lanes(stage_->program[next_], ends);
  const Ends a = call.operands.front(), b = call.operands.back();
  kernel(operation, isa_)(call.low, a.low, b.low, b.low, call.lanes);
  std::copy_n(call.low, call.lanes, call.high);
  LaneSet open = bounds_.differ(a.low, a.high, call.lanes) | bounds_.differ(b.low, b.high, call.lanes);
  const OperationRecord& record = record_of(operation);
  const bool is_signed = record.operands[0] == OperandKind::int32;
  for (int lane = 0; is_real(record.result) && lane < call.lanes; ++lane) {
    if (std::abs(float_of(call.low[lane])) < 0x1p24F) continue;
    const double whole = is_signed ? static_cast<std::int32_t>(a.low[lane]) : static_cast<double>(a.low[lane]);
    const double excess = std::abs(whole) - std::abs(float_of(call.low[lane]));
    // The float on the other side of the integer has the next or the previous bits.
    (float_of(call.low[lane]) > whole ? call.low : call.high)[lane] += excess > 0 ? 1 : excess < 0 ? -1 : 0;
  }
  const bool is_shift = record.undefined == Undefined::long_shift;
  const bool is_safe =
      record.undefined == Undefined::never || (is_shift && slot(operands().back()).uniform && b.low[0] < 32);
  for (int lane = 0; !is_safe && lane < call.lanes; ++lane) {
    const bool has_negative = is_signed && ((a.low[lane] | b.low[lane]) & float_sign_bit) != 0;
    if (is_shift ? b.low[lane] > 31 : b.low[lane] == 0 || has_negative) open.add(lane);
  }
  revise(open, [&](int lane) { return apply_in_lane(operation, lane); });
}

ScalarRange Machine::explained(const ScalarResult& result, Operation operation) {
  ScalarRange value = result.value;
  if (result.caveat != Caveat::none) value.remark = remark(result.caveat, result.reason, plain_name(operation));
  return value;
}

ScalarRange Machine::apply_in_lane(Operation operation, int lane) {
  const std::span<const Value> values = operands();
  std::array<ScalarRange, 3> storage;
  const std::span<ScalarRange> ranges = std::span(storage).first(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) ranges[i] = get(values[i], lane);
  const OperationRecord& record = record_of(operation);
  const bool tests_itself = record.result == OperandKind::boolean && values.front() == values.back();
  if (tests_itself && !ranges[0].has_same_ends(ScalarRange::anything(is_wide(values[0]), 0)) && !ranges[0].is_exact()) {
    const Scalar bits = evaluate(operation, ranges[0].low, ranges[0].low);  // As isnan() does.
    return {bits, bits, ranges[0].remark};
  }
  const std::uint32_t radix = radix_[lane];
  const ScalarRange result = explained(bound_scalar(operation, ranges, *this), operation);
  if (radix == radix_[lane] || record.operands[0] != OperandKind::float32) return result;

  narrow_operands(operation, result.word().high, ranges);
  for (std::size_t i = 0; i < values.size(); ++i) {
    // A neighbour that follows another outcome needs the whole range.
    if (stage_->feeds_derivative[values[i]] || ranges[i].has_same_ends(get(values[i], lane))) continue;
    make_varying(values[i]);
    put(values[i], lane, ranges[i]);
  }
  return result;
}

void Machine::select() {
  const std::span<const Value> values = operands();
  const auto in_lane = [&](int lane) {
    const WordRange condition = slot(values[0]).at(lane);
    const ScalarRange yes = get(values[1], lane), no = get(values[2], lane);
    ScalarRange value = !condition.is_exact() ? hull(yes, no, is_wide(next_)) : condition.low != 0 ? yes : no;
    if (!yes.has_same_ends(no)) value.remark = std::max(value.remark, condition.remark);
    return value;
  };
  Slot &condition = slot(values[0]), &yes = slot(values[1]), &result = slot(next_);
  if (condition.uniform && condition.at(0).is_exact() && !condition.remarked)
    return copy_value(next_, values[condition.low[0] != 0 ? 1 : 2]);
  if (is_wide(next_) || condition.uniform) return define_by_lane(in_lane);

  alignas(lane_alignment) static constexpr std::array<Word, max_lanes> zeros{};
  const LaneSet holds = bounds_.differ(condition.low.data(), zeros.data(), width_);
  const LaneSet open = bounds_.differ(condition.low.data(), condition.high.data(), width_);
  copy_value(next_, values[2]);
  make_varying(next_);
  yes.fill(width_);
  bounds_.copy_where(result.low.data(), yes.low.data(), holds, width_);
  bounds_.copy_where(result.high.data(), yes.high.data(), holds, width_);
  result.remarked |= yes.remarked || condition.remarked;
  if (result.remarked) {
    bounds_.copy_where(result.remark.data(), yes.remark.data(), holds, width_);
    bounds_.greater_of(result.remark.data(), result.remark.data(), condition.remark.data(), width_);
  }
  revise(open, in_lane);
}

void Machine::note(const ir::Instruction& instruction) {
  const std::span<const Value> values = operands();
  const std::string& text = stage_->program.notes[instruction.immediate];
  const auto with_remark = [&](int lane, Remark added) {
    ScalarRange value = get(values[0], lane);
    value.remark = std::max(value.remark, added);
    return value;
  };
  const auto is_false = [](const Slot& condition) { return condition.uniform && condition.at(0) == WordRange{}; };
  switch (instruction.note()) {
    case ir::Note::relax: return relax(instruction);
    case ir::Note::read:
      if (!slot(values[0]).remarked) return copy_value(next_, values[0]);
      return define_by_lane([&](int lane) {
        ScalarRange value = get(values[0], lane);
        if (value.remark == unset_) value.remark = remark(Caveat::undefined, "it is read before it is set", text);
        return value;
      });
    case ir::Note::index:
      return define_by_lane([&](int lane) {
        const Interval index = get(values[0], lane).as(OperandKind::uint32);
        const Word count = slot(values[1]).at(lane).low;
        if (index.high < count) return get(values[0], lane);
        return with_remark(lane, index.low >= count ? remark(Caveat::undefined, "the index is out of range", text)
                                                    : remark(Caveat::unbounded, "the index may be out of range", text));
      });
    case ir::Note::undefined_if:
      if (is_false(slot(values[1]))) return copy_value(next_, values[0]);
      return define_by_lane([&](int lane) {
        const WordRange condition = slot(values[1]).at(lane);
        if (condition.low == 0 || is_grave(condition.remark)) return with_remark(lane, condition.remark);
        return with_remark(lane, remark(condition.is_exact() ? Caveat::undefined : Caveat::unbounded, text));
      });
    case ir::Note::either:
      if (instruction.wide)
        return define_by_lane([&](int lane) { return hull(get(values[0], lane), get(values[1], lane), true); });
      {
        std::array<Ends, 2> ends;
        bounds_.hull(begin_lanes(instruction, ends));
      }
      return;
    case ir::Note::by_convention: return define_by_lane([&](int lane) { return with_remark(lane, by_vulkan_); });
  }
}

void Machine::relax(const ir::Instruction& instruction) {
  const Precision precision = ir::precision_of(instruction);
  const ScalarKind kind = ir::relaxed_kind(instruction);
  if (kind == ScalarKind::float32) {
    std::array<Ends, 1> ends;
    bounds_.relax(begin_lanes(instruction, ends));
    return;
  }
  define_by_lane([&](int lane) {
    WordRange value = slot(operands()[0]).at(lane);
    if (!is_grave(value.remark) && !fits(value, precision, kind))
      value.remark = remark(Caveat::unbounded, "an integer may be beyond the range of its precision qualifier");
    return value;
  });
}

/// GLSL 4.60 §8.14.1, and §6.4 for a neighbour that has discarded.
Remark Machine::quad_remark(int lane, const LaneSet& doubtful) {
  if (strayed_.quad_of(lane) != 0 || doubtful.quad_of(lane) != 0)
    return remark(Caveat::unbounded, "a derivative depends on a choice that may go either way");
  if (active_.quad_of(lane) != 0xF)
    return remark(Caveat::undefined, "a derivative is taken under non-uniform control flow");
  return 0;
}

void Machine::neighbour(unsigned sources) {
  Slot &from = slot(operands()[0]), &result = slot(next_);
  from.fill(width_);
  result.begin_varying();
  result.remarked = from.remarked;
  const auto shuffle = [&, lanes = width_](std::array<Word, max_lanes>& to, const std::array<Word, max_lanes>& words) {
    const unsigned a = sources & 3, b = sources >> 2 & 3, c = sources >> 4 & 3, d = sources >> 6;
    for (int quad = 0; quad < lanes; quad += 4) {
      const std::array moved = {words[quad + a], words[quad + b], words[quad + c], words[quad + d]};
      std::copy(moved.begin(), moved.end(), to.begin() + quad);
    }
  };
  shuffle(result.low, from.low);
  shuffle(result.high, from.high);
  if (from.remarked) shuffle(result.remark, from.remark);
  const LaneSet doubtful = in_doubt();
  if (strayed_.empty() && doubtful.empty() && active_ == run_.present) return;
  active_.for_each([&](int lane) {
    if (const Remark fault = quad_remark(lane, doubtful); fault != 0) result.put(lane, WordRange::anything(fault));
  });
}

}  // namespace refgl::conformance::ranged
