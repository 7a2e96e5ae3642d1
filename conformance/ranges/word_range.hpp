// The values that a conforming driver may have for one 32-bit word, and what that claim rests on.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <string_view>
#include <tuple>

#include "base/numeric.hpp"
#include "base/source.hpp"
#include "conformance/ranges/interval.hpp"

namespace refgl::conformance {

/// From the mildest to the gravest.
enum class Caveat : std::uint8_t {
  none,
  convention,  ///< The range leans on a convention, where the specification gives no bound.
  unbounded,   ///< The behaviour is defined, but nothing bounds the value.
  unmodelled,  ///< The judge does not follow the feature.
  undefined,
};

/// A caveat and its cause, as a key to Remarks; 0 for none. Of two remarks the greater is the graver, so a value that
/// depends on both carries std::max of them.
using Remark = std::uint32_t;

constexpr Caveat caveat_of(Remark remark) { return static_cast<Caveat>(remark >> 24); }

/// The remarks of one scene. Threads may share it.
class Remarks {
 public:
  struct Cause {
    std::string text;  ///< The name of a convention; otherwise a clause that says why.
    SourcePosition position;
  };

  using Locate = std::function<SourcePosition(SourceLocation)>;

  /// Without `locate`, a cause's position is in its shader.
  explicit Remarks(Locate locate = {}) : locate_(std::move(locate)) {}

  /// The same arguments give the same remark. The location need not outlive the call.
  Remark add(Caveat caveat, std::string_view text, SourceLocation location = {});
  const Cause& operator[](Remark remark) const;

 private:
  Locate locate_;
  mutable std::mutex mutex_;
  std::deque<Cause> causes_{1};
  std::map<std::tuple<Caveat, std::string, std::string, int, int>, Remark> known_;
};

inline constexpr std::string_view vulkan_convention = "Vulkan's precision table";
inline constexpr std::string_view far_angle_convention = "dEQP's bound for angles beyond π";
inline constexpr std::string_view deqp_convention = "dEQP's bounds for texture lookups";

/// Rises with a float's value; -0 comes just before +0.
constexpr std::int32_t float_order(Word bits) {
  return static_cast<std::int32_t>((bits & float_sign_bit) != 0 ? bits ^ ~float_sign_bit : bits);
}

/// The words from `low` to `high` in the order of floats, whatever their type. That is also the order of the integers
/// that are not negative. From -∞ to +∞ it is any word at all, a NaN included. A double is two of these.
struct WordRange {
  Word low = 0, high = 0;
  Remark remark = 0;

  static constexpr WordRange exactly(Word bits) { return {bits, bits}; }
  static constexpr WordRange anything(Remark remark) {
    return {float_sign_bit | float_infinity, float_infinity, remark};
  }
  /// The floats that enclose the interval.
  static WordRange enclosing(Interval values, Remark remark = 0);

  bool is_exact() const { return low == high; }
  bool is_anything() const { return low == (float_sign_bit | float_infinity) && high == float_infinity; }
  bool contains(Word bits) const {
    return is_anything() || (float_order(low) <= float_order(bits) && float_order(bits) <= float_order(high));
  }
  /// As a float. A NaN is Interval::anything().
  Interval interval() const {
    const Interval ends = {float_of(low), float_of(high)};
    return ends.low <= ends.high ? ends : Interval::anything();
  }

  bool operator==(const WordRange&) const = default;
};

inline WordRange hull(WordRange a, WordRange b) {
  const WordRange both = {float_order(a.low) < float_order(b.low) ? a.low : b.low,
                          float_order(a.high) > float_order(b.high) ? a.high : b.high, std::max(a.remark, b.remark)};
  const bool ends_are_numbers = float_of(both.low) <= float_of(both.high);
  return both.is_exact() || ends_are_numbers ? both : WordRange::anything(both.remark);
}

}  // namespace refgl::conformance
