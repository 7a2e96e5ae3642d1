// Each mistake in an expression gives one diagnostic, of its rule.
#include "tests/glsl/checker.hpp"

namespace refgl::test {

TEST_CASE("Names and selections are valid") {
  expect_mistakes({
      {"variable-declared", "vert 330: void main() { a = a + 1; a.x++; }"},
      {"variable-declared", "vert 330: vec4 a = gl_FragCoord;"},
      {"name-is-variable", "vert 330: void f(); int a = f;"},
      {"member-exists", "vert 330: struct S { int a; } s; int b = s.b;"},
      {"swizzle-valid", "vert 330: vec2 v; float a = v.z;"},
      {"swizzle-valid", "vert 330: vec2 v; vec2 a = v.xg;"},
      {"length-method-form", "vert 420: float a; int b = a.length();"},
      {"per-vertex-length-after-layout", "geom 150: int a = gl_in.length();"},
      {"indexed-type", "vert 330: float a; float b = a[0];"},
      {"index-is-integer", "vert 330: vec2 a; float b = a[0.0];"},
      {"constant-index-in-bounds", "vert 330: mat2x4 a; vec4 b = a[2];"},
      {"constant-index-in-bounds", "vert 330: float a[]; float b = a[-1];"},
      {"unsized-array-index-constant", "vert 330: float a[]; int i; float b = a[i];"},
      {"feature-in-version", "vert 330: uniform sampler2D s[2]; int i; vec4 a = texture(s[i], vec2(0));"},
      {"feature-in-version", "comp 320 es: buffer B { int a; } b[2]; int f(int i) { return b[i].a; }"},
      {"feature-in-version", "frag 300 es: out highp vec4 a[2]; void f(int i) { a[i] = vec4(0); }"},
  });
}

TEST_CASE("Operators take the operands that they are defined for") {
  expect_mistakes({
      {"value-type-matches", "vert 330: int a = 1.0;"},
      {"value-type-matches", "vert 330: uint a = 1;"},
      {"value-type-matches", "vert 110: float a = 1;"},
      {"value-type-matches", "vert 330: void main() { if (1) {} }"},
      {"operand-type", "vert 330: bool a = -true;"},
      {"operand-type", "vert 330: uniform sampler2D s; bool a = s == s;"},
      {"operand-types", "vert 330: vec2 a = vec2(0) + vec3(0);"},
      {"operand-types", "vert 330: vec2 a = mat2x3(0) * vec3(0);"},
      {"operand-types", "vert 330: void f(float a) { a *= vec2(0); }"},
      {"operand-types", "vert 330: int a = 1 << ivec2(1);"},
      {"operand-types", "vert 300 es: float a = true ? 1 : 1.0;"},
      {"feature-in-version", "vert 120: int a = 5 % 2;"},
      {"feature-in-version", "vert 100: void f(float a[2]) { a == a; }"},
  });
}

TEST_CASE("Only l-values are written") {
  expect_mistakes({
      {"target-is-lvalue", "vert 330: void f(int a) { +a = 1; }"},
      {"target-is-lvalue", "vert 330: void f(out int a); void g() { f(1); }"},
      {"target-is-writable", "vert 330: const int a = 1; void f() { a++; }"},
      {"target-is-writable", "vert 330: uniform B { int a; }; void f() { a = 1; }"},
      {"target-is-writable", "comp 430: readonly buffer B { int a; }; void f() { a = 1; }"},
      {"target-components-distinct", "vert 330: void f(vec2 a) { a.xx = a; }"},
      {"control-output-own-vertex", "tesc 400: void main() { gl_out[0].gl_Position = vec4(0); }"},
      {"writeonly-not-read", "comp 430: buffer B { writeonly int a; }; void f() { a += 1; }"},
  });
}

TEST_CASE("Constructors and initializer lists use each argument") {
  expect_mistakes({
      {"type-has-constructor", "vert 330: void f() { sampler2D(1); }"},
      {"constructor-count", "vert 330: vec3 a = vec3(1, 2);"},
      {"constructor-count", "vert 420: float a[2] = {1, 2, 3};"},
      {"constructor-argument-type", "vert 330: float a[2]; vec2 b = vec2(a);"},
      {"constructor-argument-used", "vert 330: vec2 a = vec2(1, 2, 3);"},
      {"matrix-argument-alone", "vert 330: mat3 a = mat3(mat2(1), vec4(1), 1);"},
      {"initializer-list-composite", "vert 420: int a = {1};"},
  });
}

TEST_CASE("Calls match one declaration") {
  expect_mistakes({
      {"function-declared", "vert 330: void main() { f(); f(); }"},
      {"callee-is-function", "vert 330: void main() { float sin; sin(1.0); }"},
      {"call-matches-overload", "vert 330: float a = sin(true);"},
      {"call-matches-overload", "vert 330: int sin(bool a); float b = sin(1.0);"},
      {"call-unambiguous", "vert 330: void f(int a, float b); void f(float a, int b); void g() { f(1, 1); }"},
      {"call-unambiguous", "vert 400: void f(uint a); void f(float a); void g() { f(1); }"},
      {"parameter-keeps-memory-qualifiers",
       "vert 420: writeonly uniform image2D i; void f(image2D a); void g() { f(i); }"},
  });
}

TEST_CASE("Built-in functions have their own demands") {
  expect_mistakes({
      {"builtin-function-available", "vert 330: float a = dFdx(1.0);"},
      {"builtin-function-available", "vert 330: float a = fma(1.0, 1.0, 1.0);"},
      {"argument-constant", "vert 330: uniform sampler2D s; ivec2 o; vec4 a = textureOffset(s, vec2(0), o);"},
      {"argument-in-range", "vert 400: uniform sampler2D s; vec4 a = textureGather(s, vec2(0), 4);"},
      {"interpolant-is-input", "frag 400: float a; float b = interpolateAtCentroid(a);"},
      {"atomic-memory-shared", "comp 430: void f(int a) { atomicAdd(a, 1); }"},
      {"atomic-image-format", "vert 420: layout(rgba8i) uniform iimage1D i; int a = imageAtomicAdd(i, 0, 1);"},
      {"writeonly-not-read", "vert 420: writeonly uniform image1D i; vec4 a = imageLoad(i, 0);"},
      {"control-barrier-placement", "tesc 400: void main() { if (true) barrier(); }"},
  });
}

}  // namespace refgl::test
