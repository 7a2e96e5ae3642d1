// Execution modes and global variables, as the stage interface that the linker reads (OpenGL 4.6 §7.4.2, §C.4).
#include <fmt/core.h>

#include <algorithm>

#include "layout/leaves.hpp"
#include "spirv/declarations.hpp"

namespace refgl::spirv {
namespace {

constexpr int counter_size = 4;
constexpr int highest_location = 0xFFFF;

int in_range(std::string_view what, std::int64_t value, std::int64_t least, std::int64_t greatest) {
  if (value < least || value > greatest) {
    refuse(rule::spirv_value_in_range, fmt::format("{} is {}, not from {} to {}", what, value, least, greatest));
  }
  return static_cast<int>(value);
}

std::optional<int> at_most(std::string_view what, std::optional<int> value, std::int64_t greatest) {
  if (value) in_range(what, *value, 0, greatest);
  return value;
}

void require_multiple(std::string_view what, int value, int unit) {
  if (value % unit != 0) {
    refuse(rule::spirv_value_in_range, fmt::format("{} is {}, not a multiple of {}", what, value, unit));
  }
}

/// The first of `count` bindings.
std::optional<int> binding_of(const Annotations& own, std::int64_t count, int limit) {
  const std::optional<int> binding = own.number(Decoration::Binding);
  if (binding) in_range("the last Binding", *binding + count - 1, 0, limit - 1);
  return binding;
}

bool is_runtime_array(const Type& type) { return type.is_array() && type.length() == Type::unsized; }
bool is_opaque_type(const Type& type) { return type.is_opaque(); }
bool is_bool_or_opaque(const Type& type) {
  return type.is_opaque() || (type.is_numeric() && type.scalar_kind() == ScalarKind::boolean);
}

void forbid(const Type& type, bool (*predicate)(const Type&), std::string_view where) {
  if (type.contains(predicate)) refuse(rule::spirv_feature_offered, fmt::format("the type {} {}", type.name(), where));
}

std::int64_t unit_count(const Type& type) {
  const Type& innermost = type.innermost();
  std::int64_t count = innermost.is_opaque() ? 1 : 0;
  if (innermost.is_structure()) {
    for (const Member& member : innermost.structure().members) count += unit_count(member.type);
  }
  return std::min<std::int64_t>(count, highest_location) * layout::element_count(type);
}

MemoryQualifiers memory_qualifiers(const Annotations& own) {
  return {own.has(Decoration::Coherent), own.has(Decoration::Volatile), own.has(Decoration::Restrict),
          own.has(Decoration::NonWritable), own.has(Decoration::NonReadable)};
}

bool has_element_for_each_vertex(Stage stage, Storage storage) {
  return storage == Storage::output ? stage == Stage::tess_control
                                    : stage >= Stage::tess_control && stage <= Stage::geometry;
}

bool is_of_a_vertex(spv::BuiltIn builtin) { return builtin <= spv::BuiltIn::CullDistance; }

std::optional<spv::BuiltIn> builtin_of(const Annotations& own) {
  const std::optional<int> number = own.number(Decoration::BuiltIn);
  return number ? std::optional(static_cast<spv::BuiltIn>(*number)) : std::nullopt;
}

std::optional<Primitive> primitive_of_mode(spv::ExecutionMode mode) {
  using enum spv::ExecutionMode;
  switch (mode) {
    case InputPoints:
    case OutputPoints: return Primitive::points;
    case InputLines: return Primitive::lines;
    case InputLinesAdjacency: return Primitive::lines_adjacency;
    case Triangles: return Primitive::triangles;
    case InputTrianglesAdjacency: return Primitive::triangles_adjacency;
    case Quads: return Primitive::quads;
    case Isolines: return Primitive::isolines;
    case OutputLineStrip: return Primitive::line_strip;
    case OutputTriangleStrip: return Primitive::triangle_strip;
    default: return std::nullopt;
  }
}

}  // namespace

void Declarations::set_execution_mode(const Instruction& instruction) {
  using enum spv::ExecutionMode;
  StageLayout& layout = interface_.layout;
  const auto mode = static_cast<spv::ExecutionMode>(instruction[1]);
  if (const std::optional<Primitive> primitive = primitive_of_mode(mode)) {
    (mode >= OutputPoints ? layout.output_primitive : layout.input_primitive) = primitive;
    return;
  }
  switch (mode) {
    case Invocations:
      layout.invocations = in_range("Invocations", instruction[2], 1, limits().max_geometry_shader_invocations);
      break;
    case SpacingEqual: layout.spacing = Spacing::equal; break;
    case SpacingFractionalEven: layout.spacing = Spacing::fractional_even; break;
    case SpacingFractionalOdd: layout.spacing = Spacing::fractional_odd; break;
    case VertexOrderCw:
    case VertexOrderCcw: layout.clockwise = mode == VertexOrderCw; break;
    case PixelCenterInteger: layout.pixel_center_integer = true; break;
    case OriginUpperLeft: layout.origin_upper_left = true; break;
    case OriginLowerLeft:
    case DepthReplacing: break;
    case EarlyFragmentTests: layout.early_fragment_tests = true; break;
    case PointMode: layout.point_mode = true; break;
    case Xfb: layout.declares_xfb = true; break;
    case DepthGreater: layout.depth = DepthLayout::greater; break;
    case DepthLess: layout.depth = DepthLayout::less; break;
    case DepthUnchanged: layout.depth = DepthLayout::unchanged; break;
    case LocalSize: set_local_size(Constant{instruction[2], instruction[3], instruction[4]}); break;
    case OutputVertices:
      if (interface_.stage == Stage::geometry) {
        layout.max_vertices = in_range("OutputVertices", instruction[2], 0, limits().max_geometry_output_vertices);
      } else {
        layout.patch_vertices = in_range("OutputVertices", instruction[2], 1, limits().max_patch_vertices);
      }
      break;
    default: refuse(rule::spirv_feature_offered, "the execution mode " + instruction.operand_text());
  }
}

void Declarations::set_local_size(std::span<const Scalar> size) {
  const auto extent = [&](std::size_t axis, int greatest) {
    return in_range(fmt::format("the work group's size in {}", "xyz"[axis]), size[axis], 1, greatest);
  };
  interface_.layout.local_size = {extent(0, limits().max_compute_work_group_size_x),
                                  extent(1, limits().max_compute_work_group_size_y),
                                  extent(2, limits().max_compute_work_group_size_z)};
  in_range("the work group's size", size[0] * size[1] * size[2], 1, limits().max_compute_work_group_invocations);
}

int Declarations::add_variable(const Instruction& instruction) {
  const TypeDeclaration& pointer = declaration_of(instruction[0]);
  const Annotations& own = annotations(instruction[1]);
  const auto storage = static_cast<StorageClass>(instruction[2]);
  Variable variable{.name = name_of(instruction[1]), .type = pointee(instruction[0]), .location = instruction.location};
  variable.qualifiers.memory = memory_qualifiers(own);
  variable.qualifiers.image_format = pointer.image_format;
  at_most("DescriptorSet", own.number(Decoration::DescriptorSet), 0);
  switch (storage) {
    case StorageClass::Private: break;
    case StorageClass::Workgroup:
      if (interface_.stage != Stage::compute) refuse(rule::spirv_feature_offered, "Workgroup storage in this stage");
      variable.storage = Storage::shared;
      break;
    case StorageClass::UniformConstant:
    case StorageClass::AtomicCounter: make_uniform(variable, own); break;
    case StorageClass::Uniform:
    case StorageClass::StorageBuffer: {
      const bool is_buffer =
          storage == StorageClass::StorageBuffer || annotations(pointer.innermost).has(Decoration::BufferBlock);
      variable.storage = is_buffer ? Storage::buffer : Storage::uniform;
      make_block(variable, own, pointer.innermost);
      break;
    }
    case StorageClass::Input:
    case StorageClass::Output:
      variable.storage = storage == StorageClass::Input ? Storage::input : Storage::output;
      make_varying(variable, own, pointer.innermost);
      break;
    default: refuse(rule::spirv_feature_offered, "this storage class");
  }
  if (variable.storage != Storage::buffer) forbid(variable.type, is_runtime_array, "outside a storage block");
  if (variable.type.is_block() && own.name == "") variable.name.clear();
  if (variable.type.innermost().is_structure()) {
    variable.member_usage.resize(variable.type.innermost().structure().members.size());
    spend(std::ssize(variable.member_usage));
  }

  const int index = static_cast<int>(interface_.variables.size());
  if (instruction.size() > 3) {
    Expression value = conformed(constant_of(instruction[3]), variable.type);
    if (storage == StorageClass::Output) {
      variable.usage = {.statically_used = true, .statically_written = true};
      std::fill(variable.member_usage.begin(), variable.member_usage.end(), variable.usage);
      initializers_.push_back(
          assignment({.kind = Expression::Kind::global, .index = index, .type = variable.type}, std::move(value)));
    } else if (storage == StorageClass::Private || storage == StorageClass::UniformConstant) {
      variable.initializer = folded(std::move(value)).value;
    } else {
      refuse(rule::spirv_feature_offered, "an initializer in this storage class");
    }
  }
  interface_.variables.push_back(std::move(variable));
  return index;
}

void Declarations::make_uniform(Variable& variable, const Annotations& own) const {
  variable.storage = Storage::uniform;
  Qualifiers& qualifiers = variable.qualifiers;
  const Type& type = variable.type;
  if (type.innermost().kind() == Type::Kind::atomic_counter) {
    qualifiers.binding = binding_of(own, 1, limits().max_atomic_counter_buffer_bindings).value_or(0);
    const int offset = own.number(Decoration::Offset).value_or(0);
    require_multiple("Offset", offset, counter_size);
    in_range("the end of the counter", offset + counter_size * layout::element_count(type), 0,
             limits().max_atomic_counter_buffer_size);
    qualifiers.offset = offset;
    return;
  }
  qualifiers.location = at_most("Location", own.number(Decoration::Location), highest_location);
  if (!type.contains(is_opaque_type)) return;
  const bool has_image = type.contains([](const Type& part) { return part.kind() == Type::Kind::image; });
  qualifiers.binding = binding_of(own, unit_count(type),
                                  has_image ? limits().max_image_units : limits().max_combined_texture_image_units);
}

void Declarations::make_block(Variable& variable, const Annotations& own, Id structure) const {
  const Annotations& of_type = annotations(structure);
  if (!variable.type.innermost().is_structure() ||
      !(of_type.has(Decoration::Block) || of_type.has(Decoration::BufferBlock))) {
    refuse(rule::spirv_decoration_given,
           fmt::format("the type of '{}' is not a Block or a BufferBlock", variable.name));
  }
  if (of_type.has(Decoration::GLSLShared) || of_type.has(Decoration::GLSLPacked)) {
    refuse(rule::spirv_block_laid_out, "it is GLSLShared or GLSLPacked");
  }
  const bool is_buffer = variable.storage == Storage::buffer;
  Structure block = variable.type.innermost().structure();
  block.is_block = true;
  for (std::uint32_t i = 0; i < block.members.size(); ++i) {
    Member& member = block.members[i];
    member.qualifiers.memory = memory_qualifiers(annotations(structure, i));
    forbid(member.type, is_bool_or_opaque, "in a block");
    const bool may_be_unsized = i + 1 == block.members.size() && member.type.is_array();
    forbid(may_be_unsized ? member.type.element() : member.type, is_runtime_array, "before the end of a block");
  }
  forbid(with_innermost(variable.type, int_constant(0).type), is_runtime_array, "as an array of blocks");
  variable.qualifiers.packing = is_buffer ? Packing::std430 : Packing::std140;
  check_explicit_layout(block, variable.qualifiers.packing);
  variable.type = with_innermost(variable.type, Type::structure(std::move(block)));
  variable.qualifiers.binding =
      binding_of(own, layout::element_count(variable.type),
                 is_buffer ? limits().max_shader_storage_buffer_bindings : limits().max_uniform_buffer_bindings);
  if (!variable.qualifiers.binding)
    refuse(rule::spirv_decoration_given, fmt::format("'{}' has no Binding", variable.name));
}

void Declarations::make_varying(Variable& variable, const Annotations& own, Id structure) {
  const Type& innermost = variable.type.innermost();
  const std::size_t members = innermost.is_structure() ? innermost.structure().members.size() : 0;
  // A structure counts as a block if its members have decorations that only those of a block can have in GLSL.
  bool is_block = members > 0 && annotations(structure).has(Decoration::Block);
  bool patch = own.has(Decoration::Patch);
  for (std::uint32_t i = 0; i < members; ++i) {
    for (const auto& [decoration, value] : annotations(structure, i).decorations) {
      is_block |= decoration == Decoration::Offset ? !own.has(Decoration::Offset) && own.has(Decoration::XfbBuffer)
                                                   : decoration >= Decoration::BuiltIn;
      patch |= decoration == Decoration::Patch;
    }
  }
  const Stage stage = interface_.stage;
  if (patch && stage != (variable.storage == Storage::input ? Stage::tess_evaluation : Stage::tess_control)) {
    refuse(rule::spirv_feature_offered, "Patch on this side of this stage");
  }
  const std::optional<spv::BuiltIn> builtin = builtin_of(own);
  variable.qualifiers.patch = patch;
  variable.per_vertex =
      has_element_for_each_vertex(stage, variable.storage) && !patch && (!builtin || is_of_a_vertex(*builtin));
  if (variable.per_vertex) {
    require(variable.type.is_array(), "a variable that has a value for each vertex is not an array");
    in_range("the number of vertices", variable.type.length(), 1, limits().max_patch_vertices);
  }
  if (is_block) {
    make_varying_block(variable, own, structure);
  } else if (!builtin && !own.has(Decoration::Location)) {
    refuse(rule::spirv_decoration_given, fmt::format("'{}' has no Location", variable.name));
  }
  const Type type = layout::vertex_type(variable);
  if (!layout::is_builtin(variable)) qualify_varying(variable.name, variable.qualifiers, type, own, variable.storage);
  if (variable.storage != Storage::output) return;
  const auto instances = static_cast<int>(is_block ? std::min<std::int64_t>(layout::element_count(type), 64) : 1);
  qualify_capture(variable.qualifiers, own, std::nullopt, instances);
}

void Declarations::make_varying_block(Variable& variable, const Annotations& own, Id structure) {
  Structure block = variable.type.innermost().structure();
  block.is_block = true;
  const bool of_builtins = annotations(structure, 0).has(Decoration::BuiltIn);
  if (of_builtins) {
    require(!layout::vertex_type(variable).is_array(), "a block of built-ins is an array");
    block.name = "gl_PerVertex";
    variable.name = !variable.per_vertex ? "" : variable.storage == Storage::input ? "gl_in" : "gl_out";
  }
  for (std::uint32_t i = 0; i < block.members.size(); ++i) {
    Member& member = block.members[i];
    const Annotations& of_member = annotations(structure, i);
    const std::optional<spv::BuiltIn> builtin = builtin_of(of_member);
    require(builtin.has_value() == of_builtins, "a block mixes built-ins with other members");
    if (builtin && variable.per_vertex && !is_of_a_vertex(*builtin)) {
      refuse(rule::spirv_builtin_offered, "a vertex has only Position, PointSize, ClipDistance and CullDistance");
    }
    if (!of_builtins && !own.has(Decoration::Location) && !of_member.has(Decoration::Location)) {
      refuse(rule::spirv_decoration_given, fmt::format("'{}' of '{}' has no Location", member.name, variable.name));
    }
    member.qualifiers = {};
    qualify_varying(member.name, member.qualifiers, member.type, of_member, variable.storage);
    if (variable.storage != Storage::output) continue;
    qualify_capture(member.qualifiers, of_member, own.number(Decoration::XfbBuffer), 1);
  }
  variable.type = with_innermost(variable.type, Type::structure(std::move(block)));
}

void Declarations::qualify_varying(std::string& name, Qualifiers& qualifiers, const Type& type, const Annotations& own,
                                   Storage storage) const {
  const Stage stage = interface_.stage;
  qualifiers.invariant = own.has(Decoration::Invariant);
  if (const std::optional<spv::BuiltIn> builtin = builtin_of(own)) {
    const Member known = builtin_variable(*builtin, type, stage, storage, profile_);
    name = known.name;
    qualifiers.builtin = known.qualifiers.builtin;
    qualifiers.patch = known.qualifiers.patch;
    qualifiers.interpolation = known.qualifiers.interpolation;
    return;
  }
  if (stage == Stage::compute) refuse(rule::spirv_feature_offered, "an input or output of a compute shader");
  forbid(type, is_bool_or_opaque, "as an input or output");
  const Type& innermost = type.innermost();
  const bool is_color = stage == Stage::fragment && storage == Storage::output;
  if (is_color) {
    forbid(
        type, [](const Type& part) { return part.scalar_kind() == ScalarKind::float64; }, "as a fragment output");
    qualifiers.index = at_most("Index", own.number(Decoration::Index), 1);
  }
  qualifiers.location = at_most("Location", own.number(Decoration::Location), highest_location);
  if (const std::optional<int> component = own.number(Decoration::Component); component.value_or(0) != 0) {
    if (!innermost.is_scalar() && !innermost.is_vector()) refuse(rule::spirv_feature_offered, "Component on this type");
    qualifiers.component = at_most("Component", component, 4 - innermost.word_count());
    require_multiple("Component", component.value_or(0), static_cast<int>(innermost.word_count()) / innermost.rows());
  }
  if (own.has(Decoration::NoPerspective)) qualifiers.interpolation = Interpolation::noperspective;
  if (own.has(Decoration::Flat)) qualifiers.interpolation = Interpolation::flat;
  if (own.has(Decoration::Centroid)) qualifiers.sampling = Sampling::centroid;
  if (own.has(Decoration::Sample)) qualifiers.sampling = Sampling::sample;
}

/// OpenGL 4.6 §11.1.2.1. `buffer` is that of the enclosing block. Each instance of a block has a buffer of its own.
void Declarations::qualify_capture(Qualifiers& qualifiers, const Annotations& own, std::optional<int> buffer,
                                   int instances) {
  if (interface_.stage == Stage::geometry) {
    qualifiers.stream = at_most("Stream", own.number(Decoration::Stream), limits().max_vertex_streams - 1);
  }
  if (own.has(Decoration::XfbBuffer)) buffer = own.number(Decoration::XfbBuffer);
  if (!buffer || !interface_.layout.declares_xfb) return;
  const int buffers = limits().max_transform_feedback_buffers;
  qualifiers.xfb_buffer = at_most("XfbBuffer", buffer, buffers - 1);
  qualifiers.xfb_offset = at_most("Offset", own.number(Decoration::Offset), highest_location);
  require_multiple("Offset", qualifiers.xfb_offset.value_or(0), 4);
  const std::optional<int> stride = own.number(Decoration::XfbStride);
  if (!stride) return;
  const int earlier = interface_.layout.xfb_strides.try_emplace(*buffer, *stride).first->second;
  if (earlier != *stride) {
    refuse(rule::spirv_value_in_range, fmt::format("XfbStride is {}, but buffer {} has {}", *stride, *buffer, earlier));
  }
  for (int next = *buffer + 1; next < std::min(*buffer + instances, buffers); ++next) {
    interface_.layout.xfb_strides.try_emplace(next, *stride);
  }
}

}  // namespace refgl::spirv
