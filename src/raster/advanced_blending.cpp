#include "raster/advanced_blending.hpp"

#include <algorithm>
#include <cmath>

namespace refgl::raster {
namespace {

using Rgb = std::array<float, 3>;

template <typename Function>
Rgb each_channel(const Rgb& color, Function function) {
  return {function(color[0]), function(color[1]), function(color[2])};
}

Rgb base_color(const std::array<float, 4>& color) {
  return color[3] == 0 ? Rgb{} : Rgb{color[0] / color[3], color[1] / color[3], color[2] / color[3]};
}

float hard_light(float s, float d) { return s <= 0.5F ? 2 * s * d : 1 - 2 * (1 - s) * (1 - d); }

float soft_light(float s, float d) {
  if (s <= 0.5F) return d - (1 - 2 * s) * d * (1 - d);
  if (d <= 0.25F) return d + (2 * s - 1) * d * ((16 * d - 12) * d + 3);
  return d + (2 * s - 1) * (std::sqrt(d) - d);
}

/// Table 15.3.
float separable_term(BlendEquation equation, float s, float d) {
  switch (equation) {
    case BlendEquation::multiply: return s * d;
    case BlendEquation::screen: return s + d - s * d;
    case BlendEquation::overlay: return hard_light(d, s);
    case BlendEquation::darken: return std::min(s, d);
    case BlendEquation::lighten: return std::max(s, d);
    case BlendEquation::color_dodge: return d <= 0 ? 0 : s < 1 ? std::min(1.0F, d / (1 - s)) : 1;
    case BlendEquation::color_burn: return d >= 1 ? 1 : s > 0 ? 1 - std::min(1.0F, (1 - d) / s) : 0;
    case BlendEquation::hard_light: return hard_light(s, d);
    case BlendEquation::soft_light: return soft_light(s, d);
    case BlendEquation::difference: return std::abs(d - s);
    default: return s + d - 2 * s * d;
  }
}

float least_of(const Rgb& color) { return std::min({color[0], color[1], color[2]}); }
float greatest_of(const Rgb& color) { return std::max({color[0], color[1], color[2]}); }
float saturation_of(const Rgb& color) { return greatest_of(color) - least_of(color); }
float luminosity_of(const Rgb& color) { return color[0] * 0.30F + color[1] * 0.59F + color[2] * 0.11F; }

/// Shifts a colour to another's luminosity, then draws it towards that grey until it is in range.
Rgb with_luminosity(const Rgb& base, const Rgb& other) {
  const float shift = luminosity_of(other) - luminosity_of(base);
  Rgb color = each_channel(base, [&](float value) { return value + shift; });
  const float grey = luminosity_of(color), least = least_of(color), greatest = greatest_of(color);
  const auto draw_in = [&](float room, float reach) {
    // Only a grey has no reach, and rounding alone has put it out of range.
    if (reach > 0) color = each_channel(color, [&](float value) { return grey + (value - grey) * room / reach; });
  };
  if (least < 0) draw_in(grey, grey - least);
  if (greatest > 1) draw_in(1 - grey, greatest - grey);
  return color;
}

Rgb with_saturation(const Rgb& base, const Rgb& other) {
  const float least = least_of(base), from = saturation_of(base), to = saturation_of(other);
  return from > 0 ? each_channel(base, [&](float value) { return (value - least) * to / from; }) : Rgb{};
}

/// Tables 15.3 and 15.4.
Rgb overlap_color(BlendEquation equation, const Rgb& s, const Rgb& d) {
  switch (equation) {
    case BlendEquation::hsl_hue: return with_luminosity(with_saturation(s, d), d);
    case BlendEquation::hsl_saturation: return with_luminosity(with_saturation(d, s), d);
    case BlendEquation::hsl_color: return with_luminosity(s, d);
    case BlendEquation::hsl_luminosity: return with_luminosity(d, s);
    default:
      return {separable_term(equation, s[0], d[0]), separable_term(equation, s[1], d[1]),
              separable_term(equation, s[2], d[2])};
  }
}

}  // namespace

std::array<float, 4> blend_advanced(BlendEquation equation, const std::array<float, 4>& source,
                                    const std::array<float, 4>& destination) {
  const Rgb s = base_color(source), d = base_color(destination), overlap = overlap_color(equation, s, d);
  const float both = source[3] * destination[3], source_only = source[3] * (1 - destination[3]),
              destination_only = destination[3] * (1 - source[3]);
  const auto channel = [&](int i) { return overlap[i] * both + s[i] * source_only + d[i] * destination_only; };
  return {channel(0), channel(1), channel(2), both + source_only + destination_only};
}

}  // namespace refgl::raster
