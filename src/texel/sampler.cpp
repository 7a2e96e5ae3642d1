#include "texel/sampler.hpp"

#include <algorithm>
#include <cmath>

#include "base/numeric.hpp"
#include "texel/kernels.hpp"

namespace refgl::texel {
namespace {

int filtered_axes(Dimension dimension) {
  if (dimension == Dimension::d1 || dimension == Dimension::buffer) return 1;
  return dimension == Dimension::d3 ? 3 : 2;
}

/// §8.14.2: the border colour is interpreted in the texture's format, so it is clamped to that format's range.
Word border_in_range(Word value, const Layout& layout, int index, float scale) {
  const Word largest = layout.channels[index].max();
  const auto number = static_cast<std::int32_t>(value), high = static_cast<std::int32_t>(largest >> 1);
  const float real = float_of(value) == float_of(value) ? float_of(value) + 0.0F : 0.0F;
  switch (layout.encoding) {
    case Encoding::uint: return std::min(value, largest);
    case Encoding::sint: return static_cast<Word>(std::clamp(number, ~high, high));
    case Encoding::unorm: return bits_of(std::clamp(real, 0.0F, 1.0F) * scale);
    case Encoding::snorm: return bits_of(std::clamp(real, -1.0F, 1.0F));
    case Encoding::shared_exponent: return bits_of(std::clamp(real, 0.0F, 65408.0F));
    case Encoding::floating: break;
  }
  return layout.channels[index].bits < 16 ? bits_of(std::max(real, 0.0F)) : value;
}

void fill_result(const Lookup& lookup, int component, Word value) {
  if (lookup.result[component]) std::fill_n(lookup.result[component], lookup.lanes, value);
}

/// §11.1.3.4. A level that does not exist has no size.
void query_size(const Sampler& sampler, const Lookup& lookup) {
  const TextureView& view = sampler.view;
  for (int lane = 0; lane < lookup.lanes; ++lane) {
    const Word number = lookup.lod ? lookup.lod[lane] : 0;
    std::array<int, 4> size{};
    if (number < view.levels.size()) {
      const Surface& level = view.levels[number];
      size = {level.width, level.height, level.layers};
      if (view.shape.arrayed) size[sampler.axes] = level.layers / (view.shape.dimension == Dimension::cube ? 6 : 1);
    }
    for (int component = 0; component < 4; ++component) {
      if (lookup.result[component]) lookup.result[component][lane] = size[component];
    }
  }
}

/// §11.1.3.5.
void look_up_incomplete(const Sampler& sampler, const Lookup& lookup) {
  for (int component = 0; component < 4; ++component) {
    const bool alpha = (lookup.kind == Lookup::Kind::gather ? lookup.gather_component : component) == 3;
    fill_result(lookup, component, !alpha ? 0 : sampler.view.integer ? 1 : bits_of(1.0F));
  }
}

}  // namespace

Sampler::Sampler(Isa isa, TextureView texture, const SamplerState& sampling, bool general_only)
    : view(std::move(texture)),
      state(sampling),
      axes(filtered_axes(view.shape.dimension)),
      filter(look_up_incomplete),
      general(look_up_incomplete) {
  if (view.levels.empty()) return;
  const FormatInfo& format = info(view.levels[0].format);
  layout = format.has_stencil() && (view.stencil || !format.has_depth()) ? format.stencil_layout() : format.layout;
  layout.srgb = layout.srgb && state.decode_srgb;
  if (!format.has_depth() || layout.is_integer()) state.compare.reset();
  if (layout.is_integer()) {
    state.magnify = state.minify = Filter::nearest;
    state.mipmap = std::min(state.mipmap, MipmapFilter::nearest);
  }
  if (format.base == BaseFormat::luminance || format.base == BaseFormat::luminance_alpha) {
    for (Swizzle& swizzle : view.swizzle) swizzle = swizzle <= Swizzle::blue ? Swizzle::red : swizzle;
  }
  for (int c = 0; c < 4; ++c) {
    const bool filters_codes = format.is_color() && layout.encoding == Encoding::unorm && !(layout.srgb && c < 3);
    if (filters_codes && layout.channels[c].bits != 0) scale[c] = static_cast<float>(layout.channels[c].max());
    state.border[c] = border_in_range(state.border[c], layout, c, scale[c]);
  }
  for (int axis = 0; axis < 3; ++axis) {
    if (axis >= axes || (view.shape.dimension == Dimension::cube && state.seamless))
      state.wrap[axis] = Wrap::clamp_to_edge;
    has_border = has_border || state.wrap[axis] == Wrap::clamp_to_border;
  }
  needs_lod = state.magnify != state.minify || (state.mipmap != MipmapFilter::none && view.levels.size() > 1);
  const bool may_be_anisotropic = state.minify == Filter::linear && axes > 1;
  state.max_anisotropy = may_be_anisotropic && state.max_anisotropy > 1
                             ? std::ceil(std::min(state.max_anisotropy, greatest_anisotropy))
                             : 1;
  general = general_kernel(isa);
  filter = general_only || state.max_anisotropy > 1 ? nullptr : byte_texture_kernel(isa, *this);
  if (!filter) filter = general;
}

void look_up(const Sampler& sampler, const Lookup& lookup) {
  const std::vector<Surface>& levels = sampler.view.levels;
  switch (lookup.kind) {
    case Lookup::Kind::implicit_lod:
    case Lookup::Kind::explicit_lod:
    case Lookup::Kind::gradients: return sampler.filter(sampler, lookup);
    case Lookup::Kind::gather:
    case Lookup::Kind::fetch:
    case Lookup::Kind::query_lod: return sampler.general(sampler, lookup);
    case Lookup::Kind::query_size: return query_size(sampler, lookup);
    case Lookup::Kind::query_levels: return fill_result(lookup, 0, static_cast<Word>(levels.size()));
    case Lookup::Kind::query_samples: return fill_result(lookup, 0, levels.empty() ? 0 : levels[0].samples);
  }
}

}  // namespace refgl::texel
