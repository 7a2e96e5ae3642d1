// A program arranged for a batch of lanes: flat steps over an array of cells, with masks in place of control flow.
// It does not say what a cell holds; "interp/code/machine.hpp" runs it over any type of value.
#pragma once

#include <array>

#include "interp/ir/program.hpp"

namespace refgl::interp {

/// Steps work on blocks of this many lanes, and pass over a block in which no lane is active.
inline constexpr int block_lanes = 64;
inline constexpr int max_group_lanes = 1024;

/// The index of a cell. A slot has a cell for each lane, or two for a double. A scalar, which all lanes share, has two
/// cells, the low one first.
using Address = std::uint32_t;
inline constexpr Address no_address = 0xFFFFFFFF;

enum class Action : std::uint8_t {
  // As the ir::Opcode of the same name. Only side effects and stores need heed the mask.
  apply,
  join,
  half,
  neighbour,
  load,
  store,
  atomic,
  size_of,
  clear,
  barrier,
  texture,  ///< `immediate` indexes Code::requests.
  image,    ///< Likewise.

  fused,  ///< The expression `variant` of "interp/code/fusion.hpp".
  move,   ///< Copies the first operand, and may do so for inactive lanes. A note becomes one.
  merge,  ///< Copies the operand for the active lanes alone.

  // Control. `immediate` is the step to go to, where one is named; `detail` 1 negates a condition.
  guard,    ///< Lanes that fail wait at `level`; goes if all do. The test is guard_tests[`variant`].
  branch,   ///< Goes if the scalar operand fails.
  jump,     ///< Goes.
  leave,    ///< The active lanes wait at `level`; goes.
  rejoin,   ///< The lanes that wait at `level` become active; goes if none is active.
  repeat,   ///< Spends `level` of the budget and goes back to step `result`; goes if no lane is left.
  discard,  ///< The active lanes cease to be live.
  stop,
};

struct Step {
  static constexpr int max_operands = 6;
  static constexpr std::uint8_t scalar_result = 0x80;

  Action action = Action::stop;
  std::uint8_t variant = 0;
  std::uint8_t detail = 0;
  std::uint8_t scalars = 0;  ///< Bit i is set if operand i is a scalar.
  std::uint8_t operand_count = 0;
  bool wide = false;
  std::uint16_t handler = 0;  ///< For the executor's own use.
  Address result = no_address;
  std::array<Address, max_operands> operands{};
  std::uint32_t immediate = 0;
  std::uint32_t level = 0;
  ir::Value source = 0;  ///< The instruction that the step comes from.

  bool is_control() const { return action >= Action::guard; }
  bool is_scalar(int operand) const { return (scalars >> operand & 1) != 0; }
  bool has_scalar_result() const { return (scalars & scalar_result) != 0; }
};

/// The operands of a texture or image step, by position; no_address where there is none. Results overlap no operand.
struct Request {
  std::array<Address, ir::TextureOperand::count> operands;
  std::array<Address, 4> results;
  std::uint32_t scalars = 0;

  bool is_scalar(int operand) const { return (scalars >> operand & 1) != 0; }
};

struct Code {
  std::vector<Scalar> constants;  ///< The first scalars.
  std::vector<Step> prologue;     ///< Computes the scalars that are the same for a whole draw.
  std::vector<Step> steps;
  std::vector<Request> requests;
  std::vector<Address> inputs, outputs;  ///< By port; no_address for one that is not used.

  int lanes = 0;            ///< In each slot; a multiple of block_lanes.
  std::uint32_t slots = 0;  ///< A double's counts twice.
  Address end = 0;          ///< Of the scalars and slots.
  std::uint32_t levels = 0;

  bool discards = false;
  bool needs_quads = false;
  bool has_loops = false;         ///< A run then leaves the inputs as they were.
  bool has_side_effects = false;  ///< A run then leaves the inputs, and the outputs of inactive lanes, as they were.
};

struct CodeOptions {
  int input_ports = 0, output_ports = 0;
  int lanes = 0;     ///< The least number wanted; 0 for as many as keep the slots in the first-level cache.
  bool fuse = true;  ///< If false, each step is one primitive operation, and a guard tests its operand.
};

Code generate_code(const ir::Program& program, const CodeOptions& options);

}  // namespace refgl::interp
