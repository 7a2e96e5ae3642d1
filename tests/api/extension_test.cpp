// What extensions have beyond the versions that took them in.
#include <algorithm>

#include "tests/api/drawing.hpp"
#include "tests/api/texture_objects.hpp"

using namespace refgl::test;

namespace {

constexpr const char* covering_vertices =
    "void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }";

/// Over white, the result is the second colour.
Rgba blend_by_second_color(GLuint program) {
  glUseProgram(program);
  glClearColor(1, 1, 1, 1);
  glClear(GL_COLOR_BUFFER_BIT);
  glEnable(GL_BLEND);
  glBlendFunc(GL_ZERO, GL_SRC1_COLOR);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  return pixel_at(0, 0);
}

/// ASTC's void-extent block of one opaque colour, whose channels are 0 or 1.
std::vector<GLubyte> solid_astc_block(bool red, bool green) {
  std::vector<GLubyte> block(16, 0xff);
  block[0] = 0xfc;
  block[1] = 0xfd;
  block[8] = block[9] = red ? 0xff : 0;
  block[10] = block[11] = green ? 0xff : 0;
  block[12] = block[13] = 0;
  return block;
}

bool lists_compressed_format(GLenum format) {
  std::vector<GLint> formats(integer_state(GL_NUM_COMPRESSED_TEXTURE_FORMATS));
  glGetIntegerv(GL_COMPRESSED_TEXTURE_FORMATS, formats.data());
  return std::count(formats.begin(), formats.end(), static_cast<GLint>(format)) == 1;
}

}  // namespace

TEST_CASE("glClear gives an integer buffer the integer clear colour") {
  const GlContext gl;
  CHECK(integer_state(GL_RGBA_INTEGER_MODE_EXT) == GL_FALSE);
  const GLuint texture = stored_texture(GL_RGBA32I, 1, 1);
  attach_to_new_framebuffer(texture);
  CHECK(integer_state(GL_RGBA_INTEGER_MODE_EXT) == GL_TRUE);
  glClearColorIiEXT(-1, 2, 16777217, 4);
  glClear(GL_COLOR_BUFFER_BIT);
  CHECK(texels_of<GLint>(texture, GL_RGBA_INTEGER, GL_INT, 4) == std::vector{-1, 2, 16777217, 4});
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  glClearColor(1, 0, 1, 0);
  glClear(GL_COLOR_BUFFER_BIT);
  CHECK(pixel_at(0, 0) == Rgba{255, 0, 255, 0});
  CHECK_NO_ERROR();
}

TEST_CASE("a framebuffer is sRGB-capable if a colour attachment is sRGB") {
  const GlContext gl;
  CHECK(integer_state(GL_FRAMEBUFFER_SRGB_CAPABLE_EXT) == GL_FALSE);
  attach_to_new_framebuffer(stored_texture(GL_SRGB8_ALPHA8, 1, 1));
  CHECK(integer_state(GL_FRAMEBUFFER_SRGB_CAPABLE_EXT) == GL_TRUE);
}

TEST_CASE("an unsized signed format keeps negative values") {
  const GlContext gl;
  const GLuint texture = new_texture(GL_TEXTURE_2D);
  const GLfloat value = -1;
  glTexImage2D(GL_TEXTURE_2D, 0, GL_RED_SNORM, 1, 1, 0, GL_RED, GL_FLOAT, &value);
  CHECK(texels_of<GLfloat>(texture, GL_RED, GL_FLOAT, 1) == std::vector{value});
}

TEST_CASE("a generic compressed format becomes its base format") {
  const GlContext gl;
  glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RG, 4, 4, 0, GL_RG, GL_FLOAT, nullptr);
  GLint format = 0;
  glGetTexLevelParameteriv(GL_TEXTURE_2D, 0, GL_TEXTURE_INTERNAL_FORMAT, &format);
  CHECK(format == GL_RG);
}

TEST_CASE("a three-dimensional ASTC texture is slices of two-dimensional blocks") {
  const GlContext gl;
  std::vector<GLubyte> blocks = solid_astc_block(true, false);
  const std::vector<GLubyte> second = solid_astc_block(false, true);
  blocks.insert(blocks.end(), second.begin(), second.end());
  const GLuint texture = new_texture(GL_TEXTURE_3D);
  glCompressedTexImage3D(GL_TEXTURE_3D, 0, GL_COMPRESSED_RGBA_ASTC_4x4, 1, 1, 2, 0, 32, blocks.data());
  CHECK(texels_of<GLubyte>(texture, GL_RGBA, GL_UNSIGNED_BYTE, 8) ==
        std::vector<GLubyte>{255, 0, 0, 255, 0, 255, 0, 255});
  CHECK_NO_ERROR();
}

