#include <catch2/catch.hpp>
#include <cstring>
#include <random>

#include "tests/conformance/ranges/ranged_rig.hpp"
#include "texel/codec.hpp"
#include "texel/sampler.hpp"
#include "texel/storage.hpp"

namespace refgl::conformance {
namespace {

using texel::Filter;
using texel::Format;
using texel::MipmapFilter;

/// `value(level, x)` gives each channel of each texel.
template <typename Value>
std::shared_ptr<const texel::Sampler> texture_of(Format format, TextureShape shape, int size,
                                                 const texel::SamplerState& state, Value value) {
  const texel::Layout& layout = texel::info(format).layout;
  const texel::Codec codec(Isa::portable, layout);
  texel::TextureView view{.shape = shape, .integer = layout.is_integer()};
  for (int level = 0; size >> level > 0 && (level == 0 || state.mipmap != MipmapFilter::none); ++level) {
    const int width = size >> level, height = shape.dimension == Dimension::d1 ? 1 : width;
    const int layers = shape.dimension == Dimension::d3
                           ? width
                           : (shape.arrayed ? 3 : 1) * (shape.dimension == Dimension::cube ? 6 : 1);
    const auto storage = std::make_shared<texel::Storage>(format, width, height, layers);
    for (int i = 0; i < width * height * layers; ++i) {
      texel::Texel values;
      for (Word& channel : values) channel = bits_of(static_cast<float>(value(level, i % width)));
      std::memcpy(texel::texel_address(storage->surface(), i % width, i / width % height, i / width / height),
                  codec.encode_one(values).data(), layout.bytes);
    }
    view.levels.push_back(storage->surface());
    view.keep_alive.push_back(storage);
  }
  return std::make_shared<texel::Sampler>(present_isas().back(), std::move(view), state);
}

RangedRig sampling(const std::string& type, const std::string& call) {
  return {Stage::fragment, "uniform " + type + " s; in vec4 v; out vec4 o; void main() { o = vec4(" + call + "); }"};
}

/// A quad whose s starts at `s` and grows by `step` a pixel.
RigInputs quad_at(float s, float step) {
  RigInputs quad;
  for (int lane = 0; lane < 4; ++lane)
    quad.push_back({exactly(s + step * static_cast<float>(lane & 1)), exactly(0.3F), {}, {}});
  return quad;
}

RigOutcome grey(float value) { return {false, std::vector(4, exactly(value))}; }

TEST_CASE("a linear filter permits neither half a texel of shift nor a colour 3% dark") {
  RangedRig rig = sampling("sampler2D", "texture(s, v.xy)");
  rig.resources.samplers = {texture_of(Format::rgba8, {}, 8, {Filter::linear, Filter::linear, MipmapFilter::none},
                                       [](int, int x) { return x < 4 ? 0.6 : 0.8; })};
  const RigOutcomes between_texels = rig.run(quad_at(0.5F, 0.01F))[0];
  CHECK(permits(between_texels, grey(0.7F)));
  CHECK_FALSE(permits(between_texels, grey(0.8F)));
  CHECK_FALSE(permits(between_texels, grey(0.7F * 0.97F)));
  CHECK(rig.cause(between_texels[0].outputs[0]) == deqp_convention);
}

TEST_CASE("a nearest filter on a boundary gives one texel or the other") {
  RangedRig rig = sampling("sampler2D", "texture(s, v.xy)");
  rig.resources.samplers = {texture_of(Format::rgba8, {}, 8, {Filter::nearest, Filter::nearest, MipmapFilter::none},
                                       [](int, int x) { return x < 4 ? 0 : 1; })};
  const std::vector<RigOutcomes> lanes = rig.run(quad_at(0.5F, 0.01F));
  CHECK(permits(lanes[0], grey(0)));
  CHECK(permits(lanes[0], grey(1)));
  CHECK_FALSE(permits(lanes[0], grey(0.5F)));
  CHECK_FALSE(permits(lanes[1], grey(0)));
}

TEST_CASE("the level of detail follows the gradients, and matters only with mipmaps") {
  RangedRig rig = sampling("sampler2D", "v.x < 0.6 ? texture(s, v.xy) : vec4(0)");
  const auto by_level = [](int level, int) { return level * 0.25; };
  rig.resources.samplers = {
      texture_of(Format::rgba32f, {}, 16, {Filter::nearest, Filter::nearest, MipmapFilter::nearest}, by_level)};
  const RigOutcomes four_texels = rig.run(quad_at(0.1F, 0.25F))[0];
  CHECK(four_texels.size() == 1);
  CHECK(permits(four_texels, grey(0.5F)));
  CHECK(caveat_of(rig.run(quad_at(0.5F, 0.25F))[0][0].outputs[0].remark) == Caveat::undefined);
  rig.resources.samplers = {
      texture_of(Format::rgba32f, {}, 16, {Filter::nearest, Filter::nearest, MipmapFilter::none}, by_level)};
  CHECK(rig.run(quad_at(0.5F, 0.25F))[0][0].outputs[0].interval() == Interval{});
}

TEST_CASE("a fetch sees what a driver may hold in a texel, and is undefined outside") {
  RangedRig rig = sampling("sampler2D", "texelFetch(s, ivec2(v.xy), 0)");
  rig.resources.samplers = {
      texture_of(Format::rgba32f, {}, 2, {.mipmap = MipmapFilter::none}, [](int, int) { return 0; })};
  rig.memory.texels[{1, 0}] = {between(2, 3)};
  const std::vector<RigOutcomes> lanes = rig.run(quad_at(1, 1));
  CHECK(lanes[0][0].outputs[0] == between(2, 3));
  CHECK(rig.cause(lanes[1][0].outputs[0]) == "a fetch lies outside the texture");
}

TEST_CASE("refgl's result lies in the range of every kind of lookup, whatever the sampler's state") {
  struct Case {
    const char* type;
    TextureShape shape;
    const char* call;
  };
  constexpr TextureShape cube = {Dimension::cube};
  const Case cases[] = {
      {"sampler1DArray", {Dimension::d1, true}, "texture(s, v.xy, v.w)"},
      {"sampler2D", {}, "texture(s, v.xy)"},
      {"sampler2D", {}, "textureProjOffset(s, v.xyz, ivec2(-3, 2))"},
      {"sampler2D", {}, "textureLod(s, v.xy, v.w * 2.0)"},
      {"sampler2D", {}, "textureGrad(s, v.xy, v.zw * 0.2, v.wx * 0.1)"},
      {"sampler2D", {}, "textureGatherOffset(s, v.xy, ivec2(1, 0), 1)"},
      {"sampler2D", {}, "textureQueryLod(s, v.xy), textureSize(s, 0)"},
      {"usampler2D", {}, "texture(s, v.xy)"},
      {"sampler2DRect", {Dimension::rectangle}, "texture(s, v.xy * 6.0)"},
      {"sampler2DArray", {Dimension::d2, true}, "texture(s, v.xyz)"},
      {"sampler2DShadow", {.shadow = true}, "texture(s, v.xyz)"},
      {"sampler2DShadow", {.shadow = true}, "textureGather(s, v.xy, v.z)"},
      {"sampler3D", {Dimension::d3}, "texture(s, v.xyz)"},
      {"samplerCube", cube, "texture(s, v.xyz)"},
      {"samplerCube", cube, "textureGather(s, v.xyz)"},
      {"samplerCubeArray", {Dimension::cube, true}, "textureLod(s, v, v.x)"},
  };
  std::mt19937 random(5);
  const auto real = [&](float reach) { return reach * (static_cast<float>(random() % 2049) / 1024 - 1); };
  for (const Case& each : cases) {
    RangedRig rig = sampling(each.type, each.call);
    int bounded = 0;
    for (int round = 0; round < 24; ++round) {
      texel::SamplerState state{Filter(random() % 2), Filter(random() % 2), MipmapFilter(random() % 3)};
      for (texel::Wrap& wrap : state.wrap) wrap = texel::Wrap(random() % 5);
      if (each.shape.dimension == Dimension::rectangle) state.mipmap = MipmapFilter::none;
      if (each.shape.shadow) state.compare = texel::Comparison(random() % 8);
      state.border = {bits_of(0.3F), bits_of(1.0F), 0, bits_of(0.6F)};
      state.lod_bias = round % 3 == 0 ? real(1) : 0;
      state.max_anisotropy = round % 5 == 0 ? 4 : 1;
      state.seamless = round % 4 != 0;
      constexpr Format formats[] = {Format::rgba8, Format::srgb8_alpha8, Format::rgba16f, Format::rgb565,
                                    Format::rg8_snorm};
      const Format format = each.shape.shadow     ? Format::depth_component16
                            : each.type[0] == 'u' ? Format::rgba32ui
                                                  : formats[random() % 5];
      rig.resources.samplers = {
          texture_of(format, each.shape, round % 2 == 0 ? 8 : 5, state, [&](int, int) { return real(1); })};
      RigInputs inputs(64);
      for (std::size_t i = 0; i < inputs.size(); ++i) {
        const float spread = std::ldexp(1.0F, -static_cast<int>(i / 4 % 6));
        for (int port = 0; port < 4; ++port)
          inputs[i].push_back(exactly(i % 4 != 0   ? float_of(inputs[i & ~3U][port].low) + real(spread)
                                      : i % 8 == 0 ? std::round(real(12)) / 8
                                                   : real(1.5F)));
      }
      const std::vector<RigOutcomes> permitted = rig.run(inputs);
      const RigOutcomes own = rig.run_exactly(inputs);
      for (std::size_t lane = 0; lane < own.size(); ++lane) {
        if (!permits(permitted[lane], own[lane]))
          FAIL(each.type << " " << each.call << ": round " << round << ", lane " << lane);
        bounded += permitted[lane][0].outputs[0].is_anything() ? 0 : 1;
      }
    }
    CAPTURE(each.type, each.call);
    CHECK(bounded > 24 * 64 * 9 / 10);
  }
}

}  // namespace
}  // namespace refgl::conformance
