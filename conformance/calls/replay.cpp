#include "conformance/calls/replay.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <map>

#include "api/dispatcher.hpp"
#include "conformance/calls/buffer_contents.hpp"
#include "conformance/calls/driver_programs.hpp"
#include "conformance/calls/freedoms.hpp"
#include "conformance/driver/child_process.hpp"
#include "conformance/packing.hpp"
#include "conformance/programs/build_verdict.hpp"
#include "conformance/programs/findings.hpp"
#include "conformance/programs/reflection_verdict.hpp"

namespace refgl::conformance::calls {
namespace {

using Kind = Value::Kind;

/// The kind of object to which a command gives names; 0 if it gives none.
GLenum kind_named_by(std::string_view command) {
  if (!command.starts_with("glGen") && !command.starts_with("glCreate")) return 0;
  constexpr std::pair<std::string_view, GLenum> kinds[] = {{"Buffers", GL_BUFFER},
                                                           {"Framebuffers", GL_FRAMEBUFFER},
                                                           {"Renderbuffers", GL_RENDERBUFFER},
                                                           {"Queries", GL_QUERY},
                                                           {"Samplers", GL_SAMPLER},
                                                           {"Textures", GL_TEXTURE},
                                                           {"VertexArrays", GL_VERTEX_ARRAY},
                                                           {"Feedbacks", GL_TRANSFORM_FEEDBACK},
                                                           {"Pipelines", GL_PROGRAM_PIPELINE},
                                                           {"Shader Program", GL_PROGRAM}};
  for (const auto& [words, kind] : kinds) {
    if (holds_any(command, words)) return kind;
  }
  return 0;
}

bool same_value(const Value& a, const Value& b) {
  if (a.kind == Kind::address || b.kind == Kind::address) return a.kind == b.kind;
  if (a.kind == Kind::real && b.kind == Kind::real && std::isnan(a.real)) return std::isnan(b.real);
  if (a.kind == Kind::list && b.kind == Kind::list) return std::ranges::equal(a.items, b.items, same_value);
  return std::is_eq(compare(a, b));
}

std::string answer_text(const Answer& answer) {
  constexpr std::size_t longest = 200;
  std::string text = answer.result ? to_text(*answer.result) : "";
  for (const Value& output : answer.outputs) text += (text.empty() ? "" : ", ") + to_text(output);
  return text.size() > longest ? text.substr(0, longest) + "..." : text;
}

std::string error_text(GLenum error) { return error == GL_NO_ERROR ? "GL_NO_ERROR" : enum_text(error); }

std::string subject_of(const RecordedCall& call) {
  const Value* pname = call.argument("pname");
  return pname ? fmt::format("{} of {}", call.command, enum_text(pname->integer)) : call.command;
}

class Replay {
 public:
  Replay(const Transcript& transcript, const DriverOffer& offer, bool of_bare_shader)
      : transcript_(transcript), offer_(offer), of_bare_shader_(of_bare_shader) {}

  Replayed run() {
    for (const RecordedCall& call : transcript_.calls) {
      if (has_parted_) {
        judge_what_is_left(call);
        break;
      }
      line_ = call.line;
      subject_ = subject_of(call);
      step(call);
    }
    for (auto& [name, shader] : shaders_) judge_alone(shader);
    return std::move(result_);
  }

 private:
  struct CompiledOnDriver {
    BuiltShader shader;
    std::string log;
    bool is_disputed = false, is_judged = false;
  };

  void report(Finding finding, std::string observed = "", std::string reference = "") {
    if (finding.subject.empty()) finding.subject = subject_;
    if (finding.line == 0) finding.line = line_;
    if (finding.observed.empty()) finding.observed = std::move(observed);
    if (finding.reference.empty()) finding.reference = std::move(reference);
    add_finding(result_.findings, std::move(finding));
  }

  void judge_what_is_left(const RecordedCall& next) {
    if (of_bare_shader_) return;
    subject_ = fmt::format("the calls from line {} on", next.line);
    report(finding_by(Verdict::inconclusive, rule::call_not_judged, "the driver and refgl are no longer in one state"));
  }

