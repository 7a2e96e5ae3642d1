// kernel(): each operation over lane arrays.
#include "base/simd/targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base/simd/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <array>
#include <utility>

#include "base/elementary/functions.hpp"
#include "base/simd/inline_operations.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::simd::HWY_NAMESPACE {
namespace {

constexpr int double_width = width / 2;
constexpr hn::Rebind<float, hn::ScalableTag<double>> half_float_tag;
constexpr hn::Rebind<std::int32_t, hn::ScalableTag<double>> half_int_tag;

template <Operation operation>
void inline_kernel(void* result, const void* a, const void* b, const void* c, int lanes) {
  constexpr int count = record_of(operation).operand_count;
  for (int i = 0; i < lanes; i += width) {
    const Words first = hn::Load(word_tag, static_cast<const Word*>(a) + i);
    const Words second = count > 1 ? hn::Load(word_tag, static_cast<const Word*>(b) + i) : first;
    const Words third = count > 2 ? hn::Load(word_tag, static_cast<const Word*>(c) + i) : first;
    hn::Store(InlineOperation<operation>::apply(first, second, third), word_tag, static_cast<Word*>(result) + i);
  }
}

template <Operation operation>
HWY_INLINE Doubles apply_to_doubles(Doubles a, Doubles b, Doubles c) {
  switch (operation) {
    case Operation::add_double: return a + b;
    case Operation::subtract_double: return a - b;
    case Operation::multiply_double: return a * b;
    case Operation::divide_double: return a / b;
    case Operation::fma_double: return fused_multiply_add(a, b, c);
    case Operation::negate_double: return hn::Neg(a);
    case Operation::abs_double: return abs(a);
    case Operation::min_double: return min(a, b);
    case Operation::max_double: return max(a, b);
    case Operation::floor_double: return floor(a);
    case Operation::sqrt_double: return hn::Sqrt(a);
    default: return canonicalize(a);
  }
}

template <Operation operation>
void double_kernel(void* result, const void* a, const void* b, const void* c, int lanes) {
  constexpr int count = record_of(operation).operand_count;
  for (int i = 0; i < lanes; i += double_width) {
    const Doubles first = hn::Load(double_tag, static_cast<const double*>(a) + i);
    const Doubles second = count > 1 ? hn::Load(double_tag, static_cast<const double*>(b) + i) : first;
    const Doubles third = count > 2 ? hn::Load(double_tag, static_cast<const double*>(c) + i) : first;
    hn::Store(apply_to_doubles<operation>(first, second, third), double_tag, static_cast<double*>(result) + i);
  }
}

void widen_kernel(void* result, const void* a, const void*, const void*, int lanes) {
  for (int i = 0; i < lanes; i += double_width) {
    const auto narrow = hn::Load(half_float_tag, static_cast<const float*>(a) + i);
    hn::Store(hn::PromoteTo(double_tag, narrow), double_tag, static_cast<double*>(result) + i);
  }
}

template <bool is_signed>
HWY_INLINE Doubles integer_value(hn::Vec<decltype(half_int_tag)> bits) {
  const Doubles value = hn::PromoteTo(double_tag, bits);
  return is_signed ? value : value + hn::IfThenElseZero(value < doubles(0), doubles(0x1p32));
}

/// A quotient of 32-bit integers is never within a double's rounding of the next integer, so truncating it is exact.
template <bool is_signed, bool remainder>
void division_kernel(void* result, const void* a, const void* b, const void*, int lanes) {
  const hn::RebindToUnsigned<decltype(double_tag)> unsigned_long_tag;
  const hn::Rebind<Word, hn::ScalableTag<double>> half_word_tag;
  for (int i = 0; i < lanes; i += double_width) {
    const auto dividend = hn::Load(half_int_tag, static_cast<const std::int32_t*>(a) + i);
    const auto divisor = hn::Load(half_int_tag, static_cast<const std::int32_t*>(b) + i);
    const Doubles whole = trunc(integer_value<is_signed>(dividend) / integer_value<is_signed>(divisor));
    const auto in_low_bits = hn::BitCast(unsigned_long_tag, whole + doubles(0x1.8p52));
    const auto low_bits = hn::BitCast(half_int_tag, hn::TruncateTo(half_word_tag, in_low_bits));
    const auto quotient = hn::IfThenElse(divisor == hn::Zero(half_int_tag), hn::Set(half_int_tag, -1), low_bits);
    hn::Store(remainder ? dividend - quotient * divisor : quotient, half_int_tag,
              static_cast<std::int32_t*>(result) + i);
  }
}

template <Operation operation>
constexpr Kernel inline_kernel_if_any() {
  if constexpr (InlineOperation<operation>::exists) return &inline_kernel<operation>;
  return nullptr;
}

template <std::size_t... indices>
constexpr std::array<Kernel, operation_count> inline_kernels(std::index_sequence<indices...>) {
  return {inline_kernel_if_any<static_cast<Operation>(indices)>()...};
}

}  // namespace

