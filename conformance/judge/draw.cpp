#include "conformance/judge/draw.hpp"

#include <algorithm>

#include "base/thread_pool.hpp"

namespace refgl::conformance::shadow {
namespace {

bool reads_its_target(const raster::PipelineState& state) {
  bool reads = false;
  for_each_surface(state.stages[Stage::fragment], [&](const texel::Surface& read) {
    for_each_attachment(state.target,
                        [&](const texel::Surface& written) { reads |= overlap(bytes_of(read), bytes_of(written)); });
  });
  return reads;
}

void spoil_all(Workspace& workspace, const raster::PipelineState& state, Remark why, int line) {
  Transaction transaction(workspace.memory, state.stages, line);
  transaction.settle([&](bool) {
    for (const raster::ShaderStage& stage : state.stages) transaction.spoil_writes_of(stage, why);
  });
  for (std::size_t i = 0; state.feedback && i < state.feedback->buffers.size(); ++i) {
    workspace.memory.spoil(state.feedback->buffers[i], why, line);
  }
  if (state.rasterization.discard) return;
  raster::Target written = state.target;
  if (!state.operations.depth_test) written.depth = {};
  if (!state.operations.stencil_test) written.stencil = {};
  for_each_attachment(written, [&](const texel::Surface& surface) { workspace.memory.spoil(surface, why, line); });
}

/// One that bounds where some primitive lies, even if that is out of view; 0 if none does.
Remark placing_convention(const raster::PipelineState& state, const Primitives& primitives) {
  const std::vector<layout::Port>& outputs = state.stages[last_vertex_stage(state)].linkage->outputs;
  Remark convention = 0;
  for (std::size_t port = 0; port < outputs.size(); ++port) {
    if (outputs[port].builtin < BuiltinVariable::position || outputs[port].builtin > BuiltinVariable::cull_distance)
      continue;
    for (std::size_t word = port; word < primitives.words.size(); word += primitives.ports) {
      const Remark remark = primitives.words[word].remark;
      if (!is_grave(remark)) convention = std::max(convention, remark);
    }
  }
  return convention;
}

class DrawFollower {
 public:
  DrawFollower(Workspace& workspace, ThreadPool& threads, const raster::PipelineState& state, const raster::Draw& draw,
               const DrawOrder& order)
      : workspace_(workspace),
        threads_(threads),
        state_(state),
        draw_(draw),
        order_(order),
        transaction_(workspace.memory, state.stages, order.line),
        is_serial_(transaction_.has_side_effects() || reads_its_target(state)) {}

  /// Returns why it could not be followed; 0 if it could.
  Remark run() {
    workspace_.employ(threads_.size());
    Remark why = 0;
    transaction_.settle([&](bool is_last) {
      raster::PerStream captured = state_.feedback ? state_.feedback->vertices_written : raster::PerStream{};
      Remark lost = 0;
      why = shade_vertices(workspace_, transaction_, state_, draw_, [&](const Primitives& primitives) {
        if (is_last && state_.feedback && state_.feedback->capture != nullptr) {
          capture(workspace_.memory, *state_.feedback, primitives, captured, order_.line);
        }
        if (!state_.rasterization.discard) lost = std::max(lost, route(primitives, is_last));
      });
      why = std::max(why, lost);
    });
    return why;
  }

 private:
  /// gl_Layer or gl_ViewportIndex, which any of a primitive's vertices may give (§11.3.4.6).
  WordRange selector(const Primitives& primitives, const Primitives::One& primitive, BuiltinVariable builtin) const {
    const raster::ShaderStage& stage = state_.stages[last_vertex_stage(state_)];
    for (int port = 0; port < std::ssize(stage.linkage->outputs); ++port) {
      if (stage.linkage->outputs[port].builtin != builtin || !interp::traits(*stage.executable).writes_output[port])
        continue;
      WordRange value = primitives.word(primitive.vertices[0], port);
      for (int i = 1; i < primitives.corners; ++i) value = hull(value, primitives.word(primitive.vertices[i], port));
      return value;
    }
    return {};
  }

