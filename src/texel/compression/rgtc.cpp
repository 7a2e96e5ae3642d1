// RGTC (OpenGL 4.6 appendix D.1). Each channel is two end points and sixteen 3-bit codes, and decodes to floats.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "base/numeric.hpp"
#include "texel/compression/families.hpp"

namespace refgl::texel {
namespace {

/// Each is the correctly rounded value of the specification's quotient.
std::array<float, 8> rgtc_palette(const std::uint8_t* block, bool is_signed) {
  const int first = is_signed ? static_cast<std::int8_t>(block[0]) : block[0];
  const int second = is_signed ? static_cast<std::int8_t>(block[1]) : block[1];
  const int steps = first > second ? 7 : 5;
  const auto point = [&](int step) {
    return static_cast<float>((steps - step) * std::max(first, -127) + step * std::max(second, -127)) /
           static_cast<float>(steps * (is_signed ? 127 : 255));
  };
  std::array<float, 8> palette = {point(0), point(steps), 0, 0, 0, 0, is_signed ? -1.0F : 0.0F, 1};
  for (int step = 1; step < steps; ++step) palette[step + 1] = point(step);
  return palette;
}

}  // namespace

void decode_rgtc_block(const FormatInfo& format, const std::uint8_t* block, std::byte* texels) {
  const int channels = format.layout.bytes / 8;
  for (int channel = 0; channel < channels; ++channel, block += 8) {
    const std::array<float, 8> palette = rgtc_palette(block, format.layout.encoding == Encoding::snorm);
    std::uint64_t codes = 0;
    std::memcpy(&codes, block + 2, 6);
    for (int i = 0; i < 16; ++i) std::memcpy(texels + (i * channels + channel) * 4, &palette[codes >> 3 * i & 7], 4);
  }
}

/// The end points are the block's extremes.
void encode_rgtc_block(const FormatInfo& format, const std::byte* texels, std::uint8_t* block) {
  const int channels = format.layout.bytes / 8;
  const bool is_signed = format.layout.encoding == Encoding::snorm;
  for (int channel = 0; channel < channels; ++channel, block += 8) {
    std::array<float, 16> values;
    std::array<int, 16> levels;
    for (int i = 0; i < 16; ++i) {
      std::memcpy(&values[i], texels + (i * channels + channel) * 4, 4);
      levels[i] = is_signed ? to_snorm(values[i], 8) : static_cast<int>(to_unorm(values[i], 8));
      values[i] = static_cast<float>(levels[i]) / (is_signed ? 127.0F : 255.0F);
    }
    block[0] = static_cast<std::uint8_t>(std::ranges::max(levels));
    block[1] = static_cast<std::uint8_t>(std::ranges::min(levels));
    const std::array<float, 8> palette = rgtc_palette(block, is_signed);
    std::uint64_t codes = 0;
    for (int i = 0; i < 16; ++i) {
      const auto* nearest =
          std::ranges::min_element(palette, {}, [&](float point) { return std::abs(point - values[i]); });
      codes |= static_cast<std::uint64_t>(nearest - palette.data()) << 3 * i;
    }
    std::memcpy(block + 2, &codes, 6);
  }
}

}  // namespace refgl::texel
