#include "api/pixel_formats.hpp"

#include <algorithm>

#include "api/texture.hpp"
#include "base/rules/pixels.hpp"
#include "texel/compression/blocks.hpp"

namespace refgl::api {
namespace {

using texel::BaseFormat;
using texel::Encoding;
using texel::Format;

/// Table 8.3.
struct ComponentOrder {
  GLenum format, integer_format;
  std::string_view components;
};
constexpr ComponentOrder component_orders[] = {
    {GL_RED, GL_RED_INTEGER, "r"},    {GL_GREEN, GL_GREEN_INTEGER, "g"},   {GL_BLUE, GL_BLUE_INTEGER, "b"},
    {GL_RG, GL_RG_INTEGER, "rg"},     {GL_RGB, GL_RGB_INTEGER, "rgb"},     {GL_RGBA, GL_RGBA_INTEGER, "rgba"},
    {GL_BGR, GL_BGR_INTEGER, "bgr"},  {GL_BGRA, GL_BGRA_INTEGER, "bgra"},  {GL_ALPHA, GL_NONE, "a"},
    {GL_LUMINANCE, GL_NONE, "r"},     {GL_LUMINANCE_ALPHA, GL_NONE, "ra"}, {GL_DEPTH_COMPONENT, GL_NONE, "r"},
    {GL_STENCIL_INDEX, GL_NONE, "r"}, {GL_DEPTH_STENCIL, GL_NONE, "rg"},
};

/// Tables 8.2 and 8.5 to 8.8.
struct PixelType {
  GLenum type;
  std::uint8_t bytes;
  Encoding encoding;
  std::array<texel::Channel, 4> fields{};  ///< Of a packed type, from its first component on.
};
constexpr PixelType pixel_types[] = {
    {GL_UNSIGNED_BYTE, 1, Encoding::unorm},
    {GL_BYTE, 1, Encoding::snorm},
    {GL_UNSIGNED_SHORT, 2, Encoding::unorm},
    {GL_SHORT, 2, Encoding::snorm},
    {GL_UNSIGNED_INT, 4, Encoding::unorm},
    {GL_INT, 4, Encoding::snorm},
    {GL_HALF_FLOAT, 2, Encoding::floating},
    {GL_FLOAT, 4, Encoding::floating},
    {GL_UNSIGNED_BYTE_3_3_2, 1, Encoding::unorm, {{{5, 3}, {2, 3}, {0, 2}}}},
    {GL_UNSIGNED_BYTE_2_3_3_REV, 1, Encoding::unorm, {{{0, 3}, {3, 3}, {6, 2}}}},
    {GL_UNSIGNED_SHORT_5_6_5, 2, Encoding::unorm, {{{11, 5}, {5, 6}, {0, 5}}}},
    {GL_UNSIGNED_SHORT_5_6_5_REV, 2, Encoding::unorm, {{{0, 5}, {5, 6}, {11, 5}}}},
    {GL_UNSIGNED_SHORT_4_4_4_4, 2, Encoding::unorm, {{{12, 4}, {8, 4}, {4, 4}, {0, 4}}}},
    {GL_UNSIGNED_SHORT_4_4_4_4_REV, 2, Encoding::unorm, {{{0, 4}, {4, 4}, {8, 4}, {12, 4}}}},
    {GL_UNSIGNED_SHORT_5_5_5_1, 2, Encoding::unorm, {{{11, 5}, {6, 5}, {1, 5}, {0, 1}}}},
    {GL_UNSIGNED_SHORT_1_5_5_5_REV, 2, Encoding::unorm, {{{0, 5}, {5, 5}, {10, 5}, {15, 1}}}},
    {GL_UNSIGNED_INT_8_8_8_8, 4, Encoding::unorm, {{{24, 8}, {16, 8}, {8, 8}, {0, 8}}}},
    {GL_UNSIGNED_INT_8_8_8_8_REV, 4, Encoding::unorm, {{{0, 8}, {8, 8}, {16, 8}, {24, 8}}}},
    {GL_UNSIGNED_INT_10_10_10_2, 4, Encoding::unorm, {{{22, 10}, {12, 10}, {2, 10}, {0, 2}}}},
    {GL_UNSIGNED_INT_2_10_10_10_REV, 4, Encoding::unorm, {{{0, 10}, {10, 10}, {20, 10}, {30, 2}}}},
    {GL_UNSIGNED_INT_10F_11F_11F_REV, 4, Encoding::floating, {{{0, 11}, {11, 11}, {22, 10}}}},
    {GL_UNSIGNED_INT_5_9_9_9_REV, 4, Encoding::shared_exponent, {{{0, 9}, {9, 9}, {18, 9}}}},
    {GL_UNSIGNED_INT_24_8, 4, Encoding::unorm, {{{8, 24}, {0, 8}}}},
    {GL_FLOAT_32_UNSIGNED_INT_24_8_REV, 8, Encoding::floating, {{{0, 32}, {32, 8}}}},
};

/// Where the internal format leaves the sizes to the implementation.
struct UnsizedFormat {
  GLenum internal_format;
  Format format;
};
constexpr UnsizedFormat desktop_unsized_formats[] = {
    {GL_RED, Format::r8},
    {GL_RG, Format::rg8},
    {GL_RGB, Format::rgb8},
    {GL_RGBA, Format::rgba8},
    {GL_RED_SNORM, Format::r8_snorm},
    {GL_RG_SNORM, Format::rg8_snorm},
    {GL_RGB_SNORM, Format::rgb8_snorm},
    {GL_RGBA_SNORM, Format::rgba8_snorm},
    {GL_SRGB, Format::srgb8},
    {GL_SRGB_ALPHA, Format::srgb8_alpha8},
    {GL_DEPTH_COMPONENT, Format::depth_component24},
    {GL_DEPTH_STENCIL, Format::depth24_stencil8},
    {GL_STENCIL_INDEX, Format::stencil_index8},
};
constexpr UnsizedFormat generic_compressed_formats[] = {
    {GL_COMPRESSED_RED, Format::r8},     {GL_COMPRESSED_RG, Format::rg8},
    {GL_COMPRESSED_RGB, Format::rgb8},   {GL_COMPRESSED_RGBA, Format::rgba8},
    {GL_COMPRESSED_SRGB, Format::srgb8}, {GL_COMPRESSED_SRGB_ALPHA, Format::srgb8_alpha8},
};
constexpr UnsizedFormat legacy_unsized_formats[] = {
    {GL_ALPHA, Format::alpha8}, {GL_LUMINANCE, Format::luminance8}, {GL_LUMINANCE_ALPHA, Format::luminance8_alpha8},
    {GL_RGB, Format::rgb8},     {GL_RGBA, Format::rgba8},
};

Format format_in(std::span<const UnsizedFormat> table, GLenum internal_format) {
  const auto found = std::ranges::find(table, internal_format, &UnsizedFormat::internal_format);
  return found == table.end() ? Format::none : found->format;
}

/// Some enums of table 8.3 are in a version for another purpose only.
bool has_pixel_format(Context& gl, GLenum format) {
  switch (format) {
    case GL_NONE: return false;
    case GL_ALPHA: return !gl.is_core();
    case GL_GREEN:
    case GL_BLUE: return !gl.is_es();
    case GL_DEPTH_COMPONENT:
    case GL_DEPTH_STENCIL: return gl.at_least(10, 30);
    default: return gl.has_enum(format);
  }
}

Encoding as_integer(Encoding encoding) {
  return encoding == Encoding::unorm ? Encoding::uint : encoding == Encoding::snorm ? Encoding::sint : encoding;
}

}  // namespace

Result<PixelFormat> pixel_format(Context& gl, GLenum format, GLenum type) {
  const auto* order = std::ranges::find_if(component_orders, [&](const ComponentOrder& row) {
    return row.format == format || row.integer_format == format;
  });
  const auto* row = std::ranges::find(pixel_types, type, &PixelType::type);
  REQUIRE(order != std::end(component_orders) && has_pixel_format(gl, format), rule::enum_accepted, "format",
          enum_name(format));
  REQUIRE(row != std::end(pixel_types) && gl.has_enum(type), rule::enum_accepted, "type", enum_name(type));

  const bool integer = format == order->integer_format, packed = row->fields[0].bits != 0;
  const auto count = static_cast<int>(order->components.size());
  const auto fields = std::ranges::count_if(row->fields, [](texel::Channel field) { return field.bits != 0; });
  REQUIRE(format != GL_DEPTH_STENCIL || fields == 2 || gl.is_es(), rule::depth_stencil_type_packed, enum_name(type));
  const bool packing_suits = fields == 2 ? format == GL_DEPTH_STENCIL : fields == count && order->format != GL_BGR;
  const bool is_float = row->encoding == Encoding::floating || row->encoding == Encoding::shared_exponent;
  REQUIRE((packed ? packing_suits : format != GL_DEPTH_STENCIL) && !(integer && is_float),
          rule::pixel_type_suits_format, enum_name(type), enum_name(format));

  texel::Layout layout{static_cast<std::uint8_t>(packed ? row->bytes : row->bytes * count), row->encoding};
  if (integer || format == GL_STENCIL_INDEX) layout.encoding = as_integer(layout.encoding);
  for (int i = 0; i < count; ++i) {
    const auto bits = static_cast<std::uint8_t>(8 * row->bytes);
    layout.channels[std::string_view("rgba").find(order->components[i])] =
        packed ? row->fields[i] : texel::Channel{static_cast<std::uint8_t>(bits * i), bits};
  }
  PixelFormat result{format, type, layout.bytes, std::min<int>(row->bytes, 4)};
  if (format == GL_DEPTH_STENCIL) {
    result.stencil = {layout.bytes, Encoding::uint, false, {std::exchange(layout.channels[1], {})}};
    result.depth = layout;
  } else {
    (format == GL_DEPTH_COMPONENT ? result.depth : format == GL_STENCIL_INDEX ? result.stencil : result.color) = layout;
  }
  return result;
}

GLenum matching_format(const texel::FormatInfo& format) {
  const bool integer = format.is_integer();
  switch (format.base) {
    case BaseFormat::red: return integer ? GL_RED_INTEGER : GL_RED;
    case BaseFormat::rg: return integer ? GL_RG_INTEGER : GL_RG;
    case BaseFormat::rgb: return integer ? GL_RGB_INTEGER : GL_RGB;
    case BaseFormat::rgba: return integer ? GL_RGBA_INTEGER : GL_RGBA;
    case BaseFormat::alpha: return GL_ALPHA;
    case BaseFormat::luminance: return GL_LUMINANCE;
    case BaseFormat::luminance_alpha: return GL_LUMINANCE_ALPHA;
    case BaseFormat::depth: return GL_DEPTH_COMPONENT;
    case BaseFormat::stencil: return GL_STENCIL_INDEX;
    case BaseFormat::depth_stencil: return GL_DEPTH_STENCIL;
    case BaseFormat::none: break;
  }
  return GL_NONE;
}

bool can_generate_mipmaps(Context& gl, const texel::FormatInfo& format) {
  const texel::Uses uses = format.uses(gl.profile());
  if (!gl.is_es())
    return uses.filter && !format.has_stencil() && (!format.is_compressed() || texel::can_compress(format));
  // The formats that only OpenGL ES has are those of its unsized luminance and alpha textures.
  return format.is_color() && uses.filter && (uses.render || (!format.gl.sample && !format.is_compressed()));
}

GLint component_size(const texel::FormatInfo& format, Component component) {
  switch (component) {
    case Component::depth: return format.depth_bits();
    case Component::stencil: return format.stencil.bits;
    case Component::shared_exponent: return format.layout.encoding == Encoding::shared_exponent ? 5 : 0;
    default: return format.color_bits(static_cast<int>(component));
  }
}

GLenum component_type(const texel::FormatInfo& format, Component component) {
  if (component_size(format, component) == 0) return GL_NONE;
  return component == Component::stencil ? GL_UNSIGNED_INT : format.gl_component_type();
}

Format sized_texture_format(Context& gl, GLenum internal_format) {
  const texel::FormatInfo& format = texel::info(texel::sized_format(internal_format));
  if (!gl.has_enum(internal_format)) return Format::none;
  if (!gl.is_es())
    return format.gl.sample || (gl.is_compatibility() && !format.is_compressed()) ? format.format : Format::none;
  if (format.base == BaseFormat::stencil && !gl.at_least(0, 32) && !gl.has(Extension::OES_texture_stencil8))
    return Format::none;
  return format.es.sample && (gl.at_least(0, 30) || format.is_compressed()) ? format.format : Format::none;
}

Format effective_format(Context& gl, GLenum internal_format, GLenum type) {
  if (const Format sized = sized_texture_format(gl, internal_format); sized != Format::none) return sized;
  const Format legacy = gl.is_core() ? Format::none : format_in(legacy_unsized_formats, internal_format);
  if (gl.has(Extension::OES_depth_texture)) {
    if (internal_format == GL_DEPTH_STENCIL) return Format::depth24_stencil8;
    if (internal_format == GL_DEPTH_COMPONENT)
      return type == GL_UNSIGNED_SHORT ? Format::depth_component16 : Format::depth_component24;
  }
  if (gl.is_es()) {  // OpenGL ES 3.2 table 8.9.
    if (legacy == Format::rgb8 && type == GL_UNSIGNED_SHORT_5_6_5) return Format::rgb565;
    if (legacy == Format::rgba8 && type == GL_UNSIGNED_SHORT_4_4_4_4) return Format::rgba4;
    return legacy == Format::rgba8 && type == GL_UNSIGNED_SHORT_5_5_5_1 ? Format::rgb5_a1 : legacy;
  }
  return std::max({legacy, format_in(desktop_unsized_formats, internal_format),
                   format_in(generic_compressed_formats, internal_format)});
}

Status check_integers_agree(const PixelFormat& pixels, const texel::FormatInfo& format) {
  REQUIRE(pixels.is_integer() == format.is_integer(), rule::pixel_integers_agree, enum_name(pixels.format),
          format.name);
  return {};
}

Status check_pixels_suit(Context& gl, const PixelFormat& pixels, Format format) {
  const texel::FormatInfo& record = texel::info(format);
  if (gl.is_es()) {
    // OpenGL ES 2.0 has no effective formats: any type that its format takes can update an image.
    const Format decisive = gl.at_least(0, 30) ? format : effective_format(gl, pixels.format, pixels.type);
    const bool type_listed = std::ranges::count(texel::info(decisive).pixel_types, pixels.type) != 0;
    REQUIRE(pixels.format == matching_format(record) && type_listed, rule::pixel_combination_listed,
            enum_name(pixels.format), enum_name(pixels.type), record.name);
    return {};
  }
  REQUIRE(pixels.color.has_value() == record.is_color() && pixels.depth.has_value() == record.has_depth(),
          rule::pixel_kind_suits_image, enum_name(pixels.format), record.name);
  return check_integers_agree(pixels, record);
}

bool is_attachable_only(Context& gl, Format format) {
  return format == Format::rgb9_e5 && gl.has(Extension::EXT_texture_shared_exponent);
}

Format renderable_format(Context& gl, GLenum internal_format) {
  Format format = gl.has_enum(internal_format) ? texel::sized_format(internal_format) : Format::none;
  if (format == Format::none && !gl.is_es()) format = format_in(desktop_unsized_formats, internal_format);
  return texel::info(format).uses(gl.profile()).render || is_attachable_only(gl, format) ? format : Format::none;
}

int max_samples(Context& gl, Format format) {
  if (!texel::info(format).is_integer()) return gl.limits().max_samples;
  return gl.at_least(30, 31) ? gl.limits().max_integer_samples : 0;
}

}  // namespace refgl::api
