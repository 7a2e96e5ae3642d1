// What lowering must know about a shader's variables before it reaches the code that uses them.
#pragma once

#include <vector>

#include "glsl/tree.hpp"

namespace refgl::interp {

/// Each list is sorted and has no repeats. A geometry shader function writes one more global than the shader has.
struct VariableUse {
  struct Scope {
    std::vector<int> named, written;
    std::vector<int> indexed;       ///< With an array index that is not a constant.
    std::vector<int> interpolated;  ///< By an interpolateAt function.
  };
  Scope globals, locals;
  std::vector<int> declared_locals;
  std::vector<int> callees;
  bool calls_subroutine = false;
};

/// The variable, or other expression, of which this is a part.
const glsl::Expression& root_of(const glsl::Expression& part);

/// These do not follow calls.
VariableUse variable_use(const glsl::Shader& shader, const glsl::Statement& statement);
VariableUse variable_use(const glsl::Shader& shader, const std::vector<glsl::Expression>& expressions);

/// The globals that some code writes, itself or through calls. `functions` has the use of each function's body.
std::vector<int> globals_written(const glsl::Shader& shader, const VariableUse& code,
                                 const std::vector<VariableUse>& functions);

}  // namespace refgl::interp
