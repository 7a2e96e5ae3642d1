// `refgl explain`: what the specification requires of a command, a rule, an error, a limit or a built-in.
#include <fmt/core.h>

#include <algorithm>

#include "conformance/near_words.hpp"
#include "tools/refgl/articles.hpp"
#include "tools/refgl/command.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {
namespace {

std::string error_name(const Rule& rule) { return fmt::format("{}{}", rule.error_code == 0 ? "" : "GL_", rule.error); }

/// Prints the text with an indent, broken at spaces.
void print_wrapped(std::string_view text, std::size_t indent) {
  constexpr std::size_t width = 100;
  while (!text.empty()) {
    std::size_t end = text.size() + indent <= width ? text.size() : text.rfind(' ', width - indent);
    if (end == std::string_view::npos || end == 0) end = text.size();
    fmt::print("{:{}}{}\n", "", indent, text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
}

void print_rules(std::string_view heading, std::span<const ListedRule> rules) {
  if (!rules.empty()) fmt::print("\n{}\n", heading);
  for (const auto& [rule, message] : rules) {
    fmt::print("  {} [{}, {}] in {}\n", error_name(*rule), rule->id, rule->section, applies_text(*rule));
    print_wrapped(message, 6);
  }
}

void print_article(const Article& article) {
  fmt::print("{}: {}{}{}\n", article.name, article.kind, article.section.empty() ? "" : ", ", article.section);
  print_wrapped(article.meaning, 0);
  for (const Forms& forms : article.forms) {
    fmt::print("\n");
    for (const std::string& declaration : forms.declarations) fmt::print("  {}\n", declaration);
    if (!forms.available.empty()) print_wrapped("in " + forms.available, 6);
  }
  print_rules(article.kind == "command" ? "Errors:" : "Reported as:", article.rules);
  if (!article.facts.empty()) fmt::print("\n");
  for (const auto& [key, value] : article.facts) {
    std::string label(key);
    std::ranges::replace(label, '_', ' ');
    label[0] = static_cast<char>(label[0] - 'a' + 'A');
    print_wrapped(fmt::format("{}: {}", label, value), 0);
  }
  if (!article.general_rules.empty()) fmt::print("\nErrors of every command:\n");
  for (const Rule* rule : article.general_rules)
    fmt::print("  {} [{}, {}]\n", error_name(*rule), rule->id, rule->section);
  if (!article.page_differences.empty()) fmt::print("\nThe reference page differs; refgl follows the specification:\n");
  for (const std::string_view difference : article.page_differences) print_wrapped(difference, 2);
}

Json rules_json(std::span<const ListedRule> rules) {
  Json list = Json::array();
  for (const auto& [rule, message] : rules) {
    list.push_back({{"id", rule->id},
                    {"error", error_name(*rule)},
                    {"applies", applies_text(*rule)},
                    {"section", rule->section},
                    {"message", message}});
  }
  return list;
}

Json article_json(const Article& article) {
  Json forms = Json::array();
  for (const Forms& group : article.forms)
    forms.push_back({{"declarations", group.declarations}, {"available", group.available}});
  std::vector<ListedRule> general;
  general.reserve(article.general_rules.size());
  for (const Rule* rule : article.general_rules) general.push_back(listed(*rule));
  Json facts = Json::object();
  for (const auto& [key, value] : article.facts) facts[std::string(key)] = value;
  return {{"kind", article.kind},
          {"name", article.name},
          {"section", article.section},
          {"meaning", article.meaning},
          {"forms", forms},
          {"facts", facts},
          {"rules", rules_json(article.rules)},
          {"general_rules", rules_json(general)},
          {"reference_page_differences", article.page_differences}};
}

class ExplainCommand : public Command {
 public:
  Description describe() override {
    return {"explain",
            "Say what the specification requires, and where",
            {{"WORD", &word_, "A command, rule id, error code, limit, built-in, keyword, enum or extension", true}},
            {"refgl explain glUniformBlockBinding", "refgl explain uniform-binding-in-range", "refgl explain 0x0502",
             "refgl explain GL_MAX_UNIFORM_BLOCK_SIZE", "refgl explain smoothstep"}};
  }

  ExitStatus run() override {
    const std::vector<Article> articles = find_articles(word_);
    if (articles.empty()) return suggest();
    Json list = Json::array();
    for (const Article& article : articles) {
      if (json) {
        list.push_back(article_json(article));
        continue;
      }
      if (&article != &articles.front()) fmt::print("\n");
      print_article(article);
    }
    if (json) print_json({{"word", word_}, {"matches", list}});
    return ExitStatus::success;
  }

 private:
  ExitStatus suggest() const {
    constexpr std::size_t most_suggestions = 10;
    const std::vector<std::string_view> near = conformance::near_words(word_, explainable_words(), most_suggestions);
    const std::string message = fmt::format("'{}' is no command, rule id, error code, limit or built-in", word_);
    fmt::print(stderr, "refgl: {}{}\n", message, near.empty() ? "" : "; did you mean:");
    for (const std::string_view word : near) fmt::print(stderr, "  {}\n", word);
    if (json) print_json({{"error", message}, {"word", word_}, {"matches", Json::array()}, {"near", near}});
    return ExitStatus::wrong_call;
  }

  std::string word_;
};

}  // namespace

std::unique_ptr<Command> make_explain_command() { return std::make_unique<ExplainCommand>(); }

}  // namespace refgl::tools
