// Each test changes refgl's own outcome as a driver might, and states what the specification makes of the change.
#include "conformance/judge/judge.hpp"

#include <catch2/catch.hpp>
#include <cstring>
#include <filesystem>
#include <utility>

#include "base/numeric.hpp"
#include "conformance/scene/scene.hpp"
#include "tests/support/folders.hpp"
#include "tests/support/rule_coverage.hpp"

namespace refgl::conformance {
namespace {

using Bytes = std::array<int, 4>;
constexpr Bytes black = {0, 0, 0, 255}, red = {255, 0, 0, 255}, green = {0, 255, 0, 255};

/// A 16x16 scene that is cleared to black. Its vertex shader passes `piglit_vertex` on, and gives `place`.
std::string drawing(const std::string& fragment, const std::string& commands, const std::string& vertices = "") {
  return "[require]\nGLSL >= 4.30\nSIZE 16 16\ndepthbuffer\n"
         "[vertex shader]\nin vec4 piglit_vertex;\nout vec2 place;\n"
         "void main() { gl_Position = piglit_vertex; place = piglit_vertex.xy * 0.5 + 0.5; }\n"
         "[fragment shader]\nin vec2 place;\nout vec4 color;\nuniform vec4 paint;\n" +
         fragment + "\n" + (vertices.empty() ? "" : "[vertex data]\npiglit_vertex/float/4\n" + vertices) +
         "[test]\nclear color 0 0 0 1\nclear depth 1\nclear\n" + commands;
}

std::string painting(const std::string& commands, const std::string& vertices = "") {
  return drawing("void main() { color = paint; }", commands, vertices);
}

std::string computing(const std::string& body, const std::string& commands = "compute 1 1 1\n") {
  return "[require]\nGLSL >= 4.30\nSIZE 4 4\n[compute shader]\nlayout(local_size_x = 4) in;\n"
         "layout(std430, binding = 0) buffer Data { uint words[8]; };\nvoid main() { uint id = "
         "gl_GlobalInvocationID.x; " +
         body + " }\n[test]\nssbo 0 32\n" + commands;
}

class Trial {
 public:
  explicit Trial(const std::string& text)
      : scene_(parse_scene(TextFile{"trial", text})), own_(run_scene(scene_, driver_named("refgl"))), driver_(own_) {
    INFO(own_.reason);
    REQUIRE(own_.end == Outcome::End::finished);
  }

  /// Gives the driver what refgl makes of another scene.
  Trial& drawn_as(const std::string& text) {
    driver_ = Trial(text).own_;
    return *this;
  }
  Trial& pixel(int x, int y, const Bytes& color) {
    Observation& image = observation("the image");
    std::copy(color.begin(), color.end(), &image.bytes[4 * (y * image.width + x)]);
    return *this;
  }
  Trial& word(const std::string& what, int index, Word bits) {
    std::memcpy(&observation(what).bytes[4 * index], &bits, sizeof bits);
    return *this;
  }

  /// Judges the changes, and forgets them.
  Judgement judgement(const JudgeOptions& options = {}) {
    return judge_scene(scene_, std::exchange(driver_, own_), options).judgement;
  }
  /// The worst finding's verdict and rule.
  std::string ruling(const JudgeOptions& options = {}) {
    const Judgement judged = judgement(options);
    if (judged.findings.empty()) return "identical";
    test::record_triggered(judged.worst()->rule);
    return std::string(to_string(judged.verdict())) + " " + judged.worst()->rule;
  }

 private:
  Observation& observation(const std::string& what) {
    const auto found = std::find_if(driver_.observations.begin(), driver_.observations.end(),
                                    [&](const Observation& seen) { return seen.what == what; });
    REQUIRE(found != driver_.observations.end());
    return *found;
  }

