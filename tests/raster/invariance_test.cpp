// The instruction set, the threads, the division of work and the fast paths never show in a result.
#include <catch2/catch.hpp>

#include "base/numeric.hpp"
#include "tests/raster/canvas.hpp"
#include "texel/sampler.hpp"

namespace refgl::test {
namespace {

using texel::Format;

const std::vector<Shaders>& varied_shaders() {
  static const std::vector<Shaders> all = [] {
    const std::string vertex = R"(
      layout(location = 0) in vec4 position; layout(location = 1) in vec4 value;
      centroid out vec2 a; noperspective out float b; flat out float c;
      void main() { gl_Position = position; a = value.xy; b = value.z; c = value.w; gl_ClipDistance[0] = value.x; })";
    const std::string inputs = "centroid in vec2 a; noperspective in float b; flat in float c; out vec4 result;";
    std::vector<Shaders> shaders;
    shaders.push_back(plain_shaders());
    shaders.emplace_back(vertex, inputs + "void main() { result = vec4(a, b, c) + dFdx(b) + gl_PointCoord.xyxy / 4; }");
    shaders.emplace_back(vertex, inputs + "void main() { if (b < c) discard; result = fract(gl_FragCoord * 0.3); }");
    shaders.emplace_back(vertex, inputs + R"(void main() {
      gl_FragDepth = b; gl_SampleMask[0] = gl_PrimitiveID;
      result = vec4(a, gl_FrontFacing, gl_SampleMaskIn[0] / 16.0); })");
    return shaders;
  }();
  return all;
}

template <typename Enum>
Enum any_up_to(Enum last, Dice& dice) {
  return static_cast<Enum>(dice.below(static_cast<int>(last) + 1));
}

raster::ColorOutput random_color_output(Dice& dice) {
  using enum raster::BlendFactor;
  const auto function = [&] {
    return raster::BlendFunction{any_up_to(raster::BlendEquation::max, dice), any_up_to(source_alpha_saturate, dice),
                                 any_up_to(source_alpha_saturate, dice)};
  };
  raster::ColorOutput output = {!dice.chance(3), function(), function(),
                                dice.chance(4) ? any_up_to<std::uint8_t>(15, dice) : std::uint8_t{15}};
  if (dice.chance(2)) output.rgb = output.alpha = {{}, dice.chance(2) ? source_alpha : one, one_minus_source_alpha};
  return output;
}

void randomize(raster::PipelineState& state, Dice& dice) {
  raster::FragmentOperations& operations = state.operations = {};
  if (dice.chance(4)) operations.scissors[0] = {dice.below(40), dice.below(30), dice.below(200), dice.below(100)};
  operations.alpha_to_coverage = dice.chance(6);
  operations.depth_test = !dice.chance(3);
  operations.depth_write = !dice.chance(4);
  operations.depth_function = any_up_to(texel::Comparison::always, dice);
  operations.stencil_test = dice.chance(3);
  for (raster::StencilFace* face : {&operations.front, &operations.back}) {
    const auto action = [&] { return any_up_to(raster::StencilAction::decrement_wrap, dice); };
    *face = {any_up_to(texel::Comparison::always, dice),
             any_up_to<std::uint8_t>(3, dice),
             3,
             0xFF,
             action(),
             action(),
             action()};
  }
  operations.color[0] = random_color_output(dice);
  operations.blend_color = {0.2F, 0.4F, 1.5F, 0.7F};
  operations.srgb = true;
  if (dice.chance(10)) operations.logic_op = dice.below(16);
  state.rasterization = {.cull_back = dice.chance(5),
                         .provoking_vertex_first = dice.chance(2),
                         .depth_clamp = dice.chance(5),
                         .clip_distances = dice.chance(4),
                         .point_size = dice.between(1, 9),
                         .line_width = dice.between(1, 4),
                         .offset_fill = dice.chance(4),
                         .offset_factor = 1,
                         .offset_units = -3,
                         .multisample = !dice.chance(6),
                         .sample_shading = dice.chance(6)};
}

void draw_random_primitives(Canvas& canvas, Dice& dice) {
  const float size = dice.chance(3) ? 3 : 0.1F;
  std::vector<Vec4> positions, colors;
  Vec4 center{};
  for (int i = size > 1 ? 12 : 150; i > 0; --i) {
    if (i % 6 == 0) center = {dice.between(-1, 1), dice.between(-1, 1), dice.between(-1, 1)};
    const float w = dice.chance(20) ? dice.between(-1, 0.01F) : dice.between(1, 3);
    const auto near = [&](int axis) { return (center[axis] + dice.between(-size, size)) * std::max(w, 0.5F); };
    positions.push_back({near(0), near(1), near(2) / 2, w});
    colors.push_back({dice.between(-0.2F, 1.2F), dice.between(0, 1), dice.between(0, 1), dice.between(-0.2F, 1.2F)});
  }
  canvas.draw(dice.chance(2) ? raster::Mode::triangles : any_up_to(raster::Mode::polygon, dice), positions, colors);
}

