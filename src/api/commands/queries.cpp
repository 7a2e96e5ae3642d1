// Query objects and conditional rendering (OpenGL 4.6 §4.2, §4.3 and §10.9).
#include <algorithm>
#include <chrono>
#include <numeric>

#include "api/buffer.hpp"
#include "api/check/checker.hpp"
#include "api/observer.hpp"
#include "api/query.hpp"
#include "api/values.hpp"
#include "base/rules/buffers.hpp"
#include "base/rules/queries.hpp"
#include "raster/renderer.hpp"

namespace refgl::api {
namespace {

bool is_occlusion(GLenum target) {
  return target == GL_SAMPLES_PASSED || target == GL_ANY_SAMPLES_PASSED || target == GL_ANY_SAMPLES_PASSED_CONSERVATIVE;
}

bool is_overflow(GLenum target) {
  return target == GL_TRANSFORM_FEEDBACK_OVERFLOW || target == GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW;
}

bool is_boolean_query(GLenum target) {
  return is_overflow(target) || (is_occlusion(target) && target != GL_SAMPLES_PASSED);
}

bool is_per_stream(GLenum target) {
  return target == GL_PRIMITIVES_GENERATED || target == GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN ||
         target == GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW;
}

bool is_statistic(GLenum target) {
  return (target >= GL_VERTICES_SUBMITTED && target <= GL_CLIPPING_OUTPUT_PRIMITIVES) ||
         target == GL_GEOMETRY_SHADER_INVOCATIONS;
}

Status check_query_target(Context& gl, GLenum target, GLuint index, bool allow_timestamp) {
  const bool known = is_occlusion(target) || is_overflow(target) || is_per_stream(target) ||
                     target == GL_TIME_ELAPSED || (target == GL_TIMESTAMP && allow_timestamp) ||
                     (is_statistic(target) && (gl.at_least(46, 0) || gl.has(Extension::ARB_pipeline_statistics_query)));
  REQUIRE(known && gl.has_enum(target), rule::query_target_known, enum_name(target));
  const GLuint count = is_per_stream(target) ? gl.limits().max_vertex_streams : 1;
  REQUIRE(index < count, rule::query_index_in_range, index, enum_name(target), count - 1);
  return {};
}

raster::Statistic statistic_of(GLenum target) {
  using enum raster::Statistic;
  switch (target) {
    case GL_VERTICES_SUBMITTED: return vertices_submitted;
    case GL_PRIMITIVES_SUBMITTED: return primitives_submitted;
    case GL_VERTEX_SHADER_INVOCATIONS: return vertex_invocations;
    case GL_TESS_CONTROL_SHADER_PATCHES: return control_patches;
    case GL_TESS_EVALUATION_SHADER_INVOCATIONS: return evaluation_invocations;
    case GL_GEOMETRY_SHADER_INVOCATIONS: return geometry_invocations;
    case GL_GEOMETRY_SHADER_PRIMITIVES_EMITTED: return geometry_primitives;
    case GL_CLIPPING_INPUT_PRIMITIVES: return clipping_inputs;
    case GL_CLIPPING_OUTPUT_PRIMITIVES: return clipping_outputs;
    default: return fragment_invocations;
  }
}

/// A query's result is what this has grown by.
std::uint64_t query_counter_value(Context& gl, GLenum target, GLuint stream) {
  gl.finish();
  if (target == GL_TIME_ELAPSED || target == GL_TIMESTAMP) return timestamp();
  const raster::Counters& counters = gl.renderer().counters();
  const raster::PerStream& overflowed = counters.primitives_overflowed;
  switch (target) {
    case GL_PRIMITIVES_GENERATED: return counters.primitives_generated[stream];
    case GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN: return counters.primitives_written[stream];
    case GL_TRANSFORM_FEEDBACK_STREAM_OVERFLOW: return overflowed[stream];
    case GL_TRANSFORM_FEEDBACK_OVERFLOW: return std::accumulate(overflowed.begin(), overflowed.end(), std::uint64_t{0});
    case GL_COMPUTE_SHADER_INVOCATIONS: return gl.queries().compute_invocations;
    default: return is_occlusion(target) ? counters.samples_passed : counters[statistic_of(target)];
  }
}

/// The object of a name for a query of this target, made if it is new.
Result<std::shared_ptr<Query>> query_to_start(Context& gl, QueryId id, GLenum target) {
  Objects<Query> objects = gl.objects<Query>();
  REQUIRE(id != QueryId{} && (objects.in_use(id) || gl.is_compatibility()), rule::query_name_generated, id);
  const std::shared_ptr<Query> query = objects.share(id);
  if (!query) return objects.create(id, target);
  REQUIRE(query->target == target, rule::query_keeps_target, id, enum_name(query->target));
  REQUIRE(!query->active && query != gl.queries().condition, rule::query_is_idle, id);
  return query;
}

Status write_query_result(Context& gl, QueryId id, GLenum pname, Buffer* buffer, Outputs outputs) {
  const Query* query = gl.objects<Query>().get(id);
  REQUIRE(query, rule::query_exists, id);
  REQUIRE(!query->active, rule::query_is_idle, id);
  const bool is_result = pname == GL_QUERY_RESULT || pname == GL_QUERY_RESULT_NO_WAIT;
  REQUIRE((is_result || pname == GL_QUERY_RESULT_AVAILABLE || pname == GL_QUERY_TARGET) && gl.has_enum(pname),
          rule::enum_accepted, "pname", enum_name(pname));
  if (buffer) {
    const auto offset = reinterpret_cast<GLintptr>(outputs.data);
    const GLsizeiptr size = outputs.type == GL_INT || outputs.type == GL_UNSIGNED_INT ? 4 : 8;
    REQUIRE(offset >= 0, rule::count_not_negative, "offset", offset);
    REQUIRE(is_within(offset, size, buffer->size), rule::query_result_in_buffer, offset, buffer->size);
    outputs.data = TRY(accessible_range(gl, *buffer, offset, size)).data();
    check_access(gl, MemoryPath::query_buffer, buffer->bytes().subspan(offset, size));
  }
  if (observer) observer->read_query(query->name);
  const std::uint64_t value = is_result ? query->value : pname == GL_QUERY_TARGET ? query->target : GL_TRUE;
  outputs.write(static_cast<std::int64_t>(value));
  return {};
}

Status write_query_to_buffer(Context& gl, QueryId id, BufferId buffer, GLenum pname, GLintptr offset, GLenum type) {
  return write_query_result(gl, id, pname, &TRY(existing_buffer(gl, buffer)), {reinterpret_cast<void*>(offset), type});
}

}  // namespace

Queries& Context::queries() { return queries_.get(*this); }

bool Queries::counts_statistics() const {
  return std::any_of(active.begin(), active.end(), [](const auto& entry) { return is_statistic(entry.first.first); });
}

std::uint64_t timestamp() {
  return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Status gen_queries(Context& gl, GLsizei count, GLuint* names) { return gl.objects<Query>().generate(count, names); }
Result<bool> is_query(Context& gl, QueryId id) { return gl.objects<Query>().get(id) != nullptr; }

Status create_queries(Context& gl, GLenum target, GLsizei count, GLuint* names) {
  TRY(check_query_target(gl, target, 0, true));
  return gl.objects<Query>().create_many(count, names, target);
}

/// An active query outlives its name (§5.1.3).
Status delete_queries(Context& gl, GLsizei count, const GLuint* names) {
  return gl.objects<Query>().delete_many(count, names, [](const Query&) {});
}

Status begin_query_indexed(Context& gl, GLenum target, GLuint index, QueryId id) {
  TRY(check_query_target(gl, target, index, false));
  for (const auto& [key, query] : gl.queries().active) {
    const bool clashes = key == std::pair(target, index) || (is_occlusion(key.first) && is_occlusion(target));
    REQUIRE(!clashes, rule::query_target_free, enum_name(key.first));
  }
  const std::shared_ptr<Query> query = TRY(query_to_start(gl, id, target));
  if (observer) observer->begin_query(query->name, target, index);
  query->active = true;
  query->value = query_counter_value(gl, target, index);
  gl.queries().active[{target, index}] = query;
  return {};
}

Status end_query_indexed(Context& gl, GLenum target, GLuint index) {
  TRY(check_query_target(gl, target, index, false));
  const auto entry = gl.queries().active.extract({target, index});
  REQUIRE(entry, rule::query_has_begun, enum_name(target));
  Query& query = *entry.mapped();
  if (observer) observer->end_query(query.name);
  const std::uint64_t count = query_counter_value(gl, target, index) - query.value;
  query.value = is_boolean_query(target) ? count != 0 : count;
  query.active = false;
  return {};
}

Status begin_query(Context& gl, GLenum target, QueryId id) { return begin_query_indexed(gl, target, 0, id); }
Status end_query(Context& gl, GLenum target) { return end_query_indexed(gl, target, 0); }

Status query_counter(Context& gl, QueryId id, GLenum target) {
  REQUIRE(target == GL_TIMESTAMP, rule::query_target_known, enum_name(target));
  REQUIRE(gl.objects<Query>().in_use(id), rule::query_name_generated, id);
  const std::shared_ptr<Query> query = TRY(query_to_start(gl, id, target));
  query->value = query_counter_value(gl, target, 0);
  return {};
}

Status get_query_indexed_iv(Context& gl, GLenum target, GLuint index, GLenum pname, Outputs outputs) {
  TRY(check_query_target(gl, target, index, true));
  if (pname == GL_QUERY_COUNTER_BITS && !gl.is_es()) {
    outputs.write(is_boolean_query(target) ? 1 : 64);
    return {};
  }
  REQUIRE(pname == GL_CURRENT_QUERY, rule::enum_accepted, "pname", enum_name(pname));
  const auto found = gl.queries().active.find({target, index});
  outputs.write(found == gl.queries().active.end() ? 0 : found->second->name);
  return {};
}

Status get_query_iv(Context& gl, GLenum target, GLenum pname, Outputs outputs) {
  return get_query_indexed_iv(gl, target, 0, pname, outputs);
}

// Family: glGetQueryObjectu?i(64)?v
Status get_query_object(Context& gl, QueryId id, GLenum pname, Outputs outputs) {
  return write_query_result(gl, id, pname, gl.buffers().query.get(), outputs);
}

Status get_query_buffer_object_iv(Context& gl, QueryId id, BufferId buffer, GLenum pname, GLintptr offset) {
  return write_query_to_buffer(gl, id, buffer, pname, offset, GL_INT);
}

Status get_query_buffer_object_uiv(Context& gl, QueryId id, BufferId buffer, GLenum pname, GLintptr offset) {
  return write_query_to_buffer(gl, id, buffer, pname, offset, GL_UNSIGNED_INT);
}

Status get_query_buffer_object_i64v(Context& gl, QueryId id, BufferId buffer, GLenum pname, GLintptr offset) {
  return write_query_to_buffer(gl, id, buffer, pname, offset, GL_INT64_ARB);
}

Status get_query_buffer_object_ui64v(Context& gl, QueryId id, BufferId buffer, GLenum pname, GLintptr offset) {
  return write_query_to_buffer(gl, id, buffer, pname, offset, GL_UNSIGNED_INT64_ARB);
}

Status begin_conditional_render(Context& gl, QueryId id, GLenum mode) {
  const bool inverted =
      mode >= GL_QUERY_WAIT_INVERTED && mode <= GL_QUERY_BY_REGION_NO_WAIT_INVERTED && gl.has_enum(mode);
  REQUIRE(inverted || (mode >= GL_QUERY_WAIT && mode <= GL_QUERY_BY_REGION_NO_WAIT), rule::enum_accepted, "mode",
          enum_name(mode));
  REQUIRE(!gl.queries().condition, rule::conditional_render_paired, "has already begun");
  const std::shared_ptr<Query> query = gl.objects<Query>().share(id);
  REQUIRE(query, rule::condition_exists, id);
  REQUIRE(is_occlusion(query->target) || is_overflow(query->target), rule::condition_kind, enum_name(query->target));
  REQUIRE(!query->active, rule::query_is_idle, id);
  gl.queries().condition = query;
  gl.queries().condition_inverted = inverted;
  return {};
}

Status end_conditional_render(Context& gl) {
  REQUIRE(gl.queries().condition, rule::conditional_render_paired, "has not begun");
  gl.queries().condition.reset();
  return {};
}

}  // namespace refgl::api
