#include "interp/ir/builder.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/operation_domain.hpp"

namespace refgl::interp::ir {
namespace {

constexpr std::size_t initial_capacity = 128;
constexpr Scalar float_one = 0x3F800000;

/// The reciprocal of a power of two, if both are normal floats: multiplying by it gives the bits of dividing.
std::optional<Scalar> exact_reciprocal(Scalar bits) {
  const Scalar exponent = (bits >> 23) & 0xFF;
  if ((bits & 0x7FFFFF) != 0 || exponent == 0 || exponent > 253) return std::nullopt;
  return (bits & 0x80000000) | ((254 - exponent) << 23);
}

}  // namespace

Builder::Builder(Fidelity fidelity) : fidelity_(fidelity), buckets_(2 * initial_capacity, no_value) {
  program_.instructions.reserve(initial_capacity);
  program_.operand_pool.reserve(2 * initial_capacity);
  in_scope_.reserve(initial_capacity);
  emit({.opcode = Opcode::unset});
  emit({.opcode = Opcode::unset, .wide = true});
}

Value Builder::constant(Scalar bits, bool wide) {
  return reuse_or_emit({.opcode = Opcode::constant, .wide = wide, .immediate = bits}, {});
}

std::optional<Scalar> Builder::constant_value(Value value) const {
  const Instruction& instruction = program_[value];
  if (instruction.opcode != Opcode::constant && (instruction.opcode != Opcode::unset || is_literal()))
    return std::nullopt;
  return instruction.immediate;
}

Value Builder::apply(Operation operation, Value a, Value b, Value c) {
  const OperationRecord& record = record_of(operation);
  const bool wide = record.result == OperandKind::float64;
  // A constant goes second, and other operands in order of age, so that b + a finds a + b.
  if (record.commutative && std::pair(constant_value(a).has_value(), a) > std::pair(constant_value(b).has_value(), b)) {
    std::swap(a, b);
  }
  const std::array operands = {a, b, c};
  std::array<Scalar, 3> bits{};
  int known = 0;
  for (; known < record.operand_count; ++known) {
    const std::optional<Scalar> value = constant_value(operands[known]);
    if (!value) break;
    bits[known] = *value;
  }
  if (const Value simpler = simplified(operation, a, b, c); simpler != no_value) return simpler;
  if (known == record.operand_count && can_fold(operation, bits[0], bits[1]))
    return constant(evaluate(operation, bits[0], bits[1], bits[2]), wide);
  const std::uint8_t detail = record.operands[0] == OperandKind::float32 ? float_detail : 0;
  return reuse_or_emit(
      {.opcode = Opcode::apply, .variant = static_cast<std::uint8_t>(operation), .detail = detail, .wide = wide},
      std::span(operands).first(record.operand_count));
}

bool Builder::can_fold(Operation operation, Scalar a, Scalar b) const {
  return !is_literal() || (record_of(operation).accuracy == Accuracy::exact && outside_domain(operation, a, b).empty());
}

Value Builder::simplified(Operation operation, Value a, Value b, Value c) {
  const bool negated = program_[a].opcode == Opcode::apply && program_[a].operation() == Operation::not_word;
  const std::optional<Scalar> second = b == no_value ? std::nullopt : constant_value(b);
  switch (operation) {
    case Operation::select_word:
    case Operation::select_double:
      if (const std::optional<Scalar> condition = constant_value(a)) return *condition != 0 ? b : c;
      if (negated) return apply(operation, program_.operands(a)[0], c, b);
      return b == c ? b : no_value;
    case Operation::not_word: return negated ? program_.operands(a)[0] : no_value;
    case Operation::add_word:
    case Operation::subtract_word:
    case Operation::xor_word:
    case Operation::shift_left_word: return second == 0 ? a : no_value;
    case Operation::multiply_word: return second == 1 ? a : second == 0 ? b : no_value;
    case Operation::and_word: return second == scalar_true ? a : second == 0 ? b : no_value;
    case Operation::or_word: return second == 0 ? a : second == scalar_true ? b : no_value;
    // These change nothing but the bits of a NaN, which are canonical already if arithmetic made it.
    case Operation::multiply_float: return second == float_one && is_arithmetic(program_[a]) ? a : no_value;
    case Operation::subtract_float: return second == 0 && is_arithmetic(program_[a]) ? a : no_value;
    case Operation::divide_float: {
      const std::optional<Scalar> reciprocal = second && !is_literal() ? exact_reciprocal(*second) : std::nullopt;
      return reciprocal ? apply(Operation::multiply_float, a, constant(*reciprocal)) : no_value;
    }
    default: return no_value;
  }
}

Value Builder::select(Value condition, Value yes, Value no) {
  return apply(is_wide(yes) ? Operation::select_double : Operation::select_word, condition, yes, no);
}

Value Builder::join(Value low, Value high) {
  return reuse_or_emit({.opcode = Opcode::join, .wide = true}, {low, high});
}

Value Builder::half(Value wide, int which) {
  if (wide == unset(true)) return unset();
  if (const std::optional<Scalar> bits = constant_value(wide))
    return constant(static_cast<Word>(*bits >> (32 * which)));
  if (program_[wide].opcode == Opcode::join) return program_.operands(wide)[which];
  return reuse_or_emit({.opcode = Opcode::half, .variant = static_cast<std::uint8_t>(which)}, {wide});
}

Value Builder::load(Space space, Value resource, Value offset, std::uint32_t displacement) {
  const Instruction load{
      .opcode = Opcode::load, .variant = static_cast<std::uint8_t>(space), .immediate = displacement};
  return is_writable(space) ? emit(load, std::array{resource, offset}) : reuse_or_emit(load, {resource, offset});
}

Value Builder::note(Note kind, Value value, Value other, std::string_view text) {
  if (!is_literal() || (kind == Note::read && !may_be_unset_[value])) return value;
  const std::optional<Scalar> first = constant_value(value);
  const std::optional<Scalar> second = other == no_value ? std::nullopt : constant_value(other);
  if (kind == Note::index && first && second && *first < *second) return value;
  if (kind == Note::undefined_if && second == 0) return value;
  const Instruction instruction{.opcode = Opcode::note,
                                .variant = static_cast<std::uint8_t>(kind),
                                .wide = is_wide(value),
                                .immediate = note_text(text)};
  const std::array both = {value, other};
  const auto operands = std::span(both).first(other == no_value ? 1 : 2);
  // These two speak of a place in the source, so each place has its own.
  return kind == Note::read || kind == Note::index ? emit(instruction, operands) : reuse_or_emit(instruction, operands);
}

Value Builder::relax(Value value, std::uint8_t detail) {
  if (!is_literal()) return value;
  return reuse_or_emit({.opcode = Opcode::note,
                        .variant = static_cast<std::uint8_t>(Note::relax),
                        .detail = detail,
                        .immediate = note_text({})},
                       {value});
}

std::uint64_t Builder::note_text(std::string_view text) {
  auto entry = note_texts_.find(text);
  if (entry == note_texts_.end()) {
    entry = note_texts_.emplace(text, program_.notes.size()).first;
    program_.notes.emplace_back(text);
  }
  return entry->second;
}

void Builder::barrier(std::uint8_t bits) {
  if (is_literal()) emit({.opcode = Opcode::barrier, .variant = bits});
}

bool Builder::is_unset(Value value) const {
  while (program_[value].opcode == Opcode::note && program_[value].note() == Note::read) {
    value = program_.operands(value)[0];
  }
  return program_[value].opcode == Opcode::unset;
}

/// The phis of a block exist by the time that its exits are given their operands.
void Builder::follow_unset_values(Value value) {
  may_be_unset_.resize(program_.size());
  const Instruction& instruction = program_[value];
  const std::span<const Value> operands = program_.operands(value);
  const bool from_operand =
      std::any_of(operands.begin(), operands.end(), [&](Value each) { return may_be_unset_[each]; });
  switch (instruction.opcode) {
    case Opcode::unset: may_be_unset_[value] = true; break;
    case Opcode::load: may_be_unset_[value] = instruction.space() >= Space::shared; break;
    case Opcode::join:
    case Opcode::half:
    case Opcode::note: may_be_unset_[value] = from_operand; break;
    case Opcode::apply:
      may_be_unset_[value] = from_operand && (instruction.operation() == Operation::select_word ||
                                              instruction.operation() == Operation::select_double);
      break;
    case Opcode::phi:
      if (const Value loop = instruction.partner(); program_[loop].opcode == Opcode::loop) {
        may_be_unset_[value] = may_be_unset_[program_.operands(loop)[value - loop - 1]];
      }
      break;
    case Opcode::exit:
      for (Value i = 0; i < operands.size(); ++i) {
        if (may_be_unset_[operands[i]]) may_be_unset_[program_.first_phi(instruction.partner()) + i] = true;
      }
      break;
    default: break;
  }
}

Value Builder::reuse_or_emit(const Instruction& instruction, std::initializer_list<Value> operands) {
  return reuse_or_emit(instruction, std::span(operands.begin(), operands.size()));
}

Value Builder::reuse_or_emit(const Instruction& instruction, std::span<const Value> operands) {
  if (2 * filled_buckets_ > buckets_.size()) grow_table();
  Value& entry = buckets_[find_bucket(instruction, operands)];
  if (entry == no_value) {
    ++filled_buckets_;
  } else if (!out_of_scope_[entry]) {
    return entry;
  }
  entry = emit(instruction, operands);
  if (instruction.opcode != Opcode::constant) in_scope_.push_back(entry);
  return entry;
}

std::size_t Builder::find_bucket(const Instruction& instruction, std::span<const Value> operands) const {
  constexpr std::uint64_t golden_ratio = 0x9E3779B97F4A7C15;
  std::uint64_t hash = (instruction.immediate ^ (instruction.immediate >> 32)) * golden_ratio;
  hash = (hash + instruction.variant) * golden_ratio;
  for (const Value operand : operands) hash = (hash + operand) * golden_ratio;
  for (std::size_t bucket = hash >> 32;; ++bucket) {
    bucket &= buckets_.size() - 1;
    const Value entry = buckets_[bucket];
    if (entry == no_value) return bucket;
    const Instruction& other = program_[entry];
    if (other.opcode == instruction.opcode && other.variant == instruction.variant && other.wide == instruction.wide &&
        other.detail == instruction.detail && other.immediate == instruction.immediate &&
        std::equal(operands.begin(), operands.end(), program_.operands(entry).begin())) {
      return bucket;
    }
  }
}

void Builder::grow_table() {
  const std::vector<Value> old = std::exchange(buckets_, std::vector<Value>(4 * buckets_.size(), no_value));
  for (const Value entry : old) {
    if (entry != no_value) buckets_[find_bucket(program_[entry], program_.operands(entry))] = entry;
  }
}

Value Builder::emit(Instruction instruction, std::span<const Value> operands) {
  spend(1);
  instruction.location = location;
  program_.instructions.push_back(instruction);
  out_of_scope_.push_back(false);
  set_operands(program_.size() - 1, operands);
  return program_.size() - 1;
}

void Builder::set_operands(Value value, std::span<const Value> operands) {
  spend(static_cast<std::int64_t>(operands.size()));
  Instruction& instruction = program_.instructions[value];
  instruction.first_operand = static_cast<std::uint32_t>(program_.operand_pool.size());
  instruction.operand_count = static_cast<std::uint32_t>(operands.size());
  for (const Value operand : operands) program_.operand_pool.push_back(operand);
  if (is_literal()) follow_unset_values(value);
}

void Builder::close_scope(std::size_t mark) {
  for (; in_scope_.size() > mark; in_scope_.pop_back()) out_of_scope_[in_scope_.back()] = true;
}

void Builder::spend(std::int64_t amount) {
  spent_ += amount;
  if (spent_ > max_program_size) throw LimitExceeded{LimitExceeded::Limit::size, location};
}

}  // namespace refgl::interp::ir
