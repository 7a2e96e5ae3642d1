// Says how two declarations that ought to match differ.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "types/type.hpp"

namespace refgl::layout {

/// Keeps the first difference that it is shown, in words.
class Difference {
 public:
  using MemberCheck = std::function<void(const Member&, const Member&)>;

  /// Between desktop stages, structures match by their members alone (OpenGL 4.6 §7.4.1). In SPIR-V, not even the
  /// members' names count (§7.4.2).
  enum class StructureNames : std::uint8_t { compared, ignored, all_ignored };

  explicit Difference(StructureNames names = StructureNames::compared) : names_(names) {}

  explicit operator bool() const { return !text_.empty(); }
  const std::string& text() const { return text_; }

  /// Notes `what` unless `same`.
  void require(bool same, std::string_view what);

  /// A layout qualifier that must be equal, or that may also be left out on one side.
  void equal(std::string_view qualifier, std::optional<int> a, std::optional<int> b);
  void consistent(std::string_view qualifier, std::optional<int> a, std::optional<int> b);

  /// Compares two types, and calls `check`, if it is set, for each pair of members at every depth.
  void types(const Type& a, const Type& b, const MemberCheck& check = {});

 private:
  StructureNames names_;
  std::string text_;
  std::string path_;  ///< Of the member being compared.
};

}  // namespace refgl::layout
