// The texels that one lookup may read (OpenGL 4.6 §8.14 and §11.1.3.2).
#pragma once

#include <array>
#include <optional>
#include <string_view>
#include <vector>

#include "texel/sampler.hpp"

namespace refgl::interp {

/// The operands of one lane, as texel::Lookup has them.
struct LaneLookup {
  texel::Lookup::Kind kind = texel::Lookup::Kind::implicit_lod;
  std::array<Word, 4> coordinate{};
  Word lod = 0;
  std::array<Word, 3> offset{};
};

/// What a fetch names that the texture lacks, such as "level"; empty if the texel exists or the texture is incomplete.
std::string_view missing_from_fetch(const texel::Sampler& sampler, const LaneLookup& fetch);

/// Replaces `texels` by the first sample of each. Where derivatives choose the level, it takes every level.
void find_footprint(const texel::Sampler& sampler, const LaneLookup& lookup, std::vector<const std::byte*>& texels);

}  // namespace refgl::interp
