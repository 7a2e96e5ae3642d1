// Filters, gathers and fetches from a texture of any shape and format.
#include "base/simd/targets.hpp"
#include "texel/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "texel/general_kernel.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "texel/cube-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::texel::HWY_NAMESPACE {

/// Table 8.23.
HWY_INLINE Mask passes(Comparison comparison, Floats reference, Floats depth) {
  const auto code = static_cast<Word>(comparison);
  if (comparison == Comparison::always) return hn::FirstN(float_tag, width);
  if (comparison == Comparison::not_equal) return hn::Not(hn::Eq(reference, depth));
  Mask result = hn::FirstN(float_tag, 0);
  if ((code & 1) != 0) result = hn::Lt(reference, depth);
  if ((code & 2) != 0) result = hn::Or(result, hn::Eq(reference, depth));
  if ((code & 4) != 0) result = hn::Or(result, hn::Gt(reference, depth));
  return result;
}

HWY_INLINE Mask beyond(Ints index, int size) { return hn::Not(as_mask(hn::Lt(as_words(index), words(size)))); }

/// One lookup, a vector of lanes at a time.
class GeneralReader {
 public:
  GeneralReader(const Sampler& sampler, const Lookup& lookup, unsigned channels)
      : sampler_(sampler),
        lookup_(lookup),
        channels_(channels),
        cube_(sampler.view.shape.dimension == Dimension::cube),
        rectangle_(sampler.view.shape.dimension == Dimension::rectangle),
        compares_(lookup.reference && sampler.state.compare),
        may_be_infinite_(sampler.layout.encoding == Encoding::floating) {}

  void load(int i);
  Floats unclamped_lod(int i) const { return spread(i).lod; }
  Color filter(int i);
  Color read(const Surface& level, Filter filter) const;
  Color fetch(int i) const;

  /// The 2×2 texels in one layer around the coordinates, in the order 00, 10, 01, 11.
  void footprint(const Surface& level, const Position* positions, Ints layer, Mask outside, Color* texels) const;
  Position position(const Surface& level, int axis, Filter filter) const;
  Ints layer() const { return layer_; }

  /// Keeps a texel that has all the weight, and equal texels, out of arithmetic that would turn infinity into NaN.
  HWY_INLINE Floats mix(Floats a, Floats b, Floats weight) const {
    const Floats mixed = interpolate(a, b, weight);
    if (!may_be_infinite_) return mixed;
    const Floats weighted = a * (floats(1) - weight) + b * weight;
    const Floats value = hn::IfThenElse(hn::Lt(abs(b - a), hn::Inf(float_tag)), mixed, canonicalize(weighted));
    return hn::IfThenElse(hn::Eq(weight, floats(0)), a, value);
  }

  /// A filtered value of a channel as the shader sees it.
  HWY_INLINE Words finish(Floats value, int channel) const {
    return as_words(sampler_.scale[channel] == 1 ? value : value / floats(sampler_.scale[channel]));
  }

 private:
  struct Index {
    Ints inside;
    Mask outside;  ///< In the border.
  };

  /// Where a lookup's samples lie (§8.14).
  struct Spread {
    Floats lod;
    Floats count;
    Mask along_x;
  };

  static int size_of(const Surface& level, int axis) {
    return axis == 0 ? level.width : axis == 1 ? level.height : level.layers;
  }
  HWY_INLINE Direction direction(int i) const {
    const auto& in = lookup_.coordinate;
    return {load_floats(in[0], i), load_floats(in[1], i), load_floats(in[2], i)};
  }
  HWY_INLINE Index index(const Surface& level, int axis, Ints unwrapped) const {
    const Wrap wrap = sampler_.state.wrap[axis];
    const int size = size_of(level, axis);
    return {wrapped(unwrapped, wrap, size),
            wrap == Wrap::clamp_to_border ? beyond(unwrapped, size) : hn::FirstN(float_tag, 0)};
  }
  HWY_INLINE Ints offset_of(const Surface& level, Ints x, Ints y, Ints layer) const {
    return x * ints(sampler_.layout.bytes) + y * ints(static_cast<int>(level.row_pitch)) +
           layer * ints(static_cast<int>(level.layer_pitch));
  }
  void move_to(Floats x, Floats y, Floats z);
  Spread spread(int i) const;
  Color filter_along(const Spread& spread, int i);
  void texel(const Surface& level, Ints offset, Mask outside, Color& color) const;
  void seamless_footprint(const Surface& level, const Position* positions, Color* texels) const;
  void mix_into(Color& a, const Color& b, Floats weight) const;

