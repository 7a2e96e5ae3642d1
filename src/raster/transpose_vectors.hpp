// Turns four lane arrays into a 16-byte record for each lane, and back. Included once for each Highway target.
#if defined(REFGL_RASTER_TRANSPOSE_VECTORS) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_RASTER_TRANSPOSE_VECTORS
#undef REFGL_RASTER_TRANSPOSE_VECTORS
#else
#define REFGL_RASTER_TRANSPOSE_VECTORS
#endif

#include <cstring>

#include "base/simd/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::raster::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
namespace lanes = simd::HWY_NAMESPACE;
using lanes::as_floats, lanes::as_ints, lanes::as_words, lanes::floats, lanes::ints, lanes::words;
using lanes::float_tag, lanes::int_tag, lanes::word_tag, lanes::width;
using lanes::Floats, lanes::Ints, lanes::Words;

/// A vector of the 16 bytes at `address(0)`, then those at `address(1)`, and so on. Any alignment will do.
template <typename Tag, typename Address>
HWY_INLINE hn::Vec<Tag> load_pieces(Tag tag, Address address, int first = 0) {
  constexpr int pieces = hn::MaxLanes(Tag()) / 4;
  if constexpr (pieces == 1) {
    return hn::LoadU(tag, reinterpret_cast<const Word*>(address(first)));
  } else {
    const hn::Half<Tag> half;
    return hn::Combine(tag, load_pieces(half, address, first + pieces / 2), load_pieces(half, address, first));
  }
}

template <typename Tag, typename Address>
HWY_INLINE void store_pieces(hn::Vec<Tag> vector, Tag tag, Address address, int first = 0) {
  constexpr int pieces = hn::MaxLanes(Tag()) / 4;
  if constexpr (pieces == 1) {
    hn::StoreU(vector, tag, reinterpret_cast<Word*>(address(first)));
  } else {
    const hn::Half<Tag> half;
    store_pieces(hn::LowerHalf(half, vector), half, address, first);
    store_pieces(hn::UpperHalf(half, vector), half, address, first + pieces / 2);
  }
}

/// Transposes the 4×4 words that the four vectors hold in each piece of 16 bytes.
HWY_INLINE void transpose(Words& a, Words& b, Words& c, Words& d) {
  const hn::Repartition<std::uint64_t, std::remove_const_t<decltype(word_tag)>> pairs;
  const auto low_ab = hn::BitCast(pairs, hn::InterleaveLower(word_tag, a, b));
  const auto high_ab = hn::BitCast(pairs, hn::InterleaveUpper(word_tag, a, b));
  const auto low_cd = hn::BitCast(pairs, hn::InterleaveLower(word_tag, c, d));
  const auto high_cd = hn::BitCast(pairs, hn::InterleaveUpper(word_tag, c, d));
  a = as_words(hn::InterleaveLower(pairs, low_ab, low_cd));
  b = as_words(hn::InterleaveUpper(pairs, low_ab, low_cd));
  c = as_words(hn::InterleaveLower(pairs, high_ab, high_cd));
  d = as_words(hn::InterleaveUpper(pairs, high_ab, high_cd));
}

/// Lane i of the four vectors becomes the four words at `record(i)`.
template <typename Address>
HWY_INLINE void load_records(Address record, Words& a, Words& b, Words& c, Words& d) {
  a = load_pieces(word_tag, [&](int piece) { return record(4 * piece); });
  b = load_pieces(word_tag, [&](int piece) { return record(4 * piece + 1); });
  c = load_pieces(word_tag, [&](int piece) { return record(4 * piece + 2); });
  d = load_pieces(word_tag, [&](int piece) { return record(4 * piece + 3); });
  transpose(a, b, c, d);
}

template <typename Address>
HWY_INLINE void store_records(Words a, Words b, Words c, Words d, Address record) {
  transpose(a, b, c, d);
  store_pieces(a, word_tag, [&](int piece) { return record(4 * piece); });
  store_pieces(b, word_tag, [&](int piece) { return record(4 * piece + 1); });
  store_pieces(c, word_tag, [&](int piece) { return record(4 * piece + 2); });
  store_pieces(d, word_tag, [&](int piece) { return record(4 * piece + 3); });
}

}  // namespace refgl::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
