// Lookups against values worked out from OpenGL 4.6 §8.13 to §8.15 and §8.23.
#include <catch2/catch.hpp>
#include <cmath>
#include <numeric>

#include "tests/texel/textures.hpp"
#include "texel/mipmap.hpp"

using namespace refgl;
using namespace refgl::test;

namespace {

using Kind = Lookup::Kind;
using Vec4 = std::array<float, 4>;

SamplerState filtered(Filter filter, Wrap wrap = Wrap::clamp_to_edge, MipmapFilter mipmap = MipmapFilter::none) {
  return {.magnify = filter, .minify = filter, .mipmap = mipmap, .wrap = {wrap, wrap, wrap}};
}

TextureView texture(TextureShape shape, int width, int height, const std::vector<float>& values) {
  TextureView view{.shape = shape};
  add_level(view, width, height, values);
  return view;
}

/// 8×8, where each level holds its own number.
TextureView numbered_levels() {
  TextureView view;
  for (int level = 0; level < 4; ++level) {
    add_level(view, 8 >> level, 8 >> level, std::vector<float>(64 >> 2 * level, static_cast<float>(level)));
  }
  return view;
}

/// 2×2 faces, where a texel holds 10 times its face, plus 2j + i.
TextureView numbered_cube() {
  std::vector<float> values;
  for (int face = 0; face < 6; ++face) {
    for (int texel = 0; texel < 4; ++texel) values.push_back(static_cast<float>(10 * face + texel));
  }
  return texture({Dimension::cube}, 2, 2, values);
}

}  // namespace

TEST_CASE("each wrap mode picks the texels of table 8.20") {
  const auto [wrap, expected] = GENERATE(table<Wrap, std::vector<float>>({
      {Wrap::repeat, {2, 0, 1, 2, 0, 1, 2, 0, 1, 2, 0}},
      {Wrap::mirrored_repeat, {2, 2, 1, 0, 0, 1, 2, 2, 1, 0, 0}},
      {Wrap::clamp_to_edge, {0, 0, 0, 0, 0, 1, 2, 2, 2, 2, 2}},
      {Wrap::clamp_to_border, {9, 9, 9, 9, 0, 1, 2, 9, 9, 9, 9}},
      {Wrap::mirror_clamp_to_edge, {2, 2, 1, 0, 0, 1, 2, 2, 2, 2, 2}},
  }));
  SamplerState state = filtered(Filter::nearest, wrap);
  state.border[0] = bits_of(9.0F);
  const TextureView view = texture({Dimension::d1}, 3, 1, {0, 1, 2});
  for (int i = -4; i <= 6; ++i) {
    CHECK(probe(view, state, {.at = {(static_cast<float>(i) + 0.5F) / 3}})[0] == expected[i + 4]);
    CHECK(probe(view, state, {.at = {0.1F}, .offset = {i}})[0] == expected[i + 4]);
  }
}

TEST_CASE("a linear filter weighs texels by equation 8.13") {
  const TextureView volume = texture({Dimension::d3}, 2, 2, {0, 1, 10, 11, 100, 101, 110, 111});
  CHECK(probe(volume, filtered(Filter::linear), {.at = {0.375F, 0.5F, 0.625F}}) == Vec4{80.25F, 0, 0, 1});
  const TextureView rectangle = texture({Dimension::rectangle}, 2, 2, {0, 1, 10, 11});
  CHECK(probe(rectangle, filtered(Filter::linear), {.at = {0.75F, 1}})[0] == 5.25F);
}

TEST_CASE("infinite texels stay infinite under a linear filter") {
  const TextureView view = texture({Dimension::d1}, 2, 1, {INFINITY, 1});
  CHECK(probe(view, filtered(Filter::linear), {.at = {0.5F}})[0] == INFINITY);
  CHECK(probe(view, filtered(Filter::linear), {.at = {0.75F}})[0] == 1);
}

