#include "glsl/syntax/recovery.hpp"

#include <algorithm>
#include <array>
#include <limits>

#include "base/rules/syntax.hpp"

namespace refgl::glsl::syntax {
namespace {

using enum Terminal;

struct Edit {
  Terminal added;  ///< Or none.
  bool removes;
  std::string_view description;
};

/// The likeliest first.
constexpr std::array<Edit, 17> edits = {{
    {LEFT_BRACE, false, "'{'"},
    {RIGHT_BRACE, false, "'}'"},
    {IDENTIFIER, true, "a name"},
    {RIGHT_PAREN, false, "')'"},
    {RIGHT_BRACKET, false, "']'"},
    {SEMICOLON, false, "';'"},
    {LEFT_PAREN, false, "'('"},
    {COMMA, false, "','"},
    {COLON, false, "':'"},
    {LITERAL, false, "an expression"},
    {IDENTIFIER, false, "a name"},
    {none, true, ""},
    {TYPE, false, "a type"},
    {SEMICOLON, true, "';'"},
    {RIGHT_PAREN, true, "')'"},
    {RIGHT_BRACKET, true, "']'"},
    {COMMA, true, "','"},
}};

int brace_step(const Lexeme& lexeme) { return (lexeme.terminal == LEFT_BRACE) - (lexeme.terminal == RIGHT_BRACE); }

class Recovery {
 public:
  Recovery(std::vector<Lexeme>& lexemes, std::size_t declaration, Mismatch mismatch, Recognizer& recognizer, Unit& unit,
           Diagnostics& diagnostics)
      : lexemes_(lexemes),
        declaration_(declaration),
        at_(mismatch.index),
        statement_(mismatch.statement),
        recognizer_(recognizer),
        unit_(unit),
        diagnostics_(diagnostics) {}

  void run() {
    if (at_ == lexemes_.size() && close_braces()) return;
    if (is_tainted(statement_, at_ + 1) || report_unavailable_keyword()) return skip(statement_end());
    if (skip_stranded_statements()) return;
    if (const Edit* edit = best_edit()) return mend(*edit);
    if (at_ == lexemes_.size()) {
      diagnostics_.error(rule::syntax_unfinished, lexemes_.back().location);
    } else {
      report_unexpected();
    }
    skip(statement_end());
  }

 private:
  Terminal terminal(std::size_t index) const { return index < lexemes_.size() ? lexemes_[index].terminal : none; }

  bool is_tainted(std::size_t first, std::size_t end) const {
    return std::any_of(lexemes_.begin() + first, lexemes_.begin() + std::min(end, lexemes_.size()),
                       [](const Lexeme& lexeme) { return lexeme.is_tainted; });
  }

  SourceLocation end_of(std::size_t index) const {
    const Lexeme& lexeme = lexemes_[index];
    const std::size_t end = lexeme.location.offset + (lexeme.from_macro ? 0 : lexeme.text.size());
    return {lexeme.location.file, static_cast<std::uint32_t>(std::min(end, lexeme.location.file->text().size()))};
  }

  void report_unexpected() {
    const std::string place = at_ > statement_      ? fmt::format("after '{}'", lexemes_[at_ - 1].text)
                              : at_ == declaration_ ? "where a declaration should start"
                                                    : "where a statement or a member should start";
    diagnostics_.error(rule::syntax_unexpected, lexemes_[at_].location, lexemes_[at_].text, place);
  }

  /// A word such as `layout` or `flat` is a plain name in the versions that lack it.
  bool report_unavailable_keyword() {
    for (std::size_t i = statement_; i <= at_ && i < lexemes_.size(); ++i) {
      const Terminal next = terminal(i + 1);
      const bool leads = i == statement_ && (next == LEFT_PAREN || next == LITERAL);
      if (unavailable_keyword(lexemes_[i]) && (leads || next == QUALIFIER || next == TYPE)) {
        report_unavailable(lexemes_[i], unit_, diagnostics_);
        return true;
      }
    }
    return false;
  }

  /// Whether `index` starts `type name(...) {`.
  bool starts_definition(std::size_t index) const {
    if ((terminal(index) != TYPE && terminal(index) != TYPE_NAME) || terminal(index + 2) != LEFT_PAREN) return false;
    while (terminal(index) != RIGHT_PAREN && terminal(index) != none) ++index;
    return terminal(index + 1) == LEFT_BRACE;
  }

  /// At the end of the shader: a missing `}` belongs before the next function, if there is one.
  bool close_braces() {
    if (at_ != statement_) return false;
    int depth = 0;
    std::size_t place = declaration_;
    for (; place < lexemes_.size() && !(depth > 0 && starts_definition(place)); ++place)
      depth += brace_step(lexemes_[place]);
    if (depth <= 0) return false;
    while (terminal(place - 1) == QUALIFIER) --place;
    if (!is_tainted(declaration_, place)) {
      diagnostics_.error(rule::syntax_missing, end_of(place - 1), "'}'", "after", lexemes_[place - 1].text);
    }
    const Lexeme brace{.text = "}", .location = end_of(place - 1), .terminal = RIGHT_BRACE, .is_tainted = true};
    lexemes_.insert(lexemes_.begin() + place, depth, brace);
    return true;
  }

