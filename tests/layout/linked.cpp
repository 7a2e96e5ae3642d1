#include "tests/layout/linked.hpp"

#include <algorithm>
#include <catch2/catch.hpp>

#include "glsl/compiler.hpp"

namespace refgl::test {

Linked::Linked(const std::string& version, const StageTexts& texts, const layout::LinkOptions& options) {
  const bool es = version == "100" || version.ends_with(" es");
  const Profile profile = es ? full_profile(Api::es, 32) : full_profile(Api::compatibility, 46);
  std::vector<std::shared_ptr<const glsl::Shader>> objects;
  for (const auto& [stage, text] : texts) {
    std::string source = text.starts_with("#version") ? text : "#version " + version + "\n";
    if (!text.starts_with("#version")) source += (es ? "precision highp float; precision highp int;\n" : "") + text;
    if (source.find("main()") == std::string::npos) source += "\nvoid main() {}\n";
    const glsl::SourceText string{"test", source};
    objects.push_back(glsl::compile(stage, {&string, 1}, profile, diagnostics));
    if (!objects.back()) FAIL(diagnostics.text());
  }
  program = glsl::link_objects(objects, options, profile, diagnostics);
}

const layout::Resource& Linked::resource(layout::Interface interface, const std::string& name) const {
  const std::vector<layout::Resource>& list = program.layout.list(interface);
  const auto found = std::find_if(list.begin(), list.end(), [&](const auto& entry) { return entry.name == name; });
  if (found == list.end()) FAIL("no '" << name << "' among: " << names(interface) << '\n' << diagnostics.text());
  return *found;
}

std::string Linked::names(layout::Interface interface) const {
  std::string text;
  for (const layout::Resource& entry : program.layout.list(interface)) text += (text.empty() ? "" : " ") + entry.name;
  return text;
}

}  // namespace refgl::test
