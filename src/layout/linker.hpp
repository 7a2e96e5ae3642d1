// Links the stages of a program (OpenGL 4.6 §7.3), and connects programs that were linked apart (§7.4.1).
#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "base/diagnostic.hpp"
#include "layout/linked_program.hpp"
#include "types/profile.hpp"

namespace refgl::layout {

struct FragmentBinding {
  int location = 0;
  int index = 0;
};

/// What the API has been told about the program before the link.
struct LinkOptions {
  bool separable = false;
  std::map<std::string, int> attribute_locations;
  std::map<std::string, FragmentBinding> fragment_locations;
  std::vector<std::string> feedback_varyings;
  bool separate_feedback = false;
};

/// Takes at most one joined interface for each stage, in any order. The result copies them, source locations included.
LinkedProgram link(std::span<const StageInterface* const> stages, const LinkOptions& options, const Profile& profile,
                   Diagnostics& diagnostics);

/// 1 to 4 for the varying names gl_SkipComponents1 to 4, and otherwise 0.
int skipped_components(std::string_view name);

/// Feeds each input port from the output that matches it; an input without a match reads `nowhere`.
Routing route(const LinkedStage& producer, const LinkedStage& consumer);

/// Reports each way in which two stages of different programs fail to match exactly (OpenGL ES 3.2 §7.4.1).
void check_exact_match(const LinkedStage& producer, const LinkedStage& consumer, Diagnostics& diagnostics);

/// Reports each combined limit that these stages, of one program or of several, exceed together.
void check_combined_limits(std::span<const LinkedStage* const> stages, const Profile& profile,
                           Diagnostics& diagnostics);

}  // namespace refgl::layout
