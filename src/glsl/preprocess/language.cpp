#include "glsl/preprocess/language.hpp"

#include <algorithm>
#include <array>
#include <string>

#include "base/rules/preprocessor.hpp"
#include "base/rules/syntax.hpp"
#include "glsl/availability.hpp"

namespace refgl::glsl {
namespace {

/// `word` is the profile after the number.
LanguageVersion version_numbered(int number, std::string_view word, const Profile& profile) {
  if (number == 100 || number == 300 || number == 310 || number == 320) return {number, true, false};
  // GLSL 1.40 has the legacy features through GL_ARB_compatibility, which needs no #extension.
  const bool legacy = number == 140 ? profile.api == Api::compatibility : number < 140 || word == "compatibility";
  return {number, false, legacy};
}

/// What should follow the number, if `word` is not that.
std::optional<std::string_view> wanted_profile(LanguageVersion version, std::string_view word) {
  if (version.at_least(0, 300)) {
    if (word != "es") return "the profile 'es'";
  } else if (version.at_least(150, 0)) {
    if (!word.empty() && word != "core" && word != "compatibility") return "the profile 'core' or 'compatibility'";
  } else if (!word.empty()) {
    return "no profile";
  }
  return std::nullopt;
}

/// GLSL ES 3.20 §3.3: the directive is the whole of the first line.
void check_es_version_line(std::span<const Token> line, Diagnostics& diagnostics) {
  const SourceLocation start = line.front().location;
  const std::string_view before_last = std::string_view(start.file->text()).substr(0, line.back().location.offset + 1);
  if (before_last.find('\\', start.offset) != std::string_view::npos) {
    diagnostics.error(rule::version_on_one_line, start);
  } else if (before_last.find_first_not_of(" \t") != start.offset) {
    diagnostics.warning(rule::version_on_first_line, start);
  }
}

void set_behavior(const ExtensionRecord& record, std::string_view behavior, ExtensionSet& extensions) {
  extensions.enabled[static_cast<std::size_t>(record.extension)] = behavior != "disable";
  extensions.warned[static_cast<std::size_t>(record.extension)] = behavior == "warn";
}

/// The geometry and tessellation extensions of OpenGL ES turn on the interface blocks that they need.
const ExtensionRecord* implied_extension(std::string_view name) {
  for (const std::string vendor : {"GL_EXT_", "GL_OES_"}) {
    if (name == vendor + "geometry_shader" || name == vendor + "tessellation_shader") {
      return find_extension(vendor + "shader_io_blocks");
    }
  }
  return nullptr;
}

}  // namespace

std::optional<LanguageVersion> read_version(std::span<const Token> line, const Profile& profile,
                                            Diagnostics& diagnostics) {
  if (line.empty()) return version_numbered(profile.is_es() ? 100 : 110, "", profile);
  if (line.size() < 3 || line[2].kind != Token::Kind::number) {
    diagnostics.error(rule::directive_form, line.back().location, "#version number, or #version number profile");
    return std::nullopt;
  }
  constexpr std::array<std::string_view, 17> numbers = {"100", "110", "120", "130", "140", "150", "300", "310", "320",
                                                        "330", "400", "410", "420", "430", "440", "450", "460"};
  const Token& number = line[2];
  if (std::find(numbers.begin(), numbers.end(), number.text) == numbers.end()) {
    diagnostics.error(rule::version_unknown, number.location, number.text);
    return std::nullopt;
  }
  const std::string_view word = line.size() > 3 ? line[3].text : "";
  const LanguageVersion version = version_numbered(std::stoi(std::string(number.text)), word, profile);
  if (const std::optional<std::string_view> wanted = wanted_profile(version, word)) {
    diagnostics.error(rule::version_profile, (line.size() > 3 ? line[3] : number).location, number.text, *wanted);
  } else if (line.size() > 4) {
    diagnostics.error(rule::directive_trailing_text, line[4].location, line[4].text, "version");
  } else if (!profile.accepts(version)) {
    diagnostics.error(rule::version_unsupported, number.location,
                      language_name(version) + (word == "compatibility" ? " with the compatibility profile" : ""));
  } else if (version.at_least(0, 300)) {
    check_es_version_line(line, diagnostics);
  }
  return version;
}

bool is_supported(const ExtensionRecord& extension, LanguageVersion version, const Profile& profile) {
  // The conformance suite takes these to be a part of OpenGL's support for GLSL ES 3.10.
  const bool implied = version.es && !profile.is_es() && profile.accepts({.number = 310, .es = true}) &&
                       (extension.extension == Extension::OES_sample_variables ||
                        extension.extension == Extension::OES_shader_image_atomic);
  return (implied || profile.has(extension.extension)) &&
         version.at_least(extension.glsl_version, extension.essl_version);
}

ExtensionSet initial_extensions(LanguageVersion version, const Profile& profile) {
  // This extension is older than the convention, and its specification has it on from the start.
  constexpr Extension rectangles = Extension::ARB_texture_rectangle;
  ExtensionSet extensions;
  extensions.enabled[static_cast<std::size_t>(rectangles)] = !version.es && profile.has(rectangles);
  return extensions;
}

void apply_extension_directive(std::span<const Token> line, LanguageVersion version, const Profile& profile,
                               ExtensionSet& extensions, Diagnostics& diagnostics) {
  const std::string_view behavior = line.size() > 4 ? line[4].text : "";
  const bool turns_on = behavior == "require" || behavior == "enable";
  if ((!turns_on && behavior != "warn" && behavior != "disable") || line[2].kind != Token::Kind::identifier ||
      !line[3].is(':')) {
    diagnostics.error(rule::directive_form, line.back().location, "#extension name : require, enable, warn or disable");
    return;
  }
  if (line.size() > 5) diagnostics.error(rule::directive_trailing_text, line[5].location, line[5].text, "extension");
  const Token& name = line[2];
  if (name.text == "all") {
    if (turns_on) return diagnostics.error(rule::extension_all_behavior, line[4].location);
    for (const ExtensionRecord& record : all_extensions()) {
      if (is_supported(record, version, profile)) set_behavior(record, behavior, extensions);
    }
  } else if (const ExtensionRecord* record = find_extension(name.text);
             record && is_supported(*record, version, profile)) {
    set_behavior(*record, behavior, extensions);
    const ExtensionRecord* implied = implied_extension(name.text);
    if (implied && behavior != "disable") set_behavior(*implied, behavior, extensions);
  } else if (behavior == "require") {
    diagnostics.error(rule::extension_required_unsupported, name.location, name.text, language_name(version));
  } else {
    diagnostics.warning(rule::extension_unsupported, name.location, name.text, language_name(version));
  }
}

void report_long_name(std::string_view name, SourceLocation where, LanguageVersion version, Diagnostics& diagnostics) {
  const std::size_t length = name.size();
  diagnostics.report(version.at_least(0, 300) ? Severity::error : Severity::warning, rule::name_too_long, where,
                     fmt::make_format_args(length));
}

bool check_stage_exists(Stage stage, LanguageVersion version, const ExtensionSet& extensions, SourceLocation where,
                        Diagnostics& diagnostics) {
  static constexpr std::array geometry = {Extension::EXT_geometry_shader, Extension::OES_geometry_shader};
  static constexpr std::array tessellation = {Extension::ARB_tessellation_shader, Extension::EXT_tessellation_shader,
                                              Extension::OES_tessellation_shader};
  static constexpr std::array compute = {Extension::ARB_compute_shader};
  if (stage == Stage::vertex || stage == Stage::fragment) return true;
  const Availability needed = stage == Stage::geometry  ? Availability{{150}, {320}, false, geometry}
                              : stage == Stage::compute ? Availability{{430}, {310}, false, compute}
                                                        : Availability{{400}, {320}, false, tessellation};
  if (needed.holds(version, extensions)) return true;
  diagnostics.error(rule::version_lacks_stage, where, to_string(stage), needed.text(), language_name(version));
  return false;
}

}  // namespace refgl::glsl
