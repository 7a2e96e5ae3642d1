// Checked mode on one invocation's values: unset ones, subscripts, domains and derivatives.
#include "tests/api/checked_mode.hpp"

namespace refgl::test {
namespace {

using Catch::Contains;

TEST_CASE("an unset value is reported where it is used, with the first invocation that depends on it") {
  CheckedContext gl;
  CHECK(gl.shade("float x;\nif (gl_FragCoord.x < 5) x = 1;\ncolor = vec4(x * 2);") == "unset-value:4");
  CHECK(gl.reports.back().invocation == "fragment (5, 0) of primitive 0");
  CHECK_THAT(gl.reports.back().message, Contains("'x'") && Contains("'color'"));
  CHECK(gl.shade("float a;\nfloat b = a;\ncolor = vec4(b);") == "unset-value:4");
  CHECK(gl.shade("bool b; color = vec4(0);\nif (b) discard;") == "unset-value:3");
  CHECK(gl.shade("float sum;\nfor (int i = 0; i < 3; ++i)\nsum += 1;\ncolor = vec4(sum);") == "unset-value:4");
  CHECK(gl.shade("float a[40]; a[zero] = 1;\ncolor = vec4(a[zero + 1]);") == "unset-value:3");
  CHECK(gl.shade("double d;\ncolor = vec4(d + 1);") == "unset-value:3");
  CHECK(gl.shade("\ncolor.rgb = vec3(1);") == "unset-value:2");
  CHECK(gl.draw("void f(out float x) {}\nvoid main() { float y = 1; f(y);\ncolor = vec4(y); }") == "unset-value:4");
  CHECK(gl.compute_anew("\ndata[i] = cells[i];") == "unset-value:3");
}

TEST_CASE("an unset value that is only copied, or that cannot matter, is no fault") {
  CheckedContext gl;
  CHECK(gl.shade("vec4 a; a.x = 1; vec4 b = a; color = b.xxxx;").empty());
  CHECK(gl.shade("float a[40], b[40]; a[zero] = 1; b = a; color = vec4(b[zero]);").empty());
  CHECK(gl.shade("float x; float y = x + 1; color = vec4(zero == 0 ? 1 : y);").empty());
  CHECK(gl.shade("float x; color = vec4(mix(x, 1.0, gl_FragCoord.x > 0));").empty());
  CHECK(gl.shade("bool b; color = vec4(zero != 0 && b);").empty());
  CHECK(gl.shade("int n; color = vec4(n & zero);").empty());
  CHECK(gl.shade("if (gl_FragCoord.x < 5) discard; else color = vec4(1);").empty());
  glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_FALSE);
  CHECK(gl.shade("color.rgb = vec3(1);").empty());
  glEnable(GL_BLEND);
  glBlendFunc(GL_SRC_ALPHA, GL_ZERO);
  CHECK(gl.shade("color.rgb = vec3(1);") == "unset-value:2");
}

TEST_CASE("an unset output is a fault only if the next stage depends on it") {
  CheckedContext gl;
  const auto vertex = [](const char* declaration, const char* body) {
    return fmt::format("{} void main() {{ {}\n{} }}", declaration, CheckedContext::covering, body);
  };
  const std::string partial = vertex("out vec2 v;", "float x; v = vec2(1, x);");
  CHECK(gl.draw("in vec2 v; void main() { color = v.xxxx; }", partial).empty());
  CHECK(gl.draw("in vec2 v; void main() { color = v.yyyy; }", partial) == "unset-value:3");
  CHECK(gl.reports.back().stage == Stage::vertex);
  const char* last_only = "if (gl_VertexID == 2) v = 1;";
  CHECK(gl.draw("in float v; void main() { color = vec4(v); }", vertex("out float v;", last_only)) == "unset-value:2");
  CHECK(gl.draw("flat in float v; void main() { color = vec4(v); }", vertex("flat out float v;", last_only)).empty());
  CHECK(gl.draw("\nin float v; void main() { color = vec4(v); }", vertex("out float v;", "")) == "unset-value:3");
  CHECK(gl.draw("void main() { color = vec4(1); }", "void main() { vec4 p;\ngl_Position = p; }") == "unset-value:3");
  CHECK(gl.reports.back().invocation == "vertex 0");
}

TEST_CASE("a subscript out of range is reported only where control reaches it") {
  CheckedContext gl;
  CHECK(gl.shade("float a[3] = float[](1, 2, 3);\ncolor = vec4(a[int(gl_FragCoord.x)]);") == "index:3");
  CHECK_THAT(gl.reports.back().sentence(), Contains("index is 3") && Contains("fragment (3, 0)"));
  CHECK(gl.shade("color = vec4(0);\ncolor[zero - 1] = 1;") == "index:3");
  CHECK(gl.shade("int i = 2; mat2 m = mat2(1);\ncolor = m[i].xxyy;") == "index:3");
  CHECK(gl.draw("uniform vec4 u[2]; void main() {\ncolor = u[zero + 2]; }") == "index:3");
  CHECK(gl.draw("uniform vec4 u[2]; void main() { int i = zero + 2; color = i < 2 ? u[i] : vec4(0); }").empty());
  CHECK(gl.shade("vec4 v = vec4(1); int i = int(gl_FragCoord.x); color = vec4(i < 4 && v[i] > 0);").empty());
  CHECK(gl.compute_anew("\ncells[i + 1] = 0;") == "index:3");
  CHECK(gl.reports.back().invocation == "invocation (3, 0, 0) of work group (0, 0, 0)");

  CheckedContext::new_texture();
  const char* fetch = "uniform sampler2D s; void main() {{\ncolor = texelFetch(s, ivec2(gl_FragCoord) + {}, {}); }}";
  CHECK(gl.draw(fmt::format(fmt::runtime(fetch), 0, 0)).empty());
  CHECK(gl.draw(fmt::format(fmt::runtime(fetch), 1, 0)) == "texel-fetch:3");
  CHECK(gl.draw(fmt::format(fmt::runtime(fetch), 0, 1)) == "texel-fetch:3");
}

TEST_CASE("a built-in outside its domain is reported if its result matters") {
  CheckedContext gl;
  for (const char* outside : {"sqrt(z - 1)", "pow(z, z)", "log(z)", "inversesqrt(z)", "asin(z + 2)", "atan(z, z)",
                              "clamp(z, 1, z)", "smoothstep(z, z, 1)", "1 / zero", "(zero - 1) % 2", "1 << zero + 32",
                              "uint(z - 2)", "sqrt(-1.0)", "bitfieldExtract(1, zero + 30, 3)"}) {
    INFO(outside);
    CHECK(gl.shade(fmt::format("float z = zero;\ncolor = vec4({});", outside)) == "domain:3");
  }
  CHECK(gl.shade("float x = -1;\ncolor = vec4(sqrt(x));") == "domain:3");
  for (const char* inside : {"sqrt(z)", "1 / z", "z > 0 ? log(z) : 0", "mix(0.0, log(z), z > 0)", "clamp(z, z, z)",
                             "refract(vec2(1, z), vec2(z, 1), 2.0), 0, 0", "bitfieldExtract(1, zero, 32)",
                             "bitfieldInsert(1, 1, zero + 32, 0)", "findLSB(zero)", "length(vec2(z))"}) {
    INFO(inside);
    CHECK(gl.shade(fmt::format("float z = zero; color = vec4({});", inside)).empty());
  }
}

TEST_CASE("a derivative is reported where its quad is not whole") {
  CheckedContext gl;
  const char* odd = "color = vec4(0); vec2 p = gl_FragCoord.xy; if (p.x < 5)";
  CHECK(gl.shade(fmt::format("{}\ncolor = vec4(dFdx(p.y));", odd)) == "derivative:3");
  CHECK(gl.reports.back().invocation == "fragment (4, 0) of primitive 0");
  CHECK(gl.shade(fmt::format("{} discard;\ncolor = vec4(fwidth(p.y));", odd)) == "derivative:3");
  CHECK(gl.shade(fmt::format("{} p.y += 1;\ncolor = vec4(dFdx(p.y));", odd)).empty());
  CHECK(gl.shade("color = vec4(0); if (zero == 0) color = vec4(dFdx(gl_FragCoord.x));").empty());

  const auto lookup = [&](const char* call) {
    return gl.draw(fmt::format("uniform sampler2D s; void main() {{ {}\ncolor = {}; }}", odd, call));
  };
  CheckedContext::new_texture(GL_RGBA8, 3);
  CHECK(lookup("texture(s, p)") == "derivative:3");
  CHECK(lookup("textureLod(s, p, 0)").empty());
  CheckedContext::new_texture();  // With one level and one filter, the level of detail changes nothing.
  CHECK(lookup("texture(s, p)").empty());
}

TEST_CASE("checked mode draws the same bits") {
  const auto pixels = [] {
    glUseProgram(program_of(
        "450",
        {{GL_VERTEX_SHADER, fmt::format("void main() {{ {} }}", CheckedContext::covering)},
         {GL_FRAGMENT_SHADER,
          "out vec4 color; void main() { vec2 p = gl_FragCoord.xy / 8; float u, a[20]; a[int(p.x * 12)] = 0.5;"
          "if (p.y > 0.6) u = dFdy(p.y * p.y); color = vec4(u, a[3], sqrt(1 - p.x), mix(p.x, p.y, 0.3) / 2); }"}}));
    glDrawArrays(GL_TRIANGLES, 0, 3);
    std::vector<GLubyte> bytes(std::size_t{4} * GlContext::size * GlContext::size);
    glReadPixels(0, 0, GlContext::size, GlContext::size, GL_RGBA, GL_UNSIGNED_BYTE, bytes.data());
    return bytes;
  };
  const GlContext plain;
  new_bound_vertex_array();
  const std::vector<GLubyte> expected = pixels();
  CheckedContext gl;
  CHECK(pixels() == expected);
  CHECK_FALSE(gl.found().empty());
}

TEST_CASE("each place reaches KHR_debug once, as undefined behaviour") {
  CheckedContext gl;
  glEnable(GL_DEBUG_OUTPUT);
  gl.shade("float x;\ncolor = vec4(x);");
  glDrawArrays(GL_TRIANGLES, 0, 3);
  REQUIRE(integer_state(GL_DEBUG_LOGGED_MESSAGES) == 1);
  GLenum type = 0;
  std::string text(1000, '\0');
  glGetDebugMessageLog(1, 1000, nullptr, &type, nullptr, nullptr, nullptr, text.data());
  CHECK(type == GL_DEBUG_TYPE_UNDEFINED_BEHAVIOR);
  CHECK_THAT(text, Catch::StartsWith("0:3:14: warning: use of an unset value") && Contains("fragment (0, 0)") &&
                       Contains("[undefined-unset-value, GLSL 4.60 §5.8]\ncolor = vec4(x);"));
}

}  // namespace
}  // namespace refgl::test
