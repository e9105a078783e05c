#include "file_series.hpp"

#include <sys/resource.h>

#include <algorithm>
#include <string>
#include <system_error>
#include <utility>

#include "series_names.hpp"

namespace tactus::recorder {

namespace fs = std::filesystem;

FileSeries::FileSeries(const fs::path& path, mcap::Preamble preamble, Rotation rotation)
    : path_(fs::absolute(path)), preamble_(std::move(preamble)), rotation_(rotation) {
  // Filling the holes that a cap has left would put the names out of the order of time.
  if (const auto taken = numbers_in_use(path_); !taken.empty()) number_ = taken.back();
  open_next();
}

fs::path FileSeries::current_path() const { return numbered_path(path_, number_); }

void FileSeries::append(const mcap::Chunk& chunk) {
  if (file_ && file_->has_chunks() && file_->final_size_with(chunk) > rotation_.max_file_bytes) {
    file_->finish();
    close_current();
  }
  if (!file_) {
    open_next();
    keep_to_the_cap();
  }
  file_->append(chunk);
}

void FileSeries::salvage() {
  if (!file_) return;
  if (!file_->has_chunks()) {
    std::error_code gone;
    if (fs::remove(file_->path(), gone)) --number_;
    file_.reset();
    return;
  }
  try {
    file_->finish();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the first failure is reported
  }
  close_current();  // deleting a file frees no space while it is open
}

bool FileSeries::has_room() const {
  constexpr std::uint64_t enough_bytes = 2'000'000;
  const std::uint64_t wanted = std::min(enough_bytes, rotation_.max_file_bytes);
  rlimit file_size{};
  if (getrlimit(RLIMIT_FSIZE, &file_size) == 0 && file_size.rlim_cur < wanted) return false;
  std::error_code unknown;  // then only trying will tell
  const fs::space_info space = fs::space(path_.parent_path(), unknown);
  return unknown || space.available >= wanted;
}

void FileSeries::open_next() {
  std::error_code failure;
  fs::create_directories(path_.parent_path(), failure);
  if (failure) throw std::system_error(failure, "cannot create " + path_.parent_path().string());
  for (; !file_; ++number_) {
    try {
      file_.emplace(numbered_path(path_, number_ + 1), preamble_);
    } catch (const std::system_error& error) {
      if (error.code() != std::errc::file_exists) throw;
    }
  }
}

void FileSeries::close_current() {
  std::error_code gone;  // people move finished files away, and even the open one
  if (rotation_.max_files > 0) {
    finished_.push_back({file_->path(), fs::last_write_time(file_->path(), gone)});
  }
  file_.reset();
}

void FileSeries::keep_to_the_cap() {
  if (finished_.empty() || finished_.size() < rotation_.max_files) return;
  const Finished oldest = std::move(finished_.front());
  finished_.pop_front();
  std::error_code gone;
  const bool still_ours = fs::last_write_time(oldest.path, gone) == oldest.written_at;
  if (still_ours) fs::remove(oldest.path);
}

}  // namespace tactus::recorder
