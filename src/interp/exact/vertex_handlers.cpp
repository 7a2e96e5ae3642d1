// Access to the vertices that tessellation and geometry stages read and make. Out of range, a load gives zero and a
// store is dropped.
#include <algorithm>

#include "interp/exact/frame.hpp"

namespace refgl::interp {
namespace {

std::uint64_t word_index(Word offset, const Step& step) {
  return (std::uint64_t{offset} + step.immediate) / sizeof(Word);
}

const Word* input_column(const InputVertices& input, Word vertex, std::uint64_t port) {
  return vertex < input.vertices && port < input.columns.size() ? input.columns[port] : nullptr;
}

/// The same word of the same vertex for every lane. The lanes of a group often share their patch.
void gather_input(const InputVertices& input, const Word* column, Word vertex, const Masks& masks, Word* result) {
  const std::uint32_t* const places = input.places + vertex;
  const std::uint32_t* const primitives = input.primitive_of_lane;
  const std::size_t vertices = input.vertices;
  for_each_run(masks, [&](int first, int count) {
    for (int group = first; group < first + count; group += lane_group) {
      if (primitives[group] == primitives[group + lane_group - 1]) {
        fill_lanes(result + group, lane_group, column[places[primitives[group] * vertices]]);
        continue;
      }
#pragma GCC unroll 16
      for (int lane = group; lane < group + lane_group; ++lane)
        result[lane] = column[places[primitives[lane] * vertices]];
    }
  });
}

void load_input_vertex(const Step& step, Word* cells, Frame& frame) {
  const InputVertices& input = frame.input_vertices;
  const LaneReader vertex(step, cells, 0), offset(step, cells, 1);
  Word* const result = cells + step.result;
  if (step.is_scalar(0) && step.is_scalar(1)) {
    if (const Word* column = input_column(input, vertex[0], word_index(offset[0], step))) {
      gather_input(input, column, vertex[0], frame.masks, result);
      return;
    }
  }
  for_each_lane(frame.masks, frame.masks.active, [&](int lane) {
    const Word* const column = input_column(input, vertex[lane], word_index(offset[lane], step));
    result[lane] =
        column != nullptr ? column[input.places[input.primitive_of_lane[lane] * input.vertices + vertex[lane]]] : 0;
  });
}

/// By unit; null if there is no such word.
Word* output_column(const OutputMemory& output, Word vertex, std::uint64_t word) {
  if (vertex >= output.vertices || word >= output.vertex_words) return nullptr;
  return output.words + (std::size_t{vertex} * output.vertex_words + word) * output.units;
}

/// Divides a lane's number by the lanes of a unit, with a product that is exact for numbers this small.
class UnitOfLane {
 public:
  explicit UnitOfLane(const OutputMemory& output) : reciprocal_(0xFFFF / output.unit_lanes + 1) {}
  int operator()(int lane) const { return lane * reciprocal_ >> 16; }

 private:
  int reciprocal_;
};

void load_output_vertex(const Step& step, Word* cells, Frame& frame) {
  const LaneReader vertex(step, cells, 0), offset(step, cells, 1);
  const UnitOfLane unit_of(frame.output_vertices);
  for_each_lane(frame.masks, frame.masks.active, [&](int lane) {
    const Word* const column = output_column(frame.output_vertices, vertex[lane], word_index(offset[lane], step));
    cells[step.result + lane] = column != nullptr ? column[unit_of(lane)] : 0;
  });
}

/// Each lane is a unit, and all store to one column.
void store_column(const Step& step, const Word* cells, const Masks& masks, Word* column) {
  const Word* const data = cells + step.operands[2];
  const LaneReader lanes(step, cells, 2);
  for (int word = 0; word < masks.words; ++word) {
    const int first = word * block_lanes;
    if (masks.active[word] != ~std::uint64_t{0}) {
      for (std::uint64_t bits = masks.active[word]; bits != 0; bits &= bits - 1) {
        const int lane = first + std::countr_zero(bits);
        column[lane] = lanes[lane];
      }
    } else if (step.is_scalar(2)) {
      fill_lanes(column + first, block_lanes, *data);
    } else {
      std::memcpy(column + first, data + first, block_lanes * sizeof(Word));
    }
  }
}

void store_output_vertex(const Step& step, Word* cells, Frame& frame) {
  const OutputMemory output = frame.output_vertices;
  const LaneReader vertex(step, cells, 0), offset(step, cells, 1), data(step, cells, 2);
  std::uint32_t used = output.vertices_used;
  const auto column_of = [&](int lane) {
    Word* const column = output_column(output, vertex[lane], word_index(offset[lane], step));
    if (column != nullptr) used = std::max(used, vertex[lane] + 1);
    return column;
  };
  if (output.unit_lanes == 1 && step.is_scalar(0) && step.is_scalar(1)) {
    if (Word* column = column_of(0)) store_column(step, cells, frame.masks, column);
  } else {
    const UnitOfLane unit_of(output);
    for_each_lane(frame.masks, frame.masks.active, [&](int lane) {
      if (Word* column = column_of(lane)) column[unit_of(lane)] = data[lane];
    });
  }
  frame.output_vertices.vertices_used = used;
}

}  // namespace

void add_vertex_handlers(Handlers& handlers) {
  handlers.set(Handlers::Shortcut::load_input_vertex, load_input_vertex);
  handlers.set(Handlers::Shortcut::load_output_vertex, load_output_vertex);
  handlers.set(Handlers::Shortcut::store_output_vertex, store_output_vertex);
}

}  // namespace refgl::interp
