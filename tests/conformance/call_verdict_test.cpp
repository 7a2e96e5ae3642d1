// Each test takes what refgl answered, changes it as a driver might, and judges that.
#include <algorithm>
#include <catch2/catch.hpp>
#include <set>

#include "conformance/calls/replay.hpp"
#include "conformance/calls/script_verdict.hpp"
#include "conformance/driver/child_process.hpp"
#include "conformance/packing.hpp"
#include "conformance/programs/bare_shader.hpp"
#include "conformance/programs/scene_build.hpp"
#include "conformance/scene/scene.hpp"
#include "tests/support/rule_coverage.hpp"

using namespace refgl;
using namespace refgl::conformance;
using calls::RecordedCall;
using calls::Transcript;
using calls::Value;

namespace {

Outcome played(const TextFile& file) {
  const auto work = [&]() -> std::vector<std::string> {
    return {pack((file.name.ends_with(".glcalls") ? play_script : play_shader)(file, driver_named("refgl")))};
  };
  const ChildResult child = run_in_child(work, default_time_limit);
  REQUIRE(child.problem.empty());
  return unpack<Outcome>(child.fields[0]);
}

struct Altered : Transcript {
  Altered(const std::string& name, const std::string& text)
      : Transcript(calls::transcript_in(played({name, text}).observations.at(0))),
        is_shader(!name.ends_with("calls")) {}

  RecordedCall& last(std::string_view command) {
    const auto found = std::find_if(calls.rbegin(), calls.rend(), [&](const auto& c) { return c.command == command; });
    REQUIRE(found != calls.rend());
    return *found;
  }
  calls::Answer& answer() { return calls.back().answer; }

  std::vector<ListedResource>& list(GLenum token) {
    auto& lists = last("glLinkProgram").build->reflection.lists;
    return std::ranges::find(lists, token, &ResourceList::token)->resources;
  }
  ListedResource& resource(GLenum token, const std::string& name) {
    const auto found = std::ranges::find(list(token), name, &ListedResource::name);
    REQUIRE(found != list(token).end());
    return *found;
  }
  Altered& set(GLenum token, const std::string& name, GLenum property, int value) {
    ListedResource& listed = resource(token, name);
    std::ranges::find(listed.properties, property, &ListedProperty::name)->values = {value};
    if (property == GL_LOCATION) listed.locations_by_name[0] = value;
    return *this;
  }
  Altered& builds(bool compiles, bool links, const std::string& log = "") {
    last("glCompileShader").build = calls::BuildStatus{compiles, log};
    last("glLinkProgram").build = calls::BuildStatus{links, log};
    return *this;
  }
  Altered& raises(GLenum error) {
    answer().error = error;
    return *this;
  }

  /// The worst finding, as "verdict rule".
  std::string judged() const {
    const Judgement judgement{calls::replay(*this, is_shader, default_time_limit).findings};
    if (!judgement.worst()) return "identical";
    test::record_triggered(judgement.worst()->rule);
    return fmt::format("{} {}", to_string(judgement.verdict()), judgement.worst()->rule);
  }

  bool is_shader;
};

Altered script(const std::string& text) { return {"test.glcalls", text}; }
Altered shader(const std::string& text, const std::string& suffix = "frag") { return {"test." + suffix, text}; }

const std::string declarations = R"(#version 450
layout(std140, binding = 2) uniform Fixed { vec3 a; float b; mat2 c; };
layout(shared) uniform Free { vec2 d; vec2 e; };
layout(std430) buffer Store { float f[2][2]; };
uniform vec4 g;
layout(location = 7) uniform vec4 h;
uniform float row[4];
uniform float unused;
out vec4 color;
void main() { color = g + h + b + d.x + f[0][0] + row[0]; }
)";

