#include "glsl/preprocess/macros.hpp"

#include <algorithm>
#include <utility>

#include "base/rules/preprocessor.hpp"
#include "glsl/availability.hpp"
#include "glsl/preprocess/language.hpp"

namespace refgl::glsl {
namespace {

constexpr int max_argument_depth = 256;
constexpr int max_tokens_made = 2'000'000;

bool is_paste(const Token& token) { return token.text == "##"; }

Token reported(Token token) {
  token.kind = Token::Kind::error;
  return token;
}

bool same_body(std::span<const Token> a, std::span<const Token> b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](const Token& x, const Token& y) {
    return x.text == y.text && x.follows_space == y.follows_space;
  });
}

}  // namespace

/// The tokens still to be examined: the replacements of the macros being expanded, innermost first, then the input.
class Macros::Reader {
 public:
  Reader(std::span<const Token> input, SourceLocation* last_read) : input_(input), last_read_(last_read) {}

  const Token* peek() {
    while (!replacements_.empty()) {
      const Replacement& innermost = replacements_.back();
      if (innermost.next < innermost.tokens.size()) return &innermost.tokens[innermost.next];
      innermost.macro->expanding = false;
      replacements_.pop_back();
    }
    return input_.empty() ? nullptr : &input_.front();
  }

  /// Only after peek() has found a token.
  Token take() {
    if (!replacements_.empty()) return replacements_.back().tokens[replacements_.back().next++];
    const Token& token = input_.front();
    input_ = input_.subspan(1);
    if (last_read_) *last_read_ = token.location;
    return token;
  }

  bool take_if(char punctuator) {
    const Token* next = peek();
    if (!next || !next->is(punctuator)) return false;
    take();
    return true;
  }

  void push(Macro& macro, std::vector<Token> tokens) {
    macro.expanding = true;
    replacements_.push_back({&macro, std::move(tokens)});
  }

 private:
  struct Replacement {
    Macro* macro;
    std::vector<Token> tokens;
    std::size_t next = 0;
  };

  std::span<const Token> input_;
  SourceLocation* last_read_;
  std::vector<Replacement> replacements_;
};

Macros::Macros(LanguageVersion version, Predefined predefined, Spellings& spellings, Diagnostics& diagnostics)
    : version_(version), predefined_(std::move(predefined)), spellings_(spellings), diagnostics_(diagnostics) {}

bool Macros::may_define(const Token& name) {
  if (name.text.starts_with("GL_") || name.text == "defined" || predefined_(name.text, name.location)) {
    diagnostics_.error(rule::macro_name_reserved, name.location, name.text);
    return false;
  }
  if (name.text.size() > max_name_length) {
    report_long_name(name.text, name.location, version_, diagnostics_);
  } else if (name.text.find("__") != std::string_view::npos) {
    diagnostics_.warning(rule::macro_name_double_underscore, name.location, name.text);
  }
  return true;
}

bool Macros::read_parameters(std::span<const Token>& rest, Macro& macro) {
  std::size_t at = 1;
  const auto is_at = [&](char punctuator) { return at < rest.size() && rest[at].is(punctuator); };
  bool wants_name = !is_at(')');
  while (wants_name && at < rest.size() && rest[at].kind == Token::Kind::identifier) {
    if (!macro.parameters.emplace(rest[at].text, macro.parameters.size()).second) {
      diagnostics_.error(rule::macro_parameter_repeated, rest[at].location, rest[at].text);
      return false;
    }
    ++at;
    wants_name = is_at(',');
    if (wants_name) ++at;
  }
  if (wants_name || !is_at(')')) {
    diagnostics_.error(rule::directive_form, rest[std::min(at, rest.size() - 1)].location,
                       "#define name(parameter, parameter) text");
    return false;
  }
  rest = rest.subspan(at + 1);
  return true;
}

