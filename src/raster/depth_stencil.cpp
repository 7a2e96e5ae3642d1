#include "raster/depth_stencil.hpp"

#include "base/simd/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "raster/depth_stencil.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "raster/block_vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::raster::HWY_NAMESPACE {
namespace {

/// The bits of a texel::Comparison say whether it holds when the first value is less, equal and greater.
class Comparer {
 public:
  explicit Comparer(texel::Comparison function)
      : if_less_(holds(function, 0)), if_equal_(holds(function, 1)), if_greater_(holds(function, 2)) {}

  template <typename V>
  HWY_INLINE unsigned operator()(V incoming, V stored, int first) const {
    return (lane_bits(incoming < stored, first) & if_less_) | (lane_bits(incoming == stored, first) & if_equal_) |
           (lane_bits(incoming > stored, first) & if_greater_);
  }

 private:
  static unsigned holds(texel::Comparison function, int bit) {
    return (static_cast<unsigned>(function) >> bit & 1) * all_lanes;
  }

  unsigned if_less_, if_equal_, if_greater_;
};

HWY_INLINE Floats primitive_depth(const DepthStencil& state, const Block& block, int position, int first) {
  const Primitive& primitive = *block.primitive;
  const Pixels pixels = pixels_of(block.x, block.y, all_quads, first);
  return window_depth(state, primitive, edge_values(primitive, pixels, position));
}

template <bool multisample>
HWY_FLATTEN void test_depth24(const Pipeline& pipeline, std::span<Block> blocks) {
  const DepthStencil state = pipeline.depth_stencil;
  const texel::Surface surface = pipeline.state.target.depth;
  const Comparer compare(pipeline.state.operations.depth_function);
  const Words depth_bits = words(0xFFFFFF);
  for (Block& block : blocks) {
    SampleMask passed = 0;
    for (int sample = 0; sample < (multisample ? max_samples : 1); ++sample) {
      const unsigned incoming = lanes_of_sample(block.passed, sample);
      if (multisample && incoming == 0) continue;
      std::byte* const corner = corner_of(block, surface, sizeof(Word), sample);
      for (int i = 0; i < block_lanes; i += width) {
        const Words depth = lanes::to_unorm(primitive_depth(state, block, multisample ? sample : pixel_center, i), 24);
        const Words stored = load_block(corner, surface.row_pitch, i);
        const unsigned pass = incoming & compare(as_ints(depth), as_ints(stored & depth_bits), i);
        passed |= SampleMask{pass} << (sample * block_lanes);
        if (!state.depth_write) continue;
        store_block(hn::IfThenElse(lanes_in(pass, i), hn::AndNot(depth_bits, stored) | depth, stored), corner,
                    surface.row_pitch, i);
      }
    }
    block.passed = passed;
  }
}

/// Returns those of `incoming` that pass.
HWY_INLINE unsigned test_depth(const Pipeline& pipeline, const Block& block, int sample, unsigned incoming,
                               const Word* shader_depth) {
  const DepthStencil& state = pipeline.depth_stencil;
  const texel::Surface& surface = pipeline.state.target.depth;
  const Comparer compare(pipeline.state.operations.depth_function);
  const Words depth_bits = words(~Word{0} >> (32 - state.depth_bits));
  std::byte* const corner = corner_of(block, surface, state.depth_bytes, sample);
  BlockTexels texels;
  texels.load(corner, surface.row_pitch, state.depth_bytes);
  unsigned passed = 0;
  for (int i = 0; i < block_lanes; i += width) {
    const Floats value = shader_depth != nullptr
                             ? clamp_depth(state, as_floats(load_packed(shader_depth, block, i)))
                             : primitive_depth(state, block, pipeline.multisample ? sample : pixel_center, i);
    const Words stored = hn::Load(word_tag, texels.words[0] + i);
    const Words depth = state.float_depth ? as_words(value) : lanes::to_unorm(value, state.depth_bits);
    passed |= incoming & (state.float_depth ? compare(value, as_floats(stored), i)
                                            : compare(as_ints(depth), as_ints(stored & depth_bits), i));
    hn::Store(hn::IfThenElse(lanes_in(passed, i), hn::AndNot(depth_bits, stored) | depth, stored), word_tag,
              texels.words[0] + i);
  }
  if (state.depth_write && passed != 0) texels.store(corner, surface.row_pitch, state.depth_bytes);
  return passed;
}

/// Bits above the lowest eight of the result are arbitrary.
HWY_INLINE Ints apply(StencilAction action, Ints value, int reference) {
  switch (action) {
    case StencilAction::keep: break;
    case StencilAction::zero: return ints(0);
    case StencilAction::replace: return ints(reference);
    case StencilAction::increment: return hn::Min(value + ints(1), ints(0xFF));
    case StencilAction::decrement: return hn::Max(value - ints(1), ints(0));
    case StencilAction::invert: return hn::Not(value);
    case StencilAction::increment_wrap: return value + ints(1);
    case StencilAction::decrement_wrap: return value - ints(1);
  }
  return value;
}

HWY_INLINE unsigned test_stencil_and_depth(const Pipeline& pipeline, const Block& block, int sample, unsigned incoming,
                                           const Word* shader_depth) {
  const DepthStencil& state = pipeline.depth_stencil;
  const FragmentOperations& operations = pipeline.state.operations;
  const StencilFace& face = block.primitive->front_facing ? operations.front : operations.back;
  const texel::Surface& surface = pipeline.state.target.stencil;
  std::byte* const corner = corner_of(block, surface, state.stencil_bytes, sample);
  BlockTexels texels;
  Word* const stored = texels.words[state.stencil.word()];
  const int shift = state.stencil.shift();
  const auto stencil_at = [&](int first) HWY_ATTR {
    return as_ints(hn::ShiftRightSame(hn::Load(word_tag, stored + first), shift)) & ints(0xFF);
  };

  unsigned stencil_passed = 0;
  if (state.stencil_test) {
    texels.load(corner, surface.row_pitch, state.stencil_bytes);
    const Comparer compare(face.function);
    for (int i = 0; i < block_lanes; i += width) {
      stencil_passed |= compare(ints(face.reference & face.value_mask), stencil_at(i) & ints(face.value_mask), i);
    }
  }
  stencil_passed = state.stencil_test ? stencil_passed & incoming : incoming;
  const unsigned passed = state.depth_test && stencil_passed != 0
                              ? test_depth(pipeline, block, sample, stencil_passed, shader_depth)
                              : stencil_passed;
  if (!state.stencil_test || face.write_mask == 0) return passed;

  // The depth may have changed in the same texels.
  if (state.depth_write) texels.load(corner, surface.row_pitch, state.stencil_bytes);
  for (int i = 0; i < block_lanes; i += width) {
    const Ints old = stencil_at(i);
    Words value = as_words(old);
    value = hn::IfThenElse(lanes_in(incoming, i), as_words(apply(face.fail, old, face.reference)), value);
    value = hn::IfThenElse(lanes_in(stencil_passed, i), as_words(apply(face.depth_fail, old, face.reference)), value);
    value = hn::IfThenElse(lanes_in(passed, i), as_words(apply(face.pass, old, face.reference)), value);
    const Words change = hn::ShiftLeftSame((value ^ as_words(old)) & words(face.write_mask), shift);
    hn::Store(hn::Load(word_tag, stored + i) ^ change, word_tag, stored + i);
  }
  texels.store(corner, surface.row_pitch, state.stencil_bytes);
  return passed;
}

HWY_FLATTEN void test_any_state(const Pipeline& pipeline, std::span<Block> blocks, const Word* shader_depth) {
  for (Block& block : blocks) {
    SampleMask passed = 0;
    for (int sample = 0; sample < pipeline.samples; ++sample) {
      const unsigned incoming = lanes_of_sample(block.passed, sample);
      if (incoming == 0) continue;
      passed |= SampleMask{test_stencil_and_depth(pipeline, block, sample, incoming, shader_depth)}
                << (sample * block_lanes);
    }
    block.passed = passed;
  }
}

}  // namespace

std::uint64_t test_depth_stencil(const Pipeline& pipeline, std::span<Block> blocks, const Word* shader_depth) {
  const DepthStencil& state = pipeline.depth_stencil;
  const bool is_depth24 = state.is_depth24_alone && shader_depth == nullptr;
  if (is_depth24 && pipeline.samples == 1) {
    test_depth24<false>(pipeline, blocks);
  } else if (is_depth24 && pipeline.multisample) {
    test_depth24<true>(pipeline, blocks);
  } else if (state.depth_test || state.stencil_test) {
    test_any_state(pipeline, blocks, shader_depth);
  }
  std::uint64_t count = 0;
  for (const Block& block : blocks) count += hwy::PopCount(block.passed);
  return count;
}

}  // namespace refgl::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::raster {
TestDepthStencil select_test_depth_stencil(Isa isa) { return REFGL_SIMD_SELECT(isa, test_depth_stencil); }
}  // namespace refgl::raster
#endif
