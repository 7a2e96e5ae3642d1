// Each rule of spec/rules/textures.txt and spec/rules/pixels.txt, broken once.
#include "tests/api/texture_objects.hpp"

using namespace refgl::test;

namespace {

constexpr GLenum rgtc = GL_COMPRESSED_RED_RGTC1, etc = GL_COMPRESSED_RGB8_ETC2;
constexpr GLenum flat = GL_TEXTURE_2D, multisample = GL_TEXTURE_2D_MULTISAMPLE, bytes = GL_UNSIGNED_BYTE;

}  // namespace

TEST_CASE("texture, sampler and image bindings check their names and units") {
  const GlContext gl;
  const GLuint texture = new_texture(flat);
  CHECK_BREAKS("texture-name-generated", glBindTexture(flat, 99));
  CHECK_BREAKS("texture-name-exists", glBindTextureUnit(0, 99));
  CHECK_BREAKS("texture-target-fixed", glBindTexture(GL_TEXTURE_3D, texture));
  CHECK_BREAKS("texture-target-suits-command", glTextureStorage1D(texture, 1, GL_R8, 1));
  CHECK_BREAKS("texture-unit-exists", glBindSampler(9999, 0));
  CHECK_BREAKS("texture-units-in-range", glBindTextures(0xFFFFFFFF, 2, nullptr));
  CHECK_BREAKS("sampler-name-exists", glBindSampler(0, 99));
  CHECK_BREAKS("texture-argument-exists", glBindImageTexture(0, 99, 0, GL_FALSE, 0, GL_READ_ONLY, GL_R8));
  CHECK_BREAKS("image-unit-exists", glBindImageTexture(9999, 0, 0, GL_FALSE, 0, GL_READ_ONLY, GL_R8));
  CHECK_BREAKS("image-unit-format-listed", glBindImageTexture(0, 0, 0, GL_FALSE, 0, GL_READ_ONLY, GL_RGB8));
  CHECK_BREAKS("image-texture-usable", glBindImageTextures(0, 1, &texture));
}

TEST_CASE("texture parameters check their values and their target") {
  const GlContext gl;
  const GLuint texture = new_texture(multisample);
  CHECK_BREAKS("enum-accepted", glTexParameteri(GL_TEXTURE_RECTANGLE, GL_TEXTURE_WRAP_S, GL_REPEAT));
  CHECK_BREAKS("texture-parameter-needs-vector", glTexParameterf(flat, GL_TEXTURE_BORDER_COLOR, 0));
  CHECK_BREAKS("texture-anisotropy-at-least-one", glTexParameterf(flat, GL_TEXTURE_MAX_ANISOTROPY, 0.5F));
  CHECK_BREAKS("texture-base-level-zero", glTexParameteri(GL_TEXTURE_RECTANGLE, GL_TEXTURE_BASE_LEVEL, 1));
  CHECK_BREAKS("multisample-target-not-sampled", glTexParameteri(multisample, GL_TEXTURE_MIN_FILTER, GL_NEAREST));
  CHECK_BREAKS("multisample-texture-not-sampled", glTextureParameteri(texture, GL_TEXTURE_MIN_FILTER, GL_NEAREST));
}

