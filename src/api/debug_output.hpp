// Debug messages: their filters, groups, log and callback (OpenGL 4.6 §20).
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "api/context.hpp"

namespace refgl::api {

struct DebugMessage {
  GLenum source = GL_NONE, type = GL_NONE;
  GLuint id = 0;
  GLenum severity = GL_NONE;
  std::string text;
};

/// A rule's id as a number that no later release changes: its FNV-1a hash.
GLuint debug_message_id(const Rule& rule);

/// One effect of glDebugMessageControl. GL_DONT_CARE matches anything.
struct DebugFilter {
  GLenum source = GL_DONT_CARE, type = GL_DONT_CARE, severity = GL_DONT_CARE;
  std::optional<GLuint> id;
  bool enabled = true;

  /// Whether this matches every message that the other does.
  bool covers(const DebugFilter& other) const;
};

struct DebugGroup {
  DebugMessage message;
  std::vector<DebugFilter> filters;  ///< The last that matches a message decides.
};

struct DebugOutput {
  explicit DebugOutput(Context& gl);

  void add_filter(const DebugFilter& filter);
  void emit(DebugMessage message);

  bool enabled = false, synchronous = false;
  GLDEBUGPROC callback = nullptr;
  const void* user_parameter = nullptr;
  std::vector<DebugGroup> groups;
  std::deque<DebugMessage> log;
  std::size_t max_length, max_logged;
};

}  // namespace refgl::api
