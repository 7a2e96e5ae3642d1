// Judges the compile and link status that a driver gave one program.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "conformance/programs/driver_offer.hpp"
#include "conformance/verdict.hpp"
#include "layout/linker.hpp"

namespace refgl::conformance {

struct BuiltShader {
  Stage stage = Stage::vertex;
  std::string source;
  int line = 0;                  ///< Of the input file: where the source starts, or else the call that compiled it.
  bool has_own_lines = false;    ///< The source's lines are those of the input file, from `line` on.
  std::optional<bool> compiled;  ///< On the driver; none if it was not asked to.
};

struct BuiltProgram {
  std::vector<BuiltShader> shaders;
  layout::LinkOptions options;
  std::optional<bool> linked;  ///< On the driver; none if it was not asked to.
  bool is_whole = true;        ///< The shaders are all of a program that the input means to link.
  std::string log;             ///< The driver's, of what it rejected.
};

/// None if refgl has the same statuses.
std::optional<Finding> judge_build(const BuiltProgram& program, const DriverOffer& offer);

/// A violation in what the program declares is inconclusive if its text may mean something else to the driver.
Finding qualified_by_offer(Finding finding, const BuiltProgram& program, const DriverOffer& offer);

}  // namespace refgl::conformance
