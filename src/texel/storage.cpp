#include "texel/storage.hpp"

#include <sys/mman.h>

#include <cstring>
#include <new>

#include "texel/format.hpp"

namespace refgl::texel {
namespace {

constexpr std::size_t end_padding = 64;
constexpr std::align_val_t storage_alignment{64};
constexpr std::size_t least_mapped_bytes = std::size_t{128} << 10;

std::size_t padded_count(int texels, int block) {
  const auto count = static_cast<std::size_t>(texels);
  return block == 1 ? (count + 3) / 4 * 4 : (count + block - 1) / block;
}

Surface plan_surface(Format format, int width, int height, int layers, int samples) {
  const FormatInfo& record = info(format);
  Surface surface{.format = format, .width = width, .height = height, .layers = layers, .samples = samples};
  surface.row_pitch = padded_count(width, record.block_width) * record.layout.bytes;
  surface.layer_pitch = surface.row_pitch * padded_count(height, record.block_height);
  surface.sample_pitch = surface.layer_pitch * layers;
  return surface;
}

}  // namespace

std::uint64_t storage_bytes(Format format, int width, int height, int layers, int samples) {
  return plan_surface(format, width, height, layers, samples).sample_pitch * samples + end_padding;
}

Storage::Storage(Format format, int width, int height, int layers, int samples)
    : surface_(plan_surface(format, width, height, layers, samples)),
      size_(storage_bytes(format, width, height, layers, samples)) {
  if (size_ > max_surface_bytes) throw std::bad_alloc();
  void* memory = nullptr;
  if (size_ >= least_mapped_bytes) {
    memory = mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) throw std::bad_alloc();
  } else {
    memory = std::memset(operator new(size_, storage_alignment), 0, size_);
  }
  surface_.data = static_cast<std::byte*>(memory);
}

Storage::~Storage() {
  if (size_ >= least_mapped_bytes) {
    munmap(surface_.data, size_);
  } else {
    operator delete(surface_.data, storage_alignment);
  }
}

Surface layers_of(const Surface& surface, int first, int count) {
  Surface part = surface;
  part.data += first * surface.layer_pitch;
  part.layers = count;
  return part;
}

std::byte* texel_address(const Surface& surface, int x, int y, int layer, int sample) {
  return surface.data + sample * surface.sample_pitch + layer * surface.layer_pitch + y * surface.row_pitch +
         static_cast<std::size_t>(x) * info(surface.format).layout.bytes;
}

}  // namespace refgl::texel
