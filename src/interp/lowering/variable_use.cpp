#include "interp/lowering/variable_use.hpp"

#include <algorithm>

#include "glsl/builtins/overloads.hpp"

namespace refgl::interp {
namespace {

using glsl::Expression;

void make_set(std::vector<int>& list) {
  std::sort(list.begin(), list.end());
  list.erase(std::unique(list.begin(), list.end()), list.end());
}

bool is_interpolation(glsl::BuiltinFunction function) {
  using enum glsl::BuiltinFunction;
  return function == interpolate_at_centroid || function == interpolate_at_sample || function == interpolate_at_offset;
}

class UseScanner {
 public:
  explicit UseScanner(const glsl::Shader& shader) : shader_(shader) {}

  void scan(const glsl::Statement& statement) {
    if (statement.kind == glsl::Statement::Kind::declare) use_.declared_locals.push_back(statement.index);
    scan(statement.expressions);
    for (const glsl::Statement& child : statement.children) scan(child);
  }

  void scan(const std::vector<Expression>& expressions) {
    for (const Expression& expression : expressions) {
      note(expression);
      scan(expression.operands);
    }
  }

  VariableUse finish() {
    for (VariableUse::Scope* scope : {&use_.globals, &use_.locals}) {
      for (std::vector<int>* list : {&scope->named, &scope->written, &scope->indexed, &scope->interpolated})
        make_set(*list);
    }
    make_set(use_.declared_locals);
    make_set(use_.callees);
    return std::move(use_);
  }

 private:
  void note(const Expression& expression) {
    const std::vector<Expression>& operands = expression.operands;
    switch (expression.kind) {
      case Expression::Kind::global: use_.globals.named.push_back(expression.index); break;
      case Expression::Kind::element:
        if (operands[0].type.is_array() && operands[1].kind != Expression::Kind::constant) {
          note_root(operands[0], &VariableUse::Scope::indexed);
        }
        break;
      case Expression::Kind::assign:
      case Expression::Kind::postfix: note_written(operands[0]); break;
      case Expression::Kind::call:
        use_.callees.push_back(expression.index);
        for (std::size_t i = 0; i < operands.size(); ++i) {
          if (shader_.functions[expression.index].locals[i].direction != glsl::Direction::in) note_written(operands[i]);
        }
        break;
      case Expression::Kind::subroutine_call:
        use_.calls_subroutine = true;
        for (const Expression& operand : operands) note_written(operand);
        break;
      case Expression::Kind::builtin_call:
        if (is_interpolation(expression.function)) note_root(operands[0], &VariableUse::Scope::interpolated);
        if (glsl::family_of(expression.function) == glsl::Family::geometry) {
          use_.globals.written.push_back(static_cast<int>(shader_.interface.variables.size()));
        }
        // Every built-in function with an `out` parameter has it last.
        if (operands.size() > 1 && operands.back().kind != Expression::Kind::constant) note_builtin(expression);
        break;
      default: break;
    }
  }

  void note_builtin(const Expression& call) {
    const auto parameters = glsl::overload_of(call).parameters();
    for (std::size_t i = 0; i < call.operands.size(); ++i) {
      if (parameters[i].direction == glsl::Direction::out) note_written(call.operands[i]);
    }
  }

  void note_written(const Expression& target) { note_root(target, &VariableUse::Scope::written); }

  /// Adds the variable of which the expression is a part, if there is one.
  void note_root(const Expression& expression, std::vector<int> VariableUse::Scope::*list) {
    const Expression& root = root_of(expression);
    if (root.kind == Expression::Kind::global) (use_.globals.*list).push_back(root.index);
    if (root.kind == Expression::Kind::local) (use_.locals.*list).push_back(root.index);
  }

  const glsl::Shader& shader_;
  VariableUse use_;
};

}  // namespace

const Expression& root_of(const Expression& part) {
  const Expression* root = &part;
  while (root->kind == Expression::Kind::member || root->kind == Expression::Kind::element ||
         root->kind == Expression::Kind::swizzle) {
    root = &root->operands[0];
  }
  return *root;
}

VariableUse variable_use(const glsl::Shader& shader, const glsl::Statement& statement) {
  UseScanner scanner(shader);
  scanner.scan(statement);
  return scanner.finish();
}

VariableUse variable_use(const glsl::Shader& shader, const std::vector<Expression>& expressions) {
  UseScanner scanner(shader);
  scanner.scan(expressions);
  return scanner.finish();
}

std::vector<int> globals_written(const glsl::Shader& shader, const VariableUse& code,
                                 const std::vector<VariableUse>& functions) {
  std::vector<int> written;
  std::vector<bool> seen(functions.size());
  std::vector<const VariableUse*> pending = {&code};
  const auto follow = [&](std::size_t function) {
    if (!seen[function]) pending.push_back(&functions[function]);
    seen[function] = true;
  };
  while (!pending.empty()) {
    const VariableUse& use = *pending.back();
    pending.pop_back();
    written.insert(written.end(), use.globals.written.begin(), use.globals.written.end());
    for (const int callee : use.callees) follow(callee);
    for (std::size_t function = 0; use.calls_subroutine && function < functions.size(); ++function) {
      if (shader.functions[function].subroutine >= 0) follow(function);
    }
  }
  make_set(written);
  return written;
}

}  // namespace refgl::interp
