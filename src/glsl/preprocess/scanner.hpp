// Cuts source text into preprocessing tokens: joins continued lines and drops comments (GLSL 4.60 §3.1, §3.4).
#pragma once

#include <deque>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/source.hpp"

namespace refgl::glsl {

inline constexpr std::size_t max_name_length = 1024;

struct Token {
  /// A `number` is anything that starts like one. `other` is a run of bytes that are not in GLSL's character set, and
  /// `error` stands for text that has been reported.
  enum class Kind : std::uint8_t { identifier, number, punctuator, other, error };

  std::string_view text;
  SourceLocation location;  ///< For a token of a macro's body, that of the macro's use.
  Kind kind = Kind::other;
  bool starts_line = false;
  bool follows_space = false;
  bool from_macro_body = false;
  bool never_expands = false;  ///< It named a macro while that macro was being expanded.

  bool is(char punctuator) const { return text.size() == 1 && text[0] == punctuator; }
};

/// Holds the text of tokens that is not a piece of a source file.
using Spellings = std::deque<std::string>;

struct ScannedFile {
  std::vector<Token> tokens;
  std::optional<std::uint32_t> first_continuation;
  std::optional<std::uint32_t> unterminated_comment;
};

ScannedFile scan(const SourceFile& file, Spellings& spellings);

/// The kind of the token that is exactly `text`, if there is one.
std::optional<Token::Kind> kind_of_token(std::string_view text);

/// The tokens as text, with one space wherever there was any.
std::string spell(std::span<const Token> tokens);

}  // namespace refgl::glsl
