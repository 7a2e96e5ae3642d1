// What gl.xml says of each command and enum that refgl offers.
#pragma once

#include <array>
#include <span>
#include <string_view>

#include "api/gl.hpp"
#include "types/profile.hpp"

namespace refgl::api {

/// An extension that has a command or an enum.
struct Offer {
  Extension extension;
  std::uint8_t apis;  ///< A bit for each Api.
};
std::span<const Offer> all_offers();

struct Availability {
  std::array<std::uint8_t, 3> versions;  ///< By Api: the least version; 0 if none has it.
  std::uint8_t offer_count;
  std::uint16_t first_offer;

  std::span<const Offer> offers() const { return all_offers().subspan(first_offer, offer_count); }
  bool in(const Profile& profile) const;
};

using EntryPoint = void (*)();

struct CommandRecord {
  std::string_view name;
  EntryPoint entry_point;
  std::uint16_t canonical;  ///< The index of the command that this is an alias of, or its own.
  Availability availability;
  bool keeps_draw_state;
  std::int64_t result_on_error;
};
std::span<const CommandRecord> all_commands();  ///< Sorted by name.
const CommandRecord* find_command(std::string_view name);

struct EnumRecord {
  GLenum value;
  Availability availability;  ///< Under any of its names.
  const char* name;
};
std::span<const EnumRecord> all_enums();  ///< Sorted by value. Bits are left out.
const EnumRecord* find_enum(GLenum value);

/// One argument or result of any command.
union Argument {
  std::int64_t integer;
  float single;
  double real;
  const void* pointer;
};

/// The body of every entry point: runs a command, given its index, in the thread's current context.
Argument dispatch(int command, const Argument* arguments) noexcept;

}  // namespace refgl::api
