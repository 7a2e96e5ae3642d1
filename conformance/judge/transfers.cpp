#include "conformance/judge/transfers.hpp"

#include <cmath>

#include "conformance/judge/color.hpp"
#include "raster/blit.hpp"
#include "raster/renderer.hpp"
#include "texel/transfer.hpp"

namespace refgl::conformance::shadow {
namespace {

constexpr std::string_view box_filter_convention = "the box filter that OpenGL 4.6 §8.14.4 recommends";
constexpr std::string_view resolve_convention = "a resolve that mixes the samples of one pixel";
constexpr unsigned depth_channels = 0xF & ~(1U << stencil_channel);

/// In texels: how far off a filter's coordinate may be.
constexpr double coordinate_error = 1.0 / 64;

texel::Layout layout_of(const texel::Surface& surface, bool srgb) {
  const texel::Layout& stored = texel::info(surface.format).layout;
  return srgb ? stored : stored.without_srgb();
}

RangedTexel exact_texel(const texel::Texel& values) {
  RangedTexel texel;
  std::transform(values.begin(), values.end(), texel.begin(), WordRange::exactly);
  return texel;
}

void add_remark(Possibility& possibility, Remark remark) {
  for (WordRange& channel : possibility.value) channel.remark = std::max(channel.remark, remark);
}

Possibility linear_hull_at(const Plane& plane, int x, int y, const texel::Layout& layout) {
  Possibility held =
      plane.hull_at(std::clamp(x, 0, plane.surface().width - 1), std::clamp(y, 0, plane.surface().height - 1));
  held.value = linear_color(held.value, layout);
  return held;
}

Possibility hull_over(const Plane& plane, const PixelBox& box, const texel::Layout& layout) {
  Possibility all = linear_hull_at(plane, box.x0, box.y0, layout);
  for (int y = box.y0; y < box.y1; ++y) {
    for (int x = box.x0; x < box.x1; ++x) all = hull(all, linear_hull_at(plane, x, y, layout));
  }
  return all;
}

int floor_of(double value) { return static_cast<int>(std::floor(value)); }

/// A filter need be no more precise than what it reads.
double filter_error(const texel::Layout& layout, int channel, double magnitude) {
  if (layout.channels[channel].bits == 0) return 0;
  if (layout.is_normalized()) return 1 / largest_code(layout, channel);
  return magnitude * (layout.channels[channel].bits == 32 ? fixed_function_error : 0x1p-5);
}

/// The linear filter at a place in texels, clamped to the edge.
Possibility filtered_at(const Plane& plane, double u, double v, const texel::Layout& layout) {
  u -= 0.5;
  v -= 0.5;
  const PixelBox reach = {floor_of(u - coordinate_error), floor_of(v - coordinate_error),
                          floor_of(u + coordinate_error) + 2, floor_of(v + coordinate_error) + 2};
  Possibility result = hull_over(plane, reach, layout);
  std::array<Bound, 4> sum{};
  for (int corner = 0; corner < 4; ++corner) {
    const int x = floor_of(u) + corner % 2, y = floor_of(v) + corner / 2;
    const double weight = (1 - std::abs(u - x)) * (1 - std::abs(v - y));
    const Possibility texel = linear_hull_at(plane, x, y, layout);
    for (int channel = 0; channel < 4; ++channel) {
      sum[channel].low += weight * Bound::of(texel.value[channel]).low;
      sum[channel].high += weight * Bound::of(texel.value[channel]).high;
    }
  }
  for (int channel = 0; channel < 4; ++channel) {
    const Bound all = Bound::of(result.value[channel]);
    if (!all.is_finite()) continue;
    sum[channel].remark = all.remark;
    const double error = 4 * coordinate_error * all.radius() + filter_error(layout, channel, all.magnitude());
    result.value[channel] = sum[channel].widened(error).word();
  }
  result.marks = mark::filtered | (result.marks & mark::loose);
  return result;
}

class BlitFollower {
 public:
  BlitFollower(Memory& memory, const raster::Blit& blit, int line)
      : memory_(memory),
        blit_(blit),
        line_(line),
        source_(memory.plane(blit.source)),
        destination_(memory.plane(blit.destination)),
        from_(layout_of(blit.source, blit.srgb)),
        to_(layout_of(blit.destination, blit.srgb)),
        scale_x_((double{1} * blit.from.x1 - blit.from.x0) / (double{1} * blit.to.x1 - blit.to.x0)),
        scale_y_((double{1} * blit.from.y1 - blit.from.y0) / (double{1} * blit.to.y1 - blit.to.y0)),
        outside_(memory.remarks().add(Caveat::undefined, "a blit reads outside its source")),
        resolve_(memory.remarks().add(Caveat::convention, resolve_convention)),
        filter_(memory.remarks().add(Caveat::convention, deqp_convention)) {}

