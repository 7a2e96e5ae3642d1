#include "glsl/check/language.hpp"

#include <algorithm>
#include <string>

#include "base/rules/glsl_declarations.hpp"

namespace refgl::glsl::check {
namespace {

/// Of errors and of warnings alike. Each quotes a source line, so there must be an end to them.
constexpr std::size_t max_reports = 200;

const FeatureRecord& record_of(Feature feature) { return all_features()[static_cast<std::size_t>(feature)]; }

const ExtensionRecord& record_of(Extension extension) { return all_extensions()[static_cast<std::size_t>(extension)]; }

/// What would give a shader of this version the feature, as the end of a sentence.
std::string remedy(const FeatureRecord& feature, LanguageVersion version) {
  const int first = version.es ? feature.availability.es.first : feature.availability.desktop.first;
  std::string text = version.number < first ? language_name({.number = first, .es = version.es}) : "";
  for (const Extension extension : feature.availability.extensions) {
    const ExtensionRecord& record = record_of(extension);
    if (!version.at_least(record.glsl_version, record.essl_version)) continue;
    text += fmt::format("{}#extension {}", text.empty() ? "" : " or ", record.name);
    break;
  }
  return text.empty() ? text : "; it needs " + text;
}

}  // namespace

bool Language::has(Feature feature, SourceLocation where) const {
  return record_of(feature).availability.holds(version, extensions(where));
}

bool Language::require(Feature feature, SourceLocation where) {
  const Availability& availability = record_of(feature).availability;
  if (availability.in(version)) return true;
  if (const std::optional<Extension> extension = availability.through(extensions(where))) {
    note_use(*extension, where);
    return true;
  }
  error(rule::feature_in_version, where, language_name(version), record_of(feature).what,
        remedy(record_of(feature), version));
  return false;
}

void Language::note_use(Extension extension, SourceLocation where) {
  if (extensions(where).warns(extension))
    warning(rule::feature_from_warned_extension, where, record_of(extension).name);
}

void Language::report(Severity severity, const Rule& rule, SourceLocation where, fmt::format_args arguments) {
  std::vector<Report>& made = severity == Severity::error ? errors_ : warnings_;
  const auto same = [&](const Report& report) {
    return report.rule == &rule && report.where.file == where.file && report.where.offset == where.offset;
  };
  if (made.size() > max_reports || std::any_of(made.begin(), made.end(), same)) return;
  made.push_back({&rule, where});
  if (made.size() > max_reports) {
    diagnostics_.warning(rule::diagnostics_left_out, where, max_reports);
  } else {
    diagnostics_.report(severity, rule, where, arguments);
  }
}

}  // namespace refgl::glsl::check
