// Where a conforming driver may answer a call in another way than refgl.
#pragma once

#include <optional>

#include "conformance/calls/reference_call.hpp"
#include "conformance/programs/driver_offer.hpp"
#include "conformance/verdict.hpp"

namespace refgl::conformance::calls {

/// The errors differ. None if nothing excuses that, short of another rule that the call breaks.
std::optional<Finding> excuse_error(const RecordedCall& call, const ReferenceAnswer& ours, const DriverOffer& offer);

/// Neither side raised an error, and what they returned differs. None if nothing excuses that.
std::optional<Finding> excuse_values(const RecordedCall& call, const ReferenceAnswer& ours, const DriverOffer& offer);

/// A limit that the call returned and that the state tables forbid, or that the driver gave another value before.
std::optional<Finding> judge_limit(const RecordedCall& call, const DriverOffer& offer);

/// Whether the command draws or dispatches.
bool runs_shaders(std::string_view command);

/// An output as a list: an output of one element is a number.
std::span<const Value> elements_of(const Value& output);

}  // namespace refgl::conformance::calls
