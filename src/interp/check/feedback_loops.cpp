#include "interp/check/feedback_loops.hpp"

#include <algorithm>
#include <functional>

#include "base/rules/checked_mode.hpp"
#include "texel/format.hpp"
#include "texel/storage.hpp"

namespace refgl::interp {

std::span<const std::byte> bytes_of(const texel::Surface& surface) {
  if (surface.data == nullptr || surface.width < 1 || surface.height < 1 || surface.layers < 1) return {};
  const std::byte* const last = texel::texel_address(surface, surface.width - 1, surface.height - 1, surface.layers - 1,
                                                     std::max(surface.samples, 1) - 1);
  return {surface.data, last + texel::info(surface.format).layout.bytes};
}

void FeedbackLoops::aim_at(std::span<const texel::Surface> attached, std::span<const texel::Surface> written,
                           std::shared_ptr<const void> owner) {
  const auto among = [](std::span<const texel::Surface> surfaces, const texel::Surface& surface) {
    return std::find(surfaces.begin(), surfaces.end(), surface) != surfaces.end();
  };
  std::erase_if(canvases_, [&](const Canvas& canvas) { return !among(attached, canvas.surface); });
  for (const texel::Surface& surface : written) {
    const auto is_it = [&](const Canvas& canvas) { return canvas.surface == surface; };
    if (std::any_of(canvases_.begin(), canvases_.end(), is_it)) continue;
    canvases_.push_back({surface, std::vector<bool>(static_cast<std::size_t>(surface.width) * surface.height)});
  }
  for (Canvas& canvas : canvases_) canvas.is_written = among(written, canvas.surface);
  owner_ = std::move(owner);
  drawing_ = true;
}

bool FeedbackLoops::is_attached(const texel::Surface& image) const {
  const std::span<const std::byte> bytes = drawing_ ? bytes_of(image) : std::span<const std::byte>();
  return std::any_of(canvases_.begin(), canvases_.end(), [&](const Canvas& canvas) {
    return !std::less()(canvas.surface.data, bytes.data()) &&
           std::less()(canvas.surface.data, bytes.data() + bytes.size());
  });
}

void FeedbackLoops::read(const std::byte* texel, const Site* site, const Invocation& invocation) {
  for (const Canvas& canvas : canvases_) {
    const texel::Surface& surface = canvas.surface;
    const std::size_t offset = reinterpret_cast<std::uintptr_t>(texel) - reinterpret_cast<std::uintptr_t>(surface.data);
    if (offset >= surface.row_pitch * surface.height) continue;
    const std::size_t x = offset % surface.row_pitch / texel::info(surface.format).layout.bytes;
    const std::size_t y = offset / surface.row_pitch;
    const Reader reader{site, invocation};
    if (!has_texture_barriers) {
      if (canvas.is_written) report(reader, texel, "an image that is being drawn to");
    } else if (canvas.drawn[y * surface.width + x]) {
      report(reader, texel,
             fmt::format("texel ({}, {}), which has been drawn to since the last glTextureBarrier", x, y));
    } else if (invocation.stage != Stage::fragment || invocation.id[0] != x || invocation.id[1] != y) {
      readers_.try_emplace(texel, reader);
    }
  }
}

void FeedbackLoops::write(const Invocation& fragment) {
  const auto x = static_cast<int>(fragment.id[0]), y = static_cast<int>(fragment.id[1]);
  for (Canvas& canvas : canvases_) {
    if (!canvas.is_written || x >= canvas.surface.width || y >= canvas.surface.height) continue;
    // The samples of a pixel are shaded apart, and each may read its own, so they are not followed.
    if (fragment.id[2] == 0) canvas.drawn[static_cast<std::size_t>(y) * canvas.surface.width + x] = true;
    if (readers_.empty()) continue;
    const auto found = readers_.find(texel::texel_address(canvas.surface, x, y));
    if (found == readers_.end()) continue;
    report(found->second, found->first, fmt::format("texel ({}, {}), which the same draw writes", x, y));
  }
}

void FeedbackLoops::report(const Reader& reader, const std::byte* texel, const std::string& what) {
  if (!findings_.is_new(rule::undefined_feedback_loop, *reader.site)) return;
  CheckReport& report = findings_.add(rule::undefined_feedback_loop, *reader.site, what);
  report.invocation = to_string(reader.invocation);
  report.memory = {texel, 1};
}

void FeedbackLoops::end_command() {
  readers_ = {};
  drawing_ = false;
}

}  // namespace refgl::interp
