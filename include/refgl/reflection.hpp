// Reflection without a context: compiles and links GLSL, and returns what the GL's queries would. Link with -lrefgl.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "refgl/context.hpp"

namespace refgl::reflection {

enum class Stage : std::uint8_t { vertex, tess_control, tess_evaluation, geometry, fragment, compute };

struct Source {
  Stage stage = Stage::vertex;
  std::string text;        ///< As glShaderSource takes it.
  std::string name = "0";  ///< For the log.
};

/// An active variable with its properties (OpenGL 4.6 table 7.2). One that does not apply is as the GL reports it.
struct Variable {
  std::string name;           ///< By the rules of OpenGL 4.6 §7.3.1.1.
  std::string type;           ///< Of one element, as GLSL spells it.
  std::uint32_t gl_type = 0;  ///< Such as GL_FLOAT_VEC3.
  int array_size = 1;
  int location = -1;
  int offset = -1;
  int array_stride = -1;
  int matrix_stride = -1;
  bool row_major = false;
  int top_level_array_size = 1;
  int top_level_array_stride = 0;
  std::vector<Stage> referenced_by;
};

/// A uniform block, a shader storage block, or an atomic counter buffer, which has no name.
struct Block {
  std::string name;
  int binding = 0;
  int data_size = 0;
  std::vector<Variable> members;
  std::vector<Stage> referenced_by;
};

/// If the link failed only on a limit, the lists are still filled in.
struct Program {
  bool compiles = false;
  bool links = false;
  std::string log;
  std::vector<Block> uniform_blocks;
  std::vector<Block> storage_blocks;
  std::vector<Block> atomic_counter_buffers;
  std::vector<Variable> uniforms;  ///< Those that no buffer backs.
  std::vector<Variable> inputs;    ///< Of the first stage.
  std::vector<Variable> outputs;   ///< Of the last stage.
};

struct Options {
  std::string profile = "compatibility4.6";  ///< As REFGL_PROFILE: "es3.2", say, for the linking rules of OpenGL ES.
  bool separable = false;                    ///< A lone stage is always linked as a separable program.
};

/// Faults of the shaders are in the result. Throws std::runtime_error if the profile is wrong. Any thread may call it.
REFGL_PUBLIC Program reflect(const std::vector<Source>& sources, const Options& options = {});

}  // namespace refgl::reflection
