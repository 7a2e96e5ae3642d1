// Interpolation and the per-fragment operations, against the specification's formulas.
#include <catch2/catch.hpp>
#include <cmath>

#include "tests/raster/canvas.hpp"

namespace refgl::test {
namespace {

using raster::BlendEquation;
using raster::BlendFactor;
using raster::Mode;
using texel::Comparison;
using texel::Format;

Shaders writing(const std::string& expression) {
  return {plain_vertex_shader, "in vec4 color; out vec4 result; void main() { result = " + expression + "; }"};
}

Shaders qualified(const std::string& first, const std::string& second) {
  const auto declare = [&](const std::string& way) { return first + way + "float a;" + second + way + "float b;"; };
  return {declare(" out ") + R"(layout(location = 0) in vec4 position; layout(location = 1) in vec4 value;
                                void main() { gl_Position = position; a = b = value.x; })",
          declare(" in ") + "out vec4 result; void main() { result = vec4(a, b, gl_FragCoord.zw); }"};
}

unsigned covered_samples(Canvas& canvas) {
  unsigned samples = 0;
  for (int sample = 0; sample < 4; ++sample) samples |= (canvas.color(0, 0, sample)[0] != 0 ? 1 : 0) << sample;
  return samples;
}

}  // namespace

TEST_CASE("Varyings follow equations 14.9 and 14.10, whether or not the primitive is clipped") {
  const Shaders shaders = qualified("smooth", "noperspective");
  Canvas canvas({.width = 8, .height = 1}, shaders);
  const float far_depth = GENERATE(1.0F, 2.0F);
  const Vec4 near_end = canvas.at(0, 0.5, 0, 1), far_end = canvas.at(8, 0.5, far_depth, 4);
  if (GENERATE(true, false)) {
    canvas.draw(Mode::lines, {near_end, far_end}, {{10}, {20}});
  } else {
    canvas.draw(Mode::triangles, {far_end, canvas.at(0, -4, 0, 1), canvas.at(0, 4, 0, 1)}, {{20}, {10}, {10}});
  }
  for (int x = 0; x < 3; ++x) {
    const double t = (x + 0.5) / 8, inverse_w = (1 - t) / 1 + t / 4;
    const Vec4 result = canvas.color(x, 0);
    CHECK(result[0] == Approx(((1 - t) * 10 / 1 + t * 20 / 4) / inverse_w).epsilon(1e-6));
    CHECK(result[1] == Approx(10 + 10 * t).epsilon(1e-6));
    CHECK(result[2] == Approx(t * far_depth).epsilon(1e-6));
    CHECK(result[3] == Approx(inverse_w).epsilon(1e-6));
  }
  CHECK((canvas.color(5, 0)[0] == 0) == (far_depth > 1));
}

TEST_CASE("A flat varying comes from the provoking vertex, even if that is clipped away") {
  const Shaders shaders = qualified("flat", "smooth");
  Canvas canvas({}, shaders);
  const bool first = canvas.state.rasterization.provoking_vertex_first = GENERATE(false, true);
  canvas.draw(Mode::triangles, {{3, -1, 2, 1}, {-1, -1, 0, 1}, {-1, 3, 2, 1}}, {{1}, {2}, {3}});
  CHECK(canvas.color(0, 0)[0] == (first ? 1 : 3));
}

TEST_CASE("A centroid varying of a partly covered pixel is taken at its first covered sample") {
  const Shaders shaders = qualified("centroid", "smooth");
  Canvas canvas({.width = 2, .height = 1, .samples = 4}, shaders);
  canvas.draw(Mode::triangles, {canvas.at(0.75, -8), canvas.at(0.75, 8), canvas.at(8.75, 0)}, {{0.75}, {0.75}, {8.75}});
  CHECK(canvas.color(0, 0, 1)[0] == 0.875);
  CHECK(canvas.color(0, 0, 1)[1] == 0.5);
  CHECK(canvas.color(1, 0, 1)[0] == 1.5);
}

TEST_CASE("gl_FragCoord follows its layout qualifiers, and a shader that reads gl_SampleID runs at each sample") {
  const Shaders shaders = writing("vec4(gl_FragCoord.xy, gl_SampleID, gl_SampleMaskIn[0])");
  Canvas canvas({}, shaders), multisampled({.samples = 4}, shaders);
  canvas.state.rasterization.origin_upper_left = canvas.state.rasterization.pixel_center_integer = true;
  canvas.fill({});
  multisampled.fill({});
  CHECK(canvas.color(5, 2) == Vec4{5, 5, 0, 1});
  CHECK(multisampled.color(5, 2, 2) == Vec4{5.125, 2.625, 2, 4});
}

TEST_CASE("gl_PointCoord runs from the upper left corner") {
  const Shaders shaders = writing("vec4(gl_PointCoord, color.x, gl_FrontFacing)");
  Canvas canvas({}, shaders);
  canvas.state.rasterization.point_size = 4;
  canvas.draw(Mode::points, {canvas.at(4, 4)}, {{7}});
  CHECK(canvas.color(2, 3) == Vec4{0.125, 0.625, 7, 1});
}

