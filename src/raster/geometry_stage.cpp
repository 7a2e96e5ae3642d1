#include "raster/geometry_stage.hpp"

#include <algorithm>
#include <utility>

#include "interp/ir/program.hpp"

namespace refgl::raster {

void GeometryStage::bind(const Pipeline& pipeline, const Draw& draw) {
  const ShaderStage& stage = pipeline.state.stages[Stage::geometry];
  const interp::Traits& traits = interp::traits(*stage.executable);
  batch_.bind(*stage.executable, *stage.resources, draw.uniforms[Stage::geometry]);
  store_.bind(pipeline, Stage::geometry);
  corners_ = emitted_corners(*stage.layout);
  provoking_first_ = pipeline.state.rasterization.provoking_vertex_first;
  invocations_ = stage.layout->invocations.value_or(1);
  batch_primitives_ = pipeline.has_side_effects || traits.checked ? 1 : traits.batch_lanes / invocations_;
  builtins_.clear();
  for (int port = 0; port < std::ssize(traits.reads_input); ++port) {
    if (traits.reads_input[port]) builtins_.emplace_back(port, stage.linkage->inputs[port].builtin);
  }
}

bool GeometryStage::process(const PrimitiveList& primitives) {
  const std::size_t count = primitives.ids.size();
  for (std::size_t first = 0; first < count && !post_processor_.given_up(); first += batch_primitives_) {
    if (!run_batch(primitives.part(first, std::min(batch_primitives_, count - first)))) return false;
  }
  return true;
}

bool GeometryStage::run_batch(const PrimitiveList& primitives) {
  const auto count = static_cast<std::uint32_t>(primitives.ids.size());
  const int lanes = static_cast<int>(count * invocations_);
  number_units(count, invocations_, primitive_of_lane_.data());
  for (const auto& [port, builtin] : builtins_) {
    Word* const input = batch_.input(port);
    for (int lane = 0; lane < lanes; ++lane) {
      const std::uint32_t primitive = primitive_of_lane_[lane];
      input[lane] = builtin == BuiltinVariable::primitive_id    ? primitives.ids[primitive]
                    : builtin == BuiltinVariable::invocation_id ? lane - primitive * invocations_
                                                                : 0;
    }
  }
  batch_.set_input_vertices(
      {primitives.columns, primitives.places.data(), primitives.vertices, primitive_of_lane_.data()});
  interp::Batch::LaneMask live = first_lanes(lanes);
  if (!batch_.run(lanes, live)) return false;
  post_processor_.counters()[Statistic::geometry_invocations] += lanes;

  // An odd pitch keeps the records of one invocation out of each other's cache sets.
  const interp::OutputVertices emitted = batch_.output_vertices();
  const std::size_t pitch = lanes | 1;
  store_.reserve(emitted.vertices * pitch);
  for (std::size_t vertex = 0; vertex < emitted.vertices; ++vertex) {
    store_.write(vertex * pitch, lanes, [&](int port) { return emitted.column(vertex, port); });
  }
  for (int lane = 0; lane < lanes; ++lane) assemble(emitted, lane, pitch, primitives.ids[primitive_of_lane_[lane]]);
  return true;
}

/// §11.3.2. A strip's triangles are turned as those of a draw are.
void GeometryStage::assemble(const interp::OutputVertices& emitted, int lane, std::size_t pitch, std::uint32_t id) {
  namespace vertex_mark = interp::ir::vertex_mark;
  const Vertex *a = nullptr, *b = nullptr, *c = nullptr;  // The latest three.
  int length = 0;
  for (std::size_t vertex = 0; vertex < emitted.vertices; ++vertex) {
    const Word mark = emitted.column(vertex, emitted.vertex_words - 1)[lane];
    if (mark == 0) return;
    a = std::exchange(b, std::exchange(c, store_.record(vertex * pitch + lane)));
    length = (mark & vertex_mark::starts_strip) != 0 ? 1 : length + 1;
    const Word stream = mark >> vertex_mark::stream_shift;
    if (length < corners_ || stream >= max_streams) continue;
    AssembledPrimitive primitive = {{c, c, c}, c, id, 0};
    if (corners_ == 2) {
      primitive = {{b, c, c}, provoking_first_ ? b : c, id, 0};
    } else if (corners_ == 3) {
      primitive = {{a, b, c}, provoking_first_ ? a : c, id, 7};
      if (length % 2 == 0) std::swap(primitive.corners[1], primitive.corners[provoking_first_ ? 2 : 0]);
    }
    ++post_processor_.counters()[Statistic::geometry_primitives];
    post_processor_.add_generated(primitive, static_cast<int>(stream));
  }
}

}  // namespace refgl::raster
