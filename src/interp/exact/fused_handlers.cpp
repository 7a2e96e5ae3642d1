// A handler for each expression of "interp/code/fusion.hpp", made from its text when this file is compiled.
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
template <std::size_t expression, int position>
auto term_at() {
  constexpr std::string_view text = fused_expressions[expression];
  if constexpr (is_fused_leaf(text[position])) {
    return std::type_identity<Operand<fused_leaves_before(text, position), text[position] == 's'>>();
  } else {
    constexpr Operation operation = fused_operation(text[position]);
    using Last = typename decltype(term_at<expression, position - 1>())::type;
    if constexpr (record_of(operation).operand_count == 1) {
      return std::type_identity<Applied<operation, Last>>();
    } else {
      constexpr int before_last = fused_part_start(text, position - 1) - 1;
      using Before = typename decltype(term_at<expression, before_last>())::type;
      if constexpr (record_of(operation).operand_count == 2) {
        return std::type_identity<Applied<operation, Before, Last>>();
      } else {
        using First = typename decltype(term_at<expression, fused_part_start(text, before_last) - 1>())::type;
        return std::type_identity<Applied<operation, First, Before, Last>>();
      }
    }
  }
}

template <std::size_t expression>
using Whole = typename decltype(term_at<expression, std::ssize(fused_expressions[expression]) - 1>())::type;

template <std::size_t... expressions>
void add_expressions(Handlers& handlers, std::index_sequence<expressions...>) {
  (handlers.set_fused(expressions, compute<Whole<expressions>>), ...);
}

}  // namespace

void add_fused_handlers(Handlers& handlers) {
  add_expressions(handlers, std::make_index_sequence<fused_expressions.size()>());
}

}  // namespace refgl::interp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::interp {
void add_fused_handlers(Handlers& handlers, Isa isa) { REFGL_SIMD_SELECT(isa, add_fused_handlers)(handlers); }
}  // namespace refgl::interp
#endif
