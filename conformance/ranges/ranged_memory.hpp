// Buffers and texels as a driver may hold them, which need not be as refgl holds them.
#pragma once

#include <array>
#include <span>

#include "conformance/ranges/word_range.hpp"
#include "texel/surface.hpp"

namespace refgl::conformance {

struct TexelPlace {
  int x = 0, y = 0, layer = 0, sample = 0;
};

/// Red, green, blue and alpha as a shader reads them, before any swizzle: floats, or integers for an integer format.
/// Depth takes red's place, an absent channel is 0, 0, 0 or 1, and sRGB codes are plain unsigned normalized values.
using RangedTexel = std::array<WordRange, 4>;

/// Memory is named by the address of refgl's own copy, which shaders over ranges never write. They run before refgl
/// runs the same command, so that copy holds what came before.
class RangedMemory {
 public:
  virtual ~RangedMemory() = default;

  /// Whether every driver holds refgl's bits there, so that they may be read directly.
  virtual bool is_exact(std::span<const std::byte> bytes) = 0;
  virtual bool is_exact(const texel::Surface& surface) = 0;

  virtual WordRange load(const std::byte* word) = 0;
  virtual void store(const std::byte* word, WordRange value) = 0;

  /// The place lies inside the surface. `stencil` asks for the stencil index, in red's place.
  virtual RangedTexel load(const texel::Surface& surface, TexelPlace place, bool stencil) = 0;
  /// The value is the shader's, not yet converted to the surface's format.
  virtual void store(const texel::Surface& surface, TexelPlace place, const RangedTexel& value) = 0;

  /// From now on all of it may hold anything.
  virtual void spoil(std::span<const std::byte> bytes, Remark why) = 0;
  virtual void spoil(const texel::Surface& surface, Remark why) = 0;
};

}  // namespace refgl::conformance
