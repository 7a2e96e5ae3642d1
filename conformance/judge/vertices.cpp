#include "conformance/judge/vertices.hpp"

#include <algorithm>
#include <cmath>

#include "conformance/judge/amplification.hpp"
#include "conformance/judge/color.hpp"
#include "raster/assembly.hpp"
#include "raster/tessellator.hpp"
#include "raster/vertex_fetch.hpp"

namespace refgl::conformance::shadow {
namespace {

constexpr std::uint32_t primitives_in_run = 1 << 15, inputs_in_run = 1 << 10;

/// A conversion to float may round either way, and a normalizing one is arithmetic (§2.3.4.1 and §2.3.5.1).
WordRange fetched_range(const raster::Attribute& attribute, Word bits) {
  const double value = float_of(bits);
  const bool is_whole = value == std::floor(value) && std::abs(value) <= 0x1p24;
  if (attribute.conversion == raster::Conversion::keep || attribute.type == raster::ComponentType::float32 ||
      attribute.type == raster::ComponentType::float16 || is_whole || !std::isfinite(value)) {
    return WordRange::exactly(bits);
  }
  const double error = attribute.conversion == raster::Conversion::normalize ? fixed_function_error : 0x1p-23;
  return Bound{value, value}.widened(std::abs(value) * error).word();
}

class VertexShading {
 public:
  VertexShading(Workspace& workspace, Transaction& transaction, const raster::PipelineState& state,
                const raster::Draw& draw)
      : workspace_(workspace),
        transaction_(transaction),
        state_(state),
        draw_(draw),
        stage_(state.stages[Stage::vertex]),
        ranged_(workspace.ranged(stage_)),
        bindings_{*stage_.resources, draw.uniforms[Stage::vertex], transaction, workspace.remarks},
        batch_(workspace.batch(0)) {}

  void shade(const raster::Assembly& assembly, Primitives& primitives) {
    transaction_.begin_invocations(true);
    batch_.bind(ranged_, bindings_);
    const interp::Traits& stage_traits = traits(ranged_);
    const std::size_t count = assembly.vertex_ids().size(), ports = stage_.linkage->outputs.size();
    primitives.ports = ports;
    primitives.words.resize(count * ports);
    for (std::size_t first = 0; first < count; first += stage_traits.batch_lanes) {
      const std::size_t lanes = std::min<std::size_t>(stage_traits.batch_lanes, count - first);
      for (int port = 0; port < std::ssize(stage_traits.reads_input); ++port) {
        if (!stage_traits.reads_input[port]) continue;
        fill(port, assembly.vertex_ids().subspan(first, lanes), assembly.instances().subspan(first, lanes));
      }
      batch_.run(std::vector(lanes, Presence::certain));
      batch_.merge_alternatives();
      for (std::size_t port = 0; port < ports; ++port) {
        const RangeLanes& output = batch_.output(static_cast<int>(port));
        for (std::size_t lane = 0; lane < lanes; ++lane) {
          primitives.words[(first + lane) * ports + port] = output[static_cast<int>(lane)];
        }
      }
    }
  }

 private:
  Word builtin_value(BuiltinVariable builtin, std::uint32_t vertex, std::uint32_t instance) const {
    switch (builtin) {
      case BuiltinVariable::vertex_id: return vertex;
      case BuiltinVariable::instance_id: return instance;
      case BuiltinVariable::draw_id: return draw_.draw_id;
      case BuiltinVariable::base_vertex: return draw_.index_size != 0 ? draw_.base_vertex : 0;
      case BuiltinVariable::base_instance: return draw_.base_instance;
      default: return 0;
    }
  }

  void fill(int index, std::span<const std::uint32_t> vertices, std::span<const std::uint32_t> instances) {
    const layout::Port& port = stage_.linkage->inputs[index];
    RangeLanes& input = batch_.input(index);
    const auto set_each = [&](auto value_of) {
      for (int lane = 0; lane < std::ssize(vertices); ++lane) input.set(lane, value_of(lane));
    };
    if (port.builtin != BuiltinVariable::none || port.location < 0 || port.location >= raster::max_attributes) {
      return set_each(
          [&](int lane) { return WordRange::exactly(builtin_value(port.builtin, vertices[lane], instances[lane])); });
    }
    const raster::Attribute& attribute = state_.attributes[port.location];
    if (!attribute.enabled) return set_each([&](int) { return WordRange::exactly(attribute.current[port.component]); });
    if (!workspace_.memory.is_exact(attribute.data)) {
      const Remark why = workspace_.remarks.add(Caveat::unmodelled, "a vertex array that a shader has written");
      return set_each([&](int) { return WordRange::anything(why); });
    }
    std::vector<std::uint32_t> elements(vertices.begin(), vertices.end());
    for (std::size_t lane = 0; lane < elements.size() && attribute.divisor != 0; ++lane) {
      elements[lane] = instances[lane] / attribute.divisor + draw_.base_instance;
    }
    raster::AttributeLanes values{};
    values[port.component] = input.low.data();
    raster::select_fetch_attribute(workspace_.memory.isa())(attribute, elements, values);
    set_each([&](int lane) { return fetched_range(attribute, input.low[lane]); });
  }

