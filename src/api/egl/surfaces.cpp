// Pbuffers, which are the only surfaces of refgl's platforms (EGL 1.5 §3.5, §3.6 and §3.10).
#include <algorithm>

#include "api/egl/display.hpp"
#include "raster/pixel_rules.hpp"

namespace refgl::api::egl {
namespace {

Surface& find_surface(EGLDisplay display, EGLSurface handle) {
  return initialized_display(display).find<Surface>(handle, EGL_BAD_SURFACE);
}

EGLSurface refuse_native(EGLDisplay display, EGLConfig config, EGLint error) {
  initialized_display(display);
  find_config(config);
  throw Error{error};
}

std::optional<EGLint> surface_attribute(const Surface& surface, EGLint name) {
  switch (name) {
    case EGL_CONFIG_ID: return surface.config.id;
    case EGL_WIDTH: return surface.width;
    case EGL_HEIGHT: return surface.height;
    case EGL_GL_COLORSPACE: return surface.colorspace;
    case EGL_LARGEST_PBUFFER: return surface.largest;
    case EGL_MIPMAP_LEVEL: return surface.mipmap_level;
    case EGL_MIPMAP_TEXTURE: return EGL_FALSE;
    case EGL_HORIZONTAL_RESOLUTION:
    case EGL_VERTICAL_RESOLUTION:
    case EGL_PIXEL_ASPECT_RATIO: return EGL_UNKNOWN;
    case EGL_MULTISAMPLE_RESOLVE: return EGL_MULTISAMPLE_RESOLVE_DEFAULT;
    case EGL_RENDER_BUFFER: return EGL_BACK_BUFFER;
    case EGL_SWAP_BEHAVIOR: return EGL_BUFFER_DESTROYED;
    case EGL_TEXTURE_FORMAT:
    case EGL_TEXTURE_TARGET: return EGL_NO_TEXTURE;
    case EGL_VG_ALPHA_FORMAT: return EGL_VG_ALPHA_FORMAT_NONPRE;
    case EGL_VG_COLORSPACE: return EGL_VG_COLORSPACE_sRGB;
    default: return {};
  }
}

}  // namespace

EGLSurface create_pbuffer_surface(EGLDisplay handle, EGLConfig config_handle, const EGLint* list) {
  Display& display = initialized_display(handle);
  const Config& config = find_config(config_handle);
  EGLint width = 0, height = 0, largest = EGL_FALSE, colorspace = EGL_GL_COLORSPACE_LINEAR;
  for (; list && list[0] != EGL_NONE; list += 2) {
    switch (list[0]) {
      case EGL_WIDTH: width = list[1]; break;
      case EGL_HEIGHT: height = list[1]; break;
      case EGL_LARGEST_PBUFFER: largest = list[1] != 0; break;
      case EGL_GL_COLORSPACE: colorspace = list[1]; break;
      case EGL_TEXTURE_FORMAT:
      case EGL_TEXTURE_TARGET: require(list[1] == EGL_NO_TEXTURE, EGL_BAD_ATTRIBUTE); break;
      case EGL_MIPMAP_TEXTURE:
      case EGL_VG_ALPHA_FORMAT:
      case EGL_VG_COLORSPACE: break;
      default: throw Error{EGL_BAD_ATTRIBUTE};
    }
  }
  require(width >= 0 && height >= 0, EGL_BAD_PARAMETER);
  require(largest || std::max(width, height) <= raster::max_viewport_size, EGL_BAD_ALLOC);
  width = std::min(width, raster::max_viewport_size);
  height = std::min(height, raster::max_viewport_size);
  texel::Format color = config.color;
  if (colorspace != EGL_GL_COLORSPACE_LINEAR) {
    require(colorspace == EGL_GL_COLORSPACE_SRGB, EGL_BAD_ATTRIBUTE);
    require(color != texel::Format::rgb565, EGL_BAD_MATCH);
    color = color == texel::Format::rgba8 ? texel::Format::srgb8_alpha8 : texel::Format::srgb8;
  }
  auto surface =
      std::make_unique<Surface>(config, Drawable(width, height, color, config.depth_stencil, config.samples));
  surface->width = width;
  surface->height = height;
  surface->largest = largest;
  surface->colorspace = colorspace;
  return display.add(std::move(surface));
}

EGLSurface create_window_surface(EGLDisplay display, EGLConfig config, EGLNativeWindowType, const EGLint*) {
  return refuse_native(display, config, EGL_BAD_NATIVE_WINDOW);
}

EGLSurface create_platform_window_surface(EGLDisplay display, EGLConfig config, void*, const EGLAttrib*) {
  return refuse_native(display, config, EGL_BAD_NATIVE_WINDOW);
}

EGLSurface create_platform_window_surface_ext(EGLDisplay display, EGLConfig config, void*, const EGLint*) {
  return refuse_native(display, config, EGL_BAD_NATIVE_WINDOW);
}

EGLSurface create_pixmap_surface(EGLDisplay display, EGLConfig config, EGLNativePixmapType, const EGLint*) {
  return refuse_native(display, config, EGL_BAD_NATIVE_PIXMAP);
}

EGLSurface create_platform_pixmap_surface(EGLDisplay display, EGLConfig config, void*, const EGLAttrib*) {
  return refuse_native(display, config, EGL_BAD_NATIVE_PIXMAP);
}

EGLSurface create_platform_pixmap_surface_ext(EGLDisplay display, EGLConfig config, void*, const EGLint*) {
  return refuse_native(display, config, EGL_BAD_NATIVE_PIXMAP);
}

EGLSurface create_pbuffer_from_client_buffer(EGLDisplay display, EGLenum, EGLClientBuffer, EGLConfig config,
                                             const EGLint*) {
  return refuse_native(display, config, EGL_BAD_PARAMETER);  // The only kind of client buffer is OpenVG's.
}

EGLBoolean destroy_surface(EGLDisplay display, EGLSurface handle) {
  find_surface(display, handle).destroyed = true;
  find_display(display).collect();
  return EGL_TRUE;
}

EGLBoolean query_surface(EGLDisplay display, EGLSurface handle, EGLint name, EGLint* value) {
  const std::optional<EGLint> found = surface_attribute(find_surface(display, handle), name);
  require(found.has_value(), EGL_BAD_ATTRIBUTE);
  require(value != nullptr, EGL_BAD_PARAMETER);
  *value = *found;
  return EGL_TRUE;
}

EGLBoolean surface_attrib(EGLDisplay display, EGLSurface handle, EGLint name, EGLint value) {
  Surface& surface = find_surface(display, handle);
  if (name == EGL_MIPMAP_LEVEL) {
    surface.mipmap_level = value;
    return EGL_TRUE;
  }
  require(name == EGL_MULTISAMPLE_RESOLVE || name == EGL_SWAP_BEHAVIOR, EGL_BAD_ATTRIBUTE);
  require(value != EGL_MULTISAMPLE_RESOLVE_BOX && value != EGL_BUFFER_PRESERVED, EGL_BAD_MATCH);
  require(value == surface_attribute(surface, name), EGL_BAD_PARAMETER);
  return EGL_TRUE;
}

EGLBoolean bind_tex_image(EGLDisplay display, EGLSurface handle, EGLint buffer) {
  find_surface(display, handle);
  require(buffer == EGL_BACK_BUFFER, EGL_BAD_PARAMETER);
  throw Error{EGL_BAD_MATCH};  // No config can be bound to a texture.
}

EGLBoolean release_tex_image(EGLDisplay display, EGLSurface handle, EGLint buffer) {
  return bind_tex_image(display, handle, buffer);
}

EGLBoolean swap_buffers(EGLDisplay display, EGLSurface handle) {
  require(&find_surface(display, handle) == this_thread().draw, EGL_BAD_SURFACE);
  return wait_client();
}

EGLBoolean swap_interval(EGLDisplay display, EGLint /*interval*/) {
  initialized_display(display);
  require(this_thread().context != nullptr, EGL_BAD_CONTEXT);
  require(this_thread().draw != nullptr, EGL_BAD_SURFACE);
  return EGL_TRUE;
}

EGLBoolean copy_buffers(EGLDisplay display, EGLSurface handle, EGLNativePixmapType) {
  find_surface(display, handle);
  throw Error{EGL_BAD_NATIVE_PIXMAP};
}

}  // namespace refgl::api::egl
