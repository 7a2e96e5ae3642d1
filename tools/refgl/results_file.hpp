// Keeps each result and its evidence on disk as a run goes: for its reports, for --resume and for `merge`.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "conformance/run/archive.hpp"
#include "conformance/run/trial.hpp"

namespace refgl::tools {

/// A trial in the form in which it is stored, made ready in a worker.
struct StoredTrial {
  std::string key;  ///< A hash of all that the result depends on.
  std::string result, evidence;

  static StoredTrial of(std::string key, const conformance::Trial& trial);
  static auto members(auto& t) { return std::tie(t.key, t.result, t.evidence); }
};

/// Every member throws InputError as Archive's do.
class ResultsFile {
 public:
  ResultsFile(const std::string& path, conformance::Archive::Mode mode);

  void add(const StoredTrial& trial);
  bool has(const std::string& key) const;

  /// Gives a stored result its place in this run.
  conformance::Result take(const std::string& key, std::size_t index);

  /// Stores the run's report, which makes the file one that `merge` reads, and lets the run read its evidence here.
  void finish(conformance::Run& run);

  /// From a results file, or from what `diff --json` printed, which has no evidence.
  static conformance::Run read_run(const std::string& path);

 private:
  std::shared_ptr<conformance::Archive> archive_;
  std::vector<std::string> keys_;  ///< By index; empty for the results of other shards.
};

}  // namespace refgl::tools
