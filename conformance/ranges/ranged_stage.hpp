// What a RangedStage holds. Only this folder looks inside.
#pragma once

#include "conformance/ranges/ranged_shader.hpp"
#include "interp/ir/program.hpp"
#include "layout/linkage.hpp"

namespace refgl::conformance {

namespace ranged {

namespace ir = interp::ir;

/// The literal program, with every sum and every product of floats as one instruction that has all its terms as
/// operands. A sum is an add_float whose `immediate` has a bit for each term that is subtracted.
ir::Program with_chains_gathered(ir::Program program);

/// By instruction: whether a derivative depends on its value, or on the way that a guard goes.
std::vector<bool> derivative_sources(const ir::Program& program);

struct SlotAssignment {
  std::vector<std::uint32_t> slot;  ///< By instruction. A double has two that follow each other, the low words first.
  std::uint32_t count = 0;
};

/// A result shares a slot with none of its operands. A constant, which may be used where its instruction has not run,
/// shares with nothing.
SlotAssignment assign_slots(const ir::Program& program);

}  // namespace ranged

class RangedStage {
 public:
  std::shared_ptr<const glsl::Shader> source;  ///< Keeps the program's source locations valid.
  interp::ir::Program program;
  interp::Traits traits;
  std::string unmodelled;  ///< If not empty, why the stage cannot run over ranges.

  ranged::SlotAssignment slots;
  std::vector<bool> feeds_derivative;

  Stage kind = Stage::vertex;
  std::array<std::uint32_t, 3> local_size{};
  std::vector<layout::Port> inputs;
};

}  // namespace refgl::conformance
