// The conversions of "texel/codec.hpp" for one vector of texels. Include it after <hwy/highway.h>.

#if defined(REFGL_TEXEL_CODEC_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_TEXEL_CODEC_INL
#undef REFGL_TEXEL_CODEC_INL
#else
#define REFGL_TEXEL_CODEC_INL
#endif

#include "base/simd/lanes.hpp"
#include "texel/format.hpp"
#include "texel/srgb.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::texel::HWY_NAMESPACE {

using namespace refgl::simd::HWY_NAMESPACE;

HWY_INLINE Words look_up_table(const Word* table, Words index) {
  return hn::GatherIndex(word_tag, table, as_ints(index));
}

HWY_INLINE Floats from_srgb(Words code) { return as_floats(look_up_table(srgb_to_linear.data(), code)); }

HWY_INLINE Words to_srgb(Floats linear) {
  const Words bits = as_words(clamp(linear, as_floats(words(srgb_least_bits)), floats(1)));
  const Words bucket = look_up_table(srgb_buckets.data(), hn::ShiftRight<16>(bits - words(srgb_least_bits)));
  return hn::ShiftRight<16>(bucket + (bits & words(0xFFFF)));
}

HWY_INLINE Words unsigned_field(Words word, Channel channel) {
  return hn::ShiftRightSame(word, channel.shift()) & words(channel.max());
}

HWY_INLINE Ints signed_field(Words word, Channel channel) {
  return hn::ShiftRightSame(as_ints(hn::ShiftLeftSame(word, 32 - channel.shift() - channel.bits)), 32 - channel.bits);
}

/// The value of a channel that the layout has, from the word of the texel that holds it.
HWY_INLINE Words decode_channel(Words word, const Layout& layout, int index) {
  const Channel channel = layout.channels[index];
  const Words code = unsigned_field(word, channel);
  switch (layout.encoding) {
    case Encoding::unorm: return as_words(layout.srgb && index < 3 ? from_srgb(code) : from_unorm(code, channel.bits));
    case Encoding::snorm: return as_words(from_snorm(signed_field(word, channel), channel.bits));
    case Encoding::uint: return code;
    case Encoding::sint: return as_words(signed_field(word, channel));
    case Encoding::shared_exponent: {  // OpenGL 4.6 §8.25.
      const Floats unit = as_floats(hn::ShiftLeft<23>(hn::ShiftRight<27>(word) + words(127 - 24)));
      return as_words(to_float(as_ints(code)) * unit);
    }
    case Encoding::floating: break;
  }
  if (channel.bits == 32) return code;
  if (channel.bits == 16) return as_words(from_half(code));
  return as_words(channel.bits == 11 ? from_unsigned_float<6>(code) : from_unsigned_float<5>(code));
}

HWY_INLINE Words encode_float(Floats value, int bits) {
  if (bits == 32) return as_words(value);
  if (bits == 16) return to_half(value);
  return bits == 11 ? to_unsigned_float<6>(value) : to_unsigned_float<5>(value);
}

/// The bits of a channel that the layout has, in their place in their word. Not for a shared exponent.
HWY_INLINE Words encode_channel(Words value, const Layout& layout, int index) {
  const Channel channel = layout.channels[index];
  const Words largest = words(channel.max());
  Words code;
  switch (layout.encoding) {
    case Encoding::unorm:
      code = layout.srgb && index < 3 ? to_srgb(as_floats(value)) : to_unorm(as_floats(value), channel.bits);
      break;
    case Encoding::snorm: code = as_words(to_snorm(as_floats(value), channel.bits)) & largest; break;
    case Encoding::uint: code = hn::Min(value, largest); break;
    case Encoding::sint: {
      const Ints high = as_ints(hn::ShiftRight<1>(largest));
      code = as_words(hn::Min(hn::Max(as_ints(value), hn::Not(high)), high)) & largest;
      break;
    }
    default: code = encode_float(as_floats(value), channel.bits); break;
  }
  return hn::ShiftLeftSame(code, channel.shift());
}

/// What an absent channel reads as.
HWY_INLINE Word absent_channel(const Layout& layout, int index) {
  if (index < 3) return 0;
  return layout.is_integer() ? 1 : bits_of(1.0F);
}

}  // namespace refgl::texel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
