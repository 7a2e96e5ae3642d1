#include "conformance/programs/reflection_verdict.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "api/resource_query.hpp"
#include "conformance/programs/findings.hpp"
#include "layout/leaves.hpp"

namespace refgl::conformance {
namespace {

using layout::Interface;
using layout::Resource;

bool is_block_list(Interface interface) {
  return interface == Interface::uniform_block || interface == Interface::storage_block;
}
bool is_stage_list(Interface interface) {
  return interface == Interface::program_input || interface == Interface::program_output;
}
bool is_subroutine_list(Interface interface) {
  return interface >= Interface::first_subroutine && interface < Interface::first_subroutine_uniform;
}

/// Buffers have no names, and go by their bindings.
std::string key_of(Interface interface, const std::string& name, int binding) {
  return api::has_property(interface, GL_NAME_LENGTH) == true ? name : fmt::format("the buffer at binding {}", binding);
}

/// A resource that a driver may list.
struct Candidate {
  Resource resource;
  const Variable* variable = nullptr;  ///< Of a block's member, the block.
  int index = layout::nowhere;         ///< In refgl's list, if it finds it active.
  layout::StageSet declared_in = 0;
  bool is_listed = false;
};

class ReflectionJudge {
 public:
  ReflectionJudge(const Reflection& driver, const layout::LinkedProgram& program, const layout::LinkOptions& options,
                  const Profile& profile)
      : driver_(driver), options_(options) {
    for (const std::optional<layout::LinkedStage>& stage : program.stages) {
      if (stage) stages_.push_back(&stage->interface);
    }
    add_candidates(program, stages_, true);
    for (const StageInterface* stage : stages_) add_all_declared(*stage, profile);
  }

  std::vector<Finding> judge() {
    for (const ResourceList& list : driver_.lists) {
      interface_ = list.interface();
      for (std::size_t index = 0; index < list.resources.size(); ++index) judge_resource(list.resources[index], index);
      for (const auto& [key, candidate] : candidates()) {
        if (candidate.index != layout::nowhere && !candidate.is_listed) judge_absence(key, candidate);
      }
    }
    for (Finding& finding : contradictions_in(driver_)) findings_.push_back(std::move(finding));
    return std::move(findings_);
  }

 private:
  std::map<std::string, Candidate>& candidates() { return candidates_[static_cast<std::size_t>(interface_)]; }

  /// Links the stage alone as if it used all that it declares.
  void add_all_declared(const StageInterface& stage, const Profile& profile) {
    StageInterface everything = stage;
    for (Variable& variable : everything.variables) {
      variable.usage.active = true;
      for (Usage& usage : variable.member_usage) usage.active = true;
    }
    layout::LinkOptions alone = options_;
    alone.separable = true;
    alone.feedback_varyings.clear();
    Diagnostics diagnostics;
    const StageInterface* const stages[] = {&everything};
    const layout::LinkedProgram linked = layout::link(stages, alone, profile, diagnostics);
    knows_all_declared_ = knows_all_declared_ && linked.linked;
    add_candidates(linked, {&stage}, false);
  }

  void add_candidates(const layout::LinkedProgram& program, const std::vector<const StageInterface*>& stages,
                      bool are_active) {
    for (std::size_t i = 0; i < layout::interface_count && !stages.empty(); ++i) {
      interface_ = static_cast<Interface>(i);
      if (interface_ == Interface::program_input && stages.front() != stages_.front()) continue;
      if (interface_ == Interface::program_output && stages.back() != stages_.back()) continue;
      for (const Resource& resource : program.lists[i]) {
        const std::string key = key_of(interface_, resource.name, resource.binding);
        if (key.empty()) continue;
        const auto [entry, is_new] = candidates().try_emplace(key, Candidate{resource});
        Candidate& candidate = entry->second;
        if (is_new && are_active) candidate.index = static_cast<int>(&resource - program.lists[i].data());
        if (is_new) candidate.variable = variable_of(program, resource);
        candidate.declared_in |= are_active ? resource.referenced_by : layout::stage_bit(stages.front()->stage);
      }
    }
  }

