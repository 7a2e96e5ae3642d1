// Owns the memory of a Surface.
#pragma once

#include <memory>

#include "texel/surface.hpp"

namespace refgl::texel {

/// Vector code addresses a surface with signed 32-bit offsets.
inline constexpr std::size_t max_surface_bytes = (std::size_t{1} << 31) - 4096;

/// Zeroed, aligned to 64 bytes and padded as Surface describes. The pages of a large one take no memory until they are
/// written. In a compressed format, a row is a row of blocks.
class Storage {
 public:
  /// Throws std::bad_alloc if there is no memory, or the surface would be larger than max_surface_bytes.
  Storage(Format format, int width, int height, int layers = 1, int samples = 1);
  ~Storage();
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;

  const Surface& surface() const { return surface_; }

 private:
  Surface surface_;
  std::size_t size_ = 0;
};

/// What a Storage of this size would allocate. Each argument is at most 2^16.
std::uint64_t storage_bytes(Format format, int width, int height, int layers, int samples);

/// Some of a surface's layers.
Surface layers_of(const Surface& surface, int first, int count = 1);

/// Of an uncompressed surface.
std::byte* texel_address(const Surface& surface, int x, int y, int layer = 0, int sample = 0);

}  // namespace refgl::texel
