// A folder of goldens: the files that hold a scene's outputs, and updates that happen as a whole or not at all.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "conformance/scene/outcome.hpp"

namespace refgl::conformance {

inline constexpr const char* manifest_name = "manifest.json";

/// One output of a scene.
struct GoldenFile {
  std::string name;   ///< From the folder of goldens.
  std::string hash;   ///< Of what it holds, however that is compressed. For the image, what `render` prints.
  Image image;        ///< Of a .png.
  std::string array;  ///< Of a .npy.zst, before compression.

  std::string bytes() const;
};

/// STEM.png, and a NumPy array for each buffer and for each target that eight bits do not hold.
std::vector<GoldenFile> golden_files(const std::string& stem, const Outcome& outcome);

/// Where and how much two files of one name differ.
std::string describe_change(const GoldenFile& golden, const GoldenFile& now);

/// An update writes its files to the folder `.update`. It has happened once its manifest is there too, and only then do
/// the files move to their places; whoever comes after a kill reads or finishes it. Every member throws InputError.
class GoldenFolder {
 public:
  /// Waits until no other process is updating the folder; with `updates`, also until none is reading it.
  GoldenFolder(std::string path, bool updates);
  ~GoldenFolder();
  GoldenFolder(const GoldenFolder&) = delete;
  GoldenFolder& operator=(const GoldenFolder&) = delete;

  /// Whether a manifest may name this file: it lies inside the folder and is of a golden's kind.
  static bool is_golden_name(std::string_view name);

  std::string path_of(const std::string& name) const;
  bool has(const std::string& name) const;
  GoldenFile read(const std::string& name) const;

  /// Workers may call it.
  void stage(const GoldenFile& file) const;
  void commit(std::string_view manifest, const std::vector<std::string>& removed) const;

 private:
  std::string staged(const std::string& name) const;
  bool is_committed() const;
  void settle() const;

  std::string path_;
  bool updates_;
  int lock_ = -1;
};

}  // namespace refgl::conformance
