#include "conformance/programs/reflection.hpp"

#include <algorithm>
#include <array>

#include "api/resource_query.hpp"
#include "conformance/programs/findings.hpp"

// NOLINTNEXTLINE(bugprone-macro-parentheses): a function's name
#define REFGL_COMMAND(name) reinterpret_cast<decltype(&name)>(gl_.find(#name))

namespace refgl::conformance {
namespace {

using layout::Interface;

/// No count that a driver gives is followed further than this.
constexpr GLint max_listed = 1 << 18;

constexpr GLenum single_properties[] = {GL_NAME_LENGTH,
                                        GL_TYPE,
                                        GL_ARRAY_SIZE,
                                        GL_OFFSET,
                                        GL_BLOCK_INDEX,
                                        GL_ARRAY_STRIDE,
                                        GL_MATRIX_STRIDE,
                                        GL_IS_ROW_MAJOR,
                                        GL_ATOMIC_COUNTER_BUFFER_INDEX,
                                        GL_BUFFER_BINDING,
                                        GL_BUFFER_DATA_SIZE,
                                        GL_NUM_ACTIVE_VARIABLES,
                                        GL_TOP_LEVEL_ARRAY_SIZE,
                                        GL_TOP_LEVEL_ARRAY_STRIDE,
                                        GL_LOCATION,
                                        GL_LOCATION_INDEX,
                                        GL_LOCATION_COMPONENT,
                                        GL_IS_PER_PATCH,
                                        GL_NUM_COMPATIBLE_SUBROUTINES,
                                        GL_TRANSFORM_FEEDBACK_BUFFER_INDEX,
                                        GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE,
                                        GL_REFERENCED_BY_VERTEX_SHADER,
                                        GL_REFERENCED_BY_TESS_CONTROL_SHADER,
                                        GL_REFERENCED_BY_TESS_EVALUATION_SHADER,
                                        GL_REFERENCED_BY_GEOMETRY_SHADER,
                                        GL_REFERENCED_BY_FRAGMENT_SHADER,
                                        GL_REFERENCED_BY_COMPUTE_SHADER};

/// A property, and the pname by which an older query gives it.
using OldName = std::pair<GLenum, GLenum>;

class Reflector {
 public:
  Reflector(const GlContext& context, GLuint program) : context_(context), gl_(context.gl), program_(program) {}

  Reflection reflect() {
    result_.is_complete = has_extension_or(context_, "GL_ARB_program_interface_query", 43, 31);
    if (result_.is_complete) {
      for (std::size_t i = 0; i < layout::interface_count; ++i) {
        if (has_interface(static_cast<Interface>(i))) list_interface(static_cast<Interface>(i));
      }
    } else {
      list_variables(GL_PROGRAM_INPUT, GL_ACTIVE_ATTRIBUTES, REFGL_COMMAND(glGetActiveAttrib));
      if (context_.at_least(30, 30)) {
        list_variables(GL_TRANSFORM_FEEDBACK_VARYING, GL_TRANSFORM_FEEDBACK_VARYINGS,
                       REFGL_COMMAND(glGetTransformFeedbackVarying));
      }
      list_variables(GL_UNIFORM, GL_ACTIVE_UNIFORMS, REFGL_COMMAND(glGetActiveUniform));
      if (has_extension_or(context_, "GL_ARB_uniform_buffer_object", 31, 30)) list_uniform_blocks();
    }
    return std::move(result_);
  }

 private:
  bool has_enhanced_layouts() const { return has_extension_or(context_, "GL_ARB_enhanced_layouts", 44, 0); }

