// A stage's globals, its inputs and its outputs.
#include <algorithm>
#include <array>

#include "interp/lowering/lowering.hpp"

namespace refgl::interp {
namespace {

/// Emits the outputs of one variable. What counts as written, and so takes the place of the pipeline's defaults, is
/// each variable or block member that is statically written, and of an array each vector that has a component set.
class OutputWriter {
 public:
  OutputWriter(ir::Builder& builder, const layout::StageLinkage& linkage, std::span<const glsl::ScalarId> scalars,
               int port, Emitter* emitter)
      : builder_(builder), linkage_(linkage), scalars_(scalars), port_(port), emitter_(emitter) {}

  void write(const Variable& variable) {
    if (!variable.type.is_block()) {
      write(variable.type, variable.usage.statically_written);
      return;
    }
    const std::vector<Member>& members = variable.type.structure().members;
    for (std::size_t i = 0; i < members.size(); ++i)
      write(members[i].type, variable.member_usage[i].statically_written);
  }

 private:
  void write(const Type& type, bool statically_written) {
    if (type.is_array()) {
      for (int i = 0; i < type.length(); ++i) write(type.element(), false);
    } else if (type.is_structure()) {
      for (const Member& member : type.structure().members) write(member.type, statically_written);
    } else {
      write_components(scalars_.first(type.component_count()), statically_written);
      scalars_ = scalars_.subspan(type.component_count());
    }
  }

  void write_components(std::span<const glsl::ScalarId> components, bool statically_written) {
    const auto is_set = [&](glsl::ScalarId id) { return !builder_.is_unset(value_of(id)); };
    const bool written = statically_written || std::any_of(components.begin(), components.end(), is_set);
    const auto put = [&](ir::Value word) {
      const std::uint64_t port = port_++;
      if (!written || !linkage_.outputs[port].consumed) return;
      if (emitter_ != nullptr) {
        emitter_->put(port, word);
      } else {
        builder_.emit({.opcode = ir::Opcode::output, .immediate = port}, std::array{word});
      }
    };
    for (const glsl::ScalarId component : components) {
      const ir::Value value = value_of(component);
      if (builder_.is_wide(value)) {
        put(builder_.half(value, 0));
        put(builder_.half(value, 1));
      } else {
        put(value);
      }
    }
  }

  ir::Builder& builder_;
  const layout::StageLinkage& linkage_;
  std::span<const glsl::ScalarId> scalars_;  ///< Those still to be written.
  std::uint64_t port_;
  Emitter* emitter_;  ///< Null except in a geometry stage.
};

}  // namespace

ir::Program lower_glsl(const glsl::Shader& shader, const layout::StageLinkage& linkage, Fidelity fidelity) {
  return Lowering(shader, linkage, fidelity).run();
}

Lowering::Level::Level(Lowering& lowering, SourceLocation location)
    : lowering_(lowering), outer_(lowering.builder_.location) {
  if (location.file != nullptr) lowering.builder_.location = location;
  lowering.builder_.spend(1);
  if (++lowering.depth_ > max_nesting) {
    throw ir::LimitExceeded{ir::LimitExceeded::Limit::nesting, lowering.builder_.location};
  }
}

Lowering::Level::~Level() {
  --lowering_.depth_;
  lowering_.builder_.location = outer_;
}

glsl::ScalarId Lowering::constant(ScalarKind kind, Scalar bits) {
  return id_of(builder_.constant(bits, kind == ScalarKind::float64));
}

glsl::ScalarId Lowering::apply(Operation operation, std::span<const glsl::ScalarId> operands) {
  const auto operand = [&](std::size_t i) { return i < operands.size() ? value_of(operands[i]) : ir::no_value; };
  return id_of(builder_.apply(operation, operand(0), operand(1), operand(2)));
}

glsl::ScalarId Lowering::either(glsl::ScalarId ours, glsl::ScalarId other) {
  return id_of(builder_.note(ir::Note::either, value_of(ours), value_of(other)));
}

glsl::ScalarId Lowering::undefined_if(glsl::ScalarId value, glsl::ScalarId condition, std::string_view reason) {
  return id_of(builder_.note(ir::Note::undefined_if, value_of(value), value_of(condition), reason));
}

glsl::ScalarId Lowering::by_convention(glsl::ScalarId value) {
  return id_of(builder_.note(ir::Note::by_convention, value_of(value)));
}

ir::Program Lowering::run() {
  uses_.reserve(shader_.functions.size());
  for (const glsl::Function& function : shader_.functions) {
    uses_.push_back(function.body ? variable_use(shader_, *function.body) : VariableUse{});
  }
  place_globals();
  for (const Expression& initializer : shader_.global_initializers) evaluate(initializer);
  inline_function(shader_.main, {});
  if (!emitter_ && shader_.interface.stage != Stage::tess_control) write_outputs();
  return ir::without_dead_code(builder_.program());
}

void Lowering::write_outputs() {
  for (std::size_t i = 0; i < shader_.interface.variables.size(); ++i) {
    const Variable& variable = shader_.interface.variables[i];
    const int first = linkage_.variables[i].first;
    if (variable.storage != Storage::output || first == layout::nowhere || globals_[i].type.is_error()) continue;
    const Level level(*this, variable.location);
    const Scalars value = relaxed(places_.read(globals_[i]), variable.type, variable.qualifiers.precision);
    OutputWriter(builder_, linkage_, value, first, emitter_ ? &*emitter_ : nullptr).write(variable);
  }
}

void Lowering::place_globals() {
  const std::vector<Variable>& variables = shader_.interface.variables;
  std::vector<bool> named(variables.size()), indexed(variables.size()), interpolated(variables.size());
  const auto note = [&](const VariableUse& use) {
    for (const int global : use.globals.named) named[global] = true;
    for (const int global : use.globals.indexed) indexed[global] = true;
    for (const int global : use.globals.interpolated) interpolated[global] = true;
  };
  note(variable_use(shader_, shader_.global_initializers));
  for (const VariableUse& use : uses_) note(use);

  globals_.resize(variables.size());
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (!named[i]) continue;
    const Level level(*this, variables[i].location);
    globals_[i] = place_global(variables[i], linkage_.variables[i], indexed[i]);
    if (interpolated[i] && linkage_.variables[i].first != layout::nowhere)
      place_interpolant(static_cast<int>(i), indexed[i]);
  }

