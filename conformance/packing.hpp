// Values as bytes, to pass between processes. Numbers are little-endian, and a sequence starts with its 64-bit length.
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>

#include "conformance/text_file.hpp"

namespace refgl::conformance {

/// A structure takes part by a static `members(object)` that ties them, or by being trivially copyable.
template <typename Value>
concept HasMembers = requires(Value& value) {
  Value::members(value);
};
template <typename Value>
concept IsOptional = requires(Value& value) {
  value.has_value();
};
template <typename Value>
concept IsPlain = std::is_trivially_copyable_v<Value> && !HasMembers<Value> && !IsOptional<Value>;

template <typename Value>
void pack_into(std::string& bytes, const Value& value) {
  if constexpr (IsPlain<Value>) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else if constexpr (HasMembers<Value>) {
    std::apply([&](const auto&... member) { (pack_into(bytes, member), ...); }, Value::members(value));
  } else if constexpr (IsOptional<Value>) {
    pack_into(bytes, static_cast<std::uint8_t>(value.has_value()));
    if (value) pack_into(bytes, *value);
  } else {
    pack_into(bytes, std::uint64_t{value.size()});
    if constexpr (IsPlain<typename Value::value_type>) {
      if (!value.empty()) bytes.append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof value[0]);
    } else {
      for (const auto& element : value) pack_into(bytes, element);
    }
  }
}

/// Takes the value from the front of `bytes`. Throws InputError if they end too soon.
template <typename Value>
void unpack_from(std::string_view& bytes, Value& value) {
  const auto need = [&](std::uint64_t count, std::size_t size) {
    if (count > bytes.size() / size) throw InputError("the data is cut short");
  };
  const auto take = [&](void* place, std::size_t size) {
    need(size, 1);
    if (size != 0) std::memcpy(place, bytes.data(), size);
    bytes.remove_prefix(size);
  };
  if constexpr (std::is_same_v<Value, bool>) {
    std::uint8_t byte = 0;
    take(&byte, 1);
    value = byte != 0;
  } else if constexpr (IsPlain<Value>) {
    take(&value, sizeof value);
  } else if constexpr (HasMembers<Value>) {
    std::apply([&](auto&... member) { (unpack_from(bytes, member), ...); }, Value::members(value));
  } else if constexpr (IsOptional<Value>) {
    bool present = false;
    unpack_from(bytes, present);
    if (present) unpack_from(bytes, value.emplace());
  } else {
    std::uint64_t count = 0;
    take(&count, sizeof count);
    if constexpr (IsPlain<typename Value::value_type>) {
      need(count, sizeof value[0]);
      value.resize(count);
      take(value.data(), count * sizeof value[0]);
    } else {
      while (count-- > 0) unpack_from(bytes, value.emplace_back());
    }
  }
}

template <typename Value>
std::string pack(const Value& value) {
  std::string bytes;
  pack_into(bytes, value);
  return bytes;
}

template <typename Value>
Value unpack(std::string_view bytes) {
  Value value;
  unpack_from(bytes, value);
  return value;
}

}  // namespace refgl::conformance
