// Runs a scene on a driver, in a child process, and holds all that came of it.
#pragma once

#include <string>
#include <vector>

#include "conformance/driver/driver.hpp"
#include "conformance/image.hpp"

namespace refgl::conformance {

struct Scene;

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
  Image image;           ///< The framebuffer that is bound for reading at the end.
  std::vector<std::string> failures;
  std::vector<std::string> observations;  ///< Each is "what: hash": statuses, probed values and buffers' contents.
};

inline constexpr double default_time_limit = 60;

/// Throws InputError for a fault of the scene's text that shows only as it runs, and for a driver that does not load.
Outcome run_scene(const Scene& scene, const Driver& driver, double seconds = default_time_limit);

}  // namespace refgl::conformance
