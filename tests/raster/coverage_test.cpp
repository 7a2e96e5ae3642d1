// Which samples points, lines and triangles cover.
#include <catch2/catch.hpp>
#include <cmath>
#include <limits>
#include <map>

#include "tests/raster/canvas.hpp"

namespace refgl::test {
namespace {

using raster::Mode;
using texel::Format;

std::string repeated_rows(const std::string& row, int count) {
  std::string text = row;
  for (int i = 1; i < count; ++i) text += " " + row;
  return text;
}

/// A jittered grid that reaches past the viewport, with vertices on a lattice of half pixels, where ties are common.
std::vector<Vec4> grid_of_triangles(const Canvas& canvas, Dice& dice) {
  constexpr int cells = 8, cell = 6;
  std::vector<Vec4> corners, triangles;
  for (int i = 0; i < (cells + 1) * (cells + 1); ++i) {
    const auto jittered = [&](int index) { return static_cast<float>(2 * (index * cell - 8) + dice.below(5) - 2) / 2; };
    corners.push_back(canvas.at(jittered(i % (cells + 1)), jittered(i / (cells + 1))));
  }
  for (int i = 0; i < cells * cells; ++i) {
    const int a = i / cells * (cells + 1) + i % cells, b = a + 1, c = a + cells + 1, d = c + 1;
    for (const int corner : dice.chance(2) ? std::array{a, b, d, a, c, d} : std::array{a, b, c, d, c, b}) {
      triangles.push_back(corners[corner]);
    }
  }
  return triangles;
}

/// An uneven surface all around the eye, which each ray meets once; z is `depth_slope` times x.
std::vector<Vec4> surface_around_the_eye(Dice& dice, float depth_slope) {
  constexpr int steps = 2;
  const float zoom = std::ldexp(1.0F, dice.below(14));
  std::map<std::array<int, 3>, Vec4> corners;
  const auto corner = [&](std::array<int, 3> place) {
    const auto [found, is_new] = corners.try_emplace(place);
    if (is_new) {
      const float radius = std::ldexp(dice.between(1, 2), dice.below(12) - 6);
      const auto jittered = [&](int axis) {
        return (static_cast<float>(place[axis]) + dice.between(-0.2F, 0.2F)) * radius;
      };
      const float x = jittered(0) * zoom, y = jittered(1) * zoom;
      found->second = {x, y, x * depth_slope, jittered(2)};
    }
    return found->second;
  };
  std::vector<Vec4> triangles;
  for (int octant = 0; octant < 8; ++octant) {
    const auto add = [&](int i, int j) {
      const auto signed_by = [&](int bit, int value) { return (octant >> bit & 1) != 0 ? -value : value; };
      triangles.push_back(corner({signed_by(0, i), signed_by(1, j), signed_by(2, steps - i - j)}));
    };
    for (int i = 0; i < steps; ++i) {
      for (int j = 0; i + j < steps; ++j) {
        add(i, j), add(i + 1, j), add(i, j + 1);
        if (i + j + 1 < steps) add(i + 1, j), add(i + 1, j + 1), add(i, j + 1);
      }
    }
  }
  return triangles;
}

void check_every_sample(Canvas& canvas, const std::string& row) {
  for (int sample = 0; sample < canvas.state.target.samples; ++sample) {
    REQUIRE(canvas.picture(sample) == repeated_rows(row, canvas.state.target.height));
  }
}

/// OpenGL 4.6 §14.5.1 word for word, with ε = 2^-20 subpixels in exact integers.
bool exits_diamond(std::array<int, 2> from, std::array<int, 2> to, int column, int row) {
  __extension__ using Exact = __int128;
  constexpr Exact subpixel = Exact{1} << 40, radius = 128 * subpixel;
  // In the coordinates x + y and x - y, a diamond is a square.
  const auto turned = [&](std::array<int, 2> point) {
    const Exact x = (point[0] - column * 256 - 128) * subpixel - (1 << 20),
                y = (point[1] - row * 256 - 128) * subpixel - 1;
    return std::array{x + y, x - y};
  };
  const auto a = turned(from), b = turned(to);
  const auto within = [&](Exact value) { return -radius < value && value < radius; };
  if (within(b[0]) && within(b[1])) return false;
  for (int axis = 0; axis < 2; ++axis) {
    if (std::min(a[axis], b[axis]) >= radius || std::max(a[axis], b[axis]) <= -radius) return false;
  }
  int corners_to_the_left = 0;
  for (const Exact u : {-radius, radius}) {
    for (const Exact v : {-radius, radius})
      corners_to_the_left += (b[0] - a[0]) * (v - a[1]) > (b[1] - a[1]) * (u - a[0]);
  }
  return corners_to_the_left % 4 != 0;
}

}  // namespace

TEST_CASE("Triangles that share an edge cover each sample exactly once") {
  for (unsigned seed = 0; seed < 24; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    Canvas canvas({.width = 32, .height = 32, .color = Format::r32f, .samples = seed % 3 == 0 ? 4 : 1});
    canvas.add_colors();
    canvas.draw(Mode::triangles, grid_of_triangles(canvas, dice));
    check_every_sample(canvas, std::string(32, '1'));
  }
}

TEST_CASE("Clipped triangles that share an edge cover each sample exactly once") {
  for (unsigned seed = 0; seed < 120; ++seed) {
    CAPTURE(seed);
    Dice dice(seed);
    Canvas canvas({.width = 24, .height = 20, .color = Format::r32f, .samples = seed % 4 == 0 ? 4 : 1});
    canvas.add_colors();
    if (seed % 3 == 0) {  // The guard band.
      canvas.draw(Mode::triangles, surface_around_the_eye(dice, 0));
      check_every_sample(canvas, std::string(24, '1'));
    } else if (seed % 3 == 1) {  // The near and far planes, which meet the window at x = ±1/2.
      canvas.draw(Mode::triangles, surface_around_the_eye(dice, 2));
      check_every_sample(canvas, "......111111111111......");
    } else {  // Each side of a clip plane in turn.
      const std::vector<Vec4> surface = surface_around_the_eye(dice, 0);
      const float tilt = dice.between(-2, 2), shift = dice.between(-1, 1);
      canvas.state.rasterization.clip_distances = 1;
      for (const float side : {-1.0F, 1.0F}) {
        std::vector<Vec4> values;
        values.reserve(surface.size());
        for (const Vec4& p : surface) values.push_back({1, 0, 0, side * (p[0] * tilt + p[1] + p[3] * shift)});
        canvas.draw(Mode::triangles, surface, values);
      }
      check_every_sample(canvas, std::string(24, '1'));
    }
  }
}

TEST_CASE("A centre on a left or a bottom edge is inside, and one on a right or a top edge is not") {
  Canvas canvas({.width = 4, .height = 4});
  canvas.add_colors();
  canvas.draw(Mode::quads, {canvas.at(0.5, 0.5), canvas.at(2.5, 0.5), canvas.at(2.5, 3.5), canvas.at(0.5, 3.5)});
  CHECK(canvas.picture() == ".... 11.. 11.. 11..");
}

TEST_CASE("Coverage is exact in the far corner of the largest viewport") {
  Canvas canvas({.width = 4, .height = 4});
  canvas.state.viewports[0] = {.x = -16380, .y = -16380, .width = 16384, .height = 16384};
  canvas.draw(Mode::triangles, {{-1, -1, 0, 1}, {1, -1, 0, 1}, {1, 1, 0, 1}});
  CHECK(canvas.picture() == "...1 ..11 .111 1111");
}

TEST_CASE("Faces are culled by their winding") {
  Canvas canvas({.width = 2, .height = 1});
  canvas.state.rasterization.cull_back = true;
  const bool clockwise = canvas.state.rasterization.front_is_clockwise = GENERATE(false, true);
  canvas.draw(Mode::triangles, {canvas.at(0, 0), canvas.at(1, 0), canvas.at(0.5, 1), canvas.at(2, 0), canvas.at(1, 0),
                                canvas.at(1.5, 1)});
  CHECK(canvas.picture() == (clockwise ? ".1" : "1."));
}

TEST_CASE("A line covers the pixels whose diamonds it leaves") {
  Dice dice(1);
  for (int trial = 0; trial < 1500; ++trial) {
    const int grain = trial % 3 == 0 ? 1 : trial % 3 == 1 ? 64 : 128;
    const auto coordinate = [&] { return (dice.below(10 * 256 / grain) - 256 / grain) * grain; };
    const std::array from = {coordinate(), coordinate()}, to = {coordinate(), coordinate()};
    Canvas canvas({.color = Format::r32f});
    const auto place = [&](std::array<int, 2> p) { return canvas.at(p[0] / 256.0F, p[1] / 256.0F); };
    canvas.draw(Mode::lines, {place(from), place(to)});
    std::string expected;
    for (int i = 0; i < 64; ++i) {
      if (i % 8 == 0 && i != 0) expected += ' ';
      expected += exits_diamond(from, to, i % 8, 7 - i / 8) ? '1' : '.';
    }
    CAPTURE(from, to);
    REQUIRE(canvas.picture() == expected);
  }
}

TEST_CASE("A wide line repeats each fragment across its minor axis") {
  Canvas canvas({.width = 8, .height = 8});
  canvas.state.rasterization.line_width = 2.6F;
  canvas.add_colors();
  canvas.draw(Mode::lines, {canvas.at(0.5, 2.5), canvas.at(6.5, 4.5)});
  CHECK(canvas.picture() == "........ ........ .....1.. ..1111.. 111111.. 11111... 11...... ........");
}

TEST_CASE("A multisampled line is a rectangle") {
  Canvas canvas({.width = 4, .height = 2, .samples = 4});
  canvas.draw(Mode::lines, {canvas.at(1, 1), canvas.at(3, 1)});
  CHECK(canvas.picture(0) == ".11. ....");
  CHECK(canvas.picture(3) == ".... .11.");
}

TEST_CASE("A point is a square, drawn even when its centre is outside the viewport") {
  Canvas canvas({.width = 4, .height = 4});
  canvas.state.rasterization.point_size = 3;
  canvas.add_colors();
  canvas.draw(Mode::points, {canvas.at(2.5, 2.5), canvas.at(-0.5, 0.5), canvas.at(1, 1, 1.5)});
  CHECK(canvas.picture() == ".111 .111 1111 1...");
}

TEST_CASE("A primitive with an infinite or NaN coordinate is dropped, and no finite one does harm") {
  constexpr float infinity = std::numeric_limits<float>::infinity(), largest = std::numeric_limits<float>::max();
  const std::array<float, 9> finite = {0, 1, -1, 0.3F, largest, -largest, 1e-45F, -1e-38F, 1e20F};
  Dice dice(7);
  Canvas canvas({.depth_stencil = Format::depth_component24});
  canvas.state.operations.depth_test = canvas.state.rasterization.offset_fill = true;
  for (const bool poisoned : {true, false}) {
    canvas.clear({});
    for (int trial = 0; trial < 900; ++trial) {
      std::vector<Vec4> corners(1 + trial % 3);
      for (Vec4& corner : corners) std::generate(corner.begin(), corner.end(), [&] { return finite[dice.below(9)]; });
      if (poisoned) corners[0][dice.below(4)] = std::array{infinity, -infinity, std::nanf("")}[dice.below(3)];
      canvas.state.rasterization.depth_clamp = dice.chance(2);
      canvas.draw(std::array{Mode::points, Mode::lines, Mode::triangles}[trial % 3], corners);
    }
    canvas.renderer.finish();
    CHECK((canvas.renderer.counters().samples_passed == 0) == poisoned);
  }
}

TEST_CASE("A cull distance that is negative at every vertex discards the primitive") {
  const Shaders shaders(R"(layout(location = 0) in vec4 position; layout(location = 1) in vec4 value;
                           void main() { gl_Position = position; gl_CullDistance[0] = value.x; })",
                        "out vec4 result; void main() { result = vec4(1); }");
  Canvas canvas({.width = 2, .height = 1}, shaders);
  const float last = GENERATE(-1.0F, 0.0F);
  canvas.draw(Mode::triangles, {{-1, -1, 0, 1}, {3, -1, 0, 1}, {-1, 3, 0, 1}}, {{-1}, {-1}, {last}});
  CHECK(canvas.picture() == (last < 0 ? ".." : "11"));
}

}  // namespace refgl::test
