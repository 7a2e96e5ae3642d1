// What refgl knows about each sized internal format: the rows of spec/formats.txt.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "texel/formats.hpp"  // Generated: Format::none, then the GL names in lower case, such as Format::rgba8.

namespace refgl {
struct Profile;
}

namespace refgl::texel {

/// `floating` channels of 10 and 11 bits have no sign.
enum class Encoding : std::uint8_t { unorm, snorm, uint, sint, floating, shared_exponent };

enum class BaseFormat : std::uint8_t {
  none,
  red,
  rg,
  rgb,
  rgba,
  alpha,
  luminance,
  luminance_alpha,
  depth,
  stencil,
  depth_stencil,
};

enum class Compression : std::uint8_t { none, rgtc, etc, bptc, astc };

/// Bits of a little-endian texel. A channel never crosses a 32-bit boundary; one of no bits is absent.
struct Channel {
  std::uint8_t offset = 0, bits = 0;

  int word() const { return offset / 32; }
  int shift() const { return offset % 32; }
  std::uint32_t max() const { return bits == 32 ? ~0U : (1U << bits) - 1; }
  bool operator==(const Channel&) const = default;
};

/// How a texel, or a pixel in client memory, holds up to four values of one encoding.
struct Layout {
  std::uint8_t bytes = 0;  ///< 1, 2, 4, 8, 12 or 16 in storage. Of a block, if the format is compressed.
  Encoding encoding = Encoding::unorm;
  bool srgb = false;                  ///< Applies to the first three channels.
  std::array<Channel, 4> channels{};  ///< Red, green, blue, alpha. Luminance and depth take red's place.

  int words() const { return (bytes + 3) / 4; }
  bool is_integer() const { return encoding == Encoding::uint || encoding == Encoding::sint; }
  bool is_normalized() const { return encoding == Encoding::unorm || encoding == Encoding::snorm; }
  Layout without_srgb() const { return {bytes, encoding, false, channels}; }
  bool operator==(const Layout&) const = default;
};

/// What one API can do with a format; spec/formats.txt explains each.
struct Uses {
  bool sample = false, render = false, filter = false, image = false, buffer = false;
  bool float_render = false, float_filter = false;
};

struct FormatInfo {
  Format format = Format::none;
  std::string_view name = "GL_NONE";
  std::uint32_t gl_enum = 0;
  BaseFormat base = BaseFormat::none;
  Layout layout;  ///< Of the colour or the depth.
  Channel stencil;
  Uses gl, es;
  Compression compression = Compression::none;
  std::uint8_t block_width = 1, block_height = 1;
  Format decoded = Format::none;  ///< The format itself, unless it is compressed.
  std::uint32_t view_class = 0;
  std::array<std::uint32_t, 3> pixel_types{};  ///< GL enums, then zeros.

  bool has_depth() const { return base == BaseFormat::depth || base == BaseFormat::depth_stencil; }
  bool has_stencil() const { return stencil.bits != 0; }
  bool is_color() const { return base != BaseFormat::none && !has_depth() && !has_stencil(); }
  bool is_integer() const { return is_color() && layout.is_integer(); }
  bool is_compressed() const { return compression != Compression::none; }
  int depth_bits() const { return has_depth() ? layout.channels[0].bits : 0; }

  /// As GL_TEXTURE_RED_SIZE to GL_TEXTURE_ALPHA_SIZE report them: 0 for depth and luminance.
  int color_bits(int channel) const;

  /// The stencil index in red's place.
  Layout stencil_layout() const { return {layout.bytes, Encoding::uint, false, {stencil}}; }

  /// GL_UNSIGNED_NORMALIZED, GL_SIGNED_NORMALIZED, GL_UNSIGNED_INT, GL_INT or GL_FLOAT.
  std::uint32_t gl_component_type() const;

  /// The uses in a context, with `render` and `filter` settled by its version and extensions.
  Uses uses(const Profile& profile) const;
};

const FormatInfo& info(Format format);
std::span<const FormatInfo> all_formats();

/// Format::none if the enum is not a sized or a specific compressed format.
Format sized_format(std::uint32_t gl_enum);

}  // namespace refgl::texel