  bool has_interface(Interface interface) const {
    if (interface >= Interface::first_subroutine) {
      const auto place = static_cast<std::size_t>(interface) - static_cast<std::size_t>(Interface::first_subroutine);
      return has_extension_or(context_, "GL_ARB_shader_subroutine", 40, 0) &&
             has_stage(context_, all_stages[place % all_stages.size()]);
    }
    switch (interface) {
      case Interface::feedback_buffer: return has_enhanced_layouts();
      case Interface::atomic_counter_buffer: return has_extension_or(context_, "GL_ARB_shader_atomic_counters", 42, 31);
      case Interface::buffer_variable:
      case Interface::storage_block: return has_extension_or(context_, "GL_ARB_shader_storage_buffer_object", 43, 31);
      default: return true;
    }
  }

  bool can_query(Interface interface, GLenum property) const {
    if (api::has_property(interface, property) != true) return false;
    if (property >= GL_REFERENCED_BY_VERTEX_SHADER && property <= GL_REFERENCED_BY_COMPUTE_SHADER) {
      return has_stage(context_, all_stages[property - GL_REFERENCED_BY_VERTEX_SHADER]);
    }
    switch (property) {
      case GL_OFFSET: return interface != Interface::feedback_varying || has_enhanced_layouts();
      case GL_ATOMIC_COUNTER_BUFFER_INDEX: return has_interface(Interface::atomic_counter_buffer);
      case GL_IS_PER_PATCH: return has_stage(context_, Stage::tess_control);
      case GL_LOCATION_INDEX: return !context_.is_es() && context_.granted.version >= 33;
      case GL_LOCATION_COMPONENT:
      case GL_TRANSFORM_FEEDBACK_BUFFER_INDEX: return has_enhanced_layouts();
      default: return true;
    }
  }

  /// False if the query raised an error.
  bool answered(GLenum token, GLenum property) {
    const GLenum error = gl_.GetError();
    // Explicit indices may leave gaps in a list of subroutines, and what a query of a gap does is not specified.
    const bool may_be_gap = token >= GL_VERTEX_SUBROUTINE && token <= GL_COMPUTE_SUBROUTINE;
    if (error != GL_NO_ERROR && !may_be_gap && result_.failed_query.empty()) {
      result_.failed_query = fmt::format("{} of {}: {}", enum_text(property), enum_text(token), enum_text(error));
    }
    return error == GL_NO_ERROR;
  }

  void query(GLenum token, GLuint index, GLenum property, GLint count, ListedResource& resource) {
    std::vector<GLint> values(std::clamp(count, 0, max_listed) + 1, -1);
    GLsizei written = 0;
    gl_.GetProgramResourceiv(program_, token, index, 1, &property, std::ssize(values) - 1, &written, values.data());
    values.resize(std::clamp<std::ptrdiff_t>(written, 0, std::ssize(values)));
    if (answered(token, property)) resource.properties.push_back({property, std::move(values)});
  }

  void list_interface(Interface interface) {
    const GLenum token = api::interface_token(interface);
    ResourceList& list = result_.lists.emplace_back(ResourceList{token});
    const auto total = [&](GLenum pname) {
      GLint value = 0;
      REFGL_COMMAND(glGetProgramInterfaceiv)(program_, token, pname, &value);
      answered(token, pname);
      return value;
    };
    for (const auto& [property, pname] : {OldName{GL_NAME_LENGTH, GL_MAX_NAME_LENGTH},
                                          {GL_NUM_ACTIVE_VARIABLES, GL_MAX_NUM_ACTIVE_VARIABLES},
                                          {GL_NUM_COMPATIBLE_SUBROUTINES, GL_MAX_NUM_COMPATIBLE_SUBROUTINES}}) {
      if (can_query(interface, property)) list.maxima.push_back({property, {total(pname)}});
    }
    list.resources.resize(std::clamp(total(GL_ACTIVE_RESOURCES), 0, max_listed));
    for (GLuint index = 0; index < list.resources.size(); ++index) {
      ListedResource& resource = list.resources[index];
      for (const GLenum property : single_properties) {
        if (can_query(interface, property)) query(token, index, property, 1, resource);
      }
      for (const auto& [count, property] : {OldName{GL_NUM_ACTIVE_VARIABLES, GL_ACTIVE_VARIABLES},
                                            {GL_NUM_COMPATIBLE_SUBROUTINES, GL_COMPATIBLE_SUBROUTINES}}) {
        if (resource.values(count)) query(token, index, property, resource.value(count), resource);
      }
      if (!can_query(interface, GL_NAME_LENGTH)) continue;
      REFGL_COMMAND(glGetProgramResourceName)(program_, token, index, name_capacity(), nullptr, name_.data());
      resource.name = name_.substr(0, name_.find('\0'));
      if (!answered(token, GL_NAME_LENGTH) || resource.name.empty()) continue;
      resource.index_by_name = gl_.GetProgramResourceIndex(program_, token, resource.name.c_str());
      if (can_query(interface, GL_LOCATION)) find_locations(token, resource);
      answered(token, GL_LOCATION);
    }
  }

