// What OpenGL asks of a module's built-ins (OpenGL 4.6 §C.2) and of its blocks' layouts (§7.6.2.3).
#include <fmt/core.h>

#include <algorithm>

#include "glsl/builtin_variables.hpp"
#include "layout/leaves.hpp"
#include "spirv/declarations.hpp"

namespace refgl::spirv {
namespace {

using layout::Bytes;
using layout::MemoryLayout;

/// Empty for one that OpenGL lacks.
std::string_view glsl_name(spv::BuiltIn builtin, Stage stage, Storage storage) {
  using enum spv::BuiltIn;
  const bool is_input = storage == Storage::input;
  switch (builtin) {
    case Position: return "gl_Position";
    case PointSize: return "gl_PointSize";
    case ClipDistance: return "gl_ClipDistance";
    case CullDistance: return "gl_CullDistance";
    case VertexId: return "gl_VertexID";
    case InstanceId: return "gl_InstanceID";
    case PrimitiveId: return stage == Stage::geometry && is_input ? "gl_PrimitiveIDIn" : "gl_PrimitiveID";
    case InvocationId: return "gl_InvocationID";
    case Layer: return "gl_Layer";
    case ViewportIndex: return "gl_ViewportIndex";
    case TessLevelOuter: return "gl_TessLevelOuter";
    case TessLevelInner: return "gl_TessLevelInner";
    case TessCoord: return "gl_TessCoord";
    case PatchVertices: return "gl_PatchVerticesIn";
    case FragCoord: return "gl_FragCoord";
    case PointCoord: return "gl_PointCoord";
    case FrontFacing: return "gl_FrontFacing";
    case SampleId: return "gl_SampleID";
    case SamplePosition: return "gl_SamplePosition";
    case SampleMask: return is_input ? "gl_SampleMaskIn" : "gl_SampleMask";
    case FragDepth: return "gl_FragDepth";
    case HelperInvocation: return "gl_HelperInvocation";
    case NumWorkgroups: return "gl_NumWorkGroups";
    case WorkgroupId: return "gl_WorkGroupID";
    case LocalInvocationId: return "gl_LocalInvocationID";
    case GlobalInvocationId: return "gl_GlobalInvocationID";
    case LocalInvocationIndex: return "gl_LocalInvocationIndex";
    case BaseVertex: return "gl_BaseVertex";
    case BaseInstance: return "gl_BaseInstance";
    case DrawIndex: return "gl_DrawID";
    default: return {};
  }
}

void require_aligned(const Member& member, std::string_view what, Bytes value, Bytes alignment, Bytes least) {
  if (value % alignment != 0) {
    refuse(rule::spirv_block_laid_out,
           fmt::format("the {} of '{}' is {}, not a multiple of {}", what, member.name, value, alignment));
  }
  if (value < least) {
    refuse(rule::spirv_block_laid_out,
           fmt::format("the {} of '{}' is {}, but must be at least {}", what, member.name, value, least));
  }
}

void check_members(const Structure& structure, const MemoryLayout& whole);

void check_strides(const Member& member, const Type& type, const MemoryLayout& layout) {
  if (type.is_array()) {
    const MemoryLayout& element = layout.children.front();
    require_aligned(member, "ArrayStride", layout.array_stride, layout.alignment, std::max<Bytes>(element.size, 1));
    check_strides(member, type.element(), element);
  } else if (type.is_matrix()) {
    require_aligned(member, "MatrixStride", layout.matrix_stride, layout.alignment, layout.alignment);
  } else if (type.is_structure()) {
    check_members(type.structure(), layout);
  }
}

void check_members(const Structure& structure, const MemoryLayout& whole) {
  const std::vector<std::size_t> order = layout::order_in_memory(whole);
  Bytes end = 0;
  for (const std::size_t index : order) {
    const Member& member = structure.members[index];
    const MemoryLayout& own = whole.children[index];
    if (!member.qualifiers.offset) refuse(rule::spirv_block_laid_out, fmt::format("'{}' has no Offset", member.name));
    check_strides(member, member.type, own);
    require_aligned(member, "Offset", own.offset, own.alignment, end);
    end = own.offset + own.size;
    if (member.type.is_array() && member.type.length() == Type::unsized && index != order.back()) {
      refuse(rule::spirv_block_laid_out, fmt::format("'{}' has no fixed length, yet does not lie last", member.name));
    }
  }
}

}  // namespace

void check_explicit_layout(const Structure& block, Packing packing) {
  check_members(block, layout::lay_out_block(block, packing));
}

Member builtin_variable(spv::BuiltIn builtin, const Type& type, Stage stage, Storage storage, const Profile& profile) {
  const std::string_view name = glsl_name(builtin, stage, storage);
  if (name.empty()) {
    const bool of_vulkan = builtin == spv::BuiltIn::VertexIndex || builtin == spv::BuiltIn::InstanceIndex;
    refuse(rule::spirv_builtin_offered, of_vulkan ? "OpenGL has VertexId and InstanceId, not Vulkan's indices"
                                                  : fmt::format("OpenGL has no variable number {}", int(builtin)));
  }
  // The stages between the first and the last take in and give out what a vertex shader gives out.
  const bool passes_vertices =
      builtin <= spv::BuiltIn::CullDistance && stage >= Stage::tess_control && stage <= Stage::geometry;
  const glsl::ExtensionSet no_extensions;
  const std::optional<glsl::BuiltinDeclaration> known =
      glsl::find_builtin_variable(name, {passes_vertices ? Stage::vertex : stage, {460}, profile, no_extensions});
  if (!known || (!passes_vertices && known->variable.storage != storage)) {
    refuse(rule::spirv_builtin_offered, fmt::format("{} is not an {} of a {} shader", name,
                                                    storage == Storage::input ? "input" : "output", to_string(stage)));
  }
  Type expected = known->variable.type;
  if (known->greatest_length != 0) {
    expected = Type::array(expected.element(), std::clamp(type.length(), 1, known->greatest_length));
  }
  if (!same_shape(type, expected)) {
    refuse(rule::spirv_builtin_offered, fmt::format("{} is a {}, not a {}", name, expected.name(), type.name()));
  }
  return {std::string(name), type, known->variable.qualifiers};
}

}  // namespace refgl::spirv
