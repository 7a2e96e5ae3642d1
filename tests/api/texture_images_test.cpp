// What texture and pixel commands store and give back.
#include <numeric>

#include "tests/api/texture_objects.hpp"

using namespace refgl::test;

namespace {

using Bytes = std::vector<GLubyte>;

Bytes counting(std::size_t size) {
  Bytes values(size);
  std::iota(values.begin(), values.end(), 0);
  return values;
}

GLint level_parameter(GLenum target, GLenum pname, int level = 0) {
  GLint value = -1;
  glGetTexLevelParameteriv(target, level, pname, &value);
  return value;
}

}  // namespace

TEST_CASE("pixel storage modes select a box from a pixel buffer") {
  const GlContext gl;
  new_pixel_buffer(GL_PIXEL_UNPACK_BUFFER, 128, counting(128).data());
  glPixelStorei(GL_UNPACK_ROW_LENGTH, 5);  // Aligned to 8 bytes.
  glPixelStorei(GL_UNPACK_IMAGE_HEIGHT, 3);
  for (const GLenum skip : {GL_UNPACK_SKIP_PIXELS, GL_UNPACK_SKIP_ROWS, GL_UNPACK_SKIP_IMAGES}) glPixelStorei(skip, 1);
  const GLuint texture = new_texture(GL_TEXTURE_3D);
  glTexImage3D(GL_TEXTURE_3D, 0, GL_R8, 1, 2, 2, 0, GL_RED, GL_UNSIGNED_BYTE, reinterpret_cast<void*>(2));
  glPixelStorei(GL_PACK_ALIGNMENT, 1);
  CHECK(texels_of<GLubyte>(texture, GL_RED, GL_UNSIGNED_BYTE, 4) == Bytes{35, 43, 59, 67});
}

TEST_CASE("packed types, component orders and swapped bytes reach the right channels") {
  const GlContext gl;
  const GLuint texture = stored_texture(GL_RGBA8, 1, 1);
  const GLushort pixel = 0x3412;
  glPixelStorei(GL_UNPACK_SWAP_BYTES, 1);
  glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_BGRA, GL_UNSIGNED_SHORT_4_4_4_4, &pixel);
  CHECK(texels_of<GLubyte>(texture, GL_RGBA, GL_UNSIGNED_BYTE, 4) == Bytes{0x33, 0x22, 0x11, 0x44});
}

TEST_CASE("a depth can be replaced without its stencil index") {
  const GlContext gl;
  const GLuint texture = stored_texture(GL_DEPTH24_STENCIL8, 1, 1), both = 0x123456AB;
  glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, &both);
  CHECK(texels_of<GLuint>(texture, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, 1)[0] == both);
  const float beyond = 2;
  glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_DEPTH_COMPONENT, GL_FLOAT, &beyond);
  CHECK(texels_of<GLuint>(texture, GL_DEPTH_STENCIL, GL_UNSIGNED_INT_24_8, 1)[0] == 0xFFFFFFAB);
}

TEST_CASE("a face of a cube map that is defined again is zero, and leaves the others alone") {
  const GlContext gl;
  const GLuint cube = new_texture(GL_TEXTURE_CUBE_MAP);
  for (GLubyte face = 0; face < 6; ++face) {
    glTexImage2D(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, GL_R8, 1, 1, 0, GL_RED, GL_UNSIGNED_BYTE, &face);
  }
  for (const int size : {2, 1}) {
    glTexImage2D(GL_TEXTURE_CUBE_MAP_NEGATIVE_Y, 0, GL_R8, size, size, 0, GL_RED, GL_UNSIGNED_BYTE, nullptr);
  }
  glPixelStorei(GL_PACK_ALIGNMENT, 1);
  CHECK(texels_of<GLubyte>(cube, GL_RED, GL_UNSIGNED_BYTE, 6) == Bytes{0, 1, 2, 0, 4, 5});
}

TEST_CASE("sRGB mipmaps are averaged in linear light") {
  const GlContext gl;
  const GLuint texture = new_texture(GL_TEXTURE_2D);
  const std::array<GLuint, 2> pixels = {0, 0xFEFFFFFF};
  glTexImage2D(GL_TEXTURE_2D, 0, GL_SRGB8_ALPHA8, 2, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  glGenerateMipmap(GL_TEXTURE_2D);
  CHECK(texels_of<GLubyte>(texture, GL_RGBA, GL_UNSIGNED_BYTE, 4, 1) == Bytes{188, 188, 188, 127});
}

TEST_CASE("pixels outside the framebuffer are neither read nor copied") {
  const GlContext gl;
  glClearColor(1, 0, 0, 0);
  glClear(GL_COLOR_BUFFER_BIT);
  std::vector<GLuint> pixels(4, 7);
  glReadPixels(-1, GlContext::size - 1, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, pixels.data());
  CHECK(pixels == std::vector<GLuint>{7, 255, 7, 7});
  const GLuint texture = new_texture(GL_TEXTURE_2D);
  glCopyTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, -1, -1, 2, 2, 0);
  CHECK(texels_of<GLuint>(texture, GL_RGBA, GL_UNSIGNED_BYTE, 4) == std::vector<GLuint>{0, 0, 0, 255});
}

