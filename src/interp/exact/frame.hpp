// The exact values: cells that hold the very bits of each result, and the functions that carry out steps on them.
#pragma once

#include <bit>
#include <cstring>

#include "base/operations.hpp"
#include "interp/code/fusion.hpp"
#include "interp/code/machine.hpp"
#include "interp/executable.hpp"

namespace refgl::interp {

struct Frame;
class WriteLog;
using Handler = void (*)(const Step& step, Word* cells, Frame& frame);

/// The handlers of one instruction set, by Step::handler.
class Handlers {
 public:
  static const Handlers& of(Isa isa);
  static std::uint16_t index_for(const Step& step);

  Handler operator[](std::uint16_t index) const { return table_[index]; }
  Kernel kernel_of(Operation operation) const { return kernels_[static_cast<std::size_t>(operation)]; }

  /// The handler for every step with this action that has no quicker one.
  void set(Action action, Handler handler) { table_[static_cast<std::size_t>(action)] = handler; }

  /// The common moves of words, the load of a uniform, and access to the spaces of vertices.
  enum class Shortcut : std::uint8_t {
    move,
    broadcast,
    merge,
    merge_scalar,
    uniform_word,
    load_input_vertex,
    load_output_vertex,
    store_output_vertex,
    count
  };
  void set(Shortcut shortcut, Handler handler) { table_[index_of(shortcut)] = handler; }

  /// `scalars` says which operands are; all_scalars, that the result is one too.
  static constexpr unsigned all_scalars = 7;
  void set_apply(Operation operation, unsigned scalars, Handler handler) {
    table_[apply_index(operation, scalars)] = handler;
  }
  void set_test(std::size_t test, Handler handler) { table_[first_test + test] = handler; }
  void set_fused(std::size_t expression, Handler handler) { table_[first_fused + expression] = handler; }

 private:
  explicit Handlers(Isa isa);

  static constexpr std::size_t first_shortcut = static_cast<std::size_t>(Action::guard);
  static constexpr std::size_t first_test = first_shortcut + static_cast<std::size_t>(Shortcut::count);
  static constexpr std::size_t first_fused = first_test + guard_tests.size();
  static constexpr std::size_t first_apply = first_fused + fused_expressions.size();

  static constexpr std::size_t index_of(Shortcut shortcut) {
    return first_shortcut + static_cast<std::size_t>(shortcut);
  }

  static constexpr std::size_t apply_index(Operation operation, unsigned scalars) {
    return first_apply + 8 * static_cast<std::size_t>(operation) + scalars;
  }

  std::array<Handler, first_apply + 8 * operation_count> table_{};
  std::array<Kernel, operation_count> kernels_{};
};

// Each file of this folder adds its own.
void add_general_handlers(Handlers& handlers);
void add_memory_handlers(Handlers& handlers);
void add_vertex_handlers(Handlers& handlers);
void add_texture_handlers(Handlers& handlers);
void add_vector_handlers(Handlers& handlers, Isa isa);
void add_fused_handlers(Handlers& handlers, Isa isa);

/// Slots that a handler may use as it likes: one for each operand and each result of a texture step.
inline constexpr int scratch_slots = ir::TextureOperand::count + 4;

/// ir::Space::output_vertex, laid out as OutputVertices says.
struct OutputMemory {
  Word* words = nullptr;
  std::uint32_t vertices = 0, vertex_words = 0, units = 0;
  int unit_lanes = 1;
  std::uint32_t vertices_used = 0;  ///< All later ones are zero.
};

/// All that a step can reach. It is the `Values` of a Machine.
struct Frame {
  Masks masks;
  const Handlers* handlers = nullptr;
  const Code* code = nullptr;
  Word* cells = nullptr;
  Word* scratch = nullptr;
  Word* private_memory = nullptr;  ///< A slot for each word.
  std::uint32_t private_words = 0;
  const Resources* resources = nullptr;
  std::span<const Word> uniforms, table;
  std::span<Word> shared;
  WriteLog* write_log = nullptr;  ///< If set, it takes the writes to buffers.
  InputVertices input_vertices;
  OutputMemory output_vertices;
  std::array<Word, static_cast<std::size_t>(ir::ContextWord::count)> context{};

  void perform(const Step& step) { (*handlers)[step.handler](step, cells, *this); }
  void test(const Step& guard) { perform(guard); }
  bool holds(const Step& branch) const { return cells[branch.operands[0]] != 0; }

  Word* scratch_slot(int index) const { return scratch + index * code->lanes; }
};

inline Scalar load_scalar(const Word* cells) {
  Scalar bits;
  std::memcpy(&bits, cells, sizeof bits);
  return bits;
}
inline void store_scalar(Word* cells, Scalar bits) { std::memcpy(cells, &bits, sizeof bits); }

/// One word operand of a step, be it a slot or a scalar.
class LaneReader {
 public:
  LaneReader(const Step& step, const Word* cells, int operand)
      : first_(cells + step.operands[operand]), mask_(step.is_scalar(operand) ? 0 : -1) {}
  Word operator[](int lane) const { return first_[lane & mask_]; }

 private:
  const Word* first_;
  int mask_;
};

/// Visits, in order, the active lanes that are also in `among`.
template <typename Visit>
void for_each_lane(const Masks& masks, const Lanes& among, const Visit& visit) {
  for (int word = 0; word < masks.words; ++word) {
    for (std::uint64_t bits = masks.active[word] & among[word]; bits != 0; bits &= bits - 1) {
      visit(word * block_lanes + std::countr_zero(bits));
    }
  }
}

/// Calls `visit(first, count)` for each run of lane groups that have an active lane.
template <typename Visit>
void for_each_run(const Masks& masks, const Visit& visit) {
  constexpr int groups_in_block = block_lanes / lane_group;
  std::uint64_t groups = 0;
  for (int word = 0; word < masks.words; ++word) {
    // The top bit of each group that is not zero, then those four bits side by side.
    constexpr std::uint64_t low_bits = 0x7FFF7FFF7FFF7FFF;
    const std::uint64_t tops = (((masks.active[word] & low_bits) + low_bits) | masks.active[word]) & ~low_bits;
    groups |= (tops * 0x200040008001) >> 60 << (word * groups_in_block);
  }
  while (groups != 0) {
    const int first = std::countr_zero(groups);
    visit(first * lane_group, std::countr_one(groups >> first) * lane_group);
    groups &= groups + (std::uint64_t{1} << first);
  }
}

/// `count` is a multiple of lane_group.
inline void fill_lanes(Word* lanes, int count, Word value) {
  std::array<Word, lane_group> group{};
  group.fill(value);
  for (int lane = 0; lane < count; lane += lane_group) std::memcpy(lanes + lane, group.data(), sizeof group);
}

/// Whether some quad has both active and inactive lanes.
inline bool has_partial_quads(const Masks& masks) {
  std::uint64_t missing = 0;
  for (int word = 0; word < masks.words; ++word) missing |= whole_quads(masks.active[word]) ^ masks.active[word];
  return missing != 0;
}

/// Copies a run of a slot, giving each inactive lane the value of its quad's first active lane.
void complete_quads(Word* to, const Word* from, const Masks& masks, int first, int count);

}  // namespace refgl::interp
