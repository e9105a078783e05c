#include "spooler.hpp"

#include <pthread.h>

#include <chrono>
#include <csignal>
#include <utility>

namespace tactus::recorder {
namespace {

constexpr std::chrono::milliseconds chunk_period{250};
constexpr std::size_t max_waiting_bytes = 32 << 20;

// Past `ulimit -f` a write then fails, where the signal would end the engine.
void block_file_size_signal() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGXFSZ);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace

Spooler::Spooler(std::unique_ptr<FileSeries> files,
                 std::function<void(const std::string&)> on_failure)
    : files_(std::move(files)), on_failure_(std::move(on_failure)), thread_([this] { run(); }) {}

Spooler::~Spooler() {
  {
    const std::scoped_lock lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void Spooler::add(mcap::Message message) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this] { return failed_ || waiting_bytes_ < max_waiting_bytes; });
  if (failed_) return;
  waiting_bytes_ += sizeof message + message.json.capacity();
  waiting_.push_back(std::move(message));
}

bool Spooler::has_failed() const {
  const std::scoped_lock lock(mutex_);
  return failed_;
}

void Spooler::run() {
  pthread_setname_np(pthread_self(), "recorder-disk");
  block_file_size_signal();
  try {
    while (write_next_chunk()) {
    }
    files_->finish();
  } catch (const std::exception& error) {
    {
      const std::scoped_lock lock(mutex_);
      failed_ = true;
      waiting_.clear();
    }
    changed_.notify_all();
    files_->salvage();
    on_failure_(error.what());
  }
  files_.reset();  // deleting a file frees no space while it is open
}

bool Spooler::write_next_chunk() {
  std::unique_lock lock(mutex_);
  const bool is_last = changed_.wait_for(lock, chunk_period, [this] { return stopping_; });
  const std::vector<mcap::Message> messages = std::exchange(waiting_, {});
  waiting_bytes_ = 0;
  lock.unlock();
  changed_.notify_all();
  if (!messages.empty()) files_->append(mcap::Chunk(messages));
  return !is_last;
}

}  // namespace tactus::recorder
