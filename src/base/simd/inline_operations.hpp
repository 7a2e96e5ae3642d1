// The operations on 32-bit lanes that take only a few instructions, for the kernels and the interpreter's loop:
// `InlineOperation<operation>::apply(a, b, c)` exists where `InlineOperation<operation>::exists`.
#if defined(REFGL_BASE_SIMD_INLINE_OPERATIONS) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_BASE_SIMD_INLINE_OPERATIONS
#undef REFGL_BASE_SIMD_INLINE_OPERATIONS
#else
#define REFGL_BASE_SIMD_INLINE_OPERATIONS
#endif

#include "base/operations.hpp"
#include "base/simd/lanes.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::simd::HWY_NAMESPACE {

template <Operation operation>
struct InlineOperation {
  static constexpr bool exists = false;
};

// Defines an operation by an expression of a, b and c, each seen through `view`.
#define REFGL_INLINE_OPERATION(name, view, ...)                                       \
  template <>                                                                         \
  struct InlineOperation<Operation::name> {                                           \
    static constexpr bool exists = true;                                              \
    static HWY_INLINE Words apply(Words first, Words second, Words third) {           \
      [[maybe_unused]] const auto a = view(first), b = view(second), c = view(third); \
      return as_words(__VA_ARGS__);                                                   \
    }                                                                                 \
  }

REFGL_INLINE_OPERATION(add_float, as_floats, hn::Add(a, b));
REFGL_INLINE_OPERATION(subtract_float, as_floats, hn::Sub(a, b));
REFGL_INLINE_OPERATION(multiply_float, as_floats, hn::Mul(a, b));
REFGL_INLINE_OPERATION(divide_float, as_floats, hn::Div(a, b));
REFGL_INLINE_OPERATION(fma_float, as_floats, fused_multiply_add(a, b, c));
REFGL_INLINE_OPERATION(negate_float, as_words, hn::Xor(a, words(float_sign_bit)));
REFGL_INLINE_OPERATION(abs_float, as_floats, abs(a));
REFGL_INLINE_OPERATION(min_float, as_floats, min(a, b));
REFGL_INLINE_OPERATION(max_float, as_floats, max(a, b));
REFGL_INLINE_OPERATION(floor_float, as_floats, floor(a));
REFGL_INLINE_OPERATION(ceil_float, as_floats, ceil(a));
REFGL_INLINE_OPERATION(trunc_float, as_floats, trunc(a));
REFGL_INLINE_OPERATION(round_even_float, as_floats, round_even(a));
REFGL_INLINE_OPERATION(round_float, as_floats, round_even(a));
REFGL_INLINE_OPERATION(less_float, as_floats, bools(hn::Lt(a, b)));
REFGL_INLINE_OPERATION(less_equal_float, as_floats, bools(hn::Le(a, b)));
REFGL_INLINE_OPERATION(equal_float, as_floats, bools(hn::Eq(a, b)));
REFGL_INLINE_OPERATION(not_equal_float, as_floats, bools(hn::Not(hn::Eq(a, b))));
REFGL_INLINE_OPERATION(canonicalize_float, as_floats, canonicalize(a));
REFGL_INLINE_OPERATION(sqrt_float, as_floats, hn::Sqrt(a));

REFGL_INLINE_OPERATION(add_word, as_words, hn::Add(a, b));
REFGL_INLINE_OPERATION(subtract_word, as_words, hn::Sub(a, b));
REFGL_INLINE_OPERATION(multiply_word, as_words, hn::Mul(a, b));
REFGL_INLINE_OPERATION(negate_word, as_words, hn::Sub(words(0), a));
REFGL_INLINE_OPERATION(and_word, as_words, hn::And(a, b));
REFGL_INLINE_OPERATION(or_word, as_words, hn::Or(a, b));
REFGL_INLINE_OPERATION(xor_word, as_words, hn::Xor(a, b));
REFGL_INLINE_OPERATION(not_word, as_words, hn::Not(a));
REFGL_INLINE_OPERATION(equal_word, as_words, bools(hn::Eq(a, b)));
REFGL_INLINE_OPERATION(not_equal_word, as_words, bools(hn::Not(hn::Eq(a, b))));
REFGL_INLINE_OPERATION(shift_left_word, as_words, shift_left(a, b));
REFGL_INLINE_OPERATION(select_word, as_words, select(a, b, c));

REFGL_INLINE_OPERATION(abs_int, as_words, hn::Min(a, hn::Sub(words(0), a)));
REFGL_INLINE_OPERATION(min_int, as_ints, hn::Min(a, b));
REFGL_INLINE_OPERATION(max_int, as_ints, hn::Max(a, b));
REFGL_INLINE_OPERATION(less_int, as_ints, bools(hn::Lt(a, b)));
REFGL_INLINE_OPERATION(less_equal_int, as_ints, bools(hn::Not(hn::Lt(b, a))));
REFGL_INLINE_OPERATION(shift_right_int, as_ints, shift_right(a, as_words(b)));

REFGL_INLINE_OPERATION(min_uint, as_words, hn::Min(a, b));
REFGL_INLINE_OPERATION(max_uint, as_words, hn::Max(a, b));
REFGL_INLINE_OPERATION(less_uint, as_words, bools(hn::Lt(a, b)));
REFGL_INLINE_OPERATION(less_equal_uint, as_words, bools(hn::Not(hn::Lt(b, a))));
REFGL_INLINE_OPERATION(shift_right_uint, as_words, shift_right(a, b));

REFGL_INLINE_OPERATION(float_to_int, as_floats, to_int(a));
REFGL_INLINE_OPERATION(float_to_uint, as_floats, to_uint(a));
REFGL_INLINE_OPERATION(int_to_float, as_ints, to_float(a));
REFGL_INLINE_OPERATION(uint_to_float, as_words, to_float(a));
REFGL_INLINE_OPERATION(float_to_half, as_floats, to_half(a));
REFGL_INLINE_OPERATION(half_to_float, as_words, from_half(a));
REFGL_INLINE_OPERATION(float_to_bits, as_floats, canonicalize(a));
REFGL_INLINE_OPERATION(bits_to_float, as_words, a);

#undef REFGL_INLINE_OPERATION

}  // namespace refgl::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
