// `refgl generate`: writes random, well-defined inputs for `diff`.
#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <filesystem>

#include "conformance/generate/random_input.hpp"
#include "conformance/text_file.hpp"
#include "tools/refgl/command.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

using conformance::InputError;

struct InputMaker {
  std::string_view kind, suffix;
  std::string (*make)(std::uint32_t seed);
};

constexpr InputMaker input_makers[] = {{"block", "comp", conformance::random_shader},
                                       {"calls", "glcalls", conformance::random_script},
                                       {"scene", "shader_test", conformance::random_scene}};

class GenerateCommand : public Command {
 public:
  Description describe() override {
    return {"generate",
            "Write random, well-defined blocks, call scripts and scenes for `diff`",
            {{"--seed", &seed_, "From 0 to 4294967295; a seed gives the same files on every machine", true},
             {"--count", &count_, "How many seeds to take, from that one on (1)"},
             {"--kind", &kinds_, "block, calls or scene; may be given several times (all three)"},
             {"-o,--output", &folder_, "The folder to write to (refgl-generated); - prints a single input"}},
            {"refgl generate --seed 1 --count 100 -o inputs", "refgl generate --seed 7 --kind scene -o -"}};
  }

  ExitStatus run() override {
    const std::uint32_t first = first_seed();
    const std::vector<InputMaker> makers = chosen_makers();
    if (folder_ == "-") {
      if (makers.size() != 1 || count_ != 1 || json) throw InputError("-o - takes one --kind, one seed and no --json");
      fmt::print("{}", makers[0].make(first));
      return ExitStatus::success;
    }
    std::error_code error;
    std::filesystem::create_directories(folder_, error);
    if (error) throw InputError(fmt::format("cannot make the folder {}: {}", folder_, error.message()));
    std::vector<std::string> paths;
    for (int i = 0; i < count_; ++i) {
      for (const auto& [kind, suffix, make] : makers) {
        paths.push_back(std::filesystem::path(folder_) / fmt::format("{}-{}.{}", kind, first + i, suffix));
        conformance::write_file(paths.back(), make(first + i));
        if (!json) fmt::print("{}\n", paths.back());
      }
    }
    if (json) print_json({{"seed", first}, {"count", count_}, {"files", paths}});
    return ExitStatus::success;
  }

 private:
  std::uint32_t first_seed() const {
    std::uint32_t seed = 0;
    const char* end = seed_.data() + seed_.size();
    const auto [rest, error] = std::from_chars(seed_.data(), end, seed);
    if (error != std::errc() || rest != end) {
      throw InputError(fmt::format("--seed takes a number from 0 to {}, not '{}'", UINT32_MAX, seed_));
    }
    if (count_ < 1 || std::uint64_t{seed} + count_ - 1 > UINT32_MAX) {
      throw InputError(fmt::format("--count takes a number from 1 on, and the last seed is {}", UINT32_MAX));
    }
    return seed;
  }

  std::vector<InputMaker> chosen_makers() const {
    for (const std::string& kind : kinds_) {
      if (std::ranges::count(input_makers, kind, &InputMaker::kind) > 0) continue;
      throw InputError(fmt::format("--kind takes block, calls or scene, not '{}'", kind));
    }
    std::vector<InputMaker> makers;
    for (const InputMaker& maker : input_makers) {
      if (kinds_.empty() || std::ranges::count(kinds_, maker.kind) > 0) makers.push_back(maker);
    }
    return makers;
  }

  std::string seed_;
  int count_ = 1;
  std::vector<std::string> kinds_;
  std::string folder_ = "refgl-generated";
};

}  // namespace

std::unique_ptr<Command> make_generate_command() { return std::make_unique<GenerateCommand>(); }

}  // namespace refgl::tools
