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
        plan_(workspace, state, order.line),
        is_serial_(transaction_.has_side_effects() || reads_its_target(state)) {}

  void run() {
    workspace_.employ(threads_.size());
    transaction_.settle([&](bool is_last) {
      std::uint64_t captured = state_.feedback ? state_.feedback->vertices_written[0] : 0;
      shade_vertices(workspace_, transaction_, state_, draw_, [&](const Primitives& primitives) {
        if (is_last && state_.feedback && state_.feedback->capture != nullptr) {
          capture(workspace_.memory, *state_.feedback, primitives, captured, order_.line);
        }
        if (!state_.rasterization.discard) rasterize(primitives, is_last);
      });
    });
  }

 private:
  std::vector<Shape> set_up(const Shapes& shapes, bool is_last) {
    std::vector<Shape> all;
    std::vector<LineColumns> lines;
    Remark convention = 0;
    for (const Primitives::One& primitive : shapes.primitives().all) {
      const std::optional<Shape> shape = shapes.set_up(primitive, lines);
      if (!shape) continue;
      convention = std::max(convention, shape->convention);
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
    for (Plane* const plane : plan_.planes) plane->convention = std::max(plane->convention, convention);
    for (LineColumns& line : lines) line.line = order_.line;
    for (const OutputPlan::Color& color : plan_.colors) {
      std::vector<LineColumns>& kept = plan_.planes[color.plane]->lines;
      if (order_.wanted == nullptr) kept.insert(kept.end(), lines.begin(), lines.end());
    }
    return all;
  }

  void rasterize(const Primitives& primitives, bool is_last) {
    const raster::ShaderStage& stage = state_.stages[Stage::fragment];
    const bool has_side_effects = stage.executable && interp::traits(*stage.executable).has_side_effects;
    const PixelSet* const wanted = has_side_effects ? nullptr : order_.wanted;
    if (!has_side_effects && (!is_last || (wanted != nullptr && wanted->members.empty()))) return;

    const Shapes shapes(workspace_, state_, primitives);
    const std::vector<Shape> all = set_up(shapes, is_last);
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
                          plan_,
                          stage.executable ? &workspace_.ranged(stage) : nullptr,
                          bindings ? &*bindings : nullptr,
                          wanted,
                          order_.watch,
                          is_last};
    transaction_.enter(Stage::fragment);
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
  OutputPlan plan_;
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
  if (state.stages[Stage::geometry].executable) why = std::max(why, unmodelled("geometry shaders"));
  if (state.stages[Stage::tess_evaluation].executable) why = std::max(why, unmodelled("tessellation"));
  if (draw.mode >= raster::Mode::quads && draw.mode <= raster::Mode::polygon)
    why = std::max(why, unmodelled("quads and polygons"));
  const raster::ShaderStage& fragment = state.stages[Stage::fragment];
  if (fragment.executable && !interp::traits(*fragment.executable).reads_term.empty()) {
    why = std::max(why, unmodelled("the interpolateAt functions"));
  }
  if (why != 0) {
    spoil_all(workspace, state, why, order.line);
  } else {
    DrawFollower(workspace, threads, state, draw, order).run();
  }
  return why;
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
