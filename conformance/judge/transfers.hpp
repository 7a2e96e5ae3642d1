// The commands that write texels without a shader, over ranges. `line` is the command's.
#pragma once

#include "conformance/judge/memory.hpp"

namespace refgl::raster {
struct Blit;
struct Clear;
}  // namespace refgl::raster

namespace refgl::texel {
struct Box;
struct Pixels;
}  // namespace refgl::texel

namespace refgl::conformance::shadow {

void follow_clear(Memory& memory, const raster::Clear& clear, int line);
void follow_blit(Memory& memory, const raster::Blit& blit, int line);
void follow_upload(Memory& memory, const texel::Pixels& source, const texel::Surface& destination,
                   const texel::Box& box, int line);
void follow_reduction(Memory& memory, const texel::Surface& source, const texel::Surface& destination, int line);

}  // namespace refgl::conformance::shadow
