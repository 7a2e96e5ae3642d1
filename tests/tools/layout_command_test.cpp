#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "tests/support/run_program.hpp"

using Catch::Contains;
using refgl::test::ProgramResult;
using refgl::test::ScratchFolder;

namespace {

ProgramResult lay_out(const ScratchFolder& folder, const std::string& declarations, const std::string& options = "") {
  const bool has_main = declarations.find("main()") != std::string::npos;
  folder.write("a.comp",
               "#version 460\nlayout(local_size_x = 1) in;\n" + declarations + (has_main ? "" : "void main() {}"));
  return folder.run("refgl layout a.comp " + options);
}

}  // namespace

TEST_CASE("layout draws the bytes, names the rules and suggests a tighter order") {
  const ProgramResult result =
      lay_out(ScratchFolder(), "layout(std140) uniform U { float a; vec3 b; vec2 c; vec3 d; float e; vec2 f; };");
  CHECK(result.status == 0);
  CHECK_THAT(result.output, Contains("0  aaaa .... .... ....\n") && Contains("48  dddd dddd dddd eeee\n"));
  CHECK_THAT(result.output, Contains("rule 3: a three-component vector aligns to 16"));
  CHECK_THAT(result.output, Contains("fixed by the specification"));
  CHECK_THAT(result.output, Contains("80 bytes is portable, and 72 the least"));
  CHECK_THAT(result.output,
             Contains("hole of 4 bytes before 'c'") && Contains("'e' lies in the fourth component of 'd'"));
  CHECK_THAT(result.output, Contains("this order takes 48 bytes: b, a, d, e, c, f"));
}

TEST_CASE("layout says that a driver may choose the offsets of a shared block") {
  CHECK_THAT(lay_out(ScratchFolder(), "uniform U { float a[2]; };").output,
             Contains("a driver may choose them in a shared block") && Contains("need at least 8"));
}

TEST_CASE("layout keeps the map of a vast block short") {
  const ProgramResult result = lay_out(ScratchFolder(), "layout(std430) buffer B { vec3 v[1000000]; int last; };");
  CHECK_THAT(result.output, Contains("16000000  bbbb"));
  CHECK(result.output.size() < 2000);
}

TEST_CASE("layout --json gives blocks, members and counters") {
  const ProgramResult result = lay_out(ScratchFolder(),
                                       "struct S { vec2 p; }; layout(std430, binding = 4) buffer B { uint n; S s[]; };"
                                       "layout(binding = 1, offset = 8) uniform atomic_uint late;"
                                       "layout(binding = 1, offset = 0) uniform atomic_uint early;"
                                       "void main() { n = atomicCounter(late) + atomicCounter(early); }",
                                       "--json");
  const nlohmann::json report = nlohmann::json::parse(result.output);
  CHECK(report["format"] == 1);
  CHECK(report["compiles"] == true);
  CHECK(report["blocks"] ==
        nlohmann::json::parse(R"([{"name": "B", "interface": "buffer", "binding": 4, "data_size": 16,
    "members": [
      {"name": "n", "offset": 0, "array_size": 1, "array_stride": 0, "matrix_stride": 0, "row_major": false,
       "top_level_array_size": 1, "top_level_array_stride": 0},
      {"name": "s[0].p", "offset": 8, "array_size": 1, "array_stride": 0, "matrix_stride": 0, "row_major": false,
       "top_level_array_size": 0, "top_level_array_stride": 8}]}])"));
  CHECK(report["atomic_counter_buffers"] == nlohmann::json::parse(R"([{"binding": 1, "data_size": 12,
    "counters": [{"name": "early", "offset": 0}, {"name": "late", "offset": 8}]}])"));
}

TEST_CASE("layout exits with 1 for a shader that does not compile, and with 2 for a wrong call") {
  const ScratchFolder folder;
  const ProgramResult result = lay_out(folder, "layout(std430, offset = 16) buffer B { int i; };", "--json");
  CHECK(result.status == 1);
  CHECK(nlohmann::json::parse(result.output)["compiles"] == false);
  CHECK(lay_out(folder, "", "--emit rust").status == 2);
}

TEST_CASE("layout --emit c compiles as C and as C++, whatever the members are called") {
  const ScratchFolder folder;
  const ProgramResult result = lay_out(
      folder,
      "struct S { mat2x3 m; bool new; dvec3 d[2]; };"
      "layout(std140) uniform U { float auto[3]; S s[2][2]; layout(row_major) S rows; int padding_at_0, uint32_t; };"
      "layout(std430) buffer B { layout(offset = 20) int delete; int delete_; layout(align = 64) S t; vec3 rest[]; };"
      "layout(binding = 0, offset = 4) uniform atomic_uint counts[2][3];"
      "void main() { atomicCounter(counts[0][0]); }",
      "--emit c");
  REQUIRE(result.status == 0);
  folder.write("a.h", result.output);
  folder.write("use.c",
               "#include \"a.h\"\n#include \"a.h\"\n"
               "static_assert(offsetof(U, s[1][0].d[1][2]) == 64 + 2 * 128 + 64 + 32 + 16, \"\");\n"
               "static_assert(offsetof(U, rows.m[2][1]) == 576 + 32 + 4, \"\");\n");
  for (const std::string compiler : {"cc -std=c11", "c++ -x c++ -std=c++11"}) {
    const ProgramResult compiled = folder.run(compiler + " -Wall -Wextra -pedantic -Werror -fsyntax-only use.c");
    INFO(compiled.errors);
    CHECK(compiled.status == 0);
  }
}
