#include "conformance/calls/freedoms.hpp"

#include <algorithm>
#include <cmath>

#include "api/registry.hpp"
#include "conformance/programs/findings.hpp"
#include "conformance/programs/registry_facts.hpp"

namespace refgl::conformance::calls {
namespace {

/// Commands whose every result is the driver's own.
constexpr std::string_view own_result_commands =
    "glGetString InfoLog glGetProgramBinary glGetDebugMessageLog glGetShaderPrecisionFormat glGetInternalformat "
    "glGetMultisamplefv ResetStatus glClientWaitSync glGetPointerv Pointerv";

/// Commands that return what the pipeline made, or what a format holds. A scene is the way to judge those.
constexpr std::string_view pipeline_result_commands = "Pixels TexImage TextureImage TextureSubImage glGetQueryObject";

/// Parts of the names of the state that a driver chooses.
constexpr std::string_view own_state =
    "GL_MAX_ GL_MIN_ GL_NUM_ _BITS OFFSET_ALIGNMENT _GRANULARITY SIZE_RANGE WIDTH_RANGE BOUNDS_RANGE "
    "GL_IMPLEMENTATION_ "
    "_FORMATS TIMESTAMP LOG_LENGTH BINARY_LENGTH VALIDATE_STATUS LAYER_PROVOKING INDEX_PROVOKING QUADS_FOLLOW "
    "_SUPPORTED SHADER_COMPILER GL_DEBUG_LOGGED GL_DEBUG_NEXT CONTEXT_FLAGS SAMPLES SAMPLE_BUFFERS SAMPLE_LOCATIONS "
    "DOUBLEBUFFER STEREO AUX_BUFFERS RED_SIZE GREEN_SIZE BLUE_SIZE ALPHA_SIZE DEPTH_SIZE STENCIL_SIZE SHARED_SIZE "
    "LUMINANCE_SIZE INTENSITY_SIZE RED_TYPE GREEN_TYPE BLUE_TYPE ALPHA_TYPE DEPTH_TYPE LUMINANCE_TYPE INTENSITY_TYPE "
    "COMPONENT_TYPE COLOR_ENCODING INTERNAL_FORMAT TEXTURE_COMPRESSED COMPATIBILITY_TYPE SYNC_STATUS "
    "RESET_NOTIFICATION ROBUST_ACCESS RELEASE_BEHAVIOR";

/// State whose value, or whose number of values, the versions and their tables give in more than one way.
constexpr std::string_view unsettled_state =
    "STENCIL_VALUE_MASK STENCIL_WRITEMASK STENCIL_BACK_VALUE_MASK STENCIL_BACK_WRITEMASK STENCIL_REF STENCIL_BACK_REF "
    "STENCIL_CLEAR_VALUE SAMPLE_MASK_VALUE RESTART_INDEX RETRIEVABLE_HINT POLYGON_MODE GL_DEBUG_OUTPUT "
    "CURRENT_VERTEX_ATTRIB GL_DRAW_BUFFER GL_READ_BUFFER";

/// The verdict of these rules rests on a driver's formats, sample counts or default framebuffer.
constexpr std::string_view rules_of_own_resources =
    "framebuffer-complete read-buffer-present read-combination-accepted color-buffer-of-framebuffer "
    "attachment-query-has-image blit-formats-match copy-format-suits-buffer copy-sizes-match-buffer "
    "texture-samples-within-limit renderbuffer-samples-supported color-read-query-has-buffer program-binary-fits "
    "mipmap-format-filterable blend-target-not-float32 compressed-format-suits-target compressed-format-copyable";
constexpr std::string_view commands_of_own_resources =
    "Pixels Blit glCopyTex Multisample glDrawBuffer glReadBuffer FramebufferDrawBuffer FramebufferReadBuffer "
    "AttachmentParameter Binary glGetStringi Compressed Mipmap";

/// Later specifications gave these rules another error, and the conformance suites take either.
constexpr std::string_view revised_rules =
    "texture-internal-format-known map-length-positive attached-texture-exists layered-texture-exists "
    "attached-texture-target color-buffer-known attachment-point-known color-attachment-in-range "
    "default-attachment-known multisample-target-not-sampled multisample-texture-not-sampled texture-base-level-zero "
    "texture-target-suits-command sampler-name-exists depth-stencil-type-packed clear-buffer-is-bound "
    "clear-buffer-pixel-is-color compressed-border-zero draw-buffers-in-order draw-buffers-back-alone";

std::vector<std::uint32_t> enums_among(const RecordedCall& call) {
  std::vector<std::uint32_t> values;
  for (const Argument& argument : call.arguments) {
    for (const Value& item : elements_of(argument.value)) {
      const std::int64_t value = item.kind == Value::Kind::real && std::abs(item.real) < 0x1p31
                                     ? static_cast<std::int64_t>(item.real)
                                     : item.integer;
      if (value >= 0x200 && value < 0x100000) values.push_back(value);
    }
  }
  return values;
}

std::optional<std::string_view> foreign_extension_behind(const RecordedCall& call, const ReferenceAnswer& ours,
                                                         const DriverOffer& offer) {
  const std::string_view id = ours.rule->id;
  if (holds_any(id, "bits-")) {
    for (std::size_t i = 0; i < call.arguments.size(); ++i) {
      if (call.binding().parameters()[i].type() != "GLbitfield") continue;
      if (const auto name = offer.foreign_with_enum(call.arguments[i].value.integer, true)) return name;
    }
  }
  const bool is_about_format = holds_any(id, "format combination pixel-type pixel-kind");
  if (ours.error != GL_INVALID_ENUM && !is_about_format) return std::nullopt;
  for (const std::uint32_t value : enums_among(call)) {
    if (!holds_any(ours.message, enum_text(value))) continue;
    if (const auto name = offer.foreign_with_enum(value, false)) return name;
  }
  if (id == "state-has-indices") return offer.foreign_named("EXT_direct_state_access");
  if (id == "enum-accepted" && call.answer.error == GL_NO_ERROR) {
    if (const auto name = offer.unregistered_extension()) return name;
  }
  // Extensions of OpenGL ES often let old enums be combined in new ways.
  const bool has_format = call.argument("format") || call.argument("internalformat");
  if (!offer.profile().is_es() || !has_format || holds_any(ours.message, "target")) return std::nullopt;
  return offer.foreign_named("texture format color_buffer render_ read_ depth");
}

/// An enum that the context has only through an extension, which may have it for other commands alone.
std::optional<std::uint32_t> enum_of_extension(const RecordedCall& call, const Profile& profile) {
  Profile bare = profile;
  bare.extensions.reset();
  for (const std::uint32_t value : enums_among(call)) {
    const api::EnumRecord* record = api::find_enum(value);
    if (record && !record->availability.in(bare)) return value;
  }
  return std::nullopt;
}

std::optional<Finding> excuse_new_error(const RecordedCall& call, const DriverOffer& offer) {
  if (runs_shaders(call.command)) {
    return finding_by(Verdict::inconclusive, rule::call_not_judged,
                      "a driver may refuse a draw whose result is undefined, or that it lacks the resources for");
  }
  if (call.answer.error == GL_INVALID_FRAMEBUFFER_OPERATION || holds_any(call.command, commands_of_own_resources)) {
    return finding_by(Verdict::inconclusive, rule::driver_offers_more, "its formats and sample counts are its own");
  }
  if (call.integer("attachment") == GL_DEPTH_STENCIL_ATTACHMENT && call.answer.error == GL_INVALID_OPERATION) {
    return finding_by(
        Verdict::inconclusive, rule::call_not_judged,
        "§9.2.7 says that such an image should have depth and stencil, and not what follows if it has not");
  }
  if (call.command.ends_with("i_v") && is_one_of(enum_text(call.integer("target")), "GL_SCISSOR_TEST GL_BLEND")) {
    return finding_by(Verdict::inconclusive, rule::call_not_judged, "the tables name only glIsEnabledi for this state");
  }
  if (const auto value = enum_of_extension(call, offer.profile())) {
    return finding_by(Verdict::inconclusive, rule::call_not_judged,
                      fmt::format("the context has {} only through an extension", enum_text(*value)));
  }
  return std::nullopt;
}

/// OpenGL 4.6 §2.1 asks for one part in 10^5. OpenGL ES may keep a uniform at its precision.
bool is_near(double a, double b, double part) {
  return std::abs(a - b) <= part * std::max({std::abs(a), std::abs(b), 1e-30});
}

/// Of the attribute that a query is about.
bool has_floating_type(const RecordedCall& call) {
  RecordedCall of_type = call;
  of_type.arguments[of_type.arguments.size() - 2].value = Value::of(GL_VERTEX_ATTRIB_ARRAY_TYPE);
  const Value type = elements_of(call_reference(call.binding(), of_type.arguments).outputs.at(0)).front();
  return holds_any(enum_text(type.kind == Value::Kind::real ? static_cast<std::uint32_t>(type.real) : type.integer),
                   "FLOAT DOUBLE FIXED 11F");
}

/// The same query in floating point, if this one returns integers.
std::optional<Value> as_floats(const RecordedCall& call) {
  for (const auto& [integers, floats] : {std::pair<std::string_view, std::string_view>{"Integer64", "Float"},
                                         {"Integer", "Float"},
                                         {"Iuiv", "fv"},
                                         {"Iiv", "fv"},
                                         {"uiv", "fv"},
                                         {"iv", "fv"}}) {
    const std::size_t at = call.command.rfind(integers);
    const Binding* sibling = at == std::string::npos
                                 ? nullptr
                                 : find_binding(std::string(call.command).replace(at, integers.size(), floats));
    if (!sibling || sibling->parameter_count != call.arguments.size()) continue;
    const ReferenceAnswer answer = call_reference(*sibling, call.arguments);
    if (answer.error == GL_NO_ERROR && answer.outputs.size() == 1) return answer.outputs[0];
  }
  return std::nullopt;
}

/// Whether the values differ only as the storing and converting of floating-point state may make them (§2.2.2).
bool differ_by_rounding(const RecordedCall& call, const ReferenceAnswer& ours, const Profile& profile) {
  if (ours.outputs.size() != 1) return false;
  const std::span<const Value> theirs = elements_of(call.answer.outputs[0]), mine = elements_of(ours.outputs[0]);
  if (theirs.size() != mine.size() || mine.empty()) return false;
  const double part = profile.is_es() && holds_any(call.command, "Uniform") ? 0x1p-8 : 1e-5;
  const std::optional<Value> floats = mine[0].kind == Value::Kind::integer ? as_floats(call) : std::nullopt;
  for (std::size_t i = 0; i < mine.size(); ++i) {
    if (std::is_eq(compare(theirs[i], mine[i]))) continue;
    if (theirs[i].kind != mine[i].kind || !mine[i].is_number()) return false;
    if (mine[i].kind == Value::Kind::real) {
      if (!std::isfinite(mine[i].real) || is_near(theirs[i].real, mine[i].real, part)) continue;
      return false;
    }
    if (!floats || i >= elements_of(*floats).size()) return false;
    const double real = elements_of(*floats)[i].real, integer = static_cast<double>(mine[i].integer);
    const bool is_normalized = std::abs(real - integer) > 1;  // Or beyond what an integer holds.
    const auto observed = static_cast<double>(theirs[i].integer);
    if (is_normalized ? !(std::abs(real) > 1 || mine[i].element == Element::int64 || is_near(observed, integer, 1e-4))
                      : !(std::abs(observed - real) <= 0.5 || (real != integer && is_near(observed, real, part)))) {
      return false;
    }
  }
  return true;
}

}  // namespace

bool runs_shaders(std::string_view command) {
  return (command.starts_with("glDraw") && !command.starts_with("glDrawBuffer")) ||
         holds_any(command, "MultiDraw Dispatch");
}

std::span<const Value> elements_of(const Value& output) {
  return output.kind == Value::Kind::list ? std::span(output.items) : std::span(&output, 1);
}

std::optional<Finding> excuse_error(const RecordedCall& call, const ReferenceAnswer& ours, const DriverOffer& offer) {
  if (call.answer.error == GL_OUT_OF_MEMORY) return finding_by(Verdict::allowed, rule::memory_may_run_out);
  if (call.command == "glBindBufferRange" && !offer.profile().at_least(43, 30) &&
      (call.integer("buffer") == 0 || call.integer("offset") < 0)) {
    return finding_by(Verdict::inconclusive, rule::call_not_judged,
                      "earlier versions have other rules for a negative offset and for the buffer zero");
  }
  if (!ours.rule) return excuse_new_error(call, offer);
  const std::string_view id = ours.rule->id;
  const auto beyond = [](const std::string& cause) {
    return finding_by(Verdict::inconclusive, rule::driver_offers_more, cause);
  };
  if (is_one_of(id, "out-of-memory command-built command-in-version context-not-lost")) return beyond(ours.message);
  if (runs_shaders(call.command) && holds_any(id, "mapped pipeline-not-empty")) {
    return finding_by(Verdict::undefined, rule::call_result_undefined, ours.message);
  }
  if (const auto limit = offer.wider_limit_behind(*ours.rule, ours.message)) {
    return beyond(fmt::format("its {} allows more", *limit));
  }
  if (const auto name = foreign_extension_behind(call, ours, offer)) return beyond(fmt::format("it has {}", *name));
  if (is_one_of(id, rules_of_own_resources) ||
      (id == "state-index-in-range" && holds_any(call.command, "glGetStringi glGetMultisample"))) {
    return beyond("its formats, sample counts and strings are its own");
  }
  if (call.answer.error != GL_NO_ERROR && is_one_of(id, revised_rules)) {
    return finding_by(Verdict::allowed, rule::any_applicable_error, "the versions give this rule different errors");
  }
  return std::nullopt;
}

std::optional<Finding> excuse_values(const RecordedCall& call, const ReferenceAnswer& ours, const DriverOffer& offer) {
  const auto own = [](std::string_view what) { return finding_by(Verdict::allowed, rule::value_is_drivers, what); };
  if (holds_any(call.command, own_result_commands)) return own("a string, a log, an address or a capability");
  if (holds_any(call.command, pipeline_result_commands)) {
    return finding_by(Verdict::inconclusive, rule::call_not_judged, "pixels and queries are judged in scenes only");
  }
  if (holds_any(call.command, "FramebufferStatus")) {
    // Each of several faults has its own status, and a driver may refuse or support more combinations of formats.
    const std::int64_t theirs = call.answer.result->integer, mine = ours.result->integer;
    if (theirs == GL_FRAMEBUFFER_UNSUPPORTED || mine == GL_FRAMEBUFFER_UNSUPPORTED ||
        (theirs != GL_FRAMEBUFFER_COMPLETE && mine != GL_FRAMEBUFFER_COMPLETE && theirs != 0)) {
      return own("which combinations of images it supports, and which of several faults it names");
    }
    if (mine == GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT) return std::nullopt;
    return finding_by(Verdict::inconclusive, rule::driver_offers_more, "its formats and sample counts are its own");
  }
  const std::string state = enum_text(call.integer("pname", call.integer("target", call.integer("cap"))));
  if (holds_any(state, own_state)) return own("a limit, or a property of a format or a build");
  if (holds_any(state, unsettled_state) ||
      (holds_any(call.command, "AttachmentParameter") && call.integer("attachment") < GL_DEPTH_STENCIL_ATTACHMENT)) {
    return finding_by(Verdict::inconclusive, rule::call_not_judged,
                      "this state depends on the default framebuffer, or the specifications leave its value open");
  }
  if (state == "GL_VERTEX_ATTRIB_ARRAY_NORMALIZED" && has_floating_type(call)) {
    return own("whether it keeps the `normalized` flag of an attribute that is not of integers");
  }
  if (differ_by_rounding(call, ours, offer.profile())) return own("how it rounds floating-point state");
  if (state == "GL_VIEWPORT" || holds_any(state, "ANISOTROPY LINE_WIDTH POINT_SIZE LOD_BIAS")) {
    return finding_by(Verdict::inconclusive, rule::driver_offers_more, "it may clamp this state to its own range");
  }
  return std::nullopt;
}

std::optional<Finding> judge_limit(const RecordedCall& call, const DriverOffer& offer) {
  if (!is_one_of(call.command, "glGetIntegerv glGetInteger64v") || call.answer.outputs.size() != 1) return std::nullopt;
  const Value& value = elements_of(call.answer.outputs[0]).front();
  const auto limits = all_limits();
  const auto record = std::ranges::find(limits, call.integer("pname"), &LimitRecord::gl_enum);
  if (record == limits.end() || value.kind != Value::Kind::integer) return std::nullopt;
  const Profile& profile = offer.profile();
  for (const RequiredLimit& required : all_required_limits()) {
    if (required.name != record->gl_enum || required.is_es != profile.is_es() || !profile.at_least(46, 32)) continue;
    if (required.is_most ? value.integer <= required.value : value.integer >= required.value) continue;
    return finding_by(Verdict::violation, rule::limit_meets_requirement,
                      fmt::format("at {} {}", required.is_most ? "most" : "least", required.value));
  }
  const std::int64_t before = offer.limit(record->name).value_or(value.integer);
  if (before == std::clamp<std::int64_t>(value.integer, INT32_MIN, INT32_MAX) || value.integer > INT32_MAX)
    return std::nullopt;
  Finding finding =
      finding_by(Verdict::violation, rule::resource_lists_agree, "it gave this limit another value before");
  finding.permitted = std::to_string(before);
  return finding;
}

}  // namespace refgl::conformance::calls
