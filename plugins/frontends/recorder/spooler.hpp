// Compresses and writes on a thread of its own, so that a slow disk costs no states, and the last
// messages reach the file even if the loop hangs and no more follow.
#pragma once

#include <condition_variable>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

#include "file_series.hpp"
#include "mcap.hpp"

namespace tactus::recorder {

class Spooler {
 public:
  /// `on_failure` is called at most once, on the spooler's thread, which then writes no more.
  Spooler(std::unique_ptr<FileSeries> files, std::function<void(const std::string&)> on_failure);
  Spooler(const Spooler&) = delete;
  Spooler& operator=(const Spooler&) = delete;
  /// Writes what is waiting, and finishes the file.
  ~Spooler();

  /// Waits if the disk is far behind. The engine then drops states, which shows as a gap.
  void add(mcap::Message message);
  bool has_failed() const;

 private:
  void run();
  bool write_next_chunk();

  std::unique_ptr<FileSeries> files_;
  std::function<void(const std::string&)> on_failure_;

  mutable std::mutex mutex_;  // guards what follows
  std::condition_variable changed_;
  std::vector<mcap::Message> waiting_;
  std::size_t waiting_bytes_ = 0;
  bool stopping_ = false;
  bool failed_ = false;

  std::thread thread_;
};

}  // namespace tactus::recorder