TEST_CASE("texture images check their level, size and format") {
  const GlContext gl;
  CHECK_BREAKS("texture-level-in-range", glTexImage2D(flat, 15, GL_R8, 1, 1, 0, GL_RED, bytes, nullptr));
  CHECK_BREAKS("texture-size-within-limit", glTexImage2D(flat, 14, GL_R8, 2, 1, 0, GL_RED, bytes, nullptr));
  CHECK_BREAKS("texture-border-zero", glTexImage2D(flat, 0, GL_R8, 3, 3, 1, GL_RED, bytes, nullptr));
  CHECK_BREAKS("texture-internal-format-known", glTexImage2D(flat, 0, GL_ALPHA, 1, 1, 0, GL_RED, bytes, nullptr));
  CHECK_BREAKS("out-of-memory",
               glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA32F, 2048, 2048, 2048, 0, GL_RED, bytes, nullptr));
  CHECK_BREAKS("cube-face-square",
               glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X, 0, GL_R8, 1, 2, 0, GL_RED, bytes, nullptr));
  CHECK_BREAKS("cube-array-depth-of-whole-cubes",
               glTexImage3D(GL_TEXTURE_CUBE_MAP_ARRAY, 0, GL_R8, 1, 1, 5, 0, GL_RED, bytes, nullptr));
  CHECK_BREAKS("depth-format-not-3d", glTexStorage3D(GL_TEXTURE_3D, 1, GL_DEPTH_COMPONENT16, 1, 1, 1));
  CHECK_BREAKS("texture-level-defined", glTexSubImage2D(flat, 0, 0, 0, 1, 1, GL_RED, bytes, nullptr));
  stored_texture(GL_R8, 4, 4);
  CHECK_BREAKS("texture-format-mutable", glTexImage2D(flat, 0, GL_R8, 4, 4, 0, GL_RED, bytes, nullptr));
  CHECK_BREAKS("texture-offset-not-negative", glTexSubImage2D(flat, 0, -1, 0, 1, 1, GL_RED, bytes, nullptr));
  CHECK_BREAKS("texture-box-inside-image", glTexSubImage2D(flat, 0, 0x7FFFFFFF, 0, 2, 1, GL_RED, bytes, nullptr));
  const GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP);
  glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X, 0, GL_R8, 1, 1, 0, GL_RED, bytes, nullptr);
  CHECK_BREAKS("cube-faces-agree", glTextureSubImage3D(cube, 0, 0, 0, 0, 1, 1, 1, GL_RED, bytes, nullptr));
  CHECK_BREAKS("mipmap-base-cube-complete", glGenerateMipmap(GL_TEXTURE_CUBE_MAP));
  stored_texture(GL_R8UI, 4, 4);
  CHECK_BREAKS("mipmap-format-filterable", glGenerateMipmap(flat));
}

TEST_CASE("compressed images are made of whole blocks of one format") {
  const GlContext gl;
  CHECK_BREAKS("compressed-format-not-1d", glCompressedTexImage1D(GL_TEXTURE_1D, 0, rgtc, 4, 0, 8, nullptr));
  CHECK_BREAKS("compressed-format-suits-target",
               glCompressedTexImage3D(GL_TEXTURE_3D, 0, rgtc, 4, 4, 1, 0, 8, nullptr));
  CHECK_BREAKS("compressed-format-copyable", glTexImage2D(flat, 0, etc, 4, 4, 0, GL_RGB, bytes, nullptr));
  CHECK_BREAKS("compressed-border-zero", glCompressedTexImage2D(flat, 0, rgtc, 4, 4, 1, 8, nullptr));
  CHECK_BREAKS("compressed-size-consistent", glCompressedTexImage2D(flat, 0, rgtc, 5, 4, 0, 8, nullptr));
  CHECK_BREAKS("compressed-query-of-compressed-image", glGetCompressedTexImage(flat, 0, nullptr));
  const GLuint texture = stored_texture(rgtc, 8, 8);
  CHECK_BREAKS("compressed-format-unchanged", glCompressedTexSubImage2D(flat, 0, 0, 0, 4, 4, etc, 8, nullptr));
  CHECK_BREAKS("compressed-box-of-whole-blocks", glCompressedTexSubImage2D(flat, 0, 2, 0, 4, 4, rgtc, 8, nullptr));
  CHECK_BREAKS("compressed-query-of-whole-blocks",
               glGetCompressedTextureSubImage(texture, 0, 0, 0, 0, 3, 4, 1, 8, nullptr));
  CHECK_BREAKS("clear-image-not-compressed", glClearTexImage(texture, 0, GL_RED, bytes, nullptr));
  glPixelStorei(GL_PACK_COMPRESSED_BLOCK_SIZE, 8);
  glPixelStorei(GL_PACK_COMPRESSED_BLOCK_WIDTH, 4);
  glPixelStorei(GL_PACK_SKIP_PIXELS, 2);
  CHECK_BREAKS("compressed-skips-whole-blocks", glGetCompressedTexImage(flat, 0, nullptr));
}

