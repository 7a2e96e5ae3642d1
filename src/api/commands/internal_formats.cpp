// What an internal format can do with a target (OpenGL 4.6 §22.3 and OpenGL ES 3.2 §20.3).
#include <algorithm>

#include "api/pixel_formats.hpp"
#include "api/texture_targets.hpp"
#include "api/values.hpp"

namespace refgl::api {
namespace {

/// An object of a target with an internal format. If there can be none, its format is Format::none.
class FormatResource {
 public:
  FormatResource(Context& gl, GLenum target, GLenum internal_format)
      : gl_(gl),
        target_(target),
        internal_format_(internal_format),
        format_(texel::info(supported_format())),
        uses_(format_.uses(gl.profile())) {}

  /// No value for an unknown pname.
  StateValue answer(GLenum pname) const {
    if (const std::optional<bool> supported = supports(pname)) return *supported ? GL_FULL_SUPPORT : GL_NONE;
    const StateValue value = component_property(pname);
    return value.count > 0 ? value : property(pname);
  }

  int samples() const {
    if (!exists() || (target_ != GL_RENDERBUFFER && !is(targets::multisampled))) return 0;
    const Limits& limits = gl_.limits();
    const int of_textures = format_.is_color() ? limits.max_color_texture_samples : limits.max_depth_texture_samples;
    return std::min(max_samples(gl_, format_.format), target_ == GL_RENDERBUFFER ? limits.max_samples : of_textures);
  }

 private:
  bool is(Targets set) const { return target_ != GL_RENDERBUFFER && is_one_of(target_, set); }
  bool exists() const { return format_.format != texel::Format::none; }
  bool is_texture() const { return exists() && target_ != GL_RENDERBUFFER; }
  bool is_filtered() const { return exists() && is(targets::mipmapped | targets::rectangle); }
  bool is_rendered() const { return uses_.render && !is(targets::buffer); }
  bool is_image() const { return uses_.image && is_texture(); }

  texel::Format supported_format() const {
    if (target_ == GL_RENDERBUFFER || is(targets::multisampled)) return renderable_format(gl_, internal_format_);
    if (is(targets::buffer)) {
      const texel::Format format = texel::sized_format(internal_format_);
      return texel::info(format).gl.buffer ? format : texel::Format::none;
    }
    const texel::Format format = effective_format(gl_, internal_format_);
    const bool suits = format != texel::Format::none && check_format_for_target(gl_, Texture(target_), format).ok();
    return suits ? format : texel::Format::none;
  }

  /// §22.3.1.
  std::optional<bool> supports(GLenum pname) const {
    const bool gathers = is_filtered() && !is(targets::d1 | targets::d1_array | targets::d3);
    switch (pname) {
      case GL_CLEAR_BUFFER: return exists() && is(targets::buffer);
      case GL_CLEAR_TEXTURE: return is_texture() && !is(targets::buffer) && !format_.is_compressed();
      case GL_VERTEX_TEXTURE:
      case GL_TESS_CONTROL_TEXTURE:
      case GL_TESS_EVALUATION_TEXTURE:
      case GL_GEOMETRY_TEXTURE:
      case GL_FRAGMENT_TEXTURE:
      case GL_COMPUTE_TEXTURE: return is_texture();
      case GL_FILTER: return is_filtered() && uses_.filter;
      case GL_FRAMEBUFFER_BLEND: return is_rendered() && format_.is_color() && !format_.is_integer();
      case GL_FRAMEBUFFER_RENDERABLE:
      case GL_READ_PIXELS: return is_rendered();
      case GL_FRAMEBUFFER_RENDERABLE_LAYERED: return is_rendered() && is(targets::layered);
      case GL_MANUAL_GENERATE_MIPMAP: return is(targets::mipmapped) && can_generate_mipmaps(gl_, format_);
      case GL_AUTO_GENERATE_MIPMAP:
      case GL_SRGB_DECODE_ARB: return false;
      case GL_SHADER_IMAGE_LOAD:
      case GL_SHADER_IMAGE_STORE: return is_image();
      case GL_SHADER_IMAGE_ATOMIC:
        return is_image() && format_.is_integer() && format_.layout.bytes == 4 && format_.color_bits(0) == 32;
      case GL_SIMULTANEOUS_TEXTURE_AND_DEPTH_TEST:
      case GL_SIMULTANEOUS_TEXTURE_AND_STENCIL_TEST: return is_texture() && !format_.is_color();
      case GL_SIMULTANEOUS_TEXTURE_AND_DEPTH_WRITE:
      case GL_SIMULTANEOUS_TEXTURE_AND_STENCIL_WRITE: return false;
      case GL_SRGB_READ: return format_.layout.srgb;
      case GL_SRGB_WRITE: return format_.layout.srgb && is_rendered();
      case GL_TEXTURE_GATHER: return gathers;
      case GL_TEXTURE_GATHER_SHADOW: return gathers && format_.has_depth();
      case GL_TEXTURE_SHADOW: return is_filtered() && format_.has_depth();
      case GL_TEXTURE_VIEW: return is_texture() && !is(targets::buffer);
      default: return std::nullopt;
    }
  }

