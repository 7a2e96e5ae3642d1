#include "texel/mipmap.hpp"

#include <algorithm>

#include "base/numeric.hpp"
#include "texel/codec.hpp"
#include "texel/sampler.hpp"
#include "texel/storage.hpp"

namespace refgl::texel {
namespace {

Word texel_centre(int index, int size) {
  return bits_of((static_cast<float>(index) + 0.5F) / static_cast<float>(size));
}

void reduce_layer(Isa isa, const TextureView& view, const Surface& destination, int layer) {
  SamplerState state{.minify = Filter::linear, .mipmap = MipmapFilter::none};
  state.wrap.fill(Wrap::clamp_to_edge);
  const Sampler sampler(isa, view, state);
  const Codec codec(isa, sampler.layout);
  LaneBuffer coordinates, values;
  Lookup lookup{
      .kind = Lookup::Kind::explicit_lod, .coordinate = as_const(coordinates.lanes()), .result = values.lanes()};
  std::ranges::fill(coordinates.words[2], texel_centre(layer, destination.layers));
  for (int x = 0; x < destination.width; x += max_lanes) {
    const int count = std::min(max_lanes, destination.width - x);
    lookup.lanes = (count + lane_group - 1) / lane_group * lane_group;
    for (int i = 0; i < lookup.lanes; ++i) coordinates.words[0][i] = texel_centre(x + i, destination.width);
    for (int y = 0; y < destination.height; ++y) {
      std::fill_n(coordinates.words[1], lookup.lanes, texel_centre(y, destination.height));
      look_up(sampler, lookup);
      codec.pack(as_const(values.lanes()), count, texel_address(destination, x, y, layer));
    }
  }
}

}  // namespace

void reduce_level(Isa isa, const Surface& source, const Surface& destination) {
  const bool volume = source.layers != destination.layers;
  for (int layer = 0; layer < destination.layers; ++layer) {
    TextureView view{.shape = {volume ? Dimension::d3 : Dimension::d2},
                     .levels = {volume ? source : layers_of(source, layer)}};
    reduce_layer(isa, view, destination, layer);
    view.stencil = info(source.format).base == BaseFormat::depth_stencil;
    if (view.stencil) reduce_layer(isa, view, destination, layer);
  }
}

}  // namespace refgl::texel
