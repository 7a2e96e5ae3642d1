#include "glsl/array_sizing.hpp"

namespace refgl::glsl {
namespace {

struct Variables {
  const std::vector<Variable>& globals;
  const std::vector<Local>& locals;
};

void refresh(Expression& expression, const Variables& variables) {
  for (Expression& operand : expression.operands) refresh(operand, variables);
  switch (expression.kind) {
    case Expression::Kind::global: expression.type = variables.globals[expression.index].type; break;
    case Expression::Kind::local: expression.type = variables.locals[expression.index].type; break;
    case Expression::Kind::element: expression.type = expression.operands[0].type.element(); break;
    case Expression::Kind::member:
      expression.type = expression.operands[0].type.structure().members[expression.index].type;
      break;
    default: break;
  }
}

void refresh(Statement& statement, const Variables& variables) {
  for (Expression& expression : statement.expressions) refresh(expression, variables);
  for (Statement& child : statement.children) refresh(child, variables);
}

}  // namespace

std::optional<int> vertex_count(const StageInterface& stage, Storage storage, const Limits& limits) {
  if (storage == Storage::output) return stage.layout.patch_vertices;
  if (stage.stage != Stage::geometry) return limits.max_patch_vertices;
  if (!stage.layout.input_primitive) return std::nullopt;
  switch (*stage.layout.input_primitive) {
    case Primitive::points: return 1;
    case Primitive::lines: return 2;
    case Primitive::lines_adjacency: return 4;
    case Primitive::triangles_adjacency: return 6;
    default: return 3;
  }
}

Type with_innermost(const Type& type, const Type& innermost) {
  return type.is_array() ? Type::array(with_innermost(type.element(), innermost), type.length()) : innermost;
}

void refresh_types(Shader& shader) {
  const std::vector<Local> no_locals;
  for (Expression& initializer : shader.global_initializers)
    refresh(initializer, {shader.interface.variables, no_locals});
  for (Function& function : shader.functions) {
    if (function.body) refresh(*function.body, {shader.interface.variables, function.locals});
  }
}

}  // namespace refgl::glsl
