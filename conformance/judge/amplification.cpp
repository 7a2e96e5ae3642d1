#include "conformance/judge/amplification.hpp"

#include <algorithm>
#include <cmath>

#include "conformance/judge/color.hpp"
#include "raster/tessellation_levels.hpp"
#include "raster/tessellator.hpp"

namespace refgl::conformance::shadow {
namespace {

using layout::nowhere;
using raster::level_at, raster::level_index;
namespace vertex_mark = interp::ir::vertex_mark;

constexpr int all_levels = 6;
/// A generator may work in fixed point.
constexpr double domain_error = 0x1p-15;
/// Of the clip w: how far a patch's vertices may be from a flat, evenly spaced one for that to stand for it.
constexpr double flatness = 0x1p-9;

/// One stage, bound to a batch of its own.
class BoundStage {
 public:
  BoundStage(Workspace& workspace, Transaction& transaction, const raster::PipelineState& state,
             const raster::Draw& draw, Stage stage)
      : shader(state.stages[stage]),
        batch(workspace.memory.isa()),
        ranged_(workspace.ranged(shader)),
        transaction_(transaction),
        bindings_{*shader.resources, draw.uniforms[stage], transaction, workspace.remarks},
        unwritten_(
            workspace.remarks.add(Caveat::undefined, "a stage reads an input that the stage before has not written")) {
    batch.bind(ranged_, bindings_);
  }

  int batch_lanes() const { return traits(ranged_).batch_lanes; }

  /// `read(port)` gives an output of the stage before.
  template <typename Read>
  WordRange routed(Word port, bool vertex_exists, Read read) const {
    const int source = shader.routing != nullptr && port < shader.routing->size() ? (*shader.routing)[port] : nowhere;
    return source == nowhere || !vertex_exists ? WordRange::anything(unwritten_) : read(source);
  }

  WordRange shaded_input(const StageInput& input, std::size_t primitive, Word vertex, Word port) const {
    return routed(port, vertex < input.vertices, [&](int source) {
      return input.shaded.word(input.places[primitive * input.vertices + vertex], source);
    });
  }

  /// `value_of(port, lane)` gives each input that is not a vertex's.
  template <typename ValueOf>
  void run(int lanes, ValueOf value_of) {
    for (int port = 0; port < std::ssize(shader.linkage->inputs); ++port) {
      for (int lane = 0; lane < lanes && traits(ranged_).reads_input[port]; ++lane)
        batch.input(port).set(lane, value_of(port, lane));
    }
    transaction_.begin_invocations(true);
    batch.run(std::vector(lanes, Presence::certain));
    batch.merge_alternatives();
  }

  const raster::ShaderStage& shader;
  RangedBatch batch;

 private:
  const RangedStage& ranged_;
  Transaction& transaction_;
  RangedBindings bindings_;
  Remark unwritten_;
};

class GeometryShading {
 public:
  GeometryShading(Workspace& workspace, Transaction& transaction, const raster::PipelineState& state,
                  const raster::Draw& draw, Primitives& result)
      : stage_(workspace, transaction, state, draw, Stage::geometry),
        provoking_first_(state.rasterization.provoking_vertex_first),
        uncertain_(workspace.remarks.add(Caveat::unmodelled, "a geometry shader that may or may not emit a vertex")),
        result_(result) {}

  Remark run(const StageInput& input) {
    const int invocations = stage_.shader.layout->invocations.value_or(1);
    const std::size_t step = std::max(stage_.batch_lanes() / invocations, 1);
    for (std::size_t first = 0; first < input.ids.size(); first += step) {
      const int lanes = static_cast<int>(std::min(step, input.ids.size() - first)) * invocations;
      stage_.batch.set_input_vertices([&](int lane, Word vertex, Word port) {
        return stage_.shaded_input(input, first + lane / invocations, vertex, port);
      });
      stage_.run(lanes, [&](int port, int lane) {
        const bool is_id = stage_.shader.linkage->inputs[port].builtin == BuiltinVariable::primitive_id;
        return WordRange::exactly(is_id ? input.ids[first + lane / invocations] : lane % invocations);
      });
      for (int lane = 0; lane < lanes; ++lane) {
        if (const Remark why = assemble(lane, input.ids[first + lane / invocations])) return why;
      }
    }
    return 0;
  }

