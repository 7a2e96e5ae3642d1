#include <catch2/catch.hpp>

#include "conformance/ranges/expression.hpp"
#include "tests/conformance/ranges/ranged_rig.hpp"
#include "texel/image_unit.hpp"
#include "texel/storage.hpp"

namespace refgl::conformance {
namespace {

/// A fragment shader from the vec2 `v` to the vec2 `o`. Its body starts on line 3.
RangedRig fragment(const std::string& body, const std::string& start = "#version 460\n") {
  return {Stage::fragment, start + "in vec2 v; out vec2 o; void main() {\n" + body + "\n}"};
}
constexpr const char* es = "#version 320 es\nprecision highp float; ";

RigOutcomes outcomes_of(const std::string& body, WordRange x, WordRange y = exactly(0),
                        const std::string& start = "#version 460\n") {
  return fragment(body, start).run({{x, y}})[0];
}

/// The range of o.x in an invocation with one outcome.
Interval only_range(const std::string& body, WordRange x, WordRange y = exactly(0),
                    const std::string& start = "#version 460\n") {
  const RigOutcomes outcomes = outcomes_of(body, x, y, start);
  REQUIRE(outcomes.size() == 1);
  return outcomes[0].outputs[0].interval();
}

RigOutcome colour(float x, float y) { return {false, {exactly(x), exactly(y)}}; }

TEST_CASE("a branch that picks red or green does not permit yellow") {
  for (const char* body :
       {"if (v.x < 0.5) o = vec2(1, 0); else o = vec2(0, 1);", "o = mix(vec2(1, 0), vec2(0, 1), step(0.5, v.x));",
        "o = vec2[](vec2(1, 0), vec2(0, 1))[int(v.x * 2.0)];", "o = vec2(v.x < 0.5, v.x >= 0.5);"}) {
    CAPTURE(body);
    const RigOutcomes open = outcomes_of(body, between(0.49, 0.51));
    CHECK(permits(open, colour(1, 0)));
    CHECK(permits(open, colour(0, 1)));
    CHECK_FALSE(permits(open, colour(1, 1)));
    CHECK_FALSE(permits(open, colour(0, 0)));
    CHECK_FALSE(permits(outcomes_of(body, between(0.48, 0.49)), colour(0, 1)));
  }
}

TEST_CASE("a loop of uncertain length has an outcome for each count") {
  const RigOutcomes outcomes =
      outcomes_of("o = vec2(0); for (float t = 0.0; t < v.x; t += 1.0) o += vec2(1, 2);", between(2.9, 3.1));
  CHECK(outcomes.size() == 2);
  CHECK(permits(outcomes, colour(3, 6)));
  CHECK(permits(outcomes, colour(4, 8)));
}

TEST_CASE("fract() near a whole number is near 0 or near 1") {
  const RigOutcomes outcomes = outcomes_of("o = vec2(sqrt(fract(v.x)), 0);", between(1.999, 2.001));
  CHECK(permits(outcomes, colour(0, 0)));
  CHECK(permits(outcomes, colour(0.9999F, 0)));
  CHECK_FALSE(permits(outcomes, colour(0.5, 0)));
}

TEST_CASE("a discard may or may not happen") {
  const char* body = "if (v.x > 1.0) discard; o = vec2(1);";
  CHECK(permits(outcomes_of(body, between(0, 2)), {true}));
  CHECK(permits(outcomes_of(body, between(0, 2)), colour(1, 1)));
  CHECK_FALSE(permits(outcomes_of(body, between(0, 1)), {true}));
  CHECK_FALSE(permits(outcomes_of(body, between(1.5, 2)), colour(1, 1)));
}

TEST_CASE("a sum may be taken in any order unless it is precise") {
  const char* sum = "float s = v.x + v.y - 16777216.0; o = vec2(s);";
  CHECK(only_range(sum, exactly(0x1p24F), exactly(0.5F)).contains(0.5));
  CHECK(only_range("o = vec2(v.x + v.y + 0.25);", exactly(0.25F), exactly(0.5F)) == Interval::at(1));
  // Rounded either way, 1 + 2^-30 is 1 or the next float; in another order, -1 comes first and nothing is lost.
  const char* small = "float s = v.x + v.y - 1.0; o = vec2(s);";
  CHECK(only_range(std::string("precise ") + small, exactly(1), exactly(0x1p-30F)) == Interval{0, 0x1p-23});
  CHECK(only_range(small, exactly(1), exactly(0x1p-30F)).high > 0x1p-23);
}

TEST_CASE("a shader's range holds that which eval finds by trying every order") {
  for (const char* expression : {"0.1 + 1000.3 - 7.7 + 0.003 - 1000.0", "1.1 * 0.7 * 3.3 * 9.1", "pow(0.9, 32.0)",
                                 "dot(vec3(0.3, 5.1, -2.2), vec3(1.7, 0.9, 2.3))", "normalize(vec2(3, 4)).x"}) {
    CAPTURE(expression);
    Diagnostics diagnostics;
    const std::vector<RangedValue> values =
        evaluate_expression(expression, diagnostics).value_or(std::vector<RangedValue>());
    const Interval tried = range_as(values.at(0).components[0].scalar, ScalarKind::float32);
    const Interval range = only_range(std::string("o = vec2(") + expression + ");", exactly(0));
    CHECK(hull(range, tried) == range);
    CHECK(range.high - range.low < 4 * (tried.high - tried.low));
  }
}

TEST_CASE("a large integer becomes the float on either side of it") {
  const auto converted = [](const std::string& type, const std::string& added) {
    return only_range("o = vec2(" + type + "(v.x) + " + added + ");", exactly(0));
  };
  CHECK(converted("int", "16777217") == Interval{16777216, 16777218});
  CHECK(converted("int", "-16777219") == Interval{-16777220, -16777218});
  CHECK(converted("int", "-16777217") == Interval{-16777218, -16777216});
  CHECK(converted("uint", "0xFFFFFFFFu") == Interval{0x1p32 - 256, 0x1p32});
  CHECK(converted("uint", "0x80000000u") == Interval::at(0x1p31));
}

TEST_CASE("a driver may fold constants with its own rounding") {
  for (const char* start : {"const float k = 6.0 / 3.0;", "float k = 6.0 / 3.0;",
                            "const float a[] = {1.0, 6.0 / 3.0}; const float k = a[1];"})
    CHECK(only_range("o = vec2(k);", {}, {}, std::string("#version 460\n") + start).high == 2 + 0x2p-22);
}

TEST_CASE("precision qualifiers widen a range, and pass down to literals") {
  const WordRange third = exactly(1.0F / 3);
  CHECK(only_range("highp float t = v.x; o = vec2(t);", third, {}, es).is_point());
  CHECK(only_range("mediump float t = v.x; o = vec2(t);", third, {}, es) == Interval{1365 * 0x1p-12, 1366 * 0x1p-12});
  CHECK(only_range("lowp float t = v.x; o = vec2(t);", third, {}, es) == Interval{85 * 0x1p-8, 86 * 0x1p-8});
  CHECK(only_range("mediump float t = v.x; o = vec2(t * 2049.0);", exactly(1), {}, es) == Interval{2048, 2050});
  CHECK(only_range("mediump float t = v.x; o = vec2(t);", exactly(1e5), {}, es) ==
        Interval{0x1.ffcp13, Interval::infinity});
  CHECK(only_range("mediump float t = v.x; o = vec2(t);", third).is_point());  // GLSL gives them no meaning.
  CHECK(only_range("mediump int i = int(v.x); o = vec2(i);", exactly(32767), {}, es).contains(32767));
  CHECK(only_range("mediump int i = int(v.x); o = vec2(i);", exactly(32768), {}, es).is_anything());
}

TEST_CASE("what is undefined reaches only the outputs that depend on it, with its line") {
  const std::pair<const char*, const char*> cases[] = {
      {"float u;\no = vec2(u + 1.0, 1);", "u: it is read before it is set"},
      {"float u[20]; u[3] = 1.0;\no = vec2(u[int(v.x) + 5], u[int(v.x) + 4]);", "u: it is read before it is set"},
      {"vec2 a = vec2(1);\no = vec2(a[int(v.x) + 3], 1);", "a: the index is out of range"},
      {"\no = vec2(sqrt(v.x), 1);", "sqrt: the argument is negative"},
      {"\no = vec2(1 << int(v.x), 1);", "shift left: the count is outside [0, 31]"},
      {"\no = vec2(clamp(0.0, 1.0, v.x), 1);", "the bounds of clamp are not in order"},
      {"\nif (log(v.x) > 0.0) o = vec2(2, 1); else o = vec2(3, 1);", "log: the argument is not above 0"},
  };
  for (const auto& [body, reason] : cases) {
    CAPTURE(body);
    RangedRig rig = fragment(body);
    const RigOutcome outcome = rig.run({{exactly(-1), exactly(0)}})[0].at(0);
    CHECK(caveat_of(outcome.outputs[0].remark) == Caveat::undefined);
    CHECK(rig.cause(outcome.outputs[0]) == reason);
    CHECK(rig.remarks[outcome.outputs[0].remark].position.line == 4);
    CHECK(outcome.outputs[1] == exactly(1));
  }
  CHECK(only_range("o = vec2(v.x > 0.0 ? sqrt(v.x) : 2.0);", exactly(-1)) == Interval::at(2));
}

TEST_CASE("what only some drivers take outside a domain is unbounded, and so is a large angle") {
  CHECK(caveat_of(outcomes_of("o = sqrt(v);", between(-1, 1))[0].outputs[0].remark) == Caveat::unbounded);
  CHECK(caveat_of(outcomes_of("o = sin(v);", exactly(4096))[0].outputs[0].remark) == Caveat::unbounded);
}

TEST_CASE("beyond π, the error of a sine grows with the angle") {
  RangedRig rig = fragment("o = vec2(sin(v.x), cos(v.y));");
  const RigOutcome outcome = rig.run({{exactly(8), between(9, 10)}})[0].at(0);
  CHECK(outcome.outputs[0].interval().low == Approx(0.9893582 - 0x1p-9));
  CHECK(outcome.outputs[1].interval().low == Approx(-1 - 10 * 0x1p-12));  // The range holds 3π.
  CHECK(rig.cause(outcome.outputs[0]) == far_angle_convention);
}

TEST_CASE("an output leans on a convention if a branch before it does") {
  RangedRig rig = fragment("if (sin(v.x) < 0.9) o = vec2(1); else o = vec2(0);");
  const WordRange value = rig.run({{exactly(1), exactly(0)}})[0].at(0).outputs[0];
  CHECK(value.interval() == Interval::at(1));
  CHECK(rig.cause(value) == vulkan_convention);
}

TEST_CASE("a derivative is fine or coarse unless it says which, and needs its whole quad") {
  const RigInputs quad = {{exactly(0), {}}, {exactly(1), {}}, {exactly(4), {}}, {exactly(7), {}}};
  const RigOutcome lower_left = fragment("o = vec2(dFdx(v.x), dFdxFine(v.x));").run(quad)[0].at(0);
  CHECK(lower_left.outputs[0].interval() == Interval{1, 3});
  CHECK(lower_left.outputs[1].interval() == Interval::at(1));
  RangedRig rig = fragment("o = vec2(0); if (v.x < 5.0) o.x = dFdy(v.x);");
  const std::vector<RigOutcomes> lanes = rig.run(quad);
  CHECK(rig.cause(lanes[0][0].outputs[0]) == "a derivative is taken under non-uniform control flow");
  CHECK(lanes[3][0].outputs[0] == exactly(0));
}

TEST_CASE("other invocations may sway a vote one way only") {
  const char* body = "if (anyInvocation(v.x > 0.0)) o = vec2(1, 0); else o = vec2(0, 1);";
  CHECK(outcomes_of(body, exactly(1)) == RigOutcomes{colour(1, 0)});
  CHECK(outcomes_of(body, exactly(0)).size() == 2);
}

TEST_CASE("a loop that does not end is given up") {
  RangedRig rig = fragment("float u; o = vec2(0); while (u < 1.0) o += 1.0;");
  CHECK(caveat_of(rig.run({{{}, {}}})[0].at(0).outputs[0].remark) == Caveat::undefined);
}

TEST_CASE("a vertex that a geometry shader may or may not emit has an uncertain mark") {
  RangedRig rig(Stage::geometry, R"(layout(lines) in; layout(points, max_vertices = 2) out; in float v[]; out float o;
    void main() { o = v[1]; EmitVertex(); if (v[0] < 0.5) EmitVertex(); })");
  const RigInputs vertices = rig.run_on_vertices({between(0, 1), between(2, 3)}, 1);
  REQUIRE(vertices.size() == 2);
  CHECK(vertices[0] == std::vector<WordRange>{between(2, 3), {3, 3}});
  CHECK_FALSE(vertices[1][1].is_exact());
}

TEST_CASE("control invocations see each other's outputs after a barrier, and not before") {
  const auto second_output = [](const std::string& barrier) {
    RangedRig rig(Stage::tess_control,
                  "layout(vertices = 2) out; in float v[]; out vec2 o[]; void main() { o[gl_InvocationID].x = "
                  "v[gl_InvocationID];" +
                      barrier + "o[gl_InvocationID].y = o[1 - gl_InvocationID].x; }");
    return rig.run_on_vertices({between(0, 1), between(2, 3)}, 2).at(0).at(1);
  };
  CHECK(second_output("barrier();") == between(2, 3));
  CHECK(second_output("").is_anything());
}

constexpr const char* block = "layout(std430) buffer B { uint w[]; }; ";

TEST_CASE("a work group shares memory across barriers, and its atomic operations have no order") {
  RangedRig rig(Stage::compute, std::string(block) + R"(layout(local_size_x = 300) in; shared uint s[300], total;
    void main() {
      uint i = gl_LocalInvocationIndex;
      s[i] = i;
      if (i == 0u) total = 0u;
      barrier();
      uint before = atomicAdd(total, s[299u - i]);
      barrier();
      if (i == 7u) { w[0] = total; w[1] = s[292]; w[2] = before; }
    })");
  const std::vector<WordRange> words = rig.dispatch(3);
  CHECK(words[0] == WordRange::exactly(299 * 300 / 2));
  CHECK(words[1] == WordRange::exactly(292));
  CHECK(caveat_of(words[2].remark) == Caveat::unbounded);
  CHECK(rig.memory.spoiled == 0);
}

TEST_CASE("a shared variable that is changed after another invocation read it spoils the results") {
  RangedRig rig(Stage::compute, std::string(block) + R"(layout(local_size_x = 2) in; shared uint s;
    void main() { s = 1u; barrier(); w[gl_LocalInvocationIndex] = s; s = 2u; })");
  rig.dispatch(2);
  CHECK(caveat_of(rig.memory.spoiled) == Caveat::unbounded);
}

TEST_CASE("a write under an uncertain condition may or may not happen") {
  RangedRig rig(Stage::compute, std::string(block) + R"(layout(local_size_x = 1) in;
    void main() { if (6.0 / 3.0 == 2.0) { w[0] = 5u; atomicAdd(w[1], 2u); } w[2] = 9u; })");
  CHECK(rig.dispatch(3) == std::vector<WordRange>{{0, 5}, {0, 2}, {9, 9}});
}

TEST_CASE("images are loaded and stored through ranged memory") {
  RangedRig rig(Stage::compute, std::string(block) + R"(layout(local_size_x = 1) in; layout(r32ui) uniform uimage2D u;
    void main() {
      imageStore(u, ivec2(1, 2), uvec4(7));
      w[0] = imageAtomicMax(u, ivec2(1, 2), 9u);
      w[1] = imageLoad(u, ivec2(1, 2)).x + imageLoad(u, ivec2(8, 2)).x;
      w[2] = imageSize(u).y;
    })");
  const texel::Storage storage(texel::Format::r32ui, 2, 3);
  rig.resources.images = {std::make_shared<texel::ImageUnit>(
      texel::ImageUnit{storage.surface(), {}, texel::Codec(rig.isa, texel::info(texel::Format::r32ui).layout)})};
  CHECK(rig.dispatch(3) == std::vector<WordRange>{{7, 7}, {9, 9}, {3, 3}});
}

}  // namespace
}  // namespace refgl::conformance
