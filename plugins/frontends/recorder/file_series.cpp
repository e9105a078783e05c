#include "file_series.hpp"

#include <algorithm>
#include <charconv>
#include <string>
#include <system_error>
#include <utility>

namespace tactus::recorder {

namespace fs = std::filesystem;

FileSeries::FileSeries(fs::path path, mcap::Preamble preamble, Rotation rotation)
    : path_(std::move(path)), preamble_(std::move(preamble)), rotation_(rotation) {
  path_ = fs::absolute(path_);
  std::error_code error;
  fs::create_directories(path_.parent_path(), error);
  if (error) throw std::system_error(error, "cannot create " + path_.parent_path().string());
  number_ = last_number_in_use();
  open_next();
}

void FileSeries::append(const mcap::Chunk& chunk) {
  if (file_->has_chunks() && file_->final_size_with(chunk) > rotation_.max_file_bytes) rotate();
  file_->append(chunk);
}

void FileSeries::salvage() noexcept {
  try {
    if (file_) file_->finish();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the first failure is reported
  }
}

fs::path FileSeries::path_of(std::uint64_t number) const {
  if (number == 1) return path_;
  std::string digits = std::to_string(number);
  if (digits.size() < 4) digits.insert(0, 4 - digits.size(), '0');
  return path_.parent_path() / (path_.stem().string() + '.' + digits + path_.extension().string());
}

// Filling the holes that a cap has left would put the names out of the order of time.
std::uint64_t FileSeries::last_number_in_use() const {
  const std::size_t digits_begin = path_.stem().string().size() + 1;
  std::uint64_t last = 0;
  std::error_code unlistable;  // open_next() still finds a free name
  for (const fs::directory_entry& entry : fs::directory_iterator(path_.parent_path(), unlistable)) {
    const std::string name = entry.path().filename();
    if (name.size() <= digits_begin) continue;
    std::uint32_t number = 0;
    std::from_chars(name.data() + digits_begin, name.data() + name.size(), number);
    if (path_of(number).filename() == name) last = std::max<std::uint64_t>(last, number);
  }
  return last;
}

void FileSeries::open_next() {
  for (file_.reset(); !file_;) {
    try {
      file_.emplace(path_of(++number_), preamble_);
    } catch (const std::system_error& error) {
      if (error.code() != std::errc::file_exists) throw;
    }
  }
}

void FileSeries::rotate() {
  std::error_code gone;  // people move finished files away, and even the open one
  file_->finish();
  if (rotation_.max_files > 0) {
    finished_.push_back({file_->path(), fs::last_write_time(file_->path(), gone)});
  }
  open_next();
  if (!finished_.empty() && finished_.size() >= rotation_.max_files) {
    const Finished& oldest = finished_.front();
    const bool still_ours = fs::last_write_time(oldest.path, gone) == oldest.written_at;
    if (still_ours) fs::remove(oldest.path);
    finished_.pop_front();
  }
}

}  // namespace tactus::recorder
