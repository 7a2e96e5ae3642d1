// `refgl reduce`: shrinks an input on which a driver shows a violation.
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/rule.hpp"
#include "conformance/comparison.hpp"
#include "conformance/reduce/reducer.hpp"
#include "conformance/run/inputs.hpp"
#include "conformance/run/trial.hpp"
#include "conformance/shader_file.hpp"
#include "tools/refgl/command.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

using conformance::Finding;
using conformance::InputError;
using conformance::InputKind;
using conformance::TextFile;
using conformance::Verdict;

std::ptrdiff_t line_count(const std::string& text) { return std::count(text.begin(), text.end(), '\n'); }

/// A comment for the end of the file, where it moves no line.
std::string closing_comment(const Finding& violation, const std::string& renderer, InputKind kind) {
  const Rule* rule = find_rule(violation.rule);
  std::string text = fmt::format("On {}:\n{}", renderer, conformance::describe(violation));
  if (rule && text.find(rule->section) == std::string::npos) text += fmt::format(" [{}, {}]", rule->id, rule->section);
  // Not every compiler takes every character in a comment, and a backslash could continue one.
  for (std::size_t at = 0; (at = text.find("§", at)) != std::string::npos;) text.replace(at, 2, "section ");
  const char* mark = kind == InputKind::shader ? "// " : "# ";
  std::string comment = mark;
  for (const char letter : text) {
    if (letter == '\n' || (letter >= ' ' && letter <= '~' && letter != '\\')) comment += letter;
    if (letter == '\n') comment += mark;
  }
  return comment + '\n';
}

class ReduceCommand : public Command {
 public:
  Description describe() override {
    return {"reduce",
            "Shrink a scene, shader or call script while a driver still shows the same violation",
            {{"INPUT", &path_, "An input on which `diff` finds a violation", true},
             {"--driver", &driver_, "As for `diff`, but not a recording (system)"},
             {"-o,--output", &output_, "The file to write (NAME.reduced.SUFFIX, beside the input)"},
             {"--rule", &rule_, "Keep the violation of this rule, and not the first"},
             {"--spec-only", &options_.specification_only, "Let no convention convict, only the specification"},
             {"--timeout", &options_.seconds, "Seconds for each run of the driver (60)"},
             {"--max-time", &seconds_, "Seconds after which the smallest file so far is written (600)"}},
            {"refgl reduce inputs/scene-7.shader_test --driver llvmpipe",
             "refgl reduce big.comp --driver zink --rule standard-layout-followed -o small.comp"}};
  }

  ExitStatus run() override {
    if (!(seconds_ > 0) || !(options_.seconds > 0)) throw InputError("--max-time and --timeout take times above 0");
    if (!rule_.empty() && !find_rule(rule_)) throw InputError(fmt::format("there is no rule {}", rule_));
    const TextFile original = conformance::Input(path_).read();
    const InputKind kind = conformance::kind_of_input(original.name);
    const std::string output = output_path();
    TextFile input = original;
    if (kind == InputKind::script) input.text = conformance::self_contained_script(input);
    conformance::DriverSession driver(driver_, options_.seconds);
    if (driver.is_recorded()) throw InputError("a recording cannot run the smaller inputs: give a driver");

    conformance::Result last;
    const conformance::Judge judge = [&](const TextFile& candidate) {
      last = conformance::try_input(candidate, driver, options_).result;
      return last.findings;
    };
    std::optional<conformance::Reduction> reduction = conformance::reduce(input, judge, rule_, seconds_);
    if (!reduction) {
      throw InputError(fmt::format("{}: there is no violation{} to reduce: the verdict on {} is {}", path_,
                                   rule_.empty() ? "" : " of " + rule_, driver_, to_string(last.verdict)));
    }
    add_comment(*reduction, input.name, judge, last);
    conformance::write_file(output, reduction->text);
    report(original, *reduction, output, last.renderer);
    return ExitStatus::success;
  }

 private:
  std::string output_path() const {
    if (!output_.empty()) {
      if (conformance::kind_of_input(output_) == conformance::kind_of_input(path_) &&
          conformance::stage_of_file(output_) == conformance::stage_of_file(path_)) {
        return output_;
      }
      throw InputError(fmt::format("{} must end as {} does, which tells its kind", output_, path_));
    }
    if (path_ == "-") throw InputError("give the file to write with -o");
    // A name such as sky_frag.glsl tells its stage by more than its last suffix.
    const std::filesystem::path path = path_;
    std::string beside = std::filesystem::path(path).replace_extension(".reduced" + path.extension().string());
    if (conformance::stage_of_file(beside) == conformance::stage_of_file(path_)) return beside;
    return path.parent_path() / ("reduced." + path.filename().string());
  }

  /// Only if the file then still shows the violation: a comment cannot end every scene.
  static void add_comment(conformance::Reduction& reduction, const std::string& name, const conformance::Judge& judge,
                          const conformance::Result& last) {
    judge({name, reduction.text});
    const std::string text = reduction.text + (reduction.text.ends_with('\n') ? "" : "\n") +
                             closing_comment(reduction.violation, last.renderer, conformance::kind_of_input(name));
    for (const Finding& finding : judge({name, text})) {
      if (finding.verdict == Verdict::violation && signature_of(finding) == signature_of(reduction.violation)) {
        reduction.text = text;
      }
    }
  }

  void report(const TextFile& original, const conformance::Reduction& reduction, const std::string& output,
              const std::string& renderer) const {
    const std::string reason = conformance::describe(reduction.violation);
    if (json) {
      return print_json({{"input", path_},
                         {"output", output},
                         {"driver", driver_},
                         {"renderer", renderer},
                         {"rule", reduction.violation.rule},
                         {"reason", reason},
                         {"input_bytes", original.text.size()},
                         {"output_bytes", reduction.text.size()},
                         {"trials", reduction.trials},
                         {"finished", reduction.is_finished}});
    }
    fmt::print("{}: {} lines and {} bytes, from {} and {}, in {} trials{}\n  {}\n", output, line_count(reduction.text),
               reduction.text.size(), line_count(original.text), original.text.size(), reduction.trials,
               reduction.is_finished ? "" : "; the time ran out, so reducing it again may shrink it more", reason);
  }

  std::string path_, driver_ = "system", output_, rule_;
  conformance::JudgeOptions options_;
  double seconds_ = 600;
};

}  // namespace

std::unique_ptr<Command> make_reduce_command() { return std::make_unique<ReduceCommand>(); }

}  // namespace refgl::tools
