// The reports of one command, and the undefined values that will become reports if something comes to depend on them.
#pragma once

#include <fmt/core.h>

#include <functional>
#include <map>
#include <set>
#include <tuple>
#include <vector>

#include "interp/check/invocation.hpp"
#include "interp/check/report.hpp"

namespace refgl::interp {

/// Why a value is undefined. Any value but these three stands for a fault that Findings::taint() has recorded.
enum class Taint : std::uint32_t {
  none,
  reported,  ///< Its fault needs no further report.
  unset,     ///< Never written, and so far only copied: no place has used it.
};

/// A place in a stage's source.
struct Site {
  Stage stage = Stage::vertex;
  SourceLocation location;
};

class Findings {
 public:
  /// If set, it says how a reader knows each place: by the lines of a scene's file, say.
  std::function<SourcePosition(SourceLocation)> locate;

  SourcePosition position_of(const Site& site) const;
  /// Such as " at line 7"; empty if there is no position.
  std::string at_line(const Site& site) const;

  /// Of a value that breaks a rule here. `subject` gives the first argument of the rule's message, and is asked once.
  template <typename Subject>
  Taint taint(const Rule& rule, const Site& site, const Subject& subject) {
    const auto [entry, added] = taints_.try_emplace(key_of(rule, site));
    if (added) entry->second = add_fault(rule, site, subject());
    return entry->second;
  }

  /// Of an unset value that is named at this place, but may yet be only copied.
  Taint named(const Site& site, std::string_view name);

  /// The taint of what is computed from such a value at this place.
  Taint used(Taint taint, const Site& site) {
    return taint == Taint::unset || is_copy(taint) ? first_use(taint, site) : taint;
  }
  static bool is_copy(Taint taint) { return (static_cast<std::uint32_t>(taint) & copy_bit) != 0; }

  /// Reports the fault behind a value, whose `fate` completes the message: "decides a branch", say.
  template <typename Fate>
  void depend_on(Taint taint, const Site& site, const Invocation& invocation, const Fate& fate) {
    if (taint == Taint::none || taint == Taint::reported) return;
    const Fault& fault = fault_of(used(taint, site));
    if (is_new(*fault.rule, fault.site)) report_fault(fault, invocation, fate());
  }

  /// False if the place has broken the rule before in this command. Otherwise the caller must add() a report.
  bool is_new(const Rule& rule, const Site& site) { return reported_.insert(key_of(rule, site)).second; }

  /// The report spoils the whole command, unless the caller changes that.
  template <typename... Arguments>
  CheckReport& add(const Rule& rule, const Site& site, const Arguments&... arguments) {
    return add_report(rule, site, fmt::vformat(rule.message, fmt::make_format_args(arguments...)));
  }
  void add(CheckReport report) { reports_.push_back(std::move(report)); }

  bool has_report_of(const Rule& rule) const;

  /// Ends the command: no taint means anything afterwards. The reports are in the order in which they arose.
  std::vector<CheckReport> take();

 private:
  struct Fault {
    const Rule* rule;
    Site site;
    std::string subject;
  };
  using Key = std::tuple<const Rule*, const SourceFile*, std::uint32_t>;

  static constexpr std::uint32_t copy_bit = 1U << 31, first_fault = 3;

  static Key key_of(const Rule& rule, const Site& site) { return {&rule, site.location.file, site.location.offset}; }
  const Fault& fault_of(Taint taint) const { return faults_[static_cast<std::uint32_t>(taint) - first_fault]; }
  Taint add_fault(const Rule& rule, const Site& site, std::string subject);
  Taint first_use(Taint taint, const Site& site);
  void report_fault(const Fault& fault, const Invocation& invocation, const std::string& fate);
  CheckReport& add_report(const Rule& rule, const Site& site, std::string message);

  std::vector<Fault> faults_;
  std::map<Key, Taint> taints_;
  std::set<Key> reported_;
  std::vector<CheckReport> reports_;
};

/// CheckReport::place.
std::size_t place_of(const Rule& rule, SourceLocation location);

}  // namespace refgl::interp
