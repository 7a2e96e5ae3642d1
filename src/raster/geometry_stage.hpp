// Runs the geometry shader over lists of primitives, and assembles what it emits (OpenGL 4.6 §11.3).
#pragma once

#include "raster/post_processor.hpp"
#include "raster/renderer.hpp"
#include "raster/vertex_store.hpp"

namespace refgl::raster {

/// One for each thread.
class GeometryStage {
 public:
  GeometryStage(Isa isa, PostProcessor& post_processor) : batch_(isa), store_(isa), post_processor_(post_processor) {}

  /// The arguments must outlive the calls of process() that follow.
  void bind(const Pipeline& pipeline, const Draw& draw);

  /// Of each primitive that is emitted.
  int corners() const { return corners_; }

  /// Hands the emitted primitives to the post-processor, in order. False if the step budget ran out.
  [[nodiscard]] bool process(const PrimitiveList& primitives);

 private:
  bool run_batch(const PrimitiveList& primitives);
  void assemble(const interp::OutputVertices& emitted, int lane, std::size_t pitch, std::uint32_t id);

  interp::Batch batch_;
  VertexStore store_;
  PostProcessor& post_processor_;
  int corners_ = 0;
  bool provoking_first_ = false;
  std::uint32_t invocations_ = 1;
  std::size_t batch_primitives_ = 0;
  std::vector<std::pair<int, BuiltinVariable>> builtins_;  ///< Each input port that is read as a lane array.
  std::array<std::uint32_t, max_lanes> primitive_of_lane_{};
};

}  // namespace refgl::raster
