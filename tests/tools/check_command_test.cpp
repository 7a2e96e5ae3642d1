#include <catch2/catch.hpp>

#include "tests/support/run_program.hpp"

namespace refgl::test {
namespace {

using Catch::Contains;

constexpr std::string_view vertex_shader =
    "#version 330\nout vec2 uv;\nvoid main() { uv = vec2(0); gl_Position = vec4(1); }\n";

TEST_CASE("check links files whose names tell their stages") {
  const ScratchFolder folder;
  folder.write("a.VS", vertex_shader);
  folder.write("a.frag.glsl", "#version 330\nin vec2 uv;\nout vec4 c;\nvoid main() { c = uv.xyxy; }");
  folder.write("b.fs", "#version 330\nin vec3 uv;\nout vec4 c;\nvoid main() { c = uv.xyxy; }");
  CHECK(folder.run("refgl check a.VS a.frag.glsl").output == "a.VS, a.frag.glsl: compiles and links\n");
  CHECK(folder.run("refgl check --each a.frag.glsl b.fs").status == 0);
  const ProgramResult mismatch = folder.run("refgl check --json a.VS b.fs");
  CHECK(mismatch.status == 1);
  CHECK_THAT(mismatch.output,
             Contains("\"compiles\": true") && Contains("\"links\": false") && Contains("link-varying-matches"));
}

TEST_CASE("check and layout take SPIR-V modules, and specialize them") {
  const ScratchFolder folder;
  folder.write("a.comp", R"(#version 460
    layout(local_size_x_id = 3) in;
    layout(binding = 2) buffer Data { layout(offset = 32) float late; layout(offset = 0) vec3 early; };
    void main() { late = early.x; })");
  REQUIRE(folder.run("glslangValidator -G a.comp -o a.spv && head -c 102 a.spv > cut.spv").status == 0);
  CHECK(folder.run("refgl check --specialize 3=8 a.spv").output == "a.spv: compiles and links\n");
  CHECK_THAT(folder.run("refgl check --specialize 3=0 a.spv").errors, Contains("spirv-value-in-range"));
  CHECK_THAT(folder.run("refgl check cut.spv").errors, Contains("spirv-module-well-formed"));
  CHECK(folder.run("refgl check --specialize 4=1 a.spv").status == 2);
  CHECK_THAT(folder.run("refgl check --entry other a.spv").errors, Contains("\"main\" (compute)"));
  CHECK_THAT(folder.run("refgl layout --json a.spv | tr -d ' \n'").output,
             Contains(R"("name":"late","offset":32)") && Contains(R"("name":"early","offset":0)"));
}

TEST_CASE("check reports each mistake once, in the order of the text") {
  const ScratchFolder folder;
  folder.write("a.frag", "#version 330\nvoid main() {\n  int a = b;\n  float c = 1.0\n  c = (c + 1.0;\n}\n");
  const ProgramResult result = folder.run("refgl check a.frag 2>&1 | grep -o '^a.frag:[0-9:]* error'");
  CHECK(result.output == "a.frag:3:11: error\na.frag:4:16: error\na.frag:5:15: error\n");
  CHECK_THAT(folder.run("refgl check a.frag").errors,
             Contains("a.frag:4:16: error: expected ';' after '1.0' [syntax-missing, GLSL 4.60 §9]\n  float c = 1.0\n  "
                      "             ^\n"));
}

TEST_CASE("check takes macros, included files and standard input") {
  const ScratchFolder folder;
  REQUIRE(folder.run("mkdir lib").status == 0);
  folder.write("lib/size.glsl", "#include \"more.glsl\"\n");
  folder.write("lib/more.glsl", "layout(local_size_x = SIZE) in;\n");
  folder.write("a.comp", "#version 430\n#include <size.glsl>\nvoid main() {}\n");
  CHECK(folder.run("refgl check -DSIZE=4 -I lib a.comp").status == 0);
  CHECK(folder.run("refgl check -D SIZE -Ilib --stage comp - < a.comp").status == 0);
  CHECK_THAT(folder.run("refgl check -I lib a.comp").errors, Contains("lib/more.glsl:1:23: error"));
  CHECK_THAT(folder.run("refgl check a.comp").errors, Contains("include-not-found"));
}

TEST_CASE("check reads a file however it was saved, and notes what a driver would refuse") {
  const ScratchFolder folder;
  folder.write("mark.vert", "\xEF\xBB\xBF#version 300 es \r\n// caf\xE9\r\nvoid main() {}");
  std::string wide = "\xFF\xFE";
  for (const char c : vertex_shader) wide += {c, '\0'};
  folder.write("wide.vert", wide);
  const ProgramResult result = folder.run("refgl check --each mark.vert wide.vert");
  CHECK(result.status == 0);
  CHECK_THAT(result.errors, Contains("mark.vert: note:") && Contains("wide.vert: note:"));
}

TEST_CASE("check answers as the profile would") {
  const ScratchFolder folder;
  folder.write("a.comp", "#version 310 es\nlayout(local_size_x = 1) in;\nvoid main() {}\n");
  CHECK(folder.run("refgl check --profile es3.1 a.comp").status == 0);
  CHECK_THAT(folder.run("refgl check --profile es3.0 a.comp").errors, Contains("version-unsupported"));
}

TEST_CASE("check refuses a wrong call with its cause") {
  const auto [arguments, cause] = GENERATE(table<std::string, std::string>({
      {"missing.vert", "cannot read missing.vert"},
      {"a.txt", "does not tell the stage"},
      {"- < a.txt", "--stage"},
      {"--stage pixel a.txt", "not 'pixel'"},
      {"--stage vert -D 1=2 a.txt", "-D takes"},
      {"--stage vert --profile es9 a.txt", "es9"},
  }));
  const ScratchFolder folder;
  folder.write("a.txt", vertex_shader);
  const ProgramResult result = folder.run("refgl check " + arguments);
  CHECK(result.status == 2);
  CHECK_THAT(result.errors, Contains(cause));
}

}  // namespace
}  // namespace refgl::test
