// The integer sequences of ASTC blocks, and their unquantization (KHR_texture_compression_astc_hdr §C.2.12, §C.2.13
// and §C.2.17).
#pragma once

#include <span>

#include "texel/compression/block_bits.hpp"

namespace refgl::texel {

/// The values from 0 to below `radix` << `bits`: each is a digit of radix 1, 3 or 5 above some bits.
struct AstcRange {
  int radix = 1, bits = 0;

  int levels() const { return radix << bits; }
  int sequence_bits(int count) const;

  void read(BlockBits sequence, std::span<int> values) const;
  int as_color(int value) const;   ///< From 0 to 255.
  int as_weight(int value) const;  ///< From 0 to 64.
};

/// From 2 levels to 256.
std::span<const AstcRange> astc_ranges();

}  // namespace refgl::texel
