// Filters the commonest textures, 2D with 8-bit normalized channels, without leaving the registers.
#include "base/simd/targets.hpp"
#include "texel/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texel/byte_texture_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "texel/filter-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::texel::HWY_NAMESPACE {

HWY_INLINE Floats byte_of(Words texel, int channel) {
#if HWY_TARGET == HWY_EMU128
  return to_float(as_ints(hn::ShiftRightSame(texel, 8 * channel) & words(0xFF)));
#else
  const Words first_bytes = hn::ShiftLeft<2>(hn::Iota(word_tag, 0) & words(3));
  return to_float(as_ints(hn::TableLookupBytesOr0(texel, first_bytes + words(0x80808000 + channel))));
#endif
}

struct ByteReader {
  Floats s, t;
  Wrap wrap_s, wrap_t;
  int texel_shift;

  static HWY_INLINE Floats mix(Floats a, Floats b, Floats weight) { return interpolate(a, b, weight); }

  HWY_INLINE Color read(const Surface& level, Filter filter) const {
    const Position x = position_of(s * floats(static_cast<float>(level.width)), filter);
    const Position y = position_of(t * floats(static_cast<float>(level.height)), filter);
    const Ints pitch = ints(static_cast<int>(level.row_pitch));
    const Ints column = wrapped(x.index, wrap_s, level.width);
    const Ints left = hn::ShiftLeftSame(column, texel_shift);
    const Ints bottom = wrapped(y.index, wrap_t, level.height) * pitch;
    auto [t00, t10] = load_pairs(level.data, bottom + left);
    if (filter == Filter::nearest) return {{byte_of(t00, 0), byte_of(t00, 1), byte_of(t00, 2), byte_of(t00, 3)}};

    const Ints top = wrapped(y.index + ints(1), wrap_t, level.height) * pitch;
    auto [t01, t11] = load_pairs(level.data, top + left);
    const Ints next_column = wrapped(x.index + ints(1), wrap_s, level.width);
    if (!hn::AllTrue(int_tag, hn::Eq(next_column, column + ints(1)))) {
      const Ints right = hn::ShiftLeftSame(next_column, texel_shift);
      t10 = load_pairs(level.data, bottom + right).first;
      t11 = load_pairs(level.data, top + right).first;
    } else if (texel_shift < 2) {
      t10 = hn::ShiftRightSame(t00, 8 << texel_shift);
      t11 = hn::ShiftRightSame(t01, 8 << texel_shift);
    }
    Color color;
#pragma GCC unroll 4
    for (int c = 0; c < 4; ++c) {
      color.channel[c] = mix(mix(byte_of(t00, c), byte_of(t10, c), x.weight),
                             mix(byte_of(t01, c), byte_of(t11, c), x.weight), y.weight);
    }
    return color;
  }
};

HWY_INLINE Floats lod_of_2d(const Sampler& sampler, const Lookup& lookup, int i) {
  if (!sampler.needs_lod) return floats(0);
  Floats base;
  if (lookup.kind == Lookup::Kind::explicit_lod) {
    base = explicit_lod(lookup, i);
  } else {
    Gradient sums = {floats(0), floats(0)};
    add_squares(sums, gradient_of(lookup, 0, i), sampler.view.levels[0].width);
    add_squares(sums, gradient_of(lookup, 1, i), sampler.view.levels[0].height);
    base = base_lod(sums);
  }
  return clamped_lod(biased_lod(base, sampler.state, lookup, i), sampler.state);
}

void filter_byte_texture(const Sampler& sampler, const Lookup& lookup) {
  if (lookup.offset[0]) return sampler.general(sampler, lookup);
  const std::array<int, 4> sources = route_results(sampler, lookup);
  const Wrap wrap_s = sampler.state.wrap[0], wrap_t = sampler.state.wrap[1];
  // A loop of its own, so that the loads of texels do not wait for this long chain of arithmetic.
  HWY_ALIGN float lods[max_lanes];
  for (int i = 0; i < lookup.lanes; i += width) hn::Store(lod_of_2d(sampler, lookup, i), float_tag, lods + i);
  for (int i = 0; i < lookup.lanes; i += width) {
    const ByteReader reader = {within_period(load_floats(lookup.coordinate[0], i), wrap_s),
                               within_period(load_floats(lookup.coordinate[1], i), wrap_t), wrap_s, wrap_t,
                               sampler.layout.bytes / 2};
    const Color color = filter_levels(sampler, hn::Load(float_tag, lods + i), reader);
    for (int out = 0; out < 4; ++out) {
      if (sources[out] < 0) continue;
      hn::Store(as_words(color.channel[sources[out]] / floats(255)), word_tag, lookup.result[out] + i);
    }
  }
}

}  // namespace refgl::texel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::texel {

Sampler::Kernel byte_texture_kernel(Isa isa, const Sampler& sampler) {
  const TextureShape shape = sampler.view.shape;
  if (shape.dimension != Dimension::d2 || shape.arrayed || sampler.has_border) return nullptr;
  for (int c = 0; c < 4; ++c) {
    const Channel channel = sampler.layout.channels[c];
    if (channel.bits != 0 && (sampler.scale[c] != 255 || channel.offset != 8 * c)) return nullptr;
  }
  return REFGL_SIMD_SELECT(isa, filter_byte_texture);
}

}  // namespace refgl::texel
#endif
