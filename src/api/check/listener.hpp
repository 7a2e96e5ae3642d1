// Checked mode for code in the same process, such as the judge.
#pragma once

#include <functional>

#include "interp/check/report.hpp"

namespace refgl::api {

/// While one lives, the contexts that its thread makes are checked, and the reports of that thread's commands come here
/// and not to stderr. They come before the command returns: each place once in every command, not once in all.
class CheckListener {
 public:
  using Receive = std::function<void(const interp::CheckReport&)>;
  using Locate = std::function<SourcePosition(SourceLocation)>;

  /// `locate`, if given, takes the place of a shader's own line numbers, in positions and in messages.
  explicit CheckListener(Receive receive, Locate locate = {});
  ~CheckListener();
  CheckListener(const CheckListener&) = delete;
  CheckListener& operator=(const CheckListener&) = delete;

  /// The calling thread's newest; null if it has none.
  static const CheckListener* current();

  void operator()(const interp::CheckReport& report) const { receive_(report); }
  const Locate& locate() const { return locate_; }

 private:
  Receive receive_;
  Locate locate_;
  const CheckListener* outer_;
};

}  // namespace refgl::api
