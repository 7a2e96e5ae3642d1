// Where a variable or a part of one lives, and the instructions that read and write it. An index out of range reads
// zero and drops writes.
#pragma once

#include <map>

#include "glsl/expansion.hpp"
#include "interp/ir/flow.hpp"
#include "layout/standard_layout.hpp"

namespace refgl::interp {

/// A value's flattened components.
using Scalars = std::vector<glsl::ScalarId>;

constexpr ir::Value value_of(glsl::ScalarId id) { return static_cast<ir::Value>(id); }
constexpr glsl::ScalarId id_of(ir::Value value) { return static_cast<glsl::ScalarId>(value); }

struct Place {
  enum class Kind : std::uint8_t { cells, temporary, memory };

  /// With an index that is not constant, the place starts at `first` plus the `offset` whose condition holds.
  struct Candidate {
    ir::Value condition;
    std::int64_t offset;
  };

  Kind kind = Kind::cells;
  Type type;
  std::int64_t first = 0;  ///< A cell, a component of `temporary`, or a byte.
  std::optional<std::array<std::uint8_t, 4>> swizzle;

  std::optional<std::vector<Candidate>> candidates;
  Scalars temporary;

  ir::Space space{};
  ir::Value resource = 0, offset = 0, in_range = 0;
  const layout::MemoryLayout* layout = nullptr;  ///< Null where values lie flattened.
  std::int64_t component_stride = 0;             ///< Of a column of a row-major matrix; otherwise 0.
  bool among_vertices = false;                   ///< The outermost dimension chooses the resource.
};

/// The operands of an instruction that accesses memory.
struct MemoryAddress {
  ir::Value resource, offset;
  std::uint32_t displacement;
};

class Places {
 public:
  Places(ir::Builder& builder, ir::Flow& flow) : builder_(builder), flow_(flow) {}

  /// Variables form a stack.
  struct Mark {
    ir::Cell cells;
    std::int64_t private_words;
  };
  Mark mark() const { return {flow_.cell_count(), private_words_}; }
  void release(Mark mark);

  /// A variable of the invocation. It needs reset() or write() before it is read.
  Place allocate(const Type& type, bool indexed = false);
  Place allocate_shared(const Type& type);
  Place in_memory(const Type& type, ir::Space space, std::int64_t first, int resource = 0,
                  const layout::MemoryLayout* layout = nullptr);
  /// A per-vertex input, or any output of a control stage, whose ports start at `first_port`.
  Place of_vertices(const Type& type, ir::Space space, int first_port, bool per_vertex);
  Place in_table(const Type& type, const Constant& value);
  static Place of_value(glsl::Components value);

  // Each narrows the place to a part of it.
  static void select_member(Place& place, int index);
  static void select_components(Place& place, std::array<std::uint8_t, 4> swizzle, const Type& result);
  void select_element(Place& place, ir::Value index);

  /// The index with its ir::Note. That of an array sized at run time need only not be negative: its accesses tell more.
  ir::Value noted_as_index(const Place& place, ir::Value index, std::string_view name);

  Scalars read(const Place& place);
  void write(const Place& place, const Scalars& scalars);
  void reset(const Place& variable);

  /// Of a scalar in memory.
  MemoryAddress address(const Place& place);
  /// Of an array that is sized at run time (OpenGL 4.6 §7.8).
  ir::Value length(const Place& place);

  Scalars constants(const Type& type, const Constant& value);
  Scalars unset(const Type& type);

 private:
  void select_in_memory(Place& place, ir::Value index, std::int64_t count);
  void select_candidates(Place& place, ir::Value index, std::int64_t count);
  Place vertex_of(Place vertices, int vertex);
  Scalars read_memory(const Place& place);
  void write_memory(const Place& place, const Scalars& scalars);
  ir::Value checked_offset(const Place& place);
  void require_storage(std::int64_t words) const;

  ir::Builder& builder_;
  ir::Flow& flow_;
  std::int64_t private_words_ = 0;
  std::map<std::vector<Word>, std::int64_t> tables_;  ///< The first byte of each.
};

}  // namespace refgl::interp
