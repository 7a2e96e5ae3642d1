// Names, and the parts that `.` and `[]` select (GLSL 4.60 §5.5 to §5.7).
#include <algorithm>
#include <utility>

#include "base/rules/glsl_declarations.hpp"
#include "base/rules/glsl_expressions.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/check/expressions.hpp"
#include "glsl/expansion.hpp"

namespace refgl::glsl::check {
namespace {

using Kind = Expression::Kind;

Expression select_member(Expression base, int index, SourceLocation where) {
  const Member& member = base.type.structure().members[index];
  Expression result{.kind = Kind::member,
                    .precision = member.qualifiers.precision,
                    .index = index,
                    .type = member.type,
                    .location = where};
  result.operands.push_back(std::move(base));
  return folded(std::move(result));
}

Expression name_variable(Kind kind, int index, const Type& type, const Qualifiers& qualifiers, SourceLocation where) {
  return {.kind = kind, .precision = qualifiers.precision, .index = index, .type = type, .location = where};
}

Expression name_symbol(Context& context, std::string_view name, Symbol symbol, SourceLocation where) {
  switch (symbol.kind) {
    case Symbol::Kind::invalid: break;
    case Symbol::Kind::global:
    case Symbol::Kind::block_member: {
      const Variable& variable = context.globals()[symbol.index];
      Expression whole = name_variable(Kind::global, symbol.index, variable.type, variable.qualifiers, where);
      return symbol.kind == Symbol::Kind::global ? whole : select_member(std::move(whole), symbol.member, where);
    }
    case Symbol::Kind::local: {
      const Local& local = context.body.locals[symbol.index];
      return name_variable(Kind::local, symbol.index, local.type, local.qualifiers, where);
    }
    case Symbol::Kind::constant: {
      if (!admit_constant(context, context.constants[symbol.index].type, where)) break;
      Expression constant = context.constants[symbol.index];
      constant.location = where;
      return constant;
    }
    case Symbol::Kind::functions: context.error(rule::name_is_variable, where, name, "a function"); break;
    case Symbol::Kind::block_name: context.error(rule::name_is_variable, where, name, "the name of a block"); break;
    default: context.error(rule::name_is_variable, where, name, "a type"); break;
  }
  return {};
}

void report_undeclared(Context& context, std::string_view name, SourceLocation where) {
  if (context.unit.doubtful_names.contains(name)) return;
  const std::string elsewhere = name.starts_with("gl_") ? builtin_variable_availability(name) : "";
  context.error(rule::variable_declared, where, name, elsewhere.empty() ? "" : "; it is built into " + elsewhere);
}

Expression check_swizzle(Context& context, Expression base, const syntax::Expression& source) {
  const std::string& letters = source.text;
  if (base.type.is_scalar() && !context.require(Feature::scalar_swizzles, source.location)) return {};
  for (const std::string_view set : {"xyzw", "rgba", "stpq"}) {
    const std::string_view present = set.substr(0, base.type.rows());
    if (letters.size() > set.size() || letters.find_first_not_of(present) != std::string::npos) continue;
    Type type = Type::vector(base.type.scalar_kind(), static_cast<int>(letters.size()));
    Expression result = make_expression(Kind::swizzle, std::move(type), source.location, operands_of(std::move(base)));
    for (std::size_t i = 0; i < letters.size(); ++i)
      result.swizzle[i] = static_cast<std::uint8_t>(set.find(letters[i]));
    return folded(std::move(result));
  }
  context.error(rule::swizzle_valid, source.location, letters, base.type.name());
  return {};
}

/// Whether this is the last member of a buffer block.
bool is_sized_at_run_time(Context& context, const Expression& array) {
  if (array.kind != Kind::member || !array.operands[0].type.is_block()) return false;
  const Root root = root_of(context, array);
  return root.global && root.global->storage == Storage::buffer &&
         root.member + 1 == static_cast<int>(root.global->member_usage.size());
}

/// The feature that lets an index of this array be other than constant; none if it always can.
std::optional<Feature> dynamic_index_feature(Context& context, const Expression& array, SourceLocation where) {
  const Type& element = array.type.innermost();
  if (element.kind() == Type::Kind::sampler) {
    if (context.has(Feature::unrestricted_sampler_indices, where)) return std::nullopt;
    return Feature::dynamic_resource_indices;
  }
  if (element.kind() == Type::Kind::image) return Feature::dynamic_storage_indices;
  if (!element.is_block() && array.kind != Kind::global) return std::nullopt;
  const Variable* variable = root_of(context, array).global;
  if (!variable) return std::nullopt;
  if (element.is_block() && variable->storage == Storage::uniform) return Feature::dynamic_resource_indices;
  if (variable->storage == Storage::buffer) return Feature::dynamic_storage_indices;
  if (variable->storage == Storage::output && context.stage == Stage::fragment &&
      variable->qualifiers.builtin != BuiltinVariable::sample_mask) {
    return Feature::dynamic_output_indices;
  }
  return std::nullopt;
}

bool check_dynamic_index(Context& context, const Expression& array, SourceLocation where) {
  if (is_unsized(array.type) && !is_sized_at_run_time(context, array)) {
    // The outputs of a tessellation control shader must be indexed by gl_InvocationID, whatever object sizes them.
    const Variable* variable = array.kind == Kind::global ? &context.globals()[array.index] : nullptr;
    const Variable* root = root_of(context, array).global;
    if (root && root->storage == Storage::buffer && array.kind == Kind::member && !context.version.at_least(430, 100)) {
      // These versions leave open when it is an error, and the link fails.
      context.warning(rule::unsized_array_index_constant, where);
    } else if (!variable || !variable->per_vertex || variable->storage != Storage::output) {
      context.error(rule::unsized_array_index_constant, where);
      return false;
    }
  }
  const std::optional<Feature> feature = dynamic_index_feature(context, array, where);
  return !feature || context.require(*feature, where);
}

/// Records a constant index of an array, from which one with no size gets its size.
bool record_index(Context& context, const Expression& array, int index, SourceLocation where) {
  const Root root = root_of(context, array);
  int limit = 0;
  if (array.kind == Kind::local && is_unsized(array.type)) {
    int& highest = context.body.highest_indices.try_emplace(array.index, -1).first->second;
    highest = std::max(highest, index);
  } else if (array.kind == Kind::global) {
    Variable& variable = context.globals()[array.index];
    variable.usage.highest_index = std::max(variable.usage.highest_index, index);
    if (variable.qualifiers.builtin != BuiltinVariable::none) limit = context.builtins[variable.name].greatest_length;
  } else if (array.kind == Kind::member && root.global && root_of(context, array.operands[0]).member < 0) {
    Usage& usage = root.global->member_usage[root.member];
    usage.highest_index = std::max(usage.highest_index, index);
    limit = greatest_length(context, array.operands[0].type.structure().members[root.member]);
  }
  if (!is_unsized(array.type)) return true;
  if (limit != 0 && index >= limit) {
    context.error(rule::builtin_array_within_limit, where, root.name(), limit);
    return false;
  }
  return is_sized_at_run_time(context, array) ||
         check_type_limits(context, Type::array(array.type.element(), index + 1), where);
}

bool check_constant_index(Context& context, const Expression& base, std::int64_t index, SourceLocation where) {
  const Type& type = base.type;
  const int count = is_unsized(type)   ? INT32_MAX - 1
                    : type.is_array()  ? type.length()
                    : type.is_matrix() ? type.columns()
                                       : type.rows();
  if (index < 0 || index >= count) {
    context.error(rule::constant_index_in_bounds, where, index, type.name());
    return false;
  }
  return !type.is_array() || record_index(context, base, static_cast<int>(index), where);
}

/// An element of a constant array at a valid constant index, got without a copy of the whole array.
std::optional<Expression> table_entry(Context& context, const Expression& table, const Expression& position) {
  if (!table.type.is_array() || !is_constant(position) || !position.type.is_scalar() || !is_integral(position.type)) {
    return std::nullopt;
  }
  const std::int64_t index = integer_value(position);
  if (index < 0 || index >= table.type.length() || is_computed(table)) return std::nullopt;
  const Type element = table.type.element();
  if (!admit_constant(context, element, position.location)) return Expression();
  const auto first = table.value.begin() + index * element.component_count();
  Expression entry = make_constant(element, Constant(first, first + element.component_count()), position.location);
  entry.precision = table.precision;
  return entry;
}

}  // namespace

Expression check_name(Context& context, std::string_view name, SourceLocation where) {
  if (const Symbol* symbol = context.scopes.find(name)) return name_symbol(context, name, *symbol, where);
  if (const auto omitted = context.omitted_builtins.find(name); omitted != context.omitted_builtins.end()) {
    context.error(rule::builtin_member_kept, where, name, omitted->second);
    return {};
  }
  if (const Builtin* builtin = name.starts_with("gl_") ? find_builtin(context, name, where) : nullptr) {
    if (builtin->extension) context.note_use(*builtin->extension, where);
    return name_symbol(context, name, builtin->symbol, where);
  }
  report_undeclared(context, name, where);
  // Later uses of the name in this scope are the same mistake.
  context.scopes.declare(name, {});
  return {};
}

Expression check_member(Context& context, const syntax::Expression& source) {
  Expression base = check_expression(context, source.operands[0]);
  if (base.type.is_error()) return {};
  if (base.type.is_scalar() || base.type.is_vector()) return check_swizzle(context, std::move(base), source);
  if (base.type.is_structure()) {
    const std::vector<Member>& members = base.type.structure().members;
    for (std::size_t i = 0; i < members.size(); ++i) {
      if (members[i].name == source.text) return select_member(std::move(base), static_cast<int>(i), source.location);
    }
  }
  if (!context.unit.doubtful_names.contains(source.text)) {
    context.error(rule::member_exists, source.location, base.type.name(), source.text);
  }
  return {};
}

Expression check_method(Context& context, const syntax::Expression& source) {
  Expression base = check_expression(context, source.operands[0]);
  const SourceLocation where = source.location;
  const Type type = base.type;
  if (type.is_error()) return {};
  if (source.text != "length" || source.operands.size() > 1 ||
      !(type.is_array() || type.is_vector() || type.is_matrix())) {
    context.error(rule::length_method_form, where);
    return {};
  }
  if (!context.require(type.is_array() ? Feature::array_length : Feature::vector_length, where)) return {};
  record_use(context, base);
  const Type result = Type::scalar(ScalarKind::int32);
  if (!is_unsized(type)) {
    const int length = type.is_array() ? type.length() : type.is_matrix() ? type.columns() : type.rows();
    return make_constant(result, {static_cast<Scalar>(length)}, where);
  }
  if (base.kind == Kind::global && context.globals()[base.index].per_vertex) {
    context.error(rule::per_vertex_length_after_layout, where, context.globals()[base.index].name);
    return {};
  }
  if (!is_sized_at_run_time(context, base) && !context.require(Feature::linked_array_length, where)) return {};
  return {.kind = Kind::length, .type = result, .location = where, .operands = operands_of(std::move(base))};
}

Expression check_index(Context& context, const syntax::Expression& source) {
  const syntax::Expression& array = source.operands[0];
  const Symbol* symbol = array.kind == syntax::Expression::Kind::name ? context.scopes.find(array.text) : nullptr;
  if (!symbol || symbol->kind != Symbol::Kind::constant) {
    Expression base = check_expression(context, array);
    return select_element(context, std::move(base), check_value(context, source.operands[1]), source.location);
  }
  const int table = symbol->index;
  Expression position = check_value(context, source.operands[1]);
  std::optional<Expression> entry = table_entry(context, context.constants[table], position);
  if (entry) return std::move(*entry);
  return select_element(context, check_name(context, array.text, array.location), std::move(position), source.location);
}

Expression select_element(Context& context, Expression base, Expression position, SourceLocation where) {
  if (base.type.is_error() || position.type.is_error()) return {};
  if (!base.type.is_array() && !base.type.is_vector() && !base.type.is_matrix()) {
    context.error(rule::indexed_type, where, base.type.name());
    return {};
  }
  if (!position.type.is_scalar() || !is_integral(position.type)) {
    context.error(rule::index_is_integer, position.location, position.type.name());
    return {};
  }
  const bool valid = is_constant(position)
                         ? check_constant_index(context, base, integer_value(position), position.location)
                         : !base.type.is_array() || check_dynamic_index(context, base, position.location);
  if (!valid) return {};
  Expression result{.kind = Kind::element, .precision = base.precision, .type = base.type.element(), .location = where};
  result.operands = operands_of(std::move(base), std::move(position));
  return folded(std::move(result));
}

}  // namespace refgl::glsl::check
