// A handler for each expression and test of "interp/code/fusion.hpp", made from its text when this file is compiled.
#include "base/simd/targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "interp/exact/fused_handlers.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "interp/exact/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::interp::HWY_NAMESPACE {
namespace {

/// The type of the part of an expression whose last letter is at `position`.
template <const auto& texts, std::size_t expression, int position>
auto term_at() {
  constexpr std::string_view text = texts[expression];
  if constexpr (is_fused_leaf(text[position])) {
    return std::type_identity<Operand<fused_leaves_before(text, position), text[position] == 's'>>();
  } else {
    constexpr Operation operation = fused_operation(text[position]);
    using Last = typename decltype(term_at<texts, expression, position - 1>())::type;
    if constexpr (record_of(operation).operand_count == 1) {
      return std::type_identity<Applied<operation, Last>>();
    } else {
      constexpr int before_last = fused_part_start(text, position - 1) - 1;
      using Before = typename decltype(term_at<texts, expression, before_last>())::type;
      if constexpr (record_of(operation).operand_count == 2) {
        return std::type_identity<Applied<operation, Before, Last>>();
      } else {
        using First = typename decltype(term_at<texts, expression, fused_part_start(text, before_last) - 1>())::type;
        return std::type_identity<Applied<operation, First, Before, Last>>();
      }
    }
  }
}

template <const auto& texts, std::size_t expression>
using Whole = typename decltype(term_at<texts, expression, std::ssize(texts[expression]) - 1>())::type;

HWY_INLINE std::uint64_t bits_of(Words bools) {
  std::uint64_t bits = 0;
  hn::StoreMaskBits(lanes::word_tag, hn::MaskFromVec(bools), reinterpret_cast<std::uint8_t*>(&bits));
  return bits;
}

template <typename Term>
void test(const Step& step, Word* cells, Frame& frame) {
  const Term term(step, cells);
  for (std::uint32_t blocks = frame.masks.blocks; blocks != 0; blocks &= blocks - 1) {
    const std::size_t block = __builtin_ctz(blocks);
    std::uint64_t passed = 0;
    REFGL_UNROLL_BLOCK
    for (std::size_t i = 0; i < block_lanes; i += lanes::width)
      passed |= bits_of(term.at(block * block_lanes + i)) << i;
    frame.masks.passed[block] = passed;
  }
}

template <std::size_t... expressions, std::size_t... tests>
void add_all(Handlers& handlers, std::index_sequence<expressions...>, std::index_sequence<tests...>) {
  (handlers.set_fused(expressions, compute<Whole<fused_expressions, expressions>>), ...);
  (handlers.set_test(tests, test<Whole<guard_tests, tests>>), ...);
}

}  // namespace

void add_fused_handlers(Handlers& handlers) {
  add_all(handlers, std::make_index_sequence<fused_expressions.size()>(),
          std::make_index_sequence<guard_tests.size()>());
}

}  // namespace refgl::interp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::interp {
void add_fused_handlers(Handlers& handlers, Isa isa) { REFGL_SIMD_SELECT(isa, add_fused_handlers)(handlers); }
}  // namespace refgl::interp
#endif
