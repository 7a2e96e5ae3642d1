// Blocks, counters, shared memory and images, and the canonical order of side effects.
#include <algorithm>
#include <catch2/catch.hpp>

#include "tests/interp/rig.hpp"
#include "texel/image_unit.hpp"
#include "texel/storage.hpp"

namespace refgl::test {
namespace {

const std::string journal = R"(layout(std430) buffer Journal { uint count; uint entries[]; };
  void note(uint entry) { entries[atomicAdd(count, 1u)] = entry; }
)";

Words journal_entries(const Rig& rig) {
  return {rig.storage[0].begin() + 1, rig.storage[0].begin() + 1 + rig.storage[0][0]};
}

/// Statements that give each component of each buffer variable its own number, and the bytes that must then result.
struct Filling {
  std::string writes, checks;
  Words expected;

  explicit Filling(const layout::LinkedProgram& program) : expected(1024) {
    for (const layout::Resource& variable : program.list(layout::Interface::buffer_variable)) {
      const std::string stem = variable.is_array ? variable.name.substr(0, variable.name.size() - 3) : variable.name;
      for (int element = 0; element < std::max(variable.array_size, 1); ++element) {
        // `z` is a zero that the compiler cannot see.
        add(variable, variable.is_array ? fmt::format("{}[z + {}]", stem, element) : stem,
            variable.offset + element * variable.array_stride);
      }
    }
  }

  void add(const layout::Resource& variable, const std::string& name, int offset) {
    const Type& type = variable.type;
    const int size = type.scalar_kind() == ScalarKind::float64 ? 8 : 4;
    for (int column = 0; column < type.columns(); ++column) {
      for (int row = 0; row < type.rows(); ++row) {
        const std::string component = type.is_matrix()   ? fmt::format("{}[z + {}][{}]", name, column, row)
                                      : type.is_vector() ? fmt::format("{}[z + {}]", name, row)
                                                         : name;
        const int major = variable.row_major ? row : column, minor = variable.row_major ? column : row;
        store(type.scalar_kind(), offset + major * variable.matrix_stride + minor * size, ++number);
        const std::string value = fmt::format("{}({})", Type::scalar(type.scalar_kind()).name(), number);
        writes += fmt::format("{} = {};\n", component, value);
        checks += fmt::format("if ({} != {}) ++z;\n", component, value);
      }
    }
  }

  void store(ScalarKind kind, int offset, int value) {
    Word& word = expected.at(offset / 4);
    word = kind == ScalarKind::float32 ? bits(static_cast<float>(value)) : kind == ScalarKind::boolean ? 1 : value;
    const double wide = value;
    if (kind == ScalarKind::float64) std::memcpy(&word, &wide, sizeof wide);
  }

  int number = 0;
};

}  // namespace

TEST_CASE("a shader writes each byte at its reflected offset, and reads it from there") {
  const std::string packing = GENERATE("std140", "std430", "shared, row_major", "std430, row_major");
  const std::string head =
      "layout(local_size_x = 1) in; struct Inner { bvec2 b; mat2x3 m[2]; double d; };"
      "struct Outer { vec3 v; Inner inner[2]; uint u[2][3]; };"
      "layout(" +
      packing + R"() buffer B {
      float f; Outer outer; layout(row_major) dmat3x2 rows; layout(column_major) mat4x2 columns; ivec3 i[3]; dvec3 d; vec2 tail[];
    };
    void main() { int z = int(gl_LocalInvocationIndex);)";
  const Filling filling(
      Rig(Stage::compute, head + "f = outer.v.x + float(rows[0].x + columns[0].x + i[0].x + d.x) + tail[0].x;"
                                 "Outer copy = outer; outer = copy; }")
          .layout());
  REQUIRE(filling.number == 68);
  Rig writer(Stage::compute, head + filling.writes + "}");
  writer.allocate_storage(filling.expected.size());
  REQUIRE(writer.dispatch({1, 1, 1}));
  CHECK(writer.storage[0] == filling.expected);

  // Whole values move through variables, and the count of wrong components ends up in `f`.
  Rig reader(Stage::compute, head + "Outer o = outer; dmat3x2 r = rows; outer = o; rows = r; rows[1] = r[1];" +
                                 filling.checks + "f = float(z); }");
  reader.resources = writer.resources;
  REQUIRE(reader.dispatch({1, 1, 1}));
  Words unchanged = filling.expected;
  unchanged[0] = 0;
  CHECK(writer.storage[0] == unchanged);
}

TEST_CASE("a run-time array is as long as its buffer allows, and nothing beyond is touched") {
  Rig rig(Stage::compute, R"(layout(local_size_x = 4) in; layout(std430) buffer B { int n; ivec2 a[]; } b[2];
    void main() { int i = int(gl_LocalInvocationIndex); b[i].n = b[i].a.length(); b[1].a[i - 1].y = b[0].a[i + 1].x + 7; })");
  rig.allocate_storage(8);
  rig.storage[0] = {0, 0, 1, 1, 2, 2, 3, 3};
  rig.resources.storage_blocks = {std::as_writable_bytes(std::span(rig.storage[0])),
                                  std::as_writable_bytes(std::span(rig.storage[1]).first(7))};
  REQUIRE(rig.dispatch({1, 1, 1}));
  CHECK(rig.storage[0][0] == 3);
  CHECK(rig.storage[1] == Words{2, 0, 0, 10, 0, 7, 0, 0});
}

