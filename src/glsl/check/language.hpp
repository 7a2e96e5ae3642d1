// The language that one shader is written in: its stage, version and extensions, and the features that they give it.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "base/diagnostic.hpp"
#include "glsl/availability.hpp"
#include "glsl/builtin_variables.hpp"
#include "glsl/check/language_enums.hpp"  // Generated: enum class Feature and enum class LayoutGroup.

namespace refgl::glsl::check {

/// A row of spec/language_features.txt.
struct FeatureRecord {
  Availability availability;
  std::string_view what;
};
std::span<const FeatureRecord> all_features();  ///< In the order of the enum.

/// A row of spec/layout_qualifiers.txt.
struct LayoutRecord {
  std::string_view name;
  LayoutGroup group;
  std::optional<int> value;  ///< None if the shader gives one.
  std::optional<Feature> feature;
};
std::span<const LayoutRecord> all_layout_names();

class Language {
 public:
  Language(Stage stage, LanguageVersion version, const ExtensionState& extensions, const Profile& profile,
           Diagnostics& diagnostics)
      : stage(stage), version(version), profile(profile), extensions_(extensions), diagnostics_(diagnostics) {}

  const Stage stage;
  const LanguageVersion version;
  const Profile& profile;

  const Limits& limits() const { return profile.limits; }
  const ExtensionSet& extensions(SourceLocation where) const { return extensions_.at(where); }
  BuiltinScope builtin_scope(SourceLocation where) const { return {stage, version, profile, extensions(where)}; }

  bool has(Feature feature, SourceLocation where) const;
  /// Like has(), but reports a feature that is missing, or that comes from an extension set to `warn`.
  bool require(Feature feature, SourceLocation where);
  /// Warns if the shader has asked to be told of each use of this extension.
  void note_use(Extension extension, SourceLocation where);

  /// Reports an error, unless the rule was just reported at the same place.
  template <typename... Arguments>
  void error(const Rule& rule, SourceLocation where, const Arguments&... arguments) {
    report(Severity::error, rule, where, fmt::make_format_args(arguments...));
  }
  template <typename... Arguments>
  void warning(const Rule& rule, SourceLocation where, const Arguments&... arguments) {
    report(Severity::warning, rule, where, fmt::make_format_args(arguments...));
  }

 private:
  void report(Severity severity, const Rule& rule, SourceLocation where, fmt::format_args arguments);

  struct Report {
    const Rule* rule;
    SourceLocation where;
  };

  const ExtensionState& extensions_;
  Diagnostics& diagnostics_;
  std::vector<Report> errors_, warnings_;
};

}  // namespace refgl::glsl::check
