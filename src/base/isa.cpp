#include "base/isa.hpp"

#include <array>

namespace refgl {
namespace {

constexpr std::array<std::string_view, 4> isa_names = {"portable", "avx2", "avx512", "neon"};

}  // namespace

std::string_view to_string(Isa isa) { return isa_names[static_cast<std::size_t>(isa)]; }

std::optional<Isa> isa_named(std::string_view name) {
  for (std::size_t i = 0; i < isa_names.size(); ++i) {
    if (isa_names[i] == name) return static_cast<Isa>(i);
  }
  return std::nullopt;
}

std::vector<Isa> present_isas() {
  std::vector<Isa> isas = {Isa::portable};
#if defined(__x86_64__)
  __builtin_cpu_init();
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma") || !__builtin_cpu_supports("bmi2")) return isas;
  isas.push_back(Isa::avx2);
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512bw")) {
    isas.push_back(Isa::avx512);
  }
#else
  isas.push_back(Isa::neon);
#endif
  return isas;
}

}  // namespace refgl
