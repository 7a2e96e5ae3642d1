// Culls and clips assembled primitives, and works out their edge functions and planes (OpenGL 4.6 §14.4 to §14.6).
#pragma once

#include <vector>

#include "raster/arena.hpp"
#include "raster/clipper.hpp"
#include "raster/primitive.hpp"

namespace refgl::raster {

/// A primitive with a copy of its box, so that binning need not touch it.
struct BoxedPrimitive {
  const Primitive* primitive;
  std::array<std::uint16_t, 4> box;
};

/// About the most that set-up allocates for one primitive that is not clipped.
std::size_t primitive_bytes(const Pipeline& pipeline, int corners);

/// One for each thread.
class Setup {
 public:
  explicit Setup(Arena& arena) : arena_(arena) {}

  /// What follows belongs to `command`, and is appended to `out`.
  void begin(const Command& command, std::vector<BoxedPrimitive>& out);

  void add_point(const AssembledPrimitive& point);
  void add_line(const AssembledPrimitive& line);
  void add_triangle(const AssembledPrimitive& triangle);

 private:
  /// Bounds of a shape in subpixels, both ends included.
  struct Extent {
    int x0, y0, x1, y1;
  };

  /// What the points and lines of an unfilled polygon take from it.
  struct Face {
    bool front_facing = true;
    float depth_offset = 0;
  };

  PixelBox pixels_in(const Extent& extent, bool smooth = false) const;
  Primitive& start(const PixelBox& box, int subpixel_span, const AssembledPrimitive& source, Face face);
  void set_planes(Primitive& primitive, const Vertex& v0, const Vertex& v1, const Vertex& v2, std::int64_t area) const;
  void set_up_triangle(const Vertex* v0, const Vertex* v1, const Vertex* v2, const AssembledPrimitive& source);
  bool set_up_outline(const AssembledPrimitive& triangle);
  void set_up_line(const Vertex& from, const Vertex& to, const AssembledPrimitive& source, Face face);
  void set_up_thin_line(const Vertex& from, const Vertex& to, int shift, const PixelBox& limit,
                        const AssembledPrimitive& source, Face face);
  void set_up_line_rectangle(const Vertex& from, const Vertex& to, const PixelBox& limit,
                             const AssembledPrimitive& source, Face face);
  void set_up_point(const Vertex& center, const AssembledPrimitive& source, Face face);

  Arena& arena_;
  Clipper clipper_;
  const Command* command_ = nullptr;
  const Pipeline* pipeline_ = nullptr;
  std::vector<BoxedPrimitive>* out_ = nullptr;
  std::size_t primitive_size_ = 0;
  int sample_reach_ = 0;  ///< How far a sample can be from its pixel's centre along an axis, in subpixels.
};

}  // namespace refgl::raster
