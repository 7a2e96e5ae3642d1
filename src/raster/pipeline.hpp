// What follows from a PipelineState, worked out once for all the draws that share it.
#pragma once

#include <array>
#include <memory>
#include <vector>

#include "raster/pixel_box.hpp"
#include "raster/vertex.hpp"
#include "texel/codec.hpp"

namespace refgl::raster {

/// A port for each of four components, or layout::nowhere.
using Ports = std::array<int, 4>;
inline constexpr Ports no_ports = {layout::nowhere, layout::nowhere, layout::nowhere, layout::nowhere};

/// From clip coordinates to the window (OpenGL 4.6 §13.8.1).
struct WindowTransform {
  std::array<float, 2> scale{};          ///< In subpixels.
  std::array<std::int32_t, 2> center{};  ///< In subpixels.
  std::array<float, 2> guard_band{};     ///< In normalized device coordinates; a power of two.
  float depth_scale = 0, depth_bias = 0;
};

struct VertexInputs {
  struct FromAttribute {
    int location = 0;
    std::array<int, 8> ports{};  ///< By word of the attribute.
  };
  struct FromBuiltin {
    BuiltinVariable builtin = BuiltinVariable::none;
    int port = 0;
  };
  std::vector<FromAttribute> attributes;
  std::vector<FromBuiltin> builtins;
};

/// Which outputs of the last stage before rasterization go where in a Vertex record.
struct VertexLayout {
  Ports position = no_ports;
  int point_size = layout::nowhere;
  std::vector<int> fields;  ///< An output port for each, or nowhere for zero: varyings, distances, captured words.
  int first_clip_distance = 0, clip_distances = 0;  ///< Only those that are enabled and written.
  int first_cull_distance = 0, cull_distances = 0;
  int first_captured = 0;
  int layer = layout::nowhere, viewport_index = layout::nowhere;  ///< Fields, if they have an effect.
  int words = 0;  ///< Of a whole record: a multiple of 4, with room to read the varyings four at a time.
};

/// The fragment shader's inputs that come from vertices or from set-up. They are the first fields of a Vertex, and in
/// this order: perspective-correct at the centre, then at the centroid, linear at the centre, then at the centroid,
/// flat.
struct VaryingLayout {
  enum Group : std::uint8_t { perspective, perspective_centroid, linear, linear_centroid, flat, groups };

  std::vector<int> ports;               ///< The input port of each.
  std::array<int, groups + 1> first{};  ///< Of each group.
  std::array<int, 2> point_coord = {layout::nowhere, layout::nowhere};
  int front_facing = layout::nowhere, primitive_id = layout::nowhere;

  int interpolated() const { return first[flat]; }
  int flats() const { return first[groups] - first[flat]; }
  bool has(Group group) const { return first[group] != first[group + 1]; }

  /// A Primitive holds three rows of this length (the value at vertex 0, and the differences to vertices 1 and 2),
  /// then the flat values.
  int row() const { return (interpolated() + 3) & ~3; }
  int words() const { return 3 * row() + flats(); }
};

/// The ports of the fragment shader's built-ins that differ within a primitive.
struct FragmentBuiltins {
  Ports frag_coord = no_ports;
  std::array<int, 2> sample_position = {layout::nowhere, layout::nowhere};
  int sample_id = layout::nowhere, sample_mask_in = layout::nowhere, helper_invocation = layout::nowhere;
  int frag_depth = layout::nowhere, sample_mask = layout::nowhere;
  int coverage_alpha = layout::nowhere;  ///< The alpha that becomes coverage.
  bool reads_frag_coord = false, reads_sample_state = false, reads_terms = false;
};

/// A draw buffer that a draw can change.
struct ColorTarget {
  texel::Surface surface;
  texel::Codec codec;
  std::array<Ports, 2> sources = {no_ports, no_ports};  ///< By index, for dual-source blending.
  ColorOutput output;                                   ///< `blend` is clear where blending does not apply.
  std::optional<int> logic_op;
  texel::Texel written_bits{};
  bool is_rgba8 = false;  ///< Takes the short way that 8-bit normalized channels in byte order allow.
};

struct DepthStencil {
  bool depth_test = false, depth_write = false, stencil_test = false;
  bool float_depth = false;
  int depth_bits = 0, depth_bytes = 0;  ///< The depth is the lowest bits of its texel.
  texel::Channel stencil;
  int stencil_bytes = 0;
  float least_depth = 0, greatest_depth = 1;
  bool is_depth24_alone = false;  ///< Takes the short way for a 24-bit depth test with no stencil test.
};

struct Pipeline {
  /// Without `fast_paths`, all goes through the general code, which gives the same bits.
  Pipeline(std::shared_ptr<const PipelineState> shared_state, Isa isa, bool fast_paths);

  /// A tessellation or geometry stage makes the primitives.
  bool amplifies() const { return last_vertex_stage != Stage::vertex; }

  std::shared_ptr<const PipelineState> owner;
  const PipelineState& state;

  Stage last_vertex_stage = Stage::vertex;
  std::vector<Pipeline> other_viewports;  ///< The same for viewports 1 and on, if primitives can select them.
  bool captures = false;

  VertexInputs inputs;
  VertexLayout vertex;
  WindowTransform window;
  PixelBox scissor_box, viewport_box;  ///< The second lies within the first.
  bool rasterizes = false;

  VaryingLayout varyings;
  FragmentBuiltins builtins;
  DepthStencil depth_stencil;
  std::vector<ColorTarget> colors;

  int samples = 1;
  bool multisample = false;           ///< The target has samples, and multisampling is enabled.
  std::uint64_t enabled_samples = 0;  ///< A SampleMask.
  bool shades = false;                ///< The fragment shader has an effect.
  bool shades_each_sample = false;
  bool alters_coverage = false;  ///< The fragment shader's results can take samples away.
  bool tests_early = true;
  bool has_side_effects = false;  ///< In any shader.
  bool reads_target = false;      ///< has_feedback_loop().
  bool smooths_lines = false, smooths_polygons = false;
  bool fills_polygons = true;  ///< Whichever way they face.
  bool fast_paths = true;
};

/// Of each primitive that a geometry stage emits.
int emitted_corners(const StageLayout& layout);

/// How many samples a coverage value in [0, 1] keeps; they are the first ones.
int samples_for_coverage(float coverage);

}  // namespace refgl::raster
