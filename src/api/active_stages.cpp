// Binds the active programs to the context's buffers, textures and images, for a draw or a dispatch.
#include "api/areas.hpp"
#include "api/buffer.hpp"
#include "api/check/checker.hpp"
#include "api/program.hpp"
#include "api/textures.hpp"
#include "spirv/specialize.hpp"

namespace refgl::api {
namespace {

using KeepAlive = std::vector<std::shared_ptr<const void>>;

/// Empty if nothing is bound.
Result<std::span<std::byte>> bound_bytes(const std::vector<BufferRange>& ranges, int binding, KeepAlive& owners) {
  if (static_cast<std::size_t>(binding) >= ranges.size() || !ranges[binding].buffer) return std::span<std::byte>();
  const Buffer& buffer = *ranges[binding].buffer;
  REQUIRE(!buffer.blocked_by_mapping(), rule::shader_buffer_unmapped, buffer.name);
  if (owners.empty() || owners.back().get() != buffer.storage.get()) owners.emplace_back(buffer.storage);
  return ranges[binding].bytes();
}

Status bind_blocks(const std::vector<layout::Resource>& blocks, const std::vector<BufferRange>& ranges,
                   std::vector<std::span<std::byte>>& spans, KeepAlive& owners) {
  spans.resize(blocks.size());
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    if (blocks[i].referenced_by != 0) spans[i] = TRY(bound_bytes(ranges, blocks[i].binding, owners));
  }
  return {};
}

Status bind_resources(Context& gl, const layout::LinkedProgram& program, interp::Resources& resources,
                      KeepAlive& owners) {
  const BufferBindings& buffers = gl.buffers();
  TRY(bind_blocks(program.list(layout::Interface::uniform_block), buffers.uniform_ranges, resources.uniform_blocks,
                  owners));
  TRY(bind_blocks(program.list(layout::Interface::storage_block), buffers.shader_storage_ranges,
                  resources.storage_blocks, owners));
  for (const layout::CounterSlot& counter : program.counters) {
    const std::span<std::byte> bytes = TRY(bound_bytes(buffers.atomic_counter_ranges, counter.binding, owners));
    const bool inside = counter.offset + sizeof(Word) <= bytes.size();
    resources.atomic_counters.push_back(inside ? bytes.subspan(counter.offset, sizeof(Word)) : std::span<std::byte>());
  }
  const std::vector<layout::Resource>& uniforms = program.list(layout::Interface::uniform);
  for (const layout::OpaqueUniform& sampler : program.samplers) {
    resources.samplers.push_back(prepare_sampler(gl, sampler.unit, uniforms[sampler.resource].type));
  }
  for (const layout::OpaqueUniform& image : program.images) {
    resources.images.push_back(prepare_image(gl, image.unit, uniforms[image.resource].type));
  }
  return {};
}

/// The selection is the context's, but the words that shaders read are the program's, which other contexts may share.
void load_subroutines(Context& gl, Stage stage, const std::shared_ptr<LinkResult>& code) {
  const std::vector<layout::UniformLocation>& locations = code->layout.stage(stage).subroutine_locations;
  if (locations.empty()) return;
  const std::vector<GLuint>& indices = gl.programs().subroutines(stage, code);
  const std::vector<layout::Resource>& uniforms = code->layout.list(layout::subroutine_uniform_interface(stage));
  for (std::size_t i = 0; i < locations.size(); ++i) {
    if (locations[i].resource == layout::nowhere) continue;
    const Word function = code->layout.list(layout::subroutine_interface(stage))[indices[i]].function;
    Word& word = code->uniforms[uniforms[locations[i].resource].first_word + locations[i].element];
    if (std::exchange(word, function) != function) gl.invalidate_draw_state();
  }
}

}  // namespace

Result<ActiveStages> active_stages(Context& gl, bool compute, std::array<float, 2> depth_range, int samples) {
  const Programs& state = gl.programs();
  StagePrograms programs = state.active();
  const bool from_pipeline = !state.current.get() && state.pipeline;
  if (compute && programs[Stage::compute]) programs = {{nullptr, nullptr, nullptr, nullptr, nullptr, programs.back()}};
  TRY(validate_stages(gl, programs, from_pipeline));

  ActiveStages active;
  const LinkResult* previous_code = nullptr;
  const layout::LinkedStage* previous = nullptr;
  std::shared_ptr<interp::Resources> resources;
  for (const Stage stage : all_stages) {
    if (!programs[stage] || compute != (stage == Stage::compute)) continue;
    const std::shared_ptr<LinkResult>& code = programs[stage]->installed;
    const layout::LinkedStage& linked = code->layout.stage(stage);
    const layout::Routing* routing = stage == Stage::vertex ? nullptr : &linked.routing;
    if (code.get() != previous_code) {
      resources = std::make_shared<interp::Resources>(
          interp::Resources{.depth_range = depth_range, .samples = samples, .monitor = &shader_monitor(gl)});
      TRY(bind_resources(gl, code->layout, *resources, active.keep_alive));
      active.keep_alive.push_back(code);
      if (previous) {
        const auto across_programs = std::make_shared<const layout::Routing>(layout::route(*previous, linked));
        routing = across_programs.get();
        active.keep_alive.push_back(across_programs);
      }
    }
    load_subroutines(gl, stage, code);
    active.stages[stage] = {code->executables[stage], &linked.linkage, routing, resources, &linked.interface.layout};
    active.uniforms[stage] = code->uniforms;
    active.interfaces[stage] = &linked.interface;
    if (stage < Stage::fragment) active.capture = &code->layout.capture;
    previous_code = code.get();
    previous = &linked;
  }
  return active;
}

CapturingProgram capturing_program(Context& gl) {
  const StagePrograms programs = gl.programs().active();
  for (const Stage stage : {Stage::geometry, Stage::tess_evaluation, Stage::tess_control, Stage::vertex}) {
    if (const Program* program = programs[stage]) {
      return {program, {program->installed, &program->installed->layout.capture}};
    }
  }
  return {};
}

StateValue program_state(Context& gl, GLenum pname, GLuint /*index*/) {
  switch (pname) {
    case GL_CURRENT_PROGRAM: return name_of(gl.programs().current.get());
    case GL_PROGRAM_PIPELINE_BINDING: return name_of(gl.programs().pipeline.get());
    case GL_NUM_PROGRAM_BINARY_FORMATS: return 1;
    case GL_PROGRAM_BINARY_FORMATS: return program_binary_format;
    case GL_NUM_SHADER_BINARY_FORMATS: return gl.has_enum(GL_SHADER_BINARY_FORMAT_SPIR_V) ? 1 : 0;
    case GL_SHADER_BINARY_FORMATS:
      return gl.has_enum(GL_SHADER_BINARY_FORMAT_SPIR_V) ? StateValue(GL_SHADER_BINARY_FORMAT_SPIR_V) : StateValue();
    case GL_NUM_SPIR_V_EXTENSIONS: return std::ssize(spirv::extensions());
    default: return {};
  }
}

}  // namespace refgl::api
