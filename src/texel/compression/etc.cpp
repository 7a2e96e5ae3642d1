// ETC2 and EAC (OpenGL ES 3.0 appendix C.1). A block is a big-endian word whose texels run down each column.
#include <algorithm>
#include <array>
#include <cstring>

#include "texel/compression/families.hpp"

namespace refgl::texel {
namespace {

using Rgb = std::array<int, 3>;

constexpr int intensities[8][2] = {{2, 8}, {5, 17}, {9, 29}, {13, 42}, {18, 60}, {24, 80}, {33, 106}, {47, 183}};
constexpr int paint_distances[8] = {3, 6, 11, 16, 23, 32, 41, 64};

/// Codes 4 to 7; code n below 4 is the complement of code n + 4.
constexpr int eac_modifiers[16][4] = {{2, 5, 8, 14}, {2, 6, 9, 12}, {1, 4, 7, 12}, {1, 3, 5, 12},
                                      {2, 5, 7, 11}, {2, 6, 8, 10}, {3, 6, 7, 10}, {2, 4, 7, 10},
                                      {1, 5, 7, 9},  {1, 4, 7, 9},  {1, 3, 7, 9},  {1, 4, 6, 9},
                                      {2, 3, 6, 9},  {0, 1, 2, 9},  {3, 5, 7, 8},  {2, 4, 6, 8}};

class EtcWord {
 public:
  explicit EtcWord(const std::uint8_t* block) {
    for (int i = 0; i < 8; ++i) word_ = word_ << 8 | block[i];
  }

  int bits(int high, int low) const { return static_cast<int>(word_ >> low & ((1U << (high - low + 1)) - 1)); }
  int bit(int index) const { return bits(index, index); }
  int color_code(int x, int y) const { return bit(16 + 4 * x + y) << 1 | bit(4 * x + y); }

  int eac_modifier(int x, int y) const {
    const int low = 45 - 3 * (4 * x + y), code = bits(low + 2, low);
    const int magnitude = eac_modifiers[bits(51, 48)][code & 3];
    return code < 4 ? ~magnitude : magnitude;
  }

 private:
  std::uint64_t word_ = 0;
};

int widened(int value, int bits) { return value << (8 - bits) | value >> (2 * bits - 8); }
Rgb widened(Rgb color, int bits) { return {widened(color[0], bits), widened(color[1], bits), widened(color[2], bits)}; }
Rgb brightened(Rgb color, int amount) { return {color[0] + amount, color[1] + amount, color[2] + amount}; }

class ColorBlock {
 public:
  ColorBlock(const std::uint8_t* block, bool punchthrough)
      : word_(block), opaque_(!punchthrough || word_.bit(33) != 0) {
    const bool differential = punchthrough || word_.bit(33) != 0;
    for (int c = 0; c < 3; ++c) {
      const int top = 63 - 8 * c;
      if (differential) {
        const int first = word_.bits(top, top - 4), second = first + (word_.bits(top - 5, top - 7) ^ 4) - 4;
        if (second < 0 || second > 31) {  // The first channel that overflows selects the mode.
          c == 0 ? read_t_mode() : c == 1 ? read_h_mode() : read_planar_mode();
          return;
        }
        colors_[0][c] = widened(first, 5);
        colors_[1][c] = widened(second, 5);
      } else {
        colors_[0][c] = widened(word_.bits(top, top - 3), 4);
        colors_[1][c] = widened(word_.bits(top - 4, top - 7), 4);
      }
    }
  }

  std::array<std::uint8_t, 4> texel(int x, int y) const {
    const int code = word_.color_code(x, y);
    if (!opaque_ && code == 2) return {};
    const Rgb color = mode_ == Mode::planar ? plane(x, y) : mode_ == Mode::paint ? colors_[code] : modified(x, y, code);
    const auto byte = [](int value) { return static_cast<std::uint8_t>(std::clamp(value, 0, 255)); };
    return {byte(color[0]), byte(color[1]), byte(color[2]), 255};
  }

 private:
  enum class Mode : std::uint8_t { halves, paint, planar };

  void read_t_mode() {
    const Rgb first =
        widened({word_.bits(60, 59) << 2 | word_.bits(57, 56), word_.bits(55, 52), word_.bits(51, 48)}, 4);
    const Rgb second = widened({word_.bits(47, 44), word_.bits(43, 40), word_.bits(39, 36)}, 4);
    const int distance = paint_distances[word_.bits(35, 34) << 1 | word_.bit(32)];
    colors_ = {first, brightened(second, distance), second, brightened(second, -distance)};
    mode_ = Mode::paint;
  }

