// All the state that a draw reads, as an immutable value that consecutive draws share (OpenGL 4.6 §10 to §17).
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "interp/executable.hpp"
#include "layout/linkage.hpp"
#include "raster/pixel_rules.hpp"
#include "texel/surface.hpp"

namespace refgl::raster {

inline constexpr int max_attributes = 16;
inline constexpr int max_draw_buffers = 8;
inline constexpr int max_viewports = 16;
inline constexpr int max_streams = 4;

struct Rectangle {
  int x = 0, y = 0, width = 0, height = 0;
};

enum class ComponentType : std::uint8_t {
  int8,
  uint8,
  int16,
  uint16,
  int32,
  uint32,
  fixed,
  float16,
  float32,
  float64,
  int_2_10_10_10,
  uint_2_10_10_10,
  float_10_11_11,
};

/// How components reach the shader: converted to float, normalized, or as they are (the I and L commands).
enum class Conversion : std::uint8_t { to_float, normalize, keep };

struct Attribute {
  bool enabled = false;
  std::span<const std::byte> data;  ///< From the first element to the end of the buffer. Reads beyond give zero.
  std::size_t stride = 0;
  std::uint32_t divisor = 0;
  ComponentType type = ComponentType::float32;
  Conversion conversion = Conversion::to_float;
  int size = 4;
  bool bgra = false;
  std::array<Word, 8> current{};  ///< The value while not enabled: four words, or four doubles.
};

struct ShaderStage {
  std::shared_ptr<const interp::Executable> executable;  ///< Null if the stage is absent.
  const layout::StageLinkage* linkage = nullptr;
  const layout::Routing* routing = nullptr;  ///< From the stage before; null for the vertex stage.
  std::shared_ptr<const interp::Resources> resources;
  const StageLayout* layout = nullptr;  ///< Needed for tessellation and geometry stages.
};

struct TessellationLevels {
  std::array<float, 4> outer = {1, 1, 1, 1};
  std::array<float, 2> inner = {1, 1};
};

struct Viewport {
  float x = 0, y = 0, width = 0, height = 0;
  float near_depth = 0, far_depth = 1;
};

enum class PolygonMode : std::uint8_t { fill, line, point };

struct Rasterization {
  bool discard = false;
  bool cull_front = false, cull_back = false, front_is_clockwise = false;
  bool provoking_vertex_first = false;
  bool depth_clamp = false;
  std::uint8_t clip_distances = 0;  ///< A bit for each that is enabled.
  bool program_point_size = false;
  bool point_origin_lower_left = false;
  float point_size = 1, line_width = 1;
  bool wide_lines_leave_viewport =
      false;  ///< Clip their centre line, as OpenGL does, and not their pixels, as ES does.
  PolygonMode front_mode = PolygonMode::fill, back_mode = PolygonMode::fill;
  bool line_smooth = false, polygon_smooth = false;
  bool offset_fill = false, offset_line = false, offset_point = false;
  float offset_factor = 0, offset_units = 0, offset_clamp = 0;
  bool multisample = true;
  bool sample_shading = false;          ///< Shade each sample, even if the shader does not ask for it.
  bool depth_zero_to_one = false;       ///< The depth mode of glClipControl.
  bool clip_origin_upper_left = false;  ///< Its origin.
  bool origin_upper_left = false, pixel_center_integer = false;  ///< Of gl_FragCoord.
  bool early_fragment_tests = false;
};

enum class StencilAction : std::uint8_t {
  keep,
  zero,
  replace,
  increment,
  decrement,
  invert,
  increment_wrap,
  decrement_wrap,
};

struct StencilFace {
  texel::Comparison function = texel::Comparison::always;
  std::uint8_t reference = 0, value_mask = 0xFF, write_mask = 0xFF;
  StencilAction fail = StencilAction::keep, depth_fail = StencilAction::keep, pass = StencilAction::keep;
};

enum class BlendEquation : std::uint8_t {
  add,
  subtract,
  reverse_subtract,
  min,
  max,
  // The advanced equations of OpenGL ES 3.2 §15.1.5.
  multiply,
  screen,
  overlay,
  darken,
  lighten,
  color_dodge,
  color_burn,
  hard_light,
  soft_light,
  difference,
  exclusion,
  hsl_hue,
  hsl_saturation,
  hsl_color,
  hsl_luminosity,
};

enum class BlendFactor : std::uint8_t {
  zero,
  one,
  source_color,
  one_minus_source_color,
  destination_color,
  one_minus_destination_color,
  source_alpha,
  one_minus_source_alpha,
  destination_alpha,
  one_minus_destination_alpha,
  constant_color,
  one_minus_constant_color,
  constant_alpha,
  one_minus_constant_alpha,
  source_alpha_saturate,
  source1_color,
  one_minus_source1_color,
  source1_alpha,
  one_minus_source1_alpha,
};

struct BlendFunction {
  BlendEquation equation = BlendEquation::add;
  BlendFactor source = BlendFactor::one, destination = BlendFactor::zero;

