#include "conformance/judge/assessment.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>

#include "base/rules/judge.hpp"

namespace refgl::conformance::shadow {
namespace {

using Kind = Observation::Kind;

/// A line may have one fragment too few, and one more at each end (OpenGL 4.6 §14.5.1, rules 1 and 2).
constexpr int columns_that_may_be_short = 3;

void add_alternatives(PixelVerdicts& pixels, const Reading& reading, std::span<const Possibility> possibilities) {
  for (const Possibility& possibility : possibilities) {
    PixelVerdicts::Alternative alternative{};
    for (int channel = 0; channel < 4; ++channel) {
      const Bound range = reading.permitted(possibility.value[channel], channel);
      alternative.low[channel] = static_cast<float>(range.low) + 0.0F;
      alternative.high[channel] = static_cast<float>(range.high);
    }
    const auto is_same = [&](const PixelVerdicts::Alternative& other) {
      return std::equal(other.low, other.low + 4, alternative.low) &&
             std::equal(other.high, other.high + 4, alternative.high);
    };
    if (std::none_of(pixels.alternatives.begin() + pixels.first.back(), pixels.alternatives.end(), is_same)) {
      pixels.alternatives.push_back(alternative);
    }
  }
}

}  // namespace

Finding Assessment::finding_for(const Observation& observation, const Ruling& ruling) const {
  const Remarks::Cause& cause = follower_.workspace().remarks[ruling.remark];
  const Rule& rule = ruling.rule != nullptr ? *ruling.rule : rule::feature_not_modelled;
  const bool is_convention = caveat_of(ruling.remark) == Caveat::convention;
  Finding finding{.verdict = ruling.verdict, .subject = observation.what, .rule = std::string(rule.id), .count = 0};
  finding.line = ruling.line != 0 ? ruling.line : observation.line;
  if (ruling.verdict == Verdict::allowed || ruling.verdict == Verdict::violation) {
    finding.reason = rule.message;
    finding.basis = is_convention ? cause.text : "specification";
    return finding;
  }
  const std::string why = ruling.rule == nullptr ? "whatever puts refgl's own result outside the bounds"
                          : is_convention        ? fmt::format("only a convention bounds it ({})", cause.text)
                          : ruling.remark == 0 ? "they span much of the scale, or a vertex is uncertain by over a pixel"
                                               : cause.text;
  finding.reason = fmt::format(fmt::runtime(rule.message), why);
  int line = is_convention ? 0 : cause.position.line;
  for (const Survey::Report& report : survey_.reports) {
    const bool is_cause =
        report.spoils_command ? report.message == cause.text : line != 0 && report.shader_line == line;
    if (ruling.verdict != Verdict::undefined || !is_cause) continue;
    finding.rule = report.rule;
    finding.reason = fmt::format(fmt::runtime(rule.message), report.message);
    line = report.shader_line;
    break;
  }
  if (line != 0) finding.line = line;
  return finding;
}

Finding* Assessment::count(const Observation& observation, Ruling ruling) {
  ruling.marks = 0;
  if (ruling != last_ruling_) {
    last_ruling_ = ruling;
    // One cause is one finding, however many commands run into it.
    Ruling key = ruling;
    if (is_grave(ruling.remark)) key.line = 0;
    last_place_ = places_.try_emplace({observation.what, key}, judgement_.findings.size()).first->second;
    if (last_place_ == judgement_.findings.size()) judgement_.findings.push_back(finding_for(observation, ruling));
  }
  Finding& finding = judgement_.findings[last_place_];
  return ++finding.count == 1 ? &finding : nullptr;
}

void Assessment::assess(const Observation& reference, const Observation& observed) {
  last_ruling_ = {};
  if (reference.kind == Kind::query) return assess_query(reference, observed);
  if (reference.kind == Kind::buffer) return assess_buffer(reference, observed);
  if (!reference.bytes.empty()) assess_pixels(reference, observed);
}

void Assessment::assess_pixels(const Observation& reference, const Observation& observed) {
  const texel::Surface& surface = follower_.last_read().surface;
  const Plane& plane = follower_.workspace().memory.plane(surface);
  const Reading reading(reference, texel::info(surface.format).layout, options_.specification_only);
  const bool is_reinterpreted = plane.surface().format != surface.format;
  const Remark spoils = follower_.command_remark();
  PixelVerdicts pixels{reference.width, reference.height, {}, {0}};
  for (std::size_t index = 0; index < static_cast<std::size_t>(reference.width) * reference.height; ++index) {
    const int x = reference.x + static_cast<int>(index % reference.width),
              y = reference.y + static_cast<int>(index / reference.width);
    const Sample ours = reading.sample(reference.bytes, index), theirs = reading.sample(observed.bytes, index);
    Ruling ruling;
    if ((of_all_ || ours != theirs) && x < surface.width && y < surface.height) {
      Possibility scratch;
      std::span<const Possibility> held = plane.at(x, y, scratch).possibilities;
      if (spoils != 0 || is_reinterpreted) {
        scratch = spoils != 0 ? any_texel(spoils, reference.line)
                              : Possibility{follower_.workspace().memory.texel(surface, {x, y}, false), held[0].marks,
                                            held[0].line};
        held = {&scratch, 1};
      }
      ruling = reading.rule_on(held, theirs, ours, plane.convention);
      if (ruling.verdict != Verdict::identical && reference.is_last_image) add_alternatives(pixels, reading, held);
      if (Finding* const finding = ruling.verdict == Verdict::identical ? nullptr : count(reference, ruling)) {
        finding->pixel = {x, y};
        finding->observed = reading.text_of(theirs);
        finding->reference = reading.text_of(ours);
        finding->permitted = reading.text_of(held);
      }
    }
    if (!reference.is_last_image) continue;
    pixels.verdicts.push_back(ruling.verdict);
    pixels.first.push_back(pixels.alternatives.size());
  }
  if (reference.is_last_image) judgement_.pixels = std::move(pixels);
  if (reference.kind == Kind::color && reference.bytes != observed.bytes)
    assess_lines(plane, reading, reference, observed);
}

/// Each pixel near a line may be the line's or not, but each column must have as many fragments as the line is wide.
void Assessment::assess_lines(const Plane& plane, const Reading& reading, const Observation& reference,
                              const Observation& observed) {
  const PixelBox region = {reference.x, reference.y, reference.x + reference.width, reference.y + reference.height};
  const auto index_of = [&](int x, int y) {
    return static_cast<std::size_t>(y - region.y0) * region.width() + x - region.x0;
  };
  /// The fewest and the most fragments that the line can have made in the column.
  const auto fragments_in = [&](const PixelBox& column, const Observation& seen) {
    std::pair<int, int> counts;
    for (int y = column.y0; y < column.y1; ++y) {
      for (int x = column.x0; x < column.x1; ++x) {
        Possibility scratch;
        const Ruling ruling =
            reading.rule_on(plane.at(x, y, scratch).possibilities, reading.sample(seen.bytes, index_of(x, y)),
                            reading.sample(reference.bytes, index_of(x, y)), 0);
        const bool is_known = ruling.verdict <= Verdict::allowed;
        counts.first += is_known && (ruling.marks & (mark::line_hit | mark::line_missed)) == mark::line_hit ? 1 : 0;
        counts.second += !is_known || (ruling.marks & mark::line_hit) != 0 ? 1 : 0;
      }
    }
    return counts;
  };
  for (const LineColumns& line : plane.lines) {
    const auto is_short = [&](std::pair<int, int> counts) { return counts.second < line.least_width; };
    const auto is_thick = [&](std::pair<int, int> counts) { return counts.first > line.greatest_width; };
    std::vector<PixelBox> wrong;
    bool any_thick = false;
    for (const PixelBox& column : line.columns) {
      const PixelBox inside = intersect(column, region);
      if (inside.width() != column.width() || inside.height() != column.height()) continue;
      const auto theirs = fragments_in(column, observed);
      if (!is_short(theirs) && !is_thick(theirs)) continue;
      if (const auto ours = fragments_in(column, reference); is_short(ours) || is_thick(ours)) continue;
      wrong.push_back(column);
      any_thick |= is_thick(theirs);
    }
    if (!any_thick && std::ssize(wrong) <= columns_that_may_be_short) continue;
    const bool is_excused = options_.specification_only && plane.convention != 0;
    const Ruling ruling = {is_excused ? Verdict::inconclusive : Verdict::violation,
                           is_excused ? &rule::bounds_too_wide : &rule::line_fragments_in_column, plane.convention,
                           line.line};
    for (const PixelBox& column : wrong) {
      const PixelPlace middle = {(column.x0 + column.x1) / 2, (column.y0 + column.y1) / 2};
      if (reference.is_last_image) {
        Verdict& verdict = judgement_.pixels.verdicts[index_of(middle.x, middle.y)];
        verdict = std::max(verdict, ruling.verdict);
      }
      Finding* const finding = count(reference, ruling);
      if (finding == nullptr) continue;
      const auto theirs = fragments_in(column, observed);
      finding->pixel = middle;
      finding->observed = fmt::format("{} fragments", is_thick(theirs) ? theirs.first : theirs.second);
      finding->reference = finding->permitted = std::to_string(line.greatest_width);
    }
  }
}

void Assessment::assess_buffer(const Observation& reference, const Observation& observed) {
  const Memory& memory = follower_.workspace().memory;
  const Reading reading(reference, {}, options_.specification_only);
  const std::byte* const start = follower_.last_read().bytes.data();
  const Remark spoils = follower_.command_remark();
  if (reference.bytes == observed.bytes && (!of_all_ || memory.is_exact(follower_.last_read().bytes)) && spoils == 0)
    return;
  for (std::size_t index = 0; index * sizeof(Word) < reference.bytes.size(); ++index) {
    const Sample ours = reading.sample(reference.bytes, index), theirs = reading.sample(observed.bytes, index);
    if (!of_all_ && ours == theirs) continue;
    const std::byte* const address = start + index * sizeof(Word);
    BufferWord word = memory.uncertain_word(address).value_or(BufferWord{WordRange::exactly(ours[0])});
    if (spoils != 0) word = {WordRange::anything(spoils), 0, reference.line};
    // The low word of an inexact double is anything, and its high word bounds it.
    const std::optional<BufferWord> next = memory.uncertain_word(address + sizeof(Word));
    if (word.value.is_anything() && next && !next->value.is_anything()) word.marks |= mark::half_double;
    const Possibility held = {{word.value}, word.marks, word.line};
    const Ruling ruling = reading.rule_on({&held, 1}, theirs, ours, 0);
    Finding* const finding = ruling.verdict == Verdict::identical ? nullptr : count(reference, ruling);
    if (finding == nullptr) continue;
    finding->subject += fmt::format(", byte {}", reference.x + index * sizeof(Word));
    finding->observed = reading.text_of(theirs);
    finding->reference = reading.text_of(ours);
    finding->permitted = reading.text_of({&held, 1});
  }
}

void Assessment::assess_query(const Observation& reference, const Observation& observed) {
  const Remark remark = follower_.last_read().query_remark;
  const bool is_undefined = caveat_of(remark) == Caveat::undefined;
  if (reference.bytes == observed.bytes && !is_undefined) return;
  Ruling ruling = {Verdict::violation, &rule::query_count_permitted, remark, reference.line};
  if (remark != 0) {
    ruling.verdict = is_undefined ? Verdict::undefined : Verdict::inconclusive;
    ruling.rule = is_undefined ? &rule::output_undefined : &rule::feature_not_modelled;
  }
  Finding* const finding = count(reference, ruling);
  if (finding == nullptr) return;
  const Reading reading(reference, {}, false);
  finding->observed = reading.text_of(reading.sample(observed.bytes, 0));
  finding->reference = reading.text_of(reading.sample(reference.bytes, 0));
  finding->permitted = remark == 0 ? finding->reference : "any";
}

}  // namespace refgl::conformance::shadow
