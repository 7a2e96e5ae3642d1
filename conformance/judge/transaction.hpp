// The memory that the shaders of one draw or dispatch see, whatever order a driver gives their invocations.
#pragma once

#include <functional>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "conformance/judge/ledger.hpp"
#include "conformance/judge/memory.hpp"
#include "raster/pipeline_state.hpp"

namespace refgl::conformance::shadow {

/// While no stage has side effects, threads may use it together.
class Transaction final : public RangedMemory {
 public:
  /// The stages are those of the command; one that is absent has no executable.
  Transaction(Memory& memory, std::span<const raster::ShaderStage> stages, int line);

  bool has_side_effects() const { return has_side_effects_; }

  /// Calls `run` until it is known which words are contended, then once more with `is_last`, and keeps what that wrote.
  void settle(const std::function<void(bool is_last)>& run);

  /// In a draw, begins invocations that have no order with earlier ones. `repeats` if each may run more than once.
  void begin_invocations(bool repeats) {
    ++batches_;
    repeats_ = repeats;
  }

  /// All that the stage could write may hold anything once the command is over.
  void spoil_writes_of(const raster::ShaderStage& stage, Remark why);

  bool is_exact(std::span<const std::byte> bytes) override;
  bool is_exact(const texel::Surface& surface) override;
  WordRange load(const std::byte* word, Accessor who) override;
  void store(const std::byte* word, WordRange value, Accessor who) override;
  WordRange atomic(const std::byte* word, const AtomicUpdate& update, Accessor who) override;
  RangedTexel texel(const texel::Surface& surface, TexelPlace place, bool stencil) override;
  RangedTexel load(const texel::Surface& surface, TexelPlace place, Accessor who) override;
  void store(const texel::Surface& surface, TexelPlace place, const RangedTexel& value, Accessor who) override;
  WordRange atomic(const texel::Surface& surface, TexelPlace place, const AtomicUpdate& update, Accessor who) override;
  void spoil(std::span<const std::byte> bytes, Remark why) override;
  void spoil(const texel::Surface& surface, Remark why) override;

 private:
  struct TexelLedger {
    texel::Surface surface;
    TexelPlace place;
    std::array<WordLedger, 4> channels;
  };
  struct Spoiled {
    std::span<const std::byte> bytes;
    texel::Surface surface;  ///< Its data is null for a buffer.
    Remark why = 0;
  };
  struct Pass {
    std::unordered_map<const std::byte*, WordLedger> words;
    std::unordered_map<const std::byte*, TexelLedger> texels;
    std::vector<Spoiled> spoiled;
  };

  Access access(Accessor who) const;
  WordLedger& ledger(const std::byte* word);
  TexelLedger& ledger(const texel::Surface& surface, TexelPlace place);
  void add_spoiled(const Spoiled& spoiled);
  /// Why a read of the address may give anything; 0 if there is no reason.
  Remark doubt(const std::byte* address) const;
  WordRange atomic_result(const std::byte* address, WordRange in_order, const WordLedger* surveyed) const;
  /// False if the pass found nothing that it did not assume.
  bool learn();
  void commit();

  Memory& memory_;
  std::span<const raster::ShaderStage> stages_;
  int line_;
  bool has_side_effects_ = false, is_last_ = false;
  std::uint32_t batches_ = 0;
  bool repeats_ = false;
  Remark unordered_;
  Pass pass_, survey_;
  std::unordered_set<const std::byte*> raced_;
  std::vector<Spoiled> assumed_spoiled_;
};

/// From its first byte to its last.
std::span<const std::byte> bytes_of(const texel::Surface& surface);

/// Calls `visit` for each surface that the stage's samplers and images can reach.
void for_each_surface(const raster::ShaderStage& stage, const std::function<void(const texel::Surface&)>& visit);

}  // namespace refgl::conformance::shadow
