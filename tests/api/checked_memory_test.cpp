// Checked mode on memory: races, barriers, feedback loops and buffers that are too small.
#include "tests/api/checked_mode.hpp"

namespace refgl::test {
namespace {

using Catch::Contains;

constexpr const char* image_declaration = "layout(r32ui, binding = 0) coherent uniform uimage2D image;";

GLuint new_bound_image() {
  const GLuint texture = CheckedContext::new_texture(GL_R32UI);
  glBindImageTexture(0, texture, 0, GL_FALSE, 0, GL_READ_WRITE, GL_R32UI);
  return texture;
}

TEST_CASE("shared memory needs barrier() between one invocation's access and another's") {
  CheckedContext gl;
  CHECK(gl.compute_anew("cells[i] = i;\ndata[i] = cells[3 - i];") == "missing-barrier:3");
  CHECK_THAT(gl.reports.back().message, Contains("write at line 2 by invocation (3, 0, 0)"));
  CHECK(gl.compute_anew("cells[i] = i; barrier(); data[i] = cells[3 - i];").empty());
  CHECK(gl.compute_anew("cells[i] = i; barrier(); data[i] = cells[3 - i];\ncells[i] = 7;") == "missing-barrier:3");
  CHECK(gl.compute_anew("\ncells[0] = i; barrier(); data[i] = cells[0];") == "data-race:3");
  CHECK(gl.compute_anew("cells[0] = 5; data[i] = cells[0];").empty());
  const char* sum = "if (i == 0) cells[0] = 0; barrier(); atomicAdd(cells[0], i); {}\nif (i == 3) data[0] = cells[0];";
  CHECK(gl.compute_anew(fmt::format(fmt::runtime(sum), "")) == "missing-barrier:3");
  CHECK(gl.compute_anew(fmt::format(fmt::runtime(sum), "barrier();")).empty());
  CHECK(gl.compute_anew("if (i == 0) cells[0] = 9; barrier(); atomicMax(cells[0], i); data[i] = cells[0];").empty());
  CHECK(gl.compute_anew("data[i] = 1;\nif (i < 2) barrier();") == "divergent-barrier:3");
}

TEST_CASE("accesses to a buffer or an image that nothing orders are a race") {
  CheckedContext gl;
  CHECK(gl.compute_anew("\ndata[i] += 1;", 2) == "data-race:3");
  CHECK(gl.reports.back().invocation == "invocation (0, 0, 0) of work group (1, 0, 0)");
  CHECK(gl.compute_anew("data[gl_GlobalInvocationID.x] += 1;", 2).empty());
  CHECK(gl.compute_anew("atomicAdd(data[0], i);", 2).empty());
  CHECK(gl.compute_anew("data[0] = 1;", 2).empty());
  CHECK(gl.compute_anew("data[i] = 1; barrier();\ndata[4 + i] = data[3 - i];") == "missing-barrier:3");
  CHECK_THAT(gl.reports.back().message, Contains("memoryBarrierBuffer()"));
  CHECK(gl.compute_anew("data[i] = 1; memoryBarrierBuffer(); barrier(); data[4 + i] = data[3 - i];").empty());
  CHECK(
      gl.compute_anew("uint old; do old = data[0]; while (atomicCompSwap(data[0], old, old + 2) != old);", 2).empty());
  // The last to arrive reads what the others have published.
  CHECK(gl.compute_anew("data[1 + gl_GlobalInvocationID.x] = 1; memoryBarrier();"
                        "if (atomicAdd(data[0], 1) == 7) data[15] = data[1] + data[5];",
                        2)
            .empty());
  new_bound_image();
  CHECK(gl.compute_anew("\nimageStore(image, ivec2(i / 2), uvec4(i));", 1, image_declaration) == "data-race:3");
  new_bound_image();
  CHECK(gl.compute_anew("imageStore(image, ivec2(i), uvec4(i)); imageStore(image, ivec2(-1), uvec4(i));", 1,
                        image_declaration)
            .empty());
  CHECK(gl.draw("buffer Data { float last; }; void main() { color = vec4(0);\nlast = gl_FragCoord.x; }") ==
        "data-race:3");
}

TEST_CASE("what a shader writes needs the barrier bit of the way in which it is next used") {
  CheckedContext gl;
  const char* reader = "\ndata[8 + i] = data[i];";
  gl.compute_anew("data[i] = 1;");
  CHECK(gl.compute("data[12 + i] = data[4 + i];").empty());
  glMemoryBarrier(GL_UNIFORM_BARRIER_BIT);
  CHECK(gl.compute(reader) == "missing-memory-barrier:3");
  CHECK_THAT(gl.reports.back().message, Contains("GL_SHADER_STORAGE_BARRIER_BIT"));

  gl.compute_anew("\n\ndata[i] = 1;");
  glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
  CHECK(gl.compute("uint x = data[i]; if (x == 9) data[15] = 1;").empty());
  buffer_contents<GLuint>(GL_SHADER_STORAGE_BUFFER, 4);
  CHECK(gl.found() == "missing-memory-barrier:4");
  CHECK_THAT(gl.reports.back().message, Contains("glMapBufferRange") && Contains("GL_BUFFER_UPDATE_BARRIER_BIT"));
  glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
  buffer_contents<GLuint>(GL_SHADER_STORAGE_BUFFER, 4);
  CHECK(gl.found().empty());

  const GLuint buffer = integer_state(GL_SHADER_STORAGE_BUFFER_BINDING);
  glBindBuffer(GL_ARRAY_BUFFER, buffer);
  glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 0, nullptr);
  glEnableVertexAttribArray(0);
  CHECK(gl.draw("void main() { color = vec4(1); }", "\nin vec4 p; void main() { gl_Position = p; }") ==
        "missing-memory-barrier:3");
  gl.compute_anew("data[i] = 1;");
  glBindBufferBase(GL_UNIFORM_BUFFER, 0, integer_state(GL_SHADER_STORAGE_BUFFER_BINDING));
  CHECK(gl.draw("uniform B { vec4 v; }; void main() {\ncolor = v; }") == "missing-memory-barrier:3");