  Floats coordinate_[3], offset_[3], reference_;
  Ints layer_;       ///< With the face.
  Ints first_face_;  ///< The layer of a cube's first face.
  Face face_;
  const Sampler& sampler_;
  const Lookup& lookup_;
  unsigned channels_;  ///< A bit for each that is wanted.
  bool cube_, rectangle_, compares_, may_be_infinite_;
};

HWY_NOINLINE void GeneralReader::load(int i) {
  const int layers = sampler_.view.levels[0].layers;
  layer_ = ints(0);
  if (sampler_.view.shape.arrayed && lookup_.kind != Lookup::Kind::query_lod) {
    const Floats layer = round_even(load_floats(lookup_.coordinate[cube_ ? 3 : sampler_.axes], i));
    layer_ = to_int_in_range(clamp(layer, floats(0), floats(static_cast<float>((cube_ ? layers / 6 : layers) - 1))));
  }
  if (cube_) first_face_ = layer_ * ints(6);
  Floats at[3] = {floats(0), floats(0), floats(0)};
  for (int axis = 0; axis < (cube_ ? 3 : sampler_.axes); ++axis) {
    offset_[axis] = lookup_.offset[axis] && !cube_ ? to_float(load_ints(lookup_.offset[axis], i)) : floats(0);
    at[axis] = load_floats(lookup_.coordinate[axis], i);
  }
  move_to(at[0], at[1], at[2]);
  if (compares_) {
    reference_ = load_floats(lookup_.reference, i);
    if (sampler_.layout.encoding == Encoding::unorm) reference_ = clamp(reference_, floats(0), floats(1));
  }
}

HWY_INLINE void GeneralReader::move_to(Floats x, Floats y, Floats z) {
  if (cube_) {
    face_ = face_of({x, y, z});
    const FaceVector v = face_.project({x, y, z});
    coordinate_[0] = clamp(v.s / v.major * floats(0.5F) + floats(0.5F), floats(0), floats(1));
    coordinate_[1] = clamp(v.t / v.major * floats(0.5F) + floats(0.5F), floats(0), floats(1));
    layer_ = first_face_ + face_.index();
    return;
  }
  const Floats at[3] = {x, y, z};
  for (int axis = 0; axis < sampler_.axes; ++axis) {
    coordinate_[axis] = rectangle_ ? at[axis] : within_period(at[axis], sampler_.state.wrap[axis]);
  }
}

HWY_NOINLINE GeneralReader::Spread GeneralReader::spread(int i) const {
  Spread result = {floats(0), floats(1), hn::FirstN(float_tag, 0)};
  if (lookup_.kind == Lookup::Kind::explicit_lod) {
    result.lod = biased_lod(explicit_lod(lookup_, i), sampler_.state, lookup_, i);
    return result;
  }
  const Surface& base = sampler_.view.levels[0];
  Gradient sums = {floats(0), floats(0)};
  if (cube_) {  // The quotient rule, on the face that each lane reads.
    const Gradient x = gradient_of(lookup_, 0, i), y = gradient_of(lookup_, 1, i), z = gradient_of(lookup_, 2, i);
    const FaceVector v = face_.project(direction(i));
    const FaceVector dx = face_.project({x.x, y.x, z.x}), dy = face_.project({x.y, y.y, z.y});
    const Floats s = v.s / v.major, t = v.t / v.major, extent = v.major + v.major;
    add_squares(sums, {(dx.s - s * dx.major) / extent, (dy.s - s * dy.major) / extent}, base.width);
    add_squares(sums, {(dx.t - t * dx.major) / extent, (dy.t - t * dy.major) / extent}, base.width);
  } else {
    for (int axis = 0; axis < sampler_.axes; ++axis) {
      add_squares(sums, gradient_of(lookup_, axis, i), rectangle_ ? 1 : size_of(base, axis));
    }
  }
  if (sampler_.state.max_anisotropy > 1) {
    const Floats ratio = hn::Sqrt(max(sums.x, sums.y) / max(min(sums.x, sums.y), floats(1)));
    result.count = clamp(hn::Neg(floor(hn::Neg(ratio))), floats(1), floats(sampler_.state.max_anisotropy));
    result.along_x = hn::Gt(sums.x, sums.y);
    sums = {sums.x / (result.count * result.count), sums.y / (result.count * result.count)};
  }
  result.lod = biased_lod(base_lod(sums), sampler_.state, lookup_, i);
  return result;
}

