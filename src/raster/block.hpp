// The unit of fragment work: what one primitive covers of an aligned square of 4×4 pixels.
//
// A block's 16 lanes are its four quads (lower left, lower right, upper left, upper right), each with its four pixels
// in that same order. A lane mask has a bit for each; a sample mask is a lane mask for each sample, sample 0 lowest.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "raster/primitive.hpp"

namespace refgl::raster {

inline constexpr int block_size = 4;
inline constexpr int block_lanes = 16;
inline constexpr unsigned all_lanes = 0xFFFF;
inline constexpr unsigned all_quads = 0xF;

using SampleMask = std::uint64_t;

/// Times a lane mask, gives every sample of those lanes.
inline constexpr SampleMask every_sample = 0x0001000100010001;

constexpr unsigned lanes_of_sample(SampleMask mask, int sample) { return (mask >> (sample * block_lanes)) & all_lanes; }

constexpr unsigned lanes_of_any_sample(SampleMask mask) {
  mask |= mask >> 32;
  return (mask | mask >> 16) & all_lanes;
}

/// A bit for each quad that has a lane in the mask. The product gathers bits 0, 4, 8 and 12.
constexpr unsigned quads_of(unsigned lanes) {
  lanes |= lanes >> 1;
  lanes |= lanes >> 2;
  return ((lanes & 0x1111) * 0x249 >> 9) & all_quads;
}

constexpr int lane_x(int lane) { return (lane & 1) | ((lane >> 1) & 2); }
constexpr int lane_y(int lane) { return ((lane >> 1) & 1) | ((lane >> 2) & 2); }

inline constexpr int pixel_center = -1;

struct Block {
  const Primitive* primitive;
  SampleMask covered;  ///< By the primitive, after the sample mask and the sample coverage.
  SampleMask passed;   ///< Those of them that no test has rejected so far.
  std::uint16_t x, y;
  std::uint16_t first_lane;  ///< In a batch, which holds only the quads in `quads`, with no gaps.
  std::uint8_t quads;
  std::int8_t shaded_at;  ///< A sample, or pixel_center.
};

/// How the lanes of a block and its lanes in a batch correspond, for one value of Block::quads.
struct alignas(lane_alignment) QuadPacking {
  std::array<std::int32_t, block_lanes> x, y;        ///< By packed lane, from the block's corner.
  std::array<std::int32_t, block_lanes> packed;      ///< By the block's lane; 0 for a lane of an absent quad.
  std::array<std::uint8_t, block_lanes> block_lane;  ///< By packed lane.
  int lanes;
  unsigned lane_mask;
};

inline constexpr std::array<QuadPacking, all_quads + 1> quad_packings = [] {
  std::array<QuadPacking, all_quads + 1> packings{};
  for (unsigned quads = 0; quads <= all_quads; ++quads) {
    QuadPacking& packing = packings[quads];
    for (int lane = 0; lane < block_lanes; ++lane) {
      if ((quads >> (lane / 4) & 1) == 0) continue;
      packing.x[packing.lanes] = lane_x(lane);
      packing.y[packing.lanes] = lane_y(lane);
      packing.block_lane[packing.lanes] = static_cast<std::uint8_t>(lane);
      packing.packed[lane] = packing.lanes++;
      packing.lane_mask |= 1U << lane;
    }
  }
  return packings;
}();

}  // namespace refgl::raster
