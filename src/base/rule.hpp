// One requirement of a specification: a row of spec/rules. "base/rules/TABLE.hpp" holds a constant for each row.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>

namespace refgl {

struct Rule {
  std::string_view id;        ///< Stable, such as "uniform-binding-in-range".
  std::string_view error;     ///< A GL error's name, or COMPILE, LINK, VALIDATE, INCOMPLETE or WARNING.
  std::string_view applies;   ///< APIs and least versions, such as "gl3.1 es3.0", "core" or "glsl4.20 essl3.10".
  std::string_view commands;  ///< The commands that can break it, separated by spaces; `*` matches any text.
  std::string_view section;   ///< Such as "OpenGL 4.6 §7.6.3".
  std::string_view message;   ///< A format string of the fmt library.
  std::uint32_t error_code;   ///< What glGetError returns; 0 for a rule that is not a GL error.
};

std::span<const Rule* const> all_rules();

/// Null if there is no such rule.
const Rule* find_rule(std::string_view id);

/// Whether the rule's `commands` column covers this command, such as "glBindBuffer".
bool governs(const Rule& rule, std::string_view command);

}  // namespace refgl
