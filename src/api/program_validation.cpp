// Whether a set of active programs can be executed (OpenGL 4.6 §11.1.3.11).
#include <map>

#include "api/program.hpp"

namespace refgl::api {
namespace {

Status validate_pipeline_structure(const StagePrograms& programs) {
  REQUIRE(programs != StagePrograms{}, rule::pipeline_not_empty);
  for (const Program* program : programs) {
    if (!program) continue;
    const layout::LinkedProgram& layout = program->installed->layout;
    REQUIRE(layout.separable, rule::pipeline_program_separable, program->name);
    const Program* intruder = nullptr;
    bool begun = false;
    for (const Stage stage : all_stages) {
      if (!layout.stages[stage]) {
        if (begun && programs[stage]) intruder = programs[stage];
        continue;
      }
      REQUIRE(programs[stage] == program, rule::pipeline_programs_whole, program->name, to_string(stage));
      REQUIRE(!intruder, rule::pipeline_programs_contiguous, intruder->name, program->name);
      begun = true;
    }
  }
  return {};
}

Status validate_stage_set(Context& gl, const StagePrograms& programs) {
  const auto needs = [&](Stage present, Stage needed) -> Status {
    REQUIRE(!programs[present] || programs[needed], rule::pipeline_stage_needed, to_string(present), to_string(needed));
    return {};
  };
  for (const Stage stage : {Stage::tess_control, Stage::tess_evaluation, Stage::geometry}) {
    TRY(needs(stage, Stage::vertex));
  }
  if (!gl.is_es()) return {};
  TRY(needs(Stage::tess_control, Stage::tess_evaluation));
  return needs(Stage::tess_evaluation, Stage::tess_control);
}

/// Only OpenGL ES asks that the interfaces between programs match.
Status validate_combination(Context& gl, const StagePrograms& programs) {
  Diagnostics diagnostics;
  std::vector<const layout::LinkedStage*> stages;
  const Program* previous = nullptr;
  for (const Stage stage : all_stages) {
    if (!programs[stage] || stage == Stage::compute) continue;
    const layout::LinkedStage& linked = programs[stage]->installed->layout.stage(stage);
    if (gl.is_es() && previous && previous != programs[stage]) {
      layout::check_exact_match(*stages.back(), linked, diagnostics);
    }
    stages.push_back(&linked);
    previous = programs[stage];
  }
  layout::check_combined_limits(stages, gl.profile(), diagnostics);
  if (!diagnostics.has_errors()) return {};
  const Diagnostic& first = diagnostics.all().front();
  return broken(rule::pipeline_stages_fit, fmt::format("{} [{}]", first.message, first.rule->id));
}

Status validate_samplers(const StagePrograms& programs) {
  std::map<int, const layout::Resource*> users;
  const Program* previous = nullptr;
  for (const Program* program : programs) {
    if (!program || program == std::exchange(previous, program)) continue;
    const layout::LinkedProgram& layout = program->installed->layout;
    for (const layout::OpaqueUniform& sampler : layout.samplers) {
      if (!sampler.reachable) continue;
      const layout::Resource& own = layout.list(layout::Interface::uniform)[sampler.resource];
      const layout::Resource& first = *users.emplace(sampler.unit, &own).first->second;
      REQUIRE(first.type == own.type, rule::sampler_types_agree, first.name, own.name, sampler.unit);
    }
  }
  return {};
}

}  // namespace

Status validate_stages(Context& gl, const StagePrograms& programs, bool from_pipeline) {
  if (from_pipeline) TRY(validate_pipeline_structure(programs));
  TRY(validate_stage_set(gl, programs));
  if (from_pipeline) TRY(validate_combination(gl, programs));
  return validate_samplers(programs);
}

std::string validation_log(const Status& status) {
  return status.ok() ? "" : to_text({Severity::error, status.violation().rule, status.violation().message});
}

}  // namespace refgl::api
