#include "tools/faults/faults.hpp"

#include <algorithm>
#include <utility>

namespace refgl::faults {
namespace {

using conformance::Image;

std::uint8_t* pixel(Image& image, int x, int y) { return &image.bytes[std::size_t{4} * (y * image.width + x)]; }

/// Each pixel becomes the one at the place that `source` gives, or the nearest to that.
void move_pixels(Image& image, std::pair<int, int> (*source)(int x, int y, int width)) {
  Image old = image;
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      const auto [from_x, from_y] = source(x, y, image.width);
      std::copy_n(pixel(old, std::clamp(from_x, 0, old.width - 1), std::clamp(from_y, 0, old.height - 1)), 4,
                  pixel(image, x, y));
    }
  }
}

void change_colors(Image& image, int (*change)(int)) {
  for (std::size_t i = 0; i < image.bytes.size(); ++i) {
    if (i % 4 != 3) image.bytes[i] = static_cast<std::uint8_t>(std::clamp(change(image.bytes[i]), 0, 255));
  }
}

void shift_right(Image& image) {
  move_pixels(image, [](int x, int y, int) { return std::pair(x - 1, y); });
}

void shift_up(Image& image) {
  move_pixels(image, [](int x, int y, int) { return std::pair(x, y + 1); });
}

void lengthen_rows(Image& image) {
  move_pixels(image, [](int x, int y, int width) { return std::pair((x + y) % width, y + (x + y) / width); });
}

void swap_in_quads(Image& image) {
  move_pixels(image, [](int x, int y, int) { return std::pair(x ^ 1, y); });
}

void shade_by_quads(Image& image) {
  move_pixels(image, [](int x, int y, int) { return std::pair(x & ~1, y & ~1); });
}

void repeat_last_column(Image& image) {
  move_pixels(image, [](int x, int y, int width) { return std::pair(std::min(x, width - 2), y); });
}

void turn_over(Image& image) { image.flip(); }

void darken(Image& image) {
  change_colors(image, [](int value) { return (value * 97 + 50) / 100; });
}

void brighten_by_two(Image& image) {
  change_colors(image, [](int value) { return value + 2; });
}

void keep_six_bits(Image& image) {
  change_colors(image, [](int value) { return ((value * 63 + 127) / 255 * 255 + 31) / 63; });
}

void stick_a_bit(Image& image) {
  change_colors(image, [](int value) { return value & ~4; });
}

void swap_red_and_blue(Image& image) {
  for (std::size_t i = 0; i < image.bytes.size(); i += 4) std::swap(image.bytes[i], image.bytes[i + 2]);
}

void spoil_one_pixel(Image& image) { pixel(image, image.width / 3, image.height / 3)[1] ^= 0x80; }

void nudge_one_pixel(Image& image) { pixel(image, image.width / 3, image.height / 2)[0] += 3; }

void lose_a_tile(Image& image) {
  for (int y = 64; y < 68; ++y) std::fill_n(pixel(image, 128, y), 4 * 4, 0);
}

void lose_alpha(Image& image) {
  for (std::size_t i = 3; i < image.bytes.size(); i += 4) image.bytes[i] = 254;
}

