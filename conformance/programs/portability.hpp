// The shaders on which two conforming compilers may disagree.
#pragma once

#include <optional>
#include <string>

#include "conformance/programs/driver_offer.hpp"
#include "types/stage_interface.hpp"

namespace refgl::conformance {

/// What the text's #version line says, right or wrong; GLSL 1.10 if it has none.
LanguageVersion declared_version(const std::string& source);

/// Whether a warning of refgl's is about something that a stricter driver may reject.
bool is_optional_diagnostic(const Rule& warning);

/// Whether a driver may accept a shader in which refgl finds this error.
bool is_disputed_error(const Rule& error, std::string_view message, const Profile& profile);

/// Something in a shader that refgl accepts without a word, and that a driver need not.
std::optional<std::string> optional_feature(const std::string& source, const StageInterface& interface,
                                            const Profile& profile, bool separable_link);

/// An extension or a limit that the text names, and in which the driver may go beyond refgl.
std::optional<std::string> use_of_wider_offer(const std::string& source, const DriverOffer& offer);

}  // namespace refgl::conformance
