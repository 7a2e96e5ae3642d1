// Operands for the tests of the primitive operations, and a way to run a kernel on them.
#pragma once

#include <array>
#include <cstring>
#include <random>
#include <vector>

#include "base/numeric.hpp"
#include "base/operations.hpp"

namespace refgl::test {

using Operands = std::array<Scalar, 3>;

/// The values at which operations of this kind tend to differ.
inline std::vector<Scalar> edge_values(OperandKind kind) {
  if (kind == OperandKind::boolean) return {0, scalar_true};
  if (kind != OperandKind::float32 && kind != OperandKind::float64) {
    return {0,      1,      2,         7,          31,         32,         33,         0x3FF,      0x7C00,    0x7C01,
            0x8000, 0xFFFF, 0x1000001, 0x7FFFFFFF, 0x80000000, 0x80000081, 0xFFFFFF6B, 0xFFFFFFF9, 0xFFFFFFFF};
  }
  std::vector<Scalar> values;
  for (const double magnitude : {0.0,
                                 0x1p-1074,
                                 0x1p-149,
                                 0x1p-126,
                                 0x1p-25,
                                 0x1.8p-24,
                                 0x1.fffffep-2,
                                 0.5,
                                 1.0,
                                 1.5,
                                 2.0,
                                 2.5,
                                 3.0,
                                 150.0,
                                 65519.0,
                                 65520.0,
                                 0x1.fffffep22,
                                 0x1.000002p23,
                                 0x1p31,
                                 0x1p32,
                                 0x1.0000000000001p52,
                                 0x1.fffffep127,
                                 0x1.ffffffp127,
                                 double_of(0x7FF0000000000000),
                                 double_of(canonical_nan_double)}) {
    for (const double value : {magnitude, -magnitude}) {
      values.push_back(kind == OperandKind::float64 ? bits_of(value) : bits_of(static_cast<float>(value)));
    }
  }
  return values;
}

/// Half are any bits, and half are numbers of moderate size.
inline Scalar random_value(OperandKind kind, std::mt19937_64& random) {
  const Scalar bits = random();
  const bool any = random() % 2 == 0;
  const double moderate = static_cast<double>(static_cast<std::int64_t>(bits)) * 0x1p-56 / (1 << random() % 12);
  switch (kind) {
    case OperandKind::boolean: return any ? scalar_true : 0;
    case OperandKind::float64: return any ? bits : bits_of(moderate);
    case OperandKind::float32: return any ? bits >> 32 : bits_of(static_cast<float>(moderate));
    default: return any ? bits >> 32 : static_cast<Word>(static_cast<std::int32_t>(moderate));
  }
}

/// Every pair of edge values, then `random_count` seeded ones.
inline std::vector<Operands> sample_operands(Operation operation, int random_count) {
  const OperationRecord& record = record_of(operation);
  std::mt19937_64 random(static_cast<unsigned>(operation));
  std::vector<Operands> samples;
  for (const Scalar a : edge_values(record.operands[0])) {
    for (const Scalar b : edge_values(record.operands[1]))
      samples.push_back({a, b, random_value(record.operands[2], random)});
  }
  for (int i = 0; i < random_count; ++i) {
    Operands& sample = samples.emplace_back();
    for (int k = 0; k < record.operand_count; ++k) sample[k] = random_value(record.operands[k], random);
  }
  return samples;
}

/// A NaN result is made canonical.
inline std::vector<Scalar> run_kernel(Operation operation, Isa isa, const std::vector<Operands>& samples) {
  const OperationRecord& record = record_of(operation);
  const auto size_of = [](OperandKind kind) { return kind == OperandKind::float64 ? sizeof(double) : sizeof(Word); };
  alignas(lane_alignment) unsigned char lanes[4][max_lanes * sizeof(double)] = {};
  std::vector<Scalar> results(samples.size());
  for (std::size_t first = 0; first < samples.size(); first += max_lanes) {
    const std::size_t count = std::min<std::size_t>(max_lanes, samples.size() - first);
    for (int k = 0; k < record.operand_count; ++k) {
      const std::size_t size = size_of(record.operands[k]);
      for (std::size_t i = 0; i < count; ++i) std::memcpy(&lanes[k][i * size], &samples[first + i][k], size);
    }
    unsigned char* result =
        lanes[size_of(record.result) == size_of(record.operands[0]) ? 0 : 3];  // In place if it can.
    kernel(operation, isa)(result, lanes[0], lanes[1], lanes[2], max_lanes);
    if (record.result == OperandKind::float32)
      kernel(Operation::canonicalize_float, isa)(result, result, nullptr, nullptr, max_lanes);
    if (record.result == OperandKind::float64 && operation != Operation::select_double) {
      kernel(Operation::canonicalize_double, isa)(result, result, nullptr, nullptr, max_lanes);
    }
    for (std::size_t i = 0; i < count; ++i)
      std::memcpy(&results[first + i], &result[i * size_of(record.result)], size_of(record.result));
  }
  return results;
}

}  // namespace refgl::test
