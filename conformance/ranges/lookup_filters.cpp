// Filters one level over a box of coordinates (OpenGL 4.6 §8.14.2). A linear filter is extreme at the box's corners or
// at texel centres, so the range that comes of trying these is tight.
#include <optional>

#include "conformance/ranges/lookup_bounds.hpp"

namespace refgl::conformance::ranged {
namespace {

using texel::Filter;
using texel::Wrap;

// dEQP's bounds. The last is what its threshold leaves after the conversion to a target of bytes.
constexpr double coordinate_error = 0x1p-20;  ///< Relative.
constexpr double texel_error = 0x1p-5, cube_texel_error = 0x1p-4;
constexpr float reference_error = 0x1p-16F;
constexpr float filter_error = 3.0F / 255;

constexpr int most_texels = 4096;
constexpr int in_border = -1;

int whole_below(double value) {
  const int truncated = static_cast<int>(value);
  return truncated - (value < truncated ? 1 : 0);
}

/// Table 8.20.
int wrapped_from_outside(int index, Wrap wrap, int size) {
  const auto modulo = [&](int period) { return (index % period + period) % period; };
  switch (wrap) {
    case Wrap::repeat: return modulo(size);
    case Wrap::mirrored_repeat: return std::min(modulo(2 * size), 2 * size - 1 - modulo(2 * size));
    case Wrap::clamp_to_border: return in_border;
    case Wrap::mirror_clamp_to_edge: return std::min(index < 0 ? ~index : index, size - 1);
    default: return std::clamp(index, 0, size - 1);
  }
}

inline int wrapped(int index, Wrap wrap, int size) {
  return index >= 0 && index < size ? index : wrapped_from_outside(index, wrap, size);
}

/// Table 8.23, as the least and the greatest result.
std::pair<float, float> compared(texel::Comparison comparison, Interval reference, Interval depth) {
  const unsigned possible = (reference.low < depth.high ? 1 : 0) | (reference.high > depth.low ? 4 : 0) |
                            (reference.low <= depth.high && depth.low <= reference.high ? 2 : 0);
  const auto passing = static_cast<unsigned>(comparison);
  return {(possible & ~passing) == 0 ? 1 : 0, (possible & passing) != 0 ? 1 : 0};
}

RangedTexel checked_words(const ColorRange& color) {
  RangedTexel texel = color.words();
  for (int c = 0; c < 4; ++c) {
    if (!(color.high[c] - color.low[c] < INFINITY)) texel[c] = WordRange::anything(texel[c].remark);
    if (color.low[c] == 0) texel[c].low = float_sign_bit;
    if (color.high[c] == 0) texel[c].high = 0;
  }
  return texel;
}

}  // namespace

inline LookupBounds::Reach LookupBounds::reach(const Site& site, int level, int axis, Filter filter) const {
  if (axis >= sampler_->axes) return {};
  const texel::Surface& surface = sampler_->view.levels[level];
  const int size = axis == 0 ? surface.width : axis == 1 ? surface.height : surface.layers;
  const double scale = sampler_->view.shape.dimension == Dimension::rectangle ? 1 : size;
  const Interval coordinate = site.coordinate[axis];
  const double error =
      coordinate.greatest_magnitude() * scale * coordinate_error + (is_cube_ ? cube_texel_error : texel_error);
  const double shift = lookup_->offset[axis] - (filter == Filter::linear ? 0.5 : 0);
  double low = coordinate.low * scale + shift - error, high = coordinate.high * scale + shift + error;
  const Wrap wrap = sampler_->state.wrap[axis];
  if (wrap != Wrap::repeat && wrap != Wrap::mirrored_repeat) {
    const double least = wrap == Wrap::mirror_clamp_to_edge ? -size - 2 : -2;
    low = std::clamp<double>(low, least, size);
    high = std::clamp<double>(high, least, size);
  } else if (!(high - low < 2 * size) || std::abs(low) > 0x1p30) {
    low = 0;
    high = wrap == Wrap::repeat ? size : 2 * size;
  }
  if (is_cube_ && sampler_->state.seamless) high = std::min(high, size - 0x1p-10);
  const int first = whole_below(low), last = whole_below(high);
  return {first, last - first + (filter == Filter::linear ? 2 : 1), static_cast<float>(low - first),
          static_cast<float>(high - last)};
}

std::array<LookupBounds::Reach, 3> LookupBounds::reaches_of(const Site& site, int level, Filter filter) const {
  return {reach(site, level, 0, filter), reach(site, level, 1, filter), reach(site, level, 2, filter)};
}

/// OpenGL 4.6 §8.13.1. Beyond a corner, the value lies among those of the three texels that meet there.
ColorRange LookupBounds::seamless_texel(const Site& site, int level, int i, int j) {
  const int size = sampler_->view.levels[level].width;
  const int inner_i = std::clamp(i, 0, size - 1), inner_j = std::clamp(j, 0, size - 1);
  if (i == inner_i && j == inner_j) return texels_.at(level, {i, j, site.layer + site.face});
  if (i != inner_i && j != inner_j) {
    RangedTexel corner = seamless_texel(site, level, inner_i, inner_j).words();
    for (const ColorRange& other : {seamless_texel(site, level, i, inner_j), seamless_texel(site, level, inner_i, j)}) {
      for (int c = 0; c < 4; ++c) corner[c] = hull(corner[c], other.channel(c));
    }
    return ColorRange::from(corner);
  }
  // In units of half a texel from the cube's centre.
  const std::array<int, 3> on_face = {2 * i + 1 - size, 2 * j + 1 - size, size};
  std::array<int, 3> direction{};
  for (int part = 0; part < 3; ++part)
    direction[face_axes[site.face][part].axis] = face_axes[site.face][part].sign * on_face[part];
  const int axis = face_axes[site.face][i != inner_i ? 0 : 1].axis;
  const int face = 2 * axis + (direction[axis] < 0 ? 1 : 0);
  const auto index = [&](int part) {
    return std::clamp((face_axes[face][part].sign * direction[face_axes[face][part].axis] + size) / 2, 0, size - 1);
  };
  return texels_.at(level, {index(0), index(1), site.layer + face});
}

/// OpenGL 4.6 §8.23.1 and §8.24.
ColorRange LookupBounds::prepared(const ColorRange& texel, bool decodes) const {
  const std::optional<texel::Comparison> comparison = sampler_->state.compare;
  if (!comparison) return decodes && sampler_->layout.srgb ? srgb_decoded(texel) : texel;
  Interval reference = lookup_->reference;
  if (sampler_->layout.is_normalized()) {
    const auto moved = [](double end, double by) {
      return end <= 0 ? 0 : end >= 1 ? 1 : std::clamp(end + by, 0.0, 1.0);
    };
    reference = {moved(reference.low, -reference_error), moved(reference.high, reference_error)};
  } else {  // OpenGL ES clamps it for a float too.
    reference = hull(reference, {std::clamp(reference.low, 0.0, 1.0), std::clamp(reference.high, 0.0, 1.0)});
  }
  ColorRange result{.remark = texel.remark};
  const auto [low, high] = compared(*comparison, reference, texel.channel(0).interval());
  result.low[0] = low;
  result.high[0] = high;
  return result;
}

bool LookupBounds::read_window(const Site& site, int level, const std::array<Reach, 3>& reaches, bool decodes) {
  const std::int64_t count = std::int64_t{reaches[0].count} * reaches[1].count * reaches[2].count;
  too_wide_ |= count > most_texels;
  if (too_wide_) return false;
  const texel::Surface& surface = sampler_->view.levels[level];
  const std::array<Wrap, 3>& wraps = sampler_->state.wrap;
  const bool is_seamless = is_cube_ && sampler_->state.seamless;
  const bool is_plain = !sampler_->state.compare && !(decodes && sampler_->layout.srgb);
  if (std::ssize(window_) < count) window_.resize(count);
  ColorRange* next = window_.data();
  for (int k = reaches[2].first; k < reaches[2].first + reaches[2].count; ++k) {
    const int z = sampler_->axes == 3 ? wrapped(k, wraps[2], surface.layers) : site.layer + site.face;
    for (int j = reaches[1].first; j < reaches[1].first + reaches[1].count; ++j) {
      const int y = wrapped(j, wraps[1], surface.height);
      for (int i = reaches[0].first; i < reaches[0].first + reaches[0].count; ++i, ++next) {
        const int x = wrapped(i, wraps[0], surface.width);
        const bool is_border = x == in_border || y == in_border || z == in_border;
        if (is_seamless && (x != i || y != j)) {
          *next = seamless_texel(site, level, i, j);
        } else {
          *next = is_border ? texels_.border() : texels_.at(level, {x, y, z});
        }
        // Drivers differ on whether the border is decoded.
        if (!is_plain)
          *next =
              is_border && !sampler_->state.compare ? hull(*next, prepared(*next, decodes)) : prepared(*next, decodes);
      }
    }
  }
  return true;
}

LookupBounds::Filtered LookupBounds::filtered(const Site& site, int level, Filter filter, bool decodes) {
  const std::array<Reach, 3> reaches = reaches_of(site, level, filter);
  if (!read_window(site, level, reaches, decodes)) return {};
  const int count = reaches[0].count * reaches[1].count * reaches[2].count;
  ColorRange* const window = window_.data();
  if (filter == Filter::linear && count == 4 && sampler_->axes == 2 && !sampler_->state.compare) {  // The usual case.
    const auto column = [&](float weight) {
      const ColorRange lower = mix(window[0], window[1], weight), upper = mix(window[2], window[3], weight);
      return hull(mix(lower, upper, reaches[1].first_weight), mix(lower, upper, reaches[1].last_weight));
    };
    return {hull(column(reaches[0].first_weight), column(reaches[0].last_weight)),
            hull(hull(window[0], window[1]), hull(window[2], window[3]))};
  }
  const auto hull_of_window = [&] {
    ColorRange all = window[0];
    for (int i = 1; i < count; ++i) all = hull(all, window[i]);
    return all;
  };
  const ColorRange texels = hull_of_window();
  // How comparisons are filtered is left to the driver.
  if (filter == Filter::nearest || sampler_->state.compare) return {texels, texels};
  for (int axis = 0, stride = 1; axis < sampler_->axes; stride *= reaches[axis++].count) {
    const Reach& along = reaches[axis];
    const int length = stride * along.count;
    for (int start = 0; start < count; start += length) {
      for (int first = start, last = start + length - stride; first < start + stride; ++first, ++last) {
        const ColorRange at_start = mix(window[first], window[first + stride], along.first_weight);
        window[last] = mix(window[last - stride], window[last], along.last_weight);
        window[first] = at_start;
      }
    }
  }
  return {hull_of_window(), texels};
}

/// A mean stays among its texels, but for rounding. One that takes in an infinity may be anything.
ColorRange LookupBounds::with_filter_error(const Filtered& filtered) const {
  const auto& [value, texels] = filtered;
  if (sampler_->state.compare) return texels;
  const Float4 one = Float4{} + 1;
  const bool is_normalized = sampler_->layout.is_normalized();
  const bool is_signed = sampler_->layout.encoding == texel::Encoding::snorm;
  const Float4 scale = is_normalized ? one * (is_signed ? 2.0F : 1.0F) : greatest(-texels.low, texels.high);
  const Float4 error = scale * filter_error;
  ColorRange wide = {greatest(value.low - error, texels.low - error / 3),
                     least(value.high + error, texels.high + error / 3), texels.remark};
  wide.low = texels.low >= 0 ? greatest(wide.low, Float4{}) : wide.low;
  const Int4 is_finite = texels.high - texels.low < INFINITY;
  return {is_finite ? wide.low : -one * INFINITY, is_finite ? wide.high : one * INFINITY, wide.remark};
}

void LookupBounds::offer_level(const Site& site, int level, Filter filter) {
  if (filter == Filter::linear || sampler_->state.max_anisotropy > 1)
    return offer_blend(site, Interval::at(level), filter);
  const std::array<Reach, 3> reaches = reaches_of(site, level, filter);
  if (!read_window(site, level, reaches, true)) return;
  for (int i = 0; i < reaches[0].count * reaches[1].count * reaches[2].count; ++i) offer(window_[i].words());
}

/// An sRGB texture may be decoded before it is filtered or after.
void LookupBounds::offer_blend(const Site& site, Interval levels, Filter filter) {
  const auto blend = [&](bool decodes) {
    const int first = static_cast<int>(levels.low);
    Filtered lower = filtered(site, first, filter, decodes), all = lower;
    for (int level = first; level < levels.high; ++level) {
      const Filtered upper = filtered(site, level + 1, filter, decodes);
      const auto at = [&](double position) {
        return mix(lower.value, upper.value, static_cast<float>(position - level));
      };
      all.value = hull(level == first ? at(levels.low) : all.value, at(std::min<double>(levels.high, level + 1)));
      all.texels = hull(all.texels, upper.texels);
      lower = upper;
    }
    return with_filter_error(all);
  };
  const ColorRange value = blend(true);
  offer(checked_words(sampler_->layout.srgb ? hull(value, srgb_decoded(blend(false))) : value));
}

}  // namespace refgl::conformance::ranged
