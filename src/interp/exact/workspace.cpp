#include "interp/exact/workspace.hpp"

#include <algorithm>
#include <bit>

#include "glsl/tree.hpp"
#include "interp/check/shadow.hpp"
#include "interp/lowered.hpp"

namespace refgl::interp {

void Workspace::bind(const Executable& executable, const Resources& resources, std::span<const Word> uniforms) {
  const Code& code = executable.code;
  const std::size_t slots = scratch_slots + executable.program.private_words;
  const std::size_t groups = (code.end + slots * code.lanes) / lane_group;
  if (memory_.size() < groups) memory_ = std::vector<Group>(groups);

  frame_.code = &code;
  frame_.cells = reinterpret_cast<Word*>(memory_.data());
  frame_.scratch = frame_.cells + code.end;
  frame_.private_memory = frame_.scratch_slot(scratch_slots);
  frame_.private_words = executable.program.private_words;
  frame_.resources = &resources;
  frame_.uniforms = uniforms;
  frame_.table = executable.program.table;
  const auto [near, far] = resources.depth_range;
  frame_.context = {std::bit_cast<Word>(near), std::bit_cast<Word>(far), std::bit_cast<Word>(far - near),
                    static_cast<Word>(resources.samples)};

  clear_output_vertices();
  OutputMemory& output = frame_.output_vertices;
  output = {.vertices = executable.program.output_vertices,
            .vertex_words = executable.program.output_vertex_words,
            .units = static_cast<std::uint32_t>(code.lanes / executable.unit_lanes),
            .unit_lanes = executable.unit_lanes};
  const std::size_t output_groups =
      (std::size_t{output.vertices} * output.vertex_words * output.units + lane_group - 1) / lane_group;
  if (output_memory_.size() < output_groups) output_memory_ = std::vector<Group>(output_groups);
  output.words = reinterpret_cast<Word*>(output_memory_.data());

  for (std::size_t i = 0; i < code.constants.size(); ++i) store_scalar(frame_.cells + 2 * i, code.constants[i]);
  executable_ = &executable;
  if (executable.traits.checked && resources.monitor != nullptr) {
    if (!shadow_) shadow_ = std::make_shared<Shadow>();
    shadow_->bind(executable, frame_);
    return;
  }
  shadow_.reset();
  for (const Step& step : code.prologue) frame_.perform(step);
}

void Workspace::report_endless_loop() const {
  Monitor* const monitor = frame_.resources->monitor;
  if (monitor == nullptr) return;
  const ir::Program& program = executable_->program;
  const ir::Value loop = program[frame_.masks.endless->source].partner();
  monitor->note_endless_loop({executable_->source->interface.stage, program[loop].location});
}

void Workspace::clear_output_vertices() {
  OutputMemory& output = frame_.output_vertices;
  std::fill_n(output.words, std::size_t{output.vertices_used} * output.vertex_words * output.units, 0);
  output.vertices_used = 0;
}

bool Workspace::run(std::int64_t budget) {
  if (shadow_) return shadow_->run(budget);
  const Code& code = *frame_.code;
  if (code.lanes <= max_lanes) return Machine<Frame, max_lanes / block_lanes>(code, frame_.masks, frame_).run(budget);
  return Machine<Frame, max_group_lanes / block_lanes>(code, frame_.masks, frame_).run(budget);
}

}  // namespace refgl::interp
