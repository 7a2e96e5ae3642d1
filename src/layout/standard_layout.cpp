#include "layout/standard_layout.hpp"

#include <algorithm>

namespace refgl::layout {
namespace {

constexpr Bytes vec4_alignment = 16;

/// std430 does not round the alignment of arrays and structures up to that of a vec4.
Bytes aggregate_alignment(Packing packing) { return packing == Packing::std430 ? 1 : vec4_alignment; }

Bytes array_size(Bytes stride, Bytes length) { return stride > size_ceiling / length ? size_ceiling : stride * length; }

/// Rules 1 to 3.
MemoryLayout lay_out_vector(ScalarKind kind, int components) {
  const Bytes component = kind == ScalarKind::float64 ? 8 : 4;
  return {.size = component * components, .alignment = component * (components == 3 ? 4 : components)};
}

/// Rules 4, 6, 8 and 10.
MemoryLayout lay_out_array(MemoryLayout element, Bytes length, Packing packing) {
  const Bytes alignment = std::max(element.alignment, aggregate_alignment(packing));
  const Bytes stride = round_up(element.size, alignment);
  MemoryLayout array{.size = array_size(stride, length),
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

/// OpenGL 4.6 §7.6.2.3: the alignments stand, and the strides are the member's own.
void apply_strides(MemoryLayout& layout, const Type& type, const Member& member, std::size_t dimension) {
  if (type.innermost().is_matrix()) layout.matrix_stride = member.matrix_stride;
  if (type.is_array()) {
    apply_strides(layout.children.front(), type.element(), member, dimension + 1);
    layout.array_stride = member.array_strides.at(dimension);
    layout.size = array_size(layout.array_stride, std::max(type.length(), 1));
  } else if (type.is_matrix()) {
    layout.size = layout.matrix_stride * (layout.row_major ? type.rows() : type.columns());
  }
}

/// Rule 9, without the padding at the end. Only a block's own members carry layout qualifiers.
MemoryLayout lay_out_members(const Structure& structure, Packing packing, bool row_major) {
  MemoryLayout whole{.alignment = aggregate_alignment(packing)};
  for (const Member& member : structure.members) {
    const Qualifiers& qualifiers = member.qualifiers;
    MemoryLayout child = lay_out(member.type, packing, row_major || qualifiers.row_major);
    if (structure.explicit_layout) {
      apply_strides(child, member.type, member, 0);
      child.offset = qualifiers.offset.value_or(0);
    } else {
      const Bytes start = std::max<Bytes>(whole.size, qualifiers.offset.value_or(0));
      child.offset = round_up(start, std::max<Bytes>(child.alignment, qualifiers.align.value_or(1)));
    }
    whole.size = std::clamp(child.offset + child.size, whole.size, size_ceiling);
    whole.alignment = std::max(whole.alignment, child.alignment);
    whole.children.push_back(std::move(child));
  }
  return whole;
}

/// Up to the last byte that holds a value.
Bytes filled_size(const Type& type, const MemoryLayout& layout);

Bytes filled_size(const Structure& structure, const MemoryLayout& layout) {
  Bytes size = 0;
  for (std::size_t i = 0; i < structure.members.size(); ++i) {
    size = std::max(size, layout.children[i].offset + filled_size(structure.members[i].type, layout.children[i]));
  }
  return std::min(size, size_ceiling);
}

Bytes filled_size(const Type& type, const MemoryLayout& layout) {
  if (type.is_structure()) return filled_size(type.structure(), layout);
  if (type.is_array()) return layout.size - layout.array_stride + filled_size(type.element(), layout.children.front());
  if (!type.is_matrix()) return layout.size;
  return layout.size - layout.matrix_stride +
         lay_out_vector(type.scalar_kind(), layout.row_major ? type.columns() : type.rows()).size;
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

MemoryLayout lay_out_block(const Structure& block, Packing packing) {
  MemoryLayout layout = lay_out_members(block, packing, false);
  // An explicit stride can be of any size, and no buffer need hold the padding of the last one.
  if (block.explicit_layout) layout.size = filled_size(block, layout);
  return layout;
}

Bytes buffer_data_size(const MemoryLayout& block) { return round_up(block.size, vec4_alignment); }

}  // namespace refgl::layout
