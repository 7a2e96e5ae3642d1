// Scene commands that draw and dispatch.
#include <fmt/core.h>

#include "conformance/scene/commands.hpp"
#include "conformance/scene/scene_run.hpp"

namespace refgl::conformance {
namespace {

void prepare_draw(const SceneRun& run) {
  run.need_program();
  for (const auto& [type, indices] : run.subroutines) {
    run.gl.UniformSubroutinesuiv(type, static_cast<GLsizei>(indices.size()), indices.data());
  }
}

void draw_instances(const Gl& gl, GLenum mode, GLint first, GLsizei count, GLsizei instances) {
  if (instances == 1) {
    gl.DrawArrays(mode, first, count);
  } else {
    gl.DrawArraysInstanced(mode, first, count, instances);
  }
}

enum RectangleOption : unsigned { in_pixels = 1, as_patch = 2, instanced = 4, textured = 8 };

template <unsigned options>
void draw_rectangle(SceneRun& run, Arguments& arguments) {
  const Gl& gl = run.gl;
  prepare_draw(run);
  const GLsizei instances = options & instanced ? arguments.integer() : 1;
  std::vector<float> box = arguments.numbers(4);
  const std::vector<float> texture = options & textured ? arguments.numbers(4) : std::vector<float>(4);
  for (int i = 0; i < 4 && (options & in_pixels); ++i) {
    const auto side = static_cast<float>(i % 2 == 0 ? run.window.width : run.window.height);
    box[i] = static_cast<float>(2.0 * (box[i] / side) - (i < 2 ? 1 : 0));
  }
  std::vector<float> vertices;
  for (int corner = 0; corner < 4; ++corner) {
    const auto edge = [&](const std::vector<float>& r, int axis) {
      return corner >> axis & 1 ? r[axis] + r[axis + 2] : r[axis];
    };
    vertices.insert(vertices.end(), {edge(box, 0), edge(box, 1), 0, 1, edge(texture, 0), edge(texture, 1)});
  }

  if (run.rectangle_buffer == 0) gl.GenBuffers(1, &run.rectangle_buffer);
  gl.BindBuffer(GL_ARRAY_BUFFER, run.rectangle_buffer);
  gl.BufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(vertices.size() * sizeof(float)), vertices.data(),
                GL_STREAM_DRAW);
  constexpr GLsizei stride = 6 * sizeof(float);
  gl.VertexAttribPointer(rectangle_position, 4, GL_FLOAT, GL_FALSE, stride, nullptr);
  gl.EnableVertexAttribArray(rectangle_position);
  if (options & textured) {
    gl.VertexAttribPointer(rectangle_texcoord, 2, GL_FLOAT, GL_FALSE, stride,
                           reinterpret_cast<void*>(4 * sizeof(float)));
    gl.EnableVertexAttribArray(rectangle_texcoord);
  }
  if (options & as_patch) {
    const GLint patch_vertices = gl.integer(GL_PATCH_VERTICES);
    gl.PatchParameteri(GL_PATCH_VERTICES, 4);
    draw_instances(gl, GL_PATCHES, 0, 4, instances);
    gl.PatchParameteri(GL_PATCH_VERTICES, patch_vertices);
  } else {
    draw_instances(gl, GL_TRIANGLE_STRIP, 0, 4, instances);
  }
  gl.DisableVertexAttribArray(rectangle_position);
  gl.DisableVertexAttribArray(rectangle_texcoord);
}

/// Returns the locations that it enabled.
std::vector<GLuint> enable_vertex_data(SceneRun& run) {
  const Gl& gl = run.gl;
  const VertexData& data = run.scene.vertex_data;
  const bool first_use = run.vertex_buffer == 0;
  if (first_use) gl.GenBuffers(1, &run.vertex_buffer);
  gl.BindBuffer(GL_ARRAY_BUFFER, run.vertex_buffer);
  if (first_use)
    gl.BufferData(GL_ARRAY_BUFFER, static_cast<GLsizeiptr>(data.bytes.size()), data.bytes.data(), GL_STATIC_DRAW);

  std::vector<GLuint> locations;
  for (const VertexColumn& column : data.columns) {
    const std::optional<std::int64_t> given = parse_integer(column.attribute);
    const GLint first = given ? static_cast<GLint>(*given)
                              : gl.GetAttribLocation(run.stage_programs[Stage::vertex], column.attribute.c_str());
    if (first < 0) throw SceneFailure(fmt::format("the program has no active attribute `{}`", column.attribute));
    const GLuint location = first + column.array_index * column.matrix_columns + column.matrix_column;
    const auto stride = static_cast<GLsizei>(data.stride);
    const auto* offset = reinterpret_cast<const void*>(column.offset);
    switch (column.kind) {
      case VertexColumn::Kind::floats:
        gl.VertexAttribPointer(location, column.size, column.type, GL_FALSE, stride, offset);
        break;
      case VertexColumn::Kind::integers:
        gl.VertexAttribIPointer(location, column.size, column.type, stride, offset);
        break;
      case VertexColumn::Kind::doubles:
        gl.VertexAttribLPointer(location, column.size, column.type, stride, offset);
        break;
    }
    gl.EnableVertexAttribArray(location);
    locations.push_back(location);
  }
  return locations;
}

void draw_arrays(SceneRun& run, GLenum mode, Arguments& arguments) {
  prepare_draw(run);
  const int first = arguments.count(INT32_MAX);
  const int count = arguments.count(INT32_MAX);
  const int instances = arguments.done() ? 1 : arguments.count(INT32_MAX);
  const VertexData& data = run.scene.vertex_data;
  if (!data.columns.empty() && static_cast<std::size_t>(first) + count > data.rows()) {
    throw InputError(
        fmt::format("the draw needs {} vertices, and [vertex data] has {}", std::int64_t{first} + count, data.rows()));
  }
  const std::vector<GLuint> locations = enable_vertex_data(run);
  draw_instances(run.gl, mode, first, count, instances);
  for (const GLuint location : locations) run.gl.DisableVertexAttribArray(location);
}

void draw_with_feedback(SceneRun& run, Arguments& arguments) {
  constexpr GLenum targets[] = {GL_PRIMITIVES_GENERATED, GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN};
  const GLenum mode = arguments.gl_enum();
  for (const GLenum target : targets) {
    run.gl.GenQueries(1, &run.queries[target]);
    run.gl.BeginQuery(target, run.queries[target]);
  }
  run.gl.Enable(GL_RASTERIZER_DISCARD);
  run.gl.BeginTransformFeedback(mode == GL_POINTS ? GL_POINTS : mode <= GL_LINE_STRIP ? GL_LINES : GL_TRIANGLES);
  draw_arrays(run, mode, arguments);
  run.gl.EndTransformFeedback();
  run.gl.Disable(GL_RASTERIZER_DISCARD);
  for (const GLenum target : targets) run.gl.EndQuery(target);
}

void dispatch(SceneRun& run, Arguments& arguments) {
  prepare_draw(run);
  const GLint groups[] = {arguments.integer(), arguments.integer(), arguments.integer()};
  run.gl.MemoryBarrier(GL_ALL_BARRIER_BITS);
  run.gl.DispatchCompute(groups[0], groups[1], groups[2]);
  run.gl.MemoryBarrier(GL_ALL_BARRIER_BITS);
}

}  // namespace

