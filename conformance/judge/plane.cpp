#include "conformance/judge/plane.hpp"

#include <algorithm>

#include "texel/storage.hpp"

namespace refgl::conformance::shadow {

Possibility hull(const Possibility& a, const Possibility& b) {
  Possibility both{.marks = static_cast<Marks>(a.marks | b.marks), .line = std::max(a.line, b.line)};
  for (int channel = 0; channel < 4; ++channel) both.value[channel] = hull(a.value[channel], b.value[channel]);
  return both;
}

Plane::Plane(const texel::Surface& layer, Isa isa, Remark unwritten)
    : surface_(layer),
      unwritten_(unwritten),
      tiles_across_((layer.width + tile_side - 1) / tile_side),
      tiles_(tiles_across_ * ((layer.height + tile_side - 1) / tile_side)) {
  const texel::FormatInfo& format = texel::info(layer.format);
  if (format.base != texel::BaseFormat::stencil) codec_ = texel::Codec(isa, format.layout.without_srgb());
  if (format.has_stencil()) stencil_codec_ = texel::Codec(isa, format.stencil_layout());
}

bool Plane::is_exact() const {
  return unwritten_ == 0 && std::all_of(tiles_.begin(), tiles_.end(), [](const auto& tile) { return !tile; });
}

Possibility Plane::as_refgl(int x, int y) const {
  const texel::FormatInfo& format = texel::info(surface_.format);
  const std::byte* const bytes = texel::texel_address(surface_, x, y);
  // New storage is zero in refgl, so anything else was put there by a command that the observer does not see.
  if (unwritten_ != 0 &&
      std::all_of(bytes, bytes + format.layout.bytes, [](std::byte b) { return b == std::byte{}; })) {
    return any_texel(unwritten_, 0);
  }
  Possibility held;
  if (format.is_color()) {
    const texel::Texel values = codec_.unpack_one(bytes);
    std::transform(values.begin(), values.end(), held.value.begin(), WordRange::exactly);
  }
  if (format.has_depth()) held.value[depth_channel] = WordRange::exactly(codec_.unpack_one(bytes)[0]);
  if (format.has_stencil()) held.value[stencil_channel] = WordRange::exactly(stencil_codec_.unpack_one(bytes)[0]);
  return held;
}

Plane::Held Plane::at(int x, int y, Possibility& scratch) const {
  if (const Tile* const tile = tiles_[tile_index(x, y)].get()) {
    if (tile->slots.empty()) return {{tile->pool.data(), 1}};
    const Slot& slot = tile->slots[slot_index(x, y)];
    if (slot.count != 0) return {{&tile->pool[slot.first], slot.count}, slot.stamp};
  }
  scratch = as_refgl(x, y);
  return {{&scratch, 1}};
}

Possibility Plane::hull_at(int x, int y) const {
  Possibility scratch;
  const std::span<const Possibility> all = at(x, y, scratch).possibilities;
  Possibility result = all[0];
  for (const Possibility& other : all.subspan(1)) result = hull(result, other);
  return result;
}

Plane::Tile& Plane::tile_with_slots(int x, int y) {
  std::unique_ptr<Tile>& tile = tiles_[tile_index(x, y)];
  if (!tile) tile = std::make_unique<Tile>();
  if (tile->slots.empty()) {
    tile->slots.assign(tile_side * tile_side, {.count = static_cast<std::uint16_t>(tile->pool.size())});
  }
  return *tile;
}

void Plane::set(int x, int y, std::span<const Possibility> possibilities, std::uint32_t stamp) {
  Tile& tile = tile_with_slots(x, y);
  Slot& slot = tile.slots[slot_index(x, y)];
  slot.count = static_cast<std::uint16_t>(possibilities.size());
  slot.stamp = stamp;
  if (slot.count <= slot.capacity) {
    std::copy(possibilities.begin(), possibilities.end(), &tile.pool[slot.first]);
    return;
  }
  slot.first = tile.pool.size();
  slot.capacity = slot.count;
  tile.pool.insert(tile.pool.end(), possibilities.begin(), possibilities.end());
}

void Plane::set_shared(int x, int y, const Possibility& possibility) {
  constexpr std::size_t most_shared = 8;
  Tile& tile = tile_with_slots(x, y);
  auto found = std::find_if(tile.shared.begin(), tile.shared.end(), [&](std::uint32_t index) {
    const Possibility& other = tile.pool[index];
    return other.value == possibility.value && other.marks == possibility.marks && other.line == possibility.line;
  });
  if (found == tile.shared.end()) {
    if (tile.shared.size() == most_shared) return set(x, y, {&possibility, 1});
    found = tile.shared.insert(found, tile.pool.size());
    tile.pool.push_back(possibility);
  }
  tile.slots[slot_index(x, y)] = {.first = *found, .count = 1};
}

void Plane::set_as_refgl(int x, int y) {
  if (tiles_[tile_index(x, y)]) tile_with_slots(x, y).slots[slot_index(x, y)].count = 0;
}

namespace {

void replace_channels(Possibility& held, const Possibility& given, unsigned channel_mask) {
  for (int channel = 0; channel < 4; ++channel) {
    if ((channel_mask >> channel & 1) != 0) held.value[channel] = given.value[channel];
  }
  held.line = given.line;
}

}  // namespace

void Plane::fill_texels(const PixelBox& box, const Possibility& possibility, unsigned channel_mask) {
  std::vector<Possibility> changed;
  for (int y = box.y0; y < box.y1; ++y) {
    for (int x = box.x0; x < box.x1; ++x) {
      if (channel_mask == 0xF) {
        set_shared(x, y, possibility);
        continue;
      }
      Possibility scratch;
      const Held held = at(x, y, scratch);
      changed.assign(held.possibilities.begin(), held.possibilities.end());
      for (Possibility& one : changed) replace_channels(one, possibility, channel_mask);
      set(x, y, changed, held.stamp);
    }
  }
}

void Plane::fill(const PixelBox& box, const Possibility& possibility, unsigned channel_mask) {
  const PixelBox inside = intersect(box, whole());
  if (inside.empty() || channel_mask == 0) return;
  lines.clear();
  const auto area = [](const PixelBox& part) { return (part.x1 - part.x0) * (part.y1 - part.y0); };
  if (channel_mask == 0xF && area(inside) == area(whole())) convention = 0;
  for (int y = inside.y0 & -tile_side; y < inside.y1; y += tile_side) {
    for (int x = inside.x0 & -tile_side; x < inside.x1; x += tile_side) {
      const PixelBox all = intersect(whole(), {x, y, x + tile_side, y + tile_side}), part = intersect(all, inside);
      std::unique_ptr<Tile>& tile = tiles_[tile_index(x, y)];
      if (area(part) == area(all) && channel_mask == 0xF) {
        tile = std::make_unique<Tile>(Tile{.pool = {possibility}});
      } else if (area(part) == area(all) && tile && tile->slots.empty()) {
        replace_channels(tile->pool[0], possibility, channel_mask);
      } else {
        fill_texels(part, possibility, channel_mask);
      }
    }
  }
}

}  // namespace refgl::conformance::shadow
