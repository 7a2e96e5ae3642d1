#include "api/dispatcher.hpp"

#include <algorithm>
#include <cstdio>
#include <stdexcept>

#include "api/check/checker.hpp"
#include "api/debug_output.hpp"
#include "api/share_group.hpp"
#include "base/float_mode.hpp"
#include "base/rules/implementation.hpp"
#include "interp/check/monitor.hpp"

namespace refgl::api {
namespace {

thread_local Context* thread_context = nullptr;

bool works_after_loss(std::string_view command) {
  return command == "glGetError" || command == "glGetGraphicsResetStatus" || command == "glGetSynciv" ||
         command == "glGetQueryObjectuiv";
}

/// Every error of a lost context names the loop that did not end.
Violation with_cause(Context& gl, Violation violation) {
  const std::string loop = violation.rule == &rule::context_not_lost ? shader_monitor(gl).endless_loop() : "";
  if (!loop.empty()) violation.message += ", in " + loop;
  return violation;
}

}  // namespace

Context* current_context() { return thread_context; }
void set_current_context(Context* gl) { thread_context = gl; }

std::string context_description(const Profile& profile) {
  const std::string number = fmt::format("{}.{}", profile.version / 10, profile.version % 10);
  if (profile.is_es()) return "OpenGL ES " + number;
  return "OpenGL " + number + (profile.api == Api::core ? " core" : " compatibility");
}

Argument dispatch(int command, const Argument* arguments) noexcept {
  Context* gl = thread_context;
  return gl ? gl->dispatcher().run(command, arguments) : Argument{};
}

Dispatcher::Dispatcher(Context& gl) : gl_(gl), table_(all_handlers().begin(), all_handlers().end()) {
  const CommandRecord* records = all_commands().data();
  for (std::size_t i = 0; i < table_.size(); ++i) {
    if (table_[i] && !records[i].availability.in(gl.profile())) table_[i] = nullptr;
  }
}

Argument Dispatcher::run(int command, const Argument* arguments) noexcept {
  const DefaultFloatMode float_mode;
  ShareGroup& group = gl_.share_group();
  const std::lock_guard lock(group.mutex);
  const CommandRecord& record = all_commands()[command];
  const CommandRecord* outer = std::exchange(running_, &record);  // A debug callback may call a command.
  if (last_violation_ && record.name != "glGetError") last_violation_.reset();
  Argument result{.integer = record.result_on_error};
  try {
    group.switch_to(gl_);
    if (!record.keeps_draw_state) ++group.generation;
    const Handler handler = table_[command];
    const Status status = handler ? handler(gl_, arguments, result) : refusal(command);
    if (!status.ok()) record_error(status.violation());
  } catch (const std::bad_alloc&) {
    record_error({&rule::out_of_memory, std::string(rule::out_of_memory.message)});
  } catch (const std::length_error&) {
    record_error({&rule::out_of_memory, std::string(rule::out_of_memory.message)});
  } catch (const std::exception& fault) {
    // §2.3.1 lets any command raise this error, after which the state of the GL is undefined.
    std::fprintf(stderr, "refgl: internal error in %s: %s\n", record.name.data(), fault.what());
    record_error({&rule::out_of_memory, std::string("internal error: ") + fault.what()});
  }
  running_ = outer;
  return result;
}

Status Dispatcher::refusal(int command) {
  const CommandRecord& record = all_commands()[command];
  REQUIRE(!lost_, rule::context_not_lost);
  REQUIRE(record.availability.in(gl_.profile()), rule::command_in_version, record.name,
          context_description(gl_.profile()));
  return not_built(record.name);
}

Status Dispatcher::not_built(std::string_view what) {
  Status status = broken(rule::command_built, what);
  if (std::find(said_not_built_.begin(), said_not_built_.end(), what) == said_not_built_.end()) {
    said_not_built_.emplace_back(what);
    std::fprintf(stderr, "%s\n", status.violation().message.c_str());
  }
  return status;
}

void Dispatcher::record_error(const Violation& violation) {
  const Rule& rule = *violation.rule;
  const bool hidden = gl_.options().no_error && rule.error_code != GL_OUT_OF_MEMORY;  // §2.3.1.1.
  if (error_ == GL_NO_ERROR && !hidden) error_ = rule.error_code;
  last_violation_ = with_cause(gl_, violation);
  const bool print = gl_.options().print_errors;
  if (!print && !gl_.debug().enabled) return;
  const std::string text = fmt::format("GL_{} in {}: {} [{}, {}]", rule.error, running_ ? running_->name : "refgl",
                                       last_violation_->message, rule.id, rule.section);
  if (print) std::fprintf(stderr, "refgl: %s\n", text.c_str());
  gl_.debug().emit({GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_ERROR, debug_message_id(rule), GL_DEBUG_SEVERITY_HIGH, text});
}

GLenum Dispatcher::take_error() { return std::exchange(error_, GL_NO_ERROR); }

void Dispatcher::lose_context() {
  if (std::exchange(lost_, true)) return;
  const auto records = all_commands();
  for (std::size_t i = 0; i < table_.size(); ++i) {
    if (!works_after_loss(records[records[i].canonical].name)) table_[i] = nullptr;
  }
  const Status status = broken(rule::context_not_lost);
  std::fprintf(stderr, "refgl: %s\n", with_cause(gl_, status.violation()).message.c_str());
  record_error(status.violation());
}

}  // namespace refgl::api
