// What the tables of spec/ and gl.xml say about a word.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/rule.hpp"

namespace refgl::tools {

/// A row of spec/explanations.txt.
struct Explanation {
  enum class Kind : std::uint8_t { meaning, page };

  std::string_view word;
  Kind kind;
  std::string_view text;
};
std::span<const Explanation> all_explanations();

/// Declarations that are available in the same places.
struct Forms {
  std::vector<std::string> declarations;
  std::string available;
};

struct Article {
  std::string_view kind;  ///< command, rule, error, limit, function, variable, keyword, extension or enum.
  std::string name;
  std::string section;
  std::string meaning;
  std::vector<Forms> forms;
  std::vector<std::pair<std::string_view, std::string>> facts;
  std::vector<const Rule*> rules;
  std::vector<const Rule*> general_rules;  ///< Those that any command can break.
  std::vector<std::string_view> page_differences;
};

/// Failing an exact match, letter case and a leading "gl" or "GL_" are ignored. Empty for an unknown word.
std::vector<Article> find_articles(std::string_view word);

std::vector<std::string_view> explainable_words();

/// The rule's message, with "..." for each value that a report fills in.
std::string rule_text(const Rule& rule);

/// The rule's `applies` column in words.
std::string applies_text(const Rule& rule);

}  // namespace refgl::tools
