// The blend equations and functions (OpenGL 4.6 §17.3.6) and the logical operations (§17.3.9), on vectors of lanes.
// Included once for each Highway target.
#if defined(REFGL_RASTER_BLEND_VECTORS) == defined(HWY_TARGET_TOGGLE)
#ifdef REFGL_RASTER_BLEND_VECTORS
#undef REFGL_RASTER_BLEND_VECTORS
#else
#define REFGL_RASTER_BLEND_VECTORS
#endif

#include "raster/pipeline_state.hpp"
#include "raster/transpose_vectors.hpp"

HWY_BEFORE_NAMESPACE();
namespace refgl::raster::HWY_NAMESPACE {

struct Color {
  Floats red, green, blue, alpha;
};

/// `make(0)` to `make(3)`.
template <typename Make>
HWY_INLINE Color color_from(Make make) {
  return {make(0), make(1), make(2), make(3)};
}

struct BlendOperands {
  Color source, source1, destination, constant;
};

HWY_INLINE Color grey(Floats value) { return {value, value, value, value}; }

HWY_INLINE Color one_minus(const Color& color) {
  const Floats one = floats(1);
  return {one - color.red, one - color.green, one - color.blue, one - color.alpha};
}

/// Table 17.2.
HWY_INLINE Color blend_factor(BlendFactor factor, const BlendOperands& in) {
  switch (factor) {
    case BlendFactor::zero: return grey(floats(0));
    case BlendFactor::one: return grey(floats(1));
    case BlendFactor::source_color: return in.source;
    case BlendFactor::one_minus_source_color: return one_minus(in.source);
    case BlendFactor::destination_color: return in.destination;
    case BlendFactor::one_minus_destination_color: return one_minus(in.destination);
    case BlendFactor::source_alpha: return grey(in.source.alpha);
    case BlendFactor::one_minus_source_alpha: return one_minus(grey(in.source.alpha));
    case BlendFactor::destination_alpha: return grey(in.destination.alpha);
    case BlendFactor::one_minus_destination_alpha: return one_minus(grey(in.destination.alpha));
    case BlendFactor::constant_color: return in.constant;
    case BlendFactor::one_minus_constant_color: return one_minus(in.constant);
    case BlendFactor::constant_alpha: return grey(in.constant.alpha);
    case BlendFactor::one_minus_constant_alpha: return one_minus(grey(in.constant.alpha));
    case BlendFactor::source1_color: return in.source1;
    case BlendFactor::one_minus_source1_color: return one_minus(in.source1);
    case BlendFactor::source1_alpha: return grey(in.source1.alpha);
    case BlendFactor::one_minus_source1_alpha: return one_minus(grey(in.source1.alpha));
    case BlendFactor::source_alpha_saturate: break;
  }
  const Floats saturated = lanes::min(in.source.alpha, floats(1) - in.destination.alpha);
  return {saturated, saturated, saturated, floats(1)};
}

/// Table 17.1.
HWY_INLINE Floats blend_channel(BlendEquation equation, Floats source, Floats source_factor, Floats destination,
                                Floats destination_factor) {
  if (equation == BlendEquation::add) return source * source_factor + destination * destination_factor;
  if (equation == BlendEquation::subtract) return source * source_factor - destination * destination_factor;
  if (equation == BlendEquation::reverse_subtract) return destination * destination_factor - source * source_factor;
  return equation == BlendEquation::min ? lanes::min(source, destination) : lanes::max(source, destination);
}

HWY_INLINE Color blend(const BlendFunction& rgb, const BlendFunction& alpha, const BlendOperands& in) {
  const Color source = blend_factor(rgb.source, in), destination = blend_factor(rgb.destination, in);
  return {blend_channel(rgb.equation, in.source.red, source.red, in.destination.red, destination.red),
          blend_channel(rgb.equation, in.source.green, source.green, in.destination.green, destination.green),
          blend_channel(rgb.equation, in.source.blue, source.blue, in.destination.blue, destination.blue),
          blend_channel(alpha.equation, in.source.alpha, blend_factor(alpha.source, in).alpha, in.destination.alpha,
                        blend_factor(alpha.destination, in).alpha)};
}

HWY_INLINE Words select_bits(Words bits, Words yes, Words no) { return (bits & yes) | hn::AndNot(bits, no); }

/// An operation's distance from GL_CLEAR is its truth table.
HWY_INLINE Words logical_operation(int operation, Words source, Words destination) {
  const auto row = [&](int bit) HWY_ATTR { return words((operation >> bit & 1) != 0 ? ~Word{0} : 0); };
  return select_bits(source, select_bits(destination, row(0), row(1)), select_bits(destination, row(2), row(3)));
}

}  // namespace refgl::raster::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
