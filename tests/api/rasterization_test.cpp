// Polygon modes, antialiasing, the clip origin, advanced blending and the interpolation functions.
#include <numeric>

#include "tests/api/drawing.hpp"

using namespace refgl::test;

namespace {

using Color = std::array<float, 4>;

/// Each vertex is a window position, a depth from -1 to 1 and w. The fragment shader may read `place`, which is the
/// window position, and writes `o` to a float target.
void use_scene(const std::string& fragment, const std::vector<float>& vertices, int samples = 0) {
  new_bound_framebuffer();
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA32F, samples);
  attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT32F, samples);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  new_bound_vertex_array();
  buffer_with(GL_ARRAY_BUFFER, vertices);
  glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, nullptr);
  glEnableVertexAttribArray(0);
  glUseProgram(program_of("450", {{GL_VERTEX_SHADER,
                                   "in vec4 v; out vec2 place; out vec2 several[3];"
                                   "void main() { place = v.xy; several = vec2[](v.xy, 2 * v.xy, 3 * v.xy);"
                                   "gl_Position = vec4(v.xy / 8 - 1, v.z, 1) * v.w; }"},
                                  {GL_FRAGMENT_SHADER, fragment}}));
}

Color color_at(int x, int y) {
  Color color{};
  glReadPixels(x, y, 1, 1, GL_RGBA, GL_FLOAT, color.data());
  return color;
}

float total_alpha() {
  std::vector<Color> colors(std::size_t{GlContext::size} * GlContext::size);
  glReadPixels(0, 0, GlContext::size, GlContext::size, GL_RGBA, GL_FLOAT, colors.data());
  return std::accumulate(colors.begin(), colors.end(), 0.0F, [](float sum, const Color& c) { return sum + c[3]; });
}

void resolve() {
  new_bound_framebuffer(GL_DRAW_FRAMEBUFFER);
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA32F, 0, GL_DRAW_FRAMEBUFFER);
  glBlitFramebuffer(0, 0, 16, 16, 0, 0, 16, 16, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  glBindFramebuffer(GL_READ_FRAMEBUFFER, integer_state(GL_DRAW_FRAMEBUFFER_BINDING));
}

const char* const facing = "out vec4 o; void main() { o = vec4(gl_FrontFacing, gl_FragCoord.z, 0, 1); }";

std::vector<float> right_triangle() { return {2.5F, 2.5F, 0, 1, 10.5F, 2.5F, 1, 1, 2.5F, 10.5F, 0, 1}; }

}  // namespace

TEST_CASE("an unfilled polygon keeps its facing, and can be culled") {
  const GlContext gl;
  use_scene(facing, right_triangle());
  glFrontFace(GL_CW);
  glPolygonMode(GL_FRONT_AND_BACK, GL_POINT);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(total_alpha() == 3);
  CHECK(color_at(2, 10) == Color{0, 0.5F, 0, 1});

  glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
  glEnable(GL_CULL_FACE);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(total_alpha() == 3);
  glFrontFace(GL_CCW);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(total_alpha() == 24);
  CHECK(color_at(6, 2) == Color{1, 0.75F, 0, 1});
  CHECK(color_at(4, 4)[3] == 0);
}

TEST_CASE("the lines of a polygon take its depth slope, under their own enable") {
  const GlContext gl;
  use_scene(facing, right_triangle());
  glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
  glPolygonOffset(2, 0);
  glEnable(GL_POLYGON_OFFSET_FILL);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(color_at(2, 6)[1] == 0.5F);
  glEnable(GL_POLYGON_OFFSET_LINE);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(color_at(2, 6)[1] == 0.5F + 2 * 0.5F / 8);
}

TEST_CASE("an edge that clipping makes is drawn") {
  const GlContext gl;
  use_scene(facing, {2.5F, 2.5F, 0, 1, 10.5F, 2.5F, 2, 1, 2.5F, 10.5F, 0, 1});
  glPolygonMode(GL_FRONT_AND_BACK, GL_LINE);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(color_at(6, 4) == Color{1, 1, 0, 1});
  CHECK(color_at(8, 2)[3] == 0);
}

TEST_CASE("the upper left clip origin flips the image and keeps the facing") {
  const GlContext gl;
  use_scene(facing, right_triangle());
  glClipControl(GL_UPPER_LEFT, GL_NEGATIVE_ONE_TO_ONE);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(color_at(8, 3)[3] == 0);
  CHECK(color_at(8, 12) == Color{1, 0.875F, 0, 1});
}

TEST_CASE("the coverage of an antialiased primitive is its area") {
  const GlContext gl;
  use_scene("in vec2 place; out vec4 o; void main() { o = vec4(place, 0, 1); }", right_triangle());
  glEnable(GL_POLYGON_SMOOTH);
  glEnable(GL_LINE_SMOOTH);
  SECTION("triangle") {
    glDrawArrays(GL_TRIANGLES, 0, 3);
    CHECK(total_alpha() == Approx(32));
    CHECK(color_at(2, 2) == Color{2.75F, 2.75F, 0, 0.25F});
    CHECK(color_at(4, 4) == Color{4.5F, 4.5F, 0, 1});
  }
  SECTION("line") {
    glLineWidth(1.5F);
    glDrawArrays(GL_LINES, 0, 2);
    CHECK(total_alpha() == Approx(12));
    CHECK(color_at(5, 3) == Color{5.5F, 2.5F, 0, 0.25F});
  }
}

