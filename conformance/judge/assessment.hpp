// Judges a driver's observations, one at a time, against shadow memory as it is when refgl makes the same one.
#pragma once

#include <map>

#include "conformance/judge/follower.hpp"
#include "conformance/judge/ruling.hpp"

namespace refgl::conformance::shadow {

class Assessment {
 public:
  /// Unless `of_all`, what is identical is not looked at.
  Assessment(const Survey& survey, Follower& follower, const JudgeOptions& options, bool of_all)
      : survey_(survey), follower_(follower), options_(options), of_all_(of_all) {}

  /// The two have one size.
  void assess(const Observation& reference, const Observation& observed);

  Judgement take() { return std::move(judgement_); }

 private:
  void assess_pixels(const Observation& reference, const Observation& observed);
  void assess_lines(const Plane& plane, const Reading& reading, const Observation& reference,
                    const Observation& observed);
  void assess_buffer(const Observation& reference, const Observation& observed);
  void assess_query(const Observation& reference, const Observation& observed);

  /// Counts one more under the ruling. Returns its finding if that is new, for the caller to give it values.
  Finding* count(const Observation& observation, Ruling ruling);
  Finding finding_for(const Observation& observation, const Ruling& ruling) const;

  const Survey& survey_;
  Follower& follower_;
  JudgeOptions options_;
  bool of_all_;
  Judgement judgement_;
  std::map<std::pair<std::string, Ruling>, std::size_t> places_;  ///< By subject.
  Ruling last_ruling_;
  std::size_t last_place_ = 0;
};

}  // namespace refgl::conformance::shadow
