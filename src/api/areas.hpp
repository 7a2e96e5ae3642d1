// What the areas of a context's state ask of one another.
#pragma once

#include <memory>
#include <vector>

#include "api/context.hpp"
#include "api/values.hpp"
#include "raster/pipeline_state.hpp"
#include "types/stage_interface.hpp"

namespace refgl::api {

// ---- Answered by programs ----

/// The executable code that a draw or a dispatch runs, with all that it is bound to.
struct ActiveStages {
  PerStage<raster::ShaderStage> stages;      ///< All are absent if no program is active.
  PerStage<std::span<const Word>> uniforms;  ///< Views that see later glUniform* commands.
  PerStage<const StageInterface*> interfaces{};
  const layout::Capture* capture = nullptr;
  std::vector<std::shared_ptr<const void>> keep_alive;  ///< The owners of all that the above point into.
};

/// Fails as OpenGL 4.6 §11.1.3.11 requires, or if a buffer that a stage uses is mapped. `samples` is for
/// interp::Resources, as is the depth range.
Result<ActiveStages> active_stages(Context& gl, bool compute, std::array<float, 2> depth_range, int samples);

/// The program whose outputs transform feedback would capture now (§13.3.2). Both are null if there is none.
struct CapturingProgram {
  const Object* program = nullptr;
  std::shared_ptr<const layout::Capture> capture;
};
CapturingProgram capturing_program(Context& gl);

/// The rows of spec/state.txt whose area is `program`. The pname and index are valid; the index is 0 if there is none.
StateValue program_state(Context& gl, GLenum pname, GLuint index);

// ---- Answered by textures ----

/// The rows of spec/state.txt whose area is `texture`: bindings, image units and pixel storage.
StateValue texture_state(Context& gl, GLenum pname, GLuint index);

/// The values of GL_COMPRESSED_TEXTURE_FORMATS.
std::vector<GLenum> compressed_texture_formats(Context& gl);

// ---- Answered by transform feedback ----

/// Whether the bound object is active and not paused.
bool feedback_is_recording(Context& gl);

/// Whether any active object, paused or not, was begun with this program.
bool feedback_uses(Context& gl, const Object& program);

// ---- Answered by framebuffers ----

/// Detaches a texture or renderbuffer that is being deleted from the bound framebuffers (§5.1.2).
void detach_from_bound_framebuffers(Context& gl, const Object& object);

/// What glReadPixels and glCopyTex* read (§18.2.1): single layers, each with null data if it is absent. Samples are
/// not resolved, but a default framebuffer that is multisampled gives a resolved copy.
struct ReadSource {
  texel::Surface color, depth, stencil;
  GLenum color_internal_format = GL_NONE;
  int width = 0, height = 0, samples = 1;
  bool is_default = false;
  std::vector<std::shared_ptr<const void>> keep_alive;
};

/// Fails if the read framebuffer is not complete. Finishes deferred drawing.
Result<ReadSource> read_source(Context& gl);

}  // namespace refgl::api
