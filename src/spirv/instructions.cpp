// The instructions inside a block: memory, calls, atomics and barriers, and the dispatch of the others.
#include <fmt/core.h>
#include <spirv/unified1/GLSL.std.450.h>

#include "spirv/body.hpp"
#include "spirv/operations.hpp"

namespace refgl::spirv {
namespace {

using Node = Expression::Kind;

const Expression& root_of(const Expression& pointer) {
  return pointer.kind == Node::member || pointer.kind == Node::element ? root_of(pointer.operands[0]) : pointer;
}

/// Each block of such an array lies in a buffer of its own.
bool is_array_of_buffers(const Expression& pointer, const StageInterface& interface) {
  if (!pointer.type.is_array() || !pointer.type.innermost().is_block()) return false;
  const Storage storage = interface.variables[root_of(pointer).index].storage;
  return storage == Storage::uniform || storage == Storage::buffer;
}

struct AtomicMeaning {
  std::string_view operation;  ///< The end of the name of GLSL's functions.
  Expressions data;
  std::optional<ScalarKind> kind;  ///< If the signedness matters.
};

/// `operands` are those after the pointer, the scope and the semantics.
AtomicMeaning atomic_meaning(const Instruction& operands, const ValueOf& value) {
  switch (operands.op) {
    case Op::OpAtomicLoad: return {"Or", {int_constant(0)}};
    case Op::OpAtomicStore:
    case Op::OpAtomicExchange: return {"Exchange", {value(operands[0])}};
    case Op::OpAtomicCompareExchange: return {"CompSwap", {value(operands[2]), value(operands[1])}};
    case Op::OpAtomicIIncrement: return {"Add", {int_constant(1)}};
    case Op::OpAtomicIDecrement: return {"Subtract", {int_constant(1)}};
    case Op::OpAtomicIAdd: return {"Add", {value(operands[0])}};
    case Op::OpAtomicISub: return {"Subtract", {value(operands[0])}};
    case Op::OpAtomicSMin: return {"Min", {value(operands[0])}, ScalarKind::int32};
    case Op::OpAtomicUMin: return {"Min", {value(operands[0])}, ScalarKind::uint32};
    case Op::OpAtomicSMax: return {"Max", {value(operands[0])}, ScalarKind::int32};
    case Op::OpAtomicUMax: return {"Max", {value(operands[0])}, ScalarKind::uint32};
    case Op::OpAtomicAnd: return {"And", {value(operands[0])}};
    case Op::OpAtomicOr: return {"Or", {value(operands[0])}};
    case Op::OpAtomicXor: return {"Xor", {value(operands[0])}};
    default: refuse(rule::spirv_feature_offered, "this atomic instruction");
  }
}

}  // namespace

void Body::translate(const Instruction& instruction) {
  declarations_.move_to(instruction);
  location_ = instruction.location;
  const ValueOf value_of = [this](Id id) { return value(id); };
  const auto operands_as = [&](ScalarKind kind) {
    return Expressions{converted(value(instruction[2]), kind), converted(value(instruction[3]), kind)};
  };
  switch (instruction.op) {
    case Op::OpNop:
    case Op::OpLine:
    case Op::OpNoLine: return;
    case Op::OpUndef: values_[instruction[1]] = note_use(zero(declarations_.type(instruction[0]))); return;
    case Op::OpPhi: define(instruction, phi_input(instruction)); return;
    case Op::OpVariable: {
      const Expression local = new_local(declarations_.name_of(instruction[1]), declarations_.pointee(instruction[0]));
      out_->push_back({.kind = Statement::Kind::declare, .index = local.index, .location = location_});
      if (instruction.size() > 3) emit(assignment(local, value(instruction[3])));
      pointers_[instruction[1]] = local;
      return;
    }
    case Op::OpLoad: define(instruction, load(accessed(pointer(instruction[2]), false))); return;
    case Op::OpStore: return store(accessed(pointer(instruction[0]), true), value(instruction[1]));
    case Op::OpCopyMemory:
      return store(accessed(pointer(instruction[0]), true), load(accessed(pointer(instruction[1]), false)));
    case Op::OpAccessChain:
    case Op::OpInBoundsAccessChain: return access_chain(instruction);
    case Op::OpArrayLength: {
      Expression array = accessed(part(pointer(instruction[2]), instruction[3]), false);
      require(array.type.is_array(), "what is measured is not an array");
      define(instruction,
             Expression{.kind = Node::length, .type = int_constant(0).type, .operands = {std::move(array)}});
      return;
    }
    case Op::OpImageTexelPointer:
      pointers_[instruction[1]] = {
          .kind = Node::sequence,
          .operands = {accessed(pointer(instruction[2]), false), value(instruction[3]), value(instruction[4])}};
      return;
    case Op::OpCopyObject:
      if (declarations_.declaration_of(instruction[0]).storage) {
        pointers_[instruction[1]] = pointer(instruction[2]);
        return;
      }
      [[fallthrough]];
    case Op::OpImage: values_[instruction[1]] = value(instruction[2]); return;
    case Op::OpCompositeInsert: {
      Expression target = define(instruction, value(instruction[3]));
      for (const std::uint32_t index : instruction.after(4).operands) target = part(std::move(target), index);
      return emit(assignment(std::move(target), value(instruction[2])));
    }
    case Op::OpVectorInsertDynamic: {
      const Expression vector = define(instruction, value(instruction[2]));
      return emit(assignment(element(vector, value(instruction[4])), value(instruction[3])));
    }
    case Op::OpIAddCarry: return two_results(instruction, "uaddCarry", operands_as(ScalarKind::uint32));
    case Op::OpISubBorrow: return two_results(instruction, "usubBorrow", operands_as(ScalarKind::uint32));
    case Op::OpUMulExtended: return two_results(instruction, "umulExtended", operands_as(ScalarKind::uint32));
    case Op::OpSMulExtended: return two_results(instruction, "imulExtended", operands_as(ScalarKind::int32));
    case Op::OpFunctionCall: return call(instruction);
    case Op::OpExtInst: return extended(instruction);
    case Op::OpImageWrite: return emit(image_operation(instruction, Type::none(), value_of).value_or(Expression{}));
    case Op::OpEmitVertex: return emit(builtin("EmitVertex", {}));
    case Op::OpEndPrimitive: return emit(builtin("EndPrimitive", {}));
    case Op::OpEmitStreamVertex:
    case Op::OpEndStreamPrimitive:
      return emit(builtin(instruction.op == Op::OpEmitStreamVertex ? "EmitStreamVertex" : "EndStreamPrimitive",
                          {folded(conformed(value(instruction[0]), int_constant(0).type))}));
    case Op::OpControlBarrier: memory_barriers(instruction[2]); return emit(builtin("barrier", {}));
    case Op::OpMemoryBarrier: return memory_barriers(instruction[1]);
    default: break;
  }
  if (instruction.op >= Op::OpAtomicLoad && instruction.op <= Op::OpAtomicXor) return atomic(instruction);
  const Type& type = declarations_.type(instruction[0]);
  std::optional<Expression> result = image_operation(instruction.after(2), type, value_of);
  if (!result) result = pure_operation(instruction.after(2), type, value_of);
  if (!result) refuse(rule::spirv_feature_offered, "this instruction");
  define(instruction, std::move(result));
}

Expression Body::new_local(std::string name, const Type& type, Id block) {
  require(!type.is_void(), "a value has no type");
  if (type.contains([](const Type& inner) { return inner.is_array() && inner.length() == Type::unsized; })) {
    refuse(rule::spirv_feature_offered, fmt::format("the type {} outside a storage block", type.name()));
  }
  function_.locals.push_back({.name = std::move(name), .type = type, .location = location_});
  lives_.push_back({block});
  return {.kind = Node::local, .index = static_cast<int>(lives_.size() - 1), .type = type};
}

/// The local in which each block before a phi leaves its value.
Expression Body::phi_input(const Instruction& phi) {
  if (!phi_inputs_.contains(phi[1])) {
    phi_inputs_[phi[1]] = new_local(declarations_.name_of(phi[1]), declarations_.type(phi[0]));
  }
  return phi_inputs_[phi[1]];
}

/// Makes the local for the instruction's result, and returns it.
Expression Body::define(const Instruction& instruction, std::optional<Expression> value) {
  const Type& type = declarations_.type(instruction[0]);
  Expression local = new_local(declarations_.name_of(instruction[1]), type, current_block_);
  Statement declaration{.kind = Statement::Kind::declare, .index = local.index, .location = location_};
  if (value) declaration.expressions.push_back(conformed(std::move(*value), type));
  out_->push_back(std::move(declaration));
  return values_[instruction[1]] = std::move(local);
}

void Body::emit(Expression effect) {
  effect.location = location_;
  out_->push_back({.kind = Statement::Kind::expression, .location = location_});
  out_->back().expressions.push_back(std::move(effect));
}

Expression Body::note_use(Expression expression) {
  std::vector<const Expression*> waiting = {&expression};
  while (!waiting.empty()) {
    const Expression& node = *waiting.back();
    waiting.pop_back();
    declarations_.spend(1 + std::ssize(node.value) / 16);
    for (const Expression& operand : node.operands) waiting.push_back(&operand);
    if (node.kind != Node::local) continue;
    Life& life = lives_[node.index];
    life.escapes |= life.block != 0 && life.block != current_block_;
  }
  return expression;
}

Expression Body::value(Id id) {
  const auto found = values_.find(id);
  const Expression* known = found != values_.end() ? &found->second : declarations_.find_constant(id);
  if (!known) refuse(rule::spirv_module_valid, fmt::format("%{} has no value here", id));
  return note_use(*known);
}

Expression Body::pointer(Id id) {
  const auto found = pointers_.find(id);
  const std::optional<Expression> known = found != pointers_.end() ? found->second : declarations_.find_variable(id);
  if (!known) refuse(rule::spirv_module_valid, fmt::format("%{} is no pointer here", id));
  return note_use(*known);
}

/// Records the use of a global, and refuses a write that its storage forbids.
Expression Body::accessed(Expression pointer, bool written) {
  const Expression* root = &pointer;
  std::optional<int> member;
  for (; root->kind == Node::member || root->kind == Node::element; root = &root->operands[0]) {
    if (root->kind == Node::member) member = root->index;
  }
  require(root->kind != Node::sequence, "a pointer to a texel serves only atomic instructions");
  if (root->kind != Node::global) return pointer;
  Variable& variable = declarations_.interface().variables[root->index];
  require(!written || (variable.storage != Storage::input && variable.storage != Storage::uniform),
          "an input or a uniform is written");
  const auto note = [&](Usage& usage) {
    usage.statically_used = true;
    usage.statically_written |= written;
  };
  note(variable.usage);
  if (member) {
    note(variable.member_usage[*member]);
  } else {
    for (Usage& usage : variable.member_usage) note(usage);
  }
  return pointer;
}

Expression Body::load(const Expression& source) {
  if (!is_array_of_buffers(source, declarations_.interface())) return source;
  Expressions blocks;
  for (int i = 0; i < source.type.length(); ++i) blocks.push_back(load(note_use(part(source, i))));
  return composite(source.type, std::move(blocks));
}

void Body::store(const Expression& target, const Expression& stored) {
  if (!is_array_of_buffers(target, declarations_.interface())) return emit(assignment(target, stored));
  for (int i = 0; i < target.type.length(); ++i) store(part(target, i), note_use(part(stored, i)));
}

void Body::access_chain(const Instruction& instruction) {
  Expression target = pointer(instruction[2]);
  for (const Id id : instruction.after(3).operands) {
    Expression index = value(id);
    target = target.type.is_structure() ? part(std::move(target), folded(std::move(index)).value[0])
                                        : element(std::move(target), std::move(index));
  }
  pointers_[instruction[1]] = std::move(target);
}

void Body::call(const Instruction& instruction) {
  const std::span<const Instruction> callee = declarations_.function(instruction[2]);
  Instance instance{instruction[2]};
  Expression result{.kind = Node::call, .type = declarations_.type(callee.front()[0])};
  std::map<int, int> parameters;  // By the local that is passed.
  for (const Id id : instruction.after(3).operands) {
    const std::size_t position = instance.aliases.size();
    require(position + 1 < callee.size() && callee[position + 1].op == Op::OpFunctionParameter,
            "a call has too many arguments");
    const Id type = callee[position + 1][0];
    const std::optional<StorageClass> storage = declarations_.declaration_of(type).storage;
    Instance::Alias& alias = instance.aliases.emplace_back();
    if (!storage) {
      result.operands.push_back(conformed(value(id), declarations_.type(type)));
      continue;
    }
    const Expression target = pointer(id);
    require(target.kind == Node::global || target.type == declarations_.pointee(type),
            "an argument has the wrong type");
    if (target.kind == Node::global) {
      alias.global = target.index;
    } else if (target.kind == Node::local && !parameters.emplace(target.index, position).second) {
      alias.parameter = parameters[target.index];
    } else {
      const bool is_read_only = storage == StorageClass::UniformConstant || storage == StorageClass::AtomicCounter;
      result.operands.push_back(accessed(target, !is_read_only));
    }
  }
  result.index = instances_.index_of(instance);
  if (result.type.is_void()) return emit(std::move(result));
  result.location = location_;
  define(instruction, std::move(result));
}

void Body::extended(const Instruction& instruction) {
  const Instruction operands = instruction.after(4);
  const auto interpolate = [&](std::string_view function) {
    Expressions arguments = {accessed(pointer(operands[0]), false)};
    const Expression& root = root_of(arguments[0]);
    require(root.kind == Node::global && declarations_.interface().variables[root.index].storage == Storage::input,
            "what is interpolated is not an input");
    if (operands.size() > 1) arguments.push_back(value(operands[1]));
    define(instruction, builtin(function, std::move(arguments)));
  };
  switch (instruction[3]) {
    case GLSLstd450Modf:
    case GLSLstd450Frexp:
      define(instruction, builtin(instruction[3] == GLSLstd450Modf ? "modf" : "frexp",
                                  {value(operands[0]), accessed(pointer(operands[1]), true)}));
      return;
    case GLSLstd450ModfStruct: return two_results(instruction, "modf", {value(operands[0])});
    case GLSLstd450FrexpStruct: return two_results(instruction, "frexp", {value(operands[0])});
    case GLSLstd450InterpolateAtCentroid: return interpolate("interpolateAtCentroid");
    case GLSLstd450InterpolateAtSample: return interpolate("interpolateAtSample");
    case GLSLstd450InterpolateAtOffset: return interpolate("interpolateAtOffset");
    default: break;
  }
  Expressions arguments;
  for (const Id id : operands.operands) arguments.push_back(value(id));
  define(instruction, extended_operation(instruction[3], std::move(arguments)));
}

/// The result is a structure. Its second member is the function's first `out` parameter; its first member is the
/// return value or, if the function has none, the second.
void Body::two_results(const Instruction& instruction, std::string_view function, Expressions arguments) {
  const Expression pair = define(instruction, std::nullopt);
  arguments.push_back(part(pair, 1));
  if (!function.ends_with("Extended")) return emit(assignment(part(pair, 0), builtin(function, std::move(arguments))));
  arguments.push_back(part(pair, 0));
  emit(builtin(function, std::move(arguments)));
}

void Body::atomic(const Instruction& instruction) {
  const bool has_result = instruction.op != Op::OpAtomicStore;
  const Instruction operands = instruction.after(has_result ? 2 : 0);
  Expression target = pointer(operands[0]);
  AtomicMeaning meaning = atomic_meaning(operands.after(3), [this](Id id) { return value(id); });
  const auto keep_signedness = [&](const Type& type) {
    if (meaning.kind.value_or(type.scalar_kind()) == type.scalar_kind()) return;
    refuse(rule::spirv_instruction_has_meaning,
           fmt::format("atomic comparison of the other signedness in a {}", type.name()));
  };
  if (meaning.operation == "Subtract" && target.type.kind() != Type::Kind::atomic_counter) {
    meaning = {"Add", {unary(Operator::negate, meaning.data.front())}};  // GLSL can subtract only from a counter.
  }
  Expression result;
  if (target.kind == Node::sequence) {
    keep_signedness(target.operands[0].type);
    result = image_atomic(meaning.operation, target, std::move(meaning.data));
  } else if (target.type.kind() == Type::Kind::atomic_counter) {
    keep_signedness(target.type);
    meaning.data.insert(meaning.data.begin(), accessed(target, false));
    result = instruction.op == Op::OpAtomicLoad
                 ? builtin("atomicCounter", {meaning.data.front()})
                 : builtin(fmt::format("atomicCounter{}", meaning.operation), std::move(meaning.data));
  } else {
    const Expression& root = root_of(target);
    const Storage storage =
        root.kind == Node::global ? declarations_.interface().variables[root.index].storage : Storage::global;
    if ((storage != Storage::buffer && storage != Storage::shared) || !is_integer(target.type)) {
      refuse(rule::spirv_feature_offered,
             "an atomic instruction on what is not an integer in shared memory or a buffer");
    }
    target = accessed(std::move(target), true);
    target.type = target.type.with_scalar_kind(meaning.kind.value_or(target.type.scalar_kind()));
    meaning.data.insert(meaning.data.begin(), std::move(target));
    result = builtin(fmt::format("atomic{}", meaning.operation), std::move(meaning.data));
  }
  if (!has_result) return emit(std::move(result));
  define(instruction, std::move(result));
}

void Body::memory_barriers(Id semantics) {
  using Mask = spv::MemorySemanticsMask;
  constexpr std::pair<Mask, const char*> kinds[] = {{Mask::UniformMemory, "memoryBarrierBuffer"},
                                                    {Mask::WorkgroupMemory, "memoryBarrierShared"},
                                                    {Mask::AtomicCounterMemory, "memoryBarrierAtomicCounter"},
                                                    {Mask::ImageMemory, "memoryBarrierImage"}};
  const Scalar bits = folded(value(semantics)).value[0];
  for (const auto& [bit, function] : kinds) {
    if ((bits & static_cast<Scalar>(bit)) != 0) emit(builtin(function, {}));
  }
}

}  // namespace refgl::spirv
