#include "raster/color_output.hpp"

#include "base/simd/targets.hpp"
#include "raster/advanced_blending.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/color_output.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "raster/blend_vectors.hpp"
#include "raster/block_vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::raster::HWY_NAMESPACE {
namespace {

HWY_INLINE Color load_color(const texel::ConstLanes& source, const Block& block, int first) {
  return color_from([&](int channel) HWY_ATTR { return as_floats(load_packed(source[channel], block, first)); });
}

HWY_INLINE Color clamp_color(const Color& color, float least) {
  const Floats low = floats(least), high = floats(1);
  return {lanes::clamp(color.red, low, high), lanes::clamp(color.green, low, high), lanes::clamp(color.blue, low, high),
          lanes::clamp(color.alpha, low, high)};
}

HWY_INLINE Words merge(Words incoming, Words stored, Words written_bits, unsigned mask, int first) {
  return hn::IfThenElse(lanes_in(mask, first), select_bits(written_bits, incoming, stored), stored);
}

HWY_NOINLINE void blend_each_lane(BlendEquation equation, const BlendOperands& in, Color& result) {
  HWY_ALIGN float channels[8][width];
  int row = 0;
  for (const Color* color : {&in.source, &in.destination}) {
    for (const Floats value : {color->red, color->green, color->blue, color->alpha})
      hn::Store(value, float_tag, channels[row++]);
  }
  for (int lane = 0; lane < width; ++lane) {
    const auto from = [&](int first) {
      return std::array{channels[first][lane], channels[first + 1][lane], channels[first + 2][lane],
                        channels[first + 3][lane]};
    };
    const std::array<float, 4> blended = blend_advanced(equation, from(0), from(4));
    for (int channel = 0; channel < 4; ++channel) channels[channel][lane] = blended[channel];
  }
  result = color_from([&](int channel) HWY_ATTR { return hn::Load(float_tag, channels[channel]); });
}

/// Blends a block's sources with its stored texels, and encodes the result.
HWY_NOINLINE HWY_FLATTEN void blend_block(const Pipeline& pipeline, const ColorTarget& target,
                                          const ColorSources& sources, const Block& block, BlockTexels& stored,
                                          BlockTexels& result) {
  const texel::Layout& layout = target.codec.layout();
  BlockTexels values;
  target.codec.decode(texel::as_const(stored.lanes()), block_lanes, values.lanes());
  for (int i = 0; i < block_lanes; i += width) {
    BlendOperands in = {
        load_color(sources[0], block, i), load_color(sources[1], block, i),
        color_from([&](int channel) HWY_ATTR { return as_floats(hn::Load(word_tag, values.words[channel] + i)); }),
        color_from([&](int channel) HWY_ATTR { return floats(pipeline.state.operations.blend_color[channel]); })};
    if (layout.is_normalized()) {
      const float least = layout.encoding == texel::Encoding::snorm ? -1 : 0;
      for (Color* color : {&in.source, &in.source1, &in.constant}) *color = clamp_color(*color, least);
    }
    Color blended;
    if (is_advanced(target.output.rgb.equation)) {
      blend_each_lane(target.output.rgb.equation, in, blended);
    } else {
      blended = blend(target.output.rgb, target.output.alpha, in);
    }
    int channel = 0;
    for (const Floats value : {blended.red, blended.green, blended.blue, blended.alpha}) {
      hn::Store(as_words(lanes::canonicalize(value)), word_tag, values.words[channel++] + i);
    }
  }
  target.codec.encode(texel::as_const(values.lanes()), block_lanes, result.lanes());
}

/// Exactly `code / 255` for each 8-bit code. The first product has no rounding error, so fusing it changes nothing.
HWY_INLINE Floats from_byte(Words code) {
  const Floats value = lanes::to_float(as_ints(code));
  return hn::MulAdd(value, floats(0x1.01p-8F), value * floats(0x1.010102p-24F));
}

/// The nearest 8-bit code to a value in [0, 1], or a rounding error above, in the lowest byte. The next two are zero.
HWY_INLINE Words to_byte(Floats value) {
#if HWY_TARGET == HWY_EMU128
  return as_words(lanes::nearest_to_product(value, floats(255)));
#else
  return as_words(lanes::fused_multiply_add(value, floats(255), floats(0x1p23F)));
#endif
}

HWY_INLINE Color decode_rgba8(Words texels) {
  const Words byte = words(0xFF);
  return {from_byte(texels & byte), from_byte(hn::ShiftRight<8>(texels) & byte),
          from_byte(hn::ShiftRight<16>(texels) & byte), from_byte(hn::ShiftRight<24>(texels))};
}

HWY_INLINE Words encode_rgba8(const Color& clamped) {
  return (to_byte(clamped.red) & words(0xFF)) | hn::ShiftLeft<8>(to_byte(clamped.green)) |
         hn::ShiftLeft<16>(to_byte(clamped.blue)) | hn::ShiftLeft<24>(to_byte(clamped.alpha));
}

/// `combine(block, first, stored)` gives the texels to write.
template <typename Combine>
HWY_INLINE void write_rgba8(const Pipeline& pipeline, const ColorTarget& target, std::span<const Block> blocks,
                            Combine combine) {
  const texel::Surface surface = target.surface;
  const Words written_bits = words(target.written_bits[0]);
  const int samples = pipeline.samples;
  const auto write = [&](const Block& block, int sample) HWY_ATTR {
    const unsigned mask = lanes_of_sample(block.passed, sample);
    std::byte* const corner = corner_of(block, surface, sizeof(Word), sample);
    for (int i = 0; i < block_lanes; i += width) {
      if (width < 8 && (mask >> i & 0xF) == 0) continue;
      const Words stored = load_block(corner, surface.row_pitch, i);
      store_block(merge(combine(block, i, stored), stored, written_bits, mask, i), corner, surface.row_pitch, i);
    }
  };
  if (samples == 1) {
    for (const Block& block : blocks) write(block, 0);
    return;
  }
  for (const Block& block : blocks) {
    for (int sample = 0; sample < samples; ++sample) write(block, sample);
  }
}

HWY_INLINE void blend_rgba8(const Pipeline& pipeline, const ColorTarget& target, const ColorSources& sources,
                            std::span<const Block> blocks, const BlendFunction rgb, const BlendFunction alpha,
                            bool stays_in_range) {
  const texel::ConstLanes source = sources[0];
  const Color constant = clamp_color(
      color_from([&](int channel) HWY_ATTR { return floats(pipeline.state.operations.blend_color[channel]); }), 0);
  const Words absent_alpha = words(target.codec.layout().channels[3].bits == 0 ? 0xFF000000 : 0);
  write_rgba8(
      pipeline, target,
      blocks, [&](const Block& block, int first, Words stored) HWY_ATTR __attribute__((always_inline)) {
        const Color color = clamp_color(load_color(source, block, first), 0);
        const Color blended = blend(rgb, alpha, {color, color, decode_rgba8(stored | absent_alpha), constant});
        return encode_rgba8(stays_in_range ? blended : clamp_color(blended, 0));
      });
}

}  // namespace

