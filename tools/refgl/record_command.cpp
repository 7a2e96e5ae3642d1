// refgl record: saves all that a driver gives for some inputs, to be judged on another machine.
#include <fmt/core.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <map>

#include "conformance/packing.hpp"
#include "conformance/run/driver_session.hpp"
#include "conformance/run/recording.hpp"
#include "tools/refgl/batch.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

using conformance::Archive;
using conformance::Input;
using conformance::InputError;
using conformance::Outcome;
using conformance::Recording;
using conformance::Take;

constexpr std::array<const char*, 6> end_names = {"finished",    "rejected", "stopped",
                                                  "unsupported", "crashed",  "timed_out"};

class RecordCommand : public Command {
 public:
  Description describe() override {
    return {"record",
            "Save a driver's profile and every output, for diff --driver recorded:RUN on another machine",
            batch_.after({{"INPUT", &batch_.inputs.words,
                           "Scenes, shaders and call scripts; folders or globs of them; @FILE for a list", true},
                          {"-o,--output", &output_, "The file to write", true},
                          {"--driver", &driver_, "system (the default), or another driver as for diff"},
                          {"--resume", &resume_, "Keep what the file, or an interrupted run, already holds"}}),
            {"refgl record conformance/scenes -o gpu.run", "refgl diff conformance/scenes --driver recorded:gpu.run"}};
  }

  ExitStatus run() override {
    batch_.settle();
    conformance::DriverSession session(driver_, batch_.seconds);
    if (session.is_recorded()) throw InputError("record needs a driver, and not a recording");
    std::vector<Input> inputs = find_inputs(batch_.inputs);
    const std::string renderer = session.check();
    if (std::error_code error; std::filesystem::exists(output_, error)) {
      if (!std::filesystem::is_regular_file(output_, error)) {
        throw InputError(fmt::format("cannot write {}: a recording is one ordinary file", output_));
      }
    }

    // An earlier recording stays whole until the new one is.
    const std::string part = output_ + ".part";
    const bool extends = resume_ && access(part.c_str(), F_OK) != 0 && access(output_.c_str(), F_OK) == 0;
    Recording recording(extends ? output_ : part, resume_ ? Archive::Mode::append : Archive::Mode::replace);
    recording.set_driver(driver_, renderer);
    if (resume_) kept_ = std::erase_if(inputs, [&](const Input& input) { return is_in(recording, input); });
    record(inputs, session, recording);
    if (counts_.empty() && kept_ == 0) {
      if (!extends && !resume_) unlink(part.c_str());
      throw InputError(inputs.size() == 1 ? errors_.begin()->second : "no input could be recorded");
    }
    recording.archive().flush();
    if (!extends && std::rename(part.c_str(), output_.c_str()) != 0) {
      throw InputError(fmt::format("cannot write {}: {}", output_, std::strerror(errno)));
    }
    report(renderer);
    return errors_.empty() ? ExitStatus::success : ExitStatus::wrong_call;
  }

 private:
  static bool is_in(const Recording& recording, const Input& input) {
    try {
      return recording.has(input.read());
    } catch (const InputError&) {
      return false;  // The worker meets the same error, and reports it.
    }
  }

  void record(const std::vector<Input>& inputs, conformance::DriverSession& session, Recording& recording) {
    const auto work = [&](std::size_t task) {
      const conformance::TextFile input = inputs[task].read();
      return pack(Take::of(input, session.run(input)));
    };
    const auto done = [&](std::size_t, const std::string& answer) {
      const auto take = conformance::unpack<Take>(answer);
      recording.add(take);
      ++counts_[take.end];
      if (!json && (take.end == Outcome::End::crashed || take.end == Outcome::End::timed_out)) {
        fmt::print("{}: {}\n", take.name, take.reason.substr(0, take.reason.find('\n')));
      }
    };
    const auto failed = [&](std::size_t task, const std::string& message) {
      if (inputs.size() > 1 || kept_ > 0) fmt::print(stderr, "refgl: {}\n", message);
      recording.add_error(inputs[task].name(), message);
      errors_[task] = message;
    };
    run_batch(inputs.size(), batch_.jobs, work, done, failed);
  }

  void report(const std::string& renderer) const {
    Json counts = Json::object(), errors = Json::array();
    std::string summary;
    int recorded = 0;
    for (const auto& [end, count] : counts_) {
      const char* name = end_names[static_cast<std::size_t>(end)];
      counts[name] = count;
      summary += fmt::format(", {} {}", count, end == Outcome::End::timed_out ? "timed out" : name);
      recorded += count;
    }
    for (const auto& [task, message] : errors_) errors.push_back(message);
    if (!json) {
      if (kept_ > 0) summary += fmt::format("; {} kept from before", kept_);
      return fmt::print("{} is {}\n{} recorded in {}{}\n", driver_, renderer, recorded, output_, summary);
    }
    print_json({{"recording", output_},
                {"driver", driver_},
                {"renderer", renderer},
                {"recorded", recorded},
                {"kept", kept_},
                {"counts", counts},
                {"errors", errors}});
  }

  BatchOptions batch_;
  std::string output_, driver_ = "system";
  bool resume_ = false;

  std::size_t kept_ = 0;
  std::map<Outcome::End, int> counts_;
  std::map<std::size_t, std::string> errors_;
};

}  // namespace

std::unique_ptr<Command> make_record_command() { return std::make_unique<RecordCommand>(); }

}  // namespace refgl::tools
