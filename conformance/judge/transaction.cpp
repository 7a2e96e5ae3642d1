#include "conformance/judge/transaction.hpp"

#include <algorithm>
#include <utility>

#include "conformance/judge/color.hpp"
#include "texel/image_unit.hpp"
#include "texel/sampler.hpp"
#include "texel/storage.hpp"

namespace refgl::conformance::shadow {
namespace {

const std::byte* address_of(const texel::Surface& surface, TexelPlace place) {
  return texel::texel_address(surface, place.x, place.y, place.layer);
}

}  // namespace

std::span<const std::byte> bytes_of(const texel::Surface& surface) {
  if (surface.data == nullptr) return {};
  return {surface.data, (surface.layers - 1) * surface.layer_pitch + (surface.height - 1) * surface.row_pitch +
                            static_cast<std::size_t>(surface.width) * texel::info(surface.format).layout.bytes};
}

void for_each_surface(const raster::ShaderStage& stage, const std::function<void(const texel::Surface&)>& visit) {
  if (!stage.executable) return;
  for (const auto& sampler : stage.resources->samplers) {
    if (sampler) std::for_each(sampler->view.levels.begin(), sampler->view.levels.end(), visit);
  }
  for (const auto& image : stage.resources->images) {
    if (image && image->surface.data != nullptr) visit(image->surface);
  }
}

Transaction::Transaction(Memory& memory, std::span<const raster::ShaderStage> stages, int line)
    : memory_(memory),
      stages_(stages),
      line_(line),
      unordered_(memory.remarks().add(Caveat::unbounded, "it depends on the order of shader invocations")) {
  for (const raster::ShaderStage& stage : stages) {
    has_side_effects_ |= stage.executable && interp::traits(*stage.executable).has_side_effects;
    for_each_surface(stage, [&](const texel::Surface& surface) {
      for (int layer = 0; layer < surface.layers; ++layer) memory.plane(surface, layer);
    });
  }
}

void Transaction::settle(const std::function<void(bool is_last)>& run) {
  constexpr int most_surveys = 4;
  bool settled = !has_side_effects_;
  for (int survey = 0; survey < most_surveys && !settled; ++survey) {
    pass_ = {};
    run(false);
    settled = !learn();
  }
  survey_ = std::exchange(pass_, {});
  is_last_ = true;
  if (!settled) {
    for (const raster::ShaderStage& stage : stages_) spoil_writes_of(stage, unordered_);
    learn();
  }
  run(true);
  commit();
}

bool Transaction::learn() {
  const std::size_t known = raced_.size() + assumed_spoiled_.size();
  for (const auto& [address, word] : pass_.words) {
    if (word.has_raced_load()) raced_.insert(address);
  }
  for (const auto& [address, texel] : pass_.texels) {
    if (texel.channels[0].has_raced_load()) raced_.insert(address);
  }
  for (const Spoiled& spoiled : pass_.spoiled) {
    const bool assumed = std::any_of(assumed_spoiled_.begin(), assumed_spoiled_.end(), [&](const Spoiled& other) {
      return other.bytes.data() == spoiled.bytes.data() && other.bytes.size() == spoiled.bytes.size();
    });
    if (!assumed) assumed_spoiled_.push_back(spoiled);
  }
  return raced_.size() + assumed_spoiled_.size() > known;
}

void Transaction::commit() {
  const auto is_contended = [](const auto& entry) { return entry.second.is_contended(); };
  const bool order_shows = std::any_of(pass_.words.begin(), pass_.words.end(), is_contended);
  const auto marks = [&](const WordLedger& word) -> Marks {
    return mark::stored | (order_shows || word.is_contended() ? mark::order : 0);
  };
  for (const auto& [address, word] : pass_.words) {
    if (word.is_written()) memory_.set_word(address, {word.last(unordered_), marks(word), line_});
  }
  for (const auto& [address, texel] : pass_.texels) {
    if (!texel.channels[0].is_written()) continue;
    Possibility held{.marks = marks(texel.channels[0]), .line = line_};
    for (int channel = 0; channel < 4; ++channel) held.value[channel] = texel.channels[channel].last(unordered_);
    memory_.set_texel(texel.surface, texel.place, held);
  }
  for (const Spoiled& spoiled : pass_.spoiled) {
    if (spoiled.surface.data != nullptr) {
      memory_.spoil(spoiled.surface, spoiled.why, line_);
    } else {
      memory_.spoil(spoiled.bytes, spoiled.why, line_);
    }
  }
}

void Transaction::spoil_writes_of(const raster::ShaderStage& stage, Remark why) {
  if (!stage.executable || !interp::traits(*stage.executable).has_side_effects) return;
  for (const std::span<std::byte> block : stage.resources->storage_blocks) spoil(block, why);
  for (const std::span<std::byte> counter : stage.resources->atomic_counters) spoil(counter, why);
  for (const auto& image : stage.resources->images) {
    if (image && image->surface.data != nullptr) spoil(image->surface, why);
  }
}

void Transaction::add_spoiled(const Spoiled& spoiled) {
  for (Spoiled& other : pass_.spoiled) {
    if (other.bytes.data() != spoiled.bytes.data() || other.bytes.size() != spoiled.bytes.size()) continue;
    other.why = std::max(other.why, spoiled.why);
    return;
  }
  pass_.spoiled.push_back(spoiled);
}

void Transaction::spoil(std::span<const std::byte> bytes, Remark why) {
  add_spoiled({bytes, {}, std::max(why, is_grave(why) ? 0 : unordered_)});
}
void Transaction::spoil(const texel::Surface& surface, Remark why) {
  add_spoiled({bytes_of(surface), surface, std::max(why, is_grave(why) ? 0 : unordered_)});
}

Access Transaction::access(Accessor who) const {
  if (batches_ == 0) return {who};
  who.group = batches_;
  who.phase = 0;
  return {who, repeats_};
}

Remark Transaction::doubt(const std::byte* address) const {
  Remark why = 0;
  for (const Spoiled& spoiled : assumed_spoiled_) {
    const std::byte* const begin = spoiled.bytes.data();
    if (begin <= address && address < begin + spoiled.bytes.size()) why = std::max(why, spoiled.why);
  }
  return why != 0 || !raced_.contains(address) ? why : unordered_;
}

/// A survey lets an atomic function return anything, so what it finds holds for every order.
WordRange Transaction::atomic_result(const std::byte* address, WordRange in_order, const WordLedger* surveyed) const {
  if (const Remark why = doubt(address)) return WordRange::anything(why);
  if (!is_last_ || surveyed == nullptr) return WordRange::anything(unordered_);
  return surveyed->is_contended() ? surveyed->ever(unordered_) : in_order;
}

bool Transaction::is_exact(std::span<const std::byte> bytes) { return memory_.is_exact(bytes); }
bool Transaction::is_exact(const texel::Surface& surface) { return memory_.is_exact(surface); }

WordLedger& Transaction::ledger(const std::byte* word) {
  const auto [entry, is_new] = pass_.words.try_emplace(word);
  if (is_new) entry->second = WordLedger(memory_.word(word));
  return entry->second;
}

WordRange Transaction::load(const std::byte* word, Accessor who) {
  if (!has_side_effects_) return memory_.word(word);
  const WordRange in_order = ledger(word).load(access(who));
  const Remark why = doubt(word);
  return why != 0 ? WordRange::anything(why) : in_order;
}

void Transaction::store(const std::byte* word, WordRange value, Accessor who) {
  ledger(word).store(value, access(who));
}

WordRange Transaction::atomic(const std::byte* word, const AtomicUpdate& update, Accessor who) {
  const auto surveyed = survey_.words.find(word);
  return atomic_result(word, ledger(word).update(update, access(who)),
                       surveyed == survey_.words.end() ? nullptr : &surveyed->second);
}

RangedTexel Transaction::texel(const texel::Surface& surface, TexelPlace place, bool stencil) {
  return memory_.texel(surface, place, stencil);
}

Transaction::TexelLedger& Transaction::ledger(const texel::Surface& surface, TexelPlace place) {
  const auto [entry, is_new] = pass_.texels.try_emplace(address_of(surface, place));
  TexelLedger& texel = entry->second;
  if (is_new) {
    const RangedTexel held = memory_.texel(surface, place, false);
    texel = {surface, place, {WordLedger(held[0]), WordLedger(held[1]), WordLedger(held[2]), WordLedger(held[3])}};
  }
  if (texel.surface.format != surface.format) {
    spoil(surface, memory_.remarks().add(Caveat::unmodelled, "one command uses an image in two formats"));
  }
  return texel;
}

RangedTexel Transaction::load(const texel::Surface& surface, TexelPlace place, Accessor who) {
  if (!has_side_effects_) return memory_.texel(surface, place, false);
  TexelLedger& texel = ledger(surface, place);
  RangedTexel value;
  for (int channel = 0; channel < 4; ++channel) value[channel] = texel.channels[channel].load(access(who));
  const Remark why = doubt(address_of(surface, place));
  return why != 0 ? any_texel(why, 0).value : value;
}

void Transaction::store(const texel::Surface& surface, TexelPlace place, const RangedTexel& value, Accessor who) {
  // The samples of a pixel share their possibilities, so a store to one leaves those of the others.
  who.certain &= surface.samples == 1;
  const RangedTexel held = converted(value, texel::info(surface.format).layout.without_srgb(), memory_.overflow());
  TexelLedger& texel = ledger(surface, place);
  for (int channel = 0; channel < 4; ++channel) texel.channels[channel].store(held[channel], access(who));
}

WordRange Transaction::atomic(const texel::Surface& surface, TexelPlace place, const AtomicUpdate& update,
                              Accessor who) {
  who.certain &= surface.samples == 1;
  const std::byte* const address = address_of(surface, place);
  const auto surveyed = survey_.texels.find(address);
  return atomic_result(address, ledger(surface, place).channels[0].update(update, access(who)),
                       surveyed == survey_.texels.end() ? nullptr : surveyed->second.channels.data());
}

}  // namespace refgl::conformance::shadow
