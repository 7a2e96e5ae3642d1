// The workloads of several passes or stages: multisampling, deferred shading, tessellation and compute.
#include <fmt/core.h>

#include <array>
#include <string>

#include "tools/benchmark/drawing.hpp"
#include "tools/benchmark/workloads.hpp"

namespace refgl::tools {
namespace {

/// Hills over the square from -1 to 1, as the eye and the sun see them.
constexpr std::string_view hills = R"(
  vec3 hill(vec2 p) {
    vec2 wave = abs(fract(p * 1.5 + vec2(0.2, 0.45)) - 0.5) * 2.0;
    wave = wave * wave * (3.0 - 2.0 * wave);
    return vec3(p, 0.35 * wave.x * wave.y);
  }
  vec3 hill_normal(vec2 p) {
    vec3 here = hill(p);
    return normalize(cross(hill(p + vec2(0.01, 0.0)) - here, hill(p + vec2(0.0, 0.01)) - here));
  }
  vec4 seen(vec3 p) { return vec4(1.7 * p.x, 1.3 * p.y + p.z, 0.5 * p.y - 0.5 * p.z, 1.5 + 0.4 * p.y); }
  vec4 sunlit(vec3 p) { return vec4(0.35 * p.x + 0.9 * p.z - 0.1, 0.95 * p.y, 0.7 * p.x - 0.3 * p.z, 1.0); }
  vec4 shade(vec3 paint, vec3 normal, float sun) {
    return vec4(paint * (0.25 + 0.9 * sun * max(dot(normal, vec3(-0.92, 0.0, 0.39)), 0.0)), 1.0);
  }
  vec3 paint_at(vec3 p) { return mix(vec3(0.3, 0.7, 0.3), vec3(1.0, 0.9, 0.8), p.z * 2.8); }
)";

std::string with_hills(std::string_view body) { return fmt::format("{}{}", hills, body); }

std::string terrain_vertices() {
  return with_hills(R"(
    layout(location = 0) in vec2 corner;
    out vec3 place, normal;
    void main() { place = hill(corner); normal = hill_normal(corner); gl_Position = seen(place); })");
}

std::string lit_terrain() {
  return with_hills(R"(
    in vec3 place, normal;
    out vec4 color;
    void main() { color = shade(paint_at(place), normalize(normal), 1.0); })");
}

GLuint bound_framebuffer(const Gl& gl) { return gl.integer(GL_DRAW_FRAMEBUFFER_BINDING); }

GLuint new_framebuffer(const Gl& gl) {
  GLuint framebuffer = 0;
  gl.GenFramebuffers(1, &framebuffer);
  gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  return framebuffer;
}

/// The texture stays bound to its unit.
void attach_texture(const Gl& gl, GLenum attachment, int unit, GLint format, int side, GLint filter) {
  GLuint texture = 0;
  gl.GenTextures(1, &texture);
  gl.ActiveTexture(GL_TEXTURE0 + unit);
  gl.BindTexture(GL_TEXTURE_2D, texture);
  const GLenum channels = attachment == GL_DEPTH_ATTACHMENT ? GL_DEPTH_COMPONENT : GL_RGBA;
  gl.TexImage2D(GL_TEXTURE_2D, 0, format, side, side, 0, channels, GL_FLOAT, nullptr);
  for (const GLenum name : {GL_TEXTURE_MIN_FILTER, GL_TEXTURE_MAG_FILTER})
    gl.TexParameteri(GL_TEXTURE_2D, name, filter);
  for (const GLenum name : {GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T})
    gl.TexParameteri(GL_TEXTURE_2D, name, GL_CLAMP_TO_EDGE);
  gl.FramebufferTexture2D(GL_FRAMEBUFFER, attachment, GL_TEXTURE_2D, texture, 0);
}

void draw_grid(const Gl& gl, GLsizei indices) {
  gl.Clear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
  gl.DrawElements(GL_TRIANGLES, indices, GL_UNSIGNED_INT, nullptr);
}

}  // namespace

