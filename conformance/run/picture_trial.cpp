#include "conformance/run/picture_trial.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <limits>

#include "conformance/scene/scene.hpp"

namespace refgl::conformance {
namespace {

using Box = PixelVerdicts::Alternative;
using Color = std::array<float, 4>;

constexpr float infinity = std::numeric_limits<float>::infinity();

/// The colour buffer that a picture may have come from.
class Candidate {
 public:
  Candidate(const Picture& picture, Observation reference) : picture_(picture), seen_(std::move(reference)) {
    for (std::size_t pixel = 0; pixel < size(); ++pixel) {
      const Box box = box_of(pixel);
      Color color = get(pixel);
      for (int c = 0; c < 4; ++c) {
        if (!(color[c] >= box.low[c] && color[c] <= box.high[c])) color[c] = middle(pixel, c);
      }
      set(pixel, color);
    }
  }

  /// Moves each convicted pixel to a permitted value that the picture could show, if there is one. False if none moved.
  bool fit(const PixelVerdicts& judged) {
    bool moved = false;
    for (std::size_t pixel = 0; pixel < judged.verdicts.size() && pixel + 1 < judged.first.size(); ++pixel) {
      if (judged.verdicts[pixel] != Verdict::violation) continue;
      const Box box = box_of(pixel);
      for (std::uint32_t i = judged.first[pixel]; i < judged.first[pixel + 1]; ++i) {
        const std::optional<Color> color = common_point(box, judged.alternatives[i], get(pixel));
        if (!color || *color == get(pixel)) continue;
        set(pixel, *color);
        moved = true;
        break;
      }
    }
    return moved;
  }

  Outcome outcome(const std::string& profile) const {
    Outcome outcome = {.profile = profile, .image = Image(seen_.width, seen_.height), .observations = {seen_}};
    for (std::size_t pixel = 0; pixel < size(); ++pixel) {
      const Color color = get(pixel);
      for (int c = 0; c < 4; ++c) {
        const float value = in_bytes() ? color[c] : color[c] * 255 + 0.5F;
        outcome.image.bytes[4 * pixel + c] = static_cast<std::uint8_t>(value > 0 ? std::min(value, 255.0F) : 0);
      }
    }
    outcome.image.flip();
    return outcome;
  }

 private:
  std::size_t size() const { return picture_.samples.size() / 4; }
  bool in_bytes() const { return seen_.channel == Observation::Channel::unorm8; }

  /// Pixels count from the bottom row here, and from the top in the picture.
  int sample(std::size_t pixel, int channel) const {
    const std::size_t width = picture_.width;
    return picture_.samples[4 * ((picture_.height - 1 - pixel / width) * width + pixel % width) + channel];
  }

  float middle(std::size_t pixel, int channel) const {
    const float value = static_cast<float>(sample(pixel, channel)) / static_cast<float>(picture_.maximum);
    return in_bytes() ? std::round(value * 255) : value;
  }

  /// All the values that could have become this pixel of the file. A conversion that loses bits may take either
  /// neighbour (OpenGL 4.6 §2.3.5.2), and it clamps.
  Box box_of(std::size_t pixel) const {
    Box box{};
    const auto steps = static_cast<float>(picture_.maximum);
    for (int c = 0; c < 4; ++c) {
      const auto value = static_cast<float>(sample(pixel, c));
      if (c == 3 && !picture_.has_alpha) {
        box.low[c] = -infinity;
        box.high[c] = infinity;
      } else if (!in_bytes()) {
        box.low[c] = value == 0 ? -infinity : (value - 1) / steps;
        box.high[c] = value == steps ? infinity : (value + 1) / steps;
      } else if (steps < 255) {
        box.low[c] = std::max(std::floor((value - 1) * 255 / steps) + 1, 0.0F);
        box.high[c] = std::min(std::ceil((value + 1) * 255 / steps) - 1, 255.0F);
      } else {
        box.low[c] = box.high[c] = middle(pixel, c);
      }
    }
    return box;
  }