  /// Rasterizes the primitives of stream 0, under a state whose first layer and viewport are theirs.
  Remark route(const Primitives& primitives, bool is_last) {
    if (last_vertex_stage(state_) != Stage::geometry) {
      rasterize(state_, primitives, primitives.all, is_last);
      return 0;
    }
    std::vector<std::pair<std::pair<Word, Word>, std::vector<Primitives::One>>> in_order;
    for (const Primitives::One& primitive : primitives.all) {
      if (primitive.stream != 0) continue;
      const WordRange layer =
          state_.target.layers == 0 ? WordRange{} : selector(primitives, primitive, BuiltinVariable::layer);
      const WordRange viewport = selector(primitives, primitive, BuiltinVariable::viewport_index);
      if (!layer.is_exact() || !viewport.is_exact()) {
        return workspace_.remarks.add(Caveat::unmodelled,
                                      "a primitive whose vertices may disagree on its layer or viewport");
      }
      if (layer.low >= static_cast<Word>(std::max(state_.target.layers, 1)) || viewport.low >= raster::max_viewports) {
        return workspace_.remarks.add(Caveat::undefined, "a primitive's layer or viewport does not exist");
      }
      const std::pair place = {layer.low, viewport.low};
      if (in_order.empty() || in_order.back().first != place) in_order.push_back({place, {}});
      in_order.back().second.push_back(primitive);
    }
    for (const auto& [place, some] : in_order) {
      raster::PipelineState state = state_;
      state.viewports[0] = state.viewports[place.second];
      state.operations.scissors[0] = state.operations.scissors[place.second];
      const auto advance = [layer = place.first](texel::Surface& surface) {
        if (surface.data != nullptr) surface.data += layer * surface.layer_pitch;
      };
      std::for_each(state.target.color.begin(), state.target.color.end(), advance);
      advance(state.target.depth);
      advance(state.target.stencil);
      rasterize(state, primitives, some, is_last);
    }
    return 0;
  }

  std::vector<Shape> set_up(const Shapes& shapes, std::span<const Primitives::One> primitives, const OutputPlan& plan,
                            bool is_last) {
    std::vector<Shape> all;
    std::vector<LineColumns> lines;
    Remark convention = placing_convention(state_, shapes.primitives());
    for (const Primitives::One& primitive : primitives) {
      const std::optional<Shape> shape = shapes.set_up(primitive, lines);
      if (!shape) continue;
      if (shape->spoils != 0) transaction_.spoil_writes_of(state_.stages[Stage::fragment], shape->spoils);
      // One shape that spoils every pixel does for all.
      const bool is_everywhere = shape->spoils != 0 && shape->edge_count == 0;
      const auto has_spoiled = [&](const Shape& other) {
        const PixelBox both = intersect(other.bounds, shape->bounds);
        return other.spoils >= shape->spoils && other.edge_count == 0 && both.width() == shape->bounds.width() &&
               both.height() == shape->bounds.height();
      };
      if (!is_everywhere || all.empty() || !has_spoiled(all.back())) all.push_back(*shape);
    }
    if (!is_last) return all;
    for (Plane* const plane : plan.planes) plane->convention = std::max(plane->convention, convention);
    for (LineColumns& line : lines) line.line = order_.line;
    for (const OutputPlan::Color& color : plan.colors) {
      std::vector<LineColumns>& kept = plan.planes[color.plane]->lines;
      if (order_.wanted == nullptr) kept.insert(kept.end(), lines.begin(), lines.end());
    }
    return all;
  }

