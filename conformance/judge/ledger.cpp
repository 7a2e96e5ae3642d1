#include "conformance/judge/ledger.hpp"

namespace refgl::conformance::shadow {
namespace {

using interp::ir::Atomic;

bool unordered(const Accessor& a, const Accessor& b) {
  return a.group != b.group || (a.phase == b.phase && a.invocation != b.invocation);
}

}  // namespace

void WordLedger::Accessors::add(const Accessor& who) {
  // A barrier orders one group alone, so an accessor of another group is the one to remember.
  if (latest && unordered(*latest, who) && (!other || other->group == who.group)) other = latest;
  latest = who;
}

bool WordLedger::Accessors::race_with(const Access& access) const {
  return latest && (access.repeats || unordered(*latest, access.who) || (other && unordered(*other, access.who)));
}

WordRange WordLedger::load(const Access& access) {
  raced_load_ |= writers_.race_with(access);
  readers_.add(access.who);
  return current_;
}

void WordLedger::note_write(Writes kind, const Access& access) {
  contended_ |= access.repeats || writers_.race_with(access);
  raced_load_ |= readers_.race_with(access);
  surely_written_ |= access.who.certain;
  writers_.add(access.who);
  writes_ = writes_ == Writes::none || writes_ == kind ? kind : Writes::mixed;
}

void WordLedger::store(WordRange value, const Access& access) {
  written_ = is_written() ? hull(written_, value) : value;
  note_write(Writes::replace, access);
  current_ = access.who.certain ? value : hull(current_, value);
}

WordRange WordLedger::update(const AtomicUpdate& update, const Access& access) {
  const WordRange old = current_;
  if (update.operation == Atomic::exchange) {
    store(update.data, access);
    return old;
  }
  const bool counts = update.operation == Atomic::add || update.operation == Atomic::bit_xor;
  const bool commutes = update.operation != Atomic::compare_swap && (!is_written() || update.operation == operation_);
  written_ = is_written() ? hull(written_, update.data) : update.data;
  note_write(commutes && !(counts && access.repeats) ? Writes::one_operation : Writes::mixed, access);
  operation_ = update.operation;
  decrease_ += std::min(static_cast<std::int32_t>(update.data.low), 0);
  increase_ += std::max(static_cast<std::int32_t>(update.data.high), 0);
  const WordRange next = updated(old, update);
  current_ = access.who.certain ? next : hull(old, next);
  return old;
}

WordRange WordLedger::ever(Remark unordered) const {
  const WordRange operands = hull(initial_, written_);
  if (writes_ <= Writes::replace) return operands;
  const WordRange any = WordRange::anything(std::max(unordered, operands.remark));
  if (writes_ == Writes::mixed) return any;
  if (operation_ >= Atomic::min_int && operation_ <= Atomic::max_uint) return operands;
  const std::int64_t least = initial_.low + decrease_, most = initial_.high + increase_;
  if (operation_ != Atomic::add || initial_.is_anything() || least < 0 || most >= float_infinity) return any;
  return {static_cast<Word>(least), static_cast<Word>(most), operands.remark};
}

WordRange WordLedger::last(Remark unordered) const {
  if (!contended_ || writes_ == Writes::one_operation) return current_;
  return writes_ == Writes::replace && surely_written_ ? written_ : ever(unordered);
}

}  // namespace refgl::conformance::shadow
