// Fragments: derivatives, helpers, discard, textures and the step budget.
#include <catch2/catch.hpp>

#include "tests/interp/rig.hpp"
#include "texel/sampler.hpp"
#include "texel/storage.hpp"

namespace refgl::test {
namespace {

const std::string float_ports = "layout(location = 0) in float x; layout(location = 0) out float y;\n";

Words floats(std::initializer_list<float> values) {
  Words words;
  for (const float value : values) words.push_back(bits(value));
  return words;
}

Words quad_results(const std::string& main, const std::vector<int>& helpers = {}) {
  return Rig(Stage::fragment, float_ports + "void main() {" + main + "}")
      .run({floats({1, 3, 9, 27})}, helpers)
      .outputs.at(0);
}

/// A 2×2 texture of `value`, whose second level holds its negative.
std::shared_ptr<const texel::Sampler> two_levels(Isa isa, float value) {
  texel::TextureView view;
  for (const int size : {2, 1}) {
    auto storage = std::make_shared<texel::Storage>(texel::Format::r32f, size, size);
    const float texel = size == 2 ? value : -value;
    for (int i = 0; i < size * size; ++i)
      std::memcpy(texel_address(storage->surface(), i % size, i / size), &texel, sizeof texel);
    view.levels.push_back(storage->surface());
    view.keep_alive.push_back(storage);
  }
  return std::make_shared<texel::Sampler>(
      isa, view, texel::SamplerState{.magnify = texel::Filter::nearest, .mipmap = texel::MipmapFilter::nearest});
}

}  // namespace

TEST_CASE("derivatives are differences within the quad") {
  CHECK(quad_results("y = dFdx(x);") == floats({2, 2, 18, 18}));
  CHECK(quad_results("y = dFdy(x);") == floats({8, 24, 8, 24}));
  CHECK(quad_results("y = fwidth(-x);") == floats({10, 26, 26, 42}));
  CHECK(quad_results("y = dFdxCoarse(x) * 100.0 + dFdyCoarse(x);") == floats({208, 208, 208, 208}));
}

TEST_CASE("helpers and discarded lanes still feed derivatives") {
  CHECK(quad_results("y = dFdx(x * 2.0);", {1, 2, 3})[0] == bits(4));
  CHECK(quad_results("if (x > 2.0) discard; y = dFdx(x * 2.0);")[0] == bits(4));
}

TEST_CASE("under divergent control flow an inactive lane counts as its quad's first active lane") {
  CHECK(quad_results("if (x > 2.0) y = dFdx(x) * 100.0 + dFdy(x);") == floats({0, 24, 1806, 1824}));
}

TEST_CASE("discard clears a lane, and ends its loops") {
  Rig rig(Stage::fragment, float_ports + "void main() { while (x > 2.0) { if (x > 0.0) discard; } y = x; }");
  const Rig::Outcome outcome = rig.run({floats({1, 3, 2, 27})});
  CHECK(rig.traits().discards);
  REQUIRE(outcome.live == std::vector{true, false, true, false});
  CHECK(outcome.outputs[0][2] == bits(2));
}

TEST_CASE("an output is written as a whole, with zero for what the shader leaves unset") {
  Rig rig(Stage::fragment,
          "layout(location = 0) out vec2 a; layout(location = 1) out vec2 b[2];"
          "void main() { if (false) a.x = 1.0; b[1].x = 2.0; }");
  CHECK(rig.traits().writes_output == std::vector{true, true, false, false, true, true});
  CHECK(rig.run({{0}}).outputs == std::vector<Words>{{0}, {0}, {0}, {0}, {bits(2)}, {0}});
}

TEST_CASE("samplers reach lookups through arrays, structures and parameters") {
  Rig rig(Stage::fragment, float_ports + R"(struct S { float k; sampler2D t[2]; }; uniform S s;
    float fetch(sampler2D t[2], int i) { return texelFetch(t[i], ivec2(0), 0).r; }
    void main() { y = fetch(s.t, int(x)) + textureLod(s.t[int(x)], vec2(0.5), 1.0).r * 10.0; })");
  rig.resources.samplers = {two_levels(rig.isa, 1), two_levels(rig.isa, 2)};
  CHECK(rig.run({floats({1, 0, 2, 1})}).outputs[0] == floats({-18, -9, 0, -18}));
}

TEST_CASE("a lookup takes its level from the quad, after projection") {
  Rig rig(Stage::fragment,
          float_ports + "uniform sampler2D t; void main() { y = textureProj(t, vec3(x, 0.0, 4.0)).r; }");
  rig.resources.samplers = {two_levels(rig.isa, 1)};
  CHECK(rig.traits().needs_quads);
  CHECK(rig.run({floats({0, 2, 0, 2, 0, 4, 0, 4})}).outputs[0] == floats({1, 1, 1, 1, -1, -1, -1, -1}));
}

TEST_CASE("the step budget is each invocation's own, whatever shares its batch") {
  // The dead branch makes a turn costly to the budget and quick to run. Each lane takes one of two loops.
  std::string turn = "{ if (never) {";
  for (int i = 0; i < 500; ++i) turn += "y = y * y + x;";
  turn += "} }";
  Rig rig(Stage::vertex,
          "layout(location = 0) in int x; layout(location = 0) out int y; uniform bool never; uniform int n;"
          "void main() { if (x == 0) for (int i = 0; i < n; ++i)" +
              turn + "else for (int i = 0; i < n; ++i)" + turn + " y += x + 1; }");
  rig.set_uniform("n", {200'000});
  CHECK(rig.run({counting(2)}).outputs.at(0) == Words{1, 2});
  rig.set_uniform("n", {300'000});
  CHECK_FALSE(rig.run({counting(1)}).finished);
}

}  // namespace refgl::test
