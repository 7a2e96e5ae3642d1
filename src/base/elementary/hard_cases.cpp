// The elementary functions by their power series in 256-bit floats, good to 90 bits in the worst case (the sine of
// the largest floats). A result that lies exactly between two floats is found with integers, since no precision can.
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <cmath>
#include <numbers>
#include <optional>

#include "base/elementary/functions.hpp"
#include "base/numeric.hpp"
#include "base/operations.hpp"

namespace refgl {
namespace {

namespace mp = boost::multiprecision;
using Wide = mp::number<mp::cpp_bin_float<256, mp::digit_base_2>, mp::et_off>;

/// A series ends at the first term that is this many bits below its sum.
constexpr int series_bits = 140;

/// `whole` and 256 bits of fraction.
Wide from_bits(unsigned whole, std::initializer_list<std::uint64_t> fraction) {
  Wide value = whole;
  int place = 0;
  for (const std::uint64_t bits : fraction) value += ldexp(Wide(bits), place -= 64);
  return value;
}

const Wide& wide_pi() {
  static const Wide pi = from_bits(3, {0x243F6A8885A308D3, 0x13198A2E03707344, 0xA4093822299F31D0, 0x082EFA98EC4E6C89});
  return pi;
}

const Wide& wide_ln2() {
  static const Wide ln2 =
      from_bits(0, {0xB17217F7D1CF79AB, 0xC9E3B39803F2F6AF, 0x40F343267298B62D, 0x8A0D175B8BAAFA2B});
  return ln2;
}

int exponent_of(const Wide& value) { return value.backend().exponent(); }
bool is_negligible(const Wide& term, const Wide& sum) {
  return term.is_zero() || exponent_of(term) < exponent_of(sum) - series_bits;
}

/// The sum over k of x ratio^k / (1 + k stride)!
Wide factorial_series(const Wide& x, const Wide& ratio, unsigned stride) {
  Wide sum = x;
  Wide term = x;
  for (unsigned n = 1 + stride; !is_negligible(term, sum); n += stride) {
    term = term * ratio / (stride == 2 ? n * (n - 1) : n);
    sum += term;
  }
  return sum;
}

/// The sum over k of x ratio^k / (2k + 1): atanh(x) if `ratio` is x², and atan(x) if it is -x².
Wide odd_series(const Wide& x, const Wide& ratio) {
  Wide sum = x;
  Wide power = x;
  for (unsigned n = 3; !is_negligible(power, sum); n += 2) {
    power *= ratio;
    sum += power / n;
  }
  return sum;
}

/// The leading 52 bits, with the last one set to stand for the rest, so that rounding the double to a float is not a
/// second rounding.
double leading_bits(const Wide& value) {
  if (value.is_zero()) return 0;
  const auto top =
      static_cast<std::uint64_t>(mp::number<Wide::backend_type::rep_type>(value.backend().bits()) >> (256 - 52));
  const double magnitude = std::ldexp(static_cast<double>(top | 1), exponent_of(value) - 51);
  return value.backend().sign() ? -magnitude : magnitude;
}

/// A float's value, exactly.
Wide widened(float value) {
  int exponent = 0;
  const auto significand = static_cast<std::int32_t>(std::ldexp(std::frexp(value, &exponent), 24));
  return ldexp(Wide(significand), exponent - 24);
}

/// e^x - 1 if `less_one`.
Wide exponential(const Wide& x, bool less_one = false) {
  const auto twos = static_cast<int>(nearest_integer(leading_bits(x) / std::numbers::ln2));
  const Wide rest = x - wide_ln2() * twos;
  Wide rise = factorial_series(rest, rest, 1);
  if (twos == 0 && less_one) return rise;
  return ldexp(rise + 1, twos) - (less_one ? 1 : 0);
}

Wide logarithm(const Wide& x) {
  const int twos = exponent_of(x * widened(std::numbers::sqrt2_v<float>));
  const Wide m = ldexp(x, -twos);
  const Wide ratio = (m - 1) / (m + 1);
  return wide_ln2() * twos + ldexp(odd_series(ratio, ratio * ratio), 1);
}

Wide sine(const Wide& x) {
  const Wide half_turns = floor(x / wide_pi() + ldexp(Wide(1), -1));
  const Wide rest = x - half_turns * wide_pi();
  const Wide value = factorial_series(rest, -rest * rest, 2);
  return ldexp(floor(ldexp(half_turns, -1)), 1) == half_turns ? value : -value;
}

Wide cosine(const Wide& x) { return sine(x + ldexp(wide_pi(), -1)); }

/// atan2(y, x). Each step moves x on by the length of (x, y), which halves the angle.
Wide angle(const Wide& y, Wide x) {
  if (x < 0) return (y < 0 ? -wide_pi() : wide_pi()) - angle(y, -x);
  int halvings = 0;
  for (; ldexp(abs(y), 2) > x; ++halvings) x += sqrt(x * x + y * y);
  const Wide ratio = y / x;
  // Too far down for the series to show, the arc tangent still lies just inside a ratio that is halfway.
  if (exponent_of(ratio) < -100) return ratio - ldexp(ratio, -200);
  return ldexp(odd_series(ratio, -ratio * ratio), halvings);
}

/// x^y for x > 0, if that is an integer below 2^53 times a power of two, as every halfway case is.
std::optional<double> exact_power(double x, double y) {
  if (x == 1) return 1;
  for (; y != std::floor(y); y *= 2) {
    const double root = std::sqrt(x);
    if (std::fma(root, root, -x) != 0) return std::nullopt;
    x = root;
  }
  int exponent = 0;
  const auto significand = static_cast<std::uint64_t>(std::ldexp(std::frexp(x, &exponent), 53));
  const int zeros = std::countr_zero(significand);
  const auto odd = static_cast<double>(significand >> zeros);
  double power = 1;
  if (odd != 1 && y < 0) return std::nullopt;
  for (int i = 0; odd != 1 && i < y; ++i) {
    power *= odd;
    if (power >= 0x1p53) return std::nullopt;
  }
  return std::ldexp(power, static_cast<int>(std::clamp((exponent - 53 + zeros) * y, -500.0, 500.0)));
}

double power(float x, float y) {
  const double sign = x < 0 && std::floor(y / 2) != y / 2 ? -1 : 1;
  if (const std::optional<double> exact = exact_power(std::abs(x), y)) return sign * *exact;
  return sign * leading_bits(exponential(widened(y) * logarithm(widened(std::abs(x)))));
}

Wide wide_value(Operation operation, const Wide& a, const Wide& b) {
  switch (operation) {
    case Operation::sin: return sine(a);
    case Operation::cos: return cosine(a);
    case Operation::tan: return sine(a) / cosine(a);
    case Operation::asin: return angle(a, sqrt(1 - a * a));
    case Operation::acos: return angle(sqrt(1 - a * a), a);
    case Operation::atan: return angle(a, 1);
    case Operation::atan2: return angle(a, b);
    case Operation::sinh: return ldexp(exponential(a, true) - exponential(-a, true), -1);
    case Operation::cosh: return ldexp(exponential(a) + exponential(-a), -1);
    case Operation::tanh: {
      const Wide rise = exponential(a + a, true);
      return rise / (rise + 2);
    }
    case Operation::asinh: return logarithm(abs(a) + sqrt(a * a + 1)) * a.sign();
    case Operation::acosh: return logarithm(a + sqrt(a * a - 1));
    case Operation::atanh: return ldexp(logarithm((1 + a) / (1 - a)), -1);
    case Operation::exp: return exponential(a);
    case Operation::log: return logarithm(a);
    default: return logarithm(a) / wide_ln2();
  }
}

float round_slowly(Operation operation, float a, float b) {
  if (operation == Operation::exp2) return static_cast<float>(power(2, a));
  if (operation == Operation::pow) return static_cast<float>(power(a, b));
  return static_cast<float>(leading_bits(wide_value(operation, widened(a), widened(b))));
}

}  // namespace

float round_hard_case(Operation operation, float a, float b) {
  // A hard case tends to come again: as the same value in every lane, or left behind in a lane that is not in use.
  struct Case {
    Operation operation;
    Word a, b;
    float result;
  };
  thread_local std::array<Case, 16> recent{};
  Case& known = recent[(bits_of(a) + 3 * bits_of(b) + static_cast<Word>(operation)) * 0x9E3779B1 >> 28];
  if (known.operation != operation || known.a != bits_of(a) || known.b != bits_of(b)) {
    known = {operation, bits_of(a), bits_of(b), round_slowly(operation, a, b)};
  }
  return known.result;
}

}  // namespace refgl
