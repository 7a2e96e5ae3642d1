// Precision qualifiers and their defaults (GLSL 4.60 §4.7).
#include "base/rules/glsl_qualifiers.hpp"
#include "glsl/check/declarations.hpp"

namespace refgl::glsl::check {
namespace {

/// The type whose default precision this type follows; none if it takes no precision.
std::optional<Type> precision_family(const Type& type) {
  const Type& innermost = type.innermost();
  if (is_integral(innermost)) return Type::scalar(ScalarKind::int32);
  if (innermost.is_numeric() && innermost.scalar_kind() != ScalarKind::boolean)
    return Type::scalar(ScalarKind::float32);
  if (innermost.is_opaque() && innermost.kind() != Type::Kind::subroutine) return innermost;
  return std::nullopt;
}

Precision written_precision(Context& context, const syntax::Qualifier& qualifier, const Type& family) {
  if (qualifier.kind == Keyword::highp) return Precision::high;
  if (context.version.es && family.kind() == Type::Kind::atomic_counter) {
    context.error(rule::atomic_counter_highp, qualifier.location);
  }
  return qualifier.kind == Keyword::mediump ? Precision::medium : Precision::low;
}

}  // namespace

void set_initial_precisions(Context& context) {
  if (!context.version.es) return;
  Scopes& scopes = context.scopes;
  const bool fragment = context.stage == Stage::fragment;
  if (!fragment) scopes.set_default_precision(Type::scalar(ScalarKind::float32), Precision::high);
  scopes.set_default_precision(Type::scalar(ScalarKind::int32), fragment ? Precision::medium : Precision::high);
  scopes.set_default_precision(Type::sampler(ScalarKind::float32, {Dimension::d2}), Precision::low);
  scopes.set_default_precision(Type::sampler(ScalarKind::float32, {Dimension::cube}), Precision::low);
  scopes.set_default_precision(Type::atomic_counter(), Precision::high);
}

void check_precision_statement(Context& context, const syntax::Declaration& declaration) {
  const Type type = resolve_type(context, declaration.type);
  if (type.is_error() || declaration.qualifiers.empty()) return;
  if (precision_family(type) != type) {
    return context.error(rule::default_precision_type, declaration.type.location, type.name());
  }
  context.scopes.set_default_precision(type, written_precision(context, declaration.qualifiers.front(), type));
}

Precision resolve_precision(Context& context, const Qualification& qualification, const Type& type,
                            SourceLocation where) {
  const syntax::Qualifier* written = qualification[QualifierClass::precision];
  if (type.is_error() || (!written && !context.version.es)) return Precision::none;
  const std::optional<Type> family = precision_family(type);
  if (!family) {
    if (written) context.error(rule::qualifier_applies, written->location, written->text, "the type " + type.name());
    return Precision::none;
  }
  if (!context.version.es) return Precision::none;
  if (written) return written_precision(context, *written, *family);
  const Precision precision = context.scopes.default_precision(*family);
  if (precision != Precision::none) return precision;
  context.error(rule::precision_known, where, type.innermost().name(), family->name());
  // The one missing statement is one mistake, however many declarations need it.
  context.scopes.set_default_precision(*family, Precision::high);
  return Precision::high;
}

}  // namespace refgl::glsl::check
