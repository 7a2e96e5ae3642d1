#include "conformance/run/inputs.hpp"

#include <fmt/core.h>
#include <fnmatch.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <set>

#include "conformance/image.hpp"
#include "conformance/programs/bare_shader.hpp"
#include "conformance/shader_file.hpp"

namespace refgl::conformance {
namespace {

namespace fs = std::filesystem;
using Paths = std::set<std::string>;

bool has_suffix(std::string_view path, std::string_view suffix) {
  return path.size() >= suffix.size() && std::equal(suffix.rbegin(), suffix.rend(), path.rbegin(),
                                                    [](char a, unsigned char b) { return a == std::tolower(b); });
}

/// A name that starts with a dot is an editor's or a file system's companion to the real file.
bool is_hidden(const fs::path& path) { return path.filename().string().starts_with('.'); }

bool is_input(const fs::path& path, bool scenes_only) {
  if (is_hidden(path)) return false;
  return has_suffix(path.native(), ".shader_test") ||
         (!scenes_only && kind_of_input(path.native()) != InputKind::scene);
}

void add_folder(const fs::path& folder, bool scenes_only, Paths& found) {
  std::error_code error;
  for (fs::recursive_directory_iterator entry(folder, error), end; !error && entry != end; entry.increment(error)) {
    std::error_code ignored;
    if (!entry->is_directory(ignored) && is_input(entry->path(), scenes_only)) found.insert(entry->path());
  }
  if (error) throw InputError(fmt::format("cannot read all of {}: {}", folder.string(), error.message()));
}

bool is_glob(const std::string& word) { return word.find_first_of("*?[") != std::string::npos; }

/// Adds what lies under `base` and matches the parts of a glob from `part` on. `**` is any number of folders.
void add_matches(const fs::path& base, const fs::path::iterator& part, const fs::path::iterator& end, Paths& found) {
  std::error_code error;
  if (part == end) {
    if (fs::exists(base, error)) found.insert(base);
    return;
  }
  if (!is_glob(*part)) return add_matches(base / *part, std::next(part), end, found);
  const bool any_depth = *part == "**" && std::next(part) != end;
  if (any_depth) add_matches(base, std::next(part), end, found);
  for (const fs::directory_entry& entry : fs::directory_iterator(base.empty() ? "." : base, error)) {
    const fs::path name = entry.path().filename();
    if (fnmatch(part->c_str(), name.c_str(), FNM_PERIOD) != 0) continue;
    if (!any_depth) add_matches(base / name, std::next(part), end, found);
    if (any_depth && entry.is_directory(error) && !entry.is_symlink(error)) add_matches(base / name, part, end, found);
  }
}

Paths paths_of(const std::string& word, bool scenes_only) {
  const std::string_view wanted = scenes_only ? ".shader_test file" : ".shader_test file, shader or call script";
  Paths found;
  std::error_code error;
  if (fs::is_directory(word, error)) {
    add_folder(word, scenes_only, found);
    if (found.empty()) throw InputError(fmt::format("{} holds no {}", word, wanted));
  } else if (is_glob(word) && !fs::exists(word, error)) {
    const fs::path glob = word;
    Paths matches;
    add_matches({}, glob.begin(), glob.end(), matches);
    for (const std::string& path : matches) {
      if (fs::is_directory(path, error)) {
        add_folder(path, scenes_only, found);
      } else if (is_input(path, scenes_only)) {
        found.insert(path);
      }
    }
    if (found.empty()) throw InputError(fmt::format("{} matches no {}", word, wanted));
  } else {
    found.insert(word);
  }
  return found;
}

std::vector<std::string> words_of(const std::string& word) {
  if (std::error_code error; !word.starts_with('@') || fs::exists(word, error)) return {word};
  const TextFile list = read_text_file(word.substr(1));
  std::vector<std::string> words;
  for (const std::string_view line : trimmed_lines(list.text)) {
    if (!line.empty() && !line.starts_with('#')) words.emplace_back(line);
  }
  if (words.empty()) throw InputError(fmt::format("{} lists no input", list.name));
  return words;
}

bool matches_any(const std::vector<std::string>& patterns, const std::string& path) {
  return std::any_of(patterns.begin(), patterns.end(), [&](const std::string& pattern) {
    return fnmatch(("*" + pattern + "*").c_str(), path.c_str(), 0) == 0;
  });
}

}  // namespace

InputKind kind_of_input(std::string_view path) {
  if (has_suffix(path, ".glcalls")) return InputKind::script;
  return !has_suffix(path, ".shader_test") && stage_of_file(path) ? InputKind::shader : InputKind::scene;
}

std::string identity_of(const TextFile& input) {
  const InputKind kind = kind_of_input(input.name);
  const std::string_view label = kind == InputKind::scene    ? "scene"
                                 : kind == InputKind::script ? "script"
                                                             : to_string(*stage_of_file(input.name));
  return hash_of(fmt::format("{}\n{}", label, input.text));
}

Input::Input(const std::string& path) : name_(path) {
  if (std::error_code error; path != "-" && !fs::is_other(path, error)) return;
  kept_ = read_text_file(path);
  name_ = kept_->name;
}

TextFile Input::read() const {
  const TextFile file = kept_ ? *kept_ : read_text_file(name_);
  return kind_of_input(name_) == InputKind::shader ? whole_shader(file) : file;
}

bool InputChoice::admits(const std::string& path) const {
  return (match.empty() || matches_any(match, path)) && !matches_any(skip, path);
}

std::vector<Input> find_inputs(const InputChoice& choice) {
  std::vector<Input> inputs;
  for (const std::string& argument : choice.words) {
    for (const std::string& word : words_of(argument)) {
      for (const std::string& path : paths_of(word, choice.scenes_only)) {
        if (choice.admits(path)) inputs.emplace_back(path);
      }
    }
  }
  if (inputs.empty()) throw InputError("--match and --skip leave no input");
  return inputs;
}

}  // namespace refgl::conformance