std::span<const CommandForm> draw_commands() {
  static constexpr CommandForm forms[] = {
      {"draw rect FLOAT*4", draw_rectangle<0>},
      {"draw rect tex FLOAT*8", draw_rectangle<textured>},
      {"draw rect patch FLOAT*4", draw_rectangle<as_patch>},
      {"draw rect ortho FLOAT*4", draw_rectangle<in_pixels>},
      {"draw rect ortho patch FLOAT*4", draw_rectangle<in_pixels | as_patch>},
      {"draw instanced rect INT FLOAT*4", draw_rectangle<instanced>},
      {"draw instanced rect ortho INT FLOAT*4", draw_rectangle<instanced | in_pixels>},
      {"draw instanced rect ortho patch INT FLOAT*4", draw_rectangle<instanced | in_pixels | as_patch>},
      {"draw arrays ENUM INT INT", [](SceneRun& run, Arguments& a) { draw_arrays(run, a.gl_enum(), a); }},
      {"draw arrays instanced ENUM INT INT INT", [](SceneRun& run, Arguments& a) { draw_arrays(run, a.gl_enum(), a); }},
      {"xfb draw arrays ENUM INT INT", draw_with_feedback},
      {"compute INT INT INT", dispatch},
      {"memory barrier ENUM", [](SceneRun& run, Arguments& a) { run.gl.MemoryBarrier(a.gl_enum()); }},
  };
  return forms;
}

}  // namespace refgl::conformance
