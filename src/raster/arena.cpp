#include "raster/arena.hpp"

namespace refgl::raster {

std::byte* PagePool::take(std::size_t bytes) {
  const std::lock_guard lock(mutex_);
  const auto make_page = [bytes] { return std::make_unique_for_overwrite<Line[]>(bytes / sizeof(Line) + 1); };
  bytes_taken_ += bytes;
  if (bytes > page_bytes) return large_pages_.emplace_back(make_page())[0].bytes;
  if (pages_taken_ == pages_.size()) pages_.push_back(make_page());
  return pages_[pages_taken_++][0].bytes;
}

void PagePool::take_all_back() {
  large_pages_.clear();
  pages_taken_ = 0;
  bytes_taken_ = 0;
}

}  // namespace refgl::raster