/// The mean of each lane's samples, which lie at equal steps along the longer gradient.
HWY_NOINLINE Color GeneralReader::filter_along(const Spread& spread, int i) {
  const Floats lod = clamped_lod(spread.lod, sampler_.state);
  const Mask alone = hn::Eq(spread.count, floats(1));
  Color mean = {{floats(0), floats(0), floats(0), floats(0)}};
  for (int sample = 1; any(hn::Le(floats(static_cast<float>(sample)), spread.count)); ++sample) {
    const Floats number = floats(static_cast<float>(sample));
    const Floats step = number / (spread.count + floats(1)) - floats(0.5F);
    Floats at[3] = {floats(0), floats(0), floats(0)};
    for (int axis = 0; axis < (cube_ ? 3 : sampler_.axes); ++axis) {
      const Floats center = load_floats(lookup_.coordinate[axis], i);
      const Gradient gradient = gradient_of(lookup_, axis, i);
      at[axis] = hn::IfThenElse(alone, center, center + step * hn::IfThenElse(spread.along_x, gradient.x, gradient.y));
    }
    move_to(at[0], at[1], at[2]);
    const Color value = filter_levels(sampler_, lod, *this);
    for (int c = 0; c < 4; ++c) {
      const Floats next = sample == 1 ? value.channel[c] : mix(mean.channel[c], value.channel[c], floats(1) / number);
      mean.channel[c] = hn::IfThenElse(hn::Le(number, spread.count), next, mean.channel[c]);
    }
  }
  return mean;
}

HWY_INLINE Color GeneralReader::filter(int i) {
  load(i);
  if (sampler_.state.max_anisotropy > 1 && lookup_.kind != Lookup::Kind::explicit_lod)
    return filter_along(spread(i), i);
  return sampler_.needs_lod ? filter_levels(sampler_, clamped_lod(unclamped_lod(i), sampler_.state), *this)
                            : read(sampler_.view.levels[0], sampler_.state.magnify);
}

HWY_NOINLINE void GeneralReader::texel(const Surface& level, Ints offset, Mask outside, Color& color) const {
  const Layout& layout = sampler_.layout;
  int loaded = -1;
  WordPair pair = {words(0), words(0)};
  for (int c = 0; c < 4; ++c) {
    color.channel[c] = floats(0);
    if ((channels_ >> c & 1) == 0) continue;
    if (layout.channels[c].word() / 2 != loaded) {
      loaded = layout.channels[c].word() / 2;
      pair = load_pairs(level.data + 8 * loaded, offset);
    }
    const Words word = layout.channels[c].word() % 2 == 0 ? pair.first : pair.second;
    const Floats value = sampler_.scale[c] == 1 ? as_floats(decode_channel(word, layout, c))
                                                : to_float(as_ints(unsigned_field(word, layout.channels[c])));
    color.channel[c] = hn::IfThenElse(outside, as_floats(words(sampler_.state.border[c])), value);
  }
  if (compares_) {
    const Comparison comparison = sampler_.state.compare.value_or(Comparison::always);
    color.channel[0] = hn::IfThenElseZero(passes(comparison, reference_, color.channel[0]), floats(1));
  }
}

HWY_NOINLINE Position GeneralReader::position(const Surface& level, int axis, Filter filter) const {
  const Floats size = floats(rectangle_ ? 1 : static_cast<float>(size_of(level, axis)));
  return position_of(coordinate_[axis] * size + offset_[axis], filter);
}

HWY_NOINLINE void GeneralReader::mix_into(Color& a, const Color& b, Floats weight) const {
  for (int c = 0; c < 4; ++c) {
    if ((channels_ >> c & 1) != 0) a.channel[c] = mix(a.channel[c], b.channel[c], weight);
  }
}

