// Judges a transcript by making each of its calls again on refgl, which takes on the driver's names, indices and
// locations as it goes. Whatever then differs is not one of those choices.
#pragma once

#include <string>
#include <vector>

#include "conformance/calls/transcript.hpp"
#include "conformance/text_file.hpp"
#include "conformance/verdict.hpp"

namespace refgl::conformance::calls {

struct Replayed {
  std::vector<Finding> findings;
  std::string renderer;   ///< refgl's.
  std::string rejection;  ///< refgl's log of the first shader or program that it rejected.

  static auto members(auto& r) { return std::tie(r.findings, r.renderer, r.rejection); }
};

/// refgl with no more than this profile, on one thread.
Driver refgl_under(const MemoryFile& profile);

/// In a child process. With `of_bare_shader`, findings have the lines of the shader, and names are not compared.
Replayed replay(const Transcript& transcript, bool of_bare_shader, double seconds);

}  // namespace refgl::conformance::calls