  StateValue component_property(GLenum pname) const {
    if (pname >= GL_INTERNALFORMAT_RED_SIZE && pname <= GL_INTERNALFORMAT_SHARED_SIZE) {
      return component_size(format_, static_cast<Component>(pname - GL_INTERNALFORMAT_RED_SIZE));
    }
    if (pname >= GL_INTERNALFORMAT_RED_TYPE && pname <= GL_INTERNALFORMAT_STENCIL_TYPE) {
      return component_type(format_, static_cast<Component>(pname - GL_INTERNALFORMAT_RED_TYPE));
    }
    switch (pname) {
      case GL_COLOR_COMPONENTS: return format_.is_color();
      case GL_DEPTH_COMPONENTS: return format_.has_depth();
      case GL_STENCIL_COMPONENTS: return format_.has_stencil();
      case GL_COLOR_RENDERABLE: return uses_.render && format_.is_color();
      case GL_DEPTH_RENDERABLE: return uses_.render && format_.has_depth();
      case GL_STENCIL_RENDERABLE: return uses_.render && format_.has_stencil();
      case GL_COLOR_ENCODING: return !format_.is_color() ? GL_NONE : format_.layout.srgb ? GL_SRGB : GL_LINEAR;
      default: return {};
    }
  }

  /// 0 for a dimension that it lacks.
  Extent max_size() const {
    if (!exists()) return {};
    if (target_ == GL_RENDERBUFFER) return {gl_.limits().max_renderbuffer_size, gl_.limits().max_renderbuffer_size, 0};
    const Extent size = max_extent(gl_, target_, 0);
    const int dimensions = all_texture_targets()[target_index(target_)].dimensions;
    return {size.width, dimensions > 1 ? size.height : 0, dimensions > 2 ? size.depth : 0};
  }

  /// Table 8.27.
  GLenum image_class() const {
    const int bits = format_.color_bits(0);
    if (bits == 10 || bits == 11) return bits == 10 ? GL_IMAGE_CLASS_10_10_10_2 : GL_IMAGE_CLASS_11_11_10;
    const int channels = 8 * format_.layout.bytes / bits;
    return (bits == 32   ? GL_IMAGE_CLASS_4_X_32
            : bits == 16 ? GL_IMAGE_CLASS_4_X_16
                         : GL_IMAGE_CLASS_4_X_8) +
           2 - channels / 2;
  }

