// From source strings to syntax: preprocessing and parsing.
#pragma once

#include <memory>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "glsl/compiler.hpp"
#include "glsl/preprocess/extension_state.hpp"
#include "glsl/syntax/tree.hpp"

namespace refgl::glsl::syntax {

struct Unit {
  LanguageVersion version;
  ExtensionState extensions;
  std::optional<SourceLocation> invariant_all;  ///< Of `#pragma STDGL invariant(all)`.
  std::vector<Declaration> declarations;
  /// The identifiers in text that a syntax error left out of the tree. Any of them may have been declared there, so a
  /// failure to resolve one is not another mistake.
  std::set<std::string, std::less<>> doubtful_names;
  std::vector<std::shared_ptr<const SourceFile>> sources;
};

/// After an error the unit holds whatever could still be read, perhaps nothing, so that later mistakes can be found.
Unit parse(Stage stage, std::span<const SourceText> strings, const Profile& profile, Diagnostics& diagnostics,
           const CompileOptions& options = {});

}  // namespace refgl::glsl::syntax
