// Asks a driver, in a child process, what it offers.
#pragma once

#include <string>
#include <vector>

#include "conformance/driver/gl_context.hpp"

namespace refgl::conformance {

struct DriverSurvey {
  std::string renderer;
  std::string profile;                ///< The JSON of profile_json().
  std::vector<std::string> contexts;  ///< The highest version of each API.
};

/// `api` is "core", "compatibility" or "es", or empty for the first of those that the driver has; `renderer` and
/// `profile` are of that API. Throws InputError if the driver does not load or has no such context.
DriverSurvey survey(const Driver& driver, const std::string& api = "");

}  // namespace refgl::conformance
