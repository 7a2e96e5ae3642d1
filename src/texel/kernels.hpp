// The vector code among which a Sampler chooses.
#pragma once

#include "texel/sampler.hpp"

namespace refgl::texel {

/// For any complete texture, and any lookup but a query of sizes, levels or samples.
Sampler::Kernel general_kernel(Isa isa);

/// For the filtered lookups of a 2D texture with 8-bit normalized channels and no border; null for any other.
Sampler::Kernel byte_texture_kernel(Isa isa, const Sampler& sampler);

}  // namespace refgl::texel
