#include "texel/image_unit.hpp"

#include <algorithm>
#include <cstring>

#include "texel/storage.hpp"

namespace refgl::texel {
namespace {

using Kind = ImageAccess::Kind;

bool has_rows(TextureShape shape) { return shape.dimension != Dimension::d1 && shape.dimension != Dimension::buffer; }

bool has_layers(TextureShape shape) {
  return shape.arrayed || shape.dimension == Dimension::d3 || shape.dimension == Dimension::cube;
}

bool is_active(const ImageAccess& access, int lane) { return (access.active[lane / 16] >> lane % 16 & 1) != 0; }

void set_results(const ImageAccess& access, std::array<int, 4> values) {
  for (int component = 0; component < 4; ++component) {
    if (access.result[component]) std::fill_n(access.result[component], access.lanes, values[component]);
  }
}

/// A texel that does not exist reads as one whose bits are all zero.
void load_texels(const ImageUnit& unit, const ImageAccess& access) {
  if (!unit.surface.data) return set_results(access, {});
  const Layout& layout = unit.codec.layout();
  LaneBuffer buffer;
  for (int lane = 0; lane < access.lanes; ++lane) {
    Texel texel{};
    if (const std::byte* address = addressed_texel(unit, access, lane))
      std::memcpy(texel.data(), address, layout.bytes);
    for (int word = 0; word < layout.words(); ++word) buffer.words[word][lane] = texel[word];
  }
  unit.codec.decode(as_const(buffer.lanes()), access.lanes, access.result);
}

void store_texels(const ImageUnit& unit, const ImageAccess& access) {
  if (!unit.surface.data) return;
  const Layout& layout = unit.codec.layout();
  LaneBuffer buffer;
  unit.codec.encode(access.data, access.lanes, buffer.lanes());
  for (int lane = 0; lane < access.lanes; ++lane) {
    std::byte* const address = is_active(access, lane) ? addressed_texel(unit, access, lane) : nullptr;
    if (!address) continue;
    Texel texel{};
    for (int word = 0; word < layout.words(); ++word) texel[word] = buffer.words[word][lane];
    std::memcpy(address, texel.data(), layout.bytes);
  }
}

Word combined(const ImageAccess& access, int lane, Word old, bool is_signed) {
  const Word data = access.data[0][lane];
  const bool below = is_signed ? static_cast<std::int32_t>(data) < static_cast<std::int32_t>(old) : data < old;
  switch (access.kind) {
    case Kind::atomic_add: return old + data;
    case Kind::atomic_min: return below ? data : old;
    case Kind::atomic_max: return below ? old : data;
    case Kind::atomic_and: return old & data;
    case Kind::atomic_or: return old | data;
    case Kind::atomic_xor: return old ^ data;
    case Kind::atomic_compare_swap: return old == access.compare[lane] ? data : old;
    default: return data;
  }
}

void update_texels(const ImageUnit& unit, const ImageAccess& access) {
  const Layout& layout = unit.codec.layout();
  for (int lane = 0; lane < access.lanes; ++lane) {
    const bool allowed = is_active(access, lane) && layout.bytes == sizeof(Word);
    Word old = 0;
    if (std::byte* const address = allowed ? addressed_texel(unit, access, lane) : nullptr) {
      std::memcpy(&old, address, sizeof(Word));
      const Word value = combined(access, lane, old, layout.encoding == Encoding::sint);
      std::memcpy(address, &value, sizeof(Word));
    }
    if (access.result[0]) access.result[0][lane] = old;
  }
}

std::array<int, 4> image_size(const ImageUnit& unit) {
  const Surface& surface = unit.surface;
  if (!surface.data) return {};
  const int layers = surface.layers / (unit.shape.dimension == Dimension::cube ? 6 : 1);
  return {surface.width, has_rows(unit.shape) ? surface.height : layers, layers};
}

}  // namespace

std::byte* addressed_texel(const ImageUnit& unit, const ImageAccess& access, int lane) {
  const Surface& surface = unit.surface;
  if (!surface.data) return nullptr;
  const bool rows = has_rows(unit.shape);
  const Word x = access.coordinate[0][lane], y = rows ? access.coordinate[1][lane] : 0;
  const Word layer = has_layers(unit.shape) ? access.coordinate[rows ? 2 : 1][lane] : 0;
  const Word sample = access.sample ? access.sample[lane] : 0;
  const auto within = [](Word index, int size) { return index < static_cast<Word>(size); };
  const bool exists = within(x, surface.width) && within(y, surface.height) && within(layer, surface.layers) &&
                      within(sample, surface.samples);
  return exists ? texel_address(surface, x, y, layer, sample) : nullptr;
}

void access_image(const ImageUnit& unit, const ImageAccess& access) {
  switch (access.kind) {
    case Kind::load: return load_texels(unit, access);
    case Kind::store: return store_texels(unit, access);
    case Kind::query_size: return set_results(access, image_size(unit));
    case Kind::query_samples: return set_results(access, {unit.surface.data ? unit.surface.samples : 0});
    default: return update_texels(unit, access);
  }
}

}  // namespace refgl::texel
