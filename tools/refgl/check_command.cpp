// `refgl check`: whether shaders compile and link.
#include <fmt/core.h>

#include "tools/refgl/diagnostics_json.hpp"
#include "tools/refgl/shader_files.hpp"

namespace refgl::tools {
namespace {

class CheckCommand : public Command {
 public:
  Description describe() override {
    std::vector<Option> options = files_.options();
    options.push_back({"-c,--compile-only", &compile_only_, "Do not link"});
    options.push_back({"--each", &each_, "Check each file as a program of its own"});
    return {"check",
            "Compile and link shaders, and name the rule behind each error",
            options,
            {"refgl check sky.vert sky.frag", "refgl check -D SHADOWS -I include --each shaders/*.frag",
             "refgl check --specialize 0=64 blur.spv", "cat blur.glsl | refgl check --stage comp --profile es3.1 -"}};
  }

  ExitStatus run() override {
    const std::vector<ShaderFile> files = files_.read();
    const std::size_t group = each_ ? 1 : files.size();
    for (std::size_t first = 0; first < files.size(); first += group) check(std::span(files).subspan(first, group));
    if (json) {
      print_json({{"compiles", compiles_},
                  {"links", compile_only_ ? Json() : Json(links_)},
                  {"files", files_json_},
                  {"diagnostics", diagnostics_json(diagnostics_)},
                  {"notes", notes_}});
    }
    return diagnostics_.has_errors() ? ExitStatus::failure : ExitStatus::success;
  }

 private:
  void check(std::span<const ShaderFile> files) {
    const ShaderBuild build = compile_only_ ? files_.compile(files) : files_.build(files);
    compiles_ = compiles_ && build.compiled;
    links_ = links_ && build.linked();
    diagnostics_.append(build.diagnostics);
    notes_.insert(notes_.end(), build.notes.begin(), build.notes.end());
    std::string names;
    for (std::size_t i = 0; i < files.size(); ++i) {
      files_json_.push_back({{"file", files[i].file.name},
                             {"stage", to_string(files[i].stage)},
                             {"compiles", build.objects[i] != nullptr}});
      names += (i == 0 ? "" : ", ") + files[i].file.name;
    }
    if (json) return;
    std::fflush(stdout);
    build.print_messages();
    const std::string_view outcome = !build.compiled  ? "does not compile"
                                     : compile_only_  ? "compiles"
                                     : build.linked() ? "compiles and links"
                                                      : "compiles, but does not link";
    fmt::print("{}: {}\n", names, outcome);
  }

  ShaderFiles files_;
  bool compile_only_ = false;
  bool each_ = false;
  bool compiles_ = true;
  bool links_ = true;
  Diagnostics diagnostics_;
  std::vector<std::string> notes_;
  Json files_json_ = Json::array();
};

}  // namespace

std::unique_ptr<Command> make_check_command() { return std::make_unique<CheckCommand>(); }

}  // namespace refgl::tools
