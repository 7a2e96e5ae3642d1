// Turns the outputs of the last stage before rasterization into Vertex records: outcodes, the division by w and the
// viewport transformation (OpenGL 4.6 §13.7 and §13.8).
#pragma once

#include "raster/pipeline.hpp"

namespace refgl::raster {

/// `columns` has a lane array for each word of a record; those of the words that are computed here are not read.
/// Records are written up to the next multiple of lane_group.
using WriteVertices = void (*)(const Pipeline& pipeline, const Word* const* columns, int count, Word* records);
WriteVertices select_write_vertices(Isa isa);

/// The same arithmetic for a vertex that clipping has made: sets its window coordinates from its position.
void project(const WindowTransform& window, Vertex& vertex);

/// Changes a record into what write_vertices() would have made of the vertex for another viewport.
void reproject(const WindowTransform& window, Vertex& vertex);

}  // namespace refgl::raster
