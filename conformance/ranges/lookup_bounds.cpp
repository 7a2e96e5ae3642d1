// Which faces, layers, levels and filters a lookup may use. Each combination offers a range of its own.
#include "conformance/ranges/lookup_bounds.hpp"

#include <utility>

namespace refgl::conformance::ranged {
namespace {

using Kind = texel::Lookup::Kind;
using texel::Filter;
using texel::MipmapFilter;

// dEQP's bounds.
constexpr double lod_step = 0x1p-4, cube_lod_step = 0x1p-3;
constexpr double cube_direction_error = 0x1p-10;

constexpr std::size_t most_offers = 8;
constexpr int most_layers = 8, most_fetched = 64;

Interval sum(Interval a, Interval b) { return {a.low + b.low, a.high + b.high}; }
Interval clamped_to(Interval a, double low, double high) {
  return {std::min(std::max(a.low, low), high), std::min(std::max(a.high, low), high)};
}
Interval product(Interval a, Interval b) {
  if (a.is_anything() || b.is_anything()) return Interval::anything();
  const auto [low, high] = std::minmax({a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high});
  return {low, high};
}

/// The chord between powers of two, which is never above the logarithm and less than 0.0861 below it.
double chord_of_log2(double value) {
  return static_cast<double>(bits_of(static_cast<float>(std::min(value, 0x1p100)))) * 0x1p-23 - 127;
}

int extent(const texel::Surface& level, int axis) {
  return axis == 0 ? level.width : axis == 1 ? level.height : level.layers;
}

bool overlap(const RangedTexel& a, const RangedTexel& b) {
  return std::equal(a.begin(), a.end(), b.begin(),
                    [](WordRange x, WordRange y) { return x.contains(y.low) || y.contains(x.low); });
}

void widen(RangedTexel& texel, const RangedTexel& other) {
  for (int c = 0; c < 4; ++c) texel[c] = hull(texel[c], other[c]);
}

}  // namespace

void LookupBounds::bind(const RangedBindings& bindings) {
  texels_.bind(bindings.memory);
  by_deqp_ = bindings.remarks.add(Caveat::convention, deqp_convention);
}

LookupResult LookupBounds::look_up(const texel::Sampler& sampler, const RangedLookup& lookup, Chooser& chooser) {
  sampler_ = &sampler;
  lookup_ = &lookup;
  is_cube_ = sampler.view.shape.dimension == Dimension::cube;
  too_wide_ = false;
  if (lookup.kind >= Kind::query_size) return query();
  if (sampler.view.levels.empty()) {
    if (lookup.has_reference || lookup.kind >= Kind::fetch || sampler.view.integer)
      return {{}, Caveat::undefined, "the texture is not complete"};
    const bool gathers = lookup.kind == Kind::gather;  // OpenGL 4.6 §11.1.3.5.
    RangedTexel texel;
    for (int c = 0; c < 4; ++c)
      texel[c] = WordRange::exactly(bits_of((gathers ? lookup.gather_component : c) == 3 ? 1.0F : 0.0F));
    return {texel};
  }
  if (sampler.view.integer != sampler.layout.is_integer() && lookup.kind != Kind::query_lod)
    return {{}, Caveat::undefined, "the sampler's type does not suit the texture's format"};
  texels_.select(sampler);
  if (lookup.kind == Kind::fetch) return fetch();
  if (const std::string_view reason = find_sites(); !reason.empty()) return {{}, Caveat::unbounded, reason};
  if (lookup.kind == Kind::query_lod) return {query_lod()};
  if (lookup.has_reference != sampler.state.compare.has_value())
    return {{}, Caveat::undefined, "only one of the sampler's type and the texture's state asks for a comparison"};

  offers_.clear();
  for (Site& site : sites_) lookup.kind == Kind::gather ? gather(site) : sample(site);
  if (too_wide_) return {{}, Caveat::unbounded, "the coordinates of a lookup are too uncertain"};
  const int choice = offers_.size() > 1 ? chooser.choose(static_cast<int>(offers_.size())) : 0;
  RangedTexel texel = offers_[std::max(choice, 0)];
  for (std::size_t i = 1; choice == Chooser::all && i < offers_.size(); ++i) widen(texel, offers_[i]);
  for (WordRange& channel : texel) channel.remark = std::max(channel.remark, by_deqp_);
  return {lookup.kind == Kind::gather ? texel : swizzled(texel)};
}

void LookupBounds::offer(const RangedTexel& texel) {
  for (RangedTexel& other : offers_) {
    if (overlap(other, texel)) return widen(other, texel);
  }
  if (offers_.size() == most_offers) return widen(offers_.back(), texel);
  offers_.push_back(texel);
}

RangedTexel LookupBounds::swizzled(const RangedTexel& texel) const {
  const WordRange one = WordRange::exactly(sampler_->layout.is_integer() ? 1 : bits_of(1.0F));
  RangedTexel result;
  for (int c = 0; c < 4; ++c) {
    const texel::Swizzle swizzle = sampler_->view.swizzle[c];
    const int source = static_cast<int>(swizzle);
    const bool is_stored = swizzle <= texel::Swizzle::alpha && sampler_->layout.channels[source].bits != 0;
    const bool is_one = swizzle == texel::Swizzle::one || swizzle == texel::Swizzle::alpha;
    result[c] = is_stored ? texel[source] : is_one ? one : WordRange{};
  }
  return result;
}

/// OpenGL 4.6 §11.1.3.4.
LookupResult LookupBounds::query() const {
  const Interval level = lookup_->lod;
  if (!level.is_point()) return {{}, Caveat::unbounded, "the level of a size query is not certain"};
  if (lookup_->kind == Kind::query_size &&
      (level.low < 0 || level.low >= static_cast<double>(sampler_->view.levels.size())))
    return {{}, Caveat::undefined, "the size of a level that does not exist is asked for"};
  alignas(lane_alignment) Word lanes[5][lane_group] = {{static_cast<Word>(level.low)}};
  texel::look_up(*sampler_, {.kind = lookup_->kind,
                             .lanes = lane_group,
                             .lod = lanes[0],
                             .result = {lanes[1], lanes[2], lanes[3], lanes[4]}});
  RangedTexel texel;
  for (int c = 0; c < 4; ++c) texel[c] = WordRange::exactly(lanes[c + 1][0]);
  return {texel};
}

/// OpenGL 4.6 §11.1.3.2 and §11.1.3.3.
LookupResult LookupBounds::fetch() {
  const texel::TextureView& view = sampler_->view;
  const Interval chosen = lookup_->lod;
  if (!chosen.is_point()) return {{}, Caveat::unbounded, "the level or the sample of a fetch is not certain"};
  const double limit = view.shape.multisample ? view.levels[0].samples : static_cast<double>(view.levels.size());
  if (chosen.low < 0 || chosen.low >= limit)
    return {{}, Caveat::undefined, "a fetch names a level or a sample that does not exist"};
  const int level = view.shape.multisample ? 0 : static_cast<int>(chosen.low);
  const int sample = view.shape.multisample ? static_cast<int>(chosen.low) : 0;

  Triple at{};
  for (int axis = 0; axis < sampler_->axes; ++axis)
    at[axis] = sum(lookup_->coordinate[axis], Interval::at(lookup_->offset[axis]));
  if (view.shape.arrayed) at[2] = lookup_->coordinate[sampler_->axes];
  double count = 1;
  for (int axis = 0; axis < 3; ++axis) {
    const int size = extent(view.levels[level], axis);
    if (at[axis].high < 0 || at[axis].low >= size) return {{}, Caveat::undefined, "a fetch lies outside the texture"};
    if (at[axis].low < 0 || at[axis].high >= size)
      return {{}, Caveat::unbounded, "a fetch may lie outside the texture"};
    count *= at[axis].high - at[axis].low + 1;
  }
  if (count > most_fetched) return {{}, Caveat::unbounded, "the coordinates of a fetch are too uncertain"};
  RangedTexel texel;
  for (int i = 0; i < count; ++i) {
    int rest = i;
    const auto next = [&](Interval along) {
      const int size = static_cast<int>(along.high - along.low) + 1;
      return static_cast<int>(along.low) + std::exchange(rest, rest / size) % size;
    };
    const ColorRange stored = texels_.at(level, {next(at[0]), next(at[1]), next(at[2]), sample});
    const RangedTexel value = (sampler_->layout.srgb ? srgb_decoded(stored) : stored).words();
    i == 0 ? void(texel = value) : widen(texel, value);
  }
  return {swizzled(texel)};
}

std::string_view LookupBounds::find_sites() {
  const int axes = is_cube_ ? 3 : sampler_->axes;
  sites_.resize(1);
  Site& first = sites_[0];
  first.ddx = lookup_->ddx;
  first.ddy = lookup_->ddy;
  first.layer = first.face = 0;
  for (int axis = 0; axis < axes; ++axis) {
    first.coordinate[axis] = lookup_->coordinate[axis];
    if (first.coordinate[axis].greatest_magnitude() == Interval::infinity)
      return "a coordinate of a lookup may not be finite";
  }
  if (!is_cube_ && !sampler_->view.shape.arrayed) return {};
  Site site = first;
  sites_.clear();
  Interval layers;
  const int faces = is_cube_ ? 6 : 1;
  if (sampler_->view.shape.arrayed && lookup_->kind != Kind::query_lod) {  // A half may go either way.
    const Interval layer = lookup_->coordinate[axes];
    const int count = sampler_->view.levels[0].layers / faces;
    layers = clamped_to({std::ceil(layer.low - 0.5), std::floor(layer.high + 0.5)}, 0, count - 1);
    if (layers.high - layers.low >= most_layers) return "the layer of a lookup is too uncertain";
  }
  for (int layer = static_cast<int>(layers.low); layer <= layers.high; ++layer) {
    site.layer = layer * faces;
    if (!is_cube_) sites_.push_back(site);
    for (int face = 0; is_cube_ && face < faces; ++face) {
      if (!add_face_site(face, site)) return "the direction of a lookup in a cube map may be zero";
    }
  }
  return {};
}

/// OpenGL 4.6 §8.13. A tie between faces may go either way.
bool LookupBounds::add_face_site(int face, Site site) {
  const auto project = [&](const Triple& vector, int part) {
    const FaceAxis& from = face_axes[face][part];
    return from.sign > 0 ? vector[from.axis] : -vector[from.axis];
  };
  const Triple direction = site.coordinate, ddx = site.ddx, ddy = site.ddy;
  const double others = std::max(project(direction, 0).least_magnitude(), project(direction, 1).least_magnitude());
  Interval major = project(direction, 2);
  if (major.high * (1 + 2 * cube_direction_error) < others) return true;
  major.low = std::max(major.low, others * (1 - 2 * cube_direction_error));
  if (major.low <= 0) return false;
  const Interval reciprocal = {1 / major.high, 1 / major.low};
  for (int axis = 0; axis < 2; ++axis) {
    const Interval ratio = product(project(direction, axis), reciprocal);
    const double error = ratio.greatest_magnitude() * cube_direction_error;
    site.coordinate[axis] = clamped_to({(ratio.low + 1) / 2 - error, (ratio.high + 1) / 2 + error}, 0, 1);
    const auto rate = [&](const Triple& change) {
      return product(sum(project(change, axis), -product(ratio, project(change, 2))),
                     {reciprocal.low / 2, reciprocal.high / 2});
    };
    site.ddx[axis] = rate(ddx);
    site.ddy[axis] = rate(ddy);
  }
  site.face = face;
  sites_.push_back(site);
  return true;
}

/// OpenGL 4.6 §8.14.1: the scale factor lies between the greatest of mu, mv and mw and their sum.
Interval LookupBounds::level_of_detail(const Site& site, bool clamped) const {
  const texel::SamplerState& state = sampler_->state;
  const bool is_explicit = lookup_->kind == Kind::explicit_lod;
  Interval base = lookup_->lod;
  if (!is_explicit) {
    Interval scale;
    for (int axis = 0; axis < sampler_->axes; ++axis) {
      const int size =
          sampler_->view.shape.dimension == Dimension::rectangle ? 1 : extent(sampler_->view.levels[0], axis);
      scale.low =
          std::max(scale.low, size * std::max(site.ddx[axis].least_magnitude(), site.ddy[axis].least_magnitude()));
      scale.high += size * std::max(site.ddx[axis].greatest_magnitude(), site.ddy[axis].greatest_magnitude());
    }
    const double error = is_cube_ ? cube_lod_step : lod_step;
    base = {chord_of_log2(scale.low / state.max_anisotropy) - error, chord_of_log2(scale.high) + 0.0861 + error};
  }
  const Interval bias =
      sum(Interval::at(state.lod_bias), lookup_->kind == Kind::implicit_lod ? lookup_->lod : Interval{});
  Interval lod = sum(base, clamped_to(bias, -state.max_lod_bias, state.max_lod_bias));
  if (!clamped) return lod;
  lod = clamped_to(lod, std::min(state.min_lod, state.max_lod), state.max_lod);
  if (state.min_lod > state.max_lod) lod.high = state.min_lod;
  return is_explicit || lod.is_point()
             ? Interval{std::floor(lod.low / lod_step) * lod_step, std::ceil(lod.high / lod_step) * lod_step}
             : lod;
}

/// GLSL 4.60 §8.9.1.
RangedTexel LookupBounds::query_lod() const {
  Interval level = level_of_detail(sites_[0]), lod = level;
  for (const Site& site : sites_) {
    level = hull(level, level_of_detail(site));
    lod = hull(lod, level_of_detail(site, false));
  }
  lod = hull(lod, level);  // Vendors differ on whether it is clamped.
  if (lod.low < -100) lod.low = -Interval::infinity;
  const MipmapFilter mipmap = sampler_->state.mipmap;
  level =
      clamped_to(level, 0, mipmap == MipmapFilter::none ? 0 : static_cast<double>(sampler_->view.levels.size() - 1));
  if (mipmap == MipmapFilter::nearest) level = {std::ceil(level.low - 0.5), std::floor(level.high + 0.5)};
  return {WordRange::enclosing(level, by_deqp_), WordRange::enclosing(lod, by_deqp_)};
}

/// OpenGL 4.6 §8.15.
void LookupBounds::sample(Site& site) {
  const texel::SamplerState& state = sampler_->state;
  if (!uses_gradients(*sampler_)) return offer_level(site, 0, state.magnify);
  const Interval lod = level_of_detail(site);
  // An anisotropic filter takes a mean of samples from anywhere in the pixel's footprint.
  for (int axis = 0; state.max_anisotropy > 1 && lookup_->kind != Kind::explicit_lod && axis < sampler_->axes; ++axis) {
    const double radius = (site.ddx[axis].greatest_magnitude() + site.ddy[axis].greatest_magnitude()) / 2;
    site.coordinate[axis] = sum(site.coordinate[axis], {-radius, radius});
  }
  // Versions before OpenGL 3.1 and OpenGL ES 3.0 go on magnifying up to a half with these filters.
  const bool switches_late =
      state.magnify == Filter::linear && state.minify == Filter::nearest && state.mipmap != MipmapFilter::none;
  if (state.magnify != state.minify && lod.low <= (switches_late ? 0.5 : 0)) offer_level(site, 0, state.magnify);
  if (state.magnify == state.minify || lod.high > 0) sample_minified(site, lod);
}

/// OpenGL 4.6 §8.14.3.
void LookupBounds::sample_minified(const Site& site, Interval lod) {
  const texel::SamplerState& state = sampler_->state;
  const Interval levels = clamped_to(
      lod, 0, state.mipmap == MipmapFilter::none ? 0 : static_cast<double>(sampler_->view.levels.size() - 1));
  if (state.mipmap == MipmapFilter::linear && !(levels.is_point() && levels.low == std::floor(levels.low)))
    return offer_blend(site, levels, state.minify);
  for (int level = static_cast<int>(std::ceil(levels.low - 0.5)); level <= levels.high + 0.5; ++level)
    offer_level(site, level, state.minify);
}

/// OpenGL 4.6 §8.14.2: each footprint that the coordinates may have, in the order of figure 8.4.
void LookupBounds::gather(const Site& site) {
  const std::array<Reach, 3> reaches = reaches_of(site, 0, Filter::linear);
  if (!read_window(site, 0, reaches, true)) return;
  const int width = reaches[0].count;
  const auto component = [&](int index) { return swizzled(window_[index].words())[lookup_->gather_component & 3]; };
  for (int y = 0; y + 1 < reaches[1].count; ++y) {
    for (int x = y * width; x + 1 < (y + 1) * width; ++x)
      offer({component(x + width), component(x + width + 1), component(x + 1), component(x)});
  }
}

}  // namespace refgl::conformance::ranged
