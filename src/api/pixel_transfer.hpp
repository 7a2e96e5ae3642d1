// Moves pixels between surfaces and client memory or pixel buffers (OpenGL 4.6 §8.4.4.1 and §18.2.9).
#pragma once

#include <optional>

#include "api/pixel_formats.hpp"
#include "api/texture_targets.hpp"

namespace refgl::api {

enum class Transfer : std::uint8_t { unpack, pack };

/// A command's pointer argument: an address, or an offset into the bound pixel buffer.
struct PixelPointer {
  const void* pointer = nullptr;
  std::optional<GLsizei> capacity;  ///< The `bufSize` of a command that has one.
};

/// Where the pixel storage modes put a box of pixels, or of blocks.
struct ClientImage {
  std::byte* data = nullptr;  ///< Null if there is nothing to transfer.
  std::size_t row_pitch = 0, layer_pitch = 0;
  PixelFormat format;
  bool swap_bytes = false;

  texel::Pixels pixels(const texel::Layout& layout) const {
    return {data, layout, row_pitch, layer_pitch, format.depth && format.stencil};
  }
};

/// Checks the pixel buffer and the capacity. Images and their modes count only for 3 dimensions.
Result<ClientImage> locate_pixels(Context& gl, Transfer direction, const PixelFormat& format, Extent size,
                                  int dimensions, PixelPointer pointer);

/// The same for the blocks of a compressed format (§8.7).
Result<ClientImage> locate_blocks(Context& gl, Transfer direction, const texel::FormatInfo& format, Extent size,
                                  int dimensions, PixelPointer pointer);
Extent size_in_blocks(const texel::FormatInfo& format, Extent size);
std::int64_t compressed_bytes(const texel::FormatInfo& format, Extent size);

/// What the pixels of a transfer come from. A part that it lacks has null data.
struct PixelSource {
  texel::Pixels color, depth, stencil;

  static PixelSource of(const ClientImage& image);
  static PixelSource of(const texel::Surface& color, const texel::Surface& depth, const texel::Surface& stencil, int x,
                        int y, int z);
};

/// Each converts the parts that both sides have. The caller has finished any deferred work that uses the memory.
void store_texels(Context& gl, const PixelSource& source, const texel::Surface& surface, const Box& box);
void store_texels(Context& gl, const PixelSource& source, const TextureRef& ref, int level, const Box& box);
void unpack_texels(Context& gl, const ClientImage& image, const TextureRef& ref, int level, const Box& box);
void pack_pixels(Context& gl, const PixelSource& source, const ClientImage& image, Extent size, texel::Clamp clamp);

}  // namespace refgl::api