  /// Of several declarations, one that has a location.
  const Variable* variable_of(const layout::LinkedProgram& program, const Resource& resource) const {
    const bool in_buffer = interface_ == Interface::buffer_variable || interface_ == Interface::storage_block;
    const Storage storage = interface_ == Interface::program_input    ? Storage::input
                            : interface_ == Interface::program_output ? Storage::output
                            : in_buffer                               ? Storage::buffer
                                                                      : Storage::uniform;
    const auto& blocks = program.list(in_buffer ? Interface::storage_block : Interface::uniform_block);
    const std::string_view name =
        root_name(resource.block_index < 0 ? resource.name : blocks[resource.block_index].name);
    const Variable* found = nullptr;
    for (const StageInterface* stage : stages_) {
      if (is_stage_list(interface_) && stage != (storage == Storage::input ? stages_.front() : stages_.back()))
        continue;
      if (interface_ >= Interface::first_subroutine_uniform &&
          interface_ != layout::subroutine_uniform_interface(stage->stage)) {
        continue;
      }
      for (const Variable& variable : stage->variables) {
        const bool matches = variable.storage == storage && layout::interface_name(variable) == name;
        if (matches && (!found || variable.qualifiers.location)) found = &variable;
      }
    }
    return found;
  }

  void note(Finding finding, std::string subject, std::string observed = "", std::string reference = "") {
    finding.subject = std::move(subject);
    finding.observed = std::move(observed);
    finding.reference = std::move(reference);
    add_finding(findings_, std::move(finding));
  }

  Candidate* candidate_for(const std::string& key) {
    // Before the program interface query, the name of an array could lack its subscript.
    for (const std::string& name : {key, driver_.is_complete ? key : key + "[0]"}) {
      if (const auto found = candidates().find(name); found != candidates().end()) return &found->second;
    }
    return nullptr;
  }

  /// No section says how the inputs and outputs that have an element for each vertex are named.
  bool has_vertex_arrays() const {
    if (!is_stage_list(interface_)) return false;
    const Stage stage = (interface_ == Interface::program_input ? stages_.front() : stages_.back())->stage;
    return stage == Stage::tess_control ||
           (interface_ == Interface::program_input && (stage == Stage::tess_evaluation || stage == Stage::geometry));
  }

  void judge_unknown(const std::string& key) {
    const std::string subject = fmt::format("{} {}", enum_text(api::interface_token(interface_)), key);
    const bool captured = interface_ == Interface::feedback_varying || interface_ == Interface::feedback_buffer;
    if (key.starts_with("gl_")) {
      note(finding_by(Verdict::allowed, rule::active_resources_chosen), subject);
    } else if (has_vertex_arrays() || (captured && options_.feedback_varyings.empty())) {
      note(finding_by(Verdict::allowed, rule::resource_numbers_chosen,
                      "how it lists arrays of vertices, and outputs that a shader captures"),
           subject);
    } else if (!knows_all_declared_) {
      note(finding_by(Verdict::inconclusive, rule::call_not_judged, "refgl cannot list all that the shaders declare"),
           subject);
    } else {
      note(finding_by(Verdict::violation, rule::resource_is_declared), subject, "listed", "not listed");
    }
  }

  void judge_absence(const std::string& key, const Candidate& candidate) {
    const bool of_uniform_block = interface_ == Interface::uniform_block ||
                                  (interface_ == Interface::uniform && candidate.resource.block_index >= 0);
    const bool must_be_listed =
        of_uniform_block && candidate.variable && candidate.variable->qualifiers.packing != Packing::packed;
    const bool was_asked_for = interface_ == Interface::feedback_varying && !options_.feedback_varyings.empty() &&
                               std::ranges::count(options_.feedback_varyings, key) > 0 && !declares_capture();
    const std::string subject = fmt::format("{} {}", enum_text(api::interface_token(interface_)), key);
    if (must_be_listed || was_asked_for) {
      const Rule& rule = must_be_listed ? rule::block_members_active : rule::resource_property_declared;
      note(finding_by(Verdict::violation, rule), subject, "not listed", "listed");
    } else {
      note(finding_by(Verdict::allowed, rule::active_resources_chosen), subject);
    }
  }

  bool declares_capture() const {
    return std::ranges::any_of(stages_, [](const StageInterface* stage) { return stage->layout.declares_xfb; });
  }

  void judge_resource(const ListedResource& listed, std::size_t index) {
    const std::string key = key_of(interface_, listed.name, listed.value(GL_BUFFER_BINDING));
    if (key.empty() && is_subroutine_list(interface_)) return;
    Candidate* candidate = candidate_for(key);
    if (!candidate) return judge_unknown(key);
    if (std::exchange(candidate->is_listed, true)) return;
    if (candidate->index == layout::nowhere) {
      note(finding_by(Verdict::allowed, rule::active_resources_chosen), key);
    } else if (static_cast<std::size_t>(candidate->index) != index) {
      note(finding_by(Verdict::allowed, rule::resource_numbers_chosen, "the order of its lists"),
           "the index of " + key);
    }
    for (const ListedProperty& property : listed.properties) {
      if (property.values.size() != 1 || is_index(property.name)) continue;
      const GLint ours = api::property_value(candidate->resource, property.name);
      if (property.values[0] == ours) continue;
      const auto text = [&](GLint value) {
        return property.name == GL_TYPE ? enum_text(value) : std::to_string(value);
      };
      note(on_difference(*candidate, property.name, property.values[0]),
           fmt::format("{} of {}", enum_text(property.name), key), text(property.values[0]), text(ours));
    }
    judge_owner(listed, *candidate, key);
  }

