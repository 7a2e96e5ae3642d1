// Compiles and links GLSL text for a test of the linker.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "glsl/linking.hpp"

namespace refgl::test {

/// Each text follows "#version VERSION". One without a main() gets an empty one.
using StageTexts = std::vector<std::pair<Stage, std::string>>;

struct Linked {
  /// A shader that does not compile fails the test.
  Linked(const std::string& version, const StageTexts& texts, const layout::LinkOptions& options = {});

  /// Fails the test unless the interface lists exactly this name.
  const layout::Resource& resource(layout::Interface interface, const std::string& name) const;

  /// The names of an interface, separated by spaces.
  std::string names(layout::Interface interface) const;

  glsl::Program program;
  Diagnostics diagnostics;
};

}  // namespace refgl::test
