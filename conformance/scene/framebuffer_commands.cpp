// Scene commands that choose where to draw and read, and copy between the two.
#include <fmt/core.h>

#include "conformance/scene/commands.hpp"
#include "conformance/scene/scene_run.hpp"

namespace refgl::conformance {
namespace {

GLuint new_framebuffer(const Gl& gl, GLenum target) {
  GLuint framebuffer = 0;
  gl.GenFramebuffers(1, &framebuffer);
  gl.BindFramebuffer(target, framebuffer);
  return framebuffer;
}

SizedObject framebuffer_of_textures(SceneRun& run, GLenum target, Arguments& arguments) {
  const bool layered = arguments.choice({{"2d", 0}, {"layered", 1}});
  SizedObject framebuffer{new_framebuffer(run.gl, target)};
  std::vector<GLenum> attachments;
  do {
    const SizedObject& texture = texture_at(run, arguments.count(max_unit));
    attachments.push_back(GL_COLOR_ATTACHMENT0 + attachments.size());
    if (layered) {
      run.gl.FramebufferTexture(target, attachments.back(), texture.name, 0);
    } else {
      run.gl.FramebufferTexture2D(target, attachments.back(), GL_TEXTURE_2D, texture.name, 0);
    }
    framebuffer = {framebuffer.name, texture.width, texture.height};
  } while (!arguments.done());
  if (attachments.size() > 1 && target != GL_READ_FRAMEBUFFER) {
    run.gl.DrawBuffers(static_cast<GLsizei>(attachments.size()), attachments.data());
  }
  return framebuffer;
}

SizedObject multisample_framebuffer(SceneRun& run, GLenum target, Arguments& arguments) {
  SizedObject framebuffer{new_framebuffer(run.gl, target)};
  const GLenum format = arguments.gl_enum();
  read_size(framebuffer, arguments);
  GLuint buffer = 0;
  run.gl.GenRenderbuffers(1, &buffer);
  run.gl.BindRenderbuffer(GL_RENDERBUFFER, buffer);
  run.gl.RenderbufferStorageMultisample(GL_RENDERBUFFER, arguments.integer(), format, framebuffer.width,
                                        framebuffer.height);
  run.gl.FramebufferRenderbuffer(target, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, buffer);
  return framebuffer;
}

SizedObject window_framebuffer(SceneRun& run, GLenum target, Arguments&) {
  run.gl.BindFramebuffer(target, run.window.name);
  return run.window;
}

template <GLenum target, SizedObject (*bind)(SceneRun&, GLenum, Arguments&)>
void bind_framebuffer(SceneRun& run, Arguments& arguments) {
  const SizedObject framebuffer = bind(run, target, arguments);
  const GLenum status = run.gl.CheckFramebufferStatus(target);
  if (status != GL_FRAMEBUFFER_COMPLETE)
    throw SceneFailure(fmt::format("the framebuffer is incomplete ({:#x})", status));
  if (target != GL_READ_FRAMEBUFFER) run.draw_target = framebuffer;
  if (target != GL_DRAW_FRAMEBUFFER) run.read_target = framebuffer;
}

void attach_depth(SceneRun& run, Arguments& arguments) {
  const GLuint texture = texture_at(run, arguments.count(max_unit)).name;
  run.gl.FramebufferTexture2D(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_TEXTURE_2D, texture, 0);
}

void blit(SceneRun& run, Arguments& arguments) {
  const GLbitfield buffers = arguments.choice(
      {{"color", GL_COLOR_BUFFER_BIT}, {"depth", GL_DEPTH_BUFFER_BIT}, {"stencil", GL_STENCIL_BUFFER_BIT}});
  run.gl.BlitFramebuffer(0, 0, run.read_target.width, run.read_target.height, 0, 0, run.draw_target.width,
                         run.draw_target.height, buffers,
                         arguments.choice({{"nearest", GL_NEAREST}, {"linear", GL_LINEAR}}));
}

}  // namespace

std::span<const CommandForm> framebuffer_commands() {
  static constexpr CommandForm forms[] = {
      {"fb tex NAME INT ...", bind_framebuffer<GL_FRAMEBUFFER, framebuffer_of_textures>},
      {"fb draw tex NAME INT ...", bind_framebuffer<GL_DRAW_FRAMEBUFFER, framebuffer_of_textures>},
      {"fb read tex NAME INT ...", bind_framebuffer<GL_READ_FRAMEBUFFER, framebuffer_of_textures>},
      {"fb ms ENUM INT*3", bind_framebuffer<GL_FRAMEBUFFER, multisample_framebuffer>},
      {"fb draw ms ENUM INT*3", bind_framebuffer<GL_DRAW_FRAMEBUFFER, multisample_framebuffer>},
      {"fb winsys", bind_framebuffer<GL_FRAMEBUFFER, window_framebuffer>},
      {"fb draw winsys", bind_framebuffer<GL_DRAW_FRAMEBUFFER, window_framebuffer>},
      {"fb read winsys", bind_framebuffer<GL_READ_FRAMEBUFFER, window_framebuffer>},
      {"fb depth tex INT", attach_depth},
      {"blit NAME NAME", blit},
  };
  return forms;
}

}  // namespace refgl::conformance
