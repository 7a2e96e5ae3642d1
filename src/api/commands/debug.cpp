// Debug messages, groups and labels (OpenGL 4.6 §20).
#include <algorithm>
#include <cstring>

#include "api/debug_output.hpp"
#include "api/feedback.hpp"
#include "api/state_table.hpp"
#include "api/sync.hpp"
#include "base/rules/queries.hpp"

namespace refgl::api {
namespace {

bool is_debug_source(GLenum source) { return source >= GL_DEBUG_SOURCE_API && source <= GL_DEBUG_SOURCE_OTHER; }

bool is_debug_type(GLenum type) {
  return (type >= GL_DEBUG_TYPE_ERROR && type <= GL_DEBUG_TYPE_OTHER) ||
         (type >= GL_DEBUG_TYPE_MARKER && type <= GL_DEBUG_TYPE_POP_GROUP);
}

bool is_debug_severity(GLenum severity) {
  return (severity >= GL_DEBUG_SEVERITY_HIGH && severity <= GL_DEBUG_SEVERITY_LOW) ||
         severity == GL_DEBUG_SEVERITY_NOTIFICATION;
}

Status check_external_source(GLenum source) {
  REQUIRE(source == GL_DEBUG_SOURCE_APPLICATION || source == GL_DEBUG_SOURCE_THIRD_PARTY, rule::enum_accepted, "source",
          enum_name(source));
  return {};
}

/// A negative length means that the text ends with a null.
Result<std::string> debug_text(GLsizei length, const GLchar* text, int limit) {
  if (!text) return std::string();
  const std::size_t size = length < 0 ? std::strlen(text) : length;
  REQUIRE(size < static_cast<std::size_t>(limit), rule::debug_text_fits, size, limit - 1);
  return std::string(text, size);
}

Result<Object&> labeled_object(Context& gl, GLenum identifier, GLuint name) {
  constexpr GLenum kinds[] = {GL_BUFFER,  GL_FRAMEBUFFER,        GL_PROGRAM,     GL_PROGRAM_PIPELINE,
                              GL_QUERY,   GL_RENDERBUFFER,       GL_SAMPLER,     GL_SHADER,
                              GL_TEXTURE, GL_TRANSFORM_FEEDBACK, GL_VERTEX_ARRAY};
  if (std::find(std::begin(kinds), std::end(kinds), identifier) == std::end(kinds)) {
    return unknown_state(gl, "identifier", identifier);
  }
  if (identifier == GL_TRANSFORM_FEEDBACK && name == 0) return *gl.feedbacks().default_object;
  Object* object = gl.names(identifier).at(name).get();
  REQUIRE(object && object->kind == identifier, rule::labeled_object_exists, name, enum_name(identifier));
  return *object;
}

Status set_label(Context& gl, Object& object, GLsizei length, const GLchar* label) {
  object.label = TRY(debug_text(length, label, gl.limits().max_label_length));
  return {};
}

Status query_label(const Object& object, GLsizei capacity, GLsizei* length, GLchar* label) {
  REQUIRE(capacity >= 0, rule::count_not_negative, "bufSize", capacity);
  if (label && capacity > 0) {
    write_string(object.label.data(), object.label.size(), capacity, length, label);
  } else if (length) {
    *length = static_cast<GLsizei>(object.label.size());
  }
  return {};
}

}  // namespace

Status debug_message_callback(Context& gl, GLDEBUGPROC callback, const void* user_parameter) {
  gl.debug().callback = callback;
  gl.debug().user_parameter = user_parameter;
  return {};
}

Status debug_message_control(Context& gl, GLenum source, GLenum type, GLenum severity, GLsizei count, const GLuint* ids,
                             GLboolean enabled) {
  REQUIRE(source == GL_DONT_CARE || is_debug_source(source), rule::enum_accepted, "source", enum_name(source));
  REQUIRE(type == GL_DONT_CARE || is_debug_type(type), rule::enum_accepted, "type", enum_name(type));
  REQUIRE(severity == GL_DONT_CARE || is_debug_severity(severity), rule::enum_accepted, "severity",
          enum_name(severity));
  REQUIRE(count >= 0, rule::count_not_negative, "count", count);
  REQUIRE(count == 0 || (source != GL_DONT_CARE && type != GL_DONT_CARE && severity == GL_DONT_CARE),
          rule::debug_ids_have_namespace);
  if (count == 0) gl.debug().add_filter({source, type, severity, std::nullopt, enabled != 0});
  for (GLsizei i = 0; ids && i < count; ++i) gl.debug().add_filter({source, type, severity, ids[i], enabled != 0});
  return {};
}

Status debug_message_insert(Context& gl, GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length,
                            const GLchar* text) {
  TRY(check_external_source(source));
  REQUIRE(is_debug_type(type), rule::enum_accepted, "type", enum_name(type));
  REQUIRE(is_debug_severity(severity), rule::enum_accepted, "severity", enum_name(severity));
  std::string message = TRY(debug_text(length, text, gl.limits().max_debug_message_length));
  gl.debug().emit({source, type, id, severity, std::move(message)});
  return {};
}

Result<GLuint> get_debug_message_log(Context& gl, GLuint count, GLsizei capacity, GLenum* sources, GLenum* types,
                                     GLuint* ids, GLenum* severities, GLsizei* lengths, GLchar* texts) {
  REQUIRE(capacity >= 0 || !texts, rule::count_not_negative, "bufSize", capacity);
  std::deque<DebugMessage>& log = gl.debug().log;
  GLuint fetched = 0;
  for (; fetched < count && !log.empty(); ++fetched, log.pop_front()) {
    const DebugMessage& message = log.front();
    const auto size = static_cast<GLsizei>(message.text.size() + 1);
    if (texts) {
      if (size > capacity) break;
      texts = std::copy_n(message.text.c_str(), size, texts);
      capacity -= size;
    }
    if (sources) sources[fetched] = message.source;
    if (types) types[fetched] = message.type;
    if (ids) ids[fetched] = message.id;
    if (severities) severities[fetched] = message.severity;
    if (lengths) lengths[fetched] = size;
  }
  return fetched;
}

Status push_debug_group(Context& gl, GLenum source, GLuint id, GLsizei length, const GLchar* text) {
  TRY(check_external_source(source));
  std::string words = TRY(debug_text(length, text, gl.limits().max_debug_message_length));
  DebugOutput& debug = gl.debug();
  REQUIRE(std::ssize(debug.groups) < gl.limits().max_debug_group_stack_depth, rule::debug_group_has_room,
          debug.groups.size());
  const DebugMessage message{source, GL_DEBUG_TYPE_PUSH_GROUP, id, GL_DEBUG_SEVERITY_NOTIFICATION, std::move(words)};
  debug.groups.push_back({message, debug.groups.back().filters});
  debug.emit(message);
  return {};
}

Status pop_debug_group(Context& gl) {
  DebugOutput& debug = gl.debug();
  REQUIRE(debug.groups.size() > 1, rule::debug_group_was_pushed);
  DebugMessage message = std::move(debug.groups.back().message);
  message.type = GL_DEBUG_TYPE_POP_GROUP;
  debug.groups.pop_back();
  debug.emit(std::move(message));
  return {};
}

Status object_label(Context& gl, GLenum identifier, GLuint name, GLsizei length, const GLchar* label) {
  return set_label(gl, TRY(labeled_object(gl, identifier, name)), length, label);
}

Status object_ptr_label(Context& gl, const void* sync, GLsizei length, const GLchar* label) {
  return set_label(gl, TRY(existing_sync(gl, sync)), length, label);
}

Status get_object_label(Context& gl, GLenum identifier, GLuint name, GLsizei capacity, GLsizei* length, GLchar* label) {
  return query_label(TRY(labeled_object(gl, identifier, name)), capacity, length, label);
}

Status get_object_ptr_label(Context& gl, const void* sync, GLsizei capacity, GLsizei* length, GLchar* label) {
  return query_label(TRY(existing_sync(gl, sync)), capacity, length, label);
}

Status get_pointer_v(Context& gl, GLenum pname, void** pointer) {
  const bool is_callback = pname == GL_DEBUG_CALLBACK_FUNCTION;
  if (!is_callback && pname != GL_DEBUG_CALLBACK_USER_PARAM) return unknown_state(gl, "pname", pname);
  const DebugOutput& debug = gl.debug();
  if (pointer)
    *pointer = is_callback ? reinterpret_cast<void*>(debug.callback) : const_cast<void*>(debug.user_parameter);
  return {};
}

}  // namespace refgl::api
