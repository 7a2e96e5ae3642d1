#include "glsl/syntax/parse.hpp"

#include <utility>

#include "base/rules/preprocessor.hpp"
#include "glsl/syntax/recovery.hpp"

namespace refgl::glsl::syntax {
namespace {

/// Each costs several readings of its function; after this many, the rest of the shader is left unread.
constexpr int max_recoveries = 50;

void read_declarations(std::vector<Lexeme> lexemes, Unit& unit, Diagnostics& diagnostics) {
  Recognizer recognizer;
  int recoveries = 0;
  for (std::size_t next = 0; next < lexemes.size() && recoveries < max_recoveries;) {
    if (const std::optional<Mismatch> mismatch = recognizer.recognize(lexemes, next)) {
      recover(lexemes, next, *mismatch, recognizer, unit, diagnostics);
      ++recoveries;
    } else {
      next = recognizer.build(unit, diagnostics);
    }
  }
}

}  // namespace

Unit parse(Stage stage, std::span<const SourceText> strings, const Profile& profile, Diagnostics& diagnostics,
           const CompileOptions& options) {
  Preprocessed text = preprocess(stage, strings, profile, diagnostics, options);
  Unit unit{.version = text.version,
            .extensions = std::move(text.extensions),
            .invariant_all = text.invariant_all,
            .sources = std::move(text.sources)};
  std::vector<Lexeme> lexemes = make_lexemes(std::exchange(text.tokens, {}), unit, diagnostics);
  try {
    read_declarations(std::move(lexemes), unit, diagnostics);
  } catch (const TooDeep& excess) {
    diagnostics.error(rule::source_too_complex, excess.location, max_tree_depth, "levels of operators and statements");
  }
  return unit;
}

}  // namespace refgl::glsl::syntax
