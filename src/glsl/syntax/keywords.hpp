// The keywords and reserved words of GLSL 4.60 §3.6: the rows of spec/keywords.txt.
#pragma once

#include <span>
#include <string_view>

#include "glsl/availability.hpp"
#include "glsl/syntax/terminal.hpp"  // Generated from the grammar: enum class Terminal.
#include "types/type.hpp"

namespace refgl::glsl::syntax {

struct Keyword {
  std::string_view word;
  Terminal terminal;  ///< `none` for a word that is at most reserved.
  Availability keyword;
  Availability reserved;
};

std::span<const Keyword> all_keywords();

/// Null for a word that is an identifier in every version.
const Keyword* find_keyword(std::string_view word);

/// The type that a keyword such as "mat2x3" or "usampler2DArray" names (GLSL 4.60 §4.1).
Type type_named(std::string_view word);

}  // namespace refgl::glsl::syntax
