// The features that refgl's versions include but that it cannot run yet. `refgl info` lists them, and a command that
// needs one fails through Dispatcher::not_built.
#pragma once

#include <array>
#include <string_view>

namespace refgl::api {

struct UnbuiltFeature {
  std::string_view name;
  int desktop_version, es_version;  ///< The least that has it; 0 if none has.
  bool compatibility_only = false;
};

namespace unbuilt {

inline constexpr UnbuiltFeature round_points{"antialiased points", 10, 0, true};
inline constexpr UnbuiltFeature fixed_function{"drawing without a vertex and a fragment shader", 10, 0, true};
inline constexpr UnbuiltFeature legacy_variables{"drawing with the legacy built-in variables", 10, 0, true};
inline constexpr UnbuiltFeature legacy_operations{"the alpha test and stippling", 10, 0, true};
inline constexpr UnbuiltFeature legacy_state{"most enums of legacy state", 10, 0, true};

inline constexpr std::array all = {&round_points, &fixed_function, &legacy_variables, &legacy_operations,
                                   &legacy_state};

}  // namespace unbuilt
}  // namespace refgl::api
