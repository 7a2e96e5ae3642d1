// Framebuffers, their attachments and renderbuffers (OpenGL 4.6 §9).
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "api/context.hpp"
#include "raster/pipeline_state.hpp"
#include "texel/format.hpp"
#include "texel/storage.hpp"

namespace refgl::api {

struct Renderbuffer : Object {
  using Id = RenderbufferId;
  static constexpr GLenum identifier = GL_RENDERBUFFER;

  void allocate(GLenum requested_format, texel::Format stored_format, int columns, int rows, int sample_count);

  GLenum internal_format = GL_RGBA;
  texel::Format format = texel::Format::none;
  int width = 0, height = 0, samples = 0;
  std::shared_ptr<texel::Storage> storage;  ///< Null if it has no pixels.
};

/// What an attachment refers to now. The surface has null data if there is no such image.
struct AttachedImage {
  texel::Surface surface;  ///< The first layer alone, if the attachment is layered.
  std::shared_ptr<const void> owner;
  texel::Format format = texel::Format::none;
  GLenum internal_format = GL_NONE;
  int layers = 1, samples = 0;
  bool fixed_sample_locations = true;
};

struct Attachment {
  AttachedImage image() const;
  bool operator==(const Attachment&) const = default;

  std::shared_ptr<Object> object;  ///< A Texture, a Renderbuffer or null.
  GLint level = 0, layer = 0, face = 0;
  bool layered = false;
};

inline constexpr int color_attachment_count = 8;

/// A default framebuffer has the name 0 and one colour image, which serves as both its front and its back buffer.
struct Framebuffer : Object {
  using Id = FramebufferId;
  static constexpr GLenum identifier = GL_FRAMEBUFFER;

  bool is_default() const { return name == 0; }

  /// The attachment that a value of `draw_buffers` or `read_buffer` selects, which is empty for GL_NONE.
  const Attachment& selected(GLenum buffer) const;

  /// As GL_SAMPLES: 0 if it is not multisampled.
  int samples() const;

  std::array<Attachment, color_attachment_count> color;
  Attachment depth, stencil;
  std::array<GLenum, raster::max_draw_buffers> draw_buffers = {GL_COLOR_ATTACHMENT0};
  GLenum read_buffer = GL_COLOR_ATTACHMENT0;
  GLint default_width = 0, default_height = 0, default_layers = 0, default_samples = 0, default_fixed_locations = 0;
};

struct Framebuffers {
  explicit Framebuffers(Context& gl);

  std::shared_ptr<Framebuffer> default_draw, default_read, draw, read;
  std::shared_ptr<Renderbuffer> renderbuffer;
  bool has_had_drawable = false;
};

Result<Framebuffer&> bound_framebuffer(Context& gl, GLenum target);

/// The name 0 gives the default framebuffer of `target`.
Result<Framebuffer&> named_framebuffer(Context& gl, FramebufferId id, GLenum target = GL_DRAW_FRAMEBUFFER);

/// The index of GL_COLOR_ATTACHMENT0 to 31; nothing for another enum.
std::optional<int> color_attachment_index(GLenum attachment);

/// Accepts the attachment points of a framebuffer object: table 9.2.
Status check_attachment_point(Context& gl, GLenum attachment);

/// §9.4.2: the value of glCheckFramebufferStatus, and the cause if that is not GL_FRAMEBUFFER_COMPLETE.
struct Completeness {
  GLenum status = GL_FRAMEBUFFER_COMPLETE;
  const char* cause = "";
};
Completeness completeness(Context& gl, const Framebuffer& framebuffer);
Status require_complete(Context& gl, const Framebuffer& framebuffer);

/// The draw buffers of a complete framebuffer. Adds the owners of their memory.
raster::Target draw_target(const Framebuffer& framebuffer, std::vector<std::shared_ptr<const void>>& owners);

/// The scissor box of a viewport, if the test is on.
std::optional<raster::Rectangle> active_scissor(Context& gl, int index = 0);

}  // namespace refgl::api
