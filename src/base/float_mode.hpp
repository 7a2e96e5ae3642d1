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
  using Register = std::uint32_t;  // MXCSR
  static constexpr Register default_mode = 0x1F80;
  static constexpr Register status_flags = 0x3F;
  static constexpr Register flush_to_zero = 0x8040;
  static Register read() {
    Register value;
    asm volatile("stmxcsr %0" : "=m"(value) : : "memory");
    return value;
  }
  static void write(Register value) { asm volatile("ldmxcsr %0" : : "m"(value) : "memory"); }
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
