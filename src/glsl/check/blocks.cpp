// Interface blocks (GLSL 4.60 §4.3.9) and their layout qualifiers (§4.4.5).
#include <algorithm>
#include <bit>
#include <utility>

#include "base/rules/glsl_declarations.hpp"
#include "base/rules/glsl_qualifiers.hpp"
#include "glsl/check/declarations.hpp"
#include "layout/standard_layout.hpp"

namespace refgl::glsl::check {
namespace {

bool is_in_memory(Storage storage) { return storage == Storage::uniform || storage == Storage::buffer; }

std::string_view describe_block(Storage storage) {
  switch (storage) {
    case Storage::uniform: return "a uniform block";
    case Storage::buffer: return "a buffer block";
    case Storage::input: return "an input block";
    default: return "an output block";
  }
}

/// The storage of a block, if this stage and version can have such a block here.
std::optional<Storage> block_storage(Context& context, const Qualification& qualification, SourceLocation where) {
  if (!context.scopes.is_global()) {
    context.error(rule::declared_at_global_scope, where, "a block");
    return std::nullopt;
  }
  if (qualification.has(Keyword::buffer)) return Storage::buffer;
  if (qualification.has(Keyword::uniform)) {
    context.require(Feature::uniform_blocks, where);
    return Storage::uniform;
  }
  const bool input = qualification.has(Keyword::in);
  if (!input && !qualification.has(Keyword::out)) {
    context.error(rule::block_has_storage, where);
    return std::nullopt;
  }
  const Storage storage = input ? Storage::input : Storage::output;
  if (context.stage == Stage::compute || context.stage == (input ? Stage::vertex : Stage::fragment)) {
    context.error(rule::block_in_stage, where, to_string(context.stage), describe_block(storage));
    return std::nullopt;
  }
  context.require(Feature::io_blocks, where);
  return storage;
}

void check_block_keywords(Context& context, Qualification& qualification, Storage storage) {
  const std::string_view what = describe_block(storage);
  qualification.forbid(context,
                       {QualifierClass::constant, QualifierClass::subroutine, QualifierClass::precision,
                        QualifierClass::invariant, QualifierClass::interpolation},
                       what);
  if (storage != Storage::buffer) qualification.forbid(context, {QualifierClass::memory}, what);
  if (!qualification.has(Keyword::patch)) qualification.forbid(context, {QualifierClass::auxiliary}, what);
  check_interface_keywords(context, qualification, storage);
}

/// Whether `offset` or `align` can be used in a block of this packing.
bool check_explicit_layout(Context& context, const LayoutValue& layout, Packing packing) {
  if (packing == Packing::std140 || packing == Packing::std430) return true;
  context.error(rule::explicit_offsets_need_standard_layout, layout.location, layout.record->name);
  return false;
}

void take_align(Context& context, LayoutQualifiers& layout, Qualifiers& qualifiers) {
  const LayoutValue* align = layout.take(LayoutGroup::align);
  if (!align || !check_explicit_layout(context, *align, qualifiers.packing)) return;
  if (std::has_single_bit(static_cast<unsigned>(align->value))) {
    qualifiers.align = align->value;
  } else {
    context.error(rule::align_power_of_two, align->location, align->value);
  }
}

/// Gathers the members of one block, which hand down the block's qualifiers.
class BlockMembers {
 public:
  BlockMembers(Context& context, const Variable& block) : context_(context), block_(block) {}

  void add(const syntax::Declaration& declaration, bool is_last);
  Type finish(const syntax::TypeSpecifier& block) && {
    return std::move(members_).finish(context_, block.name, true, block.location);
  }

 private:
  void check_keywords(Qualification& qualification);
  Qualifiers inherit(const Qualification& qualification) const;
  bool check_type(const Member& member, bool is_last);
  void take_memory_layout(LayoutQualifiers& layout, Member& member);
  void take_interface_layout(LayoutQualifiers& layout, Member& member);

