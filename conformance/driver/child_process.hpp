// Runs work in a process of its own, so that a driver's crash or hang costs one result.
#pragma once

#include <functional>
#include <string>
#include <vector>

namespace refgl::conformance {

struct ChildResult {
  enum class End { finished, threw, crashed, timed_out };

  End end = End::finished;
  std::string problem;              ///< The exception's message, or how the process ended.
  std::vector<std::string> fields;  ///< What the work returned.
  std::string log;                  ///< The start of what the process printed.
  long peak_kibibytes = 0;
};

/// Forks, so this process must have no other threads and no driver loaded.
ChildResult run_in_child(const std::function<std::vector<std::string>()>& work, double seconds);

}  // namespace refgl::conformance
