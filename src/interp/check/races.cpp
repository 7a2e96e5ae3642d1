#include "interp/check/races.hpp"

#include <algorithm>
#include <functional>

#include "base/rules/checked_mode.hpp"
#include "interp/ir/program.hpp"

namespace refgl::interp {
namespace {

using Kind = MemoryAccess::Kind;
using Memory = MemoryAccess::Memory;

std::string_view noun_of(Kind kind) {
  return kind == Kind::read ? "read" : kind == Kind::write ? "write" : "atomic update";
}

std::string_view noun_of(Memory memory) {
  constexpr std::array<std::string_view, 4> nouns = {"shared memory", "a tessellation control output", "a buffer",
                                                     "an image"};
  return nouns[static_cast<std::size_t>(memory)];
}

bool belongs_to_group(Memory memory) { return memory == Memory::shared || memory == Memory::patch; }

}  // namespace

void Races::begin_unit(std::span<const Invocation> lanes, std::size_t group_words) {
  lanes_ = lanes;
  actor_of_lane_.clear();
  group_words_.assign(group_words, {});
  last_barrier_ = last_fence_ = last_buffer_fence_ = last_image_fence_ = 0;
  acquired_ = false;
  ++unit_;
}

void Races::barrier(unsigned bits) {
  ++time_;
  if ((bits & ir::Barrier::control) != 0) last_barrier_ = time_;
  if ((bits & ir::Barrier::all_memory) != 0) last_fence_ = time_;
  if ((bits & (ir::Barrier::buffers | ir::Barrier::counters)) != 0) last_buffer_fence_ = time_;
  if ((bits & ir::Barrier::images) != 0) last_image_fence_ = time_;
}

Races::Record Races::record_of(const MemoryAccess& access) {
  if (access.lane >= std::ssize(actor_of_lane_)) actor_of_lane_.resize(access.lane + 1);
  std::uint32_t& actor = actor_of_lane_[access.lane];
  if (actor == 0) {
    actors_.push_back({lanes_[access.lane], unit_});
    actor = static_cast<std::uint32_t>(actors_.size());
  }
  return {access.site, actor - 1, time_};
}

void Races::access(const MemoryAccess& access) {
  if (actors_.size() >= most_locations) return;
  History* history = nullptr;
  if (belongs_to_group(access.memory)) {
    history = &group_words_[access.word];
  } else if (locations_.size() < most_locations || locations_.contains(access.bytes.data())) {
    history = &locations_[access.bytes.data()];
    history->size = static_cast<std::uint8_t>(access.bytes.size());
  } else {
    return;
  }
  const Record now = record_of(access);
  switch (access.kind) {
    case Kind::read: read(*history, access, now); break;
    case Kind::write: write(*history, access, now); break;
    case Kind::atomic: update(*history, access, now); break;
  }
}

void Races::read(History& history, const MemoryAccess& access, const Record& now) {
  if (history.changed) require_order(history.write, Kind::write, access);
  if (access.may_be_retried) return;
  require_order(history.atomic, Kind::atomic, access);
  auto& [oldest, newest] = history.reads;
  (is_ordered(oldest, false, access) ? oldest : newest) = now;
}

/// A write of what is there already can change nothing that anyone sees.
void Races::write(History& history, const MemoryAccess& access, const Record& now) {
  const bool changes = (history.holds_value ? history.value : access.old) != access.value;
  if (changes) {
    require_order(history.write, Kind::write, access);
    for (const Record& earlier : history.reads) require_order(earlier, Kind::read, access);
  } else if (history.write.site != nullptr && actors_[history.write.actor].invocation == lanes_[access.lane]) {
    return;
  }
  require_order(history.atomic, Kind::atomic, access);
  history.write = now;
  history.value = access.value;
  history.holds_value = true;
  history.changed = changes;
  history.dirty |= changes;
}

void Races::update(History& history, const MemoryAccess& access, const Record& now) {
  require_order(history.write, Kind::write, access);
  acquired_ = true;
  releases_[unit_] = {++time_, last_fence_};
  if (access.changes_nothing) return;
  for (const Record& earlier : history.reads) require_order(earlier, Kind::read, access);
  // One that is not yet ordered before this invocation stays, or the last of a group would seem to be the only one.
  if (is_ordered(history.atomic, true, access)) history.atomic = now;
  history.holds_value = false;
  history.dirty = true;
}

bool Races::is_ordered(const Record& earlier, bool wrote, const MemoryAccess& access) const {
  if (earlier.site == nullptr) return true;
  const Actor& actor = actors_[earlier.actor];
  const Invocation& invocation = lanes_[access.lane];
  if (actor.invocation == invocation || actor.invocation.stage < invocation.stage) return true;
  if (actor.unit == unit_ && earlier.time < last_barrier_) {
    const std::uint32_t fence = access.memory == Memory::image ? last_image_fence_ : last_buffer_fence_;
    if (!wrote || belongs_to_group(access.memory) || earlier.time < fence) return true;
  }
  // A lock or a flag: the other went on to a memory barrier and an atomic function, and this one has called one too.
  const auto release = acquired_ ? releases_.find(actor.unit) : releases_.end();
  if (release == releases_.end()) return false;
  return earlier.time < (wrote || release->second.writes == 0 ? release->second.writes : release->second.reads);
}

void Races::require_order(const Record& earlier, Kind kind, const MemoryAccess& access) {
  if (is_ordered(earlier, kind != Kind::read, access)) return;
  const Invocation &other = actors_[earlier.actor].invocation, &invocation = lanes_[access.lane];
  const bool passed_barrier = earlier.time < last_barrier_;
  // An atomic function is performed on the memory itself, so barrier() alone orders it.
  if (other.shares_barriers_with(invocation) && passed_barrier && kind == Kind::atomic) return;
  const bool barrier_would_help =
      other.shares_barriers_with(invocation) && (passed_barrier || kind != Kind::write || access.kind != Kind::write);
  const Rule& rule = barrier_would_help ? rule::undefined_missing_barrier : rule::undefined_data_race;
  if (!findings_.is_new(rule, *access.site)) return;
  const std::string_view missing = !passed_barrier                  ? "barrier()"
                                   : access.memory == Memory::image ? "memoryBarrierImage()"
                                                                    : "memoryBarrierBuffer()";
  CheckReport& report =
      findings_.add(rule, *access.site, fmt::format("{} of {}", noun_of(access.kind), noun_of(access.memory)),
                    fmt::format("{}{}", noun_of(kind), findings_.at_line(*earlier.site)), to_string(other), missing);
  report.invocation = to_string(invocation);
  report.memory = access.bytes;
}

std::vector<Races::Change> Races::changes() const {
  std::vector<Change> changes;
  for (const auto& [address, history] : locations_) {
    if (!history.dirty) continue;
    const Record& last = history.holds_value ? history.write : history.atomic;
    changes.push_back({{address, history.size}, last.site, &actors_[last.actor].invocation, !history.holds_value});
  }
  std::sort(changes.begin(), changes.end(),
            [](const Change& a, const Change& b) { return std::less()(a.bytes.data(), b.bytes.data()); });
  return changes;
}

void Races::end_command() {
  locations_ = {};
  actors_ = {};
  releases_ = {};
  time_ = 1;
  unit_ = 0;
}

}  // namespace refgl::interp