  /// A `}` too many, or a `{` too few, leaves the rest of a function at global scope.
  bool skip_stranded_statements() {
    if (at_ != declaration_ || terminal(at_) == RIGHT_BRACE) return false;
    std::size_t end = at_;
    for (int depth = 0; depth >= 0; ++end) {
      if (end == lexemes_.size() || starts_definition(end)) return false;
      depth += brace_step(lexemes_[end]);
    }
    diagnostics_.error(rule::syntax_unexpected, lexemes_[at_].location, lexemes_[at_].text,
                       "outside any function; the braces before it do not pair up");
    if (!unit_.declarations.empty() && unit_.declarations.back().body) {
      unit_.declarations.back().body->children.push_back(
          {.kind = Statement::Kind::error, .location = lexemes_[at_].location});
    }
    skip(end);
    return true;
  }

  void apply(const Edit& edit, std::vector<Lexeme>& lexemes, std::size_t index) const {
    const bool keeps_word = edit.added == IDENTIFIER && edit.removes;
    const Lexeme added{.text = keeps_word ? lexemes[index].text : "",
                       .location = lexemes[std::min(index, lexemes.size() - 1)].location,
                       .terminal = edit.added};
    if (edit.removes) lexemes.erase(lexemes.begin() + index);
    if (edit.added != none) lexemes.insert(lexemes.begin() + index, added);
    for (std::size_t i = index == 0 ? 0 : index - 1; i < std::min(index + 3, lexemes.size()); ++i)
      classify_name(lexemes, i);
  }

  /// How many more `{` than `}` there are from the declaration on.
  int unclosed_braces() const {
    int count = 0;
    for (std::size_t i = declaration_; i < lexemes_.size(); ++i) count += brace_step(lexemes_[i]);
    return count;
  }

  bool suits(const Edit& edit) const {
    const int removed = edit.removes && at_ < lexemes_.size() ? brace_step(lexemes_[at_]) : 0;
    const int change = brace_step({.terminal = edit.added}) - removed;
    if (change != 0 && change * unclosed_braces() >= 0) return false;
    if (at_ == lexemes_.size()) return !edit.removes;
    if (at_ == declaration_) return edit.added == none || (edit.added == TYPE && terminal(at_ + 1) == LEFT_PAREN);
    if (edit.added == IDENTIFIER && edit.removes) {
      return find_keyword(lexemes_[at_].text) && terminal(at_) != IDENTIFIER && terminal(at_ + 1) != IDENTIFIER &&
             terminal(at_ - 1) != EQUAL && terminal(at_ - 1) != INFIX && terminal(at_ - 1) != SIGN;
    }
    if (edit.added == LEFT_PAREN && (terminal(at_ - 1) == RIGHT_PAREN || terminal(at_) == RIGHT_PAREN)) return false;
    return at_ != statement_ || edit.removes || edit.added == RIGHT_BRACE;
  }

  /// The first `;` or brace from the mismatch on.
  std::size_t horizon() const {
    std::size_t index = at_;
    while (index < lexemes_.size() && terminal(index) != SEMICOLON && brace_step(lexemes_[index]) == 0) ++index;
    return index;
  }

  bool ends_line() const { return at_ == lexemes_.size() || lexemes_[at_].starts_line || terminal(at_) == RIGHT_BRACE; }

  const Edit* best_edit() {
    constexpr std::size_t lookahead = 200;
    const std::size_t end = std::min(horizon() + lookahead, lexemes_.size());
    const Edit* best = nullptr;
    std::size_t furthest = ends_line() ? std::min(horizon(), at_ + 2) : horizon();
    for (const Edit& edit : edits) {
      if (!suits(edit)) continue;
      std::vector<Lexeme> trial(lexemes_.begin() + declaration_, lexemes_.begin() + end);
      apply(edit, trial, at_ - declaration_);
      const std::optional<Mismatch> next = trial.empty() ? std::nullopt : recognizer_.recognize(trial, 0);
      const bool ran_out = next && next->index == trial.size() && end < lexemes_.size();

      std::size_t reached = std::numeric_limits<std::size_t>::max();
      if (next && !ran_out) reached = declaration_ + next->index + edit.removes - (edit.added != none);
      if (edit.added == SEMICOLON && !next && !ends_line() && !follows_well(trial)) continue;
      const bool undoes_slip = edit.added == none && at_ > 0 && lexemes_[at_].text == lexemes_[at_ - 1].text;
      if (reached > furthest || (best && reached == furthest && undoes_slip)) {
        furthest = reached;
        best = &edit;
      }
    }
    return best;
  }

