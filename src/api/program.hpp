// Shader, program and program pipeline objects (OpenGL 4.6 §7.1 to §7.4), and which of them a context uses.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "api/context.hpp"
#include "base/rules/programs.hpp"
#include "layout/linker.hpp"

namespace refgl::glsl {
struct Shader;
}
namespace refgl::interp {
class Executable;
}

namespace refgl::api {

/// What glShaderBinary and glSpecializeShader were given.
struct SpirvModule {
  std::string bytes;
  std::string entry_point;
  std::map<std::uint32_t, std::uint32_t> constants;
};

/// A shader as it was when it compiled.
struct CompiledShader {
  Stage stage = Stage::vertex;
  std::vector<std::string> strings;
  std::shared_ptr<const glsl::Shader> tree;  ///< Null unless it compiled.
  std::optional<SpirvModule> module;         ///< In place of the strings.
};

struct Shader : Object {
  using Id = ShaderId;
  static constexpr GLenum identifier = GL_SHADER;

  Stage stage = Stage::vertex;
  std::optional<std::vector<std::string>> strings;
  std::optional<std::string> binary;  ///< A SPIR-V module, in place of the strings.
  CompiledShader compiled;
  std::string info_log;
  int attachments = 0;
  bool delete_pending = false;
};

/// What one link made, with the state that lasts until the next: uniform values, and the bindings and units in
/// `layout`.
struct LinkResult {
  layout::LinkedProgram layout;
  std::vector<Word> uniforms;
  PerStage<std::shared_ptr<const glsl::Shader>> trees;  ///< They own the source files that `layout` refers to.
  PerStage<std::shared_ptr<const interp::Executable>> executables;  ///< Null for a stage that refgl cannot yet run.
  std::vector<CompiledShader> shaders;
  layout::LinkOptions options;
  bool retrievable_hint = false;
};

struct Program : Object {
  using Id = ProgramId;
  static constexpr GLenum identifier = GL_PROGRAM;

  bool is_linked() const { return latest->layout.linked; }

  std::vector<std::shared_ptr<Shader>> shaders;
  layout::LinkOptions options;  ///< For the next link, as is the hint.
  bool retrievable_hint = false;
  std::shared_ptr<LinkResult> latest = std::make_shared<LinkResult>();  ///< What queries read, linked or not.
  std::shared_ptr<LinkResult> installed;  ///< Of the last link that succeeded: what runs where the program is in use.
  std::string info_log;
  bool validated = false;
  bool delete_pending = false;
  int uses = 0;
};

/// A reference from a context or a pipeline. It keeps a deleted program's name in use (§7.3).
class ProgramUse {
 public:
  ProgramUse() = default;
  ProgramUse(const ProgramUse&) = delete;
  ProgramUse& operator=(const ProgramUse&) = delete;
  ~ProgramUse() { release(); }

  /// Null clears it.
  void assign(Context& gl, Program* program);
  Program* get() const { return program_.get(); }

 private:
  void release();

  NameTable* names_ = nullptr;
  std::shared_ptr<Program> program_;
};

struct Pipeline : Object {
  using Id = PipelineId;
  static constexpr GLenum identifier = GL_PROGRAM_PIPELINE;

  PerStage<ProgramUse> stages;
  ProgramUse active;
  std::string info_log;
  bool validated = false;
};

/// The program that is active for each stage, or null.
using StagePrograms = PerStage<Program*>;
StagePrograms stages_of(Program& program);
StagePrograms stages_of(const Pipeline& pipeline);

class Programs {
 public:
  explicit Programs(Context& /*gl*/) {}

  StagePrograms active() const;

  /// The program that glUniform* changes, or null.
  Program* uniform_target() const {
    if (current.get() || !pipeline) return current.get();
    return pipeline->active.get();
  }

  /// The subroutine index at each subroutine uniform location of the code that is active for a stage (§7.10).
  std::vector<GLuint>& subroutines(Stage stage, const std::shared_ptr<LinkResult>& code);
  void reset_subroutines(Stage stage) { selections_[stage] = {}; }

  ProgramUse current;
  std::shared_ptr<Pipeline> pipeline;

 private:
  struct Selection {
    std::weak_ptr<LinkResult> code;
    std::vector<GLuint> indices;
  };
  PerStage<Selection> selections_;
};

Result<Shader&> existing_shader(Context& gl, ShaderId id);
Result<Program&> existing_program(Context& gl, ProgramId id);
Result<Program&> linked_program(Context& gl, ProgramId id);

/// Null for the name 0.
Result<Program*> linked_program_or_none(Context& gl, ProgramId id);

/// Frees the name of an object that is flagged for deletion, if nothing uses it any more.
void collect(NameTable& names, Shader& shader);
void collect(NameTable& names, Program& program);

/// The shader types of table 7.1 that the context has.
Result<Stage> stage_of_type(Context& gl, GLenum type);
GLenum shader_type(Stage stage);

/// A name that the caller passed; a null pointer names nothing.
inline std::string_view name_argument(const GLchar* name) { return name ? name : ""; }

/// The value of a query such as GL_INFO_LOG_LENGTH.
inline GLint log_length(const std::string& log) { return log.empty() ? 0 : static_cast<GLint>(log.size() + 1); }

/// All of a command that returns a string, with the error of a negative size.
Status return_string(std::string_view text, GLsizei capacity, GLsizei* length, GLchar* destination);

/// Whether these programs can run together now (§11.1.3.11); `from_pipeline` if a pipeline object supplies them.
Status validate_stages(Context& gl, const StagePrograms& programs, bool from_pipeline);

/// The info log of a validation.
std::string validation_log(const Status& status);

/// The only format of glGetProgramBinary: the letters "RGL1".
inline constexpr GLenum program_binary_format = 0x52474C31;
std::string program_binary_of(const LinkResult& result);

}  // namespace refgl::api
