// Program pipeline objects (OpenGL 4.6 §7.4) and their queries (§7.14).
#include "api/areas.hpp"
#include "api/program.hpp"

namespace refgl::api {
namespace {

GLbitfield shader_bit(Stage stage) {
  constexpr std::array<GLbitfield, all_stages.size()> bits = {GL_VERTEX_SHADER_BIT,          GL_TESS_CONTROL_SHADER_BIT,
                                                              GL_TESS_EVALUATION_SHADER_BIT, GL_GEOMETRY_SHADER_BIT,
                                                              GL_FRAGMENT_SHADER_BIT,        GL_COMPUTE_SHADER_BIT};
  return bits[static_cast<std::size_t>(stage)];
}

Status require_generated(Context& gl, PipelineId id) {
  REQUIRE(gl.objects<Pipeline>().in_use(id), rule::pipeline_name_generated, static_cast<GLuint>(id));
  return {};
}

/// The object of a generated name, which its first use makes.
Pipeline& pipeline_named(Context& gl, PipelineId id) {
  Pipeline* pipeline = gl.objects<Pipeline>().get(id);
  return pipeline ? *pipeline : *gl.objects<Pipeline>().create(id);
}

}  // namespace

Status gen_program_pipelines(Context& gl, GLsizei count, GLuint* names) {
  return gl.objects<Pipeline>().generate(count, names);
}

Status create_program_pipelines(Context& gl, GLsizei count, GLuint* names) {
  TRY(gl.objects<Pipeline>().generate(count, names));
  for (GLsizei i = 0; names && i < count; ++i) pipeline_named(gl, PipelineId{names[i]});
  return {};
}

Status delete_program_pipelines(Context& gl, GLsizei count, const GLuint* names) {
  REQUIRE(count >= 0, rule::count_not_negative, "n", count);
  for (GLsizei i = 0; names && i < count; ++i) {
    if (name_of(gl.programs().pipeline.get()) == names[i]) gl.programs().pipeline.reset();
    gl.objects<Pipeline>().erase(PipelineId{names[i]});
  }
  return {};
}

Result<GLboolean> is_program_pipeline(Context& gl, PipelineId id) { return gl.objects<Pipeline>().get(id) != nullptr; }

Status bind_program_pipeline(Context& gl, PipelineId id) {
  if (id != PipelineId{}) TRY(require_generated(gl, id));
  REQUIRE(!feedback_is_recording(gl), rule::program_kept_during_feedback);
  if (id != PipelineId{}) pipeline_named(gl, id);
  Programs& state = gl.programs();
  state.pipeline = gl.objects<Pipeline>().share(id);
  for (const Stage stage : all_stages) {
    if (!state.current.get()) state.reset_subroutines(stage);
  }
  return {};
}

Status use_program_stages(Context& gl, PipelineId id, GLbitfield stages, ProgramId program_id) {
  TRY(require_generated(gl, id));
  GLbitfield unknown = stages == GL_ALL_SHADER_BITS ? 0 : stages;
  for (const Stage stage : all_stages) {
    if (gl.has_enum(shader_type(stage))) unknown &= ~shader_bit(stage);
  }
  REQUIRE(unknown == 0, rule::pipeline_stage_bits_known, unknown);
  Program* program = TRY(linked_program_or_none(gl, program_id));
  REQUIRE(!program || program->latest->layout.separable, rule::pipeline_program_separable, program->name);
  Programs& state = gl.programs();
  const bool bound = name_of(state.pipeline.get()) == static_cast<GLuint>(id);
  REQUIRE(!bound || !feedback_is_recording(gl), rule::program_kept_during_feedback);

  Pipeline& pipeline = pipeline_named(gl, id);
  ProgramUse held;  // A program that is flagged for deletion must outlast the change.
  held.assign(gl, program);
  for (const Stage stage : all_stages) {
    if ((stages & shader_bit(stage)) == 0) continue;
    pipeline.stages[stage].assign(gl, program && program->latest->layout.stages[stage] ? program : nullptr);
    if (bound && !state.current.get()) state.reset_subroutines(stage);
  }
  return {};
}

Status active_shader_program(Context& gl, PipelineId id, ProgramId program_id) {
  TRY(require_generated(gl, id));
  Program* program = TRY(linked_program_or_none(gl, program_id));
  pipeline_named(gl, id).active.assign(gl, program);
  return {};
}

Status validate_program_pipeline(Context& gl, PipelineId id) {
  TRY(require_generated(gl, id));
  Pipeline& pipeline = pipeline_named(gl, id);
  const Status status = validate_stages(gl, stages_of(pipeline), true);
  pipeline.validated = status.ok();
  pipeline.info_log = validation_log(status);
  return {};
}

Status get_program_pipelineiv(Context& gl, PipelineId id, GLenum pname, Outputs params) {
  TRY(require_generated(gl, id));
  if (pname == GL_ACTIVE_PROGRAM) {
    params.write(name_of(pipeline_named(gl, id).active.get()));
  } else if (pname == GL_VALIDATE_STATUS) {
    params.write(pipeline_named(gl, id).validated);
  } else if (pname == GL_INFO_LOG_LENGTH) {
    params.write(log_length(pipeline_named(gl, id).info_log));
  } else {
    Result<Stage> stage = stage_of_type(gl, pname);
    REQUIRE(stage.ok(), rule::enum_accepted, "pname", enum_name(pname));
    params.write(name_of(pipeline_named(gl, id).stages[stage.take()].get()));
  }
  return {};
}

Status get_program_pipeline_info_log(Context& gl, PipelineId id, GLsizei capacity, GLsizei* length, GLchar* log) {
  REQUIRE(gl.objects<Pipeline>().in_use(id), rule::pipeline_log_name_exists, static_cast<GLuint>(id));
  const Pipeline* pipeline = gl.objects<Pipeline>().get(id);
  return return_string(pipeline ? std::string_view(pipeline->info_log) : "", capacity, length, log);
}

}  // namespace refgl::api