 private:
  /// §11.3.2.
  Remark assemble(int lane, std::uint32_t id) {
    const RangedBatch& batch = stage_.batch;
    int length = 0;
    for (Word vertex = 0; vertex < batch.output_vertex_count(); ++vertex) {
      const WordRange mark = batch.output_vertex(lane, vertex, result_.ports);
      if (!mark.is_exact() || is_grave(mark.remark)) return std::max(mark.remark, uncertain_);
      if (mark.low == 0) break;
      const auto last = static_cast<std::uint32_t>(vertex_count_++);
      for (Word port = 0; port < result_.ports; ++port)
        result_.words.push_back(batch.output_vertex(lane, vertex, port));
      length = (mark.low & vertex_mark::starts_strip) != 0 ? 1 : length + 1;
      if (length < result_.corners) continue;
      const std::uint32_t first = last + 1 - result_.corners;
      Primitives::One primitive = {{first, std::min(first + 1, last), last},
                                   provoking_first_ ? first : last,
                                   id,
                                   mark.low >> vertex_mark::stream_shift};
      if (result_.corners == 3 && length % 2 == 0)
        std::swap(primitive.vertices[1], primitive.vertices[provoking_first_ ? 2 : 0]);
      result_.all.push_back(primitive);
    }
    return 0;
  }

  BoundStage stage_;
  bool provoking_first_;
  Remark uncertain_;
  Primitives& result_;
  std::size_t vertex_count_ = 0;
};

/// How a patch is cut into triangles is the driver's choice, but their vertices are not. If each output at those
/// vertices is near a linear function of the coordinates, then so it is in every triangle, and the patch is drawn as
/// its domain is, with ranges that hold the deviation.
class PatchShading {
 public:
  PatchShading(Workspace& workspace, Transaction& transaction, const raster::PipelineState& state,
               const raster::Draw& draw, Primitives& result)
      : remarks_(workspace.remarks),
        state_(state),
        mode_(raster::tessellation_mode(state.stages)),
        evaluation_(workspace, transaction, state, draw, Stage::tess_evaluation),
        result_(result) {
    if (state.stages[Stage::tess_control].executable)
      control_.emplace(workspace, transaction, state, draw, Stage::tess_control);
    const raster::ShaderStage& fragment = state.stages[Stage::fragment];
    is_interpolated_.resize(result.ports);
    for (std::size_t port = 0; port < result.ports; ++port) {
      const layout::Port& output = evaluation_.shader.linkage->outputs[port];
      is_interpolated_[port] = output.kind == ScalarKind::float32;
    }
    for (std::size_t port = 0; fragment.executable && fragment.routing != nullptr && port < fragment.routing->size();
         ++port) {
      const int source = (*fragment.routing)[port];
      if (source != nowhere && fragment.linkage->inputs[port].interpolation != Interpolation::smooth)
        is_interpolated_[source] = false;
    }
  }

  Remark run(const StageInput& input) {
    if (mode_.corners() != 3) return unmodelled("tessellation into points and isolines");
    for (std::size_t patch = 0; patch < input.ids.size(); ++patch) {
      if (control_) run_control(input, patch);
      if (const Remark why = generate()) return why;
      if (mesh_.indices.empty()) continue;
      evaluate(input, patch);
      if (const Remark why = add_domain(input.ids[patch])) return why;
    }
    return 0;
  }

 private:
  Remark unmodelled(std::string_view what) { return remarks_.add(Caveat::unmodelled, what); }
  int control_vertices() const { return control_->shader.layout->patch_vertices.value_or(1); }

  void run_control(const StageInput& input, std::size_t patch) {
    control_->batch.set_input_vertices(
        [&](int /*lane*/, Word vertex, Word port) { return control_->shaded_input(input, patch, vertex, port); });
    control_->run(control_vertices(), [&](int port, int lane) {
      const BuiltinVariable builtin = control_->shader.linkage->inputs[port].builtin;
      return WordRange::exactly(builtin == BuiltinVariable::primitive_id    ? input.ids[patch]
                                : builtin == BuiltinVariable::invocation_id ? lane
                                                                            : input.vertices);
    });
  }

