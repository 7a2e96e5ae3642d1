// What the invocations of one draw or dispatch do to one word, in whatever order a driver runs them (OpenGL 4.6 §7.13).
#pragma once

#include <optional>

#include "conformance/ranges/ranged_memory.hpp"

namespace refgl::conformance::shadow {

struct Access {
  Accessor who;
  bool repeats = false;  ///< A driver may run the invocation more than once, as it may a vertex's.
};

class WordLedger {
 public:
  WordLedger() = default;
  explicit WordLedger(WordRange initial) : initial_(initial), current_(initial), written_(initial) {}

  /// Each gives what the word holds if the accesses come in the order of these calls.
  WordRange load(const Access& access);
  void store(WordRange value, const Access& access);
  WordRange update(const AtomicUpdate& update, const Access& access);

  bool is_written() const { return writes_ != Writes::none; }
  /// Whether two writes, or a write and a load, have no order between them.
  bool is_contended() const { return contended_; }
  bool has_raced_load() const { return raced_load_; }

  /// In any order: what an access may find, and what is left at the end. `unordered` is for what has no bound.
  WordRange ever(Remark unordered) const;
  WordRange last(Remark unordered) const;

 private:
  enum class Writes : std::uint8_t { none, replace, one_operation, mixed };

  /// Enough of a set of accessors to tell whether another has an order with them all.
  struct Accessors {
    std::optional<Accessor> latest, other;

    void add(const Accessor& who);
    bool race_with(const Access& access) const;
  };

  void note_write(Writes kind, const Access& access);

  WordRange initial_, current_;
  WordRange written_;  ///< The hull of the operands of all writes.
  std::int64_t decrease_ = 0, increase_ = 0;
  Accessors readers_, writers_;
  Writes writes_ = Writes::none;
  interp::ir::Atomic operation_{};
  bool contended_ = false, raced_load_ = false, surely_written_ = false;
};

}  // namespace refgl::conformance::shadow
