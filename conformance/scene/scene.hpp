// A scene: piglit's .shader_test file, parsed. docs/scenes.md lists what it may hold.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "conformance/driver/gl_context.hpp"
#include "conformance/text_file.hpp"
#include "types/stage.hpp"

namespace refgl::conformance {

inline constexpr int max_scene_side = 16384;

struct LimitRequirement {
  std::string name;
  GLenum limit = 0;
  std::string comparison;
  int value = 0;
};

struct Requirements {
  std::vector<ContextVersion> contexts;  ///< The first that the driver has will do.
  LanguageVersion language{.number = 0};
  std::vector<std::string> extensions, absent_extensions;
  std::vector<LimitRequirement> limits;
  int width = 250, height = 250;
  bool depth_buffer = false;
  bool separable = false;          ///< The one program is separable.
  bool program_per_stage = false;  ///< Each stage is a program of its own, in a pipeline.
  bool spirv = false;              ///< The SPIR-V sections run in place of the GLSL ones, and nothing has a name.
};

struct ShaderSection {
  Stage stage = Stage::vertex;
  std::string source;
  int first_line = 1;
  std::string module;  ///< If it is not empty, the source is its SPIR-V assembly.
  std::vector<std::uint32_t> constant_ids, constant_values;
};

struct VertexColumn {
  enum class Kind : std::uint8_t { floats, integers, doubles };  ///< What the shader declares.

  std::string attribute;
  int array_index = 0, matrix_column = 0, matrix_columns = 1;
  GLenum type = GL_FLOAT;
  Kind kind = Kind::floats;
  int size = 0;
  std::size_t offset = 0;
};

struct VertexData {
  std::vector<VertexColumn> columns;
  std::size_t stride = 0;
  std::string bytes;

  std::size_t rows() const { return stride == 0 ? 0 : bytes.size() / stride; }
};

struct CommandForm;

struct SceneCommand {
  int line = 0;
  const CommandForm* form = nullptr;
  std::vector<std::string> arguments;
};

struct Scene {
  std::string name;
  Requirements requirements;
  std::vector<ShaderSection> shaders;
  VertexData vertex_data;
  std::vector<SceneCommand> commands;
};

/// Throws InputError, with the file and the line, at the first thing that it does not know.
Scene parse_scene(const TextFile& file);

/// Takes the heading of [vertex data], then each row. Throws InputError.
void add_vertex_line(VertexData& data, const std::vector<std::string>& words);

}  // namespace refgl::conformance
