// The texture functions (GLSL 4.60 §8.9) and the image functions (§8.12).
#include <array>

#include "interp/lowering/lowering.hpp"
#include "texel/image_unit.hpp"

namespace refgl::interp {
namespace {

using glsl::Access;
using glsl::Role;
using ir::ImageOperand;
using ir::TextureOperand;
using ir::Value;

/// The operands of a texture or image instruction, by position.
class Request {
 public:
  Request() { operands_.fill(ir::no_value); }

  void set(int first, std::span<const glsl::ScalarId> scalars) {
    for (const glsl::ScalarId scalar : scalars) operands_[first++] = value_of(scalar);
  }

  Scalars emit(ir::Builder& builder, ir::Instruction instruction, int result_count) const {
    std::vector<Value> given;
    for (std::size_t i = 0; i < operands_.size(); ++i) {
      if (operands_[i] == ir::no_value) continue;
      instruction.immediate |= 1U << i;
      given.push_back(operands_[i]);
    }
    const Value request = builder.emit(instruction, given);
    Scalars results(result_count);
    for (int i = 0; i < result_count; ++i) {
      results[i] = id_of(
          builder.emit({.opcode = ir::Opcode::result, .variant = static_cast<std::uint8_t>(i)}, std::array{request}));
    }
    return results;
  }

 private:
  std::array<Value, TextureOperand::count> operands_{};
};

texel::Lookup::Kind lookup_kind(Access access, Stage stage) {
  using Kind = texel::Lookup::Kind;
  switch (access) {
    // Only a fragment shader has derivatives; the others sample the base level.
    case Access::implicit_lod: return stage == Stage::fragment ? Kind::implicit_lod : Kind::explicit_lod;
    case Access::gradients: return Kind::gradients;
    case Access::gather: return Kind::gather;
    case Access::fetch: return Kind::fetch;
    case Access::query_lod: return Kind::query_lod;
    case Access::size: return Kind::query_size;
    case Access::levels: return Kind::query_levels;
    case Access::samples: return Kind::query_samples;
    default: return Kind::explicit_lod;
  }
}

texel::ImageAccess::Kind image_access_kind(const glsl::Overload& overload) {
  using Kind = texel::ImageAccess::Kind;
  switch (overload.access) {
    case Access::load: return Kind::load;
    case Access::store: return Kind::store;
    case Access::size: return Kind::query_size;
    case Access::samples: return Kind::query_samples;
    default: break;
  }
  switch (overload.atomic) {
    case glsl::AtomicOperation::min: return Kind::atomic_min;
    case glsl::AtomicOperation::max: return Kind::atomic_max;
    case glsl::AtomicOperation::bit_and: return Kind::atomic_and;
    case glsl::AtomicOperation::bit_or: return Kind::atomic_or;
    case glsl::AtomicOperation::bit_xor: return Kind::atomic_xor;
    case glsl::AtomicOperation::exchange: return Kind::atomic_exchange;
    case glsl::AtomicOperation::compare_swap: return Kind::atomic_compare_swap;
    default: return Kind::atomic_add;
  }
}

void set_coordinates(Request& request, ir::Builder& builder, const glsl::Overload& overload, Scalars packed) {
  for (std::size_t i = 0; overload.projective && i + 1 < packed.size(); ++i) {
    packed[i] = id_of(builder.apply(Operation::divide_float, value_of(packed[i]), value_of(packed.back())));
  }
  request.set(TextureOperand::coordinate, std::span(packed).first(overload.coordinate_count));
  if (overload.reference_component >= 0) {
    request.set(TextureOperand::reference, std::span(packed).subspan(overload.reference_component, 1));
  }
}

int result_count(const glsl::Overload& overload) {
  return overload.result.kind == Type::Kind::numeric ? overload.result.rows : 0;
}

}  // namespace

Scalars lower_texture_call(ir::Builder& builder, const glsl::Overload& overload,
                           std::span<const glsl::Components> arguments, Stage stage) {
  ir::Instruction instruction{.opcode = ir::Opcode::texture,
                              .variant = static_cast<std::uint8_t>(lookup_kind(overload.access, stage))};
  Request request;
  std::span<const glsl::ScalarId> offsets;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const Scalars& scalars = arguments[i].scalars;
    switch (overload.parameters()[i].role) {
      case Role::resource: request.set(TextureOperand::handle, scalars); break;
      case Role::coordinate: set_coordinates(request, builder, overload, scalars); break;
      case Role::reference: request.set(TextureOperand::reference, scalars); break;
      case Role::bias:
      case Role::lod:
      case Role::sample: request.set(TextureOperand::lod, scalars); break;
      case Role::ddx: request.set(TextureOperand::ddx, scalars); break;
      case Role::ddy: request.set(TextureOperand::ddy, scalars); break;
      case Role::offset: request.set(TextureOperand::offset, scalars); break;
      case Role::offsets: offsets = scalars; break;
      case Role::component: instruction.detail = builder.constant_value(value_of(scalars[0])).value_or(0) % 4; break;
      default: break;
    }
  }
  if (offsets.empty()) return request.emit(builder, instruction, result_count(overload));

  // Each offset contributes the texel i0 j0 of its footprint, which a gather returns last (GLSL 4.60 §8.9.4).
  Scalars texels;
  for (std::size_t i = 0; i < offsets.size(); i += 2) {
    request.set(TextureOperand::offset, offsets.subspan(i, 2));
    texels.push_back(request.emit(builder, instruction, 4).back());
  }
  return texels;
}

Scalars lower_image_call(ir::Builder& builder, const glsl::Overload& overload,
                         std::span<const glsl::Components> arguments) {
  Request request;
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const Scalars& scalars = arguments[i].scalars;
    switch (overload.parameters()[i].role) {
      case Role::resource: request.set(ImageOperand::handle, scalars); break;
      case Role::coordinate: request.set(ImageOperand::coordinate, scalars); break;
      case Role::sample: request.set(ImageOperand::sample, scalars); break;
      case Role::compare: request.set(ImageOperand::compare, scalars); break;
      default: request.set(ImageOperand::data, scalars); break;
    }
  }
  return request.emit(builder,
                      {.opcode = ir::Opcode::image, .variant = static_cast<std::uint8_t>(image_access_kind(overload))},
                      result_count(overload));
}

}  // namespace refgl::interp
