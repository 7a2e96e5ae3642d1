// Runs a scene on a driver and on refgl, and gives a verdict on the two outcomes.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "conformance/scene/outcome.hpp"
#include "conformance/verdict.hpp"

namespace refgl::conformance {

struct Comparison {
  Verdict verdict = Verdict::inconclusive;
  std::string reason;
  Outcome reference, driver;
  std::optional<ImageDifference> image_difference;  ///< If both made an image.
};

/// Any difference is `inconclusive`: only a proof may call it allowed or a violation.
Comparison compare_outcomes(Outcome reference, Outcome driver);

/// refgl runs under the driver's profile. Throws InputError as run_scene() does.
Comparison compare_on(const Scene& scene, const Driver& driver, double seconds);

}  // namespace refgl::conformance
