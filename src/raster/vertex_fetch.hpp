// Reads vertex attributes from arrays into lane arrays (OpenGL 4.6 §10.3 and §2.3.5).
#pragma once

#include <array>
#include <span>

#include "raster/pipeline_state.hpp"

namespace refgl::raster {

/// A lane array for each word of an attribute, or null where the shader has no use for it.
using AttributeLanes = std::array<Word*, 8>;

/// Reads at most max_lanes elements of an enabled attribute. An element that is not wholly in the array reads as zero.
using FetchAttribute = void (*)(const Attribute& attribute, std::span<const std::uint32_t> elements,
                                const AttributeLanes& values);
FetchAttribute select_fetch_attribute(Isa isa);

}  // namespace refgl::raster
