// The steps of texture filtering that every lookup kernel shares, so that all give the same bits (OpenGL 4.6 §8.14).

#if defined(REFGL_TEXEL_FILTER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_TEXEL_FILTER_INL
#undef REFGL_TEXEL_FILTER_INL
#else
#define REFGL_TEXEL_FILTER_INL
#endif

#include "texel/codec-inl.hpp"
#include "texel/sampler.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::texel::HWY_NAMESPACE {

using Mask = hn::Mask<hn::ScalableTag<float>>;

struct Color {
  Floats channel[4];  ///< Or the bits of integers.
};

template <typename M>
HWY_INLINE Mask as_mask(M mask) {
  return hn::RebindMask(float_tag, mask);
}
HWY_INLINE bool any(Mask mask) { return !hn::AllFalse(float_tag, mask); }
HWY_INLINE Floats load_floats(const Word* lanes, int i) { return as_floats(hn::Load(word_tag, lanes + i)); }
HWY_INLINE Ints load_ints(const Word* lanes, int i) { return as_ints(hn::Load(word_tag, lanes + i)); }
HWY_INLINE Ints clamp_index(Ints index, int size) { return hn::Min(hn::Max(index, ints(0)), ints(size - 1)); }
HWY_INLINE Floats interpolate(Floats a, Floats b, Floats weight) { return a + weight * (b - a); }

/// The eight bytes at each lane's offset.
struct WordPair {
  Words first, second;
};

template <typename D>
HWY_INLINE hn::Vec<D> load_each(D tag, const std::byte* data, const std::int32_t* offsets) {
  constexpr std::size_t count = hn::MaxLanes(D());
  if constexpr (count == 2) {
    return hn::LoadU(tag, reinterpret_cast<const Word*>(data + offsets[0]));
  } else {
    const hn::Half<D> half;
    return hn::Combine(tag, load_each(half, data, offsets + count / 4), load_each(half, data, offsets));
  }
}

/// Plain loads, which outrun the gather instructions.
HWY_INLINE WordPair load_pairs(const std::byte* data, Ints offset) {
  HWY_ALIGN std::int32_t offsets[width];
  hn::Store(offset, int_tag, offsets);
  asm("" : "+m"(offsets));  // Or the compiler extracts each lane from the register, which is slower.
  const Words low = load_each(word_tag, data, offsets), high = load_each(word_tag, data, offsets + width / 2);
  return {hn::ConcatEven(word_tag, high, low), hn::ConcatOdd(word_tag, high, low)};
}

/// A coordinate's change along x and along y.
struct Gradient {
  Floats x, y;
};

/// One gradient serves a whole quad: that at its lower left.
HWY_INLINE Gradient gradient_of(const Lookup& lookup, int axis, int i) {
  if (lookup.kind == Lookup::Kind::gradients) {
    return {load_floats(lookup.ddx[axis], i), load_floats(lookup.ddy[axis], i)};
  }
  const Floats value = load_floats(lookup.coordinate[axis], i);
  const Floats origin = hn::Broadcast<0>(value);
  return {hn::Broadcast<1>(value) - origin, hn::Broadcast<2>(value) - origin};
}

/// Adds one axis to the sums of squares of equation 8.11.
HWY_INLINE void add_squares(Gradient& sums, Gradient gradient, int size) {
  const Floats x = gradient.x * floats(static_cast<float>(size)), y = gradient.y * floats(static_cast<float>(size));
  sums = {sums.x + x * x, sums.y + y * y};
}

/// Equation 8.7, from the series of atanh. It is exact if the square of the scale factor is a power of two.
HWY_INLINE Floats base_lod(Gradient sums) {
  constexpr std::int32_t root_of_half = 0x3F3504F3;
  const Ints bits = as_ints(clamp(max(sums.x, sums.y), floats(0x1p-126F), floats(0x1p126F)));
  const Ints exponent = hn::ShiftRight<23>(bits - ints(root_of_half));
  const Floats mantissa = as_floats(bits - hn::ShiftLeft<23>(exponent));
  const Floats t = (mantissa - floats(1)) / (mantissa + floats(1));
  const Floats square = t * t;
  const Floats series = floats(1.44269504F) +
                        square * (floats(0.48089835F) + square * (floats(0.28853901F) + square * floats(0.2060993F)));
  return to_float(exponent) * floats(0.5F) + t * series;
}

/// Equation 8.8. The shader's `lod` is a bias only where the level of detail is implicit.
HWY_INLINE Floats biased_lod(Floats base, const SamplerState& state, const Lookup& lookup, int i) {
  Floats bias = floats(state.lod_bias);
  if (lookup.kind == Lookup::Kind::implicit_lod && lookup.lod) bias += load_floats(lookup.lod, i);
  return base + clamp(bias, floats(-state.max_lod_bias), floats(state.max_lod_bias));
}

HWY_INLINE Floats explicit_lod(const Lookup& lookup, int i) {
  return lookup.lod ? load_floats(lookup.lod, i) : floats(0);
}

/// Equation 8.9.
HWY_INLINE Floats clamped_lod(Floats lod, const SamplerState& state) {
  return clamp(lod, floats(state.min_lod), floats(state.max_lod));
}

