#include <array>
#include <vector>

#include "tests/api/program_texts.hpp"

using namespace refgl::test;

namespace {

constexpr GLint untouched = -99;

/// The values that a query of an indexed resource writes.
std::vector<GLint> written_by(void (*query)(GLuint, GLuint, GLenum, GLint*), GLuint program, GLuint index,
                              GLenum pname) {
  std::vector<GLint> values(8, untouched);
  query(program, index, pname, values.data());
  std::erase(values, untouched);
  return values;
}

GLuint program_with_block_and_counters() {
  return program_of("460", {{GL_VERTEX_SHADER, ""},
                            {GL_FRAGMENT_SHADER,
                             "layout(std140, binding = 3) uniform Light { vec3 color; float range[2]; };"
                             "layout(binding = 2, offset = 4) uniform atomic_uint first, second;"
                             "void main() { color; atomicCounter(first); atomicCounter(second); }"}});
}

}  // namespace

TEST_CASE("glGetActiveUniformBlockiv answers every pname of table 7.7") {
  const GlContext gl;
  const GLuint program = program_with_block_and_counters();
  const auto block = [&](GLenum pname) { return written_by(glGetActiveUniformBlockiv, program, 0, pname); };
  const std::array names = {"color", "range"};
  std::array<GLuint, 2> indices{};
  glGetUniformIndices(program, 2, names.data(), indices.data());
  CHECK(block(GL_UNIFORM_BLOCK_BINDING) == std::vector{3});
  CHECK(block(GL_UNIFORM_BLOCK_DATA_SIZE) == std::vector{48});
  CHECK(block(GL_UNIFORM_BLOCK_NAME_LENGTH) == std::vector{6});
  CHECK(block(GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS) == std::vector{2});
  CHECK(block(GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES) == std::vector<GLint>(indices.begin(), indices.end()));
  CHECK(block(GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER) == std::vector{0});
  CHECK(block(GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER) == std::vector{1});
  CHECK_NO_ERROR();
}

TEST_CASE("glGetActiveAtomicCounterBufferiv answers every pname of table 7.8") {
  const GlContext gl;
  const GLuint program = program_with_block_and_counters();
  const auto buffer = [&](GLenum pname) { return written_by(glGetActiveAtomicCounterBufferiv, program, 0, pname); };
  CHECK(buffer(GL_ATOMIC_COUNTER_BUFFER_BINDING) == std::vector{2});
  CHECK(buffer(GL_ATOMIC_COUNTER_BUFFER_DATA_SIZE) == std::vector{12});
  CHECK(buffer(GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS) == std::vector{2});
  CHECK(buffer(GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES) ==
        std::vector<GLint>{static_cast<GLint>(glGetProgramResourceIndex(program, GL_UNIFORM, "first")),
                           static_cast<GLint>(glGetProgramResourceIndex(program, GL_UNIFORM, "second"))});
  CHECK_NO_ERROR();
}

TEST_CASE("each REFERENCED_BY pname answers for its own stage alone") {
  struct StageQuery {
    GLenum type;
    std::string layout;
    GLenum block_pname, counter_pname;
  };
  const std::vector<StageQuery> stages = {
      {GL_VERTEX_SHADER, "", GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER,
       GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER},
      {GL_TESS_CONTROL_SHADER, "layout(vertices = 1) out;", GL_UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER,
       GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER},
      {GL_TESS_EVALUATION_SHADER, "layout(quads) in;", GL_UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER,
       GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER},
      {GL_GEOMETRY_SHADER, "layout(points) in; layout(points, max_vertices = 1) out;",
       GL_UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER, GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER},
      {GL_FRAGMENT_SHADER, "", GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER,
       GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER},
      {GL_COMPUTE_SHADER, "layout(local_size_x = 1) in;", GL_UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER,
       GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER}};
  const GlContext gl;
  for (const StageQuery& user : stages) {
    const std::string text = user.layout +
                             "uniform B { int i; }; layout(binding = 0) uniform atomic_uint c;"
                             "void main() { i; atomicCounter(c); }";
    const GLuint program = program_of("460", {{user.type, text}}, true);
    for (const StageQuery& asked : stages) {
      const std::vector<GLint> expected = {asked.type == user.type};
      CHECK(written_by(glGetActiveUniformBlockiv, program, 0, asked.block_pname) == expected);
      CHECK(written_by(glGetActiveAtomicCounterBufferiv, program, 0, asked.counter_pname) == expected);
    }
  }
}

TEST_CASE("neither query accepts the other's pnames, and after an error nothing is written") {
  const GlContext gl;
  const GLuint program = program_with_block_and_counters();
  const GLuint never_linked = glCreateProgram();
  const GLuint shader = glCreateShader(GL_VERTEX_SHADER);
  GLint value = untouched;
  CHECK_BREAKS("uniform-block-pname-accepted",
               glGetActiveUniformBlockiv(program, 0, GL_ATOMIC_COUNTER_BUFFER_BINDING, &value));
  CHECK_BREAKS("counter-buffer-pname-accepted",
               glGetActiveAtomicCounterBufferiv(program, 0, GL_UNIFORM_BLOCK_BINDING, &value));
  CHECK_BREAKS("uniform-block-index-active", glGetActiveUniformBlockiv(program, 1, GL_UNIFORM_BLOCK_BINDING, &value));
  CHECK_BREAKS("uniform-block-index-active",
               glGetActiveUniformBlockiv(never_linked, 0, GL_UNIFORM_BLOCK_BINDING, &value));
  CHECK_BREAKS("counter-buffer-index-active",
               glGetActiveAtomicCounterBufferiv(program, 1, GL_ATOMIC_COUNTER_BUFFER_BINDING, &value));
  CHECK_BREAKS("program-name-exists", glGetActiveUniformBlockiv(0, 0, GL_UNIFORM_BLOCK_BINDING, &value));
  CHECK_BREAKS("program-name-is-program",
               glGetActiveAtomicCounterBufferiv(shader, 0, GL_ATOMIC_COUNTER_BUFFER_BINDING, &value));
  const std::array<GLuint, 2> one_is_wrong = {0, 50};
  CHECK_BREAKS("resource-index-active",
               glGetActiveUniformsiv(program, 2, one_is_wrong.data(), GL_UNIFORM_SIZE, &value));
  CHECK(value == untouched);
}

