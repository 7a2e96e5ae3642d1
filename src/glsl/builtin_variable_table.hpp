// The rows of spec/builtin_variables.txt, which describes the columns.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "glsl/availability.hpp"
#include "types/qualifiers.hpp"

namespace refgl::glsl {

struct BuiltinRow {
  std::string_view name;
  std::string_view inside;
  unsigned stages;  ///< One bit for each Stage.
  std::string_view qualifiers;
  std::string_view type;
  std::array<int, 3> (*size)(const Limits&);  ///< May be null.
  std::string_view size_text;
  BuiltinVariable meaning;
  Availability availability;
  std::string_view section;  ///< Of GLSL 4.60.

  bool is_in(Stage stage) const { return (stages >> static_cast<unsigned>(stage) & 1) != 0; }
};

std::span<const BuiltinRow> all_builtin_rows();

/// Such as "vertex and geometry shaders".
std::string stages_text(unsigned stages);

}  // namespace refgl::glsl
