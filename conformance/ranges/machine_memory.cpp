// Loads, stores and atomic operations, lane by lane. An address that is not certain stands for every word it may name.
#include <cstring>
#include <optional>

#include "conformance/ranges/machine.hpp"
#include "conformance/ranges/shared_ranges.hpp"
#include "texel/image_unit.hpp"

namespace refgl::conformance::ranged {
namespace {

using ir::Space;

constexpr double most_words_named = 1024;

const std::vector<std::span<std::byte>>* bindings_in(const interp::Resources& resources, Space space) {
  if (space == Space::uniform_block) return &resources.uniform_blocks;
  if (space == Space::storage_block) return &resources.storage_blocks;
  return space == Space::atomic_counter ? &resources.atomic_counters : nullptr;
}

/// Unless the stage is a geometry stage.
bool is_shared(Space space) { return space == Space::shared || space == Space::output_vertex; }

WordRange with_remark(WordRange value, Remark remark) {
  return {value.low, value.high, std::max(value.remark, remark)};
}

}  // namespace

std::span<const std::byte> Machine::bytes_of(Space space, Word resource) const {
  if (space == Space::uniforms) return std::as_bytes(uniforms_);
  if (space == Space::context) return std::as_bytes(std::span(context_));
  if (space == Space::table) return std::as_bytes(std::span(stage_->program.table));
  const auto* bindings = bindings_in(*resources_, space);
  return bindings != nullptr && resource < bindings->size() ? (*bindings)[resource] : std::span<std::byte>();
}

bool Machine::is_exact(Space space, Word resource) {
  if (space != Space::uniform_block) return !ir::is_writable(space);
  const auto [entry, added] = exact_resources_.try_emplace({space, resource});
  if (added) entry->second = memory_->is_exact(bytes_of(space, resource));
  return entry->second;
}

std::size_t Machine::size_of(Space space, Word resource) const {
  const ir::Program& program = stage_->program;
  switch (space) {
    case Space::invocation: return program.private_words * sizeof(Word);
    case Space::shared: return program.shared_words * sizeof(Word);
    case Space::input_vertex: return stage_->inputs.size() * sizeof(Word);
    case Space::output_vertex:
      return resource < program.output_vertices ? program.output_vertex_words * sizeof(Word) : 0;
    default: return bytes_of(space, resource).size();
  }
}

std::size_t Machine::shared_byte(Space space, Word vertex, std::size_t byte) const {
  return space == Space::shared ? byte
                                : std::size_t{vertex} * stage_->program.output_vertex_words * sizeof(Word) + byte;
}

WordRange Machine::unwritten_word(std::size_t word) const {
  return word + 1 == stage_->program.output_vertex_words ? WordRange{} : WordRange::anything(unset_);
}

WordRange& Machine::emitted_word(Word vertex, std::size_t byte, int lane) {
  const std::size_t words = stage_->program.output_vertex_words;
  for (; emitted_count <= vertex; ++emitted_count) {
    for (std::size_t word = 0; word < words; ++word) emitted_.insert(emitted_.end(), run_.lanes, unwritten_word(word));
  }
  return emitted_[(vertex * words + byte / sizeof(Word)) * run_.lanes + lane];
}

WordRange Machine::emitted(int lane, Word vertex, Word word) const {
  const std::size_t index = std::size_t{vertex} * stage_->program.output_vertex_words + word;
  return vertex < emitted_count ? emitted_[index * run_.lanes + lane] : unwritten_word(word);
}

template <typename Visit>
Remark Machine::for_each_word(const ir::Instruction& instruction, int lane, const Visit& visit) {
  const WordRange resource = slot(operands()[0]).at(lane), offset = slot(operands()[1]).at(lane);
  const Remark inherited = std::max(resource.remark, offset.remark);
  if (is_grave(inherited)) return inherited;
  const bool is_interval =
      offset.is_exact() || (offset.low < float_sign_bit && offset.high - offset.low < most_words_named * sizeof(Word));
  if (!resource.is_exact() || !is_interval) return remark(Caveat::unbounded, "an index is not certain");

  const Space space = instruction.space();
  const std::uint64_t first = offset.low + instruction.immediate, last = offset.high + instruction.immediate;
  if (last + sizeof(Word) > size_of(space, resource.low)) {
    if (space == Space::output_vertex && stage_->kind == Stage::geometry) return 0;  // OpenGL 4.6 §11.3.4.5.
    if (space == Space::table)
      return remark(Caveat::unmodelled, "a built-in uniform of the compatibility profile is read");
    return remark(offset.is_exact() ? Caveat::undefined : Caveat::unbounded,
                  "an access lies beyond the end of its buffer");
  }
  for (std::uint64_t byte = first; byte <= last; byte += sizeof(Word)) visit(resource.low, byte, first == last);
  return inherited;
}

Accessor Machine::accessor(int lane, const LaneSet& doubtful) const {
  return {run_.group, run_.invocation[lane], phase_, run_.certain.has(lane) && !doubtful.has(lane)};
}

WordRange Machine::as_written(WordRange value, int lane, const LaneSet& doubtful) const {
  value = with_remark(value, doubtful.has(lane) ? control_remark(lane) : leaning_[lane]);
  return is_grave(value.remark) ? WordRange::anything(value.remark) : value;
}

void Machine::load(const ir::Instruction& instruction) {
  const Space space = instruction.space();
  if (instruction.opcode == ir::Opcode::size_of) {
    return define_by_lane([&](int lane) {
      const WordRange resource = slot(operands()[0]).at(lane);
      const auto size = static_cast<Word>(std::min<std::size_t>(bytes_of(space, resource.low).size(), 0x7FFFFFFF));
      return resource.is_exact() ? WordRange{size, size, resource.remark} : WordRange::anything(resource.remark);
    });
  }
  const LaneSet doubtful = ir::is_writable(space) ? in_doubt() : LaneSet{};
  const auto word_at = [&](Word resource, std::size_t byte, int lane) {
    if (space == Space::invocation) return private_word(byte, lane);
    if (space == Space::input_vertex)
      return (*run_.vertices)(run_.sources.empty() ? lane : run_.sources[lane], resource, byte / sizeof(Word));
    if (is_shared(space)) return run_.shared->load(shared_byte(space, resource, byte), accessor(lane, doubtful));
    const std::byte* word = bytes_of(space, resource).data() + byte;
    if (!is_exact(space, resource)) return memory_->load(word, accessor(lane, doubtful));
    Word bits = 0;
    std::memcpy(&bits, word, sizeof bits);
    return WordRange::exactly(bits);
  };
  const auto in_lane = [&](int lane) {
    std::optional<WordRange> value;
    const Remark remark = for_each_word(instruction, lane, [&](Word resource, std::size_t byte, bool) {
      const WordRange word = word_at(resource, byte, lane);
      value = value ? hull(*value, word) : word;
    });
    return with_remark(value.value_or(WordRange{}), remark);
  };
  if (!ir::is_writable(space) && !ir::is_per_lane(space)) return define_by_lane(in_lane);
  slot(next_).begin_varying();
  revise(active_, in_lane);
}

void Machine::store(const ir::Instruction& instruction) {
  const Space space = instruction.space();
  const LaneSet doubtful = in_doubt();
  (space == Space::invocation ? active_ : active_ - run_.helpers).for_each([&](int lane) {
    lane_ = lane;
    const WordRange data = slot(operands()[2]).at(lane);
    const WordRange value = as_written(with_remark(data, slot(operands()[1]).at(lane).remark), lane, doubtful);
    const Remark fault = for_each_word(instruction, lane, [&](Word resource, std::size_t byte, bool certain) {
      if (space == Space::invocation || (space == Space::output_vertex && stage_->kind == Stage::geometry)) {
        WordRange& word = space == Space::invocation ? private_word(byte, lane) : emitted_word(resource, byte, lane);
        if (word != data) word = certain && !doubtful.has(lane) ? value : hull(word, value);
        return;
      }
      Accessor who = accessor(lane, doubtful);
      who.certain &= certain;
      if (is_shared(space)) return run_.shared->store(shared_byte(space, resource, byte), value, who);
      memory_->store(bytes_of(space, resource).data() + byte, value, who);
    });
    if (is_grave(fault)) spoil(space, slot(operands()[0]).at(lane), lane, fault);
  });
  lane_ = every_lane;
}

void Machine::atomic(const ir::Instruction& instruction) {
  const Space space = instruction.space();
  const LaneSet doubtful = in_doubt();
  slot(next_).begin_varying();
  revise(active_, [&](int lane) {
    if (run_.helpers.has(lane))
      return WordRange::anything(
          remark(Caveat::undefined, "a helper invocation uses the result of an atomic operation"));
    const AtomicUpdate update = {static_cast<ir::Atomic>(instruction.detail),
                                 as_written(slot(operands()[2]).at(lane), lane, doubtful),
                                 slot(operands()[3]).at(lane)};
    std::optional<WordRange> value;
    const Remark fault = for_each_word(instruction, lane, [&](Word resource, std::size_t byte, bool certain) {
      Accessor who = accessor(lane, doubtful);
      who.certain &= certain;
      const WordRange old = space == Space::shared
                                ? run_.shared->atomic(byte, update, who)
                                : memory_->atomic(bytes_of(space, resource).data() + byte, update, who);
      value = value ? hull(*value, old) : old;
    });
    if (is_grave(fault)) spoil(space, slot(operands()[0]).at(lane), lane, fault);
    return with_remark(value.value_or(WordRange{}), fault);
  });
}

/// No other path of a lane can see a variable whose life begins here.
void Machine::clear(const ir::Instruction& instruction) {
  const Word first = slot(operands()[0]).at(0).low;
  for (std::size_t byte = first; byte < first + instruction.immediate; byte += sizeof(Word))
    active_.for_each([&](int lane) { private_word(byte, lane) = WordRange::anything(unset_); });
}

void Machine::spoil(Space space, WordRange resource, int lane, Remark why) {
  if (is_shared(space) && run_.shared != nullptr) run_.shared->spoil(why);
  if (space == Space::output_vertex) {
    has_control_remarks_ = true;
    lost_[lane] = why;
  }
  for (std::size_t word = 0; space == Space::invocation && word < stage_->program.private_words; ++word)
    private_word(word * sizeof(Word), lane) = WordRange::anything(why);
  const auto* bindings = bindings_in(*resources_, space);
  for (Word index = 0; bindings != nullptr && index < bindings->size(); ++index) {
    if (resource.contains(index) && !(*bindings)[index].empty()) memory_->spoil((*bindings)[index], why);
  }
}

void Machine::spoil_all_written(Remark why) {
  const ir::Program& program = stage_->program;
  for (Value value = 0; stage_->traits.has_side_effects && value < program.size(); ++value) {
    if (!ir::has_side_effect(program[value])) continue;
    if (program[value].opcode != ir::Opcode::image) {
      const ir::Instruction& resource = program[program.operands(value)[0]];
      const bool is_known = resource.opcode == ir::Opcode::constant;
      spoil(program[value].space(), is_known ? WordRange::exactly(resource.immediate) : WordRange::anything(0), 0, why);
      continue;
    }
    for (const std::shared_ptr<const texel::ImageUnit>& unit : resources_->images) {
      if (unit != nullptr && unit->surface.data != nullptr) memory_->spoil(unit->surface, why);
    }
  }
}

}  // namespace refgl::conformance::ranged
