// A GL context (OpenGL 4.6 §2.1). Each area of its state has a header of its own, which this one does not include.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "api/gl.hpp"
#include "api/objects.hpp"
#include "api/status.hpp"
#include "base/isa.hpp"
#include "base/rules/commands.hpp"
#include "types/profile.hpp"

namespace refgl {
class ThreadPool;
namespace raster {
class Renderer;
}
}  // namespace refgl

namespace refgl::api {

class Context;
class Dispatcher;
class Programs;
struct BufferBindings;
struct ContextOptions;
struct DebugOutput;
struct DrawCache;
struct Feedbacks;
struct Framebuffers;
struct Queries;
struct RenderState;
struct ShareGroup;
struct Textures;
struct VertexArrays;

/// One area of a context's state, made from the context when it is first used. Only the file that defines the area's
/// accessor needs the whole type: `Programs& Context::programs() { return programs_.get(*this); }`.
template <typename T>
class Area {
 public:
  T& get(Context& gl) {
    if (!state_) state_ = std::make_shared<T>(gl);
    return *state_;
  }

 private:
  std::shared_ptr<T> state_;
};

class Context {
 public:
  /// `sharing` is null, or a context whose objects this one shares.
  Context(const ContextOptions& options, Context* sharing);
  ~Context();

  const Profile& profile() const { return profile_; }
  const Limits& limits() const { return profile_.limits; }
  bool is_es() const { return profile_.is_es(); }
  bool is_core() const { return profile_.api == Api::core; }
  bool is_compatibility() const { return profile_.api == Api::compatibility; }
  bool at_least(int desktop_version, int es_version) const { return profile_.at_least(desktop_version, es_version); }
  bool has(Extension extension) const { return profile_.has(extension); }

  /// Whether the registry gives this context's version, or one of its extensions, an enum of this value.
  bool has_enum(GLenum value) const;

  /// The name of the command that is running, without the suffix of an alias.
  std::string_view command() const;

  /// The share group's table for a kind of object that is shared, else the context's own.
  NameTable& names(GLenum identifier);
  template <typename T>
  Objects<T> objects() {
    return Objects<T>(names(T::identifier));
  }

  Programs& programs();  ///< The program in use and the bound pipeline.
  Textures& textures();  ///< Texture units, image units and pixel storage.
  BufferBindings& buffers();
  VertexArrays& vertex_arrays();
  Framebuffers& framebuffers();
  Feedbacks& feedbacks();
  Queries& queries();
  RenderState& render_state();
  DrawCache& draw_cache();
  DebugOutput& debug();

  /// Completes deferred drawing. Call it before reading or changing memory that a draw may use.
  void finish();

  /// Draws keep the state that they derive until the next command that could change it, which is any but glGet*,
  /// glIs*, a draw, a clear, glUniform* and glProgramUniform*. One of those that does change it calls this: setting a
  /// sampler uniform, say.
  void invalidate_draw_state();

  /// Records an error as the failure of the running command does, for commands that carry on after one (§6.1.1).
  void record_error(const Violation& violation);

  Isa isa() const;
  ThreadPool& threads();
  raster::Renderer& renderer();
  const ContextOptions& options() const;
  ShareGroup& share_group();
  Dispatcher& dispatcher() { return *dispatcher_; }

 private:
  struct Core;

  Profile profile_;
  std::unique_ptr<Core> core_;
  std::unique_ptr<Dispatcher> dispatcher_;
  Area<Programs> programs_;
  Area<Textures> textures_;
  Area<BufferBindings> buffers_;
  Area<VertexArrays> vertex_arrays_;
  Area<Framebuffers> framebuffers_;
  Area<Feedbacks> feedbacks_;
  Area<Queries> queries_;
  Area<RenderState> render_state_;
  Area<DrawCache> draw_cache_;
  Area<DebugOutput> debug_;
};

/// "GL_TEXTURE_2D", or "0x1234" for a value with no name.
std::string enum_name(GLenum value);

}  // namespace refgl::api
