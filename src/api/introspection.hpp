// What the refgl command and the tests can ask of the implementation, beyond what GL tells.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/rule.hpp"
#include "types/profile.hpp"

namespace refgl::api {

using Procedure = void (*)();

/// Any gl* or egl* function of refgl; null for another name.
Procedure get_proc_address(const char* name);

/// The commands of a profile that raise an error because they are not built, sorted by name.
std::vector<std::string_view> unbuilt_commands(const Profile& profile);

/// What a profile has that cannot run although its commands are built.
std::vector<std::string_view> unbuilt_features(const Profile& profile);

/// The error of the last command but glGetError in the current context. `rule` is null if it had none.
struct LastError {
  const Rule* rule = nullptr;
  std::string message;
};
LastError last_error();

}  // namespace refgl::api
