#include "repair.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/file.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <cerrno>
#include <csignal>
#include <system_error>
#include <utility>

#include "mcap_reader.hpp"
#include "series_names.hpp"

namespace tactus::recorder {

namespace fs = std::filesystem;

namespace {

bool is_on_nfs(const OpenFile& file) {
  struct statfs system{};
  return fstatfs(file.descriptor(), &system) == 0 && system.f_type == NFS_SUPER_MAGIC;
}

OpenFile open_alone(const fs::path& path) {
  if (!is_being_written(path)) {
    OpenFile file(path, O_RDWR);
    if (flock(file.descriptor(), LOCK_EX | LOCK_NB) == 0) return file;
    if (errno != EWOULDBLOCK) file.fail("cannot lock");
  }
  throw FileInUse(path.string() + " is still being written, so it is left alone");
}

/// Copies all from `offset` on to a new file, and returns its name.
fs::path save_tail(const OpenFile& file, std::uint64_t offset) {
  constexpr std::size_t piece_bytes = 1 << 20;
  const fs::path base = file.path().string() + ".tail";
  const auto taken = numbers_in_use(base);
  const OpenFile tail(numbered_path(base, taken.empty() ? 1 : taken.back() + 1),
                      O_WRONLY | O_CREAT | O_EXCL);
  try {
    std::error_code unsupported;
    fs::permissions(tail.path(), fs::status(file.path()).permissions(), unsupported);
    for (std::uint64_t done = 0; offset + done < file.size(); done += piece_bytes) {
      tail.write_at(done, file.read_at(offset + done, piece_bytes));
    }
    tail.sync();
  } catch (...) {
    unlink(tail.path().c_str());
    throw;
  }
  return tail.path();
}

/// A file's time says when it was recorded, and the cap knows its own files by it.
class TimeKeeper {
 public:
  explicit TimeKeeper(fs::path path) : path_(std::move(path)), time_(fs::last_write_time(path_)) {}
  TimeKeeper(const TimeKeeper&) = delete;
  TimeKeeper& operator=(const TimeKeeper&) = delete;
  ~TimeKeeper() {
    std::error_code not_the_owner;
    fs::last_write_time(path_, time_, not_the_owner);
  }

 private:
  fs::path path_;
  fs::file_time_type time_;
};

}  // namespace

// The first release took no lock. But the kernel grants no read lease on a file that has a writer.
bool is_being_written(const fs::path& path) {
  const OpenFile file(path, O_RDONLY);
  fcntl(file.descriptor(), F_SETSIG, SIGURG);  // a broken lease's usual SIGIO would be fatal
  if (fcntl(file.descriptor(), F_SETLEASE, F_RDLCK) == 0) return false;
  return errno == EAGAIN && !is_on_nfs(file);  // which refuses leases for other reasons too
}

std::string repair(const fs::path& path, const std::stop_token& stop) {
  if (mcap::Reader finished(path); finished.has_summary()) {
    while (finished.next()) {  // so as not to call a damaged file complete
      if (stop.stop_requested()) return {};
    }
    return path.string() + " is complete already";
  }
  OpenFile locked = open_alone(path);
  mcap::Reader reader(path);
  if (reader.has_summary()) return path.string() + " was completed meanwhile";
  mcap::File file(std::move(locked), reader.preamble());
  while (reader.next()) {
    if (stop.stop_requested()) return {};
    file.adopt(reader.chunk());
  }
  std::string report = "completed " + path.string();
  if (reader.is_torn() && reader.offset() < reader.file().size()) {
    report += ", and kept the remains of its last write in " +
              save_tail(reader.file(), reader.offset()).string();
  }
  const TimeKeeper keeper(path);
  if (reader.is_torn()) file.drop_tail();
  file.finish();
  return report;
}

void repair_series(const fs::path& base, const std::stop_token& stop,
                   const std::function<void(LogLevel, const std::string&)>& log) {
  std::vector<std::uint64_t> left;
  try {
    left = numbers_in_use(base);
  } catch (const fs::filesystem_error& error) {
    log(LogLevel::warning, std::string("cannot look for unfinished recordings: ") + error.what());
  }
  for (; !left.empty() && !stop.stop_requested(); left.pop_back()) {
    const fs::path path = numbered_path(base, left.back());
    try {
      if (!fs::is_regular_file(fs::symlink_status(path))) continue;
      if (mcap::Reader(path).has_summary()) continue;
      if (const std::string report = repair(path, stop); !report.empty())
        log(LogLevel::info, report);
    } catch (const mcap::ForeignFile&) {  // NOLINT(bugprone-empty-catch): not ours to mend
    } catch (const FileInUse&) {          // NOLINT(bugprone-empty-catch): its engine will finish it
    } catch (const std::exception& error) {
      log(LogLevel::warning, std::string("an earlier recording stays unfinished: ") + error.what());
    }
  }
}

}  // namespace tactus::recorder
