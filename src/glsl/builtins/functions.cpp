// expand_builtin(), and the built-in functions that mix components: packing, geometry and matrices (GLSL 4.60 §8.4 to
// §8.7).
#include <bit>
#include <map>
#include <utility>

#include "glsl/builtins/componentwise.hpp"
#include "glsl/builtins/overloads.hpp"

namespace refgl::glsl {
namespace {

enum class Encoding : std::uint8_t { unorm, snorm, half };

double largest_code(Encoding encoding, int bits) { return (1 << (encoding == Encoding::snorm ? bits - 1 : bits)) - 1; }

Term encoded(Term x, Encoding encoding, int bits) {
  if (encoding == Encoding::half) return x.apply(Operation::float_to_half);
  const Term clamped = min(max(x, x.like(encoding == Encoding::snorm ? -1 : 0)), x.like(1));
  const Term code = (largest_code(encoding, bits) * clamped).apply(Operation::round_float).converted(ScalarKind::int32);
  return encoding == Encoding::snorm ? code & code.like((1 << bits) - 1) : code;
}

/// The first component goes in the lowest bits.
Term packed(const Terms& vector, Encoding encoding) {
  const int bits = 32 / static_cast<int>(vector.size());
  Term word = encoded(vector[0], encoding, bits);
  for (int i = 1; i * bits < 32; ++i) word = word | (encoded(vector[i], encoding, bits) << word.like(i * bits));
  return word;
}

Terms unpacked(Term word, Encoding encoding, int bits) {
  const Term source = word.as(encoding == Encoding::snorm ? ScalarKind::int32 : ScalarKind::uint32);
  Terms vector;
  for (int end = bits; end <= 32; end += bits) {
    const Term code = (source << word.like(32 - end)) >> word.like(32 - bits);
    if (encoding == Encoding::half) {
      vector.push_back(code.apply(Operation::half_to_float));
      continue;
    }
    const Term whole = code.apply(Operation::int_to_float);
    const Term value = whole / whole.like(largest_code(encoding, bits));
    vector.push_back(encoding == Encoding::snorm ? max(value, value.like(-1)) : value);
  }
  return vector;
}

template <typename Make>
Terms terms_from(std::size_t count, const Make& make) {
  Terms terms;
  for (std::size_t i = 0; i < count; ++i) terms.push_back(make(i));
  return terms;
}

Term length_of(const Terms& x) {
  DriverFreedom* freedom = x[0].builder().freedom();
  if (x.size() > 1) return sqrt(dot(x, x));
  if (!freedom) return abs(x[0]);
  return {x[0].builder(), x[0].kind(), freedom->either(abs(x[0]).id(), sqrt(dot(x, x)).id())};
}

Terms normalized(const Terms& x) {
  const Term length = length_of(x);
  return terms_from(x.size(), [&](std::size_t i) { return x[i] / length; });
}

Terms cross_product(const Terms& x, const Terms& y) {
  return terms_from(3,
                    [&](std::size_t i) { return x[(i + 1) % 3] * y[(i + 2) % 3] - y[(i + 1) % 3] * x[(i + 2) % 3]; });
}

Terms facing(const Terms& normal, const Terms& incident, const Terms& reference) {
  const Term against = less(dot(reference, incident), normal[0].like(0));
  return terms_from(normal.size(), [&](std::size_t i) { return select(against, normal[i], -normal[i]); });
}

Terms reflected(const Terms& incident, const Terms& normal) {
  const Term twice = 2 * dot(normal, incident);
  return terms_from(normal.size(), [&](std::size_t i) { return incident[i] - twice * normal[i]; });
}

Terms refracted(const Terms& incident, const Terms& normal, Term eta) {
  const Term cosine = dot(normal, incident);
  const Term k = 1 - eta * eta * (1 - cosine * cosine);
  const Term total_reflection = less(k, k.like(0));
  const Term scale = eta * cosine + sqrt(max(k, k.like(0)));
  return terms_from(normal.size(), [&](std::size_t i) {
    return select(total_reflection, k.like(0), eta * incident[i] - scale * normal[i]);
  });
}

/// Determinants of a square matrix and of its minors, each expanded down its first column and computed once.
class Minors {
 public:
  Minors(const Terms& matrix, int size) : matrix_(matrix), size_(size), all_((1U << size) - 1) {}

  Term determinant() { return of(all_, all_); }

  Terms inverse() {
    const Term divisor = determinant();
    return terms_from(matrix_.size(), [&](std::size_t i) {
      const std::size_t column = i / size_;
      const std::size_t row = i % size_;
      const Term minor = of(all_ & ~(1U << row), all_ & ~(1U << column));
      return ((row + column) % 2 == 0 ? minor : -minor) / divisor;
    });
  }

