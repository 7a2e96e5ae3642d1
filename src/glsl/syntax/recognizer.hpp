// Runs the parser that ANTLR makes from spec/GlslParser.g4, one declaration of global scope at a time.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "glsl/syntax/lexemes.hpp"

namespace refgl::glsl::syntax {

struct Mismatch {
  std::size_t index;      ///< Of the first lexeme that cannot continue the shader; their count if they run out.
  std::size_t statement;  ///< Where the innermost statement, member or global declaration around it starts.
};

/// Thrown for a declaration whose tree would be deeper than max_tree_depth.
struct TooDeep {
  SourceLocation location;
};

class Recognizer {
 public:
  Recognizer();
  ~Recognizer();

  /// Reads the declaration that starts at `start`.
  std::optional<Mismatch> recognize(std::span<const Lexeme> lexemes, std::size_t start);

  /// After recognize() has found no mismatch: adds the declaration to the unit and returns where the next one starts.
  std::size_t build(Unit& unit, Diagnostics& diagnostics);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace refgl::glsl::syntax
