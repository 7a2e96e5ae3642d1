#include "conformance/judge/history.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "api/areas.hpp"
#include "conformance/driver/child_process.hpp"
#include "conformance/judge/follower.hpp"
#include "conformance/packing.hpp"
#include "conformance/scene/scene.hpp"
#include "raster/blit.hpp"
#include "texel/storage.hpp"

namespace refgl::conformance {
namespace shadow {
namespace {

std::string blend_text(const raster::BlendFunction& function) {
  constexpr std::string_view factors[] = {"0",
                                          "1",
                                          "source",
                                          "(1 - source)",
                                          "destination",
                                          "(1 - destination)",
                                          "source.a",
                                          "(1 - source.a)",
                                          "destination.a",
                                          "(1 - destination.a)",
                                          "constant",
                                          "(1 - constant)",
                                          "constant.a",
                                          "(1 - constant.a)",
                                          "min(source.a, 1 - destination.a)",
                                          "source1",
                                          "(1 - source1)",
                                          "source1.a",
                                          "(1 - source1.a)"};
  const std::string source = fmt::format("source * {}", factors[static_cast<int>(function.source)]);
  const std::string destination = fmt::format("destination * {}", factors[static_cast<int>(function.destination)]);
  switch (function.equation) {
    case raster::BlendEquation::add: return source + " + " + destination;
    case raster::BlendEquation::subtract: return source + " - " + destination;
    case raster::BlendEquation::reverse_subtract: return destination + " - " + source;
    case raster::BlendEquation::min: return "min(source, destination)";
    case raster::BlendEquation::max: return "max(source, destination)";
    default: return "an advanced equation";
  }
}

std::string test_text(bool passes, bool fails) {
  return passes && fails ? "either" : passes ? "passes" : fails ? "fails" : "";
}

double number_of(Word bits, ScalarKind kind) {
  if (kind == ScalarKind::float32) return float_of(bits);
  return kind == ScalarKind::int32     ? static_cast<double>(static_cast<std::int32_t>(bits))
         : kind == ScalarKind::boolean ? bits & 1
                                       : bits;
}

ScalarKind kind_of(const texel::Layout& layout) {
  return !layout.is_integer()                       ? ScalarKind::float32
         : layout.encoding == texel::Encoding::sint ? ScalarKind::int32
                                                    : ScalarKind::uint32;
}

class Historian final : public Follower {
 public:
  Historian(const Scene& scene, const Survey& survey, const DriverLimits& limits, const PixelSet& wanted, int x, int y)
      : Follower(scene, survey, limits, &wanted), watch_{x, y, [this](const FragmentRecord& record) {
                                                           add_fragment(record);
                                                         }} {
    watch = &watch_;
  }

  std::vector<PixelEvent> events;

  void draw(api::Context& gl, const std::shared_ptr<const raster::PipelineState>& state,
            const raster::Draw& draw) override {
    gl_ = &gl;
    auto active = api::active_stages(gl, false, {0, 1}, 1);
    interface_ = active.ok() ? active.take().interfaces[Stage::fragment] : nullptr;
    const std::size_t earlier = events.size();
    Follower::draw(gl, state, draw);
    const texel::Surface& color = state->target.color[0];
    if (events.size() == earlier && holds_pixel(color) && held_in(color).line == line) add_write("draw", color);
  }
  void clear(api::Context& gl, const raster::Clear& clear) override {
    gl_ = &gl;
    Follower::clear(gl, clear);
    const PixelBox box = intersect(raster::scissored(clear.target.width, clear.target.height, clear.scissor),
                                   {watch_.x, watch_.y, watch_.x + 1, watch_.y + 1});
    if (!box.empty() && clear.color[0]) add_write("clear", clear.target.color[0]);
  }
  void blit(const raster::Blit& blit) override {
    Follower::blit(blit);
    if (blit.aspect == raster::Aspect::color) add_write("blit", blit.destination);
  }

