// Runs the expansions on refgl's own value and, beside it, on every value that a conforming driver may have.
#pragma once

#include <string>
#include <vector>

#include "base/operations.hpp"
#include "conformance/ranges/interval.hpp"
#include "glsl/expansion.hpp"

namespace refgl::conformance {

struct RangedScalar {
  Scalar bits = 0;  ///< refgl's.
  /// An int, uint or bool is any of these whole numbers modulo 2^32; true is -1.
  Interval range;
  bool conventional = false;  ///< The range leans on a convention, where the specification gives none.
  std::string undefined;      ///< Why the value is undefined; empty if it is not.
};

/// The values of the kind that a scalar may have: a real's are those that its type can store.
Interval range_as(const RangedScalar& scalar, ScalarKind kind);

/// The number that the bits stand for; true is 1.
double number_of(Scalar bits, ScalarKind kind);

class RangeBuilder final : public glsl::ScalarBuilder, private glsl::DriverFreedom {
 public:
  glsl::ScalarId constant(ScalarKind kind, Scalar bits) override;
  glsl::ScalarId apply(Operation operation, std::span<const glsl::ScalarId> operands) override;
  glsl::DriverFreedom* freedom() override { return this; }

  const RangedScalar& operator[](glsl::ScalarId id) const { return node(id); }

 private:
  /// A driver may take the terms of a sum, or the factors of a product, in any order and grouping.
  enum class Chain : std::uint8_t { none, sum, product };

  struct Node : RangedScalar {
    Chain chain = Chain::none;
    std::vector<Interval> links;
  };

  glsl::ScalarId either(glsl::ScalarId ours, glsl::ScalarId other) override;
  glsl::ScalarId undefined_if(glsl::ScalarId value, glsl::ScalarId condition, std::string_view reason) override;
  glsl::ScalarId by_convention(glsl::ScalarId value) override;

  const Node& node(glsl::ScalarId id) const { return nodes_[static_cast<std::size_t>(id)]; }
  glsl::ScalarId keep(Node node);
  glsl::ScalarId select(const Node& condition, const Node& yes, const Node& no);
  static Node chained(Chain chain, RealFormat format, const Node& a, const Node& b, bool negate_b = false);
  static Node permitted(Operation operation, const Node& a, const Node& b, const Node& c);

  std::vector<Node> nodes_;
};

}  // namespace refgl::conformance
