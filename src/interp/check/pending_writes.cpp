#include "interp/check/pending_writes.hpp"

#include <algorithm>
#include <functional>
#include <iterator>

#include "base/rules/checked_mode.hpp"

namespace refgl::interp {
namespace {

constexpr std::less<> before;

const std::byte* past(std::span<const std::byte> bytes) { return bytes.data() + bytes.size(); }

std::weak_ptr<const void> owner_of(const std::byte* address, std::span<const OwnedMemory> writable) {
  for (const OwnedMemory& memory : writable) {
    if (!before(address, memory.bytes.data()) && before(address, past(memory.bytes))) return memory.owner;
  }
  return {};
}

}  // namespace

std::string_view barrier_bit_name(MemoryPath path) {
  constexpr std::array<std::string_view, 16> names = {"GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT",
                                                      "GL_ELEMENT_ARRAY_BARRIER_BIT",
                                                      "GL_UNIFORM_BARRIER_BIT",
                                                      "GL_TEXTURE_FETCH_BARRIER_BIT",
                                                      "",
                                                      "GL_SHADER_IMAGE_ACCESS_BARRIER_BIT",
                                                      "GL_COMMAND_BARRIER_BIT",
                                                      "GL_PIXEL_BUFFER_BARRIER_BIT",
                                                      "GL_TEXTURE_UPDATE_BARRIER_BIT",
                                                      "GL_BUFFER_UPDATE_BARRIER_BIT",
                                                      "GL_FRAMEBUFFER_BARRIER_BIT",
                                                      "GL_TRANSFORM_FEEDBACK_BARRIER_BIT",
                                                      "GL_ATOMIC_COUNTER_BARRIER_BIT",
                                                      "GL_SHADER_STORAGE_BARRIER_BIT",
                                                      "GL_CLIENT_MAPPED_BUFFER_BARRIER_BIT",
                                                      "GL_QUERY_BUFFER_BARRIER_BIT"};
  return names[static_cast<std::size_t>(path)];
}

void PendingWrites::add(std::span<const Races::Change> changes, std::span<const OwnedMemory> writable,
                        const Findings& findings) {
  if (changes.empty()) return;
  ++command_;
  std::erase_if(pieces_, [](const auto& entry) { return entry.second.owner.expired(); });
  std::map<const Site*, std::shared_ptr<const Writer>> writers;
  for (std::size_t next = 0; next < changes.size();) {
    const Races::Change& first = changes[next++];
    std::span<const std::byte> bytes = first.bytes;
    for (; next < changes.size() && bytes.size() < longest_piece; ++next) {
      if (changes[next].site != first.site || changes[next].bytes.data() != past(bytes)) break;
      bytes = {bytes.data(), past(changes[next].bytes)};
    }
    std::shared_ptr<const Writer>& writer = writers[first.site];
    if (!writer) {
      const SourceLocation where = first.site->location;
      writer = std::make_shared<Writer>(Writer{first.site->stage, findings.position_of(*first.site),
                                               place_of(rule::undefined_missing_memory_barrier, where),
                                               to_string(*first.invocation), first.atomic, command_});
    }
    forget(bytes);
    pieces_[bytes.data()] = {{bytes.begin(), bytes.end()}, writer, owner_of(bytes.data(), writable)};
  }
}

PendingWrites::Pieces::const_iterator PendingWrites::first_overlapping(const std::byte* start) const {
  const auto next = pieces_.lower_bound(start);
  if (next == pieces_.begin()) return next;
  const auto previous = std::prev(next);
  return before(start, previous->first + previous->second.written.size()) ? previous : next;
}

void PendingWrites::forget(std::span<const std::byte> bytes) {
  for (auto entry = first_overlapping(bytes.data()); entry != pieces_.end() && before(entry->first, past(bytes));) {
    const auto taken = pieces_.extract(entry++);
    const std::byte* const start = taken.key();
    const Piece& piece = taken.mapped();
    const auto keep = [&](std::ptrdiff_t from, std::ptrdiff_t to) {
      if (from >= to) return;
      pieces_[start + from] = {{piece.written.begin() + from, piece.written.begin() + to}, piece.writer, piece.owner};
    };
    keep(0, bytes.data() - start);
    keep(past(bytes) - start, std::ssize(piece.written));
  }
}

void PendingWrites::barrier(std::uint32_t bits) {
  for (std::size_t path = 0; path < seen_up_to_.size(); ++path) {
    if ((bits >> path & 1) != 0) seen_up_to_[path] = command_;
  }
  if (*std::min_element(seen_up_to_.begin(), seen_up_to_.end()) == command_) pieces_.clear();
}

const PendingWrites::Writer* PendingWrites::unseen_by(MemoryPath path, std::span<const std::byte> bytes,
                                                      MemoryAccess::Kind kind) const {
  const bool atomic = kind == MemoryAccess::Kind::atomic;
  const std::uint64_t seen = kind == MemoryAccess::Kind::write
                                 ? *std::max_element(seen_up_to_.begin(), seen_up_to_.end())
                                 : seen_up_to_[static_cast<std::size_t>(path)];
  if (seen == command_ || bytes.empty()) return nullptr;
  for (auto entry = first_overlapping(bytes.data()); entry != pieces_.end() && before(entry->first, past(bytes));
       ++entry) {
    const auto& [start, piece] = *entry;
    if (piece.writer->command <= seen || (atomic && piece.writer->atomic) || piece.owner.expired()) continue;
    const std::byte* const from = std::max(start, bytes.data(), before);
    const std::byte* const to = std::min(start + piece.written.size(), past(bytes), before);
    if (std::equal(from, to, piece.written.begin() + (from - start))) return piece.writer.get();
  }
  return nullptr;
}

}  // namespace refgl::interp
