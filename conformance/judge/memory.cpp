#include "conformance/judge/memory.hpp"

#include <algorithm>
#include <cstring>

#include "texel/storage.hpp"

namespace refgl::conformance::shadow {

Memory::Memory(Isa isa, Remarks& remarks)
    : isa_(isa),
      remarks_(remarks),
      unwritten_(remarks.add(Caveat::undefined, "nothing has been written to the texture or renderbuffer")),
      overflow_(remarks.add(Caveat::unbounded, "an integer does not fit the format that it is written to")),
      reinterpretation_(remarks.add(Caveat::unmodelled, "an inexact texel is read in another format")) {}

Plane& Memory::plane(const texel::Surface& surface, int layer) {
  const texel::Surface one = texel::layers_of(surface, layer);
  std::unique_ptr<Plane>& plane = planes_[one.data];
  // A new surface may have the address of one that has been freed.
  if (!plane || plane->surface().width != one.width || plane->surface().height != one.height ||
      plane->surface().row_pitch != one.row_pitch) {
    plane = std::make_unique<Plane>(one, isa_, unwritten_);
  }
  return *plane;
}

const Plane& Memory::known_plane(const texel::Surface& surface, int layer) const {
  return *planes_.at(surface.data + layer * surface.layer_pitch);
}

RangedTexel Memory::reinterpreted(const RangedTexel& value, texel::Format from, texel::Format to) const {
  if (from == to) return value;
  const texel::Layout old_layout = texel::info(from).layout.without_srgb();
  const texel::Layout new_layout = texel::info(to).layout.without_srgb();
  if (old_layout == new_layout) return value;
  texel::Texel values{};
  Remark remark = 0;
  for (int channel = 0; channel < 4; ++channel) {
    values[channel] = value[channel].low;
    remark = std::max({remark, value[channel].remark, value[channel].is_exact() ? 0 : reinterpretation_});
  }
  if (is_grave(remark)) return any_texel(remark, 0).value;
  const texel::Texel bits = texel::Codec(isa_, old_layout).encode_one(values);
  values = texel::Codec(isa_, new_layout).unpack_one(reinterpret_cast<const std::byte*>(bits.data()));
  RangedTexel result;
  for (int channel = 0; channel < 4; ++channel) result[channel] = {values[channel], values[channel], remark};
  return result;
}

RangedTexel Memory::texel(const texel::Surface& surface, TexelPlace place, bool stencil) const {
  const Plane& plane = known_plane(surface, place.layer);
  RangedTexel value = plane.hull_at(place.x, place.y).value;
  for (WordRange& channel : value) channel.remark = std::max(channel.remark, plane.convention);
  const texel::FormatInfo& format = texel::info(surface.format);
  if (format.is_color()) return reinterpreted(value, plane.surface().format, surface.format);
  stencil |= !format.has_depth();
  return {value[stencil ? stencil_channel : depth_channel], {}, {}, WordRange::exactly(stencil ? 1 : bits_of(1.0F))};
}

void Memory::set_texel(const texel::Surface& surface, TexelPlace place, Possibility value) {
  Plane& written = plane(surface, place.layer);
  value.value = reinterpreted(value.value, surface.format, written.surface().format);
  written.lines.clear();
  written.set(place.x, place.y, {&value, 1});
}

bool Memory::is_exact(const texel::Surface& surface) const {
  for (int layer = 0; layer < surface.layers; ++layer) {
    if (!known_plane(surface, layer).is_exact()) return false;
  }
  return true;
}

void Memory::spoil(const texel::Surface& surface, Remark why, int line) {
  for (int layer = 0; layer < surface.layers && surface.data != nullptr; ++layer) {
    Plane& spoiled = plane(surface, layer);
    spoiled.fill(spoiled.whole(), any_texel(why, line));
  }
}

std::optional<BufferWord> Memory::uncertain_word(const std::byte* address) const {
  if (const auto found = words_.find(address); found != words_.end()) return found->second;
  for (const SpoiledBytes& bytes : spoiled_) {
    if (bytes.begin <= address && address < bytes.end) return bytes.word;
  }
  return std::nullopt;
}

WordRange Memory::word(const std::byte* address) const {
  if (const std::optional<BufferWord> uncertain = uncertain_word(address)) return uncertain->value;
  Word bits = 0;
  std::memcpy(&bits, address, sizeof bits);
  return WordRange::exactly(bits);
}

bool Memory::is_exact(std::span<const std::byte> bytes) const {
  const std::byte* const end = bytes.data() + bytes.size();
  return words_.lower_bound(bytes.data()) == words_.lower_bound(end) &&
         std::none_of(spoiled_.begin(), spoiled_.end(),
                      [&](const SpoiledBytes& other) { return other.begin < end && bytes.data() < other.end; });
}

void Memory::spoil(std::span<const std::byte> bytes, Remark why, int line) {
  set_as_refgl(bytes);
  if (!bytes.empty())
    spoiled_.push_back({bytes.data(), bytes.data() + bytes.size(), {WordRange::anything(why), 0, line}});
}

void Memory::set_as_refgl(std::span<const std::byte> bytes) {
  const std::byte *const begin = bytes.data(), *const end = begin + bytes.size();
  words_.erase(words_.lower_bound(begin), words_.lower_bound(end));
  std::vector<SpoiledBytes> left;
  for (const SpoiledBytes& old : spoiled_) {
    if (old.begin < begin) left.push_back({old.begin, std::min(old.end, begin), old.word});
    if (old.end > end) left.push_back({std::max(old.begin, end), old.end, old.word});
  }
  spoiled_ = std::move(left);
}

}  // namespace refgl::conformance::shadow
