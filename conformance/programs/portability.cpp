#include "conformance/programs/portability.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <set>
#include <vector>

#include "glsl/preprocess/scanner.hpp"

namespace refgl::conformance {
namespace {

using Line = std::vector<std::string>;

/// The tokens of each line, before preprocessing.
std::vector<Line> token_lines(const std::string& source) {
  const SourceFile file("", source);
  glsl::Spellings spellings;
  std::vector<Line> lines;
  for (const glsl::Token& token : glsl::scan(file, spellings).tokens) {
    if (token.text.empty()) continue;
    if (lines.empty() || token.starts_line) lines.emplace_back();
    lines.back().emplace_back(token.text);
  }
  return lines;
}

bool is_identifier(const std::string& word) { return word[0] == '_' || std::isalpha(word[0] & 0x7F) != 0; }

/// GLSL 4.60 §3.3 makes such a name an error, but many drivers count it as 0, as refgl does.
std::optional<std::string> undefined_name_in_condition(const std::vector<Line>& lines) {
  std::set<std::string> defined = {"defined", "__VERSION__", "__LINE__", "__FILE__"};
  for (const Line& line : lines) {
    if (line.size() < 3 || line[0] != "#") continue;
    if (line[1] == "define") defined.insert(line[2]);
    if (line[1] == "undef") defined.erase(line[2]);
    if (line[1] != "if" && line[1] != "elif") continue;
    for (std::size_t i = 2; i < line.size(); ++i) {
      const bool is_tested = line[i - 1] == "defined" || (line[i - 1] == "(" && line[i - 2] == "defined");
      if (is_identifier(line[i]) && !is_tested && !defined.contains(line[i])) return line[i];
    }
  }
  return std::nullopt;
}

/// GLSL ES 1.00 appendix A and §4.5.2.
std::optional<std::string> beyond_least_essl100(const std::vector<Line>& lines, Stage stage) {
  for (const Line& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      if (is_one_of(line[i], "for while")) return "GLSL ES 1.00 lets a driver restrict loops";
      if (line[i] == "[" && (i + 2 >= line.size() || line[i + 2] != "]" || is_identifier(line[i + 1]))) {
        return "GLSL ES 1.00 lets a driver restrict indices";
      }
      if (line[i] == "highp" && stage == Stage::fragment) return "highp is optional in GLSL ES 1.00 fragment shaders";
    }
  }
  return std::nullopt;
}

/// OpenGL 4.6 §7.4.1, and the same section of OpenGL ES 3.2 for the stages that have gl_in.
bool needs_redeclared_block(const std::vector<Line>& lines, const StageInterface& interface) {
  const bool between_stages = interface.stage != Stage::vertex && interface.stage < Stage::fragment;
  if (interface.stage >= Stage::fragment || !interface.version.at_least(150, between_stages ? 310 : 0)) return false;
  bool uses_input = false, uses_output = false, has_input = false, has_output = false;
  for (const Line& line : lines) {
    for (std::size_t i = 0; i < line.size(); ++i) {
      uses_input = uses_input || line[i] == "gl_in";
      uses_output =
          uses_output || is_one_of(line[i], "gl_Position gl_PointSize gl_ClipDistance gl_CullDistance gl_out");
      if (line[i] == "gl_PerVertex" && i > 0) (line[i - 1] == "in" ? has_input : has_output) = true;
    }
  }
  return (uses_input && !has_input) || (uses_output && !has_output);
}

}  // namespace

LanguageVersion declared_version(const std::string& source) {
  for (const Line& line : token_lines(source)) {
    if (line.size() < 3 || line[0] != "#" || line[1] != "version") continue;
    LanguageVersion version{.es = is_one_of(line[2], "100 300 310 320"),
                            .compatibility = line.back() == "compatibility"};
    std::from_chars(line[2].data(), line[2].data() + line[2].size(), version.number);
    return version;
  }
  return {};
}

bool is_optional_diagnostic(const Rule& warning) {
  return is_one_of(warning.id,
                   "continuation-unavailable version-on-first-line syntax-empty-declaration literal-out-of-range "
                   "name-too-long integer-output-flat name-with-two-underscores macro-name-double-underscore");
}

bool is_disputed_error(const Rule& error, std::string_view message, const Profile& profile) {
  // A driver may know more versions than it must, in more stages, and link more of them together.
  if (is_one_of(error.id, "version-unsupported version-lacks-stage link-versions-agree stage-versions-agree"))
    return !profile.is_es();
  // The grammar of GLSL ES 1.00 lacks `float[2] x`, but piglit has drivers accept it.
  if (message.starts_with("GLSL ES 1.00 does not allow an array size after a type")) return true;
  // GLSL 4.60 §3.3 would apply the context's rules of matching, and the older versions their own.
  if (error.id == "link-varying-matches") {
    return !profile.is_es() && holds_any(message, "interpolation centroid sample invarian auxiliary");
  }
  // The older versions leave recursion undefined, and do not say when an unwritten varying counts as read.
  return is_one_of(error.id, "name-too-long link-input-is-written") ||
         (!profile.is_es() && is_one_of(error.id, "stage-no-recursion"));
}

std::optional<std::string> optional_feature(const std::string& source, const StageInterface& interface,
                                            const Profile& profile, bool separable_link) {
  const LanguageVersion version = interface.version;
  if (profile.api == Api::core && !version.es && version.number < 140) {
    return "a core profile need not have GLSL before 1.40";
  }
  const auto is_position = [](const Variable& v) {
    return v.qualifiers.builtin == BuiltinVariable::position && v.usage.statically_written;
  };
  if (interface.stage == Stage::vertex && !version.at_least(140, 300) &&
      std::ranges::none_of(interface.variables, is_position)) {
    return "before GLSL 1.40 and GLSL ES 3.00 a driver may demand that a vertex shader write gl_Position";
  }
  const std::vector<Line> lines = token_lines(source);
  if (const std::optional<std::string> name = undefined_name_in_condition(lines)) {
    return fmt::format("#if may not count the undefined name {} as 0", *name);
  }
  if (separable_link && needs_redeclared_block(lines, interface)) {
    return "a separable program may have to redeclare gl_PerVertex";
  }
  if (version.es && version.number == 100) return beyond_least_essl100(lines, interface.stage);
  return std::nullopt;
}

std::optional<std::string> use_of_wider_offer(const std::string& source, const DriverOffer& offer) {
  for (const Line& line : token_lines(source)) {
    for (const std::string& word : line) {
      const bool is_extension = word.starts_with("GL_") && std::ranges::count(word, '_') > 1 &&
                                !word.ends_with("_profile") && word != "GL_FRAGMENT_PRECISION_HIGH";
      if (is_extension && offer.may_have_foreign(word)) return fmt::format("it may have {}, which refgl lacks", word);
      if (!word.starts_with("gl_Max") && !word.starts_with("gl_Min")) continue;
      std::string name;
      for (const char letter : word.substr(3)) {
        if (letter >= 'A' && letter <= 'Z') name += '_';
        name += static_cast<char>(std::toupper(letter & 0x7F));
      }
      if (offer.has_wider_limit(name) || !offer.limit("GL" + name)) return fmt::format("its {} may be greater", word);
    }
  }
  return std::nullopt;
}

}  // namespace refgl::conformance
