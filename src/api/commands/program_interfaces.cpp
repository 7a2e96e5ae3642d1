// The commands of the program interface query (OpenGL 4.6 §7.3.1.1).
#include <algorithm>

#include "api/resource_query.hpp"

namespace refgl::api {
namespace {

/// An interface that has the property, or else the enum is not accepted.
Result<Interface> interface_with(Context& gl, GLenum token, GLenum property) {
  const Interface interface = TRY(program_interface(gl, token));
  REQUIRE(has_property(interface, property) == true, rule::enum_accepted, "programInterface", enum_name(token));
  return interface;
}

/// The property that a pname of glGetProgramInterfaceiv gives the greatest value of; GL_NONE if there is none.
GLenum maximised_property(GLenum pname) {
  switch (pname) {
    case GL_MAX_NAME_LENGTH: return GL_NAME_LENGTH;
    case GL_MAX_NUM_ACTIVE_VARIABLES: return GL_NUM_ACTIVE_VARIABLES;
    case GL_MAX_NUM_COMPATIBLE_SUBROUTINES: return GL_NUM_COMPATIBLE_SUBROUTINES;
    default: return GL_NONE;
  }
}

}  // namespace

Status get_program_interfaceiv(Context& gl, ProgramId id, GLenum token, GLenum pname, GLint* params) {
  const Program& program = TRY(existing_program(gl, id));
  const Interface interface = TRY(program_interface(gl, token));
  const std::vector<layout::Resource>& resources = program.latest->layout.list(interface);
  GLint value = static_cast<GLint>(resources.size());
  if (pname != GL_ACTIVE_RESOURCES) {
    const GLenum property = maximised_property(pname);
    REQUIRE(property != GL_NONE && gl.has_enum(pname), rule::enum_accepted, "pname", enum_name(pname));
    REQUIRE(has_property(interface, property) == true, rule::resource_property_applies, enum_name(pname),
            enum_name(token));
    value = 0;
    for (const layout::Resource& resource : resources) value = std::max(value, property_value(resource, property));
  }
  if (params) *params = value;
  return {};
}

Result<GLuint> get_program_resource_index(Context& gl, ProgramId id, GLenum token, const GLchar* name) {
  TRY(existing_program(gl, id));
  return resource_index(gl, id, TRY(interface_with(gl, token, GL_NAME_LENGTH)), name);
}

Status get_program_resource_name(Context& gl, ProgramId id, GLenum token, GLuint index, GLsizei capacity,
                                 GLsizei* length, GLchar* name) {
  TRY(existing_program(gl, id));
  const Interface interface = TRY(interface_with(gl, token, GL_NAME_LENGTH));
  return return_string(TRY(active_resource(gl, id, interface, index)).name, capacity, length, name);
}

Status get_program_resourceiv(Context& gl, ProgramId id, GLenum token, GLuint index, GLsizei property_count,
                              const GLenum* properties, GLsizei capacity, GLsizei* length, GLint* params) {
  TRY(existing_program(gl, id));
  const Interface interface = TRY(program_interface(gl, token));
  REQUIRE(property_count > 0 && properties, rule::resource_properties_given, property_count);
  REQUIRE(capacity >= 0, rule::count_not_negative, "count", capacity);
  const layout::Resource& resource = TRY(active_resource(gl, id, interface, index));
  std::vector<GLint> values;
  for (const GLenum property : std::span(properties, property_count)) {
    const std::optional<bool> applies = has_property(interface, property);
    REQUIRE(applies.has_value() && gl.has_enum(property), rule::enum_accepted, "a property", enum_name(property));
    // A captured varying has had an offset to query since there have been feedback buffers to query.
    const bool too_new = interface == Interface::feedback_varying && property == GL_OFFSET &&
                         !gl.has_enum(GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE);
    REQUIRE(applies == true && !too_new, rule::resource_property_applies, enum_name(property), enum_name(token));
    const std::vector<GLint> more = property_values(resource, property);
    values.insert(values.end(), more.begin(), more.end());
  }
  const GLsizei written = params ? std::min(capacity, static_cast<GLsizei>(values.size())) : 0;
  std::copy_n(values.begin(), written, params);
  if (length) *length = written;
  return {};
}

Result<GLint> get_program_resource_location(Context& gl, ProgramId id, GLenum token, const GLchar* name) {
  const Program& program = TRY(linked_program(gl, id));
  return resource_location(program, TRY(interface_with(gl, token, GL_LOCATION)), name);
}

Result<GLint> get_program_resource_location_index(Context& gl, ProgramId id, GLenum token, const GLchar* name) {
  const Program& program = TRY(linked_program(gl, id));
  return resource_location(program, TRY(interface_with(gl, token, GL_LOCATION_INDEX)), name, GL_LOCATION_INDEX);
}

}  // namespace refgl::api