  const StageLayout& layout = shader_.interface.layout;
  if (shader_.interface.stage == Stage::geometry) {
    globals_.push_back(emitter_.emplace(builder_, places_, layout, linkage_.outputs.size()).state());
  } else if (shader_.interface.stage == Stage::tess_control) {
    builder_.program().output_vertices = layout.patch_vertices.value_or(1);
    builder_.program().output_vertex_words = static_cast<std::uint32_t>(linkage_.outputs.size());
  }
}

Place Lowering::place_global(const Variable& variable, const layout::Placement& placement, bool indexed) {
  const Type& type = variable.type;
  const auto context = [&](ir::ContextWord word) {
    return places_.in_memory(type, ir::Space::context, static_cast<int>(word) * sizeof(Word));
  };
  if (variable.qualifiers.builtin == BuiltinVariable::depth_range) return context(ir::ContextWord::depth_near);
  if (variable.qualifiers.builtin == BuiltinVariable::num_samples) return context(ir::ContextWord::samples);
  if (variable.storage == Storage::shared) return places_.allocate_shared(type);

  const bool placed = placement.first != layout::nowhere;
  if (variable.storage == Storage::uniform || variable.storage == Storage::buffer) {
    // What has no storage, such as a legacy built-in, lies beyond the table's end and so reads zero.
    if (!placed) return places_.in_memory(type, ir::Space::table, std::int64_t{1} << 32);
    if (!type.innermost().is_block())
      return places_.in_memory(type, ir::Space::uniforms, placement.first * sizeof(Word));
    const ir::Space space = variable.storage == Storage::uniform ? ir::Space::uniform_block : ir::Space::storage_block;
    return places_.in_memory(type, space, 0, placement.first, &placement.block);
  }

  if (placed && variable.storage == Storage::input && variable.per_vertex) {
    return places_.of_vertices(type, ir::Space::input_vertex, placement.first, true);
  }
  if (placed && variable.storage == Storage::output && shader_.interface.stage == Stage::tess_control) {
    return places_.of_vertices(type, ir::Space::output_vertex, placement.first, variable.per_vertex);
  }

  Place place = places_.allocate(type, indexed);
  if (variable.storage == Storage::input && placed) {
    places_.write(place, read_ports(type, placement.first));
  } else if (variable.initializer) {
    places_.write(place, places_.constants(type, *variable.initializer));
  } else {
    places_.reset(place);
  }
  return place;
}

Scalars Lowering::read_ports(const Type& type, int first) {
  auto port = static_cast<std::uint64_t>(first);
  const auto next = [&] { return builder_.emit({.opcode = ir::Opcode::input, .immediate = port++}); };
  Scalars scalars = places_.unset(type);
  for (glsl::ScalarId& scalar : scalars) {
    const ir::Value low = next();
    scalar = id_of(builder_.is_wide(value_of(scalar)) ? builder_.join(low, next()) : low);
  }
  return scalars;
}

}  // namespace refgl::interp
