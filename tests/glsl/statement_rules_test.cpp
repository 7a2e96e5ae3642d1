// Each mistake in a function or a statement gives one diagnostic, of its rule.
#include "tests/glsl/checker.hpp"

namespace refgl::test {

TEST_CASE("Functions agree with their declarations") {
  expect_mistakes({
      {"main-signature", "vert 330: int main() {}"},
      {"declarations-of-function-agree", "vert 330: void f(int a); void f(out int a) {}"},
      {"function-defined-once-in-shader", "vert 330: void f() {} void f(void) {}"},
      {"function-not-recursive", "vert 300 es: void g(); void f() { g(); } void g() { f(); }"},
      {"function-returns-value", "vert 330: int f() {}"},
      {"return-value-presence", "vert 330: int f() { return; }"},
      {"return-value-presence", "vert 330: void f(); void g() { return f(); }"},
      {"feature-in-version", "vert 410: float f() { return 1; }"},
      {"feature-in-version", "vert 120: void main() { void f(); }"},
      {"feature-in-version", "vert 300 es: int sin(int a) { return a; }"},
      {"feature-in-version", "vert 100: float sin(float a) { return a; }"},
  });
}

TEST_CASE("Subroutines match their types") {
  expect_mistakes({
      {"subroutine-declaration-form", "vert 400: subroutine void T(); subroutine(T) void f();"},
      {"subroutine-type-declared", "vert 400: subroutine(T) void f() {}"},
      {"subroutine-matches-type", "vert 400: subroutine void T(int a); subroutine(T) void f() {}"},
      {"subroutine-not-overloaded", "vert 400: subroutine void T(); subroutine(T) void f() {} void f(int a) {}"},
  });
}

TEST_CASE("Switches and jumps are well formed") {
  expect_mistakes({
      {"switch-on-integer", "vert 330: void main() { switch (1.0) { case 1: break; } }"},
      {"switch-starts-with-label", "vert 330: void main() { switch (1) { int a; case 1: break; } }"},
      {"case-label-constant", "vert 330: void f(int a) { switch (a) { case a: break; } }"},
      {"case-label-unique", "vert 400: void f(int a) { switch (a) { case 1: case 1u: break; } }"},
      {"case-label-has-statement", "vert 330: void main() { switch (1) { case 1: } }"},
      {"case-label-in-switch", "vert 330: void main() { switch (1) { case 1: { case 2: break; } } }"},
      {"value-type-matches", "vert 330: void main() { switch (1) { case 1u: break; } }"},
      {"jump-has-target", "vert 330: void main() { switch (1) { default: continue; } }"},
      {"jump-has-target", "vert 330: void main() { discard; }"},
  });
}

}  // namespace refgl::test
