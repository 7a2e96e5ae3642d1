// A patch's tessellation levels as one list: the outer ones, then the inner.
#pragma once

#include "layout/linkage.hpp"

namespace refgl::raster {

inline constexpr int outer_levels = 4;

/// A level's place in the list; `nowhere` for any other port.
inline int level_index(const layout::Port& port) {
  if (port.builtin == BuiltinVariable::tess_level_outer) return port.element;
  return port.builtin == BuiltinVariable::tess_level_inner ? outer_levels + port.element : layout::nowhere;
}

template <typename Levels>
auto& level_at(Levels& levels, int index) {
  return index < outer_levels ? levels.outer[index] : levels.inner[index - outer_levels];
}

}  // namespace refgl::raster
