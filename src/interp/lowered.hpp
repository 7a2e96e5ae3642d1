// What an Executable holds. Only this layer and its tests look inside.
#pragma once

#include "interp/code/code.hpp"
#include "interp/executable.hpp"
#include "layout/linkage.hpp"

namespace refgl::interp {

class Executable {
 public:
  std::shared_ptr<const glsl::Shader> source;  ///< Keeps the program's source locations valid.
  ir::Program program;
  Code code;
  Traits traits;
  int unit_lanes = 1;  ///< How many neighbouring lanes of a draw run in step: a vertex, a quad or a patch.
  std::array<std::uint32_t, 3> local_size{};
  std::vector<layout::Port> compute_inputs;
  std::vector<int> first_of_variable;  ///< Of a checked stage: each layout::Placement::first.
};

/// The stage in its literal form. `linkage` is what it was lowered with. Throws ir::LimitExceeded.
ir::Program literal_program(const Executable& executable, const layout::StageLinkage& linkage);

}  // namespace refgl::interp
