// Annotations, types and constants (SPIR-V 1.0 §3.32.2 to §3.32.7).
#include "spirv/declarations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <climits>
#include <set>
#include <utility>

#include "glsl/check/language.hpp"
#include "spirv/operations.hpp"

namespace refgl::spirv {
namespace {

/// GLSL's name for each Image Format, in the order of SPIR-V 1.0 §3.11.
constexpr std::array image_format_names = {"",          "rgba32f",      "rgba16f",
                                           "r32f",      "rgba8",        "rgba8_snorm",
                                           "rg32f",     "rg16f",        "r11f_g11f_b10f",
                                           "r16f",      "rgba16",       "rgb10_a2",
                                           "rg16",      "rg8",          "r16",
                                           "r8",        "rgba16_snorm", "rg16_snorm",
                                           "rg8_snorm", "r16_snorm",    "r8_snorm",
                                           "rgba32i",   "rgba16i",      "rgba8i",
                                           "r32i",      "rg32i",        "rg16i",
                                           "rg8i",      "r16i",         "r8i",
                                           "rgba32ui",  "rgba16ui",     "rgba8ui",
                                           "r32ui",     "rgb10_a2ui",   "rg32ui",
                                           "rg16ui",    "rg8ui",        "r16ui",
                                           "r8ui"};

std::uint32_t internal_format(std::uint32_t format) {
  if (format >= image_format_names.size()) refuse(rule::spirv_feature_offered, "this image format");
  for (const glsl::check::LayoutRecord& record : glsl::check::all_layout_names()) {
    if (record.name == image_format_names[format]) return record.value.value_or(0);
  }
  return 0;
}

TypeDeclaration image_type(const Instruction& instruction, const Type& texel) {
  const std::uint32_t dimension = instruction[2];
  const std::uint32_t sampled = instruction[6];
  if (dimension > static_cast<std::uint32_t>(spv::Dim::Buffer) || sampled == 0 || texel.word_count() != 1 ||
      !texel.is_scalar()) {
    refuse(rule::spirv_feature_offered, "this type of image");
  }
  // The dimensions from 1D to Buffer are in the order of Dimension.
  TextureShape shape{static_cast<Dimension>(dimension), instruction[4] != 0, instruction[5] != 0};
  const bool can_compare = texel.scalar_kind() == ScalarKind::float32 && !shape.multisample &&
                           shape.dimension != Dimension::d3 && shape.dimension != Dimension::buffer;
  shape.shadow = sampled == 1 && instruction[3] == 1 && can_compare;
  const Type type = sampled == 1 ? Type::sampler(texel.scalar_kind(), shape) : Type::image(texel.scalar_kind(), shape);
  const bool has_layers = shape.dimension != Dimension::d3 && shape.dimension <= Dimension::cube;
  if ((shape.arrayed && !has_layers) || (shape.multisample && shape.dimension != Dimension::d2) ||
      texel.scalar_kind() == ScalarKind::boolean) {
    refuse(rule::spirv_feature_offered, "this type of image");
  }
  return {.type = type, .image_format = sampled == 1 ? 0 : internal_format(instruction[7])};
}

bool is_identifier(const std::string& name) {
  constexpr std::size_t longest = 1024;
  const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
  const auto is_word = [&](char c) {
    return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  };
  return !name.empty() && name.size() <= longest && !is_digit(name[0]) && !name.starts_with("gl_") &&
         std::all_of(name.begin(), name.end(), is_word);
}

bool is_type_declaration(Op op) { return op >= Op::OpTypeVoid && op <= Op::OpTypeForwardPointer; }
bool is_constant_declaration(Op op) {
  return op == Op::OpUndef || (op >= Op::OpConstantTrue && op <= Op::OpSpecConstantOp);
}

}  // namespace

std::optional<int> Annotations::number(Decoration decoration) const {
  const auto found = decorations.find(decoration);
  if (found == decorations.end()) return std::nullopt;
  return static_cast<int>(std::min<std::uint32_t>(found->second, INT_MAX));
}

Declarations::Declarations(const Module& module, Stage stage, const Specialization& specialization,
                           const Profile& profile, SourceLocation& at)
    : specialization_(specialization), profile_(profile), at_(at) {
  interface_ = {.stage = stage, .version = {460}, .spirv = true};
  const std::span<const Instruction> instructions = module.instructions();
  std::set<Id> listed;
  std::vector<Id> variables;
  int entry_points = 0;
  for (auto next = instructions.begin(); next != instructions.end(); ++next) {
    const Instruction& instruction = *next;
    move_to(instruction);
    if (instruction.op == Op::OpEntryPoint) {
      ++entry_points;
      const std::string name = instruction.string_at(2);
      if (stage_of_model(instruction[0]) != stage || name != specialization.entry_point) continue;
      entry_point_ = instruction[1];
      const std::span<const Id> ids = instruction.after(3 + name.size() / 4).operands;
      listed.insert(ids.begin(), ids.end());
    } else if (instruction.op == Op::OpFunction) {
      const auto end = std::find_if(next, instructions.end(), [](const auto& i) { return i.op == Op::OpFunctionEnd; });
      functions_[instruction[1]] = {next, end};
      next = end - 1;
    } else if (instruction.op == Op::OpVariable) {
      variable_declarations_[instruction[1]] = &instruction;
      variables.push_back(instruction[1]);
    } else {
      declare(instruction);
    }
  }
  at_ = {};
  if (entry_point_ == 0) {
    refuse(rule::spirv_module_valid,
           fmt::format("it has no {} entry point called '{}'", to_string(stage), specialization.entry_point));
  }
  if (stage == Stage::compute && !interface_.layout.local_size) {
    refuse(rule::spirv_decoration_given, "a compute shader has neither LocalSize nor WorkgroupSize");
  }
  // Where there are several entry points, only a use tells whose a uniform is.
  for (const Id id : variables) {
    const auto storage = static_cast<StorageClass>((*variable_declarations_[id])[2]);
    const bool is_varying = storage == StorageClass::Input || storage == StorageClass::Output;
    if (is_varying ? listed.contains(id) : entry_points == 1) find_variable(id);
  }
}

std::span<const Instruction> Declarations::function(Id id) const {
  require(functions_.contains(id), "what is called is not a function");
  return functions_.at(id);
}

const TypeDeclaration& Declarations::declaration_of(Id type) const {
  require(types_.contains(type), "an operand is not a type");
  return types_.at(type);
}

const Type& Declarations::type(Id id) const {
  const TypeDeclaration& declaration = declaration_of(id);
  if (declaration.storage) refuse(rule::spirv_feature_offered, "a pointer as a value");
  require(!declaration.type.is_error(), "a function type stands for that of a value");
  return declaration.type;
}

Type Declarations::pointee(Id id) const {
  const TypeDeclaration& pointer = declaration_of(id);
  require(pointer.storage && !pointer.type.is_void() && !pointer.type.is_error(), "a variable has no type of value");
  if (pointer.storage != StorageClass::AtomicCounter) return pointer.type;
  if (pointer.type.innermost() != Type::scalar(ScalarKind::uint32)) {
    refuse(rule::spirv_feature_offered, "an atomic counter of type " + pointer.type.name());
  }
  return with_innermost(pointer.type, Type::atomic_counter());
}

const Expression* Declarations::find_constant(Id id) const {
  const auto found = constants_.find(id);
  return found == constants_.end() ? nullptr : &found->second;
}

std::optional<Expression> Declarations::find_variable(Id id) {
  const auto declared = variable_declarations_.find(id);
  if (declared == variable_declarations_.end()) return std::nullopt;
  if (!variables_.contains(id)) {
    const SourceLocation use = std::exchange(at_, declared->second->location);
    variables_[id] = add_variable(*declared->second);
    at_ = use;
  }
  const int index = variables_[id];
  return Expression{.kind = Expression::Kind::global, .index = index, .type = interface_.variables[index].type};
}

std::string Declarations::name_of(Id id) const {
  const std::optional<std::string>& name = annotations(id).name;
  return name && is_identifier(*name) ? *name : fmt::format("_{}", id);
}

void Declarations::spend(std::int64_t nodes) {
  spent_ += nodes;
  if (spent_ > max_tree_nodes) {
    refuse(rule::spirv_within_capacity, fmt::format("{} operands and components of constants", max_tree_nodes));
  }
}

const Annotations& Declarations::annotations(Id id, std::uint32_t member) const {
  static const Annotations none;
  const auto found = annotations_.find({id, member});
  return found == annotations_.end() ? none : found->second;
}

void Declarations::annotate(const Instruction& instruction) {
  const auto decorate = [&](Annotations& target, const Instruction& rest) {
    target.decorations[static_cast<Decoration>(rest[0])] = rest.size() > 1 ? rest[1] : 0;
  };
  const auto share = [&](Annotations& target) {
    const std::map<Decoration, std::uint32_t> group = annotations(instruction[0]).decorations;
    spend(std::ssize(group));
    target.decorations.insert(group.begin(), group.end());
  };
  switch (instruction.op) {
    case Op::OpName: annotations_[{instruction[0], whole}].name = instruction.string_at(1); break;
    case Op::OpMemberName: annotations_[{instruction[0], instruction[1]}].name = instruction.string_at(2); break;
    case Op::OpDecorate: decorate(annotations_[{instruction[0], whole}], instruction.after(1)); break;
    case Op::OpMemberDecorate: decorate(annotations_[{instruction[0], instruction[1]}], instruction.after(2)); break;
    case Op::OpGroupDecorate:
      for (const Id target : instruction.after(1).operands) share(annotations_[{target, whole}]);
      break;
    case Op::OpGroupMemberDecorate:
      for (std::size_t i = 1; i < instruction.size(); i += 2) share(annotations_[{instruction[i], instruction[i + 1]}]);
      break;
    default: break;
  }
}

void Declarations::declare(const Instruction& instruction) {
  if (instruction.op == Op::OpExecutionMode) {
    if (instruction[0] == entry_point_) set_execution_mode(instruction);
  } else if (is_type_declaration(instruction.op)) {
    TypeDeclaration declaration = declared_type(instruction);
    if (declaration.innermost == 0) declaration.innermost = instruction[0];
    types_[instruction[0]] = std::move(declaration);
  } else if (is_constant_declaration(instruction.op)) {
    Expression value = folded(conformed(declared_constant(instruction), type(instruction[0])));
    spend(std::ssize(value.value));
    const bool is_size =
        annotations(instruction[1]).number(Decoration::BuiltIn) == static_cast<int>(spv::BuiltIn::WorkgroupSize);
    if (is_size && interface_.stage == Stage::compute) {
      set_local_size(folded(conformed(value, Type::vector(ScalarKind::uint32, 3))).value);
    }
    constants_[instruction[1]] = std::move(value);
  } else {
    annotate(instruction);
  }
}

TypeDeclaration Declarations::declared_type(const Instruction& instruction) {
  switch (instruction.op) {
    case Op::OpTypeVoid: return {Type::none()};
    case Op::OpTypeBool: return {Type::scalar(ScalarKind::boolean)};
    // The capabilities on offer allow no other widths.
    case Op::OpTypeInt: return {Type::scalar(instruction[2] != 0 ? ScalarKind::int32 : ScalarKind::uint32)};
    case Op::OpTypeFloat: return {Type::scalar(instruction[1] == 64 ? ScalarKind::float64 : ScalarKind::float32)};
    case Op::OpTypeVector:
    case Op::OpTypeMatrix: {
      const Type& part = type(instruction[1]);
      const auto count = static_cast<int>(instruction[2]);
      require(count >= 2 && count <= 4, "a vector or a matrix does not have 2 to 4 parts");
      return {instruction.op == Op::OpTypeVector ? Type::vector(part.scalar_kind(), count)
                                                 : Type::matrix(part.scalar_kind(), count, part.rows())};
    }
    case Op::OpTypeImage: return image_type(instruction, type(instruction[1]));
    case Op::OpTypeSampledImage: return {type(instruction[1])};
    case Op::OpTypeArray:
    case Op::OpTypeRuntimeArray: {
      int length = Type::unsized;
      if (instruction.op == Op::OpTypeArray) {
        length = static_cast<int>(folded(conformed(constant_of(instruction[2]), int_constant(0).type)).value[0]);
        if (length < 1) refuse(rule::spirv_value_in_range, fmt::format("the length of an array is {}", length));
      }
      TypeDeclaration array = declaration_of(instruction[1]);
      require(!array.type.is_void(), "an array has elements of no type");
      array.type = Type::array(type(instruction[1]), length);
      array.array_strides.insert(array.array_strides.begin(),
                                 annotations(instruction[0]).number(Decoration::ArrayStride).value_or(0));
      return array;
    }
    case Op::OpTypeStruct: return {structure_type(instruction)};
    case Op::OpTypePointer: {
      TypeDeclaration pointer = declaration_of(instruction[2]);
      if (pointer.storage) refuse(rule::spirv_feature_offered, "a pointer to a pointer");
      pointer.storage = static_cast<StorageClass>(instruction[1]);
      return pointer;
    }
    case Op::OpTypeFunction: return {};
    default:
      refuse(rule::spirv_feature_offered, instruction.op == Op::OpTypeSampler ? "a separate sampler" : "this type");
  }
}

Type Declarations::structure_type(const Instruction& instruction) const {
  if (instruction.size() < 2) refuse(rule::spirv_instruction_has_meaning, "structure with no members");
  Structure structure{.name = name_of(instruction[0]), .explicit_layout = true};
  for (const Id member_type : instruction.after(1).operands) {
    const auto index = static_cast<std::uint32_t>(structure.members.size());
    const Annotations& own = annotations(instruction[0], index);
    Member member{.name = own.name && is_identifier(*own.name) ? *own.name : fmt::format("_{}", index),
                  .type = type(member_type),
                  .location = instruction.location,
                  .array_strides = declaration_of(member_type).array_strides,
                  .matrix_stride = own.number(Decoration::MatrixStride).value_or(0)};
    require(!member.type.is_void(), "a member has no type");
    member.qualifiers.offset = own.number(Decoration::Offset);
    member.qualifiers.row_major = own.has(Decoration::RowMajor) && member.type.innermost().is_matrix();
    structure.members.push_back(std::move(member));
  }
  return Type::structure(std::move(structure));
}

Expression Declarations::constant_of(Id id) {
  const Expression* value = find_constant(id);
  require(value != nullptr, "an operand is not a constant");
  spend(std::ssize(value->value));
  return *value;
}

Expression Declarations::declared_constant(const Instruction& instruction) {
  const Type& result = type(instruction[0]);
  std::optional<Scalar> given;
  const std::map<Decoration, std::uint32_t>& decorations = annotations(instruction[1]).decorations;
  if (const auto id = decorations.find(Decoration::SpecId); id != decorations.end()) {
    if (specialization_.constants.contains(id->second)) given = specialization_.constants.at(id->second);
  }
  const auto truth = [](bool value) { return constant(Type::scalar(ScalarKind::boolean), {value ? scalar_true : 0}); };
  const auto literal = [&] {
    require(result.is_scalar(), "a literal is not a scalar");
    return instruction[2] | (result.word_count() == 2 ? Scalar{instruction[3]} << 32 : 0);
  };
  switch (instruction.op) {
    case Op::OpConstantTrue: return truth(true);
    case Op::OpConstantFalse: return truth(false);
    case Op::OpSpecConstantTrue: return truth(given.value_or(1) != 0);
    case Op::OpSpecConstantFalse: return truth(given.value_or(0) != 0);
    case Op::OpConstant: return constant(result, {literal()});
    case Op::OpSpecConstant: return constant(result, {given.value_or(literal())});
    case Op::OpConstantComposite:
    case Op::OpSpecConstantComposite: {
      Expressions parts;
      for (const Id id : instruction.after(2).operands) parts.push_back(constant_of(id));
      return composite(result, std::move(parts));
    }
    case Op::OpSpecConstantOp: return constant_operation(instruction);
    default: return zero(result);
  }
}

Expression Declarations::constant_operation(const Instruction& instruction) {
  Instruction operands = instruction.after(3);
  operands.op = static_cast<Op>(instruction[2]);
  if (operands.op != Op::OpCompositeInsert) {
    std::optional<Expression> value =
        pure_operation(operands, type(instruction[0]), [&](Id id) { return constant_of(id); });
    if (!value) refuse(rule::spirv_feature_offered, "this operation on specialization constants");
    return std::move(*value);
  }
  // Where the part lies is found by taking it from a value in which each component is its own place.
  Expression changed = constant_of(operands[1]);
  Expression places = changed;
  for (std::size_t i = 0; i < places.value.size(); ++i) places.value[i] = i;
  for (const std::uint32_t index : operands.after(2).operands) places = part(std::move(places), index);
  const Constant inserted = folded(conformed(constant_of(operands[0]), places.type)).value;
  const Constant targets = folded(std::move(places)).value;
  for (std::size_t i = 0; i < targets.size(); ++i) changed.value[targets[i]] = inserted[i];
  return changed;
}

}  // namespace refgl::spirv
