// What a literal program keeps of precision qualifiers (GLSL ES 3.20 §4.7.3) and of `precise` (GLSL 4.60 §4.9).
#include "interp/ir/precision.hpp"

#include <algorithm>

#include "interp/lowering/lowering.hpp"

namespace refgl::interp {

using Kind = glsl::Expression::Kind;

Lowering::Manner::Manner(Lowering& lowering, Precision precision, bool precise)
    : lowering_(lowering), precision_(lowering.precision_), precise_(lowering.precise_) {
  set(precision, precise);
}

Lowering::Manner::~Manner() { set(precision_, precise_); }

void Lowering::Manner::set(Precision precision, bool precise) {
  lowering_.precision_ = precision;
  lowering_.precise_ = precise;
  if (lowering_.builder_.is_literal()) lowering_.builder_.float_detail = ir::arithmetic_detail(precision, precise);
}

Precision Lowering::precision_within(const Expression& expression) const {
  if (expression.kind == Kind::constant) return Precision::none;  // What has no precision is folded at highp.
  Precision highest = expression.kind == Kind::builtin_call ? expression.precision : Precision::none;
  for (const Expression& operand : expression.operands) highest = std::max(highest, operand.precision);
  if (expression.kind == Kind::assign && expression.op == glsl::Operator::none) highest = expression.precision;
  return highest != Precision::none ? highest : precision_;
}

bool Lowering::is_precise(const Expression& target) const {
  if (target.kind == Kind::global) return shader_.interface.variables[target.index].qualifiers.precise;
  if (target.kind == Kind::local) return activation_->function->locals[target.index].qualifiers.precise;
  return is_precise(target.operands[0]);
}

Scalars Lowering::relaxed(Scalars scalars, const Type& type, Precision precision) {
  if (!builder_.is_literal() || (precision != Precision::low && precision != Precision::medium)) return scalars;
  const Type& leaf = type.innermost();
  if (!leaf.is_numeric() || leaf.scalar_kind() == ScalarKind::boolean || leaf.scalar_kind() == ScalarKind::float64)
    return scalars;
  for (glsl::ScalarId& scalar : scalars) {
    const ir::Value value = value_of(scalar);
    const ir::Instruction& maker = builder_.program()[value];
    const bool rounds = maker.opcode == ir::Opcode::apply
                            ? record_of(maker.operation()).accuracy != Accuracy::exact
                            : maker.opcode == ir::Opcode::note && maker.note() == ir::Note::relax;
    const bool is_relaxed =
        rounds && ir::precision_of(maker) != Precision::none && ir::precision_of(maker) <= precision;
    const bool is_whole_constant = maker.opcode == ir::Opcode::constant && leaf.scalar_kind() != ScalarKind::float32;
    if (is_relaxed || is_whole_constant || builder_.is_unset(value)) continue;
    scalar = id_of(builder_.relax(value, ir::relax_detail(precision, leaf.scalar_kind())));
  }
  return scalars;
}

}  // namespace refgl::interp
