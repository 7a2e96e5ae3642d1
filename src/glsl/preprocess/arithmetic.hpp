// The integer expressions of #if, #elif and #line (GLSL 4.60 §3.3): those of C++, in 64 bits.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "base/diagnostic.hpp"
#include "glsl/preprocess/scanner.hpp"

namespace refgl::glsl {

enum class UndefinedName : std::uint8_t { is_zero, is_error };

/// The values of the one to `most` expressions that `tokens` hold once macros are expanded. None after an error.
std::optional<std::vector<std::int64_t>> evaluate_directive(std::span<const Token> tokens, std::size_t most,
                                                            UndefinedName undefined, SourceLocation directive,
                                                            Diagnostics& diagnostics);

}  // namespace refgl::glsl
