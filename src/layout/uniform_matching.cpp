// Uniforms and blocks of one name must be the same in every stage (GLSL 4.60 §4.3.5, §4.3.9; GLSL ES 3.20 §9.2).
#include <map>

#include "layout/difference.hpp"
#include "layout/link_steps.hpp"

namespace refgl::layout {
namespace {

Difference compare_uniforms(const Variable& a, const Variable& b, const Link& link) {
  const LanguageVersion version = link.version;
  // GLSL ES 1.00 asks for equal precisions only where both stages use the uniform (its §10.17).
  const bool both_used = a.usage.statically_used && b.usage.statically_used;
  const bool precision_counts = version.es && (version.number > 100 || both_used);
  Difference difference(link.spirv ? Difference::StructureNames::all_ignored : Difference::StructureNames::compared);
  const auto compare_precisions = [&](const auto& first, const auto& second) {
    difference.require(!precision_counts || first.qualifiers.precision == second.qualifiers.precision,
                       "the precision differs");
  };
  difference.types(a.type, b.type, compare_precisions);
  compare_precisions(a, b);
  difference.consistent("the location", a.qualifiers.location, b.qualifiers.location);
  difference.consistent("the binding", a.qualifiers.binding, b.qualifiers.binding);
  difference.consistent("the offset", a.qualifiers.offset, b.qualifiers.offset);
  difference.require(a.qualifiers.image_format == b.qualifiers.image_format, "the image format differs");
  difference.require(!version.es || a.qualifiers.memory == b.qualifiers.memory, "the memory qualifiers differ");
  difference.require(!a.initializer || !b.initializer || a.initializer == b.initializer, "the initializers differ");
  return difference;
}

Difference compare_blocks(const Variable& a, const Variable& b, const Link& link) {
  const LanguageVersion version = link.version;
  // In OpenGL ES, an order that the block itself is given counts for every member.
  const bool block_orders_differ = version.es && a.qualifiers.row_major != b.qualifiers.row_major;
  Difference difference(link.spirv ? Difference::StructureNames::all_ignored : Difference::StructureNames::compared);
  difference.types(a.type, b.type, [&](const Member& first, const Member& second) {
    const bool has_matrix = first.type.contains([](const Type& type) { return type.is_matrix(); });
    difference.require(
        !(has_matrix || block_orders_differ) || first.qualifiers.row_major == second.qualifiers.row_major,
        "the matrix order differs");
    difference.equal("the offset", first.qualifiers.offset, second.qualifiers.offset);
    difference.equal("the alignment", first.qualifiers.align, second.qualifiers.align);
    difference.require(first.array_strides == second.array_strides && first.matrix_stride == second.matrix_stride,
                       "the strides differ");
    difference.require(!version.es || first.qualifiers.memory == second.qualifiers.memory,
                       "the memory qualifiers differ");
  });
  difference.require(link.spirv || a.name.empty() == b.name.empty(), "only one has an instance name");
  difference.require(a.qualifiers.packing == b.qualifiers.packing, "the memory layout qualifier differs");
  difference.consistent("the binding", a.qualifiers.binding, b.qualifiers.binding);
  return difference;
}

/// Compares every pair, since a qualifier that one stage leaves out can still differ between two others.
void match_declarations(const Link& link, const SharedVariable& shared, bool block) {
  for (std::size_t later = 1; later < shared.size(); ++later) {
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      const Variable& a = shared[earlier].variable();
      const Variable& b = shared[later].variable();
      const Difference difference = (block ? compare_blocks : compare_uniforms)(a, b, link);
      if (!difference) continue;
      link.diagnostics.error(block ? rule::link_block_matches : rule::link_uniform_matches, b.location,
                             interface_name(b), to_string(shared[earlier].stage->interface.stage),
                             to_string(shared[later].stage->interface.stage), difference.text());
      return;
    }
  }
}

/// What stands for the name of a SPIR-V uniform; empty if nothing does.
std::string spirv_identity(const Qualifiers& qualifiers) {
  if (qualifiers.location) return fmt::format("location {}", *qualifiers.location);
  return qualifiers.binding ? fmt::format("binding {} at {}", *qualifiers.binding, qualifiers.offset.value_or(0)) : "";
}

/// One location is one uniform, whose declarations must then match. A binding can serve several different ones.
bool is_same_spirv_uniform(const Link& link, const Declaration& earlier, const Declaration& later) {
  const Variable& a = earlier.variable();
  const Variable& b = later.variable();
  if (earlier.stage == later.stage || (!b.qualifiers.location && !b.qualifiers.binding)) return false;
  return b.qualifiers.location || !(b.type.innermost().is_block() ? compare_blocks : compare_uniforms)(a, b, link);
}

}  // namespace

std::vector<SharedVariable> shared_variables(const Link& link, Storage storage, bool blocks) {
  std::vector<SharedVariable> all;
  std::multimap<std::string, std::size_t> places;
  for (LinkedStage* stage : link.stages) {
    int index = 0;
    for (const Variable& variable : stage->interface.variables) {
      const Type& type = variable.type.innermost();
      if (variable.storage == storage && type.is_block() == blocks && type.kind() != Type::Kind::subroutine) {
        const Declaration declaration{stage, index};
        std::string identity = link.spirv ? spirv_identity(variable.qualifiers) : interface_name(variable);
        auto [place, end] = places.equal_range(identity);
        while (link.spirv && place != end && !is_same_spirv_uniform(link, all[place->second].back(), declaration)) {
          ++place;
        }
        if (place == end) {
          place = places.emplace(std::move(identity), all.size());
          all.emplace_back();
        }
        all[place->second].push_back(declaration);
      }
      ++index;
    }
  }
  return all;
}

StageSet active_stages(const SharedVariable& shared) {
  StageSet stages = 0;
  for (const Declaration& declaration : shared) {
    if (declaration.variable().usage.active) stages |= stage_bit(declaration.stage->interface.stage);
  }
  return stages;
}

std::optional<int> declared_value(const SharedVariable& shared, std::optional<int> Qualifiers::*qualifier) {
  for (const Declaration& declaration : shared) {
    if (const std::optional<int> value = declaration.variable().qualifiers.*qualifier) return value;
  }
  return std::nullopt;
}

void check_global_names(const Link& link, std::span<const Variable* const> variables) {
  if (link.spirv) return;
  std::map<std::string_view, const Structure*> homes;
  const auto home_text = [](const Structure* block) {
    return block ? "in the block '" + block->name + "'" : std::string("outside any block");
  };
  const auto declare = [&](const std::string& name, const Structure* block, SourceLocation where) {
    const auto [earlier, is_new] = homes.emplace(name, block);
    if (!is_new)
      link.diagnostics.error(rule::link_name_unique, where, name, home_text(earlier->second), home_text(block));
  };
  for (const Variable* variable : variables) {
    if (!variable->type.innermost().is_block()) {
      declare(variable->name, nullptr, variable->location);
    } else if (variable->name.empty()) {
      const Structure& block = variable->type.structure();
      for (const Member& member : block.members) declare(member.name, &block, member.location);
    }
  }
}

void match_uniforms(const Link& link) {
  for (const Storage storage : {Storage::uniform, Storage::buffer}) {
    std::vector<const Variable*> distinct;
    for (const bool blocks : {false, true}) {
      for (const SharedVariable& shared : shared_variables(link, storage, blocks)) {
        match_declarations(link, shared, blocks);
        distinct.push_back(&shared.front().variable());
      }
    }
    check_global_names(link, distinct);
  }
}

}  // namespace refgl::layout