  void step(RecordedCall call) {
    if (holds_any(call.command, "glProgramBinary glShaderBinary") && call.answer.error == GL_NO_ERROR) {
      has_parted_ = true;
      return;
    }
    if (!translate(call)) return report(finding_by(Verdict::allowed, rule::active_resources_chosen));
    const bool uses_lists = DriverPrograms::uses_lists(call.command);
    const ReferenceAnswer ours =
        uses_lists ? programs_.call_with_lists(call) : call_reference(call.binding(), call.arguments);
    if (call.command.ends_with("Pointer") && ours.error == GL_NO_ERROR) {
      vertex_arrays_[fmt::format("{} {}", call.command, call.arguments[0].value.integer)] = ours.memory;
    }
    const bool agree = ours.error == call.answer.error && same_answers(call.answer, ours);
    const std::string_view open = agree || !uses_lists ? "" : programs_.open_question(call, ours);
    if (!open.empty()) return report(finding_by(Verdict::allowed, rule::resource_numbers_chosen, open));

    if (ours.error != call.answer.error) return judge_errors(call, ours);
    if (ours.error != GL_NO_ERROR) return judge_failed_call(call, ours);
    buffers_.follow(call);
    if (const GLenum kind = kind_named_by(call.command)) {
      adopt_names(kind, call.answer, ours);
    } else if (call.command == "glFenceSync" && call.answer.result && ours.result) {
      syncs_[call.answer.result->integer] = ours.result->integer;
    } else if (BufferContents::is_read_by(call)) {
      if (std::optional<Finding> finding = buffers_.judge(call, ours)) report(std::move(*finding));
    } else if (std::optional<Finding> finding = judge_limit(call, offer_)) {
      report(std::move(*finding), answer_text(call.answer));
    } else if (!agree) {
      judge_values(call, ours, uses_lists);
    }
    if (call.build && !has_parted_) call.command.starts_with("glCompile") ? follow_compile(call) : follow_link(call);
  }

  static bool same_answers(const Answer& a, const Answer& b) {
    return same_value(a.result.value_or(Value{}), b.result.value_or(Value{})) &&
           std::ranges::equal(a.outputs, b.outputs, same_value);
  }

  /// Puts refgl's sync objects and locations for the driver's. False if there is no call that stands for this one.
  bool translate(RecordedCall& call) {
    for (std::size_t i = 0; i < call.arguments.size(); ++i) {
      const Slot& slot = call.binding().parameters()[i];
      Value& value = call.arguments[i].value;
      if (slot.type() == "GLsync" && value.integer != 0) {
        const auto found = syncs_.find(value.integer);
        value.integer = found == syncs_.end() ? INT32_MAX : found->second;
      } else if (slot.name() == "location" && holds_any(call.command, "Uniform") &&
                 !holds_any(call.command, "Subroutine")) {
        const std::optional<std::int64_t> location = programs_.reference_location(call);
        if (!location) return false;
        value = Value::of(*location);
      }
    }
    buffers_.mark_new_storage(call);
    return true;
  }

  void adopt_names(GLenum kind, const Answer& theirs, const Answer& ours) {
    const auto names_in = [](const Answer& answer) {
      std::vector<GLuint> names;
      for (const Value& name : elements_of(answer.result ? *answer.result : answer.outputs.at(0))) {
        if (name.is_number()) names.push_back(name.integer);
      }
      return names;
    };
    const std::vector<GLuint> old_names = names_in(ours), new_names = names_in(theirs);
    api::NameTable& table = gl_.names(kind);
    std::vector<std::shared_ptr<api::Object>> objects;
    for (const GLuint name : old_names) {
      objects.push_back(table.at(name));
      table.erase(name);
    }
    for (std::size_t i = 0; i < std::max(objects.size(), new_names.size()); ++i) {
      if (i >= objects.size() || i >= new_names.size() || new_names[i] == 0 || table.in_use(new_names[i])) {
        has_parted_ = true;
        return report(finding_by(Verdict::violation, rule::new_names_unused), answer_text(theirs), answer_text(ours));
      }
      table.put(new_names[i], objects[i] ? objects[i]->kind : kind, objects[i]);
      names_.push_back(new_names[i]);
    }
    if (old_names == new_names || of_bare_shader_) return;
    report(finding_by(Verdict::allowed, rule::value_is_drivers, "the name of an object"), answer_text(theirs),
           answer_text(ours));
  }

