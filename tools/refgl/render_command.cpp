// refgl render: runs a scene and its probes, writes the image and prints its hash.
#include <fmt/core.h>

#include "conformance/scene/outcome.hpp"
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
             {"--timeout", &seconds_, "The time limit in seconds (default 60)"}},
            {"refgl render conformance/scenes/knot.shader_test -o knot.png",
             "refgl render test.shader_test -o theirs.png --driver llvmpipe"}};
  }

  ExitStatus run() override {
    if (!(seconds_ > 0)) throw conformance::InputError("--timeout is a positive number of seconds");
    conformance::Driver driver = conformance::driver_named(driver_);
    if (!profile_.empty()) driver.environment.emplace_back("REFGL_PROFILE", profile_);
    const conformance::Scene scene = conformance::parse_scene(conformance::read_text_file(scene_));
    const Outcome outcome = conformance::run_scene(scene, driver, seconds_);
    if (!outcome.image.empty() && !output_.empty()) conformance::write_png(output_, outcome.image);
    report(scene.name, outcome);

    if (outcome.end == Outcome::End::unsupported || outcome.end == Outcome::End::timed_out)
      return ExitStatus::undecided;
    return passed(outcome) ? ExitStatus::success : ExitStatus::failure;
  }

 private:
  static bool passed(const Outcome& outcome) {
    return outcome.end == Outcome::End::finished && outcome.failures.empty();
  }

  void report(const std::string& scene, const Outcome& outcome) const {
    std::vector<std::string> failures = outcome.failures;
    if (outcome.end == Outcome::End::unsupported) {
      failures.push_back(fmt::format("{}: unsupported on {}: {}", scene, driver_, outcome.reason));
    } else if (outcome.end != Outcome::End::finished) {
      failures.push_back(outcome.reason);
    }
    if (!json) {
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
    if (driver_ == "refgl") result["pixel_rules_version"] = raster::pixel_rules_version;
    print_json(result);
  }

  std::string scene_, output_, profile_;
  std::string driver_ = "refgl";
  double seconds_ = conformance::default_time_limit;
};

}  // namespace

std::unique_ptr<Command> make_render_command() { return std::make_unique<RenderCommand>(); }

}  // namespace refgl::tools
