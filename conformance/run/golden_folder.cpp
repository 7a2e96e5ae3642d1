#include "conformance/run/golden_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <cstring>
#include <filesystem>

#include "conformance/packing.hpp"
#include "conformance/run/archive.hpp"

namespace refgl::conformance {
namespace {

namespace fs = std::filesystem;
using Kind = Observation::Kind;

constexpr std::string_view array_suffix = ".npy.zst";
constexpr const char* staging_name = ".update";
constexpr const char* removals_name = "removed";

/// Version 1.0 of NumPy's format. Pixels have the top row first, as in the PNG.
std::string numpy_array(const Observation& seen) {
  constexpr std::array<std::string_view, 4> types = {"|u1", "<f4", "<i4", "<u4"};
  const bool is_buffer = seen.kind == Kind::buffer;
  const std::string shape = is_buffer                  ? fmt::format("{},", seen.bytes.size())
                            : seen.kind == Kind::depth ? fmt::format("{}, {}", seen.height, seen.width)
                                                       : fmt::format("{}, {}, 4", seen.height, seen.width);
  std::string header = fmt::format("{{'descr': '{}', 'fortran_order': False, 'shape': ({}), }}",
                                   types[is_buffer ? 0 : static_cast<std::size_t>(seen.channel)], shape);
  header.append(63 - (10 + header.size()) % 64, ' ') += '\n';
  std::string bytes = std::string("\x93NUMPY\1\0", 8) + pack(static_cast<std::uint16_t>(header.size())) + header;
  const std::size_t rows = is_buffer ? 1 : seen.height;
  for (std::size_t row = rows; row-- > 0;)
    bytes.append(seen.bytes, row * (seen.bytes.size() / rows), seen.bytes.size() / rows);
  return bytes;
}

std::string role_of(const Observation& seen) {
  if (seen.kind == Kind::depth) return "depth";
  if (seen.is_last_image) return "color";
  std::string role = seen.what.substr(seen.what.starts_with("the ") ? 4 : 0);
  std::replace_if(
      role.begin(), role.end(), [](unsigned char c) { return std::isalnum(c) == 0; }, '-');
  return role;
}

void check(const std::error_code& error, const fs::path& path) {
  if (error) throw InputError(fmt::format("cannot write {}: {}", path.string(), error.message()));
}

void make_parent(const fs::path& path) {
  std::error_code error;
  fs::create_directories(path.parent_path(), error);
  check(error, path.parent_path());
}

void write_durably(const std::string& path, std::string_view bytes) {
  make_parent(path);
  AtomicFile file(path);
  file.write(bytes);
  file.flush();
  file.commit();
}

void flush_folder(const fs::path& path) {
  const int folder = open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

}  // namespace

std::string GoldenFile::bytes() const { return image.empty() ? compress(array) : png_bytes(image); }

std::vector<GoldenFile> golden_files(const std::string& stem, const Outcome& outcome) {
  std::vector<GoldenFile> files;
  if (!outcome.image.empty()) files.push_back({stem + ".png", hash_of(outcome.image), outcome.image});
  for (const Observation& seen : outcome.observations) {
    const bool is_output = seen.kind == Kind::color || seen.kind == Kind::depth || seen.kind == Kind::buffer;
    const bool is_in_the_png = seen.is_last_image && seen.channel == Observation::Channel::unorm8;
    if (seen.line != 0 || !is_output || is_in_the_png) continue;
    std::string array = numpy_array(seen);
    files.push_back({fmt::format("{}.{}{}", stem, role_of(seen), array_suffix), hash_of(array), {}, std::move(array)});
  }
  return files;
}

std::string describe_change(const GoldenFile& golden, const GoldenFile& now) {
  const Image &before = golden.image, &after = now.image;
  if (before.width != after.width || before.height != after.height) {
    return fmt::format("{} is {}x{}, and the scene draws {}x{}", now.name, before.width, before.height, after.width,
                       after.height);
  }
  if (!after.empty()) {
    const ImageDifference found = difference(before, after);
    return fmt::format("{} of {} pixels differ from {}; the largest error is {}/255 at ({}, {})", found.pixels,
                       after.bytes.size() / 4, now.name, found.largest, found.x, found.y);
  }
  if (golden.array.size() != now.array.size()) return fmt::format("{} has another size or type", now.name);
  std::size_t count = 0;
  for (std::size_t i = 0; i < now.array.size(); ++i) count += golden.array[i] != now.array[i];
  return fmt::format("{} bytes differ from {}", count, now.name);
}

GoldenFolder::GoldenFolder(std::string path, bool updates) : path_(std::move(path)), updates_(updates) {
  lock_ = open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (lock_ < 0) throw InputError(fmt::format("cannot read the folder {}: {}", path_, std::strerror(errno)));
  flock(lock_, updates ? LOCK_EX : LOCK_SH);  // A file system that has no locks is no reason to stop.
  try {
    if (updates) settle();
  } catch (...) {
    close(lock_);
    throw;
  }
}

GoldenFolder::~GoldenFolder() {
  if (std::error_code error; updates_ && !is_committed()) fs::remove_all(staged(""), error);
  close(lock_);
}

bool GoldenFolder::is_golden_name(std::string_view name) {
  const fs::path path = name;
  return (name.ends_with(".png") || name.ends_with(array_suffix)) && path.is_relative() &&
         name.find_first_of(std::string_view("\0\n", 2)) == std::string_view::npos &&
         std::find(path.begin(), path.end(), "..") == path.end();
}

std::string GoldenFolder::staged(const std::string& name) const { return fs::path(path_) / staging_name / name; }

bool GoldenFolder::is_committed() const { return access(staged(manifest_name).c_str(), F_OK) == 0; }

std::string GoldenFolder::path_of(const std::string& name) const {
  if (is_committed() && access(staged(name).c_str(), F_OK) == 0) return staged(name);
  return fs::path(path_) / name;
}

bool GoldenFolder::has(const std::string& name) const { return access(path_of(name).c_str(), F_OK) == 0; }

GoldenFile GoldenFolder::read(const std::string& name) const {
  const std::string path = path_of(name);
  if (!name.ends_with(array_suffix)) {
    Image image = read_png(path);
    return {name, hash_of(image), std::move(image)};
  }
  const std::string bytes = read_file(path);
  try {
    std::string array = decompress(bytes);
    return {name, hash_of(array), {}, std::move(array)};
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot read {}: {}", path, error.what()));
  }
}

void GoldenFolder::stage(const GoldenFile& file) const { write_durably(staged(file.name), file.bytes()); }

void GoldenFolder::commit(std::string_view manifest, const std::vector<std::string>& removed) const {
  std::string list;
  for (const std::string& name : removed) list += name + '\n';
  write_durably(staged(removals_name), list);
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(staged(""))) {
    if (entry.is_directory()) flush_folder(entry.path());
  }
  flush_folder(staged(""));
  write_durably(staged(manifest_name), manifest);
  flush_folder(staged(""));
  settle();
}

void GoldenFolder::settle() const {
  std::error_code error;
  const auto move = [&](const std::string& name) {
    const fs::path place = fs::path(path_) / name;
    make_parent(place);
    fs::rename(staged(name), place, error);
    check(error, place);
    flush_folder(place.parent_path());
  };
  if (is_committed()) {
    std::vector<std::string> names;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(staged(""))) {
      std::string name = entry.path().lexically_relative(staged(""));
      if (entry.is_regular_file() && is_golden_name(name)) names.push_back(std::move(name));
    }
    std::for_each(names.begin(), names.end(), move);
    const std::string removed = read_file(staged(removals_name));
    for (const std::string_view name : trimmed_lines(removed)) {
      if (is_golden_name(name)) fs::remove(fs::path(path_) / name, error);
    }
    move(manifest_name);
  }
  fs::remove_all(staged(""), error);
  check(error, staged(""));
}

}  // namespace refgl::conformance
