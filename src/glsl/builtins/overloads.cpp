#include "glsl/builtins/overloads.hpp"

#include <algorithm>
#include <stdexcept>

#include "glsl/builtin_overloads.inc"  // Generated: the arrays of `builtin_table`.

namespace refgl::glsl {
namespace {

std::span<const Overload> overloads_at(std::size_t name_index) {
  const std::size_t first = builtin_table::first_overloads[name_index];
  return all_overloads().subspan(first, builtin_table::first_overloads[name_index + 1] - first);
}

std::span<const Overload> overloads_of(BuiltinFunction function) {
  return overloads_at(builtin_table::function_names[static_cast<std::size_t>(function)]);
}

}  // namespace

Type BuiltinType::type() const {
  switch (kind) {
    case Type::Kind::sampler: return Type::sampler(scalar_kind, shape);
    case Type::Kind::image: return Type::image(scalar_kind, shape);
    case Type::Kind::atomic_counter: return Type::atomic_counter();
    case Type::Kind::numeric: {
      const Type element = Type::matrix(scalar_kind, columns, rows);
      return length == 0 ? element : Type::array(element, length);
    }
    default: return Type::none();
  }
}

bool BuiltinType::is(const Type& other) const {
  if (length != 0) return type() == other;
  if (kind != other.kind()) return false;
  if (kind == Type::Kind::numeric) {
    return scalar_kind == other.scalar_kind() && columns == other.columns() && rows == other.rows();
  }
  if (kind != Type::Kind::sampler && kind != Type::Kind::image) return true;
  return scalar_kind == other.scalar_kind() && shape == other.shape();
}

bool allows_variable_gather_offset(LanguageVersion version, const ExtensionSet& extensions) {
  return version.at_least(400, 320) || extensions.has(Extension::ARB_gpu_shader5) ||
         extensions.has(Extension::EXT_gpu_shader5) || extensions.has(Extension::OES_gpu_shader5);
}

std::string_view Overload::name() const { return builtin_table::names[name_index]; }

std::span<const BuiltinParameter> Overload::parameters() const {
  return {&builtin_table::parameters[first_parameter], parameter_count};
}

std::span<const Offer> Overload::offers() const { return {&builtin_table::offers[first_offer], offer_count}; }

std::string_view Overload::section() const { return builtin_table::sections[section_index]; }

std::string Overload::prototype() const {
  std::string text = result.type().name() + " " + std::string(name()) + "(";
  for (const BuiltinParameter& parameter : parameters()) {
    if (text.back() != '(') text += ", ";
    if (parameter.direction != Direction::in) text += parameter.direction == Direction::out ? "out " : "inout ";
    text += parameter.type.type().name();
  }
  return text + ")";
}

const Offer* Overload::offer(LanguageVersion version, const ExtensionSet& extensions, Stage stage) const {
  const Offer* found = nullptr;
  for (const Offer& choice : offers()) {
    if (!choice.covers(stage)) continue;
    if (choice.availability.in(version)) return &choice;
    if (choice.availability.through(extensions)) found = &choice;
  }
  return found;
}

std::span<const Overload> all_overloads() { return builtin_table::overloads; }

std::span<const Overload> overloads_named(std::string_view name) {
  const std::span<const std::string_view> names = builtin_table::names;
  const auto found = std::lower_bound(names.begin(), names.end(), name);
  if (found == names.end() || *found != name) return {};
  return overloads_at(found - names.begin());
}

const Overload& overload_of(const Expression& call) {
  const auto takes = [](const BuiltinParameter& parameter, const Expression& argument) {
    return parameter.direction == Direction::out || parameter.type.is(argument.type);  // An `out` keeps its own type.
  };
  const std::span<const Overload> candidates = overloads_of(call.function);
  for (const Overload& overload : candidates) {
    const std::span<const BuiltinParameter> parameters = overload.parameters();
    if (std::equal(parameters.begin(), parameters.end(), call.operands.begin(), call.operands.end(), takes)) {
      return overload;
    }
  }
  throw std::logic_error("a checked call of " + std::string(candidates.front().name()) + " matches no overload");
}

Family family_of(BuiltinFunction function) { return overloads_of(function).front().family; }

}  // namespace refgl::glsl
