// BPTC, as ARB_texture_compression_bptc defines it: end points for each subset of a block, and an index for each texel.
#include <algorithm>
#include <array>
#include <bit>
#include <string_view>

#include "texel/compression/block_bits.hpp"
#include "texel/compression/families.hpp"

namespace refgl::texel {
namespace {

using Rgba = std::array<int, 4>;

/// The subset of each texel, from the lowest bits up, and the texel of each later subset whose index is a bit shorter.
constexpr std::uint16_t two_subsets[64] = {
    0xCCCC, 0x8888, 0xEEEE, 0xECC8, 0xC880, 0xFEEC, 0xFEC8, 0xEC80, 0xC800, 0xFFEC, 0xFE80, 0xE800, 0xFFE8,
    0xFF00, 0xFFF0, 0xF000, 0xF710, 0x008E, 0x7100, 0x08CE, 0x008C, 0x7310, 0x3100, 0x8CCE, 0x088C, 0x3110,
    0x6666, 0x366C, 0x17E8, 0x0FF0, 0x718E, 0x399C, 0xAAAA, 0xF0F0, 0x5A5A, 0x33CC, 0x3C3C, 0x55AA, 0x9696,
    0xA55A, 0x73CE, 0x13C8, 0x324C, 0x3BDC, 0x6996, 0xC33C, 0x9966, 0x0660, 0x0272, 0x04E4, 0x4E40, 0x2720,
    0xC936, 0x936C, 0x39C6, 0x639C, 0x9336, 0x9CC6, 0x817E, 0xE718, 0xCCF0, 0x0FCC, 0x7744, 0xEE22};
constexpr std::uint32_t three_subsets[64] = {
    0xAA685050, 0x6A5A5040, 0x5A5A4200, 0x5450A0A8, 0xA5A50000, 0xA0A05050, 0x5555A0A0, 0x5A5A5050,
    0xAA550000, 0xAA555500, 0xAAAA5500, 0x90909090, 0x94949494, 0xA4A4A4A4, 0xA9A59450, 0x2A0A4250,
    0xA5945040, 0x0A425054, 0xA5A5A500, 0x55A0A0A0, 0xA8A85454, 0x6A6A4040, 0xA4A45000, 0x1A1A0500,
    0x0050A4A4, 0xAAA59090, 0x14696914, 0x69691400, 0xA08585A0, 0xAA821414, 0x50A4A450, 0x6A5A0200,
    0xA9A58000, 0x5090A0A8, 0xA8A09050, 0x24242424, 0x00AA5500, 0x24924924, 0x24499224, 0x50A50A50,
    0x500AA550, 0xAAAA4444, 0x66660000, 0xA5A0A5A0, 0x50A050A0, 0x69286928, 0x44AAAA44, 0x66666600,
    0xAA444444, 0x54A854A8, 0x95809580, 0x96969600, 0xA85454A8, 0x80959580, 0xAA141414, 0x96960000,
    0xAAAA1414, 0xA05050A0, 0xA0A5A5A0, 0x96000000, 0x40804080, 0xA9A8A9A8, 0xAAAAAA44, 0x2A4A5254};
constexpr std::uint8_t second_of_two[64] = {15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15,
                                            15, 2,  8,  2,  2,  8,  8,  15, 2,  8,  2,  2,  8,  8,  2,  2,
                                            15, 15, 6,  8,  2,  8,  15, 15, 2,  8,  2,  2,  2,  15, 15, 6,
                                            6,  2,  6,  8,  15, 15, 2,  2,  15, 15, 15, 15, 15, 2,  2,  15};
constexpr std::uint8_t second_of_three[64] = {
    3, 3,  15, 15, 8, 3,  15, 15, 8,  8, 6,  6, 6,  5,  3,  3,  3, 3,  8, 15, 3, 3, 6, 10, 5, 8,  8, 6,  8,  5,  15, 15,
    8, 15, 3,  5,  6, 10, 8,  15, 15, 3, 15, 5, 15, 15, 15, 15, 3, 15, 5, 5,  5, 8, 5, 10, 5, 10, 8, 13, 15, 12, 3,  3};
constexpr std::uint8_t third_of_three[64] = {15, 8, 8,  3,  15, 15, 3,  8,  15, 15, 15, 15, 15, 15, 15, 8,
                                             15, 8, 15, 3,  15, 8,  15, 8,  3,  15, 6,  10, 15, 15, 10, 8,
                                             15, 3, 15, 10, 10, 8,  9,  10, 6,  15, 8,  15, 3,  6,  6,  8,
                                             15, 3, 15, 15, 15, 15, 15, 15, 15, 15, 15, 15, 3,  15, 15, 8};

struct Partition {
  int subsets, number;

