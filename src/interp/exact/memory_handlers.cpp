// Loads, stores and atomic operations, lane by lane in order. Out of range, a load gives zero and a store is dropped.
#include <algorithm>

#include "interp/exact/atomics.hpp"
#include "interp/exact/frame.hpp"
#include "interp/exact/write_log.hpp"

namespace refgl::interp {
namespace {

using ir::Space;

std::span<std::byte> binding(const std::vector<std::span<std::byte>>& bindings, Word index) {
  return index < bindings.size() ? bindings[index] : std::span<std::byte>();
}

std::span<std::byte> writable_memory(const Frame& frame, Space space, Word resource) {
  switch (space) {
    case Space::storage_block: return binding(frame.resources->storage_blocks, resource);
    case Space::atomic_counter: return binding(frame.resources->atomic_counters, resource);
    case Space::shared: return std::as_writable_bytes(frame.shared);
    default: return {};
  }
}

std::span<const std::byte> readable_memory(const Frame& frame, Space space, Word resource) {
  switch (space) {
    case Space::uniforms: return std::as_bytes(frame.uniforms);
    case Space::context: return std::as_bytes(std::span(frame.context));
    case Space::table: return std::as_bytes(frame.table);
    case Space::uniform_block: return binding(frame.resources->uniform_blocks, resource);
    default: return writable_memory(frame, space, resource);
  }
}

/// Null if the word does not lie wholly inside.
template <typename Byte>
Byte* word_at(std::span<Byte> memory, Word offset, std::uint32_t displacement) {
  const std::uint64_t position = std::uint64_t{offset} + displacement;
  return position + sizeof(Word) <= memory.size() ? memory.data() + position : nullptr;
}

Word read_word(const std::byte* word) {
  Word value = 0;
  if (word != nullptr) std::memcpy(&value, word, sizeof value);
  return value;
}

/// The slot that holds a word of private memory for all lanes; null if there is none.
Word* private_slot(const Frame& frame, Word offset, std::uint32_t displacement) {
  const std::uint64_t word = (std::uint64_t{offset} + displacement) / sizeof(Word);
  return word < frame.private_words ? frame.private_memory + word * frame.code->lanes : nullptr;
}

Space space_of(const Step& step) { return static_cast<Space>(step.variant); }

void load_private(const Step& step, Word* cells, Frame& frame) {
  const LaneReader offset(step, cells, 1);
  Word* result = cells + step.result;
  if (const Word* slot = step.is_scalar(1) ? private_slot(frame, offset[0], step.immediate) : nullptr) {
    for_each_run(frame.masks, [&](int first, int count) { std::copy_n(slot + first, count, result + first); });
    return;
  }
  for_each_lane(frame.masks, frame.masks.active, [&](int lane) {
    const Word* slot = private_slot(frame, offset[lane], step.immediate);
    result[lane] = slot != nullptr ? slot[lane] : 0;
  });
}

void load_uniform_word(const Step& step, Word* cells, Frame& frame) {
  store_scalar(cells + step.result,
               read_word(word_at(std::as_bytes(frame.uniforms), cells[step.operands[1]], step.immediate)));
}

void load_words(const Step& step, Word* cells, Frame& frame) {
  if (space_of(step) == Space::invocation) {
    load_private(step, cells, frame);
    return;
  }
  const LaneReader resource(step, cells, 0), offset(step, cells, 1);
  Word* result = cells + step.result;
  if (step.has_scalar_result()) {
    store_scalar(result,
                 read_word(word_at(readable_memory(frame, space_of(step), resource[0]), offset[0], step.immediate)));
    return;
  }
  const std::uint32_t displacement = step.immediate;
  if (step.is_scalar(0)) {
    const std::span<const std::byte> memory = readable_memory(frame, space_of(step), resource[0]);
    for_each_lane(frame.masks, frame.masks.active,
                  [=](int lane) { result[lane] = read_word(word_at(memory, offset[lane], displacement)); });
    return;
  }
  for_each_lane(frame.masks, frame.masks.active, [&](int lane) {
    result[lane] =
        read_word(word_at(readable_memory(frame, space_of(step), resource[lane]), offset[lane], displacement));
  });
}

/// False unless the frame has a log, and it is for this space.
bool log_writes(const Step& step, const Word* cells, Frame& frame, ir::Atomic operation) {
  if (frame.write_log == nullptr || space_of(step) == Space::shared) return false;
  const LaneReader resource(step, cells, 0), offset(step, cells, 1), data(step, cells, 2);
  const LaneReader compare(step, cells, operation == ir::Atomic::compare_swap ? 3 : 2);
  for_each_lane(frame.masks, frame.masks.live, [&](int lane) {
    if (std::byte* word =
            word_at(writable_memory(frame, space_of(step), resource[lane]), offset[lane], step.immediate)) {
      frame.write_log->add({word, data[lane], compare[lane], operation});
    }
  });
  return true;
}

void store_words(const Step& step, Word* cells, Frame& frame) {
  const LaneReader resource(step, cells, 0), offset(step, cells, 1), data(step, cells, 2);
  if (space_of(step) == Space::invocation) {
    for_each_lane(frame.masks, frame.masks.active, [&](int lane) {
      if (Word* slot = private_slot(frame, offset[lane], step.immediate)) slot[lane] = data[lane];
    });
    return;
  }
  if (log_writes(step, cells, frame, ir::Atomic::exchange)) return;
  const auto store = [=, displacement = step.immediate](std::span<std::byte> memory, int lane) {
    const Word value = data[lane];
    if (std::byte* word = word_at(memory, offset[lane], displacement)) std::memcpy(word, &value, sizeof value);
  };
  if (step.is_scalar(0)) {
    const std::span<std::byte> memory = writable_memory(frame, space_of(step), resource[0]);
    for_each_lane(frame.masks, frame.masks.live, [=](int lane) { store(memory, lane); });
    return;
  }
  for_each_lane(frame.masks, frame.masks.live,
                [&](int lane) { store(writable_memory(frame, space_of(step), resource[lane]), lane); });
}

/// A lane that is not live changes nothing and gets zero.
void update_atomically(const Step& step, Word* cells, Frame& frame) {
  if (log_writes(step, cells, frame, static_cast<ir::Atomic>(step.detail))) return;
  const LaneReader resource(step, cells, 0), offset(step, cells, 1), data(step, cells, 2), compare(step, cells, 3);
  for_each_lane(frame.masks, frame.masks.active, [&](int lane) {
    const bool live = (frame.masks.live[lane / block_lanes] >> (lane % block_lanes) & 1) != 0;
    std::byte* word =
        live ? word_at(writable_memory(frame, space_of(step), resource[lane]), offset[lane], step.immediate) : nullptr;
    const Word old = read_word(word);
    const Word value = combined(static_cast<ir::Atomic>(step.detail), old, data[lane], compare[lane]);
    if (word != nullptr) std::memcpy(word, &value, sizeof value);
    cells[step.result + lane] = old;
  });
}

void measure_resource(const Step& step, Word* cells, Frame& frame) {
  const LaneReader resource(step, cells, 0);
  const auto size = [&](int lane) {
    return static_cast<Word>(
        std::min<std::size_t>(readable_memory(frame, space_of(step), resource[lane]).size(), 0x7FFFFFFF));
  };
  if (step.has_scalar_result()) {
    store_scalar(cells + step.result, size(0));
  } else {
    for_each_lane(frame.masks, frame.masks.active, [&](int lane) { cells[step.result + lane] = size(lane); });
  }
}

/// No inactive lane will read what a variable held before its declaration, so whole groups are cleared.
void clear_private(const Step& step, Word* cells, Frame& frame) {
  for_each_run(frame.masks, [&](int first, int count) {
    for (std::uint32_t byte = 0; byte < step.immediate; byte += sizeof(Word)) {
      if (Word* slot = private_slot(frame, cells[step.operands[0]], byte)) std::fill_n(slot + first, count, 0);
    }
  });
}

}  // namespace

void add_memory_handlers(Handlers& handlers) {
  handlers.set(Action::load, load_words);
  handlers.set(Handlers::Shortcut::uniform_word, load_uniform_word);
  handlers.set(Action::store, store_words);
  handlers.set(Action::atomic, update_atomically);
  handlers.set(Action::size_of, measure_resource);
  handlers.set(Action::clear, clear_private);
}

}  // namespace refgl::interp
