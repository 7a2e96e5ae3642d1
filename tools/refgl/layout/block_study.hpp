// What `refgl layout` has to say about a block beyond reflection: the reason for each offset, the padding, and advice.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "layout/linked_program.hpp"

namespace refgl::tools {

using layout::Bytes;

/// A member at any depth. Of an array of structures, only the first element's members are fields.
struct Field {
  std::string name;  ///< As reflection spells it, without the subscripts of its own array dimensions.
  Type type;
  int depth = 0;
  Bytes offset = 0;          ///< From the start of the block.
  Bytes padding_before = 0;  ///< Since the end of the member before it.
  const layout::MemoryLayout* layout = nullptr;
  const layout::Resource* resource = nullptr;  ///< Its first entry in the resource list; null for a structure.
  int rule = 0;                                ///< Of OpenGL 4.6 §7.6.2.2.
  std::string reason;                          ///< For its offset.
};

struct LayoutWarning {
  std::string kind;  ///< "hole", "vec3" or "stride".
  std::string member;
  std::string message;
};

struct TighterOrder {
  std::vector<std::string> members;
  Bytes data_size = 0;
};

/// One declaration of a block. It points into the program.
struct BlockStudy {
  const Structure& block() const { return variable->type.innermost().structure(); }
  bool is_uniform() const { return variable->storage == Storage::uniform; }

  /// Whether the specification fixes the offsets and strides.
  bool is_fixed() const { return variable->qualifiers.packing >= Packing::std140; }

  const Variable* variable = nullptr;
  const layout::MemoryLayout* layout = nullptr;
  std::vector<const layout::Resource*> instances;
  std::vector<Field> fields;
  Bytes data_size = 0;
  Bytes least_size = 0;  ///< The least that a driver may report.
  Bytes padding = 0;     ///< The bytes of `data_size` that hold nothing.
  std::vector<LayoutWarning> warnings;
  std::optional<TighterOrder> tighter;
};

/// The active uniform blocks, then the active storage blocks.
std::vector<BlockStudy> study_blocks(const layout::LinkedProgram& program);

/// The counters of a buffer, by offset.
std::vector<const layout::Resource*> counters_of(const layout::LinkedProgram& program, const layout::Resource& buffer);

std::string_view packing_name(Packing packing);

/// The stride of each of a member's array dimensions, the outermost first.
std::vector<Bytes> array_strides(const layout::MemoryLayout& layout);

/// The layout of one element, under all array dimensions.
const layout::MemoryLayout& innermost_layout(const layout::MemoryLayout& layout);

/// The bytes of one component of a numeric type.
inline Bytes component_size(const Type& type) { return type.innermost().scalar_kind() == ScalarKind::float64 ? 8 : 4; }

}  // namespace refgl::tools