  void run() {
    const auto [x0, x1] = std::minmax(blit_.to.x0, blit_.to.x1);
    const auto [y0, y1] = std::minmax(blit_.to.y0, blit_.to.y1);
    const PixelBox box = intersect({x0, y0, x1, y1},
                                   raster::scissored(blit_.destination.width, blit_.destination.height, blit_.scissor));
    if (&source_ == &destination_) {
      const Remark overlap = memory_.remarks().add(Caveat::undefined, "a blit reads what it writes");
      return destination_.fill(box, any_texel(overlap, line_));
    }
    destination_.lines.clear();
    destination_.convention = std::max(destination_.convention, source_.convention);
    for (int y = box.y0; y < box.y1; ++y) {
      for (int x = box.x0; x < box.x1; ++x) {
        read(blit_.from.x0 + (x + 0.5 - blit_.to.x0) * scale_x_, blit_.from.y0 + (y + 0.5 - blit_.to.y0) * scale_y_);
        write(x, y);
      }
    }
  }

 private:
  bool is_color() const { return blit_.aspect == raster::Aspect::color; }

  void read(double u, double v) {
    values_.clear();
    if (!(u >= 0 && v >= 0 && u <= blit_.source.width && v <= blit_.source.height)) {
      return values_.push_back(any_texel(outside_, line_));
    }
    if (blit_.linear && (std::abs(scale_x_) != 1 || std::abs(scale_y_) != 1)) {
      values_.push_back(filtered_at(source_, u, v, from_));
      return add_remark(values_[0], filter_);
    }
    const PixelBox near =
        intersect(source_.whole(), {floor_of(u - coordinate_error), floor_of(v - coordinate_error),
                                    floor_of(u + coordinate_error) + 1, floor_of(v + coordinate_error) + 1});
    for (int y = near.y0; y < near.y1; ++y) {
      for (int x = near.x0; x < near.x1; ++x) {
        Possibility scratch;
        for (Possibility held : source_.at(x, y, scratch).possibilities) {
          if (is_color()) held.value = linear_color(held.value, from_);
          if (near.x1 - near.x0 > 1 || near.y1 - near.y0 > 1) held.marks |= mark::filtered;
          values_.push_back(held);
        }
      }
    }
    if (blit_.source.samples > 1 && blit_.destination.samples == 1 && !from_.is_integer()) resolve();
  }

  /// Any mix of the samples will do, since §17.3.10 and §18.3.1 give no method.
  void resolve() {
    Possibility mix = values_[0];
    for (const Possibility& sample : values_) {
      mix = hull(mix, sample);
      const auto is_wide = [](WordRange channel) { return !(Bound::of(channel).radius() <= 0.125); };
      if (is_color() && std::any_of(sample.value.begin(), sample.value.end(), is_wide)) mix.marks |= mark::loose;
    }
    if (values_.size() > 1) add_remark(mix, resolve_);
    mix.marks |= mark::resolved;
    values_ = {mix};
  }

  void write(int x, int y) {
    const Possibility old = is_color() ? Possibility{} : destination_.hull_at(x, y);
    for (Possibility& value : values_) {
      value.marks &= ~(mark::line_hit | mark::line_missed);
      if ((value.marks & mark::filtered) != 0) value.line = line_;
      if (blit_.aspect == raster::Aspect::depth) value.value[stencil_channel] = old.value[stencil_channel];
      if (blit_.aspect == raster::Aspect::stencil) {
        value.value = {old.value[depth_channel], value.value[stencil_channel], old.value[depth_source_channel]};
      }
      const bool is_copy = from_ == to_ && !to_.srgb && (value.marks & mark::filtered) == 0;
      if (is_color() && !is_copy) value.value = converted(value.value, to_, memory_.overflow());
    }
    destination_.set(x, y, values_);
  }

