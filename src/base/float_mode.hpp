// Shields refgl's arithmetic from the floating-point mode that a caller has set.
#pragma once

#include <cstdint>

namespace refgl {

/// While it lives: round to nearest even, subnormals kept, no traps. Restores the caller's mode and flags.
class DefaultFloatMode {
 public:
  DefaultFloatMode() : saved_(read()) {
    if ((saved_ & ~status_flags) != default_mode) write(default_mode);
  }
  ~DefaultFloatMode() {
    if (read() != saved_) write(saved_);
  }
  DefaultFloatMode(const DefaultFloatMode&) = delete;
  DefaultFloatMode& operator=(const DefaultFloatMode&) = delete;

#if defined(__x86_64__)
  // MXCSR, and above it the x87 control word, from which the C library takes the rounding mode.
  using Register = std::uint64_t;
  static constexpr Register default_mode = 0x037F'00001F80;
  static constexpr Register status_flags = 0x3F;
  static constexpr Register flush_to_zero = 0x8040;
  static Register read() {
    std::uint32_t vector;
    std::uint16_t x87;
    asm volatile("stmxcsr %0\n\tfnstcw %1" : "=m"(vector), "=m"(x87) : : "memory");
    return Register{x87} << 32 | vector;
  }
  static void write(Register value) {
    const auto vector = static_cast<std::uint32_t>(value);
    const auto x87 = static_cast<std::uint16_t>(value >> 32);
    asm volatile("ldmxcsr %0\n\tfldcw %1" : : "m"(vector), "m"(x87) : "memory");
  }
#elif defined(__aarch64__)
  using Register = std::uint64_t;  // FPCR
  static constexpr Register default_mode = 0;
  static constexpr Register status_flags = 0;
  static constexpr Register flush_to_zero = 1 << 24;
  static Register read() {
    Register value;
    asm volatile("mrs %0, fpcr" : "=r"(value) : : "memory");
    return value;
  }
  static void write(Register value) { asm volatile("msr fpcr, %0" : : "r"(value) : "memory"); }
#else
#error "refgl runs on x86-64 and AArch64"
#endif

 private:
  Register saved_;
};

}  // namespace refgl
