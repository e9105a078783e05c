// Compresses and writes on a thread of its own, so that a slow disk costs no states, and the last
// messages reach the file even if the loop hangs and no more follow.
#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "file_series.hpp"
#include "mcap.hpp"

namespace tactus::recorder {

class Spooler {
 public:
  /// Both are called on the spooler's thread, in turns.
  struct Listener {
    std::function<void(const std::string& reason)> stopped;
    std::function<void(const std::filesystem::path& file)> resumed;
  };

  /// After a failed write it keeps what it was given, and writes that once there is room again.
  Spooler(std::unique_ptr<FileSeries> files, Listener listener);
  Spooler(const Spooler&) = delete;
  Spooler& operator=(const Spooler&) = delete;
  /// Writes what is waiting, and finishes the file.
  ~Spooler();

  /// Waits if the disk is far behind. The engine then drops states, which shows as a gap.
  void add(mcap::Message message);
  /// While it has, nothing more should be added.
  bool has_failed() const;

 private:
  void run();
  void write_waiting(bool is_last);
  /// Returns whether that is news.
  bool set_failed(bool failed);

  std::unique_ptr<FileSeries> files_;
  Listener listener_;
  std::optional<mcap::Chunk> unwritten_;

  mutable std::mutex mutex_;  // guards what follows
  std::condition_variable changed_;
  std::vector<mcap::Message> waiting_;
  std::size_t waiting_bytes_ = 0;
  bool stopping_ = false;
  bool failed_ = false;

  std::thread thread_;
};

}  // namespace tactus::recorder
