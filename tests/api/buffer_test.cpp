#include "tests/api/drawing.hpp"

using namespace refgl::test;

TEST_CASE("a buffer keeps what is written, copied and mapped") {
  const GlContext gl;
  buffer_with<GLint>(GL_COPY_READ_BUFFER, {1, 2, 3, 4});
  zeroed_buffer(GL_COPY_WRITE_BUFFER, 16);
  glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 4, 0, 8);
  const GLint seven = 7;
  glBufferSubData(GL_COPY_WRITE_BUFFER, 12, 4, &seven);
  CHECK(buffer_contents<GLint>(GL_COPY_WRITE_BUFFER, 4) == std::vector{2, 3, 0, 7});
  const auto address = reinterpret_cast<std::uintptr_t>(glMapBuffer(GL_COPY_READ_BUFFER, GL_READ_ONLY));
  CHECK(address % integer_state(GL_MIN_MAP_BUFFER_ALIGNMENT) == 0);
  CHECK_NO_ERROR();
}

TEST_CASE("deleting a buffer unbinds it everywhere in the context") {
  const GlContext gl;
  const GLuint buffer = zeroed_buffer(GL_ARRAY_BUFFER, 64);
  glBindBufferRange(GL_UNIFORM_BUFFER, 3, buffer, 16, 32);
  GLint64 start = 0;
  glGetInteger64i_v(GL_UNIFORM_BUFFER_START, 3, &start);
  CHECK(start == 16);
  glDeleteBuffers(1, &buffer);
  GLint bound = -1;
  glGetIntegeri_v(GL_UNIFORM_BUFFER_BINDING, 3, &bound);
  CHECK(bound == 0);
  CHECK(integer_state(GL_ARRAY_BUFFER_BINDING) == 0);
  CHECK(glIsBuffer(buffer) == GL_FALSE);
}

TEST_CASE("binding many buffers carries on past a wrong one") {
  const GlContext gl;
  const GLuint names[] = {99, zeroed_buffer(GL_ARRAY_BUFFER, 4)};
  CHECK_BREAKS("buffer-exists", glBindBuffersBase(GL_UNIFORM_BUFFER, 0, 2, names));
  GLint bound = 0;
  glGetIntegeri_v(GL_UNIFORM_BUFFER_BINDING, 1, &bound);
  CHECK(bound == static_cast<GLint>(names[1]));
  CHECK(integer_state(GL_UNIFORM_BUFFER_BINDING) == 0);
}

TEST_CASE("wrong bindings of buffers are refused") {
  const GlContext gl;
  const GLuint buffer = zeroed_buffer(GL_ARRAY_BUFFER, 64);
  CHECK_BREAKS("count-not-negative", glGenBuffers(-1, nullptr));
  CHECK_BREAKS("buffer-target-known", glBindBuffer(GL_TEXTURE_2D, buffer));
  CHECK_BREAKS("buffer-name-generated", glBindBuffer(GL_ARRAY_BUFFER, 99));
  CHECK_BREAKS("buffer-is-bound", glBufferData(GL_UNIFORM_BUFFER, 4, nullptr, GL_STATIC_DRAW));
  CHECK_BREAKS("buffer-name-valid", glInvalidateBufferData(99));
  CHECK_BREAKS("buffer-target-indexed", glBindBufferBase(GL_ARRAY_BUFFER, 0, buffer));
  CHECK_BREAKS("buffer-binding-index-in-range", glBindBufferBase(GL_UNIFORM_BUFFER, 1000, buffer));
  CHECK_BREAKS("buffer-bindings-fit", glBindBuffersBase(GL_UNIFORM_BUFFER, 1, 1000, nullptr));
  CHECK_BREAKS("buffer-binding-range-positive", glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer, 0, 0));
  CHECK_BREAKS("buffer-binding-aligned", glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer, 1, 4));
}

