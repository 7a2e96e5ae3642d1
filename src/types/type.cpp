#include "types/type.hpp"

#include <algorithm>
#include <utility>

namespace refgl {
namespace {

constexpr std::int64_t count_ceiling = std::int64_t{1} << 40;

/// The totals are kept beside the members, since nested structures can share members exponentially often.
struct CountedStructure : Structure {
  std::int64_t components = 0;
  std::int64_t words = 0;
};

std::shared_ptr<const void> counted(Structure structure) {
  auto result = std::make_shared<CountedStructure>(CountedStructure{std::move(structure)});
  for (const Member& member : result->members) {
    result->components = std::min(result->components + member.type.component_count(), count_ceiling);
    result->words = std::min(result->words + member.type.word_count(), count_ceiling);
  }
  return result;
}

std::int64_t repeated(std::int64_t count, int length) {
  return length > 0 && count > count_ceiling / length ? count_ceiling : count * length;
}

}  // namespace

Type Type::none() {
  Type type;
  type.kind_ = Kind::none;
  return type;
}

Type Type::matrix(ScalarKind kind, int columns, int rows) {
  Type type;
  type.kind_ = Kind::numeric;
  type.scalar_kind_ = kind;
  type.columns_ = static_cast<std::uint8_t>(columns);
  type.rows_ = static_cast<std::uint8_t>(rows);
  return type;
}

Type Type::sampler(ScalarKind kind, TextureShape shape) {
  Type type = scalar(kind);
  type.kind_ = Kind::sampler;
  type.shape_ = shape;
  return type;
}

Type Type::image(ScalarKind kind, TextureShape shape) {
  Type type = sampler(kind, shape);
  type.kind_ = Kind::image;
  return type;
}

Type Type::atomic_counter() {
  Type type = scalar(ScalarKind::uint32);
  type.kind_ = Kind::atomic_counter;
  return type;
}

Type Type::subroutine(std::string name) {
  Type type = structure({.name = std::move(name)});
  type.kind_ = Kind::subroutine;
  return type;
}

Type Type::structure(Structure structure) {
  Type type;
  type.kind_ = Kind::structure;
  type.detail_ = counted(std::move(structure));
  return type;
}

Type Type::array(Type element, int length) {
  Type type;
  type.kind_ = Kind::array;
  type.scalar_kind_ = element.scalar_kind_;
  type.length_ = length;
  type.detail_ = std::make_shared<Type>(std::move(element));
  return type;
}

bool Type::is_block() const { return is_structure() && structure().is_block; }

const Structure& Type::structure() const { return *static_cast<const CountedStructure*>(detail_.get()); }

Type Type::element() const {
  if (is_array()) return *static_cast<const Type*>(detail_.get());
  if (!is_numeric()) return {};
  return vector(scalar_kind_, is_matrix() ? rows_ : 1);
}

const Type& Type::innermost() const {
  const Type* type = this;
  while (type->is_array()) type = static_cast<const Type*>(type->detail_.get());
  return *type;
}

std::int64_t Type::component_count() const {
  if (is_array()) return repeated(element().component_count(), length_);
  if (is_structure()) return static_cast<const CountedStructure&>(structure()).components;
  return is_void() || is_error() ? 0 : columns_ * rows_;
}

std::int64_t Type::word_count() const {
  if (is_array()) return repeated(element().word_count(), length_);
  if (is_structure()) return static_cast<const CountedStructure&>(structure()).words;
  return component_count() * (scalar_kind_ == ScalarKind::float64 ? 2 : 1);
}

bool Type::contains(bool (*predicate)(const Type&)) const {
  if (predicate(*this)) return true;
  if (is_array()) return element().contains(predicate);
  if (!is_structure()) return false;
  const std::vector<Member>& members = structure().members;
  return std::any_of(members.begin(), members.end(), [&](const Member& m) { return m.type.contains(predicate); });
}

bool Type::operator==(const Type& other) const {
  if (kind_ != other.kind_) return false;
  switch (kind_) {
    case Kind::array: return length_ == other.length_ && element() == other.element();
    case Kind::structure: return detail_ == other.detail_;
    case Kind::subroutine: return structure().name == other.structure().name;
    default:
      return scalar_kind_ == other.scalar_kind_ && columns_ == other.columns_ && rows_ == other.rows_ &&
             shape_ == other.shape_;
  }
}

bool same_across_shaders(const Type& a, const Type& b) {
  if (a.is_array() && b.is_array()) return a.length() == b.length() && same_across_shaders(a.element(), b.element());
  if (a == b) return true;
  if (!a.is_structure() || !b.is_structure()) return false;
  const Structure& first = a.structure();
  const Structure& second = b.structure();
  return first.name == second.name && first.is_block == second.is_block &&
         std::equal(
             first.members.begin(), first.members.end(), second.members.begin(), second.members.end(),
             [](const Member& x, const Member& y) { return x.name == y.name && same_across_shaders(x.type, y.type); });
}

}  // namespace refgl
