// For a device behind a socket or a serial line: write plain blocking code, and this runs it on a
// thread of its own, reconnects with back-off, and stops the robot if the loop falls silent.
#pragma once

#include <tactus/device.hpp>
#include <tactus/rt/latest.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <string>
#include <thread>

namespace tactus {

using JointArray = std::array<double, max_joints>;

/// The newest set-point. Outside Drive::follow its velocities are zero and its positions are not
/// meant for the robot.
struct Target {
  Drive drive = Drive::off;
  std::uint64_t action_id = 0;
  std::uint32_t reset_count = 0;  // rises with each reset_errors
  JointArray position{};
  JointArray velocity{};

  /// Whether a request may go on. Once false for a moving action, stop it: the engine has told its
  /// caller.
  bool permits(const Request& request) const {
    if (request.moves()) return drive == Drive::action && action_id == request.id();
    return !request.needs_enabled() || drive == Drive::follow || drive == Drive::action;
  }
};

struct Measurement {
  JointArray position{};
  JointArray velocity{};
  JointArray effort{};
  Pose base_pose = identity_pose;  // with base joints: in the odometry frame
  Twist base_twist{};              // with base joints: in the body frame
  bool homing_required = false;
  Status status = Status::ok;
  std::array<char, TACTUS_REASON_SIZE> reason{};

  void report(Status new_status, std::string_view why) {
    status = new_status;
    detail::copy_text(why, reason.data(), reason.size());
  }
};

struct LinkTiming {
  /// Between the starts of two exchanges. Zero: exchange() paces itself, by waiting for input.
  std::chrono::nanoseconds period = std::chrono::milliseconds(20);
  /// With no measurement for this long the robot is offline, and the link is made anew.
  std::chrono::nanoseconds silence_timeout = std::chrono::milliseconds(500);
  /// The same for the first measurement after connect().
  std::chrono::nanoseconds first_measurement_timeout = std::chrono::seconds(3);
};

class BlockingDevice : public Device {
 public:
  using Clock = std::chrono::steady_clock;

  /// An override that starts or stops more, a simulator say, calls these last and first.
  void start() override {
    thread_ = std::thread([this] { keep_linked(); });
  }

  void stop() override {
    {
      const std::scoped_lock lock(mutex_);
      stopping_ = true;
    }
    wake_.notify_all();
    if (thread_.joinable()) thread_.join();
  }

  void read(Feedback& feedback) final {
    const Inbound& inbound = inbound_.read();
    const bool relinked = std::exchange(link_seen_, inbound.link) != inbound.link;
    link_driven_ = 0;
    if (inbound.measurement.status == Status::offline) {
      report(feedback, Status::offline, inbound.measurement.reason.data());
    } else if (relinked) {
      // Even an outage shorter than a cycle must end the motion that was under way.
      report(feedback, Status::offline, TACTUS_CONNECTING);
    } else if (feedback.now_ns > inbound.valid_until_ns) {
      report(feedback, Status::offline, "the robot has stopped sending its state");
    } else {
      link_driven_ = inbound.link;
      copy_out(inbound.measurement, feedback);
      // Even an alarm that has passed between two cycles must be latched.
      if (std::exchange(alarms_seen_, inbound.alarm.count) != inbound.alarm.count) {
        report(feedback, inbound.alarm.status, inbound.alarm.reason.data());
      }
    }
  }

  void write(const Setpoint& setpoint) final {
    Outbound& outbound = outbound_.draft();
    outbound.link = link_driven_;
    outbound.valid_until_ns = setpoint.valid_until_ns;
    outbound.target.drive = drive_of(setpoint);
    outbound.target.action_id = setpoint.action_id;
    outbound.target.reset_count = setpoint.reset_count;
    std::copy_n(setpoint.position, setpoint.joint_count, outbound.target.position.begin());
    std::copy_n(setpoint.velocity, setpoint.joint_count, outbound.target.velocity.begin());
    outbound_.publish();
  }

  void serve(Request& request) final {
    const std::scoped_lock lock(mutex_);
    if (linked_) {
      requests_.emplace_back(std::move(request), Clock::now() + request_life);
    } else {
      request.fail("the robot is not connected");
    }
  }

 protected:
  explicit BlockingDevice(Host host, LinkTiming timing = {}) : host_(host), timing_(timing) {
    publish_outage(TACTUS_CONNECTING);
  }

  // All of these run on the device's own thread, and may block briefly. An exception from any of
  // them says that the link is lost, and its text says why.

  virtual void connect() = 0;
  /// Sends the target, and calls publish() if the robot has sent a fresh measurement.
  virtual void exchange(const Target& target) = 0;
  /// Before each disconnect that follows a successful connect, even on a link that seems dead.
  virtual void stop_robot() = 0;
  /// After every connect, successful or not. Drop any requests still held.
  virtual void disconnect() {}
  /// Between exchanges. Answer it, or move it away to answer later.
  virtual void handle(Request& request) { request.refuse("this device takes no requests"); }

  void publish(const Measurement& measurement) {
    heard_until_ = Clock::now() + timing_.silence_timeout;
    if (measurement.status >= Status::fault) {
      alarm_ = {alarm_.count + 1, measurement.status, measurement.reason};
    }
    inbound_.write({measurement, link_, to_ns(heard_until_), alarm_});
    if (std::exchange(link_heard_, link_) != link_) retry_delay_ = shortest_retry_delay;
  }

  /// The newest target; Drive::stop if the loop has stalled.
  Target target() {
    const Outbound& outbound = outbound_.read();
    Target target = outbound.target;
    if (outbound.link != link_) {
      target.drive = Drive::off;  // the loop has not yet seen this link's position
    } else if (target.drive != Drive::off && to_ns(Clock::now()) > outbound.valid_until_ns) {
      target.drive = Drive::stop;
    }
    if (target.drive != Drive::follow) target.velocity.fill(0);
    return target;
  }

