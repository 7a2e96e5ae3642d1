// Preprocessed tokens as the grammar sees them (GLSL 4.60 §3.5).
#pragma once

#include <span>
#include <vector>

#include "glsl/preprocess/preprocessor.hpp"
#include "glsl/syntax/keywords.hpp"
#include "glsl/syntax/literals.hpp"
#include "glsl/syntax/parse.hpp"

namespace refgl::glsl::syntax {

struct Lexeme {
  std::string_view text;
  SourceLocation location;
  Literal literal;
  Terminal terminal = Terminal::none;
  Operator op = Operator::none;  ///< Of SIGN, NOT, STEP and INFIX.
  bool assigns = false;
  bool starts_line = false;
  bool from_macro = false;
  bool is_tainted = false;  ///< It is part of a mistake that has been reported, or next to one.
};

/// Reports what is not a token of the unit's version. Empty if brackets nest too deeply.
std::vector<Lexeme> make_lexemes(std::span<const Token> tokens, Unit& unit, Diagnostics& diagnostics);

/// Chooses between IDENTIFIER, TYPE_NAME and BLOCK_NAME, or between TYPE and CONSTRUCTOR, by a lexeme's neighbours.
void classify_name(std::span<Lexeme> lexemes, std::size_t index);

/// The keyword of another version or of an extension that this name spells, if any.
const Keyword* unavailable_keyword(const Lexeme& lexeme);
void report_unavailable(Lexeme& lexeme, Unit& unit, Diagnostics& diagnostics);

}  // namespace refgl::glsl::syntax