  int subset_of(int texel) const {
    if (subsets == 3) return static_cast<int>(three_subsets[number] >> 2 * texel & 3);
    return subsets == 2 ? two_subsets[number] >> texel & 1 : 0;
  }
  bool is_anchor(int texel) const {
    return texel == 0 || (subsets == 2 && texel == second_of_two[number]) ||
           (subsets == 3 && (texel == second_of_three[number] || texel == third_of_three[number]));
  }
};

/// The weight, out of 64, that an index stands for.
int index_weight(int index, int bits) { return (128 * index / ((1 << bits) - 1) + 1) / 2; }
int blended(int first, int second, int weight) { return ((64 - weight) * first + weight * second + 32) >> 6; }

std::array<int, 16> take_weights(BlockBits& block, Partition partition, int bits) {
  std::array<int, 16> weights;
  for (int i = 0; i < 16; ++i) weights[i] = index_weight(block.take(bits - (partition.is_anchor(i) ? 1 : 0)), bits);
  return weights;
}

/// All but the first are numbers of bits.
struct UnormMode {
  int subsets, partition, rotation, selection, color, alpha, own_low_bit, shared_low_bit, index, second_index;
};
constexpr UnormMode unorm_modes[8] = {
    {3, 4, 0, 0, 4, 0, 1, 0, 3, 0}, {2, 6, 0, 0, 6, 0, 0, 1, 3, 0}, {3, 6, 0, 0, 5, 0, 0, 0, 2, 0},
    {2, 6, 0, 0, 7, 0, 1, 0, 2, 0}, {1, 0, 2, 1, 5, 6, 0, 0, 2, 3}, {1, 0, 2, 0, 7, 8, 0, 0, 2, 2},
    {1, 0, 0, 0, 7, 7, 1, 0, 4, 0}, {2, 6, 0, 0, 5, 5, 1, 0, 2, 0},
};

std::array<Rgba, 6> take_unorm_ends(BlockBits& block, const UnormMode& mode) {
  std::array<Rgba, 6> ends{};
  for (int c = 0; c < 4; ++c) {
    for (int end = 0; end < 2 * mode.subsets; ++end) ends[end][c] = block.take(c < 3 ? mode.color : mode.alpha);
  }
  const int low_bits = mode.own_low_bit + mode.shared_low_bit;
  int low = 0;
  for (int end = 0; end < 2 * mode.subsets; ++end) {
    if (mode.shared_low_bit == 0 || end % 2 == 0) low = block.take(low_bits);
    for (int c = 0; c < 4; ++c) {
      const int bits = c < 3 ? mode.color : mode.alpha;
      ends[end][c] = bits == 0 ? 255 : repeat_bits(ends[end][c] << low_bits | low, bits + low_bits, 8);
    }
  }
  return ends;
}

void decode_unorm_block(BlockBits block, std::byte* texels) {
  const int number = std::countr_zero(static_cast<unsigned>(block.at(0, 8)));
  if (number >= 8) return;
  const UnormMode& mode = unorm_modes[number];
  block.take(number + 1);
  const Partition partition = {mode.subsets, block.take(mode.partition)};
  const int rotation = block.take(mode.rotation), selection = block.take(mode.selection);
  const std::array<Rgba, 6> ends = take_unorm_ends(block, mode);
  std::array<int, 16> color_weights = take_weights(block, partition, mode.index);
  std::array<int, 16> alpha_weights =
      mode.second_index != 0 ? take_weights(block, partition, mode.second_index) : color_weights;
  if (selection != 0) std::swap(color_weights, alpha_weights);
  for (int i = 0; i < 16; ++i) {
    const int first = 2 * partition.subset_of(i);
    for (int c = 0; c < 4; ++c) {
      const int place = rotation == 0 ? c : c == 3 ? rotation - 1 : c == rotation - 1 ? 3 : c;
      texels[4 * i + place] = static_cast<std::byte>(
          blended(ends[first][c], ends[first + 1][c], (c < 3 ? color_weights : alpha_weights)[i]));
    }
  }
}

struct FloatMode {
  int number;
  bool relative;  ///< The later end points are differences from the first.
  int subsets, bits;
  std::array<int, 3> later_bits;
  std::string_view fields;  ///< Each is a channel, an end point, and its first and last bit as hexadecimal digits.
};
constexpr FloatMode float_modes[] = {
    {0,
     true,
     2,
     10,
     {5, 5, 5},
     "g244 b244 b344 r009 g009 b009 r104 g344 g203 g104 b300 g303 b104 b311 b203 r204 b322 r304 b333"},
    {1,
     true,
     2,
     7,
     {6, 6, 6},
     "g255 g344 g355 r006 b300 b311 b244 g006 b255 b322 g244 b006 b333 b355 b344 r105 g203 g105 g303 b105 "
     "b203 r205 r305"},
    {2,
     true,
     2,
     11,
     {5, 4, 4},
     "r009 g009 b009 r104 r0AA g203 g103 g0AA b300 g303 b103 b0AA b311 b203 r204 b322 r304 b333"},
    {6,
     true,
     2,
     11,
     {4, 5, 4},
     "r009 g009 b009 r103 r0AA g344 g203 g104 g0AA g303 b103 b0AA b311 b203 r203 b300 b322 r303 g244 b333"},
    {10,
     true,
     2,
     11,
     {4, 4, 5},
     "r009 g009 b009 r103 r0AA b244 g203 g103 g0AA b300 g303 b104 b0AA b203 r203 b311 b322 r303 b344 b333"},
    {14,
     true,
     2,
     9,
     {5, 5, 5},
     "r008 b244 g008 g244 b008 b344 r104 g344 g203 g104 b300 g303 b104 b311 b203 r204 b322 r304 b333"},
    {18,
     true,
     2,
     8,
     {6, 5, 5},
     "r007 g344 b244 g007 b322 g244 b007 b333 b344 r105 g203 g104 b300 g303 b104 b311 b203 r205 r305"},
    {22,
     true,
     2,
     8,
     {5, 6, 5},
     "r007 b300 b244 g007 g255 g244 b007 g355 b344 r104 g344 g203 g105 g303 b104 b311 b203 r204 b322 r304 "
     "b333"},
    {26,
     true,
     2,
     8,
     {5, 5, 6},
     "r007 b311 b244 g007 b255 g244 b007 b355 b344 r104 g344 g203 g104 b300 g303 b105 b203 r204 b322 r304 "
     "b333"},
    {30,
     false,
     2,
     6,
     {6, 6, 6},
     "r005 g344 b300 b311 b244 g005 g255 b255 b322 g244 b005 g355 b333 b355 b344 r105 g203 g105 g303 b105 "
     "b203 r205 r305"},
    {3, false, 1, 10, {10, 10, 10}, "r009 g009 b009 r109 g109 b109"},
    {7, true, 1, 11, {9, 9, 9}, "r009 g009 b009 r108 r0AA g108 g0AA b108 b0AA"},
    {11, true, 1, 12, {8, 8, 8}, "r009 g009 b009 r107 r0BA g107 g0BA b107 b0BA"},
    {15, true, 1, 16, {4, 4, 4}, "r009 g009 b009 r103 r0FA g103 g0FA b103 b0FA"},
};

int unquantized(int value, int bits, bool is_signed) {
  if (bits == 16 || value == 0) return value;
  if (value < 0) return -unquantized(-value, bits, is_signed);
  if (value >= (1 << (bits - (is_signed ? 1 : 0))) - 1) return is_signed ? 0x7FFF : 0xFFFF;
  return ((value << 15) + 0x4000) >> (bits - 1);
}

int float_end(int code, int bits, bool is_signed) {
  return unquantized(is_signed ? sign_extended(code, bits) : code, bits, is_signed);
}

std::array<Rgba, 4> take_float_ends(BlockBits& block, const FloatMode& mode, bool is_signed) {
  std::array<Rgba, 4> ends{};
  const auto digit = [](char c) { return c <= '9' ? c - '0' : c - 'A' + 10; };
  for (std::size_t at = 0; at < mode.fields.size(); at += 5) {
    int& value = ends[digit(mode.fields[at + 1])][std::string_view("rgb").find(mode.fields[at])];
    const int first = digit(mode.fields[at + 2]), last = digit(mode.fields[at + 3]), step = first <= last ? 1 : -1;
    for (int bit = first; bit != last + step; bit += step) value |= block.take(1) << bit;
  }
  for (int c = 0; c < 3; ++c) {
    for (int end = 3; end >= 0; --end) {
      int code = ends[end][c];
      if (end > 0 && mode.relative)
        code = (ends[0][c] + sign_extended(code, mode.later_bits[c])) & ((1 << mode.bits) - 1);
      ends[end][c] = float_end(code, mode.bits, is_signed);
    }
  }
  return ends;
}

void decode_float_block(BlockBits block, bool is_signed, std::byte* texels) {
  const int number = block.take(block.at(0, 2) < 2 ? 2 : 5);
  const FloatMode* mode = std::ranges::find(float_modes, number, &FloatMode::number);
  if (mode == std::end(float_modes)) return;
  const std::array<Rgba, 4> ends = take_float_ends(block, *mode, is_signed);
  const Partition partition = {mode->subsets, block.take(mode->subsets == 2 ? 5 : 0)};
  const std::array<int, 16> weights = take_weights(block, partition, mode->subsets == 2 ? 3 : 4);
  for (int i = 0; i < 16; ++i) {
    const int first = 2 * partition.subset_of(i);
    for (int c = 0; c < 3; ++c) {
      const int value = blended(ends[first][c], ends[first + 1][c], weights[i]);
      const auto half =
          static_cast<std::uint16_t>(std::abs(value) * 31 / (is_signed ? 32 : 64) | (value < 0 ? 0x8000 : 0));
      std::memcpy(texels + 8 * i + 2 * c, &half, 2);
    }
  }
}

bool has_signed_floats(const FormatInfo& format) { return format.format == Format::compressed_rgb_bptc_signed_float; }

std::int64_t distance_squared(const Rgba& a, const Rgba& b) {
  std::int64_t sum = 0;
  for (int c = 0; c < 4; ++c) sum += std::int64_t{a[c] - b[c]} * (a[c] - b[c]);
  return sum;
}

/// One subset, between the two texels that are farthest apart, with 4-bit indices of which the first is below 8.
struct Line {
  explicit Line(const std::array<Rgba, 16>& texels) : ends{texels[0], texels[0]} {
    for (const Rgba& a : texels) {
      for (const Rgba& b : texels) {
        if (distance_squared(a, b) > distance_squared(ends[0], ends[1])) ends = {a, b};
      }
    }
    for (int i = 0; i < 16; ++i) {
      for (int index = 1; index < 16; ++index) {
        if (distance_squared(point(index), texels[i]) < distance_squared(point(indices[i]), texels[i]))
          indices[i] = index;
      }
    }
    if (indices[0] < 8) return;
    std::swap(ends[0], ends[1]);
    for (int& index : indices) index = 15 - index;
  }

