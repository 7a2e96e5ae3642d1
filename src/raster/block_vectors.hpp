// A block's 16 lanes as vectors: its masks, its texels and its edge values. Included once for each Highway target.
// A block is `block_lanes / width` vectors, and `first` names one of them by its first lane.
#if defined(REFGL_RASTER_BLOCK_VECTORS) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_RASTER_BLOCK_VECTORS
#undef REFGL_RASTER_BLOCK_VECTORS
#else
#define REFGL_RASTER_BLOCK_VECTORS
#endif

#include <cstring>

#include "raster/block.hpp"
#include "raster/pipeline.hpp"
#include "raster/transpose_vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::raster::HWY_NAMESPACE {

using WordMask = hn::Mask<hn::ScalableTag<Word>>;

template <typename Mask>
HWY_INLINE unsigned lane_bits(Mask mask, int first) {
#if HWY_TARGET == HWY_AVX3
  return static_cast<unsigned>(mask.raw) << first;
#else
  std::uint8_t bits[8] = {};
  hn::StoreMaskBits(word_tag, hn::RebindMask(word_tag, mask), bits);
  return unsigned{bits[0]} << first;
#endif
}

HWY_INLINE WordMask lanes_in(unsigned mask, int first) {
#if HWY_TARGET == HWY_AVX3
  return WordMask{static_cast<__mmask16>(mask >> first)};
#else
  alignas(lane_alignment) static constexpr Word bit_of_lane[] = {1, 2, 4, 8, 16, 32, 64, 128};
  return hn::TestBit(words(mask >> first), hn::Load(word_tag, bit_of_lane));
#endif
}

/// A block's lanes of a lane array in a batch. Those of absent quads hold arbitrary bits.
HWY_INLINE Words load_packed(const Word* batch_lanes, const Block& block, int first) {
  const Word* const start = batch_lanes + block.first_lane;
  const std::int32_t* const packed = quad_packings[block.quads].packed.data() + first;
#if HWY_TARGET == HWY_AVX3
  return hn::TableLookupLanes(hn::LoadU(word_tag, start), hn::SetTableIndices(word_tag, packed));
#else
  return load_pieces(word_tag, [&](int quad) { return start + packed[4 * quad]; });
#endif
}

/// Between rows of four words and pairs of quads. It is its own inverse.
#if HWY_MAX_BYTES > 16
HWY_INLINE Words exchange_rows_and_quads(Words v) {
  alignas(lane_alignment) static constexpr std::int32_t order[] = {0, 1, 4,  5,  2,  3,  6,  7,
                                                                   8, 9, 12, 13, 10, 11, 14, 15};
  return hn::TableLookupLanes(v, hn::SetTableIndices(word_tag, order));
}
#endif

/// A block of 4-byte texels.
HWY_INLINE Words load_block(const std::byte* corner, std::size_t pitch, int first) {
  const std::byte* const start = corner + lane_y(first) * pitch + lane_x(first) * sizeof(Word);
#if HWY_MAX_BYTES == 16
  Words quad;
  std::memcpy(&quad.raw, start, 2 * sizeof(Word));
  std::memcpy(reinterpret_cast<Word*>(&quad.raw) + 2, start + pitch, 2 * sizeof(Word));
  return quad;
#else
  return exchange_rows_and_quads(load_pieces(word_tag, [&](int row) { return start + row * pitch; }));
#endif
}

HWY_INLINE void store_block(Words texels, std::byte* corner, std::size_t pitch, int first) {
  std::byte* const start = corner + lane_y(first) * pitch + lane_x(first) * sizeof(Word);
#if HWY_MAX_BYTES == 16
  std::memcpy(start, &texels.raw, 2 * sizeof(Word));
  std::memcpy(start + pitch, reinterpret_cast<const Word*>(&texels.raw) + 2, 2 * sizeof(Word));
#else
  store_pieces(exchange_rows_and_quads(texels), word_tag, [&](int row) { return start + row * pitch; });
#endif
}

