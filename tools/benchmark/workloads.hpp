// What the benchmark draws. It speaks only GL, so every driver gets the same calls.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "conformance/driver/gl_functions.hpp"

namespace refgl::tools {

/// Draws once. Reading the pixels back is up to the caller.
using Step = std::function<void()>;

struct Extent {
  int side;        ///< Of the square framebuffer, which has a depth buffer.
  int amount = 1;  ///< Multiplies the triangles, the draws or the lines of a shader.
};

struct Workload {
  enum class Kind { frame, small_test, start_up, growth_only };
  enum class Growth { none, pixels, amount };  ///< What is multiplied, to see how the time grows.

  std::string_view name;
  Kind kind;
  int side;
  Step (*prepare)(const conformance::Gl& gl, Extent extent);
  Growth growth = Growth::none;
  int version = 33;  ///< Of the core context that it needs.
};

std::span<const Workload> all_workloads();

/// A valid fragment shader of about this many lines, to follow `#version 450`.
std::string shader_of_length(int lines);

// The frames of several passes or stages, in passes.cpp.
Step multisampled_terrain(const conformance::Gl& gl, Extent extent);
Step deferred_terrain(const conformance::Gl& gl, Extent extent);
Step tessellated_terrain(const conformance::Gl& gl, Extent extent);
Step reduction(const conformance::Gl& gl, Extent extent);

}  // namespace refgl::tools
