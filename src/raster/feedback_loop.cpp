#include "raster/feedback_loop.hpp"

#include <algorithm>
#include <functional>

#include "texel/image_unit.hpp"
#include "texel/sampler.hpp"

namespace refgl::raster {
namespace {

/// What vector code may read past the end of a surface.
constexpr std::size_t padding_bytes = 64;

std::byte* end_of(const texel::Surface& surface, int layers) {
  return surface.data + (layers - 1) * surface.layer_pitch + (std::max(surface.samples, 1) - 1) * surface.sample_pitch +
         surface.height * surface.row_pitch;
}

bool is_rendered_to(const texel::Surface& read, const Pipeline& pipeline) {
  if (read.data == nullptr || read.layers < 1) return false;
  const auto overlaps = [&](const texel::Surface& written) {
    return written.data != nullptr &&
           std::less()(read.data, end_of(written, std::max(pipeline.state.target.layers, 1))) &&
           std::less()(written.data, end_of(read, read.layers));
  };
  const Target& target = pipeline.state.target;
  return std::any_of(target.color.begin(), target.color.end(), overlaps) || overlaps(target.depth) ||
         overlaps(target.stencil);
}

bool is_rendered_to(const texel::Sampler& sampler, const Pipeline& pipeline) {
  return std::any_of(sampler.view.levels.begin(), sampler.view.levels.end(),
                     [&](const texel::Surface& level) { return is_rendered_to(level, pipeline); });
}

void move_to_copy(texel::Surface& surface, PipelineState& owner) {
  const auto size = static_cast<std::size_t>(end_of(surface, surface.layers) - surface.data);
  const auto copy = std::make_shared<std::vector<std::byte>>(size + padding_bytes);
  std::copy_n(surface.data, size, copy->data());
  surface.data = copy->data();
  owner.keep_alive.push_back(copy);
}

}  // namespace

bool has_feedback_loop(const Pipeline& pipeline) {
  for (const ShaderStage& stage : pipeline.state.stages) {
    if (!stage.resources) continue;
    for (const auto& sampler : stage.resources->samplers) {
      if (sampler && is_rendered_to(*sampler, pipeline)) return true;
    }
    for (const auto& image : stage.resources->images) {
      if (image && is_rendered_to(image->surface, pipeline)) return true;
    }
  }
  return false;
}

std::shared_ptr<const PipelineState> break_feedback_loop(const Pipeline& pipeline, Isa isa) {
  const auto state = std::make_shared<PipelineState>(pipeline.state);
  for (ShaderStage& stage : state->stages) {
    if (!stage.resources) continue;
    const auto resources = std::make_shared<interp::Resources>(*stage.resources);
    for (auto& sampler : resources->samplers) {
      if (!sampler || !is_rendered_to(*sampler, pipeline)) continue;
      texel::TextureView view = sampler->view;
      for (texel::Surface& level : view.levels) {
        if (is_rendered_to(level, pipeline)) move_to_copy(level, *state);
      }
      sampler = std::make_shared<texel::Sampler>(isa, std::move(view), sampler->state);
    }
    for (auto& image : resources->images) {
      if (pipeline.has_side_effects || !image || !is_rendered_to(image->surface, pipeline)) continue;
      const auto copy = std::make_shared<texel::ImageUnit>(*image);
      move_to_copy(copy->surface, *state);
      image = copy;
    }
    stage.resources = resources;
  }
  return state;
}

}  // namespace refgl::raster
