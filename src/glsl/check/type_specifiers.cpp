// Structures and arrays (GLSL 4.60 §4.1.8, §4.1.9).
#include <algorithm>
#include <utility>

#include "base/rules/glsl_declarations.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/check/expressions.hpp"

namespace refgl::glsl::check {
namespace {

/// Whether the type is within the limits on depth and members. The walk itself is bounded by them.
bool fits_limits(const Type& type, int depth, int& members) {
  if (depth > max_type_depth) return false;
  if (type.is_array()) return fits_limits(type.element(), depth + 1, members);
  if (!type.is_structure()) return true;
  const std::vector<Member>& all = type.structure().members;
  return std::all_of(all.begin(), all.end(), [&](const Member& member) {
    return ++members <= max_type_members && fits_limits(member.type, depth + 1, members);
  });
}

std::optional<int> array_size(Context& context, const syntax::Expression& size) {
  if (size.kind == syntax::Expression::Kind::unsized) return Type::unsized;
  if (size.kind == syntax::Expression::Kind::sequence && context.version.at_least(120, 300)) {
    context.error(rule::constant_integer_needed, size.location, "an array's size");
    return std::nullopt;
  }
  const std::optional<std::int64_t> value = constant_integer(context, size, "an array's size");
  if (!value) return std::nullopt;
  if (*value > 0) return static_cast<int>(std::min<std::int64_t>(*value, INT32_MAX));
  context.error(rule::array_size_positive, size.location, *value);
  return std::nullopt;
}

/// Types that only a uniform's own declaration can say enough about.
bool is_barred_from_structures(const Context& context, const Type& type) {
  const Type::Kind kind = type.innermost().kind();
  return kind == Type::Kind::atomic_counter || kind == Type::Kind::subroutine ||
         (kind == Type::Kind::image && context.version.es);
}

void add_structure_members(Context& context, MemberList& members, const syntax::Declaration& declaration) {
  Qualification qualification(context, declaration.qualifiers);
  qualification.allow_only(context, {QualifierClass::precision}, "a structure's member");
  if (declaration.type.defines_structure)
    context.require(Feature::nested_structure_definitions, declaration.type.location);
  const Type base = resolve_type(context, declaration.type);
  if (is_barred_from_structures(context, base)) {
    context.error(rule::type_allowed_here, declaration.type.location, "a structure's member", base.name());
  }
  for (const syntax::Declarator& declarator : declaration.declarators) {
    Member member{declarator.name, with_dimensions(context, base, declarator.array_sizes), {}, declarator.location};
    if (!check_object_type(context, member.type, member.name, member.location) ||
        !require_sized(context, member.type, "a structure's member", member.location)) {
      member.type = {};
    }
    member.qualifiers.precision = resolve_precision(context, qualification, member.type, declaration.type.location);
    check_identifier(context, member.name, member.location);
    members.add(context, std::move(member));
  }
}

Type define_structure(Context& context, const syntax::TypeSpecifier& specifier) {
  MemberList members;
  for (const syntax::Declaration& member : specifier.members) add_structure_members(context, members, member);
  Type type = std::move(members).finish(context, specifier.name, false, specifier.location);
  if (!specifier.name.empty()) {
    check_identifier(context, specifier.name, specifier.location);
    declare_name(context, specifier.name, specifier.location,
                 {Symbol::Kind::structure, static_cast<int>(context.structures.size())});
    context.structures.push_back(type);
  }
  return type;
}

Type base_type(Context& context, const syntax::TypeSpecifier& specifier) {
  if (specifier.builtin) return *specifier.builtin;
  if (specifier.defines_structure) return define_structure(context, specifier);
  if (std::optional<Type> type = find_type(context, specifier.name, specifier.location)) return *type;
  if (!context.unit.doubtful_names.contains(specifier.name)) {
    context.error(rule::type_name_declared, specifier.location, specifier.name);
  }
  return {};
}

}  // namespace

std::optional<Type> find_type(Context& context, std::string_view name, SourceLocation where) {
  const Symbol* symbol = context.scopes.find(name);
  if (!symbol)
    return name.starts_with("gl_") ? find_builtin_structure(name, context.builtin_scope(where)) : std::nullopt;
  switch (symbol->kind) {
    case Symbol::Kind::structure: return context.structures[symbol->index];
    case Symbol::Kind::subroutine_type: return Type::subroutine(std::string(name));
    case Symbol::Kind::invalid: return Type();
    default: return std::nullopt;
  }
}

Type resolve_type(Context& context, const syntax::TypeSpecifier& specifier) {
  if (!specifier.array_sizes.empty()) context.require(Feature::array_types, specifier.location);
  return with_dimensions(context, base_type(context, specifier), specifier.array_sizes);
}

Type with_dimensions(Context& context, Type element, std::span<const syntax::Expression> sizes) {
  if (sizes.empty()) return element;
  const SourceLocation where = sizes.front().location;
  if ((sizes.size() > 1 || element.is_array()) && !context.require(Feature::arrays_of_arrays, where)) return {};
  // One dimension beyond the limit is enough to report it.
  sizes = sizes.first(std::min<std::size_t>(sizes.size(), max_type_depth + 1));
  std::vector<std::optional<int>> lengths;
  for (const syntax::Expression& size : sizes) lengths.push_back(array_size(context, size));
  for (std::size_t i = lengths.size(); i-- > 0;) {
    const std::optional<int> length = lengths[i];
    if (!length || element.is_error()) return {};
    element = Type::array(std::move(element), *length);
  }
  return check_type_limits(context, element, where) ? element : Type();
}

bool check_type_limits(Context& context, const Type& type, SourceLocation where) {
  int members = 0;
  if (fits_limits(type, 0, members) && type.word_count() <= max_type_words && element_count(type) <= max_type_words) {
    return true;
  }
  context.error(rule::type_within_limits, where, max_type_depth, max_type_members, max_type_words * 4);
  return false;
}

bool check_object_type(Context& context, const Type& type, std::string_view name, SourceLocation where) {
  if (type.innermost().is_void()) context.error(rule::object_not_void, where, name);
  return !type.innermost().is_void() && !type.is_error();
}

bool require_sized(Context& context, const Type& type, std::string_view what, SourceLocation where) {
  if (!has_unsized_dimension(type)) return true;
  context.error(rule::array_size_needed, where, what);
  return false;
}

void MemberList::add(Context& context, Member member) {
  const bool is_new = names_.insert(member.name).second;
  valid_ &= is_new && !member.type.is_error();
  if (!is_new) return context.error(rule::member_declared_once, member.location, member.name);
  members_.push_back(std::move(member));
}

Type MemberList::finish(Context& context, std::string name, bool is_block, SourceLocation where) && {
  if (!valid_ || members_.empty()) return {};
  const Type type = Type::structure({std::move(name), std::move(members_), is_block});
  return check_type_limits(context, type, where) ? type : Type();
}

bool is_unsized(const Type& type) { return type.is_array() && type.length() == Type::unsized; }

bool has_unsized_dimension(const Type& type) {
  return type.is_array() && (is_unsized(type) || has_unsized_dimension(type.element()));
}

bool contains_opaque(const Type& type) {
  return !type.is_numeric() && type.contains([](const Type& part) { return part.is_opaque(); });
}

bool contains_array(const Type& type) {
  return !type.is_numeric() && type.contains([](const Type& part) { return part.is_array(); });
}

bool contains_double(const Type& type) {
  return type.contains([](const Type& part) { return part.is_numeric() && part.scalar_kind() == ScalarKind::float64; });
}

bool is_integral(const Type& type) {
  return type.is_numeric() && (type.scalar_kind() == ScalarKind::int32 || type.scalar_kind() == ScalarKind::uint32);
}

std::int64_t element_count(const Type& type) {
  if (!type.is_array()) return 1;
  return std::min(max_type_words + 1, std::max(type.length(), 1) * element_count(type.element()));
}

}  // namespace refgl::glsl::check
