// Scene commands that make textures and set their parameters.
#include <fmt/core.h>

#include <algorithm>

#include "conformance/scene/commands.hpp"
#include "conformance/scene/scene_run.hpp"

namespace refgl::conformance {
namespace {

using Color = std::array<float, 4>;

constexpr std::int64_t max_texels = std::int64_t{1} << 26;
constexpr std::array<Color, 4> red_green_blue_white = {{{1, 0, 0, 1}, {0, 1, 0, 1}, {0, 0, 1, 1}, {1, 1, 1, 1}}};

Color read_color(Arguments& a) { return {a.number(), a.number(), a.number(), a.number()}; }

/// Makes a texture with nearest filters and clamped edges, and leaves it bound to its unit, which becomes active.
SizedObject& new_texture(SceneRun& run, int unit, GLenum target) {
  const Gl& gl = run.gl;
  SizedObject& texture = run.textures[unit] = {0, 1, 1};
  gl.ActiveTexture(GL_TEXTURE0 + unit);
  gl.GenTextures(1, &texture.name);
  gl.BindTexture(target, texture.name);
  for (const GLenum filter : {GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MAG_FILTER})
    gl.TexParameteri(target, filter, GL_NEAREST);
  for (const GLenum wrap : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T}) gl.TexParameteri(target, wrap, GL_CLAMP_TO_EDGE);
  return texture;
}

std::size_t texel_count(const SizedObject& size, int layers = 1) {
  const std::int64_t count = std::int64_t{size.width} * size.height * layers;
  if (count > max_texels) throw InputError(fmt::format("a scene's texture may have at most {} texels", max_texels));
  return count;
}

/// Fills a level with cells of four colours: lower left, lower right, upper left, upper right, and so on in turn.
void fill_cells(const SceneRun& run, int level, GLenum format, const SizedObject& size, int cell_width, int cell_height,
                const std::array<Color, 4>& colors, bool repeat) {
  const auto cell = [&](int position, int side) {
    return repeat ? position / std::max(side, 1) % 2 : position >= side;
  };
  std::vector<float> channels;
  channels.reserve(4 * texel_count(size));
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) {
      const Color& color = colors[2 * cell(y, cell_height) + cell(x, cell_width)];
      channels.insert(channels.end(), color.begin(), color.end());
    }
  }
  const auto upload = [&](GLenum type, const void* data) {
    run.gl.TexImage2D(GL_TEXTURE_2D, level, static_cast<GLint>(format), size.width, size.height, 0, GL_RGBA, type,
                      data);
  };
  if (!run.context.is_es()) return upload(GL_FLOAT, channels.data());
  std::vector<GLubyte> bytes(channels.size());
  std::transform(channels.begin(), channels.end(), bytes.begin(),
                 [](float channel) { return static_cast<GLubyte>(channel > 0 ? std::min(channel, 1.0F) * 255 : 0); });
  upload(GL_UNSIGNED_BYTE, bytes.data());
}

void make_rgbw(SceneRun& run, Arguments& arguments) {
  SizedObject& texture = new_texture(run, arguments.count(max_unit), GL_TEXTURE_2D);
  read_size(texture, arguments);
  const GLenum format = arguments.done() ? GL_RGBA : arguments.gl_enum();
  fill_cells(run, 0, format, texture, texture.width / 2, texture.height / 2, red_green_blue_white, false);
}

template <bool checkerboard>
void make_cells(SceneRun& run, Arguments& arguments) {
  SizedObject& texture = new_texture(run, arguments.count(max_unit), GL_TEXTURE_2D);
  const int level = arguments.integer();
  read_size(texture, arguments);
  SizedObject cell = {0, texture.width / 2, texture.height / 2};
  if (!checkerboard) read_size(cell, arguments);
  std::array<Color, 4> colors = {read_color(arguments), read_color(arguments)};
  colors[2] = checkerboard ? colors[1] : read_color(arguments);
  colors[3] = checkerboard ? colors[0] : read_color(arguments);
  fill_cells(run, level, GL_RGBA, texture, cell.width, cell.height, colors, true);
  if (run.context.is_es()) return;
  for (const GLenum wrap : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T})
    run.gl.TexParameteri(GL_TEXTURE_2D, wrap, GL_CLAMP_TO_BORDER);
  run.gl.TexParameterfv(GL_TEXTURE_2D, GL_TEXTURE_BORDER_COLOR, red_green_blue_white[0].data());
}

void make_miptree(SceneRun& run, Arguments& arguments) {
  SizedObject& texture = new_texture(run, arguments.count(max_unit), GL_TEXTURE_2D);
  texture.width = texture.height = 8;
  run.gl.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
  for (int level = 0; level < 4; ++level) {
    fill_cells(run, level, GL_RGBA, {0, 8 >> level, 8 >> level}, 8, 8, {red_green_blue_white[level]}, false);
  }
}

