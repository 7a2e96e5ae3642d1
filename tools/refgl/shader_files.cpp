#include "tools/refgl/shader_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "api/settings.hpp"
#include "conformance/shader_file.hpp"
#include "glsl/compiler.hpp"

namespace refgl::tools {
namespace {

using conformance::InputError;

std::pair<std::string, std::string> macro_definition(const std::string& argument) {
  const std::size_t equals = argument.find('=');
  const std::string name = argument.substr(0, equals);
  const std::string_view bare = std::string_view(name).substr(0, name.ends_with(')') ? name.find('(') : name.size());
  const auto is_word_character = [](unsigned char c) { return c < 0x80 && (std::isalnum(c) != 0 || c == '_'); };
  if (bare.empty() || std::isdigit(static_cast<unsigned char>(bare[0])) != 0 ||
      !std::ranges::all_of(bare, is_word_character) || argument.find_first_of("\r\n") != std::string::npos) {
    throw InputError(fmt::format("-D takes NAME or NAME=VALUE, not '{}'", argument));
  }
  return {name, equals == std::string::npos ? "1" : argument.substr(equals + 1)};
}

void add_notes(const conformance::TextFile& file, std::vector<std::string>& notes) {
  for (const std::string& note : file.notes) {
    const std::string text = fmt::format("{}: note: {}", file.name, note);
    if (std::ranges::find(notes, text) == notes.end()) notes.push_back(text);
  }
}

}  // namespace

void ShaderBuild::print_messages() const {
  for (const std::string& note : notes) fmt::print(stderr, "{}\n", note);
  fmt::print(stderr, "{}", diagnostics.text());
}

std::vector<Option> ShaderFiles::options() {
  return {
      {"FILE", &paths_, "Shader files; - is standard input", true},
      {"--stage", &stage_, "vert, tesc, tese, geom, frag or comp: the stage of the files whose names do not tell it"},
      {"-D,--define", &macros_, "Define a macro: NAME or NAME=VALUE"},
      {"-I,--include", &include_folders_, "A folder in which #include looks"},
      {"--profile", &profile_, "A version such as es3.1, or a file from `info --json`: offer no more than that"},
      {"--separable", &separable_, "Link as a separable program, as a lone stage always is"}};
}

std::vector<ShaderFile> ShaderFiles::read() const {
  const std::optional<Stage> given = conformance::stage_named(stage_);
  if (!stage_.empty() && !given) {
    throw InputError(fmt::format("--stage takes vert, tesc, tese, geom, frag or comp, not '{}'", stage_));
  }
  if (std::ranges::count(paths_, "-") > 1) throw InputError("standard input can be read only once");
  std::vector<ShaderFile> files;
  for (const std::string& path : paths_) {
    // For one file, --stage also overrides its name.
    std::optional<Stage> stage = given && paths_.size() == 1 ? given : conformance::stage_of_file(path);
    if (!stage) stage = given;
    if (!stage && path == "-") throw InputError("give the stage of standard input with --stage");
    conformance::TextFile file = conformance::read_text_file(path);
    if (!stage) {
      throw InputError(fmt::format(
          "{}: the name does not tell the stage; end it in .vert, .tesc, .tese, .geom, .frag or .comp, or give --stage",
          path));
    }
    files.push_back({std::move(file), *stage});
  }
  return files;
}

ShaderBuild ShaderFiles::compile(std::span<const ShaderFile> files) const {
  const bool es =
      std::ranges::any_of(files, [](const ShaderFile& f) { return conformance::is_es_shader(f.file.text); });
  ShaderBuild build{.profile = es ? full_profile(Api::es, 32) : full_profile(Api::compatibility, 46), .compiled = true};
  const char* from_environment = std::getenv("REFGL_PROFILE");
  const std::string profile = profile_.empty() && from_environment ? from_environment : profile_;
  if (!profile.empty()) build.profile = api::profile_from(profile);

  glsl::CompileOptions options;
  for (const std::string& macro : macros_) options.macros.push_back(macro_definition(macro));
  options.include = [&](const std::string& name, const std::string& from,
                        bool quoted) -> std::optional<glsl::SourceText> {
    std::optional<conformance::TextFile> found = conformance::read_included(name, from, quoted, include_folders_);
    if (!found) return std::nullopt;
    add_notes(*found, build.notes);
    return glsl::SourceText{std::move(found->name), std::move(found->text)};
  };
  for (const auto& [file, stage] : files) {
    add_notes(file, build.notes);
    const glsl::SourceText text{file.name, file.text};
    Diagnostics own;
    build.objects.push_back(glsl::compile(stage, {&text, 1}, build.profile, own, options));
    build.compiled = build.compiled && build.objects.back();
    own.sort_by_position();
    build.diagnostics.append(own);
  }
  return build;
}

ShaderBuild ShaderFiles::build(std::span<const ShaderFile> files) const {
  ShaderBuild build = compile(files);
  if (!build.compiled) return build;
  const bool is_lone =
      std::ranges::all_of(files, [&](const ShaderFile& file) { return file.stage == files.front().stage; });
  build.program =
      glsl::link_objects(build.objects, {.separable = separable_ || is_lone}, build.profile, build.diagnostics);
  return build;
}

}  // namespace refgl::tools