TEST_CASE("the layer is the coordinate rounded to even, and clamped") {
  const TextureView view = texture({Dimension::d2, true}, 1, 1, {0, 1, 2, 3});
  const auto [r, layer] = GENERATE(table<float, float>({{-5, 0}, {0.5F, 0}, {1.5F, 2}, {2.5F, 2}, {2.6F, 3}, {9, 3}}));
  CHECK(probe(view, filtered(Filter::linear), {.at = {0, 0, r}})[0] == layer);
}

TEST_CASE("the level of detail is the logarithm of the longer gradient") {
  const TextureView view = numbered_levels();
  SamplerState state = filtered(Filter::linear, Wrap::repeat, MipmapFilter::linear);
  for (int sixteenths = 16; sixteenths <= 128; ++sixteenths) {
    const float texels = static_cast<float>(sixteenths) / 16;
    const Probe operands = {.kind = Kind::gradients, .ddx = {0.01F, 0}, .ddy = {0.6F * texels / 8, 0.8F * texels / 8}};
    CHECK(probe(view, state, operands)[0] == Approx(std::log2(texels)).margin(1e-6));
  }
  CHECK(probe(view, state, {.kind = Kind::gradients, .ddx = {0.5F, 0}})[0] == 2);
  state.lod_bias = 0.5F;
  state.max_lod = 2.25F;
  CHECK(probe(view, state, {.lod = 1})[0] == 1.5F);
  CHECK(probe(view, state, {.lod = 2})[0] == 2.25F);
}

TEST_CASE("the nearest level changes just above a half") {
  const auto [lod, level] = GENERATE(table<float, float>({{-1, 0}, {0.5F, 0}, {0.5000001F, 1}, {1.5F, 1}, {7, 3}}));
  CHECK(probe(numbered_levels(), filtered(Filter::linear, Wrap::repeat, MipmapFilter::nearest), {.lod = lod})[0] ==
        level);
}

TEST_CASE("magnification ends at a level of detail of zero") {
  const SamplerState state = {.magnify = Filter::linear, .minify = Filter::nearest, .mipmap = MipmapFilter::none};
  const TextureView view = texture({}, 2, 1, {0, 1});
  CHECK(probe(view, state, {.at = {0.5F}, .lod = 0})[0] == 0.5F);
  CHECK(probe(view, state, {.at = {0.5F}, .lod = 0.001F})[0] == 1);
}

TEST_CASE("a direction selects the face and texel of table 8.19") {
  const auto [direction, value] = GENERATE(table<Vec4, float>(
      {{{2, 1, -1}, 1}, {{-2, -1, -1}, 12}, {{1, 2, -1}, 21}, {{-1, -2, -1}, 32}, {{1, 1, 2}, 41}, {{1, -1, -2}, 52}}));
  CHECK(probe(numbered_cube(), filtered(Filter::nearest), {.at = direction})[0] == value);
}

TEST_CASE("seamless filtering crosses edges, and averages at corners") {
  SamplerState state = filtered(Filter::linear);
  CHECK(probe(numbered_cube(), state, {.at = {1, 0.5F, 1}})[0] == 20.5F);  // Between texels 0 and 41.
  CHECK(probe(numbered_cube(), state, {.at = {1, 1, 1}})[0] == Approx((0 + 23 + 41) / 3.0));
  state.seamless = false;
  CHECK(probe(numbered_cube(), state, {.at = {1, 0.5F, 1}})[0] == 41);
}

TEST_CASE("a gather gives its texels in the order of figure 8.4, after the swizzle") {
  TextureView view = texture({}, 2, 2, {1, 2, 3, 4});
  view.swizzle = {Swizzle::one, Swizzle::red, Swizzle::green, Swizzle::zero};
  const auto gather = [&](int component) {
    return probe(view, filtered(Filter::nearest), {.kind = Kind::gather, .at = {0.5F, 0.5F}, .component = component});
  };
  CHECK(gather(0) == Vec4{1, 1, 1, 1});
  CHECK(gather(1) == Vec4{3, 4, 2, 1});
  CHECK(gather(2) == Vec4{});
}

