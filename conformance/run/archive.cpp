#include "conformance/run/archive.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zstd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "conformance/image.hpp"
#include "conformance/packing.hpp"
#include "conformance/text_file.hpp"

namespace refgl::conformance {
namespace {

// An entry is the sizes of its name and its data, the name, a check of the data, a check of all that, and the data.
constexpr std::size_t sizes_bytes = 16, check_bytes = 8;
constexpr std::uint64_t max_name_bytes = 1 << 16;
constexpr unsigned long long max_entry_bytes = 1ULL << 34;

std::string check_of(std::string_view bytes) { return hash_of(bytes).substr(0, check_bytes); }

std::string signature_of(StoredFormat format) { return fmt::format("refgl {} ", format.name); }

int open_temporary() {
  const char* folder = std::getenv("TMPDIR");
  std::string pattern = fmt::format("{}/refgl-XXXXXX", folder != nullptr && *folder != 0 ? folder : "/tmp");
  const int file = mkostemp(pattern.data(), O_CLOEXEC);
  if (file >= 0) unlink(pattern.c_str());
  return file;
}

}  // namespace

void check_version(const std::string& path, StoredFormat format, std::int64_t version) {
  if (version < 1) throw InputError(fmt::format("{}: this {} has no valid format version", path, format.name));
  if (version > format.version) {
    throw InputError(fmt::format("{}: this {} has format version {}, and this refgl reads up to {}; use a newer refgl",
                                 path, format.name, version, format.version));
  }
}

std::string compress(std::string_view bytes) {
  std::string result(ZSTD_compressBound(bytes.size()), '\0');
  const std::size_t size = ZSTD_compress(result.data(), result.size(), bytes.data(), bytes.size(), 3);
  if (ZSTD_isError(size) != 0) throw InputError(fmt::format("cannot compress: {}", ZSTD_getErrorName(size)));
  return result.substr(0, size);
}

std::string decompress(std::string_view bytes) {
  const unsigned long long size = ZSTD_getFrameContentSize(bytes.data(), bytes.size());
  if (size > max_entry_bytes) throw InputError("the compressed data is damaged");
  std::string result(size, '\0');
  if (ZSTD_decompress(result.data(), size, bytes.data(), bytes.size()) != size) {
    throw InputError("the compressed data is damaged");
  }
  return result;
}

Archive::Archive(std::string path, StoredFormat format, Mode mode) : path_(std::move(path)) {
  const int flags = mode == Mode::read ? O_RDONLY : O_RDWR | O_CREAT;
  file_ = mode == Mode::temporary ? open_temporary() : open(path_.c_str(), flags | O_CLOEXEC, 0666);
  if (file_ < 0) fail(mode == Mode::read ? "read" : "write");
  try {
    start(format, mode);
  } catch (...) {
    close(file_);
    throw;
  }
}

Archive::~Archive() { close(file_); }

void Archive::start(StoredFormat format, Mode mode) {
  // This kind of lock does not pass to child processes. A file system that has no locks is no reason to stop.
  struct flock lock = {.l_type = F_WRLCK};
  if (mode != Mode::read && fcntl(file_, F_SETLK, &lock) != 0 && (errno == EAGAIN || errno == EACCES)) {
    throw InputError(fmt::format("cannot write {}: another refgl is writing it", path_));
  }
  struct stat status {};
  if (fstat(file_, &status) != 0) fail("read");
  const std::string signature = signature_of(format);
  if (mode == Mode::read || (mode == Mode::append && status.st_size > 0)) {
    const std::string front = S_ISREG(status.st_mode) ? read_at(0, 64) : "";
    const std::size_t line_end = front.find('\n');
    if (!front.starts_with(signature) || line_end == std::string::npos) {
      throw InputError(fmt::format("{}: this is not a refgl {}", path_, format.name));
    }
    check_version(path_, format, std::strtoll(&front[signature.size()], nullptr, 10));
    end_ = line_end + 1;
    scan(status.st_size);
  }
  if (mode == Mode::read) return;
  if (ftruncate(file_, static_cast<off_t>(end_)) != 0) fail("write");
  if (end_ == 0) append(fmt::format("{}{}\n", signature, format.version));
}

void Archive::scan(std::uint64_t file_size) {
  while (file_size - end_ >= sizes_bytes) {
    const std::string sizes = read_at(end_, sizes_bytes);
    const auto name_size = unpack<std::uint64_t>(sizes), size = unpack<std::uint64_t>(sizes.substr(8));
    if (name_size > max_name_bytes) break;
    const std::uint64_t checked = sizes_bytes + name_size + check_bytes;
    const std::string head = read_at(end_, checked + check_bytes);
    if (head.size() != checked + check_bytes || check_of(head.substr(0, checked)) != head.substr(checked)) break;
    if (size > file_size - end_ - head.size()) break;
    entries_[head.substr(sizes_bytes, name_size)] = {end_ + head.size(), size,
                                                     head.substr(checked - check_bytes, check_bytes)};
    end_ += head.size() + size;
  }
  cut_short_ = end_ != file_size;
}

bool Archive::is_one(const std::string& path, StoredFormat format) {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return false;
  const int file = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const std::string signature = signature_of(format);
  std::string front(signature.size(), '\0');
  const bool is_read = file >= 0 && read(file, front.data(), front.size()) > 0;
  if (file >= 0) close(file);
  return is_read && front == signature;
}

void Archive::add(const std::string& name, std::string_view compressed) {
  Entry entry = {.size = compressed.size(), .check = check_of(compressed)};
  std::string bytes = pack(std::uint64_t{name.size()}) + pack(entry.size) + name + entry.check;
  bytes += check_of(bytes);
  entry.offset = end_ + bytes.size();
  append(bytes.append(compressed));
  entries_[name] = std::move(entry);
}

std::string Archive::get(const std::string& name) const {
  if (const auto found = entries_.find(name); found != entries_.end()) {
    const std::string bytes = read_at(found->second.offset, found->second.size);
    if (check_of(bytes) == found->second.check) return decompress(bytes);
  }
  throw InputError(fmt::format("{}: the file is damaged: its entry `{}` cannot be read", path_, name));
}

void Archive::flush() const {
  if (fsync(file_) != 0) fail("write");
}

std::string Archive::read_at(std::uint64_t offset, std::uint64_t size) const {
  std::string bytes(size, '\0');
  std::size_t done = 0;
  while (done < size) {
    const ssize_t count = pread(file_, &bytes[done], size - done, static_cast<off_t>(offset + done));
    if (count < 0) fail("read");
    if (count == 0) break;
    done += count;
  }
  bytes.resize(done);
  return bytes;
}

void Archive::append(std::string_view bytes) {
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t count = pwrite(file_, &bytes[done], bytes.size() - done, static_cast<off_t>(end_ + done));
    if (count < 0) fail("write");
    done += count;
  }
  end_ += bytes.size();
}

void Archive::fail(std::string_view action) const {
  throw InputError(fmt::format("cannot {} {}: {}", action, path_, std::strerror(errno)));
}

}  // namespace refgl::conformance
