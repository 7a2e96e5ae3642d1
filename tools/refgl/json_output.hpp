// What --json prints. The JSON library is heavy: include this from .cpp files only.
#pragma once

#include <nlohmann/json.hpp>

namespace refgl::tools {

using Json = nlohmann::ordered_json;

/// Prints the object on standard output, with "format": 1 as its first member.
void print_json(const Json& object);

}  // namespace refgl::tools
