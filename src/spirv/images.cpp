// The image instructions (SPIR-V 1.0 §3.32.10), as GLSL's texture and image functions.
#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "glsl/builtins/overloads.hpp"
#include "spirv/operations.hpp"

namespace refgl::spirv {
namespace {

using glsl::Role;

/// The arguments of one call, by what they are for.
class ImageCall {
 public:
  explicit ImageCall(Expression image) : shape_(image.type.shape()) {
    require(image.type.kind() == Type::Kind::sampler || image.type.kind() == Type::Kind::image,
            "an operand is not an image");
    set(Role::resource, std::move(image));
  }

  TextureShape shape() const { return shape_; }
  bool is_sampler() const { return arguments_.at(Role::resource).type.kind() == Type::Kind::sampler; }
  bool has(Role role) const { return arguments_.contains(role); }
  void set(Role role, Expression value) { arguments_[role] = std::move(value); }
  void drop(Role role) { arguments_.erase(role); }

  /// The operands after a mask of SPIR-V 1.0 §3.14, if there is one.
  void take_optional_operands(const Instruction& operands, const ValueOf& value) {
    using Mask = spv::ImageOperandsMask;
    constexpr std::pair<Mask, Role> order[] = {{Mask::Bias, Role::bias},
                                               {Mask::Lod, Role::lod},
                                               {Mask::Grad, Role::ddx},
                                               {Mask::Grad, Role::ddy},
                                               {Mask::ConstOffset, Role::offset},
                                               {Mask::Offset, Role::offset},
                                               {Mask::ConstOffsets, Role::offsets},
                                               {Mask::Sample, Role::sample}};
    std::size_t next = 1;
    for (const auto& [bit, role] : order) {
      if (operands.size() > 0 && (operands[0] & static_cast<std::uint32_t>(bit)) != 0) {
        set(role, value(operands[next++]));
      }
    }
  }

  /// The component after the coordinates divides them and the reference.
  void project() {
    const Expression packed = arguments_.at(Role::coordinate);
    const Expression divisor = part(packed, axes());
    Expressions divisors(axes(), divisor);
    const Type type = Type::vector(divisor.type.scalar_kind(), axes());
    set(Role::coordinate,
        binary(Operator::divide, resized(packed, axes()), axes() == 1 ? divisor : composite(type, divisors)));
    if (has(Role::reference)) set(Role::reference, binary(Operator::divide, arguments_.at(Role::reference), divisor));
  }

  /// A rectangle has one level, and GLSL can select it outright only through gradients of zero.
  void flatten_rectangle() {
    if (shape_.dimension != Dimension::rectangle || !has(Role::lod)) return;
    drop(Role::lod);
    for (const Role role : {Role::ddx, Role::ddy}) set(role, zero(Type::vector(ScalarKind::float32, 2)));
  }

  Expression call(std::string name) {
    if (has(Role::offset)) name += "Offset";
    if (has(Role::offsets)) name += "Offsets";
    // The instruction says whether depths are compared, whatever the type does (OpenGL 4.6 §C.4).
    Expression& resource = arguments_.at(Role::resource);
    if (is_sampler() && shape_.shadow != has(Role::reference)) {
      shape_.shadow = !shape_.shadow;
      resource = {.kind = Expression::Kind::construct,
                  .type = Type::sampler(resource.type.scalar_kind(), shape_),
                  .operands = {resource}};
    }
    for (const glsl::Overload& overload : glsl::overloads_named(name)) {
      if (takes_all(overload)) return call(overload);
    }
    refuse(rule::spirv_instruction_has_meaning,
           fmt::format("{} of a {} with these operands", name, resource.type.name()));
  }

 private:
  int axes() const { return shape_.dimension == Dimension::d1 ? 1 : shape_.dimension == Dimension::d3 ? 3 : 2; }

  bool takes_all(const glsl::Overload& overload) const {
    const std::span<const glsl::BuiltinParameter> parameters = overload.parameters();
    return parameters.front().type.is(arguments_.at(Role::resource).type) &&
           parameters.size() + (overload.reference_component >= 0 ? 1 : 0) == arguments_.size() &&
           std::all_of(parameters.begin(), parameters.end(),
                       [&](const auto& parameter) { return has(parameter.role); });
  }

