#include <algorithm>
#include <catch2/catch.hpp>

#include "tests/glsl/front_end.hpp"

namespace refgl::test {
namespace {

/// Sources are separated by `|`, and are GLSL 4.60 unless they say otherwise.
std::shared_ptr<const glsl::Shader> join_sources(Stage stage, const std::string& sources, Diagnostics& diagnostics) {
  const Profile profile = full_profile(Api::compatibility, 46);
  std::vector<std::shared_ptr<const glsl::Shader>> objects;
  for (std::size_t start = 0; start < sources.size();) {
    const std::string source = sources.substr(start, sources.find('|', start) - start);
    start += source.size() + 1;
    const glsl::SourceText text{"test", source.starts_with('#') ? source : "#version 460 compatibility\n" + source};
    Diagnostics compiling;
    objects.push_back(glsl::compile(stage, {&text, 1}, profile, compiling));
    INFO(compiling.text());
    REQUIRE(objects.back());
  }
  return glsl::join(objects, profile, diagnostics);
}

StageInterface joined_interface(Stage stage, const std::string& sources) {
  Diagnostics diagnostics;
  const auto joined = join_sources(stage, sources, diagnostics);
  INFO(diagnostics.text());
  REQUIRE(joined);
  return joined->interface;
}

Variable joined_variable(const StageInterface& stage, std::string_view name) {
  const auto found = std::ranges::find(stage.variables, name, &Variable::name);
  REQUIRE(found != stage.variables.end());
  return *found;
}

TEST_CASE("an implicit size covers the indices of every object") {
  const StageInterface stage =
      joined_interface(Stage::vertex,
                       "uniform float a[], b[]; float f(); void main() { gl_Position = vec4(a[1] + b[0] + f()); }"
                       "|uniform float a[], b[7]; float f() { return a[4]; }");
  CHECK(joined_variable(stage, "a").type.name() == "float[5]");
  CHECK(joined_variable(stage, "b").type.name() == "float[7]");
}

TEST_CASE("the input primitive of one object sizes the inputs of another") {
  const StageInterface stage =
      joined_interface(Stage::geometry,
                       "#version 150\nin float a[]; void main() { gl_Position = gl_in[1].gl_Position * a[0]; }"
                       "|layout(lines_adjacency) in; float f() { return gl_in[0].gl_CullDistance[1]; }");
  CHECK(joined_variable(stage, "a").type.name() == "float[4]");
  CHECK(joined_variable(stage, "gl_in").type.length() == 4);
}

TEST_CASE("only what main can reach is active") {
  const StageInterface stage = joined_interface(
      Stage::vertex,
      "uniform float a, b; uniform B { float x, y; } blocks[2]; float unused() { return b + blocks[0].x; }"
      "float used() { return a; } void main() { gl_Position = vec4(used() + blocks[1].y); }");
  CHECK(joined_variable(stage, "a").usage.active);
  CHECK(!joined_variable(stage, "b").usage.active);
  CHECK(!joined_variable(stage, "blocks").member_usage.at(0).active);
  CHECK(joined_variable(stage, "blocks").member_usage.at(1).active);
}

TEST_CASE("each conflict between the objects of a stage gets one diagnostic") {
  using enum Stage;
  const auto [stage, sources, id] = GENERATE(table<Stage, std::string, std::string>({
      {vertex, "void f() {}", "stage-has-main"},
      {vertex, "#version 100\nvoid main() {}|void f() {}", "stage-versions-agree"},
      {vertex, "void f(int); void main() { f(1); }|void f(float x) {}", "stage-function-defined"},
      {vertex, "void main() {}|void main() {}", "stage-function-defined-once"},
      {vertex, "int f(); void main() {}|void f() {}", "stage-function-matches"},
      {vertex, "subroutine void T(); subroutine(T) void f() {} void main() {}|void f(int x) {}",
       "stage-subroutine-name-unique"},
      {vertex, "void g(); void f() { g(); } void main() {}|void f(); void g() { f(); }", "stage-no-recursion"},
      {vertex, "uniform int a; void main() {}|uniform float a;", "stage-global-matches"},
      {vertex, "uniform B { int a; }; void main() {}|uniform B { int a; } b;", "stage-global-matches"},
      {vertex, "layout(location = 1) in int a; void main() {}|layout(location = 2) in int a;", "stage-global-matches"},
      {vertex, "int a = 1; void main() {}|int a = 2;", "stage-global-initializers-agree"},
      {vertex, "uniform int u; int a = u; void main() {}|uniform int u; int a = u;", "stage-global-initializers-agree"},
      {vertex, "int a[]; void main() { a[2] = 1; }|int a[2];", "stage-index-within-size"},
      {geometry, "in int a[2]; void main() {}|layout(triangles) in;", "stage-vertex-array-size"},
      {compute, "layout(local_size_x = 1) in; void main() {}|layout(local_size_x = 2) in;", "stage-layouts-agree"},
      {fragment, "layout(origin_upper_left) in vec4 gl_FragCoord; void main() {}|vec4 f() { return gl_FragCoord; }",
       "stage-builtin-redeclared-alike"},
      {vertex, "out gl_PerVertex { vec4 gl_Position; }; void main() {}|void f() { gl_Position = vec4(1); }",
       "stage-builtin-redeclared-alike"},
      {fragment, "void main() { gl_FragColor = vec4(1); }|out vec4 c; void f() { c = vec4(1); }",
       "stage-color-outputs-exclusive"},
  }));
  Diagnostics diagnostics;
  CAPTURE(sources);
  CHECK(!join_sources(stage, sources, diagnostics));
  INFO(diagnostics.text());
  CHECK(reports_only(diagnostics, id));
}

}  // namespace
}  // namespace refgl::test
