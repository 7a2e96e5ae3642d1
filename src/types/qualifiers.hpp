// What a declaration says besides its type (GLSL 4.60 §4.3 to §4.10), for variables and for members of blocks.
#pragma once

#include <cstdint>
#include <optional>

namespace refgl {

enum class Precision : std::uint8_t { none, low, medium, high };
enum class Interpolation : std::uint8_t { none, smooth, flat, noperspective };
enum class Sampling : std::uint8_t { center, centroid, sample };
enum class Packing : std::uint8_t { shared, packed, std140, std430 };

/// The built-in inputs and outputs of GLSL 4.60 §7.1, and the built-in uniforms of §7.4.
enum class BuiltinVariable : std::uint8_t {
  none,
  // Vertex inputs.
  vertex_id,
  instance_id,
  draw_id,
  base_vertex,
  base_instance,
  // gl_PerVertex.
  position,
  point_size,
  clip_distance,
  cull_distance,
  // Tessellation and geometry. primitive_id is also gl_PrimitiveIDIn.
  patch_vertices_in,
  primitive_id,
  invocation_id,
  tess_level_outer,
  tess_level_inner,
  tess_coord,
  bounding_box,
  layer,
  viewport_index,
  // Fragment inputs.
  frag_coord,
  front_facing,
  point_coord,
  sample_id,
  sample_position,
  sample_mask_in,
  helper_invocation,
  // Fragment outputs.
  frag_depth,
  sample_mask,
  frag_color,
  frag_data,
  // Compute inputs.
  num_work_groups,
  work_group_id,
  local_invocation_id,
  global_invocation_id,
  local_invocation_index,
  // Uniforms that the context supplies.
  depth_range,
  num_samples,
  // Any other variable of the compatibility profile; its name tells which.
  legacy,
};

struct MemoryQualifiers {
  bool coherent = false;
  bool is_volatile = false;
  bool is_restrict = false;
  bool read_only = false;
  bool write_only = false;

  bool operator==(const MemoryQualifiers&) const = default;
};

/// The compiler has applied every default and all inheritance from the enclosing block: a member's `row_major`,
/// `align`, `stream` and `xfb_buffer`, a block's `packing`, a counter's `offset`, and default precisions.
struct Qualifiers {
  BuiltinVariable builtin = BuiltinVariable::none;
  Precision precision = Precision::none;
  Interpolation interpolation = Interpolation::none;
  Sampling sampling = Sampling::center;
  Packing packing = Packing::shared;
  MemoryQualifiers memory;
  bool patch = false;
  bool invariant = false;
  bool precise = false;
  bool row_major = false;
  std::uint32_t image_format = 0;  ///< The GL internal format that the layout qualifier names, or 0.
  std::optional<int> location, component, index, binding, offset, align;
  std::optional<int> stream, xfb_buffer, xfb_offset;

  bool operator==(const Qualifiers&) const = default;
};

}  // namespace refgl
