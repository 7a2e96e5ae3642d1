// Small textures and single lookups for the tests of this layer.
#pragma once

#include <cstring>
#include <random>
#include <vector>

#include "base/numeric.hpp"
#include "texel/codec.hpp"
#include "texel/sampler.hpp"
#include "texel/storage.hpp"

namespace refgl::test {

using namespace texel;

inline Surface add_level(TextureView& view, Format format, int width, int height, int layers = 1, int samples = 1) {
  const auto storage = std::make_shared<Storage>(format, width, height, layers, samples);
  view.keep_alive.push_back(storage);
  return view.levels.emplace_back(storage->surface());
}

/// A level of one float channel, with the values in row order.
inline void add_level(TextureView& view, int width, int height, const std::vector<float>& values,
                      Format format = Format::r32f) {
  const Surface level = add_level(view, format, width, height, static_cast<int>(values.size()) / (width * height));
  for (int i = 0; i < static_cast<int>(values.size()); ++i) {
    std::memcpy(texel_address(level, i % width, i / width % height, i / (width * height)), &values[i], sizeof(float));
  }
}

inline void fill_randomly(const Surface& surface, std::mt19937& random) {
  for (std::size_t i = 0; i < surface.sample_pitch * surface.samples; ++i)
    surface.data[i] = static_cast<std::byte>(random());
}

/// The operands of a lookup, the same in every lane.
struct Probe {
  Lookup::Kind kind = Lookup::Kind::explicit_lod;
  std::array<float, 4> at{};  ///< Converted to integers for a fetch or a size query, as is `lod`.
  float lod = 0;
  std::array<int, 3> offset{};
  std::optional<float> reference;
  std::array<float, 3> ddx{}, ddy{};
  int component = 0;
};

inline std::array<float, 4> probe(const TextureView& view, const SamplerState& state, const Probe& operands) {
  struct alignas(lane_alignment) Group {
    std::array<Word, lane_group> lanes;
  };
  std::array<Group, 20> groups{};
  int used = 0;
  const auto lanes_of = [&](Word bits) {
    groups[used].lanes.fill(bits);
    return groups[used++].lanes.data();
  };
  const bool integers = operands.kind == Lookup::Kind::fetch || operands.kind == Lookup::Kind::query_size;
  const auto number = [&](float value) { return lanes_of(integers ? static_cast<int>(value) : bits_of(value)); };
  Lookup lookup{
      .kind = operands.kind, .lanes = lane_group, .lod = number(operands.lod), .gather_component = operands.component};
  if (operands.reference) lookup.reference = number(*operands.reference);
  for (int i = 0; i < 4; ++i) {
    lookup.coordinate[i] = number(operands.at[i]);
    lookup.result[i] = lanes_of(0);
  }
  for (int i = 0; i < 3; ++i) {
    lookup.offset[i] = lanes_of(operands.offset[i]);
    lookup.ddx[i] = number(operands.ddx[i]);
    lookup.ddy[i] = number(operands.ddy[i]);
  }
  look_up(Sampler(present_isas().back(), view, state), lookup);
  std::array<float, 4> result{};
  for (int i = 0; i < 4; ++i) {
    const Word bits = lookup.result[i][0];
    result[i] = operands.kind == Lookup::Kind::query_size ? static_cast<float>(bits) : float_of(bits);
  }
  return result;
}

}  // namespace refgl::test
