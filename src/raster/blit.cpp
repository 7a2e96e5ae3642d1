#include "raster/blit.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <vector>

#include "base/float_mode.hpp"
#include "base/numeric.hpp"
#include "base/thread_pool.hpp"
#include "raster/pixel_box.hpp"
#include "texel/codec.hpp"

namespace refgl::raster {
namespace {

/// Where a destination column or row reads: `nearest`, or between `low` and `high`, with `weight` for the latter.
struct Tap {
  int nearest, low, high;
  float weight;
};

/// The destination columns or rows from `first` on whose centres map into the source surface. The mapping is exact.
struct Axis {
  int first = 0;
  std::vector<Tap> taps;

  Axis(std::int64_t from0, std::int64_t from1, std::int64_t to0, std::int64_t to1, int begin, int end, int size) {
    if (to1 < to0) {
      std::swap(to0, to1);
      std::swap(from0, from1);
    }
    if (from0 == from1) return;
    __extension__ using Wide = __int128;
    const std::int64_t denominator = 2 * (to1 - to0);
    for (std::int64_t i = std::max<std::int64_t>(to0, begin); i < std::min<std::int64_t>(to1, end); ++i) {
      const Wide position = Wide{from0} * denominator + Wide{2 * (i - to0) + 1} * (from1 - from0);
      if (position < 0 || position >= Wide{size} * denominator) continue;
      if (taps.empty()) first = static_cast<int>(i);
      const auto exact = static_cast<std::int64_t>(position), shifted = exact + denominator / 2;
      const int high = static_cast<int>(shifted / denominator);
      const double weight = static_cast<double>(shifted % denominator) / static_cast<double>(denominator);
      taps.push_back({static_cast<int>(exact / denominator), std::max(high - 1, 0), std::min(high, size - 1),
                      static_cast<float>(weight)});
    }
  }

  bool needs_filter() const {
    return std::any_of(taps.begin(), taps.end(), [](const Tap& tap) { return tap.weight != 0; });
  }
};

std::byte* row_of(const texel::Surface& surface, int y, int sample) {
  return surface.data + sample * surface.sample_pitch + y * surface.row_pitch;
}

texel::Layout layout_of(const texel::Surface& surface, const Blit& blit) {
  const texel::FormatInfo& format = texel::info(surface.format);
  if (blit.aspect == Aspect::stencil) return format.stencil_layout();
  return blit.srgb ? format.layout : format.layout.without_srgb();
}

/// Sets each value of `into` to `combine(value, that of other, lane)`.
template <typename Combine>
void combine_values(texel::LaneBuffer& into, const texel::LaneBuffer& other, int count, Combine combine) {
  for (int channel = 0; channel < 4; ++channel) {
    for (int group = 0; group < count; group += lane_group) {
      Word* __restrict const out = into.words[channel] + group;
      const Word* __restrict const in = other.words[channel] + group;
      for (int i = 0; i < lane_group; ++i) {
        const float value = combine(std::bit_cast<float>(out[i]), std::bit_cast<float>(in[i]), group + i);
        out[i] = value == value ? std::bit_cast<Word>(value) : canonical_nan_float;
      }
    }
  }
}

float mix(float a, float b, float weight) { return weight == 0 || a == b ? a : a * (1 - weight) + b * weight; }

/// Copies runs of up to max_lanes pixels of a row.
class Blitter {
 public:
  Blitter(const Blit& blit, const texel::Surface& source, bool filters, Isa isa)
      : source_(source),
        destination_(blit.destination),
        reader_(isa, layout_of(source, blit)),
        writer_(isa, layout_of(blit.destination, blit)) {
    const bool has_fractions = blit.aspect == Aspect::color && !reader_.layout().is_integer();
    filters_ = filters && has_fractions;
    averages_ = has_fractions && source.samples > 1 && destination_.samples <= 1;
    copies_bytes_ = !filters_ && !averages_ && source.format == destination_.format &&
                    texel::info(source.format).base != texel::BaseFormat::depth_stencil;
  }

  void copy(std::span<const Tap> columns, const Tap& row, int x, int y) {
    const int count = static_cast<int>(columns.size());
    for (int sample = 0; sample < std::max(destination_.samples, 1); ++sample) {
      const int source_sample = source_.samples > 1 ? sample : 0;
      std::byte* const out = row_of(destination_, y, sample) + x * writer_.layout().bytes;
      if (copies_bytes_) {
        std::memcpy(out, gather(columns, &Tap::nearest, row.nearest, source_sample), count * writer_.layout().bytes);
        continue;
      }
      if (filters_) {
        filter(columns, row, source_sample);
      } else {
        read(columns, &Tap::nearest, row.nearest, source_sample, result_);
      }
      writer_.pack(texel::as_const(result_.lanes()), count, out);
    }
  }

