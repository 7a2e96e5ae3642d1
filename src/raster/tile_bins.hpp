// The queued primitives, sorted by the tiles that their boxes touch. Each tile keeps the order of submission.
#pragma once

#include <span>
#include <vector>

#include "raster/setup.hpp"

namespace refgl::raster {

class TileBins {
 public:
  TileBins(int tile_width_log2, int tile_height_log2) : width_log2_(tile_width_log2), height_log2_(tile_height_log2) {}

  /// Only while it is empty.
  void cover_target(int width, int height);

  void add(const BoxedPrimitive& boxed) {
    const auto [x0, y0, x1, y1] = boxed.box;
    const int last_column = (x1 - 1) >> width_log2_, last_row = (y1 - 1) >> height_log2_;
    for (int row = y0 >> height_log2_; row <= last_row; ++row) {
      for (int column = x0 >> width_log2_; column <= last_column; ++column) {
        std::vector<const Primitive*>& bin = bins_[row * columns_ + column];
        if (bin.empty()) busy_.push_back(row * columns_ + column);
        bin.push_back(boxed.primitive);
        ++entries_;
      }
    }
    pixels_ += (x1 - x0) * (y1 - y0);
  }

  void clear();

  /// Tiles are numbered among those that have primitives.
  int busy_tiles() const { return static_cast<int>(busy_.size()); }
  PixelBox box_of(int tile) const;
  std::span<const Primitive* const> primitives_of(int tile) const { return bins_[busy_[tile]]; }

  std::size_t entries() const { return entries_; }
  std::uint64_t pixels() const { return pixels_; }  ///< In all the boxes.

 private:
  int width_log2_, height_log2_;
  int columns_ = 0;
  std::vector<std::vector<const Primitive*>> bins_;
  std::vector<int> busy_;
  std::size_t entries_ = 0, capacity_ = 0;
  std::uint64_t pixels_ = 0;
};

}  // namespace refgl::raster
