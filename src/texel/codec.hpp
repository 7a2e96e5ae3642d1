// Converts between the bits of texels and lane arrays of values, by the rules of docs/textures.md. Vector code that
// wants the conversions in its own loop includes "texel/codec-inl.hpp".
#pragma once

#include <array>
#include <cstddef>

#include "base/isa.hpp"
#include "texel/format.hpp"

namespace refgl::texel {

/// Four lane arrays: the values red to alpha (floats, or integers for an integer layout), or a texel's 32-bit words.
using Lanes = std::array<Word*, 4>;
using ConstLanes = std::array<const Word*, 4>;
inline ConstLanes as_const(Lanes lanes) { return {lanes[0], lanes[1], lanes[2], lanes[3]}; }

/// The values, or the words, of one texel.
using Texel = std::array<Word, 4>;

/// Room for four full lane arrays.
struct LaneBuffer {
  alignas(lane_alignment) Word words[4][max_lanes];

  Lanes lanes() { return {words[0], words[1], words[2], words[3]}; }
};

/// Cheap to make and to copy. A count is at most max_lanes; lane arrays are read and written up to the next multiple of
/// lane_group, texel memory only up to the count. A null value array is skipped, and encodes as zero bits.
class Codec {
 public:
  Codec() = default;
  Codec(Isa isa, const Layout& layout);

  const Layout& layout() const { return layout_; }

  /// Between values and the layout().words() words of each texel; the two must not overlap. Absent channels decode as
  /// 0, 0, 0, 1. Encoding clamps to the channel's range, integers included, and leaves the bits of no channel zero.
  void decode(const ConstLanes& words, int count, const Lanes& values) const;
  void encode(const ConstLanes& values, int count, const Lanes& words) const;

  /// Between values and consecutive texels in memory of any alignment. Only the channels in `channel_mask` (red is
  /// bit 0) change, and the stencil index beside a depth never does.
  void unpack(const std::byte* texels, int count, const Lanes& values) const;
  void pack(const ConstLanes& values, int count, std::byte* texels, unsigned channel_mask = 0xF) const;

  Texel unpack_one(const std::byte* texel) const;
  Texel encode_one(const Texel& values) const;

 private:
  Layout layout_;
  Isa isa_ = Isa::portable;
};

/// The bits, word by word, that a write to the channels in the mask changes.
Texel channel_bits(const Layout& layout, unsigned channel_mask);

}  // namespace refgl::texel
