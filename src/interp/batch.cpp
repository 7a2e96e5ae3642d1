// Runs the vertices or fragments of a batch so that no result depends on which of them share it.
#include <algorithm>
#include <bit>
#include <limits>

#include "interp/exact/workspace.hpp"
#include "interp/lowered.hpp"

namespace refgl::interp {
namespace {

alignas(lane_alignment) constexpr std::array<Word, max_lanes> unwritten_output{};

using BatchLanes = std::array<std::uint64_t, max_lanes / block_lanes>;
static_assert(sizeof(BatchLanes) == sizeof(Batch::LaneMask) && std::endian::native == std::endian::little);

}  // namespace

struct Batch::State {
  Workspace workspace;
  const Executable* executable = nullptr;

  bool run_together(int words, BatchLanes& live, std::int64_t budget) {
    Masks& masks = workspace.frame().masks;
    masks.words = words;
    for (std::size_t word = 0; word < live.size(); ++word) {
      masks.live[word] = live[word];
      masks.active[word] = executable->code.needs_quads ? whole_quads(live[word]) : live[word];
    }
    if (!workspace.run(budget)) return false;
    std::copy_n(masks.live.begin(), live.size(), live.begin());
    return true;
  }

  /// Each vertex, quad, patch or geometry invocation by itself, in order.
  bool run_apart(int words, BatchLanes& live) {
    const int width = executable->unit_lanes;
    const std::uint64_t unit_bits = (std::uint64_t{1} << width) - 1;
    for (int lane = 0; lane + width <= words * block_lanes; lane += width) {
      const int word = lane / block_lanes, last_word = (lane + width - 1) / block_lanes;
      BatchLanes unit{};
      unit[word] = live[word] & unit_bits << (lane % block_lanes);
      if (last_word != word) unit[last_word] = live[last_word] & unit_bits >> (block_lanes - lane % block_lanes);
      if (unit[word] == 0) continue;
      BatchLanes alone = unit;
      if (!run_together(last_word + 1, alone, step_budget)) return false;
      for (int i = word; i <= last_word; ++i) live[i] = (live[i] & ~unit[i]) | alone[i];
    }
    return true;
  }

  bool run(int words, BatchLanes& live) {
    workspace.clear_output_vertices();
    if (executable->code.has_side_effects) return run_apart(words, live);
    if (run_together(words, live, step_budget)) return true;
    // Together the lanes take at least as many steps as any one does, but the budget is each one's own.
    BatchLanes trial = live;
    workspace.clear_output_vertices();
    if (!run_apart(words, trial)) return false;
    workspace.clear_output_vertices();
    return run_together(words, live, std::numeric_limits<std::int64_t>::max());
  }
};

Batch::Batch(Isa isa) : state_(std::make_unique<State>(State{Workspace(isa)})) {}
Batch::~Batch() = default;

void Batch::bind(const Executable& executable, const Resources& resources, std::span<const Word> uniforms) {
  state_->executable = &executable;
  state_->workspace.bind(executable, resources, uniforms);
}

Word* Batch::input(int port) {
  const Frame& frame = state_->workspace.frame();
  const Address address = frame.code->inputs[port];
  return address != no_address ? frame.cells + address : frame.scratch;
}

const Word* Batch::output(int port) const {
  const Frame& frame = state_->workspace.frame();
  const Address address = frame.code->outputs[port];
  return address != no_address ? frame.cells + address : unwritten_output.data();
}

void Batch::set_input_vertices(const InputVertices& vertices) { state_->workspace.frame().input_vertices = vertices; }

OutputVertices Batch::output_vertices() const {
  const OutputMemory& output = state_->workspace.frame().output_vertices;
  return {output.words, output.vertex_words, output.units, output.vertices_used};
}

bool Batch::run(int lanes, LaneMask& live) {
  const auto given = std::bit_cast<BatchLanes>(live);
  BatchLanes asked{}, running{};
  for (int word = 0; word * block_lanes < lanes; ++word) {
    asked[word] = ~std::uint64_t{0} >> std::max(0, (word + 1) * block_lanes - lanes);
    running[word] = given[word] & asked[word];
  }
  if (!state_->run((lanes + block_lanes - 1) / block_lanes, running)) {
    state_->workspace.report_endless_loop();
    return false;
  }
  if (state_->executable->code.discards) {
    for (std::size_t word = 0; word < running.size(); ++word) running[word] |= given[word] & ~asked[word];
    live = std::bit_cast<LaneMask>(running);
  }
  return true;
}

}  // namespace refgl::interp
