#include "conformance/judge/judge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <map>

#include "base/rules/judge.hpp"
#include "conformance/driver/child_process.hpp"
#include "conformance/judge/assessment.hpp"
#include "conformance/packing.hpp"
#include "conformance/scene/scene.hpp"

namespace refgl::conformance {
namespace {

using Kind = Observation::Kind;

/// The driver's observation for each of refgl's; null where there is none to judge.
std::vector<const Observation*> counterparts(const Outcome& reference, const Outcome& driver) {
  std::map<std::tuple<Kind, int, std::string_view>, const Observation*> theirs;
  for (const Observation& seen : driver.observations) theirs.try_emplace({seen.kind, seen.line, seen.what}, &seen);
  std::vector<const Observation*> all;
  for (const Observation& ours : reference.observations) {
    const auto found = theirs.find({ours.kind, ours.line, ours.what});
    all.push_back(ours.kind >= Kind::color && found != theirs.end() ? found->second : nullptr);
  }
  return all;
}

bool are_comparable(const Observation& a, const Observation& b) {
  return a.channel == b.channel && a.width == b.width && a.bytes.size() == b.bytes.size();
}

void add_differences(shadow::PixelSet& pixels, const Observation& ours, const Observation& theirs) {
  const std::size_t count = static_cast<std::size_t>(ours.width) * ours.height, size = ours.bytes.size() / count;
  for (std::size_t index = 0; index < count; ++index) {
    if (ours.bytes.compare(index * size, size, theirs.bytes, index * size, size) == 0) continue;
    pixels.members.resize(static_cast<std::size_t>(pixels.width) * pixels.height);
    pixels.members[(ours.y + index / ours.width) * pixels.width + ours.x + index % ours.width] = 1;
  }
}

shadow::PixelSet differing_pixels(const Outcome& reference, const std::vector<const Observation*>& theirs) {
  shadow::PixelSet pixels;
  for (const Observation& ours : reference.observations) {
    pixels.width = std::max(pixels.width, ours.width == 0 ? 0 : ours.x + ours.width);
    pixels.height = std::max(pixels.height, ours.y + ours.height);
  }
  for (std::size_t i = 0; i < theirs.size(); ++i) {
    const Observation& ours = reference.observations[i];
    if (theirs[i] != nullptr && ours.width != 0 && ours.bytes != theirs[i]->bytes)
      add_differences(pixels, ours, *theirs[i]);
  }
  return pixels.members.empty() ? shadow::PixelSet{} : pixels;
}

/// The last number of a limit in the text of profile_json(), or `otherwise` if it has none that is positive.
double profile_limit(const std::string& profile, std::string_view name, double otherwise) {
  const std::size_t key = profile.find(fmt::format("\"{}\"", name));
  std::size_t place = key == std::string::npos ? key : profile.find_first_not_of(": \t\r\n", key + name.size() + 2);
  if (place != std::string::npos && profile[place] == '[') place = profile.find(',', place) + 1;
  const double value = place == std::string::npos ? 0 : std::strtod(profile.c_str() + place, nullptr);
  return value > 0 ? value : otherwise;
}

shadow::DriverLimits limits_of(const std::string& profile, const JudgeOptions& options) {
  const shadow::DriverLimits own;
  const double bits =
      options.subpixel_bits > 0 ? options.subpixel_bits : profile_limit(profile, "GL_SUBPIXEL_BITS", own.subpixel_bits);
  // The bounds must hold refgl's own result too.
  return {static_cast<int>(std::min<double>(bits, own.subpixel_bits)),
          std::max(profile_limit(profile, "GL_ALIASED_POINT_SIZE_RANGE", own.largest_point), 1.0),
          std::max(profile_limit(profile, "GL_ALIASED_LINE_WIDTH_RANGE", own.widest_line), 1.0)};
}

Finding undecided_because(std::string subject, std::string_view why, int line) {
  return {.subject = std::move(subject),
          .reason = fmt::format(fmt::runtime(rule::feature_not_modelled.message), why),
          .rule = std::string(rule::feature_not_modelled.id),
          .line = line};
}

PixelVerdicts all_identical(const Outcome& reference, const std::vector<const Observation*>& theirs) {
  for (std::size_t i = 0; i < theirs.size(); ++i) {
    const Observation& ours = reference.observations[i];
    const std::size_t count = static_cast<std::size_t>(ours.width) * ours.height;
    if (!ours.is_last_image || theirs[i] == nullptr) continue;
    return {ours.width, ours.height, std::vector(count, Verdict::identical), std::vector<std::uint32_t>(count + 1)};
  }
  return {};
}

}  // namespace

SceneJudgement judge_scene(const Scene& scene, const Outcome& driver, const JudgeOptions& options) {
  Driver refgl = driver_named("refgl");
  const MemoryFile profile(driver.profile);
  if (!driver.profile.empty()) refgl.environment.emplace_back("REFGL_PROFILE", profile.path());
  const ChildResult surveyed =
      run_in_child([&] { return std::vector{pack(shadow::survey_scene(scene, refgl))}; }, options.seconds);
  // Checked mode is slower, and a plain run says in its own way what is wrong with the scene.
  shadow::Survey survey = surveyed.end == ChildResult::End::finished
                              ? unpack<shadow::Survey>(surveyed.fields[0])
                              : shadow::Survey{run_scene(scene, refgl, options.seconds)};
  const Outcome& reference = survey.outcome;

  std::vector<Finding> unjudged;
  std::vector<const Observation*> theirs = counterparts(reference, driver);
  bool differs = false;
  for (std::size_t i = 0; i < theirs.size(); ++i) {
    const Observation& ours = reference.observations[i];
    if (theirs[i] != nullptr && !are_comparable(ours, *theirs[i])) {
      unjudged.push_back(undecided_because(ours.what, "a driver that reads it in another format or size", ours.line));
      theirs[i] = nullptr;
    }
    differs |= theirs[i] != nullptr && ours.bytes != theirs[i]->bytes;
  }
  const char* const variable = std::getenv("REFGL_JUDGE_ALL");
  const bool of_all =
      survey.may_be_undefined || options.judges_identical || (variable != nullptr && variable == std::string_view("1"));
  Judgement judgement;
  if (!differs && !of_all) {
    judgement.pixels = all_identical(reference, theirs);
  } else {
    const auto follow = [&] {
      const shadow::PixelSet wanted = differing_pixels(reference, theirs);
      shadow::Follower follower(scene, survey, limits_of(driver.profile, options), of_all ? nullptr : &wanted);
      shadow::Assessment assessment(survey, follower, options, of_all);
      std::size_t next = 0;
      follower.play(refgl, [&](const Observation& ours) {
        if (next < theirs.size() && theirs[next] != nullptr)
          assessment.assess(reference.observations[next], *theirs[next]);
        if (next < theirs.size() && ours.bytes != reference.observations[next].bytes)
          throw std::logic_error("refgl did not repeat itself");
        ++next;
      });
      return std::vector{pack(assessment.take())};
    };
    const ChildResult followed = run_in_child(follow, options.seconds);
    if (followed.end == ChildResult::End::finished) {
      judgement = unpack<Judgement>(followed.fields[0]);
    } else {
      unjudged.push_back({.subject = "the scene", .reason = "the judge " + followed.problem});
    }
  }
  judgement.findings.insert(judgement.findings.end(), unjudged.begin(), unjudged.end());
  return {std::move(survey.outcome), std::move(judgement)};
}

}  // namespace refgl::conformance