  Expression call(const glsl::Overload& overload) const {
    Expression result{
        .kind = Expression::Kind::builtin_call, .function = overload.function, .type = overload.result.type()};
    for (const glsl::BuiltinParameter& parameter : overload.parameters()) {
      Expression argument = arguments_.at(parameter.role);
      if (parameter.role == Role::coordinate && overload.reference_component >= 0) {
        argument = composite(parameter.type.type(),
                             {resized(argument, overload.reference_component), arguments_.at(Role::reference)});
      } else if (parameter.role == Role::coordinate || parameter.role == Role::data) {
        argument = resized(argument, parameter.type.rows);
      }
      result.operands.push_back(conformed(std::move(argument), parameter.type.type()));
    }
    return result;
  }

  TextureShape shape_;
  std::map<Role, Expression> arguments_;
};

/// `third` is the operand between the coordinate and the mask.
ImageCall with_operands(const Instruction& operands, const ValueOf& value, Role third = Role::none) {
  ImageCall call(value(operands[0]));
  call.set(Role::coordinate, value(operands[1]));
  if (third != Role::none) call.set(third, value(operands[2]));
  call.take_optional_operands(operands.after(third == Role::none ? 2 : 3), value);
  return call;
}

Expression sampled(ImageCall call, bool projective) {
  if (projective) call.project();
  call.flatten_rectangle();
  return call.call(call.has(Role::lod) ? "textureLod" : call.has(Role::ddx) ? "textureGrad" : "texture");
}

Expression fetched(ImageCall call) {
  const TextureShape shape = call.shape();
  if (shape.multisample || shape.dimension == Dimension::rectangle || shape.dimension == Dimension::buffer) {
    call.drop(Role::lod);
  } else if (!call.has(Role::lod)) {
    call.set(Role::lod, int_constant(0));
  }
  return call.call("texelFetch");
}

Expression queried(const Instruction& operands, const ValueOf& value, std::string_view what, Role second = Role::none) {
  ImageCall call(value(operands[0]));
  if (second != Role::none) call.set(second, value(operands[1]));
  return call.call(fmt::format("{}{}", call.is_sampler() ? "texture" : "image", what));
}

}  // namespace

std::optional<Expression> image_operation(const Instruction& operands, const Type& result, const ValueOf& value) {
  switch (operands.op) {
    case Op::OpImageSampleImplicitLod:
    case Op::OpImageSampleExplicitLod: return sampled(with_operands(operands, value), false);
    case Op::OpImageSampleDrefImplicitLod:
    case Op::OpImageSampleDrefExplicitLod: return sampled(with_operands(operands, value, Role::reference), false);
    case Op::OpImageSampleProjImplicitLod:
    case Op::OpImageSampleProjExplicitLod: return sampled(with_operands(operands, value), true);
    case Op::OpImageSampleProjDrefImplicitLod:
    case Op::OpImageSampleProjDrefExplicitLod: return sampled(with_operands(operands, value, Role::reference), true);
    case Op::OpImageFetch: return fetched(with_operands(operands, value));
    case Op::OpImageGather:
      if (value(operands[2]).kind != Expression::Kind::constant) {
        refuse(rule::spirv_instruction_has_meaning, "gather of a component that is not constant");
      }
      return with_operands(operands, value, Role::component).call("textureGather");
    case Op::OpImageDrefGather: return with_operands(operands, value, Role::reference).call("textureGather");
    case Op::OpImageRead: return resized(with_operands(operands, value).call("imageLoad"), result.rows());
    case Op::OpImageWrite: return with_operands(operands, value, Role::data).call("imageStore");
    case Op::OpImageQuerySizeLod: return queried(operands, value, "Size", Role::lod);
    case Op::OpImageQuerySize: return queried(operands, value, "Size");
    case Op::OpImageQueryLod: return queried(operands, value, "QueryLod", Role::coordinate);
    case Op::OpImageQueryLevels: return queried(operands, value, "QueryLevels");
    case Op::OpImageQuerySamples: return queried(operands, value, "Samples");
    default: return std::nullopt;
  }
}

Expression image_atomic(std::string_view operation, const Expression& texel, Expressions data) {
  ImageCall call(texel.operands[0]);
  call.set(Role::coordinate, texel.operands[1]);
  if (call.shape().multisample) call.set(Role::sample, texel.operands[2]);
  if (data.size() > 1) call.set(Role::compare, data.front());
  call.set(Role::data, std::move(data.back()));
  return call.call(fmt::format("imageAtomic{}", operation));
}

}  // namespace refgl::spirv
