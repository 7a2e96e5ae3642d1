// The intermediate representation: one invocation's work, as scalar instructions in single-assignment form under
// structured control flow. It knows nothing of GLSL, of lanes or of instruction sets. docs/interpreter.md describes it.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "base/operation.hpp"
#include "base/source.hpp"

namespace refgl::interp::ir {

/// The index of an instruction, and the name of its result.
using Value = std::uint32_t;
inline constexpr Value no_value = 0xFFFFFFFF;

enum class Opcode : std::uint8_t {
  nop,
  unset,     ///< What a variable holds before it is written: zero.
  constant,  ///< The bits `immediate`.
  input,     ///< Port `immediate`.

  apply,      ///< The Operation `variant`, with the meaning of evaluate().
  join,       ///< The double whose low and high words are the operands.
  half,       ///< Word `variant` of a double.
  neighbour,  ///< The operand of another lane of the quad: bits 2i and 2i + 1 of `variant` name lane i's source.
  note,       ///< The first operand, with the Note `variant` on it; `immediate` indexes Program::notes.

  // Memory of the Space `variant`. The first operands are a resource and a byte offset, to which `immediate` is added.
  load,
  store,    ///< The third operand is the word.
  atomic,   ///< The third operand is the data and the fourth is what to compare; `detail` is an Atomic.
  size_of,  ///< The resource's size in bytes. It has no offset.
  clear,    ///< Zeroes private memory from the byte that the constant operand gives, for `immediate` bytes.

  // `immediate` has a bit for each TextureOperand or ImageOperand that is given; they come in that order.
  texture,  ///< `variant` is a texel::Lookup::Kind, and `detail` the component to gather.
  image,    ///< `variant` is a texel::ImageAccess::Kind.
  result,   ///< Component `variant` of the texture or image instruction that is its operand and comes just before.

  discard,  ///< The invocation goes on as a helper, until the next `repeat`.
  barrier,  ///< `variant` has the bits of Barrier. Since invocations run in step, it does nothing.
  output,   ///< Port `immediate`. Outputs come last.

  block,      ///< `immediate` is its end_block.
  exit,       ///< Leaves the block `immediate`, with one operand for each of its phis.
  end_block,  ///< Reached only by an exit. The block's phis follow.
  guard,      ///< What lies before the end_guard `immediate` runs if the operand is true, or with `variant` 1, false.
  end_guard,  ///< Reached only by invocations that skip the guarded code, which ends by leaving a block.
  loop,       ///< `immediate` is its repeat. Its phis follow, and start as its operands.
  repeat,     ///< Goes back to the loop `immediate`, with one operand for each of its phis.
  phi,        ///< Of the block or loop `immediate`.
};

enum class Space : std::uint8_t {
  uniforms,  ///< The program's uniform storage.
  context,   ///< A ContextWord.
  table,     ///< Program::table.
  uniform_block,
  input_vertex,  ///< The invocation's primitive or patch: the resource is a vertex of it, and word i is input port i.
  storage_block,
  atomic_counter,
  shared,
  invocation,  ///< Private to one invocation.
  /// The vertices that a geometry invocation emits, or that a patch's control invocations share; zero at first. The
  /// resource is a vertex, and word i is output port i. A per-patch port lies in vertex 0.
  output_vertex,
};

constexpr bool is_writable(Space space) { return space >= Space::storage_block; }

/// Whether one address is different memory for different lanes of a batch.
constexpr bool is_per_lane(Space space) { return space == Space::input_vertex || space >= Space::invocation; }

/// The last word of a geometry stage's output vertex, after its ports. It is zero if the vertex was not emitted.
namespace vertex_mark {
inline constexpr Word emitted = 1, starts_strip = 2;
inline constexpr int stream_shift = 2;
}  // namespace vertex_mark

/// Only a literal program has notes and barriers.
enum class Note : std::uint8_t {
  read,           ///< The source names a variable here, which may be unset. The text is its name.
  index,          ///< A subscript, which must be below the second operand. The text names what it selects from.
  undefined_if,   ///< Undefined where the second operand is true. The text is the reason.
  either,         ///< A driver may compute the second operand instead.
  by_convention,  ///< Its precision is left open.
  relax,          ///< It is held at mediump or lowp: "interp/ir/precision.hpp".
};

struct Barrier {
  enum : std::uint8_t { control = 1, shared = 2, buffers = 4, images = 8, counters = 16, all_memory = 30 };
};

enum class ContextWord : std::uint8_t { depth_near, depth_far, depth_difference, samples, count };

enum class Atomic : std::uint8_t {
  add,
  min_int,
  min_uint,
  max_int,
  max_uint,
  bit_and,
  bit_or,
  bit_xor,
  exchange,
  compare_swap,
};

/// A sampler or an image is a handle: one more than its index in the program's table, so that zero is none.
struct TextureOperand {
  enum : int { handle, coordinate, reference = 5, lod, ddx, ddy = 10, offset = 13, count = 16 };
};
struct ImageOperand {
  enum : int { handle, coordinate, sample = 4, data, compare = 9, count };
};

struct Instruction {
  Opcode opcode = Opcode::nop;
  std::uint8_t variant = 0;
  std::uint8_t detail = 0;
  bool wide = false;  ///< The result is a double; any other is one word.
  std::uint32_t first_operand = 0;
  std::uint32_t operand_count = 0;
  std::uint64_t immediate = 0;
  SourceLocation location;

