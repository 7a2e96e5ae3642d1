#include "conformance/run/trial.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "conformance/comparison.hpp"
#include "conformance/packing.hpp"

namespace refgl::conformance {
namespace {

/// The rest of a result's findings are no worse than these, and are only counted.
constexpr std::size_t max_findings = 100;

Image verdict_map(const PixelVerdicts& pixels) {
  using Color = std::array<std::uint8_t, 4>;
  constexpr std::array<Color, 6> colors = {{{128, 128, 128, 255},
                                            {0, 0, 0, 255},
                                            {40, 160, 80, 255},
                                            {255, 220, 60, 255},
                                            {170, 90, 230, 255},
                                            {255, 40, 40, 255}}};
  Image map(pixels.width, pixels.height);
  for (std::size_t i = 0; i < pixels.verdicts.size(); ++i) {
    const Color& color = colors[static_cast<std::size_t>(pixels.verdicts[i])];
    std::copy(color.begin(), color.end(), &map.bytes[4 * i]);
  }
  map.flip();
  return map;
}

/// What a results file stores, in order.
auto stored_members(auto& e) {
  return std::tie(e.source, e.reference.width, e.reference.height, e.reference.bytes, e.driver.width, e.driver.height,
                  e.driver.bytes, e.pixels.width, e.pixels.height, e.pixels.verdicts, e.pixels.first,
                  e.pixels.alternatives, e.reference_log, e.driver_log);
}

std::string reason_of(const Judgement& judgement, const Outcome& reference) {
  if (!judgement.findings.empty()) return describe(judgement.findings[0]);
  if (reference.end == Outcome::End::rejected) return "both reject it: " + reference.reason;
  return reference.end == Outcome::End::stopped ? "both stop: " + reference.reason : "";
}

}  // namespace

Trial make_trial(const TextFile& input, const std::string& driver_name, Outcome driver, SceneJudgement judged) {
  Outcome reference = std::move(judged.reference);
  Judgement judgement = std::move(judged.judgement);
  Trial trial = {{.input = input.name,
                  .driver = driver_name,
                  .renderer = driver.renderer,
                  .verdict = judgement.verdict(),
                  .reason = reason_of(judgement, reference),
                  .findings = std::move(judgement.findings),
                  .reference_failures = std::move(reference.failures),
                  .driver_failures = std::move(driver.failures)},
                 {input.text, std::move(reference.image), std::move(driver.image), std::move(judgement.pixels),
                  std::move(reference.reason), std::move(driver.reason)}};
  auto& [result, evidence] = trial;
  if (const std::size_t count = result.findings.size(); count > max_findings) {
    result.findings.resize(max_findings);
    result.findings.back() = {.verdict = result.findings.back().verdict,
                              .reason = "further findings, none of them worse, are left out",
                              .count = static_cast<std::int64_t>(count - max_findings + 1)};
  }
  const Image &ours = evidence.reference, &theirs = evidence.driver;
  if (!ours.empty() && ours.width == theirs.width && ours.height == theirs.height) {
    const std::string hash = hash_of(ours);
    result.images = {hash, hash};
    if (ours == theirs) {
      evidence.driver = {};
    } else {
      const ImageDifference found = difference(ours, theirs);
      result.images = {hash, hash_of(theirs), found.pixels, found.largest};
    }
  }
  if (result.verdict == Verdict::identical) evidence.pixels = {};
  return trial;
}

Trial try_input(const TextFile& input, DriverSession& driver, const JudgeOptions& options) {
  Outcome outcome = driver.run(input);
  SceneJudgement judged = judge_outcome(input, outcome, options);
  const bool differs = outcome.end != judged.reference.end || outcome.observations != judged.reference.observations;
  if (judged.judgement.verdict() > Verdict::allowed && differs && driver.was_shared()) {
    driver.restart();
    if (Outcome alone = driver.run(input); alone != outcome) {
      outcome = std::move(alone);
      judged = judge_outcome(input, outcome, options);
    }
  }
  return make_trial(input, driver.name(), std::move(outcome), std::move(judged));
}

void write_images(Trial& trial, const std::string& stem) {
  if (!trial.result.images || trial.result.images->differing_pixels == 0) return;
  const std::filesystem::path folder = std::filesystem::path(stem).parent_path();
  if (std::error_code error; !folder.empty() && !std::filesystem::create_directories(folder, error) && error) {
    throw InputError(fmt::format("cannot make the folder {}: {}", folder.string(), error.message()));
  }
  const auto write = [&](std::string_view role, const Image& image) {
    std::string path = fmt::format("{}.{}.png", stem, role);
    write_png(path, image);
    return path;
  };
  ImageSummary& images = *trial.result.images;
  const Evidence& evidence = trial.evidence;
  images.reference_file = write("refgl", evidence.reference);
  images.driver_file = write("driver", evidence.driver);
  images.difference_file = write("difference", difference(evidence.reference, evidence.driver).picture);
  if (!evidence.pixels.verdicts.empty()) images.verdicts_file = write("verdicts", verdict_map(evidence.pixels));
}

std::string packed(const Evidence& evidence) {
  std::string bytes;
  std::apply([&](const auto&... member) { (pack_into(bytes, member), ...); }, stored_members(evidence));
  return bytes;
}

Evidence unpacked_evidence(std::string_view bytes) {
  Evidence evidence;
  std::apply([&](auto&... member) { (unpack_from(bytes, member), ...); }, stored_members(evidence));
  return evidence;
}

}  // namespace refgl::conformance
