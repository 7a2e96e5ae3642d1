// Vertex fetch and primitive assembly, seen through transform feedback.
#include <catch2/catch.hpp>

#include "tests/raster/canvas.hpp"

namespace refgl::test {
namespace {

using raster::ComponentType;
using raster::Conversion;
using raster::Mode;

/// Captures the output `result` of a vertex shader.
class Recorder {
 public:
  explicit Recorder(const std::string& vertex_shader, const raster::Tuning& tuning = {})
      : shaders_(vertex_shader, "void main() {}", {.feedback_varyings = {"result"}}),
        canvas({.tuning = tuning}, shaders_) {
    canvas.state.rasterization.discard = true;
  }

  template <typename T>
  std::vector<T> record(const raster::Draw& draw, std::size_t room = 100) {
    std::vector<T> values(room);
    canvas.state.feedback = std::make_shared<raster::Feedback>(
        raster::Feedback{&shaders_.program.layout.capture, {std::as_writable_bytes(std::span(values))}});
    canvas.draw(draw);
    canvas.renderer.finish();
    values.resize(canvas.state.feedback->vertices_written[0]);
    return values;
  }

 private:
  Shaders shaders_;

 public:
  Canvas canvas;
};

const std::string numbering = "flat out int result; void main() { result = gl_VertexID + 100 * gl_InstanceID; }";

template <typename Result, typename Component>
Result fetched(Recorder& recorder, ComponentType type, Conversion conversion, int size, std::vector<Component> data,
               bool bgra = false) {
  recorder.canvas.state.attributes[0] = {true, std::as_bytes(std::span(data)), 64, 0, type, conversion, size, bgra};
  return recorder.record<Result>({.mode = Mode::points, .count = 1}).at(0);
}

std::string passing(const std::string& type) {
  return "layout(location = 0) in " + type + " value; flat out " + type + " result; void main() { result = value; }";
}

}  // namespace

TEST_CASE("Each mode joins its vertices as section 10.1 says, and drops what is left over") {
  const std::vector<std::tuple<Mode, unsigned, std::vector<int>>> rows = {
      {Mode::points, 2, {0, 1}},
      {Mode::lines, 5, {0, 1, 2, 3}},
      {Mode::line_strip, 3, {0, 1, 1, 2}},
      {Mode::line_loop, 3, {0, 1, 1, 2, 2, 0}},
      {Mode::line_loop, 1, {}},
      {Mode::triangles, 8, {0, 1, 2, 3, 4, 5}},
      {Mode::triangle_strip, 5, {0, 1, 2, 2, 1, 3, 2, 3, 4}},
      {Mode::triangle_fan, 5, {0, 1, 2, 0, 2, 3, 0, 3, 4}},
      {Mode::quads, 7, {0, 1, 2, 0, 2, 3}},
      {Mode::quad_strip, 7, {0, 1, 3, 0, 3, 2, 2, 3, 5, 2, 5, 4}},
      {Mode::polygon, 4, {0, 1, 2, 0, 2, 3}},
      {Mode::lines_adjacency, 9, {1, 2, 5, 6}},
      {Mode::line_strip_adjacency, 5, {1, 2, 2, 3}},
      {Mode::triangles_adjacency, 11, {0, 2, 4}},
      {Mode::triangle_strip_adjacency, 9, {0, 2, 4, 4, 2, 6}}};
  Recorder recorder(numbering, {.chunk_primitives = GENERATE(1U, 256U)});
  for (const auto& [mode, count, expected] : rows)
    CHECK(recorder.record<int>({.mode = mode, .count = count}) == expected);
}

TEST_CASE("The restart index ends a primitive, and is compared before the base vertex is added") {
  Recorder recorder(numbering, {.chunk_primitives = GENERATE(1U, 256U)});
  const std::vector<std::uint16_t> indices = {0, 1, 2, 8, 9, 9, 4, 9, 2, 1};
  const raster::Draw draw = {Mode::line_loop, 1, 9, 3, 2, std::as_bytes(std::span(indices)), 9, 1, 2};
  CHECK(recorder.record<int>(draw) ==
        std::vector{2, 3, 3, 9, 9, 2, 3, 2, 2, 3, 102, 103, 103, 109, 109, 102, 103, 102, 102, 103});
}

TEST_CASE("Transform feedback writes whole primitives while there is room, and all are counted as generated") {
  Recorder recorder(numbering);
  CHECK(recorder.record<int>({.count = 9}, 8).size() == 6);
  CHECK(recorder.canvas.renderer.counters().primitives_written[0] == 2);
  CHECK(recorder.canvas.renderer.counters().primitives_generated[0] == 3);
}

TEST_CASE("An instanced attribute advances by its divisor from the base instance, and reads zero beyond its array") {
  Recorder recorder(passing("float"));
  const std::vector<float> data = {5, 6, 7};
  recorder.canvas.state.attributes[0] = {
      .enabled = true, .data = std::as_bytes(std::span(data)), .stride = 4, .divisor = 2, .size = 1};
  CHECK(recorder.record<float>({.mode = Mode::points, .count = 1, .instances = 5, .base_instance = 1}) ==
        std::vector<float>{6, 6, 7, 7, 0});
}

TEST_CASE("Components convert to float as section 2.3.5 says") {
  using enum ComponentType;
  Recorder recorder(passing("vec4"));
  const auto normalized = [&](ComponentType type, int size, auto data, bool bgra = false) {
    return fetched<Vec4>(recorder, type, Conversion::normalize, size, data, bgra);
  };
  const auto plain = [&](ComponentType type, int size, auto data) {
    return fetched<Vec4>(recorder, type, Conversion::to_float, size, data);
  };
  CHECK(normalized(int8, 3, std::vector<std::int8_t>{-128, -127, 1}) == Vec4{-1, -1, 1 / 127.0F, 1});
  CHECK(normalized(uint8, 4, std::vector<std::uint8_t>{255, 51, 0, 102}, true) == Vec4{0, 0.2F, 1, 0.4F});
  CHECK(normalized(uint16, 1, std::vector<std::uint16_t>{13107}) == Vec4{0.2F, 0, 0, 1});
  CHECK(normalized(int32, 2, std::vector{INT32_MIN, 1 << 30}) == Vec4{-1, 0.5, 0, 1});
  CHECK(normalized(uint32, 1, std::vector{~0U}) == Vec4{1, 0, 0, 1});
  CHECK(normalized(int_2_10_10_10, 4, std::vector{2U << 30 | 511 << 20 | 512}) == Vec4{-1, 0, 1, -1});
  CHECK(plain(uint_2_10_10_10, 4, std::vector{3U << 30 | 7 << 20 | 1023 << 10 | 5}) == Vec4{5, 1023, 7, 3});
  CHECK(plain(int16, 4, std::vector<std::int16_t>{-3, 4, -32768, 6}) == Vec4{-3, 4, -32768, 6});
  CHECK(plain(uint32, 1, std::vector{0xFFFFFF00U}) == Vec4{4294967040.0F, 0, 0, 1});
  CHECK(plain(fixed, 1, std::vector{-0x18000}) == Vec4{-1.5, 0, 0, 1});
  CHECK(plain(float16, 2, std::vector<std::uint16_t>{0x3C00, 0xC100}) == Vec4{1, -2.5, 0, 1});
  CHECK(plain(float64, 3, std::vector{0.1, 2.0, -3.0}) == Vec4{0.1F, 2, -3, 1});
  CHECK(plain(float_10_11_11, 3, std::vector{0x1F0U << 22 | 0x400 << 11 | 0x3C0}) == Vec4{1, 2, 1.5, 1});
}

TEST_CASE("Integer and double attributes arrive as they are") {
  using Ints = std::array<int, 4>;
  using Doubles = std::array<double, 4>;
  Recorder ints(passing("ivec4")), doubles(passing("dvec4"));
  CHECK(fetched<Ints>(ints, ComponentType::int8, Conversion::keep, 2, std::vector<std::int8_t>{-5, 6}) ==
        Ints{-5, 6, 0, 1});
  CHECK(fetched<Doubles>(doubles, ComponentType::float64, Conversion::keep, 3, std::vector{0.1, 0.2, 0.3}) ==
        Doubles{0.1, 0.2, 0.3, 1});
}

}  // namespace refgl::test
