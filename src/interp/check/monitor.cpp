#include "interp/check/monitor.hpp"

#include "base/rules/checked_mode.hpp"
#include "glsl/tree.hpp"
#include "interp/lowered.hpp"

namespace refgl::interp {
namespace {

std::string after_write(MemoryAccess::Kind kind, MemoryPath path, const PendingWrites::Writer& writer) {
  return fmt::format(
      "this {} what line {} of a {} shader wrote in an earlier command, with no glMemoryBarrier({}) since",
      kind == MemoryAccess::Kind::write ? "overwrites" : "reads", writer.position.line, to_string(writer.stage),
      barrier_bit_name(path));
}

}  // namespace

const Variable* variable_at(const Executable& executable, Storage storage, std::size_t index) {
  const std::vector<Variable>& variables = executable.source->interface.variables;
  const bool wants_block = storage == Storage::uniform || storage == Storage::buffer;
  const Variable* found = nullptr;
  int nearest = layout::nowhere;
  for (std::size_t i = 0; i < executable.first_of_variable.size(); ++i) {
    const int first = executable.first_of_variable[i];
    if (variables[i].storage != storage || (wants_block && !variables[i].type.innermost().is_block())) continue;
    if (first <= nearest || static_cast<std::size_t>(first) > index) continue;
    nearest = first;
    found = &variables[i];
  }
  return found;
}

void Monitor::name(int lane, Stage stage, std::array<std::uint32_t, 3> id, std::array<std::uint32_t, 3> local) {
  lanes_.resize(max_group_lanes);
  lanes_[lane] = {stage, current.draw, current.instance, stage == Stage::vertex ? 0 : current.primitive, id, local};
}

const Site* Monitor::lasting(const Site& site) {
  return &sites_.try_emplace({site.location.file, site.location.offset}, site).first->second;
}

void Monitor::require_barrier(MemoryPath path, std::span<const std::byte> bytes, const Site& site,
                              const Invocation& invocation, MemoryAccess::Kind kind) {
  const PendingWrites::Writer* writer = pending_writes.unseen_by(path, bytes, kind);
  if (writer == nullptr || !findings.is_new(rule::undefined_missing_memory_barrier, site)) return;
  CheckReport& report = findings.add(rule::undefined_missing_memory_barrier, site, after_write(kind, path, *writer),
                                     "its effect is not defined");
  report.invocation = to_string(invocation);
  report.memory = bytes;
}

Taint Monitor::of_unseen_write(MemoryPath path, std::span<const std::byte> bytes, const Site& site) {
  const PendingWrites::Writer* writer = pending_writes.unseen_by(path, bytes);
  if (writer == nullptr) return Taint::none;
  return findings.taint(rule::undefined_missing_memory_barrier, site,
                        [&] { return after_write(MemoryAccess::Kind::read, path, *writer); });
}

std::vector<CheckReport> Monitor::end_command(std::span<const OwnedMemory> writable) {
  pending_writes.add(races.changes(), writable, findings);
  std::vector<CheckReport> reports = findings.take();
  abandon_command();
  return reports;
}

void Monitor::abandon_command() {
  races.end_command();
  feedback_loops.end_command();
  handover.begin_draw({});
  sites_.clear();
  current = {};
  shaders_write = true;
  findings.take();
}

void Monitor::note_endless_loop(const Site& loop) {
  const std::string text = fmt::format("the loop{} of the {} shader", findings.at_line(loop), to_string(loop.stage));
  const std::lock_guard lock(mutex_);
  endless_loop_ = text;
}

std::string Monitor::endless_loop() const {
  const std::lock_guard lock(mutex_);
  return endless_loop_;
}

}  // namespace refgl::interp
