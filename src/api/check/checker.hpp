// Checked mode at the level of commands: what needs no shader to be seen, and where reports go.
#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "api/context.hpp"
#include "interp/check/memory_path.hpp"
#include "interp/fidelity.hpp"

namespace refgl {
namespace interp {
class Monitor;
}
namespace texel {
struct Surface;
}
namespace raster {
struct PipelineState;
}  // namespace raster
}  // namespace refgl

namespace refgl::api {

using interp::MemoryPath;

interp::Monitor& shader_monitor(Context& gl);
interp::Fidelity shader_fidelity(Context& gl);

/// Gives a new context its share group's checker, and says whether it is checked. `sharing` may be null.
bool join_checker(Context& gl, const Context* sharing);

// Each of the rest does nothing unless the context is checked.

/// The running command is about to read or replace this memory.
void check_access(Context& gl, MemoryPath path, std::span<const std::byte> bytes);
void check_access(Context& gl, MemoryPath path, const texel::Surface& surface);

void note_memory_barrier(Context& gl, GLbitfield barriers);
void note_texture_barrier(Context& gl);

/// Before an indexed draw. `indices` are those of the `wanted` bytes that exist.
void check_indices(Context& gl, std::span<const std::byte> indices, std::size_t wanted);
void check_draw_outputs(Context& gl, const raster::PipelineState& state);

/// While one lives, the shaders of a draw or dispatch run. Its end finishes them and gives out their reports.
class CheckedCommand {
 public:
  CheckedCommand(Context& gl, bool compute);
  void finish();
  /// If finish() is not reached, as when memory runs out, what was found is dropped.
  ~CheckedCommand();
  CheckedCommand(const CheckedCommand&) = delete;
  CheckedCommand& operator=(const CheckedCommand&) = delete;

 private:
  Context& gl_;
  bool compute_;
  bool finished_ = false;
};

}  // namespace refgl::api
