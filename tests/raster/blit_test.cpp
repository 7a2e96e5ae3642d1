#include "raster/blit.hpp"

#include <catch2/catch.hpp>

#include "tests/raster/canvas.hpp"

namespace refgl::test {
namespace {

using texel::Format;

/// Makes the reds of the bottom row 1, 2, 3 and so on.
void number_columns(Canvas& canvas) {
  for (int x = 0; x < canvas.state.target.width; ++x) {
    const auto column = static_cast<float>(x);
    canvas.draw(raster::Mode::points, {canvas.at(column + 0.5F, 0.5)}, {{column + 1}});
  }
  canvas.renderer.finish();
}

void copy(Canvas& from, Canvas& to, raster::Blit blit) {
  from.renderer.finish();
  to.renderer.finish();
  const bool color = blit.aspect == raster::Aspect::color;
  blit.source = color ? from.state.target.color[0] : from.state.target.depth;
  blit.destination = color ? to.state.target.color[0] : to.state.target.depth;
  ThreadPool threads(2);
  raster::blit(blit, present_isas().back(), threads);
}

}  // namespace

TEST_CASE("A blit scales and flips, and leaves pixels whose source is outside") {
  const std::vector<std::tuple<raster::BlitBox, raster::BlitBox, std::string>> rows = {
      {{0, 0, 4, 1}, {0, 0, 8, 1}, "11223344"},
      {{4, 0, 0, 1}, {1, 0, 5, 1}, ".4321..."},
      {{0, 0, 4, 1}, {2, 1, 0, 0}, "42......"},
      {{-2, 0, 6, 1}, {0, 0, 8, 1}, "..1234.."},
      {{INT32_MIN, 0, INT32_MAX, 1}, {INT32_MIN, 0, INT32_MAX, 1}, "1234...."}};
  Canvas source({.width = 4, .height = 1, .color = GENERATE(Format::rgba32f, Format::r16f)});
  number_columns(source);
  for (const auto& [from, to, expected] : rows) {
    Canvas destination({.width = 8, .height = 1});
    copy(source, destination, {.from = from, .to = to});
    CHECK(destination.picture() == expected);
  }
}

TEST_CASE("A linear blit clamps at the edge of the source, and obeys the scissor") {
  Canvas source({.width = 2, .height = 1}), destination({.width = 4, .height = 1});
  number_columns(source);
  copy(source, destination, {.from = {0, 0, 2, 1}, .to = {0, 0, 4, 1}, .linear = true, .scissor = {{0, 0, 3, 1}}});
  for (int x = 0; x < 4; ++x) CHECK(destination.color(x, 0)[0] == std::array{1.0, 1.25, 1.75, 0.0}[x]);
}

TEST_CASE("A blit within one surface reads before it writes") {
  Canvas canvas({.width = 4, .height = 3});
  number_columns(canvas);
  copy(canvas, canvas, {.from = {0, 0, 3, 2}, .to = {1, 1, 4, 3}});
  CHECK(canvas.picture() == ".... .123 1234");
}

TEST_CASE("A resolve averages the samples") {
  Canvas source({.samples = 4}), destination;
  for (int sample = 0; sample < 4; ++sample) {
    source.state.operations.sample_mask = 1 << sample;
    source.fill({static_cast<float>(1 << sample), 0.1F});
  }
  copy(source, destination, {.from = {0, 0, 8, 8}, .to = {0, 0, 8, 8}});
  CHECK(destination.color(5, 6) == Vec4{3.75, 0.1F});
}

TEST_CASE("A blit of depth leaves the stencil beside it, and the other way round") {
  Canvas source({.depth_stencil = Format::depth24_stencil8}), destination({.depth_stencil = Format::depth24_stencil8});
  source.clear({}, 0.2F, 0x12);
  destination.clear({}, 1, 0x34);
  const raster::Aspect aspect = GENERATE(raster::Aspect::depth, raster::Aspect::stencil);
  copy(source, destination, {.from = {0, 0, 8, 8}, .to = {0, 0, 8, 8}, .aspect = aspect});
  CHECK(destination.depth_stencil_bits(1, 1)[0] == (aspect == raster::Aspect::depth ? 0x34333333 : 0x12FFFFFF));
}

}  // namespace refgl::test
