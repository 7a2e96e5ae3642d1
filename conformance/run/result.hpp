// What `diff`, `judge` and `merge` conclude: a result for each input on each driver, and the run that holds them.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "conformance/image.hpp"
#include "conformance/verdict.hpp"

namespace refgl::conformance {

/// How the last images of the two sides compare.
struct ImageSummary {
  std::string reference_hash, driver_hash;
  std::int64_t differing_pixels = 0;
  int largest_error = 0;                                     ///< In steps of 1/255.
  std::string reference_file, driver_file, difference_file;  ///< PNG files, if they were written.
  std::string verdicts_file;
};

/// The small part of a result, which stays in memory for the whole run. `--json` prints all of it.
struct Result {
  std::size_t index = 0;  ///< Its place in the whole run, over all shards.
  std::string input;      ///< The file's path.
  std::string driver;     ///< As the user named it; for `judge`, the image's path.
  std::string renderer;   ///< GL_RENDERER and GL_VERSION; may be empty.
  Verdict verdict = Verdict::inconclusive;
  std::string reason;             ///< Of the verdict; may be empty if that is `identical`.
  std::vector<Finding> findings;  ///< The worst first.
  std::vector<std::string> reference_failures, driver_failures;  ///< The probes that did not hold.
  std::optional<ImageSummary> images;                            ///< If both sides made an image of one size.
  std::optional<Verdict> known;                                  ///< What the list of known results expects.
};

/// The large part of a result, which waits on disk. Any member may be empty.
struct Evidence {
  std::string source;                     ///< The input's text; Finding::line counts in it.
  Image reference, driver;                ///< The last images. `driver` is empty if it equals `reference`.
  PixelVerdicts pixels;                   ///< Empty if all are identical.
  std::string reference_log, driver_log;  ///< Why that side did not finish: an info log, a GL error, a crash's output.
};

/// An input that could not be run.
struct RunError {
  std::size_t index = 0;  ///< As Result::index.
  std::string input, driver, message;
};

struct Shard {
  int index = 1, count = 1;  ///< As in --shard I/N.
  std::string run;           ///< A hash of the whole run's inputs, drivers and options.
  std::size_t total = 0;     ///< Of the results and errors of all shards.
};

struct Run {
  std::vector<Result> results;  ///< By index.
  std::vector<RunError> errors;
  std::optional<Shard> shard;

  /// Reads a result's evidence anew at each call, so that a report can hold one at a time. Never null.
  std::function<Evidence(const Result&)> evidence = [](const Result&) { return Evidence{}; };

  std::map<Verdict, int> counts() const {
    std::map<Verdict, int> counts;
    for (const Result& result : results) ++counts[result.verdict];
    return counts;
  }

  /// The worst; `unsupported` only if nothing ran.
  Verdict verdict() const { return results.empty() ? Verdict::unsupported : counts().rbegin()->first; }
};

std::optional<Verdict> verdict_named(std::string_view word);

/// The run that the parts are all the shards of. Throws InputError, with their `names`, if one is missing, repeated or
/// of another run.
Run merge_shards(std::vector<Run> parts, const std::vector<std::string>& names);

}  // namespace refgl::conformance
