#include "texel/transfer.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/numeric.hpp"
#include "texel/codec.hpp"

namespace refgl::texel {
namespace {

/// The codec has no 32-bit normalized channels, so it moves those as integers.
bool is_wide_normalized(const Layout& layout) {
  return layout.is_normalized() && std::ranges::any_of(layout.channels, [](Channel c) { return c.bits == 32; });
}

Codec transfer_codec(Isa isa, const Layout& layout) {
  Layout carried = layout.without_srgb();
  if (is_wide_normalized(layout)) carried.encoding = Encoding::uint;
  return {isa, carried};
}

Word from_wide(Word code, Encoding encoding) {
  return bits_of(encoding == Encoding::unorm ? from_unorm(code, 32) : from_snorm(static_cast<std::int32_t>(code), 32));
}

/// The product has 56 bits, so only a fused operation rounds it once.
Word to_wide(Word bits, Encoding encoding) {
  const bool is_signed = encoding == Encoding::snorm;
  const float value = float_of(bits);
  const double clamped = value == value ? std::clamp(value, is_signed ? -1.0F : 0.0F, 1.0F) : 0;
  return static_cast<Word>(bits_of(std::fma(clamped, is_signed ? 0x1p31 - 1 : 0x1p32 - 1, 0x1.8p52)));
}

/// Moves each run of pixels through lane arrays, where `adjust(channel, lanes, count)` may change them.
template <typename Adjust>
void through_lanes(Isa isa, const Pixels& from, const Pixels& to, Extent size, const Adjust& adjust) {
  const Codec source = transfer_codec(isa, from.layout), destination = transfer_codec(isa, to.layout);
  LaneBuffer buffer;
  Lanes lanes{};
  for (int c = 0; c < 4; ++c) lanes[c] = to.layout.channels[c].bits != 0 ? buffer.words[c] : nullptr;
  for (int z = 0; z < size.depth; ++z) {
    for (int y = 0; y < size.height; ++y) {
      for (std::ptrdiff_t x = 0; x < size.width; x += max_lanes) {
        const int count = std::min(max_lanes, static_cast<int>(size.width - x));
        source.unpack(from.row(y, z) + x * from.layout.bytes, count, lanes);
        for (int c = 0; c < 4; ++c) {
          if (lanes[c]) adjust(c, std::span(lanes[c], count));
        }
        destination.pack(as_const(lanes), count, to.row(y, z) + x * to.layout.bytes);
      }
    }
  }
}

template <typename Function>
void change_each(std::span<Word> values, const Function& function) {
  for (Word& value : values) value = function(value);
}

/// Whether each channel of the destination is a byte that the source holds as it is.
bool only_moves_bytes(const Layout& from, const Layout& to) {
  if (from.encoding != Encoding::unorm || to.encoding != Encoding::unorm) return false;
  for (int c = 0; c < 4; ++c) {
    if (to.channels[c].bits != 0 && (to.channels[c].bits != 8 || from.channels[c].bits != 8)) return false;
  }
  return true;
}

void move_bytes(const Pixels& from, const Pixels& to, Extent size) {
  const int in_step = from.layout.bytes, out_step = to.layout.bytes;
  for (int z = 0; z < size.depth; ++z) {
    for (int y = 0; y < size.height; ++y) {
      for (int c = 0; c < 4; ++c) {
        if (to.layout.channels[c].bits == 0) continue;
        const std::byte* in = from.row(y, z) + from.layout.channels[c].offset / 8;
        std::byte* out = to.row(y, z) + to.layout.channels[c].offset / 8;
        for (std::ptrdiff_t x = 0; x < size.width; ++x) out[x * out_step] = in[x * in_step];
      }
    }
  }
}

}  // namespace

Pixels pixels_at(const Surface& surface, int x, int y, int z) {
  const FormatInfo& format = info(surface.format);
  const std::size_t offset = z * surface.layer_pitch + y / format.block_height * surface.row_pitch +
                             static_cast<std::size_t>(x / format.block_width) * format.layout.bytes;
  return {surface.data + offset, format.layout, surface.row_pitch, surface.layer_pitch,
          format.base == BaseFormat::depth_stencil};
}

Pixels stencil_at(const Surface& surface, int x, int y, int z) {
  Pixels pixels = pixels_at(surface, x, y, z);
  pixels.layout = info(surface.format).stencil_layout();
  return pixels;
}

void copy_pixels(const Pixels& from, const Pixels& to, Extent size) {
  const std::size_t bytes = static_cast<std::size_t>(size.width) * from.layout.bytes;
  if (bytes == 0) return;
  for (int z = 0; z < size.depth; ++z) {
    for (int y = 0; y < size.height; ++y) std::memmove(to.row(y, z), from.row(y, z), bytes);
  }
}

void convert_pixels(Isa isa, const Pixels& from, const Pixels& to, Extent size, Clamp clamp) {
  const Layout &in = from.layout, &out = to.layout;
  const bool clamps = clamp == Clamp::unit_interval && in.encoding != Encoding::unorm && !in.is_integer();
  if (!clamps && !to.shared && in.without_srgb() == out.without_srgb()) return copy_pixels(from, to, size);
  if (only_moves_bytes(in, out)) return move_bytes(from, to, size);
  const bool wide_in = is_wide_normalized(in), wide_out = is_wide_normalized(out);
  through_lanes(isa, from, to, size, [&](int channel, std::span<Word> values) {
    if (wide_in && in.channels[channel].bits != 0) {
      change_each(values, [&](Word code) { return from_wide(code, in.encoding); });
    } else if (wide_in) {
      std::ranges::fill(values, bits_of(channel == 3 ? 1.0F : 0.0F));
    }
    if (clamps) change_each(values, [](Word bits) { return float_of(bits) > 0 ? std::min(bits, bits_of(1.0F)) : 0; });
    if (in.encoding == Encoding::sint && out.encoding == Encoding::uint) {
      change_each(values, [](Word value) { return value >> 31 != 0 ? 0 : value; });
    } else if (in.encoding == Encoding::uint && out.encoding == Encoding::sint) {
      change_each(values, [](Word value) { return std::min<Word>(value, 0x7FFFFFFF); });
    }
    if (wide_out) change_each(values, [&](Word bits) { return to_wide(bits, out.encoding); });
  });
}

void convert_indices(Isa isa, const Pixels& from, const Pixels& to, Extent size) {
  const Word mask = to.layout.channels[0].max() >> (to.layout.encoding == Encoding::sint ? 1 : 0);
  through_lanes(isa, from, to, size, [&](int /*channel*/, std::span<Word> values) {
    change_each(values, [&](Word value) {
      const Word index = from.layout.is_integer() ? value : saturate_to<std::int32_t>(float_of(value));
      return to.layout.is_integer() ? index & mask : bits_of(static_cast<float>(index));
    });
  });
}

}  // namespace refgl::texel
