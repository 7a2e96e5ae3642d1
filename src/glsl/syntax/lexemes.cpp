#include "glsl/syntax/lexemes.hpp"

#include <algorithm>
#include <set>

#include "base/float_mode.hpp"
#include "base/rules/preprocessor.hpp"
#include "base/rules/syntax.hpp"
#include "glsl/preprocess/language.hpp"

namespace refgl::glsl::syntax {
namespace {

using enum Terminal;

constexpr int max_lexical_errors = 100;

Operator binary_operator(std::string_view text) {
  const bool doubled = text.size() > 1 && text[1] == text[0];
  const bool or_equal = text.back() == '=';
  switch (text[0]) {
    case '+': return Operator::add;
    case '-': return Operator::subtract;
    case '*': return Operator::multiply;
    case '/': return Operator::divide;
    case '%': return Operator::remainder;
    case '&': return doubled ? Operator::logical_and : Operator::bit_and;
    case '|': return doubled ? Operator::logical_or : Operator::bit_or;
    case '^': return doubled ? Operator::logical_xor : Operator::bit_xor;
    case '<': return doubled ? Operator::shift_left : or_equal ? Operator::less_equal : Operator::less;
    case '>': return doubled ? Operator::shift_right : or_equal ? Operator::greater_equal : Operator::greater;
    case '=': return doubled ? Operator::equal : Operator::none;
    case '!': return or_equal ? Operator::not_equal : Operator::logical_not;
    case '~': return Operator::bit_not;
    default: return Operator::none;
  }
}

Terminal terminal_of_punctuator(std::string_view text) {
  switch (text[0]) {
    case '(': return LEFT_PAREN;
    case ')': return RIGHT_PAREN;
    case '[': return LEFT_BRACKET;
    case ']': return RIGHT_BRACKET;
    case '{': return LEFT_BRACE;
    case '}': return RIGHT_BRACE;
    case '.': return DOT;
    case ',': return COMMA;
    case ':': return COLON;
    case ';': return SEMICOLON;
    case '?': return QUESTION;
    case '#': return none;
    case '=': return text.size() == 1 ? EQUAL : INFIX;
    case '!':
    case '~': return text.size() == 1 ? NOT : INFIX;
    case '+':
    case '-': return text.size() == 1 ? SIGN : text[1] == '=' ? INFIX : STEP;
    default: return INFIX;
  }
}

/// How a message names bytes that are not in the character set.
std::string describe_stray(std::string_view text) {
  if (text.starts_with("\xEF\xBB\xBF")) return "a byte-order mark";
  if (text[0] > ' ' && text[0] < 0x7F) return fmt::format("'{}'", text);
  return fmt::format("the byte {:#04x}", static_cast<unsigned char>(text[0]));
}

class LexemeMaker {
 public:
  LexemeMaker(Unit& unit, Diagnostics& diagnostics) : unit_(unit), diagnostics_(diagnostics) {}

  std::vector<Lexeme> run(std::span<const Token> tokens) {
    const int errors_before = diagnostics_.error_count();
    lexemes_.reserve(tokens.size());
    for (const Token& token : tokens) {
      add(token);
      if (depth_ > max_nesting) {
        diagnostics_.error(rule::source_too_complex, token.location, max_nesting, "nested brackets");
        return {};
      }
      if (diagnostics_.error_count() > errors_before + max_lexical_errors) return {};
    }
    for (std::size_t i = 0; i < lexemes_.size(); ++i) {
      classify_name(lexemes_, i);
      check_type_name(i);
    }
    return std::move(lexemes_);
  }

