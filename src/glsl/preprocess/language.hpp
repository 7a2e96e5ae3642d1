// The directives that choose the language: #version and #extension (GLSL 4.60 §3.3).
#pragma once

#include <optional>
#include <span>

#include "base/diagnostic.hpp"
#include "glsl/preprocess/extension_state.hpp"
#include "glsl/preprocess/scanner.hpp"

namespace refgl::glsl {

/// `line` is the whole #version directive, or empty if the shader has none. After an error, the version that was most
/// likely meant; none if there is no telling.
std::optional<LanguageVersion> read_version(std::span<const Token> line, const Profile& profile,
                                            Diagnostics& diagnostics);

/// Whether #extension can name the extension, and so whether it has a macro.
bool is_supported(const ExtensionRecord& extension, LanguageVersion version, const Profile& profile);

/// What is enabled before any #extension.
ExtensionSet initial_extensions(LanguageVersion version, const Profile& profile);

/// `line` is the whole #extension directive.
void apply_extension_directive(std::span<const Token> line, LanguageVersion version, const Profile& profile,
                               ExtensionSet& extensions, Diagnostics& diagnostics);

/// A name beyond max_name_length is an error from GLSL ES 3.00 on; elsewhere an implementation may accept it.
void report_long_name(std::string_view name, SourceLocation where, LanguageVersion version, Diagnostics& diagnostics);

/// Reports a stage that the language does not have.
bool check_stage_exists(Stage stage, LanguageVersion version, const ExtensionSet& extensions, SourceLocation where,
                        Diagnostics& diagnostics);

}  // namespace refgl::glsl
