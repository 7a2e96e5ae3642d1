// Each mistake in a qualifier gives one diagnostic, of its rule.
#include "tests/glsl/checker.hpp"

namespace refgl::test {

TEST_CASE("Keyword qualifiers stand where they apply") {
  expect_mistakes({
      {"qualifier-applies", "vert 330: void main() { uniform float a; }"},
      {"qualifier-applies", "vert 330: flat in float a;"},
      {"qualifier-applies", "vert 400: patch out float a;"},
      {"qualifier-applies", "vert 330: highp bool a;"},
      {"qualifier-applies", "vert 330: void f(const out float a) {}"},
      {"qualifier-applies", "vert 430: uniform B { readonly int a; };"},
      {"one-qualifier-of-a-kind", "vert 420: flat smooth out float a;"},
      {"feature-in-version", "vert 410: out flat float a;"},
      {"storage-in-stage", "frag 120: attribute float a;"},
      {"storage-in-stage", "vert 430: shared float a;"},
      {"storage-in-stage", "comp 430: in float a;"},
      {"invariant-is-output", "vert 330: invariant uniform float a;"},
      {"invariant-is-output", "frag 100: invariant gl_FrontFacing;"},
      {"feature-in-version", "frag 460: invariant in float a;"},
      {"feature-in-version", "frag 300 es: invariant in highp float a;"},
      {"invariant-all-not-in-fragment", "frag 300 es:#pragma STDGL invariant(all)\n void main() {}"},
      {"requalified-before-use", "vert 330: void f() { gl_Position = vec4(0); } invariant gl_Position;"},
      {"requalified-in-own-scope", "vert 400: float a; void f() { precise a; }"},
  });
}

TEST_CASE("GLSL ES needs a precision") {
  expect_mistakes({
      {"precision-known", "frag 300 es: float a; vec2 b;"},
      {"precision-known", "frag 100: void f() { precision highp float; } float a;"},
      {"precision-known", "vert 300 es: uniform sampler3D a;"},
      {"default-precision-type", "vert 300 es: precision highp vec2;"},
      {"atomic-counter-highp", "comp 310 es: layout(binding = 0) uniform mediump atomic_uint a;"},
  });
}

TEST_CASE("Layout qualifiers stand where they apply") {
  expect_mistakes({
      {"layout-name-known", "vert 330: layout(place = 1) in float a;"},
      {"layout-name-known", "vert 300 es: layout(LOCATION = 1) in float a;"},
      {"layout-value-presence", "vert 330: layout(location) in float a;"},
      {"layout-value-presence", "vert 330: layout(std140 = 1) uniform;"},
      {"layout-value-in-range", "vert 440: layout(location = -1) in float a;"},
      {"layout-value-in-range", "frag 330: layout(location = 0, index = 2) out float a;"},
      {"layout-qualifier-applies", "vert 330: layout(std140) uniform float a, b;"},
      {"layout-qualifier-applies", "vert 430: layout(std430) uniform B { int a; };"},
      {"layout-qualifier-applies", "comp 440: layout(std430, offset = 16) buffer B { int a; };"},
      {"layout-qualifier-applies", "geom 150: layout(line_strip) in;"},
      {"layout-qualifier-applies", "vert 450: struct S { int a; }; layout(offset = 16) out S;"},
      {"layout-needs-location", "vert 440: layout(component = 1) in float a;"},
      {"components-fit-location", "vert 440: layout(location = 0, component = 2) in vec3 a;"},
      {"components-fit-location", "vert 440: layout(location = 0, component = 1) in double a;"},
      {"member-locations-all-or-none", "vert 440: out B { layout(location = 0) float a; float b; };"},
      {"member-layout-matches-block", "vert 440: out B { layout(xfb_buffer = 1) float a; };"},
      {"layout-value-aligned", "vert 440: layout(xfb_offset = 4) out double a;"},
      {"stage-layout-consistent", "geom 150: layout(max_vertices = 1) out; layout(max_vertices = 2) out;"},
      {"stage-layout-consistent", "comp 430: layout(local_size_x = 2) in; layout(local_size_y = 2) in;"},
      {"local-size-within-limit", "comp 430: layout(local_size_x = 1024, local_size_y = 1024) in;"},
      {"feature-in-version", "vert 430: layout(location = 1 + 1) in float a;"},
      {"feature-in-version", "vert 330: layout(location = 1) out float a;"},
  });
}

TEST_CASE("Explicit offsets leave a block well formed") {
  expect_mistakes({
      {"explicit-offsets-need-standard-layout", "vert 440: uniform B { layout(offset = 16) float a; };"},
      {"align-power-of-two", "vert 440: layout(std140, align = 6) uniform B { float a; };"},
      {"member-offset-aligned", "vert 440: layout(std140) uniform B { layout(offset = 8) vec3 a; };"},
      {"member-offset-after-previous", "vert 440: layout(std140) uniform B { vec3 a; layout(offset = 8) float b; };"},
  });
}

TEST_CASE("GLSL 4.50 compiles an invariant input, and leaves too long an array of counters to the linker") {
  compile_valid("frag 450: invariant in float a;");
  compile_valid("vert 450: layout(binding = 0) uniform atomic_uint a[gl_MaxAtomicCounterBufferSize];");
}

TEST_CASE("Opaque uniforms have bindings, offsets and formats") {
  expect_mistakes({
      {"declared-binding-in-range",
       "vert 440: layout(binding = gl_MaxCombinedTextureImageUnits - 1) uniform sampler2D s[2];"},
      {"atomic-counter-has-binding", "vert 420: uniform atomic_uint a;"},
      {"layout-value-aligned", "vert 420: layout(binding = 0, offset = 2) uniform atomic_uint a;"},
      {"atomic-counter-within-buffer",
       "vert 460: layout(binding = 0) uniform atomic_uint a[gl_MaxAtomicCounterBufferSize];"},
      {"atomic-counter-within-buffer",
       "vert 440: layout(binding = 0, offset = gl_MaxAtomicCounterBufferSize) uniform atomic_uint a;"},
      {"atomic-counter-offset-free",
       "vert 420: layout(binding = 0) uniform atomic_uint a[2]; layout(binding = 0, offset = 4) uniform atomic_uint "
       "b;"},
      {"image-has-format", "vert 420: uniform image2D a;"},
      {"image-format-matches-type", "vert 420: layout(r32i) uniform image2D a;"},
      {"image-read-or-written", "comp 310 es: layout(rgba8) uniform highp image2D a;"},
  });
}

}  // namespace refgl::test
