// What a driver offers beyond the profile under which refgl answers for it. Nothing there may convict it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/rule.hpp"
#include "types/profile.hpp"

namespace refgl::conformance {

class DriverOffer {
 public:
  /// `profile_text` is the JSON of profile_json(); `extensions` are all that the driver lists, if they are known.
  /// Throws InputError if the text is no profile.
  explicit DriverOffer(std::string profile_text, const std::vector<std::string>& extensions = {});

  /// The driver's, with nothing that refgl lacks.
  const Profile& profile() const { return profile_; }

  /// The driver's first value of a limit such as "GL_MAX_SAMPLES".
  std::optional<std::int64_t> limit(std::string_view name) const;

  /// Whether any of the driver's limits that allow more than refgl's has this in its name.
  bool has_wider_limit(std::string_view part) const;

  /// If a rule was broken only because refgl's limit is tighter than the driver's, the limit's name.
  std::optional<std::string_view> wider_limit_behind(const Rule& rule, std::string_view message) const;

  /// Whether the driver may have this extension although the profile has not.
  bool may_have_foreign(const std::string& extension) const;

  /// An extension that the driver has and refgl lacks, and that has an enum of this value, or one bit of it.
  std::optional<std::string_view> foreign_with_enum(std::uint32_t value, bool is_bit_field) const;

  /// Likewise, one with this in its name.
  std::optional<std::string_view> foreign_named(std::string_view part) const;

  /// One of ANGLE's own, of which gl.xml does not say what enums it adds.
  std::optional<std::string_view> unregistered_extension() const;

 private:
  struct WiderLimit {
    std::string_view name;
    std::int64_t ours, theirs;
  };

  std::string text_;
  Profile profile_;
  std::vector<WiderLimit> wider_;
  std::vector<std::string> foreign_;
  bool knows_extensions_;
};

/// Whether the text holds one of the words, which spaces separate.
bool holds_any(std::string_view text, std::string_view words);

/// Whether the word is one of those.
bool is_one_of(std::string_view word, std::string_view words);

}  // namespace refgl::conformance
