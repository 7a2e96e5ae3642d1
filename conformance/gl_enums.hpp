// The names of GL's enums, for the files that people write and the messages that they read.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>

namespace refgl::conformance {

struct GlEnum {
  std::string_view name;  ///< With its "GL_".
  std::uint32_t value;
};

/// Every 32-bit enum of gl.xml, sorted by name.
std::span<const GlEnum> all_gl_enums();

std::optional<std::uint32_t> gl_enum_named(std::string_view name);

}  // namespace refgl::conformance