TEST_CASE("a proxy tells whether an image fits, without an error") {
  const GlContext gl;
  for (const int width : {16384, 16385}) {
    glTexImage2D(GL_PROXY_TEXTURE_2D, 0, GL_RGB565, width, 1, 0, GL_RGB, GL_UNSIGNED_BYTE, nullptr);
    CHECK(level_parameter(GL_PROXY_TEXTURE_2D, GL_TEXTURE_GREEN_SIZE) == (width == 16384 ? 6 : 0));
  }
  CHECK_NO_ERROR();
}

TEST_CASE("a view shares the texels of its layers") {
  const GlContext gl;
  const GLuint array = stored_texture(GL_RGBA8, 1, 3, 1, GL_TEXTURE_1D_ARRAY), value = 0x01020304;
  GLuint view = 0;
  glGenTextures(1, &view);
  glTextureView(view, GL_TEXTURE_1D, array, GL_R32UI, 0, 1, 1, 1);
  glClearTexImage(view, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, &value);
  CHECK(texels_of<GLuint>(array, GL_RGBA, GL_UNSIGNED_BYTE, 3) == std::vector<GLuint>{0, value, 0});
}

TEST_CASE("a texel copied into a compressed image becomes a block") {
  const GlContext gl;
  const GLuint plain = stored_texture(GL_RG32UI, 1, 1), compressed = stored_texture(GL_COMPRESSED_RED_RGTC1, 5, 1);
  const std::array<GLuint, 2> block = {200, 0};
  glClearTexImage(plain, 0, GL_RG_INTEGER, GL_UNSIGNED_INT, block.data());
  CHECK(texels_of<GLubyte>(compressed, GL_RED, GL_UNSIGNED_BYTE, 5) == Bytes(5));
  glCopyImageSubData(plain, GL_TEXTURE_2D, 0, 0, 0, 0, compressed, GL_TEXTURE_2D, 0, 4, 0, 0, 1, 1, 1);
  CHECK(texels_of<GLubyte>(compressed, GL_RED, GL_UNSIGNED_BYTE, 5) == Bytes{0, 0, 0, 0, 200});
}

TEST_CASE("the base level can be an image although the filter wants mipmaps that are missing") {
  const GlContext gl;
  const GLuint texture = new_texture(GL_TEXTURE_2D);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_R32UI, 2, 1, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, nullptr);
  glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_R32UI);
  const char* source = R"(#version 430
    layout(local_size_x = 1) in;
    layout(r32ui) uniform uimage2D image;
    void main() { imageStore(image, ivec2(1, 0), uvec4(7)); })";
  glUseProgram(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, &source));
  glDispatchCompute(1, 1, 1);
  CHECK(texels_of<GLuint>(texture, GL_RED_INTEGER, GL_UNSIGNED_INT, 2) == std::vector<GLuint>{0, 7});
}

TEST_CASE("a buffer is cleared with a converted pixel") {
  const GlContext gl;
  new_pixel_buffer(GL_ARRAY_BUFFER, 6);
  const float one = 1;
  glClearBufferSubData(GL_ARRAY_BUFFER, GL_RG8, 2, 4, GL_GREEN, GL_FLOAT, &one);
  Bytes contents(6);
  glGetBufferSubData(GL_ARRAY_BUFFER, 0, 6, contents.data());
  CHECK(contents == Bytes{0, 0, 0, 255, 0, 255});
}

TEST_CASE("the internal format query describes a format with a target") {
  const GlContext gl;
  const auto [target, format, pname, expected] = GENERATE(table<GLenum, GLenum, GLenum, GLint>({
      {GL_RENDERBUFFER, GL_RGBA8, GL_SAMPLES, 4},
      {GL_TEXTURE_2D, GL_RGBA8, GL_SAMPLES, -1},
      {GL_TEXTURE_3D, GL_DEPTH_COMPONENT16, GL_INTERNALFORMAT_SUPPORTED, GL_FALSE},
      {GL_TEXTURE_2D, GL_RG16F, GL_IMAGE_COMPATIBILITY_CLASS, GL_IMAGE_CLASS_2_X_16},
      {GL_TEXTURE_2D, GL_RGB9_E5, GL_VIEW_COMPATIBILITY_CLASS, GL_VIEW_CLASS_32_BITS},
      {GL_TEXTURE_2D, GL_RGB9_E5, GL_INTERNALFORMAT_SHARED_SIZE, 5},
      {GL_TEXTURE_2D, GL_R8I, GL_FILTER, GL_NONE},
  }));
  GLint value = -1;
  glGetInternalformativ(target, format, pname, 1, &value);
  CHECK(value == expected);
  CHECK_NO_ERROR();
}
