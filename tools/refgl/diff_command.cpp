// refgl diff: runs scenes on refgl and on other drivers, and says how they compare.
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "conformance/comparison.hpp"
#include "conformance/driver/driver_survey.hpp"
#include "conformance/scene/scene.hpp"
#include "tools/refgl/command.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

namespace fs = std::filesystem;
using conformance::Comparison;
using conformance::InputError;
using conformance::Verdict;

bool is_scene_file(const fs::directory_entry& entry) {
  std::string suffix = entry.path().extension();
  std::transform(suffix.begin(), suffix.end(), suffix.begin(), [](unsigned char c) { return std::tolower(c); });
  // A name that starts with a dot is an editor's or a file system's companion to the real file.
  return suffix == ".shader_test" && !entry.is_directory() && !entry.path().filename().string().starts_with('.');
}

std::vector<std::string> scene_files(const std::vector<std::string>& inputs) {
  std::vector<std::string> files;
  for (const std::string& input : inputs) {
    if (std::error_code error; !fs::is_directory(input, error)) {
      files.push_back(input);
      continue;
    }
    std::set<std::string> found;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(input)) {
      if (is_scene_file(entry)) found.insert(entry.path());
    }
    if (found.empty()) throw InputError(fmt::format("{} holds no .shader_test file", input));
    files.insert(files.end(), found.begin(), found.end());
  }
  return files;
}

std::string as_file_name(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return !std::isalnum(c) && c != '-'; }, '_');
  return text.substr(0, 100);
}

class DiffCommand : public Command {
 public:
  Description describe() override {
    return {"diff",
            "Run scenes on refgl and on other drivers, and compare them",
            {{"INPUT", &inputs_, "Scenes, or folders of them", true},
             {"--driver", &driver_names_,
              "system (the default), llvmpipe, softpipe, zink, angle:DIR, a libEGL or a GLVND vendor file; may repeat"},
             {"-o,--output", &folder_, "The folder for the images of scenes that differ (default refgl-diff)"},
             {"--timeout", &seconds_, "The time limit for one scene on one driver, in seconds (default 60)"}},
            {"refgl diff conformance/scenes", "refgl diff bug.shader_test --driver llvmpipe --driver softpipe --json"}};
  }

  ExitStatus run() override {
    if (!(seconds_ > 0)) throw InputError("--timeout is a positive number of seconds");
    if (driver_names_.empty()) driver_names_ = {"system"};
    std::vector<conformance::Driver> drivers(driver_names_.size());
    std::transform(driver_names_.begin(), driver_names_.end(), drivers.begin(), conformance::driver_named);
    for (const conformance::Driver& driver : drivers) survey(driver);  // One that does not load stops the run, once.
    const std::vector<std::string> files = scene_files(inputs_);
    for (const std::string& file : files) {
      try {
        const conformance::Scene scene = conformance::parse_scene(conformance::read_text_file(file));
        for (const conformance::Driver& driver : drivers)
          report(scene.name, driver.name, compare_on(scene, driver, seconds_));
      } catch (const InputError& error) {
        // One bad scene among many does not cost the others their results.
        if (files.size() == 1) throw;
        fmt::print(stderr, "refgl: {}\n", error.what());
        errors_.emplace_back(error.what());
      }
    }
    return conclude();
  }

 private:
  /// Returns the files' paths by role.
  Json write_images(const std::string& scene, const std::string& driver, const Comparison& comparison) {
    if (std::error_code error; !fs::create_directories(folder_, error) && error) {
      throw std::runtime_error(fmt::format("cannot make the folder {}: {}", folder_, error.message()));
    }
    std::string stem =
        fmt::format("{}.{}", as_file_name(fs::path(scene).stem()), as_file_name(fs::path(driver).filename()));
    if (const int uses = ++stems_[stem]; uses > 1) stem += fmt::format(".{}", uses);
    Json paths;
    for (const auto& [role, image] :
         {std::pair("refgl", &comparison.reference.image), std::pair("driver", &comparison.driver.image),
          std::pair("difference", &comparison.image_difference->picture)}) {
      const std::string path = fs::path(folder_) / fmt::format("{}.{}.png", stem, role);
      conformance::write_png(path, *image);
      paths[role] = path;
    }
    wrote_images_ = true;
    return paths;
  }

  void report(const std::string& scene, const std::string& driver, const Comparison& comparison) {
    ++counts_[comparison.verdict];
    Json result = {{"input", scene},
                   {"driver", driver},
                   {"renderer", comparison.driver.renderer},
                   {"verdict", to_string(comparison.verdict)},
                   {"reason", comparison.reason},
                   {"failures", {{"refgl", comparison.reference.failures}, {"driver", comparison.driver.failures}}}};
    if (const auto& difference = comparison.image_difference) {
      result["hashes"] = {{"refgl", hash_of(comparison.reference.image)}, {"driver", hash_of(comparison.driver.image)}};
      result["differing_pixels"] = difference->pixels;
      result["largest_error"] = difference->largest;
      if (difference->pixels > 0) result["images"] = write_images(scene, driver, comparison);
    }
    if (json) return results_.push_back(std::move(result));

    if (!comparison.driver.renderer.empty() && introduced_.insert(driver).second) {
      fmt::print("{} is {}\n", driver, comparison.driver.renderer);
    }
    fmt::print("{:12} {}{}{}{}\n", to_string(comparison.verdict), scene,
               driver_names_.size() > 1 ? " on " + driver : "", comparison.reason.empty() ? "" : ": ",
               comparison.reason);
    for (const std::string& failure : comparison.reference.failures) fmt::print("{:12} on refgl, {}\n", "", failure);
    for (const std::string& failure : comparison.driver.failures) fmt::print("{:12} on {}, {}\n", "", driver, failure);
    std::fflush(stdout);
  }

  ExitStatus conclude() const {
    const Verdict worst = counts_.empty() ? Verdict::unsupported : counts_.rbegin()->first;
    Json counts = Json::object();
    std::string summary;
    for (const auto& [verdict, count] : counts_) {
      counts[std::string(to_string(verdict))] = count;
      summary += fmt::format("{}{} {}", summary.empty() ? "" : ", ", count, to_string(verdict));
    }
    if (json) {
      print_json({{"verdict", to_string(worst)}, {"counts", counts}, {"results", results_}, {"errors", errors_}});
    } else if (!counts_.empty()) {
      fmt::print("{}{}\n", summary, wrote_images_ ? fmt::format("; the images that differ are in {}", folder_) : "");
    }
    if (!errors_.empty()) return ExitStatus::wrong_call;
    if (worst == Verdict::violation) return ExitStatus::failure;
    return worst == Verdict::identical || worst == Verdict::allowed ? ExitStatus::success : ExitStatus::undecided;
  }

  std::vector<std::string> inputs_, driver_names_;
  std::string folder_ = "refgl-diff";
  double seconds_ = conformance::default_time_limit;

  std::vector<Json> results_;
  std::vector<std::string> errors_;
  std::map<Verdict, int> counts_;
  std::map<std::string, int> stems_;
  std::set<std::string> introduced_;
  bool wrote_images_ = false;
};

}  // namespace

std::unique_ptr<Command> make_diff_command() { return std::make_unique<DiffCommand>(); }

}  // namespace refgl::tools
