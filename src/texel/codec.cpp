#include "texel/codec.hpp"

#include <cstring>

#include "base/simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texel/codec.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "texel/codec-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::texel::HWY_NAMESPACE {

int padded_lanes(int count) { return (count + lane_group - 1) / lane_group * lane_group; }

void decode_lanes(const Layout& shared_layout, const ConstLanes& texels, int count, const Lanes& values) {
  const Layout layout = shared_layout;  // A copy, which the stores cannot alias.
  const int end = padded_lanes(count);
  for (int index = 0; index < 4; ++index) {
    Word* const out = values[index];
    if (!out) continue;
    if (layout.channels[index].bits == 0) {
      for (int i = 0; i < end; i += width) hn::Store(words(absent_channel(layout, index)), word_tag, out + i);
      continue;
    }
    const Word* const in = texels[layout.channels[index].word()];
    for (int i = 0; i < end; i += width) {
      hn::Store(decode_channel(hn::Load(word_tag, in + i), layout, index), word_tag, out + i);
    }
  }
}

/// The nearest integer to a value below 2^10, a half going up.
HWY_INLINE Words round_half_up(Floats value) {
  return hn::ShiftRight<1>(as_words(to_int_in_range(value + value)) + words(1));
}

/// OpenGL 4.6 §8.5.2.
void encode_shared_exponent(const ConstLanes& values, int end, Word* out) {
  for (int i = 0; i < end; i += width) {
    Floats color[3];
    for (int index = 0; index < 3; ++index) {
      const Floats value = values[index] ? as_floats(hn::Load(word_tag, values[index] + i)) : floats(0);
      color[index] = clamp(value, floats(0), floats(65408));
    }
    const Floats largest = max(color[0], max(color[1], color[2]));
    Words exponent = hn::Max(hn::ShiftRight<23>(as_words(largest)), words(127 - 16)) - words(127 - 16);
    exponent += hn::ShiftRight<9>(round_half_up(largest * as_floats(hn::ShiftLeft<23>(words(127 + 24) - exponent))));
    const Floats scale = as_floats(hn::ShiftLeft<23>(words(127 + 24) - exponent));
    Words word = hn::ShiftLeft<27>(exponent);
    for (int index = 0; index < 3; ++index) word |= hn::ShiftLeftSame(round_half_up(color[index] * scale), 9 * index);
    hn::Store(word, word_tag, out + i);
  }
}

void encode_lanes(const Layout& shared_layout, const ConstLanes& values, int count, const Lanes& texels) {
  const Layout layout = shared_layout;
  const int end = padded_lanes(count);
  if (layout.encoding == Encoding::shared_exponent) return encode_shared_exponent(values, end, texels[0]);
  for (int word = 0; word < layout.words(); ++word) std::memset(texels[word], 0, end * sizeof(Word));
  for (int index = 0; index < 4; ++index) {
    const Word* const in = values[index];
    if (!in || layout.channels[index].bits == 0) continue;
    Word* const out = texels[layout.channels[index].word()];
    for (int i = 0; i < end; i += width) {
      const Words code = encode_channel(hn::Load(word_tag, in + i), layout, index);
      hn::Store(hn::Load(word_tag, out + i) | code, word_tag, out + i);
    }
  }
}

}  // namespace refgl::texel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::texel {
namespace {

/// Moves `size` bytes of each texel to or from one lane array. The size is a constant so that each move is one load.
template <int size>
void read_column(const std::byte* texels, int stride, int count, Word* lanes) {
  for (int i = 0; i < count; ++i) {
    Word word = 0;
    std::memcpy(&word, texels + i * stride, size);
    lanes[i] = word;
  }
}

template <int size>
void write_column(const Word* lanes, Word mask, int count, std::byte* texels, int stride) {
  for (int i = 0; i < count; ++i) {
    Word word = 0;
    std::memcpy(&word, texels + i * stride, size);
    word = (word & ~mask) | (lanes[i] & mask);
    std::memcpy(texels + i * stride, &word, size);
  }
}

int column_index(const Layout& layout, int word) { return std::min(layout.bytes - 4 * word, 4) - 1; }

}  // namespace

Codec::Codec(Isa isa, const Layout& layout) : layout_(layout), isa_(isa) {}

void Codec::decode(const ConstLanes& words, int count, const Lanes& values) const {
  REFGL_SIMD_SELECT(isa_, decode_lanes)(layout_, words, count, values);
}

void Codec::encode(const ConstLanes& values, int count, const Lanes& words) const {
  REFGL_SIMD_SELECT(isa_, encode_lanes)(layout_, values, count, words);
}

void Codec::unpack(const std::byte* texels, int count, const Lanes& values) const {
  static constexpr std::array readers = {read_column<1>, read_column<2>, read_column<3>, read_column<4>};
  LaneBuffer buffer;
  for (int word = 0; word < layout_.words(); ++word) {
    std::fill_n(buffer.words[word] + std::max(count - 1, 0) / lane_group * lane_group, lane_group, 0);
    readers[column_index(layout_, word)](texels + 4 * word, layout_.bytes, count, buffer.words[word]);
  }
  decode(as_const(buffer.lanes()), count, values);
}

void Codec::pack(const ConstLanes& values, int count, std::byte* texels, unsigned channel_mask) const {
  static constexpr std::array writers = {write_column<1>, write_column<2>, write_column<3>, write_column<4>};
  LaneBuffer buffer;
  encode(values, count, buffer.lanes());
  const Texel masks = channel_bits(layout_, channel_mask);
  for (int word = 0; word < layout_.words(); ++word) {
    if (masks[word] == 0) continue;
    writers[column_index(layout_, word)](buffer.words[word], masks[word], count, texels + 4 * word, layout_.bytes);
  }
}

Texel Codec::unpack_one(const std::byte* texel) const {
  LaneBuffer values;
  unpack(texel, 1, values.lanes());
  return {values.words[0][0], values.words[1][0], values.words[2][0], values.words[3][0]};
}

Texel Codec::encode_one(const Texel& values) const {
  LaneBuffer in, out;
  for (int index = 0; index < 4; ++index) std::fill_n(in.words[index], lane_group, values[index]);
  encode(as_const(in.lanes()), 1, out.lanes());
  Texel texel{};
  for (int word = 0; word < layout_.words(); ++word) texel[word] = out.words[word][0];
  return texel;
}

Texel channel_bits(const Layout& layout, unsigned channel_mask) {
  if (layout.encoding == Encoding::shared_exponent) return {(channel_mask & 7) != 0 ? ~0U : 0};
  Texel bits{};
  for (int index = 0; index < 4; ++index) {
    const Channel channel = layout.channels[index];
    if ((channel_mask >> index & 1) != 0) bits[channel.word()] |= channel.max() << channel.shift();
  }
  return bits;
}

}  // namespace refgl::texel
#endif