 private:
  /// The texels of some columns of a row, one after another.
  const std::byte* gather(std::span<const Tap> columns, int Tap::*which, int y, int sample) {
    const std::size_t bytes = reader_.layout().bytes;
    const std::byte* const row = row_of(source_, y, sample);
    const auto skips = [&](const Tap& tap, const Tap& next) { return next.*which != tap.*which + 1; };
    if (std::adjacent_find(columns.begin(), columns.end(), skips) == columns.end())
      return row + columns[0].*which * bytes;
    std::byte* out = texels_.data();
    for (const Tap& tap : columns) {
      // Storage is padded at its end, and what is copied beyond a texel is overwritten by the next.
      std::memcpy(out, row + tap.*which * bytes, sizeof(texel::Texel));
      out += bytes;
    }
    return texels_.data();
  }

  void read(std::span<const Tap> columns, int Tap::*which, int y, int sample, texel::LaneBuffer& values) {
    const int count = static_cast<int>(columns.size());
    const auto unpack = [&](int from, texel::LaneBuffer& into) {
      reader_.unpack(gather(columns, which, y, from), count, into.lanes());
    };
    unpack(sample, values);
    if (!averages_) return;
    // In pairs, so that equal samples give exactly their value.
    const auto average = [](float a, float b, int) { return a * 0.5F + b * 0.5F; };
    unpack(1, samples_[0]);
    combine_values(values, samples_[0], count, average);
    unpack(2, samples_[0]);
    unpack(3, samples_[1]);
    combine_values(samples_[0], samples_[1], count, average);
    combine_values(values, samples_[0], count, average);
  }

  void filter(std::span<const Tap> columns, const Tap& row, int sample) {
    const int count = static_cast<int>(columns.size());
    std::array<float, max_lanes> weights{};
    std::transform(columns.begin(), columns.end(), weights.begin(), [](const Tap& tap) { return tap.weight; });
    const auto filter_row = [&](int y, texel::LaneBuffer& values) {
      read(columns, &Tap::low, y, sample, values);
      read(columns, &Tap::high, y, sample, right_);
      combine_values(values, right_, count, [&](float a, float b, int lane) { return mix(a, b, weights[lane]); });
    };
    filter_row(row.low, result_);
    filter_row(row.high, upper_);
    combine_values(result_, upper_, count, [weight = row.weight](float a, float b, int) { return mix(a, b, weight); });
  }

  texel::Surface source_, destination_;
  texel::Codec reader_, writer_;
  bool filters_, averages_, copies_bytes_;
  std::array<std::byte, max_lanes * sizeof(texel::Texel)> texels_;
  texel::LaneBuffer result_, right_, upper_, samples_[2];
};

/// A copy of layer 0, in `bytes`.
texel::Surface snapshot(const texel::Surface& surface, std::vector<std::byte>& bytes) {
  texel::Surface copy = surface;
  copy.sample_pitch = surface.height * surface.row_pitch;
  bytes.resize(copy.sample_pitch * std::max(surface.samples, 1) + sizeof(texel::Texel));
  copy.data = bytes.data();
  for (int sample = 0; sample < std::max(surface.samples, 1); ++sample) {
    std::memcpy(row_of(copy, 0, sample), row_of(surface, 0, sample), copy.sample_pitch);
  }
  return copy;
}

}  // namespace

void blit(const Blit& blit, Isa isa, ThreadPool& threads) {
  if (blit.source.data == nullptr || blit.destination.data == nullptr) return;
  const DefaultFloatMode mode;
  const PixelBox box = scissored(blit.destination.width, blit.destination.height, blit.scissor);
  const Axis columns(blit.from.x0, blit.from.x1, blit.to.x0, blit.to.x1, box.x0, box.x1, blit.source.width);
  const Axis rows(blit.from.y0, blit.from.y1, blit.to.y0, blit.to.y1, box.y0, box.y1, blit.source.height);

  std::vector<std::byte> copy;
  const texel::Surface source = blit.source.data == blit.destination.data ? snapshot(blit.source, copy) : blit.source;
  const bool filters = blit.linear && (columns.needs_filter() || rows.needs_filter());
  const int width = static_cast<int>(columns.taps.size()), height = static_cast<int>(rows.taps.size());
  constexpr int pixels_in_band = 1 << 15;
  const int band = pixels_in_band / std::max(width, 1) + 1;
  threads.run((height + band - 1) / band, [&](int index, int) {
    Blitter blitter(blit, source, filters, isa);
    for (int row = index * band; row < std::min((index + 1) * band, height); ++row) {
      for (int column = 0; column < width; column += max_lanes) {
        blitter.copy(std::span(columns.taps).subspan(column, std::min(max_lanes, width - column)), rows.taps[row],
                     columns.first + column, rows.first + row);
      }
    }
  });
}

}  // namespace refgl::raster
