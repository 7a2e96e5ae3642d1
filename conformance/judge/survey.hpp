// A first playing of a scene, which gives refgl's own outcome and tells how much of it must be followed over ranges.
#pragma once

#include <string>
#include <tuple>
#include <vector>

#include "conformance/scene/outcome.hpp"

namespace refgl::conformance::shadow {

struct Survey {
  /// One of checked mode's.
  struct Report {
    std::string rule, message;
    int command_line = 0;
    int shader_line = 0;  ///< In the scene's file.
    bool spoils_command = false;

    static auto members(auto& r) {
      return std::tie(r.rule, r.message, r.command_line, r.shader_line, r.spoils_command);
    }
  };

  Outcome outcome;
  std::vector<Report> reports;
  bool may_be_undefined = false;
  /// For each draw, whether all its pixels count, as they do if a later command reads them.
  std::vector<std::uint8_t> draws_in_full;

  static auto members(auto& s) { return std::tie(s.outcome, s.reports, s.may_be_undefined, s.draws_in_full); }
};

/// In this process; `refgl` is the one that is linked into it.
Survey survey_scene(const Scene& scene, const Driver& refgl);

}  // namespace refgl::conformance::shadow
