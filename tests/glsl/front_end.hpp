// What the tests of the preprocessor and the parser share.
#pragma once

#include <string>
#include <string_view>

#include "glsl/syntax/parse.hpp"
#include "tests/support/rule_coverage.hpp"

namespace refgl::test {

/// The widest context that a shader with this text could be meant for.
inline const Profile& profile_for_source(std::string_view source) {
  static const Profile desktop = full_profile(Api::compatibility, 46);
  static const Profile es = full_profile(Api::es, 32);
  return source.find("0 es") != std::string_view::npos || source.starts_with("#version 100") ? es : desktop;
}

inline glsl::syntax::Unit parse_source(const std::string& source, Diagnostics& diagnostics,
                                       Stage stage = Stage::vertex) {
  const glsl::SourceText text{"test", source};
  return glsl::syntax::parse(stage, {&text, 1}, profile_for_source(source), diagnostics);
}

/// Whether there is exactly one diagnostic, and it is of this rule.
inline bool reports_only(const Diagnostics& diagnostics, std::string_view rule_id) {
  return diagnostics.all().size() == 1 && reports(diagnostics, rule_id);
}

inline std::string repeated(std::string_view text, int count) {
  std::string result;
  for (int i = 0; i < count; ++i) result += text;
  return result;
}

}  // namespace refgl::test
