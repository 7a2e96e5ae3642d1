// Macro definitions and their expansion, which follow C++ (GLSL 4.60 §3.3).
#pragma once

#include <functional>
#include <span>
#include <unordered_map>
#include <vector>

#include "base/diagnostic.hpp"
#include "glsl/preprocess/scanner.hpp"
#include "types/stage.hpp"

namespace refgl::glsl {

/// Thrown when the source is past a limit, and the rest of it cannot be read.
struct SourceTooComplex {
  SourceLocation location;
  int limit;
  std::string_view of_what;
};

class Macros {
 public:
  /// The value of a predefined macro used at a location; none for any other name.
  using Predefined = std::function<std::optional<int>(std::string_view name, SourceLocation where)>;

  Macros(LanguageVersion version, Predefined predefined, Spellings& spellings, Diagnostics& diagnostics);

  /// `line` is what follows #define, and starts with an identifier.
  void define(std::span<const Token> line);
  void undefine(const Token& name);
  bool is_defined(const Token& name) const;

  /// In a condition, `defined` is an operator.
  enum class Place : std::uint8_t { text, condition };
  void expand(std::span<const Token> input, Place place, std::vector<Token>& output);

 private:
  struct Macro {
    bool takes_arguments = false;
    bool expanding = false;
    bool is_wrong = false;  ///< Its definition has been reported.
    std::unordered_map<std::string_view, std::size_t> parameters;
    std::vector<Token> body;
  };
  class Reader;
  using Arguments = std::vector<std::vector<Token>>;

  bool may_define(const Token& name);
  bool read_parameters(std::span<const Token>& rest, Macro& macro);
  bool check_operators(const Macro& macro);
  Token number(const Token& at, int value);
  Token apply_defined(const Token& word, Reader& reader);
  std::optional<Arguments> read_arguments(const Token& name, const Macro& macro, Reader& reader);
  std::vector<Token> substitute(const Token& name, const Macro& macro, const Arguments& arguments, Place place);
  void paste(const Token& name, Token& left, const Token& right);
  void spend(std::size_t token_count, const Token& at);

  LanguageVersion version_;
  Predefined predefined_;
  Spellings& spellings_;
  Diagnostics& diagnostics_;
  std::unordered_map<std::string_view, Macro> macros_;
  SourceLocation last_read_;  ///< In the file itself: where __LINE__ in a macro's body counts as standing.
  int depth_ = 0;
  std::size_t tokens_made_ = 0;
};

}  // namespace refgl::glsl