  void judge_errors(const RecordedCall& call, const ReferenceAnswer& ours) {
    std::optional<Finding> finding = excuse_error(call, ours, offer_);
    if (holds_any(call.command, "glUniformSubroutines glGetUniformSubroutine")) finding = on_subroutine_selection();
    if (!finding && !ours.rule) finding = finding_by(Verdict::violation, rule::valid_call_succeeds);
    const bool both_failed = ours.error != GL_NO_ERROR && call.answer.error != GL_NO_ERROR;
    if (both_failed && (!finding || finding->verdict == Verdict::inconclusive)) {
      const OtherError other = find_other_error(call, ours, call.answer.error, names_);
      if (other.kind == OtherError::Kind::applies) {
        finding = finding_by(Verdict::allowed, rule::any_applicable_error, other.message);
      } else if (!finding && other.kind == OtherError::Kind::unknown) {
        finding = finding_by(Verdict::inconclusive, rule::call_not_judged,
                             "refgl cannot rule out that the call also breaks a rule with the driver's error");
      }
    }
    if (!finding) {
      finding = Finding{.verdict = Verdict::violation,
                        .reason = fmt::format("the call must raise {}: {}", error_text(ours.error), ours.message),
                        .rule = std::string(ours.rule->id),
                        .basis = "specification"};
    }
    if (finding->verdict == Verdict::violation) finding->permitted = error_text(ours.error);
    report(std::move(*finding), error_text(call.answer.error), error_text(ours.error));
    if (both_failed) return judge_failed_call(call, ours);
    has_parted_ = !call.command.starts_with("glGet") && !call.command.starts_with("glIs");
  }

  static Finding on_subroutine_selection() {
    return finding_by(Verdict::inconclusive, rule::call_not_judged,
                      "a selection of subroutines by the driver's indices");
  }

  void judge_failed_call(const RecordedCall& call, const ReferenceAnswer& ours) {
    if (ours.error == GL_OUT_OF_MEMORY || call.answer.error == GL_OUT_OF_MEMORY) has_parted_ = true;
    if (has_parted_ || same_answers(call.answer, ours)) return;
    const bool wrote =
        !std::ranges::all_of(call.answer.outputs, [](const Value& v) { return v.kind == Kind::untouched; });
    // The versions disagree on whether a failed look-up returns zero or "not found". A failed binary has length 0.
    const bool is_look_up = holds_any(call.command, "Location Index");
    const std::int64_t result = call.answer.result ? static_cast<std::int32_t>(call.answer.result->integer) : 0;
    if (holds_any(call.command, "glGetProgramBinary") || (!wrote && is_look_up && (result == 0 || result == -1))) {
      return report(finding_by(Verdict::allowed, rule::value_is_drivers, "what this call returns when it fails"),
                    answer_text(call.answer), answer_text(ours));
    }
    report(finding_by(Verdict::violation, rule::error_changes_nothing), answer_text(call.answer), answer_text(ours));
  }

  bool differs_in_order_only(const RecordedCall& call, const ReferenceAnswer& ours) const {
    const std::string_view pname = enum_name(call.integer("pname"));
    if (call.command != "glGetAttachedShaders" && !holds_any(pname, "_INDICES GL_COMPATIBLE_SUBROUTINES")) return false;
    const std::span<const Value> theirs = elements_of(call.answer.outputs.back()),
                                 mine = elements_of(ours.outputs.back());
    const bool may_be_cut = call.integer("maxCount", -1) == std::ssize(mine) && theirs.size() == mine.size();
    return may_be_cut || std::ranges::is_permutation(theirs, mine, same_value);
  }

  void judge_values(const RecordedCall& call, const ReferenceAnswer& ours, bool uses_lists) {
    if (call.integer("pname") == GL_COMPILE_STATUS && shaders_[call.integer("shader")].is_disputed) return;
    std::optional<Finding> finding;
    if (call.answer.outputs.size() != ours.outputs.size() ||
        call.answer.result.has_value() != ours.result.has_value()) {
      throw InputError(fmt::format("the recording of {} is damaged", call.command));
    }
    if (uses_lists && programs_.is_location_of_element(call)) {
      finding = finding_by(Verdict::allowed, rule::resource_numbers_chosen, "the locations that nothing declares");
    } else if (!ours.outputs.empty() && differs_in_order_only(call, ours)) {
      finding = finding_by(Verdict::allowed, rule::resource_numbers_chosen, "the order of its lists");
    } else if (holds_any(call.command, "glGetUniformSubroutine")) {
      finding = on_subroutine_selection();
    } else if (uses_lists && !holds_any(call.command, "glGetProgramiv")) {
      finding = finding_by(Verdict::violation, rule::resource_lists_agree,
                           "this is not what its lists of resources held after the link");
    } else {
      finding = excuse_values(call, ours, offer_);
    }
    report(finding.value_or(finding_by(Verdict::violation, rule::query_returns_state)), answer_text(call.answer),
           answer_text(ours));
  }

  BuiltShader built_shader(const api::CompiledShader& compiled) const {
    BuiltShader shader{.stage = compiled.stage, .line = of_bare_shader_ ? 1 : line_, .has_own_lines = of_bare_shader_};
    for (const std::string& text : compiled.strings) shader.source += text;
    return shader;
  }

