// The drawing commands that take their arguments directly (OpenGL 4.6 §10.4 and §13.3.3).
#include <vector>

#include "api/draw.hpp"
#include "api/feedback.hpp"
#include "base/rules/drawing.hpp"

namespace refgl::api {
namespace {

Result<DrawRange> counted_range(GLsizei count, GLsizei instances, GLuint base_instance) {
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  REQUIRE(instances >= 0, rule::count_not_negative, "instancecount", instances);
  return DrawRange{
      .count = static_cast<GLuint>(count), .instances = static_cast<GLuint>(instances), .base_instance = base_instance};
}

Result<DrawRange> array_range(GLint first, GLsizei count, GLsizei instances = 1, GLuint base_instance = 0) {
  REQUIRE(first >= 0, rule::count_not_negative, "first", first);
  DrawRange range = TRY(counted_range(count, instances, base_instance));
  range.first = first;
  return range;
}

Result<DrawRange> element_range(GLsizei count, const void* indices, GLint base_vertex, GLsizei instances = 1,
                                GLuint base_instance = 0) {
  DrawRange range = TRY(counted_range(count, instances, base_instance));
  range.first = reinterpret_cast<std::uintptr_t>(indices);
  range.base_vertex = base_vertex;
  return range;
}

}  // namespace

Status draw_arrays_instanced_base_instance(Context& gl, GLenum mode, GLint first, GLsizei count, GLsizei instances,
                                           GLuint base_instance) {
  const DrawRange range = TRY(array_range(first, count, instances, base_instance));
  return submit_draws(gl, {mode}, {&range, 1});
}

Status draw_arrays_instanced(Context& gl, GLenum mode, GLint first, GLsizei count, GLsizei instances) {
  return draw_arrays_instanced_base_instance(gl, mode, first, count, instances, 0);
}

Status draw_arrays(Context& gl, GLenum mode, GLint first, GLsizei count) {
  return draw_arrays_instanced_base_instance(gl, mode, first, count, 1, 0);
}

Status multi_draw_arrays(Context& gl, GLenum mode, const GLint* firsts, const GLsizei* counts, GLsizei draws) {
  REQUIRE(draws >= 0, rule::count_not_negative, "drawcount", draws);
  std::vector<DrawRange> ranges;
  for (GLsizei i = 0; firsts && counts && i < draws; ++i) ranges.push_back(TRY(array_range(firsts[i], counts[i])));
  return submit_draws(gl, {mode}, ranges);
}

Status draw_elements_instanced_base_vertex_base_instance(Context& gl, GLenum mode, GLsizei count, GLenum type,
                                                         const void* indices, GLsizei instances, GLint base_vertex,
                                                         GLuint base_instance) {
  const DrawRange range = TRY(element_range(count, indices, base_vertex, instances, base_instance));
  return submit_draws(gl, {mode, true, type}, {&range, 1});
}

Status draw_elements_instanced_base_vertex(Context& gl, GLenum mode, GLsizei count, GLenum type, const void* indices,
                                           GLsizei instances, GLint base_vertex) {
  return draw_elements_instanced_base_vertex_base_instance(gl, mode, count, type, indices, instances, base_vertex, 0);
}

Status draw_elements_instanced_base_instance(Context& gl, GLenum mode, GLsizei count, GLenum type, const void* indices,
                                             GLsizei instances, GLuint base_instance) {
  return draw_elements_instanced_base_vertex_base_instance(gl, mode, count, type, indices, instances, 0, base_instance);
}

Status draw_elements_instanced(Context& gl, GLenum mode, GLsizei count, GLenum type, const void* indices,
                               GLsizei instances) {
  return draw_elements_instanced_base_vertex(gl, mode, count, type, indices, instances, 0);
}

Status draw_elements_base_vertex(Context& gl, GLenum mode, GLsizei count, GLenum type, const void* indices,
                                 GLint base_vertex) {
  return draw_elements_instanced_base_vertex(gl, mode, count, type, indices, 1, base_vertex);
}

Status draw_elements(Context& gl, GLenum mode, GLsizei count, GLenum type, const void* indices) {
  return draw_elements_base_vertex(gl, mode, count, type, indices, 0);
}

/// Indices outside the range are drawn like any others.
Status draw_range_elements_base_vertex(Context& gl, GLenum mode, GLuint start, GLuint end, GLsizei count, GLenum type,
                                       const void* indices, GLint base_vertex) {
  REQUIRE(start <= end, rule::index_range_ordered, start, end);
  return draw_elements_base_vertex(gl, mode, count, type, indices, base_vertex);
}

Status draw_range_elements(Context& gl, GLenum mode, GLuint start, GLuint end, GLsizei count, GLenum type,
                           const void* indices) {
  return draw_range_elements_base_vertex(gl, mode, start, end, count, type, indices, 0);
}

Status multi_draw_elements_base_vertex(Context& gl, GLenum mode, const GLsizei* counts, GLenum type,
                                       const void* const* indices, GLsizei draws, const GLint* base_vertices) {
  REQUIRE(draws >= 0, rule::count_not_negative, "drawcount", draws);
  std::vector<DrawRange> ranges;
  for (GLsizei i = 0; counts && indices && i < draws; ++i) {
    ranges.push_back(TRY(element_range(counts[i], indices[i], base_vertices ? base_vertices[i] : 0)));
  }
  return submit_draws(gl, {mode, true, type}, ranges);
}

Status multi_draw_elements(Context& gl, GLenum mode, const GLsizei* counts, GLenum type, const void* const* indices,
                           GLsizei draws) {
  return multi_draw_elements_base_vertex(gl, mode, counts, type, indices, draws, nullptr);
}

Status draw_transform_feedback_stream_instanced(Context& gl, GLenum mode, FeedbackId id, GLuint stream,
                                                GLsizei instances) {
  TRY(check_draw_command(gl, {mode}));
  const Feedback* feedback = find_feedback(gl, id);
  REQUIRE(feedback, rule::drawn_feedback_exists, id);
  const auto streams = static_cast<GLuint>(gl.limits().max_vertex_streams);
  REQUIRE(stream < streams, rule::drawn_stream_in_range, stream, streams);
  DrawRange range = TRY(counted_range(0, instances, 0));
  REQUIRE(feedback->vertices_captured, rule::drawn_feedback_has_ended, id);
  range.count = (*feedback->vertices_captured)[stream];
  return submit_draws(gl, {mode}, {&range, 1});
}

Status draw_transform_feedback_stream(Context& gl, GLenum mode, FeedbackId id, GLuint stream) {
  return draw_transform_feedback_stream_instanced(gl, mode, id, stream, 1);
}

Status draw_transform_feedback_instanced(Context& gl, GLenum mode, FeedbackId id, GLsizei instances) {
  return draw_transform_feedback_stream_instanced(gl, mode, id, 0, instances);
}

Status draw_transform_feedback(Context& gl, GLenum mode, FeedbackId id) {
  return draw_transform_feedback_stream_instanced(gl, mode, id, 0, 1);
}

}  // namespace refgl::api
