// Primitive assembly (OpenGL 4.6 §10.1, §10.3.6 and §13.4): which vertices a draw needs, and how they join up.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "raster/renderer.hpp"

namespace refgl::raster {

/// 1 for points, 2 for lines and 3 for triangles, which quads and polygons become.
int corner_count(Mode mode);

/// Some consecutive primitives of a run: the elements of one instance from one restart to the next.
struct Span {
  std::uint32_t instance = 0;
  std::uint32_t run_start = 0, run_length = 0;  ///< In elements of the draw.
  std::uint32_t first = 0, count = 0;           ///< In primitives of the run.
  std::uint32_t run_id = 0;                     ///< The gl_PrimitiveID of the run's first primitive.
};

/// Cuts a draw into spans, in order, reading no more of it than it must.
class SpanCutter {
 public:
  explicit SpanCutter(const Draw& draw);

  /// Replaces `spans` by those of the next `limit` primitives, or of all that are left; returns how many those are.
  std::uint32_t cut(std::uint32_t limit, std::vector<Span>& spans);

 private:
  bool start_next_run();

  const Draw& draw_;
  Span run_;  ///< What is left of it.
  std::uint64_t next_element_ = 0;
  std::uint32_t next_id_ = 0;
};

/// A primitive's vertices, as elements of its run or as places in Assembly's lists.
struct Corners {
  std::array<std::uint32_t, 3> vertices;
  std::uint32_t provoking;
  std::uint32_t id;
  std::uint8_t edge_flags;
};

/// Primitive `index` of a span's run, in the order that transform feedback records.
Corners corners_in_run(Mode mode, bool provoking_first, const Span& span, std::uint32_t index);

inline constexpr std::uint32_t max_patch_vertices = 32;

/// How many vertices a tessellation or geometry stage gets with each of the draw's primitives.
std::uint32_t input_vertex_count(const Draw& draw);

/// Those of primitive `index` of a span's run, as elements of the run, in the order of gl_in.
using InputElements = std::array<std::uint32_t, max_patch_vertices>;
InputElements input_elements(const Draw& draw, bool provoking_first, const Span& span, std::uint32_t index);

/// Adds the statistics of the runs that begin in these spans. Only the elements of whole primitives count.
void count_submitted(const Draw& draw, const std::vector<Span>& spans, Counters& counters);

/// The gl_VertexID of an element of the draw.
std::uint32_t vertex_of_element(const Draw& draw, std::uint32_t element);

/// The vertices to shade for some spans, mostly once each, and the primitives that they make.
class Assembly {
 public:
  void assemble(const Draw& draw, bool provoking_first, const std::vector<Span>& spans);
  /// For a tessellation or geometry stage: makes input_places() and input_ids(), and not primitives().
  void assemble_inputs(const Draw& draw, bool provoking_first, const std::vector<Span>& spans);

  std::span<const std::uint32_t> vertex_ids() const { return {vertex_ids_.data(), vertex_count_}; }
  std::span<const std::uint32_t> instances() const { return {instances_.data(), vertex_count_}; }
  std::span<const Corners> primitives() const { return {primitives_.data(), primitive_count_}; }
  std::span<const std::uint32_t> input_places() const { return input_places_; }
  std::span<const std::uint32_t> input_ids() const { return input_ids_; }

 private:
  /// The places of the elements that a span uses: those from `low` on, and perhaps the run's first.
  struct SpanPlaces {
    const std::uint32_t* places;
    std::uint32_t low, hub;

    std::uint32_t operator()(std::uint32_t element) const { return element < low ? hub : places[element - low]; }
  };

  SpanPlaces place_span(const Draw& draw, const Span& span, std::uint32_t margin);
  void place_elements(const Draw& draw, const Span& span, std::uint32_t first, std::uint32_t count,
                      std::uint32_t* places);

  std::vector<std::uint32_t> vertex_ids_, instances_;
  std::vector<Corners> primitives_;
  std::uint32_t vertex_count_ = 0, primitive_count_ = 0;
  std::vector<std::uint32_t> places_, input_places_, input_ids_;
  std::array<std::uint32_t, 512> recent_places_{};  ///< By a hash of the vertex; an entry may be stale.
};

}  // namespace refgl::raster
