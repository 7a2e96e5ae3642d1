// Faults that drivers have, each planted by a change to what a driver is asked to draw or to the image that it gives.
#pragma once

#include <span>
#include <string_view>

#include "conformance/image.hpp"

namespace refgl::faults {

struct Fault {
  std::string_view kind;
  std::string_view scene;          ///< In conformance/scenes, without its suffix.
  std::string_view before, after;  ///< Each `before` in the scene's text becomes `after`.
  void (*spoil)(conformance::Image&) = nullptr;
};

std::span<const Fault> all_faults();

}  // namespace refgl::faults
