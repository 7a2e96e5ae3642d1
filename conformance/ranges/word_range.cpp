#include "conformance/ranges/word_range.hpp"

namespace refgl::conformance {

Remark Remarks::add(Caveat caveat, std::string_view text, SourceLocation location) {
  SourcePosition position;
  if (location.file != nullptr) position = locate_ ? locate_(location) : location.file->position(location.offset);
  const std::lock_guard lock(mutex_);
  const Remark next = static_cast<Remark>(caveat) << 24 | static_cast<Remark>(causes_.size());
  const auto [entry, added] =
      known_.try_emplace({caveat, std::string(text), position.file, position.line, position.column}, next);
  if (added) causes_.push_back({std::string(text), std::move(position)});
  return entry->second;
}

const Remarks::Cause& Remarks::operator[](Remark remark) const {
  const std::lock_guard lock(mutex_);
  return causes_[remark & 0xFFFFFF];
}

WordRange WordRange::enclosing(Interval values, Remark remark) {
  if (!(values.low <= values.high)) return anything(remark);
  const auto down = [](double value) {
    const auto nearest = static_cast<float>(value);
    return nearest > value ? std::nextafter(nearest, -std::numeric_limits<float>::infinity()) : nearest;
  };
  const Word low = bits_of(down(values.low));
  const Word high = bits_of(-down(-values.high));
  return float_order(low) <= float_order(high) ? WordRange{low, high, remark} : WordRange{high, low, remark};
}

}  // namespace refgl::conformance
