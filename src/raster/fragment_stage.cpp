#include "raster/fragment_stage.hpp"

#include <algorithm>
#include <cstring>

#include "base/numeric.hpp"
#include "raster/constant_lanes.hpp"
#include "raster/interpolation_terms.hpp"
#include "raster/monitoring.hpp"

namespace refgl::raster {
namespace {

using layout::nowhere;

constexpr int blocks_in_largest_tile = max_tile_width * max_tile_height / block_lanes;

/// A lane mask without the quads that are not in `quads`, which are empty.
unsigned pack_quads(unsigned lanes, unsigned quads) {
  const unsigned lower = (lanes & 0xFF) >> (~quads << 2 & 4), upper = lanes >> (8 + (~quads & 4));
  return lower | upper << ((quads << 2 & 4) + (quads << 1 & 4));
}

/// The lane mask of a block, from bits that begin at its first lane in a batch.
unsigned unpack_quads(unsigned packed, unsigned quads) {
  unsigned lanes = 0;
  for (int quad = 0; quad < 4; ++quad) {
    lanes |= (packed >> quad_packings[quads].packed[4 * quad] & 0xF) << 4 * quad;
  }
  return lanes & quad_packings[quads].lane_mask;
}

/// Bit i says whether a lane has sample i.
unsigned samples_of_lane(SampleMask mask, int lane) {
  mask = mask >> lane & every_sample;
  return (mask | mask >> 15 | mask >> 30 | mask >> 45) & 0xF;
}

SampleMask spread_over_samples(unsigned samples, int lane) {
  const SampleMask low = samples & 0xF;
  return ((low | low << 15 | low << 30 | low << 45) & every_sample) << lane;
}

}  // namespace

FragmentStage::FragmentStage(Isa isa, int most_lanes)
    : isa_(isa),
      most_lanes_(most_lanes),
      batch_(isa),
      test_depth_stencil_(select_test_depth_stencil(isa)),
      interpolate_(select_interpolate(isa)),
      blocks_(std::make_unique_for_overwrite<Block[]>(blocks_worth_shading + blocks_in_largest_tile)),
      end_(blocks_.get()) {}

void FragmentStage::change_command(const Command& command) {
  process_blocks();
  command_ = &command;
  pipeline_ = command.pipeline;
  cover_ = select_cover(isa_, pipeline_->multisample);
}

void FragmentStage::flush() {
  process_blocks();
  abandon();
}

void FragmentStage::abandon() {
  end_ = blocks_.get();
  command_ = nullptr;
}

void FragmentStage::draw_in_canonical_order(std::span<const Primitive* const> pieces) {
  if (pieces.empty()) return;
  PixelBox all = pieces[0]->bounds();
  for (const Primitive* piece : pieces) {
    const PixelBox box = piece->bounds();
    all = {std::min(all.x0, box.x0), std::min(all.y0, box.y0), std::max(all.x1, box.x1), std::max(all.y1, box.y1)};
  }
  // Blocks come in row order, so a box one quad high will do, unless pieces or samples must take turns in each quad.
  const Pipeline& pipeline = *pieces[0]->command->pipeline;
  const bool takes_turns = pieces.size() > 1 || pipeline.shades_each_sample || pipeline.reads_target;
  const int step = takes_turns ? 2 : max_tile_width;
  for (int y = all.y0 & -2; y < all.y1; y += 2) {
    for (int x = all.x0 & -step; x < all.x1; x += step) {
      for (const Primitive* piece : pieces) {
        const PixelBox box = intersect(piece->bounds(), {x, y, x + step, y + 2});
        if (!box.empty()) draw(*piece, box);
        if (pipeline.reads_target) process_blocks();  // An image shows what each quad has rendered.
      }
    }
  }
  flush();
}

void FragmentStage::bind_shader() {
  const Pipeline& pipeline = *pipeline_;
  const ShaderStage& stage = pipeline.state.stages[Stage::fragment];
  batch_.bind(*stage.executable, *stage.resources, command_->uniforms);
  bound_serial_ = command_->serial;
  batch_lanes_ = std::min(most_lanes_, interp::traits(*stage.executable).batch_lanes);

  const auto input = [&](int port) { return port == nowhere ? nullptr : batch_.input(port); };
  inputs_.varyings.resize(pipeline.varyings.ports.size());
  std::transform(pipeline.varyings.ports.begin(), pipeline.varyings.ports.end(), inputs_.varyings.begin(), input);
  const Ports& frag_coord = pipeline.builtins.frag_coord;
  std::transform(frag_coord.begin(), frag_coord.end(), inputs_.frag_coord.begin(), input);

  outputs_.resize(pipeline.colors.size());
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    const ColorTarget& target = pipeline.colors[i];
    const ConstantLanes& one = target.codec.layout().is_integer() ? integer_one_lanes : float_one_lanes;
    outputs_[i].write = select_write_colors(isa_, target);
    for (int index = 0; index < 2; ++index) {
      for (int channel = 0; channel < 4; ++channel) {
        const int port = target.sources[index][channel];
        outputs_[i].sources[index][channel] =
            port != nowhere ? batch_.output(port) : (channel == 3 ? one : zero_lanes).words.data();
      }
    }
  }
}