HWY_NOINLINE void GeneralReader::seamless_footprint(const Surface& level, const Position* positions,
                                                    Color* texels) const {
  Mask corner[4];
  for (int tap = 0; tap < 4; ++tap) {
    const Ints i = positions[0].index + ints(tap & 1), j = positions[1].index + ints(tap >> 1);
    const Mask beyond_s = beyond(i, level.width), beyond_t = beyond(j, level.width);
    corner[tap] = hn::And(beyond_s, beyond_t);
    const FaceTexel at =
        any(hn::Or(beyond_s, beyond_t)) ? across_edge(face_, i, j, level.width) : FaceTexel{i, j, face_.index()};
    texel(level, offset_of(level, at.i, at.j, first_face_ + at.face), hn::FirstN(float_tag, 0), texels[tap]);
  }
  // Integers and gathered comparisons have no mean: their corner stays one of the three texels that meet there.
  if (sampler_.layout.is_integer() || (compares_ && lookup_.kind == Lookup::Kind::gather)) return;
  for (int tap = 0; tap < 4; ++tap) {
    if (!any(corner[tap])) continue;
    for (int c = 0; c < 4; ++c) {
      const Floats pair = mix(texels[tap ^ 1].channel[c], texels[tap ^ 2].channel[c], floats(0.5F));
      const Floats mean = mix(pair, texels[tap ^ 3].channel[c], floats(1.0F / 3));
      texels[tap].channel[c] = hn::IfThenElse(corner[tap], mean, texels[tap].channel[c]);
    }
  }
}

HWY_NOINLINE void GeneralReader::footprint(const Surface& level, const Position* positions, Ints layer, Mask outside,
                                           Color* texels) const {
  if (cube_ && sampler_.state.seamless) return seamless_footprint(level, positions, texels);
  Index x[2];
  for (int column = 0; column < 2; ++column) x[column] = index(level, 0, positions[0].index + ints(column));
  for (int row = 0; row < std::min(sampler_.axes, 2); ++row) {
    const Index y = index(level, 1, positions[1].index + ints(row));
    for (int column = 0; column < 2; ++column) {
      texel(level, offset_of(level, x[column].inside, y.inside, layer),
            hn::Or(outside, hn::Or(x[column].outside, y.outside)), texels[2 * row + column]);
    }
  }
}

HWY_NOINLINE Color GeneralReader::read(const Surface& level, Filter filter) const {
  const int axes = sampler_.axes;
  Position positions[3];
  for (int axis = 0; axis < 3; ++axis) {
    positions[axis] = axis < axes ? position(level, axis, filter) : Position{ints(0), floats(0)};
  }
  Color slices[2][4];
  for (int slice = 0; slice < (axes == 3 ? 2 : 1); ++slice) {
    const Index z =
        axes == 3 ? index(level, 2, positions[2].index + ints(slice)) : Index{layer_, hn::FirstN(float_tag, 0)};
    Color* const texels = slices[slice];
    if (filter == Filter::nearest) {
      const Index x = index(level, 0, positions[0].index), y = index(level, 1, positions[1].index);
      texel(level, offset_of(level, x.inside, y.inside, z.inside), hn::Or(z.outside, hn::Or(x.outside, y.outside)),
            texels[0]);
      return texels[0];
    }
    footprint(level, positions, z.inside, z.outside, texels);
    mix_into(texels[0], texels[1], positions[0].weight);
    if (axes == 1) break;
    mix_into(texels[2], texels[3], positions[0].weight);
    mix_into(texels[0], texels[2], positions[1].weight);
  }
  if (axes == 3) mix_into(slices[0][0], slices[1][0], positions[2].weight);
  return slices[0][0];
}

