// What the judge keeps from one command of a scene to the next.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "conformance/judge/memory.hpp"
#include "conformance/ranges/ranged_shader.hpp"
#include "raster/pipeline_state.hpp"

namespace refgl::conformance::shadow {

/// The limits of the driver that is judged.
struct DriverLimits {
  int subpixel_bits = raster::subpixel_bits;
  double largest_point = raster::max_point_size, widest_line = raster::max_line_width;
};

/// The pixels whose verdicts are not yet known, in any target.
struct PixelSet {
  int width = 0, height = 0;
  std::vector<std::uint8_t> members;

  bool contains(int x, int y) const {
    return x < width && y < height && members[static_cast<std::size_t>(y) * width + x] != 0;
  }
};

class Workspace {
 public:
  Workspace(Isa isa, const DriverLimits& driver_limits, Remarks::Locate locate)
      : limits(driver_limits), remarks(std::move(locate)), memory(isa, remarks) {}

  const RangedStage& ranged(const raster::ShaderStage& stage) {
    std::shared_ptr<const RangedStage>& prepared = stages_[stage.executable];
    if (!prepared) prepared = prepare_ranges(*stage.executable, *stage.linkage);
    return *prepared;
  }

  /// Makes batches for this many threads.
  void employ(int workers) {
    while (std::ssize(batches_) < workers) batches_.push_back(std::make_unique<RangedBatch>(memory.isa()));
  }
  RangedBatch& batch(int worker) { return *batches_[worker]; }

  DriverLimits limits;
  Remarks remarks;
  Memory memory;
  std::uint32_t draws = 0;

 private:
  std::map<std::shared_ptr<const interp::Executable>, std::shared_ptr<const RangedStage>> stages_;
  std::vector<std::unique_ptr<RangedBatch>> batches_;
};

}  // namespace refgl::conformance::shadow
