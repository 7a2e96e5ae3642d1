#include "tests/api/drawing.hpp"

using namespace refgl::test;

namespace {

GLuint texture_of_target(GLenum target) {
  const GLuint texture = one_name(glGenTextures);
  glBindTexture(target, texture);
  return texture;
}

void blit_all(GLbitfield mask, GLenum filter = GL_NEAREST) {
  glBlitFramebuffer(0, 0, 16, 16, 0, 0, 16, 16, mask, filter);
}

}  // namespace

TEST_CASE("a framebuffer's status names its fault") {
  const GlContext gl(Api::es, 31);
  const auto status = [] { return glCheckFramebufferStatus(GL_FRAMEBUFFER); };
  new_bound_framebuffer();
  CHECK(status() == GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
  CHECK_BREAKS("framebuffer-complete", glClear(GL_COLOR_BUFFER_BIT));
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_DEPTH_COMPONENT16);
  CHECK(status() == GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8);
  CHECK(status() == GL_FRAMEBUFFER_COMPLETE);
  const GLuint multisampled = attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 4);
  CHECK(status() == GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
  glDeleteRenderbuffers(1, &multisampled);
  CHECK(status() == GL_FRAMEBUFFER_COMPLETE);
  attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16);
  attach_renderbuffer(GL_STENCIL_ATTACHMENT, GL_STENCIL_INDEX8);
  CHECK(status() == GL_FRAMEBUFFER_UNSUPPORTED);
}

TEST_CASE("a clear obeys the scissor and the mask, and a blit copies it") {
  const GlContext gl;
  new_bound_framebuffer();
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8);
  glEnable(GL_SCISSOR_TEST);
  glScissor(0, 0, 1, 1);
  glColorMask(1, 0, 1, 1);
  glClearColor(1, 1, 0.2F, 1);
  glClear(GL_COLOR_BUFFER_BIT);
  glDisable(GL_SCISSOR_TEST);
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
  glBlitFramebuffer(0, 0, 16, 16, 16, 16, 0, 0, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  glBindFramebuffer(GL_READ_FRAMEBUFFER, 0);
  CHECK(pixel_at(15, 15) == Rgba{255, 0, 51, 255});
  CHECK(pixel_at(14, 15) == Rgba{0, 0, 0, 0});
}

TEST_CASE("a clear reaches every layer of a layered attachment") {
  const GlContext gl;
  const GLuint texture = texture_of_target(GL_TEXTURE_2D_ARRAY);
  glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_RGBA8, 4, 4, 3);
  new_bound_framebuffer();
  glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0);
  const float green[] = {0, 1, 0, 1};
  glClearBufferfv(GL_COLOR, 0, green);
  glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, texture, 0, 2);
  CHECK(pixel_at(3, 3) == Rgba{0, 255, 0, 255});
}

TEST_CASE("wrong calls on framebuffers and renderbuffers are refused") {
  const GlContext gl;
  CHECK_BREAKS("framebuffer-target-known", glBindFramebuffer(GL_RENDERBUFFER, 0));
  CHECK_BREAKS("framebuffer-name-generated", glBindFramebuffer(GL_FRAMEBUFFER, 99));
  CHECK_BREAKS("framebuffer-exists", glNamedFramebufferReadBuffer(99, GL_NONE));
  CHECK_BREAKS("framebuffer-is-object", glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, 0, 0));
  CHECK_BREAKS("renderbuffer-is-bound", glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 1, 1));
  CHECK_BREAKS("renderbuffer-exists", glNamedRenderbufferStorage(99, GL_RGBA8, 1, 1));
  glBindRenderbuffer(GL_RENDERBUFFER, one_name(glGenRenderbuffers));
  CHECK_BREAKS("renderbuffer-format-renderable", glRenderbufferStorage(GL_RENDERBUFFER, GL_COMPRESSED_RED_RGTC1, 1, 1));
  CHECK_BREAKS("renderbuffer-size-in-range", glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 1, 16385));
  CHECK_BREAKS("renderbuffer-samples-supported", glRenderbufferStorageMultisample(GL_RENDERBUFFER, 5, GL_RGBA8, 1, 1));
  CHECK_BREAKS("clear-index-zero", glClearBufferfi(GL_DEPTH_STENCIL, 1, 0, 0));
  const GLenum back_first[] = {GL_BACK, GL_NONE}, twice[] = {GL_COLOR_ATTACHMENT1, GL_COLOR_ATTACHMENT1};
  CHECK_BREAKS("draw-buffers-back-alone", glDrawBuffers(2, back_first));
  new_bound_framebuffer();
  CHECK_BREAKS("framebuffer-parameter-in-range",
               glFramebufferParameteri(GL_FRAMEBUFFER, GL_FRAMEBUFFER_DEFAULT_WIDTH, -1));
  CHECK_BREAKS("color-buffer-known", glDrawBuffer(GL_DEPTH));
  CHECK_BREAKS("color-buffer-of-framebuffer", glReadBuffer(GL_BACK));
  CHECK_BREAKS("draw-buffer-count-in-range", glDrawBuffers(9, twice));
  CHECK_BREAKS("draw-buffers-distinct", glDrawBuffers(2, twice));
}

