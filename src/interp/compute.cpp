// Compute shaders (OpenGL 4.6 §19). A work group is one batch, so its invocations run in step and a barrier is free.
#include <algorithm>
#include <atomic>

#include "base/float_mode.hpp"
#include "base/thread_pool.hpp"
#include "interp/check/monitor.hpp"
#include "interp/exact/workspace.hpp"
#include "interp/exact/write_log.hpp"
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

  /// With a log, the group's writes to buffers go there.
  bool run_group(std::uint64_t index, WriteLog* log = nullptr) {
    const std::uint64_t row = index / groups_[0];
    const Triple id = {static_cast<std::uint32_t>(index % groups_[0]), static_cast<std::uint32_t>(row % groups_[1]),
                       static_cast<std::uint32_t>(row / groups_[1])};
    Frame& frame = workspace_.frame();
    frame.write_log = log;
    for (const Input& input : inputs_) {
      const Word base = group_part(executable_.compute_inputs[input.port], executable_.local_size, groups_, id);
      Word* lane = frame.cells + executable_.code.inputs[input.port];
      for (const Word part : input.by_invocation) *lane++ = base + part;
    }
    std::fill(shared_.begin(), shared_.end(), 0);
    frame.masks.words = executable_.code.lanes / block_lanes;
    frame.masks.active = frame.masks.live = lanes_;
    if (executable_.traits.checked && frame.resources->monitor != nullptr)
      name_invocations(*frame.resources->monitor, id);
    if (workspace_.run()) return true;
    if (log == nullptr) workspace_.report_endless_loop();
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

/// Runs waves of groups on all threads, and then makes their writes in order. Returns how many groups are done. A wave
/// in which a group fails, or writes too much, has no effect and ends this.
template <typename MakeDispatch>
std::uint64_t run_in_waves(std::uint64_t groups, std::uint64_t groups_in_task, ThreadPool& threads, MakeDispatch make) {
  std::vector<std::unique_ptr<Dispatch>> dispatches(threads.size());
  std::vector<WriteLog> logs(std::size_t{8} * threads.size());
  for (std::uint64_t first = 0; first < groups; first += logs.size() * groups_in_task) {
    std::atomic<bool> failed = false;
    try {
      threads.run(static_cast<int>(logs.size()), [&](int task, int thread) {
        if (!dispatches[thread]) dispatches[thread] = make();
        const std::uint64_t begin = first + task * groups_in_task, end = std::min(begin + groups_in_task, groups);
        for (std::uint64_t index = begin; index < end && !failed; ++index) {
          if (!dispatches[thread]->run_group(index, &logs[task])) failed = true;
        }
      });
    } catch (const WriteLog::Full&) {
      failed = true;
    }
    if (failed) return first;
    for (WriteLog& log : logs) log.commit();
  }
  return groups;
}

}  // namespace

bool dispatch_compute(const Executable& executable, const Resources& resources, std::span<const Word> uniforms,
                      std::array<std::uint32_t, 3> groups, Isa isa, ThreadPool& threads) {
  if (!executable.code.has_side_effects && !executable.code.has_loops) return true;
  const DefaultFloatMode mode;
  const auto make = [&] { return std::make_unique<Dispatch>(executable, resources, uniforms, groups, isa); };
  const std::uint64_t count = std::uint64_t{groups[0]} * groups[1] * groups[2];
  const std::uint64_t groups_in_task = 4 * max_group_lanes / executable.code.lanes;
  std::uint64_t done = 0;
  if (threads.size() > 1 && count > groups_in_task && !executable.traits.checked &&
      never_reads_its_writes(executable.program, resources)) {
    done = run_in_waves(count, groups_in_task, threads, make);
  }
  const std::unique_ptr<Dispatch> dispatch = make();
  for (; done < count; ++done) {
    if (!dispatch->run_group(done)) return false;
  }
  return true;
}

}  // namespace refgl::interp