HWY_FLATTEN void write_any_format(const Pipeline& pipeline, const ColorTarget& target, const ColorSources& sources,
                                  std::span<const Block> blocks) {
  const texel::Surface& surface = target.surface;
  const int bytes = target.codec.layout().bytes, word_count = target.codec.layout().words();
  texel::LaneBuffer encoded;
  if (!target.output.blend) target.codec.encode(sources[0], blocks.back().first_lane + block_lanes, encoded.lanes());
  for (const Block& block : blocks) {
    for (int sample = 0; sample < pipeline.samples; ++sample) {
      const unsigned mask = lanes_of_sample(block.passed, sample);
      if (mask == 0) continue;
      std::byte* const corner = corner_of(block, surface, bytes, sample);
      BlockTexels texels, blended;
      texels.load(corner, surface.row_pitch, bytes);
      if (target.output.blend) blend_block(pipeline, target, sources, block, texels, blended);
      for (int word = 0; word < word_count; ++word) {
        for (int i = 0; i < block_lanes; i += width) {
          const Words stored = hn::Load(word_tag, texels.words[word] + i);
          Words incoming = target.output.blend ? hn::Load(word_tag, blended.words[word] + i)
                                               : load_packed(encoded.words[word], block, i);
          if (target.logic_op) incoming = logical_operation(*target.logic_op, incoming, stored);
          hn::Store(merge(incoming, stored, words(target.written_bits[word]), mask, i), word_tag,
                    texels.words[word] + i);
        }
      }
      texels.store(corner, surface.row_pitch, bytes);
    }
  }
}

HWY_FLATTEN void replace_rgba8(const Pipeline& pipeline, const ColorTarget& target, const ColorSources& sources,
                               std::span<const Block> blocks) {
  const texel::ConstLanes source = sources[0];
  alignas(lane_alignment) Word encoded[max_lanes];
  for (int i = 0, count = blocks.back().first_lane + block_lanes; i < count; i += width) {
    const Color color =
        color_from([&](int channel) HWY_ATTR { return as_floats(hn::Load(word_tag, source[channel] + i)); });
    hn::Store(encode_rgba8(clamp_color(color, 0)), word_tag, encoded + i);
  }
  write_rgba8(pipeline, target, blocks,
              [&](const Block& block, int first, Words) HWY_ATTR { return load_packed(encoded, block, first); });
}

HWY_FLATTEN void blend_rgba8_by_state(const Pipeline& pipeline, const ColorTarget& target, const ColorSources& sources,
                                      std::span<const Block> blocks) {
  blend_rgba8(pipeline, target, sources, blocks, target.output.rgb, target.output.alpha, false);
}

template <BlendFactor source, BlendFactor destination>
HWY_FLATTEN void add_rgba8(const Pipeline& pipeline, const ColorTarget& target, const ColorSources& sources,
                           std::span<const Block> blocks) {
  constexpr BlendFunction function = {BlendEquation::add, source, destination};
  blend_rgba8(pipeline, target, sources, blocks, function, function,
              source == BlendFactor::source_alpha && destination == BlendFactor::one_minus_source_alpha);
}

}  // namespace refgl::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::raster {

WriteColors select_write_colors(Isa isa, const ColorTarget& target) {
  using enum BlendFactor;
  const ColorOutput& output = target.output;
  const auto is_dual_source = [](const BlendFunction& function) {
    return function.source >= source1_color || function.destination >= source1_color;
  };
  if (!target.is_rgba8 || is_dual_source(output.rgb) || is_dual_source(output.alpha) ||
      is_advanced(output.rgb.equation)) {
    return REFGL_SIMD_SELECT(isa, write_any_format);
  }
  if (!output.blend) return REFGL_SIMD_SELECT(isa, replace_rgba8);
  const auto adds = [&](BlendFactor source, BlendFactor destination) {
    const BlendFunction function = {BlendEquation::add, source, destination};
    return output.rgb == function && output.alpha == function;
  };
  if (adds(source_alpha, one_minus_source_alpha)) {
    return REFGL_SIMD_SELECT(isa, add_rgba8<source_alpha, one_minus_source_alpha>);
  }
  if (adds(one, one_minus_source_alpha)) return REFGL_SIMD_SELECT(isa, add_rgba8<one, one_minus_source_alpha>);
  return REFGL_SIMD_SELECT(isa, blend_rgba8_by_state);
}

}  // namespace refgl::raster
#endif
