// Reads and writes the fields of a 128-bit block, from its lowest bit up.
#pragma once

#include <cstdint>
#include <cstring>

namespace refgl::texel {

class BlockBits {
 public:
  BlockBits() = default;
  explicit BlockBits(const std::uint8_t* block) { std::memcpy(&bits_, block, sizeof bits_); }

  /// A field has at most 16 bits. Those beyond the end are zero.
  int at(int position, int count) const {
    return position < 128 ? static_cast<int>(bits_ >> position) & ((1 << count) - 1) : 0;
  }
  int take(int count) {
    position_ += count;
    return at(position_ - count, count);
  }
  void put(int value, int count) {
    bits_ |= static_cast<Bits>(value) << position_;
    position_ += count;
  }
  void store(std::uint8_t* block) const { std::memcpy(block, &bits_, sizeof bits_); }

  /// So many bits from a position on, of which there is at least one.
  BlockBits slice(int position, int count) const {
    BlockBits part;
    part.bits_ = bits_ >> position & ~Bits{0} >> (128 - count);
    return part;
  }
  BlockBits reversed() const {
    BlockBits mirror;
    for (int i = 0; i < 128; ++i) mirror.bits_ |= (bits_ >> i & 1) << (127 - i);
    return mirror;
  }

 private:
  __extension__ using Bits = unsigned __int128;

  Bits bits_ = 0;
  int position_ = 0;
};

/// Widens a value by repeating its bits below it.
inline int repeat_bits(int value, int bits, int wanted) {
  int result = 0;
  for (int shift = wanted - bits; shift > -bits; shift -= bits) result |= shift >= 0 ? value << shift : value >> -shift;
  return result;
}

inline int sign_extended(int value, int bits) { return (value ^ 1 << (bits - 1)) - (1 << (bits - 1)); }

}  // namespace refgl::texel
