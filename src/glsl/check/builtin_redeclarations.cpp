// Built-in variables as one shader sees them: entered when first named, and redeclared (GLSL 4.60 §7.1).
#include <algorithm>
#include <utility>

#include "base/rules/glsl_declarations.hpp"
#include "base/rules/glsl_qualifiers.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/check/expressions.hpp"

namespace refgl::glsl::check {
namespace {

/// §4.5.1.
bool is_legacy_colour(std::string_view name) {
  return name == "gl_Color" || name == "gl_SecondaryColor" || name == "gl_FrontColor" || name == "gl_BackColor" ||
         name == "gl_FrontSecondaryColor" || name == "gl_BackSecondaryColor";
}

/// Checks the type that a redeclaration gives a built-in, and returns the one that it has from now on.
Type redeclared_type(Context& context, const std::string& name, const Type& original, const Type& declared, int limit,
                     SourceLocation where) {
  if (declared.is_error() || declared == original) return original;
  const bool same_element = declared.is_array() && original.is_array() && declared.element() == original.element();
  if (same_element && is_unsized(declared)) return original;
  if (!same_element || !is_unsized(original)) {
    context.error(rule::builtin_keeps_type, where, name, original.name());
    return original;
  }
  if (limit != 0 && declared.length() > limit) context.error(rule::builtin_array_within_limit, where, name, limit);
  return declared;
}

void add_keywords(Qualifiers& qualifiers, const Qualifiers& written) {
  if (written.interpolation != Interpolation::none) qualifiers.interpolation = written.interpolation;
  if (written.sampling != Sampling::center) qualifiers.sampling = written.sampling;
  qualifiers.invariant |= written.invariant;
  qualifiers.precise |= written.precise;
}

void require_unused(Context& context, const Variable& variable, SourceLocation where) {
  if (variable.usage.statically_used && !variable.redeclared) {
    context.error(rule::builtin_redeclared_before_use, where, variable.name);
  }
}

/// §4.4.1.3.
void redeclare_frag_coord(Context& context, LayoutQualifiers& layout, const Variable& variable, SourceLocation where) {
  const bool upper_left = layout.take(LayoutGroup::origin_upper_left) != nullptr;
  const bool integer = layout.take(LayoutGroup::pixel_center_integer) != nullptr;
  if (layout.is_damaged() || !context.require(Feature::coordinate_conventions, where)) return;
  require_unused(context, variable, where);
  StageLayout& stage = context.layout();
  if (variable.redeclared && (stage.origin_upper_left != upper_left || stage.pixel_center_integer != integer)) {
    context.error(rule::stage_layout_consistent, where, variable.name);
  }
  stage.origin_upper_left = upper_left;
  stage.pixel_center_integer = integer;
}

/// §4.4.2.4.
void redeclare_frag_depth(Context& context, LayoutQualifiers& layout, const Variable& variable, SourceLocation where) {
  const auto depth = static_cast<DepthLayout>(layout.take_value(LayoutGroup::depth).value_or(0));
  if (layout.is_damaged() || !context.require(Feature::conservative_depth, where)) return;
  require_unused(context, variable, where);
  if (context.layout().depth.value_or(depth) != depth)
    context.error(rule::stage_layout_consistent, where, variable.name);
  context.layout().depth = depth;
}

/// Whether the specification gives this built-in a redeclaration of its own, besides gl_FragCoord and gl_FragDepth.
bool is_redeclarable(const Context& context, const Variable& variable, const Builtin& builtin, SourceLocation where) {
  if (builtin.greatest_length != 0 || variable.qualifiers.builtin == BuiltinVariable::sample_mask) return true;
  if (context.version.es) return false;
  if (is_legacy_colour(variable.name)) return context.version.number >= 130 && variable.storage != Storage::uniform;
  // A separable program before GLSL 1.50 has no block to redeclare (ARB_separate_shader_objects).
  const BuiltinVariable kind = variable.qualifiers.builtin;
  const bool passed_on = kind == BuiltinVariable::position || kind == BuiltinVariable::point_size ||
                         variable.name == "gl_ClipVertex" || variable.name == "gl_FogFragCoord";
  return passed_on && context.version.number < 150 && context.has(Feature::varying_locations, where);
}

bool in_a_redeclared_block(Context& context, std::string_view name) {
  const auto found = context.builtins.find(name);
  return context.omitted_builtins.contains(name) ||
         (found != context.builtins.end() && found->second.symbol.kind == Symbol::Kind::global &&
          context.globals()[found->second.symbol.index].in_redeclared_block);
}

/// The members that a redeclaration lists, each with the type and qualifiers that it has from now on.
std::vector<Member> redeclared_members(Context& context, const syntax::TypeSpecifier& block,
                                       const std::vector<Member>& originals, const Variable& whole) {
  MemberList members;
  for (const syntax::Declaration& declaration : block.members) {
    Qualification qualification(context, declaration.qualifiers);
    const std::string what = "a member of " + block.name;
    qualification.forbid(context, {QualifierClass::constant, QualifierClass::memory, QualifierClass::subroutine}, what);
    if (!qualification.has(whole.storage == Storage::input ? Keyword::in : Keyword::out)) {
      qualification.forbid(context, {QualifierClass::storage}, what);
    }
    check_interface_keywords(context, qualification, whole.storage);
    const Type base = resolve_type(context, declaration.type);
    for (const syntax::Declarator& declarator : declaration.declarators) {
      const auto original = std::find_if(originals.begin(), originals.end(),
                                         [&](const Member& member) { return member.name == declarator.name; });
      if (original == originals.end()) {
        context.error(rule::builtin_block_subset, declarator.location, block.name, declarator.name);
        continue;
      }
      Member member = *original;
      member.location = declarator.location;
      member.type =
          redeclared_type(context, member.name, member.type, with_dimensions(context, base, declarator.array_sizes),
                          greatest_length(context, member), member.location);
      add_keywords(member.qualifiers, qualification.keywords());
      if (whole.storage == Storage::output) {
        take_output_layout(context, qualification.layout, member.type, member.qualifiers, &whole.qualifiers);
      }
      qualification.layout.reject_rest(context, what);
      members.add(context, std::move(member));
    }
  }
  return std::move(members).members();
}

/// The members of a built-in block with no instance name are variables of their own.
void redeclare_loose_members(Context& context, std::string_view block, const std::vector<Member>& originals,
                             const std::vector<Member>& members, const Variable& whole) {
  for (const Member& original : originals) {
    const auto known = context.builtins.find(original.name);
    if (known != context.builtins.end()) {
      const Variable& variable = context.globals()[known->second.symbol.index];
      if (variable.redeclared) context.error(rule::builtin_member_redeclared_once, whole.location, original.name);
      require_unused(context, variable, whole.location);
    }
    const auto same_name = [&](const Member& member) { return member.name == original.name; };
    if (std::none_of(members.begin(), members.end(), same_name)) context.omitted_builtins.emplace(original.name, block);
  }
  std::optional<std::int64_t> xfb_offset = whole.qualifiers.xfb_offset;
  for (const Member& member : members) {
    const Builtin* builtin = find_builtin(context, member.name, member.location);
    if (!builtin) continue;
    Variable& variable = context.globals()[builtin->symbol.index];
    variable.type = member.type;
    variable.qualifiers = member.qualifiers;
    variable.redeclared = variable.in_redeclared_block = true;
    if (!xfb_offset) continue;
    xfb_offset = std::min<std::int64_t>(member.qualifiers.xfb_offset.value_or(*xfb_offset), INT32_MAX);
    variable.qualifiers.xfb_offset = static_cast<int>(*xfb_offset);
    *xfb_offset += 4 * member.type.word_count();
  }
}

void redeclare_block_array(Context& context, const syntax::Declaration& declaration, std::vector<Member> members,
                           Variable whole) {
  const syntax::Declarator& instance = declaration.declarators.front();
  const Builtin* builtin = find_builtin(context, instance.name, instance.location);
  if (!builtin || members.empty()) return;
  whole.name = instance.name;
  whole.member_usage.resize(members.size());
  whole.type = with_dimensions(context, Type::structure({declaration.type.name, std::move(members), true}),
                               instance.array_sizes);
  if (whole.type.is_error()) return;
  whole.per_vertex = whole.redeclared = true;
  size_per_vertex_array(context, whole);
  Variable& variable = context.globals()[builtin->symbol.index];
  require_unused(context, variable, whole.location);
  variable = std::move(whole);
}

}  // namespace

const Builtin* find_builtin(Context& context, std::string_view name, SourceLocation where) {
  if (const auto known = context.builtins.find(name); known != context.builtins.end()) return &known->second;
  std::optional<BuiltinDeclaration> found = find_builtin_variable(name, context.builtin_scope(where));
  if (!found) return nullptr;
  Variable& variable = found->variable;
  variable.location = where;
  Builtin builtin{.greatest_length = found->greatest_length, .extension = found->extension};
  if (found->is_constant) {
    Constant value = variable.initializer.value_or(Constant());
    if (const std::optional<std::array<int, 3>> size = context.layout().local_size; value.empty() && size) {
      value.assign(size->begin(), size->end());
    }
    if (value.empty()) {
      context.error(rule::local_size_declared_before_use, where);
    } else {
      builtin.symbol = {Symbol::Kind::constant, static_cast<int>(context.constants.size())};
      context.constants.push_back(make_constant(variable.type, std::move(value), where));
      context.constants.back().precision = variable.qualifiers.precision;
    }
  } else {
    if (variable.per_vertex) size_per_vertex_array(context, variable);
    builtin.symbol = {Symbol::Kind::global, add_global(context, std::move(variable))};
  }
  return &context.builtins.emplace(name, builtin).first->second;
}

int greatest_length(const Context& context, const Member& member) {
  if (member.qualifiers.builtin == BuiltinVariable::clip_distance) return context.limits().max_clip_distances;
  if (member.qualifiers.builtin == BuiltinVariable::cull_distance) return context.limits().max_cull_distances;
  return member.name == "gl_TexCoord" ? context.limits().max_texture_coords : 0;
}

void redeclare_builtin_variable(Context& context, Qualification& qualification, const Variable& declared) {
  const SourceLocation where = declared.location;
  if (in_a_redeclared_block(context, declared.name)) {
    return context.error(rule::builtin_member_redeclared_once, where, declared.name);
  }
  const Builtin* builtin = find_builtin(context, declared.name, where);
  if (!builtin || builtin->symbol.kind != Symbol::Kind::global) {
    check_identifier(context, declared.name, where);
    context.builtins.emplace(declared.name, Builtin());
    return;
  }
  Variable& variable = context.globals()[builtin->symbol.index];
  if (variable.storage != declared.storage) {
    return context.error(rule::builtin_keeps_type, where, variable.name, describe_storage(context, variable.storage));
  }
  if (variable.qualifiers.builtin == BuiltinVariable::frag_coord) {
    redeclare_frag_coord(context, qualification.layout, variable, where);
  } else if (variable.qualifiers.builtin == BuiltinVariable::frag_depth) {
    redeclare_frag_depth(context, qualification.layout, variable, where);
  } else if (!is_redeclarable(context, variable, *builtin, where)) {
    return context.error(rule::builtin_redeclarable, where, variable.name);
  }
  variable.type =
      redeclared_type(context, variable.name, variable.type, declared.type, builtin->greatest_length, where);
  if (variable.type.is_array() && !is_unsized(variable.type) &&
      variable.type.length() <= variable.usage.highest_index) {
    context.error(rule::array_size_covers_indices, where, variable.name, variable.type.length(),
                  variable.usage.highest_index);
  }
  add_keywords(variable.qualifiers, declared.qualifiers);
  if (variable.storage == Storage::output && qualification[QualifierClass::layout]) {
    take_output_layout(context, qualification.layout, variable.type, variable.qualifiers);
  }
  qualification.layout.reject_rest(context, variable.name);
  variable.redeclared = true;
  context.sized_late |= variable.usage.statically_used;
}

void redeclare_builtin_block(Context& context, const syntax::Declaration& declaration, Qualification& qualification,
                             Storage storage) {
  const syntax::TypeSpecifier& block = declaration.type;
  const std::vector<Member> originals =
      builtin_block_members(block.name, storage, context.builtin_scope(block.location));
  if (originals.empty()) return context.error(rule::builtin_redeclarable, block.location, block.name);
  if (!context.block_names.emplace(storage, block.name).second) {
    return context.error(rule::block_declared_once, block.location, "a block", block.name);
  }
  const std::string_view expected = !is_per_vertex(context, storage, false) ? ""
                                    : storage == Storage::input             ? "gl_in"
                                                                            : "gl_out";
  const syntax::Declarator* instance = declaration.declarators.empty() ? nullptr : &declaration.declarators.front();
  if (instance ? instance->name != expected || instance->array_sizes.size() != 1 : !expected.empty()) {
    if (instance) context.scopes.declare(instance->name, {});
    return context.error(rule::builtin_block_instance, block.location, block.name,
                         expected.empty() ? "no instance name" : fmt::format("the instance name {}[]", expected));
  }
  Variable whole{.storage = storage, .location = block.location};
  if (storage == Storage::output) take_output_layout(context, qualification.layout, Type(), whole.qualifiers);
  qualification.layout.reject_rest(context, block.name);
  std::vector<Member> members = redeclared_members(context, block, originals, whole);
  if (instance) return redeclare_block_array(context, declaration, std::move(members), std::move(whole));
  redeclare_loose_members(context, block.name, originals, members, whole);
}

}  // namespace refgl::glsl::check
