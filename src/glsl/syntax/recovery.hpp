// Says what is wrong at a mismatch, and mends the lexemes so that parsing can go on.
//
// It tries adding, removing or changing one lexeme, and names the edit that lets the parser get furthest. If none gets
// past the statement, the whole statement is left out.
#pragma once

#include <vector>

#include "glsl/syntax/recognizer.hpp"

namespace refgl::glsl::syntax {

/// `declaration` is where the global declaration with the mismatch starts. Lexemes before it are not changed.
void recover(std::vector<Lexeme>& lexemes, std::size_t declaration, Mismatch mismatch, Recognizer& recognizer,
             Unit& unit, Diagnostics& diagnostics);

}  // namespace refgl::glsl::syntax