/// Each texel is made of its x, its y and two given values, b and a, folded into the format's channels as piglit does.
void make_integers(SceneRun& run, Arguments& arguments) {
  SizedObject& texture = new_texture(run, arguments.count(max_unit), GL_TEXTURE_2D);
  read_size(texture, arguments);
  const GLuint b = arguments.integer();
  const GLuint a = arguments.integer();
  const std::string& name = arguments.word();
  const std::size_t size = name.find_first_not_of("RGBA", 3) - 3;
  if (size < 1 || size > 4 || !name.ends_with('I')) throw InputError(fmt::format("{} is not an integer format", name));
  std::vector<GLuint> channels;
  for (GLuint i = 0; i < texel_count(texture); ++i) {
    const GLuint x = i % texture.width, y = i / texture.width;
    const GLuint texels[4][4] = {{x + y * b + a}, {x + b, y + a}, {x, y, b + a}, {x, y, b, a}};
    channels.insert(channels.end(), texels[size - 1], texels[size - 1] + size);
  }
  constexpr GLenum formats[] = {GL_RED_INTEGER, GL_RG_INTEGER, GL_RGB_INTEGER, GL_RGBA_INTEGER};
  run.gl.TexImage2D(GL_TEXTURE_2D, 0, Arguments({name}).integer_or_enum(), texture.width, texture.height, 0,
                    formats[size - 1], GL_INT, channels.data());
}

/// The layers are red, green, blue and white in turn.
template <GLenum target>
void make_colored_layers(SceneRun& run, Arguments& arguments) {
  SizedObject& texture = new_texture(run, arguments.count(max_unit), target);
  texture.width = arguments.count(max_scene_side);
  if (target == GL_TEXTURE_2D_ARRAY) texture.height = arguments.count(max_scene_side);
  const int layers = arguments.count(max_scene_side);
  std::vector<GLubyte> bytes(4 * texel_count(texture, layers));
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    bytes[i] = static_cast<GLubyte>(255 * red_green_blue_white[i / 4 / texel_count(texture) % 4][i % 4]);
  }
  if (target == GL_TEXTURE_2D_ARRAY) {
    run.gl.TexImage3D(target, 0, GL_RGBA, texture.width, texture.height, layers, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                      bytes.data());
  } else {
    run.gl.TexImage2D(target, 0, GL_RGBA, texture.width, layers, 0, GL_RGBA, GL_UNSIGNED_BYTE, bytes.data());
  }
}

void make_empty_array(SceneRun& run, Arguments& arguments) {
  SizedObject& texture = new_texture(run, arguments.count(max_unit), GL_TEXTURE_2D_ARRAY);
  read_size(texture, arguments);
  run.gl.TexImage3D(GL_TEXTURE_2D_ARRAY, 0, GL_RGBA, texture.width, texture.height, arguments.count(max_scene_side), 0,
                    GL_RGBA, GL_UNSIGNED_BYTE, nullptr);
}

void make_storage(SceneRun& run, Arguments& arguments) {
  SizedObject& texture = new_texture(run, arguments.count(max_unit), GL_TEXTURE_2D);
  const GLenum format = arguments.gl_enum();
  const int levels = arguments.integer();
  read_size(texture, arguments);
  run.gl.TexStorage2D(GL_TEXTURE_2D, levels, format, texture.width, texture.height);
}

