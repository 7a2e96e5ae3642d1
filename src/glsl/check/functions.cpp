// Declarations and definitions of functions (GLSL 4.60 §6.1) and subroutines (§6.1.2).
#include <algorithm>
#include <set>
#include <utility>

#include "base/rules/glsl_declarations.hpp"
#include "base/rules/glsl_qualifiers.hpp"
#include "base/rules/glsl_statements.hpp"
#include "glsl/check/declarations.hpp"
#include "glsl/check/expressions.hpp"

namespace refgl::glsl::check {
namespace {

/// `(void)`.
bool is_empty_parameter_list(const std::vector<syntax::Declaration>& parameters) {
  if (parameters.size() != 1) return false;
  const syntax::Declaration& only = parameters.front();
  return only.type.builtin && only.type.builtin->is_void() && only.type.array_sizes.empty() &&
         only.declarators.empty() && only.qualifiers.empty();
}

Direction parameter_direction(Context& context, Qualification& qualification) {
  if (qualification.has(Keyword::out)) return Direction::out;
  if (qualification.has(Keyword::inout)) return Direction::inout;
  if (!qualification.has(Keyword::in)) qualification.forbid(context, {QualifierClass::storage}, "a parameter");
  return Direction::in;
}

Local check_parameter(Context& context, const syntax::Declaration& declaration) {
  Qualification qualification(context, declaration.qualifiers);
  qualification.allow_only(context,
                           {QualifierClass::constant, QualifierClass::storage, QualifierClass::precise,
                            QualifierClass::memory, QualifierClass::precision},
                           "a parameter");
  Local parameter{.type = resolve_type(context, declaration.type), .location = declaration.type.location};
  if (!declaration.declarators.empty()) {
    const syntax::Declarator& declarator = declaration.declarators.front();
    check_identifier(context, declarator.name, declarator.location);
    parameter.name = declarator.name;
    parameter.location = declarator.location;
    parameter.type = with_dimensions(context, parameter.type, declarator.array_sizes);
  }
  if (!check_object_type(context, parameter.type, parameter.name.empty() ? "a parameter" : parameter.name,
                         parameter.location) ||
      !require_sized(context, parameter.type, "a parameter", parameter.location)) {
    parameter.type = {};
  }
  parameter.direction = parameter_direction(context, qualification);
  if (parameter.direction != Direction::in)
    qualification.forbid(context, {QualifierClass::constant}, "an output parameter");
  if ((parameter.direction != Direction::in && contains_opaque(parameter.type)) ||
      parameter.type.innermost().kind() == Type::Kind::subroutine) {
    context.error(rule::type_allowed_here, parameter.location,
                  parameter.direction == Direction::in ? "a parameter" : "an output parameter", parameter.type.name());
    parameter.type = {};
  }
  if (parameter.type.innermost().kind() != Type::Kind::image && !parameter.type.is_error()) {
    qualification.forbid(context, {QualifierClass::memory}, "a parameter that is not an image");
  }
  if (parameter.direction != Direction::in && parameter.type.is_array()) {
    context.require(Feature::array_output_parameters, parameter.location);
  }
  parameter.is_const = qualification.has(Keyword::constant);
  parameter.qualifiers = qualification.keywords();
  parameter.qualifiers.precision = resolve_precision(context, qualification, parameter.type, declaration.type.location);
  return parameter;
}

Type check_return_type(Context& context, const syntax::TypeSpecifier& specifier) {
  if (specifier.defines_structure) context.require(Feature::structure_defined_in_prototype, specifier.location);
  Type type = resolve_type(context, specifier);
  if (contains_opaque(type) || (type.is_array() && type.innermost().is_void())) {
    context.error(rule::type_allowed_here, specifier.location, "a function's result", type.name());
    return {};
  }
  if (context.version.es && type.is_structure() && contains_array(type))
    context.require(Feature::array_values, specifier.location);
  return require_sized(context, type, "a function's result", specifier.location) ? type : Type();
}

/// The function with its parameters and no body.
Function check_prototype(Context& context, const syntax::Declaration& declaration, const Qualification& qualification) {
  const syntax::Declarator& name = declaration.declarators.front();
  Function function{
      .name = name.name, .return_type = check_return_type(context, declaration.type), .location = name.location};
  check_identifier(context, function.name, function.location);
  function.return_precision =
      resolve_precision(context, qualification, function.return_type, declaration.type.location);
  if (is_empty_parameter_list(declaration.parameters)) return function;
  std::set<std::string> names;
  for (const syntax::Declaration& parameter : declaration.parameters) {
    Local local = check_parameter(context, parameter);
    if (!declaration.body && !local.name.empty() && !names.insert(local.name).second) {
      context.error(rule::name_declared_once, local.location, local.name, "");
    }
    if (declaration.body && local.name.empty() && !local.type.is_error())
      context.require(Feature::unnamed_defined_parameters, local.location);
    function.locals.push_back(std::move(local));
  }
  function.parameter_count = static_cast<int>(function.locals.size());
  return function;
}

template <typename Predicate>
bool parameters_agree(const Function& a, const Function& b, Predicate agree) {
  return std::equal(a.locals.begin(), a.locals.begin() + a.parameter_count, b.locals.begin(),
                    b.locals.begin() + b.parameter_count, agree);
}

bool same_parameter_types(const Function& a, const Function& b) {
  return parameters_agree(a, b, [](const Local& x, const Local& y) { return x.type == y.type && !x.type.is_error(); });
}

/// Of functions with the same parameter types.
bool same_result_and_qualifiers(const Function& a, const Function& b) {
  if (a.return_type.is_error() || b.return_type.is_error()) return true;
  return a.return_type == b.return_type && a.return_precision == b.return_precision &&
         parameters_agree(a, b, [](const Local& x, const Local& y) {
           return x.direction == y.direction && x.is_const == y.is_const &&
                  x.qualifiers.memory == y.qualifiers.memory && x.qualifiers.precision == y.qualifiers.precision;
         });
}

void declare_function_name(Context& context, std::string_view name, const Function& function) {
  const SourceLocation where = function.location;
  if (!context.has(Feature::builtin_redefinitions, where) && has_builtin_function(context, name, where) &&
      context.require(Feature::builtin_overloads, where) && redefines_builtin(context, function)) {
    context.require(Feature::builtin_redefinitions, where);
  }
  const Symbol* earlier = context.scopes.find_in_innermost(name);
  if (!earlier || earlier->kind != Symbol::Kind::functions)
    declare_name(context, name, where, {Symbol::Kind::functions});
}

/// The index of the function: that of its earlier declaration, if there is one.
int enter_function(Context& context, std::string_view name, const Function& function, bool is_definition) {
  declare_function_name(context, name, function);
  std::vector<Function>& functions = context.shader.functions;
  std::vector<int>& overloads = context.overloads[name];
  for (const int index : overloads) {
    const Function& earlier = functions[index];
    if (!same_parameter_types(earlier, function)) continue;
    if (!same_result_and_qualifiers(earlier, function)) {
      context.error(rule::declarations_of_function_agree, function.location, name);
    } else if (is_definition && earlier.body) {
      context.error(rule::function_defined_once_in_shader, function.location, name);
    } else if (!is_definition && !context.prototyped.insert(index).second) {
      context.require(Feature::repeated_prototypes, function.location);
    }
    return index;
  }
  overloads.push_back(static_cast<int>(functions.size()));
  if (!is_definition) context.prototyped.insert(overloads.back());
  functions.push_back(function);
  return overloads.back();
}

void check_subroutine_names(Context& context, const Function& function) {
  const std::vector<int>& overloads = context.overloads.at(function.name);
  const auto is_subroutine = [&](int index) { return context.shader.functions[index].subroutine >= 0; };
  if (overloads.size() > 1 && std::any_of(overloads.begin(), overloads.end(), is_subroutine)) {
    context.error(rule::subroutine_not_overloaded, function.location, function.name);
  }
}

/// The index of the new subroutine.
int add_subroutine(Context& context, const syntax::Qualifier& keyword, LayoutQualifiers& layout,
                   const Function& function) {
  SubroutineFunction subroutine{.name = function.name, .location = function.location};
  for (const syntax::Name& name : keyword.subroutine_types) {
    const Symbol* symbol = context.scopes.find(name.text);
    if (!symbol || symbol->kind != Symbol::Kind::subroutine_type) {
      if (!symbol || symbol->kind != Symbol::Kind::invalid)
        context.error(rule::subroutine_type_declared, name.location, name.text);
      continue;
    }
    const Function& type = context.subroutine_types[symbol->index];
    if (!same_parameter_types(type, function) || !same_result_and_qualifiers(type, function)) {
      context.error(rule::subroutine_matches_type, name.location, function.name, name.text);
    }
    subroutine.types.push_back(name.text);
  }
  const LayoutValue* index = layout.take(LayoutGroup::index);
  if (index && context.require(Feature::uniform_locations, index->location) &&
      check_layout_range(context, *index, 0, context.limits().max_subroutines - 1)) {
    subroutine.index = index->value;
  }
  context.shader.interface.subroutines.push_back(std::move(subroutine));
  return static_cast<int>(context.shader.interface.subroutines.size()) - 1;
}

/// §4.2: a local array that is never given a size has the least that its indices need.
void size_local_arrays(Context& context) {
  for (std::size_t i = 0; i < context.body.locals.size(); ++i) {
    Type& type = context.body.locals[i].type;
    if (!is_unsized(type)) continue;
    type = Type::array(type.element(), std::max(context.body.highest_indices[static_cast<int>(i)], 0) + 1);
    context.sized_late = true;
  }
}

void define_function(Context& context, const syntax::Declaration& declaration, Function prototype, int index) {
  context.body = {.name = declaration.declarators.front().name,
                  .return_type = prototype.return_type,
                  .locals = std::move(prototype.locals)};
  const NestedScope scope(context.scopes);
  for (int i = 0; i < prototype.parameter_count; ++i) {
    for (const syntax::Declarator& name : declaration.parameters[i].declarators) {
      declare_name(context, name.name, name.location, {Symbol::Kind::local, i});
    }
  }
  Statement body = check_function_body(context, *declaration.body);
  const bool returns = context.body.has_returned || context.body.may_have_returned;
  if (!returns && !prototype.return_type.is_void() && !prototype.return_type.is_error()) {
    context.error(rule::function_returns_value, prototype.location, prototype.name, prototype.return_type.name());
  }
  size_local_arrays(context);
  Function& function = context.shader.functions[index];
  function.body = std::move(body);
  function.locals = std::move(context.body.locals);
  function.location = prototype.location;
  context.body = {};
}

}  // namespace

void declare_function(Context& context, const syntax::Declaration& declaration) {
  Qualification qualification(context, declaration.qualifiers);
  qualification.allow_only(
      context, {QualifierClass::precision, QualifierClass::precise, QualifierClass::subroutine, QualifierClass::layout},
      "a function's result");
  const std::string_view name = declaration.declarators.front().name;
  Function function = check_prototype(context, declaration, qualification);
  const SourceLocation where = function.location;
  if (!context.scopes.is_global()) context.require(Feature::local_prototypes, where);
  if (name == "main" && (function.parameter_count > 0 || !function.return_type.is_void()) &&
      !function.return_type.is_error()) {
    context.error(rule::main_signature, where);
    function.return_type = {};
  }

  const syntax::Qualifier* subroutine = qualification[QualifierClass::subroutine];
  const bool is_definition = declaration.body != nullptr;
  if (subroutine && subroutine->subroutine_types.empty() == is_definition) {
    context.error(rule::subroutine_declaration_form, where);
    return context.scopes.declare(name, {});
  }
  if (subroutine && !is_definition) {
    declare_name(context, name, where,
                 {Symbol::Kind::subroutine_type, static_cast<int>(context.subroutine_types.size())});
    context.subroutine_types.push_back(std::move(function));
    return qualification.layout.reject_rest(context, "a subroutine type");
  }
  const int index = enter_function(context, name, function, is_definition);
  if (subroutine)
    context.shader.functions[index].subroutine = add_subroutine(context, *subroutine, qualification.layout, function);
  qualification.layout.reject_rest(context, "a function");
  check_subroutine_names(context, function);
  if (is_definition) define_function(context, declaration, std::move(function), index);
}

}  // namespace refgl::glsl::check
