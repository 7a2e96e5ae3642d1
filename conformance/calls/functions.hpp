// What a call script can call: the GL commands, and a few functions of its own.
#pragma once

#include <string_view>
#include <vector>

#include "conformance/calls/script.hpp"

namespace refgl::conformance::calls {

/// The script's own functions, then the commands.
std::vector<std::string_view> callable_names();

/// Throws InputError for a call, at any depth, of an unknown name or with the wrong number of arguments.
void check_calls(const Term& term);

}  // namespace refgl::conformance::calls