  /// Empties the place for a name.
  GLsizei name_capacity() {
    name_[0] = '\0';
    return static_cast<GLsizei>(name_.size());
  }

  void find_locations(GLenum token, ListedResource& resource) {
    const auto locate = [&](const std::string& name) {
      if (result_.is_complete) return REFGL_COMMAND(glGetProgramResourceLocation)(program_, token, name.c_str());
      return (token == GL_UNIFORM ? gl_.GetUniformLocation : gl_.GetAttribLocation)(program_, name.c_str());
    };
    resource.locations_by_name = {locate(resource.name)};
    if (token != GL_UNIFORM || resource.locations_by_name[0] < 0) return;
    const std::string stem = resource.name.substr(0, resource.name.size() - (resource.name.ends_with("[0]") ? 3 : 0));
    for (int i = 1; i < std::min(resource.value(GL_ARRAY_SIZE), max_listed); ++i) {
      resource.locations_by_name.push_back(locate(fmt::format("{}[{}]", stem, i)));
    }
  }

  GLint program_value(GLenum token, GLenum pname) {
    GLint value = 0;
    gl_.GetProgramiv(program_, pname, &value);
    answered(token, pname);
    return std::clamp(value, 0, max_listed);
  }

  template <typename Describe>
  void list_variables(GLenum token, GLenum count_name, Describe describe) {
    ResourceList& list = result_.lists.emplace_back(ResourceList{token});
    list.resources.resize(program_value(token, count_name));
    for (GLuint index = 0; index < list.resources.size(); ++index) {
      ListedResource& resource = list.resources[index];
      GLint size = 0;
      GLenum type = 0;
      describe(program_, index, name_capacity(), nullptr, &size, &type, name_.data());
      resource = {name_.substr(0, name_.find('\0')), {{GL_TYPE, {static_cast<GLint>(type)}}, {GL_ARRAY_SIZE, {size}}}};
      if (token != GL_TRANSFORM_FEEDBACK_VARYING) {
        find_locations(token, resource);
        resource.properties.push_back({GL_LOCATION, {resource.locations_by_name[0]}});
      }
      answered(token, GL_TYPE);
    }
  }

