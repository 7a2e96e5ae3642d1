// The limits on what one stage uses, and on what all use together (OpenGL 4.6 tables 23.57 to 23.65).
#include <algorithm>

#include "layout/link_steps.hpp"

namespace refgl::layout {
namespace {

std::string_view limit_infix(Stage stage) {
  constexpr std::array<std::string_view, all_stages.size()> names = {"VERTEX",   "TESS_CONTROL", "TESS_EVALUATION",
                                                                     "GEOMETRY", "FRAGMENT",     "COMPUTE"};
  return names[static_cast<std::size_t>(stage)];
}

/// The components that pass between stages. Built-ins and what nothing reads take no room.
std::int64_t varying_components(const std::vector<Port>& ports, bool patch) {
  return std::count_if(ports.begin(), ports.end(), [&](const Port& port) {
    return port.builtin == BuiltinVariable::none && port.consumed && port.patch == patch;
  });
}

/// With no padding, which is the least that OpenGL 4.6 §19.1 lets a variable take.
Bytes shared_memory_size(const StageInterface& stage) {
  Bytes size = 0;
  for (const Variable& variable : stage.variables) {
    if (variable.storage == Storage::shared && variable.usage.active) size += variable.type.word_count() * 4;
  }
  return size;
}

class StageBudget {
 public:
  StageBudget(const Link& link, const LinkedStage& stage)
      : link_(link), stage_(stage), kind_(stage.interface.stage), own_(stage_limits(link.profile.limits, kind_)) {}

  void check_resources() const {
    const ResourceCounts& counts = stage_.counts;
    check(counts.uniform_components, "GL_MAX_{}_UNIFORM_COMPONENTS", own_.uniform_components);
    check(counts.uniform_blocks, "GL_MAX_{}_UNIFORM_BLOCKS", own_.uniform_blocks);
    check(counts.storage_blocks, "GL_MAX_{}_SHADER_STORAGE_BLOCKS", own_.storage_blocks);
    check(counts.samplers, kind_ == Stage::fragment ? "GL_MAX_TEXTURE_IMAGE_UNITS" : "GL_MAX_{}_TEXTURE_IMAGE_UNITS",
          own_.texture_units);
    check(counts.images, "GL_MAX_{}_IMAGE_UNIFORMS", own_.images);
    check(counts.atomic_counters, "GL_MAX_{}_ATOMIC_COUNTERS", own_.atomic_counters);
    check(counts.atomic_counter_buffers, "GL_MAX_{}_ATOMIC_COUNTER_BUFFERS", own_.atomic_counter_buffers);
    check(counts.uniform_components + counts.block_components, "GL_MAX_COMBINED_{}_UNIFORM_COMPONENTS",
          own_.combined_uniform_components);
  }

  void check_varyings() const {
    const Limits& limits = link_.profile.limits;
    const StageLayout& layout = stage_.interface.layout;
    if (kind_ == Stage::compute) {
      check(shared_memory_size(stage_.interface), "GL_MAX_COMPUTE_SHARED_MEMORY_SIZE",
            limits.max_compute_shared_memory_size);
      return;
    }
    const std::int64_t outputs = varying_components(stage_.linkage.outputs, false);
    const std::int64_t patch_outputs = varying_components(stage_.linkage.outputs, true);
    if (kind_ != Stage::vertex) {
      check(varying_components(stage_.linkage.inputs, false), "GL_MAX_{}_INPUT_COMPONENTS", own_.input_components);
    }
    if (kind_ != Stage::fragment) check(outputs, "GL_MAX_{}_OUTPUT_COMPONENTS", own_.output_components);
    check(std::max(patch_outputs, varying_components(stage_.linkage.inputs, true)), "GL_MAX_TESS_PATCH_COMPONENTS",
          limits.max_tess_patch_components);
    if (kind_ == Stage::tess_control) {
      check(outputs * layout.patch_vertices.value_or(0) + patch_outputs, "GL_MAX_{}_TOTAL_OUTPUT_COMPONENTS",
            limits.max_tess_control_total_output_components);
    } else if (kind_ == Stage::geometry) {
      check(outputs * layout.max_vertices.value_or(0), "GL_MAX_{}_TOTAL_OUTPUT_COMPONENTS",
            limits.max_geometry_total_output_components);
    }
  }

 private:
  /// The stage's name fills the limit's.
  void check(std::int64_t needed, std::string_view name, std::int64_t limit) const {
    if (needed <= limit) return;
    link_.within_limit(fmt::format("the {} shader", to_string(kind_)), needed,
                       fmt::format(fmt::runtime(name), limit_infix(kind_)), limit);
  }

  const Link& link_;
  const LinkedStage& stage_;
  Stage kind_;
  StageLimits own_;
};

}  // namespace

void check_combined_limits(std::span<const LinkedStage* const> stages, const Profile& profile,
                           Diagnostics& diagnostics) {
  const auto total = [&](std::int64_t ResourceCounts::*count) {
    std::int64_t sum = 0;
    for (const LinkedStage* stage : stages) sum += stage->counts.*count;
    return sum;
  };
  const auto check = [&](std::int64_t needed, std::string_view name, int limit) {
    if (needed > limit) diagnostics.error(rule::link_within_limit, {}, "the set of stages", needed, name, limit);
  };
  const Limits& limits = profile.limits;
  const std::int64_t storage_blocks = total(&ResourceCounts::storage_blocks);
  const std::int64_t images = total(&ResourceCounts::images);
  check(total(&ResourceCounts::uniform_blocks), "GL_MAX_COMBINED_UNIFORM_BLOCKS", limits.max_combined_uniform_blocks);
  check(storage_blocks, "GL_MAX_COMBINED_SHADER_STORAGE_BLOCKS", limits.max_combined_shader_storage_blocks);
  check(total(&ResourceCounts::samplers), "GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS",
        limits.max_combined_texture_image_units);
  check(images, "GL_MAX_COMBINED_IMAGE_UNIFORMS", limits.max_combined_image_uniforms);
  check(total(&ResourceCounts::atomic_counters), "GL_MAX_COMBINED_ATOMIC_COUNTERS",
        limits.max_combined_atomic_counters);
  check(total(&ResourceCounts::atomic_counter_buffers), "GL_MAX_COMBINED_ATOMIC_COUNTER_BUFFERS",
        limits.max_combined_atomic_counter_buffers);
  if (storage_blocks + images > 0) {
    check(storage_blocks + images + total(&ResourceCounts::color_outputs), "GL_MAX_COMBINED_SHADER_OUTPUT_RESOURCES",
          limits.max_combined_shader_output_resources);
  }
}

void check_limits(const Link& link) {
  const int earlier_errors = link.diagnostics.error_count();
  for (const LinkedStage* stage : link.stages) {
    const StageBudget budget(link, *stage);
    budget.check_resources();
    budget.check_varyings();
  }
  if (link.diagnostics.error_count() == earlier_errors)
    check_combined_limits(link.stages, link.profile, link.diagnostics);
}

}  // namespace refgl::layout