  Workspace& workspace_;
  Transaction& transaction_;
  const raster::PipelineState& state_;
  const raster::Draw& draw_;
  const raster::ShaderStage& stage_;
  const RangedStage& ranged_;
  RangedBindings bindings_;
  RangedBatch& batch_;
};

}  // namespace

Stage last_vertex_stage(const raster::PipelineState& state) {
  if (state.stages[Stage::geometry].executable) return Stage::geometry;
  return state.stages[Stage::tess_evaluation].executable ? Stage::tess_evaluation : Stage::vertex;
}

int rasterized_corners(const raster::PipelineState& state, const raster::Draw& draw) {
  const Stage last = last_vertex_stage(state);
  if (last == Stage::vertex) return raster::corner_count(draw.mode);
  if (last == Stage::tess_evaluation) return raster::tessellation_mode(state.stages).corners();
  const std::optional<Primitive> output = state.stages[last].layout->output_primitive;
  return output == Primitive::points ? 1 : output == Primitive::line_strip ? 2 : 3;
}

Remark shade_vertices(Workspace& workspace, Transaction& transaction, const raster::PipelineState& state,
                      const raster::Draw& draw, const std::function<void(const Primitives&)>& consume) {
  VertexShading shading(workspace, transaction, state, draw);
  raster::SpanCutter cutter(draw);
  raster::Assembly assembly;
  std::vector<raster::Span> spans;
  Primitives primitives{.corners = raster::corner_count(draw.mode)};
  primitives.may_rotate = primitives.corners == 3 && draw.mode != raster::Mode::triangles;
  const bool amplifies = last_vertex_stage(state) != Stage::vertex;
  while (cutter.cut(amplifies ? inputs_in_run : primitives_in_run, spans) != 0) {
    if (amplifies) {
      Primitives shaded;
      assembly.assemble_inputs(draw, state.rasterization.provoking_vertex_first, spans);
      shading.shade(assembly, shaded);
      const StageInput input = {shaded, assembly.input_places(), raster::input_vertex_count(draw),
                                assembly.input_ids()};
      if (const Remark why = amplify(workspace, transaction, state, draw, input, primitives)) return why;
      consume(primitives);
      continue;
    }
    assembly.assemble(draw, state.rasterization.provoking_vertex_first, spans);
    shading.shade(assembly, primitives);
    primitives.all.clear();
    for (const auto& corners : assembly.primitives()) {
      primitives.all.push_back({corners.vertices, corners.provoking, corners.id});
    }
    consume(primitives);
  }
  return 0;
}

void capture(Memory& memory, const raster::Feedback& feedback, const Primitives& primitives, raster::PerStream& written,
             int line) {
  const layout::Capture& layout = *feedback.capture;
  for (const Primitives::One& primitive : primitives.all) {
    if (primitive.stream >= written.size()) continue;
    std::uint64_t& vertices = written[primitive.stream];
    const auto is_of_stream = [&](std::size_t buffer) {
      return (buffer < layout.streams.size() ? layout.streams[buffer] : 0) == static_cast<int>(primitive.stream);
    };
    bool fits = true;
    for (std::size_t buffer = 0; buffer < layout.strides.size(); ++buffer) {
      const std::size_t size = buffer < feedback.buffers.size() ? feedback.buffers[buffer].size() : 0;
      fits &= !is_of_stream(buffer) || (vertices + primitives.corners) * layout.strides[buffer] <= size;
    }
    for (int corner = 0; corner < primitives.corners && fits; ++corner, ++vertices) {
      for (const layout::CapturedWord& word : layout.words) {
        if (!is_of_stream(word.buffer)) continue;
        WordRange value = primitives.word(primitive.vertices[corner], word.port);
        for (int other = 0; other < 3 && primitives.may_rotate; ++other) {
          value = hull(value, primitives.word(primitive.vertices[other], word.port));
        }
        const std::size_t offset = vertices * layout.strides[word.buffer] + word.offset;
        memory.set_word(feedback.buffers[word.buffer].data() + offset, {value, mark::shaded, line});
      }
    }
  }
}

}  // namespace refgl::conformance::shadow
