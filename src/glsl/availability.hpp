// Which versions and extensions of the language have a keyword, a built-in variable or a stage.
#pragma once

#include <optional>
#include <span>
#include <string>

#include "glsl/preprocess/extension_state.hpp"

namespace refgl::glsl {

struct Availability {
  struct Range {
    int first = 0;  ///< 0 if no version has it.
    int last = 0;   ///< 0 if it has not been removed.
  };

  Range desktop;
  Range es;
  bool compatibility_only = false;  ///< Of the desktop versions.
  std::span<const Extension> extensions;

  /// Whether the version has it with no extension.
  bool in(LanguageVersion version) const;
  /// An enabled extension that brings it; one that does not warn, if there is a choice.
  std::optional<Extension> through(const ExtensionSet& enabled) const;
  bool holds(LanguageVersion version, const ExtensionSet& enabled) const { return in(version) || through(enabled); }

  /// Such as "GLSL 4.00, GLSL ES 3.20 or GL_ARB_gpu_shader5".
  std::string text() const;
};

/// Such as "GLSL ES 3.10".
std::string language_name(LanguageVersion version);

}  // namespace refgl::glsl
