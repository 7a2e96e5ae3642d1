#include "interp/executable.hpp"

#include <algorithm>

#include "base/diagnostic.hpp"
#include "base/float_mode.hpp"
#include "base/rules/interpreter.hpp"
#include "interp/exact/frame.hpp"
#include "interp/interpolation_terms.hpp"
#include "interp/ir/builder.hpp"
#include "interp/lowered.hpp"
#include "interp/lowering/from_glsl.hpp"

namespace refgl::interp {
namespace {

using Limit = ir::LimitExceeded::Limit;

/// For the slots and the private memory of one batch.
constexpr std::int64_t max_batch_bytes = std::int64_t{1} << 28;
constexpr std::uint32_t many_private_words = 256;

/// The stage's own input ports, and its interpolation terms if it reads any.
int count_inputs(const ir::Program& program, int own) {
  const bool reads_terms = std::any_of(program.instructions.begin(), program.instructions.end(), [&](const auto& each) {
    return each.opcode == ir::Opcode::input && each.immediate >= static_cast<std::uint64_t>(own);
  });
  return own + (reads_terms ? InterpolationTerm::plane_of(own) : 0);
}

/// An input is read if its plane is.
void separate_terms(Traits& traits, int own) {
  traits.reads_term.assign(traits.reads_input.begin() + own, traits.reads_input.end());
  traits.reads_input.resize(own);
  for (int port = 0; port < own && !traits.reads_term.empty(); ++port) {
    if (traits.reads_term[InterpolationTerm::plane_of(port)]) traits.reads_input[port] = true;
  }
}

/// An access at an offset that is not constant may reach any later port.
void note_vertex_ports(const ir::Program& program, Traits& traits) {
  traits.reads_vertex_input.resize(traits.reads_input.size());
  for (ir::Value value = 0; value < program.size(); ++value) {
    const ir::Instruction& access = program[value];
    const bool reads = access.opcode == ir::Opcode::load && access.space() == ir::Space::input_vertex;
    const bool writes = access.opcode == ir::Opcode::store && access.space() == ir::Space::output_vertex;
    if (!reads && !writes) continue;
    std::vector<bool>& ports = reads ? traits.reads_vertex_input : traits.writes_output;
    const ir::Instruction& offset = program[program.operands(value)[1]];
    const bool fixed = offset.opcode == ir::Opcode::constant;
    const std::size_t first = (access.immediate + (fixed ? offset.immediate : 0)) / sizeof(Word);
    const std::size_t end = fixed ? std::min(first + 1, ports.size()) : ports.size();
    for (std::size_t port = first; port < end; ++port) ports[port] = true;
  }
}

void describe(Executable& executable) {
  const Code& code = executable.code;
  Traits& traits = executable.traits;
  for (const Address input : code.inputs) traits.reads_input.push_back(input != no_address);
  for (const Address output : code.outputs) traits.writes_output.push_back(output != no_address);
  note_vertex_ports(executable.program, traits);
  traits.batch_lanes = std::min(code.lanes, max_lanes);
  traits.discards = code.discards;
  traits.needs_quads = code.needs_quads;
  traits.has_side_effects = code.has_side_effects;
}

void build(Executable& executable, const layout::StageLinkage& linkage, Fidelity fidelity) {
  const StageInterface& interface = executable.source->interface;
  executable.program = lower_glsl(*executable.source, linkage, fidelity);
  executable.traits.checked = fidelity == Fidelity::literal;
  for (const layout::Placement& placement : linkage.variables) {
    if (executable.traits.checked) executable.first_of_variable.push_back(placement.first);
  }
  executable.unit_lanes = interface.stage == Stage::fragment ? 4 : 1;
  if (interface.stage == Stage::tess_control)
    executable.unit_lanes = static_cast<int>(executable.program.output_vertices);

  CodeOptions options{.input_ports = count_inputs(executable.program, static_cast<int>(linkage.inputs.size())),
                      .output_ports = static_cast<int>(linkage.outputs.size()),
                      .lanes = executable.program.private_words > many_private_words ? block_lanes : 0,
                      .fuse = fidelity == Fidelity::folded};
  const std::int64_t output_words =
      std::int64_t{executable.program.output_vertices} * executable.program.output_vertex_words / executable.unit_lanes;
  if (output_words > many_private_words) options.lanes = block_lanes;
  if (interface.stage == Stage::compute) {
    const std::array<int, 3> size = interface.layout.local_size.value_or(std::array{1, 1, 1});
    const double invocations = 1.0 * size[0] * size[1] * size[2];
    if (invocations > max_group_lanes) throw ir::LimitExceeded{Limit::storage, {}};
    std::copy(size.begin(), size.end(), executable.local_size.begin());
    executable.compute_inputs = linkage.inputs;
    options.lanes = static_cast<int>(invocations);
  }
  Code& code = executable.code = generate_code(executable.program, options);
  if ((std::int64_t{code.slots} + executable.program.private_words + output_words) * code.lanes * sizeof(Word) >
      max_batch_bytes) {
    throw ir::LimitExceeded{Limit::storage, {}};
  }
  for (std::vector<Step>* steps : {&code.prologue, &code.steps}) {
    for (Step& step : *steps) step.handler = Handlers::index_for(step);
  }
  describe(executable);
  separate_terms(executable.traits, static_cast<int>(linkage.inputs.size()));
}

}  // namespace

std::shared_ptr<const Executable> lower(std::shared_ptr<const glsl::Shader> stage, const layout::StageLinkage& linkage,
                                        Diagnostics& diagnostics, Fidelity fidelity) {
  const DefaultFloatMode mode;
  auto executable = std::make_shared<Executable>();
  executable->source = std::move(stage);
  try {
    build(*executable, linkage, fidelity);
    return executable;
  } catch (const ir::LimitExceeded& exceeded) {
    const std::string_view name = to_string(executable->source->interface.stage);
    switch (exceeded.limit) {
      case Limit::size:
        diagnostics.error(rule::stage_inlined_size, exceeded.location, name, ir::max_program_size);
        break;
      case Limit::nesting: diagnostics.error(rule::stage_inlined_depth, exceeded.location, name, max_nesting); break;
      case Limit::storage: diagnostics.error(rule::stage_working_memory, exceeded.location, name); break;
    }
    return nullptr;
  }
}

ir::Program literal_program(const Executable& executable, const layout::StageLinkage& linkage) {
  if (executable.traits.checked) return executable.program;
  const DefaultFloatMode mode;
  return lower_glsl(*executable.source, linkage, Fidelity::literal);
}

const Traits& traits(const Executable& executable) { return executable.traits; }

}  // namespace refgl::interp
