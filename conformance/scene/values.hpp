// GLSL values as scenes write them: a type's name, then its components.
#pragma once

#include <string>
#include <utility>

#include "conformance/scene/words.hpp"
#include "types/type.hpp"

namespace refgl::conformance {

/// Such as "vec3" or "dmat2x4". Throws InputError.
Type numeric_type_named(std::string_view name);

/// The bytes that GL takes for the next `count` words: eight for a double, and four for any other kind.
std::string read_scalars(ScalarKind kind, int count, Arguments& words);

/// "a[2]" gives "a" and 2; a name with no last subscript gives itself and 0.
std::pair<std::string, int> split_subscript(const std::string& name);

}  // namespace refgl::conformance