const std::string two_blocks = R"(p = program(shader(GL_COMPUTE_SHADER, """
#version 430
layout(local_size_x = 1) in;
layout(std140) uniform A { float a; };
layout(std140) uniform B { vec4 b[2]; };
uniform float x;
uniform int y;
buffer R { float r; };
void main() { r = a + b[0].x + x + float(y); }
"""))
)";

const std::string a_buffer = "glGenBuffers(1, &b)\nglBindBuffer(GL_ARRAY_BUFFER, b)\n";

}  // namespace

TEST_CASE("refgl's own answers are identical") {
  CHECK(shader(declarations).judged() == "identical");
  CHECK(shader("#version 300 es\nvoid main() { oops; }\n").judged() == "identical");
  CHECK(script(two_blocks + "glUniformBlockBinding(p, 9, 0)\nglGetString(GL_RENDERER)\n").judged() == "identical");
  CHECK(script("context es 2.0\n" + a_buffer + "s = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0)\nglDeleteSync(s)\n")
            .judged() == "identical");
}

TEST_CASE("a driver must build what is right and reject what is wrong") {
  const Altered right = shader("#version 330\nvoid main() {}\n");
  CHECK(Altered(right).builds(false, false, "0:2: error: syntax").judged() == "violation valid-shader-compiles");
  CHECK(Altered(right).builds(true, false).judged() == "violation valid-program-links");
  CHECK(Altered(right).builds(true, false, "Too many uniforms").judged() == "allowed resources-decide-link");
  const Altered wrong = shader("#version 330\nvoid main() {\n  int i = 1.5;\n}\n");
  CHECK(Altered(wrong).builds(true, true).judged() == "violation value-type-matches");
  CHECK(calls::replay(Altered(wrong).builds(true, true), true, 60).findings.at(0).line == 3);
  CHECK(Altered(wrong).builds(true, false).judged() == "allowed error-time-chosen");
}

TEST_CASE("a size that hangs on a driver's rounding convicts no one") {
  const auto sized = [](const std::string& size) {
    return shader("#version 330\nfloat a[" + size + "];\nvoid main() {}\n");
  };
  CHECK(sized("1e-20 * 1e-20 > 0.0 ? -1 : 1").builds(true, true).judged() == "inconclusive call-not-judged");
  test::record_triggered("integer-from-floats");
  CHECK(sized("int(-1.0)").builds(true, true).judged() == "violation array-size-positive");
}

TEST_CASE("refgl's leniency does not convict a strict driver") {
  const std::string source =
      GENERATE("\n#version 300 es\nvoid main() {}\n", "#version 330\n#if UNSET\n#endif\nvoid main() {}\n",
               "#version 330\nvoid main() {};\n", "#version 330\nvoid main() \\\n{}\n",
               "#version 100\nvoid main() { int i = 0; while (i < 2) ++i; }\n");
  CHECK(shader(source).builds(false, false).judged() == "allowed shader-not-portable");
  CHECK(shader("#version 450\nvoid main() { gl_Position = vec4(0); }\n", "vert").builds(true, false).judged() ==
        "allowed shader-not-portable");
}

TEST_CASE("a driver may link more strictly than refgl where the text lets it") {
  const std::string source = GENERATE("#version 120\nvoid main() {}\n",
                                      "#version 140\nvoid absent();\nvoid unused() { absent(); }\nvoid main() {}\n");
  CHECK(shader(source, "vert").builds(true, false).judged() == "allowed shader-not-portable");
}

TEST_CASE("an extension or a limit beyond refgl's convicts no one") {
  Altered extended =
      shader("#version 450\n#extension GL_NV_gpu_shader5 : require\nvoid main() {}\n").builds(true, true);
  CHECK(extended.judged() == "violation extension-required-unsupported");
  extended.extensions.emplace_back("GL_NV_gpu_shader5");
  CHECK(extended.judged() == "inconclusive driver-offers-more");

  Altered enabling = script("glEnable(GL_DEPTH_BOUNDS_TEST_EXT)\n").raises(GL_NO_ERROR);
  CHECK(enabling.judged() == "violation enum-accepted");
  for (const char* extension : {"GL_EXT_depth_bounds_test", "GL_ANGLE_get_image"}) {
    enabling.extensions.back() = extension;
    CHECK(enabling.judged() == "inconclusive driver-offers-more");
  }

  for (const int binding : {999, 1000}) {
    Altered high = script(two_blocks + fmt::format("glUniformBlockBinding(p, 0, {})\n", binding)).raises(GL_NO_ERROR);
    const std::string key = "\"GL_MAX_UNIFORM_BUFFER_BINDINGS\": ";
    const std::size_t at = high.profile.find(key) + key.size();
    high.profile.replace(at, high.profile.find(',', at) - at, "1000");
    CHECK(high.judged() == (binding < 1000 ? "inconclusive driver-offers-more" : "violation uniform-binding-in-range"));
  }
}

TEST_CASE("what the text fixes of a resource convicts") {
  Altered driver = shader(declarations);
  const auto with = [&](GLenum token, const char* name, GLenum property, int value) {
    return Altered(driver).set(token, name, property, value).judged();
  };
  CHECK(with(GL_UNIFORM, "c", GL_MATRIX_STRIDE, 8) == "violation standard-layout-followed");
  CHECK(with(GL_BUFFER_VARIABLE, "f[0][0]", GL_TOP_LEVEL_ARRAY_STRIDE, 4) == "violation standard-layout-followed");
  CHECK(with(GL_UNIFORM, "g", GL_TYPE, GL_FLOAT_VEC3) == "violation resource-property-declared");
  CHECK(with(GL_UNIFORM, "h", GL_LOCATION, 30) == "violation resource-property-declared");
  CHECK(with(GL_UNIFORM, "row[0]", GL_ARRAY_SIZE, 5) == "violation resource-property-declared");
  CHECK(with(GL_UNIFORM, "g", GL_REFERENCED_BY_VERTEX_SHADER, 1) == "violation resource-property-declared");
  CHECK(with(GL_UNIFORM_BLOCK, "Fixed", GL_BUFFER_BINDING, 0) == "violation resource-property-declared");

  Altered renamed = driver;
  renamed.resource(GL_UNIFORM, "g").name = "z";
  CHECK(renamed.judged() == "violation resource-is-declared");
  Altered unused_block = shader("#version 330\nlayout(std140) uniform U { float u; };\nvoid main() {}\n");
  for (ResourceList& list : unused_block.last("glLinkProgram").build->reflection.lists) list = {list.token};
  CHECK(unused_block.judged() == "violation block-members-active");
}

TEST_CASE("what a driver chooses of a resource is allowed while it is consistent") {
  Altered driver = shader(declarations);
  const auto with = [&](GLenum token, const char* name, GLenum property, int value) {
    return Altered(driver).set(token, name, property, value).judged();
  };
  CHECK(with(GL_UNIFORM, "g", GL_LOCATION, 30) == "allowed resource-numbers-chosen");
  CHECK(with(GL_UNIFORM, "g", GL_LOCATION, 7) == "violation resource-lists-agree");
  CHECK(with(GL_UNIFORM, "row[0]", GL_ARRAY_SIZE, 1) == "allowed active-resources-chosen");
  // The second column of the matrix starts at 32 and has two floats.
  CHECK(with(GL_UNIFORM_BLOCK, "Fixed", GL_BUFFER_DATA_SIZE, 40) == "allowed block-layout-chosen");
  CHECK(with(GL_UNIFORM_BLOCK, "Fixed", GL_BUFFER_DATA_SIZE, 36) == "violation block-holds-members");
  CHECK(with(GL_UNIFORM, "e", GL_OFFSET, 4) == "violation block-holds-members");
  CHECK(Altered(driver).set(GL_UNIFORM, "d", GL_OFFSET, 8).set(GL_UNIFORM, "e", GL_OFFSET, 0).judged() ==
        "allowed block-layout-chosen");
  CHECK(with(GL_UNIFORM_BLOCK, "Free", GL_NUM_ACTIVE_VARIABLES, 1) == "violation resource-lists-agree");
}

TEST_CASE("a script's indices and locations are the driver's") {
  Altered swapped = script(two_blocks + "glGetActiveUniformBlockiv(p, 0, GL_UNIFORM_BLOCK_DATA_SIZE, &size)\n");
  std::vector<ListedResource>& blocks = swapped.list(GL_UNIFORM_BLOCK);
  std::swap(blocks[0], blocks[1]);
  std::swap(blocks[0].index_by_name, blocks[1].index_by_name);
  swapped.set(GL_UNIFORM, "a", GL_BLOCK_INDEX, 1).set(GL_UNIFORM, "b[0]", GL_BLOCK_INDEX, 0);
  CHECK(swapped.judged() == "violation resource-lists-agree");
  swapped.answer().outputs[0].integer = 32;
  CHECK(swapped.judged() == "allowed resource-numbers-chosen");

  Altered moved = script(two_blocks + "glProgramUniform1f(p, 40, 2.0)\n").raises(GL_NO_ERROR);
  CHECK(moved.judged() == "violation uniform-location-exists");
  CHECK(Altered(moved).set(GL_UNIFORM, "x", GL_LOCATION, 40).judged() == "allowed resource-numbers-chosen");
  CHECK(Altered(moved).set(GL_UNIFORM, "y", GL_LOCATION, 40).judged() == "violation uniform-type-matches");
}

TEST_CASE("a driver's names may be any that are not in use") {
  Altered driver = script("glGenBuffers(1, &a)\nglGenBuffers(1, &b)\nglBindBuffer(GL_ARRAY_BUFFER, 70)\n");
  driver.raises(GL_NO_ERROR).last("glGenBuffers").answer.outputs[0].integer = 70;
  CHECK(driver.judged() == "allowed value-is-drivers");
  driver.last("glGenBuffers").answer.outputs[0].integer = 1;
  CHECK(driver.judged() == "violation new-names-unused");
}

TEST_CASE("an error must be one of those that apply") {
  const std::string filled = a_buffer + "glBufferData(GL_ARRAY_BUFFER, 4, uint(1), GL_STATIC_DRAW)\n";
  CHECK(script(filled).raises(GL_INVALID_VALUE).judged() == "violation valid-call-succeeds");
  CHECK(script(filled).raises(GL_OUT_OF_MEMORY).judged() == "allowed memory-may-run-out");
  CHECK(script(filled + "glFlush()\n").raises(GL_INVALID_VALUE).judged() == "violation valid-call-succeeds");

  const Altered one_fault = script(a_buffer + "glBufferData(GL_ARRAY_BUFFER, -4, null, GL_STATIC_DRAW)\n");
  CHECK(Altered(one_fault).raises(GL_INVALID_ENUM).judged() == "violation count-not-negative");
  CHECK(Altered(one_fault).raises(GL_NO_ERROR).judged() == "violation count-not-negative");
  Altered two_faults = script(a_buffer + "glBufferData(GL_ARRAY_BUFFER, -4, null, GL_FLOAT)\n");
  two_faults.raises(two_faults.answer().error == GL_INVALID_ENUM ? GL_INVALID_VALUE : GL_INVALID_ENUM);
  CHECK(two_faults.judged() == "allowed any-applicable-error");
  CHECK(two_faults.raises(GL_STACK_OVERFLOW).judged().starts_with("violation"));

  Altered wrote = script("glGetProgramiv(5, GL_LINK_STATUS, &linked)\n");
  wrote.answer().outputs[0] = Value::of(0);
  CHECK(wrote.judged() == "violation error-changes-nothing");
}

TEST_CASE("a query must return the state, but for rounding and for what is the driver's own") {
  const auto returning = [](const std::string& text, std::int64_t value) {
    Altered driver = script(text);
    driver.answer().outputs[0].integer = value;
    return driver.judged();
  };
  CHECK(returning("glDepthFunc(GL_EQUAL)\nglGetIntegerv(GL_DEPTH_FUNC, &v)\n", GL_LESS) ==
        "violation query-returns-state");
  const std::string offset = "glPolygonOffset(2.5, 0)\nglGetIntegerv(GL_POLYGON_OFFSET_FACTOR, &v)\n";
  CHECK((std::set{returning(offset, 2), returning(offset, 3)}) ==
        std::set<std::string>{"identical", "allowed value-is-drivers"});
  CHECK(returning(offset, 1) == "violation query-returns-state");
  CHECK(returning("glGetIntegerv(GL_NUM_EXTENSIONS, &v)\n", 3) == "allowed value-is-drivers");
  CHECK(returning("glGetIntegerv(GL_MAX_DRAW_BUFFERS, &v)\n", 4) == "violation limit-meets-requirement");
}

TEST_CASE("a buffer must hold what was written, and what was not is undefined") {
  const std::string half_written =
      a_buffer +
      "glBufferData(GL_ARRAY_BUFFER, 8, null, GL_STATIC_DRAW)\nglBufferSubData(GL_ARRAY_BUFFER, 0, 4, uint(9))\n";
  Altered read = script(half_written + "glGetBufferSubData(GL_ARRAY_BUFFER, 0, 4, &uint data[1])\n");
  CHECK(read.judged() == "identical");
  read.answer().outputs[0].items[0].integer = 8;
  CHECK(read.judged() == "violation buffer-keeps-data");
  CHECK(script(half_written + "glMapBufferRange(GL_ARRAY_BUFFER, 0, 8, GL_MAP_READ_BIT)\n").judged() ==
        "undefined call-result-undefined");

  Altered pixels = script("glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel[4])\n");
  pixels.answer().outputs[0].items[0].integer = 1;
  CHECK(pixels.judged() == "inconclusive call-not-judged");
}

TEST_CASE("a script or a shader that needs more than the context has is unsupported") {
  CHECK(played({"test.glcalls", "context es 3.2\nglPolygonMode(GL_FRONT_AND_BACK, GL_LINE)\n"}).reason ==
        "the script needs glPolygonMode");
  const TextFile wrong = {"test.glcalls", "glIsBuffer(nothing)\n"};
  CHECK_THROWS_WITH(judge_script(wrong, played(wrong), {}), Catch::StartsWith("test.glcalls:1: there is no variable"));
}

TEST_CASE("a scene's statuses are judged as a bare shader's are") {
  const Scene scene = parse_scene(
      {"test", "[require]\nGLSL >= 3.30\n[vertex shader passthrough]\n[fragment shader]\nvoid main() {}\n[test]\n"});
  Outcome driver = run_scene(scene, driver_named("refgl"));
  CHECK(judge_scene_build(scene, driver).empty());
  driver.observations.resize(2);
  driver.observations[1].bytes = pack(0);
  CHECK(judge_scene_build(scene, driver).at(0).rule == "valid-shader-compiles");
}
