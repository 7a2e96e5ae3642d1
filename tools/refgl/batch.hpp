// What the commands that run many inputs share: their options, their workers and the progress bar.
#pragma once

#include <chrono>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "conformance/run/inputs.hpp"
#include "conformance/scene/outcome.hpp"
#include "tools/refgl/command.hpp"

namespace refgl::tools {

struct BatchOptions {
  conformance::InputChoice inputs;
  int jobs = 1;
  double seconds = conformance::default_time_limit;

  /// `own` and then --match, --skip, -j and --timeout, which point into this object.
  std::vector<Option> after(std::vector<Option> own);

  /// Throws InputError for a value out of range, and turns -j 0 into a count.
  void settle();
};

/// Draws on standard error if that is a terminal, and nowhere otherwise.
class ProgressBar {
 public:
  explicit ProgressBar(std::size_t total);
  ~ProgressBar() { hide(); }
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;

  /// Call it before printing anything else.
  void hide();
  void advance();

 private:
  void draw();

  std::size_t total_, done_ = 0;
  bool on_terminal_, shown_ = false;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

/// Runs `work` for each number below `count` in worker processes, under a progress bar. As each ends, `done` gets what
/// it returned, or `failed` the message of what it threw; both run in this process and may print.
void run_batch(std::size_t count, int jobs, const std::function<std::string(std::size_t)>& work,
               const std::function<void(std::size_t, const std::string&)>& done,
               const std::function<void(std::size_t, const std::string&)>& failed);

}  // namespace refgl::tools