void FragmentStage::process_blocks() {
  const std::span<Block> blocks(blocks_.get(), std::exchange(end_, blocks_.get()));
  if (blocks.empty() || lost_) return;
  if (pipeline_->tests_early) test(blocks, nullptr);
  if (pipeline_->state.counts_statistics) count_invocations(blocks);
  if (!pipeline_->shades) return;
  if (pipeline_->shades_each_sample) {
    shade_each_sample(blocks);
  } else {
    shade(blocks);
  }
}

/// OpenGL 4.6 §15.3: those that the specification's pipeline has, whether or not they are worth running.
void FragmentStage::count_invocations(std::span<const Block> blocks) {
  const PipelineState& state = pipeline_->state;
  if (!state.stages[Stage::fragment].executable) return;
  for (const Block& block : blocks) {
    const SampleMask mask = state.rasterization.early_fragment_tests ? block.passed : block.covered;
    invocations_ += std::popcount(pipeline_->shades_each_sample ? mask : SampleMask{lanes_of_any_sample(mask)});
  }
}

void FragmentStage::test(std::span<Block> blocks, const Word* shader_depth) {
  samples_passed_ += test_depth_stencil_(*pipeline_, blocks, shader_depth);
}

void FragmentStage::shade_each_sample(std::span<const Block> blocks) {
  sample_blocks_.clear();
  for (const Block& block : blocks) {
    for (int sample = 0; sample < max_samples; ++sample) {
      const SampleMask only = SampleMask{all_lanes} << (sample * block_lanes);
      Block& copy = sample_blocks_.emplace_back(block);
      copy.covered &= only;
      copy.passed &= only;
      copy.shaded_at = static_cast<std::int8_t>(sample);
    }
  }
  shade(sample_blocks_);
}

/// Packs the quads that still have samples into batches. Each block may write block_lanes lanes from its first.
void FragmentStage::shade(std::span<Block> blocks) {
  if (bound_serial_ != command_->serial) bind_shader();
  const unsigned last_first_lane = batch_lanes_ - block_lanes;
  Block* const start = blocks.data();
  Block* kept = start;
  interp::Batch::LaneMask live{};
  unsigned lanes = 0;
  for (const Block& next : blocks) {
    const unsigned mask = lanes_of_any_sample(next.passed), element = lanes / lane_group, shift = lanes % lane_group;
    *kept = next;
    kept->first_lane = static_cast<std::uint16_t>(lanes);
    if (mask == all_lanes && shift == 0) {
      live[element] = all_lanes;
      kept++->quads = all_quads;
      lanes += block_lanes;
    } else {
      const unsigned quads = quads_of(mask), bits = pack_quads(mask, quads) << shift;
      live[element + (shift != 0 ? 1 : 0)] = static_cast<std::uint16_t>(bits >> lane_group);
      live[element] |= bits;
      kept->quads = static_cast<std::uint8_t>(quads);
      kept += quads != 0 ? 1 : 0;
      lanes += quad_packings[quads].lanes;
    }
    if (lanes <= last_first_lane) continue;
    run_batch({start, kept}, static_cast<int>(lanes), live);
    kept = start;
    live = {};
    lanes = 0;
  }
  if (lanes != 0) run_batch({start, kept}, static_cast<int>(lanes), live);
}