  Context& context_;
  const Variable& block_;
  MemberList members_;
};

void BlockMembers::check_keywords(Qualification& qualification) {
  const Storage storage = block_.storage;
  const std::string what = fmt::format("a member of {}", describe_block(storage));
  const Keyword own = storage == Storage::uniform  ? Keyword::uniform
                      : storage == Storage::buffer ? Keyword::buffer
                      : storage == Storage::input  ? Keyword::in
                                                   : Keyword::out;
  if (!qualification.has(own)) qualification.forbid(context_, {QualifierClass::storage}, what);
  qualification.forbid(context_, {QualifierClass::constant, QualifierClass::subroutine}, what);
  if (storage != Storage::buffer) qualification.forbid(context_, {QualifierClass::memory}, what);
  check_interface_keywords(context_, qualification, storage);
}

Qualifiers BlockMembers::inherit(const Qualification& qualification) const {
  const Qualifiers& block = block_.qualifiers;
  Qualifiers qualifiers = qualification.keywords();
  qualifiers.packing = block.packing;
  qualifiers.row_major = block.row_major;
  qualifiers.align = block.align;
  qualifiers.patch |= block.patch;
  qualifiers.precise |= block.precise;
  qualifiers.memory.coherent |= block.memory.coherent;
  qualifiers.memory.is_volatile |= block.memory.is_volatile;
  qualifiers.memory.is_restrict |= block.memory.is_restrict;
  qualifiers.memory.read_only |= block.memory.read_only;
  qualifiers.memory.write_only |= block.memory.write_only;
  return qualifiers;
}

bool BlockMembers::check_type(const Member& member, bool is_last) {
  const Type& type = member.type;
  if (!check_object_type(context_, type, member.name, member.location)) return false;
  if (contains_opaque(type)) {
    context_.error(rule::type_allowed_here, member.location, "a block's member", type.name());
    return false;
  }
  if (!is_in_memory(block_.storage)) {
    check_interface_type(context_, type, member.qualifiers, block_.storage, true, member.location);
  }
  if (type.is_array() && !require_sized(context_, type.element(), "an inner dimension", member.location)) return false;
  const bool sized_at_run_time = is_last && block_.storage == Storage::buffer;
  return !is_unsized(type) || sized_at_run_time || context_.require(Feature::implicit_array_sizes, member.location);
}

void BlockMembers::take_memory_layout(LayoutQualifiers& layout, Member& member) {
  Qualifiers& qualifiers = member.qualifiers;
  if (const std::optional<int> order = layout.take_value(LayoutGroup::matrix_order)) qualifiers.row_major = *order != 0;
  take_align(context_, layout, qualifiers);
  const LayoutValue* offset = layout.take(LayoutGroup::offset);
  if (offset && context_.require(Feature::enhanced_layouts, offset->location) &&
      check_explicit_layout(context_, *offset, qualifiers.packing)) {
    qualifiers.offset = offset->value;
  }
}

void BlockMembers::take_interface_layout(LayoutQualifiers& layout, Member& member) {
  if (const LayoutValue* location = layout.take(LayoutGroup::location)) {
    context_.require(Feature::member_locations, location->location);
    member.qualifiers.location = location->value;
  }
  const bool has_location = member.qualifiers.location || block_.qualifiers.location;
  take_component(context_, layout, member.type, has_location, member.qualifiers);
  if (block_.storage == Storage::output) {
    take_output_layout(context_, layout, member.type, member.qualifiers, &block_.qualifiers);
  }
}

void BlockMembers::add(const syntax::Declaration& declaration, bool is_last) {
  Qualification qualification(context_, declaration.qualifiers);
  check_keywords(qualification);
  if (declaration.type.defines_structure &&
      !context_.has(Feature::nested_structure_definitions, declaration.location)) {
    context_.error(rule::block_defines_no_structure, declaration.type.location);
  }
  const Type base = resolve_type(context_, declaration.type);
  for (const syntax::Declarator& declarator : declaration.declarators) {
    Member member{declarator.name, with_dimensions(context_, base, declarator.array_sizes), inherit(qualification),
                  declarator.location};
    check_identifier(context_, member.name, member.location);
    if (!check_type(member, is_last && &declarator == &declaration.declarators.back())) member.type = {};
    member.qualifiers.precision = resolve_precision(context_, qualification, member.type, declaration.type.location);
    if (is_in_memory(block_.storage)) {
      take_memory_layout(qualification.layout, member);
    } else {
      take_interface_layout(qualification.layout, member);
    }
    qualification.layout.reject_rest(context_, fmt::format("a member of {}", describe_block(block_.storage)));
    members_.add(context_, std::move(member));
  }
}

void check_member_offsets(Context& context, const Structure& block, Packing packing) {
  const auto has_offset = [](const Member& member) { return member.qualifiers.offset.has_value(); };
  if (std::none_of(block.members.begin(), block.members.end(), has_offset)) return;
  const layout::MemoryLayout memory = layout::lay_out_block(block, packing);
  layout::Bytes end = 0;
  for (std::size_t i = 0; i < block.members.size(); ++i) {
    const Member& member = block.members[i];
    const layout::MemoryLayout& place = memory.children[i];
    if (const std::optional<int> offset = member.qualifiers.offset) {
      if (*offset % place.alignment != 0) {
        context.error(rule::member_offset_aligned, member.location, member.name, *offset, place.alignment);
      } else if (*offset < end) {
        context.error(rule::member_offset_after_previous, member.location, member.name, *offset, end);
      }
    }
    end = place.offset + place.size;
  }
}

/// `instances` is the block's type without any per-vertex dimension.
void check_member_locations(Context& context, const Variable& block, const Type& instances) {
  const std::vector<Member>& members = instances.innermost().structure().members;
  const auto located = [](const Member& member) { return member.qualifiers.location.has_value(); };
  const auto first = std::find_if(members.begin(), members.end(), located);
  if (first == members.end()) return;
  if (instances.is_array()) {
    context.error(rule::layout_qualifier_applies, first->location, "location", "a member of an array of blocks");
  } else if (!block.qualifiers.location && !std::all_of(members.begin(), members.end(), located)) {
    context.error(rule::member_locations_all_or_none, block.location);
  }
}

/// Takes the qualifiers that members inherit.
void take_inherited_layout(Context& context, LayoutQualifiers& layout, Variable& block) {
  Qualifiers& qualifiers = block.qualifiers;
  if (is_in_memory(block.storage)) {
    const BlockDefaults own = take_block_layout(context, layout, block.storage);
    qualifiers.packing = own.packing;
    qualifiers.row_major = own.row_major;
    return take_align(context, layout, qualifiers);
  }
  if (const LayoutValue* location = layout.take(LayoutGroup::location)) {
    context.require(Feature::varying_locations, location->location);
    qualifiers.location = location->value;
  }
  if (block.storage == Storage::output) take_output_layout(context, layout, Type(), qualifiers);
}

/// The rules that need the block's whole type.
void check_instances(Context& context, LayoutQualifiers& layout, Variable& block) {
  block.per_vertex = is_per_vertex(context, block.storage, block.qualifiers.patch);
  if (block.per_vertex) size_per_vertex_array(context, block);
  const Type instances = block.per_vertex ? block.type.element() : block.type;
  require_sized(context, instances, "an array of blocks", block.location);
  if (instances.is_array() && instances.element().is_array())
    context.require(Feature::block_arrays_of_arrays, block.location);
  if (is_in_memory(block.storage)) {
    const Limits& limits = context.limits();
    block.qualifiers.binding =
        take_binding(context, layout, instances,
                     block.storage == Storage::uniform ? limits.max_uniform_buffer_bindings
                                                       : limits.max_shader_storage_buffer_bindings);
    return check_member_offsets(context, instances.innermost().structure(), block.qualifiers.packing);
  }
  check_member_locations(context, block, instances);
  if (block.storage == Storage::output) take_output_layout(context, layout, instances, block.qualifiers);
}

void declare_block_name(Context& context, const syntax::TypeSpecifier& block, Storage storage) {
  check_identifier(context, block.name, block.location);
  if (!context.block_names.emplace(storage, block.name).second) {
    return context.error(rule::block_declared_once, block.location, describe_block(storage), block.name);
  }
  const Symbol* earlier = context.scopes.find(block.name);
  if (!earlier || earlier->kind != Symbol::Kind::block_name) {
    declare_name(context, block.name, block.location, {Symbol::Kind::block_name});
  }
}

/// Declares the instance or, if there is none, the members. With no variable, the names only silence their uses.
void declare_block_contents(Context& context, const syntax::Declaration& declaration, std::optional<int> variable) {
  const auto declare = [&](const syntax::Declarator& name, Symbol::Kind kind, int member) {
    if (!variable) return context.scopes.declare(name.name, {});
    declare_name(context, name.name, name.location, {kind, *variable, member});
  };
  if (!declaration.declarators.empty()) return declare(declaration.declarators.front(), Symbol::Kind::global, 0);
  int index = 0;
  for (const syntax::Declaration& member : declaration.type.members) {
    for (const syntax::Declarator& name : member.declarators) declare(name, Symbol::Kind::block_member, index++);
  }
}

/// The block's type; the error type if a member is wrong.
Type block_type(Context& context, const syntax::TypeSpecifier& specifier, const Variable& block) {
  BlockMembers members(context, block);
  for (const syntax::Declaration& member : specifier.members) members.add(member, &member == &specifier.members.back());
  return std::move(members).finish(specifier);
}

}  // namespace

BlockDefaults take_block_layout(Context& context, LayoutQualifiers& layout, Storage storage) {
  BlockDefaults result = storage == Storage::uniform ? context.defaults.uniform : context.defaults.buffer;
  if (const std::optional<int> order = layout.take_value(LayoutGroup::matrix_order)) result.row_major = *order != 0;
  if (const LayoutValue* packing = layout.take(LayoutGroup::packing)) {
    result.packing = static_cast<Packing>(packing->value);
    if (result.packing == Packing::std430 && storage == Storage::uniform) {
      context.error(rule::layout_qualifier_applies, packing->location, "std430", describe_block(storage));
    }
  }
  return result;
}

void declare_block(Context& context, const syntax::Declaration& declaration) {
  Qualification qualification(context, declaration.qualifiers);
  const std::optional<Storage> storage = block_storage(context, qualification, declaration.type.location);
  if (!storage) return declare_block_contents(context, declaration, std::nullopt);
  check_block_keywords(context, qualification, *storage);
  if (!is_in_memory(*storage) &&
      (declaration.type.name == "gl_PerVertex" || declaration.type.name == "gl_PerFragment")) {
    return redeclare_builtin_block(context, declaration, qualification, *storage);
  }
  declare_block_name(context, declaration.type, *storage);

  Variable block{.storage = *storage, .qualifiers = qualification.keywords(), .location = declaration.type.location};
  take_inherited_layout(context, qualification.layout, block);
  block.type = block_type(context, declaration.type, block);
  if (!declaration.declarators.empty()) {
    const syntax::Declarator& instance = declaration.declarators.front();
    if (*storage == Storage::uniform) context.require(Feature::block_instances, instance.location);
    check_identifier(context, instance.name, instance.location);
    block.name = instance.name;
    block.type = with_dimensions(context, block.type, instance.array_sizes);
  }
  if (block.type.is_error()) return declare_block_contents(context, declaration, std::nullopt);
  check_instances(context, qualification.layout, block);
  qualification.layout.reject_rest(context, describe_block(*storage));
  declare_block_contents(context, declaration, add_global(context, std::move(block)));
}

}  // namespace refgl::glsl::check
