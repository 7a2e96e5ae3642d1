// The ranges of operations on floats and words, over lane arrays. Every instruction set gives the same bits.
#pragma once

#include <span>

#include "base/operations.hpp"
#include "conformance/ranges/lane_set.hpp"
#include "types/qualifiers.hpp"

namespace refgl::conformance::ranged {

/// The lane arrays of the two ends of a WordRange.
struct Ends {
  const Word* low = nullptr;
  const Word* high = nullptr;
  bool negated = false;  ///< Of a term of a sum.
};

struct BoundsCall {
  Isa isa = Isa::portable;
  Operation operation{};
  Precision precision = Precision::none;
  int lanes = 0;  ///< A multiple of lane_group.
  /// A sum or a product of floats may have more than two, which a driver may take in any order and grouping.
  std::span<const Ends> operands;
  Word* low = nullptr;  ///< The result overlaps no operand.
  Word* high = nullptr;
  bool bounds_far_angles = false;  ///< Whether dEQP's convention bounds sin and cos outside [-π, π].
};

/// Each gives the lanes that need a closer look: those whose result is anything. So it is where a bool or a
/// whole number may be one of several.
struct LaneBounds {
  /// For an operation that has_lane_bounds().
  LaneSet (*apply)(const BoundsCall& call);
  /// A float as a variable of the precision may hold it.
  LaneSet (*relax)(const BoundsCall& call);
  /// The words between two operands.
  LaneSet (*hull)(const BoundsCall& call);

  /// The lanes in which two arrays differ.
  LaneSet (*differ)(const Word* a, const Word* b, int lanes);
  void (*greater_of)(Word* to, const Word* a, const Word* b, int lanes);
  void (*copy_where)(Word* to, const Word* from, const LaneSet& where, int lanes);
};

const LaneBounds& lane_bounds(Isa isa);

/// Whether the operation rounds a float to a whole number.
bool makes_whole(Operation operation);

/// Whether the operation takes floats and does not take them apart. A difference and a fused sum are given as sums.
bool has_lane_bounds(Operation operation);

}  // namespace refgl::conformance::ranged
