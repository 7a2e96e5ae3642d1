// The loop that every vector handler runs: over the active blocks, a vector at a time. Include it after Highway.
#if defined(REFGL_INTERP_EXACT_BLOCKS) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_INTERP_EXACT_BLOCKS
#undef REFGL_INTERP_EXACT_BLOCKS
#else
#define REFGL_INTERP_EXACT_BLOCKS
#endif

#include "base/simd/inline_operations.hpp"
#include "interp/exact/frame.hpp"

#undef REFGL_UNROLL_BLOCK
#if HWY_TARGET == HWY_EMU128
#define REFGL_UNROLL_BLOCK _Pragma("GCC unroll 1")
#else
#define REFGL_UNROLL_BLOCK _Pragma("GCC unroll 4")
#endif

HWY_BEFORE_NAMESPACE();
namespace refgl::interp::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
namespace lanes = refgl::simd::HWY_NAMESPACE;
using lanes::Words;

/// A step's operand `index`, a scalar or a slot.
template <int index, bool scalar>
class Operand;

template <int index>
class Operand<index, true> {
 public:
  HWY_INLINE Operand(const Step& step, const Word* cells) : value_(lanes::words(cells[step.operands[index]])) {}
  HWY_INLINE Words at(std::size_t) const { return value_; }

 private:
  Words value_;
};

template <int index>
class Operand<index, false> {
 public:
  HWY_INLINE Operand(const Step& step, const Word* cells) : slot_(cells + step.operands[index]) {}
  HWY_INLINE Words at(std::size_t lane) const { return hn::Load(lanes::word_tag, slot_ + lane); }

 private:
  const Word* slot_;
};

/// Stands for an operand that an operation does not take.
struct NoOperand {
  HWY_INLINE NoOperand(const Step&, const Word*) {}
  HWY_INLINE static Words at(std::size_t) { return lanes::words(0); }
};

template <Operation operation, typename A, typename B = NoOperand, typename C = NoOperand>
class Applied {
 public:
  HWY_INLINE Applied(const Step& step, const Word* cells) : a_(step, cells), b_(step, cells), c_(step, cells) {}
  HWY_INLINE Words at(std::size_t lane) const {
    return lanes::InlineOperation<operation>::apply(a_.at(lane), b_.at(lane), c_.at(lane));
  }

 private:
  A a_;
  B b_;
  C c_;
};

/// The handler that stores a Term, which is an Operand or an Applied.
template <typename Term>
void compute(const Step& step, Word* cells, Frame& frame) {
  const Term term(step, cells);
  Word* const result = cells + step.result;
  std::uint32_t blocks = frame.masks.blocks;
  do {
    const std::size_t first = static_cast<std::size_t>(__builtin_ctz(blocks)) * block_lanes;
    REFGL_UNROLL_BLOCK
    for (std::size_t i = 0; i < block_lanes; i += lanes::width)
      hn::Store(term.at(first + i), lanes::word_tag, result + first + i);
    blocks &= blocks - 1;
  } while (blocks != 0);
}

}  // namespace refgl::interp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