 private:
  void add(const Token& token) {
    Lexeme lexeme{.text = token.text,
                  .location = token.location,
                  .starts_line = token.starts_line,
                  .from_macro = token.from_macro_body};
    if (token.kind == Token::Kind::identifier) {
      read_word(lexeme);
    } else if (token.kind == Token::Kind::number) {
      const std::optional<Literal> literal = read_literal(token, unit_.version, unit_.extensions, diagnostics_);
      lexeme.terminal = LITERAL;
      lexeme.literal = literal.value_or(Literal{});
      lexeme.is_tainted = !literal;
    } else if (token.kind == Token::Kind::punctuator) {
      read_punctuator(lexeme);
    }
    if (lexeme.terminal == none) {
      // One message serves for all the stray characters of a line, such as a pair of quotes.
      if (token.kind != Token::Kind::error && (!line_has_stray_ || token.starts_line)) {
        diagnostics_.error(rule::character_invalid, token.location, describe_stray(token.text));
      }
      lexeme.terminal = LITERAL;
      lexeme.is_tainted = line_has_stray_ = true;
    } else if (token.starts_line) {
      line_has_stray_ = false;
    }
    lexemes_.push_back(lexeme);
  }

  void read_punctuator(Lexeme& lexeme) {
    const Terminal terminal = lexeme.terminal = terminal_of_punctuator(lexeme.text);
    lexeme.op = binary_operator(lexeme.text);
    const bool compares = lexeme.op >= Operator::less && lexeme.op <= Operator::not_equal;
    lexeme.assigns = lexeme.text.back() == '=' && !compares;
    if (terminal == LEFT_PAREN && !lexemes_.empty() && lexemes_.back().terminal == LAYOUT) layout_depth_ = depth_ + 1;
    if (terminal == LEFT_PAREN || terminal == LEFT_BRACKET || terminal == LEFT_BRACE) ++depth_;
    if (terminal == RIGHT_PAREN || terminal == RIGHT_BRACKET || terminal == RIGHT_BRACE)
      depth_ = std::max(depth_ - 1, 0);
    if (depth_ < layout_depth_ || terminal == SEMICOLON) layout_depth_ = 0;
  }

  /// GLSL 4.60 §4.4: `shared`, `packed` and `row_major` are names inside layout(...), whatever they are elsewhere.
  bool names_a_layout(std::string_view word) const {
    return layout_depth_ != 0 && (word == "shared" || word == "packed" || word == "row_major");
  }

  void read_word(Lexeme& lexeme) {
    lexeme.terminal = IDENTIFIER;
    if (lexeme.text.size() > max_name_length && long_names_.insert(lexeme.text).second) {
      report_long_name(lexeme.text, lexeme.location, unit_.version, diagnostics_);
    }
    const Keyword* word = find_keyword(lexeme.text);
    if (!word || names_a_layout(lexeme.text)) return;
    if (word->keyword.in(unit_.version) || comes_with_extension(*word, lexeme.location)) {
      lexeme.terminal = word->terminal;
      lexeme.literal = {ScalarKind::boolean, lexeme.text == "true" ? scalar_true : 0};
    } else if (word->reserved.in(unit_.version)) {
      if (word->terminal == none) return reject_reserved(lexeme);
      report_unavailable(lexeme, unit_, diagnostics_);
    }
  }

  bool comes_with_extension(const Keyword& word, SourceLocation where) {
    const ExtensionSet& enabled = unit_.extensions.at(where);
    const std::optional<Extension> extension = word.keyword.through(enabled);
    if (extension && enabled.warns(*extension)) {
      diagnostics_.warning(rule::keyword_extension_warning, where, word.word,
                           all_extensions()[static_cast<std::size_t>(*extension)].name);
    }
    return extension.has_value();
  }

  /// Reports the first use only.
  void reject_reserved(Lexeme& lexeme) {
    lexeme.is_tainted = true;
    if (unit_.doubtful_names.emplace(lexeme.text).second) {
      diagnostics_.error(rule::word_reserved, lexeme.location, lexeme.text, language_name(unit_.version));
    }
  }