TEST_CASE("vertices have their side effects one after another") {
  Rig rig(Stage::vertex, journal +
                             "layout(location = 0) in uint x; layout(location = 0) out uint y;"
                             "void main() { note(x); y = count; for (uint i = 0u; i < x % 2u; ++i) note(x + 100u); }");
  Words entries, counts;
  for (const Word x : counting(70)) {
    entries.push_back(x);
    counts.push_back(static_cast<Word>(entries.size()));
    if (x % 2 == 1) entries.push_back(x + 100);
  }
  for (const int lanes : {1, 16, max_lanes}) {
    rig.allocate_storage(200);
    CHECK(rig.run({counting(70)}, {}, lanes).outputs[0] == counts);
    CHECK(journal_entries(rig) == entries);
  }
}

TEST_CASE("a quad runs in step, and its helpers and discarded lanes have no side effects") {
  Rig rig(Stage::fragment, journal + R"(layout(location = 0) flat in uint x; out float y;
    void main() { y = dFdx(float(x)); note(x); if (x == 2u) discard; if (x % 2u == 1u) note(x + 10u); else note(x + 20u); })");
  rig.allocate_storage(64);
  REQUIRE(rig.run({counting(8)}, {5}).finished);
  CHECK(journal_entries(rig) == Words{0, 1, 2, 3, 11, 13, 20, 4, 6, 7, 17, 24, 26});
}

TEST_CASE("work groups run by index, each in step") {
  Rig rig(Stage::compute, journal +
                              "layout(local_size_y = 2) in; void main() { uvec3 g = gl_GlobalInvocationID;"
                              "note(g.x * 10u + g.y); note(gl_NumWorkGroups.x * 100u + gl_WorkGroupID.y); }");
  rig.allocate_storage(64);
  REQUIRE(rig.dispatch({2, 2, 1}));
  CHECK(journal_entries(rig) == Words{0, 1, 200, 200, 10, 11, 200, 200, 2, 3, 201, 201, 12, 13, 201, 201});
}

TEST_CASE("1024 invocations reduce through shared memory, which starts as zero in each group") {
  Rig rig(
      Stage::compute,
      R"(layout(local_size_x = 32, local_size_y = 32) in; layout(std430) buffer B { uint sums[]; }; shared uint s[1024];
    void main() {
      uint i = gl_LocalInvocationIndex;
      s[i] += i + gl_WorkGroupID.x;
      for (uint n = 512u; n > 0u; n /= 2u) { barrier(); if (i < n) s[i] += s[i + n]; }
      if (i == 0u) sums[gl_WorkGroupID.x] = s[0];
    })");
  for (const Isa isa : present_isas()) {
    rig.isa = isa;
    rig.allocate_storage(2);
    REQUIRE(rig.dispatch({2, 1, 1}));
    CHECK(rig.storage[0] == Words{1023 * 512, 1025 * 512});
  }
}

TEST_CASE("atomic functions return the old value, but for a counter's decrement") {
  Rig rig(Stage::compute, R"(layout(local_size_x = 1) in; layout(std430) buffer B { int i; uint u, r[8]; };
    layout(binding = 0) uniform atomic_uint c[2];
    void main() {
      r[0] = uint(atomicMin(i, -3)); r[1] = atomicMax(u, 0x80000000u); r[2] = atomicCompSwap(u, 0x80000000u, 6u);
      r[3] = atomicCompSwap(u, 5u, 9u);
      r[4] = atomicCounterIncrement(c[0]); r[5] = atomicCounterDecrement(c[1]); r[6] = atomicCounterSubtract(c[1], 4u);
      r[7] = atomicCounter(c[0]) + atomicCounterIncrement(c[u]);
    })");
  rig.allocate_storage(10);
  Words counters = {10, 20};
  for (Word& counter : counters)
    rig.resources.atomic_counters.push_back(std::as_writable_bytes(std::span(&counter, 1)));
  REQUIRE(rig.dispatch({1, 1, 1}));
  CHECK(rig.storage[0] == Words{0xFFFFFFFD, 6, 0, 0, 0x80000000, 6, 10, 19, 19, 11});
  CHECK(counters == Words{11, 15});
}

TEST_CASE("image atomics happen in lane order") {
  Rig rig(Stage::compute, R"(layout(local_size_x = 300) in; layout(std430) buffer B { uint old[]; };
    layout(r32ui) uniform uimage2D image;
    void main() {
      imageStore(image, ivec2(1, 0), uvec4(0u));
      old[gl_LocalInvocationIndex] = imageAtomicAdd(image, ivec2(1, 0), 1u);
      old[300] = imageLoad(image, ivec2(1, 0)).r;
    })");
  const texel::Storage storage(texel::Format::r32ui, 2, 1);
  rig.resources.images = {std::make_shared<texel::ImageUnit>(texel::ImageUnit{
      .surface = storage.surface(), .codec = texel::Codec(rig.isa, info(texel::Format::r32ui).layout)})};
  rig.allocate_storage(301);
  REQUIRE(rig.dispatch({1, 1, 1}));
  CHECK(rig.storage[0] == counting(301));
}

}  // namespace refgl::test
