// Memory for queued work: taken a piece at a time by any thread, and given back all at once.
#pragma once

#include <cstddef>
#include <memory>
#include <mutex>
#include <vector>

namespace refgl::raster {

/// Pages that are kept for reuse from one flush to the next.
class PagePool {
 public:
  static constexpr std::size_t page_bytes = std::size_t{32} << 10;

  /// At least page_bytes.
  std::byte* take(std::size_t bytes);
  void take_all_back();

  /// Not while another thread may call take().
  std::size_t bytes_taken() const { return bytes_taken_; }

 private:
  struct alignas(64) Line {
    std::byte bytes[64];
  };
  using Page = std::unique_ptr<Line[]>;

  std::mutex mutex_;
  std::vector<Page> pages_, large_pages_;
  std::size_t pages_taken_ = 0, bytes_taken_ = 0;
};

/// One thread's way into a PagePool. Nothing in it is ever destroyed.
class Arena {
 public:
  explicit Arena(PagePool& pool) : pool_(pool) {}

  /// Aligned to 16 bytes.
  void* allocate(std::size_t bytes) {
    bytes = (bytes + 15) & ~std::size_t{15};
    if (bytes > left_) {
      if (bytes > PagePool::page_bytes) return pool_.take(bytes);
      next_ = pool_.take(PagePool::page_bytes);
      left_ = PagePool::page_bytes;
    }
    left_ -= bytes;
    next_ += bytes;
    return next_ - bytes;
  }

  /// Goes with PagePool::take_all_back().
  void reset() { left_ = 0; }

 private:
  PagePool& pool_;
  std::byte* next_ = nullptr;
  std::size_t left_ = 0;
};

}  // namespace refgl::raster