TEST_CASE("OpenGL ES asks a uniform block only about the vertex and fragment stages") {
  const GlContext gl(Api::es, 32);
  const GLuint program =
      program_of("320 es", {{GL_COMPUTE_SHADER, "layout(local_size_x = 1) in; uniform B { int i; };"}});
  GLint value = untouched;
  for (const GLenum pname :
       {GL_UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER, GL_UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER,
        GL_UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER}) {
    CHECK_BREAKS("uniform-block-pname-accepted", glGetActiveUniformBlockiv(program, 0, pname, &value));
  }
  CHECK_BREAKS("enum-accepted",
               glGetProgramInterfaceiv(program, GL_TRANSFORM_FEEDBACK_BUFFER, GL_ACTIVE_RESOURCES, &value));
}

TEST_CASE("glGetActiveUniformBlockName truncates, and writes no character when there is no room") {
  const GlContext gl;
  const GLuint program = program_with_block_and_counters();
  std::string name = "#######";
  GLsizei length = untouched;
  CHECK_BREAKS("count-not-negative", glGetActiveUniformBlockName(program, 0, -1, &length, name.data()));
  CHECK(length == untouched);
  glGetActiveUniformBlockName(program, 0, 0, &length, name.data());
  CHECK(name == "#######");
  CHECK(length == 0);
  glGetActiveUniformBlockName(program, 0, 3, &length, name.data());
  CHECK(name == std::string("Li\0####", 7));
  CHECK(length == 2);
  glGetActiveUniformBlockName(program, 0, 7, nullptr, name.data());
  CHECK(name == std::string("Light\0#", 7));
}

TEST_CASE("a block's binding decides what the next dispatch reads, until a relink restores the declared one") {
  const GlContext gl;
  const GLuint program =
      program_of("460", {{GL_COMPUTE_SHADER,
                          "layout(local_size_x = 1) in; layout(binding = 1) uniform In { int given; };"
                          "buffer Out { int taken; }; void main() { taken = given; }"}});
  std::array<GLuint, 3> buffers{};
  glCreateBuffers(3, buffers.data());
  for (GLint i = 0; i < 3; ++i) {
    const std::array<GLint, 4> data = {10 * i};
    glNamedBufferData(buffers[i], sizeof data, data.data(), GL_STATIC_DRAW);
    glBindBufferBase(i == 0 ? GL_SHADER_STORAGE_BUFFER : GL_UNIFORM_BUFFER, i, buffers[i]);
  }
  glUseProgram(program);
  const auto read_by_shader = [&] {
    GLint value = 0;
    glDispatchCompute(1, 1, 1);
    glGetNamedBufferSubData(buffers[0], 0, sizeof value, &value);
    return value;
  };
  CHECK(read_by_shader() == 10);
  glUniformBlockBinding(program, 0, 2);
  CHECK(read_by_shader() == 20);
  CHECK_BREAKS("uniform-binding-in-range", glUniformBlockBinding(program, 0, 84));
  CHECK_BREAKS("uniform-block-index-active", glUniformBlockBinding(program, 1, 0));
  CHECK_BREAKS("storage-binding-in-range", glShaderStorageBlockBinding(program, 0, 96));
  glLinkProgram(program);
  CHECK(read_by_shader() == 10);
}

TEST_CASE("queries answer after a link that failed only on a limit") {
  const GlContext gl;
  const GLuint program = unlinked_program_of("330", {{GL_VERTEX_SHADER, "uniform Big { vec4 v[5000]; };"}});
  glLinkProgram(program);
  CHECK(program_value(program, GL_LINK_STATUS) == GL_FALSE);
  CHECK(written_by(glGetActiveUniformBlockiv, program, 0, GL_UNIFORM_BLOCK_DATA_SIZE) == std::vector{80000});
}

TEST_CASE("glGetProgramResourceiv writes what fits, and only properties of the interface") {
  const GlContext gl;
  const GLuint program = program_with_block_and_counters();
  const std::array<GLenum, 3> properties = {GL_BUFFER_BINDING, GL_ACTIVE_VARIABLES, GL_OFFSET};
  std::array<GLint, 3> values = {untouched, untouched, untouched};
  GLsizei length = 0;
  CHECK_BREAKS("resource-property-applies",
               glGetProgramResourceiv(program, GL_UNIFORM_BLOCK, 0, 3, properties.data(), 3, &length, values.data()));
  CHECK_BREAKS("resource-properties-given",
               glGetProgramResourceiv(program, GL_UNIFORM_BLOCK, 0, 0, properties.data(), 3, &length, values.data()));
  CHECK(values[0] == untouched);
  glGetProgramResourceiv(program, GL_UNIFORM_BLOCK, 0, 2, properties.data(), 2, &length, values.data());
  CHECK(length == 2);
  CHECK(values[0] == 3);
  CHECK(values[2] == untouched);
}