  void read_h_mode() {
    const Rgb first = widened(
        {word_.bits(62, 59), word_.bits(58, 56) << 1 | word_.bit(52), word_.bit(51) << 3 | word_.bits(49, 47)}, 4);
    const Rgb second = widened({word_.bits(46, 43), word_.bits(42, 39), word_.bits(38, 35)}, 4);
    const int distance = paint_distances[word_.bit(34) << 2 | word_.bit(32) << 1 | (first >= second ? 1 : 0)];
    colors_ = {brightened(first, distance), brightened(first, -distance), brightened(second, distance),
               brightened(second, -distance)};
    mode_ = Mode::paint;
  }

  void read_planar_mode() {
    const auto corner = [](int r, int g, int b) { return Rgb{widened(r, 6), widened(g, 7), widened(b, 6)}; };
    colors_[0] = corner(word_.bits(62, 57), word_.bit(56) << 6 | word_.bits(54, 49),
                        word_.bit(48) << 5 | word_.bits(44, 43) << 3 | word_.bits(41, 39));
    colors_[1] = corner(word_.bits(38, 34) << 1 | word_.bit(32), word_.bits(31, 25), word_.bits(24, 19));
    colors_[2] = corner(word_.bits(18, 13), word_.bits(12, 6), word_.bits(5, 0));
    mode_ = Mode::planar;
    opaque_ = true;
  }

  Rgb modified(int x, int y, int code) const {
    const int half = (word_.bit(32) != 0 ? y : x) / 2;
    const int magnitude = !opaque_ && code == 0 ? 0 : intensities[word_.bits(39 - 3 * half, 37 - 3 * half)][code & 1];
    return brightened(colors_[half], code < 2 ? magnitude : -magnitude);
  }

  Rgb plane(int x, int y) const {
    Rgb color;
    for (int c = 0; c < 3; ++c) {
      const int origin = colors_[0][c];
      color[c] = (x * (colors_[1][c] - origin) + y * (colors_[2][c] - origin) + 4 * origin + 2) >> 2;
    }
    return color;
  }

  EtcWord word_;
  bool opaque_;
  Mode mode_ = Mode::halves;
  std::array<Rgb, 4> colors_{};
};

/// The 11-bit value, widened to 16 bits by repeating its high bits.
std::uint16_t eac_channel(const EtcWord& word, int x, int y, bool is_signed) {
  const int multiplier = word.bits(55, 52);
  const int change = word.eac_modifier(x, y) * (multiplier == 0 ? 1 : 8 * multiplier);
  if (!is_signed) {
    const int value = std::clamp(8 * word.bits(63, 56) + 4 + change, 0, 2047);
    return static_cast<std::uint16_t>(value << 5 | value >> 6);
  }
  const int value = std::clamp(8 * std::max((word.bits(63, 56) ^ 128) - 128, -127) + change, -1023, 1023);
  const int magnitude = std::abs(value) << 5 | std::abs(value) >> 5;
  return static_cast<std::uint16_t>(value < 0 ? -magnitude : magnitude);
}

}  // namespace

void decode_etc_block(const FormatInfo& format, const std::uint8_t* block, std::byte* texels) {
  const Layout& layout = format.layout;
  if (layout.channels[2].bits == 0) {
    const int channels = layout.bytes / 8;
    for (int channel = 0; channel < channels; ++channel) {
      const EtcWord word(block + 8 * channel);
      for (int i = 0; i < 16; ++i) {
        const std::uint16_t value = eac_channel(word, i % 4, i / 4, layout.encoding == Encoding::snorm);
        std::memcpy(texels + (i * channels + channel) * 2, &value, 2);
      }
    }
    return;
  }
  const bool has_alpha_block = layout.bytes == 16;
  const ColorBlock color(block + (has_alpha_block ? 8 : 0), layout.channels[3].bits == 1);
  const EtcWord alpha(block);
  for (int i = 0; i < 16; ++i) {
    std::array<std::uint8_t, 4> texel = color.texel(i % 4, i / 4);
    if (has_alpha_block) {
      texel[3] = std::clamp(alpha.bits(63, 56) + alpha.bits(55, 52) * alpha.eac_modifier(i % 4, i / 4), 0, 255);
    }
    std::memcpy(texels + 4 * i, texel.data(), 4);
  }
}

}  // namespace refgl::texel
