// What the benchmark draws. It speaks only GL, so every driver gets the same calls.
#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "conformance/driver/gl_functions.hpp"

namespace refgl::tools {

struct Workload {
  enum class Kind { frame, small_test, start_up };

  std::string_view name;
  Kind kind;
  int size;  ///< Of the square framebuffer, which has a depth buffer.

  /// Makes the objects, and returns what draws once. Reading the pixels back is up to the caller.
  std::function<void()> (*prepare)(const conformance::Gl& gl);
};

std::span<const Workload> all_workloads();

}  // namespace refgl::tools
