#include "tests/raster/canvas.hpp"

#include <catch2/catch.hpp>
#include <cstring>

#include "glsl/compiler.hpp"

namespace refgl::test {

const std::string plain_vertex_shader = R"(
  layout(location = 0) in vec4 position;
  layout(location = 1) in vec4 value;
  out vec4 color;
  void main() { gl_Position = position; color = value; gl_ClipDistance[0] = value.a; })";

Shaders::Shaders(const std::string& vertex, const std::string& fragment, const layout::LinkOptions& options)
    : Shaders(PerStage<std::string>{{vertex, "", "", "", fragment}}, options) {}

Shaders::Shaders(const PerStage<std::string>& texts, const layout::LinkOptions& options) {
  static const Profile profile = full_profile(Api::core, 46);
  Diagnostics diagnostics;
  std::vector<std::shared_ptr<const glsl::Shader>> objects;
  for (const Stage stage : all_stages) {
    if (texts[stage].empty()) continue;
    const std::array text = {glsl::SourceText{"test", "#version 460\n" + texts[stage]}};
    objects.push_back(glsl::compile(stage, text, profile, diagnostics));
  }
  if (!diagnostics.has_errors()) program = glsl::link_objects(objects, options, profile, diagnostics);
  if (!program.layout.linked) FAIL(diagnostics.text());
  for (const Stage stage : all_stages) {
    if (texts[stage].empty()) continue;
    executables[stage] = interp::lower(program.stages[stage], program.layout.stage(stage).linkage, diagnostics);
  }
}

const Shaders& plain_shaders() {
  static const Shaders shaders(plain_vertex_shader, "in vec4 color; out vec4 result; void main() { result = color; }");
  return shaders;
}

Canvas::Canvas(const CanvasSpec& spec, const Shaders& shaders)
    : threads(spec.threads), renderer(spec.isa, threads, spec.tuning) {
  const auto allocate = [&](texel::Format format) {
    return storage_.emplace_back(std::make_unique<texel::Storage>(format, spec.width, spec.height, 1, spec.samples))
        ->surface();
  };
  state.target = {.width = spec.width, .height = spec.height, .samples = spec.samples};
  state.target.color[0] = allocate(spec.color);
  if (spec.depth_stencil != texel::Format::none) {
    const texel::Surface surface = allocate(spec.depth_stencil);
    if (texel::info(surface.format).has_depth()) state.target.depth = surface;
    if (texel::info(surface.format).has_stencil()) state.target.stencil = surface;
  }
  state.viewports[0] = {.width = static_cast<float>(spec.width), .height = static_cast<float>(spec.height)};
  use(shaders);
}

void Canvas::use(const Shaders& shaders) {
  for (const Stage stage : all_stages) {
    state.stages[stage] = {};
    if (!shaders.executables[stage]) continue;
    const layout::LinkedStage& linked = shaders.program.layout.stage(stage);
    state.stages[stage] = {shaders.executables[stage], &linked.linkage, &linked.routing, nullptr,
                           &linked.interface.layout};
  }
  uniforms = shaders.program.layout.initial_uniforms;
}

void Canvas::add_colors() {
  const raster::BlendFunction sum = {.destination = raster::BlendFactor::one};
  state.operations.color[0] = {.blend = true, .rgb = sum, .alpha = sum};
}

Vec4 Canvas::at(float x, float y, float depth, float w) const {
  const raster::Viewport& view = state.viewports[0];
  return {((x - view.x) * 2 / view.width - 1) * w, ((y - view.y) * 2 / view.height - 1) * w, (depth * 2 - 1) * w, w};
}

void Canvas::draw(raster::Draw draw) {
  for (const Stage stage : all_stages) {
    if (!state.stages[stage].executable) continue;
    state.stages[stage].resources = std::make_shared<interp::Resources>(resources);
    draw.uniforms[stage] = uniforms;
  }
  renderer.draw(std::make_shared<raster::PipelineState>(state), draw);
}

void Canvas::draw(raster::Mode mode, const std::vector<Vec4>& positions, const std::vector<Vec4>& colors) {
  const std::vector<Vec4> values = colors.empty() ? std::vector<Vec4>{{1, 1, 1, 1}} : colors;
  state.attributes[0] = {.enabled = true, .data = std::as_bytes(std::span(positions)), .stride = sizeof(Vec4)};
  state.attributes[1] = {
      .enabled = true, .data = std::as_bytes(std::span(values)), .stride = values.size() > 1 ? sizeof(Vec4) : 0};
  draw({.mode = mode, .count = static_cast<std::uint32_t>(positions.size())});
}

void Canvas::fill(const Vec4& color, float depth) {
  const float z = depth * 2 - 1;
  draw(raster::Mode::triangles, {{-1, -1, z, 1}, {3, -1, z, 1}, {-1, 3, z, 1}}, {color});
}

void Canvas::clear(const Vec4& color, float depth, std::uint8_t stencil) {
  renderer.clear({.target = state.target,
                  .scissor = state.operations.scissors[0],
                  .color = {std::bit_cast<texel::Texel>(color)},
                  .color_mask = {state.operations.color[0].write_mask},
                  .depth = depth,
                  .stencil = stencil,
                  .stencil_mask = state.operations.front.write_mask,
                  .srgb = state.operations.srgb});
}

texel::Texel Canvas::bits(const texel::Surface& surface, int x, int y, int sample) {
  renderer.finish();
  texel::Texel texel{};
  std::memcpy(texel.data(), texel::texel_address(surface, x, y, 0, sample), texel::info(surface.format).layout.bytes);
  return texel;
}

texel::Texel Canvas::color_bits(int x, int y, int sample) { return bits(state.target.color[0], x, y, sample); }

texel::Texel Canvas::depth_stencil_bits(int x, int y, int sample) {
  return bits(storage_.at(1)->surface(), x, y, sample);
}

Vec4 Canvas::color(int x, int y, int sample) {
  const texel::Texel stored = color_bits(x, y, sample);
  const texel::Codec codec(Isa::portable, texel::info(state.target.color[0].format).layout);
  return std::bit_cast<Vec4>(codec.unpack_one(reinterpret_cast<const std::byte*>(stored.data())));
}

std::string Canvas::picture(int sample) {
  std::string text;
  for (int y = state.target.height - 1; y >= 0; --y) {
    for (int x = 0; x < state.target.width; ++x) {
      const float red = std::bit_cast<float>(color_bits(x, y, sample)[0]);
      text += red == 0 ? '.' : static_cast<char>('0' + static_cast<int>(red));
    }
    if (y != 0) text += ' ';
  }
  return text;
}

std::vector<std::byte> Canvas::bytes() {
  renderer.finish();
  std::vector<std::byte> all;
  for (const auto& storage : storage_) {
    const texel::Surface& surface = storage->surface();
    for (int sample = 0; sample < surface.samples; ++sample) {
      const std::byte* const plane = texel::texel_address(surface, 0, 0, 0, sample);
      all.insert(all.end(), plane, plane + surface.height * surface.row_pitch);
    }
  }
  return all;
}

}  // namespace refgl::test