 private:
  bool holds_pixel(const texel::Surface& surface) const {
    return surface.data != nullptr && watch_.x < surface.width && watch_.y < surface.height;
  }
  Possibility held_in(const texel::Surface& surface) {
    return workspace().memory.plane(surface).hull_at(watch_.x, watch_.y);
  }

  void begin_command(int next_line) override {
    line = next_line;
    const texel::Surface surface = std::exchange(written_, {});
    if (surface.data == nullptr) return;
    gl_->finish();
    const texel::Layout layout = texel::info(surface.format).layout.without_srgb();
    for (int sample = 0; sample < surface.samples; ++sample) {
      const std::byte* const texel = texel::texel_address(surface, watch_.x, watch_.y, 0, sample);
      for (const Word channel : texel::Codec(gl_->isa(), layout).unpack_one(texel)) {
        events.back().color.push_back(number_of(channel, kind_of(layout)));
      }
    }
  }

  NamedRange named(std::string name, WordRange value, ScalarKind kind) {
    NamedRange range{std::move(name), -Interval::infinity, Interval::infinity, workspace().remarks[value.remark].text};
    const auto [low, high] = std::minmax({number_of(value.low, kind), number_of(value.high, kind)});
    if (!value.is_anything() && !is_grave(value.remark) && low <= high) {
      range.low = low + 0.0;
      range.high = high + 0.0;
    }
    return range;
  }

  NamedRange named_port(const layout::StageLinkage& linkage, Storage storage, int port, WordRange value) {
    std::string name = fmt::format("port {}", port);
    int first = layout::nowhere;
    for (std::size_t i = 0; interface_ != nullptr && i < linkage.variables.size(); ++i) {
      const Variable& variable = interface_->variables[i];
      const int start = linkage.variables[i].first;
      if (variable.storage != storage || start <= first || start > port) continue;
      first = start;
      name = variable.type.is_scalar() && port == start      ? variable.name
             : variable.type.is_vector() && port - start < 4 ? variable.name + "." + "xyzw"[port - start]
                                                             : fmt::format("{}[{}]", variable.name, port - start);
    }
    return named(name, value, (storage == Storage::input ? linkage.inputs : linkage.outputs)[port].kind);
  }

  PixelEvent& add_event(std::string kind, const texel::Surface& color) {
    if (color.data != nullptr && std::find(targets_.begin(), targets_.end(), color.data) == targets_.end())
      targets_.push_back(color.data);
    written_ = color;
    return events.emplace_back(
        PixelEvent{std::move(kind), line,
                   static_cast<int>(std::find(targets_.begin(), targets_.end(), color.data) - targets_.begin())});
  }

  NamedRanges named_color(const Possibility& held, const texel::Layout& layout) {
    NamedRanges channels;
    for (int channel = 0; channel < 4; ++channel)
      channels.push_back(named({"rgba"[channel]}, held.value[channel], kind_of(layout)));
    return channels;
  }

  void add_write(std::string kind, const texel::Surface& surface) {
    if (!holds_pixel(surface)) return;
    PixelEvent& event = add_event(std::move(kind), surface);
    Possibility scratch;
    for (const Possibility& held : workspace().memory.plane(surface).at(watch_.x, watch_.y, scratch).possibilities) {
      event.permitted.push_back(named_color(held, texel::info(surface.format).layout));
    }
  }

  void add_permitted(PixelEvent& event, const OutputPlan& plan, const SampleStates& states) {
    event.permitted.resize(states.possibilities(0).size());
    for (std::size_t state = 0; state < event.permitted.size(); ++state) {
      NamedRanges& ranges = event.permitted[state];
      const auto held = [&](std::size_t plane) { return states.possibilities(plane)[state]; };
      if (!plan.colors.empty()) ranges = named_color(held(plan.colors[0].plane), plan.colors[0].layout);
      if (plan.depth_plane)
        ranges.push_back(named("depth", held(*plan.depth_plane).value[depth_channel], ScalarKind::float32));
      if (plan.stencil_plane)
        ranges.push_back(named("stencil", held(*plan.stencil_plane).value[stencil_channel], ScalarKind::uint32));
    }
  }

