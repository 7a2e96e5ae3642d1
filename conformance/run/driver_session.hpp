// Gives the outcomes of many inputs on one driver: from a process that keeps the driver loaded, or from a recording.
#pragma once

#include <memory>
#include <string>

#include "conformance/scene/outcome.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {

class Recording;
class Worker;

class DriverSession {
 public:
  /// A name that driver_named() takes, or `recorded:RUN`. The process starts with the first input. Throws InputError.
  explicit DriverSession(const std::string& name, double seconds = default_time_limit);
  DriverSession(DriverSession&&) noexcept;
  ~DriverSession();

  const std::string& name() const { return driver_.name; }
  bool is_recorded() const { return recording_ != nullptr; }

  /// Loads the driver in a process of its own and returns its renderer; of a recording, a digest. Throws InputError.
  std::string check() const;

  /// Runs a scene, a shader or a call script in a new context. A crash, a hang, a GL error or a failed probe counts
  /// only if it happens again in a process that has run nothing else. Throws InputError as run_scene() does.
  Outcome run(const TextFile& input);

  /// Whether the last outcome came from a process that had run other inputs, which may have left their mark.
  bool was_shared() const { return was_shared_; }

  /// The next input gets a new process.
  void restart();

 private:
  void start();

  Driver driver_;
  double seconds_;
  std::unique_ptr<Recording> recording_;
  std::unique_ptr<Worker> worker_;
  std::unique_ptr<MemoryFile> last_context_;  ///< The renderer and the profile, which outlive a crash here.
  int served_ = 0;
  bool was_shared_ = false;
};

}  // namespace refgl::conformance
