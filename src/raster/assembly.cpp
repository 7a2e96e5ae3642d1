#include "raster/assembly.hpp"

#include <algorithm>
#include <cstring>
#include <numeric>

namespace refgl::raster {
namespace {

/// A run's elements come in groups that overlap: `size` elements, each group `step` after the one before.
struct Topology {
  std::uint32_t corners, size, step;
  std::uint32_t pieces = 1;  ///< The primitives that a group makes.
  bool has_hub = false;      ///< Any primitive may use the run's first element.
};

constexpr Topology topology_of(Mode mode) {
  switch (mode) {
    case Mode::points: return {1, 1, 1};
    case Mode::lines: return {2, 2, 2};
    case Mode::line_loop: return {2, 2, 1, 1, true};
    case Mode::line_strip: return {2, 2, 1};
    case Mode::triangles: return {3, 3, 3};
    case Mode::triangle_strip: return {3, 3, 1};
    case Mode::triangle_fan:
    case Mode::polygon: return {3, 3, 1, 1, true};
    case Mode::quads: return {3, 4, 4, 2};
    case Mode::quad_strip: return {3, 4, 2, 2};
    case Mode::lines_adjacency: return {2, 4, 4};
    case Mode::line_strip_adjacency: return {2, 4, 1};
    case Mode::triangles_adjacency: return {3, 6, 6};
    case Mode::triangle_strip_adjacency: return {3, 6, 2};
    case Mode::patches: break;
  }
  return {3, 1, 1};
}

Topology topology_of(const Draw& draw) {
  return draw.mode == Mode::patches ? Topology{3, draw.patch_vertices, draw.patch_vertices} : topology_of(draw.mode);
}

std::uint32_t primitives_in_run(const Draw& draw, std::uint32_t length) {
  const Topology topology = topology_of(draw);
  if (length < topology.size) return 0;
  return ((length - topology.size) / topology.step + 1) * topology.pieces + (draw.mode == Mode::line_loop ? 1 : 0);
}

/// The pieces of a quad or a polygon share its gl_PrimitiveID.
constexpr std::uint32_t id_in_run(Mode mode, std::uint32_t index) {
  return mode == Mode::polygon ? 0 : topology_of(mode).pieces == 2 ? index / 2 : index;
}

template <typename Index>
std::uint32_t read_index(const Draw& draw, std::uint64_t element) {
  const std::uint64_t offset = (draw.first + element) * sizeof(Index);
  Index index = 0;
  if (offset + sizeof(Index) <= draw.indices.size()) std::memcpy(&index, draw.indices.data() + offset, sizeof(Index));
  return index;
}

template <typename Visit>
auto with_index_type(const Draw& draw, Visit visit) {
  if (draw.index_size == 1) return visit(std::uint8_t{});
  return draw.index_size == 2 ? visit(std::uint16_t{}) : visit(std::uint32_t{});
}

/// The first element from `start` on that restarts, or the draw's count.
std::uint32_t end_of_run(const Draw& draw, std::uint32_t start) {
  if (draw.index_size == 0 || !draw.restart_index) return draw.count;
  return with_index_type(draw, [&, restart = *draw.restart_index](auto type) {
    std::uint32_t element = start;
    while (element < draw.count && read_index<decltype(type)>(draw, element) != restart) ++element;
    return element;
  });
}

/// A strip's odd triangles are turned so that all wind alike and the provoking vertex keeps its end.
constexpr std::array<std::uint32_t, 3> strip_triangle(std::uint32_t index, std::uint32_t step, bool provoking_first) {
  const std::uint32_t a = index * step, b = a + step, c = b + step;
  if (index % 2 == 0) return {a, b, c};
  return provoking_first ? std::array{a, c, b} : std::array{b, a, c};
}

[[gnu::always_inline]] inline Corners corners_of(Mode mode, bool provoking_first, const Span& span, std::uint32_t i) {
  const std::uint32_t id = span.run_id + id_in_run(mode, i);
  const auto line = [&](std::uint32_t a, std::uint32_t b) {
    return Corners{{a, b, b}, provoking_first ? a : b, id, 0};
  };
  const auto triangle = [&](std::array<std::uint32_t, 3> corners) {
    return Corners{corners, provoking_first ? corners[0] : corners[2], id, 7};
  };
  const auto half_of_quad = [&](std::uint32_t a, std::uint32_t c, std::uint32_t d) {
    const std::uint32_t provoking = provoking_first ? a : a + 3;
    return i % 2 == 0 ? Corners{{a, a + 1, c}, provoking, id, 3} : Corners{{a, c, d}, provoking, id, 6};
  };
  switch (mode) {
    case Mode::lines: return line(2 * i, 2 * i + 1);
    case Mode::line_loop: return line(i, i + 1 == span.run_length ? 0 : i + 1);
    case Mode::line_strip: return line(i, i + 1);
    case Mode::lines_adjacency: return line(4 * i + 1, 4 * i + 2);
    case Mode::line_strip_adjacency: return line(i + 1, i + 2);
    case Mode::triangles: return triangle({3 * i, 3 * i + 1, 3 * i + 2});
    case Mode::triangle_strip: return triangle(strip_triangle(i, 1, provoking_first));
    case Mode::triangle_fan: return provoking_first ? triangle({i + 1, i + 2, 0}) : triangle({0, i + 1, i + 2});
    case Mode::triangles_adjacency: return triangle({6 * i, 6 * i + 2, 6 * i + 4});
    case Mode::triangle_strip_adjacency: return triangle(strip_triangle(i, 2, provoking_first));
    case Mode::quads: return half_of_quad(i / 2 * 4, i / 2 * 4 + 2, i / 2 * 4 + 3);
    case Mode::quad_strip: return half_of_quad(i / 2 * 2, i / 2 * 2 + 3, i / 2 * 2 + 2);
    case Mode::polygon:
      return {{0, i + 1, i + 2}, 0, id, static_cast<std::uint8_t>(2 | (i == 0) | (i + 3 == span.run_length) << 2)};
    default: return {{i, i, i}, i, id, 0};
  }
}

/// Tables 10.1 and 10.2: the first keeps the last vertex convention's provoking vertex last, and the second the other's
/// first.
void adjacent_strip_triangle(bool provoking_first, const Span& span, std::uint32_t index, std::uint32_t* elements) {
  const std::uint32_t a = 2 * index, b = a + 2, c = a + 4;
  const bool is_last = a + 8 > span.run_length;
  const std::uint32_t before = index == 0 ? 1 : a - 2, after = is_last ? a + 5 : a + 6, beside = a + 3;
  const auto order = index % 2 == 0    ? std::array{a, before, b, after, c, beside}
                     : provoking_first ? std::array{a, beside, c, after, b, before}
                                       : std::array{b, before, a, beside, c, after};
  std::copy(order.begin(), order.end(), elements);
}

void find_input_elements(const Draw& draw, bool provoking_first, const Span& span, std::uint32_t index,
                         std::uint32_t* elements) {
  if (draw.mode == Mode::triangle_strip_adjacency) {
    adjacent_strip_triangle(provoking_first, span, index, elements);
  } else if (draw.mode >= Mode::lines_adjacency) {
    const Topology topology = topology_of(draw);
    std::iota(elements, elements + topology.size, index * topology.step);
  } else {
    const Corners corners = corners_in_run(draw.mode, provoking_first, span, index);
    std::copy(corners.vertices.begin(), corners.vertices.end(), elements);
  }
}

template <typename T>
void make_room(std::vector<T>& list, std::size_t size) {
  if (list.size() < size) list.resize(size);
}

}  // namespace

int corner_count(Mode mode) { return static_cast<int>(topology_of(mode).corners); }

Corners corners_in_run(Mode mode, bool provoking_first, const Span& span, std::uint32_t index) {
  return corners_of(mode, provoking_first, span, index);
}

std::uint32_t input_vertex_count(const Draw& draw) {
  return draw.mode >= Mode::lines_adjacency ? topology_of(draw).size : topology_of(draw).corners;
}

InputElements input_elements(const Draw& draw, bool provoking_first, const Span& span, std::uint32_t index) {
  InputElements elements{};
  find_input_elements(draw, provoking_first, span, index, elements.data());
  return elements;
}

void count_submitted(const Draw& draw, const std::vector<Span>& spans, Counters& counters) {
  const Topology topology = topology_of(draw);
  for (const Span& span : spans) {
    if (span.first != 0) continue;
    const std::uint32_t vertices = span.run_length - (span.run_length - topology.size) % topology.step;
    counters[Statistic::vertices_submitted] += vertices;
    counters[Statistic::vertex_invocations] += vertices;
    counters[Statistic::primitives_submitted] += id_in_run(draw.mode, primitives_in_run(draw, span.run_length) - 1) + 1;
  }
}

std::uint32_t vertex_of_element(const Draw& draw, std::uint32_t element) {
  if (draw.index_size == 0) return draw.first + element;
  return with_index_type(draw, [&](auto type) { return read_index<decltype(type)>(draw, element); }) + draw.base_vertex;
}

SpanCutter::SpanCutter(const Draw& draw) : draw_(draw) {}

bool SpanCutter::start_next_run() {
  if (next_element_ >= draw_.count) {
    if (next_id_ == 0) return false;  // No instance has a primitive.
    ++run_.instance;
    next_element_ = 0;
    next_id_ = 0;
  }
  if (run_.instance >= draw_.instances) return false;
  run_.run_start = static_cast<std::uint32_t>(next_element_);
  run_.run_length = end_of_run(draw_, run_.run_start) - run_.run_start;
  run_.first = 0;
  run_.count = primitives_in_run(draw_, run_.run_length);
  run_.run_id = next_id_;
  if (run_.count != 0) next_id_ += id_in_run(draw_.mode, run_.count - 1) + 1;
  next_element_ += std::uint64_t{run_.run_length} + 1;
  return true;
}

std::uint32_t SpanCutter::cut(std::uint32_t limit, std::vector<Span>& spans) {
  spans.clear();
  std::uint32_t taken = 0;
  while (taken < limit && (run_.count != 0 || start_next_run())) {
    const std::uint32_t count = std::min(run_.count, limit - taken);
    if (count == 0) continue;
    spans.emplace_back(run_).count = count;
    run_.first += count;
    run_.count -= count;
    taken += count;
  }
  return taken;
}

void Assembly::place_elements(const Draw& draw, const Span& span, std::uint32_t first, std::uint32_t count,
                              std::uint32_t* places) {
  const std::uint32_t start = vertex_count_;
  make_room(vertex_ids_, start + count + lane_group);
  make_room(instances_, start + count + lane_group);
  std::uint32_t* const ids = vertex_ids_.data();
  std::uint32_t end = start;
  if (draw.index_size == 0) {
    end += count;
    std::iota(ids + start, ids + end, draw.first + span.run_start + first);
    std::iota(places, places + count, start);
  } else {
    with_index_type(draw, [&, local = draw, element = span.run_start + first](auto type) {
      for (std::uint32_t i = 0; i < count; ++i) {
        const std::uint32_t id = read_index<decltype(type)>(local, element + i) + local.base_vertex;
        std::uint32_t& recent = recent_places_[id % recent_places_.size()];
        if (recent - start >= end - start || ids[recent] != id) {
          ids[end] = id;
          recent = end++;
        }
        places[i] = recent;
      }
    });
  }
  std::fill(instances_.begin() + start, instances_.begin() + end, span.instance);
  vertex_count_ = end;
}

/// A primitive may use `margin` elements on either side of its group.
[[gnu::always_inline]] inline Assembly::SpanPlaces Assembly::place_span(const Draw& draw, const Span& span,
                                                                        std::uint32_t margin) {
  const Topology topology = topology_of(draw);
  const std::uint32_t low = std::max(span.first / topology.pieces * topology.step, margin) - margin;
  const std::uint32_t last_group = (span.first + span.count - 1) / topology.pieces * topology.step;
  const std::uint32_t count = last_group - low + std::min(topology.size + margin, span.run_length - last_group);
  make_room(places_, count);
  place_elements(draw, span, low, count, places_.data());
  std::uint32_t hub = 0;
  if (topology.has_hub && low != 0) place_elements(draw, span, 0, 1, &hub);
  return {places_.data(), low, hub};
}

void Assembly::assemble(const Draw& draw, bool provoking_first, const std::vector<Span>& spans) {
  vertex_count_ = primitive_count_ = 0;
  for (const Span& span : spans) {
    const SpanPlaces place_of = place_span(draw, span, 0);
    make_room(primitives_, primitive_count_ + span.count);
    const auto join = [&, out = primitives_.data() + primitive_count_](Mode mode) {
      for (std::uint32_t i = 0; i < span.count; ++i) {
        const Corners corners = corners_of(mode, provoking_first, span, span.first + i);
        out[i] = {{place_of(corners.vertices[0]), place_of(corners.vertices[1]), place_of(corners.vertices[2])},
                  place_of(corners.provoking),
                  corners.id,
                  corners.edge_flags};
      }
    };
    join(draw.mode);
    primitive_count_ += span.count;
  }
}

void Assembly::assemble_inputs(const Draw& draw, bool provoking_first, const std::vector<Span>& spans) {
  const std::uint32_t vertices = input_vertex_count(draw);
  vertex_count_ = 0;
  input_places_.clear();
  input_ids_.clear();
  InputElements elements{};
  for (const Span& span : spans) {
    const SpanPlaces place_of = place_span(draw, span, draw.mode == Mode::triangle_strip_adjacency ? 2 : 0);
    for (std::uint32_t index = span.first; index < span.first + span.count; ++index) {
      find_input_elements(draw, provoking_first, span, index, elements.data());
      for (std::uint32_t i = 0; i < vertices; ++i) input_places_.push_back(place_of(elements[i]));
      input_ids_.push_back(span.run_id + id_in_run(draw.mode, index));
    }
  }
}

}  // namespace refgl::raster
