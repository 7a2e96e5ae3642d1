#include <catch2/catch.hpp>

#include "conformance/generate/random_blocks.hpp"
#include "tests/layout/linked.hpp"

using namespace refgl;
using layout::Interface;
using test::Linked;

namespace {

Linked compute_with(const std::string& declarations) {
  return Linked("460", {{Stage::compute, "layout(local_size_x = 1) in;\n" + declarations}});
}

std::vector<int> offsets(const Linked& linked, Interface interface) {
  std::vector<int> all;
  for (const layout::Resource& member : linked.program.layout.list(interface)) all.push_back(member.offset);
  return all;
}

std::string member_text(const auto& member) {
  return fmt::format("{} at {}, {} x {}, matrix {} {}, top level {} x {}\n", member.name, member.offset,
                     member.array_size, member.array_stride, member.matrix_stride, member.row_major,
                     member.top_level_array_size, member.top_level_array_stride);
}

}  // namespace

TEST_CASE("random blocks agree with a plain reading of the layout rules") {
  constexpr std::uint32_t blocks_in_a_shader = 20;
  for (std::uint32_t first = 0; first < 1000; first += blocks_in_a_shader) {
    std::vector<conformance::RandomBlock> blocks;
    std::string declarations;
    for (std::uint32_t seed = first; seed < first + blocks_in_a_shader; ++seed) {
      declarations += blocks.emplace_back(conformance::random_block(seed)).declaration;
    }
    const Linked linked = compute_with(declarations);
    for (const conformance::RandomBlock& block : blocks) {
      INFO(block.declaration);
      const auto& actual =
          linked.resource(block.is_buffer ? Interface::storage_block : Interface::uniform_block, block.name);
      const auto& entries =
          linked.program.layout.list(block.is_buffer ? Interface::buffer_variable : Interface::uniform);
      std::string expected_members, actual_members;
      for (const conformance::ExpectedMember& member : block.members) expected_members += member_text(member);
      for (const int index : actual.members) actual_members += member_text(entries[index]);
      REQUIRE(actual_members == expected_members);
      REQUIRE(actual.data_size == (block.end + 15) / 16 * 16);
    }
  }
}

TEST_CASE("a block's size is rounded up to a whole vec4, and a run-time array counts as one element") {
  const Linked linked = compute_with(
      "layout(std140) uniform U { vec4 a; float b; }; layout(std430) buffer B { uint n; vec2 rest[]; };"
      "layout(std430) buffer D { dvec4 wide; float narrow; };");
  CHECK(linked.resource(Interface::uniform_block, "U").data_size == 32);
  CHECK(linked.resource(Interface::storage_block, "B").data_size == 16);
  CHECK(linked.resource(Interface::storage_block, "D").data_size == 48);
  CHECK(linked.resource(Interface::buffer_variable, "rest[0]").array_size == 0);
}

TEST_CASE("two-component columns and rows are 16 bytes apart in std140 and 8 in std430") {
  const Linked linked = compute_with(
      "layout(std140) buffer A { mat4x2 a; }; layout(std430) buffer B { mat4x2 b; layout(row_major) mat2x3 c; mat2x3 "
      "d; };");
  CHECK(linked.resource(Interface::buffer_variable, "a").matrix_stride == 16);
  CHECK(linked.resource(Interface::buffer_variable, "b").matrix_stride == 8);
  CHECK(linked.resource(Interface::buffer_variable, "c").matrix_stride == 8);
  CHECK(linked.resource(Interface::buffer_variable, "d").matrix_stride == 16);
  CHECK(offsets(linked, Interface::buffer_variable) == std::vector{0, 0, 32, 64});
}

TEST_CASE("a bool takes four bytes, and a scalar fills the end of a three-component vector") {
  const Linked linked = compute_with("layout(std430) buffer B { bool a; bvec3 b; bool c; bool d[2]; bvec2 e; };");
  CHECK(offsets(linked, Interface::buffer_variable) == std::vector{0, 16, 28, 32, 40});
}

TEST_CASE("align rounds an offset up, leaves strides alone and is inherited from the block") {
  const Linked linked = compute_with(
      "layout(std430) buffer; layout(align = 16) buffer B {"
      "  float a; float b[3]; layout(offset = 36, align = 32) float c; layout(align = 2) float d; };");
  CHECK(offsets(linked, Interface::buffer_variable) == std::vector{0, 16, 64, 68});
  CHECK(linked.resource(Interface::buffer_variable, "b[0]").array_stride == 4);
}

