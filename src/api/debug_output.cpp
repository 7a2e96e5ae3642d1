#include "api/debug_output.hpp"

#include "api/share_group.hpp"

namespace refgl::api {

DebugOutput& Context::debug() { return debug_.get(*this); }

GLuint debug_message_id(const Rule& rule) {
  std::uint32_t hash = 2166136261U;
  for (const char letter : rule.id) hash = (hash ^ static_cast<std::uint8_t>(letter)) * 16777619U;
  return hash >> 1;
}

bool DebugFilter::covers(const DebugFilter& other) const {
  const auto matches = [](GLenum mine, GLenum theirs) { return mine == GL_DONT_CARE || mine == theirs; };
  return matches(source, other.source) && matches(type, other.type) && matches(severity, other.severity) &&
         (!id || id == other.id);
}

DebugOutput::DebugOutput(Context& gl)
    : enabled(gl.options().debug),
      groups{{.filters = {{.severity = GL_DEBUG_SEVERITY_LOW, .enabled = false}}}},
      max_length(gl.limits().max_debug_message_length),
      max_logged(gl.limits().max_debug_logged_messages) {}

void DebugOutput::add_filter(const DebugFilter& filter) {
  std::vector<DebugFilter>& filters = groups.back().filters;
  std::erase_if(filters, [&](const DebugFilter& earlier) { return filter.covers(earlier); });
  filters.push_back(filter);
}

void DebugOutput::emit(DebugMessage message) {
  bool wanted = true;
  for (const DebugFilter& filter : groups.back().filters) {
    if (filter.covers({message.source, message.type, message.severity, message.id})) wanted = filter.enabled;
  }
  if (!enabled || !wanted) return;
  if (message.text.size() >= max_length) message.text.resize(max_length - 1);
  if (callback) {
    callback(message.source, message.type, message.id, message.severity, static_cast<GLsizei>(message.text.size()),
             message.text.c_str(), user_parameter);
  } else if (log.size() < max_logged) {
    log.push_back(std::move(message));
  }
}

}  // namespace refgl::api
