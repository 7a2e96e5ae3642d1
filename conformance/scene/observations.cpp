// Reads pixels and buffers from the driver, as observations.
#include <fmt/core.h>

#include <utility>

#include "conformance/scene/scene_run.hpp"

namespace refgl::conformance {
namespace {

using Channel = Observation::Channel;
using Kind = Observation::Kind;

Observation read_pixels(const SceneRun& run, Kind kind, std::string what, Region region, Channel channel) {
  constexpr GLenum types[] = {GL_UNSIGNED_BYTE, GL_FLOAT, GL_INT, GL_UNSIGNED_INT};
  const GLenum format = kind == Kind::depth         ? GL_DEPTH_COMPONENT
                        : channel >= Channel::int32 ? GL_RGBA_INTEGER
                                                    : GL_RGBA;
  const std::size_t pixel_bytes = kind == Kind::depth || channel == Channel::unorm8 ? 4 : 16;
  Observation observation{.kind = kind,
                          .what = std::move(what),
                          .channel = channel,
                          .x = region.x,
                          .y = region.y,
                          .width = region.width,
                          .height = region.height,
                          .bytes = std::string(pixel_bytes * region.width * region.height, '\0')};
  run.gl.ReadPixels(region.x, region.y, region.width, region.height, format, types[static_cast<int>(channel)],
                    observation.bytes.data());
  return observation;
}

std::string observed(SceneRun& run, Observation observation) {
  run.observe(std::move(observation));
  return run.outcome.observations.back().bytes;
}

GLint attachment_property(const Gl& gl, GLenum attachment, GLenum name) {
  GLint value = 0;
  gl.GetFramebufferAttachmentParameteriv(GL_READ_FRAMEBUFFER, attachment, name, &value);
  return value;
}

std::string_view buffer_kind(GLenum target) {
  if (target == GL_SHADER_STORAGE_BUFFER) return "storage";
  return target == GL_ATOMIC_COUNTER_BUFFER ? "atomic counter" : "transform feedback";
}

/// False if the framebuffer cannot be shown as RGBA8: it holds integers or several samples.
bool read_framebuffer(SceneRun& run) {
  const Gl& gl = run.gl;
  const Region whole = {0, 0, run.read_target.width, run.read_target.height};
  const Channel channel = natural_channel(run);
  const bool shown = channel <= Channel::float32;
  Observation colors = read_pixels(run, Kind::color, shown ? "the image" : "the integer image", whole, channel);
  if (gl.GetError() != GL_NO_ERROR) return false;
  colors.is_last_image = shown;
  run.observe(std::move(colors));
  if (!shown) return false;

  // OpenGL ES cannot read depths.
  if (!run.context.is_es() &&
      attachment_property(gl, GL_DEPTH_ATTACHMENT, GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) != GL_NONE) {
    read_depths(run, "the depth buffer", whole);
  }
  run.outcome.image = read_image(gl, whole.width, whole.height);
  return gl.GetError() == GL_NO_ERROR;
}

}  // namespace

std::string read_buffer(SceneRun& run, std::string what, GLenum target, GLuint buffer, int offset, int size) {
  if (size == 0) return "";
  const Gl& gl = run.gl;
  if (run.context.at_least(42, 31) || target != GL_TRANSFORM_FEEDBACK_BUFFER)
    gl.MemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
  gl.BindBuffer(target, buffer);
  const void* mapped = gl.MapBufferRange(target, offset, size, GL_MAP_READ_BIT);
  if (mapped == nullptr) throw SceneFailure("the driver cannot map a buffer");
  std::string contents = observed(run, {.kind = Kind::buffer,
                                        .what = std::move(what),
                                        .target = target,
                                        .x = offset,
                                        .bytes = std::string(static_cast<const char*>(mapped), size)});
  gl.UnmapBuffer(target);
  return contents;
}

std::string read_colors(SceneRun& run, std::string what, Region region, Channel channel) {
  return observed(run, read_pixels(run, Kind::color, std::move(what), region, channel));
}

std::string read_depths(SceneRun& run, std::string what, Region region) {
  return observed(run, read_pixels(run, Kind::depth, std::move(what), region, Channel::float32));
}

// Drivers turn bytes into floats with different roundings, so eight-bit targets are read as they are stored.
Channel natural_channel(const SceneRun& run) {
  if (run.read_target.name == run.window.name || !run.context.at_least(30, 30)) return Channel::unorm8;
  const auto property = [&](GLenum name) { return attachment_property(run.gl, GL_COLOR_ATTACHMENT0, name); };
  switch (property(GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE)) {
    case GL_INT: return Channel::int32;
    case GL_UNSIGNED_INT: return Channel::uint32;
    case GL_UNSIGNED_NORMALIZED:
      return run.context.is_es() || property(GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE) == 8 ? Channel::unorm8
                                                                                      : Channel::float32;
    default: return Channel::float32;
  }
}

void read_outputs(SceneRun& run) {
  for (const auto& [binding, buffer] : run.buffers) {
    const auto [target, index] = binding;
    read_buffer(run, fmt::format("{} buffer {}", buffer_kind(target), index), target, buffer.name, 0, buffer.width);
  }
  // What shaders stored to an image may be the very colour buffer.
  if (run.context.at_least(42, 31)) run.gl.MemoryBarrier(GL_FRAMEBUFFER_BARRIER_BIT);
  if (read_framebuffer(run)) return;
  for (Observation& observation : run.outcome.observations) {
    if (std::exchange(observation.is_last_image, false)) observation.what = "the floating-point image";
  }
  run.gl.BindFramebuffer(GL_FRAMEBUFFER, run.window.name);
  run.read_target = run.window;
  read_framebuffer(run);
}

}  // namespace refgl::conformance