  /// Sleeps, unless or until the engine is stopping; false if it is.
  bool pause(Clock::duration duration) { return pause_until(Clock::now() + duration); }
  bool stopping() { return !pause_until({}); }
  const Host& host() const { return host_; }

 private:
  static constexpr std::chrono::milliseconds shortest_retry_delay{100};
  static constexpr std::chrono::milliseconds longest_retry_delay{1000};
  // Less than the engine waits for an answer, so that nothing runs after it was reported failed.
  static constexpr std::chrono::seconds request_life{8};

  /// The last measurement that reported a fault or an emergency stop.
  struct Alarm {
    std::uint64_t count = 0;
    Status status = Status::ok;
    std::array<char, TACTUS_REASON_SIZE> reason{};
  };

  // Links are numbered from 1, so that nothing meant for one link is acted on by the next.
  struct Inbound {
    Measurement measurement;
    std::uint64_t link = 0;
    std::int64_t valid_until_ns = 0;
    Alarm alarm{};
  };
  struct Outbound {
    Target target;
    std::uint64_t link = 0;
    std::int64_t valid_until_ns = 0;
  };

  static std::int64_t to_ns(Clock::time_point time) {
    return std::chrono::nanoseconds(time.time_since_epoch()).count();
  }

  static void copy_out(const Measurement& measurement, Feedback& feedback) {
    std::copy_n(measurement.position.begin(), feedback.joint_count, feedback.position);
    std::copy_n(measurement.velocity.begin(), feedback.joint_count, feedback.velocity);
    std::copy_n(measurement.effort.begin(), feedback.joint_count, feedback.effort);
    feedback.base_pose = measurement.base_pose;
    feedback.base_twist = measurement.base_twist;
    feedback.homing_required = measurement.homing_required ? 1 : 0;
    if (measurement.status != Status::ok) {
      report(feedback, measurement.status, measurement.reason.data());
    }
  }

  /// Runs a step, and gives the text of its exception if it throws.
  template <typename Step>
  static std::optional<std::string> failure_of(Step step) {
    try {
      step();
      return std::nullopt;
    } catch (...) {
      return detail::current_exception_text();
    }
  }

  void keep_linked() {
    do {
      ++link_;
      if (const auto failure = failure_of([this] { connect(); })) {
        publish_outage(*failure);
      } else {
        use_link();
      }
      failure_of([this] { disconnect(); });
    } while (pause(std::exchange(retry_delay_, std::min(2 * retry_delay_, longest_retry_delay))));
  }

  void use_link() {
    set_linked(true);
    publish_outage(failure_of([this] { exchange_until_stopping(); }).value_or("stopped"));
    set_linked(false);
    const auto failure = failure_of([this] { stop_robot(); });
    if (failure && link_heard_ == link_) {
      host_.log(LogLevel::warning, "could not confirm that the robot has stopped: " + *failure);
    }
  }

  void exchange_until_stopping() {
    heard_until_ = Clock::now() + timing_.first_measurement_timeout;
    for (Clock::time_point next = Clock::now(); pause_until(next);) {
      next = std::max(next + timing_.period, Clock::now());
      exchange(target());
      if (Clock::now() > heard_until_) {
        throw std::runtime_error(link_heard_ == link_ ? "the robot has stopped sending its state"
                                                      : "connected, but the robot sends no state");
      }
      // Slow requests yield to the next exchange, so that they cannot hold up a stop.
      while (handle_one_request() && Clock::now() < next) {
      }
    }
  }

  bool handle_one_request() {
    std::unique_lock lock(mutex_);
    if (requests_.empty()) return false;
    auto [request, deadline] = std::move(requests_.front());
    requests_.pop_front();
    lock.unlock();
    try {
      if (!target().permits(request)) {
        request.fail("a stop came first");
      } else if (Clock::now() > deadline) {
        request.fail("the link was busy for too long");
      } else {
        handle(request);
      }
    } catch (...) {
      request.fail(detail::current_exception_text());
      throw;
    }
    return true;
  }

  void set_linked(bool linked) {
    const std::scoped_lock lock(mutex_);
    linked_ = linked;
    for (auto& waiting : requests_) waiting.first.fail("the link to the robot was lost");
    requests_.clear();
  }

  void publish_outage(std::string_view reason) {
    Inbound outage{{}, link_, 0};
    outage.measurement.report(Status::offline, reason);
    inbound_.write(outage);
  }

  bool pause_until(Clock::time_point time) {
    std::unique_lock lock(mutex_);
    return !wake_.wait_until(lock, time, [this] { return stopping_; });
  }

  rt::Latest<Inbound> inbound_;
  rt::Latest<Outbound> outbound_;
  Host host_;
  LinkTiming timing_;
  std::thread thread_;

  // The loop thread's own.
  std::uint64_t link_seen_ = 0;
  std::uint64_t link_driven_ = 0;
  std::uint64_t alarms_seen_ = 0;

  // The device thread's own.
  std::uint64_t link_ = 0;
  std::uint64_t link_heard_ = 0;
  Clock::time_point heard_until_;
  Alarm alarm_;
  std::chrono::milliseconds retry_delay_ = shortest_retry_delay;

  std::mutex mutex_;  // guards what follows; the loop never takes it
  std::condition_variable wake_;
  std::deque<std::pair<Request, Clock::time_point>> requests_;
  bool linked_ = false;
  bool stopping_ = false;
};

}  // namespace tactus
