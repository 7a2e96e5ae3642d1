// The state of the per-fragment operations, and the write masks (OpenGL 4.6 §17.3 and §17.4.2).
#include "api/fragment_enums.hpp"
#include "api/state_table.hpp"
#include "base/rules/state.hpp"
#include "raster/advanced_blending.hpp"

namespace refgl::api {
namespace {

Result<std::span<StencilState>> stencil_faces(Context& gl, GLenum face) {
  REQUIRE(face == GL_FRONT || face == GL_BACK || face == GL_FRONT_AND_BACK, rule::enum_accepted, "face",
          enum_name(face));
  return std::span(gl.render_state().stencil).subspan(face == GL_BACK ? 1 : 0, face == GL_FRONT_AND_BACK ? 2 : 1);
}

Status check_comparison(GLenum function) {
  REQUIRE(function >= GL_NEVER && function <= GL_ALWAYS, rule::enum_accepted, "func", enum_name(function));
  return {};
}

using ColorOutputs = std::span<ColorOutputState>;

ColorOutputs all_outputs(Context& gl) { return gl.render_state().color_outputs; }

Result<ColorOutputs> one_output(Context& gl, GLuint index) {
  const auto count = static_cast<GLuint>(gl.limits().max_draw_buffers);
  REQUIRE(index < count, rule::draw_buffer_index_in_range, index, count);
  return all_outputs(gl).subspan(index, 1);
}

Status set_equations(Context& gl, ColorOutputs outputs, GLenum rgb, GLenum alpha, bool may_be_advanced) {
  for (const GLenum mode : {rgb, alpha}) {
    const std::optional<raster::BlendEquation> equation = blend_equation_of(mode);
    const bool known = equation && (may_be_advanced || !raster::is_advanced(*equation));
    REQUIRE(known && gl.has_enum(mode), rule::enum_accepted, "the blend equation", enum_name(mode));
  }
  for (ColorOutputState& output : outputs) {
    output.equation_rgb = rgb;
    output.equation_alpha = alpha;
  }
  return {};
}

Status set_factors(Context& gl, ColorOutputs outputs, std::array<GLenum, 4> factors) {
  for (int i = 0; i < 4; ++i) {
    const GLenum factor = factors[i];
    const bool is_destination = i % 2 == 1;
    const bool offered =
        factor <= GL_ONE ||
        (gl.has_enum(factor) && (factor != GL_SRC_ALPHA_SATURATE || !is_destination || gl.at_least(20, 30)));
    REQUIRE(blend_factor_of(factor) && offered, rule::enum_accepted, "a blend factor", enum_name(factor));
  }
  for (ColorOutputState& output : outputs) {
    output.source_rgb = factors[0];
    output.destination_rgb = factors[1];
    output.source_alpha = factors[2];
    output.destination_alpha = factors[3];
  }
  return {};
}

/// OpenGL ES 2.0 has no floating-point colour buffers, and clamps colours as they are set.
std::array<float, 4> stored_color(Context& gl, const Values& color) {
  std::array<float, 4> stored{};
  for (int i = 0; i < 4; ++i) stored[i] = gl.at_least(30, 30) ? color.real(i) : clamp_to_unit(color.real(i));
  return stored;
}

}  // namespace

Status stencil_func_separate(Context& gl, GLenum face, GLenum function, GLint reference, GLuint mask) {
  const std::span<StencilState> faces = TRY(stencil_faces(gl, face));
  TRY(check_comparison(function));
  for (StencilState& state : faces) {
    state.function = function;
    state.reference = reference;
    state.value_mask = mask;
  }
  return {};
}

Status stencil_func(Context& gl, GLenum function, GLint reference, GLuint mask) {
  return stencil_func_separate(gl, GL_FRONT_AND_BACK, function, reference, mask);
}

Status stencil_op_separate(Context& gl, GLenum face, GLenum fail, GLenum depth_fail, GLenum pass) {
  const std::span<StencilState> faces = TRY(stencil_faces(gl, face));
  for (const GLenum action : {fail, depth_fail, pass}) {
    REQUIRE(stencil_action_of(action), rule::enum_accepted, "a stencil action", enum_name(action));
  }
  for (StencilState& state : faces) {
    state.fail = fail;
    state.depth_fail = depth_fail;
    state.pass = pass;
  }
  return {};
}

Status stencil_op(Context& gl, GLenum fail, GLenum depth_fail, GLenum pass) {
  return stencil_op_separate(gl, GL_FRONT_AND_BACK, fail, depth_fail, pass);
}

Status stencil_mask_separate(Context& gl, GLenum face, GLuint mask) {
  const std::span<StencilState> faces = TRY(stencil_faces(gl, face));
  for (StencilState& state : faces) state.write_mask = mask;
  return {};
}

Status stencil_mask(Context& gl, GLuint mask) { return stencil_mask_separate(gl, GL_FRONT_AND_BACK, mask); }

Status depth_func(Context& gl, GLenum function) {
  TRY(check_comparison(function));
  gl.render_state().depth_function = function;
  return {};
}

Status depth_mask(Context& gl, GLboolean flag) {
  gl.render_state().depth_write = flag != 0;
  return {};
}

Status blend_equation(Context& gl, GLenum mode) { return set_equations(gl, all_outputs(gl), mode, mode, true); }

Status blend_equation_i(Context& gl, GLuint index, GLenum mode) {
  return set_equations(gl, TRY(one_output(gl, index)), mode, mode, true);
}

Status blend_equation_separate(Context& gl, GLenum rgb, GLenum alpha) {
  return set_equations(gl, all_outputs(gl), rgb, alpha, false);
}

Status blend_equation_separate_i(Context& gl, GLuint index, GLenum rgb, GLenum alpha) {
  return set_equations(gl, TRY(one_output(gl, index)), rgb, alpha, false);
}

Status blend_func(Context& gl, GLenum source, GLenum destination) {
  return set_factors(gl, all_outputs(gl), {source, destination, source, destination});
}

Status blend_func_i(Context& gl, GLuint index, GLenum source, GLenum destination) {
  return set_factors(gl, TRY(one_output(gl, index)), {source, destination, source, destination});
}

Status blend_func_separate(Context& gl, GLenum source_rgb, GLenum destination_rgb, GLenum source_alpha,
                           GLenum destination_alpha) {
  return set_factors(gl, all_outputs(gl), {source_rgb, destination_rgb, source_alpha, destination_alpha});
}

Status blend_func_separate_i(Context& gl, GLuint index, GLenum source_rgb, GLenum destination_rgb, GLenum source_alpha,
                             GLenum destination_alpha) {
  return set_factors(gl, TRY(one_output(gl, index)), {source_rgb, destination_rgb, source_alpha, destination_alpha});
}

Status blend_color(Context& gl, Values color) {
  gl.render_state().blend_color = stored_color(gl, color);
  return {};
}

Status logic_op(Context& gl, GLenum operation) {
  REQUIRE(operation >= GL_CLEAR && operation <= GL_SET, rule::enum_accepted, "opcode", enum_name(operation));
  gl.render_state().logic_op = operation;
  return {};
}

Status color_mask(Context& gl, GLboolean red, GLboolean green, GLboolean blue, GLboolean alpha) {
  for (ColorOutputState& output : all_outputs(gl)) output.write_mask = {red != 0, green != 0, blue != 0, alpha != 0};
  return {};
}

Status color_mask_i(Context& gl, GLuint index, GLboolean red, GLboolean green, GLboolean blue, GLboolean alpha) {
  TRY(one_output(gl, index))[0].write_mask = {red != 0, green != 0, blue != 0, alpha != 0};
  return {};
}

Status clear_color(Context& gl, Values color) {
  gl.render_state().clear_color = stored_color(gl, color);
  gl.render_state().integer_clear_color.reset();
  return {};
}

// Family: glClearColorIu?iEXT
Status clear_color_integers(Context& gl, Values color) {
  gl.render_state().clear_color = stored_color(gl, color);
  gl.render_state().integer_clear_color = {color.bits(0), color.bits(1), color.bits(2), color.bits(3)};
  return {};
}

// Family: glClearDepthf?
Status clear_depth(Context& gl, Values depth) {
  gl.render_state().clear_depth = clamp_to_unit(depth.number());
  return {};
}

Status clear_stencil(Context& gl, GLint value) {
  gl.render_state().clear_stencil = value;
  return {};
}

Status clamp_color(Context& gl, GLenum target, GLenum clamp) {
  if (target != GL_CLAMP_READ_COLOR) return unknown_state(gl, "target", target);
  REQUIRE(clamp <= GL_TRUE || clamp == GL_FIXED_ONLY, rule::enum_accepted, "clamp", enum_name(clamp));
  gl.render_state().clamp_read_color = clamp;
  return {};
}

}  // namespace refgl::api
