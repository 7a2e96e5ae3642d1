#include "conformance/scene/commands.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "conformance/gl_enums.hpp"

namespace refgl::conformance {
namespace {

struct Pattern {
  const CommandForm* form;
  std::vector<std::string> words;
  bool open_ended = false;
};

Pattern pattern_of(const CommandForm& form) {
  Pattern pattern{&form};
  for (const std::string& word : split_words(form.pattern)) {
    const std::size_t star = word.find('*');
    if (word == "...") {
      pattern.open_ended = true;
    } else {
      const int count = star == std::string::npos ? 1 : std::stoi(word.substr(star + 1));
      pattern.words.insert(pattern.words.end(), count, word.substr(0, star));
    }
  }
  return pattern;
}

const std::vector<Pattern>& all_patterns() {
  static const std::vector<Pattern> patterns = [] {
    std::vector<Pattern> all;
    for (const auto forms : {buffer_commands(), draw_commands(), framebuffer_commands(), probe_commands(),
                             program_commands(), state_commands(), texture_commands()}) {
      for (const CommandForm& form : forms) all.push_back(pattern_of(form));
    }
    return all;
  }();
  return patterns;
}

/// Whether the word will do for the placeholder; none if the pattern's word is not a placeholder.
std::optional<bool> fills(std::string_view placeholder, std::string_view word) {
  if (placeholder == "INT") return parse_integer(word).has_value();
  if (placeholder == "FLOAT") return parse_double(word).has_value();
  if (placeholder == "ENUM") return gl_enum_named(word).has_value();
  if (placeholder == "OP") return is_comparison(word);
  if (placeholder == "NAME") return true;
  return std::nullopt;
}

struct Match {
  bool whole = false;
  std::size_t literals = 0;  ///< How many of the pattern's own words were met.
  bool strayed = false;      ///< Stopped at one of its own words, so the line is some other command.
  std::vector<std::string> arguments;
};

Match match(const Pattern& pattern, const std::vector<std::string>& words) {
  Match result;
  for (std::size_t i = 0; i < pattern.words.size(); ++i) {
    const std::string word = i < words.size() ? words[i] : "";
    const std::optional<bool> filled = fills(pattern.words[i], word);
    result.strayed = !filled && word != pattern.words[i];
    if (result.strayed || word.empty() || filled == false) return result;
    if (filled) {
      result.arguments.push_back(word);
    } else {
      ++result.literals;
    }
  }
  // piglit ignores numbers past those that a command takes, and scenes that it runs have them.
  const auto rest = std::span(words).subspan(pattern.words.size());
  result.whole = pattern.open_ended ||
                 (!result.arguments.empty() && std::all_of(rest.begin(), rest.end(), parse_double)) || rest.empty();
  result.strayed = !result.whole && result.arguments.empty();
  if (pattern.open_ended) result.arguments.insert(result.arguments.end(), rest.begin(), rest.end());
  return result;
}

}  // namespace

SceneCommand parse_command(const std::vector<std::string>& words, int line) {
  const CommandForm* nearest = nullptr;
  std::size_t most_literals = 0;
  for (const Pattern& pattern : all_patterns()) {
    if (pattern.words[0] != words[0]) continue;
    Match result = match(pattern, words);
    if (result.whole) return {line, pattern.form, std::move(result.arguments)};
    if (!result.strayed && result.literals > most_literals) {
      nearest = pattern.form;
      most_literals = result.literals;
    }
  }
  const std::string text = fmt::format("{}", fmt::join(words, " ")).substr(0, 200);
  if (nearest == nullptr) throw InputError(fmt::format("unknown command `{}`", text));
  throw InputError(fmt::format("`{}` does not have the form `{}`", text, nearest->pattern));
}

}  // namespace refgl::conformance