bool Macros::check_operators(const Macro& macro) {
  const std::vector<Token>& body = macro.body;
  for (std::size_t i = 0; i < body.size(); ++i) {
    if (macro.takes_arguments && body[i].is('#')) {
      diagnostics_.error(rule::macro_stringizing, body[i].location);
      return false;
    }
    if (is_paste(body[i]) && (i == 0 || i + 1 == body.size() || is_paste(body[i + 1]))) {
      diagnostics_.error(rule::paste_needs_operands, body[i].location);
      return false;
    }
  }
  return true;
}

void Macros::define(std::span<const Token> line) {
  const Token& name = line.front();
  if (!may_define(name)) return;
  std::span<const Token> rest = line.subspan(1);
  Macro macro{.takes_arguments = !rest.empty() && rest.front().is('(') && !rest.front().follows_space};
  macro.is_wrong = macro.takes_arguments && !read_parameters(rest, macro);
  macro.body.assign(rest.begin(), rest.end());
  if (!macro.body.empty()) macro.body.front().follows_space = false;
  macro.is_wrong = macro.is_wrong || !check_operators(macro);

  if (const auto earlier = macros_.find(name.text); earlier != macros_.end() && !macro.is_wrong) {
    const Macro& old = earlier->second;
    if (old.takes_arguments != macro.takes_arguments || old.parameters != macro.parameters ||
        !same_body(old.body, macro.body)) {
      diagnostics_.error(rule::macro_redefined, name.location, name.text);
    }
  }
  macros_[name.text] = std::move(macro);
}

void Macros::undefine(const Token& name) {
  // Only GLSL ES protects __LINE__, __FILE__ and __VERSION__ (§3.3).
  if (!version_.es && name.text.starts_with("__") && predefined_(name.text, name.location)) {
    predefined_ = [others = std::move(predefined_), gone = name.text](std::string_view word, SourceLocation where) {
      return word == gone ? std::nullopt : others(word, where);
    };
  }
  if (may_define(name)) macros_.erase(name.text);
}

bool Macros::is_defined(const Token& name) const {
  return macros_.contains(name.text) || predefined_(name.text, name.location);
}

Token Macros::number(const Token& at, int value) {
  return {.text = spellings_.emplace_back(std::to_string(value)),
          .location = at.location,
          .kind = Token::Kind::number,
          .follows_space = at.follows_space};
}

Token Macros::apply_defined(const Token& word, Reader& reader) {
  const bool parenthesized = reader.take_if('(');
  if (const Token* next = reader.peek(); next && next->kind == Token::Kind::identifier) {
    const Token name = reader.take();
    if (!parenthesized || reader.take_if(')')) return number(word, is_defined(name) ? 1 : 0);
  }
  diagnostics_.error(rule::defined_takes_name, word.location);
  return reported(word);
}

void Macros::spend(std::size_t token_count, const Token& at) {
  tokens_made_ += token_count;
  if (tokens_made_ > max_tokens_made) throw SourceTooComplex{at.location, max_tokens_made, "tokens made by macros"};
}

std::optional<Macros::Arguments> Macros::read_arguments(const Token& name, const Macro& macro, Reader& reader) {
  Arguments arguments(1);
  for (int depth = 0;;) {
    if (!reader.peek()) {
      diagnostics_.error(rule::macro_arguments_unterminated, name.location, name.text);
      return std::nullopt;
    }
    Token token = reader.take();
    spend(1, name);
    if (token.is('(')) ++depth;
    if (token.is(')') && depth-- == 0) break;
    if (token.is(',') && depth == 0) {
      arguments.emplace_back();
      continue;
    }
    if (const auto named = macros_.find(token.text); named != macros_.end() && named->second.expanding) {
      token.never_expands = true;
    }
    arguments.back().push_back(token);
  }
  if (macro.parameters.empty() && arguments.size() == 1 && arguments.front().empty()) arguments.clear();
  if (arguments.size() == macro.parameters.size()) return arguments;
  if (!macro.is_wrong) {
    diagnostics_.error(rule::macro_argument_count, name.location, name.text, macro.parameters.size(), arguments.size());
  }
  return std::nullopt;
}