  gl.compute_anew("data[i] = 1;");
  CHECK(gl.compute("\ndata[i] = 2;") == "missing-memory-barrier:3");
  glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
  CHECK(gl.compute("data[i] = 3;").empty());

  gl.compute_anew("atomicAdd(data[0], 1);");
  CHECK(gl.compute("atomicAdd(data[0], 1);").empty());
}

TEST_CASE("a texture that a shader has stored to needs a barrier before it is sampled") {
  CheckedContext gl;
  new_bound_image();
  gl.compute_anew("imageStore(image, ivec2(i, 0), uvec4(1));", 1, image_declaration);
  const char* fetch = "uniform usampler2D s; void main() {{\ncolor = texelFetch(s, ivec2(0, {}), 0); }}";
  CHECK(gl.draw(fmt::format(fmt::runtime(fetch), 1)).empty());
  CHECK(gl.draw(fmt::format(fmt::runtime(fetch), 0)) == "missing-memory-barrier:3");
  glMemoryBarrier(GL_TEXTURE_FETCH_BARRIER_BIT);
  CHECK(gl.draw(fmt::format(fmt::runtime(fetch), 0)).empty());
}

TEST_CASE("a feedback loop is a fault unless a texture barrier's exceptions cover it") {
  CheckedContext gl;
  new_bound_framebuffer();
  glFramebufferTexture(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, CheckedContext::new_texture(), 0);
  const auto sample = [&](const char* where) {
    return gl.draw(fmt::format(
        "uniform sampler2D s; void main() {{ vec2 p = gl_FragCoord.xy / 16;\ncolor = texture(s, {}); }}", where));
  };
  CHECK(sample("p").empty());
  CHECK(sample("p") == "feedback-loop:3");
  glTextureBarrier();
  CHECK(sample("p").empty());
  glTextureBarrier();
  CHECK(sample("p.yx") == "feedback-loop:3");
  glTextureBarrier();
  glViewport(0, 0, 8, 16);
  CHECK(sample("p + vec2(0.5, 0)").empty());
  glTextureBarrier();
  glColorMask(GL_FALSE, GL_FALSE, GL_FALSE, GL_FALSE);
  CHECK(sample("p.yx").empty());
}

TEST_CASE("OpenGL ES has no exception for a fragment's own texel") {
  CheckedContext gl(Api::es, 30);
  new_bound_framebuffer();
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, CheckedContext::new_texture(), 0);
  glUseProgram(program_of("300 es", {{GL_VERTEX_SHADER, fmt::format("void main() {{ {} }}", CheckedContext::covering)},
                                     {GL_FRAGMENT_SHADER,
                                      "uniform sampler2D s; out lowp vec4 color; void main() {\n"
                                      "color = texelFetch(s, ivec2(gl_FragCoord), 0); }"}}));
  glDrawArrays(GL_TRIANGLES, 0, 3);
  CHECK(gl.found() == "feedback-loop:3");
}

TEST_CASE("a buffer that is bound too small is reported") {
  CheckedContext gl;
  glBindBufferBase(GL_UNIFORM_BUFFER, 0, zeroed_buffer(GL_UNIFORM_BUFFER, 20));
  CHECK(gl.draw("layout(std140) uniform B { vec4 a, b; }; void main() {\ncolor = b.y * a; }") == "buffer-too-small:3");
  CHECK_THAT(gl.reports.back().message, Contains("byte 20 of the block 'B'") && Contains("20 bytes"));
  CHECK(gl.draw("layout(std140) uniform B { vec4 a, b, c; }; void main() {\ncolor = a; }") == "buffer-too-small:2");
  CHECK(gl.draw("layout(std140) uniform B { vec4 a; float b; }; void main() { color = a * b; }").empty());
  CHECK(gl.compute_anew("\ndata[13 + i] = 1;") == "buffer-too-small:3");
  CHECK(gl.compute_anew("if (13 + i < data.length()) data[13 + i] = 1;").empty());
  CHECK(gl.compute_anew("\natomicCounterIncrement(c);", 1, "layout(binding = 0) uniform atomic_uint c;") ==
        "buffer-too-small:3");

  zeroed_buffer(GL_ARRAY_BUFFER, 32);
  glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, nullptr);
  glEnableVertexAttribArray(0);
  CHECK(gl.draw("void main() { color = vec4(1); }", "\nin vec4 p; void main() { gl_Position = p; }") ==
        "buffer-too-small:3");
  CHECK(gl.reports.back().invocation == "vertex 2");
  zeroed_buffer(GL_ELEMENT_ARRAY_BUFFER, 3);
  glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_BYTE, nullptr);
  CHECK(gl.found() == "buffer-too-small:0");
}

}  // namespace
}  // namespace refgl::test
