// Runs a scene on a driver, and holds all that came of it.
#pragma once

#include <functional>
#include <string>
#include <tuple>
#include <vector>

#include "conformance/driver/driver.hpp"
#include "conformance/image.hpp"

namespace refgl::conformance {

struct ChildResult;
struct Scene;

/// Something that the scene read from the driver. A scene makes the same ones, in the same order, on every driver.
struct Observation {
  enum class Kind : std::uint8_t {
    status,  ///< Of a compile or a link: one int32.
    state,   ///< A property of the program or of a resource: one int32.
    color,   ///< Four channels a pixel, from one glReadPixels.
    depth,   ///< One channel a pixel, likewise.
    buffer,  ///< Bytes of a buffer object, from one glMapBufferRange.
    query,   ///< The result of a query object of `target`: one uint32.
    calls,   ///< What a call script did in one context: a packed calls::Transcript.
  };
  enum class Channel : std::uint8_t { unorm8, float32, int32, uint32 };

  Kind kind = Kind::status;
  std::string what;  ///< Such as "the probe" or "storage buffer 2".
  int line = 0;      ///< Of the command; 0 for what is read before the first or after the last.
  Channel channel = Channel::uint32;
  std::uint32_t target = 0;                 ///< Of a buffer or a query; of state, the property.
  int x = 0, y = 0, width = 0, height = 0;  ///< Of pixels, the bottom row first. Of a buffer, x is the offset.
  bool is_last_image = false;               ///< The colour buffer that Outcome::image shows, without loss.
  std::string bytes;

  bool operator==(const Observation&) const = default;
  static auto members(auto& o) {
    return std::tie(o.kind, o.what, o.line, o.channel, o.target, o.x, o.y, o.width, o.height, o.is_last_image, o.bytes);
  }
};

struct Outcome {
  enum class End : char {
    finished,     ///< Every command ran; probes may have failed.
    rejected,     ///< A shader did not compile, or the program did not link.
    stopped,      ///< A command raised a GL error or could not be done.
    unsupported,  ///< The driver lacks something that the scene requires.
    crashed,
    timed_out,
  };

  End end = End::finished;
  std::string reason;    ///< Why it did not finish.
  std::string renderer;  ///< GL_RENDERER and GL_VERSION.
  std::string profile;   ///< The JSON of profile_json().
  Image image;           ///< The framebuffer that is bound for reading at the end, as RGBA8.
  std::vector<std::string> failures;
  /// After the last command come the scene's buffers, then the colour and depth buffers that are bound for reading.
  std::vector<Observation> observations;
  std::uint32_t gl_error = 0;  ///< What stopped it, if a GL error did.
  int stopped_line = 0;

  bool operator==(const Outcome&) const = default;
  static auto members(auto& o) {
    return std::tie(o.end, o.reason, o.renderer, o.profile, o.image.width, o.image.height, o.image.bytes, o.failures,
                    o.observations, o.gl_error, o.stopped_line);
  }
};

inline constexpr double default_time_limit = 60;

/// In a child process. Throws InputError for a fault of the scene's text that shows only as it runs, and for a driver
/// that does not load.
Outcome run_scene(const Scene& scene, const Driver& driver, double seconds = default_time_limit);

/// Of a child process that was to run a scene and gave no answer. Throws as run_scene() does.
Outcome unfinished_outcome(const Scene& scene, const Driver& driver, const ChildResult& child);

/// What a caller of play_scene() may watch. Any may be empty.
struct SceneListener {
  std::function<void()> context_made;                ///< The scene's context is current, and nothing is in it yet.
  std::function<void(int line)> command_begins;      ///< Line 0 is the reading of outputs at the end.
  std::function<void(const Observation&)> observed;  ///< Called right after the GL call that read it.
};

/// The same in this process, which it leaves with the driver loaded and a context current: it is for child processes.
Outcome play_scene(const Scene& scene, const Driver& driver, const SceneListener& listener = {});

}  // namespace refgl::conformance