TEST_CASE("RGTC is a general format only in OpenGL ES") {
  {
    const GlContext gl;
    CHECK_FALSE(lists_compressed_format(GL_COMPRESSED_RED_RGTC1));
  }
  const GlContext gl(Api::es, 32);
  CHECK(lists_compressed_format(GL_COMPRESSED_RED_RGTC1));
  glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_SIGNED_RG_RGTC2, 4, 4, 0, GL_RG, GL_BYTE, nullptr);
  CHECK_BREAKS("pixel-combination-listed",
               glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RED_RGTC1, 4, 4, 0, GL_RED, GL_BYTE, nullptr));
}

TEST_CASE("the bound buffer texture's format and buffer can be asked of the context") {
  const GlContext gl;
  const GLuint buffer = zeroed_buffer(GL_ARRAY_BUFFER, 16);
  glTexBuffer(GL_TEXTURE_BUFFER, GL_RG16F, buffer);
  CHECK(integer_state(GL_TEXTURE_BUFFER_FORMAT_ARB) == GL_RG16F);
  CHECK(integer_state(GL_TEXTURE_BUFFER_DATA_STORE_BINDING) == static_cast<GLint>(buffer));
}

TEST_CASE("a feedback buffer can be bound from an offset to its end") {
  const GlContext gl;
  const GLuint buffer = zeroed_buffer(GL_ARRAY_BUFFER, 16);
  glBindBufferOffsetEXT(GL_TRANSFORM_FEEDBACK_BUFFER, 1, buffer, 8);
  GLint start = 0;
  glGetIntegeri_v(GL_TRANSFORM_FEEDBACK_BUFFER_START, 1, &start);
  CHECK(start == 8);
  CHECK_BREAKS("enum-accepted", glBindBufferOffsetEXT(GL_UNIFORM_BUFFER, 0, buffer, 0));
}

TEST_CASE("OpenGL ES can keep a buffer mapped while commands write it") {
  const GlContext gl(Api::es, 32);
  const GLbitfield access = GL_MAP_READ_BIT | GL_MAP_PERSISTENT_BIT;
  glBindBuffer(GL_ARRAY_BUFFER, one_name(glGenBuffers));
  glBufferStorageEXT(GL_ARRAY_BUFFER, 1, nullptr, access | GL_DYNAMIC_STORAGE_BIT);
  const auto* mapped = static_cast<const char*>(glMapBufferRange(GL_ARRAY_BUFFER, 0, 1, access));
  REQUIRE(mapped != nullptr);
  glBufferSubData(GL_ARRAY_BUFFER, 0, 1, "a");
  glMemoryBarrier(GL_CLIENT_MAPPED_BUFFER_BARRIER_BIT);
  CHECK(*mapped == 'a');
  CHECK_NO_ERROR();
}

TEST_CASE("OpenGL ES blends with a second colour") {
  const GlContext gl(Api::es, 32);
  const std::string enable = "#extension GL_EXT_blend_func_extended : require\n";
  SECTION("from an output that the API binds") {
    const GLuint program = unlinked_program_of(
        "300 es",
        {{GL_VERTEX_SHADER, covering_vertices},
         {GL_FRAGMENT_SHADER, enable + "out lowp vec4 a, b; void main() { a = vec4(1); b = vec4(0, 1, 0, 1); }"}});
    glBindFragDataLocationIndexedEXT(program, 0, 1, "b");
    glLinkProgram(program);
    CHECK(glGetFragDataIndexEXT(program, "b") == 1);
    CHECK(blend_by_second_color(program) == Rgba{0, 255, 0, 255});
  }
  SECTION("from a built-in of GLSL ES 1.00") {
    const std::vector<GLfloat> corners = {-1, -1, 3, -1, -1, 3};
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, corners.data());
    glEnableVertexAttribArray(0);
    const GLuint program = program_of(
        "100", {{GL_VERTEX_SHADER, "attribute vec4 p; void main() { gl_Position = p; }"},
                {GL_FRAGMENT_SHADER, enable + "void main() { gl_FragColor = vec4(1); gl_SecondaryFragColorEXT = "
                                              "vec4(0, 0, gl_MaxDualSourceDrawBuffersEXT, 1); }"}});
    CHECK(blend_by_second_color(program) == Rgba{0, 0, 255, 255});
  }
  CHECK_NO_ERROR();
}

