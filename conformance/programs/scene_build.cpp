#include "conformance/programs/scene_build.hpp"

#include <algorithm>

#include "conformance/programs/build_verdict.hpp"
#include "conformance/programs/findings.hpp"
#include "conformance/scene/scene_run.hpp"

namespace refgl::conformance {
namespace {

BuiltShader shader_of(const Scene& scene, const ShaderSection& section) {
  const std::string source = source_with_version(scene, section);
  const int added_lines = source.size() == section.source.size() ? 0 : 1;
  return {section.stage, source, section.first_line - added_lines, true};
}

}  // namespace

std::vector<Finding> judge_scene_build(const Scene& scene, const Outcome& driver) {
  std::vector<bool> statuses;  // Those of the compiles, up to the first that failed; then those of the links.
  for (const Observation& observation : driver.observations) {
    if (observation.kind != Observation::Kind::status) continue;
    statuses.push_back(observation.bytes.find_first_not_of('\0') != std::string::npos);
  }
  const bool has_modules = std::ranges::any_of(scene.shaders, [](const ShaderSection& s) { return !s.module.empty(); });
  if (statuses.empty() || driver.profile.empty() || has_modules) return {};
  std::size_t next = 0;
  const auto take = [&] { return next < statuses.size() ? std::optional<bool>(statuses[next++]) : std::nullopt; };

  const Requirements& requirements = scene.requirements;
  PerStage<BuiltProgram> programs;
  for (const ShaderSection& section : scene.shaders) {
    BuiltProgram& program = programs[requirements.program_per_stage ? section.stage : Stage::vertex];
    program.shaders.emplace_back(shader_of(scene, section)).compiled = take();
  }
  const DriverOffer offer(driver.profile);
  std::vector<Finding> findings;
  for (BuiltProgram& program : programs) {
    if (program.shaders.empty()) continue;
    program.options.separable = requirements.separable || requirements.program_per_stage;
    program.options.attribute_locations = {{"piglit_vertex", rectangle_position},
                                           {"piglit_texcoord", rectangle_texcoord}};
    program.linked = take();
    program.log = driver.reason;
    if (program.log.starts_with(scene.name)) program.log.erase(0, program.log.find('\n'));
    // The log names the scene in each line, and a file's name must not read as a complaint.
    for (std::size_t at = 0; !scene.name.empty() && (at = program.log.find(scene.name, at)) != std::string::npos;) {
      program.log.replace(at++, scene.name.size(), "0");
    }
    if (std::optional<Finding> finding = judge_build(program, offer)) add_finding(findings, std::move(*finding));
  }
  return findings;
}

}  // namespace refgl::conformance