TEST_CASE("Blending follows tables 17.1 and 17.2") {
  using enum BlendFactor;
  const std::vector<std::pair<raster::BlendFunction, Vec4>> rows = {
      {{BlendEquation::add, source_alpha, one_minus_source_alpha}, {1.75, 5, 7, 0.4375}},
      {{BlendEquation::subtract, destination_color, one_minus_source_color}, {2, 18, 56, -0.25}},
      {{BlendEquation::reverse_subtract, one, constant_color}, {3, 16, 28, 2.25}},
      {{BlendEquation::add, source_alpha_saturate, zero}, {0.25, 0.5, 1, 0.25}},
      {{BlendEquation::add, one_minus_constant_alpha, destination_alpha}, {-3, -5, -12, -0.75}},
      {{BlendEquation::min, zero, zero}, {1, 2, 4, 0.25}},
      {{BlendEquation::max, zero, zero}, {2, 6, 8, 0.5}}};
  for (const auto& [function, expected] : rows) {
    Canvas canvas;
    canvas.clear({2, 6, 8, 0.5});
    canvas.state.operations.color[0] = {true, function, function};
    canvas.state.operations.blend_color = {2, 3, 4, 5};
    canvas.fill({1, 2, 4, 0.25});
    CHECK(canvas.color(3, 3) == expected);
  }
}

TEST_CASE("Dual-source blending reads the output of index 1") {
  const Shaders shaders(plain_vertex_shader, R"(
    layout(location = 0, index = 0) out vec4 first; layout(location = 0, index = 1) out vec4 second;
    void main() { first = vec4(1); second = vec4(0.2, 0.4, 0.6, 0.8); })");
  Canvas canvas({.color = Format::rgba8}, shaders);
  canvas.state.operations.color[0] = {
      true, {{}, BlendFactor::source1_color}, {{}, BlendFactor::one_minus_source1_alpha}};
  canvas.fill({});
  CHECK(canvas.color_bits(0, 0)[0] == 0x33996633);
}

TEST_CASE("An sRGB target blends in linear values, if conversion is enabled") {
  Canvas canvas({.color = Format::srgb8_alpha8});
  const bool srgb = canvas.state.operations.srgb = GENERATE(false, true);
  canvas.clear({0.2F, 0, 0, 0.2F});
  canvas.add_colors();
  canvas.fill({0.2F, 0, 0, 0.2F});
  CHECK(canvas.color_bits(0, 0)[0] == (srgb ? 0x660000AA : 0x66000066));
}

TEST_CASE("Logical operations follow table 17.3, under the write mask") {
  constexpr Word s = 0xCC, d = 0xAA;
  constexpr std::array<Word, 16> results = {0,        s & d,    s & ~d, s,      ~s & d, d,      s ^ d,    s | d,
                                            ~(s | d), ~(s ^ d), ~d,     s | ~d, ~s,     ~s | d, ~(s & d), ~0U};
  for (int operation = 0; operation < 16; ++operation) {
    Canvas canvas({.color = Format::rg8});
    canvas.clear({d / 255.0F, d / 255.0F});
    canvas.state.operations.logic_op = operation;
    canvas.state.operations.color[0].write_mask = 1;
    canvas.fill({s / 255.0F, s / 255.0F});
    CHECK(canvas.color_bits(1, 2)[0] == (d << 8 | (results[operation] & 0xFF)));
  }
}

TEST_CASE("Each draw buffer takes its own output, in its own format") {
  const Shaders shaders(plain_vertex_shader, R"(layout(location = 0) out vec4 a; layout(location = 2) out ivec2 b;
                                                void main() { a = vec4(1, 0, 1, 0); b = ivec2(-2, 70000); })");
  Canvas canvas({.color = Format::rgb565}, shaders), other({.color = Format::rg16i});
  canvas.state.target.color[2] = other.state.target.color[0];
  canvas.fill({});
  CHECK(canvas.color_bits(7, 7)[0] == 0xF81F);
  CHECK(other.color_bits(7, 7)[0] == 0x7FFFFFFE);
}

TEST_CASE("The depth test passes as its function says, in every format, and is counted") {
  const Format format = GENERATE(Format::depth_component16, Format::depth24_stencil8, Format::depth32f_stencil8);
  const std::array<std::string, 8> passing = {"...", "1..", ".1.", "11.", "..1", "1.1", ".11", "111"};
  for (int function = 0; function < 8; ++function) {
    Canvas canvas({.width = 3, .height = 1, .depth_stencil = format});
    canvas.clear({}, 0.5);
    canvas.state.operations.depth_test = true;
    canvas.state.operations.depth_function = static_cast<Comparison>(function);
    canvas.draw(Mode::points, {canvas.at(0.5, 0.5, 0.25), canvas.at(1.5, 0.5, 0.5), canvas.at(2.5, 0.5, 0.75)});
    CHECK(canvas.picture() == passing[function]);
    CHECK(canvas.renderer.counters().samples_passed == static_cast<unsigned>(std::popcount<unsigned>(function)));
  }
}

