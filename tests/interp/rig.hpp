// Compiles, links and lowers one GLSL 4.60 stage, and runs it with no pipeline around it.
#pragma once

#include <bit>
#include <cstring>
#include <optional>
#include <string>

#include "glsl/linking.hpp"
#include "interp/lowered.hpp"

namespace refgl::test {

using Words = std::vector<Word>;

inline Word bits(float value) { return std::bit_cast<Word>(value); }

/// 0, 1, 2 and so on.
Words counting(int count);

/// The diagnostics of lowering a stage that compiles and links.
Diagnostics lowering_diagnostics(Stage stage, const std::string& source);

class Rig {
 public:
  /// The source comes without its #version. Fails the test if the stage does not lower to valid IR.
  Rig(Stage stage, const std::string& source, const std::string& version = "460");

  const layout::LinkedProgram& layout() const { return program_.layout; }
  const interp::Executable& executable() const { return *executable_; }
  const interp::Traits& traits() const { return executable_->traits; }
  std::string ir() const { return to_text(executable_->program); }

  void set_uniform(const std::string& name, const Words& words);

  /// Gives each storage block, in order, a zeroed buffer of so many words.
  void allocate_storage(std::size_t words);

  struct Outcome {
    bool finished = false;
    std::vector<Words> outputs;  ///< By port, then by lane.
    std::vector<bool> live;
  };

  /// Runs a lane for each element of the inputs, which are by port. A lane is a helper if `helpers` lists it.
  Outcome run(const std::vector<Words>& inputs, const std::vector<int>& helpers = {}, int lanes_in_batch = max_lanes);
  bool dispatch(std::array<std::uint32_t, 3> groups);

  Isa isa = present_isas().back();
  interp::Resources resources;
  Words uniforms;
  std::vector<Words> storage;

 private:
  glsl::Program program_;
  std::shared_ptr<const interp::Executable> executable_;
};

}  // namespace refgl::test
