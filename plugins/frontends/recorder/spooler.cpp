#include "spooler.hpp"

#include <pthread.h>

#include <chrono>
#include <csignal>
#include <utility>

namespace tactus::recorder {
namespace {

constexpr std::chrono::milliseconds chunk_period{250};
constexpr std::chrono::milliseconds retry_period{2000};
constexpr std::size_t max_waiting_bytes = 32 << 20;

// Past `ulimit -f` a write then fails, where the signal would end the engine.
void block_file_size_signal() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGXFSZ);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
}

}  // namespace

Spooler::Spooler(std::unique_ptr<FileSeries> files, Listener listener)
    : files_(std::move(files)), listener_(std::move(listener)), thread_([this] { run(); }) {}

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
  for (bool is_last = false; !is_last;) {
    std::unique_lock lock(mutex_);
    const bool failed = failed_;
    is_last =
        changed_.wait_for(lock, failed ? retry_period : chunk_period, [this] { return stopping_; });
    lock.unlock();
    try {
      if (failed && !files_->has_room()) continue;
      write_waiting(is_last);
      if (set_failed(false)) listener_.resumed(files_->current_path());
    } catch (const std::exception& error) {
      const bool is_news = set_failed(true);
      files_->salvage();
      if (is_news) listener_.stopped(error.what());
    }
  }
}

void Spooler::write_waiting(bool is_last) {
  const auto write_unwritten = [this] {
    if (unwritten_) files_->append(*unwritten_);
    unwritten_.reset();
  };
  write_unwritten();
  std::unique_lock lock(mutex_);
  const std::vector<mcap::Message> messages = std::exchange(waiting_, {});
  waiting_bytes_ = 0;
  lock.unlock();
  changed_.notify_all();
  if (!messages.empty()) unwritten_.emplace(messages);
  write_unwritten();
  if (is_last) files_->finish();
}

bool Spooler::set_failed(bool failed) {
  const std::scoped_lock lock(mutex_);
  changed_.notify_all();
  return std::exchange(failed_, failed) != failed;
}

}  // namespace tactus::recorder
