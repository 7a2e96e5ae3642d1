// refgl diff: runs scenes, shaders and call scripts on drivers, and judges what each gives.
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cstdio>
#include <filesystem>
#include <map>
#include <variant>

#include "conformance/packing.hpp"
#include "raster/pixel_rules.hpp"
#include "tools/refgl/batch.hpp"
#include "tools/refgl/results_file.hpp"
#include "tools/refgl/run_report.hpp"

namespace refgl::tools {
namespace {

namespace fs = std::filesystem;
using conformance::Archive;
using conformance::hash_of;
using conformance::Input;
using conformance::InputError;
using conformance::Result;
using conformance::RunError;
using conformance::TextFile;

std::string as_file_name(std::string text) {
  std::replace_if(
      text.begin(), text.end(), [](unsigned char c) { return !std::isalnum(c) && c != '-'; }, '_');
  return text.substr(0, 100);
}

conformance::Shard shard_from(const std::string& text) {
  conformance::Shard shard;
  char rest = 0;
  if (std::sscanf(text.c_str(), "%9d/%9d%c", &shard.index, &shard.count, &rest) != 2 || shard.index < 1 ||
      shard.index > shard.count) {
    throw InputError(fmt::format("--shard is I/N, where I counts from 1 to N, and not {}", text));
  }
  return shard;
}

/// None for an input that cannot be read. That is reported when its turn comes.
std::optional<std::string> identity_if_read(const Input& input) {
  try {
    return identity_of(input.read());
  } catch (const InputError&) {
    return std::nullopt;
  }
}

/// Holds a run's results so far in the output folder, until the run has ended.
class ProgressFile {
 public:
  ProgressFile(const std::string& folder, const std::string& name) : path_(fs::path(folder) / name) {
    std::error_code error;
    made_folder_ = fs::create_directory(folder, error);
  }

  const fs::path& path() const { return path_; }

  void remove() const {
    std::error_code error;
    fs::remove(path_, error);
    if (made_folder_) fs::remove(path_.parent_path(), error);  // It stays if it holds images.
  }

 private:
  fs::path path_;
  bool made_folder_;
};

class DiffCommand : public Command {
 public:
  Description describe() override {
    return {
        "diff",
        "Run scenes, shaders and call scripts on drivers, and judge what they give",
        report_.after(batch_.after(
            {{"INPUT", &batch_.inputs.words,
              "Scenes, shaders and call scripts; folders or globs of them; @FILE for a list", true},
             {"--driver", &driver_names_,
              "system (the default), llvmpipe, softpipe, zink, angle:DIR, recorded:RUN, a libEGL or a GLVND vendor "
              "file; may repeat"},
             {"-o,--output", &folder_, "The folder for the images of scenes that differ (default refgl-diff)"},
             {"--no-images", &no_images_, "Write no images"},
             {"--spec-only", &options_.specification_only, "Let no bound convict that rests on a convention"},
             {"--shard", &shard_, "I/N: run every Nth input, from the Ith on; merge joins the shards"},
             {"--results", &results_path_, "Keep the results and their images in this file, for merge and --resume"},
             {"--resume", &resume_, "Take the results that an interrupted run, or the --results file, already has"}})),
        {"refgl diff conformance/scenes --html report.html",
         "refgl diff bug.shader_test --driver llvmpipe --driver softpipe --json",
         "refgl diff 'tests/**/*.shader_test' -j 8 --known known.txt --junit results.xml"}};
  }

  ExitStatus run() override {
    batch_.settle();
    options_.seconds = batch_.seconds;
    if (!shard_.empty()) run_.shard = shard_from(shard_);
    if (driver_names_.empty()) driver_names_ = {"system"};
    for (const std::string& name : driver_names_) drivers_.emplace_back(name, batch_.seconds);
    // One that does not load stops the run, once.
    for (const conformance::DriverSession& driver : drivers_) renderers_.push_back(driver.check());
    inputs_ = find_inputs(batch_.inputs);
    report_.begin(json, drivers_.size() > 1);
    plan();
    open_results();
    run_tasks();
    results_->finish(run_);
    if (is_lone_input() && !run_.errors.empty()) {
      if (progress_) progress_->remove();
      if (run_.results.empty()) throw InputError(run_.errors[0].message);
      fmt::print(stderr, "refgl: {}\n", run_.errors[0].message);
    }
    const ExitStatus status = report_.end(run_);
    if (progress_) progress_->remove();
    return status;
  }

 private:
  /// One input on one driver.
  struct Task {
    std::size_t index, input, driver;
    std::string stem;  ///< Of its images.
    std::variant<std::monostate, Result, RunError> end;
  };

  /// If that cannot be run, the command has failed as a whole.
  bool is_lone_input() const { return inputs_.size() == 1 && !run_.shard; }

  std::string settings() const {
    return fmt::format("{} {} {} {}\n", REFGL_VERSION, raster::pixel_rules_version, options_.specification_only,
                       options_.seconds);
  }

