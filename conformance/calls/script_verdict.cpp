#include "conformance/calls/script_verdict.hpp"

#include "conformance/calls/freedoms.hpp"
#include "conformance/calls/replay.hpp"
#include "conformance/driver/child_process.hpp"
#include "conformance/packing.hpp"
#include "conformance/programs/findings.hpp"

namespace refgl::conformance {
namespace {

/// The script as refgl runs it by itself. A profile has one API, so a script with several contexts gets none.
Outcome own_outcome(const TextFile& file, const Outcome& driver, double seconds) {
  const auto work = [&]() -> std::vector<std::string> {
    const MemoryFile profile(driver.profile);
    const bool fits = !driver.profile.empty() && driver.observations.size() == 1;
    return {pack(play_script(file, fits ? calls::refgl_under(profile) : driver_named("refgl")))};
  };
  const ChildResult child = run_in_child(work, seconds);
  if (child.end == ChildResult::End::threw) throw InputError(child.problem);
  if (child.end != ChildResult::End::finished) return {Outcome::End::crashed, "refgl " + child.problem};
  return unpack<Outcome>(child.fields[0]);
}

/// Nothing checks that the draws of a script are well defined, so a crash in one that draws convicts no one.
std::optional<Finding> doubt_about_crash(const Outcome& reference) {
  for (const Observation& observation : reference.observations) {
    for (const calls::RecordedCall& call : calls::transcript_in(observation).calls) {
      if (!calls::runs_shaders(call.command)) continue;
      Finding finding = finding_by(Verdict::inconclusive, rule::call_not_judged,
                                   "whether a draw is well defined is judged in scenes only");
      finding.subject = call.command;
      finding.line = call.line;
      return finding;
    }
  }
  return std::nullopt;
}

}  // namespace

Outcome play_script(const TextFile& file, const Driver& driver) {
  return calls::Recorder(driver).play(calls::parse_script(file), file.name);
}

SceneJudgement judge_script(const TextFile& file, const Outcome& driver, const JudgeOptions& options) {
  SceneJudgement result;
  std::vector<Finding>& findings = result.judgement.findings;
  if (driver.end == Outcome::End::unsupported) return result;
  for (const Observation& observation : driver.observations) {
    calls::Replayed replayed = calls::replay(calls::transcript_in(observation), false, options.seconds);
    result.reference.renderer = replayed.renderer;
    for (Finding& finding : replayed.findings) add_finding(findings, std::move(finding));
  }
  if (driver.end == Outcome::End::finished) return result;

  result.reference = own_outcome(file, driver, options.seconds);
  if (result.reference.end == Outcome::End::stopped && result.judgement.verdict() != Verdict::violation) {
    throw InputError(result.reference.reason);
  }
  if (driver.end == Outcome::End::stopped) {
    Finding& finding = findings.emplace_back(
        finding_by(Verdict::inconclusive, rule::call_not_judged, "on the driver the script stopped: " + driver.reason));
    finding.subject = "the rest of the script";
    finding.line = driver.stopped_line;
  } else if (const std::optional<Finding> doubt = doubt_about_crash(result.reference)) {
    findings.push_back(*doubt);
  }
  return result;
}

}  // namespace refgl::conformance
