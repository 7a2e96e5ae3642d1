// Reads the text files that people give refgl, however their editor saved them.
#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace refgl::conformance {

/// Input that cannot be used. The message names the cause, and the file and line where there is one.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

struct TextFile {
  std::string name;
  std::string text;                ///< UTF-8 with no byte-order mark; every line ends in one line feed.
  std::vector<std::string> notes;  ///< What was changed that a driver would have refused.
};

/// Accepts UTF-8, UTF-16 and Latin-1, and any line ending. Throws InputError for what is not text.
TextFile decode_text(std::string name, std::string_view bytes);

/// The path "-" is standard input. Throws InputError.
TextFile read_text_file(const std::string& path);

/// Without the blanks at their ends.
std::vector<std::string_view> trimmed_lines(std::string_view text);

/// The bytes as they are, up to 4 GiB. The path "-" is standard input. Throws InputError.
std::string read_file(const std::string& path);

/// Replaces the file in one step, so that a failure leaves the old one whole. Throws InputError.
void write_file(const std::string& path, std::string_view bytes);

/// The same for a file that is written piece by piece: without commit() the old file stays. All throw InputError.
class AtomicFile {
 public:
  explicit AtomicFile(std::string path);
  ~AtomicFile();
  AtomicFile(const AtomicFile&) = delete;
  AtomicFile& operator=(const AtomicFile&) = delete;

  void write(std::string_view bytes);

  /// Waits until the bytes are on the disk, so that what commit() puts in place is whole after a loss of power too.
  void flush();
  void commit();

 private:
  std::string path_, part_;  ///< `part_` is empty if the file is written in place.
  int file_ = -1;
};

/// A file with no name on any disk, which child processes share.
class MemoryFile {
 public:
  explicit MemoryFile(std::string_view contents = {});
  ~MemoryFile();
  MemoryFile(const MemoryFile&) = delete;
  MemoryFile& operator=(const MemoryFile&) = delete;

  std::string path() const;

 private:
  int file_;
};

}  // namespace refgl::conformance
