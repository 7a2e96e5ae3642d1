// The faces of a cube map (OpenGL 4.6 §8.13).

#if defined(REFGL_TEXEL_CUBE_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_TEXEL_CUBE_INL
#undef REFGL_TEXEL_CUBE_INL
#else
#define REFGL_TEXEL_CUBE_INL
#endif

#include "texel/filter-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::texel::HWY_NAMESPACE {

struct Direction {
  Floats x, y, z;
};

/// sc, tc and |ma| of table 8.19.
struct FaceVector {
  Floats s, t, major;
};

struct Face {
  Mask is_y, is_z;
  Floats sign;  ///< The sign bit of the major axis.

  /// 0 to 5, in the order of the targets.
  HWY_INLINE Ints index() const {
    const Words axis = (bools(is_y) & words(2)) | (bools(is_z) & words(4));
    return as_ints(axis | hn::ShiftRight<31>(as_words(sign)));
  }

  HWY_INLINE Floats by_axis(Floats x, Floats y, Floats z) const {
    return hn::IfThenElse(is_z, z, hn::IfThenElse(is_y, y, x));
  }

  HWY_INLINE FaceVector project(Direction d) const {
    return {by_axis(hn::Neg(d.z) ^ sign, d.x, d.x ^ sign), by_axis(hn::Neg(d.y), d.z ^ sign, hn::Neg(d.y)),
            by_axis(d.x, d.y, d.z) ^ sign};
  }

  HWY_INLINE Direction unproject(FaceVector v) const {
    return {by_axis(v.major ^ sign, v.s, v.s ^ sign), by_axis(hn::Neg(v.t), v.major ^ sign, hn::Neg(v.t)),
            by_axis(hn::Neg(v.s) ^ sign, v.t ^ sign, v.major ^ sign)};
  }
};

/// In a tie z comes before y, and y before x.
HWY_INLINE Face face_of(Direction d) {
  Face face;
  face.is_z = hn::And(hn::Ge(abs(d.z), abs(d.x)), hn::Ge(abs(d.z), abs(d.y)));
  face.is_y = hn::AndNot(face.is_z, hn::Ge(abs(d.y), abs(d.x)));
  face.sign = hn::IfThenElseZero(hn::Lt(face.by_axis(d.x, d.y, d.z), floats(0)), hn::SignBit(float_tag));
  return face;
}

struct FaceTexel {
  Ints i, j, face;
};

/// §8.13.1: a texel up to one beyond the edge of a face is that of the neighbouring face which touches it.
HWY_INLINE FaceTexel across_edge(const Face& face, Ints i, Ints j, int size) {
  // In units of half a texel from the centre, where all is exact.
  const Floats extent = floats(static_cast<float>(size));
  const Direction direction =
      face.unproject({to_float(i + i + ints(1 - size)), to_float(j + j + ints(1 - size)), extent});
  const Face neighbour = face_of(direction);
  const FaceVector v = neighbour.project(direction);
  return {clamp_index(hn::ShiftRight<1>(to_int_in_range(v.s + extent)), size),
          clamp_index(hn::ShiftRight<1>(to_int_in_range(v.t + extent)), size), neighbour.index()};
}

}  // namespace refgl::texel::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
