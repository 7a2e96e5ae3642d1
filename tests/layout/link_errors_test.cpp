#include <catch2/catch.hpp>

#include "tests/layout/linked.hpp"
#include "tests/support/rule_coverage.hpp"

using namespace refgl;
using test::Linked;
using enum Stage;

namespace {

struct LinkCase {
  std::string rule;  ///< Empty if the program links.
  std::string version;
  test::StageTexts texts;
  layout::LinkOptions options;
};

void check_links(const std::vector<LinkCase>& cases) {
  for (const LinkCase& each : cases) {
    const Linked linked(each.version, each.texts, each.options);
    INFO(each.rule << ": " << each.texts.front().second << "\n" << linked.diagnostics.text());
    CHECK(linked.program.layout.linked == each.rule.empty());
    if (each.rule.empty()) continue;
    CHECK(test::reports(linked.diagnostics, each.rule));
    CHECK(linked.diagnostics.error_count() == 1);
  }
}

/// A statement that uses the expression.
std::string using_(const std::string& expression) { return " void main() { " + expression + "; }"; }

LinkCase between(const std::string& rule, const std::string& version, const std::string& first,
                 const std::string& second) {
  return {rule, version, {{vertex, first}, {fragment, second}}};
}

LinkCase capturing(const std::string& rule, const std::string& text, const std::vector<std::string>& names,
                   bool separate = false) {
  return {rule, "460", {{vertex, text}}, {.feedback_varyings = names, .separate_feedback = separate}};
}

constexpr const char* points = "layout(points) in; layout(points, max_vertices = 1) out; ";
constexpr const char* one_invocation = "layout(local_size_x = 1) in; ";

}  // namespace

TEST_CASE("a program needs a whole and consistent set of stages") {
  check_links({
      {"link-compute-alone", "460", {{compute, one_invocation}, {vertex, ""}}},
      {"link-stage-needed", "460", {{geometry, points}}},
      {"", "460", {{geometry, points}}, {.separable = true}},
      {"link-stage-needed", "300 es", {{vertex, ""}}},
      {"", "330", {{fragment, ""}}},
      between("link-versions-agree", "300 es", "", "#version 100\n"),
      between("link-versions-agree", "330", "", "#version 300 es\n"),
      between("", "460", "", "#version 140\n"),
      {"link-stage-layout-declared", "460", {{compute, ""}}},
      {"link-stage-layout-declared", "460", {{vertex, ""}, {tess_evaluation, ""}}},
  });
  Diagnostics diagnostics;
  CHECK_FALSE(layout::link({}, {}, full_profile(Api::core, 46), diagnostics).linked);
  CHECK(test::reports(diagnostics, "link-has-stages"));
}

TEST_CASE("inputs match the outputs of the stage before") {
  check_links({
      between("link-input-has-output", "330", "", "in float v;" + using_("v")),
      between("", "330", "", "in float v;"),
      between("link-input-has-output", "460", "layout(location = 1) out float v;", "in float v;" + using_("v")),
      between("", "460", "layout(location = 1) out float a;", "layout(location = 1) in float b;" + using_("b")),
      between("", "460", "layout(location = 1) out A { int i; };",
              "layout(location = 1) in B { flat int i; };" + using_("i")),
      between("", "330", "out struct A { float f; } s;", "in struct B { float f; } s;" + using_("s")),
      between("link-input-is-written", "120", "varying float v;", "varying float v;" + using_("v")),
      between("link-varying-matches", "330", "out vec2 v;", "in vec3 v;"),
      between("link-varying-matches", "330", "out B { float a; };", "in B { float b; };"),
      between("link-varying-matches", "330", "flat out float v;", "in float v;"),
      between("", "430", "flat out float v;", "in float v;"),
      between("link-varying-matches", "310 es", "flat out float v;", "in float v;"),
      between("", "300 es", "smooth out lowp float v;", "centroid in float v;"),
      between("link-varying-matches", "100", "invariant varying float v;", "varying float v;"),
      between("", "420", "invariant out float v;", "in float v;"),
      between("link-builtin-invariance", "100", "", "invariant gl_FragCoord;"),
      {"", "330", {{vertex, "out vec2 v;"}, {geometry, points + std::string("in vec2 v[];") + using_("v[0]")}}},
      {"link-input-in-stream-zero",
       "460",
       {{vertex, ""},
        {geometry, points + std::string("layout(stream = 1) out float v;")},
        {fragment, "in float v;" + using_("v")}}},
      {"link-per-vertex-redeclared",
       "460",
       {{vertex, "out gl_PerVertex { vec4 gl_Position; };"}, {geometry, points + using_("gl_in[0].gl_Position")}}},
      {"link-clip-vertex-alone", "330 compatibility", {{vertex, using_("gl_ClipVertex.x = gl_ClipDistance[0] = 1.0")}}},
  });
}

