#include "raster/vertex_store.hpp"

#include <algorithm>
#include <cstddef>
#include <memory>

namespace refgl::raster {

int source_port(const ShaderStage& producer, const ShaderStage& consumer, int input) {
  const int port = consumer.routing != nullptr ? (*consumer.routing)[input] : layout::nowhere;
  return port != layout::nowhere && interp::traits(*producer.executable).writes_output[port] ? port : layout::nowhere;
}

interp::Batch::LaneMask first_lanes(int count) {
  interp::Batch::LaneMask mask{};
  std::fill_n(mask.begin(), count / lane_group, 0xFFFF);
  if (count % lane_group != 0) mask[count / lane_group] = (1U << count % lane_group) - 1;
  return mask;
}

void number_units(std::uint32_t units, std::uint32_t unit_lanes, std::uint32_t* unit_of_lane) {
  std::size_t lane = 0;
  for (std::uint32_t unit = 0; unit < units; ++unit) {
    for (std::uint32_t i = 0; i < unit_lanes; ++i) unit_of_lane[lane++] = unit;
  }
  while (lane % lane_group != 0) unit_of_lane[lane++] = units - 1;
}

void VertexStore::bind(const Pipeline& pipeline, Stage producer) {
  pipeline_ = &pipeline;
  holds_records_ = producer == pipeline.last_vertex_stage;
  if (holds_records_) {
    const VertexLayout& layout = pipeline.vertex;
    ports_.assign(layout.words, layout::nowhere);
    std::copy(layout.position.begin(), layout.position.end(), ports_.begin());
    ports_[offsetof(Vertex, point_size) / sizeof(Word)] = layout.point_size;
    std::copy(layout.fields.begin(), layout.fields.end(), ports_.begin() + vertex_head_words);
  } else {
    const ShaderStage& stage = pipeline.state.stages[producer];
    const ShaderStage* consumer = &stage + 1;
    while (!consumer->executable) ++consumer;
    const std::vector<bool>& read = interp::traits(*consumer->executable).reads_vertex_input;
    ports_.clear();
    inputs_.clear();
    columns_.assign(read.size(), nullptr);
    for (int input = 0; input < std::ssize(read); ++input) {
      const int port = read[input] ? source_port(stage, *consumer, input) : layout::nowhere;
      if (port == layout::nowhere) continue;
      ports_.push_back(port);
      inputs_.push_back(input);
    }
  }
  words_ = ports_.size();
  sources_.resize(words_);
}

void VertexStore::reserve(std::size_t count) {
  column_length_ = count + lane_group;
  const std::size_t words = column_length_ * words_ + lane_group;
  if (memory_.size() < words) {
    memory_.resize(words);
    void* start = memory_.data();
    std::size_t bytes = words * sizeof(Word);
    first_word_ = static_cast<Word*>(std::align(lane_alignment, sizeof(Word), start, bytes));
  }
  if (holds_records_) return;
  for (std::size_t i = 0; i < words_; ++i) columns_[inputs_[i]] = first_word_ + i * column_length_;
}

void VertexStore::write_sources(std::size_t first, int count) {
  if (holds_records_) {
    write_vertices_(*pipeline_, sources_.data(), count, first_word_ + first * words_);
    return;
  }
  for (std::size_t i = 0; i < words_; ++i) std::copy_n(sources_[i], count, first_word_ + i * column_length_ + first);
}

}  // namespace refgl::raster
