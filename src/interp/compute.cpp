// Compute shaders (OpenGL 4.6 §19). A work group is one batch, so its invocations run in step and a barrier is free.
#include <algorithm>

#include "base/float_mode.hpp"
#include "interp/check/monitor.hpp"
#include "interp/exact/workspace.hpp"
#include "interp/lowered.hpp"

namespace refgl::interp {
namespace {

using Triple = std::array<std::uint32_t, 3>;

Triple local_id(const Triple& size, std::uint32_t index) {
  return {index % size[0], index / size[0] % size[1], index / (size[0] * size[1])};
}

/// The built-in inputs of GLSL 4.60 §7.1.6 are each the sum of a part for the invocation and a part for its group.
Word invocation_part(const layout::Port& port, const Triple& size, std::uint32_t index) {
  const Triple id = local_id(size, index);
  switch (port.builtin) {
    case BuiltinVariable::local_invocation_id:
    case BuiltinVariable::global_invocation_id: return id[port.element];
    case BuiltinVariable::local_invocation_index: return index;
    default: return 0;
  }
}

Word group_part(const layout::Port& port, const Triple& size, const Triple& groups, const Triple& id) {
  switch (port.builtin) {
    case BuiltinVariable::num_work_groups: return groups[port.element];
    case BuiltinVariable::work_group_id: return id[port.element];
    case BuiltinVariable::global_invocation_id: return id[port.element] * size[port.element];
    default: return 0;
  }
}

class Dispatch {
 public:
  Dispatch(const Executable& executable, const Resources& resources, std::span<const Word> uniforms, Triple groups,
           Isa isa)
      : executable_(executable), groups_(groups), workspace_(isa), shared_(executable.program.shared_words) {
    workspace_.bind(executable, resources, uniforms);
    workspace_.frame().shared = shared_;
    const Triple& size = executable.local_size;
    const std::uint32_t invocations = size[0] * size[1] * size[2];
    for (std::uint32_t lane = 0; lane < invocations; ++lane) {
      lanes_[lane / block_lanes] |= std::uint64_t{1} << (lane % block_lanes);
    }
    for (std::size_t port = 0; port < executable.compute_inputs.size(); ++port) {
      if (executable.code.inputs[port] == no_address) continue;
      Input& input = inputs_.emplace_back(Input{port, std::vector<Word>(invocations)});
      for (std::uint32_t lane = 0; lane < invocations; ++lane) {
        input.by_invocation[lane] = invocation_part(executable.compute_inputs[port], size, lane);
      }
    }
  }

  bool run_group(const Triple& id) {
    Frame& frame = workspace_.frame();
    for (const Input& input : inputs_) {
      const Word base = group_part(executable_.compute_inputs[input.port], executable_.local_size, groups_, id);
      Word* lane = frame.cells + executable_.code.inputs[input.port];
      for (const Word part : input.by_invocation) *lane++ = base + part;
    }
    std::fill(shared_.begin(), shared_.end(), 0);
    frame.masks.words = executable_.code.lanes / block_lanes;
    frame.masks.active = frame.masks.live = lanes_;
    if (executable_.traits.checked && frame.resources->monitor != nullptr) name_invocations(*frame.resources->monitor, id);
    if (workspace_.run()) return true;
    workspace_.report_endless_loop();
    return false;
  }

 private:
  void name_invocations(Monitor& monitor, const Triple& group) const {
    const Triple& size = executable_.local_size;
    for (std::uint32_t lane = 0; lane < size[0] * size[1] * size[2]; ++lane) {
      monitor.name(static_cast<int>(lane), Stage::compute, group, local_id(size, lane));
    }
  }

  struct Input {
    std::size_t port;
    std::vector<Word> by_invocation;
  };

  const Executable& executable_;
  Triple groups_;
  Workspace workspace_;
  std::vector<Word> shared_;
  std::vector<Input> inputs_;
  Lanes lanes_{};
};

}  // namespace

bool dispatch_compute(const Executable& executable, const Resources& resources, std::span<const Word> uniforms,
                      std::array<std::uint32_t, 3> groups, Isa isa, ThreadPool&) {
  if (!executable.code.has_side_effects && !executable.code.has_loops) return true;
  const DefaultFloatMode mode;
  Dispatch dispatch(executable, resources, uniforms, groups, isa);
  for (std::uint32_t z = 0; z < groups[2]; ++z) {
    for (std::uint32_t y = 0; y < groups[1]; ++y) {
      for (std::uint32_t x = 0; x < groups[0]; ++x) {
        if (!dispatch.run_group({x, y, z})) return false;
      }
    }
  }
  return true;
}

}  // namespace refgl::interp
