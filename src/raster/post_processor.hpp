// Fixed-function vertex post-processing (OpenGL 4.6 §13): takes the primitives of the last stage before rasterization
// to transform feedback, and to set-up in their viewport and layer.
#pragma once

#include <functional>
#include <vector>

#include "raster/setup.hpp"

namespace refgl::raster {

/// Takes the primitives that have been set up so far, and returns the command for those that follow.
using Drain = std::function<const Command&(std::span<const BoxedPrimitive>)>;

/// Where primitives go. When `primitives` has `limit` or more they are drained; with no drain, the work is given up.
struct Outlet {
  const Command* command = nullptr;
  std::vector<BoxedPrimitive>* primitives = nullptr;
  Counters* counters = nullptr;
  std::size_t limit = 0;
  const Drain* drain = nullptr;
};

/// One for each thread.
class PostProcessor {
 public:
  explicit PostProcessor(Arena& arena) : setup_(arena) {}

  /// Each primitive that follows has this many corners.
  void begin(const Outlet& outlet, int corners);

  /// A primitive of the draw itself. It is not counted as generated, and nothing is drained.
  void add(const AssembledPrimitive& primitive) {
    if (observes_) observe(primitive, 0);
    if (pipeline_->rasterizes) set_up(primitive);
  }

  /// A primitive that a tessellation or geometry stage has made.
  void add_generated(const AssembledPrimitive& primitive, int stream = 0) {
    ++outlet_.counters->primitives_generated[stream];
    if (observes_) observe(primitive, stream);
    if (stream != 0 || !pipeline_->rasterizes || given_up_) return;
    if (selects_) {
      select_and_set_up(primitive);
    } else {
      set_up(primitive);
    }
    if (outlet_.primitives->size() >= outlet_.limit) overflow();
  }

  Counters& counters() const { return *outlet_.counters; }
  bool given_up() const { return given_up_; }

 private:
  void set_up(const AssembledPrimitive& primitive) {
    if (corners_ == 3) {
      setup_.add_triangle(primitive);
    } else if (corners_ == 2) {
      setup_.add_line(primitive);
    } else {
      setup_.add_point(primitive);
    }
  }

  void observe(const AssembledPrimitive& primitive, int stream);
  void select_and_set_up(AssembledPrimitive primitive);
  void move_to_viewport(AssembledPrimitive& primitive, const Pipeline& viewport);
  void overflow();

  Setup setup_;
  Outlet outlet_;
  const Pipeline* pipeline_ = nullptr;
  int corners_ = 0;
  bool observes_ = false;  ///< Primitives are captured or counted for statistics.
  bool selects_ = false;   ///< They choose a layer or a viewport.
  bool given_up_ = false;
  Word viewport_ = 0;  ///< The one that set-up has the command of.
  std::vector<Word> moved_records_;
};

}  // namespace refgl::raster
