#include "conformance/ranges/texel_ranges.hpp"

#include "texel/srgb.hpp"

namespace refgl::conformance::ranged {
namespace {

constexpr float byte_step = 1.0F / 255;
/// OpenGL 4.6 §2.3.4.1 asks for about 1 part in 10^5.
constexpr float conversion_error = 0x1p-16F;

/// RGTC interpolates in real numbers, which drivers do in 8 bits; ASTC and EAC may decode to 8 bits too.
float decompression_error(const texel::Sampler& sampler) {
  switch (sampler.view.compression) {
    case texel::Compression::rgtc: return 3 * byte_step;
    case texel::Compression::astc: return byte_step;
    case texel::Compression::etc: return sampler.layout.channels[0].bits > 8 ? 2 * byte_step : 0;
    default: return 0;
  }
}

}  // namespace

ColorRange ColorRange::from(const RangedTexel& texel) {
  ColorRange color;
  for (int c = 0; c < 4; ++c) {
    color.low[c] = float_of(texel[c].low);
    color.high[c] = float_of(texel[c].high);
    color.remark[c] = static_cast<std::int32_t>(texel[c].remark);
  }
  return color;
}

Conversion::Conversion(const texel::Layout& layout)
    : encoding_(layout.encoding), least_normal_(layout.channels[0].bits < 32 ? 0x1p-14F : 0x1p-126F) {
  // A narrow channel may be widened to a byte first.
  for (int c = 0; c < 4; ++c) error_[c] = layout.channels[c].bits < 8 ? byte_step : conversion_error;
}

ColorRange Conversion::operator()(ColorRange texel) const {
  using texel::Encoding;
  const Float4 zero{};
  if (encoding_ == Encoding::uint || encoding_ == Encoding::sint) return texel;
  if (encoding_ != Encoding::unorm && encoding_ != Encoding::snorm) {
    const Int4 is_number = texel.low <= texel.high;
    return {is_number ? ((texel.low > 0) & (texel.low < least_normal_) ? zero : texel.low) : zero - INFINITY,
            is_number ? ((texel.high < 0) & (texel.high > -least_normal_) ? zero : texel.high) : zero + INFINITY,
            texel.remark};
  }
  const Float4 lowest = zero - (encoding_ == Encoding::snorm ? 1.0F : 0.0F);
  const auto moved = [&](Float4 end, Float4 by) {
    return (end == 0) | (end * end >= 1) ? end : least(greatest(end + by, lowest), zero + 1);
  };
  return {moved(texel.low, -error_), moved(texel.high, error_), texel.remark};
}

ColorRange srgb_decoded(ColorRange encoded) {
  const auto linear = [](float code) {
    return float_of(texel::srgb_to_linear[static_cast<int>(std::clamp(code, 0.0F, 255.0F))]);
  };
  for (int c = 0; c < 3; ++c) {
    if (!(encoded.high[c] - encoded.low[c] < 2)) continue;
    encoded.low[c] = std::max(linear(std::floor(encoded.low[c] * 255)) - byte_step / 2, 0.0F);
    encoded.high[c] = std::min(linear(std::ceil(encoded.high[c] * 255)) + byte_step / 2, 1 + byte_step / 2);
  }
  return encoded;
}

void TexelRanges::bind(RangedMemory& memory) {
  memory_ = &memory;
  sampler_ = nullptr;
  tags_.clear();
}

void TexelRanges::select(const texel::Sampler& sampler) {
  if (sampler_ == &sampler) return;
  sampler_ = &sampler;
  tags_.resize(std::size_t{1} << line_bits);
  texels_.resize(tags_.size() * lane_group);
  const std::vector<texel::Surface>& levels = sampler.view.levels;
  if (levels.empty()) return;
  codec_ = texel::Codec(isa_, sampler.layout.without_srgb());
  conversion_ = Conversion(sampler.layout);
  decompression_error_ = decompression_error(sampler);
  is_exact_ =
      std::all_of(levels.begin(), levels.end(), [&](const texel::Surface& level) { return memory_->is_exact(level); });

  // The border may be rounded to the texture's format (OpenGL 4.6 §8.14.2).
  for (int c = 0; c < 4; ++c) {
    const float value = float_of(sampler.state.border[c]);
    border_.low[c] = border_.high[c] = value;
    if (sampler.layout.is_integer() || sampler.layout.channels[c].bits == 0) continue;
    const float scaled = value / sampler.scale[c];
    const float largest = static_cast<float>(sampler.layout.channels[c].max());
    const float error = sampler.layout.is_normalized() ? std::max(2 / largest, byte_step) : std::abs(scaled) * 0x1p-5F;
    const bool is_exact = scaled == 0 || std::abs(scaled) == 1;
    border_.low[c] = is_exact ? scaled : scaled - error;
    border_.high[c] = is_exact ? scaled : scaled + error;
  }
}

ColorRange TexelRanges::with_errors(const ColorRange& texel) const {
  ColorRange value = conversion_(texel);
  if (const float error = decompression_error_; error != 0) {
    value.low = value.low >= 0 ? greatest(value.low - error, Float4{}) : value.low - error;
    value.high += error;
  }
  return value;
}

void TexelRanges::decode(std::size_t line, const texel::Surface& surface, TexelPlace place, const std::byte* first) {
  tags_[line] = {first, sampler_};
  place.x &= -lane_group;
  const int count = std::min(lane_group, surface.width - place.x);
  ColorRange* const texels = &texels_[line * lane_group];
  if (!is_exact_) {
    const bool stencil = sampler_->layout.is_integer() && texel::info(surface.format).has_stencil();
    for (int i = 0; i < count; ++i, ++place.x)
      texels[i] = with_errors(ColorRange::from(memory_->texel(surface, place, stencil)));
    return;
  }
  alignas(lane_alignment) Word channels[4][lane_group];
  codec_.unpack(first, count, {channels[0], channels[1], channels[2], channels[3]});
  for (int i = 0; i < count; ++i) {
    const Float4 value = {float_of(channels[0][i]), float_of(channels[1][i]), float_of(channels[2][i]),
                          float_of(channels[3][i])};
    texels[i] = with_errors({value, value});
  }
}

}  // namespace refgl::conformance::ranged
