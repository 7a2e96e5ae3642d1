// Finds two accesses of one command to the same memory that nothing orders (OpenGL 4.6 §7.13.1, GLSL 4.60 §8.16).
#pragma once

#include <optional>
#include <unordered_map>

#include "interp/check/findings.hpp"

namespace refgl::interp {

struct MemoryAccess {
  enum class Kind : std::uint8_t { read, write, atomic };
  enum class Memory : std::uint8_t { shared, patch, buffer, image };

  Kind kind = Kind::read;
  Memory memory = Memory::buffer;
  const Site* site = nullptr;  ///< It must live as long as the command.
  int lane = 0;
  std::size_t word = 0;              ///< Of shared memory or of a patch's outputs.
  std::span<const std::byte> bytes;  ///< Of a buffer or an image.
  std::uint64_t value = 0;           ///< What is written, or a hash of it.
  std::optional<std::uint64_t> old;  ///< What was there before this step, if that is known in the terms of `value`.
  bool changes_nothing = false;      ///< An atomic function that leaves the word as it was.
  bool may_be_retried = false;       ///< A read that may only be the first guess of a compare-and-swap loop.
};

class Races {
 public:
  /// Memory that the command has changed.
  struct Change {
    std::span<const std::byte> bytes;
    const Site* site;
    const Invocation* invocation;
    bool atomic;
  };

  /// A command's accesses to further words and texels are not followed.
  static constexpr std::size_t most_locations = std::size_t{1} << 22;

  explicit Races(Findings& findings) : findings_(findings) {}

  /// A vertex, quad, patch or work group starts; `lanes` names its invocations until the next does.
  void begin_unit(std::span<const Invocation> lanes, std::size_t group_words);
  /// The bits are those of ir::Barrier.
  void barrier(unsigned bits);
  void access(const MemoryAccess& access);

  /// In order of address; valid until end_command().
  std::vector<Change> changes() const;
  void end_command();

 private:
  struct Record {
    const Site* site = nullptr;  ///< Null if there has been no such access.
    std::uint32_t actor = 0, time = 0;
  };
  struct History {
    Record write, atomic;
    std::array<Record, 2> reads;  ///< The oldest that may still matter, and the newest by another invocation.
    std::uint64_t value = 0;      ///< Of `write`.
    std::uint8_t size = 0;
    bool holds_value = false;
    bool changed = false;  ///< A reader could tell whether `write` has happened.
    bool dirty = false;    ///< The command has changed it.
  };
  struct Actor {
    Invocation invocation;
    std::uint32_t unit;
  };
  /// The times up to which a unit's reads, and its writes, are known to one that follows it by way of an atomic.
  struct Release {
    std::uint32_t reads = 0, writes = 0;
  };

  Record record_of(const MemoryAccess& access);
  void read(History& history, const MemoryAccess& access, const Record& now);
  void write(History& history, const MemoryAccess& access, const Record& now);
  void update(History& history, const MemoryAccess& access, const Record& now);
  bool is_ordered(const Record& earlier, bool wrote, const MemoryAccess& access) const;
  void require_order(const Record& earlier, MemoryAccess::Kind kind, const MemoryAccess& access);

  Findings& findings_;
  std::unordered_map<const std::byte*, History> locations_;
  std::vector<History> group_words_;
  std::vector<Actor> actors_;
  std::unordered_map<std::uint32_t, Release> releases_;  ///< By unit.
  std::uint32_t time_ = 1, unit_ = 0;

  // Of the running unit.
  std::span<const Invocation> lanes_;
  std::vector<std::uint32_t> actor_of_lane_;  ///< One more than the index; 0 until it needs one.
  std::uint32_t last_barrier_ = 0, last_fence_ = 0, last_buffer_fence_ = 0, last_image_fence_ = 0;
  bool acquired_ = false;
};

}  // namespace refgl::interp
