// Rounds each approximation to a float, where every value within its error rounds alike.
#include "base/elementary/functions.hpp"

#include "base/simd/targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/elementary/functions.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <array>

#include "base/elementary/approximations.hpp"
#include "base/operations.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::simd::HWY_NAMESPACE::approximate {
namespace {

constexpr hn::Rebind<float, hn::ScalableTag<double>> narrow_tag;
using NarrowFloats = hn::Vec<decltype(narrow_tag)>;
constexpr int narrow_width = width / 2;

/// Highway's plain form gives the largest float in place of an infinity.
HWY_INLINE NarrowFloats nearest_floats(Doubles v) {
#if HWY_TARGET == HWY_EMU128
  NarrowFloats result;
  for (int i = 0; i < narrow_width; ++i) result.raw[i] = static_cast<float>(v.raw[i]);
  return result;
#else
  return hn::DemoteTo(narrow_tag, v);
#endif
}

/// The value, but for sin and cos the reduced angle and for pow the exponent.
template <Operation operation>
HWY_INLINE Doubles first_pass(Doubles a, Doubles b) {
  if constexpr (operation == Operation::sin) return reduce_angle<false>(a);
  if constexpr (operation == Operation::cos) return reduce_angle<true>(a);
  if constexpr (operation == Operation::pow) return exponent_of_power(a, b);
  if constexpr (operation == Operation::tan)
    return sine_of_reduced(reduce_angle<false>(a)) / sine_of_reduced(reduce_angle<true>(a));
  if constexpr (operation == Operation::asin) return angle_of(a, other_leg(a));
  if constexpr (operation == Operation::acos) return angle_of(other_leg(a), a);
  if constexpr (operation == Operation::atan) return angle_of(a, doubles(1));
  if constexpr (operation == Operation::atan2) return angle_of(a, b);
  if constexpr (operation == Operation::sinh) return sinh(a);
  if constexpr (operation == Operation::cosh) return cosh(a);
  if constexpr (operation == Operation::tanh) return tanh(a);
  if constexpr (operation == Operation::asinh) return asinh(a);
  if constexpr (operation == Operation::acosh) return acosh(a);
  if constexpr (operation == Operation::atanh) return atanh(a);
  if constexpr (operation == Operation::exp) return value_of(power_of_e(a));
  if constexpr (operation == Operation::exp2) return value_of(power_of_two(bound_exponent(a)));
  if constexpr (operation == Operation::log) return log2(a) * doubles(std::numbers::ln2);
  if constexpr (operation == Operation::log2) return log2(a);
}

HWY_NOINLINE NarrowFloats settle(Operation operation, NarrowFloats inner, NarrowFloats outer, const float* a,
                                 const float* b) {
  std::array<float, narrow_width> results, others;
  hn::StoreU(inner, narrow_tag, results.data());
  hn::StoreU(outer, narrow_tag, others.data());
  for (int i = 0; i < narrow_width; ++i) {
    if (std::abs(results[i]) < std::abs(others[i])) results[i] = round_hard_case(operation, a[i], b[i]);
  }
  return hn::LoadU(narrow_tag, results.data());
}

HWY_INLINE Doubles load_widened(const float* lanes) { return hn::PromoteTo(double_tag, hn::Load(narrow_tag, lanes)); }

/// `error` is relative, and never a NaN, so that both ends of a NaN have the same bits.
HWY_INLINE NarrowFloats rounded(Doubles value, Doubles error, Operation operation, const float* a, const float* b) {
  const hn::RebindToUnsigned<decltype(narrow_tag)> bits_tag;
  const NarrowFloats inner = nearest_floats(value * (doubles(1) - error));
  const NarrowFloats outer = nearest_floats(value * (doubles(1) + error));
  if (HWY_LIKELY(hn::AllTrue(bits_tag, hn::BitCast(bits_tag, inner) == hn::BitCast(bits_tag, outer)))) return inner;
  return settle(operation, inner, outer, a, b);
}

HWY_INLINE void sign_powers(double* magnitudes, const float* x, const float* y, int count) {
  for (int i = 0; i < count; i += narrow_width) {
    const Doubles sign = sign_of_power(load_widened(x + i), load_widened(y + i));
    hn::Store(hn::Load(double_tag, magnitudes + i) * sign, double_tag, magnitudes + i);
  }
}

/// In several passes, since a processor overlaps the turns of a short loop far better than those of a long one.
template <Operation operation>
HWY_INLINE void round_batch(float* result, const float* a, const float* b, int count) {
  constexpr bool is_power = operation == Operation::pow;
  alignas(lane_alignment) double values[max_lanes];
  alignas(lane_alignment) double exponents[max_lanes];
  Doubles signs = doubles(0);
  for (int i = 0; i < count; i += narrow_width) {
    const Doubles x = load_widened(a + i);
    signs = hn::Or(signs, x);
    hn::Store(first_pass<operation>(x, load_widened(b + i)), double_tag, (is_power ? exponents : values) + i);
  }
  for (int i = 0; i < count; i += narrow_width) {
    if constexpr (operation == Operation::sin || operation == Operation::cos) {
      hn::Store(sine_of_reduced(hn::Load(double_tag, values + i)), double_tag, values + i);
    } else if constexpr (is_power) {
      hn::Store(value_of(power_of_two(hn::Load(double_tag, exponents + i))), double_tag, values + i);
    }
  }
  if (is_power && !hn::AllFalse(double_tag, with_sign_of(doubles(1), signs) < doubles(0)))
    sign_powers(values, a, b, count);
  for (int i = 0; i < count; i += narrow_width) {
    const Doubles error = is_power ? error_of_power(hn::Load(double_tag, exponents + i)) : doubles(approximation_error);
    hn::Store(rounded(hn::Load(double_tag, values + i), error, operation, a + i, b + i), narrow_tag, result + i);
  }
}

template <Operation operation>
void rounded_kernel(void* result, const void* first, const void* second, const void*, int lanes) {
  const auto* a = static_cast<const float*>(first);
  const auto* b = record_of(operation).operand_count > 1 ? static_cast<const float*>(second) : a;
  for (int i = 0; i < lanes; i += max_lanes) {
    round_batch<operation>(static_cast<float*>(result) + i, a + i, b + i, std::min(max_lanes, lanes - i));
  }
}

/// Both forms round correctly with no test, as trying every significand shows.
void inverse_sqrt_kernel(void* result, const void* first, const void*, const void*, int lanes) {
  const auto* a = static_cast<const float*>(first);
#if HWY_TARGET == HWY_EMU128
  for (int i = 0; i < lanes; ++i) static_cast<float*>(result)[i] = static_cast<float>(1 / std::sqrt(double{a[i]}));
#else
  for (int i = 0; i < lanes; i += width) {
    // One step of Halley's method, from the residual 1 - x y², which is computed with almost no error.
    const Floats x = hn::Load(float_tag, a + i);
    const Floats y = floats(1) / hn::Sqrt(x);
    const Floats root = x * y;
    const Floats residual = hn::NegMulAdd(hn::MulSub(x, y, root), y, hn::NegMulAdd(root, y, floats(1)));
    const Floats step = hn::MulAdd(residual * residual, floats(0.75F), residual);
    const Floats refined = hn::MulAdd(y * floats(0.5F), step, y);
    hn::Store(hn::IfThenElse(hn::IsNaN(refined), y, refined), float_tag, static_cast<float*>(result) + i);
  }
#endif
}

}  // namespace
}  // namespace refgl::simd::HWY_NAMESPACE::approximate

