// EGL images, made from textures and renderbuffers (EGL 1.5 §3.9).
#include <algorithm>

#include "api/egl/display.hpp"
#include "api/framebuffer.hpp"
#include "api/share_group.hpp"
#include "api/texture.hpp"

namespace refgl::api::egl {
namespace {

/// It keeps its pixels when their texture or renderbuffer is deleted or given other storage.
struct Image : Resource {
  explicit Image(AttachedImage pixels) : pixels(std::move(pixels)) {}

  AttachedImage pixels;
};

bool is_face_source(EGLenum target) {
  return target >= EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X && target <= EGL_GL_TEXTURE_CUBE_MAP_NEGATIVE_Z;
}

/// Table 3.11. Pixels are always preserved.
Attachment selected_part(EGLenum target, const EGLAttrib* list) {
  Attachment part;
  if (is_face_source(target)) part.face = static_cast<GLint>(target - EGL_GL_TEXTURE_CUBE_MAP_POSITIVE_X);
  for (; list && list[0] != EGL_NONE; list += 2) {
    const auto value = static_cast<GLint>(std::clamp<EGLAttrib>(list[1], -1, 1 << 30));
    if (list[0] == EGL_GL_TEXTURE_LEVEL) {
      require(target != EGL_GL_RENDERBUFFER, EGL_BAD_MATCH);
      part.level = value;
    } else if (list[0] == EGL_GL_TEXTURE_ZOFFSET) {
      require(target == EGL_GL_TEXTURE_3D, EGL_BAD_MATCH);
      require(value >= 0, EGL_BAD_PARAMETER);
      part.layer = value;
    } else {
      require(list[0] == EGL_IMAGE_PRESERVED && (value == EGL_TRUE || value == EGL_FALSE), EGL_BAD_PARAMETER);
    }
  }
  return part;
}

void check_source_texture(const Texture* texture, EGLenum target, GLint level) {
  const GLenum wanted = target == EGL_GL_TEXTURE_2D ? GL_TEXTURE_2D
                        : is_face_source(target)    ? GL_TEXTURE_CUBE_MAP
                                                    : GL_TEXTURE_3D;
  require(texture && texture->target == wanted, EGL_BAD_PARAMETER);
  const bool complete = texture->sampling.uses_mipmaps() ? texture->mipmap_complete() : texture->cube_complete();
  const auto defined = std::ranges::count_if(texture->images, &TextureImage::defined);
  require(complete || (level == 0 && texture->layers(0).data && defined == texture->faces()), EGL_BAD_PARAMETER);
  require(texture->layers(level).data != nullptr, EGL_BAD_MATCH);
}

bool is_sibling(const Display& display, const AttachedImage& pixels) {
  return std::ranges::any_of(display.resources, [&](const std::unique_ptr<Resource>& resource) {
    const auto* image = dynamic_cast<const Image*>(resource.get());
    return image && image->pixels.surface.data == pixels.surface.data;
  });
}

}  // namespace

EGLImage create_image(EGLDisplay handle, EGLContext context, EGLenum target, EGLClientBuffer buffer,
                      const EGLAttrib* list) {
  Display& display = initialized_display(handle);
  require(target == EGL_GL_TEXTURE_2D || target == EGL_GL_TEXTURE_3D || target == EGL_GL_RENDERBUFFER ||
              is_face_source(target),
          EGL_BAD_PARAMETER);
  Context& gl = *display.find<RenderingContext>(context, EGL_BAD_CONTEXT).gl;
  const auto name = reinterpret_cast<std::uintptr_t>(buffer);
  require(name >> 32 == 0, EGL_BAD_PARAMETER);
  Attachment source = selected_part(target, list);
  const std::lock_guard lock(gl.share_group().mutex);
  if (target == EGL_GL_RENDERBUFFER) {
    source.object = gl.objects<Renderbuffer>().share(static_cast<RenderbufferId>(name));
  } else {
    check_source_texture(gl.objects<Texture>().get(static_cast<TextureId>(name)), target, source.level);
    source.object = gl.objects<Texture>().share(static_cast<TextureId>(name));
  }
  AttachedImage pixels = source.image();
  require(pixels.surface.data && pixels.samples == 0, EGL_BAD_PARAMETER);
  require(!is_sibling(display, pixels), EGL_BAD_ACCESS);
  return display.add(std::make_unique<Image>(std::move(pixels)));
}

EGLBoolean destroy_image(EGLDisplay handle, EGLImage image) {
  Display& display = initialized_display(handle);
  display.find<Image>(image, EGL_BAD_PARAMETER).destroyed = true;
  display.collect();
  return EGL_TRUE;
}

}  // namespace refgl::api::egl
