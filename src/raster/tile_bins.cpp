#include "raster/tile_bins.hpp"

namespace refgl::raster {
namespace {

/// Bins keep their room from one flush to the next until it may add up to this many entries.
constexpr std::size_t most_idle_entries = std::size_t{1} << 22;

}  // namespace

void TileBins::cover_target(int width, int height) {
  columns_ = (width >> width_log2_) + 1;
  const auto tiles = static_cast<std::size_t>(columns_) * ((height >> height_log2_) + 1);
  if (bins_.size() < tiles) bins_.resize(tiles);
}

void TileBins::clear() {
  for (const int tile : busy_) bins_[tile].clear();
  capacity_ += entries_;
  if (capacity_ > most_idle_entries) {
    for (auto& bin : bins_) bin.shrink_to_fit();
    capacity_ = 0;
  }
  busy_.clear();
  entries_ = 0;
  pixels_ = 0;
}

PixelBox TileBins::box_of(int tile) const {
  const int column = busy_[tile] % columns_, row = busy_[tile] / columns_;
  return {column << width_log2_, row << height_log2_, (column + 1) << width_log2_, (row + 1) << height_log2_};
}

}  // namespace refgl::raster
