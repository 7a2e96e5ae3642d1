// The programmable stages, and the versions of the language that they are written in.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace refgl {

enum class Stage : std::uint8_t { vertex, tess_control, tess_evaluation, geometry, fragment, compute };

inline constexpr std::array all_stages = {Stage::vertex,   Stage::tess_control, Stage::tess_evaluation,
                                          Stage::geometry, Stage::fragment,     Stage::compute};

template <typename T>
struct PerStage : std::array<T, all_stages.size()> {
  T& operator[](Stage stage) { return this->data()[static_cast<std::size_t>(stage)]; }
  const T& operator[](Stage stage) const { return this->data()[static_cast<std::size_t>(stage)]; }
};

constexpr std::string_view to_string(Stage stage) {
  constexpr std::array<std::string_view, all_stages.size()> names = {
      "vertex", "tessellation control", "tessellation evaluation", "geometry", "fragment", "compute"};
  return names[static_cast<std::size_t>(stage)];
}

struct LanguageVersion {
  int number = 110;  ///< As in #version.
  bool es = false;
  bool compatibility = false;  ///< The features of the compatibility profile are available.

  /// Whether this is at least the given version of its own kind; 0 stands for no version of that kind.
  constexpr bool at_least(int desktop_number, int es_number) const {
    const int least = es ? es_number : desktop_number;
    return least != 0 && number >= least;
  }
  bool operator==(const LanguageVersion&) const = default;
};

}  // namespace refgl
