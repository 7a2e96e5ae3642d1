// Transform feedback objects (OpenGL 4.6 §13.3).
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "api/areas.hpp"
#include "api/buffer.hpp"

namespace refgl::api {

struct Feedback : Object {
  using Id = FeedbackId;
  static constexpr GLenum identifier = GL_TRANSFORM_FEEDBACK;

  explicit Feedback(Context& gl) : ranges(gl.limits().max_transform_feedback_buffers) {}

  bool recording() const { return active && !paused; }

  /// How many more vertices fit in all of its buffers, while it is active.
  std::uint64_t room() const;

  std::vector<BufferRange> ranges;
  bool active = false, paused = false;
  GLenum primitive_mode = GL_POINTS;
  CapturingProgram program;                            ///< While it is active.
  std::shared_ptr<raster::Feedback> progress;          ///< Likewise.
  std::optional<raster::PerStream> vertices_captured;  ///< By the last glEndTransformFeedback.
};

struct Feedbacks {
  explicit Feedbacks(Context& gl) : default_object(std::make_shared<Feedback>(gl)), bound(default_object) {}

  std::shared_ptr<Feedback> default_object, bound;
};

/// The default object for 0; null if the name has no object.
Feedback* find_feedback(Context& gl, FeedbackId id);

}  // namespace refgl::api
