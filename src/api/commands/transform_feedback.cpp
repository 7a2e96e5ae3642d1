// Transform feedback objects and their states (OpenGL 4.6 §13.3 and §22.4).
#include <algorithm>

#include "api/feedback.hpp"
#include "base/rules/buffers.hpp"
#include "base/rules/drawing.hpp"

namespace refgl::api {
namespace {

Result<Feedback&> existing_feedback(Context& gl, FeedbackId id) {
  Feedback* feedback = find_feedback(gl, id);
  REQUIRE(feedback, rule::feedback_exists, id);
  return *feedback;
}

Result<BufferRange&> feedback_range(Feedback& feedback, GLuint index) {
  REQUIRE(index < feedback.ranges.size(), rule::buffer_binding_index_in_range, index, "GL_TRANSFORM_FEEDBACK_BUFFER",
          feedback.ranges.size());
  return feedback.ranges[index];
}

Status set_feedback_range(Context& gl, FeedbackId id, GLuint index, BufferId buffer, GLintptr offset,
                          std::optional<GLsizeiptr> size) {
  Feedback& feedback = TRY(existing_feedback(gl, id));
  REQUIRE(buffer == BufferId{} || gl.objects<Buffer>().get(buffer), rule::buffer_name_valid, buffer);
  REQUIRE(!feedback.active, rule::feedback_buffers_fixed);
  BufferRange& range = TRY(feedback_range(feedback, index));
  if (size) TRY(check_range_binding(gl, GL_TRANSFORM_FEEDBACK_BUFFER, offset, *size));
  range = {gl.objects<Buffer>().share(buffer), offset, size.value_or(0)};
  return {};
}

}  // namespace

Feedbacks& Context::feedbacks() { return feedbacks_.get(*this); }

Feedback* find_feedback(Context& gl, FeedbackId id) {
  return id == FeedbackId{} ? gl.feedbacks().default_object.get() : gl.objects<Feedback>().get(id);
}

std::uint64_t Feedback::room() const {
  std::uint64_t capacity = ~std::uint64_t{0};
  const std::vector<int>& strides = program.capture->strides;
  for (std::size_t i = 0; i < strides.size() && i < ranges.size(); ++i) {
    if (strides[i] > 0) capacity = std::min<std::uint64_t>(capacity, ranges[i].bytes().size() / strides[i]);
  }
  return capacity - std::min(capacity, progress->vertices_written[0]);
}

bool feedback_is_recording(Context& gl) { return gl.feedbacks().bound->recording(); }

bool feedback_uses(Context& gl, const Object& program) {
  if (gl.feedbacks().default_object->program.program == &program) return true;
  const auto& entries = gl.names(Feedback::identifier).entries();
  return std::any_of(entries.begin(), entries.end(), [&](const auto& entry) {
    return entry.second && static_cast<const Feedback&>(*entry.second).program.program == &program;
  });
}

Status gen_transform_feedbacks(Context& gl, GLsizei count, GLuint* names) {
  return gl.objects<Feedback>().generate(count, names);
}

Status create_transform_feedbacks(Context& gl, GLsizei count, GLuint* names) {
  return gl.objects<Feedback>().create_many(count, names, gl);
}

Status delete_transform_feedbacks(Context& gl, GLsizei count, const GLuint* names) {
  for (GLsizei i = 0; names && i < count; ++i) {
    const Feedback* feedback = gl.objects<Feedback>().get(FeedbackId{names[i]});
    REQUIRE(!feedback || !feedback->active, rule::feedback_in_right_state, "is active");
  }
  Feedbacks& state = gl.feedbacks();
  return gl.objects<Feedback>().delete_many(count, names, [&](const Feedback& feedback) {
    if (state.bound.get() == &feedback) state.bound = state.default_object;
  });
}

Result<bool> is_transform_feedback(Context& gl, FeedbackId id) { return gl.objects<Feedback>().get(id) != nullptr; }

Status bind_transform_feedback(Context& gl, GLenum target, FeedbackId id) {
  REQUIRE(target == GL_TRANSFORM_FEEDBACK, rule::enum_accepted, "target", enum_name(target));
  Feedbacks& state = gl.feedbacks();
  Objects<Feedback> objects = gl.objects<Feedback>();
  REQUIRE(!state.bound->recording(), rule::feedback_in_right_state, "is active and not paused");
  REQUIRE(id == FeedbackId{} || objects.in_use(id), rule::feedback_exists, id);
  state.bound = id == FeedbackId{} ? state.default_object
                : objects.get(id)  ? objects.share(id)
                                   : objects.create(id, gl);
  return {};
}

Status begin_transform_feedback(Context& gl, GLenum mode) {
  REQUIRE(mode == GL_POINTS || mode == GL_LINES || mode == GL_TRIANGLES, rule::enum_accepted, "primitiveMode",
          enum_name(mode));
  Feedback& feedback = *gl.feedbacks().bound;
  REQUIRE(!feedback.active, rule::feedback_in_right_state, "is active");
  CapturingProgram program = capturing_program(gl);
  REQUIRE(program.capture && !program.capture->words.empty(), rule::feedback_has_outputs);
  for (const layout::CapturedWord& word : program.capture->words) {
    const std::shared_ptr<Buffer>& buffer = feedback.ranges.at(word.buffer).buffer;
    REQUIRE(buffer, rule::feedback_has_buffers, word.buffer);
    REQUIRE(!buffer->blocked_by_mapping(), rule::buffer_range_not_mapped, buffer->name);
  }
  feedback.progress = std::make_shared<raster::Feedback>(raster::Feedback{program.capture.get()});
  feedback.program = std::move(program);
  feedback.primitive_mode = mode;
  feedback.active = true;
  return {};
}

Status end_transform_feedback(Context& gl) {
  Feedback& feedback = *gl.feedbacks().bound;
  REQUIRE(feedback.active, rule::feedback_in_right_state, "is not active");
  feedback.vertices_captured = feedback.progress->vertices_written;
  feedback.active = feedback.paused = false;
  feedback.program = {};
  feedback.progress.reset();
  return {};
}

Status pause_transform_feedback(Context& gl) {
  Feedback& feedback = *gl.feedbacks().bound;
  REQUIRE(feedback.recording(), rule::feedback_in_right_state, feedback.active ? "is paused" : "is not active");
  feedback.paused = true;
  return {};
}

Status resume_transform_feedback(Context& gl) {
  Feedback& feedback = *gl.feedbacks().bound;
  REQUIRE(feedback.paused, rule::feedback_in_right_state, "is not paused");
  REQUIRE(capturing_program(gl).capture == feedback.program.capture, rule::feedback_resumes_program);
  feedback.paused = false;
  return {};
}

Status transform_feedback_buffer_base(Context& gl, FeedbackId id, GLuint index, BufferId buffer) {
  return set_feedback_range(gl, id, index, buffer, 0, std::nullopt);
}

Status transform_feedback_buffer_range(Context& gl, FeedbackId id, GLuint index, BufferId buffer, GLintptr offset,
                                       GLsizeiptr size) {
  return set_feedback_range(gl, id, index, buffer, offset, size);
}

Status get_transform_feedback_iv(Context& gl, FeedbackId id, GLenum pname, Outputs outputs) {
  const Feedback& feedback = TRY(existing_feedback(gl, id));
  REQUIRE(pname == GL_TRANSFORM_FEEDBACK_ACTIVE || pname == GL_TRANSFORM_FEEDBACK_PAUSED, rule::enum_accepted, "pname",
          enum_name(pname));
  outputs.write(pname == GL_TRANSFORM_FEEDBACK_ACTIVE ? feedback.active : feedback.paused);
  return {};
}

Status get_transform_feedback_i_v(Context& gl, FeedbackId id, GLenum pname, GLuint index, Outputs outputs) {
  const BufferRange& range = TRY(feedback_range(TRY(existing_feedback(gl, id)), index));
  REQUIRE(pname == GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, rule::enum_accepted, "pname", enum_name(pname));
  outputs.write(name_of(range.buffer.get()));
  return {};
}

Status get_transform_feedback_i64_v(Context& gl, FeedbackId id, GLenum pname, GLuint index, Outputs outputs) {
  const BufferRange& range = TRY(feedback_range(TRY(existing_feedback(gl, id)), index));
  REQUIRE(pname == GL_TRANSFORM_FEEDBACK_BUFFER_START || pname == GL_TRANSFORM_FEEDBACK_BUFFER_SIZE,
          rule::enum_accepted, "pname", enum_name(pname));
  outputs.write(pname == GL_TRANSFORM_FEEDBACK_BUFFER_START ? range.offset : range.size);
  return {};
}

}  // namespace refgl::api
