// How a command fails: it returns the rule that the call breaks, before it has changed anything.
#pragma once

#include <fmt/core.h>

#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>

#include "base/rule.hpp"

namespace refgl::api {

struct Violation {
  const Rule* rule = nullptr;
  std::string message;
};

/// Success, or a violation.
class [[nodiscard]] Status {
 public:
  Status() = default;
  Status(const Rule& rule, fmt::format_args arguments);
  Status(Status&& other) noexcept : violation_(std::exchange(other.violation_, nullptr)) {}
  Status& operator=(Status&& other) noexcept {
    std::swap(violation_, other.violation_);
    return *this;
  }
  ~Status() {
    if (violation_) discard();
  }

  bool ok() const { return violation_ == nullptr; }
  const Violation& violation() const { return *violation_; }
  Status failure() { return std::move(*this); }
  void take() {}

 private:
  void discard();

  Violation* violation_ = nullptr;  // Owned. Destroyed out of line, which keeps each REQUIRE small.
};

/// The arguments fill the rule's message.
template <typename... Arguments>
[[gnu::cold]] Status broken(const Rule& rule, const Arguments&... arguments) {
  return Status(rule, fmt::make_format_args(arguments...));
}

/// A value or a violation.
template <typename T>
class [[nodiscard]] Result {
 public:
  template <typename U = T, typename = std::enable_if_t<std::is_convertible_v<U&&, T>>>
  Result(U&& value) : value_(std::forward<U>(value)) {}
  Result(Status failure) : status_(std::move(failure)) {}

  bool ok() const { return status_.ok(); }
  const Violation& violation() const { return status_.violation(); }
  Status failure() { return std::move(status_); }
  T take() { return std::move(*value_); }

 private:
  std::optional<T> value_;
  Status status_;
};

template <typename T>
class [[nodiscard]] Result<T&> {
 public:
  Result(T& value) : value_(&value) {}
  Result(Status failure) : status_(std::move(failure)) {}

  bool ok() const { return status_.ok(); }
  const Violation& violation() const { return status_.violation(); }
  Status failure() { return std::move(status_); }
  T& take() { return *value_; }

 private:
  T* value_ = nullptr;
  Status status_;
};

}  // namespace refgl::api

/// The value of a Result, or nothing for a Status; on a violation, returns it from the enclosing function.
#define TRY(...)                                \
  (__extension__({                              \
     auto tried_ = (__VA_ARGS__);               \
     if (!tried_.ok()) return tried_.failure(); \
     std::move(tried_);                         \
   }).take())

/// REQUIRE(condition, rule, arguments of its message...). The arguments are evaluated only if the condition is false.
#define REQUIRE(condition, ...)                                 \
  do {                                                          \
    if (!(condition)) return ::refgl::api::broken(__VA_ARGS__); \
  } while (false)
