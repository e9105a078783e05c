#include "core/process/signal_watch.hpp"

#include <pthread.h>

#include <csignal>
#include <cstdlib>
#include <string>

#include "core/text/log.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

constexpr timespec tick{0, 100'000'000};
constexpr int exit_patience_ticks = 150;

}  // namespace

sigset_t ending_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  // Ctrl-Z and Ctrl-\ too: suspended or dead, the engine would leave its robots driving.
  for (const int signal : {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGTSTP}) sigaddset(&signals, signal);
  return signals;
}

void exit_at_once(int status) {
  flush_log();
  std::_Exit(status);
}

SignalWatch::SignalWatch() {
  // A closed pipe, a file size limit or a lost terminal is no reason to abandon the robots.
  for (const int signal : {SIGPIPE, SIGXFSZ, SIGTTOU, SIGTTIN}) std::signal(signal, SIG_IGN);
  std::signal(SIGCHLD, SIG_DFL);  // if it were ignored, nobody could learn how a child ended
  const sigset_t signals = ending_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  log_in_background();
  thread_ = std::thread([this] { watch(); });
}

SignalWatch::~SignalWatch() {
  done_ = true;
  pthread_kill(thread_.native_handle(), SIGHUP);  // only to end its wait
  thread_.join();
}

void SignalWatch::on_signal(std::function<void(int)> handler) {
  const std::scoped_lock lock(mutex_);
  handler_ = std::move(handler);
}

void SignalWatch::watch() {
  const sigset_t signals = ending_signals();
  for (int exit_ticks = 0; exit_ticks < exit_patience_ticks; exit_ticks += exiting_ ? 1 : 0) {
    const int signal = sigtimedwait(&signals, nullptr, &tick);
    if (done_) return;
    if (signal < 0) continue;
    exiting_ = true;
    const int count = ++count_;
    const std::scoped_lock lock(mutex_);
    if (handler_) handler_(count);
    log(LogLevel::info,
        signal_name(signal) + (count == 1 ? ": stopping every robot" : " again: emergency stop"));
  }
  log(LogLevel::error, "a plugin has held up the exit for too long: leaving without it");
  exit_at_once(1);
}

}  // namespace tactus::core
