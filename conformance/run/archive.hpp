// The container of recordings and of results: a file of named, compressed entries that only ever grows at its end, so
// that a kill or a full disk costs at most the entry being written. docs/formats.md describes it.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace refgl::conformance {

struct StoredFormat {
  std::string_view name;  ///< Such as "recording".
  int version = 1;        ///< The newest that this program knows.
};

/// Throws the InputError that tells a user that `version` is not one that this program can read, if it is not.
void check_version(const std::string& path, StoredFormat format, std::int64_t version);

std::string compress(std::string_view bytes);
std::string decompress(std::string_view bytes);

/// Every member throws InputError, with the path, if the file is not as it should be or cannot be written.
class Archive {
 public:
  enum class Mode : std::uint8_t {
    read,
    append,     ///< Makes the file if there is none. No other process may be writing it.
    replace,    ///< Likewise, and drops what it holds.
    temporary,  ///< The file has no name, and the path serves only in messages.
  };

  Archive(std::string path, StoredFormat format, Mode mode);
  ~Archive();
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;

  /// Whether the file starts as an archive of this format does.
  static bool is_one(const std::string& path, StoredFormat format);

  /// Takes what compress() gave, which a worker can do. Of entries with one name, the last counts.
  void add(const std::string& name, std::string_view compressed);
  std::string get(const std::string& name) const;
  bool has(const std::string& name) const { return entries_.contains(name); }

  /// Waits until the entries are on the disk.
  void flush() const;

  struct Entry {
    std::uint64_t offset = 0, size = 0;
    std::string check;
  };
  const std::map<std::string, Entry>& entries() const { return entries_; }
  const std::string& path() const { return path_; }

  /// Whether something that is no whole entry follows the last one.
  bool is_cut_short() const { return cut_short_; }

 private:
  void start(StoredFormat format, Mode mode);
  void scan(std::uint64_t file_size);
  std::string read_at(std::uint64_t offset, std::uint64_t size) const;
  void append(std::string_view bytes);
  [[noreturn]] void fail(std::string_view action) const;

  std::string path_;
  int file_ = -1;
  std::uint64_t end_ = 0;
  std::map<std::string, Entry> entries_;
  bool cut_short_ = false;
};

}  // namespace refgl::conformance