TEST_CASE("locations of inputs and outputs are in range and do not clash") {
  check_links({
      {"link-location-in-range", "460", {{vertex, "layout(location = 14) in mat3 m;" + using_("m")}}},
      {"link-location-in-range", "460", {{vertex, "layout(location = 31) out dvec3 d;"}}},
      {"", "460", {{vertex, "layout(location = 15) in dvec4 d;" + using_("d")}}},
      {"link-location-available", "460", {{vertex, "layout(location = 7) in float a; in vec4 b[9];" + using_("a, b")}}},
      {"link-components-distinct",
       "460",
       {{fragment, "layout(location = 0) out vec3 a; layout(location = 0, component = 2) out vec2 b;"}}},
      {"link-components-distinct",
       "460",
       {{vertex, "layout(location = 1) out B { vec4 a; layout(location = 0) mat2 b; };"}}},
      {"", "460", {{fragment, "layout(location = 0) out vec4 a; layout(location = 0, index = 1) out vec4 b;"}}},
      {"link-location-shared-alike",
       "460",
       {{vertex, "layout(location = 0) out float a; layout(location = 0, component = 1) out int b;"}}},
      {"", "330", {{vertex, "in vec4 a, b;" + using_("a, b")}}, {.attribute_locations = {{"a", 2}, {"b", 2}}}},
      {"link-components-distinct",
       "300 es",
       {{vertex, "in vec4 unused, idle;"}, {fragment, ""}},
       {.attribute_locations = {{"unused", 2}, {"idle", 2}}}},
      {"link-components-distinct",
       "300 es",
       {{vertex, "in vec4 a, b;" + using_("a, b")}, {fragment, ""}},
       {.attribute_locations = {{"a", 2}, {"b", 2}}}},
      between("link-output-has-location", "300 es", "", "layout(location = 0) out vec4 a; out vec4 b;"),
  });
}

TEST_CASE("uniforms and blocks of one name are the same in all stages") {
  check_links({
      between("link-uniform-matches", "330", "uniform int u;", "uniform uint u;"),
      between("link-uniform-matches", "330", "uniform int u = 1;", "uniform int u = 2;"),
      between("link-uniform-matches", "300 es", "uniform lowp int u;", "uniform highp int u;"),
      between("", "100", "uniform lowp int u;", "uniform highp int u;"),
      between("link-uniform-matches", "460", "layout(location = 1) uniform int u;",
              "layout(location = 2) uniform int u;"),
      between("", "460", "layout(binding = 1) uniform sampler2D u;", "uniform sampler2D u;"),
      between("link-block-matches", "330", "uniform B { mat2 m; };", "uniform B { layout(row_major) mat2 m; };"),
      between("", "330", "uniform B { vec2 v; };", "layout(row_major) uniform B { vec2 v; };"),
      between("link-block-matches", "330", "uniform B { int i; };", "uniform B { int i; } b;"),
      between("link-block-matches", "330", "uniform B { int i; };", "layout(std140) uniform B { int i; };"),
      {"stage-buffer-array-indexed",
       "150\n#extension GL_ARB_shader_storage_buffer_object : require",
       {{vertex, "buffer B { int early[]; int last[]; }; int f(int i) { return early[i] + early[2]; }"}}},
      {"stage-buffer-array-sized", "460", {{vertex, "buffer B { int never_indexed[]; int last[]; };"}}},
      between("link-block-matches", "310 es", "uniform B { vec2 v; };", "layout(row_major) uniform B { vec2 v; };"),
      between("link-name-unique", "330", "uniform A { int i; };", "uniform int i;"),
      between("link-uniform-locations-distinct", "460", "layout(location = 1) uniform int a[2];",
              "layout(location = 2) uniform int b;"),
      between("link-counters-distinct", "460", "layout(binding = 0) uniform atomic_uint a[2];",
              "layout(binding = 0, offset = 4) uniform atomic_uint b;"),
      {"link-subroutine-indices-distinct",
       "460",
       {{vertex,
         "subroutine void T(); layout(index = 1) subroutine(T) void f() {} layout(index = 1) subroutine(T) void g() "
         "{}"}}},
      {"link-subroutine-exists", "460", {{vertex, "subroutine void T(); subroutine uniform T t;" + using_("t()")}}},
  });
}

