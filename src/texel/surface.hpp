// The memory of one mipmap level of a texture, or of a renderbuffer.
#pragma once

#include <cstddef>
#include <cstdint>

namespace refgl::texel {

/// One enumerator for each row of spec/formats.txt, in the generated "texel/formats.hpp".
enum class Format : std::uint8_t;

/// A view that owns nothing. Row 0 is the bottom row; each sample has a plane of its own; a cube map's faces are
/// layers. Storage that refgl allocates is padded to a multiple of 4 texels in width and height, and by 64 bytes at its
/// end, so vector code may read and write back whole 4×4 blocks.
struct Surface {
  std::byte* data = nullptr;
  Format format{};
  int width = 0, height = 0, layers = 1, samples = 1;
  std::size_t row_pitch = 0, layer_pitch = 0, sample_pitch = 0;

  bool operator==(const Surface&) const = default;
};

/// In the order of GL_NEVER to GL_ALWAYS.
enum class Comparison : std::uint8_t { never, less, equal, less_equal, greater, not_equal, greater_equal, always };

}  // namespace refgl::texel
