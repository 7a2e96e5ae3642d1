// refgl merge: joins the shards of one run of diff, and reports as that run would have.
#include <fmt/core.h>

#include <algorithm>

#include "tools/refgl/results_file.hpp"
#include "tools/refgl/run_report.hpp"

namespace refgl::tools {
namespace {

using conformance::Result;

class MergeCommand : public Command {
 public:
  Description describe() override {
    return {"merge",
            "Join the shards of a run of diff",
            report_.after(
                {{"RESULT", &paths_,
                  "For each shard, what diff --json printed or, for images in --html, its --results file", true}}),
            {"refgl diff scenes --shard 1/2 --json >1.json; refgl diff scenes --shard 2/2 --json >2.json",
             "refgl merge 1.json 2.json --junit results.xml"}};
  }

  ExitStatus run() override {
    std::vector<conformance::Run> parts(paths_.size());
    std::transform(paths_.begin(), paths_.end(), parts.begin(), ResultsFile::read_run);
    conformance::Run run = merge_shards(std::move(parts), paths_);
    report_.begin(json, std::any_of(run.results.begin(), run.results.end(),
                                    [&](const Result& result) { return result.driver != run.results[0].driver; }));
    for (Result& result : run.results) report_.add(result);
    for (const conformance::RunError& error : run.errors) fmt::print(stderr, "refgl: {}\n", error.message);
    return report_.end(run);
  }

 private:
  std::vector<std::string> paths_;
  RunReport report_;
};

}  // namespace

std::unique_ptr<Command> make_merge_command() { return std::make_unique<MergeCommand>(); }

}  // namespace refgl::tools
