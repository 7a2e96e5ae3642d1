// Nested scopes (GLSL 4.60 §4.2): what each name means, and which default precisions are in force.
#pragma once

#include <string_view>
#include <unordered_map>
#include <vector>

#include "types/type.hpp"

namespace refgl::glsl::check {

struct Symbol {
  enum class Kind : std::uint8_t {
    invalid,          ///< Its declaration was reported as wrong.
    global,           ///< `index` into StageInterface::variables.
    block_member,     ///< Member `member` of the global `index`, a block with no instance name.
    local,            ///< `index` into Function::locals.
    constant,         ///< `index` into Context::constants.
    structure,        ///< `index` into Context::structures.
    subroutine_type,  ///< `index` into Context::subroutine_types.
    functions,        ///< The overloads are in Context::overloads.
    block_name,
  };

  Kind kind = Kind::invalid;
  int index = 0;
  int member = 0;
};

/// The text of each name must outlive the scopes.
class Scopes {
 public:
  void open() { starts_.push_back({names_.size(), precisions_.size()}); }
  void close();
  bool is_global() const { return starts_.empty(); }

  /// The results last until the next declaration.
  const Symbol* find(std::string_view name) const;
  const Symbol* find_in_innermost(std::string_view name) const;
  void declare(std::string_view name, Symbol symbol);

  /// The type is float, int or an opaque type.
  void set_default_precision(const Type& type, Precision precision) { precisions_.push_back({type, precision}); }
  Precision default_precision(const Type& type) const;

 private:
  static constexpr int absent = -1;

  struct Entry {
    int* visible;  ///< This name's value in `visible_`.
    int hidden;    ///< The entry that this one hides.
    Symbol symbol;
  };
  struct DefaultPrecision {
    Type type;
    Precision precision;
  };
  struct Start {
    std::size_t names, precisions;
  };

  int entry_of(std::string_view name) const;

  std::unordered_map<std::string_view, int> visible_;
  std::vector<Entry> names_;
  std::vector<DefaultPrecision> precisions_;
  std::vector<Start> starts_;
};

class NestedScope {
 public:
  explicit NestedScope(Scopes& scopes) : scopes_(scopes) { scopes_.open(); }
  ~NestedScope() { scopes_.close(); }
  NestedScope(const NestedScope&) = delete;
  NestedScope& operator=(const NestedScope&) = delete;

 private:
  Scopes& scopes_;
};

}  // namespace refgl::glsl::check
