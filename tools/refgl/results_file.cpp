#include "tools/refgl/results_file.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "conformance/packing.hpp"
#include "tools/refgl/run_json.hpp"

namespace refgl::tools {
namespace {

using conformance::Archive;
using conformance::compress;
using conformance::Result;
using conformance::Run;

// The entries are "result KEY" and "evidence KEY"; then "keys" and "report", which is empty while a run goes on.
constexpr conformance::StoredFormat results_format = {"results file", 1};

void attach_evidence(Run& run, const std::shared_ptr<Archive>& archive, const std::vector<std::string>& keys) {
  run.evidence = [archive, keys](const Result& result) {
    return conformance::unpacked_evidence(archive->get("evidence " + keys.at(result.index)));
  };
}

}  // namespace

StoredTrial StoredTrial::of(std::string key, const conformance::Trial& trial) {
  return {std::move(key), compress(result_json(trial.result)), compress(packed(trial.evidence))};
}

ResultsFile::ResultsFile(const std::string& path, Archive::Mode mode)
    : archive_(std::make_shared<Archive>(path, results_format, mode)) {
  archive_->add("report", compress(""));
}

void ResultsFile::add(const StoredTrial& trial) {
  archive_->add("evidence " + trial.key, trial.evidence);
  archive_->add("result " + trial.key, trial.result);
}

bool ResultsFile::has(const std::string& key) const { return archive_->has("result " + key); }

Result ResultsFile::take(const std::string& key, std::size_t index) {
  Result result = parse_result(archive_->get("result " + key));
  result.index = index;
  keys_.resize(std::max(keys_.size(), index + 1));
  keys_[index] = key;
  return result;
}

void ResultsFile::finish(Run& run) {
  std::string report;
  write_run_json(run, [&](std::string_view text) { report += text; });
  archive_->add("keys", compress(conformance::pack(keys_)));
  archive_->add("report", compress(report));
  attach_evidence(run, archive_, keys_);
}

Run ResultsFile::read_run(const std::string& path) {
  if (!Archive::is_one(path, results_format)) {
    const conformance::TextFile file = conformance::read_text_file(path);
    return parse_run(file.name, file.text);
  }
  const auto archive = std::make_shared<Archive>(path, results_format, Archive::Mode::read);
  const std::string report = archive->has("report") ? archive->get("report") : "";
  if (report.empty()) {
    throw conformance::InputError(fmt::format("{}: its run did not finish; diff --resume goes on with it", path));
  }
  Run run = parse_run(path, report);
  attach_evidence(run, archive, conformance::unpack<std::vector<std::string>>(archive->get("keys")));
  return run;
}

}  // namespace refgl::tools
