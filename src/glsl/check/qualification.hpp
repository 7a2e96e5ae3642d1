// The qualifiers of one declaration, sorted by kind and checked for order and repetition (GLSL 4.60 §4.12).
#pragma once

#include <array>
#include <initializer_list>
#include <optional>
#include <string_view>
#include <vector>

#include "glsl/check/context.hpp"

namespace refgl::glsl::check {

using Keyword = syntax::Qualifier::Kind;

/// In the order that the versions before 4.20 demand.
enum class QualifierClass : std::uint8_t {
  precise,
  invariant,
  interpolation,
  layout,
  auxiliary,
  subroutine,
  constant,
  storage,
  memory,
  precision,
};

/// The name that prevails in one group of layout qualifiers.
struct LayoutValue {
  const LayoutRecord* record;
  int value;
  SourceLocation location;
  bool taken = false;
};

/// A declaration takes the layout qualifiers that apply to it; whatever is left is misplaced.
class LayoutQualifiers {
 public:
  void add(Context& context, const syntax::LayoutItem& item);

  const LayoutValue* take(LayoutGroup group);
  std::optional<int> take_value(LayoutGroup group);
  bool is_taken(LayoutGroup group) const;
  /// `what` names the declaration, as in "a vertex shader input".
  void reject_rest(Context& context, std::string_view what);

  /// Whether a name or a value was reported as wrong, so that the lack of one is not another mistake.
  bool is_damaged() const { return damaged_; }

 private:
  std::vector<LayoutValue> values_;
  bool damaged_ = false;
};

class Qualification {
 public:
  Qualification(Context& context, const std::vector<syntax::Qualifier>& qualifiers);

  /// Null if the declaration has none of that class.
  const syntax::Qualifier* operator[](QualifierClass kind) const { return by_class_[static_cast<std::size_t>(kind)]; }
  bool has(Keyword keyword) const;

  /// Reports and forgets each qualifier of these classes, or of any other class.
  void forbid(Context& context, std::initializer_list<QualifierClass> classes, std::string_view what);
  void allow_only(Context& context, std::initializer_list<QualifierClass> classes, std::string_view what);

  /// All that the keywords say, but for precision, which depends on the type.
  Qualifiers keywords() const;

  LayoutQualifiers layout;

 private:
  void record(Context& context, const syntax::Qualifier& qualifier);

  std::array<const syntax::Qualifier*, static_cast<std::size_t>(QualifierClass::precision) + 1> by_class_{};
  MemoryQualifiers memory_;
};

/// The storage that a declaration of global scope asks for; none if it cannot have it here, which is reported.
std::optional<Storage> global_storage(Context& context, const Qualification& qualification);

/// As in "a vertex shader input" or "a uniform".
std::string describe_storage(const Context& context, Storage storage);

}  // namespace refgl::glsl::check
