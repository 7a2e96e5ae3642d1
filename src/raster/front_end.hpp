// The part of the pipeline from a draw's elements to primitives that are set up (OpenGL 4.6 §10 to §13).
#pragma once

#include <memory>
#include <vector>

#include "raster/assembly.hpp"
#include "raster/tessellation_stage.hpp"
#include "raster/vertex_stage.hpp"

namespace refgl::raster {

/// One for each thread. Spans are independent unless the draw has side effects or is captured.
class FrontEnd {
 public:
  FrontEnd(Isa isa, Arena& arena)
      : vertex_stage_(isa),
        post_processor_(arena),
        geometry_stage_(isa, post_processor_),
        tessellation_stage_(isa, geometry_stage_, post_processor_) {}

  /// The arguments must outlive the calls that follow.
  void begin(const Pipeline& pipeline, const Draw& draw);

  /// Replaces the outlet's primitives by those of the spans that it has not drained. False if the work was given up.
  bool process(const std::vector<Span>& spans, const Outlet& outlet);

  /// The same for a draw whose shaders have side effects, one primitive after another: each element is shaded once,
  /// when a primitive first needs it.
  void process_in_canonical_order(const Span& span, const Outlet& outlet);

  bool lost() const { return lost_; }

 private:
  void open(const Outlet& outlet);
  std::uint32_t shade_once(const Span& span, std::uint32_t element);
  void shade_in_order(const Span& span, std::span<std::uint32_t> elements);
  void monitor(const Span& span, std::span<const std::uint32_t> elements, const Corners& corners) const;
  void amplify(std::span<const std::uint32_t> places, std::span<const std::uint32_t> ids);

  Assembly assembly_;
  VertexStage vertex_stage_;
  PostProcessor post_processor_;
  GeometryStage geometry_stage_;
  TessellationStage tessellation_stage_;
  const Pipeline* pipeline_ = nullptr;
  const Draw* draw_ = nullptr;
  int corners_ = 0;  ///< Of the primitives that are rasterized.
  std::array<std::optional<std::uint32_t>, 1 + max_patch_vertices>
      shaded_;  ///< The run's first element, then its latest.
  bool lost_ = false;
};

}  // namespace refgl::raster