  Scene scene_;
  Outcome own_, driver_;
};

}  // namespace

TEST_CASE("refgl's own result lies inside its bounds in every scene", "[judge]") {
  int scenes = 0;
  for (const auto& entry : std::filesystem::directory_iterator(test::source_folder() + "/conformance/scenes")) {
    const Scene scene = parse_scene(read_text_file(entry.path()));
    const Outcome own = run_scene(scene, driver_named("refgl"), 600);
    for (const Finding& finding :
         judge_scene(scene, own, {.seconds = 600, .judges_identical = true}).judgement.findings) {
      CAPTURE(scene.name, finding.reason, finding.reference, finding.permitted);
      CHECK(finding.verdict == Verdict::undefined);
    }
    ++scenes;
  }
  CHECK(scenes >= 12);
}

TEST_CASE("a colour may round either way, and no further", "[judge]") {
  Trial trial(painting("uniform vec4 paint 0.5 0 1 1\ndraw rect -1 -1 1 2\n"));
  CHECK(trial.ruling() == "identical");
  CHECK(trial.pixel(3, 3, {127, 0, 255, 255}).ruling() == "allowed freedom-color-conversion");
  CHECK(trial.pixel(3, 3, {128, 1, 255, 255}).ruling() == "violation pixel-fragment-permitted");
  CHECK(trial.pixel(8, 3, {128, 0, 255, 255}).ruling() == "violation pixel-without-fragment");

  const Judgement judged = trial.pixel(3, 4, {126, 0, 255, 255}).judgement();
  REQUIRE(judged.findings.size() == 1);
  CHECK(judged.findings[0].pixel == PixelPlace{3, 4});
  CHECK(judged.findings[0].permitted == "127..128 0 255 255");
  CHECK(judged.findings[0].basis == "specification");
  CHECK(judged.findings[0].line == 19);
  CHECK(std::count(judged.pixels.verdicts.begin(), judged.pixels.verdicts.end(), Verdict::identical) == 255);
  CHECK(judged.pixels.verdicts[4 * 16 + 3] == Verdict::violation);
}

TEST_CASE("a pixel on an edge is one colour or the other, and nothing between", "[judge]") {
  Trial trial(painting("uniform vec4 paint 1 0 0 1\ndraw rect ortho 0 0 4.5 16\n"));
  CHECK(trial.pixel(4, 2, red).ruling() == "allowed freedom-edge-coverage");
  CHECK(trial.pixel(4, 2, {128, 0, 0, 255}).judgement().verdict() == Verdict::violation);
}

TEST_CASE("how near an edge a pixel may flip depends on the driver's subpixel bits", "[judge]") {
  Trial trial(painting("uniform vec4 paint 1 0 0 1\ndraw rect ortho 0 0 4.45 16\n"));
  CHECK(trial.pixel(4, 2, red).ruling() == "violation pixel-without-fragment");
  CHECK(trial.pixel(4, 2, red).ruling({.subpixel_bits = 4}) == "allowed freedom-edge-coverage");
}

TEST_CASE("a pixel on a shared edge or vertex is drawn exactly once", "[judge]") {
  const std::string fan = "0.0625 0.0625 0 1\n-1 -1 0 1\n1 -1 0 1\n1 1 0 1\n-1 1 0 1\n-1 -1 0 1\n";
  Trial trial(
      painting("enable GL_BLEND\nblend func GL_ONE GL_ONE\nuniform vec4 paint 0.25 0 0 0\n"
               "draw arrays GL_TRIANGLE_FAN 0 6\n",
               fan));
  for (const int place : {3, 8}) {
    CHECK(trial.pixel(place, place, {63, 0, 0, 255}).ruling() == "allowed freedom-blend-precision");
    CHECK(trial.pixel(place, place, black).ruling() == "violation pixel-blend-permitted");
    CHECK(trial.pixel(place, place, {128, 0, 0, 255}).ruling() == "violation pixel-blend-permitted");
  }
}

TEST_CASE("interpolation must be perspective-correct, and is looser with fewer subpixel bits", "[judge]") {
  const auto scene = [](const std::string& top) {
    return drawing("void main() { color = vec4(place, 0, 1); }", "draw arrays GL_TRIANGLES 0 3\n",
                   "-1 -1 0 1\n1 -1 0 1\n" + top + "\n");
  };
  CHECK(Trial(scene("0 3 0 3")).drawn_as(scene("0 1 0 1")).ruling() == "violation pixel-fragment-permitted");

  // At the centre of pixel (8, 8), place.x is 17 / 32, and 8 * place.x - 4 is 63.75 / 255.
  Trial steep(drawing("void main() { color = vec4(8 * place.x - 4, 0, 0, 1); }", "draw rect -1 -1 2 2\n"));
  CHECK(steep.pixel(8, 8, {70, 0, 0, 255}).ruling() == "violation pixel-fragment-permitted");
  CHECK(steep.pixel(8, 8, {70, 0, 0, 255}).ruling({.subpixel_bits = 4}) == "allowed freedom-shader-precision");
}

TEST_CASE("a depth test may go either way only where the depths are close", "[judge]") {
  const auto scene = [](const std::string& depth) {
    return painting(
        "enable GL_DEPTH_TEST\nuniform vec4 paint 1 0 0 1\ndraw arrays GL_TRIANGLES 0 3\n"
        "uniform vec4 paint 0 1 0 1\ndraw arrays GL_TRIANGLES 3 3\n",
        "-1 -1 0 1\n3 -1 0 1\n-1 3 0 1\n-1 -1 " + depth + " 1\n3 -1 " + depth + " 1\n-1 3 " + depth + " 1\n");
  };
  CHECK(Trial(scene("0.000001")).pixel(5, 5, green).ruling() == "allowed freedom-depth-precision");
  CHECK(Trial(scene("0.01")).pixel(5, 5, green).ruling() == "violation pixel-fragment-permitted");
  // The same triangle has the same depths, so it fails GL_LESS.
  CHECK(Trial(scene("0")).pixel(5, 5, green).ruling() == "violation pixel-fragment-permitted");
  CHECK(Trial(scene("0.01")).word("the depth buffer", 5, bits_of(0.501F)).ruling() ==
        "violation pixel-depth-permitted");
}

TEST_CASE("a stencil index stays tied to the colour that was written with it", "[judge]") {
  Trial trial(
      painting("enable GL_STENCIL_TEST\nstencil func GL_EQUAL 0 255\nstencil op GL_KEEP GL_KEEP GL_INCR\n"
               "uniform vec4 paint 1 0 0 1\ndraw rect ortho 0 0 4.5 16\n"
               "uniform vec4 paint 0 1 0 1\ndraw rect -1 -1 2 2\n"));
  CHECK(trial.pixel(4, 2, red).judgement().verdict() == Verdict::allowed);
  CHECK(trial.pixel(4, 2, black).judgement().verdict() == Verdict::violation);
}

TEST_CASE("a line may be a pixel off, but neither missing nor thicker", "[judge]") {
  const auto scene = [](const std::string& y, const std::string& draw) {
    return painting("uniform vec4 paint 1 0 0 1\n" + draw, "-0.9 " + y + " 0 1\n0.9 " + y + " 0 1\n");
  };
  const std::string draw = "draw arrays GL_LINES 0 2\n";
  Trial trial(scene("0.0625", draw));
  CHECK(trial.drawn_as(scene("0.1875", draw)).ruling() == "allowed freedom-line-algorithm");
  CHECK(trial.drawn_as(scene("0.3125", draw)).judgement().verdict() == Verdict::violation);
  CHECK(trial.drawn_as(scene("0.0625", "")).ruling() == "violation line-fragments-in-column");
  CHECK(trial.pixel(8, 9, red).ruling() == "violation line-fragments-in-column");
}

TEST_CASE("a resolved pixel is any mix of its samples only where an edge crosses it", "[judge]") {
  Trial trial(
      painting("fb ms GL_RGBA8 16 16 4\nclear\nuniform vec4 paint 1 0 0 1\ndraw rect ortho 0 0 4.5 16\n"
               "fb draw winsys\nblit color nearest\nfb winsys\n"));
  CHECK(trial.pixel(4, 5, {64, 0, 0, 255}).ruling() == "allowed freedom-sample-positions");
  CHECK(trial.pixel(2, 7, {191, 0, 0, 255}).ruling() == "violation pixel-blit-permitted");
}

TEST_CASE("a convention convicts unless only the specification may", "[judge]") {
  Trial trial(painting("texture rgbw 0 (2, 2)\nfb read tex 2d 0\nblit color linear\nfb winsys\n"));
  // Pixel (7, 0) is 9/16 red and 7/16 green: 143.4 and 111.6.
  CHECK(trial.pixel(7, 0, {145, 110, 0, 255}).ruling() == "allowed freedom-blit-filter");
  const Judgement judged = trial.pixel(7, 0, red).judgement();
  CHECK(judged.verdict() == Verdict::violation);
  CHECK(judged.worst()->basis != "specification");
  CHECK(trial.pixel(7, 0, red).ruling({.specification_only = true}) == "inconclusive bounds-too-wide");
}

TEST_CASE("atomic operations may come in any order, but each counts once", "[judge]") {
  Trial trial(computing("words[id + 1] = atomicAdd(words[0], 1u);"));
  const std::string buffer = "storage buffer 0";
  CHECK(trial.word(buffer, 1, 3).word(buffer, 4, 0).ruling() == "allowed freedom-invocation-order");
  CHECK(trial.word(buffer, 0, 3).ruling() == "violation stored-value-permitted");
  CHECK(trial.word(buffer, 2, 9).ruling() == "violation stored-value-permitted");
  CHECK(trial.word(buffer, 7, 1).ruling() == "violation buffer-word-unchanged");
}

TEST_CASE("the fragments on a shared edge add to a counter once", "[judge]") {
  Trial trial(
      drawing("layout(binding = 0) uniform atomic_uint count;\n"
              "void main() { atomicCounterIncrement(count); color = paint; }",
              "atomic counters 1\ndraw rect -1 -1 2 2\n"));
  for (const Word count : {255, 257}) {
    CHECK(trial.word("atomic counter buffer 0", 0, count).ruling() == "violation stored-value-permitted");
  }
}

TEST_CASE("transform feedback and its queries are judged", "[judge]") {
  Trial trial(
      "[require]\nGLSL >= 4.40\nSIZE 4 4\n[vertex shader]\nlayout(xfb_offset = 0) out float third;\n"
      "void main() { third = float(gl_VertexID + 1) / 3.0; }\n[test]\nxfb buffer object 0 8\n"
      "xfb draw arrays GL_POINTS 0 2\nverify query_object GL_PRIMITIVES_GENERATED 2\n");
  const std::string buffer = "transform feedback buffer 0";
  CHECK(trial.word(buffer, 0, bits_of(1.0F / 3) - 1).ruling() == "allowed freedom-shader-precision");
  CHECK(trial.word(buffer, 0, bits_of(0.3334F)).ruling() == "violation captured-value-permitted");
  CHECK(trial.word("the query", 0, 3).ruling() == "violation query-count-permitted");
}

TEST_CASE("what a geometry shader emits is judged in its own layer", "[judge]") {
  Trial trial(
      "[require]\nGLSL >= 4.30\nSIZE 16 16\n[vertex shader passthrough]\n[geometry shader]\n"
      "layout(triangles, invocations = 2) in;\nlayout(triangle_strip, max_vertices = 3) out;\nflat out vec4 paint;\n"
      "void main() {\n  for (int i = 0; i < 3; ++i) {\n    gl_Position = gl_in[i].gl_Position;\n"
      "    gl_Layer = gl_InvocationID;\n    paint = vec4(0.5, gl_InvocationID, 0, 1);\n    EmitVertex();\n  }\n}\n"
      "[fragment shader]\nflat in vec4 paint;\nout vec4 color;\nvoid main() { color = paint; }\n"
      "[test]\ntexture junk 2DArray 0 (16, 16, 2)\nfb tex layered 0\ndraw rect -1 -1 2 2\n");
  CHECK(trial.pixel(3, 3, {127, 0, 0, 255}).ruling() == "allowed freedom-color-conversion");
  CHECK(trial.pixel(3, 3, {128, 255, 0, 255}).ruling() == "violation pixel-fragment-permitted");
}

TEST_CASE("a flat patch is judged however it is cut into triangles", "[judge]") {
  const auto scene = [](const std::string& place) {
    return "[require]\nGLSL >= 4.30\nSIZE 16 16\n[vertex shader passthrough]\n[tessellation evaluation shader]\n"
           "layout(quads) in;\nout vec2 place;\n"
           "void main() { place = gl_TessCoord.xy; gl_Position = vec4(" +
           place +
           " * 2 - 1, 0, 1); }\n"
           "[fragment shader]\nin vec2 place;\nout vec4 color;\nvoid main() { color = vec4(place, 0, 1); }\n"
           "[test]\npatch parameter default level outer 3 4 5 6\npatch parameter default level inner 3 3\n"
           "draw rect patch -1 -1 2 2\n";
  };
  // At pixel (3, 3) both coordinates are 55.8 / 255.
  Trial flat(scene("place"));
  CHECK(flat.pixel(3, 3, {55, 56, 0, 255}).judgement().verdict() == Verdict::allowed);
  CHECK(flat.pixel(3, 3, {58, 56, 0, 255}).judgement().verdict() == Verdict::violation);
  CHECK(Trial(scene("place * place")).pixel(3, 3, red).ruling() == "inconclusive feature-not-modelled");
}

TEST_CASE("output that depends on undefined behaviour is a finding even if it is identical", "[judge]") {
  const std::string draw = "uniform vec4 paint -1 0 0 1\ndraw rect -1 -1 1 2\n";
  Trial root(drawing("void main() {\n  color = vec4(sqrt(paint.x), 0, 0, 1);\n}", draw));
  const Judgement judged = root.judgement();
  REQUIRE(judged.verdict() == Verdict::undefined);
  CHECK(judged.worst()->line == 14);
  CHECK(judged.worst()->rule == "undefined-domain");
  CHECK(judged.worst()->count == 8 * 16);
  CHECK(root.pixel(12, 3, red).judgement().verdict() == Verdict::violation);

  CHECK(Trial(drawing("void main() { float unused = sqrt(paint.x); color = paint; }", draw)).ruling() == "identical");
  CHECK(Trial(painting("texture storage 0 2D GL_RGBA8 (1 4 4)\nfb tex 2d 0\n")).ruling() ==
        "undefined output-undefined");
  CHECK(Trial(computing("words[0] = id;")).judgement().verdict() == Verdict::undefined);
}

TEST_CASE("what is not modelled is inconclusive only where it differs and may reach", "[judge]") {
  Trial trial(painting("uniform vec4 paint 1 0 0 1\nenable GL_POLYGON_SMOOTH\ndraw rect ortho 0 0 4 4\n"));
  CHECK(trial.ruling() == "identical");
  CHECK(trial.pixel(2, 2, green).ruling() == "inconclusive feature-not-modelled");
  CHECK(trial.pixel(12, 12, green).ruling() == "violation pixel-without-fragment");

  Trial compressed(drawing("uniform sampler2D picture;\nvoid main() { color = texture(picture, place); }",
                           "texture rgbw 0 (8, 8) GL_COMPRESSED_RG_RGTC2\ndraw rect -1 -1 2 2\n"));
  CHECK(compressed.ruling() == "identical");
  CHECK(compressed.pixel(2, 2, green).ruling() == "inconclusive feature-not-modelled");
}

}  // namespace refgl::conformance
