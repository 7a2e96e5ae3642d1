#include "glsl/join/merge.hpp"

#include <map>
#include <set>
#include <utility>

#include "base/rules/join.hpp"
#include "glsl/join/walk.hpp"

namespace refgl::glsl {
namespace {

/// Where one object's variables and functions lie in the joined shader.
struct Renumbering {
  const StageInterface& joined;
  std::span<const int> variables;
  std::span<const int> functions;

  void apply(Expression& expression) const {
    for (Expression& operand : expression.operands) apply(operand);
    if (expression.kind == Expression::Kind::global) expression.index = variables[expression.index];
    if (expression.kind == Expression::Kind::call) expression.index = functions[expression.index];
    if (expression.kind == Expression::Kind::member) follow_builtin_member(expression);
  }

  /// The members of gl_in and gl_out may lie elsewhere once objects of different versions are joined.
  void follow_builtin_member(Expression& selection) const {
    const Expression& vertex = selection.operands.front();
    const Structure& own = vertex.type.structure();
    if (own.name != "gl_PerVertex" || vertex.kind != Expression::Kind::element) return;
    const std::string& name = own.members[selection.index].name;
    const Structure& united = joined.variables[vertex.operands.front().index].type.innermost().structure();
    for (std::size_t i = 0; i < united.members.size(); ++i) {
      if (united.members[i].name == name) selection.index = static_cast<int>(i);
    }
  }
};

bool declared_alike(const Function& a, const Function& b) {
  for (int i = 0; i < a.parameter_count; ++i) {
    if (a.locals[i].direction != b.locals[i].direction || !same_across_shaders(a.locals[i].type, b.locals[i].type))
      return false;
  }
  return same_across_shaders(a.return_type, b.return_type);
}

class CodeMerger {
 public:
  CodeMerger(Shader& joined, Diagnostics& diagnostics) : joined_(joined), diagnostics_(diagnostics) {}

  void add(const Shader& object, std::span<const int> variables) {
    std::vector<int> functions;
    for (const Function& function : object.functions) {
      const auto [entry, is_new] =
          places_.emplace(signature_text(function), static_cast<int>(joined_.functions.size()));
      if (is_new) joined_.functions.emplace_back();
      functions.push_back(entry->second);
    }
    const Renumbering renumbering{joined_.interface, variables, functions};
    for (std::size_t i = 0; i < functions.size(); ++i) {
      add_function(joined_.functions[functions[i]], object.functions[i], object.interface, renumbering);
    }
    for (Expression assignment : object.global_initializers) {
      renumbering.apply(assignment);
      const Expression& target = assignment.operands.front();
      const Variable& variable = joined_.interface.variables[target.index];
      const bool is_derivation = assignment.operands.back().kind == Expression::Kind::constant;
      if (!is_derivation && (variable.initializer || !initialized_.insert(target.index).second)) {
        diagnostics_.error(rule::stage_global_initializers_agree, assignment.location, variable.name);
      }
      joined_.global_initializers.push_back(std::move(assignment));
    }
    joined_.sources.insert(joined_.sources.end(), object.sources.begin(), object.sources.end());
  }

  void check_subroutine_names() {
    std::map<std::string_view, int> uses;
    for (const Function& function : joined_.functions) ++uses[function.name];
    for (const SubroutineFunction& subroutine : joined_.interface.subroutines) {
      if (std::exchange(uses[subroutine.name], 0) > 1) {
        diagnostics_.error(rule::stage_subroutine_name_unique, subroutine.location, subroutine.name);
      }
    }
  }

 private:
  void add_function(Function& into, const Function& function, const StageInterface& own,
                    const Renumbering& renumbering) {
    const bool is_known = !into.name.empty();
    if (is_known && into.body && function.body) {
      return diagnostics_.error(rule::stage_function_defined_once, function.location, signature_text(function),
                                to_string(own.stage));
    }
    if (is_known && !declared_alike(into, function)) {
      return diagnostics_.error(rule::stage_function_matches, function.location, signature_text(function));
    }
    if (is_known && !function.body) return;
    into = function;
    into.subroutine = -1;
    if (!into.body) return;
    for_each_root(*into.body, [&](Expression& root) { renumbering.apply(root); });
    if (function.subroutine < 0) return;
    into.subroutine = static_cast<int>(joined_.interface.subroutines.size());
    joined_.interface.subroutines.push_back(own.subroutines[function.subroutine]);
  }

  Shader& joined_;
  Diagnostics& diagnostics_;
  std::map<std::string, int> places_;
  std::set<int> initialized_;
};

}  // namespace

std::string signature_text(const Function& function) {
  std::string text = function.name + "(";
  for (int i = 0; i < function.parameter_count; ++i) text += (i == 0 ? "" : ", ") + function.locals[i].type.name();
  return text + ")";
}

Shader merge_objects(ShaderObjects objects, Diagnostics& diagnostics) {
  const int errors_before = diagnostics.error_count();
  Shader joined;
  const std::vector<std::vector<int>> variables = merge_interfaces(objects, joined.interface, diagnostics);
  if (diagnostics.error_count() > errors_before) return joined;
  CodeMerger code(joined, diagnostics);
  for (std::size_t i = 0; i < objects.size(); ++i) code.add(*objects[i], variables[i]);
  code.check_subroutine_names();
  return joined;
}

}  // namespace refgl::glsl
