#include "core/process/crash_guard.hpp"

#include <poll.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <future>

#include "core/process/thread_name.hpp"
#include "core/text/log.hpp"

namespace tactus::core {
namespace {

using namespace std::chrono_literals;

constexpr std::int64_t rescue_patience_ns = rt::ns_per_s;
constexpr auto cycle_patience = 50ms;
// The culprit's stop may wait for the very thread that crashed.
constexpr auto culprit_patience = 400ms;
// For a device's I/O thread to pass the stop on.
constexpr auto stop_showing_time = 50ms;

std::atomic<CrashGuard*> active_guard = nullptr;

/// Any other handler stays: a sanitizer, or a language's runtime in a plugin, needs its own.
void replace_handlers(sighandler_t expected, sighandler_t handler) {
  for (const int signal : {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP, SIGSYS}) {
    struct sigaction action{};
    sigaction(signal, nullptr, &action);
    if (action.sa_handler != expected) continue;
    action.sa_handler = handler;
    action.sa_flags = SA_ONSTACK;
    sigaction(signal, &action, nullptr);
  }
}

/// One line on standard error, past the log, whose thread may be the one that crashed.
void say_at_once(std::initializer_list<std::string_view> parts) noexcept {
  std::array<char, 512> line{};
  std::size_t length = 0;
  for (const std::string_view part : parts)
    length += part.copy(line.data() + length, line.size() - 1 - length);
  line[length++] = '\n';
  pollfd errors{STDERR_FILENO, POLLOUT, 0};
  if (poll(&errors, 1, 100) == 1) std::ignore = write(STDERR_FILENO, line.data(), length);
}

}  // namespace

CrashGuard::CrashGuard(Assembly& assembly) : assembly_(assembly), pid_(getpid()) {
  for (const auto& host : assembly.services.devices)
    thread_names_.push_back(thread_name_of_robot(host->number(), host->name()));
  sem_init(&alarm_, 0, 0);
  rescuer_ = std::thread([this] { rescue(); });
  active_guard = this;

  replace_handlers(SIG_DFL, on_signal);
  [[maybe_unused]] static const int registered = std::atexit(on_exit);
}

CrashGuard::~CrashGuard() {
  // The engine must not exit as if all were well while a thread of it is dying.
  if (crashed_.exchange(true)) std::this_thread::sleep_for(5s);
  replace_handlers(on_signal, SIG_DFL);
  rescued_ = true;
  active_guard = nullptr;
  sem_post(&alarm_);
  rescuer_.join();
  sem_destroy(&alarm_);
}

void CrashGuard::on_signal(int signal) {
  if (CrashGuard* guard = active_guard) guard->see_robots_stopped("SIG", sigabbrev_np(signal));
  std::signal(signal, SIG_DFL);
  raise(signal);  // it arrives when this returns
}

void CrashGuard::on_exit() {
  if (CrashGuard* guard = active_guard) guard->see_robots_stopped("a call of ", "exit");
}

void CrashGuard::see_robots_stopped(std::string_view event, std::string_view name) noexcept {
  if (getpid() != pid_) return;  // a plugin's fork
  Services& services = assembly_.services;
  const std::int64_t deadline_ns = rt::MonotonicClock::now_ns() + rescue_patience_ns;
  if (crashed_.exchange(true)) {  // so that the process dies of the first crash
    rt::MonotonicClock::sleep_until(deadline_ns + rescue_patience_ns);
    return;
  }
  // This much works even if the heap is spoilt.
  services.stopping = true;
  for (const auto& host : services.devices) host->shared().stops.raise(StopFlag::emergency);
  const ThreadName::Text thread = ThreadName::of_this_thread();
  culprit_ = robot_at_fault(thread.data());
  sem_post(&alarm_);

  constexpr std::string_view outcome = ": stopping every robot, and then the engine";
  if (culprit_) {
    const RobotInfo& robot = services.robots[*culprit_];
    say_at_once({"error: ", event, name, " in plugin ", robot.plugin, " of robot '", robot.name,
                 "'", outcome, ". With isolate = true the other robots would go on"});
  } else if (const ControllerInfo* controller = services.controller_being_called();
             controller != nullptr && thread.data() == std::string_view(LoopThread::thread_name)) {
    say_at_once({"error: ", event, name, " in plugin ", controller->plugin, " of controller '",
                 controller->name, "'", outcome});
  } else {
    say_at_once({"error: ", event, name, " in thread '", thread.data(), "'", outcome});
  }
  while (!rescued_ && rt::MonotonicClock::now_ns() < deadline_ns)
    rt::MonotonicClock::sleep_until(rt::MonotonicClock::now_ns() + 5'000'000);
}

std::optional<std::size_t> CrashGuard::robot_at_fault(std::string_view thread) const noexcept {
  if (thread == LoopThread::thread_name) return assembly_.cycle->device_being_called();
  Services& services = assembly_.services;
  const DeviceInstance* in_request =
      thread == RequestQueue::thread_name ? services.requests.calling() : nullptr;
  for (std::size_t robot = 0; robot < thread_names_.size(); ++robot) {
    if (thread == thread_names_[robot] || &services.devices[robot]->instance() == in_request)
      return robot;
  }
  return std::nullopt;
}

void CrashGuard::rescue() {
  const ThreadName name("tactus-rescue");
  while (sem_wait(&alarm_) != 0) {
  }
  if (rescued_) return;

  // A loop that still runs ends after this cycle. One that has crashed never writes again.
  assembly_.loop->ask_to_stop();
  for (auto waited = 0ms; waited < cycle_patience; waited += 5ms) {
    std::this_thread::sleep_for(5ms);
    if (assembly_.cycle->started() == assembly_.cycle->finished()) break;
  }
  assembly_.cycle->write_last_stops();
  std::this_thread::sleep_for(stop_showing_time);

  const auto culprit_deadline = std::chrono::steady_clock::now() + culprit_patience;
  std::vector<std::future<bool>> stops;
  stops.reserve(thread_names_.size());
  for (const auto& host : assembly_.services.devices)
    stops.push_back(std::async(std::launch::async, &DeviceInstance::stop, &host->instance()));
  for (std::size_t robot = 0; robot < stops.size(); ++robot) {
    if (robot != culprit_) stops[robot].wait();
  }
  if (culprit_) stops[*culprit_].wait_until(culprit_deadline);
  flush_log();
  rescued_ = true;
}

}  // namespace tactus::core
