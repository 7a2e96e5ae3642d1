// refgl render, diff, info and exec, run as a user runs them.
#include <catch2/catch.hpp>

#include "conformance/image.hpp"
#include "tests/support/folders.hpp"
#include "tests/support/run_program.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

using Catch::Contains;

std::string painting_scene(const std::string& color, const std::string& commands = "") {
  return "[require]\nGLSL >= 3.30\nSIZE 16 8\n[vertex shader passthrough]\n[fragment shader]\n#version 330\n"
         "out vec4 color;\nvoid main() { color = " +
         color + "; }\n[test]\ndraw rect -1 -1 2 2\n" + commands;
}

}  // namespace

TEST_CASE("render writes the image and prints its hash, the same through GLVND and from any kind of text file") {
  const test::ScratchFolder folder;
  const std::string scene = painting_scene("vec4(1, 0, 0.2, 1)", "probe all rgb 1 0 0.2");
  folder.write("a.shader_test", scene);
  const test::ProgramResult result = folder.run("refgl render a.shader_test -o a.png");
  REQUIRE(result.status == 0);
  const conformance::Image image = conformance::read_png(folder.path("a.png"));
  CHECK(image.width == 16);
  CHECK(image.bytes[2] == 51);
  CHECK(result.output == hash_of(image) + "\n");

  const std::string vendor = test::build_folder() + "/refgl_egl.json";
  CHECK(folder.run("refgl render a.shader_test --driver " + vendor).output == result.output);
  CHECK(folder.run("refgl exec -- refgl render a.shader_test --driver system").output == result.output);
  CHECK(folder.run(R"(sed 's/$/ \r/' a.shader_test | iconv -t UTF-16 | refgl render -)").output == result.output);
}

TEST_CASE("each kind of trouble gets one message and its exit status") {
  const test::ScratchFolder folder;
  folder.write("good.shader_test", painting_scene("vec4(1)"));
  folder.write("broken.shader_test", painting_scene("missing"));
  folder.write("unknown.shader_test", painting_scene("vec4(1)", "paint it black"));
  folder.write("wrong.shader_test", painting_scene("vec4(1)", "probe all rgb 0 0 0"));
  folder.write("future.shader_test", "[require]\nGL_EXT_absent\n");
  folder.write("libEGL.so", "not a library");
  folder.write("vendor.json", R"({"file_format_version": "1.0.0", "ICD": {"library_path": "libEGL_absent.so"}})");
  const auto [arguments, status, message] = GENERATE(table<std::string, int, std::string>({
      {"render absent.shader_test", 2, "cannot read absent.shader_test: No such file"},
      {"diff absent.shader_test", 2, "cannot read absent.shader_test: No such file"},
      {"render broken.shader_test", 1, "broken.shader_test:8:23: error:"},
      {"render unknown.shader_test", 2, "unknown.shader_test:11: unknown command `paint it black`"},
      {"render wrong.shader_test", 1, "wrong.shader_test:11: pixel (0, 0): expected 0 0 0, observed 1 1 1"},
      {"render future.shader_test", 3, "the scene needs GL_EXT_absent"},
      {"render good.shader_test -o absent/a.png", 2, "cannot write absent/a.png"},
      {"diff good.shader_test wrong.shader_test --driver ./libEGL.so", 2, "cannot load the driver ./libEGL.so"},
      {"render good.shader_test --driver vendor.json", 2, "cannot load the driver vendor.json"},
      {"diff good.shader_test --driver voodoo", 2, "unknown driver voodoo"},
      {"render good.shader_test --profile es9", 2, "es9"},
      {"exec -- absent-program", 2, "cannot run absent-program"},
      {"render", 2, "SCENE is required"},
  }));
  CAPTURE(arguments);
  const test::ProgramResult result = folder.run("refgl " + arguments);
  CHECK(result.status == status);
  CHECK_THAT(result.errors, Contains(message));
  CHECK(result.errors.find(message) == result.errors.rfind(message));
}

TEST_CASE("diff exits by verdict, and keeps the images of what differs") {
  const test::ScratchFolder folder;
  folder.write("same/a.shader_test", painting_scene("vec4(1, 0, 0, 1)"));
  folder.write("same/deeper/rejected.shader_test", painting_scene("missing"));
  folder.write("future.shader_test", "[require]\nGL_EXT_absent\n");
  // No driver but refgl rounds the sine of a huge number correctly.
  folder.write("sine.shader_test", painting_scene("vec4(sin(gl_FragCoord.xyxy * 1e20) * 0.5 + 0.5)"));

  const test::ProgramResult same = folder.run("refgl diff same future.shader_test --driver llvmpipe --json");
  CHECK(same.status == 0);
  CHECK(Json::parse(same.output)["counts"] == Json{{"unsupported", 1}, {"identical", 2}});
  CHECK(folder.run("refgl diff future.shader_test --driver llvmpipe").status == 3);

  const test::ProgramResult differing = folder.run("refgl diff same sine.shader_test --driver llvmpipe --json -o out");
  CHECK(differing.status == 3);
  const Json report = Json::parse(differing.output);
  CHECK(report["format"] == 1);
  CHECK(report["verdict"] == "inconclusive");
  const Json& result = report["results"][2];
  const auto image = [&](const char* role) {
    return conformance::read_png(folder.path(result["images"][role].get<std::string>()));
  };
  const conformance::ImageDifference found = difference(image("refgl"), image("driver"));
  CHECK(found.pixels > 0);
  CHECK(result["differing_pixels"] == found.pixels);
  CHECK(result["largest_error"] == found.largest);
  CHECK(image("difference") == found.picture);
}

TEST_CASE("what info writes is a profile that refgl can take on") {
  const test::ScratchFolder folder;
  const test::ProgramResult result = folder.run(
      "refgl info --api es --profile es3.0 --json | sed 's/\\(GL_MAX_TEXTURE_SIZE.: \\)16384/\\14096/' >small.json && "
      "refgl info --profile small.json --json");
  REQUIRE(result.status == 0);
  const Json info = Json::parse(result.output);
  CHECK(info["api"] == "es");
  CHECK(info["version"] == "3.0");
  CHECK(info["limits"]["GL_MAX_TEXTURE_SIZE"] == 4096);
}

}  // namespace refgl::tools