std::pair<std::vector<std::byte>, std::uint64_t> render(unsigned seed, Isa isa, int threads,
                                                        const raster::Tuning& tuning) {
  constexpr std::array colors = {Format::rgba8,   Format::rgb8,       Format::rgba8,         Format::srgb8_alpha8,
                                 Format::rgb565,  Format::r8,         Format::rgba16f,       Format::rgb32f,
                                 Format::rgba32f, Format::rg16_snorm, Format::r11f_g11f_b10f};
  constexpr std::array depths = {Format::depth24_stencil8, Format::depth_component24, Format::depth32f_stencil8,
                                 Format::depth_component16, Format::stencil_index8};
  Dice dice(seed);
  Canvas canvas({139, 70, colors[seed % colors.size()], depths[seed % depths.size()], seed % 3 == 2 ? 4 : 1, isa,
                 threads, tuning});
  canvas.clear({0.1F, 0.6F, 0.3F, 0.8F}, 0.6F, 1);
  for (int draw = 0; draw < 8; ++draw) {
    canvas.use(varied_shaders()[dice.chance(2) ? 0 : dice.below(4)]);
    randomize(canvas.state, dice);
    if (dice.chance(10)) canvas.clear({0.9F, 0.2F, 0.5F, 0.4F}, 0.4F, 2);
    draw_random_primitives(canvas, dice);
  }
  std::vector<std::byte> bytes = canvas.bytes();
  return {std::move(bytes), canvas.renderer.counters().samples_passed};
}

}  // namespace

TEST_CASE("Random draws give the same bits for every instruction set, thread count and division of work") {
  const raster::Tuning fine = {2, 3, 16, 1, 4096, 0}, coarse = {6, 6, 80, 7, 1 << 20, 0};
  for (unsigned seed = 0; seed < 33; ++seed) {
    const auto general = render(seed, present_isas().back(), 1, {.fast_paths = false});
    REQUIRE(general.second > 0);
    unsigned turn = seed;
    for (const Isa isa : present_isas()) {
      for (const int threads : {1, 2, 7}) {
        CAPTURE(seed, to_string(isa), threads);
        const bool same = render(seed, isa, threads, std::array{raster::Tuning{}, fine, coarse}[turn++ % 3]) == general;
        REQUIRE(same);
      }
      ++turn;
    }
  }
}

TEST_CASE("The short way for 8-bit targets reads every code as exactly code / 255") {
  // Half of an odd code is a tie, which the least error in reading it would turn.
  const auto halved = [](bool fast_paths) {
    Canvas canvas({.width = 256, .height = 1, .color = Format::rgba8, .tuning = {.fast_paths = fast_paths}});
    for (int x = 0; x < 256; ++x) *texel::texel_address(canvas.state.target.color[0], x, 0) = static_cast<std::byte>(x);
    const raster::BlendFunction half = {{}, raster::BlendFactor::zero, raster::BlendFactor::source_alpha};
    canvas.state.operations.color[0] = {true, half, half};
    canvas.fill({0, 0, 0, 0.5F});
    return canvas.bytes();
  };
  CHECK(halved(true) == halved(false));
}

TEST_CASE("A draw that samples its own target reads it as it was before the draw") {
  const Shaders shaders(plain_vertex_shader, R"(uniform sampler2D self; out vec4 result;
    void main() { result = texelFetch(self, ivec2(max(gl_FragCoord.x - 4, 0), 0), 0) + 1; })");
  Canvas canvas({.width = 12, .height = 1, .tuning = {.tile_width_log2 = 2}}, shaders);
  const texel::TextureView view = {.shape = shaders.program.layout.list(layout::Interface::uniform)[0].type.shape(),
                                   .levels = {canvas.state.target.color[0]}};
  canvas.resources.samplers = {std::make_shared<texel::Sampler>(Isa::portable, view, texel::SamplerState{})};
  canvas.clear({1});
  canvas.fill({});
  canvas.fill({});
  CHECK(canvas.picture() == "333333333333");
}

TEST_CASE("Interpolation gives only the canonical NaN") {
  Canvas canvas;
  canvas.fill({std::bit_cast<float>(0xFFC12345)});
  CHECK(canvas.color_bits(1, 1)[0] == canonical_nan_float);
}

TEST_CASE("Side effects come by instance, primitive, then quad in row order") {
  const std::string log = R"(layout(std430) buffer Log { uint count; uint entries[]; };
                             void note(int entry) { entries[atomicAdd(count, 1u)] = uint(entry); })";
  const Shaders shaders(log + R"(layout(location = 0) in vec4 position;
                                 void main() { gl_Position = position; note(-1 - gl_VertexID); })",
                        log + "void main() { note(int(gl_FragCoord.y) * 1000 + int(gl_FragCoord.x)); }");
  constexpr int width = 136, height = 8;
  // Both triangles hold all the target; the second needs clipping, and falls into pieces.
  const std::vector<Vec4> fan = {{-1, -1, 0, 1}, {4, -1, 0, 1}, {-1, 4, 0, 1}, {1e5, -2, 0, 1}};
  std::vector<Word> expected = {0};
  for (const std::vector<int>& vertices : {std::vector{-1, -2, -3}, std::vector{-4}}) {
    expected.insert(expected.end(), vertices.begin(), vertices.end());
    for (int i = 0; i < width * height; ++i) {
      expected.push_back((i / (2 * width) * 2 + i / 2 % 2) * 1000 + i % (2 * width) / 4 * 2 + i % 2);
    }
  }
  expected[0] = expected.size() - 1;

  Canvas canvas({.width = width, .height = height, .threads = GENERATE(1, 7)}, shaders);
  std::vector<Word> entries(expected.size());
  canvas.resources.storage_blocks = {std::as_writable_bytes(std::span(entries))};
  canvas.draw(raster::Mode::triangle_fan, fan);
  CHECK(entries == expected);
}

}  // namespace refgl::test