 private:
  /// Each argument has a bit for each column or row that is kept.
  Term of(unsigned columns, unsigned rows) {
    const int first = std::countr_zero(columns) * size_;
    if (std::has_single_bit(columns)) return matrix_[first + std::countr_zero(rows)];
    if (const auto found = known_.find({columns, rows}); found != known_.end()) return found->second;
    Terms products;
    for (int row = 0; row < size_; ++row) {
      if ((rows >> row & 1) != 0)
        products.push_back(matrix_[first + row] * of(columns & (columns - 1), rows & ~(1U << row)));
    }
    Term sum = products[0];
    for (std::size_t i = 1; i < products.size(); ++i) sum = i % 2 == 0 ? sum + products[i] : sum - products[i];
    known_.emplace(std::pair(columns, rows), sum);
    return sum;
  }

  const Terms& matrix_;
  int size_;
  unsigned all_;
  std::map<std::pair<unsigned, unsigned>, Term> known_;
};

/// GLSL 4.60 §4.7.1 gives a determinant no precision.
Terms conventional(Terms terms) {
  for (Term& term : terms) {
    if (DriverFreedom* freedom = term.builder().freedom())
      term = {term.builder(), term.kind(), freedom->by_convention(term.id())};
  }
  return terms;
}

/// Empty if the function works on each component by itself. `rows` are the first argument's.
Terms across_components(BuiltinFunction function, const std::vector<Terms>& arguments, int rows, const Type& result) {
  const Terms& x = arguments[0];
  const Terms& y = arguments[std::min<std::size_t>(1, arguments.size() - 1)];
  const auto count = static_cast<std::size_t>(result.component_count());
  switch (function) {
    case BuiltinFunction::pack_unorm_2x16:
    case BuiltinFunction::pack_unorm_4x8: return {packed(x, Encoding::unorm)};
    case BuiltinFunction::pack_snorm_2x16:
    case BuiltinFunction::pack_snorm_4x8: return {packed(x, Encoding::snorm)};
    case BuiltinFunction::pack_half_2x16: return {packed(x, Encoding::half)};
    case BuiltinFunction::unpack_unorm_2x16: return unpacked(x[0], Encoding::unorm, 16);
    case BuiltinFunction::unpack_unorm_4x8: return unpacked(x[0], Encoding::unorm, 8);
    case BuiltinFunction::unpack_snorm_2x16: return unpacked(x[0], Encoding::snorm, 16);
    case BuiltinFunction::unpack_snorm_4x8: return unpacked(x[0], Encoding::snorm, 8);
    case BuiltinFunction::unpack_half_2x16: return unpacked(x[0], Encoding::half, 16);
    case BuiltinFunction::pack_double_2x32: return {x[0].apply(Operation::pack_double, {x[1]})};
    case BuiltinFunction::unpack_double_2x32:
      return {x[0].apply(Operation::double_low), x[0].apply(Operation::double_high)};
    case BuiltinFunction::length: return {length_of(x)};
    case BuiltinFunction::distance:
      return {length_of(terms_from(x.size(), [&](std::size_t i) { return x[i] - y[i]; }))};
    case BuiltinFunction::dot: return {dot(x, y)};
    case BuiltinFunction::cross: return cross_product(x, y);
    case BuiltinFunction::normalize: return normalized(x);
    case BuiltinFunction::faceforward: return facing(x, y, arguments[2]);
    case BuiltinFunction::reflect: return reflected(x, y);
    case BuiltinFunction::refract: return refracted(x, y, arguments[2][0]);
    case BuiltinFunction::outer_product:
      return terms_from(count, [&](std::size_t i) { return x[i % rows] * y[i / rows]; });
    case BuiltinFunction::transpose:
      return terms_from(count, [&](std::size_t i) { return x[i % result.rows() * rows + i / result.rows()]; });
    case BuiltinFunction::determinant: return conventional({Minors(x, rows).determinant()});
    case BuiltinFunction::inverse: return conventional(Minors(x, rows).inverse());
    case BuiltinFunction::any: return {reduce(x, operator|)};
    case BuiltinFunction::all: return {reduce(x, operator&)};
    default: return family_of(function) == Family::noise ? Terms(count, x[0].like(0)) : Terms();
  }
}

}  // namespace

bool is_pure(BuiltinFunction function) {
  const Family family = family_of(function);
  return family == Family::pure || family == Family::noise || family == Family::vote;
}

Components expand_builtin(ScalarBuilder& builder, BuiltinFunction function, const Type& result,
                          std::span<Components> arguments) {
  Components value{result, {}};
  std::vector<Terms> inputs;
  std::vector<Components*> outputs;
  if (!result.is_void()) outputs.push_back(&value);
  std::size_t size = 0;
  for (Components& argument : arguments) {
    size = std::max(size, argument.scalars.size());
    if (argument.scalars.empty()) {
      outputs.push_back(&argument);
    } else {
      inputs.push_back(terms_of(builder, argument));
    }
  }
  if (const Terms terms = across_components(function, inputs, arguments[0].type.rows(), result); !terms.empty()) {
    return components_of(result, terms);
  }
  for (std::size_t i = 0; i < size; ++i) {
    const Terms results =
        expand_component(function, terms_from(inputs.size(), [&](std::size_t k) { return broadcast(inputs[k], i); }));
    for (std::size_t k = 0; k < results.size(); ++k) outputs[k]->scalars.push_back(results[k].id());
  }
  return value;
}

}  // namespace refgl::glsl
