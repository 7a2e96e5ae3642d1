// From a program's compiled shader objects to its linked stages.
#pragma once

#include <memory>
#include <span>

#include "glsl/tree.hpp"
#include "layout/linker.hpp"

namespace refgl::glsl {

struct Program {
  PerStage<std::shared_ptr<const Shader>> stages;  ///< Joined. They own the source files that `layout` refers to.
  layout::LinkedProgram layout;
};

/// Joins the objects of each stage, then links the stages. `layout.linked` says whether both succeeded.
Program link_objects(std::span<const std::shared_ptr<const Shader>> objects, const layout::LinkOptions& options,
                     const Profile& profile, Diagnostics& diagnostics);

}  // namespace refgl::glsl
