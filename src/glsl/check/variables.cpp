// Variables outside blocks: their storage, initializers and array sizes (GLSL 4.60 §4.1.9, §4.1.11, §4.3).
#include <algorithm>
#include <utility>

#include "base/rules/glsl_declarations.hpp"
#include "base/rules/glsl_qualifiers.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/check/expressions.hpp"
#include "glsl/expansion.hpp"

namespace refgl::glsl::check {
namespace {

constexpr int max_derivation_nodes = 2048;

/// One name of a declaration, with its initializer checked and its type completed by it.
struct Declared {
  const syntax::Declarator& declarator;
  Type type;
  Qualifiers qualifiers;
  std::optional<Expression> initializer;
};

void check_storage_keywords(Context& context, Qualification& qualification, Storage storage) {
  const bool local = !context.scopes.is_global();
  if (storage == Storage::global) {
    return qualification.allow_only(context,
                                    {QualifierClass::constant, QualifierClass::precise, QualifierClass::precision},
                                    local ? "a local variable" : "a variable that is not `in`, `out` or `uniform`");
  }
  const std::string what = describe_storage(context, storage);
  qualification.forbid(context, {QualifierClass::constant}, what);
  if (storage != Storage::uniform)
    qualification.forbid(context, {QualifierClass::subroutine, QualifierClass::memory}, what);
  check_interface_keywords(context, qualification, storage);
}

Declared check_declarator(Context& context, const Qualification& qualification, Storage storage, const Type& base,
                          const syntax::Declarator& declarator, SourceLocation type_location) {
  const SourceLocation where = declarator.location;
  Declared declared{declarator, with_dimensions(context, base, declarator.array_sizes), qualification.keywords(), {}};
  Type& type = declared.type;
  if (!check_object_type(context, type, declarator.name, where)) type = {};
  if (contains_opaque(type) && (storage == Storage::global || storage == Storage::shared)) {
    context.error(rule::opaque_is_uniform, where, type.name());
    type = {};
  }
  // A built-in variable has a precision of its own.
  if (!declarator.name.starts_with("gl_")) {
    declared.qualifiers.precision = resolve_precision(context, qualification, type, type_location);
  }
  if (declarator.initializer) {
    const bool allowed = storage == Storage::global || (storage == Storage::uniform && !contains_opaque(type));
    if (!allowed) {
      context.error(rule::initializer_allowed, where,
                    storage == Storage::uniform ? "an opaque uniform" : describe_storage(context, storage));
    }
    Expression value = check_initializer(context, allowed ? type : Type(), *declarator.initializer);
    if (!value.type.is_error()) {
      type = value.type;
      declared.initializer = std::move(value);
    } else if (qualification.has(Keyword::constant) || has_unsized_dimension(type)) {
      type = {};
    }
  } else if (qualification.has(Keyword::constant) && !type.is_error()) {
    context.error(rule::constant_has_initializer, where, declarator.name);
    type = {};
  }
  if (type.is_array() && !require_sized(context, type.element(), "an inner dimension", where)) type = {};
  return declared;
}

/// Gives its size to an array that was declared with none in the same scope. False if this is no such redeclaration.
bool redeclare_array(Context& context, const Declared& declared, Storage storage) {
  const Symbol* earlier = context.scopes.find_in_innermost(declared.declarator.name);
  if (!earlier || !declared.type.is_array() || context.version.es) return false;
  const bool global = earlier->kind == Symbol::Kind::global;
  if (!global && earlier->kind != Symbol::Kind::local) return false;
  if (global && context.globals()[earlier->index].storage != storage) return false;
  Type& type = global ? context.globals()[earlier->index].type : context.body.locals[earlier->index].type;
  if (!is_unsized(type) || type.element() != declared.type.element()) return false;
  if (is_unsized(declared.type)) return true;

  const int highest = global ? context.globals()[earlier->index].usage.highest_index
                             : context.body.highest_indices.try_emplace(earlier->index, -1).first->second;
  if (declared.type.length() <= highest) {
    context.error(rule::array_size_covers_indices, declared.declarator.location, declared.declarator.name,
                  declared.type.length(), highest);
  }
  type = declared.type;
  context.sized_late = true;
  return true;
}

/// Whether the tree has at most `budget` nodes.
bool is_within(const Expression& expression, int& budget) {
  const auto fits = [&](const Expression& operand) { return is_within(operand, budget); };
  return --budget >= 0 && std::all_of(expression.operands.begin(), expression.operands.end(), fits);
}

void declare_constant(Context& context, const Declared& declared, Expression value) {
  // Each use copies the derivation, so a chain of constants could double it at every link.
  if (int budget = max_derivation_nodes; !is_within(value, budget)) value.operands.clear();
  value.precision = declared.qualifiers.precision;
  declare_name(context, declared.declarator.name, declared.declarator.location,
               {Symbol::Kind::constant, static_cast<int>(context.constants.size())});
  context.constants.push_back(std::move(value));
}

void declare_local(Context& context, Declared declared, bool is_const, std::vector<Statement>& statements) {
  const syntax::Declarator& declarator = declared.declarator;
  int index = static_cast<int>(context.body.locals.size());
  if (redeclare_array(context, declared, Storage::global)) {
    index = context.scopes.find(declarator.name)->index;
    if (!declared.initializer) return;
  } else {
    if (is_unsized(declared.type)) context.require(Feature::implicit_array_sizes, declarator.location);
    context.body.locals.push_back(
        {declarator.name, declared.type, declared.qualifiers, Direction::in, is_const, declarator.location});
    declare_name(context, declarator.name, declarator.location, {Symbol::Kind::local, index});
  }
  Statement& statement = statements.emplace_back(Statement{Statement::Kind::declare, index, declarator.location});
  if (declared.initializer) statement.expressions.push_back(std::move(*declared.initializer));
}

void initialize_global(Context& context, int index, Expression value) {
  Variable& variable = context.globals()[index];
  const SourceLocation where = value.location;
  if (variable.storage == Storage::uniform && !context.require(Feature::uniform_initializers, where)) return;
  std::vector<Expression>& initializers = context.shader.global_initializers;
  const auto assignment = [&] {
    Expression target{.kind = Expression::Kind::global,
                      .precision = variable.qualifiers.precision,
                      .index = index,
                      .type = variable.type,
                      .location = where};
    return make_expression(Expression::Kind::assign, variable.type, where,
                           operands_of(std::move(target), std::move(value)));
  };
  if (is_constant(value)) {
    variable.initializer = value.value;
    // Only an assignment can carry the derivation.
    if (variable.storage == Storage::global && is_computed(value))
      initializers.insert(initializers.begin(), assignment());
  } else if (variable.storage == Storage::uniform) {
    context.error(rule::initializer_constant, where, variable.name);
  } else if (context.require(Feature::computed_global_initializers, where)) {
    initializers.push_back(assignment());
  }
}

/// Applies the rules of the variable's storage.
void check_global(Context& context, Qualification& qualification, Variable& variable) {
  if (variable.storage == Storage::input || variable.storage == Storage::output) {
    check_input_or_output(context, qualification, variable);
  } else if (variable.storage == Storage::uniform) {
    check_uniform(context, qualification, variable);
  } else if (variable.storage == Storage::buffer) {
    return context.error(rule::buffer_variable_in_block, variable.location);
  }
  qualification.layout.reject_rest(context, describe_storage(context, variable.storage));
  if (is_unsized(variable.type) && !variable.per_vertex)
    context.require(Feature::implicit_array_sizes, variable.location);
}

void declare_global(Context& context, Qualification& qualification, Storage storage, Declared declared) {
  const syntax::Declarator& declarator = declared.declarator;
  Variable variable{declarator.name, declared.type, storage, declared.qualifiers};
  variable.location = declarator.location;
  if (declarator.name.starts_with("gl_")) return redeclare_builtin_variable(context, qualification, variable);
  check_global(context, qualification, variable);
  int index = 0;
  if (redeclare_array(context, declared, storage)) {
    index = context.scopes.find(declarator.name)->index;
  } else {
    index = add_global(context, std::move(variable));
    declare_name(context, declarator.name, declarator.location, {Symbol::Kind::global, index});
  }
  if (declared.initializer) initialize_global(context, index, std::move(*declared.initializer));
}

}  // namespace

void check_empty_declaration(Context& context, Qualification& qualification, const Type& type, SourceLocation where) {
  const bool global = context.scopes.is_global();
  const std::optional<Storage> storage = global ? global_storage(context, qualification) : Storage::global;
  if (!storage || type.is_error()) return;
  check_storage_keywords(context, qualification, *storage);
  if (qualification[QualifierClass::precision]) resolve_precision(context, qualification, type, where);
  Variable variable{.type = type, .storage = *storage, .qualifiers = qualification.keywords(), .location = where};
  check_global(context, qualification, variable);
}

void declare_variables(Context& context, const syntax::Declaration& declaration, std::vector<Statement>& statements) {
  Qualification qualification(context, declaration.qualifiers);
  const Type base = resolve_type(context, declaration.type);
  if (declaration.declarators.empty())
    return check_empty_declaration(context, qualification, base, declaration.type.location);
  const bool global = context.scopes.is_global();
  const std::optional<Storage> storage = global ? global_storage(context, qualification) : Storage::global;
  if (storage) check_storage_keywords(context, qualification, *storage);
  const bool is_const = qualification.has(Keyword::constant);

  for (const syntax::Declarator& declarator : declaration.declarators) {
    if (!storage) {
      context.scopes.declare(declarator.name, {});
      continue;
    }
    Declared declared = check_declarator(context, qualification, *storage, base, declarator, declaration.type.location);
    const bool may_be_builtin = global && !is_const && declarator.name.starts_with("gl_");
    bool valid = (may_be_builtin || check_identifier(context, declarator.name, declarator.location)) &&
                 !declared.type.is_error();
    const bool has_constant_value = declared.initializer && is_constant(*declared.initializer);
    if (valid && is_const && !has_constant_value) {
      if (global) context.error(rule::initializer_constant, declarator.location, declarator.name);
      valid = !global && context.require(Feature::computed_local_constants, declarator.location);
    }
    if (!valid) {
      context.scopes.declare(declarator.name, {});
    } else if (is_const && declared.initializer && has_constant_value) {
      declare_constant(context, declared, std::move(*declared.initializer));
    } else if (global) {
      declare_global(context, qualification, *storage, std::move(declared));
    } else {
      declare_local(context, std::move(declared), is_const, statements);
    }
  }
}

}  // namespace refgl::glsl::check
