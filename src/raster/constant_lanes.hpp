// Lane arrays that stand in for outputs that a shader does not write.
#pragma once

#include <array>
#include <bit>

#include "base/isa.hpp"

namespace refgl::raster {

struct alignas(lane_alignment) ConstantLanes {
  constexpr explicit ConstantLanes(Word value) { words.fill(value); }
  std::array<Word, max_lanes> words{};
};

inline constexpr ConstantLanes zero_lanes(0), integer_one_lanes(1), float_one_lanes(std::bit_cast<Word>(1.0F));

}  // namespace refgl::raster
