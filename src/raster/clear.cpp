#include "raster/clear.hpp"

#include <algorithm>
#include <bit>
#include <cstring>

#include "raster/coverage.hpp"

namespace refgl::raster {
namespace {

using Row = std::array<std::byte, max_tile_width * sizeof(texel::Texel)>;

void repeat_texel(const texel::Texel& texel, std::size_t texel_bytes, std::size_t row_bytes, Row& row) {
  std::memcpy(row.data(), texel.data(), texel_bytes);
  for (std::size_t done = texel_bytes; done < row_bytes; done *= 2) {
    std::memcpy(row.data() + done, row.data(), std::min(done, row_bytes - done));
  }
}

void merge_row(std::byte* __restrict out, const Row& values, const Row& kept, std::size_t bytes) {
  constexpr std::size_t step = 16;
  std::size_t i = 0;
  for (; i + step <= bytes; i += step) {
    for (std::size_t j = 0; j < step; ++j) out[i + j] = (out[i + j] & kept[i + j]) | values[i + j];
  }
  for (; i < bytes; ++i) out[i] = (out[i] & kept[i]) | values[i];
}

texel::Texel in_stencil_bits(const texel::FormatInfo& format, Word value) {
  texel::Texel texel{};
  if (format.has_stencil()) texel[format.stencil.word()] = value << format.stencil.shift();
  return texel;
}

}  // namespace

void PreparedClear::add(const texel::Surface& surface, const texel::Texel& value, const texel::Texel& written_bits) {
  if (written_bits == texel::Texel{}) return;
  if (fill_count == 0 || fills[fill_count - 1].surface != surface) {
    const texel::FormatInfo& format = texel::info(surface.format);
    const texel::Texel channels = texel::channel_bits(format.layout, 0xF), stencil = in_stencil_bits(format, 0xFF);
    Fill& fill = fills[fill_count++];
    fill.surface = surface;
    for (std::size_t word = 0; word < channels.size(); ++word) fill.kept_bits[word] = channels[word] | stencil[word];
  }
  Fill& fill = fills[fill_count - 1];
  for (std::size_t word = 0; word < value.size(); ++word) {
    fill.value[word] = (fill.value[word] & ~written_bits[word]) | (value[word] & written_bits[word]);
    fill.kept_bits[word] &= ~written_bits[word];
  }
}

PreparedClear::PreparedClear(const Clear& clear, Isa isa) {
  const Target& target = clear.target;
  for (int index = 0; index < max_draw_buffers; ++index) {
    const std::optional<texel::Texel>& color = clear.color[index];
    if (!color || target.color[index].data == nullptr) continue;
    const texel::Layout& stored = texel::info(target.color[index].format).layout;
    const texel::Layout layout = clear.srgb ? stored : stored.without_srgb();
    add(target.color[index], texel::Codec(isa, layout).encode_one(*color),
        texel::channel_bits(layout, clear.color_mask[index]));
  }
  if (clear.depth && target.depth.data != nullptr) {
    const texel::Layout& layout = texel::info(target.depth.format).layout;
    const float depth = *clear.depth > 0 ? std::min(*clear.depth, 1.0F) : 0;
    add(target.depth, texel::Codec(isa, layout).encode_one({std::bit_cast<Word>(depth)}),
        texel::channel_bits(layout, 1));
  }
  if (clear.stencil && target.stencil.data != nullptr) {
    const texel::FormatInfo& format = texel::info(target.stencil.format);
    add(target.stencil, in_stencil_bits(format, *clear.stencil), in_stencil_bits(format, clear.stencil_mask));
  }
}

void PreparedClear::apply(const PixelBox& box) const {
  for (const Fill& fill : std::span(fills).first(fill_count)) {
    const texel::Surface& surface = fill.surface;
    const std::size_t texel_bytes = texel::info(surface.format).layout.bytes, row_bytes = texel_bytes * box.width();
    const bool keeps_some = fill.kept_bits != texel::Texel{};
    alignas(lane_alignment) Row values, kept;
    repeat_texel(fill.value, texel_bytes, row_bytes, values);
    if (keeps_some) repeat_texel(fill.kept_bits, texel_bytes, row_bytes, kept);
    for (int sample = 0; sample < std::max(surface.samples, 1); ++sample) {
      for (int y = box.y0; y < box.y1; ++y) {
        std::byte* const out =
            surface.data + sample * surface.sample_pitch + y * surface.row_pitch + box.x0 * texel_bytes;
        if (keeps_some) {
          merge_row(out, values, kept, row_bytes);
        } else {
          std::memcpy(out, values.data(), row_bytes);
        }
      }
    }
  }
}

}  // namespace refgl::raster
