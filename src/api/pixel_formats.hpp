// The formats and types of pixels in client memory, and the internal formats that take them (OpenGL 4.6 §8.4.4, §8.5).
#pragma once

#include <optional>

#include "api/context.hpp"
#include "texel/format.hpp"

namespace refgl::api {

/// A valid pair of `format` and `type`.
struct PixelFormat {
  GLenum format = GL_NONE, type = GL_NONE;
  int bytes = 0;          ///< Of a pixel.
  int element_bytes = 0;  ///< Of the GL data type, which is the unit of alignment and of byte swapping.
  std::optional<texel::Layout> color, depth, stencil;

  bool is_integer() const { return color && color->is_integer(); }
};

Result<PixelFormat> pixel_format(Context& gl, GLenum format, GLenum type);

/// The `format` that has just the components of an internal format.
GLenum matching_format(const texel::FormatInfo& format);

/// Format::none unless the context has this sized or specific compressed format.
texel::Format sized_texture_format(Context& gl, GLenum internal_format);

/// The same, but also for unsized and generic compressed formats. In OpenGL ES the type selects among the sizes.
texel::Format effective_format(Context& gl, GLenum internal_format, GLenum type = GL_UNSIGNED_BYTE);

/// Checks that pixels of this kind can be stored in an image: in OpenGL ES, by the table of valid combinations.
Status check_pixels_suit(Context& gl, const PixelFormat& pixels, texel::Format format);

/// EXT_texture_shared_exponent lets its format be a renderbuffer's, and the framebuffer then be unsupported.
bool is_attachable_only(Context& gl, texel::Format format);

bool can_generate_mipmaps(Context& gl, const texel::FormatInfo& format);

/// What the queries of a format's component sizes and types answer.
enum class Component : std::uint8_t { red, green, blue, alpha, depth, stencil, shared_exponent };
GLint component_size(const texel::FormatInfo& format, Component component);
GLenum component_type(const texel::FormatInfo& format, Component component);

/// Checks that both or neither are integers.
Status check_integers_agree(const PixelFormat& pixels, const texel::FormatInfo& format);

}  // namespace refgl::api
