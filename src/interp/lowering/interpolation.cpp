// The interpolateAt functions (GLSL 4.60 §8.14.2), as arithmetic on the inputs of interp/interpolation_terms.hpp.
#include <array>

#include "base/numeric.hpp"
#include "interp/interpolation_terms.hpp"
#include "interp/lowering/lowering.hpp"

namespace refgl::interp {
namespace {

using ir::Value;
using Term = InterpolationTerm;
using Pair = std::array<Value, 2>;

/// What follows an interpolant's own storage: three copies for its plane, and one that says how each word interpolates.
constexpr int interpolant_copies = 4;

class Interpolator {
 public:
  Interpolator(ir::Builder& builder, std::span<const Value> terms) : builder_(builder), terms_(terms) {}

  Pair centroid() const { return pair_at(Term::centroid); }

  /// The centre, for a sample that does not exist.
  Pair sample_offset(Value sample) const {
    Pair offset = {builder_.constant(0), builder_.constant(0)};
    for (int i = 0; i < Term::samples; ++i) {
      const Value chosen = builder_.apply(Operation::equal_word, sample, builder_.constant(i));
      for (int axis = 0; axis < 2; ++axis) {
        offset[axis] = builder_.select(chosen, terms_[Term::sample_offset + 2 * i + axis], offset[axis]);
      }
    }
    return offset;
  }

  void move_by(const Pair& offset) {
    Pair edges;
    for (int i = 0; i < 2; ++i) edges[i] = plane(terms_[Term::edge + i], pair_at(Term::edge_step + 2 * i), offset);
    const Value inverse_w = plane(terms_[Term::inverse_w], pair_at(Term::inverse_w + 1), edges);
    const Value w = builder_.apply(Operation::divide_float, builder_.constant(bits_of(1.0F)), inverse_w);
    for (int i = 0; i < 2; ++i) {
      linear_[i] = times(edges[i], terms_[Term::inverse_area]);
      perspective_[i] = times(times(edges[i], terms_[Term::perspective_scale + i]), w);
    }
  }

  Value value(Value own, Value base, const Pair& differences, Value interpolation) const {
    const auto is = [&](Interpolation kind) {
      return builder_.apply(Operation::equal_word, interpolation, builder_.constant(static_cast<Scalar>(kind)));
    };
    const Value linear = is(Interpolation::noperspective);
    const Pair weights = {builder_.select(linear, linear_[0], perspective_[0]),
                          builder_.select(linear, linear_[1], perspective_[1])};
    return builder_.select(is(Interpolation::flat), own, plane(base, differences, weights));
  }

 private:
  Pair pair_at(int first) const { return {terms_[first], terms_[first + 1]}; }
  Value times(Value a, Value b) const { return builder_.apply(Operation::multiply_float, a, b); }
  Value plane(Value base, const Pair& slopes, const Pair& at) const {
    const Value first = times(at[0], slopes[0]);
    const Value change = builder_.apply(Operation::add_float, first, times(at[1], slopes[1]));
    return builder_.apply(Operation::add_float, base, change);
  }

  ir::Builder& builder_;
  std::span<const Value> terms_;
  Pair linear_{}, perspective_{};
};

}  // namespace

Value Lowering::read_term(int term) {
  return builder_.emit({.opcode = ir::Opcode::input, .immediate = linkage_.inputs.size() + term});
}

void Lowering::place_interpolant(int global, bool indexed) {
  for (int term = static_cast<int>(terms_.size()); term < Term::first_plane; ++term) terms_.push_back(read_term(term));
  const Type& type = globals_[global].type;
  for (int copy = 0; copy < interpolant_copies; ++copy) {
    const Place place = places_.allocate(type, indexed);
    if (copy == 0) interpolant_strides_[global] = place.first - globals_[global].first;
    Scalars scalars = places_.unset(type);
    int port = linkage_.variables[global].first;
    for (glsl::ScalarId& scalar : scalars) {
      const layout::Port& own = linkage_.inputs[port];
      if (own.kind == ScalarKind::float32) {
        scalar = id_of(copy < 3 ? read_term(Term::plane_of(port) + copy)
                                : builder_.constant(static_cast<Scalar>(own.interpolation)));
      }
      port += own.kind == ScalarKind::float64 ? 2 : 1;
    }
    places_.write(place, scalars);
  }
}

Scalars Lowering::interpolate(const Expression& call) {
  Place place = locate(call.operands[0]);
  const Scalars argument = call.operands.size() > 1 ? evaluate(call.operands[1]).scalars : Scalars{};
  Scalars result = places_.read(place);
  const auto stride = interpolant_strides_.find(root_of(call.operands[0]).index);
  if (stride == interpolant_strides_.end()) return result;

  Interpolator interpolator(builder_, terms_);
  interpolator.move_by(argument.empty()       ? interpolator.centroid()
                       : argument.size() == 1 ? interpolator.sample_offset(value_of(argument[0]))
                                              : Pair{value_of(argument[0]), value_of(argument[1])});
  std::array<Scalars, interpolant_copies> copies;
  for (Scalars& copy : copies) {
    place.first += stride->second;
    copy = places_.read(place);
  }
  for (std::size_t i = 0; i < result.size(); ++i) {
    const auto of = [&](int copy) { return value_of(copies[copy][i]); };
    result[i] = id_of(interpolator.value(value_of(result[i]), of(0), {of(1), of(2)}, of(3)));
  }
  return result;
}

}  // namespace refgl::interp