/// Depth rises from 0 at the left to 1 at the right, and a lookup passes where the reference is greater.
template <GLenum target>
void make_shadow(SceneRun& run, Arguments& arguments) {
  const Gl& gl = run.gl;
  SizedObject& texture = new_texture(run, arguments.count(max_unit), target);
  texture.width = arguments.count(max_scene_side);
  if (target != GL_TEXTURE_1D) texture.height = arguments.count(max_scene_side);
  const int layers = target == GL_TEXTURE_2D_ARRAY ? arguments.count(max_scene_side) : 1;
  std::vector<float> depths(texel_count(texture, layers));
  for (std::size_t i = 0; i < depths.size(); ++i) {
    depths[i] = static_cast<float>(i % texture.width) / static_cast<float>(std::max(texture.width - 1, 1));
  }
  constexpr GLenum depth = GL_DEPTH_COMPONENT;
  if (target == GL_TEXTURE_1D) {
    gl.TexImage1D(target, 0, depth, texture.width, 0, depth, GL_FLOAT, depths.data());
  } else if (target == GL_TEXTURE_2D_ARRAY) {
    gl.TexImage3D(target, 0, depth, texture.width, texture.height, layers, 0, depth, GL_FLOAT, depths.data());
  } else {
    gl.TexImage2D(target, 0, depth, texture.width, texture.height, 0, depth, GL_FLOAT, depths.data());
  }
  gl.TexParameteri(target, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
  gl.TexParameteri(target, GL_TEXTURE_COMPARE_FUNC, GL_GREATER);
}

GLenum read_target(Arguments& arguments) {
  return arguments.choice({{"1D", GL_TEXTURE_1D},
                           {"2D", GL_TEXTURE_2D},
                           {"3D", GL_TEXTURE_3D},
                           {"Rect", GL_TEXTURE_RECTANGLE},
                           {"Cube", GL_TEXTURE_CUBE_MAP},
                           {"1DArray", GL_TEXTURE_1D_ARRAY},
                           {"2DArray", GL_TEXTURE_2D_ARRAY},
                           {"CubeArray", GL_TEXTURE_CUBE_MAP_ARRAY}});
}

void set_parameter(SceneRun& run, Arguments& arguments) {
  constexpr GLenum depth_texture_mode = 0x884B;  // Of the compatibility profile.
  const GLenum target = read_target(arguments);
  const GLenum parameter = arguments.choice({{"min", GL_TEXTURE_MIN_FILTER},
                                             {"mag", GL_TEXTURE_MAG_FILTER},
                                             {"wrap_s", GL_TEXTURE_WRAP_S},
                                             {"wrap_t", GL_TEXTURE_WRAP_T},
                                             {"wrap_r", GL_TEXTURE_WRAP_R},
                                             {"compare_func", GL_TEXTURE_COMPARE_FUNC},
                                             {"depth_mode", depth_texture_mode},
                                             {"swizzle_r", GL_TEXTURE_SWIZZLE_R},
                                             {"lod_bias", GL_TEXTURE_LOD_BIAS},
                                             {"base_level", GL_TEXTURE_BASE_LEVEL},
                                             {"max_level", GL_TEXTURE_MAX_LEVEL},
                                             {"border_color", GL_TEXTURE_BORDER_COLOR}});
  switch (parameter) {
    case GL_TEXTURE_BORDER_COLOR: return run.gl.TexParameterfv(target, parameter, read_color(arguments).data());
    case GL_TEXTURE_LOD_BIAS: return run.gl.TexParameterf(target, parameter, arguments.number());
    case GL_TEXTURE_BASE_LEVEL:
    case GL_TEXTURE_MAX_LEVEL: return run.gl.TexParameteri(target, parameter, arguments.integer());
    default: break;
  }
  // The value is its enum's name in lower case, without "GL_".
  std::string name = "GL_" + arguments.word();
  std::transform(name.begin(), name.end(), name.begin(), [](unsigned char c) { return std::toupper(c); });
  run.gl.TexParameteri(target, parameter, Arguments({name}).integer_or_enum());
}

void bind_image(SceneRun& run, Arguments& arguments) {
  const int unit = arguments.count(max_unit);
  run.gl.BindImageTexture(unit, texture_at(run, unit).name, 0, GL_FALSE, 0, GL_READ_WRITE, arguments.gl_enum());
}

}  // namespace

void read_size(SizedObject& texture, Arguments& arguments) {
  texture.width = arguments.count(max_scene_side);
  texture.height = arguments.count(max_scene_side);
}

const SizedObject& texture_at(const SceneRun& run, int unit) {
  const auto found = run.textures.find(unit);
  if (found == run.textures.end()) throw InputError(fmt::format("the scene has made no texture at unit {}", unit));
  return found->second;
}

std::span<const CommandForm> texture_commands() {
  static constexpr CommandForm forms[] = {
      {"texture rgbw INT (INT*2) ...", make_rgbw},
      {"texture rgbw 1DArray INT (INT*2)", make_colored_layers<GL_TEXTURE_1D_ARRAY>},
      {"texture rgbw 2DArray INT (INT*3)", make_colored_layers<GL_TEXTURE_2D_ARRAY>},
      {"texture checkerboard INT INT (INT*2) (FLOAT*4) (FLOAT*4)", make_cells<true>},
      {"texture quads INT INT (INT*2) (INT*2) FLOAT*16", make_cells<false>},
      {"texture miptree INT", make_miptree},
      {"texture integer INT (INT*2) (INT*2) ENUM", make_integers},
      {"texture junk 2DArray INT (INT*3)", make_empty_array},
      {"texture storage INT 2D ENUM (INT*3)", make_storage},
      {"texture shadow1D INT (INT)", make_shadow<GL_TEXTURE_1D>},
      {"texture shadow2D INT (INT*2)", make_shadow<GL_TEXTURE_2D>},
      {"texture shadowRect INT (INT*2)", make_shadow<GL_TEXTURE_RECTANGLE>},
      {"texture shadow1DArray INT (INT*2)", make_shadow<GL_TEXTURE_1D_ARRAY>},
      {"texture shadow2DArray INT (INT*3)", make_shadow<GL_TEXTURE_2D_ARRAY>},
      {"texparameter NAME NAME NAME ...", set_parameter},
      {"generate mipmap NAME", [](SceneRun& run, Arguments& a) { run.gl.GenerateMipmap(read_target(a)); }},
      {"image texture INT ENUM", bind_image},
  };
  return forms;
}

}  // namespace refgl::conformance
