// `refgl layout`: where every byte of a program's blocks and atomic counter buffers lies.
#include <fmt/core.h>

#include "tools/refgl/diagnostics_json.hpp"
#include "tools/refgl/layout/layout_output.hpp"
#include "tools/refgl/shader_files.hpp"

namespace refgl::tools {
namespace {

using layout::Interface;

Json member_json(const layout::Resource& member, bool uniform) {
  Json object = {{"name", member.name},
                 {"offset", member.offset},
                 {"array_size", member.array_size},
                 {"array_stride", member.array_stride},
                 {"matrix_stride", member.matrix_stride},
                 {"row_major", member.row_major}};
  if (uniform) return object;
  object["top_level_array_size"] = member.top_level_array_size;
  object["top_level_array_stride"] = member.top_level_array_stride;
  return object;
}

Json block_instance_json(const layout::LinkedProgram& program, const BlockStudy& study, const layout::Resource& block) {
  const auto& entries = program.list(study.is_uniform() ? Interface::uniform : Interface::buffer_variable);
  Json members = Json::array();
  for (const int index : block.members) members.push_back(member_json(entries[index], study.is_uniform()));
  Json object = {{"name", block.name},
                 {"interface", study.is_uniform() ? "uniform" : "buffer"},
                 {"binding", block.binding},
                 {"data_size", study.data_size},
                 {"members", members}};
  if (study.least_size != study.data_size) object["data_size_min"] = study.least_size;
  return object;
}

Json counter_buffer_json(const layout::LinkedProgram& program, const layout::Resource& buffer) {
  Json counters = Json::array();
  for (const layout::Resource* counter : counters_of(program, buffer)) {
    counters.push_back({{"name", counter->name}, {"offset", counter->offset}});
  }
  return {{"binding", buffer.binding}, {"data_size", buffer.data_size}, {"counters", counters}};
}

Json block_study_json(const BlockStudy& study) {
  Json fields = Json::array();
  for (const Field& field : study.fields) {
    fields.push_back({{"name", field.name},
                      {"type", field.type.name()},
                      {"offset", field.offset},
                      {"size", field.layout->size},
                      {"alignment", field.layout->alignment},
                      {"padding_before", field.padding_before},
                      {"rule", field.rule},
                      {"reason", field.reason}});
  }
  Json warnings = Json::array();
  for (const LayoutWarning& warning : study.warnings) {
    warnings.push_back({{"kind", warning.kind}, {"member", warning.member}, {"message", warning.message}});
  }
  return {
      {"block", study.block().name},
      {"interface", study.is_uniform() ? "uniform" : "buffer"},
      {"packing", packing_name(study.variable->qualifiers.packing)},
      {"offsets_fixed", study.is_fixed()},
      {"padding", study.padding},
      {"fields", fields},
      {"warnings", warnings},
      {"tighter_order",
       study.tighter ? Json{{"members", study.tighter->members}, {"data_size", study.tighter->data_size}} : Json()}};
}

Json layout_json(const ShaderBuild& build, std::span<const BlockStudy> studies) {
  const layout::LinkedProgram& program = build.program.layout;
  Json blocks = Json::array(), buffers = Json::array(), explanations = Json::array();
  for (const BlockStudy& study : studies) {
    for (const layout::Resource* block : study.instances) blocks.push_back(block_instance_json(program, study, *block));
    explanations.push_back(block_study_json(study));
  }
  for (const layout::Resource& buffer : program.list(Interface::atomic_counter_buffer)) {
    buffers.push_back(counter_buffer_json(program, buffer));
  }
  return {{"compiles", build.compiled},
          {"links", build.linked()},
          {"blocks", blocks},
          {"atomic_counter_buffers", buffers},
          {"explanations", explanations},
          {"diagnostics", diagnostics_json(build.diagnostics)},
          {"notes", build.notes}};
}

class LayoutCommand : public Command {
 public:
  Description describe() override {
    std::vector<Option> options = files_.options();
    options.push_back({"--emit", &emit_, "c: write structures with static_asserts, for C and C++"});
    return {"layout",
            "Show where each byte of a program's blocks and atomic counters lies, and why",
            options,
            {"refgl layout particles.comp", "refgl layout --json sky.vert sky.frag",
             "refgl layout --emit c particles.comp > particles.h"}};
  }

  ExitStatus run() override {
    if (!emit_.empty() && emit_ != "c") throw conformance::InputError("--emit takes only 'c', not '" + emit_ + "'");
    const ShaderBuild build = files_.build();
    const layout::LinkedProgram& program = build.program.layout;
    const std::vector<BlockStudy> studies = study_blocks(program);
    const bool has_layout = !studies.empty() || !program.list(Interface::atomic_counter_buffer).empty();
    if (json) {
      Json report = layout_json(build, studies);
      if (!emit_.empty() && build.linked()) report["c"] = layout_c_header(program, studies);
      print_json(report);
    } else {
      build.print_messages();
      if (!emit_.empty() && build.linked()) fmt::print("{}", layout_c_header(program, studies));
      if (emit_.empty() && (build.linked() || has_layout)) fmt::print("{}", layout_text(program, studies));
    }
    return build.linked() ? ExitStatus::success : ExitStatus::failure;
  }

 private:
  ShaderFiles files_;
  std::string emit_;
};

}  // namespace

std::unique_ptr<Command> make_layout_command() { return std::make_unique<LayoutCommand>(); }

}  // namespace refgl::tools
