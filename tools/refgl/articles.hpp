// What the tables of spec/ and gl.xml say about a word.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/rule.hpp"

namespace refgl::tools {

/// A row of spec/explanations.txt or spec/required_limits.txt.
struct Explanation {
  enum class Kind : std::uint8_t { meaning, page, required };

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

struct ListedRule {
  const Rule* rule;
  std::string message;  ///< With X, Y and Z for the values that a report fills in.
};

struct Article {
  std::string_view kind;  ///< command, rule, error, limit, function, variable, keyword, extension or enum.
  std::string name;
  std::string section;
  std::string meaning;
  std::vector<Forms> forms;
  std::vector<std::pair<std::string_view, std::string>> facts;
  std::vector<ListedRule> rules;
  std::vector<const Rule*> general_rules;  ///< Those that any command can break.
  std::vector<std::string_view> page_differences;
};

/// Failing an exact match, letter case and a leading "gl" or "GL_" are ignored. Empty for an unknown word.
std::vector<Article> find_articles(std::string_view word);

std::vector<std::string_view> explainable_words();

/// `subject`, if given, takes the place of the message's first value.
ListedRule listed(const Rule& rule, std::string_view subject = {});

/// The rule's `applies` column in words.
std::string applies_text(const Rule& rule);

}  // namespace refgl::tools
