// All that a conforming driver may hold in one layer of a surface.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "conformance/ranges/ranged_memory.hpp"
#include "raster/pixel_box.hpp"
#include "texel/codec.hpp"

namespace refgl::conformance::shadow {

using raster::PixelBox;

/// What has shaped a possibility, as bits.
using Marks = std::uint16_t;
namespace mark {
// Why it is a range.
inline constexpr Marks shaded = 1, blended = 2, filtered = 4, resolved = 8, stored = 16;
// Why it has rivals.
inline constexpr Marks edge = 32, line = 64, test = 128, branch = 256, order = 512;
/// It may be there only because the bounds on a position or a depth are wide.
inline constexpr Marks loose = 1024;
/// Some line that could have made a fragment here did so, or did not.
inline constexpr Marks line_hit = 2048, line_missed = 4096;
/// It is the low word of a double.
inline constexpr Marks half_double = 8192;
}  // namespace mark

/// A texel of a depth or stencil format uses its channels thus. Two depths with one exact, non-zero source are equal in
/// every driver, whatever their value (OpenGL 4.6 appendix A).
inline constexpr int depth_channel = 0, stencil_channel = 1, depth_source_channel = 2;

/// One of the separate things that a texel may hold. In a multisample surface, each sample holds one of its pixel's.
struct Possibility {
  RangedTexel value{};
  Marks marks = 0;
  int line = 0;  ///< Of the command that wrote it.
};

inline bool is_grave(Remark remark) { return caveat_of(remark) > Caveat::convention; }

inline Possibility any_texel(Remark why, int line) {
  const WordRange any = WordRange::anything(why);
  return {{any, any, any, any}, 0, line};
}

Possibility hull(const Possibility& a, const Possibility& b);

/// The pixels among which a line must make `width` fragments in each column, or in each row (OpenGL 4.6 §14.5.1).
struct LineColumns {
  std::vector<PixelBox> columns;
  int least_width = 1, greatest_width = 1;
  int line = 0;
};

/// Threads may read it together, and may write it together if each keeps to its own tiles.
class Plane {
 public:
  static constexpr int tile_side = 32;

  /// Lists with one stamp and one length belong together: a driver holds the same element of each.
  struct Held {
    std::span<const Possibility> possibilities;
    std::uint32_t stamp = 0;
  };

  /// `layer` has one layer. Until it is defined, its texels have the remark `unwritten`.
  Plane(const texel::Surface& layer, Isa isa, Remark unwritten);

  const texel::Surface& surface() const { return surface_; }
  PixelBox whole() const { return {0, 0, surface_.width, surface_.height}; }

  /// Where nothing else is known, a driver holds what refgl does.
  void define() { unwritten_ = 0; }
  bool is_exact() const;

  /// The result may point to `scratch`.
  Held at(int x, int y, Possibility& scratch) const;
  Possibility hull_at(int x, int y) const;

  void set(int x, int y, std::span<const Possibility> possibilities, std::uint32_t stamp = 0);
  /// The same, in little memory if neighbours are alike.
  void set_shared(int x, int y, const Possibility& possibility);
  void set_as_refgl(int x, int y);
  /// Only the channels in the mask change; red is bit 0.
  void fill(const PixelBox& box, const Possibility& possibility, unsigned channel_mask = 0xF);

  Remark convention = 0;  ///< One on which the coverage of some primitive has rested.
  std::vector<LineColumns> lines;

 private:
  struct Slot {
    std::uint32_t first = 0, stamp = 0;
    std::uint16_t count = 0, capacity = 0;  ///< No count: as refgl holds it. No capacity: other slots share it.
  };
  struct Tile {
    std::vector<Slot> slots;  ///< Empty if every texel holds the first of the pool.
    std::vector<Possibility> pool;
    std::vector<std::uint32_t> shared;
  };

  std::size_t tile_index(int x, int y) const { return y / tile_side * tiles_across_ + x / tile_side; }
  static int slot_index(int x, int y) { return y % tile_side * tile_side + x % tile_side; }
  Tile& tile_with_slots(int x, int y);
  Possibility as_refgl(int x, int y) const;
  void fill_texels(const PixelBox& box, const Possibility& possibility, unsigned channel_mask);

  texel::Surface surface_;
  texel::Codec codec_, stencil_codec_;
  Remark unwritten_;
  std::size_t tiles_across_;
  std::vector<std::unique_ptr<Tile>> tiles_;
};

}  // namespace refgl::conformance::shadow