TEST_CASE("wrong attachments and queries of them are refused") {
  const GlContext gl;
  const GLenum target = GL_FRAMEBUFFER, color = GL_COLOR_ATTACHMENT0;
  const GLuint flat = texture_of_target(GL_TEXTURE_2D), array = texture_of_target(GL_TEXTURE_2D_ARRAY);
  new_bound_framebuffer();
  CHECK_BREAKS("attachment-point-known", glFramebufferTexture(target, GL_BACK, flat, 0));
  CHECK_BREAKS("color-attachment-in-range", glFramebufferTexture(target, GL_COLOR_ATTACHMENT8, flat, 0));
  CHECK_BREAKS("layered-texture-exists", glFramebufferTexture(target, color, 99, 0));
  CHECK_BREAKS("attached-texture-exists", glFramebufferTexture2D(target, color, GL_TEXTURE_2D, 99, 0));
  CHECK_BREAKS("attached-texture-kind", glFramebufferTextureLayer(target, color, flat, 0, 0));
  CHECK_BREAKS("attached-texture-target", glFramebufferTexture2D(target, color, GL_TEXTURE_2D, array, 0));
  CHECK_BREAKS("attached-level-in-range", glFramebufferTexture2D(target, color, GL_TEXTURE_2D, flat, 15));
  CHECK_BREAKS("attached-layer-in-range", glFramebufferTextureLayer(target, color, array, 0, 2048));
  const GLenum both = GL_DEPTH_STENCIL_ATTACHMENT, type = GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE;
  CHECK_BREAKS("attachment-query-has-image", glGetFramebufferAttachmentParameteriv(target, color, type, nullptr));
  attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH24_STENCIL8);
  CHECK_BREAKS("depth-stencil-query-one-image", glGetFramebufferAttachmentParameteriv(target, both, type, nullptr));
  attach_renderbuffer(both, GL_DEPTH24_STENCIL8);
  CHECK_BREAKS("depth-stencil-query-one-type", glGetFramebufferAttachmentParameteriv(target, both, type, nullptr));
}

TEST_CASE("OpenGL ES restricts draw buffers and blits further") {
  const GlContext gl(Api::es, 30);
  CHECK_BREAKS("default-attachment-known",
               glGetFramebufferAttachmentParameteriv(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0,
                                                     GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE, nullptr));
  CHECK_BREAKS("blit-images-distinct", blit_all(GL_COLOR_BUFFER_BIT));
  CHECK_BREAKS("blit-filter-nearest", blit_all(GL_DEPTH_BUFFER_BIT, GL_LINEAR));
  new_bound_framebuffer();
  const GLenum second = GL_COLOR_ATTACHMENT1;
  CHECK_BREAKS("draw-buffers-in-order", glDrawBuffers(1, &second));
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGB565, 4);
  CHECK_BREAKS("blit-destination-single-sampled", blit_all(GL_COLOR_BUFFER_BIT));
  glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
  CHECK_BREAKS("blit-formats-match", blit_all(GL_COLOR_BUFFER_BIT));
  CHECK_BREAKS("blit-multisample-rectangles",
               glBlitFramebuffer(0, 0, 4, 4, 1, 1, 5, 5, GL_COLOR_BUFFER_BIT, GL_NEAREST));
}
