// refgl judge and refgl golden, run as a user runs them.
#include <catch2/catch.hpp>

#include "conformance/image.hpp"
#include "conformance/run/archive.hpp"
#include "tests/support/folders.hpp"
#include "tests/support/run_program.hpp"

namespace refgl::tools {
namespace {

using Catch::Contains;

std::string scene_of(const std::string& output, const std::string& color, const std::string& commands) {
  return "[require]\nGLSL >= 3.30\nSIZE 2 2\n[vertex shader passthrough]\n[fragment shader]\nout " + output +
         " color;\nvoid main() { color = " + color + "; }\n[test]\n" + commands + "\n";
}

std::string whole_window(const std::string& color) { return scene_of("vec4", color, "draw rect -1 -1 2 2"); }

std::string on_texture(const std::string& format, const std::string& output, const std::string& color) {
  return scene_of(output, color, "texture storage 0 2D " + format + " (1 2 2)\nfb tex 2d 0\ndraw rect -1 -1 2 2");
}

void check_end(const test::ProgramResult& result, int status, const std::string& message) {
  CHECK(result.status == status);
  CHECK_THAT(result.output + result.errors, Contains(message));
}

}  // namespace

TEST_CASE("judge gives an image its verdict, and names what is wrong with the file") {
  const test::ScratchFolder folder;
  // 0.5 is 127.5 steps, so either neighbour will do. The file has no alpha to hold against the driver.
  folder.write("a.shader_test", whole_window("gl_FragCoord.y > 1.0 ? vec4(1, 0, 0, 0) : vec4(0, 0, 0.5, 1)"));
  const auto [image, options, status, message] = GENERATE(table<std::string, std::string, int, std::string>({
      {"P3 2 2 255  255 0 0  255 0 0  0 0 128  0 0 128", "", 0, "identical"},
      {"P3 2 2 255  255 0 0  255 0 0  0 0 127  0 0 128", "", 0, "allowed"},
      {"P3 2 2 65535  65280 0 0  65280 0 0  0 0 32768  0 0 32768", "", 0, "identical"},
      {"P3 2 2 255  255 0 0  255 0 0  0 0 128  0 0 131", "--json", 1, R"("basis": "specification")"},
      {"P3 2 2 255  0 0 128  0 0 128  255 0 0  255 0 0", "", 1, "it is upside down"},
      {"P3 2 2 255  0 0 128  0 0 128  255 0 0  255 0 0", "--flip", 0, "identical"},
      {"P3 1 2 255  255 0 0  0 0 128", "", 2, "it is 1x2, and a.shader_test draws 2x2"},
      {"\x89PNG\r\n\x1A\n...", "", 2, "cannot read image: the PNG is corrupt"},
      {"P3 2 2 255  255 0 0  255 0 0  0 0 128  0 0 128", "--profile es3.0", 3, "unsupported"},
      {"", "--subpixel-bits 0", 2, "--subpixel-bits is a number"},
  }));
  CAPTURE(image, options);
  folder.write("image", image);
  check_end(folder.run("refgl judge a.shader_test image " + options), status, message);
}

TEST_CASE("judge assumes four subpixel bits unless it is told more") {
  const test::ScratchFolder folder;
  // The right edge passes 1/50 of a pixel beyond the centres of the right column.
  folder.write("a.shader_test", scene_of("vec4", "vec4(1)", "draw rect ortho -2 -2 3.52 8"));
  folder.write("a.pgm", "P2 2 2 255  255 0  255 0");
  check_end(folder.run("refgl judge a.shader_test a.pgm"), 0, "allowed");
  check_end(folder.run("refgl judge a.shader_test a.pgm --subpixel-bits 8"), 1, "violation");
  check_end(folder.run("refgl info --json >p.json; refgl judge a.shader_test a.pgm --profile p.json"), 1, "violation");
}

TEST_CASE("an image of a float target stands for every value that it could have come from") {
  const test::ScratchFolder folder;
  folder.write("a.shader_test", on_texture("GL_RGBA32F", "vec4", "vec4(7, -3, 0.3, 1)"));
  folder.write("near.ppm", "P3 2 2 255  255 0 76  255 0 77  255 0 76  255 0 77");
  folder.write("far.ppm", "P3 2 2 255  255 0 76  255 0 77  255 0 76  255 0 79");
  CHECK(folder.run("refgl judge a.shader_test near.ppm").status == 0);
  CHECK(folder.run("refgl judge a.shader_test far.ppm").status == 1);
}

TEST_CASE("goldens keep float, integer and depth targets without loss") {
  const test::ScratchFolder folder;
  folder.write("g/float.shader_test", on_texture("GL_RGBA32F", "vec4", "vec4(gl_FragCoord.y, -3, 1e30, 1)"));
  folder.write("g/int.shader_test", on_texture("GL_RGBA32I", "ivec4", "ivec4(-16777217)"));
  std::string with_depth = scene_of("vec4", "vec4(1)", "clear depth 1\nclear");
  folder.write("g/depth.shader_test", with_depth.insert(with_depth.find("SIZE"), "depthbuffer\n"));
  check_end(folder.run("refgl golden update g -j 2"), 0, "3 new");
  const auto check_array = [&]<typename Value>(const char* name, const char* header, const std::vector<Value>& first) {
    const std::string array = conformance::decompress(folder.read(name));
    CHECK_THAT(array.substr(0, 128), Contains(header));
    CHECK(array.substr(128).starts_with({reinterpret_cast<const char*>(first.data()), first.size() * sizeof(Value)}));
  };
  check_array("g/float.color.npy.zst", "'<f4', 'fortran_order': False, 'shape': (2, 2, 4)",
              std::vector{1.5F, -3.0F, 1e30F});
  check_array("g/int.integer-image.npy.zst", "'<i4'", std::vector{-16777217});
  check_array("g/depth.depth.npy.zst", "'shape': (2, 2)", std::vector{1.0F, 1.0F, 1.0F, 1.0F});

  folder.write("g/float.shader_test", on_texture("GL_RGBA32F", "vec4", "vec4(gl_FragCoord.y, -3, 2e30, 1)"));
  check_end(folder.run("refgl golden verify g"), 1, "bytes differ from float.color.npy.zst");
}

TEST_CASE("verify names each way in which goldens and scenes part, and update mends it") {
  const test::ScratchFolder folder;
  for (const char* name : {"edited", "gone", "sub/lost", "swapped"}) {
    folder.write(std::string("s/") + name + ".shader_test", whole_window("vec4(1)"));
  }
  check_end(folder.run("mkdir g; refgl golden verify g"), 2, "g has no manifest.json");
  REQUIRE(folder.run("refgl golden update g --scenes s").status == 0);
  CHECK(folder.run("cd g/sub && refgl golden verify ..").output == "4 unchanged\n");

  folder.write("s/edited.shader_test", whole_window("vec4(0.2)"));
  folder.write("s/fresh.shader_test", whole_window("vec4(1)"));
  folder.run("rm s/gone.shader_test g/sub/lost.png");
  conformance::write_png(folder.path("g/swapped.png"), conformance::Image(2, 2));
  const test::ProgramResult result = folder.run("refgl golden verify g");
  for (const char* line :
       {"changed   edited.shader_test: the scene has changed; 4 of 4 pixels differ", "new       fresh",
        "removed   gone", "damaged   sub/lost", "swapped.png is not what the manifest lists"}) {
    check_end(result, 1, line);
  }
  check_end(folder.run("truncate -s 40 g/swapped.png; refgl golden verify g"), 2, "swapped.png: the PNG is corrupt");
  CHECK(folder.run("refgl golden update g >log && refgl golden verify g && ls -A g").output ==
        "4 unchanged\nedited.png\nfresh.png\nmanifest.json\nsub\nswapped.png\n");

  const std::string manifest = folder.read("g/manifest.json");
  folder.write("s/edited.shader_test", whole_window("vec4(0)") + "probe all rgb 1 1 1\n");
  check_end(folder.run("refgl golden update g"), 1, "failed    edited");
  CHECK(folder.read("g/manifest.json") == manifest);
  check_end(folder.run("sed -i 's,fresh.png,../fresh.png,' g/manifest.json; refgl golden update g"), 2,
            "no name for a golden");
}

TEST_CASE("an update that is cut short leaves the goldens all old or all new") {
  const test::ScratchFolder folder;
  const auto write_scenes = [&](const char* color) {
    for (const char* name : {"a", "b", "c", "d", "e", "f"}) {
      folder.write(std::string("s/") + name + ".shader_test", whole_window(color));
    }
  };
  write_scenes("vec4(0)");
  folder.run("refgl golden update new --scenes s");
  write_scenes("vec4(1)");
  folder.run("refgl golden update g --scenes s; cp -r g old");

  write_scenes("vec4(0)");
  SECTION("a kill before the manifest is written") {
    folder.run("mkdir g/.update; cp new/[ab].png g/.update");
    write_scenes("vec4(1)");
    CHECK(folder.run("refgl golden verify g && refgl golden update g && diff -r g old").status == 0);
  }
  SECTION("a kill while the files move") {
    folder.run("cp -r new g/.update; touch g/.update/removed; mv g/.update/[ab].png g");
    CHECK(folder.run("refgl golden verify g && refgl golden update g && diff -r g new").status == 0);
  }
  SECTION("a write that fails") {
    // Files may have 64 KiB, which a scene's noise does not fit.
    std::string noisy = whole_window("fract(sin(gl_FragCoord.xyxy * gl_FragCoord.yyxx + gl_FragCoord.xxyy) * 4375.5)");
    folder.write("s/f.shader_test", noisy.replace(noisy.find("2 2"), 3, "200 200"));
    check_end(folder.run("trap '' XFSZ; prlimit --fsize=65536 refgl golden update g"), 2, "f.png: File too large");
    CHECK(folder.run("diff -r g old").status == 0);
  }
}

TEST_CASE("the repository's goldens agree with their manifest") {
  const test::ScratchFolder folder;
  const std::string goldens = "'" + test::source_folder() + "/conformance/goldens'";
  check_end(folder.run("refgl golden verify --timeout 600 " + goldens), 0, "unchanged");
}

}  // namespace refgl::tools