TEST_CASE("immutable, multisample and buffer textures check their arguments") {
  const GlContext gl;
  CHECK_BREAKS("texture-storage-not-default", glTexStorage2D(flat, 1, GL_R8, 1, 1));
  new_texture(flat);
  CHECK_BREAKS("texture-storage-not-empty", glTexStorage2D(flat, 1, GL_R8, 0, 1));
  CHECK_BREAKS("texture-storage-has-levels", glTexStorage2D(flat, 0, GL_R8, 1, 1));
  CHECK_BREAKS("texture-storage-levels-fit", glTexStorage2D(flat, 4, GL_R8, 7, 7));
  CHECK_BREAKS("texture-samples-positive", glTexImage2DMultisample(multisample, 0, GL_R8, 1, 1, GL_TRUE));
  CHECK_BREAKS("texture-samples-within-limit", glTexImage2DMultisample(multisample, 99, GL_R8, 1, 1, GL_TRUE));
  const GLuint buffer = new_pixel_buffer(GL_TEXTURE_BUFFER, 64);
  CHECK_BREAKS("texture-buffer-exists", glTexBuffer(GL_TEXTURE_BUFFER, GL_R8, 99));
  CHECK_BREAKS("texture-buffer-range-inside", glTexBufferRange(GL_TEXTURE_BUFFER, GL_R8, buffer, 16, 49));
  CHECK_BREAKS("texture-buffer-offset-aligned", glTexBufferRange(GL_TEXTURE_BUFFER, GL_R8, buffer, 1, 4));
  CHECK_BREAKS("clear-buffer-pixel-is-color",
               glClearBufferData(GL_TEXTURE_BUFFER, GL_R8, GL_DEPTH_COMPONENT, bytes, nullptr));
  CHECK_BREAKS("clear-buffer-is-bound", glClearBufferData(GL_ARRAY_BUFFER, GL_R8, GL_RED, bytes, nullptr));
  CHECK_BREAKS("clear-buffer-whole-texels",
               glClearBufferSubData(GL_TEXTURE_BUFFER, GL_RG8, 1, 2, GL_RG, bytes, nullptr));
}

TEST_CASE("a view must suit the texture that it views") {
  const GlContext gl;
  const GLuint unstored = new_texture(flat), array = new_texture(GL_TEXTURE_2D_ARRAY);
  glTexStorage3D(GL_TEXTURE_2D_ARRAY, 1, GL_RGBA8, 4, 2, 6);
  GLuint view = 0;
  glGenTextures(1, &view);
  CHECK_BREAKS("view-name-not-zero", glTextureView(0, flat, array, GL_RGBA8, 0, 1, 0, 1));
  CHECK_BREAKS("view-name-unused", glTextureView(unstored, flat, array, GL_RGBA8, 0, 1, 0, 1));
  CHECK_BREAKS("view-original-immutable", glTextureView(view, flat, unstored, GL_RGBA8, 0, 1, 0, 1));
  CHECK_BREAKS("view-target-compatible", glTextureView(view, GL_TEXTURE_3D, array, GL_RGBA8, 0, 1, 0, 1));
  CHECK_BREAKS("view-format-compatible", glTextureView(view, flat, array, GL_RGB8, 0, 1, 0, 1));
  CHECK_BREAKS("view-range-starts-inside", glTextureView(view, flat, array, GL_RGBA8, 0, 1, 6, 1));
  CHECK_BREAKS("view-layers-suit-target", glTextureView(view, GL_TEXTURE_CUBE_MAP, array, GL_RGBA8, 0, 1, 1, 6));
  CHECK_BREAKS("view-size-suits-target", glTextureView(view, GL_TEXTURE_CUBE_MAP, array, GL_RGBA8, 0, 1, 0, 6));
}

TEST_CASE("clears and copies stay inside compatible images") {
  const GlContext gl;
  const GLuint empty = new_texture(flat), red = stored_texture(GL_R8, 4, 4), color = stored_texture(GL_RGBA8, 4, 4);
  CHECK_BREAKS("clear-box-inside-image", glClearTexSubImage(red, 0, 0, 0, 0, 4, 4, 2, GL_RED, bytes, nullptr));
  CHECK_BREAKS("copy-image-name-exists", glCopyImageSubData(99, flat, 0, 0, 0, 0, red, flat, 0, 0, 0, 0, 1, 1, 1));
  CHECK_BREAKS("copy-image-complete", glCopyImageSubData(empty, flat, 0, 0, 0, 0, red, flat, 0, 0, 0, 0, 1, 1, 1));
  CHECK_BREAKS("copy-image-level-exists", glCopyImageSubData(red, flat, 1, 0, 0, 0, red, flat, 0, 0, 0, 0, 1, 1, 1));
  CHECK_BREAKS("copy-image-compatible", glCopyImageSubData(color, flat, 0, 0, 0, 0, red, flat, 0, 0, 0, 0, 1, 1, 1));
  CHECK_BREAKS("copy-image-box-inside", glCopyImageSubData(red, flat, 0, 0, 0, 0, red, flat, 0, 4, 0, 0, 1, 1, 1));
}