  /// §22.3.2.
  StateValue property(GLenum pname) const {
    const GLenum pixel_format = matching_format(format_), pixel_type = texel::info(format_.decoded).pixel_types[0];
    const Extent size = max_size();
    switch (pname) {
      case GL_INTERNALFORMAT_SUPPORTED: return exists();
      case GL_INTERNALFORMAT_PREFERRED: return exists() ? internal_format_ : GL_NONE;
      case GL_NUM_SAMPLE_COUNTS: return samples() > 0;
      case GL_MAX_WIDTH: return size.width;
      case GL_MAX_HEIGHT: return size.height;
      case GL_MAX_DEPTH: return size.depth;
      case GL_MAX_LAYERS: return is(targets::d1_array) ? size.height : is(targets::d3) ? 0 : size.depth;
      case GL_MAX_COMBINED_DIMENSIONS:
        return std::int64_t{size.width} * std::max(size.height, 1) * std::max(size.depth, 1) *
               (is(targets::cube)           ? 6
                : is(targets::multisampled) ? samples()
                                            : 1);
      case GL_MIPMAP: return exists() && is(targets::mipmapped);
      case GL_READ_PIXELS_FORMAT: return is_rendered() ? pixel_format : GL_NONE;
      case GL_READ_PIXELS_TYPE: return is_rendered() ? pixel_type : GL_NONE;
      case GL_TEXTURE_IMAGE_FORMAT:
      case GL_GET_TEXTURE_IMAGE_FORMAT: return is_filtered() ? pixel_format : GL_NONE;
      case GL_TEXTURE_IMAGE_TYPE:
      case GL_GET_TEXTURE_IMAGE_TYPE: return is_filtered() ? pixel_type : GL_NONE;
      case GL_IMAGE_PIXEL_FORMAT: return is_image() ? pixel_format : GL_NONE;
      case GL_IMAGE_PIXEL_TYPE: return is_image() ? pixel_type : GL_NONE;
      case GL_IMAGE_TEXEL_SIZE: return is_image() ? 8 * format_.layout.bytes : 0;
      case GL_IMAGE_COMPATIBILITY_CLASS: return is_image() ? image_class() : GL_NONE;
      case GL_IMAGE_FORMAT_COMPATIBILITY_TYPE: return is_texture() ? GL_IMAGE_FORMAT_COMPATIBILITY_BY_SIZE : GL_NONE;
      case GL_TEXTURE_COMPRESSED: return format_.is_compressed();
      case GL_TEXTURE_COMPRESSED_BLOCK_WIDTH: return format_.is_compressed() ? format_.block_width : 0;
      case GL_TEXTURE_COMPRESSED_BLOCK_HEIGHT: return format_.is_compressed() ? format_.block_height : 0;
      case GL_TEXTURE_COMPRESSED_BLOCK_SIZE: return format_.is_compressed() ? format_.layout.bytes : 0;
      case GL_VIEW_COMPATIBILITY_CLASS:
        return is_texture() && !is(targets::buffer) && gl_.has_enum(format_.view_class) ? format_.view_class : GL_NONE;
      default: return {};
    }
  }

  Context& gl_;
  GLenum target_, internal_format_;
  const texel::FormatInfo& format_;
  texel::Uses uses_;
};

}  // namespace

// Family: glGetInternalformati(64)?v
Status get_internal_format(Context& gl, GLenum target, GLenum internal_format, GLenum pname, GLsizei count,
                           Outputs outputs) {
  const bool any_query = gl.at_least(43, 0) || gl.has(Extension::ARB_internalformat_query2);
  REQUIRE(target == GL_RENDERBUFFER ||
              (has_texture_target(gl, target) && (any_query || is_one_of(target, targets::multisampled))),
          rule::enum_accepted, "target", enum_name(target));
  REQUIRE(any_query || renderable_format(gl, internal_format) != texel::Format::none, rule::enum_accepted,
          "internalformat", enum_name(internal_format));
  const FormatResource resource(gl, target, internal_format);
  const StateValue value = pname == GL_SAMPLES ? resource.samples() : resource.answer(pname);
  REQUIRE(value.count > 0 && (any_query || pname == GL_SAMPLES || pname == GL_NUM_SAMPLE_COUNTS), rule::enum_accepted,
          "pname", enum_name(pname));
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  if (count > 0 && (pname != GL_SAMPLES || resource.samples() > 0)) outputs.write(value);
  return {};
}

}  // namespace refgl::api