HWY_INLINE std::byte* corner_of(const Block& block, const texel::Surface& surface, int bytes, int sample) {
  return surface.data + block.primitive->layer * surface.layer_pitch + sample * surface.sample_pitch +
         block.y * surface.row_pitch + block.x * bytes;
}

/// Lane arrays for the words of a block's texels, of any size.
struct alignas(lane_alignment) BlockTexels {
  Word words[4][block_lanes];

  texel::Lanes lanes() { return {words[0], words[1], words[2], words[3]}; }

  HWY_INLINE void load(const std::byte* corner, std::size_t pitch, int bytes) {
    if (bytes != sizeof(Word)) return load_other_size(corner, pitch, bytes);
    for (int i = 0; i < block_lanes; i += width) hn::Store(load_block(corner, pitch, i), word_tag, words[0] + i);
  }

  HWY_INLINE void store(std::byte* corner, std::size_t pitch, int bytes) const {
    if (bytes != sizeof(Word)) return store_other_size(corner, pitch, bytes);
    for (int i = 0; i < block_lanes; i += width) store_block(hn::Load(word_tag, words[0] + i), corner, pitch, i);
  }

 private:
  static constexpr std::size_t row_bytes = block_size * sizeof(Word);
  static constexpr hn::Full128<Word> row_tag{};
  static constexpr hn::FixedTag<std::uint8_t, block_size> byte_tag{};
  static constexpr hn::FixedTag<std::uint16_t, block_size> half_tag{};

  HWY_NOINLINE void load_other_size(const std::byte* corner, std::size_t pitch, int bytes) {
    alignas(lane_alignment) Word rows[4][block_size][block_size];
    for (int y = 0; y < block_size; ++y) {
      const auto* const row = reinterpret_cast<const Word*>(corner + y * pitch);
      auto a = hn::Zero(row_tag), b = a, c = a, d = a;
      switch (bytes) {
        case 1: a = hn::PromoteTo(row_tag, hn::LoadU(byte_tag, reinterpret_cast<const std::uint8_t*>(row))); break;
        case 2: a = hn::PromoteTo(row_tag, hn::LoadU(half_tag, reinterpret_cast<const std::uint16_t*>(row))); break;
        case 8: hn::LoadInterleaved2(row_tag, row, a, b); break;
        case 12: hn::LoadInterleaved3(row_tag, row, a, b, c); break;
        default: hn::LoadInterleaved4(row_tag, row, a, b, c, d);
      }
      hn::Store(a, row_tag, rows[0][y]);
      hn::Store(b, row_tag, rows[1][y]);
      hn::Store(c, row_tag, rows[2][y]);
      hn::Store(d, row_tag, rows[3][y]);
    }
    for (int word = 0; word * 4 < bytes; ++word) {
      const auto* const plane = reinterpret_cast<const std::byte*>(rows[word]);
      for (int i = 0; i < block_lanes; i += width)
        hn::Store(load_block(plane, row_bytes, i), word_tag, words[word] + i);
    }
  }

  HWY_NOINLINE void store_other_size(std::byte* corner, std::size_t pitch, int bytes) const {
    alignas(lane_alignment) Word rows[4][block_size][block_size];
    for (int word = 0; word * 4 < bytes; ++word) {
      auto* const plane = reinterpret_cast<std::byte*>(rows[word]);
      for (int i = 0; i < block_lanes; i += width)
        store_block(hn::Load(word_tag, words[word] + i), plane, row_bytes, i);
    }
    for (int y = 0; y < block_size; ++y) {
      auto* const row = reinterpret_cast<Word*>(corner + y * pitch);
      const auto word = [&](int index) HWY_ATTR { return hn::Load(row_tag, rows[index][y]); };
      switch (bytes) {
        case 1: hn::StoreU(hn::TruncateTo(byte_tag, word(0)), byte_tag, reinterpret_cast<std::uint8_t*>(row)); break;
        case 2: hn::StoreU(hn::TruncateTo(half_tag, word(0)), half_tag, reinterpret_cast<std::uint16_t*>(row)); break;
        case 8: hn::StoreInterleaved2(word(0), word(1), row_tag, row); break;
        case 12: hn::StoreInterleaved3(word(0), word(1), word(2), row_tag, row); break;
        default: hn::StoreInterleaved4(word(0), word(1), word(2), word(3), row_tag, row);
      }
    }
  }
};

