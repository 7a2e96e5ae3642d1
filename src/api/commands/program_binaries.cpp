// Program binaries (OpenGL 4.6 §7.5). A binary holds what the link was given, and loading it links that again, so a
// stored binary stays valid in later releases.
#include <algorithm>
#include <cstring>

#include "api/areas.hpp"
#include "api/program_build.hpp"

namespace refgl::api {
namespace {

/// FNV-1a.
std::uint32_t checksum(std::string_view bytes) {
  std::uint32_t hash = 2166136261U;
  for (const char byte : bytes) hash = (hash ^ static_cast<std::uint8_t>(byte)) * 16777619U;
  return hash;
}

constexpr std::size_t number_size = 4;

/// Numbers are little-endian; a text or a list follows its length.
struct BinaryWriter {
  void number(std::size_t value) {
    for (std::size_t i = 0; i < number_size; ++i) bytes += static_cast<char>(value >> (8 * i));
  }
  void text(const std::string& value) {
    number(value.size());
    bytes += value;
  }
  void texts(const std::vector<std::string>& values) {
    number(values.size());
    for (const std::string& value : values) text(value);
  }

  std::string bytes;
};

struct BinaryReader {
  std::string_view take(std::size_t size) {
    intact = intact && size <= bytes.size();
    const std::string_view taken = bytes.substr(0, intact ? size : 0);
    bytes.remove_prefix(taken.size());
    return taken;
  }
  std::uint32_t number() {
    std::uint32_t value = 0;
    int shift = 0;
    for (const char byte : take(number_size)) value |= std::uint32_t{static_cast<std::uint8_t>(byte)} << 8 * shift++;
    return value;
  }
  int below(std::size_t limit) {
    const std::uint32_t value = number();
    intact = intact && value < limit;
    return intact ? static_cast<int>(value) : 0;
  }
  int count() { return below(bytes.size()); }
  std::string text() { return std::string(take(number())); }
  std::vector<std::string> texts() {
    std::vector<std::string> values(count());
    for (std::string& value : values) value = text();
    return values;
  }

  std::string_view bytes;
  bool intact = true;
};

struct BinaryContents {
  layout::LinkOptions options;
  std::vector<CompiledShader> shaders;
};

std::optional<BinaryContents> read_binary(std::string_view bytes) {
  constexpr std::size_t location_limit = 1 << 16;
  BinaryReader reader{bytes};
  if (reader.number() != program_binary_format) return std::nullopt;
  if (const std::uint32_t sum = reader.number(); sum != checksum(reader.bytes)) return std::nullopt;
  BinaryContents contents;
  layout::LinkOptions& options = contents.options;
  options.separable = reader.number() != 0;
  options.separate_feedback = reader.number() != 0;
  options.feedback_varyings = reader.texts();
  for (int left = reader.count(); left > 0; --left) {
    const std::string name = reader.text();
    options.attribute_locations[name] = reader.below(location_limit);
  }
  for (int left = reader.count(); left > 0; --left) {
    const std::string name = reader.text();
    options.fragment_locations[name] = {reader.below(location_limit), reader.below(2)};
  }
  for (int left = reader.count(); left > 0; --left) {
    contents.shaders.push_back({all_stages[reader.below(all_stages.size())], reader.texts()});
  }
  // Only a program of SPIR-V shaders has this last part.
  for (CompiledShader& shader : contents.shaders) {
    if (reader.bytes.empty()) break;
    SpirvModule& module = shader.module.emplace(SpirvModule{reader.text(), reader.text()});
    for (int left = reader.count(); left > 0; --left) {
      const std::uint32_t id = reader.number();
      module.constants[id] = reader.number();
    }
  }
  if (!reader.intact || !reader.bytes.empty()) return std::nullopt;
  return contents;
}

}  // namespace

std::string program_binary_of(const LinkResult& result) {
  const layout::LinkOptions& options = result.options;
  BinaryWriter body;
  body.number(options.separable);
  body.number(options.separate_feedback);
  body.texts(options.feedback_varyings);
  body.number(options.attribute_locations.size());
  for (const auto& [name, location] : options.attribute_locations) {
    body.text(name);
    body.number(location);
  }
  body.number(options.fragment_locations.size());
  for (const auto& [name, binding] : options.fragment_locations) {
    body.text(name);
    body.number(binding.location);
    body.number(binding.index);
  }
  body.number(result.shaders.size());
  for (const CompiledShader& shader : result.shaders) {
    body.number(static_cast<std::size_t>(shader.stage));
    body.texts(shader.strings);
  }
  for (const CompiledShader& shader : result.shaders) {
    if (!shader.module) continue;
    body.text(shader.module->bytes);
    body.text(shader.module->entry_point);
    body.number(shader.module->constants.size());
    for (const auto& [id, value] : shader.module->constants) {
      body.number(id);
      body.number(value);
    }
  }
  BinaryWriter header;
  header.number(program_binary_format);
  header.number(checksum(body.bytes));
  return header.bytes + body.bytes;
}

Status get_program_binary(Context& gl, ProgramId id, GLsizei capacity, GLsizei* length, GLenum* format, void* binary) {
  const Program& program = TRY(linked_program(gl, id));
  REQUIRE(capacity >= 0, rule::count_not_negative, "bufSize", capacity);
  const std::string bytes = program_binary_of(*program.latest);
  REQUIRE(bytes.size() <= static_cast<std::size_t>(capacity), rule::program_binary_fits, capacity, bytes.size());
  if (binary) std::copy(bytes.begin(), bytes.end(), static_cast<char*>(binary));
  if (length) *length = static_cast<GLsizei>(bytes.size());
  if (format) *format = program_binary_format;
  return {};
}

Status program_binary(Context& gl, ProgramId id, GLenum format, const void* binary, GLsizei length) {
  Program& program = TRY(existing_program(gl, id));
  REQUIRE(length >= 0, rule::count_not_negative, "length", length);
  REQUIRE(format == program_binary_format, rule::enum_accepted, "binaryFormat", enum_name(format));
  REQUIRE(!feedback_uses(gl, program), rule::program_not_relinked_during_feedback, program.name);
  Diagnostics diagnostics;
  std::optional<BinaryContents> read;
  if (binary) read = read_binary({static_cast<const char*>(binary), static_cast<std::size_t>(length)});
  if (!read) diagnostics.error(rule::program_binary_intact, {});
  BinaryContents contents = std::move(read).value_or(BinaryContents{});
  for (CompiledShader& shader : contents.shaders) {
    shader = shader.module ? specialize_module(gl, shader.stage, std::move(*shader.module), diagnostics)
                           : compile_strings(gl, shader.stage, std::move(shader.strings), diagnostics);
  }
  link_shaders(gl, program, std::move(contents.shaders), contents.options, std::move(diagnostics));
  if (program.is_linked()) program.options.separable = contents.options.separable;
  return {};
}

}  // namespace refgl::api