TEST_CASE("interpolateAtOffset agrees with the neighbouring pixel, under perspective") {
  const GlContext gl;
  use_scene(
      "in vec2 place; in vec2 several[3]; uniform int which = 1; out vec4 o; void main() {"
      "o = vec4(place.x, interpolateAtOffset(place.yx, vec2(0.5, 0)).y,"
      "         interpolateAtOffset(several[which], vec2(-0.5, 0)).x, interpolateAtOffset(place, vec2(0)).x); }",
      {0, 0, 0, 1, 32, 0, 0, 4, 0, 32, 0, 2});
  glDrawArrays(GL_TRIANGLES, 0, 3);
  const Color left = color_at(4, 4), right = color_at(5, 4);
  const float weight = 5.0F / 32, other = 4.5F / 32;
  CHECK(left[1] == Approx(32 * (weight / 4) / (1 - weight - other + weight / 4 + other / 2)));
  CHECK(right[2] == 2 * left[1]);
  CHECK(left[3] == left[0]);
}

TEST_CASE("interpolateAtSample and interpolateAtCentroid find the samples") {
  const GlContext gl;
  use_scene(
      "in vec2 place; out vec4 o;"
      "void main() { o = vec4(interpolateAtSample(place, 1), interpolateAtCentroid(place)); }",
      {4.75F, -16, 0, 1, 48, 0, 0, 1, 4.75F, 48, 0, 1}, 4);
  std::array<float, 2> sample{};
  glGetMultisamplefv(GL_SAMPLE_POSITION, 1, sample.data());
  glDrawArrays(GL_TRIANGLES, 0, 3);
  resolve();
  const Color whole = color_at(8, 8), quarter = color_at(4, 8);
  CHECK(whole[0] == Approx(8 + sample[0]));
  CHECK(whole[1] == Approx(8 + sample[1]));
  CHECK(whole[2] == Approx(8.5));
  CHECK(4 * quarter[2] == Approx(4 + sample[0]));
}

TEST_CASE("advanced blend equations weigh the overlap of two premultiplied colours") {
  const GlContext gl;
  const auto [equation, overlap] = GENERATE(table<GLenum, std::array<float, 3>>({
      {GL_MULTIPLY, {0.1F, 0.3F, 0}},
      {GL_SCREEN, {0.6F, 0.8F, 1}},
      {GL_OVERLAY, {0.2F, 0.6F, 1}},
      {GL_DARKEN, {0.2F, 0.5F, 0}},
      {GL_LIGHTEN, {0.5F, 0.6F, 1}},
      {GL_COLORDODGE, {0.4F, 1, 1}},
      {GL_COLORBURN, {0, 0.2F, 1}},
      {GL_HARDLIGHT, {0.2F, 0.6F, 0}},
      {GL_SOFTLIGHT, {0.2F, 0.6F, 1}},
      {GL_DIFFERENCE, {0.3F, 0.1F, 1}},
      {GL_EXCLUSION, {0.5F, 0.5F, 1}},
      // The luminosities are 0.445 and 0.524, and the saturations 0.5 and 0.8.
      {GL_HSL_COLOR, {0.579F, 0.579F, 0.079F}},
      {GL_HSL_LUMINOSITY, {0.121F, 0.521F, 0.921F}},
      {GL_HSL_SATURATION, {0.3215F, 0.5715F, 0.8215F}},
      {GL_HSL_HUE, {0.524F / 0.89F, 0.524F / 0.89F, 0}},
  }));
  use_scene(
      "#extension GL_KHR_blend_equation_advanced : require\n"
      "layout(blend_support_all_equations) out; out vec4 o; void main() { o = vec4(0.5, 0.5, 0, 1) * 0.5; }",
      right_triangle());
  const Color destination = {0.2F, 0.6F, 1, 1};
  glClearBufferfv(GL_COLOR, 0, destination.data());
  glEnable(GL_BLEND);
  glBlendEquation(equation);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  const Color result = color_at(4, 4);
  for (int c = 0; c < 3; ++c) CHECK(result[c] == Approx((overlap[c] + destination[c]) / 2).margin(1e-6));
  CHECK(result[3] == 1);
}

TEST_CASE("an advanced blend equation needs its qualifier and one draw buffer") {
  const GlContext gl;
  use_scene(
      "#extension GL_KHR_blend_equation_advanced : require\n"
      "layout(blend_support_screen) out; out vec4 o; void main() { o = vec4(1); }",
      right_triangle());
  glEnable(GL_BLEND);
  glBlendEquation(GL_MULTIPLY);
  CHECK_BREAKS("advanced-blending-declared", glDrawArrays(GL_TRIANGLES, 0, 3));
  glBlendEquation(GL_SCREEN);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  const std::array<GLenum, 2> buffers = {GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1};
  glDrawBuffers(2, buffers.data());
  CHECK_BREAKS("advanced-blending-one-buffer", glDrawArrays(GL_TRIANGLES, 0, 3));
}
