// The tessellation and geometry stages over ranges (OpenGL 4.6 §11.2 and §11.3).
#pragma once

#include <span>

#include "conformance/judge/vertices.hpp"

namespace refgl::conformance::shadow {

/// The primitives or patches that a draw's vertex shader has made.
struct StageInput {
  const Primitives& shaded;               ///< Only its vertices count.
  std::span<const std::uint32_t> places;  ///< `vertices` for each primitive.
  std::uint32_t vertices = 0;
  std::span<const std::uint32_t> ids;
};

/// Replaces `result` by what the later stages make of the input. Returns why it cannot; 0 if it can.
Remark amplify(Workspace& workspace, Transaction& transaction, const raster::PipelineState& state,
               const raster::Draw& draw, const StageInput& input, Primitives& result);

}  // namespace refgl::conformance::shadow