  Memory& memory_;
  const raster::Blit& blit_;
  int line_;
  const Plane& source_;
  Plane& destination_;
  texel::Layout from_, to_;
  double scale_x_, scale_y_;
  Remark outside_, resolve_, filter_;
  std::vector<Possibility> values_;
};

/// Whether the values pass from one layout to the other with no rounding.
bool is_lossless(const texel::Layout& from, const texel::Layout& to) {
  if (to.is_integer()) return true;
  for (int channel = 0; channel < 4; ++channel) {
    const int bits = from.channels[channel].bits;
    if (bits != 0 && to.channels[channel].bits != 0 && bits != to.channels[channel].bits) return false;
  }
  return from.encoding == to.encoding;
}

}  // namespace

void follow_clear(Memory& memory, const raster::Clear& clear, int line) {
  const raster::Target& target = clear.target;
  const PixelBox box = raster::scissored(target.width, target.height, clear.scissor);
  for (int index = 0; index < raster::max_draw_buffers; ++index) {
    const std::optional<texel::Texel>& color = clear.color[index];
    if (!color || target.color[index].data == nullptr) continue;
    const RangedTexel held =
        converted(exact_texel(*color), layout_of(target.color[index], clear.srgb), memory.overflow());
    memory.plane(target.color[index]).fill(box, {held, 0, line}, clear.color_mask[index]);
  }

  Possibility value{.line = line};
  const bool clears_depth = clear.depth && target.depth.data != nullptr;
  const bool clears_stencil = clear.stencil && target.stencil.data != nullptr && clear.stencil_mask != 0;
  if (clears_depth) {
    value.value[depth_channel] = converted_depth({*clear.depth, *clear.depth}, layout_of(target.depth, false));
  }
  if (clears_stencil) {
    value.value[stencil_channel] = clear.stencil_mask == 0xFF ? WordRange::exactly(*clear.stencil) : WordRange{0, 0xFF};
  }
  const bool together = clears_depth && clears_stencil && target.depth.data == target.stencil.data;
  if (clears_depth) {
    const bool is_all = together || !texel::info(target.depth.format).has_stencil();
    memory.plane(target.depth).fill(box, value, is_all ? 0xF : depth_channels);
  }
  if (clears_stencil && !together) memory.plane(target.stencil).fill(box, value, 1U << stencil_channel);
}

void follow_blit(Memory& memory, const raster::Blit& blit, int line) {
  if (blit.from.x0 != blit.from.x1 && blit.from.y0 != blit.from.y1) BlitFollower(memory, blit, line).run();
}

void follow_upload(Memory& memory, const texel::Pixels& source, const texel::Surface& destination,
                   const texel::Box& box, int line) {
  const texel::FormatInfo& format = texel::info(destination.format);
  const texel::Layout layout = format.layout.without_srgb();
  const bool is_exact = source.data == nullptr || is_lossless(source.layout, layout);
  const bool is_wide = source.layout.is_normalized() && source.layout.channels[0].bits == 32;
  const texel::Codec codec =
      is_exact || is_wide ? texel::Codec() : texel::Codec(memory.isa(), source.layout.without_srgb());
  const auto uploaded = [&](const std::byte* pixel) -> RangedTexel {
    if (is_wide) return any_texel(memory.remarks().add(Caveat::unmodelled, "32-bit normalized pixels"), line).value;
    const RangedTexel value = exact_texel(codec.unpack_one(pixel));
    if (format.is_color()) return converted(value, layout, memory.overflow());
    // A driver may give an unsized depth format as few as 16 bits.
    return {converted_depth(Bound::of(value[0]).clamped(0, 1), texel::info(texel::Format::depth_component16).layout)};
  };

  for (int z = 0; z < box.size.depth; ++z) {
    Plane& plane = memory.plane(destination, box.z + z);
    plane.define();
    plane.lines.clear();
    if (is_exact && plane.is_exact()) continue;
    for (int y = 0; y < box.size.height; ++y) {
      for (int x = 0; x < box.size.width; ++x) {
        const RangedTexel held = is_exact ? RangedTexel{} : uploaded(source.row(y, z) + x * source.layout.bytes);
        if (std::all_of(held.begin(), held.end(), [](WordRange channel) { return channel.is_exact(); })) {
          plane.set_as_refgl(box.x + x, box.y + y);
        } else {
          plane.set_shared(box.x + x, box.y + y, {held, 0, line});
        }
      }
    }
  }
}

void follow_reduction(Memory& memory, const texel::Surface& source, const texel::Surface& destination, int line) {
  const texel::Layout layout = layout_of(source, true);
  const Remark box_filter = memory.remarks().add(Caveat::convention, box_filter_convention);
  const auto halves = [](int from, int to) { return from == to || from == 2 * to; };
  // Drivers disagree on odd sizes, and on whether to decode sRGB; there, any mix of the nearby texels will do.
  const bool is_box = halves(source.width, destination.width) && halves(source.height, destination.height) &&
                      source.layers == destination.layers && !layout.srgb;
  for (int layer = 0; layer < destination.layers; ++layer) {
    Plane& reduced = memory.plane(destination, layer);
    const bool is_volume = source.layers != destination.layers;
    const int first = is_volume ? 2 * layer : layer, end = is_volume ? std::min(first + 3, source.layers) : layer + 1;
    const Plane& above = memory.plane(source, first);
    reduced.lines.clear();
    for (int y = 0; y < destination.height; ++y) {
      for (int x = 0; x < destination.width; ++x) {
        const double u = (x + 0.5) * source.width / destination.width,
                     v = (y + 0.5) * source.height / destination.height;
        Possibility value = filtered_at(above, u, v, layout);
        for (int slice = first; slice < end && !is_box; ++slice) {
          value = hull(value, hull_over(memory.plane(source, slice), {2 * x, 2 * y, 2 * x + 3, 2 * y + 3}, layout));
        }
        add_remark(value, std::max(box_filter, above.convention));
        if (texel::info(source.format).is_color()) value.value = converted(value.value, layout, memory.overflow());
        value.line = line;
        reduced.set_shared(x, y, value);
      }
    }
  }
}

}  // namespace refgl::conformance::shadow