/// §11.1.3.2 and §11.1.3.3. A texel that does not exist has zero in all the channels of its format.
HWY_NOINLINE Color GeneralReader::fetch(int i) const {
  const TextureView& view = sampler_.view;
  Ints at[3] = {ints(0), ints(0), ints(0)};
  for (int axis = 0; axis < sampler_.axes; ++axis) {
    at[axis] = load_ints(lookup_.coordinate[axis], i);
    if (lookup_.offset[axis]) at[axis] += load_ints(lookup_.offset[axis], i);
  }
  if (view.shape.arrayed) at[2] = load_ints(lookup_.coordinate[sampler_.axes], i);
  const Ints chosen = lookup_.lod ? load_ints(lookup_.lod, i) : ints(0);
  const Ints sample = view.shape.multisample ? chosen : ints(0), wanted = view.shape.multisample ? ints(0) : chosen;

  Color color = {{floats(0), floats(0), floats(0), floats(0)}};
  for (int number = 0; number < static_cast<int>(view.levels.size()); ++number) {
    Mask exists = as_mask(hn::Eq(wanted, ints(number)));
    if (!any(exists)) continue;
    const Surface& level = view.levels[number];
    for (int axis = 0; axis < 3; ++axis) exists = hn::AndNot(beyond(at[axis], size_of(level, axis)), exists);
    exists = hn::AndNot(beyond(sample, level.samples), exists);
    if (!any(exists)) continue;
    const Ints offset = offset_of(level, at[0], at[1], at[2]) + sample * ints(static_cast<int>(level.sample_pitch));
    Color value;
    texel(level, offset & as_ints(bools(exists)), hn::FirstN(float_tag, 0), value);
    for (int c = 0; c < 4; ++c) color.channel[c] = hn::IfThenElse(exists, value.channel[c], color.channel[c]);
  }
  return color;
}

HWY_INLINE void store_result(Words value, Word* lanes, int i) {
  if (lanes) hn::Store(value, word_tag, lanes + i);
}

void gather_texels(const Sampler& sampler, const Lookup& lookup) {
  const int component = lookup.gather_component & 3;
  if (const std::optional<Word> constant = constant_component(sampler, component)) {
    for (Word* out : lookup.result) {
      if (out) std::fill_n(out, lookup.lanes, *constant);
    }
    return;
  }
  const int channel = static_cast<int>(sampler.view.swizzle[component]);
  const Surface& level = sampler.view.levels[0];
  GeneralReader reader(sampler, lookup, 1U << channel);
  for (int i = 0; i < lookup.lanes; i += width) {
    reader.load(i);
    const Position positions[2] = {reader.position(level, 0, Filter::linear),
                                   reader.position(level, 1, Filter::linear)};
    Color texels[4];
    reader.footprint(level, positions, reader.layer(), hn::FirstN(float_tag, 0), texels);
    static constexpr int taps[4] = {2, 3, 1, 0};  // Figure 8.4.
    for (int out = 0; out < 4; ++out) {
      store_result(reader.finish(texels[taps[out]].channel[channel], channel), lookup.result[out], i);
    }
  }
}

/// GLSL 4.60 §8.9.1.
void query_lod(const Sampler& sampler, const Lookup& lookup) {
  GeneralReader reader(sampler, lookup, 0);
  for (int i = 0; i < lookup.lanes; i += width) {
    reader.load(i);
    const Floats lod = reader.unclamped_lod(i);
    store_result(as_words(accessed_level(clamped_lod(lod, sampler.state), sampler)), lookup.result[0], i);
    store_result(as_words(lod), lookup.result[1], i);
  }
}

void look_up_any(const Sampler& sampler, const Lookup& lookup) {
  if (lookup.kind == Lookup::Kind::gather) return gather_texels(sampler, lookup);
  if (lookup.kind == Lookup::Kind::query_lod) return query_lod(sampler, lookup);
  const std::array<int, 4> sources = route_results(sampler, lookup);
  unsigned channels = 0;
  for (const int source : sources) channels |= source < 0 ? 0 : 1U << source;
  GeneralReader reader(sampler, lookup, channels);
  for (int i = 0; i < lookup.lanes; i += width) {
    const Color color = lookup.kind == Lookup::Kind::fetch ? reader.fetch(i) : reader.filter(i);
    for (int out = 0; out < 4; ++out) {
      if (sources[out] >= 0)
        store_result(reader.finish(color.channel[sources[out]], sources[out]), lookup.result[out], i);
    }
  }
}

}  // namespace refgl::texel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::texel {

Sampler::Kernel general_kernel(Isa isa) { return REFGL_SIMD_SELECT(isa, look_up_any); }

}  // namespace refgl::texel
#endif