  WordRange level(int index) {
    if (!control_) return WordRange::exactly(bits_of(level_at(state_.default_levels, index)));
    const std::vector<layout::Port>& outputs = control_->shader.linkage->outputs;
    const auto found = std::find_if(outputs.begin(), outputs.end(),
                                    [&](const layout::Port& port) { return level_index(port) == index; });
    if (found != outputs.end()) return control_->batch.output_vertex(0, 0, found - outputs.begin());
    return WordRange::anything(remarks_.add(Caveat::undefined, "a tessellation level is not written"));
  }

  /// §11.2.2.
  Remark generate() {
    const int outer_count = mode_.domain == Primitive::quads ? 4 : 3;
    raster::TessellationLevels least, most;
    Remark remark = 0;
    for (int index = 0; index < all_levels; ++index) {
      if (index < raster::outer_levels ? index >= outer_count : index - raster::outer_levels >= outer_count - 2)
        continue;
      const Bound range = Bound::of(level(index)).clamped(-1, raster::max_tessellation_level);
      level_at(least, index) = static_cast<float>(range.low);
      level_at(most, index) = static_cast<float>(range.high);
      remark = std::max(remark, range.remark);
    }
    least = raster::effective_levels(mode_, least);
    const raster::TessellationLevels given = most;
    most = raster::effective_levels(mode_, most);
    if (least.outer != most.outer || least.inner != most.inner)
      return std::max(remark, unmodelled("uncertain tessellation levels"));
    for (int index = 0; index < all_levels && mode_.spacing != Spacing::equal; ++index) {
      const float value = level_at(most, index);
      if (value != 0 && std::fmod(value, 2.0F) != (mode_.spacing == Spacing::fractional_odd ? 1 : 0))
        return unmodelled("fractional tessellation");
    }
    raster::tessellate(mode_, given, mesh_);
    return 0;
  }

  WordRange patch_input(const StageInput& input, std::size_t patch, int port, std::size_t vertex) {
    const layout::Port& form = evaluation_.shader.linkage->inputs[port];
    if (form.builtin == BuiltinVariable::tess_coord) {
      const float coordinate = mesh_.coordinates[form.element][vertex];
      return coordinate == 0 || coordinate == 1 ? WordRange::exactly(bits_of(coordinate))
                                                : Bound{coordinate, coordinate}.widened(domain_error).word();
    }
    if (form.builtin == BuiltinVariable::primitive_id) return WordRange::exactly(input.ids[patch]);
    if (form.builtin == BuiltinVariable::patch_vertices_in)
      return WordRange::exactly(control_ ? control_vertices() : input.vertices);
    if (level_index(form) != nowhere) return level(level_index(form));
    return evaluation_.routed(port, control_.has_value(),
                              [&](int source) { return control_->batch.output_vertex(0, 0, source); });
  }

  void evaluate(const StageInput& input, std::size_t patch) {
    evaluation_.batch.set_input_vertices([&](int /*lane*/, Word vertex, Word port) {
      if (!control_) return evaluation_.shaded_input(input, patch, vertex, port);
      return evaluation_.routed(port, vertex < static_cast<Word>(control_vertices()),
                                [&](int source) { return control_->batch.output_vertex(0, vertex, source); });
    });
    outputs_.clear();
    for (std::size_t first = 0; first < mesh_.vertex_count(); first += evaluation_.batch_lanes()) {
      const int lanes =
          static_cast<int>(std::min<std::size_t>(evaluation_.batch_lanes(), mesh_.vertex_count() - first));
      evaluation_.run(lanes, [&](int port, int lane) { return patch_input(input, patch, port, first + lane); });
      for (int lane = 0; lane < lanes; ++lane) {
        for (std::size_t port = 0; port < result_.ports; ++port)
          outputs_.push_back(evaluation_.batch.output(static_cast<int>(port))[lane]);
      }
    }
  }

  WordRange output(std::size_t vertex, std::size_t port) const { return outputs_[vertex * result_.ports + port]; }

