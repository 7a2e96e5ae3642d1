#include "tools/benchmark/workloads.hpp"

#include <fmt/core.h>

#include <array>
#include <string>

#include "tools/benchmark/drawing.hpp"

namespace refgl::tools {
namespace {

Step full_screen(const Gl& gl, std::string_view fragment) {
  use_program(gl, screen_shader, fragment);
  use_square(gl);
  return [&gl] { gl.DrawArrays(GL_TRIANGLE_STRIP, 0, 4); };
}

Step blending(const Gl& gl, Extent) {
  const GLuint program = use_program(gl, screen_shader, R"(
    uniform vec4 paint;
    in vec2 place;
    out vec4 color;
    void main() { color = paint * vec4(0.75 + 0.25 * place, 1.0, 1.0); })");
  use_square(gl);
  gl.Enable(GL_BLEND);
  gl.BlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
  return [&gl, paint = gl.GetUniformLocation(program, "paint")] {
    gl.Clear(GL_COLOR_BUFFER_BIT);
    Sequence random;
    for (int layer = 0; layer < 16; ++layer) {
      gl.Uniform4fv(paint, 1, std::array{random.next(), random.next(), random.next(), 0.3F}.data());
      gl.DrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    }
  };
}

Step trilinear(const Gl& gl, Extent) {
  constexpr int side = 512;
  std::vector<GLubyte> texels;
  for (int i = 0; i < side * side; ++i) {
    const int x = i % side, y = i / side;
    for (const int channel : {x / 2, y / 2, (x / 64 + y / 64) % 2 * 160 + 40, 255}) texels.push_back(channel);
  }
  GLuint texture = 0;
  gl.GenTextures(1, &texture);
  gl.BindTexture(GL_TEXTURE_2D, texture);
  gl.TexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels.data());
  gl.GenerateMipmap(GL_TEXTURE_2D);
  gl.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_LINEAR);
  use_program(gl, R"(
    layout(location = 0) in vec2 corner;
    out vec2 place;
    void main() {
      float w = 2.0 + corner.y;
      place = mat2(0.96, 0.28, -0.28, 0.96) * (corner * vec2(0.7 * w, 1.5));
      gl_Position = vec4(corner * w, 0.0, w);
    })",
              R"(
    uniform sampler2D picture;
    in vec2 place;
    out vec4 color;
    void main() { color = texture(picture, place); })");
  use_square(gl);
  return [&gl] {
    for (int layer = 0; layer < 4; ++layer) gl.DrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  };
}

Step lighting(const Gl& gl, Extent) {
  return full_screen(gl, R"(
    in vec2 place;
    out vec4 color;
    float hash(vec2 cell) { return sin(dot(cell, vec2(1.27, 3.11)) + 2.0 * cell.x * cell.y); }
    float noise(vec2 p) {
      vec2 cell = floor(p), f = smoothstep(0.0, 1.0, p - cell);
      return mix(mix(hash(cell), hash(cell + vec2(1, 0)), f.x), mix(hash(cell + vec2(0, 1)), hash(cell + 1.0), f.x), f.y);
    }
    void main() {
      vec2 slope = vec2(0.0);
      for (float scale = 3.0; scale < 20.0; scale *= 2.0) {
        slope += vec2(noise(place * scale), noise(place.yx * scale + 7.0)) / scale;
      }
      vec3 normal = normalize(vec3(2.0 * slope, 1.0)), sum = vec3(0.02);
      for (int i = 0; i < 3; ++i) {
        vec3 light = normalize(vec3(float(i) - 1.0, 0.6 - 0.9 * float(i & 1), 0.8) - vec3(place, 0.0));
        float gloss = pow(max(dot(normal, normalize(light + vec3(0, 0, 1))), 0.0), 40.0);
        sum += (0.15 + 0.5 * mat3(1.0)[i]) * (0.7 * max(dot(normal, light), 0.0) + gloss);
      }
      color = vec4(pow(sum, vec3(1.0 / 2.2)), 1.0);
    })");
}

Step fractal(const Gl& gl, Extent) {
  return full_screen(gl, R"(
    in vec2 place;
    out vec4 color;
    void main() {
      vec2 c = place * 1.3 - vec2(0.7, 0.0), z = c;
      int steps = 0;
      while (steps < 128 && dot(z, z) < 4.0) {
        z = vec2(z.x * z.x - z.y * z.y, 2.0 * z.x * z.y) + c;
        ++steps;
      }
      color = vec4(min(float(steps) / vec3(128.0, 48.0, 16.0), 1.0), 1.0);
    })");
}

