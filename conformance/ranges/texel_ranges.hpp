// The values that a driver may read from each texel of a texture, before any filtering.
#pragma once

#include <vector>

#include "conformance/ranges/ranged_memory.hpp"
#include "texel/codec.hpp"
#include "texel/sampler.hpp"

namespace refgl::conformance::ranged {

using Float4 = float __attribute__((vector_size(16)));
using Int4 = std::int32_t __attribute__((vector_size(16)));

inline Float4 least(Float4 a, Float4 b) { return b < a ? b : a; }
inline Float4 greatest(Float4 a, Float4 b) { return a < b ? b : a; }
inline Int4 greatest(Int4 a, Int4 b) { return a < b ? b : a; }

/// A RangedTexel, in the form that filtering wants. Arithmetic is for floats only.
struct ColorRange {
  Float4 low{}, high{};
  Int4 remark{};

  static ColorRange from(const RangedTexel& texel);
  RangedTexel words() const { return {channel(0), channel(1), channel(2), channel(3)}; }
  WordRange channel(int c) const { return {bits_of(low[c]), bits_of(high[c]), static_cast<Remark>(remark[c])}; }
};

inline ColorRange hull(const ColorRange& a, const ColorRange& b) {
  return {least(a.low, b.low), greatest(a.high, b.high), greatest(a.remark, b.remark)};
}

inline ColorRange mix(const ColorRange& a, const ColorRange& b, float weight) {
  return {a.low * (1 - weight) + b.low * weight, a.high * (1 - weight) + b.high * weight, greatest(a.remark, b.remark)};
}

/// What converting the channels of a layout to floats may add. 0 and ±1 stay exact (OpenGL 4.6 §2.3.5).
class Conversion {
 public:
  explicit Conversion(const texel::Layout& layout = {});
  ColorRange operator()(ColorRange texel) const;

 private:
  texel::Encoding encoding_;
  float least_normal_;
  Float4 error_{};
};

/// OpenGL 4.6 §8.24, to within a code.
ColorRange srgb_decoded(ColorRange encoded);

/// Decodes rows of texels and keeps them for the lookups that follow.
class TexelRanges {
 public:
  explicit TexelRanges(Isa isa) : isa_(isa) {}

  /// Forgets every texel.
  void bind(RangedMemory& memory);
  void select(const texel::Sampler& sampler);

  /// sRGB codes are not decoded. The place lies inside the level. The result holds until the next call.
  const ColorRange& at(int level, TexelPlace place) {
    const texel::Surface& surface = sampler_->view.levels[level];
    const std::byte* first = surface.data + place.sample * surface.sample_pitch + place.layer * surface.layer_pitch +
                             place.y * surface.row_pitch + (place.x & -lane_group) * sampler_->layout.bytes;
    const std::size_t line = reinterpret_cast<std::uintptr_t>(first) * 0x9E3779B97F4A7C15 >> (64 - line_bits);
    if (tags_[line] != Tag{first, sampler_}) decode(line, surface, place, first);
    return texels_[line * lane_group + place.x % lane_group];
  }
  const ColorRange& border() const { return border_; }

 private:
  static constexpr int line_bits = 9;
  using Tag = std::pair<const std::byte*, const texel::Sampler*>;

  void decode(std::size_t line, const texel::Surface& surface, TexelPlace place, const std::byte* first);
  ColorRange with_errors(const ColorRange& texel) const;

  Isa isa_;
  RangedMemory* memory_ = nullptr;
  const texel::Sampler* sampler_ = nullptr;
  texel::Codec codec_;
  Conversion conversion_;
  float decompression_error_ = 0;
  bool is_exact_ = false;
  ColorRange border_;
  std::vector<Tag> tags_;
  std::vector<ColorRange> texels_;
};

}  // namespace refgl::conformance::ranged