TEST_CASE("A discarded fragment writes no depth, and gl_FragDepth is clamped") {
  const Shaders shaders(plain_vertex_shader, "void main() { if (gl_FragCoord.x < 1) discard; gl_FragDepth = -3; }");
  Canvas canvas({.depth_stencil = Format::depth_component32f}, shaders);
  canvas.clear({}, 1);
  canvas.state.operations.depth_test = true;
  canvas.fill({});
  CHECK(canvas.depth_stencil_bits(0, 0)[0] == std::bit_cast<Word>(1.0F));
  CHECK(canvas.depth_stencil_bits(1, 0)[0] == 0);
  CHECK(canvas.renderer.counters().samples_passed == 56);
}

TEST_CASE("Each stencil action applies at its own outcome, under the write mask") {
  constexpr std::array<Word, 8> from_255 = {255, 0, 9, 255, 254, 0, 0, 254};
  const Word write_mask = GENERATE(0xFF, 0x0F);
  for (int trial = 0; trial < 24; ++trial) {
    Canvas canvas({.depth_stencil = Format::depth24_stencil8});
    canvas.clear({}, 1, 255);
    raster::FragmentOperations& operations = canvas.state.operations;
    const int outcome = trial % 3;
    operations.stencil_test = operations.depth_test = true;
    operations.front = {outcome == 0 ? Comparison::greater : Comparison::less, 9, 0xFF,
                        static_cast<std::uint8_t>(write_mask)};
    operations.depth_function = outcome == 1 ? Comparison::never : Comparison::less;
    *std::array{&operations.front.fail, &operations.front.depth_fail, &operations.front.pass}[outcome] =
        static_cast<raster::StencilAction>(trial / 3);
    canvas.fill({}, 0);
    CHECK(canvas.depth_stencil_bits(2, 1)[0] ==
          ((from_255[trial / 3] | ~write_mask) << 24 | (outcome == 2 ? 0 : 0xFFFFFF)));
  }
}

TEST_CASE("Polygon offset adds the slope and the resolvable difference, up to its clamp") {
  Canvas canvas({.depth_stencil = Format::depth_component32f});
  canvas.clear({}, 1);
  canvas.state.operations.depth_test = canvas.state.rasterization.offset_fill = true;
  canvas.state.rasterization.offset_factor = 2;
  canvas.state.rasterization.offset_units = 1024;
  const float clamp = canvas.state.rasterization.offset_clamp = GENERATE(0.0F, 0.03125F);
  canvas.draw(Mode::triangles, {canvas.at(0, 0, 0.25), canvas.at(8, 0, 0.75), canvas.at(0, 8, 0.25)});
  const float offset = clamp != 0 ? clamp : 2 / 16.0F + 1024 * 0x1p-24F;
  CHECK(std::bit_cast<float>(canvas.depth_stencil_bits(0, 0)[0]) == 0.25F + 0.5F / 16 + offset);
}

TEST_CASE("Depth clamping keeps what the far plane would clip") {
  Canvas canvas({.depth_stencil = Format::depth_component32f});
  canvas.clear({}, 1);
  canvas.state.viewports[0].far_depth = 0.75;
  canvas.state.operations.depth_test = canvas.state.rasterization.depth_clamp = true;
  canvas.fill({}, 5);
  CHECK(std::bit_cast<float>(canvas.depth_stencil_bits(0, 0)[0]) == 0.75);
}

TEST_CASE("The multisample coverage operations keep the first samples") {
  Canvas canvas({.samples = 4});
  raster::FragmentOperations& operations = canvas.state.operations;
  operations.alpha_to_coverage = operations.alpha_to_one = operations.sample_coverage_invert = true;
  operations.sample_coverage = 0.25;
  operations.sample_mask = 0b1101;
  const bool enabled = canvas.state.rasterization.multisample = GENERATE(true, false);
  canvas.fill({1, 0, 0, 0.75});
  CHECK(covered_samples(canvas) == (enabled ? 0b0100 : 0b1111));
  CHECK(canvas.color(0, 0, 2)[3] == (enabled ? 1 : 0.75));
}

TEST_CASE("A clear obeys the scissor and the write masks, and keeps its place among draws") {
  Canvas canvas({.width = 4, .height = 2, .depth_stencil = Format::depth24_stencil8});
  canvas.clear({}, 0, 0xAB);
  canvas.fill({1, 1, 1, 1});
  canvas.state.operations.scissors[0] = {2, -5, 0x7FFFFFFF, 6};
  canvas.state.operations.color[0].write_mask = 0b0101;
  canvas.state.operations.front.write_mask = 0x0F;
  canvas.clear({2, 2, 2, 2}, 1, 0xCD);
  CHECK(canvas.picture() == "1111 1122");
  CHECK(canvas.color(3, 0) == Vec4{2, 1, 2, 1});
  CHECK(canvas.depth_stencil_bits(3, 0)[0] == 0xADFFFFFF);
}

}  // namespace refgl::test
