// Scene commands that make, fill and probe storage, atomic counter and transform feedback buffers.
#include <fmt/core.h>

#include <cmath>
#include <cstring>

#include "conformance/scene/commands.hpp"
#include "conformance/scene/scene_run.hpp"
#include "conformance/scene/values.hpp"

namespace refgl::conformance {
namespace {

constexpr int max_buffer_bytes = 1 << 28;
constexpr int max_binding = 1 << 16;
constexpr GLenum counters = GL_ATOMIC_COUNTER_BUFFER;
constexpr GLenum storage = GL_SHADER_STORAGE_BUFFER;
constexpr GLenum feedback = GL_TRANSFORM_FEEDBACK_BUFFER;

void make_buffer(SceneRun& run, GLenum target, int binding, int size) {
  SizedObject& buffer = run.buffers[{target, binding}] = {.width = size};
  run.gl.GenBuffers(1, &buffer.name);
  run.gl.BindBufferBase(target, binding, buffer.name);
  run.gl.BufferData(target, size, std::string(size, '\0').data(), GL_DYNAMIC_DRAW);
}

template <GLenum target, int unit>
void make_buffer_at(SceneRun& run, Arguments& arguments) {
  const int binding = arguments.count(max_binding);
  make_buffer(run, target, binding, unit * arguments.count(max_buffer_bytes / unit));
}

const SizedObject& buffer_holding(const SceneRun& run, GLenum target, int binding, std::int64_t offset,
                                  std::size_t size) {
  const auto found = run.buffers.find({target, binding});
  if (found == run.buffers.end())
    throw InputError(fmt::format("the scene has made no such buffer at binding {}", binding));
  if (offset + static_cast<std::int64_t>(size) > found->second.width) {
    throw InputError(
        fmt::format("byte {} is past the end of a buffer of {} bytes", offset + size - 1, found->second.width));
  }
  return found->second;
}

void write_buffer(SceneRun& run, GLenum target, int binding, std::int64_t offset, const std::string& bytes) {
  run.gl.BindBuffer(target, buffer_holding(run, target, binding, offset, bytes.size()).name);
  run.gl.BufferSubData(target, offset, static_cast<GLsizeiptr>(bytes.size()), bytes.data());
}

ScalarKind scalar_kind_named(Arguments& arguments) {
  const Type type = numeric_type_named(arguments.word());
  if (!type.is_scalar()) throw InputError("expected int, uint, float or double");
  return type.scalar_kind();
}

double value_of(ScalarKind kind, const char* bytes) {
  const auto load = [&]<typename Value>(Value value) {
    std::memcpy(&value, bytes, sizeof value);
    return static_cast<double>(value);
  };
  switch (kind) {
    case ScalarKind::float32: return load(0.0F);
    case ScalarKind::float64: return load(0.0);
    case ScalarKind::uint32: return load(0U);
    default: return load(0);
  }
}

/// The comparison "~" is equality within the tolerance. As in piglit, the expected value is on its left.
void probe_buffer(SceneRun& run, GLenum target, int binding, std::int64_t offset, ScalarKind kind,
                  const std::string& comparison, Arguments& arguments) {
  const std::string wanted = read_scalars(kind, 1, arguments);
  const GLuint buffer = buffer_holding(run, target, binding, offset, wanted.size()).name;
  const std::string contents =
      read_buffer(run, "the probe", target, buffer, static_cast<int>(offset), static_cast<int>(wanted.size()));
  const double expected = value_of(kind, wanted.data());
  const double observed = value_of(kind, contents.data());
  if (comparison == "~" ? std::abs(expected - observed) < run.tolerance[0] : compare(expected, comparison, observed))
    return;
  run.fail(fmt::format("expected {} {} the value at byte {}, observed {}", expected, comparison, offset, observed));
}

void write_storage(SceneRun& run, Arguments& arguments) {
  const int binding = arguments.count(max_binding);
  const ScalarKind kind = scalar_kind_named(arguments);
  const int offset = arguments.count(max_buffer_bytes);
  write_buffer(run, storage, binding, offset, read_scalars(kind, 1, arguments));
}

void write_counter(SceneRun& run, Arguments& arguments) {
  const int binding = arguments.count(max_binding);
  const int counter = arguments.count(max_buffer_bytes);
  write_buffer(run, counters, binding, std::int64_t{4} * counter, read_scalars(ScalarKind::uint32, 1, arguments));
}

void probe_storage(SceneRun& run, Arguments& arguments) {
  const ScalarKind kind = scalar_kind_named(arguments);
  const int binding = arguments.count(max_binding);
  const int offset = arguments.count(max_buffer_bytes);
  probe_buffer(run, storage, binding, offset, kind, arguments.word(), arguments);
}

void probe_counter(SceneRun& run, Arguments& arguments) {
  const std::int64_t counter = arguments.count(max_buffer_bytes);
  probe_buffer(run, counters, 0, 4 * counter, ScalarKind::uint32, arguments.word(), arguments);
}

void probe_counter_buffer(SceneRun& run, Arguments& arguments) {
  const int binding = arguments.count(max_binding);
  const int offset = arguments.count(max_buffer_bytes);
  probe_buffer(run, counters, binding, offset, ScalarKind::uint32, arguments.word(), arguments);
}

void probe_feedback(SceneRun& run, Arguments& arguments) {
  const ScalarKind kind = scalar_kind_named(arguments);
  const int binding = arguments.count(max_binding);
  const std::int64_t index = arguments.count(max_buffer_bytes);
  probe_buffer(run, feedback, binding, index * (kind == ScalarKind::float64 ? 8 : 4), kind, "~", arguments);
}

void probe_query(SceneRun& run, Arguments& arguments) {
  const auto query = run.queries.find(arguments.gl_enum());
  if (query == run.queries.end()) throw InputError("no `xfb draw arrays` has made this query");
  GLuint observed = 0;
  run.gl.GetQueryObjectuiv(query->second, GL_QUERY_RESULT, &observed);
  run.observe_integer(Observation::Kind::query, "the query", static_cast<std::int32_t>(observed), query->first);
  const auto expected = static_cast<GLuint>(arguments.integer());
  if (observed != expected) run.fail(fmt::format("expected {}, observed {}", expected, observed));
}

}  // namespace

std::span<const CommandForm> buffer_commands() {
  static constexpr CommandForm forms[] = {
      {"ssbo INT INT", make_buffer_at<storage, 1>},
      {"ssbo INT subdata NAME INT FLOAT", write_storage},
      {"atomic counters INT",
       [](SceneRun& run, Arguments& a) { make_buffer(run, counters, 0, 4 * a.count(max_buffer_bytes / 4)); }},
      {"atomic counter buffer INT INT", make_buffer_at<counters, 4>},
      {"atomic counter INT INT INT", write_counter},
      {"xfb buffer object INT INT", make_buffer_at<feedback, 1>},
      {"probe ssbo NAME INT INT OP FLOAT", probe_storage},
      {"probe atomic counter INT OP INT", probe_counter},
      {"probe atomic counter buffer INT INT OP INT", probe_counter_buffer},
      {"probe xfb buffer NAME INT INT FLOAT", probe_feedback},
      {"verify query_object ENUM INT", probe_query},
  };
  return forms;
}

}  // namespace refgl::conformance
