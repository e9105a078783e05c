// The files of one recording: their names, their rotation by size, and the cap on their number.
#pragma once

#include <cstdint>
#include <deque>
#include <filesystem>
#include <optional>

#include "mcap.hpp"

namespace tactus::recorder {

struct Rotation {
  std::uint64_t max_file_bytes = UINT64_MAX;  // but a file holds at least one chunk
  std::size_t max_files = 0;                  // zero: any number
};

/// For the path run.mcap, the names are run.mcap, run.0002.mcap, run.0003.mcap and so on, beginning
/// after the last that exists. The only files that it deletes are those that it wrote itself.
class FileSeries {
 public:
  /// Creates the first file, and its folder if need be.
  FileSeries(const std::filesystem::path& path, mcap::Preamble preamble, Rotation rotation);

  std::filesystem::path current_path() const;
  /// After a salvage, it begins a new file.
  void append(const mcap::Chunk& chunk);
  void finish() {
    if (file_) file_->finish();
  }
  /// After a failure: closes the file, finished if that is still possible. It is readable either
  /// way. A file with no messages is deleted.
  void salvage();
  /// Whether a new file could grow large enough to be worth beginning.
  bool has_room() const;

 private:
  struct Finished {
    std::filesystem::path path;
    std::filesystem::file_time_type written_at;
  };

  void open_next();
  void close_current();
  void keep_to_the_cap();

  std::filesystem::path path_;
  mcap::Preamble preamble_;
  Rotation rotation_;
  std::uint64_t number_ = 0;  // of the newest file
  std::optional<mcap::File> file_;
  std::deque<Finished> finished_;  // oldest first
};

}  // namespace tactus::recorder