  std::size_t vertex_at(float u, float v) const {
    std::size_t vertex = 0;
    while (vertex + 1 < mesh_.vertex_count() &&
           (mesh_.coordinates[0][vertex] != u || mesh_.coordinates[1][vertex] != v))
      ++vertex;
    return vertex;
  }

  /// The port's range at the corners (0, 0), (1, 0), (0, 1) and (1, 1).
  std::array<WordRange, 4> at_corners(std::size_t port) const {
    WordRange all = output(0, port);
    for (std::size_t vertex = 1; vertex < mesh_.vertex_count(); ++vertex) all = hull(all, output(vertex, port));
    if (!is_interpolated_[port] || !Bound::of(all).is_finite() || all == output(0, port)) return {all, all, all, all};
    const double origin = Bound::of(output(vertex_at(0, 0), port)).middle();
    const double along_u = Bound::of(output(vertex_at(1, 0), port)).middle() - origin;
    const double along_v = Bound::of(output(vertex_at(0, 1), port)).middle() - origin;
    double below = 0, above = 0;
    for (std::size_t vertex = 0; vertex < mesh_.vertex_count(); ++vertex) {
      const double linear = origin + along_u * mesh_.coordinates[0][vertex] + along_v * mesh_.coordinates[1][vertex];
      below = std::min(below, Bound::of(output(vertex, port)).low - linear);
      above = std::max(above, Bound::of(output(vertex, port)).high - linear);
    }
    const auto near = [&](double value) { return Bound{value + below, value + above, all.remark}.word(); };
    return {near(origin), near(origin + along_u), near(origin + along_v), near(origin + along_u + along_v)};
  }

  Remark add_domain(std::uint32_t id) {
    const auto base = static_cast<std::uint32_t>(result_.words.size() / std::max<std::size_t>(result_.ports, 1));
    result_.words.resize(result_.words.size() + 4 * result_.ports);
    double deviation = 0, least_w = 0;
    for (std::size_t port = 0; port < result_.ports; ++port) {
      const std::array<WordRange, 4> values = at_corners(port);
      for (std::size_t corner = 0; corner < 4; ++corner)
        result_.words[(base + corner) * result_.ports + port] = values[corner];
      const layout::Port& form = evaluation_.shader.linkage->outputs[port];
      if (form.builtin != BuiltinVariable::position || is_grave(values[0].remark)) continue;
      if (form.element != 2) deviation = std::max(deviation, Bound::of(values[0]).radius());
      if (form.element == 3) least_w = std::max(Bound::of(hull(values[0], hull(values[1], values[2]))).low, 0.0);
    }
    if (!(deviation <= flatness * least_w)) return unmodelled("a tessellated patch that is not flat and evenly spaced");
    const std::uint32_t second = mode_.clockwise ? 2 : 1, third = 3 - second;
    result_.all.push_back({{base, base + second, base + third}, base, id});
    if (mode_.domain == Primitive::quads) result_.all.push_back({{base + 3, base + third, base + second}, base, id});
    return 0;
  }

  Remarks& remarks_;
  const raster::PipelineState& state_;
  raster::TessellationMode mode_;
  std::optional<BoundStage> control_;
  BoundStage evaluation_;
  Primitives& result_;
  std::vector<bool> is_interpolated_;  ///< By output port.
  raster::Tessellation mesh_;
  std::vector<WordRange> outputs_;  ///< By vertex of the mesh, then by port.
};

}  // namespace

Remark amplify(Workspace& workspace, Transaction& transaction, const raster::PipelineState& state,
               const raster::Draw& draw, const StageInput& input, Primitives& result) {
  result = {.corners = rasterized_corners(state, draw),
            .ports = state.stages[last_vertex_stage(state)].linkage->outputs.size()};
  result.may_rotate = result.corners == 3;
  if (!state.stages[Stage::tess_evaluation].executable)
    return GeometryShading(workspace, transaction, state, draw, result).run(input);
  if (state.stages[Stage::geometry].executable || state.feedback) {
    return workspace.remarks.add(Caveat::unmodelled,
                                 "tessellated primitives that a geometry shader or transform feedback takes");
  }
  return PatchShading(workspace, transaction, state, draw, result).run(input);
}

}  // namespace refgl::conformance::shadow
