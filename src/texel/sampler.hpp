// A texture and its sampler state, prepared for look_up() (OpenGL 4.6 §8.14 to §8.17 and §8.23).
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "texel/format.hpp"
#include "texel/lookup.hpp"
#include "texel/surface.hpp"
#include "types/type.hpp"

namespace refgl::texel {

enum class Filter : std::uint8_t { nearest, linear };
enum class MipmapFilter : std::uint8_t { none, nearest, linear };
enum class Wrap : std::uint8_t { repeat, mirrored_repeat, clamp_to_edge, clamp_to_border, mirror_clamp_to_edge };
enum class Swizzle : std::uint8_t { red, green, blue, alpha, zero, one };

inline constexpr float greatest_anisotropy = 16;

struct SamplerState {
  Filter magnify = Filter::linear, minify = Filter::nearest;
  MipmapFilter mipmap = MipmapFilter::linear;
  std::array<Wrap, 3> wrap{};
  float min_lod = -1000, max_lod = 1000, lod_bias = 0;
  float max_lod_bias = 16;
  float max_anisotropy = 1;  ///< In a Sampler, a whole number, and 1 where filtering is isotropic.
  std::optional<Comparison> compare;
  std::array<Word, 4> border{};  ///< Floats or integers, as the format needs.
  bool seamless = true;
  bool decode_srgb = true;
};

/// The part of a complete texture that shaders see.
struct TextureView {
  TextureShape shape;
  /// From the base level to the last that can be sampled; none for an incomplete texture. They are uncompressed, and at
  /// least 7 readable bytes follow each. Array layers and a 3D texture's slices are `layers`.
  std::vector<Surface> levels;
  std::array<Swizzle, 4> swizzle = {Swizzle::red, Swizzle::green, Swizzle::blue, Swizzle::alpha};
  Compression compression = Compression::none;  ///< What the levels were decoded from.
  bool stencil = false;                         ///< Read the stencil index of a depth-stencil format.
  bool integer = false;                         ///< Whether an incomplete texture's alpha is the integer 1.
  std::vector<std::shared_ptr<const void>> keep_alive;
};

/// Immutable, and shared by threads. The members are for the lookup code.
class Sampler {
 public:
  using Kernel = void (*)(const Sampler&, const Lookup&);

  /// `general_only` turns the fast paths off, for the test that compares them with the general one.
  Sampler(Isa isa, TextureView view, const SamplerState& state, bool general_only = false);

  TextureView view;    ///< Its swizzle includes that of a luminance format.
  SamplerState state;  ///< Wrap modes and border colour are as the texture's shape and format make them.
  Layout layout;
  int axes = 2;  ///< The coordinates that are filtered: 2 for a cube map.
  bool has_border = false;
  bool needs_lod = false;  ///< The level or the filter depends on the level of detail.

  /// Filtering works on channel values times these, so on the integer codes of unsigned normalized colours.
  std::array<float, 4> scale = {1, 1, 1, 1};
  Kernel filter = nullptr;  ///< For Lookup::Kind implicit_lod, explicit_lod and gradients.
  Kernel general = nullptr;
};

}  // namespace refgl::texel
