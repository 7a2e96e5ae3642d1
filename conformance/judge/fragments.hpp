// Rasterizes shapes over one tile, shades their fragments in batches, and applies them to the planes.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "conformance/judge/samples.hpp"

namespace refgl::conformance::shadow {

/// What became of one fragment at a watched pixel.
struct FragmentRecord {
  const Fragment& fragment;
  std::vector<std::pair<int, WordRange>> inputs;  ///< With their ports.
  /// The outputs of each outcome, with their ports; nothing for one that discards.
  std::vector<std::optional<std::vector<std::pair<int, WordRange>>>> outcomes;
  TestOutcomes tests;
  const OutputPlan& plan;
  const SampleStates& after;
};

struct PixelWatch {
  int x = 0, y = 0;
  std::function<void(const FragmentRecord&)> record;
};

/// All that the tiles of a run of primitives have in common.
struct FragmentJob {
  const Shapes& shapes;
  const OutputPlan& plan;
  const RangedStage* stage;  ///< Null if there is no fragment shader.
  const RangedBindings* bindings;
  const PixelSet* wanted;  ///< Null for all.
  const PixelWatch* watch;
  bool merges;  ///< False if only the shader's side effects count.
};

/// One thread's.
class TileShader {
 public:
  TileShader(const FragmentJob& job, RangedBatch& batch, Remarks& remarks);

  /// The tile's corner is a multiple of Plane::tile_side.
  void draw(const PixelBox& tile, std::span<const Shape* const> shapes);

 private:
  struct Input {
    int port = 0, source = layout::nowhere;
    layout::Port form;
    bool is_interpolated = false, is_anywhere = false;
  };
  /// A lane's worth of work: a fragment, or a helper beside one.
  struct Invocation {
    const Shape* shape = nullptr;
    int x = 0, y = 0;
    std::uint32_t fragment = Fragment::none;
  };

  bool is_uniform(const Shape& shape) const;
  std::uint32_t add_fragment(const Shape& shape, int x, int y);
  void rasterize(const Shape& shape, const PixelBox& box);
  void flush();
  void list_chain(std::uint32_t first);
  WordRange builtin_input(const Input& input, const Invocation& invocation, const Site& site) const;
  template <typename Take>
  void evaluate_inputs(const Invocation& invocation, Take take) const;
  Presence presence_of(const Invocation& invocation) const;
  void shade(std::span<const Invocation> invocations);
  void keep_outcomes(std::span<const Invocation> invocations, std::span<const Presence> presences);
  void merge_pixel();
  void report(const Fragment& fragment, TestOutcomes tests) const;

  const FragmentJob& job_;
  RangedBatch& batch_;
  std::vector<Input> inputs_;
  bool needs_quads_ = false, has_side_effects_ = false, shades_ = false, shades_each_sample_ = false;
  Remark unwritten_, unmodelled_, center_convention_;
  std::uint32_t invocation_count_ = 0;

  std::array<std::uint32_t, Plane::tile_side> skipped_{};  ///< A bit for each pixel of each row.
  std::vector<Fragment> fragments_;
  std::vector<Invocation> invocations_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> twins_;  ///< A fragment, and the one whose outcomes it has.
  std::vector<ShaderOutcome> outcomes_;
  std::vector<WordRange> words_;
  std::vector<std::uint32_t> first_at_pixels_, last_at_pixel_, chain_;
  SampleStates states_;
};

}  // namespace refgl::conformance::shadow
