#include "texel/compression/astc_integers.hpp"

#include <algorithm>
#include <array>
#include <string_view>

namespace refgl::texel {
namespace {

constexpr AstcRange ranges_by_size[] = {{1, 1}, {3, 0}, {1, 2}, {5, 0}, {3, 1}, {1, 3}, {5, 1},
                                        {3, 2}, {1, 4}, {5, 2}, {3, 3}, {1, 5}, {5, 3}, {3, 4},
                                        {1, 6}, {5, 4}, {3, 5}, {1, 7}, {5, 5}, {3, 6}, {1, 8}};

int bit_range(int value, int high, int low) { return value >> low & ((2 << (high - low)) - 1); }
int bit_at(int value, int index) { return value >> index & 1; }

std::array<int, 5> trits_of(int t) {
  const bool both_two = bit_range(t, 4, 2) == 7, last_two = bit_range(t, 6, 5) == 3;
  const int c = both_two ? bit_range(t, 7, 5) << 2 | (t & 3) : t & 31;
  const int fourth = both_two ? 2 : last_two ? bit_at(t, 7) : bit_range(t, 6, 5);
  const int fifth = both_two || last_two ? 2 : bit_at(t, 7);
  if ((c & 3) == 3) return {std::min(bit_range(c, 3, 2), 2), bit_at(c, 4), 2, fourth, fifth};
  if (bit_range(c, 3, 2) == 3) return {c & 3, 2, 2, fourth, fifth};
  return {c & 3, bit_range(c, 3, 2), bit_at(c, 4), fourth, fifth};
}

std::array<int, 5> quints_of(int q) {
  const bool escape = bit_range(q, 2, 1) == 3;
  if (escape && bit_range(q, 6, 5) == 0) return {4, 4, (q & 1) != 0 ? 4 : bit_range(q, 4, 3)};
  const int c = escape ? bit_range(q, 4, 3) << 3 | bit_range(~q, 6, 5) << 1 | (q & 1) : q & 31;
  const int third = escape ? 4 : bit_range(q, 6, 5);
  if ((c & 7) == 5) return {bit_range(c, 4, 3), 4, third};
  return {c & 7, bit_range(c, 4, 3), third};
}

/// B and C of tables C.2.16 and C.2.18, by the number of bits less one. In a pattern, `b` is the value's bit 1.
struct Spread {
  std::string_view pattern;
  int step;
};
constexpr Spread color_trits[] = {{"000000000", 204}, {"b000b0bb0", 93}, {"cb000cbcb", 44},
                                  {"dcb000dcb", 22},  {"edcb000ed", 11}, {"fedcb000f", 5}};
constexpr Spread color_quints[] = {
    {"000000000", 113}, {"b0000bb00", 54}, {"cb0000cbc", 26}, {"dcb0000dc", 13}, {"edcb0000e", 6}};
constexpr Spread weight_trits[] = {{"0000000", 50}, {"b000b0b", 23}, {"cb000cb", 11}};
constexpr Spread weight_quints[] = {{"0000000", 28}, {"b0000b0", 13}};

int spread_value(const Spread& spread, int value, int bits) {
  int pattern = 0;
  for (const char letter : spread.pattern) pattern = pattern << 1 | (letter == '0' ? 0 : bit_at(value, letter - 'a'));
  const auto size = static_cast<int>(spread.pattern.size());
  const int flip = (value & 1) * ((1 << size) - 1);
  return (flip & 1 << (size - 2)) | (((value >> bits) * spread.step + pattern) ^ flip) >> 2;
}

}  // namespace

std::span<const AstcRange> astc_ranges() { return ranges_by_size; }

int AstcRange::sequence_bits(int count) const {
  return count * bits + (radix == 3 ? (8 * count + 4) / 5 : radix == 5 ? (7 * count + 2) / 3 : 0);
}

void AstcRange::read(BlockBits sequence, std::span<int> values) const {
  const std::size_t group = radix == 3 ? 5 : radix == 5 ? 3 : 1;
  const std::array<int, 5> digit_bits = radix == 3   ? std::array{2, 2, 1, 2, 1}
                                        : radix == 5 ? std::array{3, 2, 2, 0, 0}
                                                     : std::array<int, 5>{};
  for (std::size_t first = 0; first < values.size(); first += group) {
    const std::size_t count = std::min(group, values.size() - first);
    int packed = 0, filled = 0;
    for (std::size_t i = 0; i < count; ++i) {
      values[first + i] = sequence.take(bits);
      packed |= sequence.take(digit_bits[i]) << filled;
      filled += digit_bits[i];
    }
    const std::array<int, 5> digits = radix == 3 ? trits_of(packed) : quints_of(packed);
    for (std::size_t i = 0; i < count; ++i) values[first + i] |= digits[i] << bits;
  }
}

int AstcRange::as_color(int value) const {
  if (radix == 1) return repeat_bits(value, bits, 8);
  return spread_value(radix == 3 ? color_trits[bits - 1] : color_quints[bits - 1], value, bits);
}

int AstcRange::as_weight(int value) const {
  if (bits == 0) return value * 64 / (radix - 1);
  const int weight = radix == 1
                         ? repeat_bits(value, bits, 6)
                         : spread_value(radix == 3 ? weight_trits[bits - 1] : weight_quints[bits - 1], value, bits);
  return weight > 32 ? weight + 1 : weight;
}

}  // namespace refgl::texel
