// refgl render: runs a scene and its probes, writes the image and prints its hash.
#include <fmt/core.h>

#include <cstdlib>

#include "conformance/scene/checked_scene.hpp"
#include "conformance/scene/scene.hpp"
#include "raster/pixel_rules.hpp"
#include "tools/refgl/command.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

using conformance::Outcome;

class RenderCommand : public Command {
 public:
  Description describe() override {
    return {"render",
            "Run a scene and its probes, write the image and print its hash",
            {{"SCENE", &scene_, "A .shader_test file, or - for standard input", true},
             {"-o,--output", &output_, "The PNG file to write"},
             {"--driver", &driver_, "refgl (the default), or another driver as for diff"},
             {"--profile", &profile_, "Offer no more than this: a version such as es3.1, or a file from info --json"},
             {"--check", &check_, "Report undefined behaviour, as REFGL_CHECK=1 does, and exit with 3 if there is any"},
             {"--timeout", &seconds_, "The time limit in seconds (default 60)"}},
            {"refgl render conformance/scenes/knot.shader_test -o knot.png",
             "refgl render test.shader_test -o theirs.png --driver llvmpipe", "refgl render test.shader_test --check"}};
  }

  ExitStatus run() override {
    if (!(seconds_ > 0)) throw conformance::InputError("--timeout is a positive number of seconds");
    if (check_ && driver_ != "refgl") throw conformance::InputError("--check is for refgl alone, not for " + driver_);
    conformance::Driver driver = conformance::driver_named(driver_);
    if (!profile_.empty()) driver.environment.emplace_back("REFGL_PROFILE", profile_);
    const conformance::Scene scene = conformance::parse_scene(conformance::read_text_file(scene_));
    const auto [outcome, reports] =
        is_checked() ? conformance::run_checked_scene(scene, driver, seconds_)
                     : conformance::CheckedOutcome{conformance::run_scene(scene, driver, seconds_), {}};
    if (!outcome.image.empty() && !output_.empty()) conformance::write_png(output_, outcome.image);
    report(scene.name, outcome, reports);

    if (outcome.end == Outcome::End::unsupported || outcome.end == Outcome::End::timed_out)
      return ExitStatus::undecided;
    if (check_ && !reports.empty()) return ExitStatus::undecided;
    return passed(outcome) ? ExitStatus::success : ExitStatus::failure;
  }

 private:
  bool is_checked() const {
    const char* variable = std::getenv("REFGL_CHECK");
    return check_ ||
           (driver_ == "refgl" && variable != nullptr && *variable != '\0' && std::string_view(variable) != "0");
  }

  static Json json_of(const conformance::SceneReport& report) {
    return {{"rule", report.rule},
            {"message", report.message},
            {"stage", report.stage},
            {"invocation", report.invocation},
            {"line", report.line},
            {"column", report.column},
            {"command_line", report.command_line}};
  }

  static bool passed(const Outcome& outcome) {
    return outcome.end == Outcome::End::finished && outcome.failures.empty();
  }

  void report(const std::string& scene, const Outcome& outcome,
              const std::vector<conformance::SceneReport>& reports) const {
    std::vector<std::string> failures = outcome.failures;
    if (outcome.end == Outcome::End::unsupported) {
      failures.push_back(fmt::format("{}: unsupported on {}: {}", scene, driver_, outcome.reason));
    } else if (outcome.end != Outcome::End::finished) {
      failures.push_back(outcome.reason);
    }
    if (!json) {
      for (const conformance::SceneReport& each : reports) fmt::print(stderr, "{}", each.text);
      for (const std::string& failure : failures) fmt::print(stderr, "{}\n", failure);
      if (!outcome.image.empty()) fmt::print("{}\n", hash_of(outcome.image));
      return;
    }
    Json result = {{"scene", scene},
                   {"driver", driver_},
                   {"renderer", outcome.renderer},
                   {"result", outcome.end == Outcome::End::unsupported ? "unsupported"
                              : passed(outcome)                        ? "pass"
                                                                       : "fail"},
                   {"failures", failures}};
    if (!outcome.image.empty()) {
      result.update(
          {{"width", outcome.image.width}, {"height", outcome.image.height}, {"hash", hash_of(outcome.image)}});
      if (!output_.empty()) result["image"] = output_;
    }
    if (is_checked()) result["undefined"] = Json::array();
    for (const conformance::SceneReport& each : reports) result["undefined"].push_back(json_of(each));
    if (driver_ == "refgl") result["pixel_rules_version"] = raster::pixel_rules_version;
    print_json(result);
  }

  std::string scene_, output_, profile_;
  std::string driver_ = "refgl";
  bool check_ = false;
  double seconds_ = conformance::default_time_limit;
};

}  // namespace

std::unique_ptr<Command> make_render_command() { return std::make_unique<RenderCommand>(); }

}  // namespace refgl::tools
