// The 2D blocks of ASTC's low dynamic range profile. Sections are those of KHR_texture_compression_astc_hdr.
#include <algorithm>
#include <array>
#include <bit>
#include <optional>

#include "texel/compression/astc_integers.hpp"
#include "texel/compression/families.hpp"

namespace refgl::texel {
namespace {

using Channels = std::array<int, 4>;
using EndPoints = std::array<Channels, 2>;

/// Magenta, with the 16 bits of an interpolated colour (§C.2.24).
constexpr Channels error_color = {0xFFFF, 0, 0xFFFF, 0xFFFF};

/// §C.2.10.
struct WeightGrid {
  int width = 0, height = 0, planes = 1;
  AstcRange range;

  int count() const { return width * height * planes; }
};

std::optional<WeightGrid> weight_grid(const BlockBits& block) {
  const int a = block.at(5, 2), b = block.at(7, 2);
  const bool low_range_bits = block.at(0, 2) != 0;
  const int range = block.at(low_range_bits ? 0 : 2, 2) << 1 | block.at(4, 1);
  int precise = block.at(9, 1), planes = 1 + block.at(10, 1);
  std::pair<int, int> size;
  if (low_range_bits) {
    const std::pair<int, int> sizes[] = {{b + 4, a + 2}, {b + 8, a + 2}, {a + 2, b + 8}, {a + 2, b + 6}, {b, a + 2}};
    size = sizes[block.at(2, 2) == 3 && b >= 2 ? 4 : block.at(2, 2)];
  } else if (b == 2) {
    size = {a + 6, block.at(9, 2) + 6};
    precise = 0;
    planes = 1;
  } else {
    const std::pair<int, int> sizes[] = {{12, a + 2}, {a + 2, 12}, {}, {6 + 4 * a, 10 - 4 * a}};
    if (b == 3 && a >= 2) return std::nullopt;
    size = sizes[b];
  }
  if (range < 2) return std::nullopt;
  return WeightGrid{size.first, size.second, planes, astc_ranges()[range - 2 + 6 * precise]};
}

/// §C.2.21.
int partition_of(int seed, int x, int y, int partitions, bool small_block) {
  auto hash = static_cast<std::uint32_t>(seed + (partitions - 1) * 1024);
  hash ^= hash >> 15;
  hash *= 0xEEDE0891;  // (1 - 2^17)(1 + 2^7)(1 + 2^4), modulo 2^32.
  hash ^= hash >> 5;
  hash += hash << 16;
  hash ^= hash >> 7;
  hash ^= hash >> 3;
  hash ^= hash << 6;
  hash ^= hash >> 17;
  std::array<int, 2> shifts = {(seed & 2) != 0 ? 4 : 5, partitions == 3 ? 6 : 5};
  if ((seed & 1) == 0) std::swap(shifts[0], shifts[1]);
  const auto slope = [&](int index) {
    const std::uint32_t nibble = hash >> 4 * index & 15;
    return (nibble * nibble >> shifts[index % 2]) * (small_block ? 2 : 1);
  };
  std::array<std::uint32_t, 4> scores{};
  for (int i = 0; i < partitions; ++i)
    scores[i] = (slope(2 * i) * x + slope(2 * i + 1) * y + (hash >> (14 - 4 * i))) & 63;
  return static_cast<int>(std::ranges::max_element(scores) - scores.begin());
}

Channels blue_contracted(Channels c) { return {(c[0] + c[2]) >> 1, (c[1] + c[2]) >> 1, c[2], c[3]}; }

/// §C.2.14. Nothing for a mode of the high dynamic range profile.
std::optional<EndPoints> end_points(int mode, std::array<int, 8> v) {
  const bool has_offsets = mode == 5 || mode == 9 || mode == 13;
  for (int i = 0; has_offsets && i <= mode / 2; i += 2) {
    v[i] = v[i] >> 1 | (v[i + 1] & 0x80);
    v[i + 1] = v[i] + sign_extended(v[i + 1] >> 1 & 0x3F, 6);
  }
  const auto grey = [](int level, int alpha) { return Channels{level, level, level, alpha}; };
  const auto scaled = [&](int alpha) { return Channels{v[0] * v[3] >> 8, v[1] * v[3] >> 8, v[2] * v[3] >> 8, alpha}; };
  switch (mode) {
    case 0: return EndPoints{grey(v[0], 255), grey(v[1], 255)};
    case 1: return EndPoints{grey(v[0] >> 2 | (v[1] & 0xC0), 255), grey((v[0] >> 2) + v[1], 255)};
    case 4:
    case 5: return EndPoints{grey(v[0], v[2]), grey(v[1], v[3])};
    case 6: return EndPoints{scaled(255), {v[0], v[1], v[2], 255}};
    case 10: return EndPoints{scaled(v[4]), {v[0], v[1], v[2], v[5]}};
    case 8:
    case 9: v[6] = v[7] = 255; break;
    case 12:
    case 13: break;
    default: return std::nullopt;
  }
  const Channels first = {v[0], v[2], v[4], v[6]}, second = {v[1], v[3], v[5], v[7]};
  if (v[1] + v[3] + v[5] >= v[0] + v[2] + v[4]) return EndPoints{first, second};
  return EndPoints{blue_contracted(second), blue_contracted(first)};
}

class AstcBlock {
 public:
  AstcBlock(const FormatInfo& format, const BlockBits& block) : format_(format) {
    if (block.at(0, 9) == 0x1FC) {
      read_void_extent(block);
    } else if (read_weights(block) && read_end_points(block)) {
      constant_.reset();
    }
  }