/// Null if the operation has no vector form here.
Kernel vector_kernel(Operation operation) {
  static constexpr auto inlined = inline_kernels(std::make_index_sequence<operation_count>());
  using enum Operation;
  switch (operation) {
    case add_double: return double_kernel<add_double>;
    case subtract_double: return double_kernel<subtract_double>;
    case multiply_double: return double_kernel<multiply_double>;
    case divide_double: return double_kernel<divide_double>;
    case fma_double: return double_kernel<fma_double>;
    case negate_double: return double_kernel<negate_double>;
    case abs_double: return double_kernel<abs_double>;
    case min_double: return double_kernel<min_double>;
    case max_double: return double_kernel<max_double>;
    case floor_double: return double_kernel<floor_double>;
    case sqrt_double: return double_kernel<sqrt_double>;
    case canonicalize_double: return double_kernel<canonicalize_double>;
    case float_to_double: return widen_kernel;
    case divide_int: return division_kernel<true, false>;
    case remainder_int: return division_kernel<true, true>;
    case divide_uint: return division_kernel<false, false>;
    case remainder_uint: return division_kernel<false, true>;
    default: return inlined[static_cast<std::size_t>(operation)];
  }
}

}  // namespace refgl::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl {
namespace {

Scalar load_lane(const void* lanes, OperandKind kind, int lane) {
  return kind == OperandKind::float64 ? static_cast<const Scalar*>(lanes)[lane] : static_cast<const Word*>(lanes)[lane];
}

HWY_NOINLINE void evaluate_each_lane(Operation operation, void* result, const std::array<const void*, 3>& operands,
                                     int lanes) {
  const OperationRecord& record = record_of(operation);
  for (int lane = 0; lane < lanes; ++lane) {
    std::array<Scalar, 3> values{};
    for (int i = 0; i < record.operand_count; ++i) values[i] = load_lane(operands[i], record.operands[i], lane);
    const Scalar value = evaluate(operation, values[0], values[1], values[2]);
    if (record.result == OperandKind::float64) {
      static_cast<Scalar*>(result)[lane] = value;
    } else {
      static_cast<Word*>(result)[lane] = static_cast<Word>(value);
    }
  }
}

template <std::size_t... indices>
constexpr std::array<Kernel, operation_count> scalar_kernels(std::index_sequence<indices...>) {
  return {[](void* result, const void* a, const void* b, const void* c, int lanes) {
    evaluate_each_lane(static_cast<Operation>(indices), result, {a, b, c}, lanes);
  }...};
}

Kernel select_vector_kernel(Operation operation, Isa isa) {
  using namespace simd;
  return REFGL_SIMD_SELECT(isa, vector_kernel)(operation);
}

}  // namespace

Kernel kernel(Operation operation, Isa isa) {
  static constexpr auto scalar = scalar_kernels(std::make_index_sequence<operation_count>());
  if (const Kernel found = select_vector_kernel(operation, isa)) return found;
  if (const Kernel found = elementary_kernel(operation, isa)) return found;
  return scalar[static_cast<std::size_t>(operation)];
}

}  // namespace refgl
#endif