TEST_CASE("wrong uses of a buffer's store are refused") {
  const GlContext gl;
  const GLenum target = GL_ARRAY_BUFFER;
  zeroed_buffer(target, 64);
  CHECK_BREAKS("enum-accepted", glBufferData(target, 4, nullptr, GL_STREAM_COPY + 1));
  CHECK_BREAKS("out-of-memory", glBufferData(target, GLsizeiptr{1} << 60, nullptr, GL_STATIC_DRAW));
  CHECK_BREAKS("buffer-range-in-store", glBufferSubData(target, 60, 8, "12345678"));
  CHECK_BREAKS("buffer-copy-disjoint", glCopyBufferSubData(target, target, 0, 4, 8));
  CHECK_BREAKS("bits-defined", glMapBufferRange(target, 0, 4, 0x10000));
  CHECK_BREAKS("map-length-positive", glMapBufferRange(target, 0, 0, GL_MAP_READ_BIT));
  CHECK_BREAKS("map-access-consistent", glMapBufferRange(target, 0, 4, GL_MAP_READ_BIT | GL_MAP_UNSYNCHRONIZED_BIT));
  CHECK_BREAKS("map-access-in-storage-flags", glMapBufferRange(target, 0, 4, GL_MAP_READ_BIT | GL_MAP_PERSISTENT_BIT));
  CHECK_BREAKS("unmap-needs-mapping", glUnmapBuffer(target));
  CHECK_BREAKS("flush-needs-explicit-mapping", glFlushMappedBufferRange(target, 0, 0));
  glMapBufferRange(target, 0, 4, GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT);
  CHECK_BREAKS("flush-range-in-mapping", glFlushMappedBufferRange(target, 2, 4));
  CHECK_BREAKS("map-once", glMapBuffer(target, GL_READ_ONLY));
  CHECK_BREAKS("buffer-range-not-mapped", glBufferSubData(target, 3, 1, "1"));
  glBufferSubData(target, 4, 1, "1");
  CHECK_BREAKS("buffer-storage-size-positive", glBufferStorage(target, 0, nullptr, 0));
  CHECK_BREAKS("buffer-storage-flags-agree", glBufferStorage(target, 4, nullptr, GL_MAP_COHERENT_BIT));
  glBufferStorage(target, 4, nullptr, 0);
  CHECK_BREAKS("buffer-store-mutable", glBufferData(target, 4, nullptr, GL_STATIC_DRAW));
  CHECK_BREAKS("buffer-store-dynamic", glBufferSubData(target, 0, 1, "1"));
}

TEST_CASE("wrong descriptions of vertex arrays are refused") {
  const GlContext gl;
  CHECK_BREAKS("vertex-array-is-bound", glEnableVertexAttribArray(0));
  CHECK_BREAKS("vertex-array-name-generated", glBindVertexArray(99));
  CHECK_BREAKS("vertex-array-exists", glEnableVertexArrayAttrib(99, 0));
  new_bound_vertex_array();
  CHECK_BREAKS("vertex-attribute-in-range", glVertexAttrib1f(16, 0));
  CHECK_BREAKS("vertex-binding-in-range", glVertexBindingDivisor(16, 0));
  CHECK_BREAKS("vertex-size-in-range", glVertexAttribFormat(0, 5, GL_FLOAT, GL_FALSE, 0));
  CHECK_BREAKS("vertex-bgra-format", glVertexAttribFormat(0, GL_BGRA, GL_FLOAT, GL_TRUE, 0));
  CHECK_BREAKS("vertex-packed-size", glVertexAttribFormat(0, 3, GL_INT_2_10_10_10_REV, GL_TRUE, 0));
  CHECK_BREAKS("vertex-relative-offset-in-range", glVertexAttribFormat(0, 4, GL_FLOAT, GL_FALSE, 2048));
  CHECK_BREAKS("vertex-stride-in-range", glBindVertexBuffer(0, 0, 0, 2049));
  CHECK_BREAKS("vertex-pointer-needs-buffer", glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, buffer_offset(4)));
}

TEST_CASE("current attributes are converted as the command's name says") {
  const GlContext gl;
  const auto current = [] {
    std::array<float, 4> values{};
    glGetVertexAttribfv(1, GL_CURRENT_VERTEX_ATTRIB, values.data());
    return values;
  };
  glVertexAttrib2s(1, 3, -4);
  CHECK(current() == std::array<float, 4>{3, -4, 0, 1});
  const GLbyte bytes[] = {127, -128, -127, 0};
  glVertexAttrib4Nbv(1, bytes);
  CHECK(current() == std::array<float, 4>{1, -1, -1, 0});
  glVertexAttribP4ui(1, GL_INT_2_10_10_10_REV, GL_FALSE, 5U | 0x3FFU << 10 | 2U << 30);
  CHECK(current() == std::array<float, 4>{5, -1, 0, -2});
  glVertexAttribI1ui(1, 0xFFFFFFFF);
  std::array<GLuint, 4> integers{};
  glGetVertexAttribIuiv(1, GL_CURRENT_VERTEX_ATTRIB, integers.data());
  CHECK(integers == std::array<GLuint, 4>{0xFFFFFFFF, 0, 0, 1});
}