/// Three crumpled sheets that cut through each other, each an indexed grid of 50,000 triangles.
Step triangles(const Gl& gl, Extent extent) {
  constexpr GLuint columns = 200, rows = 125;
  const GLuint sheets = 3 * extent.amount;
  std::vector<float> vertices;
  std::vector<GLuint> indices;
  Sequence random;
  for (GLuint i = 0; i < sheets * (rows + 1) * (columns + 1); ++i) {
    const GLuint x = i % (columns + 1), y = i / (columns + 1) % (rows + 1);
    vertices.insert(vertices.end(), {(static_cast<float>(x) + random.next() / 2) / columns * 2 - 1,
                                     (static_cast<float>(y) + random.next() / 2) / rows * 2 - 1, random.next() - 0.5F});
    if (x < columns && y < rows) {
      indices.insert(indices.end(), {i, i + 1, i + columns + 1, i + columns + 1, i + 1, i + columns + 2});
    }
  }
  const GLuint program = use_program(gl, R"(
    uniform vec4 turn;
    layout(location = 0) in vec3 position;
    out vec3 paint;
    void main() {
      paint = 0.5 + position * vec3(0.5, 0.5, 0.8);
      gl_Position = vec4(mat2(turn) * position.xy, position.z, 1.0 + 0.1 * position.y);
    })",
                                     R"(
    in vec3 paint;
    out vec4 color;
    void main() { color = vec4(paint, 1.0); })");
  gl.Uniform4fv(gl.GetUniformLocation(program, "turn"), 1, std::array{0.9F, 0.1F, -0.1F, 0.9F}.data());
  use_vertices(gl, 3, vertices);
  upload(gl, GL_ELEMENT_ARRAY_BUFFER, indices);
  gl.Enable(GL_DEPTH_TEST);
  return [&gl, count = static_cast<GLsizei>(indices.size())] {
    gl.Clear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    gl.DrawElements(GL_TRIANGLES, count, GL_UNSIGNED_INT, nullptr);
  };
}

Step tiny_draws(const Gl& gl, Extent extent) {
  const GLuint program = use_program(gl, R"(
    uniform vec4 item;
    layout(location = 0) in vec2 corner;
    void main() { gl_Position = vec4(item.xy * 2.0 - 1.0 + corner * (4.0 / 384.0), 0.0, 1.0); })",
                                     R"(
    uniform vec4 item;
    out vec4 color;
    void main() { color = vec4(item.zw, item.x, 1.0); })");
  use_square(gl);
  return [&gl, draws = 8000 * extent.amount, item = gl.GetUniformLocation(program, "item")] {
    gl.Clear(GL_COLOR_BUFFER_BIT);
    Sequence random;
    for (int draw = 0; draw < draws; ++draw) {
      gl.Uniform4fv(item, 1, std::array{random.next(), random.next(), random.next(), random.next()}.data());
      gl.DrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    }
  };
}

/// Each step has a shader that no driver has seen.
Step new_program(const Gl& gl, Extent) {
  use_square(gl);
  return [&gl, serial = 0]() mutable {
    const GLuint program = use_program(gl, screen_shader,
                                       fmt::format(R"(
      in vec2 place;
      out vec4 color;
      void main() {{
        vec3 value = vec3(place, 0.5 + {}.0 / 1048576.0);
        color = vec4(clamp(abs(normalize(value)) * 0.8 + 0.1, 0.0, 1.0), 1.0);
      }})",
                                                   ++serial));
    gl.Clear(GL_COLOR_BUFFER_BIT);
    gl.DrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    gl.DeleteProgram(program);
  };
}

Step long_shader(const Gl& gl, Extent extent) {
  use_square(gl);
  return [&gl, source = shader_of_length(500 * extent.amount)] {
    const GLuint program = use_program(gl, 450,
                                       {{GL_VERTEX_SHADER, R"(
      layout(location = 0) in vec2 corner;
      out vec3 place;
      void main() { place = vec3(corner, 1.0); gl_Position = vec4(corner, 0.0, 1.0); })"},
                                        {GL_FRAGMENT_SHADER, source}});
    gl.DrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    gl.DeleteProgram(program);
  };
}

}  // namespace

std::string shader_of_length(int lines) {
  constexpr int lines_per_function = 11;
  std::string functions, calls;
  for (int i = 0; i < std::max(lines / lines_per_function, 1); ++i) {
    functions += fmt::format(R"(vec3 shade{0}(vec3 normal, inout float level) {{
  vec3 light = normalize(lights[{1}].xyz - place * {0}.5);
  float diffuse = max(dot(normal, light), 0.0);
  for (int i = 0; i < 3; ++i) {{
    level += sin(diffuse * float(i + {0})) * 0.25;
  }}
  if (level > 1.0 && diffuse < 0.5) level = fract(level);
  vec4 texel = texture(picture, place.xy * level);
  return mix(texel.rgb, (turn * vec4(light, 1.0)).zyx, clamp(level, 0.0, 1.0));
}}
)",
                             i, i % 8);
    calls += fmt::format("  sum += shade{}(normalize(place), level);\n", i);
  }
  return fmt::format(R"(layout(std140, binding = 0) uniform Scene {{ mat4 turn; vec4 lights[8]; }};
uniform sampler2D picture;
in vec3 place;
out vec4 color;
{}void main() {{
  vec3 sum = vec3(0.0);
  float level = 0.0;
{}  color = vec4(sum, level);
}}
)",
                     functions, calls);
}

std::span<const Workload> all_workloads() {
  using enum Workload::Kind;
  using enum Workload::Growth;
  static constexpr Workload workloads[] = {
      {"blending", frame, 768, blending, pixels},
      {"trilinear", frame, 768, trilinear, pixels},
      {"lighting", frame, 768, lighting, pixels},
      {"fractal", frame, 768, fractal, pixels},
      {"triangles", frame, 768, triangles, amount},
      {"tiny-draws", frame, 768, tiny_draws, amount},
      {"multisampling", frame, 768, multisampled_terrain},
      {"deferred", frame, 768, deferred_terrain},
      {"reduction", frame, 64, reduction, none, 43},
      {"tessellation", frame, 768, tessellated_terrain, none, 40},
      {"small-test", small_test, 30, new_program},
      {"start-up", start_up, 30, new_program},
      {"long-shader", growth_only, 30, long_shader, amount, 45},
  };
  return workloads;
}

}  // namespace refgl::tools
