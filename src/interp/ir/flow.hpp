// Builds structured control flow, and turns variables that change along it into values and phis.
#pragma once

#include "interp/ir/builder.hpp"

namespace refgl::interp::ir {

/// One scalar of a variable.
using Cell = std::uint32_t;

class Flow {
 public:
  /// An open block.
  enum class Label : std::uint32_t {};

  explicit Flow(Builder& builder) : builder_(builder) {}

  /// Cells form a stack. Those allocated inside a construct are released before it closes.
  Cell cell_count() const { return static_cast<Cell>(cells_.size()); }
  void allocate(Value initial) { cells_.push_back(initial); }
  void release_from(Cell first) { cells_.resize(first); }

  Value read(Cell cell) const { return cells_[cell]; }
  void write(Cell cell, Value value);

  /// False after an exit, until a construct closes that some path leads out of.
  bool reachable() const { return reachable_; }
  /// Lets an expression go on after a call that never returns.
  void assume_reachable() { reachable_ = true; }

  Label open_block();
  void exit(Label label);
  /// If this point is reachable, it leaves the block.
  void close_block();

  /// The guarded code must not be reachable at its end.
  void open_guard(Value condition, bool negated = false);
  void close_guard();

  /// `changing` lists every cell that one iteration may leave changed for the next.
  void open_loop(std::vector<Cell> changing);
  void close_loop();

 private:
  struct Change {
    Cell cell;
    Value value;
  };
  struct Exit {
    Value instruction;
    std::vector<Change> changes;  ///< Since the block opened.
  };
  struct Construct {
    Value opener;
    Cell cell_count;
    std::size_t journal_mark, scope_mark;
    std::vector<Exit> exits;     ///< Of a block.
    bool holds_loop = false;     ///< At any depth.
    std::vector<Cell> changing;  ///< Of a loop.
  };

  void open(Value opener);
  Construct take_innermost();
  /// Emits the closing instruction, and forgets what happened inside.
  void close(const Construct& construct, Value closer);
  void merge(const Construct& block);
  std::uint32_t& mark_of(Cell cell);

  Builder& builder_;
  std::vector<Value> cells_;
  std::vector<Change> journal_;       ///< What each write replaced.
  std::vector<std::uint32_t> marks_;  ///< Scratch by cell; zero between calls.
  std::vector<Construct> open_;
  bool reachable_ = true;
};

}  // namespace refgl::interp::ir