  void rasterize(const raster::PipelineState& state, const Primitives& primitives,
                 std::span<const Primitives::One> some, bool is_last) {
    const raster::ShaderStage& stage = state_.stages[Stage::fragment];
    const bool has_side_effects = stage.executable && interp::traits(*stage.executable).has_side_effects;
    const PixelSet* const wanted = has_side_effects ? nullptr : order_.wanted;
    if (!has_side_effects && (!is_last || (wanted != nullptr && wanted->members.empty()))) return;

    const OutputPlan plan(workspace_, state, order_.line);
    const Shapes shapes(workspace_, state, primitives);
    const std::vector<Shape> all = set_up(shapes, some, plan, is_last);
    constexpr int side = Plane::tile_side;
    const int across = (state_.target.width + side - 1) / side;
    std::vector<std::vector<const Shape*>> bins(static_cast<std::size_t>(across) *
                                                ((state_.target.height + side - 1) / side));
    std::vector<int> tiles;
    for (const Shape& shape : all) {
      for (int row = shape.bounds.y0 / side; row * side < shape.bounds.y1; ++row) {
        for (int column = shape.bounds.x0 / side; column * side < shape.bounds.x1; ++column) {
          std::vector<const Shape*>& bin = bins[row * across + column];
          if (bin.empty()) tiles.push_back(row * across + column);
          bin.push_back(&shape);
        }
      }
    }

    std::optional<RangedBindings> bindings;
    if (stage.executable) {
      bindings.emplace(
          RangedBindings{*stage.resources, draw_.uniforms[Stage::fragment], transaction_, workspace_.remarks});
    }
    const FragmentJob job{shapes,
                          plan,
                          stage.executable ? &workspace_.ranged(stage) : nullptr,
                          bindings ? &*bindings : nullptr,
                          wanted,
                          order_.watch,
                          is_last};
    transaction_.begin_invocations(state.target.samples > 1);
    std::vector<std::unique_ptr<TileShader>> shaders(threads_.size());
    const auto draw_tile = [&](int index, int worker) {
      std::unique_ptr<TileShader>& shader = shaders[worker];
      if (!shader) shader = std::make_unique<TileShader>(job, workspace_.batch(worker), workspace_.remarks);
      const int x = tiles[index] % across * side, y = tiles[index] / across * side;
      shader->draw({x, y, x + side, y + side}, bins[tiles[index]]);
    };
    if (!is_serial_) return threads_.run(static_cast<int>(tiles.size()), draw_tile);
    for (int index = 0; index < std::ssize(tiles); ++index) draw_tile(index, 0);
  }

  Workspace& workspace_;
  ThreadPool& threads_;
  const raster::PipelineState& state_;
  const raster::Draw& draw_;
  const DrawOrder& order_;
  Transaction transaction_;
  bool is_serial_;
};

}  // namespace

bool overlap(std::span<const std::byte> a, std::span<const std::byte> b) {
  return a.data() < b.data() + b.size() && b.data() < a.data() + a.size();
}

void for_each_attachment(const raster::Target& target, const std::function<void(const texel::Surface&)>& visit) {
  const auto visit_layers = [&](texel::Surface surface) {
    surface.layers = std::max(target.layers, 1);
    if (surface.data != nullptr) visit(surface);
  };
  std::for_each(target.color.begin(), target.color.end(), visit_layers);
  visit_layers(target.depth);
  visit_layers(target.stencil);
}

Remark follow_draw(Workspace& workspace, ThreadPool& threads, const raster::PipelineState& state,
                   const raster::Draw& draw, const DrawOrder& order) {
  const auto unmodelled = [&](std::string_view feature) { return workspace.remarks.add(Caveat::unmodelled, feature); };
  Remark why = order.spoils;
  if (draw.mode >= raster::Mode::quads && draw.mode <= raster::Mode::polygon)
    why = std::max(why, unmodelled("quads and polygons"));
  const raster::ShaderStage& fragment = state.stages[Stage::fragment];
  if (fragment.executable && !interp::traits(*fragment.executable).reads_term.empty()) {
    why = std::max(why, unmodelled("the interpolateAt functions"));
  }
  if (why == 0) why = DrawFollower(workspace, threads, state, draw, order).run();
  if (why != 0) spoil_all(workspace, state, why, order.line);
  return state.stages[Stage::tess_evaluation].executable
             ? std::max(why, unmodelled("the count of tessellated primitives"))
             : why;
}

void follow_dispatch(Workspace& workspace, const raster::ShaderStage& stage, std::span<const Word> uniforms,
                     std::array<std::uint32_t, 3> groups, const DrawOrder& order) {
  Transaction transaction(workspace.memory, {&stage, 1}, order.line);
  if (!transaction.has_side_effects()) return;
  transaction.settle([&](bool) {
    if (order.spoils != 0) return transaction.spoil_writes_of(stage, order.spoils);
    dispatch_ranges(workspace.ranged(stage), {*stage.resources, uniforms, transaction, workspace.remarks}, groups,
                    workspace.memory.isa());
  });
}

}  // namespace refgl::conformance::shadow