  /// The uniforms are the last list.
  void list_uniform_blocks() {
    std::vector<ListedResource>& uniforms = result_.lists.back().resources;
    for (GLuint index = 0; index < uniforms.size(); ++index) {
      for (const auto& [property, pname] : {OldName{GL_BLOCK_INDEX, GL_UNIFORM_BLOCK_INDEX},
                                            {GL_OFFSET, GL_UNIFORM_OFFSET},
                                            {GL_ARRAY_STRIDE, GL_UNIFORM_ARRAY_STRIDE},
                                            {GL_MATRIX_STRIDE, GL_UNIFORM_MATRIX_STRIDE},
                                            {GL_IS_ROW_MAJOR, GL_UNIFORM_IS_ROW_MAJOR}}) {
        GLint value = 0;
        gl_.GetActiveUniformsiv(program_, 1, &index, pname, &value);
        if (answered(GL_UNIFORM, pname)) uniforms[index].properties.push_back({property, {value}});
      }
    }
    ResourceList& list = result_.lists.emplace_back(ResourceList{GL_UNIFORM_BLOCK});
    list.resources.resize(program_value(GL_UNIFORM_BLOCK, GL_ACTIVE_UNIFORM_BLOCKS));
    for (GLuint index = 0; index < list.resources.size(); ++index) {
      ListedResource& block = list.resources[index];
      gl_.GetActiveUniformBlockName(program_, index, name_capacity(), nullptr, name_.data());
      block.name = name_.substr(0, name_.find('\0'));
      block.index_by_name = gl_.GetUniformBlockIndex(program_, block.name.c_str());
      for (const auto& [property, pname] :
           {OldName{GL_BUFFER_BINDING, GL_UNIFORM_BLOCK_BINDING},
            {GL_BUFFER_DATA_SIZE, GL_UNIFORM_BLOCK_DATA_SIZE},
            {GL_NAME_LENGTH, GL_UNIFORM_BLOCK_NAME_LENGTH},
            {GL_REFERENCED_BY_VERTEX_SHADER, GL_UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER},
            {GL_REFERENCED_BY_FRAGMENT_SHADER, GL_UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER},
            {GL_NUM_ACTIVE_VARIABLES, GL_UNIFORM_BLOCK_ACTIVE_UNIFORMS},
            {GL_ACTIVE_VARIABLES, GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES}}) {
        const GLint count = property == GL_ACTIVE_VARIABLES ? block.value(GL_NUM_ACTIVE_VARIABLES) : 1;
        std::vector<GLint> values(std::clamp(count, 0, max_listed) + 1, -1);
        gl_.GetActiveUniformBlockiv(program_, index, pname, values.data());
        values.pop_back();
        if (answered(GL_UNIFORM_BLOCK, pname)) block.properties.push_back({property, std::move(values)});
      }
    }
  }

  const GlContext& context_;
  const Gl& gl_;
  GLuint program_;
  std::string name_ = std::string(1 << 16, '\0');
  Reflection result_;
};

}  // namespace

bool has_extension_or(const GlContext& context, const char* extension, int desktop_version, int es_version) {
  const int least = context.is_es() ? es_version : desktop_version;
  return (least != 0 && context.granted.version >= least) || context.extensions.contains(extension);
}

bool has_stage(const GlContext& context, Stage stage) {
  const bool es = context.is_es();
  switch (stage) {
    case Stage::tess_control:
    case Stage::tess_evaluation:
      return has_extension_or(context, es ? "GL_EXT_tessellation_shader" : "GL_ARB_tessellation_shader", 40, 32);
    case Stage::geometry: return has_extension_or(context, "GL_EXT_geometry_shader", 32, 32);
    case Stage::compute: return has_extension_or(context, "GL_ARB_compute_shader", 43, 31);
    default: return true;
  }
}

const std::vector<std::int32_t>* ListedResource::values(GLenum property) const {
  const auto found = std::ranges::find(properties, property, &ListedProperty::name);
  return found == properties.end() ? nullptr : &found->values;
}

std::int32_t ListedResource::value(GLenum property, std::int32_t otherwise) const {
  const std::vector<std::int32_t>* all = values(property);
  return all && !all->empty() ? all->front() : otherwise;
}

layout::Interface ResourceList::interface() const {
  for (std::size_t i = 0; i < layout::interface_count; ++i) {
    if (api::interface_token(static_cast<Interface>(i)) == token) return static_cast<Interface>(i);
  }
  throw std::runtime_error(fmt::format("{:#x} is not a program interface", token));
}

const ResourceList* Reflection::list(layout::Interface interface) const {
  const auto found = std::ranges::find(lists, api::interface_token(interface), &ResourceList::token);
  return found == lists.end() ? nullptr : &*found;
}

Reflection reflect_program(const GlContext& context, GLuint program) { return Reflector(context, program).reflect(); }

}  // namespace refgl::conformance
