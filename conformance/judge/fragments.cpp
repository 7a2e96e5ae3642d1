#include "conformance/judge/fragments.hpp"

#include <algorithm>
#include <bit>

namespace refgl::conformance::shadow {
namespace {

using layout::nowhere;

constexpr std::size_t fragments_worth_flushing = 1 << 16;
constexpr std::string_view center_convention =
    "a multisampled varying that is not centroid is taken at the pixel's centre";

int place_in_tile(int x, int y) { return y % Plane::tile_side * Plane::tile_side + x % Plane::tile_side; }

WordRange truth(bool may_be_true, bool may_be_false) {
  return may_be_true && may_be_false ? WordRange::anything(0) : WordRange::exactly(may_be_true ? ~0U : 0);
}

bool is_sure(const Fragment& fragment) { return fragment.coverage.open_edges == 0 && !fragment.coverage.clipped; }

}  // namespace

TileShader::TileShader(const FragmentJob& job, RangedBatch& batch, Remarks& remarks)
    : job_(job),
      batch_(batch),
      unwritten_(remarks.add(Caveat::undefined, "the stage before does not write an input of the fragment shader")),
      unmodelled_(remarks.add(Caveat::unmodelled, "a built-in input of the fragment shader")),
      center_convention_(remarks.add(Caveat::convention, center_convention)),
      last_at_pixel_(Plane::tile_side * Plane::tile_side, Fragment::none),
      states_(job.plan) {
  if (job.stage == nullptr) return;
  const interp::Traits& stage_traits = traits(*job.stage);
  const raster::ShaderStage& stage = job.plan.state.stages[Stage::fragment];
  const raster::ShaderStage& before = job.plan.state.stages[last_vertex_stage(job.plan.state)];
  needs_quads_ = stage_traits.needs_quads;
  has_side_effects_ = stage_traits.has_side_effects;
  shades_ = has_side_effects_ || stage_traits.discards || !job.plan.ports.empty();
  const std::vector<layout::Port>& ports = stage.linkage->inputs;
  shades_each_sample_ = job.plan.multisampled && (job.plan.state.rasterization.sample_shading ||
                                                  std::any_of(ports.begin(), ports.end(), [](const layout::Port& port) {
                                                    return port.sampling == Sampling::sample ||
                                                           port.builtin == BuiltinVariable::sample_id ||
                                                           port.builtin == BuiltinVariable::sample_position;
                                                  }));
  for (int port = 0; port < std::ssize(ports) && shades_; ++port) {
    if (!stage_traits.reads_input[port]) continue;
    Input input{port, stage.routing != nullptr ? (*stage.routing)[port] : nowhere, ports[port]};
    // These two are zero if they are not written (OpenGL 4.6 §15.2.2).
    const bool has_default =
        input.form.builtin == BuiltinVariable::layer || input.form.builtin == BuiltinVariable::viewport_index;
    if (has_default && input.source != nowhere && !interp::traits(*before.executable).writes_output[input.source])
      input.source = nowhere;
    input.is_interpolated = input.form.kind == ScalarKind::float32 && input.form.interpolation != Interpolation::flat;
    input.is_anywhere = shades_each_sample_ || (job.plan.multisampled && input.form.sampling != Sampling::center);
    inputs_.push_back(input);
  }
  if (shades_) batch_.bind(*job.stage, *job.bindings);
}

/// Whether all the shape's fragments have the same outcomes.
bool TileShader::is_uniform(const Shape& shape) const {
  return !has_side_effects_ && std::all_of(inputs_.begin(), inputs_.end(), [&](const Input& input) {
    if (input.source != nowhere) return !input.is_interpolated || job_.shapes.is_constant(shape, input.source);
    return input.form.builtin == BuiltinVariable::front_facing || input.form.builtin == BuiltinVariable::primitive_id;
  });
}

std::uint32_t TileShader::add_fragment(const Shape& shape, int x, int y) {
  if ((skipped_[y % Plane::tile_side] >> x % Plane::tile_side & 1) != 0) return Fragment::none;
  if (job_.wanted != nullptr && !job_.wanted->contains(x, y)) return Fragment::none;
  const Coverage coverage = job_.shapes.cover(shape, x, y);
  if (!coverage.possible) return Fragment::none;
  const auto index = static_cast<std::uint32_t>(fragments_.size());
  Fragment& fragment = fragments_.emplace_back(Fragment{&shape, x, y, coverage});
  if (job_.plan.depth_plane && shape.spoils == 0) {
    fragment.depth = job_.shapes.depth(shape, job_.shapes.site(shape, x, y, job_.plan.multisampled, false));
  }
  std::uint32_t& last = last_at_pixel_[place_in_tile(x, y)];
  if (last == Fragment::none) {
    first_at_pixels_.push_back(index);
  } else {
    fragments_[last].next = index;
  }
  return last = index;
}

void TileShader::rasterize(const Shape& shape, const PixelBox& box) {
  const bool shades = shades_ && shape.spoils == 0, uniform = shades && is_uniform(shape);
  std::uint32_t model = Fragment::none;
  for (int y = box.y0 & -2; y < box.y1; y += 2) {
    for (int x = box.x0 & -2; x < box.x1; x += 2) {
      std::array<Invocation, 4> quad;
      std::uint32_t any = Fragment::none;
      for (int lane = 0; lane < 4; ++lane) {
        Invocation& one = quad[lane] = {&shape, x + lane % 2, y + lane / 2};
        if (one.x >= box.x0 && one.x < box.x1 && one.y >= box.y0 && one.y < box.y1) {
          one.fragment = add_fragment(shape, one.x, one.y);
        }
        any = std::min(any, one.fragment);
      }
      if (any == Fragment::none || !shades) continue;
      for (const Invocation& one : quad) {
        if (model == Fragment::none && (needs_quads_ || one.fragment != Fragment::none)) invocations_.push_back(one);
        if (model != Fragment::none && one.fragment != Fragment::none) twins_.emplace_back(one.fragment, model);
      }
      if (uniform && model == Fragment::none) model = any;
    }
  }
}

void TileShader::draw(const PixelBox& tile, std::span<const Shape* const> shapes) {
  // Where a box of pixels is given up, nothing else need be drawn.
  const auto gives_up = [](const Shape* shape) {
    return shape->edge_count == 0 && shape->spoils != 0 && caveat_of(shape->spoils) != Caveat::undefined;
  };
  const Shape* gravest = nullptr;
  std::array<std::uint32_t, Plane::tile_side> given_up{};
  for (const Shape* const shape : shapes) {
    if (!gives_up(shape)) continue;
    if (gravest == nullptr || shape->spoils > gravest->spoils) gravest = shape;
    const PixelBox box = intersect(tile, shape->bounds);
    for (int y = box.y0; y < box.y1; ++y)
      given_up[y - tile.y0] |= ~0U >> (Plane::tile_side - box.width()) << (box.x0 - tile.x0);
  }
  skipped_ = given_up;
  for (const Shape* const shape : shapes) {
    if (!gives_up(shape)) rasterize(*shape, intersect(tile, shape->bounds));
    if (fragments_.size() > fragments_worth_flushing) flush();
  }
  Shape lost;
  if (gravest != nullptr) {
    lost = {.primitive = gravest->primitive, .corners = gravest->corners, .spoils = gravest->spoils, .wild = true};
    std::transform(given_up.begin(), given_up.end(), skipped_.begin(), std::bit_not());
    rasterize(lost, tile);
  }
  flush();
}

void TileShader::list_chain(std::uint32_t first) {
  chain_.clear();
  for (std::uint32_t index = first; index != Fragment::none; index = fragments_[index].next) chain_.push_back(index);
}

void TileShader::flush() {
  for (const std::uint32_t first : first_at_pixels_) {
    last_at_pixel_[place_in_tile(fragments_[first].x, fragments_[first].y)] = Fragment::none;
    if (fragments_[first].next == Fragment::none) continue;
    list_chain(first);
    find_rivals(fragments_, chain_);
  }
  // What is not shaded has one outcome, with no words.
  outcomes_.assign(1, {});
  words_.clear();
  for (Fragment& fragment : fragments_) fragment.outcome_count = 1;
  for (std::size_t first = 0; first < invocations_.size(); first += traits(*job_.stage).batch_lanes) {
    const std::size_t lanes = std::min<std::size_t>(traits(*job_.stage).batch_lanes, invocations_.size() - first);
    shade(std::span(invocations_).subspan(first, lanes));
  }
  for (const auto& [twin, model] : twins_) {
    fragments_[twin].first_outcome = fragments_[model].first_outcome;
    fragments_[twin].outcome_count = fragments_[model].outcome_count;
    fragments_[twin].discard_remark = fragments_[model].discard_remark;
  }
  for (std::size_t i = 0; i < first_at_pixels_.size() && job_.merges && !job_.plan.planes.empty(); ++i) {
    list_chain(first_at_pixels_[i]);
    merge_pixel();
  }
  fragments_.clear();
  invocations_.clear();
  twins_.clear();
  first_at_pixels_.clear();
}

WordRange TileShader::builtin_input(const Input& input, const Invocation& invocation, const Site& site) const {
  const Shape& shape = *invocation.shape;
  const raster::PipelineState& state = job_.plan.state;
  const int element = input.form.element;
  const double spread = input.is_anywhere ? 0.5 : 0;
  const bool sure = invocation.fragment != Fragment::none && is_sure(fragments_[invocation.fragment]);
  switch (input.form.builtin) {
    case BuiltinVariable::frag_coord: {
      if (element == 2) return job_.shapes.depth(shape, site).word();
      if (element == 3) return job_.shapes.inverse_w(shape, site).word();
      const int row = state.rasterization.origin_upper_left ? state.target.height - 1 - invocation.y : invocation.y;
      const double center = (element == 0 ? invocation.x : row) + (state.rasterization.pixel_center_integer ? 0 : 0.5);
      if (spread == 0) return WordRange::exactly(bits_of(static_cast<float>(center)));
      return Bound{center, center}.widened(spread).word();
    }
    case BuiltinVariable::point_coord: {
      if (shape.corners != 1) return WordRange::anything(unwritten_);
      const bool downwards =
          element == 1 && state.rasterization.point_origin_lower_left == state.rasterization.clip_origin_upper_left;
      const double offset =
          ((element == 0 ? invocation.x : invocation.y) + 0.5 - shape.point_center[element]) * (downwards ? -1 : 1);
      const Bound near = Bound{offset, offset}.widened(2 * std::max(shape.reach_x, shape.reach_y) + spread);
      const double least = std::max(shape.point_size.low, 0x1p-8), most = shape.point_size.high;
      const Bound ratio = hull(Bound{near.low / least, near.high / least}, Bound{near.low / most, near.high / most});
      return Bound{ratio.low + 0.5, ratio.high + 0.5, shape.convention}.widened(fixed_function_error).word();
    }
    case BuiltinVariable::front_facing: return truth(shape.facing != Facing::back, shape.facing != Facing::front);
    case BuiltinVariable::primitive_id: return WordRange::exactly(shape.primitive.id);
    case BuiltinVariable::layer:
    case BuiltinVariable::viewport_index: return {};
    case BuiltinVariable::helper_invocation:
      return truth(!sure || job_.plan.depth_plane || job_.plan.stencil_plane, invocation.fragment != Fragment::none);
    case BuiltinVariable::sample_id: return state.target.samples > 1 ? WordRange::anything(unmodelled_) : WordRange{};
    case BuiltinVariable::sample_position: return Bound{0.5, 0.5}.widened(spread).word();
    case BuiltinVariable::sample_mask_in:
      return state.target.samples > 1 || !sure ? WordRange::anything(unmodelled_)
                                               : WordRange::exactly(element == 0 ? 1 : 0);
    case BuiltinVariable::none:
    case BuiltinVariable::clip_distance:
    case BuiltinVariable::cull_distance: return WordRange::anything(unwritten_);
    default: return WordRange::anything(unmodelled_);
  }
}

template <typename Take>
void TileShader::evaluate_inputs(const Invocation& invocation, Take take) const {
  const Shape& shape = *invocation.shape;
  const Shapes& shapes = job_.shapes;
  const bool multisampled = job_.plan.multisampled, extrapolates = needs_quads_ || multisampled;
  const Site center = shapes.site(shape, invocation.x, invocation.y, false, extrapolates);
  const Site anywhere = multisampled ? shapes.site(shape, invocation.x, invocation.y, true, extrapolates) : center;
  for (const Input& input : inputs_) {
    const Site& site = input.is_anywhere ? anywhere : center;
    WordRange value;
    if (input.source == nowhere) {
      value = builtin_input(input, invocation, multisampled ? anywhere : center);
    } else if (!input.is_interpolated) {
      value = shapes.primitives().word(shape.primitive.provoking, input.source);
    } else {
      value = shapes.varying(shape, site, input.source, input.form.interpolation != Interpolation::noperspective);
      if (multisampled && !input.is_anywhere && !shapes.is_constant(shape, input.source)) {
        value.remark = std::max(value.remark, center_convention_);
      }
    }
    take(input.port, value);
  }
}

/// Of the fragments of which exactly one is shaded, the first stands for all, so that its side effects happen once.
Presence TileShader::presence_of(const Invocation& invocation) const {
  if (invocation.fragment == Fragment::none) return Presence::helper;
  const Fragment& fragment = fragments_[invocation.fragment];
  const OutputPlan& plan = job_.plan;
  const bool may_be_tested_out =
      plan.state.rasterization.early_fragment_tests && (plan.depth_plane || plan.stencil_plane);
  if (may_be_tested_out || plan.multisampled || fragment.coverage.clipped) return Presence::possible;
  if (fragment.coverage.open_edges == 0) return Presence::certain;
  if (!has_side_effects_ || needs_quads_ || fragment.leader == Fragment::none) return Presence::possible;
  for (std::uint32_t index = fragment.leader; index != Fragment::none; index = fragments_[index].next) {
    if (fragments_[index].leader == fragment.leader && fragments_[index].coverage.clipped) return Presence::possible;
  }
  return fragment.leader == invocation.fragment ? Presence::certain : Presence::absent;
}

void TileShader::shade(std::span<const Invocation> invocations) {
  std::vector<Presence> presences(invocations.size());
  std::vector<std::uint32_t> numbers(invocations.size());
  for (int lane = 0; lane < std::ssize(invocations); ++lane) {
    const Invocation& invocation = invocations[lane];
    presences[lane] = presence_of(invocation);
    numbers[lane] = invocation_count_++;
    evaluate_inputs(invocation, [&](int port, WordRange value) { batch_.input(port).set(lane, value); });
    if (presences[lane] != Presence::certain || fragments_[invocation.fragment].leader != invocation.fragment) continue;
    for (auto index = fragments_[invocation.fragment].next; index != Fragment::none; index = fragments_[index].next) {
      if (fragments_[index].leader != invocation.fragment) continue;
      twins_.emplace_back(index, invocation.fragment);
      evaluate_inputs({fragments_[index].shape, invocation.x, invocation.y, index}, [&](int port, WordRange value) {
        batch_.input(port).set(lane, hull(batch_.input(port)[lane], value));
      });
    }
  }
  batch_.run(presences, numbers);
  keep_outcomes(invocations, presences);
}

void TileShader::keep_outcomes(std::span<const Invocation> invocations, std::span<const Presence> presences) {
  const std::vector<int>& ports = job_.plan.ports;
  std::vector<const RangeLanes*> outputs(ports.size());
  std::transform(ports.begin(), ports.end(), outputs.begin(), [&](int port) { return &batch_.output(port); });
  std::span<const RangedBatch::Alternative> others = batch_.alternatives();
  for (int lane = 0; lane < std::ssize(invocations); ++lane) {
    while (!others.empty() && others[0].lane < lane) others = others.subspan(1);
    if (presences[lane] < Presence::possible) continue;
    Fragment& fragment = fragments_[invocations[lane].fragment];
    fragment.first_outcome = outcomes_.size();
    fragment.discard_remark = batch_.discard_remark(lane);
    outcomes_.push_back({static_cast<std::uint32_t>(words_.size()), batch_.discarded(lane)});
    for (const RangeLanes* const output : outputs) words_.push_back((*output)[lane]);
    for (; !others.empty() && others[0].lane == lane; others = others.subspan(1)) {
      outcomes_.push_back({static_cast<std::uint32_t>(words_.size()), others[0].discarded});
      for (const int port : ports) words_.push_back(others[0].discarded ? WordRange{} : others[0].outputs[port]);
    }
    fragment.outcome_count = outcomes_.size() - fragment.first_outcome;
  }
}

void TileShader::merge_pixel() {
  const int x = fragments_[chain_[0]].x, y = fragments_[chain_[0]].y;
  // A fragment's bit matters until the last one that has it for a rival.
  std::array<std::size_t, 64> last_use;
  std::uint64_t remembered = 0;
  for (std::size_t i = 0; i < chain_.size(); ++i) {
    remembered |= fragments_[chain_[i]].rivals;
    for (std::uint64_t rest = fragments_[chain_[i]].rivals; rest != 0; rest &= rest - 1)
      last_use[std::countr_zero(rest)] = i;
  }
  states_.load(x, y);
  for (std::size_t i = 0; i < chain_.size(); ++i) {
    const Fragment& fragment = fragments_[chain_[i]];
    for (std::uint64_t rest = fragment.rivals; rest != 0; rest &= rest - 1) {
      if (last_use[std::countr_zero(rest)] == i) remembered &= ~(rest & -rest);
    }
    const TestOutcomes tests =
        states_.apply(fragment, std::span(outcomes_).subspan(fragment.first_outcome, fragment.outcome_count),
                      words_.data(), remembered);
    if (job_.watch != nullptr && job_.watch->x == x && job_.watch->y == y) report(fragment, tests);
  }
  states_.store(x, y);
}

void TileShader::report(const Fragment& fragment, TestOutcomes tests) const {
  FragmentRecord record{.fragment = fragment, .tests = tests, .plan = job_.plan, .after = states_};
  if (fragment.first_outcome != 0) {
    const auto index = static_cast<std::uint32_t>(&fragment - fragments_.data());
    evaluate_inputs({fragment.shape, fragment.x, fragment.y, index},
                    [&](int port, WordRange value) { record.inputs.emplace_back(port, value); });
    for (const ShaderOutcome& outcome : std::span(outcomes_).subspan(fragment.first_outcome, fragment.outcome_count)) {
      auto& outputs = record.outcomes.emplace_back();
      if (outcome.discarded) continue;
      outputs.emplace();
      for (std::size_t i = 0; i < job_.plan.ports.size(); ++i) {
        outputs->emplace_back(job_.plan.ports[i], words_[outcome.first_word + i]);
      }
    }
  }
  job_.watch->record(record);
}

}  // namespace refgl::conformance::shadow
