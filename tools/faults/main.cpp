// Plants faults in what a real driver draws, and counts those that the judge convicts and those that tolerances catch.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "conformance/judge/judge.hpp"
#include "conformance/run/driver_session.hpp"
#include "conformance/scene/scene.hpp"
#include "tools/faults/faults.hpp"
#include "tools/refgl/command_line.hpp"

namespace refgl::faults {
namespace {

using conformance::Image;
using conformance::InputError;
using conformance::Outcome;
using conformance::TextFile;
using conformance::Verdict;
using tools::ExitStatus;

/// For each threshold, the share of the pixels that differ from refgl's by more than it in some channel.
using Excess = std::array<double, 256>;

Excess excess_of(const Image& golden, const Image& image) {
  std::array<int, 256> pixels{};
  for (std::size_t i = 0; i < golden.bytes.size(); i += 4) {
    int error = 0;
    for (std::size_t c = i; c < i + 4; ++c) error = std::max(error, std::abs(golden.bytes[c] - image.bytes[c]));
    ++pixels[error];
  }
  Excess excess{};
  for (int threshold = 254, above = 0; threshold >= 0; --threshold) {
    above += pixels[threshold + 1];
    excess[threshold] = static_cast<double>(above) / (golden.width * golden.height);
  }
  return excess;
}

void widen(Excess& budget, const Excess& excess) {
  for (std::size_t i = 0; i < budget.size(); ++i) budget[i] = std::max(budget[i], excess[i]);
}

/// A tolerance is a threshold and the share of pixels that may pass it. This takes the threshold that catches the most.
int most_caught(const Excess& budget, const std::vector<Excess>& faulty) {
  int most = 0;
  for (std::size_t i = 0; i < budget.size(); ++i) {
    const auto is_caught = [&](const Excess& excess) { return excess[i] > budget[i]; };
    most = std::max(most, static_cast<int>(std::count_if(faulty.begin(), faulty.end(), is_caught)));
  }
  return most;
}

/// A tolerance sees only the image, so the judge gets no more.
Outcome image_alone(Outcome outcome, const std::string& name) {
  if (outcome.end != Outcome::End::finished) throw InputError(fmt::format("{}: {}", name, outcome.reason));
  std::erase_if(outcome.observations, [](const conformance::Observation& seen) { return !seen.is_last_image; });
  return outcome;
}

Outcome planted(const Fault& fault, TextFile scene, const Outcome& truth, conformance::DriverSession& driver) {
  if (fault.spoil != nullptr) {
    Outcome outcome = truth;
    fault.spoil(outcome.image);
    Image rows = outcome.image;
    rows.flip();
    outcome.observations.at(0).bytes.assign(rows.bytes.begin(), rows.bytes.end());
    return outcome;
  }
  for (std::size_t at = 0; (at = scene.text.find(fault.before, at)) != std::string::npos; at += fault.after.size()) {
    scene.text.replace(at, fault.before.size(), fault.after);
  }
  return image_alone(driver.run(scene), std::string(fault.kind));
}

class Experiment : public tools::Command {
 public:
  tools::Description describe() override {
    return {
        "refgl_faults",
        "Plant faults in what a driver draws, and count those that the judge convicts",
        {{"SCENES", &folder_, "The folder conformance/scenes", true},
         {"--driver", &drivers_, "The first gets the faults; tolerances must pass all (default llvmpipe, softpipe)"},
         {"--match", &match_, "Only faults whose kind or scene holds this text"},
         {"--timeout", &options_.seconds, "The judge's time limit for one image, in seconds (default 60)"}},
        {"refgl_faults conformance/scenes"},
        false};
  }

  ExitStatus run() override {
    if (drivers_.empty()) drivers_ = {"llvmpipe", "softpipe"};
    std::map<std::string_view, std::vector<Fault>> by_scene;
    for (const Fault& fault : all_faults()) {
      if (fmt::format("{} {}", fault.kind, fault.scene).find(match_) != std::string::npos) {
        by_scene[fault.scene].push_back(fault);
      }
    }
    if (by_scene.empty()) throw InputError("no fault matches " + match_);
    for (const auto& [scene, faults] : by_scene) try_scene(scene, faults);
    const int total = static_cast<int>(faulty_.size());
    const auto print = [&](std::string_view method, int caught) {
      fmt::print("{:38} {} of {} ({:.0f}%)\n", method, caught, total, 100.0 * caught / total);
    };
    print("convicted by the judge", convicted_);
    print("caught by one tolerance for all scenes", most_caught(budget_, faulty_));
    print("caught by a tolerance for each scene", caught_by_scene_);
    fmt::print("{:38} {} of {}\n", "true images convicted", false_convictions_, by_scene.size());
    return convicted_ * 100 >= total * 95 && false_convictions_ == 0 ? ExitStatus::success : ExitStatus::failure;
  }

 private:
  void try_scene(std::string_view name, const std::vector<Fault>& faults) {
    const TextFile file = conformance::read_text_file(fmt::format("{}/{}.shader_test", folder_, name));
    const conformance::Scene scene = parse_scene(file);
    conformance::DriverSession driver(drivers_[0]);
    const Outcome truth = image_alone(driver.run(file), file.name);
    const conformance::SceneJudgement baseline = judge_scene(scene, truth, options_);
    print_verdict(name, "(the true image)", baseline.judgement);
    false_convictions_ += baseline.judgement.verdict() == Verdict::violation;

    const Image golden = image_alone(conformance::DriverSession("refgl", 600).run(file), file.name).image;
    Excess budget = excess_of(golden, truth.image);
    for (std::size_t i = 1; i < drivers_.size(); ++i) {
      const Outcome other = conformance::DriverSession(drivers_[i]).run(file);
      if (other.end == Outcome::End::finished && other.failures.empty()) widen(budget, excess_of(golden, other.image));
    }
    widen(budget_, budget);

    std::vector<Excess> faulty;
    for (const Fault& fault : faults) {
      const Outcome outcome = planted(fault, file, truth, driver);
      // A fault that changes no pixel is `identical`, and counts as missed.
      const conformance::Judgement judgement = judge_scene(scene, outcome, options_).judgement;
      print_verdict(name, fault.kind, judgement);
      convicted_ += judgement.verdict() == Verdict::violation;
      faulty.push_back(excess_of(golden, outcome.image));
    }
    caught_by_scene_ += most_caught(budget, faulty);
    faulty_.insert(faulty_.end(), faulty.begin(), faulty.end());
  }

  static void print_verdict(std::string_view scene, std::string_view kind, const conformance::Judgement& judgement) {
    const conformance::Finding* worst = judgement.worst();
    fmt::print("{:12} {:19} {}{}\n", to_string(judgement.verdict()), scene, kind,
               worst == nullptr ? "" : fmt::format(": {} pixels: {}", worst->count, worst->reason));
    std::fflush(stdout);
  }

  std::string folder_, match_;
  std::vector<std::string> drivers_;
  conformance::JudgeOptions options_;

  Excess budget_{};
  std::vector<Excess> faulty_;
  int convicted_ = 0, false_convictions_ = 0, caught_by_scene_ = 0;
};

}  // namespace
}  // namespace refgl::faults

int main(int argc, char** argv) {
  refgl::faults::Experiment experiment;
  return static_cast<int>(refgl::tools::run_command_line(experiment, argc, argv));
}
