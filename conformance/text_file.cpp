#include "conformance/text_file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <optional>
#include <utility>

namespace refgl::conformance {
namespace {

constexpr std::size_t max_text_bytes = std::size_t{256} << 20;

void append_utf8(std::string& text, char32_t code) {
  const int continuations = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  constexpr std::array<unsigned, 4> lead = {0x00, 0xC0, 0xE0, 0xF0};
  text += static_cast<char>(lead[continuations] | code >> 6 * continuations);
  for (int i = continuations - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3F));
}

/// Whether UTF-16 text is big-endian, told by its mark or by the zero bytes of ASCII; none for other text.
std::optional<bool> utf16_byte_order(std::string_view bytes) {
  if (bytes.starts_with("\xFE\xFF")) return true;
  if (bytes.starts_with("\xFF\xFE")) return false;
  if (bytes.size() < 4 || (bytes[0] == 0) == (bytes[1] == 0)) return std::nullopt;
  if ((bytes[0] == 0) != (bytes[2] == 0) || (bytes[1] == 0) != (bytes[3] == 0)) return std::nullopt;
  return bytes[0] == 0;
}

std::string from_utf16(const std::string& name, std::string_view bytes, bool big_endian) {
  if (bytes.size() % 2 != 0) throw InputError(fmt::format("{}: the UTF-16 text ends in half a character", name));
  const auto unit = [&](std::size_t i) -> char32_t {
    return static_cast<unsigned char>(bytes[i + !big_endian]) << 8 | static_cast<unsigned char>(bytes[i + big_endian]);
  };
  std::string text;
  for (std::size_t i = 0; i < bytes.size(); i += 2) {
    char32_t code = unit(i);
    if (code >> 10 == 0x36 && i + 2 < bytes.size() && unit(i + 2) >> 10 == 0x37) {
      i += 2;
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(i) & 0x3FF);
    }
    append_utf8(text, code >> 11 == 0x1B ? 0xFFFD : code);
  }
  return text;
}

/// The length of the well-formed UTF-8 character at the front, or 0.
std::size_t utf8_length(std::string_view bytes) {
  const auto lead = static_cast<unsigned char>(bytes[0]);
  const std::size_t length = lead < 0x80   ? 1
                             : lead < 0xC2 ? 0
                             : lead < 0xE0 ? 2
                             : lead < 0xF0 ? 3
                             : lead < 0xF5 ? 4
                                           : 0;
  for (std::size_t i = 1; i < length; ++i) {
    if (i >= bytes.size() || (static_cast<unsigned char>(bytes[i]) & 0xC0) != 0x80) return 0;
  }
  return length;
}

[[noreturn]] void throw_system_error(const std::string& path, std::string_view action, int error) {
  throw InputError(fmt::format("cannot {} {}: {}", action, path, std::strerror(error)));
}

std::string read_up_to(const std::string& path, std::size_t most, std::string_view kind) {
  const int file = path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (file < 0) throw_system_error(path, "read", errno);
  std::string bytes;
  std::array<char, 1 << 16> buffer;
  ssize_t count = 0;
  while (bytes.size() <= most && (count = read(file, buffer.data(), buffer.size())) > 0) {
    bytes.append(buffer.data(), count);
  }
  const int error = errno;
  close(file);
  if (count < 0) throw_system_error(path, "read", error);
  if (bytes.size() > most) throw InputError(fmt::format("{}: {} may have at most {} MiB", path, kind, most >> 20));
  return bytes;
}

}  // namespace

TextFile decode_text(std::string name, std::string_view bytes) {
  TextFile file{.name = std::move(name)};
  constexpr std::string_view mark = "\xEF\xBB\xBF";
  std::string converted;
  if (const std::optional<bool> big_endian = utf16_byte_order(bytes)) {
    converted = from_utf16(file.name, bytes, *big_endian);
    bytes = converted;
    file.notes.emplace_back("the file is UTF-16, which a driver would refuse; save it as UTF-8");
  } else if (bytes.starts_with(mark)) {
    file.notes.emplace_back("the file starts with a byte-order mark, which a driver would refuse");
  }
  if (bytes.starts_with(mark)) bytes.remove_prefix(mark.size());
  // A C string written out whole ends in a zero.
  while (bytes.ends_with('\0')) bytes.remove_suffix(1);
  if (bytes.find('\0') != std::string_view::npos) {
    throw InputError(fmt::format("{}: this is not UTF-8, UTF-16 or Latin-1 text: it holds a zero byte", file.name));
  }

  file.text.reserve(bytes.size() + 1);
  while (!bytes.empty()) {
    std::size_t length = utf8_length(bytes);
    if (bytes[0] == '\r') {
      file.text += '\n';
      length = bytes.starts_with("\r\n") ? 2 : 1;
    } else if (length == 0) {
      append_utf8(file.text, static_cast<unsigned char>(bytes[0]));
      length = 1;
    } else {
      file.text += bytes.substr(0, length);
    }
    bytes.remove_prefix(length);
  }
  if (!file.text.empty() && !file.text.ends_with('\n')) file.text += '\n';
  return file;
}

TextFile read_text_file(const std::string& path) {
  return decode_text(path == "-" ? "<stdin>" : path, read_up_to(path, max_text_bytes, "a text file"));
}

std::vector<std::string_view> trimmed_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    line.remove_prefix(std::min(line.find_first_not_of(" \t"), line.size()));
    lines.push_back(line.substr(0, line.find_last_not_of(" \t") + 1));
  }
  return lines;
}

std::string read_file(const std::string& path) { return read_up_to(path, std::size_t{4} << 30, "a file"); }

void write_file(const std::string& path, std::string_view bytes) {
  AtomicFile file(path);
  file.write(bytes);
  file.commit();
}

AtomicFile::AtomicFile(std::string path) : path_(std::move(path)) {
  // Renaming over a device, a pipe or a link would replace it, so those are written in place.
  struct stat status {};
  if (lstat(path_.c_str(), &status) != 0 || S_ISREG(status.st_mode)) part_ = fmt::format("{}.{}.part", path_, getpid());
  file_ = open((part_.empty() ? path_ : part_).c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (file_ < 0) throw_system_error(path_, "write", errno);
}

AtomicFile::~AtomicFile() {
  if (file_ >= 0) close(file_);
  if (!part_.empty()) unlink(part_.c_str());
}

void AtomicFile::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(file_, bytes.data(), bytes.size());
    if (count < 0) throw_system_error(path_, "write", errno);
    bytes.remove_prefix(count);
  }
}

void AtomicFile::flush() {
  if (!part_.empty() && fsync(file_) != 0) throw_system_error(path_, "write", errno);
}

void AtomicFile::commit() {
  if (close(std::exchange(file_, -1)) != 0 || (!part_.empty() && std::rename(part_.c_str(), path_.c_str()) != 0)) {
    throw_system_error(path_, "write", errno);
  }
  part_.clear();
}

MemoryFile::MemoryFile(std::string_view contents) : file_(memfd_create("refgl", MFD_CLOEXEC)) {
  if (file_ < 0) throw_system_error("a file in memory", "make", errno);
  write_file(path(), contents);
}

MemoryFile::~MemoryFile() { close(file_); }

std::string MemoryFile::path() const { return fmt::format("/proc/self/fd/{}", file_); }

}  // namespace refgl::conformance
