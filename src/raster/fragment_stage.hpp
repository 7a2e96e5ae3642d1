// Takes primitives through coverage, the fragment shader and the per-fragment operations (OpenGL 4.6 §14.9 to §17.3).
#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "raster/antialiasing.hpp"
#include "raster/color_output.hpp"
#include "raster/coverage.hpp"
#include "raster/depth_stencil.hpp"
#include "raster/interpolation.hpp"

namespace refgl::raster {

/// One for each thread. It gathers the blocks of many primitives, and then takes each step for all of them.
class FragmentStage {
 public:
  FragmentStage(Isa isa, int most_lanes);

  /// Draws the part of a primitive that is in `box`, which is as Cover needs it. The effects may wait until flush().
  void draw(const Primitive& primitive, const PixelBox& box) {
    if (primitive.command != command_) change_command(*primitive.command);
    end_ = (primitive.smooth ? cover_areas : cover_)(*pipeline_, primitive, box, end_);
    if (end_ - blocks_.get() >= blocks_worth_shading) process_blocks();
  }

  /// Draws the pieces of one primitive, quad by quad in row order, as side effects need.
  void draw_in_canonical_order(std::span<const Primitive* const> pieces);

  void flush();

  /// Forgets what has not been flushed.
  void abandon();

  std::uint64_t take_samples_passed() { return std::exchange(samples_passed_, 0); }
  std::uint64_t take_invocations() { return std::exchange(invocations_, 0); }
  bool lost() const { return lost_; }

 private:
  static constexpr int blocks_worth_shading = 128;

  struct Output {
    WriteColors write;
    ColorSources sources;
  };

  void change_command(const Command& command);
  void bind_shader();
  void process_blocks();
  void count_invocations(std::span<const Block> blocks);
  void test(std::span<Block> blocks, const Word* shader_depth);
  void shade_each_sample(std::span<const Block> blocks);
  void shade(std::span<Block> blocks);
  void run_batch(std::span<Block> blocks, int lanes, interp::Batch::LaneMask& live);
  void write_colors(std::span<const Block> blocks, const float* coverage);
  void fill_sample_state(std::span<const Block> blocks);
  void apply_shader_coverage(std::span<Block> blocks, const interp::Batch::LaneMask& live) const;

  Isa isa_;
  int most_lanes_;
  interp::Batch batch_;
  Cover cover_ = nullptr;
  TestDepthStencil test_depth_stencil_;
  Interpolate interpolate_;

  const Command* command_ = nullptr;
  const Pipeline* pipeline_ = nullptr;
  std::uint64_t bound_serial_ = 0;
  int batch_lanes_ = 0;
  FragmentInputs inputs_;
  std::vector<Output> outputs_;

  std::unique_ptr<Block[]> blocks_;
  Block* end_;
  std::vector<Block> sample_blocks_;
  std::uint64_t samples_passed_ = 0, invocations_ = 0;
  bool lost_ = false;
};

}  // namespace refgl::raster