/// The pixel coordinates of a vector of lanes.
struct Pixels {
  Words x, y;
};

HWY_INLINE Pixels pixels_of(int x, int y, unsigned quads, int first) {
  const QuadPacking& packing = quad_packings[quads];
  return {as_words(hn::Load(int_tag, packing.x.data() + first)) + words(x),
          as_words(hn::Load(int_tag, packing.y.data() + first)) + words(y)};
}

/// `a * x + b * y + whole`, which doubles hold exactly, rounded to float.
HWY_INLINE Floats wide_edge_value(const Edge& edge, std::int64_t whole, const Pixels& pixels) {
  const hn::Half<hn::ScalableTag<std::int32_t>> half_ints;
  const hn::Half<hn::ScalableTag<float>> half_floats;
  const auto evaluate = [&](auto x, auto y) HWY_ATTR {
    return hn::DemoteTo(half_floats, hn::PromoteTo(lanes::double_tag, x) * lanes::doubles(edge.a) +
                                         hn::PromoteTo(lanes::double_tag, y) * lanes::doubles(edge.b) +
                                         lanes::doubles(static_cast<double>(whole)));
  };
  const Ints x = as_ints(pixels.x), y = as_ints(pixels.y);
  return hn::Combine(float_tag, evaluate(hn::UpperHalf(half_ints, x), hn::UpperHalf(half_ints, y)),
                     evaluate(hn::LowerHalf(half_ints, x), hn::LowerHalf(half_ints, y)));
}

/// For edges or vertices 1 and 2.
struct Pair {
  Floats first, second;
};

HWY_INLINE Words narrow_edge_value(const Edge& edge, Word at_origin, const Pixels& pixels) {
  return words(edge.a) * pixels.x + words(edge.b) * pixels.y + words(at_origin);
}

/// The exact values of edges 1 and 2 at a sample or at pixel_center, in units of `subpixels`: the whole part rounded to
/// float, plus the fraction.
HWY_INLINE Pair edge_values(const Primitive& primitive, const Pixels& pixels, int sample) {
  if (HWY_LIKELY(sample == pixel_center && primitive.narrow)) {
    const auto value = [&](int i) HWY_ATTR {
      return lanes::to_float(as_ints(narrow_edge_value(primitive.edges[1 + i], primitive.whole[i], pixels))) +
             floats(primitive.fraction[i]);
    };
    return {value(0), value(1)};
  }
  const auto value = [&](const Edge& edge) HWY_ATTR {
    const std::int64_t constant = sample == pixel_center ? edge.c : edge.at_sample(sample);
    const std::int64_t whole = constant >> subpixel_bits;
    return (primitive.narrow ? lanes::to_float(as_ints(narrow_edge_value(edge, static_cast<Word>(whole), pixels)))
                             : wide_edge_value(edge, whole, pixels)) +
           floats(fraction_of(constant));
  };
  return {value(primitive.edges[1]), value(primitive.edges[2])};
}

HWY_INLINE Floats plane_value(const Plane& plane, const Pair& at) {
  return floats(plane.base) + (at.first * floats(plane.along1) + at.second * floats(plane.along2));
}

HWY_INLINE Floats clamp_depth(const DepthStencil& state, Floats depth) {
  return lanes::clamp(depth, floats(state.least_depth), floats(state.greatest_depth));
}

HWY_INLINE Floats window_depth(const DepthStencil& state, const Primitive& primitive, const Pair& at) {
  return clamp_depth(state, plane_value(primitive.depth, at) + floats(primitive.depth_offset));
}

}  // namespace refgl::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
