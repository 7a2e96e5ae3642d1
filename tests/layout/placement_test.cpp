#include <catch2/catch.hpp>

#include "tests/layout/linked.hpp"

using namespace refgl;
using layout::Interface;
using test::Linked;
using enum Stage;

namespace {

/// The location of what a name stands for; -1 if it stands for nothing.
int location_of(const Linked& linked, Interface interface, const std::string& name) {
  const auto [resource, element] = layout::find_element(linked.program.layout, interface, name);
  return resource ? resource->location + element * resource->location_stride : -1;
}

}  // namespace

TEST_CASE("uniforms are listed down to arrays of basic types, with consecutive explicit locations") {
  const Linked linked("460",
                      {{vertex,
                        "struct S { mat3 m; float f[2]; }; layout(location = 4) uniform S s[2]; uniform int g[2][3];"
                        "layout(location = 0) uniform float idle[2]; void main() { s[0].m; s[1].f; g; }"}});
  CHECK(linked.names(Interface::uniform) == "s[0].m s[0].f[0] s[1].m s[1].f[0] g[0][0] g[1][0]");
  CHECK(location_of(linked, Interface::uniform, "s[1].m") == 7);
  CHECK(location_of(linked, Interface::uniform, "s[1].f") == 8);
  CHECK(location_of(linked, Interface::uniform, "s[1].f[1]") == 9);
  CHECK(location_of(linked, Interface::uniform, "g[0]") >= 10);
  for (const char* wrong :
       {"s", "s[1]", "s[1].f[2]", "s[1].f[01]", "s[1].f[+1]", "s[1].f[ 1]", "s[1].m[0]", "g", "idle"}) {
    CHECK(location_of(linked, Interface::uniform, wrong) == -1);
  }
  CHECK(layout::find_resource(linked.program.layout, Interface::uniform, "s[1].f[1]") == layout::nowhere);
}

TEST_CASE("initializers and bindings give the first values, from whichever stage has them") {
  const Linked linked("460",
                      {{vertex, "uniform double d; uniform sampler2D s[2]; void main() { d; textureSize(s[1], 0); }"},
                       {fragment, "uniform double d = 2.0; layout(binding = 5) uniform sampler2D s[2];"}});
  const layout::LinkedProgram& program = linked.program.layout;
  CHECK(program.initial_uniforms.at(linked.resource(Interface::uniform, "d").first_word + 1) == 0x40000000);
  CHECK(program.samplers.at(1).unit == 6);
  CHECK(linked.resource(Interface::uniform, "d").referenced_by == layout::stage_bit(vertex));
}

TEST_CASE("a location in the text overrides the API's, and the rest go where they fit") {
  const Linked linked("330",
                      {{vertex,
                        "layout(location = 1) in vec4 text; in vec4 bound; in float one; in mat2 pair[2];"
                        "void main() { text; bound; one; pair; gl_VertexID; }"}},
                      {.attribute_locations = {{"text", 9}, {"bound", 3}}});
  CHECK(location_of(linked, Interface::program_input, "text") == 1);
  CHECK(location_of(linked, Interface::program_input, "bound") == 3);
  CHECK(location_of(linked, Interface::program_input, "pair[1]") == 6);
  CHECK(location_of(linked, Interface::program_input, "one") == 0);
  CHECK(linked.resource(Interface::program_input, "gl_VertexID").location == -1);
}

TEST_CASE("a separable program lists all of its outputs, with the locations that blocks hand on") {
  const Linked linked(
      "460",
      {{vertex,
        "layout(location = 2) out B { dvec3 a; layout(location = 8) mat2 b; float c; } instance; out float v;"}},
      {.separable = true});
  CHECK(linked.names(Interface::program_output) == "B.a B.b B.c v");
  CHECK(linked.resource(Interface::program_output, "B.a").location == 2);
  CHECK(linked.resource(Interface::program_output, "B.c").location == 10);
  CHECK(linked.resource(Interface::program_output, "v").location == -1);
}

TEST_CASE("between programs, inputs are fed by name, or by location from the first components of a vector") {
  const Linked first("460", {{vertex, "out vec2 named; layout(location = 3) out vec4 wide;"}}, {.separable = true});
  const Linked second("460", {{fragment, "layout(location = 3) in vec2 narrow; in float absent; in vec2 named;"}},
                      {.separable = true});
  CHECK(layout::route(first.program.layout.stage(vertex), second.program.layout.stage(fragment)) ==
        layout::Routing{2, 3, layout::nowhere, 0, 1});
}

TEST_CASE("captured names are laid out in turn, with skips and changes of buffer") {
  const Linked linked("460", {{vertex, "out vec3 a; out float b[3]; out B { ivec2 c; } instance;"}},
                      {.feedback_varyings = {"a", "gl_SkipComponents2", "b[2]", "gl_NextBuffer", "B.c"}});
  CHECK(linked.resource(Interface::feedback_varying, "b[2]").offset == 20);
  CHECK(linked.resource(Interface::feedback_varying, "gl_SkipComponents2").array_size == 2);
  CHECK(linked.resource(Interface::feedback_varying, "B.c").buffer_index == 1);
  CHECK(linked.program.layout.capture.strides == std::vector{24, 8});
  CHECK(linked.program.layout.capture.words.size() == 6);
}

TEST_CASE("xfb qualifiers override the API, align doubles and give each instance of a block its own buffer") {
  const Linked linked(
      "460",
      {{vertex,
        "layout(xfb_buffer = 1, xfb_offset = 8) out B { float a; double b; float c; } instance[2];"
        "layout(xfb_buffer = 0, xfb_stride = 32) out P { float skipped; layout(xfb_offset = 4) float d; };"}},
      {.feedback_varyings = {"ignored"}});
  CHECK(linked.names(Interface::feedback_varying) == "B[0].a B[0].b B[0].c B[1].a B[1].b B[1].c d");
  CHECK(linked.resource(Interface::feedback_varying, "B[1].b").offset == 16);
  CHECK(linked.program.layout.capture.strides == std::vector{32, 32, 32});
}
