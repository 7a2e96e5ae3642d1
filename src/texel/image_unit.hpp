// Image loads, stores and atomic operations (OpenGL 4.6 §8.26).
#pragma once

#include <memory>

#include "texel/codec.hpp"
#include "texel/lookup.hpp"
#include "texel/surface.hpp"
#include "types/type.hpp"

namespace refgl::texel {

/// A default ImageUnit is one with no valid binding: loads give zero and stores do nothing.
struct ImageUnit {
  Surface surface;     ///< The bound layer, or all layers, in the unit's format.
  TextureShape shape;  ///< The shader's.
  Codec codec;
  std::shared_ptr<const void> keep_alive;
};

struct ImageAccess {
  enum class Kind : std::uint8_t {
    load,
    store,
    atomic_add,
    atomic_min,  ///< Signed if the unit's format is.
    atomic_max,
    atomic_and,
    atomic_or,
    atomic_xor,
    atomic_exchange,
    atomic_compare_swap,
    query_size,
    query_samples,
  };

  Kind kind = Kind::load;
  int lanes = 0;  ///< A multiple of lane_group. Any lane may hold any bits.
  /// Bit i % 16 of element i / 16 is set if lane i may change memory; they do so in lane order. An atomic operation
  /// gives 0 in the other lanes. Loads and queries need no mask.
  const std::uint16_t* active = nullptr;
  std::array<const Word*, 3> coordinate{};  ///< As many as the shader gives.
  const Word* sample = nullptr;
  std::array<const Word*, 4> data{};  ///< One for an atomic operation.
  const Word* compare = nullptr;
  std::array<Word*, 4> result{};  ///< Null where the shader has no use for it.
};

/// Table 8.25. Null if the texel does not exist.
std::byte* addressed_texel(const ImageUnit& unit, const ImageAccess& access, int lane);

void access_image(const ImageUnit& unit, const ImageAccess& access);

}  // namespace refgl::texel
