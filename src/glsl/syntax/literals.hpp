// The values of integer and floating-point literals (GLSL 4.60 §4.1.3, §4.1.4).
#pragma once

#include <optional>

#include "base/diagnostic.hpp"
#include "glsl/preprocess/extension_state.hpp"
#include "glsl/preprocess/scanner.hpp"
#include "types/type.hpp"

namespace refgl::glsl::syntax {

struct Literal {
  ScalarKind kind = ScalarKind::int32;
  Scalar bits = 0;
};

/// Rounds once, to the nearest value of the literal's type; needs the default floating-point mode. None after an error.
std::optional<Literal> read_literal(const Token& number, LanguageVersion version, const ExtensionState& extensions,
                                    Diagnostics& diagnostics);

}  // namespace refgl::glsl::syntax
