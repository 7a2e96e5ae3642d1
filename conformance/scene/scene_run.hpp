// What the commands of a running scene share.
#pragma once

#include <array>
#include <map>
#include <stdexcept>
#include <string>

#include "conformance/scene/outcome.hpp"
#include "conformance/scene/scene.hpp"
#include "conformance/scene/words.hpp"

namespace refgl::conformance {

/// The scene cannot go on, through no fault of its text: a program that did not link, say.
class SceneFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct SizedObject {
  GLuint name = 0;
  int width = 0, height = 0;
};

struct SceneRun {
  /// A probe that does not hold is a failure, and the scene goes on.
  void fail(const std::string& message);

  /// Keeps something that the driver gave at this line, so that runs can be compared beyond their last image.
  void observe(Observation observation);
  void observe_integer(Observation::Kind kind, std::string what, std::int32_t value, GLenum target = 0);

  /// Throws SceneFailure, with the link log, unless there is a linked program.
  void need_program() const;

  const Scene& scene;
  const GlContext& context;
  const Gl& gl;
  Outcome& outcome;
  const SceneListener& listener;
  int line = 0;

  GLuint program = 0;  ///< The one that `uniform` sets.
  PerStage<GLuint> stage_programs{};
  GLuint pipeline = 0;
  std::optional<std::string> link_failure;
  bool link_status_checked = false;
  int block_array_index = 0;
  /// Where nothing has a name, the `block` commands say which member the next commands mean.
  struct {
    int binding = -1, offset = -1, matrix_stride = 16;
    bool row_major = false;
  } block;
  std::map<GLenum, std::vector<GLuint>> subroutines;  ///< By shader type, then location.

  SizedObject window, draw_target, read_target;
  std::map<int, SizedObject> textures;                       ///< By unit.
  std::map<std::pair<GLenum, int>, SizedObject> buffers;     ///< By target and binding; the width is the size.
  std::map<std::pair<GLuint, GLint>, GLuint> block_buffers;  ///< By program and block index.
  std::map<GLenum, GLuint> queries;
  GLuint vertex_buffer = 0, rectangle_buffer = 0;
  GLbitfield clear_bits = 0;
  std::array<float, 4> tolerance = {0.01F, 0.01F, 0.01F, 0.01F};
};

inline constexpr PerStage<GLenum> shader_types = {{GL_VERTEX_SHADER, GL_TESS_CONTROL_SHADER, GL_TESS_EVALUATION_SHADER,
                                                   GL_GEOMETRY_SHADER, GL_FRAGMENT_SHADER, GL_COMPUTE_SHADER}};

/// The attribute locations of piglit_vertex and piglit_texcoord, which `draw rect` feeds.
inline constexpr GLuint rectangle_position = 0, rectangle_texcoord = 1;

/// What a driver is given: a section with no #version gets a first line with the required one.
std::string source_with_version(const Scene& scene, const ShaderSection& section);

/// Compiles and links the scene's shaders and gives each uniform block a zeroed buffer. Throws SceneFailure if a shader
/// does not compile.
void build_programs(SceneRun& run);

inline constexpr int max_unit = 1 << 16;

/// Throws InputError if the scene has made none there.
const SizedObject& texture_at(const SceneRun& run, int unit);

/// Takes a width and a height.
void read_size(SizedObject& object, Arguments& arguments);

struct Region {
  int x = 0, y = 0, width = 1, height = 1;
};

// Each of these reads from the driver, and keeps an observation.
std::string read_buffer(SceneRun& run, std::string what, GLenum target, GLuint buffer, int offset, int size);
std::string read_colors(SceneRun& run, std::string what, Region region, Observation::Channel channel);
std::string read_depths(SceneRun& run, std::string what, Region region);

/// The type in which the colour buffer that is bound for reading can be read without loss.
Observation::Channel natural_channel(const SceneRun& run);

/// Reads the scene's buffers, and the framebuffer that is bound for reading.
void read_outputs(SceneRun& run);

}  // namespace refgl::conformance
