// What the REFGL_* variables choose, and the profiles that they allow.
#pragma once

#include <optional>
#include <string>

#include "base/isa.hpp"
#include "types/profile.hpp"

namespace refgl::api {

// Each function here throws std::runtime_error, with a message for the user, if a value is wrong.

/// From a version (es3.1, core3.3, compatibility4.5, or gl4.5 for both desktop profiles), or from the path of a file
/// that `refgl info --json` wrote. It has nothing that refgl lacks.
Profile profile_from(const std::string& version_or_path);

/// One that this CPU runs.
Isa isa_from(const std::string& name);

int thread_count_from(const std::string& text);

struct Settings {
  Isa isa = Isa::portable;
  int threads = 1;
  std::optional<Profile> ceiling;
  bool print_errors = false, check = false;

  /// The most that a context of this API may have; nothing if the ceiling excludes the API.
  std::optional<Profile> offer(Api api) const;
};

Settings settings_from_environment();

}  // namespace refgl::api
