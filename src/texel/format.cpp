#include "texel/format.hpp"

#include "types/profile.hpp"

namespace refgl::texel {

int FormatInfo::color_bits(int channel) const {
  const bool luminance = base == BaseFormat::luminance || base == BaseFormat::luminance_alpha;
  return !is_color() || (luminance && channel == 0) ? 0 : layout.channels[channel].bits;
}

std::uint32_t FormatInfo::gl_component_type() const {
  switch (layout.encoding) {
    case Encoding::unorm: return 0x8C17;
    case Encoding::snorm: return 0x8F9C;
    case Encoding::uint: return 0x1405;
    case Encoding::sint: return 0x1404;
    default: return 0x1406;
  }
}

Uses FormatInfo::uses(const Profile& profile) const {
  Uses result = profile.is_es() ? es : gl;
  if (!profile.is_es()) {
    result.filter = result.sample && !layout.is_integer();
    return result;
  }
  if (result.float_render) result.render = profile.version >= 32 || profile.has(Extension::EXT_color_buffer_float);
  if (result.float_filter) result.filter = profile.has(Extension::OES_texture_float_linear);
  return result;
}

Format sized_format(std::uint32_t gl_enum) {
  for (const FormatInfo& record : all_formats()) {
    if (record.gl_enum == gl_enum) return record.format;
  }
  return Format::none;
}

}  // namespace refgl::texel
