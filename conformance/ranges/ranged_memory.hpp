// Buffers and texels as a driver may hold them, which need not be as refgl holds them.
#pragma once

#include <array>
#include <span>

#include "conformance/ranges/word_range.hpp"
#include "interp/ir/program.hpp"
#include "texel/surface.hpp"

namespace refgl::conformance {

struct TexelPlace {
  int x = 0, y = 0, layer = 0, sample = 0;
};

/// Red, green, blue and alpha as a shader reads them, before any swizzle: floats, or integers for an integer format.
/// Depth takes red's place, an absent channel is 0, 0, 0 or 1, and sRGB codes are plain unsigned normalized values.
using RangedTexel = std::array<WordRange, 4>;

/// The invocation that reads or writes.
struct Accessor {
  std::uint32_t group = 0;       ///< The index of a compute shader's work group.
  std::uint32_t invocation = 0;  ///< Within its group, or as the caller of RangedBatch::run() numbered it.
  std::uint32_t phase = 0;       ///< How many barriers its group has passed.
  bool certain = true;           ///< False if a driver may not make this access.
};

struct AtomicUpdate {
  interp::ir::Atomic operation = interp::ir::Atomic::add;
  WordRange data, compare;
};

/// What the word holds after the update.
WordRange updated(WordRange old, const AtomicUpdate& update);

/// Memory is named by the address of refgl's own copy, which shaders over ranges never write. They run before refgl
/// runs the same command, so that copy holds what came before. What one accessor may see of another's writes is for
/// the implementation of this class to say. Every word and place lies inside its resource.
class RangedMemory {
 public:
  virtual ~RangedMemory() = default;

  /// Whether every driver holds refgl's bits there, so that what shaders cannot write may be read directly.
  virtual bool is_exact(std::span<const std::byte> bytes) = 0;
  virtual bool is_exact(const texel::Surface& surface) = 0;

  virtual WordRange load(const std::byte* word, Accessor who) = 0;
  virtual void store(const std::byte* word, WordRange value, Accessor who) = 0;
  /// Gives what the word held before.
  virtual WordRange atomic(const std::byte* word, const AtomicUpdate& update, Accessor who) = 0;

  /// For a sampler. `stencil` asks for the stencil index, in red's place.
  virtual RangedTexel texel(const texel::Surface& surface, TexelPlace place, bool stencil) = 0;

  /// For an image unit. A value to store is the shader's, not yet converted to the surface's format.
  virtual RangedTexel load(const texel::Surface& surface, TexelPlace place, Accessor who) = 0;
  virtual void store(const texel::Surface& surface, TexelPlace place, const RangedTexel& value, Accessor who) = 0;
  virtual WordRange atomic(const texel::Surface& surface, TexelPlace place, const AtomicUpdate& update,
                           Accessor who) = 0;

  /// A shader may have written anything anywhere in it.
  virtual void spoil(std::span<const std::byte> bytes, Remark why) = 0;
  virtual void spoil(const texel::Surface& surface, Remark why) = 0;
};

}  // namespace refgl::conformance