  void plan() {
    const conformance::Shard shard = run_.shard.value_or(conformance::Shard{});
    std::map<std::string, int> uses;
    for (std::size_t input = 0, index = 0; input < inputs_.size(); ++input) {
      for (std::size_t driver = 0; driver < drivers_.size(); ++driver, ++index) {
        std::string stem = fmt::format("{}.{}", as_file_name(fs::path(inputs_[input].name()).stem()),
                                       as_file_name(fs::path(driver_names_[driver]).filename()));
        if (const int count = ++uses[stem]; count > 1) stem += fmt::format(".{}", count);
        if (static_cast<int>(input % shard.count) + 1 != shard.index) continue;
        tasks_.push_back({index, input, driver, no_images_ ? fs::path() : fs::path(folder_) / stem});
      }
    }
    if (!run_.shard) return;
    // Paths may differ between the machines of one run, and contents may not.
    std::string whole = settings() + conformance::pack(driver_names_);
    for (const Input& input : inputs_) whole += identity_if_read(input).value_or("unread");
    run_.shard->run = hash_of(whole);
    run_.shard->total = inputs_.size() * drivers_.size();
  }

  std::string key_of(const Task& task, const std::string& identity) const {
    return hash_of(conformance::pack(std::vector{settings(), identity, inputs_[task.input].name(),
                                                 driver_names_[task.driver], renderers_[task.driver], task.stem}));
  }

  void open_results() {
    const Archive::Mode mode = resume_ ? Archive::Mode::append : Archive::Mode::replace;
    if (!results_path_.empty()) {
      results_.emplace(results_path_, mode);
      return;
    }
    if (tasks_.size() > 1) {
      const std::string call = conformance::pack(batch_.inputs.words) + conformance::pack(driver_names_) + shard_;
      progress_.emplace(folder_, fmt::format("progress-{}.results", hash_of(call).substr(0, 12)));
      try {
        results_.emplace(progress_->path(), mode);
        return;
      } catch (const InputError&) {
        // A run needs no folder that it can write, and may have a twin that is using the file.
        if (resume_) throw;
        progress_.reset();
      }
    }
    results_.emplace("a temporary file", Archive::Mode::temporary);
  }

  void run_tasks() {
    std::vector<Task*> waiting;
    for (Task& task : tasks_) {
      const std::string key = resume_ ? key_of(task, identity_if_read(inputs_[task.input]).value_or("")) : "";
      if (results_->has(key)) {
        task.end = results_->take(key, task.index);
      } else {
        waiting.push_back(&task);
      }
    }
    if (resume_)
      fmt::print(stderr, "refgl: resuming with {} of {} results\n", tasks_.size() - waiting.size(), tasks_.size());
    report_in_order();
    const auto done = [&](std::size_t number, const std::string& answer) {
      const auto trial = conformance::unpack<StoredTrial>(answer);
      results_->add(trial);
      waiting[number]->end = results_->take(trial.key, waiting[number]->index);
      report_in_order();
    };
    const auto failed = [&](std::size_t number, const std::string& message) {
      Task& task = *waiting[number];
      task.end = RunError{task.index, inputs_[task.input].name(), driver_names_[task.driver], message};
      report_in_order();
    };
    run_batch(
        waiting.size(), batch_.jobs, [&](std::size_t number) { return work(*waiting[number]); }, done, failed);
  }

  /// In a worker, which has its own copy of each driver's session.
  std::string work(const Task& task) {
    const TextFile input = inputs_[task.input].read();
    conformance::Trial trial = try_input(input, drivers_[task.driver], options_);
    if (!task.stem.empty()) write_images(trial, task.stem);
    return conformance::pack(StoredTrial::of(key_of(task, identity_of(input)), trial));
  }

  void report_in_order() {
    for (; reported_ < tasks_.size() && tasks_[reported_].end.index() != 0; ++reported_) {
      if (Result* result = std::get_if<Result>(&tasks_[reported_].end)) {
        report_.add(*result);
        run_.results.push_back(std::move(*result));
        continue;
      }
      // One bad input among many does not cost the others their results.
      const RunError& error = std::get<RunError>(tasks_[reported_].end);
      const bool is_repeat = !run_.errors.empty() && run_.errors.back().message == error.message;
      if (!is_repeat && !is_lone_input()) fmt::print(stderr, "refgl: {}\n", error.message);
      run_.errors.push_back(error);
    }
  }

  BatchOptions batch_;
  RunReport report_;
  conformance::JudgeOptions options_;
  std::vector<std::string> driver_names_;
  std::string folder_ = "refgl-diff", shard_, results_path_;
  bool no_images_ = false, resume_ = false;

  std::vector<conformance::DriverSession> drivers_;
  std::vector<std::string> renderers_;
  std::vector<Input> inputs_;
  std::vector<Task> tasks_;
  std::size_t reported_ = 0;
  std::optional<ProgressFile> progress_;
  std::optional<ResultsFile> results_;
  conformance::Run run_;
};

}  // namespace

std::unique_ptr<Command> make_diff_command() { return std::make_unique<DiffCommand>(); }

}  // namespace refgl::tools
