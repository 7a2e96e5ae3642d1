// Runs a scene on refgl in checked mode, and speaks of its shaders by the scene's own lines.
#pragma once

#include "base/source.hpp"
#include "conformance/scene/outcome.hpp"

namespace refgl::conformance {

/// Where a byte of a shader that the scene has compiled lies in the scene's file, whatever #line says. Of a shader that
/// is not in the file, the position in that shader.
SourcePosition position_in_scene(const Scene& scene, SourceLocation location);

/// One report of checked mode.
struct SceneReport {
  std::string rule, message, stage, invocation;
  int line = 0, column = 0;  ///< 0 if no shader line is at fault.
  int command_line = 0;      ///< Of the scene's command; 0 for the reading of outputs at the end.
  std::string text;          ///< As a compiler would print it.

  static auto members(auto& r) {
    return std::tie(r.rule, r.message, r.stage, r.invocation, r.line, r.column, r.command_line, r.text);
  }
};

struct CheckedOutcome {
  Outcome outcome;
  std::vector<SceneReport> reports;  ///< Each place once.

  static auto members(auto& c) { return std::tie(c.outcome, c.reports); }
};

/// As run_scene(). The driver is refgl.
CheckedOutcome run_checked_scene(const Scene& scene, const Driver& driver, double seconds);

}  // namespace refgl::conformance
