// Where a stage before rasterization leaves its vertices: as Vertex records if it is the last such stage, and otherwise
// as a column for each word that the next stage reads.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "raster/constant_lanes.hpp"
#include "raster/projection.hpp"

namespace refgl::raster {

/// Primitives or patches, as a tessellation or geometry stage takes them.
struct PrimitiveList {
  std::span<const Word* const> columns;   ///< By the stage's input port.
  std::span<const std::uint32_t> places;  ///< In the columns; `vertices` for each primitive.
  std::uint32_t vertices = 0;
  std::span<const std::uint32_t> ids;  ///< The gl_PrimitiveID of each.

  PrimitiveList part(std::size_t first, std::size_t count) const {
    return {columns, places.subspan(first * vertices, count * vertices), vertices, ids.subspan(first, count)};
  }
};

/// The output port of `producer` that feeds an input port of `consumer`; layout::nowhere if none is written.
int source_port(const ShaderStage& producer, const ShaderStage& consumer, int input);

/// Lanes 0 to `count` - 1.
interp::Batch::LaneMask first_lanes(int count);

/// Gives each of `units` primitives or patches `unit_lanes` lanes, as InputVertices::primitive_of_lane needs.
void number_units(std::uint32_t units, std::uint32_t unit_lanes, std::uint32_t* unit_of_lane);

/// Up to the end of the last lane group.
inline void fill_lanes(Word* lanes, std::size_t count, Word value) {
  for (std::size_t group = 0; group < count; group += lane_group) std::fill_n(lanes + group, lane_group, value);
}

class VertexStore {
 public:
  explicit VertexStore(Isa isa) : write_vertices_(select_write_vertices(isa)) {}

  void bind(const Pipeline& pipeline, Stage producer);

  /// Makes room for this many vertices. Those that it holds are lost, unless the count is as before.
  void reserve(std::size_t count);

  /// Stores the vertices from `first` on, and may spoil those up to the end of their last lane group. `lanes_of(port)`
  /// is the lane array of an output.
  template <typename LanesOf>
  void write(std::size_t first, int count, const LanesOf& lanes_of) {
    for (std::size_t i = 0; i < ports_.size(); ++i) {
      sources_[i] = ports_[i] != layout::nowhere ? lanes_of(ports_[i]) : zero_lanes.words.data();
    }
    write_sources(first, count);
  }

  const Vertex* record(std::size_t place) const {
    return reinterpret_cast<const Vertex*>(first_word_ + place * words_);
  }
  std::span<const Word* const> columns() const { return columns_; }

 private:
  void write_sources(std::size_t first, int count);

  WriteVertices write_vertices_;
  const Pipeline* pipeline_ = nullptr;
  bool holds_records_ = true;
  std::vector<int> ports_;   ///< The output port of each word that a vertex has here.
  std::vector<int> inputs_;  ///< Likewise the next stage's input port.
  std::vector<const Word*> sources_, columns_;
  std::vector<Word> memory_;
  Word* first_word_ = nullptr;
  std::size_t words_ = 0, column_length_ = 0;
};

}  // namespace refgl::raster