TEST_CASE("each depth is compared before it is filtered") {
  TextureView view;
  add_level(view, 2, 1, {0.25F, 0.75F}, Format::depth_component32f);
  SamplerState state = filtered(Filter::linear);
  const std::array<float, 8> expected = {0, 0.25F, 0.75F, 1, 0, 0.25F, 0.75F, 1};
  for (int function = 0; function < 8; ++function) {
    state.compare = static_cast<Comparison>(function);
    CHECK(probe(view, state, {.at = {0.375F}, .reference = 0.25F})[0] == expected[function]);
  }
}

TEST_CASE("a fetch or a size query outside the texture gives zero") {
  const TextureView view = numbered_levels();
  CHECK(probe(view, {}, {.kind = Kind::fetch, .at = {1, 1}, .lod = 2}) == Vec4{2, 0, 0, 1});
  CHECK(probe(view, {}, {.kind = Kind::fetch, .at = {2, 1}, .lod = 2})[0] == 0);
  CHECK(probe(view, {}, {.kind = Kind::fetch, .lod = 4})[0] == 0);
  CHECK(probe(view, {}, {.kind = Kind::query_size, .lod = 1})[1] == 4);
  CHECK(probe(view, {}, {.kind = Kind::query_size, .lod = -1})[0] == 0);
  const TextureView empty_buffer = {.shape = {Dimension::buffer}, .levels = {{.format = Format::r32f, .height = 1}}};
  CHECK(probe(empty_buffer, {}, {.kind = Kind::fetch, .at = {-1}})[0] == 0);
}

TEST_CASE("a stencil index is read from a stencil format, and from a depth-stencil one on request") {
  for (const Format format : {Format::stencil_index8, Format::depth24_stencil8}) {
    TextureView view{.stencil = info(format).has_depth()};
    add_level(view, format, 1, 1).data[info(format).stencil.offset / 8] = std::byte{77};
    CHECK(bits_of(probe(view, {}, {})[0]) == 77);
  }
}

TEST_CASE("an incomplete texture is opaque black") { CHECK(probe({}, {}, {}) == Vec4{0, 0, 0, 1}); }

TEST_CASE("a derived level is the mean of the texels that it covers") {
  std::vector<float> values(16);
  std::iota(values.begin(), values.end(), 0.0F);
  TextureView view = texture({Dimension::d3}, 4, 2, values);
  add_level(view, Format::r32f, 2, 1);
  reduce_level(Isa::portable, view.levels[0], view.levels[1]);
  CHECK(probe(view, {}, {.kind = Kind::fetch, .at = {0}, .lod = 1})[0] == 6.5F);
  CHECK(probe(view, {}, {.kind = Kind::fetch, .at = {1}, .lod = 1})[0] == 8.5F);
}

TEST_CASE("anisotropic filtering takes a finer level, and several samples along the longer gradient") {
  SamplerState state = filtered(Filter::linear, Wrap::clamp_to_edge, MipmapFilter::linear);
  const Probe four_by_one = {.kind = Kind::gradients, .at = {0.5F, 0.5F}, .ddx = {0.5F, 0}, .ddy = {0, 0.125F}};
  for (const auto& [anisotropy, level] : {std::pair{1.0F, 2.0F}, {2.0F, 1.0F}, {4.0F, 0.0F}, {16.0F, 0.0F}}) {
    state.max_anisotropy = anisotropy;
    CHECK(probe(numbered_levels(), state, four_by_one)[0] == level);
  }

  // Three samples, at u = 3.5 - 0.75, 3.5 and 3.5 + 0.75.
  const TextureView spike = texture({}, 8, 1, {0, 0, 0, 12, 0, 0, 0, 0});
  const Probe along_s = {.kind = Kind::gradients, .at = {0.4375F, 0.5F}, .ddy = {0.375F, 0}};
  CHECK(probe(spike, state, along_s)[0] == Approx((3 + 12 + 3) / 3.0));
  state.minify = Filter::nearest;
  CHECK(probe(spike, state, along_s)[0] == 12);
}
