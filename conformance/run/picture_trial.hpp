// Judges an image of a scene that was made elsewhere, and that may hold less than the colour buffer did.
#pragma once

#include "conformance/picture.hpp"
#include "conformance/run/trial.hpp"

namespace refgl::conformance {

/// `reference` is refgl's finished outcome, with the profile to judge under. What the file does not tell, such as an
/// alpha that it lacks, is taken in the driver's favour. Throws InputError if the picture has the wrong size.
Trial try_picture(const TextFile& input, const std::string& picture_name, Picture picture, const Outcome& reference,
                  const JudgeOptions& options);

}  // namespace refgl::conformance
