#include "glsl/check/declarations.hpp"

#include <utility>

#include "base/rules/glsl_declarations.hpp"
#include "base/rules/glsl_qualifiers.hpp"
#include "glsl/check/expressions.hpp"

namespace refgl::glsl::check {
namespace {

/// The same block with one member's qualifiers replaced.
Type with_member_qualifiers(const Type& block, int member, const Qualifiers& qualifiers) {
  Structure structure = block.structure();
  structure.members[member].qualifiers = qualifiers;
  return Type::structure(std::move(structure));
}

/// `invariant name;` (§4.8.1) and `precise name;` (§4.9).
void qualify_existing(Context& context, const Qualification& qualification, const syntax::Declarator& declarator) {
  const bool invariant = qualification.has(Keyword::invariant);
  const bool precise = qualification.has(Keyword::precise);
  const std::string_view keyword = invariant ? "invariant" : "precise";
  const Expression named = check_name(context, declarator.name, declarator.location);
  if (named.type.is_error() || (!invariant && !precise)) return;
  const Root root = root_of(context, named);
  const bool in_scope = context.scopes.is_global() || context.scopes.find_in_innermost(declarator.name);
  if (!in_scope) return context.error(rule::requalified_in_own_scope, declarator.location, declarator.name, keyword);
  if (invariant) {
    check_invariant(context, root.global ? root.global->storage : Storage::global,
                    root.global ? root.qualifiers().builtin : BuiltinVariable::none, declarator.location);
  }
  if (root.local) root.local->qualifiers.precise = true;
  if (!root.global) return;
  Variable& variable = *root.global;
  if ((root.member < 0 ? variable.usage : variable.member_usage[root.member]).statically_used) {
    context.error(rule::requalified_before_use, declarator.location, declarator.name, keyword);
  }
  Qualifiers qualifiers = root.qualifiers();
  qualifiers.invariant |= invariant;
  qualifiers.precise |= precise;
  if (root.member < 0) {
    variable.qualifiers = qualifiers;
  } else {
    variable.type = with_member_qualifiers(variable.type, root.member, qualifiers);
    context.sized_late = true;
  }
}

void check_lone_qualifiers(Context& context, const syntax::Declaration& declaration) {
  Qualification qualification(context, declaration.qualifiers);
  if (declaration.declarators.empty()) return declare_default_layout(context, qualification, declaration.location);
  const syntax::Declarator& first = declaration.declarators.front();
  // The parser cannot tell the name of a structure from that of a variable.
  const std::optional<Type> type = find_type(context, first.name, first.location);
  if (type && declaration.declarators.size() == 1)
    return check_empty_declaration(context, qualification, *type, first.location);
  if (!qualification.has(Keyword::invariant) && !qualification.has(Keyword::precise)) {
    for (const syntax::Declarator& declarator : declaration.declarators) context.scopes.declare(declarator.name, {});
    return context.error(rule::declaration_has_type, first.location, first.name);
  }
  qualification.allow_only(context, {QualifierClass::invariant, QualifierClass::precise},
                           "a variable that is already declared");
  if (!context.scopes.is_global() && qualification.has(Keyword::invariant)) {
    return context.error(rule::declared_at_global_scope, declaration.location, "`invariant`");
  }
  for (const syntax::Declarator& declarator : declaration.declarators)
    qualify_existing(context, qualification, declarator);
}

}  // namespace

void check_declaration(Context& context, const syntax::Declaration& declaration, std::vector<Statement>& statements) {
  switch (declaration.kind) {
    case syntax::Declaration::Kind::variables: return declare_variables(context, declaration, statements);
    case syntax::Declaration::Kind::block: return declare_block(context, declaration);
    case syntax::Declaration::Kind::function: return declare_function(context, declaration);
    case syntax::Declaration::Kind::precision: return check_precision_statement(context, declaration);
    case syntax::Declaration::Kind::qualifiers: return check_lone_qualifiers(context, declaration);
  }
}

bool check_identifier(Context& context, std::string_view name, SourceLocation where) {
  if (name.starts_with("gl_")) {
    context.error(rule::name_without_gl_prefix, where, name);
    return false;
  }
  if (name.find("__") != std::string_view::npos) context.warning(rule::name_with_two_underscores, where, name);
  return true;
}

void declare_name(Context& context, std::string_view name, SourceLocation where, Symbol symbol) {
  const Symbol* earlier = context.scopes.find_in_innermost(name);
  // GLSL 1.10 keeps functions apart. A variable's symbol stands for any functions of its name too.
  const bool is_function = symbol.kind == Symbol::Kind::functions;
  if (earlier && context.has(Feature::function_name_space, where) &&
      (is_function || earlier->kind == Symbol::Kind::functions) && symbol.kind != Symbol::Kind::structure &&
      earlier->kind != Symbol::Kind::structure) {
    if (!is_function) context.scopes.declare(name, symbol);
    return;
  }
  // In GLSL ES 3.00 and later, the built-in functions are in the global scope itself.
  const bool hides_builtin = context.scopes.is_global() && !context.has(Feature::builtin_overloads, where) &&
                             !is_function && has_builtin_function(context, name, where);
  if (hides_builtin || (earlier && earlier->kind != Symbol::Kind::invalid)) {
    context.error(rule::name_declared_once, where, name, hides_builtin ? ", as a built-in function" : "");
    // Which of the two a later use means cannot be told.
    symbol = {};
  }
  context.scopes.declare(name, symbol);
}

int add_global(Context& context, Variable variable) {
  const Type& innermost = variable.type.innermost();
  if (innermost.is_structure()) variable.member_usage.resize(innermost.structure().members.size());
  context.globals().push_back(std::move(variable));
  return static_cast<int>(context.globals().size()) - 1;
}

}  // namespace refgl::glsl::check