/// Equations 8.14 to 8.16: the level to read, whose fraction is the weight of the next.
HWY_INLINE Floats accessed_level(Floats lod, const Sampler& sampler) {
  if (sampler.state.mipmap == MipmapFilter::none) return floats(0);
  const Floats level = clamp(lod, floats(0), floats(static_cast<float>(sampler.view.levels.size() - 1)));
  if (sampler.state.mipmap == MipmapFilter::linear) return level;
  const Floats whole = floor(level);
  return whole + hn::IfThenElseZero(hn::Gt(level - whole, floats(0.5F)), floats(1));
}

/// §8.14.3 and §8.15. Calls `reader.read(level, filter)` for each level and filter that some lane needs, and mixes the
/// results with `reader.mix`.
template <typename Reader>
HWY_INLINE Color filter_levels(const Sampler& sampler, Floats lod, const Reader& reader) {
  const SamplerState& state = sampler.state;
  const Floats level = accessed_level(lod, sampler);
  const Floats weight = level - floor(level);
  Ints lower = to_int_in_range(level);
  // Level -1 stands for the base level under a magnification filter that differs from the other.
  if (state.magnify != state.minify) lower |= as_ints(bools(hn::Le(lod, floats(0))));
  const Ints upper = lower - as_ints(bools(hn::Gt(weight, floats(0))));

  int first = hn::GetLane(lower), last = hn::GetLane(upper);
  if (!hn::AllTrue(int_tag, hn::And(hn::Eq(lower, ints(first)), hn::Eq(upper, ints(last))))) {
    first = hn::GetLane(hn::MinOfLanes(int_tag, lower));
    last = hn::GetLane(hn::MaxOfLanes(int_tag, upper));
  }
  Color color = {{floats(0), floats(0), floats(0), floats(0)}};
  for (int index = first; index <= last; ++index) {
    const Mask is_lower = as_mask(hn::Eq(lower, ints(index))), is_upper = as_mask(hn::Eq(upper, ints(index)));
    if (!any(hn::Or(is_lower, is_upper))) continue;
    const Color value = reader.read(sampler.view.levels[std::max(index, 0)], index < 0 ? state.magnify : state.minify);
#pragma GCC unroll 4
    for (int c = 0; c < 4; ++c) {
      const Floats mixed =
          hn::IfThenElse(is_upper, reader.mix(color.channel[c], value.channel[c], weight), color.channel[c]);
      color.channel[c] = hn::IfThenElse(is_lower, value.channel[c], mixed);
    }
  }
  return color;
}

/// Removes whole periods of a wrap mode from a normalized coordinate, exactly.
HWY_INLINE Floats within_period(Floats coordinate, Wrap wrap) {
  if (wrap != Wrap::repeat && wrap != Wrap::mirrored_repeat) return coordinate;
  const Floats periods = trunc(coordinate * floats(0.5F));
  return coordinate - (periods + periods);
}

/// The first texel of a footprint along one axis, before wrapping, and the weight of the next.
struct Position {
  Ints index;
  Floats weight;
};

/// From a coordinate in texels. Its clamp keeps all later arithmetic on the index exact.
HWY_INLINE Position position_of(Floats coordinate, Filter filter) {
  if (filter == Filter::linear) coordinate -= floats(0.5F);
  coordinate = clamp(coordinate, floats(-0x1p22F), floats(0x1p22F));
  const Floats whole = floor(coordinate);
  return {to_int_in_range(whole), coordinate - whole};
}

HWY_INLINE Ints modulo(Ints index, int size) {
  if ((size & (size - 1)) == 0) return index & ints(size - 1);
  const Floats value = to_float(index), divisor = floats(static_cast<float>(size));
  return to_int_in_range(value - floor(value / divisor) * divisor);
}

HWY_INLINE Ints mirror(Ints index) { return index ^ hn::ShiftRight<31>(index); }

/// Table 8.20, but always inside the image: the caller replaces border texels.
HWY_INLINE Ints wrapped(Ints index, Wrap wrap, int size) {
  if (wrap == Wrap::repeat) return modulo(index, size);
  if (wrap == Wrap::mirrored_repeat) return ints(size - 1) - mirror(modulo(index, 2 * size) - ints(size));
  return clamp_index(wrap == Wrap::mirror_clamp_to_edge ? mirror(index) : index, size);
}

/// The bits of a swizzled component that no channel of the texture supplies; nothing if one does.
HWY_INLINE std::optional<Word> constant_component(const Sampler& sampler, int component) {
  const Swizzle swizzle = sampler.view.swizzle[component];
  if (swizzle == Swizzle::zero) return 0;
  if (swizzle == Swizzle::one) return absent_channel(sampler.layout, 3);
  const int channel = static_cast<int>(swizzle);
  if (sampler.layout.channels[channel].bits == 0) return absent_channel(sampler.layout, channel);
  return std::nullopt;
}

/// Fills the results that are constant, and gives the channel that each other result takes, or -1.
HWY_INLINE std::array<int, 4> route_results(const Sampler& sampler, const Lookup& lookup) {
  std::array<int, 4> sources = {-1, -1, -1, -1};
  for (int component = 0; component < 4; ++component) {
    Word* const out = lookup.result[component];
    if (!out) continue;
    if (const std::optional<Word> constant = constant_component(sampler, component)) {
      for (int i = 0; i < lookup.lanes; i += width) hn::Store(words(*constant), word_tag, out + i);
    } else {
      sources[component] = static_cast<int>(sampler.view.swizzle[component]);
    }
  }
  return sources;
}

}  // namespace refgl::texel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
