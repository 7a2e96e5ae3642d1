// Single operations and copies, in vector code.
#include "base/simd/targets.hpp"
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "interp/exact/vector_handlers.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "interp/exact/blocks.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::interp::HWY_NAMESPACE {
namespace {

template <Operation operation, unsigned scalars, int index>
using OperandOf = std::conditional_t<(index < record_of(operation).operand_count),
                                     Operand<index, (scalars >> index & 1) != 0>, NoOperand>;

template <Operation operation, unsigned scalars>
using Single = Applied<operation, OperandOf<operation, scalars, 0>, OperandOf<operation, scalars, 1>,
                       OperandOf<operation, scalars, 2>>;

HWY_INLINE auto mask_of(std::uint64_t bits) {
  std::array<std::uint8_t, sizeof bits> bytes{};
  std::memcpy(bytes.data(), &bits, sizeof bits);
  return hn::LoadMaskBits(lanes::word_tag, bytes.data());
}

template <typename Term>
void merge(const Step& step, Word* cells, Frame& frame) {
  const Term term(step, cells);
  Word* const result = cells + step.result;
  for (std::uint32_t blocks = frame.masks.blocks; blocks != 0; blocks &= blocks - 1) {
    const std::size_t block = __builtin_ctz(blocks);
    const std::uint64_t active = frame.masks.active[block];
    REFGL_UNROLL_BLOCK
    for (std::size_t i = 0; i < block_lanes; i += lanes::width) {
      const std::size_t lane = block * block_lanes + i;
      const Words old = hn::Load(lanes::word_tag, result + lane);
      hn::Store(hn::IfThenElse(mask_of(active >> i), term.at(lane), old), lanes::word_tag, result + lane);
    }
  }
}

/// Quicker than evaluate(), for the counters of loops and the like.
template <Operation operation>
void compute_scalar(const Step& step, Word* cells, Frame&) {
  Words result = Single<operation, Handlers::all_scalars>(step, cells).at(0);
  if constexpr (record_of(operation).result == OperandKind::float32) {
    result = lanes::as_words(lanes::canonicalize(lanes::as_floats(result)));
  }
  store_scalar(cells + step.result, hn::GetLane(result));
}

/// A handler for each choice of scalars among the operands.
template <Operation operation, unsigned scalars = 0>
void add_operation(Handlers& handlers) {
  if constexpr (!lanes::InlineOperation<operation>::exists) {
    return;
  } else if constexpr (scalars + 1 < 1U << record_of(operation).operand_count) {
    handlers.set_apply(operation, scalars, compute<Single<operation, scalars>>);
    add_operation<operation, scalars + 1>(handlers);
  } else {
    handlers.set_apply(operation, Handlers::all_scalars, compute_scalar<operation>);
  }
}

template <std::size_t... operations>
void add_operations(Handlers& handlers, std::index_sequence<operations...>) {
  (add_operation<static_cast<Operation>(operations)>(handlers), ...);
}

}  // namespace

void add_vector_handlers(Handlers& handlers) {
  handlers.set(Handlers::Shortcut::move, compute<Operand<0, false>>);
  handlers.set(Handlers::Shortcut::broadcast, compute<Operand<0, true>>);
  handlers.set(Handlers::Shortcut::merge, merge<Operand<0, false>>);
  handlers.set(Handlers::Shortcut::merge_scalar, merge<Operand<0, true>>);

  add_operations(handlers, std::make_index_sequence<operation_count>());
}

}  // namespace refgl::interp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace refgl::interp {
void add_vector_handlers(Handlers& handlers, Isa isa) { REFGL_SIMD_SELECT(isa, add_vector_handlers)(handlers); }
}  // namespace refgl::interp
#endif
