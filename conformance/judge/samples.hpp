// The per-fragment operations on one pixel, with every outcome that is in doubt kept apart (OpenGL 4.6 §17.3).
#pragma once

#include <span>
#include <vector>

#include "conformance/judge/shape.hpp"

namespace refgl::conformance::shadow {

/// The channel of a draw buffer that a fragment shader's output feeds, or `nowhere`.
int channel_of(const layout::Port& port, int draw_buffer);

/// What a draw does with the fragment shader's outputs, which are the words of an outcome.
struct OutputPlan {
  struct Color {
    std::size_t plane = 0;
    raster::ColorOutput output;
    texel::Layout layout;
    std::array<std::array<int, 4>, 2> words{};  ///< By source and channel; `nowhere` for one that is not written.
  };

  OutputPlan(Workspace& workspace, const raster::PipelineState& state, int line);

  const raster::PipelineState& state;
  std::vector<Plane*> planes;
  std::vector<Color> colors;
  std::optional<std::size_t> depth_plane, stencil_plane;  ///< Of the tests that are enabled.
  texel::Layout depth_layout;
  std::vector<int> ports;  ///< For each word.
  int depth_word = layout::nowhere, mask_word = layout::nowhere, coverage_word = layout::nowhere;
  bool multisampled, may_mask_samples = false;
  Remark unwritten, unmodelled, overflow;
  int line;
  std::uint32_t stamp;
};

struct ShaderOutcome {
  std::uint32_t first_word = 0;
  bool discarded = false;
};

struct Fragment {
  static constexpr std::uint32_t none = ~0U;

  const Shape* shape = nullptr;
  int x = 0, y = 0;
  Coverage coverage;
  std::uint32_t next = none;  ///< The next at its pixel.
  Bound depth;
  std::uint32_t first_outcome = 0, outcome_count = 0;
  Remark discard_remark = 0;

  // A fragment on an edge that triangles share has one bit, by which the later ones at its pixel know it.
  std::uint64_t bit = 0;
  std::uint64_t rivals = 0;     ///< The earlier ones that cannot cover a sample which this one covers.
  bool is_last_resort = false;  ///< It covers the sample if none of its rivals does.
  std::uint32_t leader = none;  ///< The first of the fragments of which exactly one covers the sample.
};

/// Gives the fragments of one pixel their rivals. `chain` has their indices, in order.
void find_rivals(std::span<Fragment> fragments, std::span<const std::uint32_t> chain);

/// The outcomes that the tests of a fragment may have.
struct TestOutcomes {
  bool stencil_passes = false, stencil_fails = false, depth_passes = false, depth_fails = false;
};

/// The states that one sample may be in, over all the planes of a draw.
class SampleStates {
 public:
  explicit SampleStates(const OutputPlan& plan) : plan_(plan), width_(plan.planes.size()) {}

  void load(int x, int y);
  /// `remembered` has the bits of the fragments that are rivals of later ones.
  TestOutcomes apply(const Fragment& fragment, std::span<const ShaderOutcome> outcomes, const WordRange* words,
                     std::uint64_t remembered);
  void store(int x, int y);

  std::vector<Possibility> possibilities(std::size_t plane) const;

 private:
  struct State {
    std::uint64_t surely_covered = 0, maybe_covered = 0;
  };
  struct States {
    std::vector<State> states;
    std::vector<Possibility> held;  ///< By state, then by plane.
  };
  /// One way for a fragment to go.
  struct Turn {
    std::size_t from = 0;
    State state;
    Marks marks = 0;
    Remark remark = 0;  ///< Of what has decided it.
  };

  Possibility* begin_turn(const Turn& turn);
  void end_turn(const Turn& turn);
  void cover(Turn turn, const Fragment& fragment, const ShaderOutcome& outcome, const WordRange* words);
  void test(Turn turn, const Fragment& fragment, const raster::StencilFace& face, const WordRange* words,
            bool writes_color);
  void write_colors(Possibility* held, const WordRange* words) const;
  void join(const Plane::Held& held, std::size_t plane);
  void limit_count();
  void merge(States& all, std::size_t into, std::size_t from) const;

  const OutputPlan& plan_;
  std::size_t width_;
  States now_, next_;
  std::vector<Possibility> column_;
  TestOutcomes tests_;
};

}  // namespace refgl::conformance::shadow
