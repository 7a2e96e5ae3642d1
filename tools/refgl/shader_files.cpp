#include "tools/refgl/shader_files.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <map>
#include <utility>

#include "api/settings.hpp"
#include "conformance/scene/words.hpp"
#include "conformance/shader_file.hpp"
#include "glsl/compiler.hpp"
#include "spirv/specialize.hpp"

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

/// ID=VALUE, where the value is an integer, a float, true or false.
std::pair<std::uint32_t, std::uint32_t> specialization_constant(const std::string& argument) {
  const std::size_t equals = std::min(argument.find('='), argument.size());
  const std::optional<std::int64_t> id = conformance::parse_integer(argument.substr(0, equals));
  const std::string text = argument.substr(std::min(equals + 1, argument.size()));
  std::optional<std::int64_t> value = conformance::parse_integer(text);
  if (text == "true" || text == "false") value = text == "true";
  if (const std::optional<float> real = conformance::parse_float(text); real && !value) {
    value = std::bit_cast<std::uint32_t>(*real);
  }
  if (!id || *id < 0 || !value) throw InputError(fmt::format("--specialize takes ID=VALUE, not '{}'", argument));
  return {static_cast<std::uint32_t>(*id), static_cast<std::uint32_t>(*value)};
}

/// A shader for each entry point that has the stage and the name, where those are given.
void add_module(const std::string& path, const std::string& bytes, std::optional<Stage> stage, const std::string& name,
                std::vector<ShaderFile>& files) {
  const conformance::TextFile file{path, bytes};
  const std::optional<spirv::Choices> choices = spirv::choices_of(bytes);
  if (!choices || choices->entry_points.empty()) {
    files.push_back({file, stage.value_or(Stage::vertex), name});  // Specializing it says what is wrong.
    return;
  }
  PerStage<bool> found{};
  std::string all;
  for (const spirv::EntryPoint& entry : choices->entry_points) {
    all += fmt::format("{}{:?} ({})", all.empty() ? "" : ", ", entry.name,
                       entry.stage ? to_string(*entry.stage) : "not of OpenGL");
    if (!entry.stage || (stage && stage != entry.stage) || (!name.empty() && name != entry.name)) continue;
    if (std::exchange(found[*entry.stage], true)) {
      throw InputError(
          fmt::format("{}: it has several {} entry points; choose one with --entry", path, to_string(*entry.stage)));
    }
    files.push_back({file, *entry.stage, entry.name});
  }
  if (std::ranges::count(found, true) == 0) {
    throw InputError(fmt::format("{}: none of its entry points is the one asked for: {}", path, all));
  }
}

}  // namespace

void ShaderBuild::print_messages() const {
  for (const std::string& note : notes) fmt::print(stderr, "{}\n", note);
  fmt::print(stderr, "{}", diagnostics.text());
}

std::vector<Option> ShaderFiles::options() {
  return {
      {"FILE", &paths_, "Shader files, in GLSL or as SPIR-V modules (.spv); - is standard input", true},
      {"--stage", &stage_, "vert, tesc, tese, geom, frag or comp: the stage of the files whose names do not tell it"},
      {"-D,--define", &macros_, "Define a macro: NAME or NAME=VALUE"},
      {"-I,--include", &include_folders_, "A folder in which #include looks"},
      {"--profile", &profile_, "A version such as es3.1, or a file from `info --json`: offer no more than that"},
      {"--separable", &separable_, "Link as a separable program, as a lone stage always is"},
      {"--entry", &entry_point_, "Of a SPIR-V module, take only the entry points of this name"},
      {"--specialize", &constants_, "Set a SPIR-V specialization constant: ID=VALUE"}};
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
    if (path.ends_with(".spv")) {
      add_module(path, conformance::read_file(path), paths_.size() == 1 ? given : std::nullopt, entry_point_, files);
      continue;
    }
    if (!stage && path == "-") throw InputError("give the stage of standard input with --stage");
    conformance::TextFile file = conformance::read_text_file(path);
    if (!stage) {
      throw InputError(fmt::format(
          "{}: the name does not tell the stage; end it in .vert, .tesc, .tese, .geom, .frag or .comp, or give --stage",
          path));
    }
    files.push_back({std::move(file), *stage});
  }
  for (const std::string& argument : constants_) {
    const std::uint32_t id = specialization_constant(argument).first;
    const auto has_constant = [&](const ShaderFile& shader) {
      const std::optional<spirv::Choices> choices = spirv::choices_of(shader.file.text);
      return shader.entry_point && (!choices || choices->constant_ids.contains(id));
    };
    if (std::ranges::none_of(files, has_constant)) {
      throw InputError(fmt::format("no SPIR-V module has a specialization constant with the id {}", id));
    }
  }
  return files;
}

ShaderBuild ShaderFiles::compile(std::span<const ShaderFile> files) const {
  const bool es = std::ranges::any_of(
      files, [](const ShaderFile& f) { return !f.entry_point && conformance::is_es_shader(f.file.text); });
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
  std::map<std::uint32_t, std::uint32_t> constants;
  for (const std::string& argument : constants_) {
    const auto [id, value] = specialization_constant(argument);
    constants[id] = value;
  }
  for (const auto& [file, stage, entry_point] : files) {
    add_notes(file, build.notes);
    const glsl::SourceText text{file.name, file.text};
    Diagnostics own;
    if (entry_point && !build.profile.at_least(46, 0) && !build.profile.has(Extension::ARB_gl_spirv)) {
      throw InputError(fmt::format("{}: the profile does not take SPIR-V", file.name));
    }
    build.objects.push_back(
        entry_point ? spirv::specialize(file.name, file.text, stage, {*entry_point, constants}, build.profile, own)
                    : glsl::compile(stage, {&text, 1}, build.profile, own, options));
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
