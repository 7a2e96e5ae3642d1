// Shader interface matching (OpenGL 4.6 §7.4.1).
#include <algorithm>
#include <iterator>
#include <map>
#include <tuple>

#include "layout/difference.hpp"
#include "layout/link_steps.hpp"

namespace refgl::layout {
namespace {

bool is_block_variable(const Variable& variable) { return variable.type.innermost().is_block(); }

const Variable* find_named(const StageInterface& stage, Storage storage, std::string_view name) {
  for (const Variable& variable : stage.variables) {
    if (variable.storage == storage && interface_name(variable) == name) return &variable;
  }
  return nullptr;
}

/// By location and component if both have a location. Otherwise by name, which for a variable that is not a block
/// needs both to have none.
bool pair_up(const Variable& a, const Variable& b) {
  if (is_block_variable(a) != is_block_variable(b)) return false;
  const Qualifiers& first = a.qualifiers;
  const Qualifiers& second = b.qualifiers;
  if (!first.location || !second.location) {
    return interface_name(a) == interface_name(b) && (is_block_variable(a) || first.location == second.location);
  }
  return first.location == second.location && first.component.value_or(0) == second.component.value_or(0) &&
         first.patch == second.patch;
}

const Variable* counterpart(const Variable& variable, const StageInterface& other) {
  const Storage storage = variable.storage == Storage::input ? Storage::output : Storage::input;
  for (const Variable& candidate : other.variables) {
    if (candidate.storage == storage && pair_up(variable, candidate)) return &candidate;
  }
  return nullptr;
}

/// Which qualifiers must be the same on both sides.
struct Strictness {
  bool interpolation = false, implicit_smooth = false, sampling = false, invariance = false, precision = false;
  Difference::StructureNames structure_names = Difference::StructureNames::ignored;
};

/// GLSL 4.20 lets invariance differ, and 4.30 interpolation (§4.3.4). For ES, see GLSL ES 3.20 §9.2.
Strictness strictness_of(LanguageVersion version) {
  if (version.es) {
    return {.interpolation = true,
            .implicit_smooth = true,
            .invariance = version.number == 100,
            .structure_names = Difference::StructureNames::compared};
  }
  return {.interpolation = version.number < 430, .sampling = version.number < 430, .invariance = version.number < 420};
}

void compare_qualifiers(Difference& difference, const Qualifiers& a, const Qualifiers& b, Strictness strict) {
  const auto interpolation = [&](const Qualifiers& qualifiers) {
    const bool implied = strict.implicit_smooth && qualifiers.interpolation == Interpolation::none;
    return implied ? Interpolation::smooth : qualifiers.interpolation;
  };
  difference.require(a.patch == b.patch, "only one is declared 'patch'");
  difference.require(!strict.interpolation || interpolation(a) == interpolation(b), "the interpolation differs");
  difference.require(!strict.sampling || a.sampling == b.sampling, "'centroid' or 'sample' differs");
  difference.require(!strict.invariance || a.invariant == b.invariant, "only one is declared 'invariant'");
  difference.require(!strict.precision || a.precision == b.precision, "the precision differs");
  difference.equal("the location", a.location, b.location);
  difference.equal("the component", a.component.value_or(0), b.component.value_or(0));
}

Difference compare_varyings(const Variable& output, const Variable& input, Strictness strict) {
  Difference difference(strict.structure_names);
  difference.types(vertex_type(output), vertex_type(input), [&](const Member& a, const Member& b) {
    compare_qualifiers(difference, a.qualifiers, b.qualifiers, strict);
  });
  compare_qualifiers(difference, output.qualifiers, input.qualifiers, strict);
  return difference;
}

void report_unmatched(const Link& link, const StageInterface& producer, const StageInterface& consumer,
                      const Variable& input) {
  const std::string& name = interface_name(input);
  const Qualifiers& qualifiers = input.qualifiers;
  std::string wanted = is_block_variable(input) ? "block of that name" : "of that name";
  if (qualifiers.location) {
    wanted = "at location " + std::to_string(*qualifiers.location);
    if (qualifiers.component) wanted += ", component " + std::to_string(*qualifiers.component);
  } else if (!is_block_variable(input) && find_named(producer, Storage::output, name)) {
    wanted += " without a location";
  }
  link.diagnostics.error(rule::link_input_has_output, input.location, to_string(consumer.stage), name,
                         to_string(producer.stage), wanted);
}

void match_input(const Link& link, const StageInterface& producer, const StageInterface& consumer,
                 const Variable& input) {
  const std::string& name = interface_name(input);
  const Variable* output = counterpart(input, producer);
  if (!output) {
    if (input.usage.statically_used) report_unmatched(link, producer, consumer, input);
    return;
  }
  Strictness strict = strictness_of(link.version);
  if (producer.layout.invariant_outputs) strict.invariance = false;
  if (const Difference difference = compare_varyings(*output, input, strict)) {
    link.diagnostics.error(rule::link_varying_matches, input.location, name, to_string(consumer.stage),
                           to_string(producer.stage), difference.text());
  } else if (input.usage.statically_used && output->qualifiers.stream.value_or(0) != 0) {
    link.diagnostics.error(rule::link_input_in_stream_zero, input.location, name,
                           output->qualifiers.stream.value_or(0));
  } else if (!link.version.es && link.version.number <= 120 && input.usage.active &&
             !output->usage.statically_written) {
    link.diagnostics.error(rule::link_input_is_written, input.location, name);
  }
}

/// OpenGL 4.6 §7.4.2: an input may also take the first components of a longer vector.
bool spirv_output_suits(const VaryingLeaf& output, const VaryingLeaf& input) {
  const Type& given = output.type;
  const Type& taken = input.type;
  const bool is_start = given.is_vector() && !output.is_array && !taken.is_matrix() && taken.rows() < given.rows() &&
                        given.scalar_kind() == taken.scalar_kind() && given.scalar_kind() != ScalarKind::float64;
  return (given == taken || is_start) && output.is_array == input.is_array && output.length == input.length;
}

void match_spirv_inputs(const Link& link, const StageInterface& producer, const StageInterface& consumer) {
  const auto place_of = [](const VaryingLeaf& leaf) {
    return std::tuple(leaf.location, leaf.qualifiers.component.value_or(0), leaf.qualifiers.patch);
  };
  std::map<std::tuple<int, int, bool>, VaryingLeaf> outputs;
  for (int i = 0; i < std::ssize(producer.variables); ++i) {
    if (producer.variables[i].storage != Storage::output) continue;
    for (const VaryingLeaf& leaf : varying_leaves(producer, i)) outputs.emplace(place_of(leaf), leaf);
  }
  const auto type_name = [](const Leaf& leaf) {
    return (leaf.is_array ? Type::array(leaf.type, leaf.length) : leaf.type).name();
  };
  for (int i = 0; i < std::ssize(consumer.variables); ++i) {
    const Variable& input = consumer.variables[i];
    if (input.storage != Storage::input || is_builtin(input) || !input.usage.statically_used) continue;
    for (const VaryingLeaf& leaf : varying_leaves(consumer, i)) {
      const auto found = outputs.find(place_of(leaf));
      if (found == outputs.end()) {
        link.diagnostics.error(
            rule::link_input_has_output, input.location, to_string(consumer.stage), leaf.name,
            to_string(producer.stage),
            fmt::format("at location {}, component {}", leaf.location, leaf.qualifiers.component.value_or(0)));
      } else if (const VaryingLeaf& output = found->second; !spirv_output_suits(output, leaf)) {
        link.diagnostics.error(
            rule::link_varying_matches, input.location, leaf.name, to_string(consumer.stage), to_string(producer.stage),
            fmt::format("the type is {} in one and {} in the other", type_name(output), type_name(leaf)));
      } else if (output.qualifiers.stream.value_or(0) != 0) {
        link.diagnostics.error(rule::link_input_in_stream_zero, input.location, leaf.name,
                               output.qualifiers.stream.value_or(0));
      } else {
        continue;
      }
      break;
    }
  }
}

/// What a stage says of gl_PerVertex on one side.
struct PerVertexUse {
  bool used = false;
  bool redeclared = false;
  std::vector<std::string> members;  ///< Sorted.
};

bool belongs_to_per_vertex(BuiltinVariable builtin) {
  return builtin >= BuiltinVariable::position && builtin <= BuiltinVariable::cull_distance;
}

PerVertexUse per_vertex_use(const StageInterface& stage, Storage storage) {
  PerVertexUse use;
  for (const Variable& variable : stage.variables) {
    if (variable.storage != storage) continue;
    if (interface_name(variable) == "gl_PerVertex") {
      use.used |= variable.usage.statically_used;
      use.redeclared |= variable.redeclared;
      for (const Member& member : variable.type.innermost().structure().members) use.members.push_back(member.name);
    } else if (variable.in_redeclared_block || belongs_to_per_vertex(variable.qualifiers.builtin)) {
      use.used |= variable.usage.statically_used;
      use.redeclared |= variable.in_redeclared_block;
      use.members.push_back(variable.name);
    }
  }
  std::sort(use.members.begin(), use.members.end());
  return use;
}

void match_per_vertex(const Link& link, const StageInterface& producer, const StageInterface& consumer) {
  const PerVertexUse outputs = per_vertex_use(producer, Storage::output);
  const PerVertexUse inputs = per_vertex_use(consumer, Storage::input);
  const bool needed = outputs.redeclared || inputs.redeclared || (link.options.separable && !link.version.es);
  const bool missing = (outputs.used && !outputs.redeclared && (inputs.used || inputs.redeclared)) ||
                       (inputs.used && !inputs.redeclared);
  if ((needed && missing) || (outputs.redeclared && inputs.redeclared && outputs.members != inputs.members)) {
    link.diagnostics.error(rule::link_per_vertex_redeclared, {}, to_string(producer.stage), to_string(consumer.stage));
  }
}

void match_fragment_builtins(const Link& link, const StageInterface& producer, const StageInterface& consumer) {
  for (const std::string_view name : {"gl_ClipDistance", "gl_CullDistance"}) {
    const Variable* output = find_named(producer, Storage::output, name);
    const Variable* input = find_named(consumer, Storage::input, name);
    if (!output || !input || !output->redeclared || !input->redeclared) continue;
    Difference difference;
    difference.types(output->type, input->type);
    if (difference && output->usage.statically_used && input->usage.statically_used) {
      link.diagnostics.error(rule::link_varying_matches, input->location, name, to_string(consumer.stage),
                             to_string(producer.stage), difference.text());
    }
  }
  if (!link.version.es || link.version.number != 100 || producer.layout.invariant_outputs) return;
  for (const auto& [read, written] : {std::pair{"gl_FragCoord", "gl_Position"}, {"gl_PointCoord", "gl_PointSize"}}) {
    const Variable* input = find_named(consumer, Storage::input, read);
    const Variable* output = find_named(producer, Storage::output, written);
    if (input && input->qualifiers.invariant && !(output && output->qualifiers.invariant)) {
      link.diagnostics.error(rule::link_builtin_invariance, input->location, read, written);
    }
  }
}

void check_clipping(const Link& link, const StageInterface& stage) {
  const auto used = [&](std::string_view name) {
    const Variable* variable = find_named(stage, Storage::output, name);
    return variable && variable->usage.statically_used ? variable : nullptr;
  };
  std::int64_t distances = 0;
  for (const std::string_view name : {"gl_ClipDistance", "gl_CullDistance"}) {
    const Variable* variable = used(name);
    if (!variable) continue;
    distances += variable->type.length();
    if (used("gl_ClipVertex")) link.diagnostics.error(rule::link_clip_vertex_alone, variable->location, name);
  }
  link.within_limit(fmt::format("the {} shader", to_string(stage.stage)), distances,
                    "GL_MAX_COMBINED_CLIP_AND_CULL_DISTANCES",
                    link.profile.limits.max_combined_clip_and_cull_distances);
}

/// The name of the output that feeds a fragment input of the compatibility profile (GLSL 4.60 §7.1.7).
std::string_view legacy_source(std::string_view input) {
  if (input == "gl_Color") return "gl_FrontColor";
  return input == "gl_SecondaryColor" ? "gl_FrontSecondaryColor" : input;
}

/// Built-in ports meet by meaning, and others by location.
bool feeds(const Port& output, const Port& input) {
  if (input.builtin == BuiltinVariable::legacy || output.builtin != input.builtin) return false;
  if (input.builtin != BuiltinVariable::none) return output.element == input.element;
  return input.location != nowhere && output.location == input.location && output.component == input.component &&
         output.kind == input.kind && output.patch == input.patch;
}

void route_by_name(const LinkedStage& producer, const Variable& input, std::span<int> routing) {
  const bool legacy = input.qualifiers.builtin == BuiltinVariable::legacy;
  if (is_builtin(input) && !legacy) return;
  const Variable* output = legacy ? find_named(producer.interface, Storage::output, legacy_source(input.name))
                                  : counterpart(input, producer.interface);
  if (!output || (!legacy && compare_varyings(*output, input, {}))) return;
  const int first = producer.linkage.variables[output - producer.interface.variables.data()].first;
  if (first == nowhere) return;
  const std::int64_t words = std::min(vertex_type(input).word_count(), vertex_type(*output).word_count());
  for (int word = 0; word < words; ++word) routing[word] = first + word;
}

}  // namespace

void match_varyings(const Link& link) {
  const StageInterface* producer = nullptr;
  for (const LinkedStage* stage : link.stages) {
    const StageInterface& consumer = stage->interface;
    check_clipping(link, consumer);
    if (producer && link.spirv) {
      match_spirv_inputs(link, *producer, consumer);
    } else if (producer) {
      for (const Variable& input : consumer.variables) {
        if (input.storage == Storage::input && !is_builtin(input)) match_input(link, *producer, consumer, input);
      }
      (consumer.stage == Stage::fragment ? match_fragment_builtins : match_per_vertex)(link, *producer, consumer);
    }
    producer = &consumer;
  }
}

Routing route(const LinkedStage& producer, const LinkedStage& consumer) {
  const std::vector<Port>& outputs = producer.linkage.outputs;
  const std::vector<Port>& inputs = consumer.linkage.inputs;
  Routing routing(inputs.size(), nowhere);
  for (std::size_t i = 0; i < consumer.interface.variables.size(); ++i) {
    const Variable& variable = consumer.interface.variables[i];
    const int first = consumer.linkage.variables[i].first;
    if (variable.storage != Storage::input || first == nowhere) continue;
    if (producer.interface.spirv || consumer.interface.spirv) break;
    route_by_name(producer, variable, std::span(routing).subspan(first));
  }
  for (std::size_t i = 0; i < inputs.size(); ++i) {
    for (int port = 0; port < std::ssize(outputs) && routing[i] == nowhere; ++port) {
      if (feeds(outputs[port], inputs[i])) routing[i] = port;
    }
  }
  return routing;
}

void check_exact_match(const LinkedStage& producer, const LinkedStage& consumer, Diagnostics& diagnostics) {
  const auto report = [&](const Variable& variable, std::string_view how) {
    diagnostics.error(rule::pipeline_interfaces_match, {}, interface_name(variable),
                      to_string(producer.interface.stage), to_string(consumer.interface.stage), how);
  };
  Strictness strict = strictness_of({.number = 310, .es = true});
  strict.precision = true;
  for (const Variable& input : consumer.interface.variables) {
    if (input.storage != Storage::input || is_builtin(input)) continue;
    const Variable* output = counterpart(input, producer.interface);
    if (!output) {
      report(input, "the input has no output");
    } else if (const Difference difference = compare_varyings(*output, input, strict)) {
      report(input, difference.text());
    }
  }
  for (const Variable& output : producer.interface.variables) {
    if (output.storage != Storage::output || is_builtin(output)) continue;
    if (!counterpart(output, consumer.interface)) report(output, "the output has no input");
  }
}

}  // namespace refgl::layout
