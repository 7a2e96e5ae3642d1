// The part of the pipeline from a draw's elements to primitives that are set up (OpenGL 4.6 §10 to §13).
#pragma once

#include <utility>
#include <vector>

#include "raster/assembly.hpp"
#include "raster/setup.hpp"
#include "raster/vertex_stage.hpp"

namespace refgl::raster {

/// Some consecutive primitives of a draw. Chunks are independent unless the draw has side effects or is captured.
struct alignas(64) Chunk {
  std::vector<Span> spans;
  std::vector<BoxedPrimitive> primitives;
};

/// One for each thread.
class FrontEnd {
 public:
  FrontEnd(Isa isa, Arena& arena) : vertex_stage_(isa), setup_(arena) {}

  /// The arguments must outlive the calls that follow.
  void begin(const Pipeline& pipeline, const Draw& draw);

  /// Replaces the chunk's primitives by those of its spans.
  void process(const Command& command, Chunk& chunk);

  /// The same for a draw whose shaders have side effects, one primitive after another: each element is shaded once,
  /// when a primitive first needs it.
  void process_in_canonical_order(const Command& command, Chunk& chunk);

  std::uint64_t take_primitives_written() { return std::exchange(primitives_written_, 0); }
  bool lost() const { return lost_; }

 private:
  /// The record of an element of the current run.
  struct Remembered {
    std::optional<std::uint32_t> element;
    std::vector<Word> record;
  };

  const Vertex* shade_once(const Span& span, std::uint32_t element);
  void post_process(const AssembledPrimitive& primitive);

  Assembly assembly_;
  VertexStage vertex_stage_;
  Setup setup_;
  const Pipeline* pipeline_ = nullptr;
  const Draw* draw_ = nullptr;
  int corners_ = 0;
  bool captures_ = false;
  std::array<Remembered, 9> remembered_;  ///< The run's first element, and its latest eight.
  std::uint64_t primitives_written_ = 0;
  bool lost_ = false;
};

}  // namespace refgl::raster