namespace refgl::simd::HWY_NAMESPACE {

Kernel rounded_kernel_of(Operation operation) {
  using approximate::rounded_kernel;
  switch (operation) {
    case Operation::inverse_sqrt_float: return approximate::inverse_sqrt_kernel;
    case Operation::sin: return rounded_kernel<Operation::sin>;
    case Operation::cos: return rounded_kernel<Operation::cos>;
    case Operation::tan: return rounded_kernel<Operation::tan>;
    case Operation::asin: return rounded_kernel<Operation::asin>;
    case Operation::acos: return rounded_kernel<Operation::acos>;
    case Operation::atan: return rounded_kernel<Operation::atan>;
    case Operation::atan2: return rounded_kernel<Operation::atan2>;
    case Operation::sinh: return rounded_kernel<Operation::sinh>;
    case Operation::cosh: return rounded_kernel<Operation::cosh>;
    case Operation::tanh: return rounded_kernel<Operation::tanh>;
    case Operation::asinh: return rounded_kernel<Operation::asinh>;
    case Operation::acosh: return rounded_kernel<Operation::acosh>;
    case Operation::atanh: return rounded_kernel<Operation::atanh>;
    case Operation::exp: return rounded_kernel<Operation::exp>;
    case Operation::exp2: return rounded_kernel<Operation::exp2>;
    case Operation::log: return rounded_kernel<Operation::log>;
    case Operation::log2: return rounded_kernel<Operation::log2>;
    case Operation::pow: return rounded_kernel<Operation::pow>;
    default: return nullptr;
  }
}

}  // namespace refgl::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl {

Kernel elementary_kernel(Operation operation, Isa isa) {
  using namespace simd;
  return REFGL_SIMD_SELECT(isa, rounded_kernel_of)(operation);
}

float evaluate_elementary(Operation operation, float a, float b) {
  constexpr int lanes = simd::N_EMU128::width / 2;
  alignas(lane_alignment) std::array<float, lanes> first = {a, 1};
  alignas(lane_alignment) const std::array<float, lanes> second = {b, 1};
  elementary_kernel(operation, Isa::portable)(first.data(), first.data(), second.data(), nullptr, lanes);
  return first[0];
}

}  // namespace refgl
#endif
