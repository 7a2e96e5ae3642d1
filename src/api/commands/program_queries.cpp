// The queries of a program as a whole (OpenGL 4.6 §7.14).
#include <algorithm>
#include <iterator>

#include "api/resource_query.hpp"
#include "api/values.hpp"

namespace refgl::api {
namespace {

GLenum primitive_enum(std::optional<Primitive> primitive) {
  switch (primitive.value_or(Primitive::points)) {
    case Primitive::points: return GL_POINTS;
    case Primitive::lines: return GL_LINES;
    case Primitive::lines_adjacency: return GL_LINES_ADJACENCY;
    case Primitive::triangles: return GL_TRIANGLES;
    case Primitive::triangles_adjacency: return GL_TRIANGLES_ADJACENCY;
    case Primitive::line_strip: return GL_LINE_STRIP;
    case Primitive::triangle_strip: return GL_TRIANGLE_STRIP;
    case Primitive::quads: return GL_QUADS;
    case Primitive::isolines: return GL_ISOLINES;
  }
  return GL_NONE;
}

GLenum spacing_enum(std::optional<Spacing> spacing) {
  if (spacing == Spacing::fractional_even) return GL_FRACTIONAL_EVEN;
  return spacing == Spacing::fractional_odd ? GL_FRACTIONAL_ODD : GL_EQUAL;
}

/// The pnames that ask about one stage's layout qualifiers.
struct LayoutQuery {
  GLenum pname;
  Stage stage;
  StateValue (*read)(const StageLayout&);
};

constexpr LayoutQuery layout_queries[] = {
    {GL_GEOMETRY_VERTICES_OUT, Stage::geometry,
     [](const StageLayout& layout) -> StateValue { return layout.max_vertices.value_or(0); }},
    {GL_GEOMETRY_INPUT_TYPE, Stage::geometry,
     [](const StageLayout& layout) -> StateValue { return primitive_enum(layout.input_primitive); }},
    {GL_GEOMETRY_OUTPUT_TYPE, Stage::geometry,
     [](const StageLayout& layout) -> StateValue { return primitive_enum(layout.output_primitive); }},
    {GL_GEOMETRY_SHADER_INVOCATIONS, Stage::geometry,
     [](const StageLayout& layout) -> StateValue { return layout.invocations.value_or(1); }},
    {GL_TESS_CONTROL_OUTPUT_VERTICES, Stage::tess_control,
     [](const StageLayout& layout) -> StateValue { return layout.patch_vertices.value_or(0); }},
    {GL_TESS_GEN_MODE, Stage::tess_evaluation,
     [](const StageLayout& layout) -> StateValue { return primitive_enum(layout.input_primitive); }},
    {GL_TESS_GEN_SPACING, Stage::tess_evaluation,
     [](const StageLayout& layout) -> StateValue { return spacing_enum(layout.spacing); }},
    {GL_TESS_GEN_VERTEX_ORDER, Stage::tess_evaluation,
     [](const StageLayout& layout) -> StateValue { return layout.clockwise.value_or(false) ? GL_CW : GL_CCW; }},
    {GL_TESS_GEN_POINT_MODE, Stage::tess_evaluation,
     [](const StageLayout& layout) -> StateValue { return layout.point_mode; }},
    {GL_COMPUTE_WORK_GROUP_SIZE, Stage::compute,
     [](const StageLayout& layout) {
       const std::array<int, 3> size = layout.local_size.value_or(std::array<int, 3>{});
       return StateValue::integers({size[0], size[1], size[2]});
     }},
};

Result<StateValue> stage_parameter(const Program& program, const LayoutQuery& query) {
  REQUIRE(program.is_linked(), rule::program_is_linked, program.name);
  const layout::LinkedProgram& layout = program.latest->layout;
  REQUIRE(layout.stages[query.stage], rule::program_has_stage, program.name, to_string(query.stage));
  return query.read(layout.stage(query.stage).interface.layout);
}

Result<StateValue> program_parameter(const Program& program, GLenum pname) {
  for (const LayoutQuery& query : layout_queries) {
    if (query.pname == pname) return stage_parameter(program, query);
  }
  const layout::LinkedProgram& layout = program.latest->layout;
  const auto count = [&](Interface interface) { return std::ssize(layout.list(interface)); };
  switch (pname) {
    case GL_DELETE_STATUS: return program.delete_pending;
    case GL_LINK_STATUS: return program.is_linked();
    case GL_VALIDATE_STATUS: return program.validated;
    case GL_INFO_LOG_LENGTH: return log_length(program.info_log);
    case GL_ATTACHED_SHADERS: return std::ssize(program.shaders);
    case GL_ACTIVE_ATTRIBUTES: return std::ssize(active_attributes(program));
    case GL_ACTIVE_ATTRIBUTE_MAX_LENGTH: return longest_name(active_attributes(program));
    case GL_ACTIVE_UNIFORMS: return count(Interface::uniform);
    case GL_ACTIVE_UNIFORM_MAX_LENGTH: return longest_name(layout.list(Interface::uniform));
    case GL_ACTIVE_UNIFORM_BLOCKS: return count(Interface::uniform_block);
    case GL_ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH: return longest_name(layout.list(Interface::uniform_block));
    case GL_ACTIVE_ATOMIC_COUNTER_BUFFERS: return count(Interface::atomic_counter_buffer);
    case GL_TRANSFORM_FEEDBACK_BUFFER_MODE:
      return layout.separate_capture ? GL_SEPARATE_ATTRIBS : GL_INTERLEAVED_ATTRIBS;
    case GL_TRANSFORM_FEEDBACK_VARYINGS: return count(Interface::feedback_varying);
    case GL_TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH: return longest_name(layout.list(Interface::feedback_varying));
    case GL_PROGRAM_SEPARABLE: return program.options.separable && layout.linked && layout.separable;
    case GL_PROGRAM_BINARY_RETRIEVABLE_HINT: return program.installed && program.installed->retrievable_hint;
    case GL_PROGRAM_BINARY_LENGTH: return program.is_linked() ? std::ssize(program_binary_of(*program.latest)) : 0;
    default: return broken(rule::enum_accepted, "pname", enum_name(pname));
  }
}

}  // namespace

Status get_programiv(Context& gl, ProgramId id, GLenum pname, Outputs params) {
  const Program& program = TRY(existing_program(gl, id));
  REQUIRE(gl.has_enum(pname), rule::enum_accepted, "pname", enum_name(pname));
  params.write(TRY(program_parameter(program, pname)));
  return {};
}

Status get_attached_shaders(Context& gl, ProgramId id, GLsizei capacity, GLsizei* count, GLuint* shaders) {
  const Program& program = TRY(existing_program(gl, id));
  REQUIRE(capacity >= 0, rule::count_not_negative, "maxCount", capacity);
  const GLsizei written = shaders ? std::min(capacity, static_cast<GLsizei>(program.shaders.size())) : 0;
  for (GLsizei i = 0; i < written; ++i) shaders[i] = program.shaders[i]->name;
  if (count) *count = written;
  return {};
}

Status get_program_info_log(Context& gl, ProgramId id, GLsizei capacity, GLsizei* length, GLchar* log) {
  return return_string(TRY(existing_program(gl, id)).info_log, capacity, length, log);
}

}  // namespace refgl::api
