// tactus-device: the process of one isolated robot, or of a group. The engine starts it, with a
// socket and shared memory. When that socket closes, for whatever reason, it stops its robots.
#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/socket.h>

#include <tactus/rt/thread_setup.hpp>

#include <csignal>
#include <cstdio>
#include <memory>

#include "core/loader/catalog.hpp"
#include "core/process/signal_watch.hpp"
#include "core/programs/device/hosted_robot.hpp"
#include "core/text/text.hpp"

namespace tactus::device {
namespace {

using namespace core;
using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

constexpr auto watch_period = 50ms;
constexpr auto stop_patience = 4500ms;  // just short of the engine's
constexpr unsigned exit_patience_s = 6;

class Program {
 public:
  /// Until the engine is gone, a signal comes or a robot fails.
  void serve() {
    for (auto watch_at = Clock::now(); !engine_.is_closed();) {
      bool all_released = true;
      for (const auto& robot : robots_) all_released = robot->release_requests() && all_released;
      engine_.wait(all_released ? watch_period : 1ms);
      while (auto message = engine_.receive())
        std::visit([this](auto& given) { take(given); }, *message);
      if (Clock::now() < watch_at) continue;
      watch_at = Clock::now() + watch_period;
      if (const std::string failure = watch(); !failure.empty())
        return engine_.send(message::Failed{failure});
    }
  }

  /// Stops all its robots at once, and ends the process.
  [[noreturn]] void leave() {
    alarm(exit_patience_s);
    std::vector<std::future<void>> stops;
    stops.reserve(robots_.size());
    for (const auto& robot : robots_) stops.push_back(robot->stop());
    const auto deadline = Clock::now() + stop_patience;
    bool stopped = true;
    for (std::size_t i = 0; i < stops.size(); ++i) {
      try {
        if (stops[i].wait_until(deadline) != std::future_status::ready)
          throw std::runtime_error("its plugin hangs in stop");
        stops[i].get();
      } catch (const std::runtime_error& error) {
        robots_[i]->log(LogLevel::error, error.what());
        stopped = false;
      }
    }
    if (stopped) robots_.clear();
    for (int turn = 0; turn < 20 && engine_.unsent_bytes() > 0; ++turn) engine_.wait(10ms);
    std::fflush(stdout);
    _exit(stopped ? 0 : 1);  // like the engine, it runs no static destructors
  }

 private:
  void take(const message::Create& order) try {
    const auto number = static_cast<std::uint32_t>(robots_.size());
    Description described =
        robots_.emplace_back(std::make_unique<HostedRobot>(number, order, engine_))->description();
    std::erase_if(described.chains, [](const Chain& chain) { return chain.is_base; });
    engine_.send(message::Described{described});
  } catch (const SettingError& error) {
    engine_.send(message::Failed{error.what(), error.setting()});
  } catch (const PluginError& error) {
    engine_.send(message::Failed{.reason = error.what(), .in_description = true});
  } catch (const std::exception& error) {
    engine_.send(message::Failed{error.what()});
  }

  void take(const message::Start& order) try {
    if (order.robot == 0) rt::lock_memory();
    robots_.at(order.robot)->start(order);
    // From here it must outlive the engine, to stop the robots, even if it was suspended.
    if (order.robot + 1 == robots_.size()) prctl(PR_SET_PDEATHSIG, SIGCONT);
    engine_.send(message::Started{});
  } catch (const std::exception& error) {
    engine_.send(message::Failed{error.what()});
  }

  void take(message::Request& request) { robots_.at(request.robot)->take(std::move(request)); }
  void take(message::Withdraw order) { robots_.at(order.robot)->withdraw(order.id); }
  template <typename Other>
  void take(const Other& /*message*/) {
    throw MessageError("it is not for this end");
  }

  /// Why the process must end, if it must.
  std::string watch() {
    const sigset_t signals = ending_signals();
    const timespec at_once{};
    if (const int signal = sigtimedwait(&signals, nullptr, &at_once); signal > 0)
      return "was ended by " + signal_name(signal);
    for (const auto& robot : robots_) {
      if (const char* failure = robot->watch(watch_period)) return failure;
    }
    return "";
  }

  MessageSocket engine_{Descriptor(child_socket_descriptor, "")};
  std::vector<std::unique_ptr<HostedRobot>> robots_;
};

bool was_started_by_engine() {
  return fcntl(child_memory_descriptor, F_GET_SEALS) > 0 &&
         fcntl(child_memory_descriptor, F_SETFD, FD_CLOEXEC) == 0 &&
         fcntl(child_socket_descriptor, F_SETFD, FD_CLOEXEC) == 0;
}

}  // namespace
}  // namespace tactus::device

int main() {
  using namespace tactus::device;
  if (!was_started_by_engine()) {
    std::fputs("error: this program is run by `tactus run`, for an isolated robot\n", stderr);
    return 2;
  }
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
  const sigset_t signals = ending_signals();
  sigprocmask(SIG_SETMASK, &signals, nullptr);

  Program program;
  try {
    program.serve();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: tactus-device: %s\n", error.what());
  }
  program.leave();
}
