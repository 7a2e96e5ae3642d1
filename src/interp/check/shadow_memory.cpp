// Loads, stores and atomic functions. Taints are kept in all memory that only shaders can reach.
#include <algorithm>
#include <cstring>
#include <utility>

#include "base/rules/checked_mode.hpp"
#include "glsl/tree.hpp"
#include "interp/check/shadow.hpp"
#include "interp/exact/atomics.hpp"

namespace refgl::interp {
namespace {

using ir::Space;

Space accessed_space(const Step& step) { return static_cast<Space>(step.variant); }

bool is_in_buffer(Space space) {
  return space == Space::uniform_block || space == Space::storage_block || space == Space::atomic_counter;
}

MemoryPath path_of(Space space) {
  if (space == Space::uniform_block) return MemoryPath::uniform;
  return space == Space::storage_block ? MemoryPath::shader_storage : MemoryPath::atomic_counter;
}

}  // namespace

std::size_t Shadow::word_index(const Step& step, int lane) const {
  return (std::size_t{word(operand(step, 1), lane)} + step.immediate) / sizeof(Word);
}

/// Null for memory that holds no taints, and beyond the end.
Taint* Shadow::kept_taint(const Step& step, int lane) {
  const ir::Program& program = executable_->program;
  const std::size_t index = word_index(step, lane);
  const Space space = accessed_space(step);
  if (space == Space::invocation) {
    return index < program.private_words ? &private_[index * executable_->code.lanes + lane] : nullptr;
  }
  if (space == Space::shared) return index < group_.size() ? &group_[index] : nullptr;
  const Word vertex = word(operand(step, 0), lane);
  const bool in_patch = space == Space::output_vertex && stage_ == Stage::tess_control &&
                        vertex < program.output_vertices && index < program.output_vertex_words;
  return in_patch ? &group_[std::size_t{vertex} * program.output_vertex_words + index] : nullptr;
}

std::span<const std::byte> Shadow::bound_range(const Step& step, int lane) const {
  const Resources& resources = *frame_->resources;
  const Space space = accessed_space(step);
  const auto& ranges = space == Space::uniform_block   ? resources.uniform_blocks
                       : space == Space::storage_block ? resources.storage_blocks
                                                       : resources.atomic_counters;
  const Word resource = word(operand(step, 0), lane);
  return resource < ranges.size() ? ranges[resource] : std::span<std::byte>();
}

/// Empty if it lies beyond the bound range.
std::span<const std::byte> Shadow::buffer_word(const Step& step, int lane) const {
  const std::span<const std::byte> range = bound_range(step, lane);
  const std::size_t start = word_index(step, lane) * sizeof(Word);
  return start + sizeof(Word) <= range.size() ? range.subspan(start, sizeof(Word)) : std::span<const std::byte>();
}

Taint Shadow::of_address(const Step& step, int lane) {
  for (int i = 0; i < 2; ++i) {
    const Taint given = taint(operand(step, i), lane);
    if (given != Taint::none) return monitor_->findings.used(given, site_of(step));
  }
  const Space space = accessed_space(step);
  if (const Word vertices = frame_->input_vertices.vertices;
      space == Space::input_vertex && word(operand(step, 0), lane) >= vertices) {
    return monitor_->findings.taint(rule::undefined_index, site_of(step),
                                    [&] { return fmt::format("the patch has only {} vertices", vertices); });
  }
  if (!is_in_buffer(space) || !buffer_word(step, lane).empty()) return Taint::none;
  return monitor_->findings.taint(rule::undefined_buffer_too_small, site_of(step), [&] {
    if (space == Space::atomic_counter) return std::string("this atomic counter lies beyond the range that is bound");
    const Variable* block =
        variable_at(space == Space::uniform_block ? Storage::uniform : Storage::buffer, word(operand(step, 0), lane));
    return fmt::format(
        "byte {} of the block '{}' is beyond the {} bytes that are bound", word_index(step, lane) * sizeof(Word),
        block != nullptr ? block->type.innermost().structure().name : "", bound_range(step, lane).size());
  });
}

void Shadow::follow_load(const Step& step) {
  const Space space = accessed_space(step);
  if (space < Space::uniform_block && has_clean_operands(step)) {
    tainted_[step.result] = 0;
    return;
  }
  // Reading a counter is atomic, but changes nothing.
  if (space != Space::atomic_counter && !in_prologue_) record_accesses(step, MemoryAccess::Kind::read);
  define(step, [&](int lane) {
    if (const Taint address = of_address(step, lane); address != Taint::none) return address;
    if (space == Space::input_vertex) return received(word_index(step, lane), word(operand(step, 0), lane));
    // The prologue also reads what control never reaches, and what is read in vain needs no barrier.
    if (space == Space::atomic_counter || (in_prologue_ && space == Space::uniform_block)) {
      return monitor_->of_unseen_write(path_of(space), buffer_word(step, lane), site_of(step));
    }
    const Taint* kept = kept_taint(step, lane);
    return kept != nullptr ? *kept : Taint::none;
  });
}

/// Reports a write to no memory, or to memory that cannot be told.
void Shadow::check_destination(const Step& step) {
  const Site site = site_of(step);
  for_live([&](int lane) {
    monitor_->findings.depend_on(of_address(step, lane), site, invocation(lane),
                                 [] { return std::string("of writing there is not defined"); });
  });
}

void Shadow::follow_store(const Step& step) {
  const Space space = accessed_space(step);
  if (space == Space::output_vertex && stage_ == Stage::geometry) return follow_emission(step);
  const Operand data = operand(step, 2);
  if (is_in_buffer(space)) {
    check_destination(step);
    depend_on(data, step, "is stored in a buffer");
  }
  record_accesses(step, MemoryAccess::Kind::write);
  for_active([&](int lane) {
    if (Taint* kept = kept_taint(step, lane)) *kept = taint(data, lane);
  });
}

void Shadow::follow_emission(const Step& step) {
  const ir::Program& program = executable_->program;
  const std::size_t port = step.immediate / sizeof(Word);
  if (port + 1 < program.output_vertex_words) {
    for_active([&](int lane) { emitted_.push_back({port, taint(operand(step, 2), lane), lane}); });
    return;
  }
  for (const auto& [written, given, lane] : std::exchange(emitted_, {})) {
    if (word(operand(step, 0), lane) >= program.output_vertices) continue;
    const Variable* output = variable_at(Storage::output, written);
    const auto stream = static_cast<int>(word(operand(step, 2), lane) >> ir::vertex_mark::stream_shift);
    if (output != nullptr && output->qualifiers.stream.value_or(0) == stream)
      hand_over(written, given, site_of(step), lane);
  }
}

void Shadow::follow_atomic(const Step& step) {
  if (is_in_buffer(accessed_space(step))) {
    check_destination(step);
    depend_on(operand(step, 2), step, "is stored in a buffer");
    depend_on(operand(step, 3), step, "is compared with a buffer");
  }
  record_accesses(step, MemoryAccess::Kind::atomic);
  define(step, [&](int lane) {
    Taint* const kept = kept_taint(step, lane);
    if (kept == nullptr) return of_address(step, lane);
    const Taint old = monitor_->findings.used(*kept, site_of(step));
    const bool replaces = static_cast<ir::Atomic>(step.detail) == ir::Atomic::exchange;
    *kept = old == Taint::none || replaces ? of_operands(step, lane) : old;
    return old;
  });
}

void Shadow::follow_clear(const Step& step) {
  const std::size_t first = word(operand(step, 0), 0) / sizeof(Word);
  const std::size_t end =
      std::min<std::size_t>(first + step.immediate / sizeof(Word), executable_->program.private_words);
  for (std::size_t index = first; index < end; ++index) {
    for_active([&](int lane) { private_[index * executable_->code.lanes + lane] = Taint::unset; });
  }
}

void Shadow::record_accesses(const Step& step, MemoryAccess::Kind kind) {
  using Memory = MemoryAccess::Memory;
  const Space space = accessed_space(step);
  const bool in_patch = space == Space::output_vertex && stage_ == Stage::tess_control;
  if (!in_patch && space != Space::shared && (!is_in_buffer(space) || !monitor_->follows_memory())) return;
  MemoryAccess access{.kind = kind,
                      .memory = in_patch                 ? Memory::patch
                                : space == Space::shared ? Memory::shared
                                                         : Memory::buffer,
                      .site = monitor_->lasting(site_of(step)),
                      .may_be_retried = compares_and_swaps_};
  for_live([&](int lane) {
    access.lane = lane;
    const auto leaves = [&](Word old) {
      return kind == MemoryAccess::Kind::atomic &&
             old == combined(static_cast<ir::Atomic>(step.detail), old, word(operand(step, 2), lane),
                             word(operand(step, 3), lane));
    };
    if (kind == MemoryAccess::Kind::write) access.value = word(operand(step, 2), lane);
    if (access.memory != Memory::buffer) {
      const Taint* kept = kept_taint(step, lane);
      if (kept == nullptr) return;
      access.word = kept - group_.data();
      if (space == Space::shared) access.changes_nothing = leaves(frame_->shared[access.word]);
    } else {
      access.bytes = buffer_word(step, lane);
      if (access.bytes.empty()) return;
      Word old = 0;
      std::memcpy(&old, access.bytes.data(), sizeof old);
      access.old = old;
      access.changes_nothing = leaves(old);
      if (kind != MemoryAccess::Kind::write || old != access.value) {
        monitor_->require_barrier(path_of(space), access.bytes, *access.site, invocation(lane), kind);
      }
    }
    if (access.memory != Memory::buffer || monitor_->shaders_write) monitor_->races.access(access);
  });
}

}  // namespace refgl::interp
