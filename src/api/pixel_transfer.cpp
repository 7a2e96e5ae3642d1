#include "api/pixel_transfer.hpp"
#include "api/observer.hpp"

#include <algorithm>
#include <cstring>

#include "api/check/checker.hpp"
#include "base/rules/pixels.hpp"
#include "texel/compression/blocks.hpp"

namespace refgl::api {
namespace {

/// Products of three pixel storage modes overflow 64 bits.
__extension__ using WideBytes = unsigned __int128;

/// Pixel storage modes in units of pixels or of blocks.
struct Placement {
  int unit_bytes = 0, alignment = 1;
  int row_length = 0, image_height = 0;
  int skip_units = 0, skip_rows = 0, skip_images = 0;
};

const PixelStorage& storage_modes(Context& gl, Transfer direction) {
  return direction == Transfer::pack ? gl.textures().pack : gl.textures().unpack;
}

Result<ClientImage> locate(Context& gl, Transfer direction, const Placement& at, Extent size, int element_bytes,
                           PixelPointer pointer) {
  const WideBytes row_bytes = static_cast<WideBytes>(at.row_length > 0 ? at.row_length : size.width) * at.unit_bytes;
  const WideBytes row = (row_bytes + at.alignment - 1) / at.alignment * at.alignment;
  const WideBytes image = row * (at.image_height > 0 ? at.image_height : size.height);
  const WideBytes start =
      image * at.skip_images + row * at.skip_rows + static_cast<WideBytes>(at.skip_units) * at.unit_bytes;
  const WideBytes wide_end = size.empty() ? 0
                                          : start + image * (size.depth - 1) + row * (size.height - 1) +
                                                static_cast<WideBytes>(size.width) * at.unit_bytes;
  const auto end = static_cast<std::uint64_t>(std::min(wide_end, WideBytes{1} << 62));

  auto* base = static_cast<std::byte*>(const_cast<void*>(pointer.pointer));
  if (pointer.capacity) REQUIRE(*pointer.capacity >= 0, rule::count_not_negative, "bufSize", *pointer.capacity);
  if (const auto& buffer = direction == Transfer::pack ? gl.buffers().pixel_pack : gl.buffers().pixel_unpack) {
    const auto offset = reinterpret_cast<std::uintptr_t>(pointer.pointer);
    REQUIRE(!buffer->blocked_by_mapping(), rule::pixel_buffer_unmapped, buffer->name);
    REQUIRE(offset % element_bytes == 0, rule::pixel_buffer_offset_aligned, offset, element_bytes);
    REQUIRE(end == 0 || WideBytes{offset} + end <= static_cast<WideBytes>(buffer->size), rule::pixel_buffer_holds_image,
            end, offset, buffer->size);
    gl.finish();
    base = end == 0 ? nullptr : buffer->storage.get() + offset;
    check_access(gl, MemoryPath::pixel_buffer, {base, end});
  } else if (pointer.capacity) {
    REQUIRE(end <= static_cast<std::uint64_t>(*pointer.capacity), rule::pixel_capacity_holds_image, end,
            *pointer.capacity);
  }
  if (!base || end == 0) return ClientImage{};
  return ClientImage{base + static_cast<std::size_t>(start), static_cast<std::size_t>(row),
                     static_cast<std::size_t>(image)};
}

int blocks_in(int texels, int block) { return texels / block + (texels % block != 0 ? 1 : 0); }

void swap_elements(const ClientImage& image, Extent size) {
  const int step = image.format.element_bytes;
  for (int z = 0; z < size.depth; ++z) {
    for (int y = 0; y < size.height; ++y) {
      std::byte* const row = image.pixels({}).row(y, z);
      const std::size_t length = static_cast<std::size_t>(size.width) * image.format.bytes;
      for (std::size_t at = 0; at < length; at += step) std::reverse(row + at, row + at + step);
    }
  }
}

}  // namespace

Result<ClientImage> locate_pixels(Context& gl, Transfer direction, const PixelFormat& format, Extent size,
                                  int dimensions, PixelPointer pointer) {
  const PixelStorage& modes = storage_modes(gl, direction);
  const bool images = dimensions == 3;
  const Placement placement = {format.bytes,
                               modes.alignment,
                               modes.row_length,
                               images ? modes.image_height : 0,
                               modes.skip_pixels,
                               modes.skip_rows,
                               images ? modes.skip_images : 0};
  ClientImage image = TRY(locate(gl, direction, placement, size, format.element_bytes, pointer));
  image.format = format;
  image.swap_bytes = modes.swap_bytes != 0 && format.element_bytes > 1;
  return image;
}

Extent size_in_blocks(const texel::FormatInfo& format, Extent size) {
  return {blocks_in(size.width, format.block_width), blocks_in(size.height, format.block_height), size.depth};
}

std::int64_t compressed_bytes(const texel::FormatInfo& format, Extent size) {
  const Extent blocks = size_in_blocks(format, size);
  const WideBytes bytes = static_cast<WideBytes>(blocks.width) * blocks.height * blocks.depth * format.layout.bytes;
  return static_cast<std::int64_t>(std::min(bytes, WideBytes{1} << 62));
}

Result<ClientImage> locate_blocks(Context& gl, Transfer direction, const texel::FormatInfo& format, Extent size,
                                  int dimensions, PixelPointer pointer) {
  const PixelStorage& modes = storage_modes(gl, direction);
  Placement placement = {format.layout.bytes};
  if (modes.block_size != 0 && modes.block_width != 0) {
    const bool rows = modes.block_height != 0, images = rows && dimensions == 3 && modes.block_depth != 0;
    REQUIRE(modes.skip_pixels % modes.block_width == 0 && (!rows || modes.skip_rows % modes.block_height == 0) &&
                (!images || modes.skip_images % modes.block_depth == 0),
            rule::compressed_skips_whole_blocks);
    placement.row_length = blocks_in(modes.row_length, modes.block_width);
    placement.skip_units = modes.skip_pixels / modes.block_width;
    if (rows) placement.skip_rows = modes.skip_rows / modes.block_height;
    if (rows) placement.image_height = blocks_in(modes.image_height, modes.block_height);
    if (images) placement.skip_images = modes.skip_images / modes.block_depth;
  }
  return locate(gl, direction, placement, size_in_blocks(format, size), 1, pointer);
}

PixelSource PixelSource::of(const ClientImage& image) {
  const auto part = [&](const std::optional<texel::Layout>& layout) {
    return layout ? image.pixels(*layout) : texel::Pixels{};
  };
  return {part(image.format.color), part(image.format.depth), part(image.format.stencil)};
}

PixelSource PixelSource::of(const texel::Surface& color, const texel::Surface& depth, const texel::Surface& stencil,
                            int x, int y, int z) {
  PixelSource source;
  if (color.data && texel::info(color.format).is_color()) source.color = texel::pixels_at(color, x, y, z);
  if (depth.data && texel::info(depth.format).has_depth()) source.depth = texel::pixels_at(depth, x, y, z);
  if (stencil.data && texel::info(stencil.format).has_stencil()) source.stencil = texel::stencil_at(stencil, x, y, z);
  return source;
}

void store_texels(Context& gl, const PixelSource& source, const texel::Surface& surface, const Box& box) {
  check_access(gl, MemoryPath::texture_update, surface);
  if (observer) observer->upload(source.color.data ? source.color : source.depth, surface, box);
  const PixelSource to = PixelSource::of(surface, surface, surface, box.x, box.y, box.z);
  if (source.color.data && to.color.data) texel::convert_pixels(gl.isa(), source.color, to.color, box.size);
  if (source.depth.data && to.depth.data) {
    texel::convert_pixels(gl.isa(), source.depth, to.depth, box.size, texel::Clamp::unit_interval);
  }
  if (source.stencil.data && to.stencil.data) texel::convert_indices(gl.isa(), source.stencil, to.stencil, box.size);
}

void store_texels(Context& gl, const PixelSource& source, const TextureRef& ref, int level, const Box& box) {
  if (box.size.empty()) return;
  const texel::Surface surface = ref.surface(level);
  if (!texel::info(surface.format).is_compressed()) return store_texels(gl, source, surface, box);
  if (observer) observer->upload(source.color, surface, box);
  const std::shared_ptr<LevelMemory>& memory = ref.image(level).memory;
  const DecodedTexels texels = decoded_texels(surface, memory);
  memory->decoded = nullptr;
  store_texels(gl, source, texels.surface, box);
  texel::compress(texels.surface, surface, box);
}

void unpack_texels(Context& gl, const ClientImage& image, const TextureRef& ref, int level, const Box& box) {
  if (!image.data) return;
  if (!image.swap_bytes) return store_texels(gl, PixelSource::of(image), ref, level, box);
  ClientImage swapped = image;
  swapped.row_pitch = static_cast<std::size_t>(box.size.width) * image.format.bytes;
  swapped.layer_pitch = swapped.row_pitch * box.size.height;
  std::vector<std::byte> copy(swapped.layer_pitch * box.size.depth);
  swapped.data = copy.data();
  const texel::Layout bytes = {static_cast<std::uint8_t>(image.format.bytes)};
  texel::copy_pixels(image.pixels(bytes), swapped.pixels(bytes), box.size);
  swap_elements(swapped, box.size);
  store_texels(gl, PixelSource::of(swapped), ref, level, box);
}

void pack_pixels(Context& gl, const PixelSource& source, const ClientImage& image, Extent size, texel::Clamp clamp) {
  if (!image.data) return;
  const PixelSource to = PixelSource::of(image);
  if (to.color.data) texel::convert_pixels(gl.isa(), source.color, to.color, size, clamp);
  if (to.depth.data) texel::convert_pixels(gl.isa(), source.depth, to.depth, size);
  if (to.stencil.data) texel::convert_indices(gl.isa(), source.stencil, to.stencil, size);
  if (image.swap_bytes) swap_elements(image, size);
}

}  // namespace refgl::api
