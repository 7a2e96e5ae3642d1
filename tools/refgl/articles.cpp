#include "tools/refgl/articles.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>
#include <utility>

#include "api/introspection.hpp"
#include "api/registry.hpp"
#include "base/rules/commands.hpp"
#include "conformance/calls/bindings.hpp"
#include "conformance/near_words.hpp"
#include "glsl/builtin_variable_table.hpp"
#include "glsl/builtins/overloads.hpp"
#include "glsl/syntax/keywords.hpp"

namespace refgl::tools {
namespace {

namespace calls = conformance::calls;
using Articles = std::vector<Article>;

void append(std::string& list, std::string_view item, std::string_view separator = ", ") {
  list.append(list.empty() ? "" : separator).append(item);
}

std::string version_text(std::string_view api, int version) {
  return fmt::format("{} {}.{}", api, version / 10, version % 10);
}

std::string versions_text(int desktop, int es, bool compatibility_only) {
  std::string text;
  if (desktop != 0) text = version_text("OpenGL", desktop) + (compatibility_only ? " (not the core profile)" : "");
  if (es != 0) append(text, version_text("OpenGL ES", es));
  return text;
}

std::string available_text(const api::Availability& availability) {
  const auto [core, compatibility, es] = availability.versions;
  std::string text = versions_text(compatibility != 0 ? compatibility : core, es, core == 0);
  for (const api::Offer& offer : availability.offers())
    append(text, all_extensions()[static_cast<std::size_t>(offer.extension)].name);
  return text;
}

void add_form(Article& article, std::string declaration, const std::string& available) {
  auto forms = std::ranges::find(article.forms, available, &Forms::available);
  if (forms == article.forms.end()) forms = article.forms.insert(forms, {.available = available});
  forms->declarations.push_back(std::move(declaration));
}

bool is_general(const Rule& rule) { return rule.commands == "*"; }

bool is_built(const api::CommandRecord& command) {
  return std::ranges::none_of(
      std::array{full_profile(Api::compatibility, 46), full_profile(Api::es, 32)},
      [&](const Profile& profile) { return std::ranges::binary_search(api::unbuilt_commands(profile), command.name); });
}

/// Three rules are shared by every command that has an argument of some type (OpenGL 4.6 §2.3.1). For those, the names
/// of such arguments.
std::optional<std::string> arguments_under(const Rule& rule, const calls::Binding& binding) {
  const std::string_view type = &rule == &rule::enum_accepted        ? "GLenum"
                                : &rule == &rule::bits_defined       ? "GLbitfield"
                                : &rule == &rule::count_not_negative ? "GLsizei"
                                                                     : "";
  if (type.empty()) return std::nullopt;
  std::string names;
  for (const calls::Slot& slot : binding.parameters()) {
    const bool is_signed_place = slot.type() == "GLintptr" || slot.name() == "first";
    const bool fits = slot.type().starts_with(type) ||
                      (type == "GLsizei" && is_signed_place && slot.type() != "GLuint") ||
                      (type == "GLenum" &&
                       (slot.type() == "const GLenum *" || (slot.name().starts_with("param") && !slot.is_output())));
    if (fits && !slot.is_output()) append(names, slot.name(), " or ");
  }
  return names;
}

void add_command(std::string_view word, Articles& articles) {
  const api::CommandRecord* command = api::find_command(word);
  const calls::Binding* binding = calls::find_binding(word);
  if (!command || !binding) return;
  Article& article = articles.emplace_back(Article{.kind = "command"});
  add_form(article, binding->signature(), available_text(command->availability));
  const std::string_view canonical = api::all_commands()[command->canonical].name;
  if (canonical != word) article.facts.emplace_back("alias_of", canonical);
  if (!is_built(*command)) {
    article.facts.emplace_back("status",
                               "not built: refgl raises GL_INVALID_OPERATION, and has not recorded its errors");
    return;
  }
  for (const Rule* rule : all_rules()) {
    if (rule == &rule::command_built || !governs(*rule, canonical)) continue;
    const std::optional<std::string> arguments = arguments_under(*rule, *binding);
    if (!is_general(*rule)) {
      article.rules.push_back(listed(*rule));
    } else if (!arguments) {
      article.general_rules.push_back(rule);
    } else if (!arguments->empty()) {
      article.rules.push_back(listed(*rule, *arguments));
    }
  }
}

void add_rule(std::string_view word, Articles& articles) {
  const Rule* rule = find_rule(word);
  if (!rule) return;
  Article& article =
      articles.emplace_back(Article{.kind = "rule", .section = std::string(rule->section), .rules = {listed(*rule)}});
  std::string commands = is_general(*rule) ? "any" : "";
  for (const api::CommandRecord& command : api::all_commands()) {
    const bool is_canonical = &api::all_commands()[command.canonical] == &command;
    if (is_canonical && !is_general(*rule) && governs(*rule, command.name)) append(commands, command.name);
  }
  if (!commands.empty()) article.facts.emplace_back("commands", commands);
}

bool is_error_code(const conformance::GlEnum& code) {
  return code.value >> 3 == 0x500 >> 3 || code.name == "GL_NO_ERROR";
}

const LimitRecord* find_limit(std::string_view name) {
  const auto found = std::ranges::find(all_limits(), name, &LimitRecord::name);
  return found == all_limits().end() ? nullptr : &*found;
}

void add_enum(std::string_view word, Articles& articles) {
  const conformance::GlEnum* named = calls::find_enum(word);
  if (!named || named->name != word) return;
  Article& article = articles.emplace_back(Article{.kind = "enum"});
  const std::string declaration = fmt::format("{} = 0x{:04X}", word, named->value);
  if (const LimitRecord* limit = find_limit(word)) {
    article.kind = "limit";
    article.section = limit->section;
    add_form(article, declaration, versions_text(limit->desktop_version, limit->es_version, limit->compatibility_only));
    const Profile profile = full_profile(Api::compatibility, 46);
    std::string values;
    for (const std::int32_t value : std::span(&(profile.limits.*limit->first), limit->count))
      append(values, std::to_string(value));
    article.facts.emplace_back("value_in_refgl", values);
    return;
  }
  // The registry knows a value's versions under all its names together.
  const api::EnumRecord* record = calls::enum_name(named->value) == word ? api::find_enum(named->value) : nullptr;
  add_form(article, declaration, record ? available_text(record->availability) : "");
  if (!is_error_code(*named)) return;
  article.kind = "error";
  article.section = "OpenGL 4.6 §2.3.1";
  for (const Rule* rule : all_rules()) {
    if (rule->error_code == named->value && rule->error_code != 0) article.rules.push_back(listed(*rule));
  }
}

void add_function(std::string_view word, Articles& articles) {
  const std::span<const glsl::Overload> overloads = glsl::overloads_named(word);
  if (overloads.empty()) return;
  Article& article =
      articles.emplace_back(Article{.kind = "function", .section = std::string(overloads.front().section())});
  for (const glsl::Overload& overload : overloads) {
    std::string available;
    for (const glsl::Offer& offer : overload.offers()) {
      append(available, fmt::format("{} of {}", glsl::stages_text(offer.stages), offer.availability.text()), "; ");
    }
    add_form(article, overload.prototype(), available);
  }
}

std::string variable_declaration(const glsl::BuiltinRow& row) {
  const std::size_t bracket = std::min(row.type.find('['), row.type.size());
  std::string text = fmt::format("{}{}{} {}", row.qualifiers, row.qualifiers.empty() ? "" : " ",
                                 row.type.substr(0, bracket), row.name);
  if (row.type.ends_with("[]")) return text + "[]";
  if (!row.size) return text;
  const std::array<int, 3> values = row.size(full_profile(Api::compatibility, 46).limits);
  if (bracket < row.type.size()) return fmt::format("{}[{}]", text, values[0]);
  if (row.type == "ivec3") return fmt::format("{} = ivec3({}, {}, {})", text, values[0], values[1], values[2]);
  return fmt::format("{} = {}", text, values[0]);
}

void add_variable(std::string_view word, Articles& articles) {
  Article article{.kind = "variable"};
  for (const glsl::BuiltinRow& row : glsl::all_builtin_rows()) {
    if (!word.starts_with("gl_") || (row.name != word && row.inside != word)) continue;
    add_form(article, variable_declaration(row),
             fmt::format("{} of {}", glsl::stages_text(row.stages), row.availability.text()));
    if (!article.section.empty()) continue;
    article.section = fmt::format("GLSL 4.60 §{}", row.section);
    if (row.name == word && !row.inside.empty()) article.facts.emplace_back("member_of", row.inside);
    if (row.name == word && row.size_text.find('M') != std::string_view::npos)
      article.facts.emplace_back("set_by", row.size_text);
  }
  if (!article.forms.empty()) articles.push_back(std::move(article));
}

void add_keyword(std::string_view word, Articles& articles) {
  const glsl::syntax::Keyword* keyword = glsl::syntax::find_keyword(word);
  if (!keyword) return;
  Article& article = articles.emplace_back(Article{.kind = "keyword", .section = "GLSL 4.60 §3.6"});
  if (const std::string text = keyword->keyword.text(); !text.empty()) add_form(article, std::string(word), text);
  if (const std::string text = keyword->reserved.text(); !text.empty())
    article.facts.emplace_back("otherwise_reserved_from", text);
}

void add_extension(std::string_view word, Articles& articles) {
  const ExtensionRecord* extension = find_extension(word);
  if (!extension) return;
  Article& article = articles.emplace_back(Article{.kind = "extension"});
  article.facts.emplace_back(
      "offered_from", versions_text(extension->desktop_version, extension->es_version, extension->compatibility_only));
  const std::string languages = glsl::Availability{{extension->glsl_version}, {extension->essl_version}}.text();
  if (!languages.empty()) article.facts.emplace_back("in_shaders_from", languages);
}

void add_articles(std::string_view word, Articles& articles) {
  const std::size_t first = articles.size();
  for (const auto add : {add_command, add_rule, add_enum, add_function, add_variable, add_keyword, add_extension})
    add(word, articles);
  for (Article& article : std::span(articles).subspan(first)) {
    article.name = word;
    for (const Explanation& explanation : all_explanations()) {
      if (explanation.word != word) continue;
      if (explanation.kind == Explanation::Kind::meaning) article.meaning = explanation.text;
      if (explanation.kind == Explanation::Kind::required) article.facts.emplace_back("required", explanation.text);
      if (explanation.kind == Explanation::Kind::page) article.page_differences.push_back(explanation.text);
    }
  }
}

/// An enum's value, as a log or a debugger shows it: 0x0502 or 1282.
std::string_view enum_with_value(std::string_view word) {
  if (word.empty() || word[0] < '0' || word[0] > '9') return {};
  const std::string text(word);
  char* end = nullptr;
  const std::uint64_t value = std::strtoull(text.c_str(), &end, word.find_first_of("xX") == 1 ? 16 : 10);
  return *end != 0 ? "" : value == 0 ? "GL_NO_ERROR" : calls::enum_name(value);
}

}  // namespace

std::vector<std::string_view> explainable_words() {
  std::set<std::string_view> words;
  for (const calls::Binding& binding : calls::all_bindings()) words.insert(binding.name());
  for (const conformance::GlEnum& each : conformance::all_gl_enums()) words.insert(each.name);
  for (const Rule* rule : all_rules()) words.insert(rule->id);
  for (const glsl::Overload& overload : glsl::all_overloads()) words.insert(overload.name());
  for (const glsl::syntax::Keyword& keyword : glsl::syntax::all_keywords()) words.insert(keyword.word);
  for (const ExtensionRecord& extension : all_extensions()) words.insert(extension.name);
  for (const glsl::BuiltinRow& row : glsl::all_builtin_rows()) {
    for (const std::string_view name : {row.name, row.inside}) {
      if (name.starts_with("gl_")) words.insert(name);
    }
  }
  return {words.begin(), words.end()};
}

std::vector<Article> find_articles(std::string_view word) {
  Articles articles;
  const std::string_view by_value = enum_with_value(word);
  add_articles(by_value.empty() ? word : by_value, articles);
  if (!articles.empty()) return articles;
  const std::string plain = conformance::plain_spelling(word);
  for (const std::string_view known : explainable_words()) {
    if (conformance::plain_spelling(known) == plain) add_articles(known, articles);
  }
  return articles;
}

ListedRule listed(const Rule& rule, std::string_view subject) {
  constexpr std::string_view letters = "XYZWVU";
  std::size_t count = 0;
  std::string text;
  const std::string_view message = rule.message;
  for (std::size_t i = 0; i < message.size(); ++i) {
    const bool is_brace = message[i] == '{' || message[i] == '}';
    if (is_brace && i + 1 < message.size() && message[i + 1] == message[i]) {
      text += message[i++];
    } else if (is_brace) {
      // A value may be numbered, as in {1}.
      const bool is_numbered = message[i + 1] >= '0' && message[i + 1] <= '9';
      text += subject.empty() ? letters.substr((is_numbered ? message[i + 1] - '0' : count++) % letters.size(), 1)
                              : std::exchange(subject, {});
      i = std::min(message.find('}', i), message.size());
    } else {
      text += message[i];
    }
  }
  return {&rule, text};
}

std::string applies_text(const Rule& rule) {
  constexpr std::array<std::array<std::string_view, 2>, 6> names = {{{"glsl", "GLSL"},
                                                                     {"essl", "GLSL ES"},
                                                                     {"gl", "OpenGL"},
                                                                     {"es", "OpenGL ES"},
                                                                     {"core", "OpenGL core"},
                                                                     {"compatibility", "OpenGL compatibility"}}};
  std::string text;
  for (std::string_view rest = rule.applies; !rest.empty();) {
    const std::string_view word = rest.substr(0, rest.find(' '));
    rest.remove_prefix(std::min(word.size() + 1, rest.size()));
    const std::size_t digits = std::min(word.find_first_of("0123456789"), word.size());
    const auto* name = std::ranges::find_if(names, [&](const auto& pair) { return pair[0] == word.substr(0, digits); });
    append(text, name == names.end() ? word : (*name)[1]);
    if (name != names.end() && digits < word.size()) append(text, word.substr(digits), " ");
  }
  return text;
}

}  // namespace refgl::tools
