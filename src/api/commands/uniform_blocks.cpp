// The dedicated queries of uniforms, uniform blocks and atomic counter buffers (OpenGL 4.6 §7.6), and the bindings of
// blocks (§7.6.3, §7.8).
#include "api/resource_query.hpp"

namespace refgl::api {
namespace {

struct PropertyView {
  GLenum pname;
  GLenum property;
};

/// Table 7.6.
constexpr PropertyView uniform_views[] = {
    {GL_UNIFORM_TYPE, GL_TYPE},
    {GL_UNIFORM_SIZE, GL_ARRAY_SIZE},
    {GL_UNIFORM_NAME_LENGTH, GL_NAME_LENGTH},
    {GL_UNIFORM_BLOCK_INDEX, GL_BLOCK_INDEX},
    {GL_UNIFORM_OFFSET, GL_OFFSET},
    {GL_UNIFORM_ARRAY_STRIDE, GL_ARRAY_STRIDE},
    {GL_UNIFORM_MATRIX_STRIDE, GL_MATRIX_STRIDE},
    {GL_UNIFORM_IS_ROW_MAJOR, GL_IS_ROW_MAJOR},
    {GL_UNIFORM_ATOMIC_COUNTER_BUFFER_INDEX, GL_ATOMIC_COUNTER_BUFFER_INDEX},
};

/// Table 7.7.
constexpr PropertyView uniform_block_views[] = {
    {GL_UNIFORM_BLOCK_BINDING, GL_BUFFER_BINDING},
    {GL_UNIFORM_BLOCK_DATA_SIZE, GL_BUFFER_DATA_SIZE},
    {GL_UNIFORM_BLOCK_NAME_LENGTH, GL_NAME_LENGTH},
    {GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS, GL_NUM_ACTIVE_VARIABLES},
    {GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES, GL_ACTIVE_VARIABLES},
    {GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER, GL_REFERENCED_BY_VERTEX_SHADER},
    {GL_UNIFORM_BLOCK_REFERENCED_BY_TESS_CONTROL_SHADER, GL_REFERENCED_BY_TESS_CONTROL_SHADER},
    {GL_UNIFORM_BLOCK_REFERENCED_BY_TESS_EVALUATION_SHADER, GL_REFERENCED_BY_TESS_EVALUATION_SHADER},
    {GL_UNIFORM_BLOCK_REFERENCED_BY_GEOMETRY_SHADER, GL_REFERENCED_BY_GEOMETRY_SHADER},
    {GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER, GL_REFERENCED_BY_FRAGMENT_SHADER},
    {GL_UNIFORM_BLOCK_REFERENCED_BY_COMPUTE_SHADER, GL_REFERENCED_BY_COMPUTE_SHADER},
};

/// Table 7.8.
constexpr PropertyView counter_buffer_views[] = {
    {GL_ATOMIC_COUNTER_BUFFER_BINDING, GL_BUFFER_BINDING},
    {GL_ATOMIC_COUNTER_BUFFER_DATA_SIZE, GL_BUFFER_DATA_SIZE},
    {GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTERS, GL_NUM_ACTIVE_VARIABLES},
    {GL_ATOMIC_COUNTER_BUFFER_ACTIVE_ATOMIC_COUNTER_INDICES, GL_ACTIVE_VARIABLES},
    {GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_VERTEX_SHADER, GL_REFERENCED_BY_VERTEX_SHADER},
    {GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_CONTROL_SHADER, GL_REFERENCED_BY_TESS_CONTROL_SHADER},
    {GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_TESS_EVALUATION_SHADER, GL_REFERENCED_BY_TESS_EVALUATION_SHADER},
    {GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_GEOMETRY_SHADER, GL_REFERENCED_BY_GEOMETRY_SHADER},
    {GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_FRAGMENT_SHADER, GL_REFERENCED_BY_FRAGMENT_SHADER},
    {GL_ATOMIC_COUNTER_BUFFER_REFERENCED_BY_COMPUTE_SHADER, GL_REFERENCED_BY_COMPUTE_SHADER},
};

/// GL_NONE if the table lacks the pname, or the context does.
GLenum viewed_property(Context& gl, std::span<const PropertyView> views, GLenum pname) {
  for (const PropertyView& view : views) {
    if (view.pname == pname && gl.has_enum(pname)) return view.property;
  }
  return GL_NONE;
}

Result<layout::Resource&> uniform_block(Context& gl, ProgramId id, GLuint index) {
  return active_resource(gl, id, Interface::uniform_block, index, rule::uniform_block_index_active);
}

}  // namespace

Result<GLint> get_uniform_location(Context& gl, ProgramId id, const GLchar* name) {
  return resource_location(TRY(linked_program(gl, id)), Interface::uniform, name);
}

Status get_active_uniform_name(Context& gl, ProgramId id, GLuint index, GLsizei capacity, GLsizei* length,
                               GLchar* name) {
  return return_string(TRY(active_resource(gl, id, Interface::uniform, index)).name, capacity, length, name);
}

Status get_uniform_indices(Context& gl, ProgramId id, GLsizei count, const GLchar* const* names, GLuint* indices) {
  TRY(existing_program(gl, id));
  REQUIRE(count >= 0, rule::count_not_negative, "uniformCount", count);
  for (GLsizei i = 0; names && indices && i < count; ++i) {
    indices[i] = TRY(resource_index(gl, id, Interface::uniform, names[i]));
  }
  return {};
}

Status get_active_uniform(Context& gl, ProgramId id, GLuint index, GLsizei capacity, GLsizei* length, GLint* size,
                          GLenum* type, GLchar* name) {
  return describe_variable(TRY(active_resource(gl, id, Interface::uniform, index)), capacity, length, size, type, name);
}

Status get_active_uniformsiv(Context& gl, ProgramId id, GLsizei count, const GLuint* indices, GLenum pname,
                             GLint* params) {
  const std::vector<layout::Resource>& uniforms = TRY(active_resources(gl, id, Interface::uniform));
  REQUIRE(count >= 0, rule::count_not_negative, "uniformCount", count);
  const std::span<const GLuint> asked(indices, indices ? count : 0);
  for (const GLuint index : asked)
    REQUIRE(index < uniforms.size(), rule::resource_index_active, index, uniforms.size());
  const GLenum property = viewed_property(gl, uniform_views, pname);
  REQUIRE(property != GL_NONE, rule::enum_accepted, "pname", enum_name(pname));
  for (std::size_t i = 0; params && i < asked.size(); ++i) params[i] = property_value(uniforms[asked[i]], property);
  return {};
}

Result<GLuint> get_uniform_block_index(Context& gl, ProgramId id, const GLchar* name) {
  return resource_index(gl, id, Interface::uniform_block, name);
}

Status get_active_uniform_block_name(Context& gl, ProgramId id, GLuint index, GLsizei capacity, GLsizei* length,
                                     GLchar* name) {
  return return_string(TRY(uniform_block(gl, id, index)).name, capacity, length, name);
}

Status get_active_uniform_blockiv(Context& gl, ProgramId id, GLuint index, GLenum pname, GLint* params) {
  const layout::Resource& block = TRY(uniform_block(gl, id, index));
  const GLenum property = viewed_property(gl, uniform_block_views, pname);
  REQUIRE(property != GL_NONE, rule::uniform_block_pname_accepted, enum_name(pname));
  write_property(block, property, params);
  return {};
}

Status get_active_atomic_counter_bufferiv(Context& gl, ProgramId id, GLuint index, GLenum pname, GLint* params) {
  const layout::Resource& buffer =
      TRY(active_resource(gl, id, Interface::atomic_counter_buffer, index, rule::counter_buffer_index_active));
  const GLenum property = viewed_property(gl, counter_buffer_views, pname);
  REQUIRE(property != GL_NONE, rule::counter_buffer_pname_accepted, enum_name(pname));
  write_property(buffer, property, params);
  return {};
}

Status uniform_block_binding(Context& gl, ProgramId id, GLuint index, GLuint binding) {
  layout::Resource& block = TRY(uniform_block(gl, id, index));
  const GLuint limit = gl.limits().max_uniform_buffer_bindings;
  REQUIRE(binding < limit, rule::uniform_binding_in_range, binding, limit);
  block.binding = static_cast<int>(binding);
  return {};
}

Status shader_storage_block_binding(Context& gl, ProgramId id, GLuint index, GLuint binding) {
  layout::Resource& block = TRY(active_resource(gl, id, Interface::storage_block, index));
  const GLuint limit = gl.limits().max_shader_storage_buffer_bindings;
  REQUIRE(binding < limit, rule::storage_binding_in_range, binding, limit);
  block.binding = static_cast<int>(binding);
  return {};
}

}  // namespace refgl::api
