// The values that a driver may return for one texture lookup (OpenGL 4.6 §8.13 to §8.15, §8.23 and §11.1.3).
#pragma once

#include "conformance/ranges/ranged_shader.hpp"
#include "conformance/ranges/scalar_bounds.hpp"
#include "conformance/ranges/texel_ranges.hpp"

namespace refgl::conformance::ranged {

using Triple = std::array<Interval, 3>;

struct RangedLookup {
  texel::Lookup::Kind kind{};
  std::array<Interval, 4> coordinate{};  ///< Whole numbers for a fetch. An array's layer follows the others.
  bool has_reference = false;
  Interval reference;
  Interval lod;  ///< As texel::Lookup::lod; 0 if there is none.
  Triple ddx{}, ddy{};
  std::array<int, 3> offset{};
  int gather_component = 0;
};

struct LookupResult {
  RangedTexel texel{};
  Caveat caveat = Caveat::none;  ///< If not none, the texel may be anything.
  std::string_view reason;
};

/// Whether the level of detail makes a difference.
inline bool uses_gradients(const texel::Sampler& sampler) {
  return sampler.needs_lod || sampler.state.max_anisotropy > 1;
}

class LookupBounds {
 public:
  explicit LookupBounds(Isa isa) : texels_(isa) {}

  void bind(const RangedBindings& bindings);
  LookupResult look_up(const texel::Sampler& sampler, const RangedLookup& lookup, Chooser& chooser);

 private:
  /// A lookup on one layer or face, in normalized coordinates unless the texture is a rectangle.
  struct Site {
    Triple coordinate{}, ddx{}, ddy{};
    int layer = 0;  ///< The first of its cube, for a cube map.
    int face = 0;
  };
  /// The texels along one axis that a lookup may touch, before wrapping, and the weights at the two ends.
  struct Reach {
    int first = 0, count = 1;
    float first_weight = 0, last_weight = 1;
  };
  struct Filtered {
    ColorRange value;
    ColorRange texels;  ///< The hull of those that it is a mean of.
  };

  // lookup_bounds.cpp
  LookupResult query() const;
  LookupResult fetch();
  std::string_view find_sites();
  bool add_face_site(int face, Site site);
  Interval level_of_detail(const Site& site, bool clamped = true) const;
  RangedTexel query_lod() const;
  void sample(Site& site);
  void sample_minified(const Site& site, Interval lod);
  void gather(const Site& site);
  void offer(const RangedTexel& texel);
  RangedTexel swizzled(const RangedTexel& texel) const;

  // lookup_filters.cpp
  void offer_level(const Site& site, int level, texel::Filter filter);
  void offer_blend(const Site& site, Interval levels, texel::Filter filter);
  Reach reach(const Site& site, int level, int axis, texel::Filter filter) const;
  std::array<Reach, 3> reaches_of(const Site& site, int level, texel::Filter filter) const;
  /// Fills `window_`, unless it would be too large.
  bool read_window(const Site& site, int level, const std::array<Reach, 3>& reaches, bool decodes);
  ColorRange seamless_texel(const Site& site, int level, int i, int j);
  ColorRange prepared(const ColorRange& texel, bool decodes) const;
  Filtered filtered(const Site& site, int level, texel::Filter filter, bool decodes);
  ColorRange with_filter_error(const Filtered& filtered) const;

  TexelRanges texels_;
  Remark by_deqp_ = 0;
  const texel::Sampler* sampler_ = nullptr;
  const RangedLookup* lookup_ = nullptr;
  bool is_cube_ = false, too_wide_ = false;
  std::vector<Site> sites_;
  std::vector<ColorRange> window_;
  std::vector<RangedTexel> offers_;  ///< A driver returns a value from one of them.
};

/// sc, tc and ma of table 8.19, as an axis of the direction and its sign.
struct FaceAxis {
  int axis, sign;
};
inline constexpr FaceAxis face_axes[6][3] = {{{2, -1}, {1, -1}, {0, 1}}, {{2, 1}, {1, -1}, {0, -1}},
                                             {{0, 1}, {2, 1}, {1, 1}},   {{0, 1}, {2, -1}, {1, -1}},
                                             {{0, 1}, {1, -1}, {2, 1}},  {{0, -1}, {1, -1}, {2, -1}}};

}  // namespace refgl::conformance::ranged
