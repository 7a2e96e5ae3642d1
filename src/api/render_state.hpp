// The state of the fixed-function stages, as commands set it (OpenGL 4.6 §13 to §17). spec/state.txt names each query.
#pragma once

#include <array>
#include <optional>
#include <set>
#include <utility>

#include "api/context.hpp"

namespace refgl::api {

struct ViewportState {
  std::array<float, 4> box{};
  std::array<float, 2> depth_range = {0, 1};
  bool scissor_test = false;
  std::array<GLint, 4> scissor_box{};
};

struct StencilState {
  GLenum function = GL_ALWAYS;
  GLint reference = 0;
  GLuint value_mask = ~0U, write_mask = ~0U;
  GLenum fail = GL_KEEP, depth_fail = GL_KEEP, pass = GL_KEEP;
};

struct ColorOutputState {
  bool blend = false;
  GLenum source_rgb = GL_ONE, source_alpha = GL_ONE, destination_rgb = GL_ZERO, destination_alpha = GL_ZERO;
  GLenum equation_rgb = GL_FUNC_ADD, equation_alpha = GL_FUNC_ADD;
  std::array<bool, 4> write_mask = {true, true, true, true};

  std::uint8_t mask_bits() const {
    return write_mask[0] | write_mask[1] << 1 | write_mask[2] << 2 | write_mask[3] << 3;
  }
};

struct RenderState {
  explicit RenderState(Context& gl) : framebuffer_srgb(gl.is_es()), program_point_size(gl.is_es()) {}

  bool cull_face = false, depth_clamp = false, depth_test = false, dither = true, color_logic_op = false;
  bool framebuffer_srgb, program_point_size;  ///< OpenGL ES has them always on.
  bool line_smooth = false, polygon_smooth = false, multisample = true, rasterizer_discard = false;
  bool polygon_offset_fill = false, polygon_offset_line = false, polygon_offset_point = false;
  bool primitive_restart = false, primitive_restart_fixed_index = false;
  bool alpha_to_coverage = false, alpha_to_one = false, sample_coverage = false, sample_mask = false;
  bool sample_shading = false, stencil_test = false, texture_cube_map_seamless = false;
  std::array<bool, 8> clip_distances{};
  std::set<std::pair<GLenum, GLint>> legacy_capabilities;  ///< Those that are on, each with its texture unit or 0.

  GLuint restart_index = 0;
  GLint patch_vertices = 3;
  std::array<float, 4> patch_outer_levels = {1, 1, 1, 1};
  std::array<float, 2> patch_inner_levels = {1, 1};
  std::array<float, 8> bounding_box = {-1, -1, -1, 1, 1, 1, 1, 1};
  GLenum provoking_vertex = GL_LAST_VERTEX_CONVENTION;
  GLenum clip_origin = GL_LOWER_LEFT, clip_depth_mode = GL_NEGATIVE_ONE_TO_ONE;
  std::array<ViewportState, 16> viewports;

  float point_size = 1, point_fade_threshold = 1, line_width = 1;
  GLenum point_origin = GL_UPPER_LEFT;
  GLenum cull_face_mode = GL_BACK, front_face = GL_CCW;
  std::array<GLenum, 2> polygon_mode = {GL_FILL, GL_FILL};  ///< Front, then back.
  float offset_factor = 0, offset_units = 0, offset_clamp = 0;
  float coverage_value = 1, min_sample_shading = 0;
  bool coverage_invert = false;
  GLint sample_mask_value = -1;  ///< dEQP expects a 64-bit query to extend its sign.

  std::array<StencilState, 2> stencil;  ///< Front, then back.
  GLenum depth_function = GL_LESS;
  bool depth_write = true;
  std::array<ColorOutputState, 8> color_outputs;
  std::array<float, 4> blend_color{};
  GLenum logic_op = GL_COPY;

  std::array<float, 4> clear_color{};
  std::optional<std::array<GLuint, 4>> integer_clear_color;  ///< Of EXT_texture_integer, if that was set last.
  float clear_depth = 1;
  GLint clear_stencil = 0;
  GLenum clamp_read_color = GL_FIXED_ONLY;

  GLenum derivative_hint = GL_DONT_CARE, mipmap_hint = GL_DONT_CARE, compression_hint = GL_DONT_CARE;
  GLenum line_smooth_hint = GL_DONT_CARE, polygon_smooth_hint = GL_DONT_CARE;
};

/// To [0, 1]; NaN gives 0.
inline float clamp_to_unit(double value) { return value > 0 ? static_cast<float>(value < 1 ? value : 1) : 0; }

}  // namespace refgl::api