  /// Whether what comes after a `;` that ends a global declaration is a declaration too.
  bool follows_well(std::span<const Lexeme> trial) {
    const std::size_t after = at_ - declaration_ + 1;
    if (after >= trial.size() || statement_ != declaration_) return true;
    const std::optional<Mismatch> next = recognizer_.recognize(trial, after);
    return !next || next->index > after + 1;
  }

  void report(const Edit& edit) {
    if (edit.added == none) return report_unexpected();
    if (edit.added == TYPE && at_ < lexemes_.size()) {
      return diagnostics_.error(rule::syntax_missing, lexemes_[at_].location, edit.description, "before",
                                lexemes_[at_].text);
    }
    if (!edit.removes) {
      return diagnostics_.error(rule::syntax_missing, end_of(at_ - 1), edit.description, "after",
                                lexemes_[at_ - 1].text);
    }
    const Lexeme& wrong = lexemes_[at_];
    if (edit.added != IDENTIFIER)
      return diagnostics_.error(rule::syntax_mistaken, wrong.location, edit.description, wrong.text);
    diagnostics_.error(rule::keyword_as_name, wrong.location, wrong.text);
    // Its later uses as that name are the same mistake.
    for (std::size_t i = at_ + 1; i < lexemes_.size() && wrong.terminal == QUALIFIER; ++i) {
      const Terminal next = terminal(i + 1);
      const bool qualifies = next == QUALIFIER || next == TYPE || next == IDENTIFIER || next == TYPE_NAME ||
                             next == BLOCK_NAME || next == STRUCT || next == LAYOUT || terminal(i - 1) == RIGHT_PAREN;
      if (lexemes_[i].text == wrong.text && !qualifies) lexemes_[i].terminal = IDENTIFIER;
    }
  }

  void mend(const Edit& edit) {
    report(edit);
    const bool is_sure = edit.added == SEMICOLON && ends_line() && terminal(at_) != LEFT_BRACE;
    if (!is_sure) doubt_names(statement_, horizon());
    apply(edit, lexemes_, at_);
    if (is_sure) return;
    // The edit is a guess, so the expressions around it are not checked.
    for (std::size_t i = std::max(at_, statement_ + 1) - 1; i <= at_ + 1 && i < lexemes_.size(); ++i) {
      if (i <= at_ || terminal(at_) == SEMICOLON) lexemes_[i].is_tainted = true;
    }
  }

  void doubt_names(std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) {
      if (terminal(i) == IDENTIFIER || terminal(i) == TYPE_NAME) unit_.doubtful_names.emplace(lexemes_[i].text);
    }
  }

  /// Just past the `;` or the body that ends the statement, and past any `else` that goes with it.
  std::size_t statement_end() const {
    const bool is_global = statement_ == declaration_;
    int braces = 0;
    int header_semicolons = terminal(statement_) == FOR ? 2 : 0;
    bool in_body = false;
    for (std::size_t i = statement_; i < lexemes_.size(); ++i) {
      if (terminal(i) == LEFT_BRACE && braces == 0) {
        in_body = i == statement_ || terminal(i - 1) == RIGHT_PAREN || terminal(i - 1) == ELSE ||
                  terminal(statement_) == IF || terminal(statement_) == FOR || terminal(statement_) == WHILE;
        header_semicolons = 0;
      }
      braces += brace_step(lexemes_[i]);
      if (braces < 0 && i >= at_) return is_global ? i + 1 : i;
      const bool ends =
          braces == 0 && (terminal(i) == SEMICOLON ? header_semicolons-- <= 0 : terminal(i) == RIGHT_BRACE && in_body);
      if (ends && i >= at_ && terminal(i + 1) != ELSE) return i + 1;
    }
    return lexemes_.size();
  }

  void skip(std::size_t end) {
    doubt_names(statement_, end);
    const Lexeme skipped{.location = lexemes_[std::min(statement_, lexemes_.size() - 1)].location,
                         .terminal = SKIPPED,
                         .is_tainted = true};
    lexemes_.insert(lexemes_.erase(lexemes_.begin() + statement_, lexemes_.begin() + end), skipped);
  }

  std::vector<Lexeme>& lexemes_;
  const std::size_t declaration_;
  const std::size_t at_;
  const std::size_t statement_;
  Recognizer& recognizer_;
  Unit& unit_;
  Diagnostics& diagnostics_;
};

}  // namespace

void recover(std::vector<Lexeme>& lexemes, std::size_t declaration, Mismatch mismatch, Recognizer& recognizer,
             Unit& unit, Diagnostics& diagnostics) {
  Recovery(lexemes, declaration, mismatch, recognizer, unit, diagnostics).run();
}

}  // namespace refgl::glsl::syntax
