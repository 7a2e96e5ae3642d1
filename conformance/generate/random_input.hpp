// Random, well-defined inputs for `diff`. A seed gives the same text on every machine and with every compiler.
#pragma once

#include <cstdint>
#include <string>

namespace refgl::conformance {

/// A compute shader (.comp) with random blocks, uniforms and counters.
std::string random_shader(std::uint32_t seed);

/// A call script (.glcalls) on one kind of object or state, with some calls that must fail.
std::string random_script(std::uint32_t seed);

/// A scene (.shader_test) that draws or computes.
std::string random_scene(std::uint32_t seed);

}  // namespace refgl::conformance