  /// What depends on the driver's own lists alone. contradictions_in() checks these.
  static bool is_index(GLenum property) {
    constexpr GLenum indices[] = {GL_NAME_LENGTH,
                                  GL_BLOCK_INDEX,
                                  GL_ATOMIC_COUNTER_BUFFER_INDEX,
                                  GL_TRANSFORM_FEEDBACK_BUFFER_INDEX,
                                  GL_ACTIVE_VARIABLES,
                                  GL_NUM_ACTIVE_VARIABLES,
                                  GL_COMPATIBLE_SUBROUTINES,
                                  GL_NUM_COMPATIBLE_SUBROUTINES};
    return std::ranges::count(indices, property) > 0;
  }

  /// The block or counter buffer in which the driver puts a variable must be the one that the text puts it in.
  void judge_owner(const ListedResource& listed, const Candidate& candidate, const std::string& key) {
    const auto check = [&](GLenum property, Interface owners, const std::string& expected) {
      const ResourceList* list = driver_.list(owners);
      if (!listed.values(property) || !list) return;
      const std::size_t index = listed.value(property);
      std::string owner = listed.value(property) == -1 ? "none" : "no such index";
      if (index < list->resources.size()) {
        const ListedResource& block = list->resources[index];
        owner = root_name(key_of(owners, block.name, block.value(GL_BUFFER_BINDING)));
      }
      if (owner == expected) return;
      note(finding_by(Verdict::violation, rule::resource_property_declared),
           fmt::format("{} of {}", enum_text(property), key), owner, expected);
    };
    if (!candidate.variable || (interface_ != Interface::uniform && interface_ != Interface::buffer_variable)) return;
    check(GL_BLOCK_INDEX, interface_ == Interface::uniform ? Interface::uniform_block : Interface::storage_block,
          candidate.resource.block_index >= 0 ? layout::interface_name(*candidate.variable) : "none");
    const int binding = candidate.variable->qualifiers.binding.value_or(0);
    check(GL_ATOMIC_COUNTER_BUFFER_INDEX, Interface::atomic_counter_buffer,
          candidate.resource.buffer_index >= 0 ? key_of(Interface::atomic_counter_buffer, "", binding) : "none");
  }

  bool has_fixed_location(const Candidate& candidate) const {
    if (candidate.resource.location < 0 || (candidate.variable && candidate.variable->qualifiers.location)) return true;
    const std::string root(root_name(candidate.resource.name));
    if (interface_ == Interface::program_input) {
      return stages_.front()->stage != Stage::vertex || options_.attribute_locations.contains(root);
    }
    if (interface_ != Interface::program_output) return false;
    return stages_.back()->stage != Stage::fragment || stages_.back()->version.es ||
           options_.fragment_locations.contains(root);
  }

  Finding on_layout_difference(const Candidate& candidate, GLenum property, GLint theirs) const {
    const Resource& resource = candidate.resource;
    Finding fixed = finding_by(Verdict::violation, rule::resource_property_declared);
    const bool is_counter = resource.type.kind() == Type::Kind::atomic_counter;
    if (interface_ == Interface::feedback_varying) return fixed;
    if (is_counter && resource.is_array && property == GL_ARRAY_STRIDE) {
      return finding_by(Verdict::allowed, rule::block_layout_chosen, "the stride of an array of counters");
    }
    // Before OpenGL 4.6, an array of a basic type could count as a top-level array too.
    if (property == GL_TOP_LEVEL_ARRAY_STRIDE && resource.top_level_array_stride == 0 && resource.is_array) {
      if (theirs == resource.array_stride || !has_standard_layout(candidate)) return either_top_level();
    }
    if (resource.block_index < 0 || (property != GL_OFFSET && api::property_value(resource, property) == 0))
      return fixed;
    if (has_standard_layout(candidate)) return finding_by(Verdict::violation, rule::standard_layout_followed);
    return finding_by(Verdict::allowed, rule::block_layout_chosen, "the layout of a shared or packed block");
  }

  static bool has_standard_layout(const Candidate& candidate) {
    return candidate.variable && candidate.variable->qualifiers.packing >= Packing::std140;
  }
  static Finding either_top_level() {
    return finding_by(Verdict::allowed, rule::resource_numbers_chosen,
                      "whether an array of a basic type is a top-level array, on which the versions differ");
  }