void Macros::paste(const Token& name, Token& left, const Token& right) {
  if (left.kind == Token::Kind::error) return;
  std::string joined = std::string(left.text).append(right.text);
  const std::optional<Token::Kind> kind = kind_of_token(joined);
  if (!kind || joined.size() > max_name_length) {
    diagnostics_.error(rule::paste_gives_one_token, name.location, left.text, right.text);
    left.kind = Token::Kind::error;
    return;
  }
  spend(joined.size() / sizeof(Token), name);
  left.text = spellings_.emplace_back(std::move(joined));
  left.kind = *kind;
  left.never_expands = false;
}

std::vector<Token> Macros::substitute(const Token& name, const Macro& macro, const Arguments& arguments, Place place) {
  std::vector<std::optional<std::vector<Token>>> expanded(arguments.size());
  std::vector<Token> result;
  result.reserve(macro.body.size());
  bool has_left_operand = false;  // Of ##. An empty argument is none.
  for (std::size_t i = 0; i < macro.body.size(); ++i) {
    Token own = macro.body[i];
    if (is_paste(own)) continue;
    own.location = name.location;
    own.from_macro_body = true;
    const bool pasted_to_left = i > 0 && is_paste(macro.body[i - 1]);
    const bool pasted_to_right = i + 1 < macro.body.size() && is_paste(macro.body[i + 1]);
    std::span<const Token> piece(&own, 1);
    if (const auto parameter = macro.parameters.find(own.text); parameter != macro.parameters.end()) {
      piece = arguments[parameter->second];
      if (!pasted_to_left && !pasted_to_right) {
        std::optional<std::vector<Token>>& tokens = expanded[parameter->second];
        if (!tokens) expand(piece, place, tokens.emplace());
        piece = *tokens;
      }
    }
    spend(std::max<std::size_t>(piece.size(), 1), name);
    const bool joins = pasted_to_left && has_left_operand;
    has_left_operand = joins || !piece.empty();
    if (joins && !piece.empty()) {
      paste(name, result.back(), piece.front());
      piece = piece.subspan(1);
    }
    result.insert(result.end(), piece.begin(), piece.end());
  }
  return result;
}

void Macros::expand(std::span<const Token> input, Place place, std::vector<Token>& output) {
  if (input.empty()) return;
  Reader reader(input, depth_ == 0 ? &last_read_ : nullptr);
  if (++depth_ > max_argument_depth) {
    throw SourceTooComplex{input.front().location, max_argument_depth, "macro calls, one in the arguments of another"};
  }
  while (reader.peek()) {
    Token token = reader.take();
    if (token.kind != Token::Kind::identifier || token.never_expands) {
      output.push_back(token);
      continue;
    }
    if (place == Place::condition && token.text == "defined") {
      output.push_back(apply_defined(token, reader));
      continue;
    }
    const auto found = macros_.find(token.text);
    if (found == macros_.end()) {
      const std::optional<int> value = predefined_(token.text, token.from_macro_body ? last_read_ : token.location);
      output.push_back(value ? number(token, *value) : token);
      continue;
    }
    Macro& macro = found->second;
    token.never_expands = macro.expanding;
    if (macro.expanding || (macro.takes_arguments && !reader.take_if('('))) {
      output.push_back(token);
      continue;
    }
    if (!macro.is_wrong && !version_.at_least(130, 0) && std::any_of(macro.body.begin(), macro.body.end(), is_paste)) {
      diagnostics_.error(rule::paste_unavailable, token.location, token.text, language_name(version_));
      macro.is_wrong = true;
    }
    const std::optional<Arguments> arguments =
        macro.takes_arguments ? read_arguments(token, macro, reader) : Arguments{};
    if (arguments && !macro.is_wrong) {
      reader.push(macro, substitute(token, macro, *arguments, place));
    } else {
      output.push_back(reported(token));
    }
  }
  --depth_;
}

}  // namespace refgl::glsl