  void add_fragment(const FragmentRecord& record) {
    const Fragment& fragment = record.fragment;
    const Shape& shape = *fragment.shape;
    const OutputPlan& plan = record.plan;
    PixelEvent& event = add_event(
        "fragment", plan.colors.empty() ? plan.state.target.color[0] : plan.planes[plan.colors[0].plane]->surface());
    event.primitive = std::array{"point", "line", "triangle"}[shape.corners - 1];
    event.primitive_id = shape.primitive.id;
    event.coverage = fragment.coverage.clipped || shape.spoils != 0 ? "possible"
                     : fragment.coverage.open_edges == 0            ? "certain"
                     : fragment.leader != Fragment::none            ? "on a shared edge"
                                                                    : "possible";
    event.facing = std::array{"front", "back", "either"}[static_cast<int>(shape.facing)];
    const layout::StageLinkage* const linkage = plan.state.stages[Stage::fragment].linkage;
    for (const auto& [port, value] : record.inputs)
      event.inputs.push_back(named_port(*linkage, Storage::input, port, value));
    if (plan.depth_plane) event.inputs.push_back(named("window depth", fragment.depth.word(), ScalarKind::float32));
    for (const auto& outputs : record.outcomes) {
      PixelEvent::Result& result = event.results.emplace_back(PixelEvent::Result{!outputs});
      if (!outputs) continue;
      for (const auto& [port, value] : *outputs)
        result.outputs.push_back(named_port(*linkage, Storage::output, port, value));
    }
    if (plan.stencil_plane) event.stencil_test = test_text(record.tests.stencil_passes, record.tests.stencil_fails);
    if (plan.depth_plane) event.depth_test = test_text(record.tests.depth_passes, record.tests.depth_fails);
    if (!plan.colors.empty() && plan.colors[0].output.blend) {
      const raster::ColorOutput& output = plan.colors[0].output;
      event.blend = blend_text(output.rgb) + (output.rgb == output.alpha ? "" : "; alpha: " + blend_text(output.alpha));
    }
    add_permitted(event, plan, record.after);
  }

  PixelWatch watch_;
  api::Context* gl_ = nullptr;
  const StageInterface* interface_ = nullptr;
  std::vector<const std::byte*> targets_;
  texel::Surface written_;  ///< By the last event of the running command.
};

}  // namespace
}  // namespace shadow

PixelHistory pixel_history(const Scene& scene, int x, int y, int subpixel_bits, double seconds) {
  const Driver refgl = driver_named("refgl");
  PixelHistory history{run_scene(scene, refgl, seconds)};
  if (history.outcome.end == Outcome::End::unsupported) return history;
  const auto finished = [&](const auto& work) {
    const ChildResult child = run_in_child([&] { return std::vector{pack(work())}; }, seconds);
    if (child.end != ChildResult::End::finished)
      throw InputError(fmt::format("{}: the judge {}", scene.name, child.problem));
    return unpack<decltype(work())>(child.fields[0]);
  };
  if (x >= 0 && y >= 0 && x < max_scene_side && y < max_scene_side) {
    const shadow::Survey survey = finished([&] { return shadow::survey_scene(scene, refgl); });
    history.events = finished([&] {
      shadow::PixelSet wanted{x + 1, y + 1, std::vector<std::uint8_t>(static_cast<std::size_t>(x + 1) * (y + 1))};
      wanted.members.back() = 1;
      shadow::Historian historian(scene, survey, {subpixel_bits}, wanted, x, y);
      historian.play(refgl, {});
      return historian.events;
    });
  }
  if (history.events.empty()) {
    throw InputError(
        fmt::format("{}: pixel ({}, {}) is outside the {}x{} window, and the scene writes it in no other framebuffer",
                    scene.name, x, y, scene.requirements.width, scene.requirements.height));
  }
  return history;
}

}  // namespace refgl::conformance
