// Texture targets, and how a command finds the texture that it acts on: through a binding, or by name.
#pragma once

#include "api/textures.hpp"

namespace refgl::api {

/// Sets of the targets that a command accepts. The first eleven bits are in the order of TextureUnit::bound.
using Targets = unsigned;
namespace targets {
inline constexpr Targets d1 = 1 << 0, d2 = 1 << 1, d3 = 1 << 2, d1_array = 1 << 3, d2_array = 1 << 4;
inline constexpr Targets rectangle = 1 << 5, cube = 1 << 6, cube_array = 1 << 7, buffer = 1 << 8;
inline constexpr Targets multisample = 1 << 9, multisample_array = 1 << 10;
inline constexpr Targets faces = 1 << 11;    ///< The six of table 8.19.
inline constexpr Targets proxies = 1 << 12;  ///< Those of the other targets in the set.

inline constexpr Targets all = faces - 1;
inline constexpr Targets multisampled = multisample | multisample_array;
inline constexpr Targets mipmapped = d1 | d2 | d3 | d1_array | d2_array | cube | cube_array;
inline constexpr Targets images_2d = d2 | d1_array | rectangle | faces;
inline constexpr Targets images_3d = d3 | d2_array | cube_array;
inline constexpr Targets layered = images_3d | d1_array | cube | multisample_array;
}  // namespace targets

struct TargetRecord {
  GLenum target, proxy, binding;
  int dimensions;  ///< As in the name of its glTexStorage* command.
  std::int32_t Limits::*max_size;
};
std::span<const TargetRecord> all_texture_targets();

/// The index of the record of a target, a proxy or a face; -1 for any other enum.
int target_index(GLenum target);
bool is_one_of(GLenum target, Targets set);

/// Whether the context has this target, which is neither a proxy nor a face.
bool has_texture_target(Context& gl, GLenum target);

/// The highest level that a texture of this target can have.
int max_level_of(Context& gl, GLenum target);
Extent max_extent(Context& gl, GLenum target, int level);

/// The texture that a command acts on.
struct TextureRef {
  static constexpr int all_faces = -1;

  Texture& texture;
  int face = 0;  ///< `all_faces` for a whole cube map, whose faces are then its depth.
  bool by_name = false;

  const TextureImage& image(int level) const { return texture.image(level, face < 0 ? 0 : face); }
  Extent size(int level) const;

  /// A level with the coordinates that commands give: the layers of a 1D array are rows.
  texel::Surface surface(int level) const;
};

Result<TextureRef> bound_texture(Context& gl, GLenum target, Targets accepted);
Result<TextureRef> named_texture(Context& gl, TextureId id, Targets accepted);

/// Checks a level, or a size for a level, against the limits of the texture's target.
Status check_level(Context& gl, const Texture& texture, int level);
Status check_image_size(Context& gl, const Texture& texture, int level, Extent size);

/// Whether the context could hold an image; a proxy that fails this is cleared, without an error (§8.22).
bool image_fits(Context& gl, const Texture& texture, int level, const TextureImage& image);

/// Checks that a format can be used with the texture's target.
Status check_format_for_target(Context& gl, const Texture& texture, texel::Format format);

Status check_extent_signs(Extent size);
bool holds(Extent size, const Box& box);

/// Checks that a level is defined, in all the faces concerned, and that it holds the box.
Status check_box(Context& gl, const TextureRef& ref, int level, const Box& box);

/// Whether a box in an image is made of whole blocks, but for those at the image's far edges.
bool is_block_aligned(const TextureImage& image, const Box& box);

/// Checks a new image and defines it; clears a proxy's if it does not fit.
Status check_new_image(Context& gl, const TextureRef& ref, int level, const TextureImage& image, GLint border);
void define_image(Context& gl, const TextureRef& ref, int level, const TextureImage& image);

}  // namespace refgl::api
