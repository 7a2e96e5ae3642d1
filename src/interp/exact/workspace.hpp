// The memory in which one thread runs executables with exact values.
#pragma once

#include "interp/exact/frame.hpp"

namespace refgl::interp {

class Shadow;

class Workspace {
 public:
  explicit Workspace(Isa isa) { frame_.handlers = &Handlers::of(isa); }

  /// Makes room for the executable and runs its prologue.
  void bind(const Executable& executable, const Resources& resources, std::span<const Word> uniforms);

  /// Runs the lanes that the frame's masks name. False if the budget ran out.
  bool run(std::int64_t budget = step_budget);

  /// Tells the monitor which loop made the last run fail.
  void report_endless_loop() const;

  /// Gives ir::Space::output_vertex its first value.
  void clear_output_vertices();

  Frame& frame() { return frame_; }
  const Frame& frame() const { return frame_; }

 private:
  struct alignas(lane_alignment) Group {
    std::array<Word, lane_group> cells;
  };

  Frame frame_;
  std::vector<Group> memory_, output_memory_;
  const Executable* executable_ = nullptr;
  std::shared_ptr<Shadow> shadow_;  ///< Null unless the executable is checked.
};

}  // namespace refgl::interp