  /// `uint x;` in GLSL 1.20 is a mistake about the version, unless the shader has a structure of that name.
  void check_type_name(std::size_t index) {
    Lexeme& lexeme = lexemes_[index];
    if (index > 0 && lexemes_[index - 1].terminal == STRUCT) structure_names_.insert(lexeme.text);
    open_braces_ += (lexeme.terminal == LEFT_BRACE) - (lexeme.terminal == RIGHT_BRACE);
    // `S;` declares nothing, but at global scope it can only be a declaration.
    const bool stands_alone = open_braces_ == 0 && index > 0 && index + 1 < lexemes_.size() &&
                              lexemes_[index - 1].terminal == SEMICOLON && lexemes_[index + 1].terminal == SEMICOLON;
    if (stands_alone && lexeme.terminal == IDENTIFIER && structure_names_.contains(lexeme.text))
      lexeme.terminal = TYPE_NAME;
    if (lexeme.terminal != TYPE_NAME || lexeme.is_tainted || !unavailable_keyword(lexeme)) return;
    if (!structure_names_.contains(lexeme.text)) report_unavailable(lexeme, unit_, diagnostics_);
  }

  Unit& unit_;
  Diagnostics& diagnostics_;
  std::vector<Lexeme> lexemes_;
  std::set<std::string_view> structure_names_;
  std::set<std::string_view> long_names_;
  int depth_ = 0;
  int layout_depth_ = 0;
  int open_braces_ = 0;
  bool line_has_stray_ = false;
};

/// What follows a lexeme and any square brackets after it.
Terminal after_brackets(std::span<const Lexeme> lexemes, std::size_t index) {
  int depth = 0;
  for (const Lexeme& lexeme : lexemes.subspan(index + 1)) {
    if (lexeme.terminal == LEFT_BRACKET) ++depth;
    if (depth == 0 || lexeme.terminal == SEMICOLON) return lexeme.terminal;
    if (lexeme.terminal == RIGHT_BRACKET) --depth;
  }
  return none;
}

bool type_may_start_at(std::span<const Lexeme> lexemes, std::size_t index) {
  if (index == 0) return true;
  switch (lexemes[index - 1].terminal) {
    case SEMICOLON:
    case LEFT_BRACE:
    case RIGHT_BRACE:
    case RIGHT_PAREN:
    case COLON:
    case QUALIFIER:
    case SUBROUTINE:
    case ELSE:
    case DO:
    case SKIPPED: return true;
    case LEFT_PAREN: return index > 1 && (lexemes[index - 2].terminal == FOR || lexemes[index - 2].terminal == WHILE);
    default: return false;
  }
}

}  // namespace

std::vector<Lexeme> make_lexemes(std::span<const Token> tokens, Unit& unit, Diagnostics& diagnostics) {
  const DefaultFloatMode float_mode;
  return LexemeMaker(unit, diagnostics).run(tokens);
}

void classify_name(std::span<Lexeme> lexemes, std::size_t index) {
  Terminal& terminal = lexemes[index].terminal;
  if (terminal == TYPE || terminal == CONSTRUCTOR) {
    terminal = after_brackets(lexemes, index) == LEFT_PAREN ? CONSTRUCTOR : TYPE;
  } else if (terminal == IDENTIFIER || terminal == TYPE_NAME || terminal == BLOCK_NAME) {
    terminal = IDENTIFIER;
    if (!type_may_start_at(lexemes, index)) return;
    const Terminal next = after_brackets(lexemes, index);
    const Terminal previous = index == 0 ? none : lexemes[index - 1].terminal;
    const bool ends_precision = index > 1 && lexemes[index - 2].terminal == PRECISION;
    if (next == IDENTIFIER || next == TYPE_NAME || ends_precision) terminal = TYPE_NAME;
    if (next == LEFT_BRACE && (previous == QUALIFIER || previous == RIGHT_PAREN)) terminal = BLOCK_NAME;
  }
}

const Keyword* unavailable_keyword(const Lexeme& lexeme) {
  if (lexeme.terminal != IDENTIFIER && lexeme.terminal != TYPE_NAME) return nullptr;
  const Keyword* word = find_keyword(lexeme.text);
  return word && word->terminal != none ? word : nullptr;
}

void report_unavailable(Lexeme& lexeme, Unit& unit, Diagnostics& diagnostics) {
  lexeme.is_tainted = true;
  if (!unit.doubtful_names.emplace(lexeme.text).second) return;
  diagnostics.error(rule::keyword_unavailable, lexeme.location, lexeme.text, find_keyword(lexeme.text)->keyword.text(),
                    language_name(unit.version));
}

}  // namespace refgl::glsl::syntax
