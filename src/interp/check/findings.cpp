#include "interp/check/findings.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "base/rules/checked_mode.hpp"

namespace refgl::interp {

SourcePosition Findings::position_of(const Site& site) const {
  if (site.location.file == nullptr) return {};
  return locate ? locate(site.location) : site.location.file->position(site.location.offset);
}

std::string Findings::at_line(const Site& site) const {
  return site.location.file == nullptr ? "" : fmt::format(" at line {}", position_of(site).line);
}

std::size_t place_of(const Rule& rule, SourceLocation location) {
  const std::hash<std::string_view> hash;
  return (hash(rule.id) * 31 + (location.file != nullptr ? hash(location.file->text()) : 0)) * 31 + location.offset;
}

Taint Findings::add_fault(const Rule& rule, const Site& site, std::string subject) {
  faults_.push_back({&rule, site, std::move(subject)});
  return static_cast<Taint>(first_fault + faults_.size() - 1);
}

Taint Findings::named(const Site& site, std::string_view name) {
  const Taint fault = taint(rule::undefined_unset_value, site,
                            [&] { return name.empty() ? std::string("a value") : fmt::format("'{}'", name); });
  return static_cast<Taint>(static_cast<std::uint32_t>(fault) | copy_bit);
}

Taint Findings::first_use(Taint taint, const Site& site) {
  return static_cast<Taint>(static_cast<std::uint32_t>(taint == Taint::unset ? named(site, {}) : taint) & ~copy_bit);
}

void Findings::report_fault(const Fault& fault, const Invocation& invocation, const std::string& fate) {
  CheckReport& report = add(*fault.rule, fault.site, fault.subject, "the result " + fate);
  report.invocation = to_string(invocation);
  const bool of_memory =
      fault.rule == &rule::undefined_buffer_too_small || fault.rule == &rule::undefined_missing_memory_barrier;
  if (!of_memory) report.spoils = CheckReport::Spoils::value;
}

CheckReport& Findings::add_report(const Rule& rule, const Site& site, std::string message) {
  return reports_.emplace_back(CheckReport{.rule = &rule,
                                           .message = std::move(message),
                                           .stage = site.stage,
                                           .position = position_of(site),
                                           .place = place_of(rule, site.location),
                                           .spoils = CheckReport::Spoils::command});
}

bool Findings::has_report_of(const Rule& rule) const {
  return std::any_of(reports_.begin(), reports_.end(), [&](const CheckReport& report) { return report.rule == &rule; });
}

std::vector<CheckReport> Findings::take() {
  faults_.clear();
  taints_.clear();
  reported_.clear();
  return std::exchange(reports_, {});
}

}  // namespace refgl::interp
