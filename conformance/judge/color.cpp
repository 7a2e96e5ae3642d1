#include "conformance/judge/color.hpp"

#include <cmath>

namespace refgl::conformance::shadow {
namespace {

using raster::BlendEquation;
using raster::BlendFactor;
using texel::Encoding;
using texel::Layout;
using Color = std::array<Bound, 4>;

/// In codes. The formulas of §8.24 and §17.3.7 are not quite inverses, and drivers approximate both by tables.
constexpr double srgb_error = 0.6;

double srgb_encoded(double linear) {
  return linear < 0.0031308 ? 12.92 * linear : 1.055 * std::pow(linear, 1 / 2.4) - 0.055;
}
double srgb_decoded(double code) { return code <= 0.04045 ? code / 12.92 : std::pow((code + 0.055) / 1.055, 2.4); }

double least_value(const Layout& layout) { return layout.encoding == Encoding::snorm ? -1 : 0; }

/// The codes on either side of the range.
Bound to_codes(Bound value, const Layout& layout, double largest) {
  value = value.clamped(least_value(layout), 1);
  return {std::floor(value.low * largest), std::ceil(value.high * largest), value.remark};
}

WordRange from_codes(Bound codes, double largest) {
  // Adding zero turns a negative zero into a positive one.
  const auto bits = [&](double code) { return bits_of(static_cast<float>(code / largest + 0.0)); };
  return {bits(codes.low), bits(codes.high), codes.remark};
}

WordRange to_normalized(Bound value, const Layout& layout, int channel) {
  const double largest = largest_code(layout, channel);
  if (layout.srgb && channel < 3) {
    value = value.clamped(0, 1);
    const auto encoded = [&](double end, double error) {
      return end == 0 || end == 1 ? end : srgb_encoded(end) + error / largest;
    };
    value = {encoded(value.low, -srgb_error), encoded(value.high, srgb_error), value.remark};
  }
  return from_codes(to_codes(value, layout, largest), largest);
}

int mantissa_bits(const Layout& layout, int channel) {
  const int bits = layout.channels[channel].bits;
  if (layout.encoding == Encoding::shared_exponent) return 8;
  return bits == 32 ? 23 : bits == 16 ? 10 : bits - 5;
}

/// A subnormal may be flushed, and what is too large may become infinite or the greatest number (§2.3.4.2).
WordRange to_floating(Bound value, const Layout& layout, int channel) {
  const int bits = layout.channels[channel].bits, mantissa = mantissa_bits(layout, channel);
  if (!value.is_finite() && value.low != value.high) return WordRange::anything(value.remark);
  if (bits < 16) value = value.clamped(0, Interval::infinity);
  const double least_normal = bits == 32 ? 0x1p-126 : 0x1p-14;
  const double greatest = std::ldexp(2 - std::ldexp(1, -mantissa), bits == 32 ? 127 : 15);
  const auto rounded_up = [&](double end) {
    if (end == 0 || std::isinf(end)) return end;
    if (std::abs(end) < least_normal) return end > 0 ? least_normal : 0;
    if (end > greatest) return Interval::infinity;
    const double step = std::ldexp(1, std::ilogb(end) - mantissa);
    return std::max(std::ceil(end / step) * step, -greatest);
  };
  return Bound{-rounded_up(-value.low), rounded_up(value.high), value.remark}.word();
}

WordRange to_integer(WordRange value, const Layout& layout, int channel, Remark overflow) {
  const int bits = layout.channels[channel].bits;
  if (bits == 32 || is_grave(value.remark)) return value;
  const bool is_signed = layout.encoding == Encoding::sint;
  const std::int32_t most = (1 << (is_signed ? bits - 1 : bits)) - 1, least = is_signed ? -most - 1 : 0;
  const auto fits = [&](Word end) {
    return static_cast<std::int32_t>(end) >= least && static_cast<std::int32_t>(end) <= most;
  };
  return fits(value.low) && fits(value.high) ? value : WordRange::anything(overflow);
}

WordRange absent_channel(const Layout& layout, int channel) {
  return WordRange::exactly(channel != 3 ? 0 : layout.is_integer() ? 1 : bits_of(1.0F));
}

Bound one_minus(Bound a) { return {1 - a.high, 1 - a.low, a.remark}; }
bool is_exactly(Bound a, double value) { return a.low == value && a.high == value && !is_grave(a.remark); }

Bound product(Bound a, Bound b) {
  const Remark remark = std::max(a.remark, b.remark);
  if (!a.is_finite() || !b.is_finite()) return {-Interval::infinity, Interval::infinity, remark};
  if (is_exactly(a, 0)) return a;
  if (is_exactly(b, 0)) return b;
  const auto [low, high] = std::minmax({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
  return {low, high, remark};
}

struct BlendOperands {
  Color source, second, destination, constant;

  /// Table 17.2, with `alpha` for the source's.
  Bound factor(BlendFactor name, int channel, Bound alpha) const {
    using enum BlendFactor;
    switch (name) {
      case zero: return {0, 0};
      case one: return {1, 1};
      case source_color: return source[channel];
      case one_minus_source_color: return one_minus(source[channel]);
      case destination_color: return destination[channel];
      case one_minus_destination_color: return one_minus(destination[channel]);
      case source_alpha: return alpha;
      case one_minus_source_alpha: return one_minus(alpha);
      case destination_alpha: return destination[3];
      case one_minus_destination_alpha: return one_minus(destination[3]);
      case constant_color: return constant[channel];
      case one_minus_constant_color: return one_minus(constant[channel]);
      case constant_alpha: return constant[3];
      case one_minus_constant_alpha: return one_minus(constant[3]);
      case source1_color: return second[channel];
      case one_minus_source1_color: return one_minus(second[channel]);
      case source1_alpha: return second[3];
      case one_minus_source1_alpha: return one_minus(second[3]);
      case source_alpha_saturate: break;
    }
    if (channel == 3) return {1, 1};
    const Bound room = one_minus(destination[3]);
    return {std::min(source[3].low, room.low), std::min(source[3].high, room.high),
            std::max(source[3].remark, room.remark)};
  }
};

struct BlendSum {
  Bound value;
  double magnitude = 0;  ///< Of the two terms together.
  int rounded_terms = 0;
};

BlendSum blend_sum(const BlendOperands& operands, const raster::BlendFunction& function, int channel, Bound alpha) {
  const Bound source = operands.source[channel], destination = operands.destination[channel];
  const Remark both = std::max(source.remark, destination.remark);
  if (function.equation == BlendEquation::min) {
    return {{std::min(source.low, destination.low), std::min(source.high, destination.high), both}};
  }
  if (function.equation == BlendEquation::max) {
    return {{std::max(source.low, destination.low), std::max(source.high, destination.high), both}};
  }
  BlendSum sum;
  const auto add = [&](Bound value, BlendFactor name, bool subtracts) {
    const Bound factor = operands.factor(name, channel, alpha), term = product(value, factor);
    const bool is_exact = is_exactly(term, 0) || is_exactly(factor, 1) || is_exactly(value, 1);
    sum.value = {sum.value.low + (subtracts ? -term.high : term.low),
                 sum.value.high + (subtracts ? -term.low : term.high), std::max(sum.value.remark, term.remark)};
    sum.magnitude += term.magnitude();
    sum.rounded_terms += is_exact ? 0 : 1;
  };
  add(source, function.source, function.equation == BlendEquation::reverse_subtract);
  add(destination, function.destination, function.equation == BlendEquation::subtract);
  return sum;
}

/// Blending need be no more precise than its destination (§17.3.6.1), so each operand may be rounded to that.
Color blend_operand(const RangedTexel& value, const Layout& layout, bool is_held) {
  Color color;
  for (int channel = 0; channel < 4; ++channel) {
    color[channel] = Bound::of(value[channel]);
    const int like = layout.channels[channel].bits != 0 ? channel : 0;
    if (!layout.is_normalized()) {
      if (!is_held) color[channel] = Bound::of(to_floating(color[channel], layout, like));
      continue;
    }
    color[channel] = color[channel].clamped(least_value(layout), 1);
    if (layout.srgb && channel < 3) continue;
    const double largest = largest_code(layout, like);
    // A held value is the float nearest to a code's.
    const Bound codes = to_codes(color[channel].widened(is_held ? -0.25 / largest : 0), layout, largest);
    color[channel] = {codes.low / largest, codes.high / largest, codes.remark};
  }
  return color;
}

WordRange blend_result(const BlendSum& sum, const Layout& layout, int channel) {
  if (!layout.is_normalized()) {
    const double error = std::max(fixed_function_error, std::ldexp(1, -mantissa_bits(layout, channel)));
    if (!sum.value.is_finite()) return WordRange::anything(sum.value.remark);
    return to_floating(sum.value.widened(sum.magnitude * error), layout, channel);
  }
  if (layout.srgb && channel < 3) return to_normalized(sum.value, layout, channel);
  // Each of two rounded terms is off by less than a code. Sums of exact terms are codes but for the error of doubles.
  const double largest = largest_code(layout, channel);
  const double slack = sum.rounded_terms == 2 ? 1 - 1e-6 : -1e-6;
  return from_codes(to_codes(sum.value.widened(slack / largest), layout, largest), largest);
}

}  // namespace

double largest_code(const Layout& layout, int channel) {
  const std::uint32_t all_ones = layout.channels[channel].max();
  return layout.encoding == Encoding::snorm ? all_ones / 2 : all_ones;
}

RangedTexel converted(const RangedTexel& value, const Layout& layout, Remark overflow) {
  RangedTexel held;
  for (int channel = 0; channel < 4; ++channel) {
    if (layout.channels[channel].bits == 0) {
      held[channel] = absent_channel(layout, channel);
    } else if (layout.is_integer()) {
      held[channel] = to_integer(value[channel], layout, channel, overflow);
    } else if (layout.is_normalized()) {
      held[channel] = to_normalized(Bound::of(value[channel]), layout, channel);
    } else if (layout.encoding == Encoding::floating) {
      held[channel] = to_floating(Bound::of(value[channel]), layout, channel);
    } else {
      // A shared exponent leaves each channel nine bits of the greatest (§8.5.2).
      const Bound all = hull(Bound::of(value[0]), hull(Bound::of(value[1]), Bound::of(value[2]))).clamped(0, 65408);
      held[channel] = Bound::of(value[channel]).clamped(0, 65408).widened(all.high / 256 + 0x1p-24).word();
    }
  }
  return held;
}

WordRange converted_depth(Bound depth, const Layout& layout) {
  if (!layout.is_normalized()) return depth.word();
  if (depth.low == depth.high && (depth.low == 0 || depth.low == 1)) return depth.word();
  return depth.widened(1 / largest_code(layout, 0)).clamped(0, 1).word();
}

RangedTexel linear_color(const RangedTexel& held, const Layout& layout) {
  RangedTexel color = held;
  for (int channel = 0; channel < 3 && layout.srgb; ++channel) {
    const Bound code = Bound::of(held[channel]).clamped(0, 1);
    const auto decoded = [](double end, double error) {
      return end == 0 || end == 1 ? end : srgb_decoded(end + error / 255);
    };
    color[channel] = Bound{decoded(code.low, -srgb_error), decoded(code.high, srgb_error), code.remark}.word();
  }
  return color;
}

RangedTexel blended(const raster::ColorOutput& output, const std::array<float, 4>& constant,
                    const std::array<RangedTexel, 2>& sources, const RangedTexel& held, const Layout& layout) {
  BlendOperands operands{.source = blend_operand(sources[0], layout, false),
                         .destination = blend_operand(linear_color(held, layout), layout, true)};
  if (std::max({output.rgb.source, output.rgb.destination, output.alpha.source, output.alpha.destination}) >=
      BlendFactor::constant_color) {
    RangedTexel exact;
    for (int channel = 0; channel < 4; ++channel) exact[channel] = WordRange::exactly(bits_of(constant[channel]));
    operands.constant = blend_operand(exact, layout, false);
    operands.second = blend_operand(sources[1], layout, false);
  }
  // The sum is linear in the alpha of the factors, so its extremes are at the ends of that alpha's range.
  const Bound alpha = operands.source[3];
  const bool by_ends = alpha.is_finite() && alpha.low != alpha.high;
  RangedTexel result;
  for (int channel = 0; channel < 4; ++channel) {
    if (layout.channels[channel].bits == 0) {
      result[channel] = absent_channel(layout, channel);
      continue;
    }
    const raster::BlendFunction& function = channel < 3 ? output.rgb : output.alpha;
    BlendSum sum = blend_sum(operands, function, channel, by_ends ? Bound{alpha.low, alpha.low, alpha.remark} : alpha);
    if (by_ends) {
      const BlendSum other = blend_sum(operands, function, channel, {alpha.high, alpha.high, alpha.remark});
      sum = {hull(sum.value, other.value), std::max(sum.magnitude, other.magnitude),
             blend_sum(operands, function, channel, alpha).rounded_terms};
    }
    result[channel] = blend_result(sum, layout, channel);
  }
  return result;
}

}  // namespace refgl::conformance::shadow
