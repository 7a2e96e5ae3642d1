#include "conformance/shader_file.hpp"

#include <algorithm>
#include <filesystem>

#include "glsl/preprocess/scanner.hpp"

namespace refgl::conformance {

std::optional<Stage> stage_named(std::string_view word) {
  constexpr std::array<std::string_view, all_stages.size()> spellings = {" vert vs vsh vertex ",
                                                                         " tesc tcs tess_control tess-control ",
                                                                         " tese tes tess_evaluation tess-evaluation ",
                                                                         " geom gs gsh geometry ",
                                                                         " frag fs fsh fragment ",
                                                                         " comp cs csh compute "};
  std::string sought = " ";
  for (const char c : word) sought += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c == ' ' ? '_' : c;
  sought += ' ';
  for (const Stage stage : all_stages) {
    if (spellings[static_cast<std::size_t>(stage)].find(sought) != std::string_view::npos) return stage;
  }
  return std::nullopt;
}

std::optional<Stage> stage_of_file(std::string_view path) {
  std::string_view name = path.substr(path.rfind('/') + 1);
  const std::size_t dot = name.rfind('.');
  if (dot == std::string_view::npos) return std::nullopt;
  const std::string_view suffix = name.substr(dot + 1);
  const auto same_letter = [](char a, char b) { return (a | 0x20) == b; };
  if (!std::ranges::equal(suffix, std::string_view("glsl"), same_letter)) return stage_named(suffix);
  name = name.substr(0, dot);
  return stage_named(name.substr(name.find_last_of("._-") + 1));
}

bool is_es_shader(std::string_view text) {
  // Nothing after the last line that could hold the directive needs scanning.
  const std::size_t last = text.rfind("version");
  if (last == std::string_view::npos) return false;
  const SourceFile file("", std::string(text.substr(0, text.find('\n', last))));
  glsl::Spellings spellings;
  const std::vector<glsl::Token> tokens = glsl::scan(file, spellings).tokens;
  for (std::size_t i = 0; i + 2 < tokens.size(); ++i) {
    if (!tokens[i].is('#') || tokens[i + 1].text != "version") continue;
    const std::string_view number = tokens[i + 2].text;
    return number == "100" || number == "300" || number == "310" || number == "320";
  }
  return false;
}

std::string path_beside(const std::string& from, const std::string& name) {
  return (std::filesystem::path(from).parent_path() / name).string();
}

std::optional<TextFile> read_included(const std::string& name, const std::string& from, bool quoted,
                                      const std::vector<std::string>& folders) {
  std::vector<std::filesystem::path> candidates;
  if (quoted) candidates.emplace_back(path_beside(from, name));
  for (const std::string& folder : folders) candidates.push_back(std::filesystem::path(folder) / name);
  for (const std::filesystem::path& path : candidates) {
    std::error_code error;
    if (!std::filesystem::is_regular_file(path, error)) continue;
    TextFile file = read_text_file(path == "-" ? "./-" : path.string());
    // One name for a file however it is reached, which #pragma once relies on.
    if (std::filesystem::equivalent(path, path.lexically_normal(), error)) file.name = path.lexically_normal().string();
    return file;
  }
  return std::nullopt;
}

}  // namespace refgl::conformance
