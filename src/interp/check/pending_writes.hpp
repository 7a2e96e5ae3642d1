// What shaders have written that later commands may not see until glMemoryBarrier says so (OpenGL 4.6 §7.13.2).
#pragma once

#include <map>
#include <memory>

#include "interp/check/memory_path.hpp"
#include "interp/check/races.hpp"

namespace refgl::interp {

/// Memory that a shader can write, and what keeps it allocated.
struct OwnedMemory {
  std::span<const std::byte> bytes;
  std::weak_ptr<const void> owner;
};

class PendingWrites {
 public:
  /// A place that wrote in one command. It outlives the shader.
  struct Writer {
    Stage stage;
    SourcePosition position;
    std::size_t place;
    std::string invocation;  ///< The one that wrote the lowest address.
    bool atomic;
    std::uint64_t command;
  };

  bool empty() const { return pieces_.empty(); }

  /// Ends a command.
  void add(std::span<const Races::Change> changes, std::span<const OwnedMemory> writable, const Findings& findings);

  /// The bits are those of glMemoryBarrier.
  void barrier(std::uint32_t bits);

  /// Null if this path sees all that was written to these bytes. An atomic function always sees another, and
  /// a barrier of any kind lets a write complete before a later one.
  const Writer* unseen_by(MemoryPath path, std::span<const std::byte> bytes,
                          MemoryAccess::Kind kind = MemoryAccess::Kind::read) const;

 private:
  struct Piece {
    std::vector<std::byte> written;  ///< If the memory holds something else now, some other command has replaced it.
    std::shared_ptr<const Writer> writer;
    std::weak_ptr<const void> owner;
  };
  using Pieces = std::map<const std::byte*, Piece>;

  /// Keeps the work of splitting a piece small.
  static constexpr std::size_t longest_piece = 256;

  Pieces::const_iterator first_overlapping(const std::byte* start) const;
  void forget(std::span<const std::byte> bytes);

  Pieces pieces_;  ///< By first address. No two overlap.
  std::uint64_t command_ = 0;
  std::array<std::uint64_t, 16> seen_up_to_{};  ///< The last command before a barrier, by MemoryPath.
};

}  // namespace refgl::interp
