// The program interface query (OpenGL 4.6 §7.3.1), which the older reflection commands are views of.
#pragma once

#include <span>
#include <vector>

#include "api/program.hpp"
#include "base/rules/uniforms.hpp"

namespace refgl::api {

using layout::Interface;

/// The interface of an enum that the context has.
Result<Interface> program_interface(Context& gl, GLenum interface);

/// The enum of an interface, such as GL_UNIFORM.
GLenum interface_token(Interface interface);

/// Whether table 7.2 has the property for the interface; nothing if it is no property.
std::optional<bool> has_property(Interface interface, GLenum property);

/// The values of a property of table 7.2.
std::vector<GLint> property_values(const layout::Resource& resource, GLenum property);

/// A property that has one value.
inline GLint property_value(const layout::Resource& resource, GLenum property) {
  return property_values(resource, property).front();
}

/// Writes all of a property's values, unless the destination is null.
void write_property(const layout::Resource& resource, GLenum property, GLint* destination);

/// GL_MAX_NAME_LENGTH.
GLint longest_name(std::span<const layout::Resource> resources);

/// The resources of the program's last link: none if there was none.
Result<std::vector<layout::Resource>&> active_resources(Context& gl, ProgramId id, Interface interface);

/// The program's inputs, if they are a vertex shader's.
std::span<const layout::Resource> active_attributes(const Program& program);

/// An index beyond the list breaks `index_rule`, whose message takes the index and the length of the list.
Result<layout::Resource&> active_resource(Context& gl, ProgramId id, Interface interface, GLuint index,
                                          const Rule& index_rule = rule::resource_index_active);

Result<GLuint> resource_index(Context& gl, ProgramId id, Interface interface, const GLchar* name);

/// GL_LOCATION or GL_LOCATION_INDEX of the variable or element that a name stands for; -1 if there is none.
GLint resource_location(const Program& program, Interface interface, const GLchar* name, GLenum property = GL_LOCATION);

/// What glGetActiveUniform and its kin return.
Status describe_variable(const layout::Resource& resource, GLsizei capacity, GLsizei* length, GLint* size, GLenum* type,
                         GLchar* name);

}  // namespace refgl::api