  Operation operation() const { return static_cast<Operation>(variant); }
  Note note() const { return static_cast<Note>(variant); }
  Space space() const { return static_cast<Space>(variant); }
  Value partner() const { return static_cast<Value>(immediate); }  ///< Of control flow, or of a phi.
};

struct Program {
  std::vector<Instruction> instructions;
  std::vector<Value> operand_pool;
  std::vector<Word> table;  ///< Constants that are indexed at run time.
  std::vector<std::string> notes;
  std::uint32_t shared_words = 0;
  std::uint32_t private_words = 0;
  std::uint32_t output_vertices = 0, output_vertex_words = 0;  ///< The extent of Space::output_vertex.

  Value size() const { return static_cast<Value>(instructions.size()); }
  const Instruction& operator[](Value value) const { return instructions[value]; }
  std::span<const Value> operands(Value value) const {
    return {operand_pool.data() + instructions[value].first_operand, instructions[value].operand_count};
  }

  /// The first phi of a block or a loop, if it has any.
  Value first_phi(Value construct) const {
    return (instructions[construct].opcode == Opcode::block ? instructions[construct].partner() : construct) + 1;
  }
};

bool has_result(Opcode opcode);

/// Whether the result is a float or a double of which every NaN is the canonical one.
bool is_arithmetic(const Instruction& instruction);

/// Whether the instruction changes memory that outlives the invocation.
bool has_side_effect(const Instruction& instruction);

/// Whether the instruction reads other lanes of its quad.
bool needs_quad(const Instruction& instruction);

/// The instructions that give a construct's phis their values: a block's exits, or a loop and its repeat.
class PhiSources {
 public:
  explicit PhiSources(const Program& program);

  template <typename Visit>
  void for_each_incoming(Value phi, Visit visit) const {
    const Value construct = program_[phi].partner();
    const Value position = phi - program_.first_phi(construct);
    if (program_[construct].opcode == Opcode::loop) visit(program_.operands(construct)[position]);
    for (Value edge = next_[construct]; edge != no_value; edge = next_[edge]) visit(program_.operands(edge)[position]);
  }

 private:
  const Program& program_;
  std::vector<Value> next_;  ///< From a construct through its edges.
};

/// Keeps control flow, outputs, effects and what these depend on.
Program without_dead_code(const Program& program);

/// What is wrong with the program's form; empty if nothing is.
std::string validate(const Program& program);

/// One line for each instruction.
std::string to_text(const Program& program);

}  // namespace refgl::interp::ir
