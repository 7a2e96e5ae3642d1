#include "conformance/calls/driver_programs.hpp"

#include <algorithm>
#include <utility>

#include "conformance/programs/driver_offer.hpp"
#include "conformance/programs/reflection_verdict.hpp"
#include "layout/leaves.hpp"

namespace refgl::conformance::calls {
namespace {

using layout::Interface;
using layout::Resource;

constexpr std::int64_t location_of_nothing = 0x7FFFFFF0;

/// The inverse of api::property_values().
void set_property(Resource& resource, GLenum property, const std::vector<std::int32_t>& values) {
  if (property == GL_ACTIVE_VARIABLES || property == GL_COMPATIBLE_SUBROUTINES) resource.members = values;
  if (values.empty()) return;
  const int value = values[0];
  if (property >= GL_REFERENCED_BY_VERTEX_SHADER && property <= GL_REFERENCED_BY_COMPUTE_SHADER) {
    const layout::StageSet bit = layout::stage_bit(all_stages[property - GL_REFERENCED_BY_VERTEX_SHADER]);
    resource.referenced_by = (resource.referenced_by & ~bit) | (value != 0 ? bit : 0);
  }
  constexpr std::pair<GLenum, int Resource::*> numbers[] = {
      {GL_ARRAY_SIZE, &Resource::array_size},
      {GL_ARRAY_STRIDE, &Resource::array_stride},
      {GL_ATOMIC_COUNTER_BUFFER_INDEX, &Resource::buffer_index},
      {GL_TRANSFORM_FEEDBACK_BUFFER_INDEX, &Resource::buffer_index},
      {GL_BLOCK_INDEX, &Resource::block_index},
      {GL_BUFFER_BINDING, &Resource::binding},
      {GL_BUFFER_DATA_SIZE, &Resource::data_size},
      {GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE, &Resource::data_size},
      {GL_LOCATION, &Resource::location},
      {GL_LOCATION_COMPONENT, &Resource::component},
      {GL_LOCATION_INDEX, &Resource::location_index},
      {GL_MATRIX_STRIDE, &Resource::matrix_stride},
      {GL_OFFSET, &Resource::offset},
      {GL_TOP_LEVEL_ARRAY_SIZE, &Resource::top_level_array_size},
      {GL_TOP_LEVEL_ARRAY_STRIDE, &Resource::top_level_array_stride}};
  for (const auto& [name, member] : numbers) {
    if (name == property) resource.*member = value;
  }
  if (property == GL_IS_PER_PATCH) resource.per_patch = value != 0;
  if (property == GL_IS_ROW_MAJOR) resource.row_major = value != 0;
  if (property == GL_TYPE && resource.type.gl_enum() != static_cast<GLenum>(value)) {
    resource.type = type_with_enum(value);
  }
}

bool declares_uniform_location(const layout::LinkedProgram& program) {
  return std::ranges::any_of(program.stages, [](const std::optional<layout::LinkedStage>& stage) {
    return stage && std::ranges::any_of(stage->interface.variables, [](const Variable& variable) {
             return variable.storage == Storage::uniform && variable.qualifiers.location;
           });
  });
}

}  // namespace

void DriverPrograms::adopt(const api::Program& program, const Reflection& reflection) {
  const layout::LinkedProgram& own = program.latest->layout;
  auto view = std::make_shared<api::LinkResult>(*program.latest);
  for (const ResourceList& list : reflection.lists) {
    const Interface interface = list.interface();
    if (!reflection.is_complete && interface == Interface::program_input && !own.stages[Stage::vertex]) continue;
    std::vector<Resource>& resources = view->layout.list(interface);
    resources.clear();
    for (const ListedResource& listed : list.resources) {
      const int index = layout::find_resource(own, interface, listed.name);
      Resource& resource = resources.emplace_back(
          index == layout::nowhere ? Resource{.is_array = listed.name.ends_with(']')} : own.list(interface)[index]);
      resource.name = listed.name;
      for (const ListedProperty& property : listed.properties) set_property(resource, property.name, property.values);
    }
  }
  links_[program.latest.get()] = {program.latest, std::move(view), reflection};
}

bool DriverPrograms::uses_lists(std::string_view command) {
  return holds_any(command,
                   "glGetProgramiv glGetProgramInterface glGetProgramResource glGetProgramStage glGetActive "
                   "glGetUniformLocation glGetUniformIndices glGetUniformBlockIndex glGetAttribLocation glGetFragData "
                   "glGetTransformFeedbackVarying glGetSubroutine BlockBinding");
}

api::Program* DriverPrograms::program_of(const RecordedCall& call) const {
  if (call.command.starts_with("glUniform") && !uses_lists(call.command)) return gl_.programs().uniform_target();
  return gl_.objects<api::Program>().get(static_cast<api::ProgramId>(call.arguments[0].value.integer));
}

const DriverPrograms::Adopted* DriverPrograms::adopted(const api::LinkResult* link) const {
  const auto found = links_.find(link);
  return found == links_.end() ? nullptr : &found->second;
}

ReferenceAnswer DriverPrograms::call_with_lists(const RecordedCall& call) {
  api::Program* program = program_of(call);
  const Adopted* link = program ? adopted(program->latest.get()) : nullptr;
  if (!link) return call_reference(call.binding(), call.arguments);
  program->latest = link->view;
  ReferenceAnswer answer = call_reference(call.binding(), call.arguments);
  program->latest = link->own;
  // Draws read the bindings of refgl's own lists.
  for (const Interface blocks : {Interface::uniform_block, Interface::storage_block}) {
    for (const Resource& block : link->view->layout.list(blocks)) {
      const int index = layout::find_resource(link->own->layout, blocks, block.name);
      if (index != layout::nowhere) link->own->layout.list(blocks)[index].binding = block.binding;
    }
  }
  return answer;
}

std::string_view DriverPrograms::open_question(const RecordedCall& call, const ReferenceAnswer& ours) const {
  const api::Program* program = program_of(call);
  if (!program || (ours.rule && !holds_any(ours.rule->id, "index-active"))) return "";
  if (!program->is_linked() && !program->latest->shaders.empty() && call.integer("pname") != GL_LINK_STATUS) {
    return "what a failed link leaves in the lists";
  }
  const Adopted* link = adopted(program->latest.get());
  if (link && !link->reflection.is_complete &&
      (holds_any(call.command, "FragData Subroutine ProgramStage AtomicCounter") ||
       holds_any(enum_name(call.integer("pname")), "ATOMIC REFERENCED_BY"))) {
    return "lists that only the program interface query shows";
  }
  return call.integer("pname") == GL_ACTIVE_SUBROUTINE_UNIFORM_LOCATIONS ? "its subroutine uniform locations" : "";
}

bool DriverPrograms::is_location_of_element(const RecordedCall& call) const {
  const api::Program* program = program_of(call);
  const Adopted* link = program ? adopted(program->latest.get()) : nullptr;
  const Value* name = call.argument("name");
  if (!link || !name || !call.command.ends_with("Location") || !call.answer.result) return false;
  const ResourceList* uniforms = link->reflection.list(Interface::uniform);
  const auto [resource, element] = layout::find_element(link->view->layout, Interface::uniform, name->text);
  if (!resource || !uniforms) return false;
  const auto& locations =
      uniforms->resources[resource - link->view->layout.list(Interface::uniform).data()].locations_by_name;
  return element < std::ssize(locations) && locations[element] == call.answer.result->integer;
}

std::optional<std::int64_t> DriverPrograms::reference_location(const RecordedCall& call) const {
  const std::int64_t location = static_cast<std::int32_t>(call.integer("location"));
  const api::Program* program = program_of(call);
  if (!program || location < 0) return location;
  const Adopted* link = adopted((call.command.starts_with("glUniform") ? program->installed : program->latest).get());
  const ResourceList* uniforms = link ? link->reflection.list(Interface::uniform) : nullptr;
  if (!uniforms) return location;
  for (const ListedResource& uniform : uniforms->resources) {
    const auto found = std::ranges::find(uniform.locations_by_name, location);
    if (found == uniform.locations_by_name.end()) continue;
    const Resource* own = layout::find_element(link->own->layout, Interface::uniform, uniform.name).resource;
    if (!own) return std::nullopt;
    return own->location + (found - uniform.locations_by_name.begin());
  }
  return declares_uniform_location(link->own->layout) && location < std::ssize(link->own->layout.uniform_locations)
             ? std::nullopt
             : std::optional(location_of_nothing);
}

}  // namespace refgl::conformance::calls
