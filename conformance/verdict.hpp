// What the oracle concludes about a driver's outputs, and why.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

namespace refgl::conformance {

/// From best to worst. `unsupported` is counted apart, and is a run's verdict only if nothing ran.
enum class Verdict : std::uint8_t { unsupported, identical, allowed, inconclusive, undefined, violation };

std::string_view to_string(Verdict verdict);

struct PixelPlace {
  int x = 0, y = 0;  ///< From the lower left, as GL counts.

  bool operator==(const PixelPlace&) const = default;
};

/// One thing that is not identical. Pixels or words that have one verdict for one reason are one finding.
struct Finding {
  Verdict verdict = Verdict::inconclusive;
  std::string subject;  ///< Such as "the image" or "GL_OFFSET of Block.member".
  std::string reason;   ///< One sentence: the freedom used, the rule broken, or what is undefined or not modelled.
  std::string rule;     ///< The id of a row of spec/rules, which has the section; may be empty.
  std::string basis;    ///< Of the bound: "specification", or the name of a convention.
  int line = 0;         ///< Of the input file; 0 for none.
  std::int64_t count = 1;

  // The first, or the worst, of those counted.
  std::optional<PixelPlace> pixel;
  std::string observed, reference, permitted;

  bool operator==(const Finding&) const = default;
  static auto members(auto& f) {
    return std::tie(f.verdict, f.subject, f.reason, f.rule, f.basis, f.line, f.count, f.pixel, f.observed, f.reference,
                    f.permitted);
  }
};

/// The verdict on each pixel of the last image, and what a driver may write there.
struct PixelVerdicts {
  struct Alternative {
    float low[4], high[4];  ///< In the units of the observation: 0 to 255 for bytes.
  };

  int width = 0, height = 0;
  std::vector<Verdict> verdicts;  ///< The bottom row first.
  std::vector<std::uint32_t>
      first;  ///< Pixel i has alternatives first[i] to first[i + 1]; it may have none if identical.
  std::vector<Alternative> alternatives;

  static auto members(auto& p) { return std::tie(p.width, p.height, p.verdicts, p.first, p.alternatives); }
};

struct Judgement {
  std::vector<Finding> findings;  ///< None if all is identical and defined.
  PixelVerdicts pixels;           ///< Empty if no image was judged.

  /// The finding with the worst verdict; null if there is none.
  const Finding* worst() const;
  Verdict verdict() const { return findings.empty() ? Verdict::identical : worst()->verdict; }

  static auto members(auto& j) { return std::tie(j.findings, j.pixels); }
};

struct JudgeOptions {
  bool specification_only = false;  ///< A convention convicts no one.
  int subpixel_bits = 0;            ///< 0 takes the profile's.
  double seconds = 60;
  /// Bounds even what is identical, so that a place where refgl's own result is outside its bounds is a finding. The
  /// variable REFGL_JUDGE_ALL=1 does the same.
  bool judges_identical = false;
};

}  // namespace refgl::conformance
