// Compute shaders whose point is what they declare.
#include <fmt/core.h>

#include "conformance/generate/grammar.hpp"
#include "conformance/generate/random_blocks.hpp"
#include "conformance/generate/random_input.hpp"

namespace refgl::conformance {
namespace {

constexpr std::string_view productions = R"(
type: float ~ vec2 ~ vec3 ~ vec4 ~ int ~ ivec3 ~ uvec2 ~ bool ~ bvec3 ~ mat2 ~ mat3 ~ mat4x2 ~ mat2x3
type desktop: double ~ dvec3 ~ dmat2
array: @{,,[1],[2],[3],[2][2]}
location: uniform ~ layout(location = @[0,20]) uniform
packing: shared ~ packed ~ shared, row_major
uniforms: struct Part { @type first; @type second@array; };$
  @location Part parts[@[1,3]];$
  uniform @type lone;$
  uniform @type row[@[2,5]];$
  uniform @type unused@array;$
  layout(binding = @[0,3]) uniform highp sampler2D pictures[@[1,3]];$
  layout(@packing) uniform Loose { @type a@array; @type b; @type c@array; } loose@{,[2]};$
  layout(binding = 0, offset = @{0,4,12}) uniform atomic_uint counter;$
  layout(binding = 0) uniform atomic_uint counters[@[1,3]];$
)";

}  // namespace

std::string random_shader(std::uint32_t seed) {
  Grammar grammar(seed, 0);
  const bool es = grammar.one_in(2);
  grammar.add(productions, {es ? "es" : "desktop"});
  std::string declarations, uses;
  const RandomBlock block = random_block(seed, es);
  declarations += block.declaration;
  uses += fmt::format("result = {};\n", block.use);
  if (grammar.one_in(2)) {
    declarations += grammar.expand("@uniforms");
    uses += grammar.expand(
        "result += float(parts[0].first) + float(lone) + float(row[@[0,1]]);$"
        "result += textureLod(pictures[0], vec2(0.5), 0.0).x;$"
        "result += float(atomicCounterIncrement(counter) + atomicCounter(counters[0]));$");
  }
  return fmt::format(
      "#version {}\n// Made by `refgl generate --seed {}`.\nlayout(local_size_x = {}) in;\n"
      "layout(std430, binding = 1) buffer Result {{ float result; }};\n{}{}",
      es ? "310 es" : "450", seed, grammar.between(1, 8), declarations, indented("void main() {\n" + uses + "}"));
}

}  // namespace refgl::conformance
