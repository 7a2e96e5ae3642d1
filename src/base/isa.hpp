// The instruction sets that refgl has vector code for, and the lane arrays that this code works on.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

namespace refgl {

enum class Isa : std::uint8_t { portable, avx2, avx512, neon };

std::string_view to_string(Isa isa);
std::optional<Isa> isa_named(std::string_view name);

/// Those that this CPU runs, the best last.
std::vector<Isa> present_isas();

/// One 32-bit lane: a float's or an integer's bits, or a bool as 0 or all ones.
using Word = std::uint32_t;

/// A lane array is aligned to `lane_alignment` bytes and padded to a multiple of `lane_group` lanes, so that vector
/// code needs no remainder loop. The padding holds arbitrary bits.
inline constexpr std::size_t lane_alignment = 64;
inline constexpr int lane_group = 16;
inline constexpr int max_lanes = 256;

}  // namespace refgl
