// A stage lowered to the IR, and the batch of invocations that runs it.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "base/isa.hpp"
#include "interp/fidelity.hpp"
#include "texel/lookup.hpp"

namespace refgl {
class Diagnostics;
class ThreadPool;
namespace glsl {
struct Shader;
}
namespace layout {
struct StageLinkage;
}
}  // namespace refgl

namespace refgl::interp {

/// Watches what shaders do: "interp/check/monitor.hpp".
class Monitor;

/// What a program's shaders can reach besides its uniform storage, indexed as the program's tables are. A binding that
/// is missing is empty, and an atomic counter is its four bytes.
struct Resources {
  std::vector<std::span<std::byte>> uniform_blocks;
  std::vector<std::span<std::byte>> storage_blocks;
  std::vector<std::span<std::byte>> atomic_counters;
  std::vector<std::shared_ptr<const texel::Sampler>> samplers;
  std::vector<std::shared_ptr<const texel::ImageUnit>> images;
  std::array<float, 2> depth_range = {0, 1};
  int samples = 1;
  Monitor* monitor = nullptr;  ///< Hears of a loop that does not end, and checks a literal stage.
};

/// What the pipeline must know about a stage in order to schedule it.
struct Traits {
  std::vector<bool> reads_input;         ///< By port.
  std::vector<bool> writes_output;       ///< By port.
  std::vector<bool> reads_vertex_input;  ///< By port: those that come from InputVertices, and not from Batch::input().
  std::vector<bool> reads_term;  ///< By InterpolationTerm; empty unless the stage calls an interpolateAt function.
  int batch_lanes = max_lanes;   ///< The most lanes that a batch holds; a multiple of lane_group.
  bool discards = false;
  bool needs_quads = false;       ///< Takes derivatives, so helper invocations must run.
  bool has_side_effects = false;  ///< Writes memory, so batches must run one at a time, in the canonical order.
  bool checked = false;           ///< Literal: a monitor watches it, so it runs on one thread, in the canonical order.
};

/// The primitives or patches of a batch's lanes (ir::Space::input_vertex). Port i of vertex v of a lane's primitive is
/// `columns[i][places[primitive_of_lane[lane] * vertices + v]]`.
struct InputVertices {
  std::span<const Word* const> columns;  ///< By input port. A null one reads zero.
  const std::uint32_t* places = nullptr;
  std::uint32_t vertices = 0;
  const std::uint32_t* primitive_of_lane = nullptr;  ///< Never decreases; given up to the end of the last lane group.
};

/// What a run has left in ir::Space::output_vertex. A unit is a geometry invocation or a patch.
struct OutputVertices {
  const Word* words = nullptr;
  std::uint32_t vertex_words = 0, units = 0;
  std::uint32_t vertices = 0;  ///< No unit has written to a later one.

  /// One word of one vertex, by unit.
  const Word* column(std::size_t vertex, std::size_t word) const {
    return words + (vertex * vertex_words + word) * units;
  }
};

/// Immutable, and shared by threads.
class Executable;

/// Null, with a link error, if the stage is beyond a limit of the interpreter.
std::shared_ptr<const Executable> lower(std::shared_ptr<const glsl::Shader> stage, const layout::StageLinkage& linkage,
                                        Diagnostics& diagnostics, Fidelity fidelity = Fidelity::folded);
const Traits& traits(const Executable& executable);

/// One thread's working memory, reused from one executable to the next, and used in the default floating-point mode.
/// Fragment lanes come in quads: lower left,
/// lower right, upper left, upper right.
class Batch {
 public:
  explicit Batch(Isa isa);
  ~Batch();

  /// Computes what is the same for all invocations. The arguments must outlive the runs that follow.
  void bind(const Executable& executable, const Resources& resources, std::span<const Word> uniforms);

  /// The lane array of a port. Its address holds until another executable is bound. Inputs must be filled again before
  /// each run, and may share memory with outputs. An output that the stage does not write is zero.
  Word* input(int port);
  const Word* output(int port) const;

  /// For tessellation and geometry stages. The control invocations of a patch take neighbouring lanes.
  void set_input_vertices(const InputVertices& vertices);
  OutputVertices output_vertices() const;

  /// Bit i % 16 of element i / 16 is set if lane i is a real invocation, and clear for a helper or for padding.
  using LaneMask = std::array<std::uint16_t, max_lanes / lane_group>;

  /// Runs lanes 0 to `lanes` - 1, and clears in `live` the lanes that discard. Side effects are as if each vertex or
  /// quad ran alone, in lane order. False if the step budget ran out.
  [[nodiscard]] bool run(int lanes, LaneMask& live);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Runs a compute stage; the result is as if its work groups ran one at a time, by index. False if the step budget ran
/// out.
[[nodiscard]] bool dispatch_compute(const Executable& executable, const Resources& resources,
                                    std::span<const Word> uniforms, std::array<std::uint32_t, 3> groups, Isa isa,
                                    ThreadPool& threads);

}  // namespace refgl::interp
