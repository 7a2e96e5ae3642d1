#include "api/framebuffer.hpp"

#include <algorithm>

#include "api/areas.hpp"
#include "api/pixel_formats.hpp"
#include "api/state_table.hpp"
#include "api/texture.hpp"
#include "base/rules/framebuffers.hpp"
#include "raster/blit.hpp"

namespace refgl::api {
namespace {

template <typename Framebuffer>
auto all_attachments(Framebuffer& framebuffer) {
  std::array<decltype(&framebuffer.depth), color_attachment_count + 2> all = {&framebuffer.depth, &framebuffer.stencil};
  for (int i = 0; i < color_attachment_count; ++i) all[i + 2] = &framebuffer.color[i];
  return all;
}

/// The area that all the attachments cover.
std::array<int, 2> framebuffer_size(const Framebuffer& framebuffer) {
  std::optional<std::array<int, 2>> size;
  for (const Attachment* attachment : all_attachments(framebuffer)) {
    if (!attachment->object) continue;
    const texel::Surface surface = attachment->image().surface;
    size = size ? std::array{std::min((*size)[0], surface.width), std::min((*size)[1], surface.height)}
                : std::array{surface.width, surface.height};
  }
  return size.value_or(std::array{framebuffer.default_width, framebuffer.default_height});
}

/// The layers that all the attachments have (§9.8); 0 if they are not layered.
int framebuffer_layers(const Framebuffer& framebuffer) {
  std::optional<int> layers;
  for (const Attachment* attachment : all_attachments(framebuffer)) {
    if (!attachment->object) continue;
    const int own = attachment->layered ? attachment->image().layers : 0;
    layers = std::min(layers.value_or(own), own);
  }
  return layers.value_or(framebuffer.default_layers);
}

texel::Surface held_surface(const Attachment& attachment, std::vector<std::shared_ptr<const void>>& owners) {
  if (!attachment.object) return {};
  AttachedImage image = attachment.image();
  owners.push_back(std::move(image.owner));
  return image.surface;
}

/// §9.4.1, for a texture with the level and layer in range. Null if it is complete.
const char* texture_fault(Context& gl, const Attachment& attachment, const Texture& texture) {
  if (texture.target == GL_TEXTURE_CUBE_MAP && attachment.layered && !texture.cube_complete()) {
    return "the faces of an attached cube map differ";
  }
  if (texture.immutable_levels > 0 || !gl.at_least(0, 30)) return nullptr;
  if (attachment.level < texture.first_level() || attachment.level > texture.last_level()) {
    return "an attached level is outside its texture's range of levels";
  }
  if (attachment.level != texture.first_level() && !(texture.mipmap_complete() && texture.cube_complete())) {
    return "a texture attached above its base level is not mipmap complete";
  }
  return nullptr;
}

const char* attachment_fault(Context& gl, const Framebuffer& framebuffer, const Attachment& attachment,
                             const AttachedImage& image) {
  if (!image.surface.data) return "an attached image has no pixels";
  const texel::FormatInfo& format = texel::info(image.format);
  const bool suits = &attachment == &framebuffer.depth     ? format.has_depth()
                     : &attachment == &framebuffer.stencil ? format.has_stencil()
                                                           : format.is_color();
  if (!suits || !(format.uses(gl.profile()).render || is_attachable_only(gl, image.format)))
    return "an image's format cannot be rendered to where it is attached";
  if (attachment.object->kind != GL_TEXTURE) return nullptr;
  return texture_fault(gl, attachment, static_cast<const Texture&>(*attachment.object));
}

GLenum layered_target(const Attachment& attachment) {
  return attachment.layered ? static_cast<const Texture&>(*attachment.object).target : GL_NONE;
}

/// Before OpenGL 4.1 and ARB_ES2_compatibility, a selected buffer had to exist.
Completeness selection_completeness(Context& gl, const Framebuffer& framebuffer) {
  if (gl.at_least(41, 20) || gl.has(Extension::ARB_ES2_compatibility)) return {};
  for (const GLenum buffer : framebuffer.draw_buffers) {
    if (buffer != GL_NONE && !framebuffer.selected(buffer).object) {
      return {GL_FRAMEBUFFER_INCOMPLETE_DRAW_BUFFER, "a draw buffer has no image"};
    }
  }
  if (framebuffer.read_buffer == GL_NONE || framebuffer.selected(framebuffer.read_buffer).object) return {};
  return {GL_FRAMEBUFFER_INCOMPLETE_READ_BUFFER, "the read buffer has no image"};
}

/// How the attachments, which are each complete, agree with one another.
Completeness agreement(Context& gl, const Framebuffer& framebuffer, const Attachment& first) {
  const AttachedImage reference = first.image();
  GLenum color_target = GL_NONE;
  for (const Attachment* attachment : all_attachments(framebuffer)) {
    if (!attachment->object || attachment == &first) continue;
    const AttachedImage image = attachment->image();
    const bool same_size =
        image.surface.width == reference.surface.width && image.surface.height == reference.surface.height;
    if (!same_size && !gl.at_least(20, 30)) return {GL_FRAMEBUFFER_INCOMPLETE_DIMENSIONS, "its images differ in size"};
    if (image.samples != reference.samples || image.fixed_sample_locations != reference.fixed_sample_locations) {
      return {GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, "its images differ in their samples"};
    }
    if (attachment->layered != first.layered) {
      return {GL_FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS, "only some of its attachments are layered"};
    }
  }
  for (const Attachment& attachment : framebuffer.color) {
    if (!attachment.layered) continue;
    if (color_target != GL_NONE && color_target != layered_target(attachment)) {
      return {GL_FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS, "its layered colour attachments are of different targets"};
    }
    color_target = layered_target(attachment);
  }
  for (const Attachment& attachment : framebuffer.color) {
    if (is_attachable_only(gl, attachment.image().format)) {
      return {GL_FRAMEBUFFER_UNSUPPORTED, "refgl does not render to a format with a shared exponent"};
    }
  }
  if (gl.at_least(0, 30) && framebuffer.depth.object && framebuffer.stencil.object &&
      framebuffer.depth != framebuffer.stencil) {
    return {GL_FRAMEBUFFER_UNSUPPORTED, "its depth and stencil attachments are different images"};
  }
  return selection_completeness(gl, framebuffer);
}

/// EXT_packed_float, whose channels of 10 and 11 bits have no sign.
StateValue signed_components(const texel::FormatInfo& format) {
  const texel::Encoding encoding = format.layout.encoding;
  const auto is_signed = [&](int channel) -> std::int64_t {
    const int bits = format.color_bits(channel);
    if (encoding == texel::Encoding::floating) return bits >= 16;
    return bits > 0 && (encoding == texel::Encoding::snorm || encoding == texel::Encoding::sint);
  };
  return StateValue::integers({is_signed(0), is_signed(1), is_signed(2), is_signed(3)});
}

texel::Surface resolved(Context& gl, const texel::Surface& surface, ReadSource& source) {
  if (!surface.data) return {};
  const auto copy = std::make_shared<texel::Storage>(surface.format, surface.width, surface.height);
  source.keep_alive.push_back(copy);
  const raster::BlitBox whole{0, 0, surface.width, surface.height};
  const texel::FormatInfo& format = texel::info(surface.format);
  const auto resolve = [&](raster::Aspect aspect) {
    raster::blit({surface, copy->surface(), whole, whole, aspect, false, true}, gl.isa(), gl.threads());
  };
  if (format.is_color()) resolve(raster::Aspect::color);
  if (format.has_depth()) resolve(raster::Aspect::depth);
  if (format.has_stencil()) resolve(raster::Aspect::stencil);
  return copy->surface();
}

}  // namespace

Framebuffers& Context::framebuffers() { return framebuffers_.get(*this); }

Framebuffers::Framebuffers(Context& /*gl*/)
    : default_draw(std::make_shared<Framebuffer>()),
      default_read(std::make_shared<Framebuffer>()),
      draw(default_draw),
      read(default_read) {
  for (Framebuffer* framebuffer : {draw.get(), read.get()})
    framebuffer->draw_buffers[0] = framebuffer->read_buffer = GL_NONE;
}

void Renderbuffer::allocate(GLenum requested_format, texel::Format stored_format, int columns, int rows,
                            int sample_count) {
  storage = columns > 0 && rows > 0
                ? std::make_shared<texel::Storage>(stored_format, columns, rows, 1, std::max(sample_count, 1))
                : nullptr;
  internal_format = requested_format;
  format = stored_format;
  width = columns;
  height = rows;
  samples = sample_count;
}

AttachedImage Attachment::image() const {
  if (!object) return {};
  if (object->kind == GL_RENDERBUFFER) {
    const auto& buffer = static_cast<const Renderbuffer&>(*object);
    return {buffer.storage ? buffer.storage->surface() : texel::Surface{},
            buffer.storage,
            buffer.format,
            buffer.internal_format,
            1,
            buffer.samples};
  }
  const auto& texture = static_cast<const Texture&>(*object);
  const TextureImage& image = texture.image(level, face);
  const texel::Surface all = layered ? texture.layers(level) : image.surface;
  const bool present = all.data && layer < all.layers;
  return {present ? texel::layers_of(all, layer) : texel::Surface{},
          image.memory,
          image.format,
          image.internal_format,
          layered ? all.layers : 1,
          image.samples,
          image.fixed_sample_locations};
}

const Attachment& Framebuffer::selected(GLenum buffer) const {
  static const Attachment none;
  if (buffer == GL_NONE) return none;
  return color[is_default() ? 0 : buffer - GL_COLOR_ATTACHMENT0];
}

int Framebuffer::samples() const {
  for (const Attachment* attachment : all_attachments(*this)) {
    if (attachment->object) return attachment->image().samples;
  }
  return default_samples > 0 ? raster::max_samples : 0;
}

Result<Framebuffer&> bound_framebuffer(Context& gl, GLenum target) {
  const bool known = target == GL_FRAMEBUFFER || target == GL_DRAW_FRAMEBUFFER || target == GL_READ_FRAMEBUFFER;
  REQUIRE(known && gl.has_enum(target), rule::framebuffer_target_known, enum_name(target));
  return target == GL_READ_FRAMEBUFFER ? *gl.framebuffers().read : *gl.framebuffers().draw;
}

Result<Framebuffer&> named_framebuffer(Context& gl, FramebufferId id, GLenum target) {
  if (id == FramebufferId{}) {
    return target == GL_READ_FRAMEBUFFER ? *gl.framebuffers().default_read : *gl.framebuffers().default_draw;
  }
  Framebuffer* framebuffer = gl.objects<Framebuffer>().get(id);
  REQUIRE(framebuffer, rule::framebuffer_exists, id);
  return *framebuffer;
}

std::optional<int> color_attachment_index(GLenum attachment) {
  if (attachment < GL_COLOR_ATTACHMENT0 || attachment > GL_COLOR_ATTACHMENT31) return {};
  return attachment - GL_COLOR_ATTACHMENT0;
}

Status check_attachment_point(Context& gl, GLenum attachment) {
  const std::optional<int> index = color_attachment_index(attachment);
  const bool other = attachment == GL_DEPTH_ATTACHMENT || attachment == GL_STENCIL_ATTACHMENT ||
                     attachment == GL_DEPTH_STENCIL_ATTACHMENT;
  REQUIRE((index || other) && gl.has_enum(attachment), rule::attachment_point_known, enum_name(attachment));
  REQUIRE(!index || *index < gl.limits().max_color_attachments, rule::color_attachment_in_range, enum_name(attachment),
          gl.limits().max_color_attachments);
  return {};
}

Completeness completeness(Context& gl, const Framebuffer& framebuffer) {
  if (framebuffer.is_default()) {
    return framebuffer.color[0].object ? Completeness{}
                                       : Completeness{GL_FRAMEBUFFER_UNDEFINED, "the context has no surface"};
  }
  const Attachment* first = nullptr;
  for (const Attachment* attachment : all_attachments(framebuffer)) {
    if (!attachment->object) continue;
    if (!first) first = attachment;
    const char* fault = attachment_fault(gl, framebuffer, *attachment, attachment->image());
    if (fault) return {GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT, fault};
  }
  if (first) return agreement(gl, framebuffer, *first);
  if (framebuffer.default_width > 0 && framebuffer.default_height > 0) return {};
  return {GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT, "it has no attachments and no default size"};
}

Status require_complete(Context& gl, const Framebuffer& framebuffer) {
  const Completeness result = completeness(gl, framebuffer);
  REQUIRE(result.status == GL_FRAMEBUFFER_COMPLETE, rule::framebuffer_complete, framebuffer.name,
          enum_name(result.status), result.cause);
  return {};
}

raster::Target draw_target(const Framebuffer& framebuffer, std::vector<std::shared_ptr<const void>>& owners) {
  const auto [width, height] = framebuffer_size(framebuffer);
  raster::Target target{.width = width,
                        .height = height,
                        .samples = std::max(framebuffer.samples(), 1),
                        .layers = framebuffer_layers(framebuffer)};
  for (int i = 0; i < raster::max_draw_buffers; ++i) {
    target.color[i] = held_surface(framebuffer.selected(framebuffer.draw_buffers[i]), owners);
  }
  target.depth = held_surface(framebuffer.depth, owners);
  target.stencil = held_surface(framebuffer.stencil, owners);
  return target;
}

std::optional<raster::Rectangle> active_scissor(Context& gl, int index) {
  const ViewportState& viewport = gl.render_state().viewports[index];
  if (!viewport.scissor_test) return {};
  const auto& [x, y, width, height] = viewport.scissor_box;
  return raster::Rectangle{x, y, width, height};
}

void detach_from_bound_framebuffers(Context& gl, const Object& object) {
  for (Framebuffer* framebuffer : {gl.framebuffers().draw.get(), gl.framebuffers().read.get()}) {
    for (Attachment* attachment : all_attachments(*framebuffer)) {
      if (attachment->object.get() == &object) *attachment = {};
    }
  }
}

Result<ReadSource> read_source(Context& gl) {
  const Framebuffer& framebuffer = *gl.framebuffers().read;
  TRY(require_complete(gl, framebuffer));
  gl.finish();
  const auto [width, height] = framebuffer_size(framebuffer);
  const Attachment& color = framebuffer.selected(framebuffer.read_buffer);
  ReadSource source{.color_internal_format = color.image().internal_format,
                    .width = width,
                    .height = height,
                    .samples = std::max(framebuffer.samples(), 1),
                    .is_default = framebuffer.is_default()};
  source.color = held_surface(color, source.keep_alive);
  source.depth = held_surface(framebuffer.depth, source.keep_alive);
  source.stencil = held_surface(framebuffer.stencil, source.keep_alive);
  if (source.is_default && source.samples > 1) {
    source.color = resolved(gl, source.color, source);
    source.depth = resolved(gl, source.depth, source);
    if (source.stencil.data) source.stencil = source.depth;
    source.samples = 1;
  }
  return source;
}

StateValue framebuffer_state(Context& gl, GLenum pname) {
  const Framebuffers& bindings = gl.framebuffers();
  const Framebuffer& draw = *bindings.draw;
  const auto format_of = [](const Attachment& attachment) { return texel::info(attachment.image().format); };
  switch (pname) {
    case GL_DRAW_FRAMEBUFFER_BINDING: return draw.name;
    case GL_READ_FRAMEBUFFER_BINDING: return bindings.read->name;
    case GL_RENDERBUFFER_BINDING: return name_of(bindings.renderbuffer.get());
    case GL_READ_BUFFER: return bindings.read->read_buffer;
    case GL_DRAW_BUFFER: return draw.draw_buffers[0];
    case GL_SAMPLES: return draw.samples();
    case GL_SAMPLE_BUFFERS: return draw.samples() > 0;
    case GL_DOUBLEBUFFER: return draw.is_default() && draw.color[0].object;
    case GL_STEREO: return false;
    case GL_FRAMEBUFFER_SRGB_CAPABLE_EXT:
      return std::ranges::any_of(draw.color, [&](const Attachment& color) { return format_of(color).layout.srgb; });
    case GL_RGBA_INTEGER_MODE_EXT:
      return std::ranges::any_of(draw.color, [&](const Attachment& color) { return format_of(color).is_integer(); });
    case GL_RGBA_SIGNED_COMPONENTS_EXT: return signed_components(format_of(draw.selected(draw.draw_buffers[0])));
    case GL_RED_BITS:
    case GL_GREEN_BITS:
    case GL_BLUE_BITS:
    case GL_ALPHA_BITS:
      return format_of(draw.selected(draw.draw_buffers[0])).color_bits(static_cast<int>(pname - GL_RED_BITS));
    case GL_DEPTH_BITS: return format_of(draw.depth).depth_bits();
    case GL_STENCIL_BITS: return int{format_of(draw.stencil).stencil.bits};
    default: return draw.draw_buffers[pname - GL_DRAW_BUFFER0];
  }
}

}  // namespace refgl::api
