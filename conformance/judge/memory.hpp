// Shadow memory: what a conforming driver may hold in each surface and buffer, named by refgl's own addresses.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <unordered_map>
#include <vector>

#include "conformance/judge/plane.hpp"

namespace refgl::conformance::shadow {

struct BufferWord {
  WordRange value;
  Marks marks = 0;
  int line = 0;  ///< Of the command that wrote it.
};

/// Threads may use the const members together.
class Memory {
 public:
  Memory(Isa isa, Remarks& remarks);

  Isa isa() const { return isa_; }
  Remarks& remarks() const { return remarks_; }
  /// For an integer that is written to a channel too small for it.
  Remark overflow() const { return overflow_; }

  Plane& plane(const texel::Surface& surface, int layer = 0);
  /// The layer must have been given to plane().
  const Plane& known_plane(const texel::Surface& surface, int layer) const;

  /// As a shader reads it, in the surface's format, which need not be the one it was written in.
  RangedTexel texel(const texel::Surface& surface, TexelPlace place, bool stencil) const;
  void set_texel(const texel::Surface& surface, TexelPlace place, Possibility value);
  bool is_exact(const texel::Surface& surface) const;
  void spoil(const texel::Surface& surface, Remark why, int line);

  /// Nothing if every driver holds refgl's bits there.
  std::optional<BufferWord> uncertain_word(const std::byte* address) const;
  WordRange word(const std::byte* address) const;
  void set_word(const std::byte* address, const BufferWord& word) { words_[address] = word; }
  bool is_exact(std::span<const std::byte> bytes) const;
  void spoil(std::span<const std::byte> bytes, Remark why, int line);
  void set_as_refgl(std::span<const std::byte> bytes);

 private:
  struct SpoiledBytes {
    const std::byte *begin, *end;
    BufferWord word;
  };

  RangedTexel reinterpreted(const RangedTexel& value, texel::Format from, texel::Format to) const;

  Isa isa_;
  Remarks& remarks_;
  Remark unwritten_, overflow_, reinterpretation_;
  std::unordered_map<const std::byte*, std::unique_ptr<Plane>> planes_;
  std::map<const std::byte*, BufferWord> words_;
  std::vector<SpoiledBytes> spoiled_;  ///< Words take precedence.
};

}  // namespace refgl::conformance::shadow