Step multisampled_terrain(const Gl& gl, Extent extent) {
  const GLuint window = bound_framebuffer(gl), samples = new_framebuffer(gl);
  for (const auto& [attachment, format] :
       {std::pair(GL_COLOR_ATTACHMENT0, GL_RGBA8), {GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24}}) {
    GLuint buffer = 0;
    gl.GenRenderbuffers(1, &buffer);
    gl.BindRenderbuffer(GL_RENDERBUFFER, buffer);
    gl.RenderbufferStorageMultisample(GL_RENDERBUFFER, 4, format, extent.side, extent.side);
    gl.FramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer);
  }
  use_program(gl, terrain_vertices(), lit_terrain());
  gl.Enable(GL_DEPTH_TEST);
  return [&gl, window, samples, side = extent.side, indices = use_grid(gl, 64)] {
    gl.BindFramebuffer(GL_FRAMEBUFFER, samples);
    draw_grid(gl, indices);
    gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, window);
    gl.BlitFramebuffer(0, 0, side, side, 0, 0, side, side, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    gl.BindFramebuffer(GL_FRAMEBUFFER, window);
  };
}

Step deferred_terrain(const Gl& gl, Extent extent) {
  constexpr int shadow_side = 1024;
  const GLuint window = bound_framebuffer(gl), shadow_map = new_framebuffer(gl);
  attach_texture(gl, GL_DEPTH_ATTACHMENT, 0, GL_DEPTH_COMPONENT24, shadow_side, GL_LINEAR);
  gl.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
  gl.DrawBuffers(1, std::array<GLenum, 1>{GL_NONE}.data());
  const GLuint surfaces = new_framebuffer(gl);
  attach_texture(gl, GL_COLOR_ATTACHMENT0, 1, GL_RGBA8, extent.side, GL_NEAREST);
  attach_texture(gl, GL_COLOR_ATTACHMENT1, 2, GL_RGBA16F, extent.side, GL_NEAREST);
  attach_texture(gl, GL_COLOR_ATTACHMENT2, 3, GL_RGBA32F, extent.side, GL_NEAREST);
  attach_texture(gl, GL_DEPTH_ATTACHMENT, 4, GL_DEPTH_COMPONENT24, extent.side, GL_NEAREST);
  gl.DrawBuffers(3, std::array<GLenum, 3>{GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1, GL_COLOR_ATTACHMENT2}.data());

  const GLuint cast = use_program(gl, with_hills(R"(
    layout(location = 0) in vec2 corner;
    void main() { gl_Position = sunlit(hill(corner)); })"),
                                  "void main() {}");
  const GLuint describe = use_program(gl, terrain_vertices(), with_hills(R"(
    in vec3 place, normal;
    out vec4 surface[3];
    void main() {
      surface[0] = vec4(paint_at(place), 1.0);
      surface[1] = vec4(normalize(normal), 0.0);
      surface[2] = vec4(place, 1.0);
    })"));
  const GLuint light = use_program(gl, screen_shader, with_hills(R"(
    uniform sampler2DShadow shadows;
    uniform sampler2D surface[3];
    in vec2 place;
    out vec4 color;
    void main() {
      vec2 at = place * 0.5 + 0.5;
      vec3 from_sun = sunlit(texture(surface[2], at).xyz).xyz * 0.5 + vec3(0.5, 0.5, 0.495);
      float sun = 0.0;
      for (int i = 0; i < 4; ++i) sun += texture(shadows, from_sun + vec3(vec2(i & 1, i >> 1) - 0.5, 0.0) / 512.0);
      color = shade(texture(surface[0], at).rgb, texture(surface[1], at).xyz, sun / 4.0);
    })"));
  reinterpret_cast<decltype(&glUniform1iv)>(gl.find("glUniform1iv"))(gl.GetUniformLocation(light, "surface"), 3,
                                                                     std::array{1, 2, 3}.data());

  const GLuint square = use_square(gl);
  const GLsizei indices = use_grid(gl, 64);
  return [=, &gl, grid = static_cast<GLuint>(gl.integer(GL_VERTEX_ARRAY_BINDING))] {
    const auto begin_pass = [&](GLuint framebuffer, int side, GLuint program, GLuint vertices) {
      gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
      gl.Viewport(0, 0, side, side);
      gl.UseProgram(program);
      gl.BindVertexArray(vertices);
    };
    gl.Enable(GL_DEPTH_TEST);
    begin_pass(shadow_map, shadow_side, cast, grid);
    draw_grid(gl, indices);
    begin_pass(surfaces, extent.side, describe, grid);
    draw_grid(gl, indices);
    gl.Disable(GL_DEPTH_TEST);
    begin_pass(window, extent.side, light, square);
    gl.DrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  };
}

/// 256 patches, of about 100,000 triangles in all, finer towards the eye.
Step tessellated_terrain(const Gl& gl, Extent) {
  constexpr int side = 16;
  std::vector<float> corners;
  for (int i = 0; i < 4 * side * side; ++i) {
    for (const int step : {i / 4 % side + i % 2, i / 4 / side + i / 2 % 2})
      corners.push_back(2.0F * static_cast<float>(step) / side - 1);
  }
  use_vertices(gl, 2, corners);
  use_program(
      gl, 400,
      {{GL_VERTEX_SHADER, "layout(location = 0) in vec2 corner; out vec2 given; void main() { given = corner; }"},
       {GL_TESS_CONTROL_SHADER, R"(
    layout(vertices = 4) out;
    in vec2 given[];
    out vec2 kept[];
    float level(int a, int b) { return 13.0 - 3.0 * (given[a].y + given[b].y); }
    void main() {
      kept[gl_InvocationID] = given[gl_InvocationID];
      gl_TessLevelOuter = float[](level(0, 2), level(0, 1), level(1, 3), level(2, 3));
      gl_TessLevelInner = float[](level(0, 3), level(0, 3));
    })"},
       {GL_TESS_EVALUATION_SHADER, with_hills(R"(
    layout(quads, fractional_even_spacing) in;
    in vec2 kept[];
    out vec3 place, normal;
    void main() {
      vec2 p = mix(kept[0], kept[3], gl_TessCoord.xy);
      place = hill(p);
      normal = hill_normal(p);
      gl_Position = seen(place);
    })")},
       {GL_FRAGMENT_SHADER, lit_terrain()}});
  gl.PatchParameteri(GL_PATCH_VERTICES, 4);
  gl.Enable(GL_DEPTH_TEST);
  return [&gl] {
    gl.Clear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    gl.DrawArrays(GL_PATCHES, 0, 4 * side * side);
  };
}

/// Each of 4,096 work groups sums 256 floats in shared memory; each pixel then shows one sum.
Step reduction(const Gl& gl, Extent) {
  constexpr GLuint groups = 64 * 64;
  std::vector<float> values(std::size_t{256} * groups);
  Sequence random;
  for (float& value : values) value = random.next();
  gl.BindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, upload(gl, GL_SHADER_STORAGE_BUFFER, values));
  gl.BindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, upload(gl, GL_SHADER_STORAGE_BUFFER, std::vector<float>(groups)));
  const GLuint add = use_program(gl, 430, {{GL_COMPUTE_SHADER, R"(
    layout(local_size_x = 256) in;
    layout(std430, binding = 0) buffer Values { float values[]; };
    layout(std430, binding = 1) buffer Sums { float sums[]; };
    shared float partial[256];
    void main() {
      uint lane = gl_LocalInvocationIndex;
      partial[lane] = values[gl_GlobalInvocationID.x];
      for (uint reach = 128u; reach > 0u; reach >>= 1) {
        barrier();
        if (lane < reach) partial[lane] += partial[lane + reach];
      }
      if (lane == 0u) sums[gl_WorkGroupID.x] = partial[0];
    })"}});
  const GLuint show = use_program(gl, 430, {{GL_VERTEX_SHADER, screen_shader}, {GL_FRAGMENT_SHADER, R"(
    layout(std430, binding = 1) buffer Sums { float sums[]; };
    out vec4 color;
    void main() { color = vec4(vec3(sums[int(gl_FragCoord.y) * 64 + int(gl_FragCoord.x)] / 32.0 - 3.5), 1.0); })"}});
  use_square(gl);
  return [&gl, add, show] {
    gl.UseProgram(add);
    gl.DispatchCompute(groups, 1, 1);
    gl.MemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
    gl.UseProgram(show);
    gl.DrawArrays(GL_TRIANGLE_STRIP, 0, 4);
  };
}

}  // namespace refgl::tools
