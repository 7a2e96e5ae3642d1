#include "conformance/ranges/shared_ranges.hpp"

namespace refgl::conformance::ranged {

using interp::ir::Atomic;

SharedRanges::SharedRanges(std::size_t words, std::uint32_t invocations, Remarks& remarks)
    : words_(words),
      is_alone_(invocations == 1),
      unset_(remarks.add(Caveat::undefined, "a variable is read before it is set")),
      race_(remarks.add(Caveat::unbounded, "invocations read and write the same variable with no barrier between")),
      unordered_(remarks.add(Caveat::unbounded, "atomic operations on a shared variable may come in any order")) {}

void SharedRanges::reset() {
  std::fill(words_.begin(), words_.end(), Cell{WordRange::anything(unset_)});
  spoiled_ = 0;
}

SharedRanges::Cell& SharedRanges::cell_at(std::size_t byte, Accessor who) {
  Cell& cell = words_[byte / sizeof(Word)];
  if (cell.phase != who.phase) cell = {cell.value, who.phase};
  return cell;
}

WordRange SharedRanges::load(std::size_t byte, Accessor who) {
  Cell& cell = cell_at(byte, who);
  if (spoiled_ != 0) return WordRange::anything(spoiled_);
  if (cell.writer != nobody && cell.writer != who.invocation) return WordRange::anything(race_);
  cell.reader = cell.reader == nobody || cell.reader == who.invocation ? who.invocation : several;
  return cell.value;
}

WordRange SharedRanges::result(std::size_t word) const {
  const Remark fault = std::max(spoiled_, late_race_);
  return fault != 0 || word >= words_.size() ? WordRange::anything(fault != 0 ? fault : unset_) : words_[word].value;
}

void SharedRanges::write(Cell& cell, const AtomicUpdate& update, Accessor who) {
  const bool contended = cell.writer != nobody && cell.writer != who.invocation;
  const bool replaces = update.operation == Atomic::exchange;
  WordRange value = updated(cell.value, update);
  if (!who.certain || (contended && replaces)) value = hull(value, cell.value);
  if (contended && (update.operation != cell.operation || update.operation == Atomic::compare_swap))
    value = WordRange::anything(std::max(value.remark, unordered_));
  if (cell.reader != nobody && cell.reader != who.invocation && value != cell.value) late_race_ = race_;
  // After writes of two kinds, no later one commutes with them all.
  const bool is_mixed = cell.writer != nobody && cell.operation != update.operation;
  cell.operation = is_mixed ? Atomic::compare_swap : update.operation;
  cell.writer = contended ? several : who.invocation;
  cell.value = value;
}

void SharedRanges::store(std::size_t byte, WordRange value, Accessor who) {
  write(cell_at(byte, who), {Atomic::exchange, value, {}}, who);
}

WordRange SharedRanges::atomic(std::size_t byte, const AtomicUpdate& update, Accessor who) {
  Cell& cell = cell_at(byte, who);
  const WordRange old = is_alone_ && spoiled_ == 0 ? cell.value : WordRange::anything(std::max(unordered_, spoiled_));
  write(cell, update, who);
  return old;
}

}  // namespace refgl::conformance::ranged
