// The history of one pixel: each command and fragment that may change it, with the ranges that a driver may compute.
#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "conformance/scene/outcome.hpp"

namespace refgl::conformance {

struct NamedRange {
  std::string name;
  double low = 0, high = 0;  ///< Infinite if it may be anything.
  std::string remark;        ///< The convention that it rests on, or why it may be anything.

  static auto members(auto& r) { return std::tie(r.name, r.low, r.high, r.remark); }
};
using NamedRanges = std::vector<NamedRange>;

struct PixelEvent {
  struct Result {
    bool discarded = false;
    NamedRanges outputs;

    static auto members(auto& r) { return std::tie(r.discarded, r.outputs); }
  };

  std::string kind;  ///< "clear", "blit", "fragment", or "draw" for one that is not followed fragment by fragment.
  int line = 0;
  int target = 0;  ///< Colour buffers are numbered as the scene first writes them; the window is 0.

  // Of a fragment.
  std::string primitive;  ///< "point", "line" or "triangle".
  std::uint32_t primitive_id = 0;
  std::string coverage;  ///< "certain", "on a shared edge" or "possible".
  std::string facing;
  NamedRanges inputs;
  std::vector<Result> results;           ///< A driver's shader gives one of them.
  std::string stencil_test, depth_test;  ///< "passes", "fails" or "either"; empty if it does not take place.
  std::string blend;                     ///< Empty if there is no blending.

  std::vector<NamedRanges> permitted;  ///< What the pixel may hold afterwards; colours are from 0 to 1 if normalized.
  std::vector<double> color;           ///< refgl's own, after the whole command; given with its last event.

  static auto members(auto& e) {
    return std::tie(e.kind, e.line, e.target, e.primitive, e.primitive_id, e.coverage, e.facing, e.inputs, e.results,
                    e.stencil_test, e.depth_test, e.blend, e.permitted, e.color);
  }
};

struct PixelHistory {
  Outcome outcome;
  std::vector<PixelEvent> events;
};

/// Counts from the lower left, in every framebuffer that the scene draws to. Throws InputError as run_scene() does, and
/// if the pixel is in no framebuffer or the time runs out.
PixelHistory pixel_history(const Scene& scene, int x, int y, int subpixel_bits, double seconds);

}  // namespace refgl::conformance
