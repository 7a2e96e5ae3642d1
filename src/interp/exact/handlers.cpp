// The table of handlers, and those that serve every instruction set.
#include <algorithm>
#include <bit>
#include <mutex>
#include <optional>

#include "interp/exact/frame.hpp"

namespace refgl::interp {
namespace {

/// A double's slot holds the two words of each lane side by side.
int words_of(bool wide) { return wide ? 2 : 1; }

void fill_run(Word* slot, const Word* scalar, bool wide, int first, int count) {
  if (!wide) {
    fill_lanes(slot + first, count, *scalar);
    return;
  }
  for (int lane = first; lane < first + count; ++lane) store_scalar(slot + 2 * lane, load_scalar(scalar));
}

void apply_to_scalars(const Step& step, Word* cells, Frame&) {
  const auto operand = [&](int i) { return load_scalar(cells + step.operands[i]); };
  store_scalar(cells + step.result, evaluate(static_cast<Operation>(step.variant), operand(0), operand(1), operand(2)));
}

void apply_kernel(const Step& step, Word* cells, Frame& frame) {
  const auto operation = static_cast<Operation>(step.variant);
  const Kernel kernel = frame.handlers->kernel_of(operation);
  for_each_run(frame.masks, [&](int first, int count) {
    std::array<const Word*, 3> operands{};
    for (int i = 0; i < step.operand_count; ++i) {
      const bool wide = record_of(operation).operands[i] == OperandKind::float64;
      Word* slot = cells + step.operands[i];
      if (step.is_scalar(i)) {
        fill_run(frame.scratch_slot(2 * i), slot, wide, first, count);
        slot = frame.scratch_slot(2 * i);
      }
      operands[i] = slot + first * words_of(wide);
    }
    kernel(cells + step.result + first * words_of(step.wide), operands[0], operands[1], operands[2], count);
  });
}

/// Moves a scalar, or moves or merges a double.
void copy_pairs(const Step& step, Word* cells, Frame& frame) {
  const Word* from = cells + step.operands[0];
  Word* to = cells + step.result;
  if (step.has_scalar_result()) {
    store_scalar(to, load_scalar(from));
    return;
  }
  const int stride = step.is_scalar(0) ? 0 : 2;
  for_each_lane(frame.masks, frame.masks.active,
                [&](int lane) { store_scalar(to + 2 * lane, load_scalar(from + stride * lane)); });
}

void join_halves(const Step& step, Word* cells, Frame& frame) {
  const LaneReader low(step, cells, 0), high(step, cells, 1);
  const auto join = [&](int lane) {
    store_scalar(cells + step.result + 2 * lane, Scalar{high[lane]} << 32 | low[lane]);
  };
  if (step.has_scalar_result()) {
    join(0);
  } else {
    for_each_lane(frame.masks, frame.masks.active, join);
  }
}

void take_half(const Step& step, Word* cells, Frame& frame) {
  const Word* halves = cells + step.operands[0] + step.variant;
  if (step.has_scalar_result()) {
    store_scalar(cells + step.result, *halves);
  } else {
    for_each_lane(frame.masks, frame.masks.active, [&](int lane) { cells[step.result + lane] = halves[2 * lane]; });
  }
}

void read_neighbours(const Step& step, Word* cells, Frame& frame) {
  const bool partial = has_partial_quads(frame.masks);
  const unsigned sources = step.variant;
  for_each_run(frame.masks, [&](int first, int count) {
    const Word* from = cells + step.operands[0];
    if (partial) {
      complete_quads(frame.scratch, from, frame.masks, first, count);
      from = frame.scratch;
    }
    for (int quad = first; quad < first + count; quad += 4) {
      const Word* lanes = from + quad;
      const std::array moved = {lanes[sources & 3], lanes[sources >> 2 & 3], lanes[sources >> 4 & 3],
                                lanes[sources >> 6]};
      std::memcpy(cells + step.result + quad, moved.data(), sizeof moved);
    }
  });
}

}  // namespace

void complete_quads(Word* to, const Word* from, const Masks& masks, int first, int count) {
  for (int quad = first; quad < first + count; quad += 4) {
    const auto active = static_cast<unsigned>(masks.active[quad / block_lanes] >> (quad % block_lanes)) & 0xF;
    const Word stand_in = from[quad + (std::countr_zero(active) & 3)];
    for (int i = 0; i < 4; ++i) to[quad + i] = (active >> i & 1) != 0 ? from[quad + i] : stand_in;
  }
}

void add_general_handlers(Handlers& handlers) {
  handlers.set(Action::join, join_halves);
  handlers.set(Action::half, take_half);
  handlers.set(Action::neighbour, read_neighbours);
  handlers.set(Action::barrier, [](const Step&, Word*, Frame&) {});
  handlers.set(Action::move, copy_pairs);
  handlers.set(Action::merge, copy_pairs);
}

Handlers::Handlers(Isa isa) {
  std::fill(table_.begin() + first_apply, table_.end(), apply_kernel);
  for (std::size_t i = 0; i < operation_count; ++i) {
    kernels_[i] = kernel(static_cast<Operation>(i), isa);
    set_apply(static_cast<Operation>(i), all_scalars, apply_to_scalars);
  }
  add_general_handlers(*this);
  add_memory_handlers(*this);
  add_vertex_handlers(*this);
  add_texture_handlers(*this);
  add_vector_handlers(*this, isa);
  add_fused_handlers(*this, isa);
}

const Handlers& Handlers::of(Isa isa) {
  constexpr std::size_t isa_count = static_cast<std::size_t>(Isa::neon) + 1;
  static std::array<std::once_flag, isa_count> once;
  static std::array<std::optional<Handlers>, isa_count> tables;
  const auto index = static_cast<std::size_t>(isa);
  std::call_once(once[index], [&] { tables[index] = Handlers(isa); });
  return tables[index].value();
}

std::uint16_t Handlers::index_for(const Step& step) {
  const bool word_slot = !step.has_scalar_result() && !step.wide;
  const auto space = static_cast<ir::Space>(step.variant);
  switch (step.action) {
    case Action::apply:
      return apply_index(static_cast<Operation>(step.variant), step.has_scalar_result() ? all_scalars : step.scalars);
    case Action::fused: return first_fused + step.variant;
    case Action::move:
      if (word_slot) return index_of(step.is_scalar(0) ? Shortcut::broadcast : Shortcut::move);
      break;
    case Action::merge:
      if (word_slot) return index_of(step.is_scalar(0) ? Shortcut::merge_scalar : Shortcut::merge);
      break;
    case Action::load:
      if (step.has_scalar_result() && space == ir::Space::uniforms) return index_of(Shortcut::uniform_word);
      if (space == ir::Space::input_vertex) return index_of(Shortcut::load_input_vertex);
      if (space == ir::Space::output_vertex) return index_of(Shortcut::load_output_vertex);
      break;
    case Action::store:
      if (space == ir::Space::output_vertex) return index_of(Shortcut::store_output_vertex);
      break;
    case Action::guard: return first_test + step.variant;
    default: break;
  }
  return static_cast<std::uint16_t>(step.action);
}

}  // namespace refgl::interp
