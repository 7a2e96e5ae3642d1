// Gives each register of freshly generated code an address, reusing slots whose values are no longer needed.
#pragma once

#include "interp/code/code.hpp"

namespace refgl::interp {

/// Until allocation, every Address in the code is an index into a list of these.
struct Register {
  bool scalar = false;
  bool wide = false;
  Address same_as = no_address;  ///< The register whose cells this one shares.
  Address address = no_address;  ///< Known from the start for a constant.
};

/// `lanes` is as in CodeOptions.
void allocate_registers(Code& code, std::vector<Register> registers, int lanes);

}  // namespace refgl::interp
