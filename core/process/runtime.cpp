#include "core/process/runtime.hpp"

#include <tactus/rt/huge_pages.hpp>

#include <algorithm>
#include <thread>

#include <spdlog/fmt/fmt.h>

#include "core/delivery/explain.hpp"
#include "core/process/thread_name.hpp"
#include "core/text/log.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr auto tick_length = 10ms;
constexpr auto hang_patience = 2s;
constexpr auto braking_patience = 4s;
// Frontends start once the robots have answered, because clients read the state at once.
constexpr auto real_robot_patience = 1s;
constexpr auto simulator_patience = 15s;

bool is_online(DeviceHost& host) {
  return obstacle_in(host.shared().flags.get()) != Reason::offline;
}

}  // namespace

Runtime::Runtime(Assembly& assembly, SignalWatch& signals)
    : assembly_(assembly), services_(assembly.services), signals_(signals), crash_guard_(assembly) {
  // At once, whatever the main thread is waiting for. A second signal does not wait for braking.
  signals_.on_signal([this](int count) {
    services_.stopping = true;
    raise_on_all(count == 1 ? StopFlag::disable : StopFlag::emergency);
  });
}

bool Runtime::start() {
  secure_realtime();
  for (const auto& host : services_.devices) {
    if (signals_.received()) return false;
    try {
      const ThreadName inherited(thread_name_of_robot(host->number(), host->name()));
      host->instance().start();
    } catch (const std::exception& error) {
      throw std::runtime_error("robot '" + host->name() + "' cannot start: " + error.what());
    }
  }
  services_.requests.serve_in_background();
  for (const auto& frontend : assembly_.frontends) {
    const ThreadName inherited(frontend->name());
    frontend->dispatcher().deliver_in_background(*assembly_.loop,
                                                 frontend->frontend().delivery().period);
  }
  assembly_.loop->release();
  loop_running_ = true;
  await_robots();

  for (const auto& frontend : assembly_.frontends) {
    if (signals_.received() || hung_) return false;
    try {
      const ThreadName inherited(frontend->name());
      frontend->start();
    } catch (const std::exception& error) {
      throw std::runtime_error("frontend '" + frontend->name() + "' cannot start: " + error.what());
    }
  }
  return !signals_.received() && !hung_;
}

void Runtime::secure_realtime() {
  thread_status_ = assembly_.loop->prepare();
  std::vector<rt::Shortfall>& shortfalls = thread_status_.shortfalls;
  rt::gather_heap_in_huge_pages();
  if (const auto shortfall = rt::lock_memory()) shortfalls.push_back(*shortfall);
  const bool unfit = !shortfalls.empty() || !thread_status_.realtime;
  if (const auto& shortfall = latency_hold_.emplace().shortfall()) shortfalls.push_back(*shortfall);

  std::vector<std::string> lacks;
  lacks.reserve(shortfalls.size());
  for (const auto& [lacking, remedy] : shortfalls)
    lacks.push_back(fmt::format("{}: {}", lacking, remedy));
  if (unfit && assembly_.settings.require_realtime) {
    throw std::runtime_error(
        "require_realtime is set, but the loop lacks " +
        (lacks.empty() ? "a priority: set loop.priority above 0" : join(lacks, "; ")));
  }
  if (!lacks.empty())
    log(LogLevel::warning, "timing will suffer, because the loop lacks " + join(lacks, "; "));
}

void Runtime::await_robots() {
  for (const bool simulators_only : {false, true}) {
    const auto answered = [&](const auto& host) {
      return is_online(*host) || (simulators_only && !host->instance().description().simulated);
    };
    tick_until(
        [&] { return signals_.received() || std::ranges::all_of(services_.devices, answered); },
        simulators_only ? simulator_patience : real_robot_patience);
  }
  const std::uint64_t seqno = std::max<std::uint64_t>(assembly_.cycle->started(), 1);
  const auto informed = [&](const auto& frontend) { return frontend->state(0).seqno >= seqno; };
  tick_until(
      [&] {
        return assembly_.cycle->finished() >= seqno &&
               std::ranges::all_of(assembly_.frontends, informed);
      },
      1s);
}

bool Runtime::watch(Seconds duration) {
  const auto start = Clock::now();
  while (!signals_.received() && !hung_) {
    if (Clock::now() - start >= duration) return true;
    tick();
  }
  return false;
}

