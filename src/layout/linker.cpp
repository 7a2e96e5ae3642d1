#include "layout/linker.hpp"

#include <algorithm>

#include "layout/link_steps.hpp"

namespace refgl::layout {
namespace {

std::string version_text(LanguageVersion version) {
  return std::to_string(version.number) + (version.es && version.number > 100 ? " es" : "");
}

void check_versions(const Link& link) {
  const StageInterface& first = link.stages.front()->interface;
  for (const LinkedStage* stage : link.stages) {
    const LanguageVersion version = stage->interface.version;
    if (version.es == first.version.es && (!version.es || version.number == first.version.number)) continue;
    link.diagnostics.error(rule::link_versions_agree, {}, to_string(first.stage), version_text(first.version),
                           to_string(stage->interface.stage), version_text(version));
    return;
  }
}

void check_stage_set(const Link& link) {
  const auto& stages = link.program.stages;
  if (stages[Stage::compute] && link.stages.size() > 1) {
    link.diagnostics.error(rule::link_compute_alone, {}, to_string(link.stages.front()->interface.stage));
    return;
  }
  if (link.options.separable) return;
  const auto lacks = [&](Stage present, Stage needed) {
    if (!stages[present] || stages[needed]) return false;
    link.diagnostics.error(rule::link_stage_needed, {}, to_string(present), to_string(needed));
    return true;
  };
  for (const Stage stage : {Stage::tess_control, Stage::tess_evaluation, Stage::geometry}) {
    if (lacks(stage, Stage::vertex)) return;
  }
  if (!link.profile.is_es()) return;
  lacks(Stage::vertex, Stage::fragment);
  lacks(Stage::fragment, Stage::vertex);
  lacks(Stage::tess_control, Stage::tess_evaluation);
  lacks(Stage::tess_evaluation, Stage::tess_control);
}

void check_stage_layout(const Link& link, const StageInterface& stage) {
  const auto require = [&](Stage of, bool declared, std::string_view what) {
    if (stage.stage == of && !declared) {
      link.diagnostics.error(rule::link_stage_layout_declared, {}, to_string(of), what);
    }
  };
  const StageLayout& layout = stage.layout;
  require(Stage::tess_control, layout.patch_vertices.has_value(), "number of output vertices");
  require(Stage::tess_evaluation, layout.input_primitive.has_value(), "primitive mode");
  require(Stage::geometry, layout.input_primitive.has_value(), "input primitive");
  require(Stage::geometry, layout.output_primitive.has_value(), "output primitive");
  require(Stage::geometry, layout.max_vertices.has_value(), "max_vertices");
  require(Stage::compute, layout.local_size.has_value(), "local size");
}

/// Later steps list every leaf of every input and output.
void check_varying_sizes(const Link& link, const StageInterface& stage) {
  std::int64_t words = 0;
  for (const Variable& variable : stage.variables) {
    if (variable.storage != Storage::input && variable.storage != Storage::output) continue;
    const Type type = vertex_type(variable);
    words += std::max(type.word_count(), element_count(type));
    if (!link.within_capacity("'" + interface_name(variable) + "'", words, max_varying_words,
                              "components of a stage's inputs and outputs", variable.location)) {
      return;
    }
  }
}

void place_everything(const Link& link) {
  place_varyings(link);
  plan_capture(link);
  place_uniforms(link);
  place_blocks(link, Storage::uniform);
  place_blocks(link, Storage::buffer);
  for (LinkedStage* stage : link.stages) place_subroutines(link, *stage);
  check_limits(link);
}

}  // namespace

bool Link::within_limit(std::string_view subject, std::int64_t needed, std::string_view limit_name, std::int64_t limit,
                        SourceLocation where) const {
  if (needed > limit) diagnostics.error(rule::link_within_limit, where, subject, needed, limit_name, limit);
  return needed <= limit;
}

bool Link::within_capacity(std::string_view subject, std::int64_t needed, std::int64_t capacity, std::string_view unit,
                           SourceLocation where) const {
  if (needed > capacity) diagnostics.error(rule::link_within_capacity, where, subject, capacity, unit);
  return needed <= capacity;
}

LinkedStage* Link::last_vertex_stage() const {
  const auto found = std::find_if(stages.rbegin(), stages.rend(),
                                  [](const LinkedStage* stage) { return stage->interface.stage < Stage::fragment; });
  return found == stages.rend() ? nullptr : *found;
}

LinkedProgram link(std::span<const StageInterface* const> stages, const LinkOptions& options, const Profile& profile,
                   Diagnostics& diagnostics) {
  LinkedProgram program{.separable = options.separable, .separate_capture = options.separate_feedback};
  Link state{program, options, profile, diagnostics};
  for (const StageInterface* stage : stages) {
    program.stages[stage->stage].emplace(LinkedStage{*stage}).linkage.variables.resize(stage->variables.size());
    state.spirv = stage->spirv;
    if (stage == stages.front() || stage->version.number > state.version.number) state.version = stage->version;
  }
  for (std::optional<LinkedStage>& stage : program.stages) {
    if (stage) state.stages.push_back(&*stage);
  }
  if (stages.empty()) {
    // The compatibility profile draws with the fixed functions instead (its §7.3).
    program.linked = profile.api == Api::compatibility && options.feedback_varyings.empty();
    if (!program.linked) diagnostics.error(rule::link_has_stages, {});
    return program;
  }

  const int earlier_errors = diagnostics.error_count();
  const auto sound = [&] { return diagnostics.error_count() == earlier_errors; };
  check_versions(state);
  check_stage_set(state);
  for (const LinkedStage* stage : state.stages) {
    check_stage_layout(state, stage->interface);
    check_varying_sizes(state, stage->interface);
  }
  if (sound()) {
    match_varyings(state);
    match_uniforms(state);
  }
  if (sound()) place_everything(state);
  program.linked = sound();
  return program;
}

}  // namespace refgl::layout
