// What watches the shaders of one share group. A stage that is not checked only tells it of a loop that does not end.
#pragma once

#include <mutex>

#include "interp/check/feedback_loops.hpp"
#include "interp/check/handover.hpp"
#include "interp/check/pending_writes.hpp"
#include "types/stage_interface.hpp"

namespace refgl::interp {

class Executable;

/// The variable of a checked stage that holds a port, or the block that is bound to a resource; null if there is none.
const Variable* variable_at(const Executable& executable, Storage storage, std::size_t index);

/// Checked stages run on one thread, in the canonical order, and finish before their command does.
class Monitor {
 public:
  Findings findings;
  Races races{findings};
  PendingWrites pending_writes;
  FeedbackLoops feedback_loops{findings};
  Handover handover;

  /// The draw, instance and primitive of the invocations that follow.
  Invocation current;
  bool shaders_write = true;  ///< If not, the command has no races in buffers or images.

  bool follows_memory() const { return shaders_write || !pending_writes.empty(); }

  /// Says who a lane of the next run is, in the terms of Invocation::id and Invocation::local.
  void name(int lane, Stage stage, std::array<std::uint32_t, 3> id, std::array<std::uint32_t, 3> local = {});
  std::span<const Invocation> lanes() const { return lanes_; }

  /// One that lives until the command ends.
  const Site* lasting(const Site& site);

  /// Reports a shader's access to memory that an earlier command has written, if no barrier lies between them.
  void require_barrier(MemoryPath path, std::span<const std::byte> bytes, const Site& site,
                       const Invocation& invocation, MemoryAccess::Kind kind = MemoryAccess::Kind::read);

  /// The same for a read that matters only if its value does.
  Taint of_unseen_write(MemoryPath path, std::span<const std::byte> bytes, const Site& site);

  /// `writable` is all that the command's shaders could write.
  std::vector<CheckReport> end_command(std::span<const OwnedMemory> writable);
  void abandon_command();

  /// Any thread may call these.
  void note_endless_loop(const Site& loop);
  /// Such as "the loop at line 7 of the fragment shader"; empty if there has been none.
  std::string endless_loop() const;

 private:
  std::vector<Invocation> lanes_;
  std::map<std::pair<const SourceFile*, std::uint32_t>, Site> sites_;
  mutable std::mutex mutex_;
  std::string endless_loop_;
};

}  // namespace refgl::interp
