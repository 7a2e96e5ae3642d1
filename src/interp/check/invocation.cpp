#include "interp/check/invocation.hpp"

#include <fmt/core.h>

#include <bit>

namespace refgl::interp {
namespace {

std::string within_instance(const Invocation& invocation) {
  const auto& [x, y, z] = invocation.id;
  const auto& local = invocation.local;
  switch (invocation.stage) {
    case Stage::vertex: return fmt::format("vertex {}", x);
    case Stage::tess_control: return fmt::format("control invocation {} of patch {}", local[0], invocation.primitive);
    case Stage::tess_evaluation:
      return fmt::format("the evaluation of ({}, {}) in patch {}", std::bit_cast<float>(x), std::bit_cast<float>(y),
                         invocation.primitive);
    case Stage::geometry: return fmt::format("geometry invocation {} of primitive {}", local[0], invocation.primitive);
    case Stage::fragment:
      return fmt::format("{}fragment ({}, {}) of primitive {}", z == 0 ? "" : fmt::format("sample {} of ", z - 1), x, y,
                         invocation.primitive);
    case Stage::compute:
      return fmt::format("invocation ({}, {}, {}) of work group ({}, {}, {})", local[0], local[1], local[2], x, y, z);
  }
  return {};
}

}  // namespace

std::string to_string(const Invocation& invocation) {
  std::string text = within_instance(invocation);
  if (invocation.instance != 0) text += fmt::format(" in instance {}", invocation.instance);
  if (invocation.draw != 0) text += fmt::format(" of draw {}", invocation.draw);
  return text;
}

}  // namespace refgl::interp
