// A draw or a dispatch over ranges, from its vertices to all that it writes.
#pragma once

#include <array>
#include <span>

#include "conformance/judge/fragments.hpp"

namespace refgl::conformance::shadow {

struct DrawOrder {
  int line = 0;
  Remark spoils = 0;                 ///< If it is not 0, all that the command writes may be anything.
  const PixelSet* wanted = nullptr;  ///< Null for all.
  const PixelWatch* watch = nullptr;
};

/// Returns why the counts of its primitives may differ from refgl's; 0 if they may not.
Remark follow_draw(Workspace& workspace, ThreadPool& threads, const raster::PipelineState& state,
                   const raster::Draw& draw, const DrawOrder& order);

void follow_dispatch(Workspace& workspace, const raster::ShaderStage& stage, std::span<const Word> uniforms,
                     std::array<std::uint32_t, 3> groups, const DrawOrder& order);

/// Calls `visit` for each attachment, with all the layers that a draw can reach.
void for_each_attachment(const raster::Target& target, const std::function<void(const texel::Surface&)>& visit);

bool overlap(std::span<const std::byte> a, std::span<const std::byte> b);

}  // namespace refgl::conformance::shadow
