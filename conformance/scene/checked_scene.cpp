#include "conformance/scene/checked_scene.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "api/check/listener.hpp"
#include "conformance/driver/child_process.hpp"
#include "conformance/packing.hpp"
#include "conformance/scene/scene.hpp"

namespace refgl::conformance {
namespace {

SceneReport scene_report(const Scene& scene, const interp::CheckReport& report, int command_line) {
  const bool in_shader = report.position.line != 0;
  std::string text = to_text(report);
  if (!in_shader) text = fmt::format("{}:{}: {}", scene.name, command_line, text);
  return {std::string(report.rule->id),
          report.message,
          in_shader ? std::string(to_string(report.stage)) : "",
          report.invocation,
          report.position.line,
          report.position.column,
          command_line,
          std::move(text)};
}

CheckedOutcome play_checked_scene(const Scene& scene, const Driver& driver) {
  CheckedOutcome checked;
  int command_line = 0;
  std::set<std::size_t> places;
  const api::CheckListener listener(
      [&](const interp::CheckReport& report) {
        if (places.insert(report.place).second) checked.reports.push_back(scene_report(scene, report, command_line));
      },
      [&](SourceLocation location) { return position_in_scene(scene, location); });
  checked.outcome = play_scene(scene, driver, {.command_begins = [&](int line) { command_line = line; }});
  return checked;
}

}  // namespace

SourcePosition position_in_scene(const Scene& scene, SourceLocation location) {
  if (location.file == nullptr) return {};
  SourcePosition position = location.file->position(location.offset);
  const std::string& text = location.file->text();
  for (const ShaderSection& section : scene.shaders) {
    // A section with no #version is given one.
    if (!text.ends_with(section.source)) continue;
    const auto start = text.end() - std::ssize(section.source), place = text.begin() + location.offset;
    if (place < start || std::count(text.begin(), start, '\n') > 1) continue;
    position.file = scene.name;
    position.line = section.first_line + static_cast<int>(std::count(start, place, '\n'));
    break;
  }
  return position;
}

CheckedOutcome run_checked_scene(const Scene& scene, const Driver& driver, double seconds) {
  const ChildResult child = run_in_child([&] { return std::vector{pack(play_checked_scene(scene, driver))}; }, seconds);
  if (child.end == ChildResult::End::finished) return unpack<CheckedOutcome>(child.fields[0]);
  return {unfinished_outcome(scene, driver, child), {}};
}

}  // namespace refgl::conformance