  Rgba point(int index) const {
    Rgba color;
    for (int c = 0; c < 4; ++c) color[c] = blended(ends[0][c], ends[1][c], index_weight(index, 4));
    return color;
  }

  std::array<Rgba, 2> ends;
  std::array<int, 16> indices{};
};

/// The value before the last step of decoding, for the nearest finite half that the format has.
int interpolated_form(const std::byte* texel, bool is_signed) {
  std::uint16_t half = 0;
  std::memcpy(&half, texel, 2);
  const int magnitude = std::min(half & 0x7FFF, 0x7BFF) * (is_signed ? 32 : 64) / 31;
  return half < 0x8000 ? magnitude : is_signed ? -magnitude : 0;
}

}  // namespace

/// A reserved mode gives zeros.
void decode_bptc_block(const FormatInfo& format, const std::uint8_t* block, std::byte* texels) {
  std::memset(texels, 0, std::size_t{16} * info(format.decoded).layout.bytes);
  if (format.layout.encoding == Encoding::unorm) return decode_unorm_block(BlockBits(block), texels);
  decode_float_block(BlockBits(block), has_signed_floats(format), texels);
}

/// Always in mode 6, or for floats in mode 3.
void encode_bptc_block(const FormatInfo& format, const std::byte* texels, std::uint8_t* block) {
  const bool is_float = format.layout.encoding == Encoding::floating;
  std::array<Rgba, 16> colors{};
  for (int i = 0; i < 16; ++i) {
    for (int c = 0; c < (is_float ? 3 : 4); ++c) {
      colors[i][c] = is_float ? interpolated_form(texels + 8 * i + 2 * c, has_signed_floats(format))
                              : static_cast<int>(texels[4 * i + c]);
    }
  }
  const Line line(colors);
  BlockBits bits;
  if (is_float) {
    bits.put(3, 5);
    for (int field = 0; field < 6; ++field) bits.put(line.ends[field / 3][field % 3] / 64 & 0x3FF, 10);
  } else {
    bits.put(1 << 6, 7);
    for (int field = 0; field < 8; ++field) bits.put(line.ends[field % 2][field / 2] >> 1, 7);
    for (const Rgba& end : line.ends) bits.put(end[3] & 1, 1);
  }
  for (int i = 0; i < 16; ++i) bits.put(line.indices[i], i == 0 ? 3 : 4);
  bits.store(block);
}

}  // namespace refgl::texel
