// Calls of built-in functions (GLSL 4.60 §8), but for what texture_calls.cpp lowers.
#include <array>

#include "interp/lowering/lowering.hpp"

namespace refgl::interp {
namespace {

using glsl::AtomicOperation;
using glsl::BuiltinFunction;

ir::Atomic atomic_of(AtomicOperation operation, bool is_signed) {
  switch (operation) {
    case AtomicOperation::min: return is_signed ? ir::Atomic::min_int : ir::Atomic::min_uint;
    case AtomicOperation::max: return is_signed ? ir::Atomic::max_int : ir::Atomic::max_uint;
    case AtomicOperation::bit_and: return ir::Atomic::bit_and;
    case AtomicOperation::bit_or: return ir::Atomic::bit_or;
    case AtomicOperation::bit_xor: return ir::Atomic::bit_xor;
    case AtomicOperation::exchange: return ir::Atomic::exchange;
    case AtomicOperation::compare_swap: return ir::Atomic::compare_swap;
    default: return ir::Atomic::add;
  }
}

/// GLSL 4.60 §8.16 and §8.17.
std::uint8_t barrier_bits(BuiltinFunction function) {
  switch (function) {
    case BuiltinFunction::barrier: return ir::Barrier::control;
    case BuiltinFunction::memory_barrier_shared: return ir::Barrier::shared;
    case BuiltinFunction::memory_barrier_buffer: return ir::Barrier::buffers;
    case BuiltinFunction::memory_barrier_image: return ir::Barrier::images;
    case BuiltinFunction::memory_barrier_atomic_counter: return ir::Barrier::counters;
    default: return ir::Barrier::all_memory;
  }
}

/// For each lane of a quad, the lanes at the two ends of its difference.
struct Difference {
  std::array<int, 4> to, from;
};
constexpr Difference fine_x = {{1, 1, 3, 3}, {0, 0, 2, 2}};
constexpr Difference fine_y = {{2, 3, 2, 3}, {0, 1, 0, 1}};
constexpr Difference coarse_x = {{1, 1, 1, 1}, {0, 0, 0, 0}};
constexpr Difference coarse_y = {{2, 2, 2, 2}, {0, 0, 0, 0}};

/// The same difference in the quad's other row or column.
constexpr Difference opposite(Difference ends) {
  const int other_axis = 3 ^ ends.to[0] ^ ends.from[0];
  for (int lane = 0; lane < 4; ++lane) {
    ends.to[lane] ^= other_axis;
    ends.from[lane] ^= other_axis;
  }
  return ends;
}

ir::Value difference(ir::Builder& builder, ir::Value value, const Difference& ends) {
  const auto neighbour = [&](const std::array<int, 4>& lanes) {
    const auto sources = static_cast<std::uint8_t>(lanes[0] | lanes[1] << 2 | lanes[2] << 4 | lanes[3] << 6);
    // Never reused: the result depends on which lanes of the quad are active.
    return builder.emit({.opcode = ir::Opcode::neighbour, .variant = sources}, std::array{value});
  };
  const ir::Value to = neighbour(ends.to);
  return builder.apply(Operation::subtract_float, to, neighbour(ends.from));
}

}  // namespace

Scalars Lowering::call_builtin(const Expression& call) {
  const glsl::Overload& overload = glsl::overload_of(call);
  switch (overload.family) {
    case glsl::Family::pure:
    case glsl::Family::noise:
    case glsl::Family::vote: return call_pure(call, overload);
    case glsl::Family::texture:
      return lower_texture_call(builder_, overload, evaluate_all(call.operands), shader_.interface.stage);
    case glsl::Family::image: return lower_image_call(builder_, overload, evaluate_all(call.operands));
    case glsl::Family::atomic_counter: return counter_operation(call, overload.atomic);
    case glsl::Family::atomic_memory: return memory_atomic(call, overload.atomic);
    case glsl::Family::derivative: return derivative(call);
    case glsl::Family::interpolation: return interpolate(call);
    case glsl::Family::geometry: emit_or_end(call); break;
    case glsl::Family::barrier:
    case glsl::Family::memory_barrier: builder_.barrier(barrier_bits(call.function)); break;
    case glsl::Family::fixed_transform:  // Like the legacy variables that it multiplies, it is zero.
      break;
  }
  return places_.unset(call.type);
}

Scalars Lowering::call_pure(const Expression& call, const glsl::Overload& overload) {
  const auto parameters = overload.parameters();
  std::vector<Components> arguments;
  arguments.reserve(parameters.size());
  std::vector<std::pair<std::size_t, Place>> targets;
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    if (parameters[i].direction == glsl::Direction::in) {
      arguments.push_back(evaluate(call.operands[i]));
    } else {
      arguments.push_back({parameters[i].type.type(), {}});
      targets.emplace_back(i, locate(call.operands[i]));
    }
  }
  Components result = glsl::expand_builtin(*this, call.function, call.type, arguments);
  for (const auto& [argument, target] : targets) copy_out(target, std::move(arguments[argument]));
  return std::move(result.scalars);
}

