// Reads vertex attributes from arrays into lane arrays (OpenGL 4.6 §10.3 and §2.3.5).
#pragma once

#include <array>
#include <span>

#include "raster/pipeline_state.hpp"

namespace refgl::raster {

constexpr int bits_of_component(ComponentType type) {
  switch (type) {
    case ComponentType::int8:
    case ComponentType::uint8: return 8;
    case ComponentType::int16:
    case ComponentType::uint16:
    case ComponentType::float16: return 16;
    case ComponentType::float64: return 64;
    case ComponentType::int_2_10_10_10:
    case ComponentType::uint_2_10_10_10: return 10;
    case ComponentType::float_10_11_11: return 11;
    default: return 32;
  }
}

inline std::size_t element_bytes(const Attribute& attribute) {
  const int bits = bits_of_component(attribute.type);
  return bits % 8 != 0 ? 4 : attribute.size * bits / 8;
}

/// A lane array for each word of an attribute, or null where the shader has no use for it.
using AttributeLanes = std::array<Word*, 8>;

/// Reads at most max_lanes elements of an enabled attribute. An element that is not wholly in the array reads as zero.
using FetchAttribute = void (*)(const Attribute& attribute, std::span<const std::uint32_t> elements,
                                const AttributeLanes& values);
FetchAttribute select_fetch_attribute(Isa isa);

}  // namespace refgl::raster