TEST_CASE("matrix order reaches matrices at every depth, and nothing else") {
  const Linked linked = compute_with(
      "struct I { mat2x3 m; float f; }; struct O { I i[1]; };"
      "layout(std140, row_major) uniform U { O rows; layout(column_major) O columns; };");
  CHECK(linked.resource(Interface::uniform, "rows.i[0].m").row_major);
  CHECK_FALSE(linked.resource(Interface::uniform, "rows.i[0].f").row_major);
  CHECK_FALSE(linked.resource(Interface::uniform, "columns.i[0].m").row_major);
  CHECK(offsets(linked, Interface::uniform) == std::vector{0, 48, 64, 96});
}

TEST_CASE("a storage block lists one element of a top-level array of aggregates, and a uniform block all") {
  const Linked linked = compute_with(
      "struct S { float f; }; layout(std430) buffer B { S s[4][2]; int g[5][3]; int plain[7]; };"
      "layout(std140) uniform U { S u[2]; };");
  CHECK(linked.names(Interface::buffer_variable) == "s[0][0].f s[0][1].f g[0][0] plain[0]");
  CHECK(linked.names(Interface::uniform) == "u[0].f u[1].f");
  CHECK(linked.resource(Interface::buffer_variable, "g[0][0]").top_level_array_size == 5);
  CHECK(linked.resource(Interface::buffer_variable, "g[0][0]").top_level_array_stride == 12);
  CHECK(linked.resource(Interface::buffer_variable, "plain[0]").top_level_array_size == 1);
  CHECK(linked.resource(Interface::buffer_variable, "plain[0]").top_level_array_stride == 0);
}

TEST_CASE("each instance of a block array has the next binding, and the members are listed once") {
  const Linked linked =
      compute_with("layout(binding = 3) uniform A { float x; } a[2][2]; uniform Unbound { float y; } b[2];");
  CHECK(linked.names(Interface::uniform_block) == "A[0][0] A[0][1] A[1][0] A[1][1] Unbound[0] Unbound[1]");
  CHECK(linked.names(Interface::uniform) == "A.x Unbound.y");
  CHECK(linked.resource(Interface::uniform_block, "A[1][0]").binding == 5);
  CHECK(linked.resource(Interface::uniform_block, "Unbound[1]").binding == 0);
  CHECK(linked.resource(Interface::uniform, "Unbound.y").block_index == 4);
}

TEST_CASE("an unused block is active unless it is packed, and no stage references it") {
  const Linked linked = compute_with("layout(packed) uniform P { float p; }; layout(shared) uniform S { float s; };");
  CHECK(linked.names(Interface::uniform_block) == "S");
  CHECK(linked.resource(Interface::uniform_block, "S").referenced_by == 0);
}

TEST_CASE("a stage references only the instances of a block array that its indices can reach") {
  const Linked linked = compute_with("uniform B { int i; } b[2][2]; void main() { b[1][gl_WorkGroupID.x].i; }");
  CHECK(linked.resource(Interface::uniform_block, "B[0][1]").referenced_by == 0);
  CHECK(linked.resource(Interface::uniform_block, "B[1][1]").referenced_by == layout::stage_bit(Stage::compute));
}

TEST_CASE("counters take offsets from left to right, and each binding is one buffer") {
  const Linked linked = compute_with(
      "layout(binding = 2, offset = 8) uniform atomic_uint a[2], b; layout(binding = 1) uniform atomic_uint c, unused;"
      "layout(binding = 2, offset = 40) uniform atomic_uint; layout(binding = 2) uniform atomic_uint d;"
      "void main() { atomicCounter(a[1]); atomicCounter(b); atomicCounter(c); atomicCounter(d); }");
  CHECK(offsets(linked, Interface::uniform) == std::vector{8, 16, 0, 40});
  const auto& buffers = linked.program.layout.list(Interface::atomic_counter_buffer);
  REQUIRE(buffers.size() == 2);
  CHECK(buffers[0].binding == 1);
  CHECK(buffers[0].data_size == 4);
  CHECK(buffers[1].data_size == 44);
  CHECK(buffers[1].members == std::vector{0, 1, 3});
  CHECK(linked.resource(Interface::uniform, "a[0]").array_stride == 4);
  CHECK(linked.resource(Interface::uniform, "d").buffer_index == 1);
  CHECK(linked.resource(Interface::uniform, "d").location == -1);
}

TEST_CASE("after a link that failed on a limit the resources are still listed") {
  const Linked linked = compute_with("layout(std140) uniform Huge { vec4 v[4097]; float last; };");
  CHECK_FALSE(linked.program.layout.linked);
  CHECK(linked.resource(Interface::uniform, "last").offset == 65552);
}