void FragmentStage::run_batch(std::span<Block> blocks, int lanes, interp::Batch::LaneMask& live) {
  const Pipeline& pipeline = *pipeline_;
  interpolate_(pipeline, blocks, inputs_);
  const bool smooths = pipeline.smooths_lines || pipeline.smooths_polygons;
  float coverage[max_lanes];
  if (smooths) measure_coverage(pipeline, blocks, inputs_, coverage);
  if (pipeline.builtins.reads_sample_state) fill_sample_state(blocks);
  if (pipeline.builtins.reads_terms) fill_interpolation_terms(pipeline, blocks, batch_);
  if (monitor_of(pipeline) != nullptr) monitor_fragments(pipeline, blocks);
  if (lost_ || !batch_.run(lanes, live)) {
    lost_ = true;
    return;
  }
  if (pipeline.alters_coverage) apply_shader_coverage(blocks, live);
  if (!pipeline.tests_early) {
    test(blocks, pipeline.builtins.frag_depth == nowhere ? nullptr : batch_.output(pipeline.builtins.frag_depth));
  }
  write_colors(blocks, smooths ? coverage : nullptr);
}

/// With the antialiasing of OpenGL 4.6 §17.1, if there is a coverage for each lane.
void FragmentStage::write_colors(std::span<const Block> blocks, const float* coverage) {
  for (std::size_t i = 0; i < outputs_.size(); ++i) {
    const ColorTarget& target = pipeline_->colors[i];
    if (coverage == nullptr || target.codec.layout().is_integer()) {
      outputs_[i].write(*pipeline_, target, outputs_[i].sources, blocks);
      continue;
    }
    ColorSources sources = outputs_[i].sources;
    ConstantLanes alpha(0);
    for (int lane = 0; lane < blocks.back().first_lane + quad_packings[blocks.back().quads].lanes; ++lane) {
      alpha.words[lane] = canonical_bits(float_of(sources[0][3][lane]) * coverage[lane]);
    }
    sources[0][3] = alpha.words.data();
    outputs_[i].write(*pipeline_, target, sources, blocks);
  }
}

void FragmentStage::fill_sample_state(std::span<const Block> blocks) {
  const auto fill = [&](int port, auto value_of) {
    if (port == nowhere) return;
    Word* const out = batch_.input(port);
    for (const Block& block : blocks) {
      const QuadPacking& packing = quad_packings[block.quads];
      for (int i = 0; i < packing.lanes; ++i) out[block.first_lane + i] = value_of(block, packing.block_lane[i]);
    }
  };
  const FragmentBuiltins& ports = pipeline_->builtins;
  fill(ports.sample_id, [](const Block& block, int) { return std::max<int>(block.shaded_at, 0); });
  fill(ports.sample_mask_in, [samples = pipeline_->multisample ? ~0U : 1U](const Block& block, int lane) {
    return samples_of_lane(block.covered, lane) & samples;
  });
  fill(ports.helper_invocation,
       [](const Block& block, int lane) { return samples_of_lane(block.passed, lane) == 0 ? ~Word{0} : 0; });
  for (int axis = 0; axis < 2; ++axis) {
    fill(ports.sample_position[axis], [axis](const Block& block, int) {
      return std::bit_cast<Word>(
          sample_position(block.shaded_at == pixel_center ? 1 : max_samples, block.shaded_at)[axis]);
    });
  }
}

/// Discard, gl_SampleMask and alpha to coverage (OpenGL 4.6 §15.2.3 and §17.3.1).
void FragmentStage::apply_shader_coverage(std::span<Block> blocks, const interp::Batch::LaneMask& live) const {
  const FragmentBuiltins& ports = pipeline_->builtins;
  const Word* const sample_mask = ports.sample_mask == nowhere ? nullptr : batch_.output(ports.sample_mask);
  const Word* const alpha = ports.coverage_alpha == nowhere ? nullptr : batch_.output(ports.coverage_alpha);
  for (Block& block : blocks) {
    const int element = block.first_lane / lane_group, shift = block.first_lane % lane_group;
    const unsigned packed = (live[element] | (shift != 0 ? unsigned{live[element + 1]} << lane_group : 0)) >> shift;
    block.passed &= unpack_quads(packed, block.quads) * every_sample;
    if (sample_mask == nullptr && alpha == nullptr) continue;
    const QuadPacking& packing = quad_packings[block.quads];
    for (int i = 0; i < packing.lanes; ++i) {
      unsigned kept = sample_mask != nullptr ? sample_mask[block.first_lane + i] : ~0U;
      if (alpha != nullptr) kept &= (1U << samples_for_coverage(std::bit_cast<float>(alpha[block.first_lane + i]))) - 1;
      block.passed &= ~spread_over_samples(~kept, packing.block_lane[i]);
    }
  }
}

}  // namespace refgl::raster