  /// §C.2.19.
  Channels texel(int x, int y) const {
    if (constant_) return *constant_;
    const bool small_block = format_.block_width * format_.block_height < 31;
    const std::optional<EndPoints>& ends =
        ends_[partitions_ > 1 ? partition_of(seed_, x, y, partitions_, small_block) : 0];
    if (!ends) return error_color;
    Channels color;
    for (int c = 0; c < 4; ++c) {
      const auto wide = [&](int end) {
        const int value = std::clamp((*ends)[end][c], 0, 255);
        return value << 8 | (format_.layout.srgb ? 0x80 : value);
      };
      const int weight = weight_at(x, y, c == second_plane_channel_ ? 1 : 0);
      color[c] = (wide(0) * (64 - weight) + wide(1) * weight + 32) >> 6;
    }
    return color;
  }

 private:
  /// §C.2.23.
  void read_void_extent(const BlockBits& block) {
    const Channels extent = {block.at(12, 13), block.at(25, 13), block.at(38, 13), block.at(51, 13)};
    const bool extent_valid =
        std::ranges::count(extent, 0x1FFF) == 4 || (extent[0] < extent[1] && extent[2] < extent[3]);
    if (block.at(9, 3) == 6 && extent_valid)
      constant_ = {block.at(64, 16), block.at(80, 16), block.at(96, 16), block.at(112, 16)};
  }

  bool read_weights(const BlockBits& block) {
    grid_ = weight_grid(block).value_or(WeightGrid{});
    const int bits = grid_.range.sequence_bits(grid_.count());
    if (grid_.width > format_.block_width || grid_.height > format_.block_height || grid_.count() > 64 || bits < 24 ||
        bits > 96) {
      return false;
    }
    const std::span<int> weights(weights_.data(), grid_.count());
    grid_.range.read(block.reversed().slice(0, bits), weights);
    for (int& weight : weights) weight = grid_.range.as_weight(weight);
    return true;
  }

  /// §C.2.11 and §C.2.22.
  bool read_end_points(const BlockBits& block) {
    partitions_ = block.at(11, 2) + 1;
    seed_ = block.at(13, 10);
    if (partitions_ == 4 && grid_.planes == 2) return false;
    const int start = partitions_ == 1 ? 17 : 29;
    int end = 128 - grid_.range.sequence_bits(grid_.count());
    Channels modes;
    modes.fill(block.at(start - 4, 4));
    if (const int selector = block.at(23, 2); partitions_ > 1 && selector != 0) {
      end -= 3 * partitions_ - 4;
      const int code = block.at(end, 3 * partitions_ - 4) << 4 | modes[0];
      for (int i = 0; i < partitions_; ++i)
        modes[i] = (selector - 1 + (code >> i & 1)) << 2 | (code >> (partitions_ + 2 * i) & 3);
    }
    if (grid_.planes == 2) second_plane_channel_ = block.at(end -= 2, 2);

    int count = 0;
    for (int i = 0; i < partitions_; ++i) count += modes[i] / 4 * 2 + 2;
    AstcRange range;
    for (const AstcRange candidate : astc_ranges())
      range = candidate.sequence_bits(count) <= end - start ? candidate : range;
    if (count > 18 || range.levels() < 6) return false;
    std::array<int, 18> values{};
    range.read(block.slice(start, end - start), std::span(values.data(), count));
    for (int i = 0, next = 0; i < partitions_; ++i) {
      std::array<int, 8> own{};
      for (int k = 0; k < modes[i] / 4 * 2 + 2; ++k) own[k] = range.as_color(values[next++]);
      ends_[i] = end_points(modes[i], own);
    }
    return true;
  }

  /// §C.2.18.
  int weight_at(int x, int y, int plane) const {
    const auto on_grid = [](int at, int block, int grid) {
      return ((1024 + block / 2) / (block - 1) * at * (grid - 1) + 32) >> 6;
    };
    const int s = on_grid(x, format_.block_width, grid_.width), t = on_grid(y, format_.block_height, grid_.height);
    const int right = s & 15, up = t & 15, both = (right * up + 8) >> 4;
    const auto stored = [&](int dx, int dy) {
      return weights_[(s / 16 + dx + (t / 16 + dy) * grid_.width) * grid_.planes + plane];
    };
    return (stored(0, 0) * (16 - right - up + both) + stored(1, 0) * (right - both) + stored(0, 1) * (up - both) +
            stored(1, 1) * both + 8) >>
           4;
  }

  const FormatInfo& format_;
  std::optional<Channels> constant_ = error_color;
  WeightGrid grid_;
  std::array<int, 64 + 2 * 13> weights_{};  ///< With room for the neighbours of the last, which have no weight.
  int partitions_ = 1, seed_ = 0, second_plane_channel_ = -1;
  std::array<std::optional<EndPoints>, 4> ends_;
};

/// The value over 65536, rounded towards zero; but the largest is 1.
std::uint16_t as_half(int value) {
  if (value == 0xFFFF) return 0x3C00;
  if (value < 4) return static_cast<std::uint16_t>(value << 8);
  const auto top = static_cast<int>(std::bit_width(static_cast<unsigned>(value))) - 1;
  return static_cast<std::uint16_t>(((top - 2) << 10) + (value << 10 >> top));
}

}  // namespace

void decode_astc_block(const FormatInfo& format, const std::uint8_t* block, std::byte* texels) {
  const AstcBlock decoder(format, BlockBits(block));
  for (int i = 0; i < format.block_width * format.block_height; ++i) {
    const Channels color = decoder.texel(i % format.block_width, i / format.block_width);
    for (int c = 0; c < 4; ++c) {
      if (format.layout.srgb) {
        texels[4 * i + c] = static_cast<std::byte>(color[c] >> 8);
      } else {
        const std::uint16_t half = as_half(color[c]);
        std::memcpy(texels + 8 * i + 2 * c, &half, 2);
      }
    }
  }
}

}  // namespace refgl::texel
