// refgl exec: runs an unmodified EGL program with refgl as its only driver.
#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>
#include <cstring>

#include "conformance/driver/driver.hpp"
#include "conformance/text_file.hpp"
#include "tools/refgl/command.hpp"

namespace refgl::tools {
namespace {

class ExecCommand : public Command {
 public:
  Description describe() override {
    return {"exec",
            "Run an unmodified EGL program on refgl; its exit status is the program's",
            {{"PROGRAM", &words_, "The program and its arguments, after --", true},
             {"--profile", &profile_, "Offer no more than this: a version such as es3.1, or a file from info --json"}},
            {"refgl exec -- eglinfo", "refgl exec --profile es3.1 -- ./deqp-gles3 --deqp-case='dEQP-GLES3.info.*'"},
            false};
  }

  ExitStatus run() override {
    conformance::Driver driver = conformance::driver_named(conformance::refgl_vendor_file());
    if (!profile_.empty()) driver.environment.emplace_back("REFGL_PROFILE", profile_);
    for (const auto& [variable, value] : driver.environment) setenv(variable.c_str(), value.c_str(), 1);
    std::vector<char*> arguments(words_.size() + 1);
    for (std::size_t i = 0; i < words_.size(); ++i) arguments[i] = words_[i].data();
    execvp(words_[0].c_str(), arguments.data());
    throw conformance::InputError(fmt::format("cannot run {}: {}", words_[0], std::strerror(errno)));
  }

 private:
  std::vector<std::string> words_;
  std::string profile_;
};

}  // namespace

std::unique_ptr<Command> make_exec_command() { return std::make_unique<ExecCommand>(); }

}  // namespace refgl::tools
