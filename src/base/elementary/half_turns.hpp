// The bits of 1/π that matter when a huge float is reduced to a fraction of a turn.
#pragma once

#include <array>
#include <cstdint>

#include "base/numeric.hpp"

namespace refgl {

inline constexpr int least_huge_exponent = 20;
inline constexpr double least_huge_angle = 1 << least_huge_exponent;

/// `count` bits of 1/π, the first being worth 2^-`first`, with the value that they have there.
constexpr double bits_of_inverse_pi(int first, int count) {
  constexpr std::array<std::uint64_t, 4> fraction = {0x517CC1B727220A94, 0xFE13ABE8FA9A6EE0, 0x6DB14ACC9E21C820,
                                                     0xFF28B1D5EF5DE2B0};
  std::uint64_t bits = 0;
  for (int place = first; place < first + count; ++place) {
    bits = bits << 1 | (place < 1 ? 0 : fraction[(place - 1) / 64] >> (63 - (place - 1) % 64) & 1);
  }
  return static_cast<double>(bits) * double_of(static_cast<std::uint64_t>(1023 - (first + count - 1)) << 52);
}

/// Three parts of 1/π for each exponent from `least_huge_exponent` on. They leave out the leading bits, whose product
/// with a float of that exponent is an even number of half turns.
inline constexpr auto half_turn_parts = [] {
  std::array<std::array<double, 128 - least_huge_exponent>, 3> parts{};
  for (int exponent = least_huge_exponent; exponent < 128; ++exponent) {
    const int first = exponent - 23;
    parts[0][exponent - least_huge_exponent] = bits_of_inverse_pi(first, 29);
    parts[1][exponent - least_huge_exponent] = bits_of_inverse_pi(first + 29, 29);
    parts[2][exponent - least_huge_exponent] = bits_of_inverse_pi(first + 58, 53);
  }
  return parts;
}();

}  // namespace refgl
