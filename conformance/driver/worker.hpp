// A child process that answers one request after another, and many of them side by side.
#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "conformance/driver/child_process.hpp"

namespace refgl::conformance {

class Worker {
 public:
  using Serve = std::function<std::string(std::string_view request)>;

  /// Forks, so this process must have no other threads and no driver loaded. The child calls `tidy` after each answer.
  explicit Worker(const Serve& serve, const std::function<void()>& tidy = {});
  ~Worker();
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  void send(std::string_view request);

  /// The answer is the one field. After `crashed` or `timed_out` the process is gone, and the object of no more use.
  ChildResult receive(double seconds);

  /// Can be read when there is something to receive.
  int descriptor() const { return socket_; }

 private:
  int stop();

  int process_ = -1, socket_ = -1, log_ = -1;
};

/// Calls `work` for each number below `count` in `jobs` workers, and `done` in this process as each call ends. What
/// `work` changes lasts for the later calls in the same worker. A worker that dies is replaced.
void run_in_workers(std::size_t count, int jobs, const std::function<std::string(std::size_t)>& work,
                    const std::function<void(std::size_t, const ChildResult&)>& done);

}  // namespace refgl::conformance
