// Carries out a shader's directives and expands its macros (GLSL 4.60 §3.3).
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "glsl/compiler.hpp"
#include "glsl/preprocess/extension_state.hpp"
#include "glsl/preprocess/scanner.hpp"

namespace refgl::glsl {

struct Preprocessed {
  LanguageVersion version;
  ExtensionState extensions;
  std::optional<SourceLocation> invariant_all;
  std::vector<Token> tokens;  ///< None after an error that leaves the rest of the text with no sure meaning.
  std::vector<std::shared_ptr<const SourceFile>> sources;
  Spellings spellings;
};

Preprocessed preprocess(Stage stage, std::span<const SourceText> strings, const Profile& profile,
                        Diagnostics& diagnostics, const CompileOptions& options = {});

}  // namespace refgl::glsl
