#include "tools/refgl/run_report.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "conformance/comparison.hpp"
#include "conformance/report/html_report.hpp"
#include "conformance/run/junit_report.hpp"
#include "conformance/text_file.hpp"
#include "tools/refgl/run_json.hpp"

namespace refgl::tools {
namespace {

using conformance::InputError;
using conformance::Result;
using conformance::Run;
using conformance::Verdict;

/// Paths, shader text and logs must not drive the terminal.
void print_line(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return (c < ' ' && c != '\n' && c != '\t') || c == 0x7F; }, '?');
  fmt::print("{}\n", text);
}

void print_summary(const Run& run) {
  std::string summary;
  for (const auto& [verdict, count] : run.counts()) {
    summary += fmt::format("{}{} {}", summary.empty() ? "" : ", ", count, to_string(verdict));
  }
  if (!run.errors.empty()) summary += fmt::format(", {} not run", run.errors.size());
  if (run.results[0].known) {
    summary +=
        fmt::format("; {} changed", std::count_if(run.results.begin(), run.results.end(), conformance::has_changed));
  }
  for (const Result& result : run.results) {
    if (!result.images || result.images->driver_file.empty()) continue;
    summary +=
        "; the images that differ are in " + std::filesystem::path(result.images->driver_file).parent_path().string();
    break;
  }
  print_line(summary);
}

ExitStatus status_of(const Run& run, bool accepts_changes) {
  if (!run.errors.empty()) return ExitStatus::wrong_call;
  // A run may have fewer inputs than shards.
  if (run.results.empty() && run.shard) return ExitStatus::success;
  if (!run.results.empty() && run.results[0].known) {
    const bool changed = std::any_of(run.results.begin(), run.results.end(), conformance::has_changed);
    return changed && !accepts_changes ? ExitStatus::failure : ExitStatus::success;
  }
  const Verdict worst = run.verdict();
  if (worst == Verdict::violation) return ExitStatus::failure;
  return worst == Verdict::identical || worst == Verdict::allowed ? ExitStatus::success : ExitStatus::undecided;
}

}  // namespace

std::vector<Option> RunReport::after(std::vector<Option> own) {
  own.insert(own.end(),
             {{"--html", &html_, "Write a report that needs no other file"},
              {"--junit", &junit_, "Write JUnit XML"},
              {"--known", &known_path_, "A list of known results: exit with 1 if any has changed, or else 0"},
              {"--update-known", &update_known_, "Write this run's results to that list"}});
  return own;
}

void RunReport::begin(bool json, bool names_drivers) {
  json_ = json;
  names_drivers_ = names_drivers;
  if (update_known_ && known_path_.empty()) throw InputError("--update-known needs --known FILE");
  if (!known_path_.empty()) known_.emplace(known_path_, update_known_);
  for (const std::string& path : {html_, junit_, update_known_ ? known_path_ : ""}) {
    std::error_code error;
    if (path.empty() || std::filesystem::is_other(path, error) || std::filesystem::is_symlink(path, error)) continue;
    const conformance::AtomicFile can_be_written(path);
  }
}

void RunReport::add(Result& result) {
  if (known_) result.known = known_->expected(result);
  if (!json_) print(result);
}

void RunReport::print(const Result& result) {
  constexpr std::size_t max_findings = 5;
  const auto detail = [](const std::string& text) { print_line(fmt::format("{:12} {}", "", text)); };
  if (!result.renderer.empty() && introduced_.insert(result.driver).second) {
    print_line(fmt::format("{} is {}", result.driver, result.renderer));
  }
  print_line(fmt::format("{:12} {}{}{}{}", to_string(result.verdict), result.input,
                         names_drivers_ ? " on " + result.driver : "", result.reason.empty() ? "" : ": ",
                         result.reason));
  for (std::size_t i = 1; i < result.findings.size() && result.findings[i].verdict > Verdict::allowed; ++i) {
    if (i == max_findings) {
      detail("and more, which --json and --html show");
      break;
    }
    detail(fmt::format("{}: {}", to_string(result.findings[i].verdict), describe(result.findings[i])));
  }
  for (const std::string& failure : result.reference_failures) detail("on refgl, " + failure);
  for (const std::string& failure : result.driver_failures) detail(fmt::format("on {}, {}", result.driver, failure));
  if (result.known && has_changed(result)) {
    detail(*result.known == Verdict::identical ? "CHANGED: it is not a known result"
                                               : fmt::format("CHANGED: it is known as {}", to_string(*result.known)));
  }
  std::fflush(stdout);
}

ExitStatus RunReport::end(const Run& run) {
  if (!junit_.empty()) write_junit_report(junit_, run);
  if (!html_.empty()) write_html_report(html_, run);
  if (update_known_ && known_) known_->update(run.results);
  if (json_) {
    write_run_json(run, [](std::string_view text) { fmt::print("{}", text); });
  } else if (!run.results.empty()) {
    print_summary(run);
  }
  return status_of(run, update_known_);
}

}  // namespace refgl::tools