  void follow_compile(const RecordedCall& call) {
    const auto name = static_cast<GLuint>(call.arguments[0].value.integer);
    const api::Shader& shader = *gl_.objects<api::Shader>().get(api::ShaderId{name});
    if (!shader.compiled.tree && result_.rejection.empty()) result_.rejection = shader.info_log;
    CompiledOnDriver& record = shaders_[name];
    judge_alone(record);
    record = {built_shader(shader.compiled), call.build->log, call.build->succeeded == !shader.compiled.tree};
    record.shader.compiled = call.build->succeeded;
    // No section says what comes of compiling a shader that has no source.
    if (!shader.strings && record.is_disputed) record.is_judged = has_parted_ = true;
  }

  /// A difference that no link followed.
  void judge_alone(CompiledOnDriver& record) {
    if (!record.is_disputed || std::exchange(record.is_judged, true)) return;
    const BuiltProgram program{.shaders = {record.shader}, .is_whole = false, .log = record.log};
    if (std::optional<Finding> finding = judge_build(program, offer_)) add_finding(result_.findings, *finding);
  }

  void follow_link(const RecordedCall& call) {
    const auto name = static_cast<GLuint>((call.answer.result ? *call.answer.result : call.arguments[0].value).integer);
    const api::Program& program = *gl_.objects<api::Program>().get(api::ProgramId{name});
    if (!program.is_linked() && result_.rejection.empty()) result_.rejection = program.info_log;
    BuiltProgram built{.options = program.latest->options, .linked = call.build->succeeded};
    bool is_disputed = call.build->succeeded != program.is_linked();
    for (const std::shared_ptr<api::Shader>& shader : program.shaders) {
      CompiledOnDriver& record = shaders_[shader->name];
      built.shaders.push_back(record.shader);
      built.log += record.log;
      is_disputed = is_disputed || record.is_disputed;
      record.is_judged = true;
    }
    if (call.answer.result) {
      for (const api::CompiledShader& shader : program.latest->shaders) built.shaders.push_back(built_shader(shader));
    }
    built.log += call.build->log;
    if (is_disputed) {
      has_parted_ = call.build->succeeded != program.is_linked();
      return report(judge_build(built, offer_)
                        .value_or(finding_by(Verdict::inconclusive, rule::driver_offers_more, program.info_log)));
    }
    if (!program.is_linked()) return;
    const api::LinkResult& link = *program.latest;
    for (Finding& finding : judge_reflection(call.build->reflection, link.layout, link.options, offer_.profile())) {
      report(qualified_by_offer(std::move(finding), built, offer_));
    }
    programs_.adopt(program, call.build->reflection);
  }

  const Transcript& transcript_;
  const DriverOffer& offer_;
  bool of_bare_shader_;
  api::Context& gl_ = *api::current_context();
  DriverPrograms programs_{gl_};
  BufferContents buffers_;
  std::map<GLuint, CompiledOnDriver> shaders_;
  std::map<std::int64_t, std::int64_t> syncs_;
  std::map<std::string, std::shared_ptr<Call>> vertex_arrays_;  ///< GL keeps the pointers that these were given.
  std::vector<std::int64_t> names_;
  int line_ = 0;
  std::string subject_;
  bool has_parted_ = false;  ///< One side did what the other did not, so later answers prove nothing.
  Replayed result_;
};

}  // namespace

Driver refgl_under(const MemoryFile& profile) {
  Driver refgl = driver_named("refgl");
  refgl.environment = {{"REFGL_PROFILE", profile.path()}, {"REFGL_THREADS", "1"}};
  return refgl;
}

Replayed replay(const Transcript& transcript, bool of_bare_shader, double seconds) {
  const DriverOffer offer(transcript.profile, transcript.extensions);
  const auto work = [&]() -> std::vector<std::string> {
    const MemoryFile profile(transcript.profile);
    const std::optional<GlContext> context =
        make_context(refgl_under(profile), {offer.profile().api, offer.profile().version});
    if (!context) throw InputError("refgl has no context like the driver's");
    Replayed replayed = Replay(transcript, offer, of_bare_shader).run();
    replayed.renderer = context->renderer;
    return {pack(replayed)};
  };
  const ChildResult child = run_in_child(work, seconds);
  if (child.end == ChildResult::End::finished) return unpack<Replayed>(child.fields[0]);
  Finding finding =
      finding_by(Verdict::inconclusive, rule::call_not_judged, "refgl could not follow: " + child.problem);
  finding.subject = "the calls";
  return {{finding}};
}

}  // namespace refgl::conformance::calls
