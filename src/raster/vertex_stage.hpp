// Runs the vertex shader over lists of vertices (OpenGL 4.6 §11.1).
#pragma once

#include <span>
#include <vector>

#include "raster/projection.hpp"
#include "raster/renderer.hpp"
#include "raster/vertex_fetch.hpp"

namespace refgl::raster {

/// One for each thread.
class VertexStage {
 public:
  explicit VertexStage(Isa isa);

  /// The arguments must outlive the calls of shade() that follow.
  void bind(const Pipeline& pipeline, const Draw& draw);

  /// Shades the vertices into records that hold until the next call. False if the step budget ran out.
  [[nodiscard]] bool shade(std::span<const std::uint32_t> vertex_ids, std::span<const std::uint32_t> instances);

  const Vertex* record(std::uint32_t index) const {
    return reinterpret_cast<const Vertex*>(first_record_ + index * record_words_);
  }

 private:
  void fill_attribute(const VertexInputs::FromAttribute& input, std::span<const std::uint32_t> vertex_ids,
                      std::span<const std::uint32_t> instances);
  void fill_builtin(const VertexInputs::FromBuiltin& input, std::span<const std::uint32_t> vertex_ids,
                    std::span<const std::uint32_t> instances);

  interp::Batch batch_;
  FetchAttribute fetch_attribute_;
  WriteVertices write_vertices_;
  const Pipeline* pipeline_ = nullptr;
  const Draw* draw_ = nullptr;
  int batch_lanes_ = 0;
  std::vector<const Word*> columns_;
  std::vector<Word> records_;
  Word* first_record_ = nullptr;
  std::size_t record_words_ = 0;
};

}  // namespace refgl::raster
