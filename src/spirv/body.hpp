// Translates the functions of a module. Each result becomes a local variable that is assigned once.
#pragma once

#include <map>
#include <set>
#include <unordered_map>

#include "spirv/declarations.hpp"

namespace refgl::spirv {

/// A function, and what its pointer parameters are known to point to. GLSL's parameters are copies, so one that stands
/// for a global, or for the same variable as an earlier parameter, is replaced by that.
struct Instance {
  struct Alias {
    int global = -1;
    int parameter = -1;
    auto operator<=>(const Alias&) const =
        default;  // NOLINT(modernize-use-nullptr): it takes the 0 of a comparison for a pointer
  };

  Id function = 0;
  std::vector<Alias> aliases;  ///< One for each parameter.

  bool operator<(const Instance& other) const {
    return function != other.function ? function < other.function : aliases < other.aliases;
  }
};

/// The instances that have been called, each of which becomes the function of the shader with its index.
class Instances {
 public:
  int index_of(const Instance& instance) {
    const auto [entry, is_new] = indices_.emplace(instance, static_cast<int>(all_.size()));
    if (is_new) all_.push_back(&entry->first);
    return entry->second;
  }
  std::size_t size() const { return all_.size(); }
  const Instance& operator[](std::size_t index) const { return *all_[index]; }

 private:
  std::map<Instance, int> indices_;
  std::vector<const Instance*> all_;
};

class Body {
 public:
  Body(Declarations& declarations, Instances& instances) : declarations_(declarations), instances_(instances) {}

  glsl::Function translate(const Instance& instance);

 private:
  using Statements = std::vector<Statement>;

  struct Block {
    std::span<const Instruction> contents;  ///< Without the label, the merge instruction and the terminator.
    const Instruction* merge = nullptr;
    const Instruction* terminator = nullptr;
    std::vector<std::pair<const Instruction*, Id>> phi_values;  ///< What it gives to each phi of its successors.
    bool translated = false;
    bool reached = false;  ///< Of a merge block or a continue target.
  };

  /// A structured construct (SPIR-V 1.0 §2.11) that is being translated.
  struct Construct {
    enum class Kind : std::uint8_t { selection, switch_on, loop, continuing };

    Kind kind;
    Id merge = 0;
    Id header = 0, continue_target = 0;  ///< Of a loop.
    std::set<Id> cases;                  ///< Of a switch.
    Id falls_to = 0;                     ///< The case that the one in hand falls through to.
    /// Of a switch from which its loop is left: the flag that says so, and that loop's merge block.
    std::optional<Expression> leaves_loop;
    Id loop_merge = 0;
  };

  /// Of a local that holds a result: the block that defines it, and whether another block uses it.
  struct Life {
    Id block = 0;
    bool escapes = false;
  };

  // control_flow.cpp
  void find_blocks(std::span<const Instruction> instructions);
  Block& block(Id label);
  void follow(Id label, Statements& out);
  void enter(Id label, Statements& out);
  bool ends_region(Id label);
  bool jump_to(Id label, Statements& out);
  Id translate_block(Id label, Statements& out);
  Id translate_loop(Id header, Statements& out);
  Id translate_branch(const Block& from, Statements& out);
  Id translate_switch(const Block& from, Statements& out);
  Id merge_after(const Block& header);
  void keep_escaping_results(Statement& statement) const;

  // instructions.cpp
  void translate(const Instruction& instruction);
  Expression new_local(std::string name, const Type& type, Id block = 0);
  Expression phi_input(const Instruction& phi);
  Expression define(const Instruction& instruction, std::optional<Expression> value);
  void emit(Expression effect);
  Expression note_use(Expression expression);
  Expression value(Id id);
  Expression pointer(Id id);
  Expression accessed(Expression pointer, bool written);
  Expression load(const Expression& source);
  void store(const Expression& target, const Expression& stored);
  void access_chain(const Instruction& instruction);
  void call(const Instruction& instruction);
  void extended(const Instruction& instruction);
  void two_results(const Instruction& instruction, std::string_view function, Expressions arguments);
  void atomic(const Instruction& instruction);
  void memory_barriers(Id semantics);

  Declarations& declarations_;
  Instances& instances_;
  glsl::Function function_;
  std::vector<Life> lives_;  ///< One for each local.
  std::unordered_map<Id, Expression> values_, pointers_, phi_inputs_;
  std::unordered_map<Id, Block> blocks_;
  std::vector<Construct> constructs_;
  Id current_block_ = 0;
  SourceLocation location_;
  Statements* out_ = nullptr;
  int depth_ = 0;
};

}  // namespace refgl::spirv
