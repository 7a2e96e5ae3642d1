// How the work of the tessellation and geometry stages is divided must never show.
#include <catch2/catch.hpp>
#include <tuple>

#include "tests/raster/canvas.hpp"

namespace refgl::test {
namespace {

const std::string varying_control = R"(
  layout(vertices = 5) out;
  in vec4 color[]; out vec4 held[]; patch out float bulge;
  void main() {
    int from = gl_InvocationID % gl_PatchVerticesIn;
    gl_out[gl_InvocationID].gl_Position = gl_in[from].gl_Position;
    held[gl_InvocationID] = color[from];
    barrier();
    if (gl_InvocationID < 4) gl_TessLevelOuter[gl_InvocationID] = held[4 - gl_InvocationID].r * 7 - 0.3;
    if (gl_InvocationID < 2) gl_TessLevelInner[gl_InvocationID] = gl_PrimitiveID == 40 ? 50 : held[3].g * 6;
    if (gl_InvocationID == 4) bulge = held[0].b;
  })";

const std::string bulging_evaluation = R"(
  layout(triangles, fractional_odd_spacing) in;
  in vec4 held[]; patch in float bulge; out vec4 color;
  void main() {
    vec3 t = gl_TessCoord;
    gl_Position = t.x * gl_in[0].gl_Position + t.y * gl_in[1].gl_Position + t.z * gl_in[2].gl_Position;
    gl_Position.x += bulge * t.x * t.y;
    color = held[int(t.z * 4)] * t.y;
  })";

const std::string branching_geometry = R"(
  layout(triangles, invocations = 3) in; layout(triangle_strip, max_vertices = 6) out;
  in vec4 color[]; out vec4 shade;
  void main() {
    for (int i = 0; i < int(color[gl_InvocationID].r * 12); ++i) {
      gl_Position = gl_in[i % 3].gl_Position + vec4(i / 3, gl_InvocationID, 0, 0) / 16;
      shade = color[i % 3] + gl_PrimitiveIDIn % 3;
      EmitVertex();
      if (color[0].g > 0.5 && i == 2) EndPrimitive();
    }
  })";

std::string fragment_of(const std::string& input) {
  return "in vec4 " + input + "; out vec4 result; void main() { result = " + input + " + gl_PrimitiveID % 5; }";
}

auto render_amplified(const Shaders& shaders, raster::Mode mode, Isa isa, int threads, const raster::Tuning& tuning) {
  Canvas canvas({.width = 70, .height = 40, .isa = isa, .threads = threads, .tuning = tuning}, shaders);
  canvas.state.counts_statistics = true;
  const raster::BlendFunction ordered = {{}, raster::BlendFactor::one, raster::BlendFactor::constant_alpha};
  canvas.state.operations.color[0] = {true, ordered, ordered};
  canvas.state.operations.blend_color[3] = 0.99F;
  Dice dice(5);
  std::vector<Vec4> positions, colors;
  for (int i = 0; i < 300; ++i) {
    positions.push_back(canvas.at(static_cast<float>(i) / 5 + dice.between(-4, 14), dice.between(-2, 42)));
    colors.push_back({dice.between(0, 1), dice.between(0, 1), dice.between(0, 1), 1});
  }
  canvas.draw(mode, positions, colors);
  std::vector<std::byte> bytes = canvas.bytes();
  const raster::Counters& counters = canvas.renderer.counters();
  REQUIRE(counters.primitives_generated[0] > 300);
  return std::tuple(std::move(bytes), counters.primitives_generated, counters.statistics);
}

}  // namespace

TEST_CASE("Tessellation and geometry stages give the same bits and counts however their work is divided") {
  const auto [texts, mode] = GENERATE(table<PerStage<std::string>, raster::Mode>({
      {{{plain_vertex_shader, varying_control, bulging_evaluation, "", fragment_of("color")}}, raster::Mode::patches},
      {{{plain_vertex_shader, "", "", branching_geometry, fragment_of("shade")}}, raster::Mode::triangle_fan},
      {{{plain_vertex_shader, varying_control, bulging_evaluation, branching_geometry, fragment_of("shade")}},
       raster::Mode::patches},
  }));
  const Shaders shaders(texts);
  const auto expected = render_amplified(shaders, mode, Isa::portable, 1, {.fast_paths = false});
  // The short queue makes threads give chunks up.
  const std::array<raster::Tuning, 3> tunings = {
      {{}, {.chunk_primitives = 1, .queue_bytes = 1 << 16}, {.chunk_primitives = 7}}};
  for (const raster::Tuning& tuning : tunings) {
    for (const int threads : {1, 2, 7}) {
      CAPTURE(tuning.chunk_primitives, threads);
      CHECK((render_amplified(shaders, mode, present_isas().back(), threads, tuning) == expected));
    }
  }
}

TEST_CASE("Side effects come by patch, then by generated primitive, then by emitted primitive") {
  const std::string log = R"(layout(std430) buffer Log { uint count; uint entries[]; };
                             void note(int entry) { entries[atomicAdd(count, 1u)] = uint(entry); })";
  const Shaders shaders(PerStage<std::string>{
      {log + "void main() { note(10 + gl_VertexID); }", log + R"(layout(vertices = 2) out; void main() {
        note(20 + gl_InvocationID); note(22 + gl_InvocationID); gl_TessLevelOuter[gl_InvocationID] = 1; })",
       log + "layout(isolines, point_mode) in; void main() { note(30 + int(gl_TessCoord.x)); }",
       log + R"(layout(points, invocations = 2) in; layout(points, max_vertices = 1) out; void main() {
        note(40 + gl_InvocationID); note(42 + gl_InvocationID);
        gl_Position = vec4(0.5 - gl_InvocationID, 0, 0, 1); EmitVertex(); })",
       log + "void main() { note(50 + int(gl_FragCoord.x)); }"}});
  std::vector<Word> expected = {0};
  for (const Word vertex : {10, 12}) {
    expected.insert(expected.end(), {vertex, vertex + 1, 20, 21, 22, 23, 30, 31});
    for (int point = 0; point < 2; ++point) expected.insert(expected.end(), {40, 42, 41, 43, 51, 50});
  }
  expected[0] = expected.size() - 1;

  Canvas canvas({.width = 2, .height = 1, .threads = GENERATE(1, 7)}, shaders);
  std::vector<Word> entries(expected.size());
  canvas.resources.storage_blocks = {std::as_writable_bytes(std::span(entries))};
  canvas.draw({.mode = raster::Mode::patches, .count = 5, .patch_vertices = 2});
  CHECK(entries == expected);
}

}  // namespace refgl::test
