#include "api/resource_query.hpp"

#include <algorithm>

namespace refgl::api {
namespace {

constexpr std::array<GLenum, layout::interface_count> interface_enums = {
    GL_UNIFORM,
    GL_UNIFORM_BLOCK,
    GL_ATOMIC_COUNTER_BUFFER,
    GL_PROGRAM_INPUT,
    GL_PROGRAM_OUTPUT,
    GL_TRANSFORM_FEEDBACK_VARYING,
    GL_TRANSFORM_FEEDBACK_BUFFER,
    GL_BUFFER_VARIABLE,
    GL_SHADER_STORAGE_BLOCK,
    GL_VERTEX_SUBROUTINE,
    GL_TESS_CONTROL_SUBROUTINE,
    GL_TESS_EVALUATION_SUBROUTINE,
    GL_GEOMETRY_SUBROUTINE,
    GL_FRAGMENT_SUBROUTINE,
    GL_COMPUTE_SUBROUTINE,
    GL_VERTEX_SUBROUTINE_UNIFORM,
    GL_TESS_CONTROL_SUBROUTINE_UNIFORM,
    GL_TESS_EVALUATION_SUBROUTINE_UNIFORM,
    GL_GEOMETRY_SUBROUTINE_UNIFORM,
    GL_FRAGMENT_SUBROUTINE_UNIFORM,
    GL_COMPUTE_SUBROUTINE_UNIFORM,
};

std::optional<Stage> referencing_stage(GLenum property) {
  if (property < GL_REFERENCED_BY_VERTEX_SHADER || property > GL_REFERENCED_BY_COMPUTE_SHADER) return std::nullopt;
  return all_stages[property - GL_REFERENCED_BY_VERTEX_SHADER];  // The enums are in pipeline order.
}

GLint single_value(const layout::Resource& resource, GLenum property) {
  switch (property) {
    case GL_ARRAY_SIZE: return resource.array_size;
    case GL_ARRAY_STRIDE: return resource.array_stride;
    case GL_ATOMIC_COUNTER_BUFFER_INDEX:
    case GL_TRANSFORM_FEEDBACK_BUFFER_INDEX: return resource.buffer_index;
    case GL_BLOCK_INDEX: return resource.block_index;
    case GL_BUFFER_BINDING: return resource.binding;
    case GL_BUFFER_DATA_SIZE:
    case GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE: return resource.data_size;
    case GL_IS_PER_PATCH: return resource.per_patch;
    case GL_IS_ROW_MAJOR: return resource.row_major;
    case GL_LOCATION: return resource.location;
    case GL_LOCATION_COMPONENT: return resource.component;
    case GL_LOCATION_INDEX: return resource.location_index;
    case GL_MATRIX_STRIDE: return resource.matrix_stride;
    case GL_NAME_LENGTH: return static_cast<GLint>(resource.name.size() + 1);
    case GL_NUM_ACTIVE_VARIABLES:
    case GL_NUM_COMPATIBLE_SUBROUTINES: return static_cast<GLint>(resource.members.size());
    case GL_OFFSET: return resource.offset;
    case GL_TOP_LEVEL_ARRAY_SIZE: return resource.top_level_array_size;
    case GL_TOP_LEVEL_ARRAY_STRIDE: return resource.top_level_array_stride;
    case GL_TYPE: return static_cast<GLint>(resource.type.gl_enum());
    default: break;
  }
  const std::optional<Stage> stage = referencing_stage(property);
  return stage && (resource.referenced_by & layout::stage_bit(*stage)) != 0;
}

}  // namespace

Result<Interface> program_interface(Context& gl, GLenum interface) {
  const auto* found = std::find(interface_enums.begin(), interface_enums.end(), interface);
  // GL_TRANSFORM_FEEDBACK_BUFFER is older as a buffer target than as an interface.
  const GLenum witness = interface == GL_TRANSFORM_FEEDBACK_BUFFER ? GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE : interface;
  REQUIRE(found != interface_enums.end() && gl.has_enum(witness), rule::enum_accepted, "programInterface",
          enum_name(interface));
  return static_cast<Interface>(found - interface_enums.begin());
}

GLenum interface_token(Interface interface) { return interface_enums[static_cast<std::size_t>(interface)]; }

std::optional<bool> has_property(Interface interface, GLenum property) {
  using enum Interface;
  const bool block = interface == uniform_block || interface == storage_block || interface == atomic_counter_buffer;
  const bool in_memory = interface == uniform || interface == buffer_variable;
  const bool in_or_out = interface == program_input || interface == program_output;
  const bool subroutine_uniform = interface >= first_subroutine_uniform;
  if (referencing_stage(property)) return block || in_memory || in_or_out;
  switch (property) {
    case GL_ACTIVE_VARIABLES:
    case GL_BUFFER_BINDING:
    case GL_NUM_ACTIVE_VARIABLES: return block || interface == feedback_buffer;
    case GL_ARRAY_SIZE: return in_memory || in_or_out || subroutine_uniform || interface == feedback_varying;
    case GL_ARRAY_STRIDE:
    case GL_BLOCK_INDEX:
    case GL_IS_ROW_MAJOR:
    case GL_MATRIX_STRIDE: return in_memory;
    case GL_ATOMIC_COUNTER_BUFFER_INDEX: return interface == uniform;
    case GL_BUFFER_DATA_SIZE: return block;
    case GL_COMPATIBLE_SUBROUTINES:
    case GL_NUM_COMPATIBLE_SUBROUTINES: return subroutine_uniform;
    case GL_IS_PER_PATCH:
    case GL_LOCATION_COMPONENT: return in_or_out;
    case GL_LOCATION: return interface == uniform || in_or_out || subroutine_uniform;
    case GL_LOCATION_INDEX: return interface == program_output;
    case GL_NAME_LENGTH: return interface != atomic_counter_buffer && interface != feedback_buffer;
    case GL_OFFSET: return in_memory || interface == feedback_varying;
    case GL_TRANSFORM_FEEDBACK_BUFFER_INDEX: return interface == feedback_varying;
    case GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE: return interface == feedback_buffer;
    case GL_TOP_LEVEL_ARRAY_SIZE:
    case GL_TOP_LEVEL_ARRAY_STRIDE: return interface == buffer_variable;
    case GL_TYPE: return in_memory || in_or_out || interface == feedback_varying;
    default: return std::nullopt;
  }
}

std::vector<GLint> property_values(const layout::Resource& resource, GLenum property) {
  if (property == GL_ACTIVE_VARIABLES || property == GL_COMPATIBLE_SUBROUTINES) return resource.members;
  return {single_value(resource, property)};
}

void write_property(const layout::Resource& resource, GLenum property, GLint* destination) {
  const std::vector<GLint> values = property_values(resource, property);
  if (destination) std::copy(values.begin(), values.end(), destination);
}

GLint longest_name(std::span<const layout::Resource> resources) {
  GLint longest = 0;
  for (const layout::Resource& resource : resources)
    longest = std::max(longest, single_value(resource, GL_NAME_LENGTH));
  return longest;
}

Result<std::vector<layout::Resource>&> active_resources(Context& gl, ProgramId id, Interface interface) {
  return TRY(existing_program(gl, id)).latest->layout.list(interface);
}

std::span<const layout::Resource> active_attributes(const Program& program) {
  const layout::LinkedProgram& layout = program.latest->layout;
  if (!layout.stages[Stage::vertex]) return {};
  return layout.list(Interface::program_input);
}

Result<layout::Resource&> active_resource(Context& gl, ProgramId id, Interface interface, GLuint index,
                                          const Rule& index_rule) {
  std::vector<layout::Resource>& resources = TRY(active_resources(gl, id, interface));
  REQUIRE(index < resources.size(), index_rule, index, resources.size());
  return resources[index];
}

Result<GLuint> resource_index(Context& gl, ProgramId id, Interface interface, const GLchar* name) {
  const Program& program = TRY(existing_program(gl, id));
  const int index = layout::find_resource(program.latest->layout, interface, name_argument(name));
  return index == layout::nowhere ? GL_INVALID_INDEX : static_cast<GLuint>(index);
}

GLint resource_location(const Program& program, Interface interface, const GLchar* name, GLenum property) {
  const auto [resource, element] = layout::find_element(program.latest->layout, interface, name_argument(name));
  if (!resource || resource->location == layout::nowhere) return -1;
  return property == GL_LOCATION ? resource->location + element * resource->location_stride : resource->location_index;
}

Status describe_variable(const layout::Resource& resource, GLsizei capacity, GLsizei* length, GLint* size, GLenum* type,
                         GLchar* name) {
  TRY(return_string(resource.name, capacity, length, name));
  if (size) *size = resource.array_size;
  if (type) *type = resource.type.gl_enum();
  return {};
}

}  // namespace refgl::api
