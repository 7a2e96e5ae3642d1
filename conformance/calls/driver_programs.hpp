// Lets refgl answer for a driver's programs: with the driver's lists of resources, and at the driver's locations.
#pragma once

#include <map>
#include <memory>
#include <optional>

#include "api/program.hpp"
#include "conformance/calls/reference_call.hpp"

namespace refgl::conformance::calls {

class DriverPrograms {
 public:
  explicit DriverPrograms(api::Context& gl) : gl_(gl) {}

  /// Takes the driver's lists for the link that refgl has just made.
  void adopt(const api::Program& program, const Reflection& reflection);

  /// Whether the command reads or changes a program's lists of resources. Its first argument is the program.
  static bool uses_lists(std::string_view command);

  /// Makes such a call while the program has the driver's lists.
  ReferenceAnswer call_with_lists(const RecordedCall& call);

  /// Why the lists do not fix the answer to such a call; empty if they do.
  std::string_view open_question(const RecordedCall& call, const ReferenceAnswer& ours) const;

  /// Whether the driver's answer to a look-up of an array's element is the location that it gave that element before.
  bool is_location_of_element(const RecordedCall& call) const;

  /// refgl's location for the driver's, in a call that loads or reads a uniform. None if the uniform is active on only
  /// one side.
  std::optional<std::int64_t> reference_location(const RecordedCall& call) const;

 private:
  struct Adopted {
    std::shared_ptr<api::LinkResult> own;   ///< Keeps the key from being used again.
    std::shared_ptr<api::LinkResult> view;  ///< A copy with the driver's lists.
    Reflection reflection;
  };

  api::Program* program_of(const RecordedCall& call) const;
  const Adopted* adopted(const api::LinkResult* link) const;

  api::Context& gl_;
  std::map<const api::LinkResult*, Adopted> links_;
};

}  // namespace refgl::conformance::calls