void Runtime::tick() {
  std::this_thread::sleep_for(tick_length);
  assembly_.events->drain();
  services_.requests.fail_overdue(Clock::now());
  warn_if_loop_cannot_spin();

  // Counting ticks rather than time, a process that was suspended as a whole does not look hung.
  const std::uint64_t finished = assembly_.cycle->finished();
  ticks_without_progress_ =
      std::exchange(last_finished_, finished) == finished ? ticks_without_progress_ + 1 : 0;
  if (hung_ || ticks_without_progress_ * tick_length <
                   hang_patience + 2 * Seconds(1 / assembly_.settings.rate_hz))
    return;
  hung_ = true;
  assembly_.loop->demote();
  std::string what = "gets no CPU time";
  if (const auto robot = assembly_.cycle->device_being_called()) {
    what = fmt::format("hangs in the read or write of robot '{}' (plugin {})",
                       services_.robots[*robot].name, services_.robots[*robot].plugin);
  } else if (const ControllerInfo* controller = services_.controller_being_called()) {
    what =
        fmt::format("hangs in controller '{}' (plugin {})", controller->name, controller->plugin);
  }
  log(LogLevel::error, "the loop " + what + ": stopping");
}

void Runtime::warn_if_loop_cannot_spin() {
  if (warned_of_spinning_) return;
  const std::optional<std::string> why = assembly_.loop->why_it_cannot_spin();
  if (why) log(LogLevel::warning, "timing will suffer, because " + *why);
  warned_of_spinning_ = why.has_value();
}

bool Runtime::tick_until(const std::function<bool()>& condition, Seconds patience) {
  patience += 3 * Seconds(1 / assembly_.settings.rate_hz);
  for (const auto start = Clock::now(); !condition(); tick()) {
    if (hung_ || Clock::now() - start > patience) return false;
  }
  return true;
}

void Runtime::raise_on_all(std::uint64_t stop) {
  for (const auto& host : services_.devices) host->shared().stops.raise(stop);
}

void Runtime::bring_robots_to_rest() {
  const auto at_rest = [this] {
    return std::ranges::none_of(services_.devices,
                                [](const auto& host) { return host->shared().driven.get(); });
  };
  raise_on_all(StopFlag::disable);
  const std::uint64_t seqno = assembly_.cycle->started() + 1;
  if (tick_until([&] { return assembly_.cycle->finished() >= seqno && at_rest(); },
                 braking_patience))
    return;
  raise_on_all(StopFlag::emergency);
  tick_until(at_rest, 1s);
}

// All at once: a robot that is slow to confirm must not delay another's stop.
void Runtime::stop_devices() {
  const DeviceInstance* in_request = services_.requests.close();
  const auto in_loop = hung_ ? assembly_.cycle->device_being_called() : std::nullopt;
  const auto began = Clock::now();
  for (std::size_t robot = 0; robot < services_.devices.size(); ++robot) {
    DeviceInstance& device = services_.devices[robot]->instance();
    if (&device == in_request) {
      services_.devices[robot]->log(LogLevel::error, "its plugin hangs in a request");
      hung_ = true;
    }
    const std::string name = thread_name_of_robot(robot, services_.robots[robot].name);
    const bool stuck = &device == in_request || robot == in_loop;
    device_stops_.push_back(std::async(std::launch::async, [&device, stuck, name] {
      const ThreadName named(name);
      return stuck || device.stop();
    }));
  }
  for (std::size_t robot = 0; robot < device_stops_.size(); ++robot) {
    const auto deadline = began + services_.devices[robot]->instance().stop_patience();
    if (device_stops_[robot].wait_until(deadline) == std::future_status::ready) {
      if (!device_stops_[robot].get()) hung_ = true;
      continue;
    }
    services_.devices[robot]->log(LogLevel::error,
                                  "its plugin hangs in stop: check that the robot is still");
    hung_ = true;
  }
}

void Runtime::stop() {
  if (std::exchange(stopped_, true)) return;
  signals_.begin_exit();
  services_.stopping = true;
  if (loop_running_) bring_robots_to_rest();
  if (!hung_) assembly_.loop->stop();
  stop_devices();
  assembly_.events->drain();

  bool clean = !hung_;
  for (const auto& frontend : assembly_.frontends) clean = frontend->stop() && clean;
  signals_.on_signal({});
  if (!clean) exit_at_once(1);
}

}  // namespace tactus::core