TEST_CASE("gl_SampleMaskIn has only its first bit while multisampling is off") {
  const GlContext gl;
  new_bound_vertex_array();
  const GLuint framebuffer = new_bound_framebuffer();
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 4);
  glUseProgram(
      program_of("460", {{GL_VERTEX_SHADER, covering_vertices},
                         {GL_FRAGMENT_SHADER, "out vec4 c; void main() { c = vec4(gl_SampleMaskIn[0] / 255.0); }"}}));
  glDisable(GL_MULTISAMPLE);
  glDrawArrays(GL_TRIANGLES, 0, 3);
  glBlitNamedFramebuffer(framebuffer, 0, 0, 0, 1, 1, 0, 0, 1, 1, GL_COLOR_BUFFER_BIT, GL_NEAREST);
  glBindFramebuffer(GL_FRAMEBUFFER, 0);
  CHECK(pixel_at(0, 0) == Rgba{1, 1, 1, 1});
}

TEST_CASE("OpenGL lets a GLSL ES 3.10 shader use image atomics") {
  const GlContext gl;
  const GLuint program = program_of("310 es", {{GL_COMPUTE_SHADER,
                                                "#extension GL_OES_shader_image_atomic : require\n"
                                                "layout(local_size_x = 3) in; layout(r32i) uniform highp iimage2D "
                                                "image; void main() { imageAtomicAdd(image, ivec2(0), 2); }"}});
  const GLuint texture = stored_texture(GL_R32I, 1, 1);
  glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_READ_WRITE, GL_R32I);
  glUseProgram(program);
  glDispatchCompute(1, 1, 1);
  CHECK(texels_of<GLint>(texture, GL_RED_INTEGER, GL_INT, 1) == std::vector{6});
}

TEST_CASE("a colour buffer says which of its components have a sign") {
  const GlContext gl;
  const auto signs = [](GLenum format) {
    attach_to_new_framebuffer(stored_texture(format, 1, 1));
    Rgba values{};
    glGetIntegerv(GL_RGBA_SIGNED_COMPONENTS_EXT, values.data());
    return values;
  };
  CHECK(signs(GL_RG16F) == Rgba{1, 1, 0, 0});
  CHECK(signs(GL_R11F_G11F_B10F) == Rgba{0, 0, 0, 0});
}

TEST_CASE("OpenGL ES keeps the commands of blocks and of pixels to their own formats") {
  const GlContext gl(Api::es, 32);
  CHECK_BREAKS("texture-internal-format-known",
               glTexImage2D(GL_TEXTURE_2D, 0, GL_COMPRESSED_RGB8_ETC2, 4, 4, 0, GL_RGB, GL_UNSIGNED_BYTE, nullptr));
  stored_texture(GL_COMPRESSED_RGB8_ETC2, 4, 4);
  CHECK_BREAKS("compressed-format-unchanged",
               glCompressedTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, GL_RGB, 8, "abcdefgh"));
}

TEST_CASE("a renderbuffer can have a shared exponent, but cannot be drawn to") {
  const GlContext gl;
  new_bound_framebuffer();
  attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGB9_E5);
  CHECK_NO_ERROR();
  CHECK(glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_UNSUPPORTED);
}

TEST_CASE("no coordinate of a rectangle texture repeats") {
  const GlContext gl;
  CHECK_BREAKS("enum-accepted", glTexParameteri(GL_TEXTURE_RECTANGLE, GL_TEXTURE_WRAP_R, GL_REPEAT));
}

TEST_CASE("an unsized depth texture of OpenGL ES is read as luminance") {
  const GlContext gl(Api::es, 32);
  const GLushort depth = 0x3333;
  new_texture(GL_TEXTURE_2D);
  glTexImage2D(GL_TEXTURE_2D, 0, GL_DEPTH_COMPONENT, 1, 1, 0, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, &depth);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
  glUseProgram(program_of(
      "300 es",
      {{GL_VERTEX_SHADER, covering_vertices},
       {GL_FRAGMENT_SHADER, "uniform sampler2D s; out lowp vec4 c; void main() { c = texture(s, vec2(0)); }"}}));
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(pixel_at(0, 0) == Rgba{0x33, 0x33, 0x33, 255});
}

TEST_CASE("only OpenGL captures the outputs of a control shader") {
  const auto links = [](const char* version) {
    const GLuint program = unlinked_program_of(
        version, {{GL_TESS_CONTROL_SHADER, "layout(vertices = 1) out; patch out float v; void main() { v = 1.0; }"}});
    const char* name = "v";
    glProgramParameteri(program, GL_PROGRAM_SEPARABLE, GL_TRUE);
    glTransformFeedbackVaryings(program, 1, &name, GL_SEPARATE_ATTRIBS);
    glLinkProgram(program);
    return program_value(program, GL_LINK_STATUS) == GL_TRUE;
  };
  const GlContext desktop;
  CHECK(links("460"));
  const GlContext es(Api::es, 32);
  CHECK_FALSE(links("320 es"));
}