// clang-format off
constexpr Fault faults[] = {
    // Vertices and primitives.
    {"a lost triangle", "shared-edges", "GL_TRIANGLE_FAN 0 42", "GL_TRIANGLE_FAN 0 41"},
    {"a triangle drawn twice", "shared-edges", "probe all", "draw arrays GL_TRIANGLE_FAN 0 3\nprobe all"},
    {"a strip drawn as a fan", "interpolation", "GL_TRIANGLE_STRIP", "GL_TRIANGLE_FAN"},
    {"the last instance lost", "knot", "0 98 512", "0 98 511"},
    {"instances in the wrong order", "blended-discs", "gl_InstanceID", "(2 - gl_InstanceID)"},
    {"the first vertex ignored", "lines-and-points", "GL_POINTS 0 8", "GL_POINTS 1 7"},
    {"a wrong vertex stride", "interpolation", "-1  1 0 1          0", "-1  1 0 1          1"},
    {"positions half a pixel off", "stencil-and-scissor", "0.9 * vec2(sin(angle), cos(angle))", "0.9 * vec2(sin(angle), cos(angle)) + 0.005"},
    {"vertices snapped to whole pixels", "stencil-and-scissor", "0.9 * vec2(sin(angle), cos(angle))", "round(90.0 * vec2(sin(angle), cos(angle))) / 100.0"},
    {"a viewport one pixel narrow", "blended-discs", "enable GL_BLEND", "enable GL_BLEND\nviewport 0 0 255 256"},
    {"a clip distance ignored", "interpolation", "0.5 * corner.w - corner.y", "1.0"},
    {"a clip plane one pixel off", "interpolation", "0.5 * corner.w", "0.515625 * corner.w"},
    {"the far plane too near", "checker-floor", "ground.y - 0.2", "1.01 * ground.y - 0.2"},
    {"culling left on", "multisample", "uniform int wedges 1", "uniform int wedges 1\nenable GL_CULL_FACE\nfrontface cw"},
    // Rasterization and interpolation.
    {"no perspective correction", "interpolation", "smooth ", "noperspective "},
    {"noperspective ignored", "interpolation", "noperspective ", "smooth "},
    {"flat ignored", "interpolation", "flat ", "smooth "},
    {"the wrong provoking vertex", "interpolation", "provoking = value;", "value; provoking = 1.0 - value;"},
    {"attributes taken at the pixel's corner", "blended-discs", "offset = piglit_vertex.xy", "offset = piglit_vertex.xy - 0.0071"},
    {"gl_FragCoord without its half", "mandelbrot", "gl_FragCoord.xy", "floor(gl_FragCoord.xy)"},
    {"lines too wide", "lines-and-points", "draw arrays GL_LINES", "line width 2\ndraw arrays GL_LINES"},
    {"lines three pixels short", "lines-and-points", "20.0 : 100.0", "20.0 : 97.0"},
    {"points a pixel too large", "lines-and-points", "2 * gl_VertexID + 2", "2 * gl_VertexID + 3"},
    {"gl_PointCoord upside down", "lines-and-points", "gl_PointCoord, 1.0", "gl_PointCoord.x, 1.0 - gl_PointCoord.y, 1.0"},
    {"multisampling off", "multisample", "draw rect ortho", "disable GL_MULTISAMPLE\ndraw rect ortho"},
    {"dFdy with the wrong sign", "derivatives", "dFdy(ramp)", "-dFdy(ramp)"},
    {"fwidth as a length", "derivatives", "fwidth(level)", "length(vec2(dFdx(level), dFdy(level)))"},
    // Textures.
    {"half a texel", "wrap-and-filter", "texture(picture, place)", "texture(picture, place + 0.125)"},
    {"a sixteenth of a texel", "wrap-and-filter", "texture(picture, place)", "texture(picture, place + 0.015625)"},
    {"the wrong filter", "wrap-and-filter", "mag linear", "mag nearest"},
    {"mirrored repeat as repeat", "wrap-and-filter", "wrap_t mirrored_repeat", "wrap_t repeat"},
    {"the border as the edge", "wrap-and-filter", "wrap_s clamp_to_border", "wrap_s clamp_to_edge"},
    {"the border colour ignored", "wrap-and-filter", "border_color 0.2 0.2 0.2", "border_color 0 0 0"},
    {"texture coordinates swapped", "wrap-and-filter", "texture(picture, place)", "texture(picture, place.yx)"},
    {"the wrong mipmap level", "mipmap-levels", "place, bias)", "place, bias + 1.0)"},
    {"the shader's bias ignored", "mipmap-levels", "bias 0.25", "bias 0"},
    {"no blend between levels", "checker-floor", "linear_mipmap_linear", "linear_mipmap_nearest"},
    {"mipmaps unused", "checker-floor", "min linear_mipmap_linear", "min linear"},
    {"a level of detail one too high", "checker-floor", "generate mipmap 2D", "generate mipmap 2D\ntexparameter 2D lod_bias 1"},
    {"the last levels missing", "mipmap-levels", "texture miptree 0", "texture miptree 0\ntexparameter 2D max_level 2"},
    {"minified with the wrong filter", "knot", "texparameter 2D min linear", "texparameter 2D min nearest\ntexparameter 2D mag nearest"},
    // The compiler.
    {"a loop one turn short", "planet", "scale < 40.0", "scale < 20.0"},
    {"an early return lost", "mandelbrot", "if (dot(z, z) > 256.0)", "if (i > 3 && dot(z, z) > 256.0)"},
    {"a signed shift for an unsigned", "planet", "h ^ h >> 15", "h ^ uint(int(h) >> 15)"},
    {"floor as truncation", "planet", "ivec3(floor(p))", "ivec3(p)"},
    {"smoothstep as a ramp", "planet", "smoothstep(0.0, 1.0, fract(p))", "fract(p)"},
    {"sin with six bits", "derivatives", "sin(5.0 * place.x)", "round(64.0 * sin(5.0 * place.x)) / 64.0"},
    {"log2 as log", "mandelbrot", "log2(log2(", "log(log2("},
    {"pow with an exponent 10% off", "knot", "1.0 / 2.2", "1.0 / 2.0"},
    {"highp as half floats", "mandelbrot", "+ c;", "+ c; z = uintBitsToFloat(floatBitsToUint(z) + 0x1000u & 0xFFFFE000u);"},
    {"a matrix transposed", "checker-floor", "0.48, 0.14, -0.14, 0.48", "0.48, -0.14, 0.14, 0.48"},
    {"discard ignored", "blended-discs", "discard;", "{}"},
    {"a switch that falls through", "uniform-block", "case 1: return vec3(packed_after);", "case 1:"},
    {"integer division for float", "uniform-block", "float(fraction.x) / float(fraction.y)", "float(fraction.x / fraction.y)"},
    {"a wrong array stride", "uniform-block", "levels[1], levels[2])", "levels[2], levels[2])"},
    {"row_major ignored", "uniform-block", "return rows[1]", "return vec3(rows[0].y, rows[1].y, 0.0)"},
    {"only 1 taken as true", "uniform-block", "lamps[1].lit 7", "lamps[1].lit 0"},
    {"a barrier that does not wait", "compute-tiles", "tile[15u - local.y][15u - local.x]", "local.y < 8u ? vec4(0) : tile[15u - local.y][15u - local.x]"},
    {"a row of work groups lost", "compute-tiles", "compute 8 8 1", "compute 8 7 1"},
    // Tests and blending.
    {"no depth test", "knot", "enable GL_DEPTH_TEST", ""},
    {"too few bits of depth", "knot", "-1.5 * position.z - 10.0", "-position.z * floor(2.0 * (1.5 + 10.0 / position.z)) / 2.0"},
    {"the wrong stencil operation", "stencil-and-scissor", "GL_INVERT", "GL_INCR"},
    {"a scissor box one pixel wide of the mark", "stencil-and-scissor", "scissor 100 0", "scissor 101 0"},
    {"the colour mask ignored", "blended-discs", "color mask 1 1 1 0", ""},
    {"the wrong blend factor", "blended-discs", "blend func GL_SRC_ALPHA", "blend func GL_ONE"},
    {"the wrong blend equation", "shared-edges", "enable GL_BLEND", "enable GL_BLEND\nblend equation GL_FUNC_REVERSE_SUBTRACT"},
    {"alpha with five bits in the blend", "blended-discs", "vec4(paint, 0.5)", "vec4(paint, 16.0 / 31.0)"},
    {"a clear colour with five bits", "checker-floor", "clear color 0.6 0.8", "clear color 0.6129 0.80645"},
    // The image.
    {"a shift of one pixel to the right", "knot", "", "", shift_right},
    {"a shift of one pixel upwards", "checker-floor", "", "", shift_up},
    {"a wrong row stride", "planet", "", "", lengthen_rows},
    {"neighbours in a quad swapped", "derivatives", "", "", swap_in_quads},
    {"one colour for each quad", "interpolation", "", "", shade_by_quads},
    {"the last column repeated", "derivatives", "", "", repeat_last_column},
    {"upside down", "lines-and-points", "", "", turn_over},
    {"colours 3% dark", "knot", "", "", darken},
    {"colours two steps bright", "planet", "", "", brighten_by_two},
    {"six bits a channel", "mandelbrot", "", "", keep_six_bits},
    {"a stuck bit", "checker-floor", "", "", stick_a_bit},
    {"red and blue swapped", "compute-tiles", "", "", swap_red_and_blue},
    {"one wrong pixel", "knot", "", "", spoil_one_pixel},
    {"one pixel three steps off", "interpolation", "", "", nudge_one_pixel},
    {"a lost tile", "planet", "", "", lose_a_tile},
    {"alpha one step short of 1", "mipmap-levels", "", "", lose_alpha},
};
// clang-format on

}  // namespace

std::span<const Fault> all_faults() { return faults; }

}  // namespace refgl::faults