  static std::optional<Color> common_point(const Box& a, const Box& b, Color near) {
    for (int c = 0; c < 4; ++c) {
      const float low = std::max(a.low[c], b.low[c]), high = std::min(a.high[c], b.high[c]);
      if (!(low <= high)) return std::nullopt;
      near[c] = std::clamp(near[c], low, high);
    }
    return near;
  }

  Color get(std::size_t pixel) const {
    Color color;
    if (!in_bytes()) std::memcpy(color.data(), &seen_.bytes[pixel * sizeof color], sizeof color);
    for (int c = 0; in_bytes() && c < 4; ++c) color[c] = static_cast<unsigned char>(seen_.bytes[4 * pixel + c]);
    return color;
  }

  void set(std::size_t pixel, const Color& color) {
    if (!in_bytes()) std::memcpy(&seen_.bytes[pixel * sizeof color], color.data(), sizeof color);
    for (int c = 0; in_bytes() && c < 4; ++c)
      seen_.bytes[4 * pixel + c] = static_cast<char>(static_cast<int>(color[c]));
  }

  const Picture& picture_;
  Observation seen_;
};

/// Some tools widen a byte to 16 bits by a shift, and not by scaling it.
void undo_shift(Picture& picture) {
  if (picture.maximum != 65535) return;
  if (std::any_of(picture.samples.begin(), picture.samples.end(),
                  [](int s) { return (s & 0xFF) != 0 && s != 65535; })) {
    return;
  }
  picture.maximum = 255;
  for (std::uint16_t& sample : picture.samples) sample >>= 8;
}

void check_size(const TextFile& input, const std::string& name, const Picture& picture, const Image& image) {
  if (picture.width == image.width && picture.height == image.height) return;
  const bool is_turned = picture.width == image.height && picture.height == image.width;
  throw InputError(fmt::format("{} has the wrong size: it is {}x{}, and {} draws {}x{}{}", name, picture.width,
                               picture.height, input.name, image.width, image.height,
                               is_turned ? "; is it rotated?" : ""));
}

}  // namespace

Trial try_picture(const TextFile& input, const std::string& picture_name, Picture picture, const Outcome& reference,
                  const JudgeOptions& options) {
  check_size(input, picture_name, picture, reference.image);
  const auto last = std::find_if(reference.observations.begin(), reference.observations.end(),
                                 [](const Observation& seen) { return seen.is_last_image; });
  if (last == reference.observations.end() ||
      (last->channel != Observation::Channel::unorm8 && last->channel != Observation::Channel::float32)) {
    const Finding finding = {.reason = "the scene ends on a target that an image cannot hold; `refgl record` keeps it"};
    return make_trial(input, picture_name, {}, {reference, {{finding}}});
  }
  if (last->channel == Observation::Channel::unorm8) undo_shift(picture);

  const Scene scene = parse_scene(input);
  const auto judge = [&] {
    Candidate candidate(picture, *last);
    SceneJudgement judged = judge_scene(scene, candidate.outcome(reference.profile), options);
    if (candidate.fit(judged.judgement.pixels))
      judged = judge_scene(scene, candidate.outcome(reference.profile), options);
    if (judged.reference.end != Outcome::End::finished) {
      judged.judgement = {{{.reason = "refgl did not finish: " + judged.reference.reason}}};
    }
    return std::pair(candidate.outcome(reference.profile), std::move(judged));
  };
  auto [outcome, judged] = judge();
  std::vector<Finding>& findings = judged.judgement.findings;
  std::stable_sort(findings.begin(), findings.end(),
                   [](const Finding& a, const Finding& b) { return a.verdict > b.verdict; });
  if (judged.judgement.verdict() == Verdict::violation) {
    picture.flip();
    const SceneJudgement turned = judge().second;
    if (turned.judgement.verdict() != Verdict::violation && turned.reference.end == Outcome::End::finished) {
      findings.insert(
          findings.begin(),
          {.verdict = Verdict::violation,
           .subject = "the image",
           .reason = fmt::format("it is upside down; read with the bottom row first, as --flip does, it is {}",
                                 to_string(turned.judgement.verdict())),
           .rule = findings[0].rule,
           .basis = findings[0].basis});
    }
  }
  return make_trial(input, picture_name, std::move(outcome), std::move(judged));
}

}  // namespace refgl::conformance
