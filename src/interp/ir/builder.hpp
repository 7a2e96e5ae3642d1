// Appends instructions to a program, folding constants and reusing values already computed. No bit of a result changes.
#pragma once

#include <initializer_list>
#include <map>
#include <optional>
#include <string_view>

#include "base/operations.hpp"
#include "interp/fidelity.hpp"
#include "interp/ir/program.hpp"

namespace refgl::interp::ir {

/// Thrown when a program outgrows a limit of docs/interpreter.md.
struct LimitExceeded {
  enum class Limit : std::uint8_t { size, nesting, storage };
  Limit limit;
  SourceLocation location;
};

/// Counts instructions, operands, and the expressions and components visited, with every call inlined.
inline constexpr std::int64_t max_program_size = 1 << 23;

class Builder {
 public:
  explicit Builder(Fidelity fidelity = Fidelity::folded);

  bool is_literal() const { return fidelity_ == Fidelity::literal; }

  Program& program() { return program_; }
  const Program& program() const { return program_; }

  /// The position of the instructions that follow.
  SourceLocation location;
  /// The `detail` of the operations on floats that follow.
  std::uint8_t float_detail = 0;

  static constexpr Value unset(bool wide = false) { return wide ? 1 : 0; }
  Value constant(Scalar bits, bool wide = false);
  std::optional<Scalar> constant_value(Value value) const;
  bool is_wide(Value value) const { return program_[value].wide; }

  Value apply(Operation operation, Value a, Value b = no_value, Value c = no_value);
  Value select(Value condition, Value yes, Value no);
  Value join(Value low, Value high);
  Value half(Value wide, int which);
  Value load(Space space, Value resource, Value offset, std::uint32_t displacement);

  /// Each gives back `value`, or does nothing, unless the program is literal and the note can matter.
  Value note(Note kind, Value value, Value other = no_value, std::string_view text = {});
  Value relax(Value value, std::uint8_t detail);
  void barrier(std::uint8_t bits);
  /// Whether the value is nothing but a copy of an unset one.
  bool is_unset(Value value) const;

  /// For an instruction whose result depends on its operands alone.
  Value reuse_or_emit(const Instruction& instruction, std::initializer_list<Value> operands);
  Value emit(Instruction instruction, std::span<const Value> operands = {});
  void set_operands(Value value, std::span<const Value> operands);

  /// Values made since the mark are not reused after close_scope(), since some paths do not compute them.
  std::size_t scope_mark() const { return in_scope_.size(); }
  void close_scope(std::size_t mark);

  /// Counts work towards max_program_size.
  void spend(std::int64_t amount);

 private:
  Value reuse_or_emit(const Instruction& instruction, std::span<const Value> operands);
  std::size_t find_bucket(const Instruction& instruction, std::span<const Value> operands) const;
  void grow_table();
  Value simplified(Operation operation, Value a, Value b, Value c);
  bool can_fold(Operation operation, Scalar a, Scalar b) const;
  std::uint64_t note_text(std::string_view text);
  void follow_unset_values(Value value);

  Fidelity fidelity_;
  Program program_;
  std::map<std::string, std::uint64_t, std::less<>> note_texts_;
  std::vector<bool> may_be_unset_;  ///< By value, in a literal program.
  std::vector<Value> buckets_;      ///< An open hash table.
  std::size_t filled_buckets_ = 0;
  std::vector<Value> in_scope_;
  std::vector<bool> out_of_scope_;
  std::int64_t spent_ = 0;
};

}  // namespace refgl::interp::ir
