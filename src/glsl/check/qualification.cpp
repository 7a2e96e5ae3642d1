#include "glsl/check/qualification.hpp"

#include <algorithm>

#include "base/rules/glsl_qualifiers.hpp"
#include "glsl/check/expressions.hpp"

namespace refgl::glsl::check {
namespace {

QualifierClass class_of(Keyword keyword) {
  switch (keyword) {
    case Keyword::constant: return QualifierClass::constant;
    case Keyword::centroid:
    case Keyword::sample:
    case Keyword::patch: return QualifierClass::auxiliary;
    case Keyword::smooth:
    case Keyword::flat:
    case Keyword::noperspective: return QualifierClass::interpolation;
    case Keyword::invariant: return QualifierClass::invariant;
    case Keyword::precise: return QualifierClass::precise;
    case Keyword::lowp:
    case Keyword::mediump:
    case Keyword::highp: return QualifierClass::precision;
    case Keyword::coherent:
    case Keyword::is_volatile:
    case Keyword::is_restrict:
    case Keyword::readonly:
    case Keyword::writeonly: return QualifierClass::memory;
    case Keyword::layout: return QualifierClass::layout;
    case Keyword::subroutine: return QualifierClass::subroutine;
    default: return QualifierClass::storage;
  }
}

/// Whether a version with a fixed order of qualifiers lets `later` follow `earlier`. The extensions that add memory
/// qualifiers and subroutines to such versions give them no place, and the place of layout(...) varies.
bool may_follow(QualifierClass earlier, QualifierClass later) {
  const auto floats = [](QualifierClass kind) {
    return kind == QualifierClass::memory || kind == QualifierClass::subroutine;
  };
  if (floats(earlier) || floats(later)) return true;
  if (earlier == QualifierClass::layout && later <= QualifierClass::layout) return true;
  return earlier <= later;
}

/// Outside GLSL ES, the names are not case sensitive.
const LayoutRecord* find_layout_name(const Context& context, std::string name) {
  if (!context.version.es) {
    for (char& letter : name) letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  }
  for (const LayoutRecord& record : all_layout_names()) {
    if (record.name == name) return &record;
  }
  return nullptr;
}

std::optional<int> layout_value(Context& context, const LayoutRecord& record, const syntax::LayoutItem& item) {
  if (!item.value) {
    if (!record.value) context.error(rule::layout_value_presence, item.location, item.name, "needs a");
    return record.value;
  }
  if (record.value) {
    context.error(rule::layout_value_presence, item.location, item.name, "takes no");
    return std::nullopt;
  }
  const syntax::Expression& source = *item.value;
  const std::optional<std::int64_t> value = constant_integer(context, source, "a layout qualifier's value");
  if (!value) return std::nullopt;
  if (*value < 0 || *value > INT32_MAX) {
    context.error(rule::layout_value_in_range, source.location, item.name, *value, 0, INT32_MAX);
    return std::nullopt;
  }
  if (source.kind != syntax::Expression::Kind::literal || source.parenthesized) {
    context.require(Feature::layout_expressions, source.location);
  }
  return static_cast<int>(*value);
}

/// The groups whose names say what the whole stage does, so that one cannot override another.
bool must_agree(LayoutGroup group) {
  return group == LayoutGroup::primitive || group == LayoutGroup::spacing || group == LayoutGroup::ordering;
}

/// Whether the older versions allow only one name of this group. The qualifiers of uniforms could always be repeated.
bool appears_once(const Context& context, const LayoutRecord& record) {
  if (record.group == LayoutGroup::primitive) return context.stage == Stage::geometry;
  return !record.value && record.group != LayoutGroup::binding && record.group != LayoutGroup::offset;
}

}  // namespace

void LayoutQualifiers::add(Context& context, const syntax::LayoutItem& item) {
  const LayoutRecord* record = find_layout_name(context, item.name);
  if (!record) context.error(rule::layout_name_known, item.location, item.name);
  const bool available = record && (!record->feature || context.require(*record->feature, item.location));
  const std::optional<int> value = available ? layout_value(context, *record, item) : std::nullopt;
  if (!value) {
    damaged_ = true;
    return;
  }
  for (LayoutValue& earlier : values_) {
    if (earlier.record->group != record->group) continue;
    const bool conflicts = must_agree(record->group) && earlier.value != *value;
    if (conflicts) {
      context.error(rule::stage_layout_consistent, item.location, item.name);
    } else if (appears_once(context, *record)) {
      context.require(Feature::repeated_layout_names, item.location);
    }
    earlier = {record, record->group == LayoutGroup::blend_support ? earlier.value | *value : *value, item.location};
    return;
  }
  values_.push_back({record, *value, item.location});
}

const LayoutValue* LayoutQualifiers::take(LayoutGroup group) {
  for (LayoutValue& value : values_) {
    if (value.record->group != group) continue;
    value.taken = true;
    return &value;
  }
  return nullptr;
}

std::optional<int> LayoutQualifiers::take_value(LayoutGroup group) {
  const LayoutValue* found = take(group);
  return found ? std::optional(found->value) : std::nullopt;
}

bool LayoutQualifiers::is_taken(LayoutGroup group) const {
  return std::any_of(values_.begin(), values_.end(),
                     [&](const LayoutValue& value) { return value.taken && value.record->group == group; });
}

void LayoutQualifiers::reject_rest(Context& context, std::string_view what) {
  for (const LayoutValue& value : values_) {
    if (!value.taken) context.error(rule::layout_qualifier_applies, value.location, value.record->name, what);
  }
}

Qualification::Qualification(Context& context, const std::vector<syntax::Qualifier>& qualifiers) {
  bool in_order = true;
  for (std::size_t i = 0; i < qualifiers.size(); ++i) {
    if (in_order && i > 0 && !may_follow(class_of(qualifiers[i - 1].kind), class_of(qualifiers[i].kind))) {
      in_order = context.require(Feature::any_qualifier_order, qualifiers[i].location);
    }
    record(context, qualifiers[i]);
  }
}

void Qualification::record(Context& context, const syntax::Qualifier& qualifier) {
  const QualifierClass kind = class_of(qualifier.kind);
  const syntax::Qualifier*& slot = by_class_[static_cast<std::size_t>(kind)];
  if (kind == QualifierClass::layout) {
    if (slot && !context.require(Feature::several_layouts, qualifier.location)) return;
    for (const syntax::LayoutItem& item : qualifier.layout) layout.add(context, item);
  } else if (kind == QualifierClass::memory) {
    bool& flag = qualifier.kind == Keyword::coherent      ? memory_.coherent
                 : qualifier.kind == Keyword::is_volatile ? memory_.is_volatile
                 : qualifier.kind == Keyword::is_restrict ? memory_.is_restrict
                 : qualifier.kind == Keyword::readonly    ? memory_.read_only
                                                          : memory_.write_only;
    if (flag) context.error(rule::one_qualifier_of_a_kind, qualifier.location, qualifier.text, qualifier.text);
    flag = true;
  } else if (slot) {
    context.error(rule::one_qualifier_of_a_kind, qualifier.location, qualifier.text, slot->text);
  }
  if (!slot) slot = &qualifier;
}

bool Qualification::has(Keyword keyword) const {
  const syntax::Qualifier* qualifier = (*this)[class_of(keyword)];
  return qualifier && qualifier->kind == keyword;
}

void Qualification::forbid(Context& context, std::initializer_list<QualifierClass> classes, std::string_view what) {
  for (const QualifierClass kind : classes) {
    const syntax::Qualifier*& slot = by_class_[static_cast<std::size_t>(kind)];
    if (!slot) continue;
    if (kind != QualifierClass::layout || !layout.is_damaged()) {
      context.error(rule::qualifier_applies, slot->location, slot->text, what);
    }
    slot = nullptr;
    if (kind == QualifierClass::layout) layout = {};
    if (kind == QualifierClass::memory) memory_ = {};
  }
}

void Qualification::allow_only(Context& context, std::initializer_list<QualifierClass> classes, std::string_view what) {
  for (std::size_t i = 0; i < by_class_.size(); ++i) {
    const auto kind = static_cast<QualifierClass>(i);
    if (by_class_[i] && std::find(classes.begin(), classes.end(), kind) == classes.end()) forbid(context, {kind}, what);
  }
}

Qualifiers Qualification::keywords() const {
  Qualifiers result;
  if (has(Keyword::smooth)) result.interpolation = Interpolation::smooth;
  if (has(Keyword::flat)) result.interpolation = Interpolation::flat;
  if (has(Keyword::noperspective)) result.interpolation = Interpolation::noperspective;
  if (has(Keyword::centroid)) result.sampling = Sampling::centroid;
  if (has(Keyword::sample)) result.sampling = Sampling::sample;
  result.patch = has(Keyword::patch);
  result.invariant = has(Keyword::invariant);
  result.precise = has(Keyword::precise);
  result.memory = memory_;
  return result;
}

std::optional<Storage> global_storage(Context& context, const Qualification& qualification) {
  const syntax::Qualifier* qualifier = qualification[QualifierClass::storage];
  if (!qualifier) return Storage::global;
  const Stage stage = context.stage;
  const auto only_if = [&](bool allowed, Storage storage) -> std::optional<Storage> {
    if (allowed) return storage;
    context.error(rule::storage_in_stage, qualifier->location, qualifier->text, to_string(stage));
    return std::nullopt;
  };
  switch (qualifier->kind) {
    case Keyword::in: return Storage::input;
    case Keyword::out: return only_if(stage != Stage::compute, Storage::output);
    case Keyword::uniform: return Storage::uniform;
    case Keyword::buffer: return Storage::buffer;
    case Keyword::shared: return only_if(stage == Stage::compute, Storage::shared);
    case Keyword::attribute:
    case Keyword::varying:
      if (!context.version.compatibility) context.require(Feature::attribute_varying, qualifier->location);
      if (qualifier->kind == Keyword::attribute) return only_if(stage == Stage::vertex, Storage::input);
      return stage == Stage::vertex ? Storage::output : only_if(stage == Stage::fragment, Storage::input);
    default:
      context.error(rule::qualifier_applies, qualifier->location, qualifier->text, "a global variable");
      return std::nullopt;
  }
}

std::string describe_storage(const Context& context, Storage storage) {
  switch (storage) {
    case Storage::input: return fmt::format("a {} shader input", to_string(context.stage));
    case Storage::output: return fmt::format("a {} shader output", to_string(context.stage));
    case Storage::uniform: return "a uniform";
    case Storage::buffer: return "a buffer variable";
    case Storage::shared: return "a shared variable";
    default: return "a global variable";
  }
}

}  // namespace refgl::glsl::check
