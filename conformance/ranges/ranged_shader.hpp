// Runs a stage on every value that a conforming driver may compute. docs/bounds.md gives the bounds and the method.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "conformance/ranges/ranged_memory.hpp"
#include "interp/executable.hpp"

namespace refgl::conformance {

/// A stage prepared to run over ranges. Immutable.
class RangedStage;

/// The shader must have been compiled with CompileOptions::keep_derivations, or its folded constants count as exact.
std::shared_ptr<const RangedStage> prepare_ranges(const interp::Executable& executable,
                                                  const layout::StageLinkage& linkage);

/// Use these and not the executable's: a stage over ranges may read more inputs. `batch_lanes` is at most max_lanes.
const interp::Traits& traits(const RangedStage& stage);

/// A WordRange for each lane of a batch.
struct alignas(lane_alignment) RangeLanes {
  std::array<Word, max_lanes> low, high;
  std::array<Remark, max_lanes> remark;

  WordRange operator[](int lane) const { return {low[lane], high[lane], remark[lane]}; }
  void set(int lane, WordRange value) {
    low[lane] = value.low;
    high[lane] = value.high;
    remark[lane] = value.remark;
  }
};

enum class Presence : std::uint8_t {
  absent,    ///< Padding; in a stage that needs quads, only whole quads may be absent.
  helper,    ///< Runs for its neighbours' derivatives alone.
  possible,  ///< A driver may or may not run it, so its writes to memory may or may not happen.
  certain,
};

/// What a stage can reach in one draw or dispatch. All of it must outlive the runs.
struct RangedBindings {
  const interp::Resources& resources;
  std::span<const Word> uniforms;
  RangedMemory& memory;
  Remarks& remarks;
};

/// Where a comparison, a rounding or the choice of a texel may go either way, an invocation has several outcomes. A
/// driver gives all the outputs of one of them. Used in the default floating-point mode.
class RangedBatch {
 public:
  /// An outcome beyond an invocation's first.
  struct Alternative {
    int lane = 0;
    bool discarded = false;
    std::span<const WordRange> outputs;  ///< By port.
  };

  explicit RangedBatch(Isa isa);
  ~RangedBatch();

  void bind(const RangedStage& stage, const RangedBindings& bindings);

  /// For a port that the stage reads. Its address holds until the next bind(), and run() leaves it as it is.
  RangeLanes& input(int port);

  /// For tessellation and geometry stages: a port of one vertex of a lane's primitive. The indices may be out of range.
  using VertexReader = std::function<WordRange(int lane, Word vertex, Word port)>;
  void set_input_vertices(VertexReader reader);

  /// One element for each lane. Fragment lanes come in quads, as in interp::Batch, if the stage needs quads.
  /// `invocations` numbers the lanes for RangedMemory; if it is empty, they count on from the last run's.
  void run(std::span<const Presence> lanes, std::span<const std::uint32_t> invocations = {});

  /// The first outcome of each lane that is possible or certain. A port that the stage does not write is anything,
  /// and undefined. A value whose remark is graver than a convention may be anything, whatever its range.
  const RangeLanes& output(int port) const;
  bool discarded(int lane) const;
  /// The other outcomes, in order of lane; mostly there are none.
  std::span<const Alternative> alternatives() const;
  /// Of what decides whether the lane discards, if its outcomes differ in that.
  Remark discard_remark(int lane) const;

  /// What a geometry invocation has emitted, or what the one patch of a run of control invocations holds, in all
  /// outcomes. A geometry stage's last word is an ir::vertex_mark.
  WordRange output_vertex(int lane, Word vertex, Word word) const;
  /// No lane has written a later vertex.
  Word output_vertex_count() const;

  /// Widens output() to hold every outcome, for a caller that does not keep them apart.
  void merge_alternatives();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// Runs a compute stage, which leaves its results in the bindings' memory.
void dispatch_ranges(const RangedStage& stage, const RangedBindings& bindings, std::array<std::uint32_t, 3> groups,
                     Isa isa);

}  // namespace refgl::conformance