TEST_CASE("pixel transfers check their format, type and memory") {
  const GlContext gl;
  std::array<GLuint, 4> pixels{};
  CHECK_BREAKS("pixel-alignment-power-of-two", glPixelStorei(GL_PACK_ALIGNMENT, 3));
  CHECK_BREAKS("depth-stencil-type-packed", glReadPixels(0, 0, 1, 1, GL_DEPTH_STENCIL, bytes, pixels.data()));
  CHECK_BREAKS("pixel-type-suits-format", glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_SHORT_5_6_5, pixels.data()));
  CHECK_BREAKS("pixel-integers-agree", glReadPixels(0, 0, 1, 1, GL_RGBA_INTEGER, bytes, pixels.data()));
  CHECK_BREAKS("pixel-kind-suits-image", glTexImage2D(flat, 0, GL_R8, 1, 1, 0, GL_DEPTH_COMPONENT, bytes, nullptr));
  CHECK_BREAKS("pixel-capacity-holds-image", glReadnPixels(0, 0, 2, 2, GL_RGBA, bytes, 15, pixels.data()));
  CHECK_BREAKS("copy-format-suits-buffer", glCopyTexImage2D(flat, 0, GL_RGBA8UI, 0, 0, 1, 1, 0));
  new_pixel_buffer(GL_PIXEL_PACK_BUFFER, 16);
  CHECK_BREAKS("pixel-buffer-offset-aligned", glReadPixels(0, 0, 1, 1, GL_RED, GL_FLOAT, reinterpret_cast<void*>(2)));
  CHECK_BREAKS("pixel-buffer-holds-image", glReadPixels(0, 0, 0x7FFFFFFF, 0x7FFFFFFF, GL_RGBA, GL_FLOAT, nullptr));
  glMapBuffer(GL_PIXEL_PACK_BUFFER, GL_READ_ONLY);
  CHECK_BREAKS("pixel-buffer-unmapped", glReadPixels(0, 0, 1, 1, GL_RGBA, bytes, nullptr));
  attach_to_new_framebuffer(stored_texture(GL_R8, 1, 1));
  CHECK_BREAKS("read-buffer-present", glReadPixels(0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, nullptr));
  const GLuint sampled = new_texture(multisample);
  glTexStorage2DMultisample(multisample, 4, GL_R8, 1, 1, GL_TRUE);
  attach_to_new_framebuffer(sampled, multisample);
  CHECK_BREAKS("read-framebuffer-single-sampled", glReadPixels(0, 0, 1, 1, GL_RED, bytes, nullptr));
}

TEST_CASE("OpenGL ES takes only the combinations that it lists") {
  const GlContext gl(Api::es, 31);
  const GLuint texture = new_texture(flat);
  CHECK_BREAKS("pixel-combination-listed", glTexImage2D(flat, 0, GL_RGBA8, 1, 1, 0, GL_RGB, bytes, nullptr));
  CHECK_BREAKS("read-combination-accepted", glReadPixels(0, 0, 1, 1, GL_RGB, bytes, nullptr));
  CHECK_BREAKS("copy-format-suits-buffer", glCopyTexImage2D(flat, 0, GL_SRGB8_ALPHA8, 0, 0, 1, 1, 0));
  CHECK_BREAKS("copy-sizes-match-buffer", glCopyTexImage2D(flat, 0, GL_RGB565, 0, 0, 1, 1, 0));
  CHECK_BREAKS("depth-format-not-3d",
               glTexImage3D(GL_TEXTURE_3D, 0, GL_DEPTH_COMPONENT, 1, 1, 1, 0, GL_DEPTH_COMPONENT, bytes, nullptr));
  glCompressedTexImage2D(flat, 0, etc, 0, 0, 0, 0, nullptr);
  CHECK_BREAKS("mipmap-format-filterable", glGenerateMipmap(flat));
  CHECK_BREAKS("image-texture-immutable", glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_READ_ONLY, GL_R32F));
}
