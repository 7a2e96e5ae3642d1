#include "interp/check/footprint.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "texel/storage.hpp"

namespace refgl::interp {
namespace {

using LookupKind = texel::Lookup::Kind;
using TexelPlace = std::array<std::int64_t, 3>;  ///< A column, a row and a layer.

int dimensions_of(TextureShape shape) {
  if (shape.dimension == Dimension::d1 || shape.dimension == Dimension::buffer) return 1;
  return shape.dimension == Dimension::d3 ? 3 : 2;
}

TexelPlace extent_of(const texel::Surface& level) { return {level.width, level.height, level.layers}; }

std::int64_t whole_below(double value) {
  return std::isnan(value) ? 0 : static_cast<std::int64_t>(std::floor(std::clamp(value, -0x1p40, 0x1p40)));
}

TexelPlace fetched_place(TextureShape shape, const LaneLookup& fetch) {
  TexelPlace place{};
  const int dimensions = dimensions_of(shape);
  for (int i = 0; i < dimensions; ++i) place[i] = static_cast<std::int32_t>(fetch.coordinate[i] + fetch.offset[i]);
  if (shape.arrayed) place[2] = static_cast<std::int32_t>(fetch.coordinate[dimensions]);
  return place;
}

/// Table 8.20. The result is negative for the border.
std::int64_t wrapped_index(texel::Wrap wrap, std::int64_t index, std::int64_t size) {
  const std::int64_t twice = (index % (2 * size) + 2 * size) % (2 * size);
  switch (wrap) {
    case texel::Wrap::repeat: return twice % size;
    case texel::Wrap::mirrored_repeat: return std::min(twice, 2 * size - 1 - twice);
    case texel::Wrap::clamp_to_border: return index < size ? index : -1;
    case texel::Wrap::mirror_clamp_to_edge: return std::min(index < 0 ? -1 - index : index, size - 1);
    default: return std::clamp<std::int64_t>(index, 0, size - 1);
  }
}

/// Table 8.19: s, t and the face.
std::array<double, 3> on_cube_face(double x, double y, double z) {
  const auto face = [](double s, double t, double major, int first) {
    return std::array<double, 3>{(s / std::abs(major) + 1) / 2, (t / std::abs(major) + 1) / 2,
                                 first + (major < 0 ? 1.0 : 0.0)};
  };
  if (std::abs(x) >= std::abs(y) && std::abs(x) >= std::abs(z)) return face(x < 0 ? z : -z, -y, x, 0);
  return std::abs(y) >= std::abs(z) ? face(x, y < 0 ? -z : z, y, 2) : face(z < 0 ? -x : x, -y, z, 4);
}

void add_filtered(const texel::Sampler& sampler, const texel::Surface& level, const LaneLookup& lookup,
                  std::vector<const std::byte*>& texels) {
  const TextureShape shape = sampler.view.shape;
  const bool cube = shape.dimension == Dimension::cube;
  const auto real = [&](int i) -> double { return std::bit_cast<float>(lookup.coordinate[i]); };
  const std::array<double, 3> at =
      cube ? on_cube_face(real(0), real(1), real(2)) : std::array{real(0), real(1), real(2)};
  const int dimensions = dimensions_of(shape), faces = cube ? 6 : 1;
  const TexelPlace size = extent_of(level);
  if (level.data == nullptr || *std::min_element(size.begin(), size.end()) < 1) return;
  std::int64_t layer = cube ? whole_below(at[2]) : 0;
  if (shape.arrayed) {
    layer += faces * std::clamp<std::int64_t>(whole_below(real(cube ? 3 : dimensions) + 0.5), 0, size[2] / faces - 1);
  }
  const bool linear = lookup.kind == LookupKind::gather || sampler.state.magnify == texel::Filter::linear ||
                      sampler.state.minify == texel::Filter::linear;
  for (int corner = 0; corner < (linear ? 1 << dimensions : 1); ++corner) {
    TexelPlace place = {0, 0, layer};
    for (int i = 0; i < dimensions; ++i) {
      const double scaled = shape.dimension == Dimension::rectangle ? at[i] : at[i] * static_cast<double>(size[i]);
      const std::int64_t index = whole_below(scaled - (linear ? 0.5 : 0)) + (corner >> i & 1);
      place[i] = wrapped_index(cube ? texel::Wrap::clamp_to_edge : sampler.state.wrap[i],
                               index + static_cast<std::int32_t>(lookup.offset[i]), size[i]);
    }
    if (*std::min_element(place.begin(), place.end()) < 0) continue;
    texels.push_back(texel::texel_address(level, static_cast<int>(place[0]), static_cast<int>(place[1]),
                                          static_cast<int>(place[2])));
  }
}

}  // namespace

std::string_view missing_from_fetch(const texel::Sampler& sampler, const LaneLookup& fetch) {
  const auto& [shape, levels] = std::tie(sampler.view.shape, sampler.view.levels);
  if (levels.empty()) return {};
  if (shape.multisample && fetch.lod >= static_cast<Word>(levels[0].samples)) return "sample";
  if (!shape.multisample && fetch.lod >= levels.size()) return "level";
  const TexelPlace place = fetched_place(shape, fetch), size = extent_of(levels[shape.multisample ? 0 : fetch.lod]);
  for (std::size_t i = 0; i < place.size(); ++i) {
    if (place[i] < 0 || place[i] >= size[i]) return shape.arrayed && i == 2 ? "layer" : "texel";
  }
  return {};
}

void find_footprint(const texel::Sampler& sampler, const LaneLookup& lookup, std::vector<const std::byte*>& texels) {
  texels.clear();
  const auto& [shape, levels] = std::tie(sampler.view.shape, sampler.view.levels);
  if (levels.empty() || lookup.kind > LookupKind::fetch) return;
  if (lookup.kind == LookupKind::fetch) {
    if (!missing_from_fetch(sampler, lookup).empty()) return;
    const auto [x, y, layer] = fetched_place(shape, lookup);
    texels.push_back(texel::texel_address(levels[shape.multisample ? 0 : lookup.lod], static_cast<int>(x),
                                          static_cast<int>(y), static_cast<int>(layer)));
    return;
  }
  const texel::SamplerState& state = sampler.state;
  double least = state.min_lod, greatest = state.max_lod;
  if (state.mipmap == texel::MipmapFilter::none || lookup.kind == LookupKind::gather) {
    least = greatest = 0;
  } else if (lookup.kind == LookupKind::explicit_lod) {
    least = greatest = std::max(least, std::min<double>(greatest, std::bit_cast<float>(lookup.lod) + state.lod_bias));
  }
  const auto level_of = [last = std::ssize(levels) - 1](std::int64_t lod) {
    return std::clamp<std::int64_t>(lod, 0, last);
  };
  for (std::int64_t level = level_of(whole_below(least)); level <= level_of(-whole_below(-greatest)); ++level) {
    add_filtered(sampler, levels[level], lookup, texels);
  }
}

}  // namespace refgl::interp