  Finding on_difference(const Candidate& candidate, GLenum property, GLint theirs) const {
    const Resource& resource = candidate.resource;
    Finding fixed = finding_by(Verdict::violation, rule::resource_property_declared);
    const Finding activity = finding_by(Verdict::allowed, rule::active_resources_chosen);
    if (property >= GL_REFERENCED_BY_VERTEX_SHADER && property <= GL_REFERENCED_BY_COMPUTE_SHADER) {
      const layout::StageSet stage = layout::stage_bit(all_stages[property - GL_REFERENCED_BY_VERTEX_SHADER]);
      return theirs == 0 || (theirs == 1 && ((candidate.declared_in & stage) != 0 || !knows_all_declared_)) ? activity
                                                                                                            : fixed;
    }
    switch (property) {
      case GL_ARRAY_SIZE: {
        const bool keeps_all = interface_ == Interface::uniform && resource.block_index >= 0 && candidate.variable &&
                               candidate.variable->qualifiers.packing != Packing::packed;
        const bool is_open = has_vertex_arrays() || resource.name.starts_with("gl_");
        const bool is_trimmed =
            theirs >= 1 && theirs < resource.array_size && interface_ != Interface::feedback_varying;
        // A buffer variable that is sized at run time may be sized at the link instead, by its constant indices.
        return is_open || (is_trimmed && !keeps_all) || (resource.array_size == 0 && theirs > 0) ? activity : fixed;
      }
      case GL_TOP_LEVEL_ARRAY_SIZE:
        if (resource.top_level_array_stride == 0) {
          return resource.is_array && theirs >= 0 && theirs <= resource.array_size ? either_top_level() : fixed;
        }
        return theirs >= 1 && theirs < resource.top_level_array_size ? activity : fixed;
      case GL_OFFSET:
      case GL_ARRAY_STRIDE:
      case GL_MATRIX_STRIDE:
      case GL_TOP_LEVEL_ARRAY_STRIDE: return on_layout_difference(candidate, property, theirs);
      case GL_BUFFER_DATA_SIZE:
        return finding_by(Verdict::allowed, rule::block_layout_chosen, "the size of a buffer that holds all members");
      case GL_LOCATION:
        if (has_fixed_location(candidate) || theirs < 0) return fixed;
        return finding_by(Verdict::allowed, rule::resource_numbers_chosen, "the locations that nothing declares");
      case GL_LOCATION_INDEX:
        if (!resource.name.starts_with("gl_")) return fixed;
        return finding_by(Verdict::allowed, rule::resource_numbers_chosen, "the colour index of a built-in output");
      case GL_BUFFER_BINDING: return is_block_list(interface_) ? fixed : activity;
      default: return fixed;
    }
  }

  const Reflection& driver_;
  const layout::LinkOptions& options_;
  std::vector<const StageInterface*> stages_;
  std::array<std::map<std::string, Candidate>, layout::interface_count> candidates_;
  bool knows_all_declared_ = true;
  Interface interface_ = Interface::uniform;
  std::vector<Finding> findings_;
};

}  // namespace

std::string_view root_name(std::string_view name) { return name.substr(0, name.find_first_of("[.")); }

Type type_with_enum(GLenum type) {
  using enum ScalarKind;
  for (const ScalarKind kind : {boolean, int32, uint32, float32, float64}) {
    for (int columns = 1; columns <= (kind >= float32 ? 4 : 1); ++columns) {
      for (int rows = columns == 1 ? 1 : 2; rows <= 4; ++rows) {
        if (Type::matrix(kind, columns, rows).gl_enum() == type) return Type::matrix(kind, columns, rows);
      }
    }
    constexpr int shapes = 6 * 8;  // Each dimension, with each choice of the three flags.
    for (int i = 0; i < shapes && kind != boolean && kind != float64; ++i) {
      const TextureShape shape{static_cast<Dimension>(i / 8), (i & 1) != 0, (i & 2) != 0, (i & 4) != 0};
      for (const Type& opaque : {Type::sampler(kind, shape), Type::image(kind, shape)}) {
        if (type != 0 && opaque.gl_enum() == type) return opaque;
      }
    }
  }
  return type == GL_UNSIGNED_INT_ATOMIC_COUNTER ? Type::atomic_counter() : Type::none();
}

std::vector<Finding> judge_reflection(const Reflection& driver, const layout::LinkedProgram& program,
                                      const layout::LinkOptions& options, const Profile& profile) {
  return ReflectionJudge(driver, program, options, profile).judge();
}

}  // namespace refgl::conformance
