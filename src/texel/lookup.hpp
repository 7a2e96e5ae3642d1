// What a shader asks of a texture or an image, for a batch of lanes at once. Every pointer is to a lane array.
#pragma once

#include <array>

#include "base/isa.hpp"

namespace refgl::texel {

struct Lookup {
  enum class Kind : std::uint8_t {
    implicit_lod,  ///< From differences within each quad of lanes, plus `lod` as a bias if it is set.
    explicit_lod,  ///< `lod`; 0 if it is null.
    gradients,
    gather,
    fetch,          ///< Integer coordinates; `lod` is an integer level, or the sample of a multisample texture.
    query_lod,      ///< Two results.
    query_size,     ///< Of the integer level `lod`.
    query_levels,   ///< One result.
    query_samples,  ///< One result.
  };

  Kind kind = Kind::implicit_lod;
  int lanes = 0;                            ///< A multiple of lane_group. Any lane may hold any bits.
  std::array<const Word*, 4> coordinate{};  ///< Already projected; an array's layer follows the others.
  const Word* reference = nullptr;          ///< For a shadow lookup.
  const Word* lod = nullptr;
  std::array<const Word*, 3> ddx{}, ddy{};
  std::array<const Word*, 3> offset{};  ///< Null if there is none.
  int gather_component = 0;
  std::array<Word*, 4> result{};  ///< Null where the shader has no use for it. Overlaps no operand.
};

/// A texture with its sampler state, prepared once for a draw: "texel/sampler.hpp".
class Sampler;
void look_up(const Sampler& sampler, const Lookup& lookup);

/// What is bound to an image unit, with its loads, stores and atomics: "texel/image_unit.hpp".
struct ImageUnit;

}  // namespace refgl::texel