  bool operator==(const BlendFunction&) const = default;
};

struct ColorOutput {
  bool blend = false;
  BlendFunction rgb, alpha;
  std::uint8_t write_mask = 0xF;  ///< Red is bit 0.
};

struct FragmentOperations {
  std::array<std::optional<Rectangle>, max_viewports> scissors;
  bool alpha_to_coverage = false, alpha_to_one = false;
  std::uint32_t sample_mask = ~0U;
  std::optional<float> sample_coverage;
  bool sample_coverage_invert = false;
  bool stencil_test = false, depth_test = false, depth_write = true;
  StencilFace front, back;
  texel::Comparison depth_function = texel::Comparison::less;
  std::array<ColorOutput, max_draw_buffers> color;
  std::array<float, 4> blend_color{};
  bool srgb = false;            ///< Convert to and from the sRGB formats.
  std::optional<int> logic_op;  ///< The enum's distance from GL_CLEAR.
};

/// A surface with null data is absent. `depth` and `stencil` may be the same surface.
struct Target {
  int width = 0, height = 0, samples = 1;
  int layers = 0;  ///< Those that primitives can choose from; 0 if the target is not layered.
  std::array<texel::Surface, max_draw_buffers> color;  ///< By draw buffer.
  texel::Surface depth, stencil;

  bool operator==(const Target&) const = default;
};

/// The pipeline statistics (OpenGL 4.6 §4.2) that draws add to.
enum class Statistic : std::uint8_t {
  vertices_submitted,
  primitives_submitted,
  vertex_invocations,
  control_patches,
  evaluation_invocations,
  geometry_invocations,
  geometry_primitives,
  clipping_inputs,
  clipping_outputs,
  fragment_invocations,
  count,
};

using PerStream = std::array<std::uint64_t, max_streams>;

/// Sums that draws add to; they are up to date after Renderer::finish().
struct Counters {
  std::uint64_t samples_passed = 0;
  PerStream primitives_generated{}, primitives_written{};
  PerStream primitives_overflowed{};  ///< Those for which transform feedback had no room.
  std::array<std::uint64_t, static_cast<std::size_t>(Statistic::count)> statistics{};

  std::uint64_t& operator[](Statistic statistic) { return statistics[static_cast<std::size_t>(statistic)]; }
  std::uint64_t operator[](Statistic statistic) const { return statistics[static_cast<std::size_t>(statistic)]; }
};

/// An active transform feedback object. Drawing advances it before Renderer::draw() returns.
struct Feedback {
  const layout::Capture* capture = nullptr;
  std::vector<std::span<std::byte>> buffers;
  PerStream vertices_written{};
};

struct PipelineState {
  std::array<Attribute, max_attributes> attributes;
  PerStage<ShaderStage> stages;
  TessellationLevels default_levels;  ///< Of patches, if there is no control stage.
  std::array<Viewport, max_viewports> viewports;
  Rasterization rasterization;
  FragmentOperations operations;
  Target target;
  std::shared_ptr<Feedback> feedback;
  bool counts_statistics = false;                       ///< Otherwise Counters::statistics may miss some of the work.
  std::vector<std::shared_ptr<const void>> keep_alive;  ///< The owners of all that this state points into.
};

}  // namespace refgl::raster
