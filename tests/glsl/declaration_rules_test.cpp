// Each mistake in a declaration gives one diagnostic, of its rule.
#include "tests/glsl/checker.hpp"

namespace refgl::test {

TEST_CASE("Names are declared once and are not reserved") {
  expect_mistakes({
      {"name-without-gl-prefix", "vert 330: float gl_mine; void main() { gl_mine = 1.0; }"},
      {"name-without-gl-prefix", "vert 330: struct gl_S { int a; };"},
      {"name-with-two-underscores", "vert 330: float a__b;"},
      {"name-declared-once", "vert 330: float a; int a;"},
      {"name-declared-once", "vert 420: void f(int k) { int k; }"},
      {"name-declared-once", "vert 330: void f() { for (int i = 0;;) { int i; } }"},
      {"name-declared-once", "vert 120: float f; void f() {}"},
      {"name-declared-once", "vert 300 es: float sin;"},
      {"name-declared-once", "vert 150: uniform B { int a; }; int B;"},
      {"declaration-has-type", "vert 330: in a; float b = a;"},
      {"type-name-declared", "vert 330: Light a; void main() { a.b = a.c; }"},
      {"declared-at-global-scope", "vert 330: void main() { invariant gl_Position; }"},
      {"declared-at-global-scope", "vert 330: void main() { uniform B { int a; }; }"},
      {"feature-from-warned-extension", "vert 330:#extension GL_ARB_arrays_of_arrays : warn\n int a[2][2];"},
  });
}

TEST_CASE("Structures and arrays are well formed") {
  expect_mistakes({
      {"object-not-void", "vert 330: void a;"},
      {"member-declared-once", "vert 330: struct S { int a; float a; };"},
      {"constant-integer-needed", "vert 330: int n = 2; float a[n];"},
      {"constant-integer-needed", "vert 330: float a[2.0];"},
      {"constant-integer-needed", "vert 110: float a[int(abs(2.0))];"},
      {"array-size-positive", "vert 330: float a[0];"},
      {"array-size-needed", "vert 330: struct S { float a[]; };"},
      {"array-size-needed", "vert 430: float a[2][];"},
      {"array-size-needed", "vert 330: void f(float a[]) {}"},
      {"array-size-covers-indices", "vert 330: float a[]; void f() { a[4] = 1.0; } float a[4];"},
      {"type-within-limits", "vert 430: float a[65536][65536];"},
      {"type-within-limits", "vert 430: float a[]; void f() { a[2000000000] = 1.0; }"},
      {"type-allowed-here", "vert 420: struct S { atomic_uint c; };"},
      {"opaque-is-uniform", "vert 330: sampler2D s;"},
      {"feature-in-version", "vert 420: float a[2][2];"},
      {"feature-in-version", "vert 300 es: float a[];"},
      {"feature-in-version", "vert 120: struct S { struct T { int a; } t; };"},
  });
}

TEST_CASE("Initializers suit the storage") {
  expect_mistakes({
      {"constant-has-initializer", "vert 330: const int a; float b[a];"},
      {"initializer-allowed", "vert 330: in float a = 1.0;"},
      {"initializer-constant", "vert 420: float a; const float b = a;"},
      {"initializer-constant", "vert 330: float a; uniform float b = a;"},
      {"feature-in-version", "vert 410: void f(float a) { const float b = a; }"},
      {"feature-in-version", "vert 300 es: float a; float b = a;"},
      {"feature-in-version", "vert 300 es: uniform float a = 1.0;"},
      {"feature-in-version", "vert 110: uniform float a = 1.0;"},
  });
}

TEST_CASE("Inputs and outputs suit the stage") {
  expect_mistakes({
      {"type-allowed-here", "vert 330: in bool a;"},
      {"type-allowed-here", "frag 330: out mat2 a;"},
      {"type-allowed-here", "vert 300 es: struct S { float a; }; out S s[2];"},
      {"feature-in-version", "vert 140: in float a[2];"},
      {"feature-in-version", "vert 420: attribute float a;"},
      {"feature-in-version", "vert 120: in float a;"},
      {"integer-input-flat", "frag 330: in int a;"},
      {"integer-input-flat", "vert 300 es: out int a;"},
      {"integer-output-flat", "vert 130: out int a;"},
      {"per-vertex-is-array", "geom 150: in float a;"},
      {"per-vertex-size-matches", "geom 150: in float a[2]; layout(triangles) in;"},
      {"per-vertex-size-matches", "geom 150: in float a[2]; in float b[3];"},
      {"one-kind-of-colour-output", "frag 130: out vec4 a; void main() { a = vec4(0); gl_FragColor = a; }"},
      {"early-tests-keep-depth", "frag 310 es: layout(early_fragment_tests) in; void main() { gl_FragDepth = 0.0; }"},
      {"buffer-variable-in-block", "comp 430: buffer int a;"},
      {"subroutine-uniform-form", "vert 400: subroutine void T(); uniform T t;"},
  });
}

TEST_CASE("Blocks are well formed") {
  expect_mistakes({
      {"block-has-storage", "vert 330: const B { int a; };"},
      {"block-in-stage", "vert 330: in B { float a; }; void main() { float b = a; }"},
      {"block-declared-once", "vert 330: uniform B { int a; } x; uniform B { int a; } y;"},
      {"block-defines-no-structure", "vert 330: uniform B { struct S { int a; } s; };"},
      {"type-allowed-here", "vert 330: uniform B { sampler2D s; };"},
      {"array-size-needed", "vert 330: uniform B { int a; } b[];"},
      {"feature-in-version", "comp 310 es: buffer B { int a[]; int b; };"},
  });
}

TEST_CASE("Built-in variables are redeclared only as the specification allows") {
  expect_mistakes({
      {"builtin-redeclarable", "vert 330: in int gl_VertexID;"},
      {"builtin-redeclarable", "frag 330: in gl_PerVertex { vec4 gl_Position; };"},
      {"builtin-redeclarable", "vert 450: out float gl_PointSize;"},
      {"builtin-keeps-type", "vert 330: out vec2 gl_ClipDistance[2];"},
      {"builtin-array-within-limit", "vert 330: out float gl_ClipDistance[gl_MaxClipDistances + 1];"},
      {"builtin-array-within-limit", "geom 150: float f() { return gl_in[0].gl_ClipDistance[gl_MaxClipDistances]; }"},
      {"builtin-redeclared-before-use", "frag 150: vec4 f() { return gl_FragCoord; } in vec4 gl_FragCoord;"},
      {"builtin-block-subset", "vert 410: out gl_PerVertex { vec4 gl_Position; float other; };"},
      {"builtin-block-instance", "geom 410: in gl_PerVertex { vec4 gl_Position; } other[];"},
      {"builtin-member-redeclared-once",
       "vert 410: out gl_PerVertex { vec4 gl_Position; }; out float gl_ClipDistance[2];"},
      {"builtin-member-kept", "vert 410: out gl_PerVertex { vec4 gl_Position; }; void f() { gl_PointSize = 1.0; }"},
      {"local-size-declared-before-use", "comp 430: uvec3 a = gl_WorkGroupSize;"},
  });
}

}  // namespace refgl::test
