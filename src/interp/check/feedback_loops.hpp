// Finds lookups of texels that drawing writes (OpenGL 4.6 §9.3.1).
#pragma once

#include <memory>
#include <unordered_map>

#include "interp/check/findings.hpp"
#include "texel/surface.hpp"

namespace refgl::interp {

class FeedbackLoops {
 public:
  explicit FeedbackLoops(Findings& findings) : findings_(findings) {}

  /// With texture barriers, only a texel that is both read and written is at fault; without, any of the image is.
  bool has_texture_barriers = false;

  /// A draw begins. `attached` are the images of its framebuffer, and `written` those that it can change. `owner` keeps
  /// them allocated.
  void aim_at(std::span<const texel::Surface> attached, std::span<const texel::Surface> written,
              std::shared_ptr<const void> owner);
  void texture_barrier() { canvases_.clear(); }

  bool is_attached(const texel::Surface& image) const;
  void read(const std::byte* texel, const Site* site, const Invocation& invocation);
  void write(const Invocation& fragment);
  void end_command();

 private:
  struct Canvas {
    texel::Surface surface;
    std::vector<bool> drawn;  ///< By pixel, since the last texture barrier.
    bool is_written = false;  ///< By the current draw.
  };
  struct Reader {
    const Site* site;
    Invocation invocation;
  };

  void report(const Reader& reader, const std::byte* texel, const std::string& what);

  Findings& findings_;
  std::vector<Canvas> canvases_;
  std::unordered_map<const std::byte*, Reader> readers_;  ///< In this command, other than a pixel's own fragment.
  std::shared_ptr<const void> owner_;
  bool drawing_ = false;
};

/// The memory from a surface's first texel to its last.
std::span<const std::byte> bytes_of(const texel::Surface& surface);

}  // namespace refgl::interp
