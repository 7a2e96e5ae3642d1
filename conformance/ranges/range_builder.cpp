#include "conformance/ranges/range_builder.hpp"

#include <array>
#include <bit>
#include <stdexcept>

#include "base/numeric.hpp"
#include "conformance/ranges/accuracy.hpp"
#include "conformance/ranges/exact_operations.hpp"

namespace refgl::conformance {
namespace {

using glsl::ScalarId;

/// Trying every grouping of n links takes 3^n steps.
constexpr std::size_t most_links = 10;
constexpr std::size_t most_scalars = 1'000'000;

/// The hull of every order and grouping, each step rounded. A fused step lies inside it, as the exact value does.
Interval in_any_order(const std::vector<Interval>& links, bool is_sum, RealFormat format) {
  if (links.size() > most_links) return Interval::anything();
  std::vector<Interval> subsets(std::size_t{1} << links.size(), {Interval::infinity, -Interval::infinity});
  for (std::size_t set = 1; set < subsets.size(); ++set) {
    if (std::has_single_bit(set)) subsets[set] = links[std::countr_zero(set)];
    for (std::size_t part = (set - 1) & set; part > (set ^ part); part = (part - 1) & set) {
      const Interval a = subsets[part];
      const Interval b = subsets[set ^ part];
      subsets[set] = hull(subsets[set], format.rounded(is_sum ? a + b : a * b));
    }
  }
  return subsets.back();
}

OperandKind operand_kind(ScalarKind kind) {
  constexpr std::array kinds = {OperandKind::boolean, OperandKind::int32, OperandKind::uint32, OperandKind::float32,
                                OperandKind::float64};
  return kinds[static_cast<std::size_t>(kind)];
}

}  // namespace

double number_of(Scalar bits, ScalarKind kind) {
  return kind == ScalarKind::boolean ? bits != 0 : value_of(bits, operand_kind(kind));
}

Interval range_as(const RangedScalar& scalar, ScalarKind kind) {
  const Interval range = seen_as(scalar.range, operand_kind(kind));
  if (kind == ScalarKind::boolean) return -range + Interval{};
  if (kind != ScalarKind::float32) return range;
  const auto up = [](double value) -> double {
    const auto nearest = static_cast<float>(value);
    return nearest < value ? std::nextafter(nearest, std::numeric_limits<float>::infinity()) : nearest;
  };
  return {up(range.low), -up(-range.high)};
}

ScalarId RangeBuilder::keep(Node node) {
  if (nodes_.size() == most_scalars) throw std::length_error("the expression takes more than 1,000,000 operations");
  nodes_.push_back(std::move(node));
  return static_cast<ScalarId>(nodes_.size() - 1);
}

ScalarId RangeBuilder::constant(ScalarKind kind, Scalar bits) {
  const OperandKind as = operand_kind(kind);
  const Interval value = Interval::at(value_of(bits, as));
  return keep({{bits, is_real(as) ? format_of(as).flushed(value) : value}});
}

RangeBuilder::Node RangeBuilder::chained(Chain chain, RealFormat format, const Node& a, const Node& b, bool negate_b) {
  Node result{.chain = chain, .links = a.chain == chain ? a.links : std::vector{a.range}};
  for (const Interval link : b.chain == chain ? b.links : std::vector{b.range}) {
    if (result.links.size() <= most_links) result.links.push_back(negate_b ? -link : link);
  }
  result.range = in_any_order(result.links, chain == Chain::sum, format);
  return result;
}

RangeBuilder::Node RangeBuilder::permitted(Operation operation, const Node& a, const Node& b, const Node& c) {
  const OperationRecord& record = record_of(operation);
  const RealFormat format = format_of(record.result);
  switch (operation) {
    case Operation::add_float:
    case Operation::add_double: return chained(Chain::sum, format, a, b);
    case Operation::subtract_float:
    case Operation::subtract_double: return chained(Chain::sum, format, a, b, true);
    case Operation::multiply_float:
    case Operation::multiply_double: return chained(Chain::product, format, a, b);
    case Operation::fma_float:
    case Operation::fma_double: return chained(Chain::sum, format, chained(Chain::product, format, a, b), c);
    default: break;
  }
  if (record.accuracy == Accuracy::exact || record.accuracy == Accuracy::rounded) {
    return {{.range = exact_range(operation, {a.bits, a.range}, {b.bits, b.range})}};
  }
  if (a.range.is_anything() || b.range.is_anything()) return {{.range = Interval::anything()}};
  return {{.range = approximate_range(operation, a.range, b.range), .conventional = is_conventional(operation)}};
}

ScalarId RangeBuilder::select(const Node& condition, const Node& yes, const Node& no) {
  Node result = condition.bits != 0 ? yes : no;
  if (!seen_as(condition.range, OperandKind::boolean).is_point()) {
    result = {{result.bits, hull(yes.range, no.range), yes.conventional || no.conventional, result.undefined}};
  }
  result.conventional |= condition.conventional;
  if (!condition.undefined.empty()) result.undefined = condition.undefined;
  return keep(std::move(result));
}

ScalarId RangeBuilder::apply(Operation operation, std::span<const ScalarId> operands) {
  const OperationRecord& record = record_of(operation);
  const Node& a = node(operands[0]);
  const Node& b = node(operands[std::min<std::size_t>(1, operands.size() - 1)]);
  const Node& c = node(operands.back());
  if (record.operands[0] == OperandKind::boolean) return select(a, b, c);

  const Scalar bits = evaluate(operation, a.bits, b.bits, c.bits);
  const OperandKind first = record.operands[0];
  const OperandKind second = record.operands[operands.size() > 1 ? 1 : 0];
  const bool may_be_undefined = !undefined_reason(operation, seen_as(a.range, first), seen_as(b.range, second)).empty();
  Node result = may_be_undefined ? Node{{.range = Interval::anything()}} : permitted(operation, a, b, c);
  result.bits = bits;
  if (record.result == OperandKind::boolean && operands[0] == operands[1] && !a.range.is_anything()) {
    result.range = Interval::at(value_of(bits, record.result));  // A value compared with itself, as by isnan().
  }

  std::string_view reason =
      undefined_reason(operation, Interval::at(value_of(a.bits, first)), Interval::at(value_of(b.bits, second)));
  if (record.undefined == Undefined::encodes_nan && std::isnan(value_of(bits, record.result)))
    reason = "the bits are those of a NaN";
  if (!reason.empty()) result.undefined = plain_name(operation) + ": " + std::string(reason);
  for (const Node* operand : {&c, &b, &a}) {
    result.conventional |= operand->conventional;
    if (!operand->undefined.empty()) result.undefined = operand->undefined;
  }
  return keep(std::move(result));
}

ScalarId RangeBuilder::either(ScalarId ours, ScalarId other) {
  Node result{static_cast<const RangedScalar&>(node(ours))};
  result.range = hull(result.range, node(other).range);
  return keep(std::move(result));
}

ScalarId RangeBuilder::undefined_if(ScalarId value, ScalarId condition, std::string_view reason) {
  if (node(condition).range == Interval{}) return value;
  Node result{static_cast<const RangedScalar&>(node(value))};
  result.range = Interval::anything();
  if (node(condition).bits != 0) result.undefined = reason;
  return keep(std::move(result));
}

ScalarId RangeBuilder::by_convention(ScalarId value) {
  Node result = node(value);
  result.conventional = true;
  return keep(std::move(result));
}

}  // namespace refgl::conformance
