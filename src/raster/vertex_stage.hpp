// Runs the vertex shader over lists of vertices (OpenGL 4.6 §11.1).
#pragma once

#include <span>

#include "raster/renderer.hpp"
#include "raster/vertex_fetch.hpp"
#include "raster/vertex_store.hpp"

namespace refgl::raster {

/// One for each thread.
class VertexStage {
 public:
  explicit VertexStage(Isa isa);

  /// The arguments must outlive the calls of shade() that follow.
  void bind(const Pipeline& pipeline, const Draw& draw);

  /// Shades the vertices into places from 0 on, which hold until the next call. False if the step budget ran out.
  [[nodiscard]] bool shade(std::span<const std::uint32_t> vertex_ids, std::span<const std::uint32_t> instances) {
    reserve(vertex_ids.size());
    return shade_at(0, vertex_ids, instances);
  }

  /// The same in two steps, as VertexStore has them.
  void reserve(std::size_t count) { store_.reserve(count); }
  [[nodiscard]] bool shade_at(std::size_t place, std::span<const std::uint32_t> vertex_ids,
                              std::span<const std::uint32_t> instances);

  const Vertex* record(std::uint32_t place) const { return store_.record(place); }
  std::span<const Word* const> columns() const { return store_.columns(); }

 private:
  void fill_attribute(const VertexInputs::FromAttribute& input, std::span<const std::uint32_t> vertex_ids,
                      std::span<const std::uint32_t> instances);
  void fill_builtin(const VertexInputs::FromBuiltin& input, std::span<const std::uint32_t> vertex_ids,
                    std::span<const std::uint32_t> instances);

  interp::Batch batch_;
  FetchAttribute fetch_attribute_;
  VertexStore store_;
  const Pipeline* pipeline_ = nullptr;
  const Draw* draw_ = nullptr;
  int batch_lanes_ = 0;
};

}  // namespace refgl::raster
