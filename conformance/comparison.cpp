#include "conformance/comparison.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <cstring>
#include <map>
#include <tuple>

#include "base/rules/comparison.hpp"
#include "conformance/calls/script_verdict.hpp"
#include "conformance/packing.hpp"
#include "conformance/programs/bare_shader.hpp"
#include "conformance/programs/scene_build.hpp"
#include "conformance/run/inputs.hpp"
#include "conformance/scene/checked_scene.hpp"
#include "conformance/scene/commands.hpp"
#include "conformance/scene/scene.hpp"

namespace refgl::conformance {
namespace {

using End = Outcome::End;
using Findings = std::vector<Finding>;

/// Without the path that it starts with, which a result has anyway.
std::string cause_of(const Outcome& outcome) {
  const std::string line = outcome.reason.substr(0, outcome.reason.find('\n'));
  const std::size_t place =
      outcome.end == End::stopped ? line.find(fmt::format(":{}: ", outcome.stopped_line)) : line.npos;
  return place == line.npos ? line : line.substr(line.find(' ', place) + 1);
}

Finding undecided(std::string subject, std::string reason, int line = 0) {
  return {.verdict = Verdict::inconclusive, .subject = std::move(subject), .reason = std::move(reason), .line = line};
}

Finding convict(const Rule& rule, std::string subject, const std::string& argument, int line = 0) {
  return {.verdict = Verdict::violation,
          .subject = std::move(subject),
          .reason = fmt::format(fmt::runtime(rule.message), argument),
          .rule = std::string(rule.id),
          .basis = "specification",
          .line = line};
}

bool gave_no_answer(const Outcome& outcome) {
  return outcome.end == End::unsupported || outcome.end == End::crashed || outcome.end == End::timed_out;
}

bool any_is(const Findings& findings, Verdict verdict) {
  return std::any_of(findings.begin(), findings.end(), [&](const Finding& found) { return found.verdict == verdict; });
}

/// Line 0 is before the first command or after the last; only the latter follows an observation of a command.
bool stopped_sooner(const Outcome& one, const Outcome& other) {
  if (one.end != End::stopped) return false;
  if (other.end != End::stopped) return true;
  if (one.stopped_line != 0 && other.stopped_line != 0) return one.stopped_line < other.stopped_line;
  return one.stopped_line != other.stopped_line && one.observations.size() <= other.observations.size();
}

Finding judge_driver_stop(const Outcome& driver) {
  const int line = driver.stopped_line;
  switch (driver.gl_error) {
    case GL_INVALID_ENUM:
    case GL_INVALID_VALUE:
    case GL_INVALID_OPERATION: return convict(rule::error_without_cause, "the command", cause_of(driver), line);
    case GL_OUT_OF_MEMORY:
      return {.verdict = Verdict::unsupported, .reason = "the driver ran out of memory", .line = line};
    // A driver may lose its context, refuse a framebuffer, and drop a variable that has no effect.
    default: return undecided("", "only the driver could not go on: " + cause_of(driver), line);
  }
}

Findings judge_stops(const Outcome& reference, const Outcome& driver) {
  if (stopped_sooner(driver, reference)) return {judge_driver_stop(driver)};
  if (reference.end != End::stopped) return {};
  const int line = reference.stopped_line;
  // The driver may have a greater limit than refgl, or an extension that refgl does not know.
  if (driver.end != End::stopped || driver.stopped_line != line) {
    return {undecided("", "only refgl could not go on: " + cause_of(reference), line)};
  }
  if (reference.gl_error == driver.gl_error && reference.gl_error != 0) return {};
  // Of several errors that apply to a command a driver may raise any (OpenGL 4.6 §2.3.1).
  return {undecided(
      "", fmt::format("neither could go on; refgl: {}; the driver: {}", cause_of(reference), cause_of(driver)), line)};
}

/// The shaders' text settles these, whatever a driver finds active and however it lays out or numbers what is.
bool is_fixed_by_the_text(GLenum property) {
  switch (property) {
    case GL_TYPE:
    case GL_UNIFORM_TYPE:
    case GL_IS_PER_PATCH:
    case GL_LINK_STATUS:
    case GL_ATTACHED_SHADERS:
    case GL_PROGRAM_SEPARABLE:
    case GL_TRANSFORM_FEEDBACK_BUFFER_MODE:
    case GL_GEOMETRY_VERTICES_OUT:
    case GL_GEOMETRY_INPUT_TYPE:
    case GL_GEOMETRY_OUTPUT_TYPE:
    case GL_GEOMETRY_SHADER_INVOCATIONS:
    case GL_TESS_CONTROL_OUTPUT_VERTICES:
    case GL_TESS_GEN_MODE:
    case GL_TESS_GEN_SPACING:
    case GL_TESS_GEN_VERTEX_ORDER:
    case GL_TESS_GEN_POINT_MODE: return true;
    default: return false;
  }
}

Finding judge_state(const Observation& ours, const Observation& theirs) {
  Finding finding =
      undecided(ours.what, "the value may depend on the driver's choice of active variables or layout", ours.line);
  if (is_fixed_by_the_text(ours.target)) finding = convict(rule::program_state_declared, ours.what, "", ours.line);
  finding.observed = std::to_string(unpack<std::int32_t>(theirs.bytes));
  finding.reference = std::to_string(unpack<std::int32_t>(ours.bytes));
  if (finding.verdict == Verdict::violation) finding.permitted = finding.reference;
  return finding;
}

std::vector<std::string> statuses_of(const Outcome& outcome) {
  std::vector<std::string> statuses;
  for (const Observation& seen : outcome.observations) {
    if (seen.kind == Observation::Kind::status) statuses.push_back(seen.bytes);
  }
  return statuses;
}

/// A crash convicts only where refgl can show that the input is well-defined.
void judge_crash(const Outcome& driver, SceneJudgement& judged) {
  Findings& findings = judged.judgement.findings;
  std::erase_if(findings, [](const Finding& found) {
    return found.verdict != Verdict::undefined && found.rule != "call-not-judged";
  });
  const std::string cause = cause_of(driver);
  if (cause.ends_with(strsignal(SIGKILL))) {
    findings.push_back(undecided("", cause + ", which is how a system ends a process for want of memory"));
  } else if (!findings.empty()) {
    findings.push_back(undecided("", cause));
  } else if (gave_no_answer(judged.reference) || judged.reference.end == End::stopped) {
    findings.push_back(
        undecided("", fmt::format("{}, and refgl did not finish: {}", cause, cause_of(judged.reference))));
  } else {
    findings.push_back(convict(rule::crash_without_cause, "", cause));
  }
}

/// All of it, whether or not it reaches an output: a write out of range may end a driver and change no pixel.
SceneJudgement undefined_behaviour_of(const Scene& scene, const std::string& profile, double seconds) {
  Driver refgl = driver_named("refgl");
  const MemoryFile file(profile);
  if (!profile.empty()) refgl.environment.emplace_back("REFGL_PROFILE", file.path());
  CheckedOutcome checked = run_checked_scene(scene, refgl, seconds);
  SceneJudgement judged = {std::move(checked.outcome)};
  for (const SceneReport& report : checked.reports) {
    judged.judgement.findings.push_back({.verdict = Verdict::undefined,
                                         .reason = report.message,
                                         .rule = report.rule,
                                         .line = report.line != 0 ? report.line : report.command_line});
  }
  return judged;
}

/// The first line that gives a uniform an infinity or a NaN; 0 if none does.
int line_of_special_uniform(const Scene& scene) {
  for (const SceneCommand& command : scene.commands) {
    if (!command.form->pattern.starts_with("uniform ")) continue;
    const std::string& type = command.arguments[0];
    const bool is_double = type.starts_with('d');
    if (!is_double && type != "float" && !type.starts_with("vec") && !type.starts_with("mat")) continue;
    const auto is_special = [&](const std::string& word) {
      return !std::isfinite(is_double ? parse_double(word).value_or(0) : parse_float(word).value_or(0));
    };
    if (std::any_of(command.arguments.begin() + 2, command.arguments.end(), is_special)) return command.line;
  }
  return 0;
}

/// Ranges do not know which words are floats, and take such a uniform at its word.
void excuse_special_uniforms(const Scene& scene, Findings& findings) {
  const int line = line_of_special_uniform(scene);
  for (Finding& finding : findings) {
    if (line == 0 || finding.verdict != Verdict::violation) continue;
    finding.verdict = Verdict::undefined;
    finding.reason = rule::uniform_value_finite.message;
    finding.rule = rule::uniform_value_finite.id;
    finding.line = line;
    finding.permitted.clear();
  }
}

SceneJudgement judge_scene_outcome(const Scene& scene, const Outcome& driver, const JudgeOptions& options) {
  if (driver.end == End::crashed) return undefined_behaviour_of(scene, driver.profile, options.seconds);
  SceneJudgement judged = judge_scene(scene, driver, options);
  const Outcome& reference = judged.reference;
  Findings& findings = judged.judgement.findings;
  excuse_special_uniforms(scene, findings);
  if (gave_no_answer(reference)) {
    judged.judgement = {{undecided("", "refgl did not finish: " + cause_of(reference))}};
  } else if (statuses_of(reference) != statuses_of(driver)) {
    judged.judgement = {judge_scene_build(scene, driver)};
    if (findings.empty()) {
      const bool ours = reference.end != End::finished;
      findings.push_back(
          undecided("", fmt::format("the shaders build on one side only; {}: {}", ours ? "refgl" : "the driver",
                                    cause_of(ours ? reference : driver))));
    }
  } else {
    const bool is_undefined = any_is(findings, Verdict::undefined);
    for (Finding& finding : judge_course(reference, driver)) {
      if (is_undefined && finding.rule == rule::error_without_cause.id) finding.verdict = Verdict::inconclusive;
      findings.push_back(std::move(finding));
    }
  }
  return judged;
}

SceneJudgement judge_by_kind(const TextFile& input, const Outcome& driver, const JudgeOptions& options) {
  switch (kind_of_input(input.name)) {
    case InputKind::shader: return judge_shader(input, driver, options);
    case InputKind::script: return judge_script(input, driver, options);
    case InputKind::scene: break;
  }
  return judge_scene_outcome(parse_scene(input), driver, options);
}

}  // namespace

Findings judge_course(const Outcome& reference, const Outcome& driver) {
  Findings findings = judge_stops(reference, driver);
  using Key = std::tuple<Observation::Kind, int, std::string_view>;
  std::map<Key, const Observation*> theirs;
  for (const Observation& seen : driver.observations) theirs[{seen.kind, seen.line, seen.what}] = &seen;
  const bool both_finished = reference.end == End::finished && driver.end == End::finished;
  for (const Observation& ours : reference.observations) {
    const auto found = theirs.find({ours.kind, ours.line, ours.what});
    if (found == theirs.end()) {
      if (both_finished) findings.push_back(undecided(ours.what, "only refgl gave this", ours.line));
    } else if (ours.kind == Observation::Kind::state && ours.bytes != found->second->bytes) {
      findings.push_back(judge_state(ours, *found->second));
    }
  }
  for (const Observation& ours : reference.observations) theirs.erase({ours.kind, ours.line, ours.what});
  for (const auto& [key, seen] : theirs) {
    if (both_finished) findings.push_back(undecided(seen->what, "only the driver gave this", seen->line));
  }
  return findings;
}

SceneJudgement judge_outcome(const TextFile& input, const Outcome& driver, const JudgeOptions& options) {
  if (driver.end == End::unsupported) return {{}, {{{.verdict = Verdict::unsupported, .reason = driver.reason}}}};
  if (driver.end == End::timed_out) return {{}, {{undecided("", "the driver ran out of time: " + driver.reason)}}};
  SceneJudgement judged = judge_by_kind(input, driver, options);
  if (driver.end == End::crashed) judge_crash(driver, judged);
  Findings& findings = judged.judgement.findings;
  // What a driver could not finish is not passed for the part that it did.
  if (any_is(findings, Verdict::unsupported)) {
    std::erase_if(findings, [](const Finding& found) { return found.verdict == Verdict::allowed; });
  }
  std::stable_sort(findings.begin(), findings.end(),
                   [](const Finding& a, const Finding& b) { return a.verdict > b.verdict; });
  return judged;
}

std::string describe(const Finding& finding) {
  std::string text = finding.subject;
  if (finding.line != 0) text += fmt::format("{}line {}", text.empty() ? "" : ", ", finding.line);
  text += (text.empty() ? "" : ": ") + finding.reason;

  std::string details;
  const auto add = [&](std::string_view label, const std::string& value) {
    if (!value.empty()) details += fmt::format("{}{}{}", details.empty() ? "" : "; ", label, value);
  };
  if (finding.count > 1) add("", fmt::format("{} {}", finding.count, finding.pixel ? "pixels" : "times"));
  if (finding.pixel) add("at ", fmt::format("({}, {})", finding.pixel->x, finding.pixel->y));
  add("the driver gave ", finding.observed);
  add("refgl ", finding.reference);
  add("permitted ", finding.permitted);
  if (finding.basis != "specification") add("basis: ", finding.basis);
  if (!details.empty()) text += " (" + details + ")";
  if (const Rule* rule = find_rule(finding.rule)) text += fmt::format(" [{}, {}]", rule->id, rule->section);
  return text;
}

}  // namespace refgl::conformance
