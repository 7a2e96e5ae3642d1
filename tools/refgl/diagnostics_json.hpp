// Diagnostics as --json prints them.
#pragma once

#include "base/diagnostic.hpp"
#include "tools/refgl/json_output.hpp"

namespace refgl::tools {

inline Json diagnostics_json(const Diagnostics& diagnostics) {
  Json list = Json::array();
  for (const Diagnostic& diagnostic : diagnostics.all()) {
    const SourcePosition& position = diagnostic.position;
    const bool is_placed = position.column != 0;
    list.push_back({{"severity", diagnostic.severity == Severity::error ? "error" : "warning"},
                    {"rule", diagnostic.rule->id},
                    {"section", diagnostic.rule->section},
                    {"message", diagnostic.message},
                    {"file", is_placed ? Json(position.file) : Json()},
                    {"line", is_placed ? Json(position.line) : Json()},
                    {"column", is_placed ? Json(position.column) : Json()}});
  }
  return list;
}

}  // namespace refgl::tools
