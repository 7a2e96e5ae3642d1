#include "layout/standard_layout.hpp"

#include <algorithm>

namespace refgl::layout {
namespace {

constexpr Bytes vec4_alignment = 16;

/// std430 does not round the alignment of arrays and structures up to that of a vec4.
Bytes aggregate_alignment(Packing packing) { return packing == Packing::std430 ? 1 : vec4_alignment; }

/// Rules 1 to 3.
MemoryLayout lay_out_vector(ScalarKind kind, int components) {
  const Bytes component = kind == ScalarKind::float64 ? 8 : 4;
  return {.size = component * components, .alignment = component * (components == 3 ? 4 : components)};
}

/// Rules 4, 6, 8 and 10.
MemoryLayout lay_out_array(MemoryLayout element, Bytes length, Packing packing) {
  const Bytes alignment = std::max(element.alignment, aggregate_alignment(packing));
  const Bytes stride = round_up(element.size, alignment);
  MemoryLayout array{.size = stride > size_ceiling / length ? size_ceiling : stride * length,
                     .alignment = alignment,
                     .array_stride = stride,
                     .matrix_stride = element.matrix_stride,
                     .row_major = element.row_major};
  array.children.push_back(std::move(element));
  return array;
}

/// Rules 5 and 7.
MemoryLayout lay_out_matrix(const Type& type, Packing packing, bool row_major) {
  const MemoryLayout vectors =
      lay_out_array(lay_out_vector(type.scalar_kind(), row_major ? type.columns() : type.rows()),
                    row_major ? type.rows() : type.columns(), packing);
  return {.size = vectors.size,
          .alignment = vectors.alignment,
          .matrix_stride = vectors.array_stride,
          .row_major = row_major};
}

/// Rule 9, without the padding at the end. Only a block's own members carry layout qualifiers.
MemoryLayout lay_out_members(const Structure& structure, Packing packing, bool row_major) {
  MemoryLayout whole{.alignment = aggregate_alignment(packing)};
  for (const Member& member : structure.members) {
    const Qualifiers& qualifiers = member.qualifiers;
    MemoryLayout child = lay_out(member.type, packing, row_major || qualifiers.row_major);
    const Bytes start = std::max<Bytes>(whole.size, qualifiers.offset.value_or(0));
    child.offset = round_up(start, std::max<Bytes>(child.alignment, qualifiers.align.value_or(1)));
    whole.size = std::min(child.offset + child.size, size_ceiling);
    whole.alignment = std::max(whole.alignment, child.alignment);
    whole.children.push_back(std::move(child));
  }
  return whole;
}

}  // namespace

MemoryLayout lay_out(const Type& type, Packing packing, bool row_major) {
  if (type.is_array()) {
    return lay_out_array(lay_out(type.element(), packing, row_major), std::max(type.length(), 1), packing);
  }
  if (type.is_structure()) {
    MemoryLayout structure = lay_out_members(type.structure(), packing, row_major);
    structure.size = round_up(structure.size, structure.alignment);
    return structure;
  }
  if (type.is_matrix()) return lay_out_matrix(type, packing, row_major);
  return lay_out_vector(type.scalar_kind(), type.rows());
}

MemoryLayout lay_out_block(const Structure& block, Packing packing) { return lay_out_members(block, packing, false); }

Bytes buffer_data_size(const MemoryLayout& block) { return round_up(block.size, vec4_alignment); }

}  // namespace refgl::layout
