// The range of one operation in one lane: for doubles, for integers that are not certain, and wherever the lane arrays
// need a closer look.
#pragma once

#include <span>

#include "base/operations.hpp"
#include "conformance/ranges/word_range.hpp"

namespace refgl::conformance::ranged {

/// A WordRange, or the like for a double.
struct ScalarRange {
  Scalar low = 0, high = 0;
  Remark remark = 0;

  ScalarRange() = default;
  ScalarRange(Scalar from, Scalar to, Remark note = 0) : low(from), high(to), remark(note) {}
  ScalarRange(WordRange word) : low(word.low), high(word.high), remark(word.remark) {}

  static ScalarRange anything(bool wide, Remark remark);

  WordRange word() const { return {static_cast<Word>(low), static_cast<Word>(high), remark}; }
  bool is_exact() const { return low == high; }
  bool has_same_ends(const ScalarRange& other) const { return low == other.low && high == other.high; }

  /// The numbers that an operation may see, a flushed subnormal included. True is -1.
  Interval as(OperandKind kind) const;
};

constexpr bool is_grave(Remark remark) { return caveat_of(remark) > Caveat::convention; }

ScalarRange hull(const ScalarRange& a, const ScalarRange& b, bool wide);

ScalarRange joined(WordRange low_word, WordRange high_word);
WordRange half_of(const ScalarRange& wide, int which);

/// Picks one of several things that a driver may do. The others become further outcomes of the invocation.
class Chooser {
 public:
  static constexpr int all = -1;

  virtual ~Chooser() = default;
  /// Below `count`; or `all`, and then the result must hold every one of them.
  virtual int choose(int count) = 0;
};

struct ScalarResult {
  ScalarRange value;
  /// If the operation is the cause that the value is anything: `undefined` if it is for all of the operands' values.
  Caveat caveat = Caveat::none;
  std::string_view reason;
};

/// Not for a select, nor for a sum or a product of floats. An operation that has_lane_bounds() comes here only with a
/// bool or a whole number as its result.
ScalarResult bound_scalar(Operation operation, std::span<const ScalarRange> operands, Chooser& chooser);

/// Why an operation on floats gave anything, where its operands have no grave remark.
ScalarResult explain_anything(Operation operation, std::span<const ScalarRange> operands);

/// Takes from float operands the values that cannot give the chosen result.
void narrow_operands(Operation operation, Word result, std::span<ScalarRange> operands);

}  // namespace refgl::conformance::ranged