/// GLSL 4.60 §8.13. The outputs keep their values.
void Lowering::emit_or_end(const Expression& call) {
  if (!emitter_) return;
  if (call.function == BuiltinFunction::end_primitive || call.function == BuiltinFunction::end_stream_primitive) {
    emitter_->end_primitive();
    return;
  }
  const Scalar stream =
      call.operands.empty() ? 0 : builder_.constant_value(evaluate_scalar(call.operands[0])).value_or(0);
  write_outputs();
  emitter_->emit(static_cast<Word>(stream));
}

/// GLSL 4.60 §8.14.1. A derivative that does not say which it is, is fine.
Scalars Lowering::derivative(const Expression& call) {
  Scalars scalars = evaluate(call.operands[0]).scalars;
  const bool must_be_fine = call.function == BuiltinFunction::dfdx_fine ||
                            call.function == BuiltinFunction::dfdy_fine ||
                            call.function == BuiltinFunction::fwidth_fine;
  for (glsl::ScalarId& scalar : scalars) {
    const auto along = [&](const Difference& ends) {
      const ir::Value ours = difference(builder_, value_of(scalar), ends);
      if (must_be_fine || !builder_.is_literal()) return ours;
      return builder_.note(ir::Note::either, ours, difference(builder_, value_of(scalar), opposite(ends)));
    };
    const auto width = [&](const Difference& x, const Difference& y) {
      const ir::Value across = builder_.apply(Operation::abs_float, along(x));
      return builder_.apply(Operation::add_float, across, builder_.apply(Operation::abs_float, along(y)));
    };
    switch (call.function) {
      case BuiltinFunction::dfdx:
      case BuiltinFunction::dfdx_fine: scalar = id_of(along(fine_x)); break;
      case BuiltinFunction::dfdy:
      case BuiltinFunction::dfdy_fine: scalar = id_of(along(fine_y)); break;
      case BuiltinFunction::dfdx_coarse: scalar = id_of(along(coarse_x)); break;
      case BuiltinFunction::dfdy_coarse: scalar = id_of(along(coarse_y)); break;
      case BuiltinFunction::fwidth_coarse: scalar = id_of(width(coarse_x, coarse_y)); break;
      default: scalar = id_of(width(fine_x, fine_y)); break;
    }
  }
  return scalars;
}

ir::Value Lowering::emit_atomic(ir::Atomic operation, ir::Space space, MemoryAddress address, ir::Value data,
                                ir::Value compare) {
  return builder_.emit({.opcode = ir::Opcode::atomic,
                        .variant = static_cast<std::uint8_t>(space),
                        .detail = static_cast<std::uint8_t>(operation),
                        .immediate = address.displacement},
                       std::array{address.resource, address.offset, data, compare});
}

/// GLSL 4.60 §8.10.
Scalars Lowering::counter_operation(const Expression& call, AtomicOperation operation) {
  const std::vector<Components> arguments = evaluate_all(call.operands);
  const ir::Value one = builder_.constant(1);
  const ir::Value counter = builder_.apply(Operation::subtract_word, value_of(arguments[0].scalars[0]), one);
  const MemoryAddress address{counter, builder_.constant(0), 0};
  if (operation == AtomicOperation::load)
    return {id_of(builder_.load(ir::Space::atomic_counter, counter, address.offset, 0))};

  ir::Value data = arguments.size() > 1 ? value_of(arguments.back().scalars[0]) : one;
  const ir::Value compare = arguments.size() > 2 ? value_of(arguments[1].scalars[0]) : data;
  if (operation == AtomicOperation::decrement || operation == AtomicOperation::subtract) {
    data = builder_.apply(Operation::negate_word, data);
  }
  const ir::Value old = emit_atomic(atomic_of(operation, false), ir::Space::atomic_counter, address, data, compare);
  return {id_of(operation == AtomicOperation::decrement ? builder_.apply(Operation::subtract_word, old, one) : old)};
}

/// GLSL 4.60 §8.11.
Scalars Lowering::memory_atomic(const Expression& call, AtomicOperation operation) {
  const Place target = locate(call.operands[0]);
  const std::vector<Components> operands = evaluate_all(std::span(call.operands).subspan(1));
  const ir::Atomic atomic = atomic_of(operation, call.type.scalar_kind() == ScalarKind::int32);
  return {id_of(emit_atomic(atomic, target.space, places_.address(target), value_of(operands.back().scalars[0]),
                            value_of(operands.front().scalars[0])))};
}

}  // namespace refgl::interp
