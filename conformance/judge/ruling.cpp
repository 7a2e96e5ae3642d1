#include "conformance/judge/ruling.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/rules/judge.hpp"

namespace refgl::conformance::shadow {
namespace {

using Channel = Observation::Channel;
using Kind = Observation::Kind;

/// Bounds may hold more than is permitted, and the more so the wider they are. Up to the first of these shares of a
/// channel's scale, all that is inside them is called allowed; up to the second, the quarter around refgl's value.
constexpr double trusted_share = 0.25, useful_share = 0.75;

/// Words that are tiny or NaN as floats are shown as the integers that they most likely are.
std::string word_text(Word bits) {
  const Word magnitude = bits & ~float_sign_bit;
  if (magnitude < 0x10000000 || magnitude > float_infinity) return std::to_string(static_cast<std::int32_t>(bits));
  return fmt::format("{} ({:#010x})", float_of(bits), bits);
}

}  // namespace

Reading::Reading(const Observation& observation, const texel::Layout& layout, bool specification_only)
    : kind_(observation.kind),
      channel_(observation.channel),
      layout_(layout),
      channels_(kind_ == Kind::color ? 4 : 1),
      is_feedback_(observation.target == GL_TRANSFORM_FEEDBACK_BUFFER),
      specification_only_(specification_only) {}

Sample Reading::sample(const std::string& bytes, std::size_t index) const {
  Sample words{};
  if (channel_ == Channel::unorm8) {
    for (std::size_t channel = 0; channel < 4; ++channel)
      words[channel] = static_cast<unsigned char>(bytes[4 * index + channel]);
  } else {
    const std::size_t size = channels_ * sizeof(Word);
    std::memcpy(words.data(), &bytes[size * index], std::min(size, bytes.size() - size * index));
  }
  return words;
}

double Reading::value_of(Word bits) const {
  if (kind_ == Kind::buffer || channel_ == Channel::float32) return float_of(bits);
  return channel_ == Channel::int32 ? static_cast<double>(static_cast<std::int32_t>(bits)) : bits;
}

Bound Reading::permitted(WordRange held, int channel) const {
  const Bound value = Bound::of(held);
  if (kind_ == Kind::buffer) return value;
  if (channel_ == Channel::unorm8) {
    // Bytes are read as they are stored; anything else is converted, and may round either way.
    const bool is_byte = layout_.encoding == texel::Encoding::unorm && layout_.channels[channel].bits == 8;
    const Bound unit = value.clamped(0, 1).widened(is_byte ? -0.25 / 255 : 0);
    return {std::floor(unit.low * 255), std::ceil(unit.high * 255) + 0.0, held.remark};
  }
  if (channel_ == Channel::float32) {
    if (!layout_.is_normalized()) return value;
    // A read may clamp to [0, 1] (OpenGL 4.6 §18.2.8).
    return hull(value, value.clamped(0, 1)).widened(std::min(value.magnitude(), 1.0) * 0x1p-21);
  }
  if (held.is_anything() || is_grave(held.remark))
    return {channel_ == Channel::int32 ? -0x1p31 : 0, 0x1p32, held.remark};
  const auto [low, high] = std::minmax({value_of(held.low), value_of(held.high)});
  return {low, high, held.remark};
}

bool Reading::admits(WordRange held, int channel, Word bits) const {
  if (is_grave(held.remark)) return true;
  if (kind_ == Kind::buffer || channel_ >= Channel::int32) return held.contains(bits);
  const Bound range = permitted(held, channel);
  const double value = value_of(bits);
  return value == value ? range.low <= value && value <= range.high : !range.is_finite();
}

bool Reading::admits(const Possibility& possibility, const Sample& sample) const {
  for (int channel = 0; channel < channels_; ++channel) {
    if (!admits(possibility.value[channel], channel, sample[channel])) return false;
  }
  return true;
}

/// A value next to refgl's own is no more in doubt than that is, however wide the bounds.
bool Reading::is_too_wide(const Possibility& possibility, int channel, Word observed, Word reference) const {
  const WordRange held = possibility.value[channel];
  const double apart = std::abs(value_of(observed) - value_of(reference));
  const double scale = channel_ == Channel::unorm8 ? 255 : std::max(1.0, std::abs(value_of(reference)));
  const bool is_real = kind_ != Kind::buffer && channel_ <= Channel::float32;
  if (observed == reference || (is_real && apart <= (channel_ == Channel::unorm8 ? 1 : fixed_function_error * scale)))
    return false;
  if (is_grave(held.remark)) return true;
  if (kind_ == Kind::buffer && held.is_anything()) return (possibility.marks & mark::half_double) == 0;
  if (kind_ != Kind::buffer && !is_real) return held.is_anything();
  if ((possibility.marks & (mark::resolved | mark::loose)) == mark::resolved) return false;
  const Bound range = permitted(held, channel);
  const double share = 2 * range.radius() / scale;
  const double off = admits(held, channel, reference) ? apart : std::abs(value_of(observed) - range.middle());
  return !(share <= trusted_share || (share <= useful_share && off <= range.radius() / 4));
}

const Rule& Reading::freedom_of(const Possibility& possibility, const Sample& reference) const {
  const auto has = [&](Marks marks) { return (possibility.marks & marks) != 0; };
  if (has(mark::order)) return rule::freedom_invocation_order;
  if (has(mark::resolved) && has(mark::edge)) return rule::freedom_sample_positions;
  if (!admits(possibility, reference)) {
    if (has(mark::line)) return rule::freedom_line_algorithm;
    if (has(mark::edge)) return rule::freedom_edge_coverage;
    if (has(mark::test)) return rule::freedom_depth_precision;
    if (has(mark::branch)) return rule::freedom_shader_precision;
  }
  if (kind_ == Kind::depth) return rule::freedom_depth_precision;
  if (has(mark::filtered)) return rule::freedom_blit_filter;
  if (has(mark::blended)) return rule::freedom_blend_precision;
  bool is_rounding = channel_ == Channel::unorm8;
  for (int channel = 0; channel < channels_; ++channel)
    is_rounding &= permitted(possibility.value[channel], channel).radius() <= 1;
  return is_rounding || !has(mark::shaded | mark::stored) ? rule::freedom_color_conversion
                                                          : rule::freedom_shader_precision;
}

const Rule& Reading::rule_broken(const Possibility& possibility) const {
  const auto has = [&](Marks marks) { return (possibility.marks & marks) != 0; };
  if (has(mark::stored)) return rule::stored_value_permitted;
  if (kind_ == Kind::buffer)
    return is_feedback_ && has(mark::shaded) ? rule::captured_value_permitted : rule::buffer_word_unchanged;
  if (kind_ == Kind::depth) return rule::pixel_depth_permitted;
  if (has(mark::filtered | mark::resolved)) return rule::pixel_blit_permitted;
  if (has(mark::blended)) return rule::pixel_blend_permitted;
  return has(mark::shaded) ? rule::pixel_fragment_permitted : rule::pixel_without_fragment;
}

Ruling Reading::rule_on_admitted(const Possibility& possibility, const Sample& observed,
                                 const Sample& reference) const {
  Ruling ruling{.line = possibility.line};
  Remark gravest = 0, of_differences = 0, of_wide = 0;
  bool is_wide = (possibility.marks & mark::loose) != 0 && !admits(possibility, reference);
  for (int channel = 0; channel < channels_; ++channel) {
    const Remark remark = possibility.value[channel].remark;
    gravest = std::max(gravest, remark);
    if (observed[channel] != reference[channel]) of_differences = std::max(of_differences, remark);
    if (!is_too_wide(possibility, channel, observed[channel], reference[channel])) continue;
    is_wide = true;
    of_wide = std::max(of_wide, remark);
  }
  if (caveat_of(gravest) == Caveat::undefined)
    return {Verdict::undefined, &rule::output_undefined, gravest, ruling.line};
  if (observed == reference) return {};
  if (caveat_of(of_differences) == Caveat::unmodelled) {
    return {Verdict::inconclusive, &rule::feature_not_modelled, of_differences, ruling.line};
  }
  if (is_wide) return {Verdict::inconclusive, &rule::bounds_too_wide, is_grave(of_wide) ? of_wide : 0, ruling.line};
  return {Verdict::allowed, &freedom_of(possibility, reference), is_grave(of_differences) ? 0 : of_differences,
          ruling.line};
}

Ruling Reading::rule_on(std::span<const Possibility> possibilities, const Sample& observed, const Sample& reference,
                        Remark convention) const {
  std::optional<Ruling> best;
  const Possibility* like_reference = nullptr;
  Marks marks = 0;
  Remark leaned_on = convention;
  for (const Possibility& possibility : possibilities) {
    if (like_reference == nullptr && admits(possibility, reference)) like_reference = &possibility;
    // The possibility is ruled out by the specification alone if it is so in some channel.
    std::optional<Remark> exclusion;
    for (int channel = 0; channel < channels_; ++channel) {
      const WordRange held = possibility.value[channel];
      if (!admits(held, channel, observed[channel])) exclusion = std::min(exclusion.value_or(held.remark), held.remark);
    }
    if (exclusion) {
      leaned_on = std::max(leaned_on, *exclusion);
      continue;
    }
    marks |= possibility.marks;
    const Ruling ruling = rule_on_admitted(possibility, observed, reference);
    if (!best || ruling.verdict < best->verdict) best = ruling;
  }
  if (like_reference == nullptr) return {Verdict::inconclusive, nullptr, 0, possibilities[0].line};
  if (best) {
    best->marks = marks;
    return *best;
  }
  if (specification_only_ && leaned_on != 0)
    return {Verdict::inconclusive, &rule::bounds_too_wide, leaned_on, like_reference->line};
  return {Verdict::violation, &rule_broken(*like_reference), leaned_on, like_reference->line};
}

std::string Reading::text_of(const Sample& sample) const {
  if (kind_ == Kind::buffer) return word_text(sample[0]);
  std::string text;
  for (int channel = 0; channel < channels_; ++channel) {
    text += channel == 0 ? "" : " ";
    text += channel_ == Channel::float32 ? fmt::format("{}", float_of(sample[channel]))
                                         : fmt::format("{}", value_of(sample[channel]));
  }
  return text;
}

std::string Reading::text_of(WordRange held, int channel) const {
  if (held.is_anything() || is_grave(held.remark)) return "any";
  if (kind_ == Kind::buffer) return word_text(held.low) + (held.is_exact() ? "" : " to " + word_text(held.high));
  const Bound range = permitted(held, channel);
  if (range.low == range.high) return fmt::format("{:.10g}", range.low + 0.0);
  return channel_ == Channel::float32 ? fmt::format("{:.8g}..{:.8g}", range.low, range.high)
                                      : fmt::format("{}..{}", range.low + 0.0, range.high);
}

std::string Reading::text_of(std::span<const Possibility> possibilities) const {
  std::vector<std::string> texts;
  std::string all;
  for (const Possibility& possibility : possibilities) {
    std::string text;
    for (int channel = 0; channel < channels_; ++channel)
      text += (channel == 0 ? "" : " ") + text_of(possibility.value[channel], channel);
    if (std::find(texts.begin(), texts.end(), text) != texts.end()) continue;
    all += (texts.empty() ? "" : ", or ") + text;
    texts.push_back(text);
  }
  return all;
}

}  // namespace refgl::conformance::shadow
