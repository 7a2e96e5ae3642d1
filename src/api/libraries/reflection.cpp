#include "refgl/reflection.hpp"

#include <algorithm>

#include "api/settings.hpp"
#include "base/float_mode.hpp"
#include "glsl/compiler.hpp"
#include "glsl/linking.hpp"

namespace refgl::reflection {
namespace {

using layout::Interface;

std::vector<Stage> stages_in(layout::StageSet set) {
  std::vector<Stage> stages;
  for (const refgl::Stage stage : all_stages) {
    if ((set & layout::stage_bit(stage)) != 0) stages.push_back(static_cast<Stage>(stage));
  }
  return stages;
}

Variable to_variable(const layout::Resource& resource) {
  return {.name = resource.name,
          .type = resource.type.name(),
          .gl_type = resource.type.gl_enum(),
          .array_size = resource.array_size,
          .location = resource.location,
          .offset = resource.offset,
          .array_stride = resource.array_stride,
          .matrix_stride = resource.matrix_stride,
          .row_major = resource.row_major,
          .top_level_array_size = resource.top_level_array_size,
          .top_level_array_stride = resource.top_level_array_stride,
          .referenced_by = stages_in(resource.referenced_by)};
}

std::vector<Variable> unbacked_variables(const layout::LinkedProgram& program, Interface interface) {
  std::vector<Variable> variables;
  for (const layout::Resource& resource : program.list(interface)) {
    if (resource.offset == layout::nowhere) variables.push_back(to_variable(resource));
  }
  return variables;
}

std::vector<Block> blocks_of(const layout::LinkedProgram& program, Interface interface, Interface members) {
  std::vector<Block> blocks;
  for (const layout::Resource& resource : program.list(interface)) {
    Block block{resource.name, resource.binding, resource.data_size, {}, stages_in(resource.referenced_by)};
    for (const int index : resource.members) block.members.push_back(to_variable(program.list(members)[index]));
    blocks.push_back(std::move(block));
  }
  return blocks;
}

}  // namespace

Program reflect(const std::vector<Source>& sources, const Options& options) {
  const DefaultFloatMode float_mode;
  const Profile profile = api::profile_from(options.profile);
  Diagnostics diagnostics;
  std::vector<std::shared_ptr<const glsl::Shader>> objects;
  for (const Source& source : sources) {
    const glsl::SourceText text{source.name, source.text};
    const refgl::Stage stage = all_stages.at(static_cast<std::size_t>(source.stage));
    objects.push_back(glsl::compile(stage, {&text, 1}, profile, diagnostics));
  }
  if (diagnostics.has_errors()) return {.log = diagnostics.text()};

  const bool lone_stage = std::all_of(sources.begin(), sources.end(),
                                      [&](const Source& source) { return source.stage == sources[0].stage; });
  const glsl::Program linked =
      glsl::link_objects(objects, {.separable = options.separable || lone_stage}, profile, diagnostics);
  const layout::LinkedProgram& program = linked.layout;
  return {.compiles = true,
          .links = program.linked,
          .log = diagnostics.text(),
          .uniform_blocks = blocks_of(program, Interface::uniform_block, Interface::uniform),
          .storage_blocks = blocks_of(program, Interface::storage_block, Interface::buffer_variable),
          .atomic_counter_buffers = blocks_of(program, Interface::atomic_counter_buffer, Interface::uniform),
          .uniforms = unbacked_variables(program, Interface::uniform),
          .inputs = unbacked_variables(program, Interface::program_input),
          .outputs = unbacked_variables(program, Interface::program_output)};
}

}  // namespace refgl::reflection
