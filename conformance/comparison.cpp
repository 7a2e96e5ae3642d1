#include "conformance/comparison.hpp"

#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

using End = Outcome::End;

bool gave_an_answer(const Outcome& outcome) { return outcome.end == End::finished || outcome.end == End::rejected; }

/// What the first observation that differs is of, or nothing.
std::string first_difference(const std::vector<Observation>& a, const std::vector<Observation>& b) {
  const auto [in_a, in_b] = std::mismatch(a.begin(), a.end(), b.begin(), b.end());
  if (in_a == a.end() && in_b == b.end()) return "";
  const Observation& observation = in_a != a.end() ? *in_a : *in_b;
  return observation.line == 0 ? observation.what : fmt::format("{} at line {}", observation.what, observation.line);
}

/// Why the outcomes are not identical, or nothing.
std::string describe_difference(const Comparison& comparison) {
  const auto& [verdict, reason, reference, driver, image] = comparison;
  if (!gave_an_answer(driver)) return "the driver did not finish: " + driver.reason;
  if (!gave_an_answer(reference)) return "refgl did not finish: " + reference.reason;
  if (reference.end != driver.end) {
    return reference.end == End::rejected ? "only refgl rejects it: " + reference.reason
                                          : "only the driver rejects it: " + driver.reason;
  }
  if (image && image->pixels > 0) {
    return fmt::format("{} of {} pixels differ; the largest error is {}/255 at ({}, {})", image->pixels,
                       reference.image.bytes.size() / 4, image->largest, image->x, image->y);
  }
  if (reference.image != driver.image) return "the images differ in size";
  const std::string observation = first_difference(reference.observations, driver.observations);
  return observation.empty() ? "" : observation + " differs";
}

}  // namespace

Comparison compare_outcomes(Outcome reference, Outcome driver) {
  Comparison comparison{.reference = std::move(reference), .driver = std::move(driver)};
  if (comparison.driver.end == End::unsupported) {
    comparison.verdict = Verdict::unsupported;
    comparison.reason = comparison.driver.reason;
    return comparison;
  }
  const Image& golden = comparison.reference.image;
  const Image& image = comparison.driver.image;
  if (!golden.empty() && golden.width == image.width && golden.height == image.height) {
    comparison.image_difference = difference(golden, image);
  }
  comparison.reason = describe_difference(comparison);
  if (comparison.reason.empty()) {
    comparison.verdict = Verdict::identical;
    if (comparison.reference.end == End::rejected) comparison.reason = "both reject it: " + comparison.reference.reason;
  }
  return comparison;
}

Comparison compare_on(const Scene& scene, const Driver& driver, double seconds) {
  Outcome outcome = run_scene(scene, driver, seconds);
  if (outcome.end == End::unsupported) return compare_outcomes({}, std::move(outcome));
  Driver refgl = driver_named("refgl");
  const MemoryFile profile(outcome.profile);
  if (!outcome.profile.empty()) refgl.environment.emplace_back("REFGL_PROFILE", profile.path());
  return compare_outcomes(run_scene(scene, refgl, seconds), std::move(outcome));
}

}  // namespace refgl::conformance
