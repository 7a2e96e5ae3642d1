// What a draw's state asks of its fragments, and which fragments of a pixel exclude each other.
#include <algorithm>
#include <bit>

#include "conformance/judge/samples.hpp"

namespace refgl::conformance::shadow {
namespace {

using layout::nowhere;

template <typename Value>
std::size_t index_in(std::vector<Value>& values, Value value) {
  const auto found = std::find(values.begin(), values.end(), value);
  if (found != values.end()) return found - values.begin();
  values.push_back(value);
  return values.size() - 1;
}

/// Bit i is set if the first's open edge i is one of the second's, seen from the other side.
unsigned shared_edges(const Fragment& first, const Fragment& second) {
  unsigned shared = 0;
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j) {
      const Edge &ours = first.shape->edges[i], &theirs = second.shape->edges[j];
      const bool are_open = (first.coverage.open_edges >> i & second.coverage.open_edges >> j & 1) != 0;
      if (are_open && ours.key == theirs.key && ours.side != theirs.side) shared |= 1U << i;
    }
  }
  return shared;
}

bool covers_center(const Fragment& fragment) {
  const auto& edges = fragment.shape->edges;
  return std::all_of(edges.begin(), edges.begin() + 3, [&](const Edge& edge) {
    return edge.inside.at(fragment.x + 0.5, fragment.y + 0.5) > 1e-6 * edge.margin;
  });
}

}  // namespace

int channel_of(const layout::Port& port, int draw_buffer) {
  if (port.builtin == BuiltinVariable::frag_color) return port.element;
  if (port.builtin == BuiltinVariable::frag_data) return port.element / 4 == draw_buffer ? port.element % 4 : nowhere;
  return port.builtin == BuiltinVariable::none && port.location == draw_buffer ? port.component : nowhere;
}

OutputPlan::OutputPlan(Workspace& workspace, const raster::PipelineState& draw_state, int draw_line)
    : state(draw_state),
      multisampled(state.target.samples > 1 && state.rasterization.multisample),
      unwritten(workspace.remarks.add(Caveat::undefined, "the fragment shader does not write this output")),
      unmodelled(workspace.remarks.add(Caveat::unmodelled, "advanced blending and logical operations")),
      overflow(workspace.memory.overflow()),
      line(draw_line),
      stamp(++workspace.draws) {
  const raster::FragmentOperations& operations = state.operations;
  const raster::ShaderStage& stage = state.stages[Stage::fragment];
  const std::span<const layout::Port> outputs =
      stage.executable ? stage.linkage->outputs : std::span<const layout::Port>();
  const auto word_of = [&](int port) { return static_cast<int>(index_in(ports, port)); };
  const auto plane_of = [&](const texel::Surface& surface) {
    return index_in(planes, &workspace.memory.plane(surface));
  };

  for (int buffer = 0; buffer < raster::max_draw_buffers; ++buffer) {
    const texel::Surface& surface = state.target.color[buffer];
    if (surface.data == nullptr || operations.color[buffer].write_mask == 0) continue;
    const texel::Layout& stored = texel::info(surface.format).layout;
    Color color{plane_of(surface), operations.color[buffer], operations.srgb ? stored : stored.without_srgb()};
    color.output.blend &= !stored.is_integer() && !operations.logic_op;
    for (auto& source : color.words) source.fill(nowhere);
    for (int port = 0; port < std::ssize(outputs); ++port) {
      const int channel = channel_of(outputs[port], buffer);
      if (channel != nowhere) color.words[outputs[port].index & 1][channel] = word_of(port);
    }
    colors.push_back(color);
  }
  if (operations.depth_test) {
    depth_plane = plane_of(state.target.depth);
    depth_layout = texel::info(state.target.depth.format).layout;
  }
  if (operations.stencil_test) stencil_plane = plane_of(state.target.stencil);

  for (int index = 0; index < std::ssize(outputs); ++index) {
    const layout::Port& port = outputs[index];
    if (!interp::traits(*stage.executable).writes_output[index]) continue;
    if (port.builtin == BuiltinVariable::frag_depth && depth_plane && !state.rasterization.early_fragment_tests) {
      depth_word = word_of(index);
    }
    if (!multisampled) continue;
    if (port.builtin == BuiltinVariable::sample_mask && port.element == 0) mask_word = word_of(index);
    if (operations.alpha_to_coverage && channel_of(port, 0) == 3 && port.index == 0) coverage_word = word_of(index);
  }
  may_mask_samples = multisampled && (operations.sample_mask != ~0U || operations.sample_coverage);
}

/// Two triangles that share an edge do not both cover a sample on it (§14.6.1). If every edge in doubt is so shared,
/// the outline of those triangles is not in doubt, and exactly one of them covers the sample.
void find_rivals(std::span<Fragment> fragments, std::span<const std::uint32_t> chain) {
  constexpr std::size_t most = 64;
  std::array<std::uint32_t, most> members;
  std::size_t count = 0;
  for (const std::uint32_t index : chain) {
    const Fragment& fragment = fragments[index];
    const Shape& shape = *fragment.shape;
    if (fragment.coverage.open_edges != 0 && shape.corners == 3 && shape.facing != Facing::either &&
        shape.spoils == 0 && count < most) {
      members[count++] = index;
    }
  }
  if (count < 2) return;

  // Each edge is paired once, so a mesh that is drawn twice makes two groups.
  std::array<std::uint64_t, most> groups;
  std::array<unsigned, most> paired;
  for (std::size_t later = 0; later < count; ++later) {
    Fragment& fragment = fragments[members[later]];
    fragment.bit = groups[later] = std::uint64_t{1} << later;
    paired[later] = 0;
    for (std::size_t earlier = 0; earlier < later; ++earlier) {
      const Fragment& other = fragments[members[earlier]];
      const unsigned ours = shared_edges(fragment, other), theirs = shared_edges(other, fragment);
      if (ours == 0 || (ours & paired[later]) != 0 || (theirs & paired[earlier]) != 0) continue;
      paired[later] |= ours;
      paired[earlier] |= theirs;
      fragment.rivals |= other.bit;
      const std::uint64_t joined = groups[later] | groups[earlier];
      for (std::uint64_t rest = joined; rest != 0; rest &= rest - 1) groups[std::countr_zero(rest)] = joined;
    }
  }
  for (std::size_t first = 0; first < count; ++first) {
    const std::uint64_t group = groups[first];
    if (std::countr_zero(group) != static_cast<int>(first)) continue;
    bool is_closed = true;
    int layers = 0;
    for (std::uint64_t rest = group; rest != 0; rest &= rest - 1) {
      const Fragment& fragment = fragments[members[std::countr_zero(rest)]];
      is_closed &= paired[std::countr_zero(rest)] == fragment.coverage.open_edges;
      layers += covers_center(fragment) ? 1 : 0;
    }
    for (std::uint64_t rest = group; rest != 0 && is_closed && layers <= 1; rest &= rest - 1) {
      Fragment& fragment = fragments[members[std::countr_zero(rest)]];
      fragment.rivals = group & (fragment.bit - 1);
      fragment.is_last_resort = rest == fragment.bit;
      fragment.leader = members[first];
    }
  }
}

}  // namespace refgl::conformance::shadow
