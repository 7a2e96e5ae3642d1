// Uniform blocks and shader storage blocks, and their members' entries (OpenGL 4.6 §7.6.2, §7.8).
#include <algorithm>
#include <climits>
#include <iterator>

#include "layout/link_steps.hpp"

namespace refgl::layout {
namespace {

/// Only a block beyond its size limit has a value that does not fit.
int clamped(Bytes value) { return static_cast<int>(std::min<Bytes>(value, INT_MAX)); }

/// §7.3.1.1: of an array of aggregates directly in a storage block, only the first element is listed.
bool is_top_level_array(const Member& member, Storage storage) {
  if (storage != Storage::buffer || !member.type.is_array()) return false;
  return member.type.element().is_array() || member.type.element().is_structure();
}

StageSet stages_using_member(const SharedVariable& shared, std::size_t member) {
  StageSet stages = 0;
  for (const Declaration& declaration : shared) {
    const Variable& variable = declaration.variable();
    const Usage& usage = member < variable.member_usage.size() ? variable.member_usage[member] : variable.usage;
    if (variable.usage.active && usage.active) stages |= stage_bit(declaration.stage->interface.stage);
  }
  return stages;
}

StageSet stages_using_instance(const SharedVariable& shared, int instance) {
  StageSet stages = 0;
  for (const Declaration& declaration : shared) {
    const Variable& variable = declaration.variable();
    const bool is_used = variable.active_elements.empty() ? variable.usage.active : variable.active_elements[instance];
    if (is_used) stages |= stage_bit(declaration.stage->interface.stage);
  }
  return stages;
}

std::vector<Resource> member_entries(const Variable& variable, std::size_t index, const MemoryLayout& layout,
                                     StageSet stages) {
  const Structure& block = variable.type.innermost().structure();
  const Member& member = block.members[index];
  const std::string name = variable.name.empty() ? member.name : block.name + "." + member.name;
  const bool top_level = is_top_level_array(member, variable.storage);
  std::vector<Resource> entries;
  for (const Leaf& leaf : top_level
                              ? leaves_of(name + "[0]", member.type.element(), &layout.children.front(), layout.offset)
                              : leaves_of(name, member.type, &layout, layout.offset)) {
    Resource& entry = entries.emplace_back(to_resource(leaf, stages));
    entry.offset = clamped(leaf.offset);
    entry.array_stride = clamped(leaf.layout->array_stride);
    entry.matrix_stride = clamped(leaf.layout->matrix_stride);
    entry.row_major = leaf.layout->row_major;
    if (top_level) {
      entry.top_level_array_size = member.type.length();
      entry.top_level_array_stride = clamped(layout.array_stride);
    }
  }
  return entries;
}

std::int64_t entry_count(const Variable& variable) {
  std::int64_t count = 0;
  for (const Member& member : variable.type.innermost().structure().members) {
    count += leaf_count(is_top_level_array(member, variable.storage) ? member.type.element() : member.type);
  }
  return count;
}

/// §7.6: a block is active without being used, unless it is packed.
bool is_active_block(const Declaration& declaration) {
  return declaration.variable().usage.active || declaration.variable().qualifiers.packing != Packing::packed;
}

void count_block(const SharedVariable& shared, Bytes size, std::int64_t instances) {
  for (const Declaration& declaration : shared) {
    if (!is_active_block(declaration)) continue;
    ResourceCounts& counts = declaration.stage->counts;
    if (declaration.variable().storage == Storage::buffer) {
      counts.storage_blocks += instances;
    } else {
      counts.uniform_blocks += instances;
      counts.block_components += clamped(size) / 4 * instances;
    }
  }
}

void place_block(const Link& link, const SharedVariable& shared) {
  const Variable& variable = shared.front().variable();
  const Structure& block = variable.type.innermost().structure();
  const bool uniform = variable.storage == Storage::uniform;
  std::vector<Resource>& blocks = link.program.list(uniform ? Interface::uniform_block : Interface::storage_block);
  std::vector<Resource>& members = link.program.list(uniform ? Interface::uniform : Interface::buffer_variable);
  const std::string subject = "the block '" + block.name + "'";
  const std::int64_t instances = element_count(variable.type);
  const std::int64_t entries = std::min(entry_count(variable), max_list_entries + 1);
  if (!link.within_capacity(subject, std::ssize(members) + entries * instances, max_list_entries,
                            "entries for the members of blocks", variable.location)) {
    return;
  }

  const MemoryLayout layout = lay_out_block(block, variable.qualifiers.packing);
  const Bytes size = buffer_data_size(layout);
  const Limits& limits = link.profile.limits;
  link.within_limit(subject, size, uniform ? "GL_MAX_UNIFORM_BLOCK_SIZE" : "GL_MAX_SHADER_STORAGE_BLOCK_SIZE",
                    uniform ? limits.max_uniform_block_size : limits.max_shader_storage_block_size, variable.location);
  count_block(shared, size, instances);

  const int first = static_cast<int>(blocks.size());
  for (const Declaration& declaration : shared) declaration.placement() = {first, layout};
  Resource instance{.data_size = clamped(size)};
  for (std::size_t i = 0; i < block.members.size(); ++i) {
    for (Resource& entry : member_entries(variable, i, layout.children[i], stages_using_member(shared, i))) {
      entry.block_index = first;
      instance.members.push_back(static_cast<int>(members.size()));
      members.push_back(std::move(entry));
    }
  }
  const std::optional<int> binding = declared_value(shared, &Qualifiers::binding);
  for (int i = 0; i < instances; ++i) {
    instance.name = block.name + subscripts(variable.type, i);
    instance.referenced_by = stages_using_instance(shared, i);
    instance.binding = binding ? *binding + i : 0;
    blocks.push_back(instance);
  }
}

}  // namespace

void place_blocks(const Link& link, Storage storage) {
  for (const SharedVariable& shared : shared_variables(link, storage, true)) {
    if (std::any_of(shared.begin(), shared.end(), is_active_block)) place_block(link, shared);
  }
}

}  // namespace refgl::layout