TEST_CASE("transform feedback captures outputs that exist, once, within the limits") {
  check_links({
      {"link-feedback-has-stage", "460", {{fragment, ""}}, {.feedback_varyings = {"v"}}},
      {"link-feedback-has-stage",
       "320 es",
       {{tess_control, "layout(vertices = 1) out; patch out float v;"}},
       {.separable = true, .feedback_varyings = {"v"}}},
      capturing("link-feedback-names-output", "out float v;", {"w"}),
      capturing("link-feedback-names-output", "out float v[2];", {"v[2]"}),
      capturing("link-feedback-names-output", "struct S { float f; }; out S s;", {"s"}),
      capturing("link-feedback-once", "out float v[2];", {"v", "v[1]"}),
      capturing("", "out float v[2];", {"v[0]", "v[1]", "gl_PointSize"}),
      capturing("", "out mat3 m;", {"m"}, true),
      capturing("link-feedback-disjoint", "layout(xfb_offset = 0) out vec2 a; layout(xfb_offset = 4) out float b;", {}),
      capturing("link-feedback-stride-fits", "layout(xfb_offset = 4, xfb_stride = 16) out vec4 a;", {}),
      capturing("link-feedback-stride-fits", "layout(xfb_offset = 0, xfb_stride = 12) out double a;", {}),
      {"link-feedback-one-stream",
       "460",
       {{vertex, ""},
        {geometry, points + std::string("layout(stream = 1) out float a; layout(stream = 2) out float b;")}},
       {.feedback_varyings = {"a", "b"}}},
  });
}

TEST_CASE("only what is active counts against a limit, and nothing vast is built") {
  const auto alone = [](const std::string& rule, const std::string& text) {
    return LinkCase{rule, "460", {{compute, one_invocation + text}}};
  };
  check_links({
      alone("link-within-limit", "uniform sampler2D s[33];" + using_("textureSize(s[0], 0)")),
      alone("", "uniform sampler2D s[33];"),
      alone("link-within-limit", "uniform vec4 v[4097];" + using_("v[0]")),
      alone("link-within-limit", "uniform B { int i; } b[15];"),
      alone("", "layout(packed) uniform B { int i; } b[15];"),
      alone("link-within-limit", "shared int s[8193];" + using_("s[0] = 1")),
      alone("link-within-capacity", "struct S { int i; }; buffer B { S s[2][1000000]; };"),
      {"link-within-limit", "330", {{fragment, "in vec4 v[33];"}}, {.separable = true}},
      between("", "330", "out vec4 v[33];" + using_("v[0].x = 1.0"), ""),
  });
}

TEST_CASE("stages of different ES programs must match exactly") {
  const auto mismatches = [](const std::string& outputs, const std::string& inputs) {
    const Linked first("310 es", {{vertex, outputs}}, {.separable = true});
    const Linked second("310 es", {{fragment, inputs}}, {.separable = true});
    Diagnostics diagnostics;
    layout::check_exact_match(first.program.layout.stage(vertex), second.program.layout.stage(fragment), diagnostics);
    return test::reports(diagnostics, "pipeline-interfaces-match");
  };
  CHECK_FALSE(mismatches("out vec2 v;", "in vec2 v;"));
  CHECK(mismatches("out vec2 v;", "in mediump vec2 v;"));
  CHECK(mismatches("struct A { float f; }; out A s;", "struct B { float f; }; in B s;"));
  CHECK(mismatches("out vec2 v;", ""));
  CHECK(mismatches("", "in vec2 v;"));
}
