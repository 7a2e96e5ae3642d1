#include "api/check/checker.hpp"

#include <cstdio>
#include <unordered_set>

#include "api/check/listener.hpp"
#include "api/debug_output.hpp"
#include "api/dispatcher.hpp"
#include "api/program.hpp"
#include "api/share_group.hpp"
#include "api/textures.hpp"
#include "base/rules/checked_mode.hpp"
#include "interp/check/monitor.hpp"
#include "raster/pipeline_state.hpp"

namespace refgl::api {

using interp::CheckReport;

class Checker {
 public:
  interp::Monitor monitor;
  std::unordered_set<std::size_t> places_reported;
};

namespace {

void give_out(Context& gl, const CheckReport& report) {
  const CheckListener* const listener = CheckListener::current();
  if (listener != nullptr) (*listener)(report);
  if (!gl.share_group().checker->places_reported.insert(report.place).second) return;
  const std::string text = to_text(report);
  if (listener == nullptr) std::fprintf(stderr, "refgl: %s: %s", gl.dispatcher().running().name.data(), text.c_str());
  gl.debug().emit({GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_UNDEFINED_BEHAVIOR, debug_message_id(*report.rule),
                   GL_DEBUG_SEVERITY_HIGH, text.substr(0, text.size() - 1)});
}

void check_memory(Context& gl, MemoryPath path, std::span<const std::byte> bytes, CheckReport::Spoils spoils) {
  const interp::PendingWrites::Writer* writer = shader_monitor(gl).pending_writes.unseen_by(path, bytes);
  if (writer == nullptr) return;
  const Rule& rule = rule::undefined_missing_memory_barrier;
  const std::string subject = fmt::format("{} uses what this line wrote, with no glMemoryBarrier({}) since",
                                          gl.command(), barrier_bit_name(path));
  give_out(gl, {.rule = &rule,
                .message = fmt::format(fmt::runtime(rule.message), subject, "may not see it"),
                .stage = writer->stage,
                .position = writer->position,
                .place = writer->place + static_cast<std::size_t>(path) * 0x9E3779B97F4A7C15,
                .invocation = writer->invocation,
                .spoils = spoils,
                .memory = bytes});
}

std::vector<interp::OwnedMemory> writable_memory_of(Context& gl) {
  std::vector<interp::OwnedMemory> memory;
  const auto add = [&](const BufferRange& range) {
    if (range.buffer) memory.push_back({range.buffer->bytes(), range.buffer->storage});
  };
  for (const BufferRange& range : gl.buffers().shader_storage_ranges) add(range);
  for (const BufferRange& range : gl.buffers().atomic_counter_ranges) add(range);
  for (const ImageBinding& binding : gl.textures().images) {
    if (!binding.texture) continue;
    add(binding.texture->buffer);
    const std::shared_ptr<LevelMemory>& level = binding.texture->image(binding.level).memory;
    if (level) memory.push_back({interp::bytes_of(level->storage.surface()), level});
  }
  return memory;
}

/// OpenGL 4.6 §7.6.3 and §7.8: a range that is too small for an active block is a fault, whatever is read of it.
void check_block_sizes(Context& gl, Stage stage, const layout::LinkedProgram& program) {
  constexpr std::size_t most_padding = 15;  // How much follows the last member is a driver's choice.
  const layout::LinkedStage& linked = program.stage(stage);
  interp::Findings& findings = shader_monitor(gl).findings;
  for (std::size_t i = 0; i < linked.interface.variables.size(); ++i) {
    const Variable& variable = linked.interface.variables[i];
    const Type block = variable.type.innermost();
    const int first = linked.linkage.variables[i].first;
    const bool uniform = variable.storage == Storage::uniform;
    if ((!uniform && variable.storage != Storage::buffer) || !block.is_block() || first == layout::nowhere) continue;
    const Type& last = block.structure().members.back().type;
    if (variable.type.is_array() || (last.is_array() && last.length() == Type::unsized)) continue;
    const layout::Resource& resource =
        program.list(uniform ? layout::Interface::uniform_block : layout::Interface::storage_block)[first];
    const auto& ranges = uniform ? gl.buffers().uniform_ranges : gl.buffers().shader_storage_ranges;
    const std::size_t size = resource.binding < std::ssize(ranges) ? ranges[resource.binding].bytes().size() : 0;
    if (!variable.usage.active || (size != 0 && size + most_padding >= static_cast<std::size_t>(resource.data_size)))
      continue;
    findings.add(rule::undefined_buffer_too_small, {stage, variable.location},
                 fmt::format("the active block '{}' has {} bytes", resource.name, resource.data_size),
                 fmt::format("{} are bound", size));
  }
}

}  // namespace

interp::Monitor& shader_monitor(Context& gl) { return gl.share_group().checker->monitor; }

interp::Fidelity shader_fidelity(Context& gl) {
  return gl.options().check ? interp::Fidelity::literal : interp::Fidelity::folded;
}

bool join_checker(Context& gl, const Context* sharing) {
  if (sharing != nullptr) return sharing->options().check;
  gl.share_group().checker = std::make_shared<Checker>();
  shader_monitor(gl).feedback_loops.has_texture_barriers = gl.at_least(45, 0) || gl.has(Extension::ARB_texture_barrier);
  return gl.options().check || CheckListener::current() != nullptr;
}

void check_access(Context& gl, MemoryPath path, std::span<const std::byte> bytes) {
  if (!gl.options().check) return;
  check_memory(gl, path, bytes,
               path == MemoryPath::command ? CheckReport::Spoils::command : CheckReport::Spoils::memory);
}

void check_access(Context& gl, MemoryPath path, const texel::Surface& surface) {
  if (gl.options().check && !shader_monitor(gl).pending_writes.empty() &&
      !texel::info(surface.format).is_compressed()) {
    check_access(gl, path, interp::bytes_of(surface));
  }
}

void note_memory_barrier(Context& gl, GLbitfield barriers) {
  if (gl.options().check) shader_monitor(gl).pending_writes.barrier(barriers);
}

void note_texture_barrier(Context& gl) {
  if (gl.options().check) shader_monitor(gl).feedback_loops.texture_barrier();
}

void check_indices(Context& gl, std::span<const std::byte> indices, std::size_t wanted) {
  if (!gl.options().check) return;
  check_memory(gl, MemoryPath::element_array, indices, CheckReport::Spoils::command);
  interp::Findings& findings = shader_monitor(gl).findings;
  if (indices.size() == wanted || !findings.is_new(rule::undefined_buffer_too_small, {})) return;
  findings.add(rule::undefined_buffer_too_small, {}, fmt::format("the draw needs {} bytes of indices", wanted),
               fmt::format("the element array buffer has {} from that offset", indices.size()));
}

void check_draw_outputs(Context& gl, const raster::PipelineState& state) {
  if (!gl.options().check || shader_monitor(gl).pending_writes.empty()) return;
  const raster::Target& target = state.target;
  for (std::size_t i = 0; i < target.color.size() && !state.rasterization.discard; ++i) {
    if (state.operations.color[i].write_mask != 0) check_access(gl, MemoryPath::framebuffer, target.color[i]);
  }
  if (!state.feedback) return;
  for (const std::span<std::byte> buffer : state.feedback->buffers)
    check_access(gl, MemoryPath::transform_feedback, buffer);
}

CheckedCommand::CheckedCommand(Context& gl, bool compute) : gl_(gl), compute_(compute) {
  if (!gl.options().check) return;
  const CheckListener* const listener = CheckListener::current();
  shader_monitor(gl).findings.locate = listener != nullptr ? listener->locate() : nullptr;
}

void CheckedCommand::finish() {
  if (!gl_.options().check) return;
  gl_.finish();
  interp::Monitor& monitor = shader_monitor(gl_);
  // An access beyond a range says more than the range's size does.
  if (!monitor.findings.has_report_of(rule::undefined_buffer_too_small)) {
    const StagePrograms programs = gl_.programs().active();
    for (const Stage stage : all_stages) {
      if (programs[stage] != nullptr && compute_ == (stage == Stage::compute)) {
        check_block_sizes(gl_, stage, programs[stage]->installed->layout);
      }
    }
  }
  const std::vector<CheckReport> reports = monitor.end_command(writable_memory_of(gl_));
  finished_ = true;
  for (const CheckReport& report : reports) give_out(gl_, report);
}

CheckedCommand::~CheckedCommand() {
  if (!finished_ && gl_.options().check) shader_monitor(gl_).abandon_command();
}

}  // namespace refgl::api
