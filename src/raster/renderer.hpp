// The pipeline's front door. Work may be deferred: call finish() before reading or changing any memory that an
// earlier call was given, except where a comment here says otherwise.
#pragma once

#include <memory>
#include <optional>

#include "raster/pipeline_state.hpp"

namespace refgl::raster {

/// The values are those of GL_POINTS to GL_PATCHES.
enum class Mode : std::uint8_t {
  points,
  lines,
  line_loop,
  line_strip,
  triangles,
  triangle_strip,
  triangle_fan,
  quads,
  quad_strip,
  polygon,
  lines_adjacency,
  line_strip_adjacency,
  triangles_adjacency,
  triangle_strip_adjacency,
  patches,
};

/// Indices, vertex attributes and uniforms are read or copied before Renderer::draw() returns.
struct Draw {
  Mode mode = Mode::triangles;
  std::uint32_t first = 0, count = 0;
  std::uint32_t patch_vertices = 3;
  int index_size = 0;  ///< In bytes; 0 if the draw is not indexed.
  std::span<const std::byte> indices;
  std::optional<std::uint32_t> restart_index;
  std::int32_t base_vertex = 0;
  std::uint32_t instances = 1, base_instance = 0, draw_id = 0;
  PerStage<std::span<const Word>> uniforms;  ///< The uniform storage of each stage's program.
};

/// Colours are floats or integers, as each draw buffer's format needs.
struct Clear {
  Target target;
  std::optional<Rectangle> scissor;
  std::array<std::optional<std::array<Word, 4>>, max_draw_buffers> color;
  std::array<std::uint8_t, max_draw_buffers> color_mask{};
  std::optional<float> depth;
  std::optional<std::uint8_t> stencil;
  std::uint8_t stencil_mask = 0xFF;
  bool srgb = false;
  std::vector<std::shared_ptr<const void>> keep_alive;
};

/// How work is divided. None of it shows in a result, and tests vary it to prove that.
struct Tuning {
  int tile_width_log2 = 7, tile_height_log2 = 5;  ///< From 2 to 7, and from 2 to 6.
  int fragment_lanes = max_lanes;                 ///< A multiple of lane_group.
  std::uint32_t chunk_primitives = 256;           ///< What one thread shades and sets up at a time.
  std::size_t queue_bytes = std::size_t{2} << 20;
  std::uint64_t pixels_worth_threads = 16384;
  bool fast_paths = true;
};

class Renderer {
 public:
  Renderer(Isa isa, ThreadPool& threads, const Tuning& tuning = {});
  ~Renderer();

  /// The renderer itself finishes earlier work when the target changes or a stage has side effects.
  void draw(const std::shared_ptr<const PipelineState>& state, const Draw& draw);
  void clear(const Clear& clear);
  void finish();

  const Counters& counters() const;

  /// Whether a shader has run out of its step budget.
  bool lost() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace refgl::raster
