// The state of vertex post-processing and rasterization (OpenGL 4.6 §10.1.15, §13.6 to §14.9).
#include <algorithm>
#include <climits>
#include <cmath>

#include "api/share_group.hpp"
#include "api/state_table.hpp"
#include "base/rules/state.hpp"
#include "raster/pixel_rules.hpp"

namespace refgl::api {
namespace {

Result<std::span<ViewportState>> viewport_range(Context& gl, GLuint first, GLsizei count) {
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  const std::int64_t end = std::int64_t{first} + count;
  REQUIRE(end <= gl.limits().max_viewports, rule::viewport_index_in_range, end - 1, gl.limits().max_viewports);
  return std::span(gl.render_state().viewports).subspan(first, count);
}

/// Four numbers for each viewport: x, y, width and height.
Status check_boxes(const Values& boxes, std::size_t count) {
  for (int i = 0; i < static_cast<int>(count); ++i) {
    REQUIRE(!(boxes.number(4 * i + 2) < 0), rule::count_not_negative, "width", boxes.number(4 * i + 2));
    REQUIRE(!(boxes.number(4 * i + 3) < 0), rule::count_not_negative, "height", boxes.number(4 * i + 3));
  }
  return {};
}

std::array<float, 4> clamped_viewport(Context& gl, const Values& boxes, int first) {
  const auto clamped = [&](int index, int low, int high) {
    const double value = boxes.number(first + index);
    return std::isnan(value) ? 0.0F : static_cast<float>(std::clamp<double>(value, low, high));
  };
  // Only viewport arrays bring GL_VIEWPORT_BOUNDS_RANGE.
  const int bound = gl.has_enum(GL_VIEWPORT_BOUNDS_RANGE) ? raster::max_viewport_offset : INT_MAX;
  return {clamped(0, -bound, bound - 1), clamped(1, -bound, bound - 1), clamped(2, 0, gl.limits().max_viewport_dims_x),
          clamped(3, 0, gl.limits().max_viewport_dims_y)};
}

std::array<GLint, 4> scissor_box(const Values& boxes, int first) {
  return {boxes.integer(first), boxes.integer(first + 1), boxes.integer(first + 2), boxes.integer(first + 3)};
}

}  // namespace

Status viewport(Context& gl, Values box) {
  TRY(check_boxes(box, 1));
  const std::array<float, 4> clamped = clamped_viewport(gl, box, 0);
  for (ViewportState& state : gl.render_state().viewports) state.box = clamped;
  return {};
}

Status viewport_array_v(Context& gl, GLuint first, GLsizei count, Values boxes) {
  const std::span<ViewportState> states = TRY(viewport_range(gl, first, count));
  TRY(check_boxes(boxes, states.size()));
  for (int i = 0; i < count; ++i) states[i].box = clamped_viewport(gl, boxes, 4 * i);
  return {};
}

// Family: glViewportIndexedfv?
Status viewport_indexed(Context& gl, GLuint index, Values box) { return viewport_array_v(gl, index, 1, box); }

// Family: glDepthRangef?
Status depth_range(Context& gl, Values range) {
  for (ViewportState& state : gl.render_state().viewports) {
    state.depth_range = {clamp_to_unit(range.number(0)), clamp_to_unit(range.number(1))};
  }
  return {};
}

Status depth_range_array_v(Context& gl, GLuint first, GLsizei count, Values ranges) {
  const std::span<ViewportState> states = TRY(viewport_range(gl, first, count));
  for (int i = 0; i < count; ++i) {
    states[i].depth_range = {clamp_to_unit(ranges.number(2 * i)), clamp_to_unit(ranges.number(2 * i + 1))};
  }
  return {};
}

Status depth_range_indexed(Context& gl, GLuint index, Values range) { return depth_range_array_v(gl, index, 1, range); }

Status scissor(Context& gl, Values box) {
  TRY(check_boxes(box, 1));
  const std::array<GLint, 4> integers = scissor_box(box, 0);
  for (ViewportState& state : gl.render_state().viewports) state.scissor_box = integers;
  return {};
}

Status scissor_array_v(Context& gl, GLuint first, GLsizei count, Values boxes) {
  const std::span<ViewportState> states = TRY(viewport_range(gl, first, count));
  TRY(check_boxes(boxes, states.size()));
  for (int i = 0; i < count; ++i) states[i].scissor_box = scissor_box(boxes, 4 * i);
  return {};
}

// Family: glScissorIndexedv?
Status scissor_indexed(Context& gl, GLuint index, Values box) { return scissor_array_v(gl, index, 1, box); }

Status primitive_restart_index(Context& gl, GLuint index) {
  gl.render_state().restart_index = index;
  return {};
}

Status patch_parameter_i(Context& gl, GLenum pname, GLint value) {
  REQUIRE(pname == GL_PATCH_VERTICES, rule::enum_accepted, "pname", enum_name(pname));
  REQUIRE(value > 0 && value <= gl.limits().max_patch_vertices, rule::patch_size_in_range, value,
          gl.limits().max_patch_vertices);
  gl.render_state().patch_vertices = value;
  return {};
}

Status patch_parameter_fv(Context& gl, GLenum pname, Values levels) {
  if (pname == GL_PATCH_DEFAULT_INNER_LEVEL) {
    gl.render_state().patch_inner_levels = {levels.real(0), levels.real(1)};
    return {};
  }
  REQUIRE(pname == GL_PATCH_DEFAULT_OUTER_LEVEL, rule::enum_accepted, "pname", enum_name(pname));
  gl.render_state().patch_outer_levels = {levels.real(0), levels.real(1), levels.real(2), levels.real(3)};
  return {};
}

Status primitive_bounding_box(Context& gl, Values corners) {
  for (int i = 0; i < 8; ++i) gl.render_state().bounding_box[i] = corners.real(i);
  return {};
}

Status provoking_vertex(Context& gl, GLenum mode) {
  REQUIRE(mode == GL_FIRST_VERTEX_CONVENTION || mode == GL_LAST_VERTEX_CONVENTION, rule::enum_accepted, "mode",
          enum_name(mode));
  gl.render_state().provoking_vertex = mode;
  return {};
}

Status clip_control(Context& gl, GLenum origin, GLenum depth) {
  REQUIRE(origin == GL_LOWER_LEFT || origin == GL_UPPER_LEFT, rule::enum_accepted, "origin", enum_name(origin));
  REQUIRE(depth == GL_NEGATIVE_ONE_TO_ONE || depth == GL_ZERO_TO_ONE, rule::enum_accepted, "depth", enum_name(depth));
  gl.render_state().clip_origin = origin;
  gl.render_state().clip_depth_mode = depth;
  return {};
}

Status point_size(Context& gl, GLfloat size) {
  REQUIRE(size > 0, rule::primitive_size_positive, "point size", size);
  gl.render_state().point_size = size;
  return {};
}

// Family: glPointParameter[if]v?
Status point_parameter(Context& gl, GLenum pname, Values value) {
  if (pname == GL_POINT_FADE_THRESHOLD_SIZE) {
    REQUIRE(value.real() >= 0, rule::count_not_negative, "the threshold", value.real());
    gl.render_state().point_fade_threshold = value.real();
    return {};
  }
  if (pname != GL_POINT_SPRITE_COORD_ORIGIN) return unknown_state(gl, "pname", pname);
  const GLenum origin = value.enumerant();
  REQUIRE(origin == GL_LOWER_LEFT || origin == GL_UPPER_LEFT, rule::enum_accepted, "the origin", enum_name(origin));
  gl.render_state().point_origin = origin;
  return {};
}

Status line_width(Context& gl, GLfloat width) {
  REQUIRE(width > 0, rule::primitive_size_positive, "line width", width);
  REQUIRE(width <= 1 || !gl.options().forward_compatible, rule::wide_lines_not_forward_compatible, width);
  gl.render_state().line_width = width;
  return {};
}

Status front_face(Context& gl, GLenum direction) {
  REQUIRE(direction == GL_CW || direction == GL_CCW, rule::enum_accepted, "mode", enum_name(direction));
  gl.render_state().front_face = direction;
  return {};
}

Status cull_face(Context& gl, GLenum mode) {
  REQUIRE(mode == GL_FRONT || mode == GL_BACK || mode == GL_FRONT_AND_BACK, rule::enum_accepted, "mode",
          enum_name(mode));
  gl.render_state().cull_face_mode = mode;
  return {};
}

Status polygon_mode(Context& gl, GLenum face, GLenum mode) {
  REQUIRE(face == GL_FRONT_AND_BACK || (gl.is_compatibility() && (face == GL_FRONT || face == GL_BACK)),
          rule::enum_accepted, "face", enum_name(face));
  REQUIRE(mode == GL_POINT || mode == GL_LINE || mode == GL_FILL, rule::enum_accepted, "mode", enum_name(mode));
  if (face != GL_BACK) gl.render_state().polygon_mode[0] = mode;
  if (face != GL_FRONT) gl.render_state().polygon_mode[1] = mode;
  return {};
}

Status polygon_offset_clamp(Context& gl, GLfloat factor, GLfloat units, GLfloat clamp) {
  RenderState& state = gl.render_state();
  state.offset_factor = factor;
  state.offset_units = units;
  state.offset_clamp = clamp;
  return {};
}

Status polygon_offset(Context& gl, GLfloat factor, GLfloat units) { return polygon_offset_clamp(gl, factor, units, 0); }

Status get_multisample_fv(Context& gl, GLenum pname, GLuint index, Outputs outputs) {
  REQUIRE(pname == GL_SAMPLE_POSITION, rule::enum_accepted, "pname", enum_name(pname));
  const auto samples = static_cast<int>(framebuffer_state(gl, GL_SAMPLES).integer[0]);
  REQUIRE(index < static_cast<GLuint>(samples), rule::state_index_in_range, index, "GL_SAMPLE_POSITION", samples);
  outputs.write(state_value(raster::sample_position(samples, static_cast<int>(index))));
  return {};
}

Status min_sample_shading(Context& gl, GLfloat value) {
  gl.render_state().min_sample_shading = clamp_to_unit(value);
  return {};
}

Status sample_coverage(Context& gl, GLfloat value, GLboolean invert) {
  gl.render_state().coverage_value = clamp_to_unit(value);
  gl.render_state().coverage_invert = invert != 0;
  return {};
}

Status sample_mask_i(Context& gl, GLuint word, GLbitfield mask) {
  const GLuint words = index_count(gl, StateIndices::sample_mask_words);
  REQUIRE(word < words, rule::state_index_in_range, word, "GL_SAMPLE_MASK_VALUE", words);
  gl.render_state().sample_mask_value = mask;
  return {};
}

}  // namespace refgl::api
