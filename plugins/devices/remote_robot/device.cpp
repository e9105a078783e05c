// Any service of Robot Raconteur's standard Robot type, such as another engine's robot.
#include <tactus/blocking_device.hpp>

#include "interlocks.hpp"
#include "link.hpp"
#include "note.hpp"
#include "observer.hpp"
#include "requests.hpp"
#include "settings.hpp"
#include "stream.hpp"

namespace tactus::remote {
namespace {

constexpr auto bare_note = "-";  // says only that there was a process before

LinkTiming timing_of(const Settings& settings) {
  return {.period = std::chrono::round<std::chrono::nanoseconds>(settings.period),
          .silence_timeout = std::chrono::round<std::chrono::nanoseconds>(settings.timeout)};
}

/// The one place where a constructor contacts a robot. It only reads, and not for long.
Profile find_profile(const Settings& settings, const Host& host) try {
  if (!settings.robot_info.empty()) return read_profile(settings.robot_info, host);
  if (auto noted = profile_in(host.note())) return *noted;
  return Link(settings.address, [] { return false; }).connect(settings.connect_timeout);
} catch (const std::runtime_error& error) {
  if (!settings.robot_info.empty()) throw SettingError("robot_info", error.what());
  throw SettingError("url", std::string(error.what()) +
                                "; the robot's joints come from there, so start it first, or set "
                                "`robot_info` to its robot info file");
}

std::vector<Joint> limited_joints(const Host& host) {
  std::vector<Joint> joints(host.description().joints.size());
  for (std::uint32_t i = 0; i < joints.size(); ++i) joints[i] = host.limits_of(i);
  return joints;
}

/// All that begins anew with each connection.
struct Connection {
  Connection(Link& link, InterlockMemory& memory, const Settings& settings, const Host& host)
      : observer(limited_joints(host), settings.timeout),
        stream(link, settings, limited_joints(host)),
        interlocks(link, stream, memory, settings, host),
        requests(link, stream, host) {}

  Observer observer;
  Stream stream;
  Interlocks interlocks;
  Requests requests;
};

class RemoteRobot final : public BlockingDevice {
 public:
  static PluginInfo info() {
    return {
        "remote_robot",
        "Any Robot Raconteur service of the standard Robot type, such as another engine's robot",
        Settings::fields()};
  }

  RemoteRobot(const Value& values, Host host) : RemoteRobot(Settings(values, host), host) {}

  Description describe() const override { return description_; }

  void start() override {
    leave_note();
    link_.emplace(settings_.address, [this] { return stopping(); });
    BlockingDevice::start();
  }

  void stop() override {
    BlockingDevice::stop();
    link_.reset();
  }

 private:
  RemoteRobot(Settings settings, Host host)
      : BlockingDevice(host, timing_of(settings)),
        settings_(std::move(settings)),
        profile_(find_profile(settings_, host)),
        description_(settings_.describe(profile_)),
        memory_{.power = host.note().empty() ? Power::off : Power::unknown} {}

  void leave_note() const {
    const std::string note = settings_.robot_info.empty() ? note_of(profile_) : bare_note;
    host().leave_note(note.size() <= max_note_bytes ? note : bare_note);
    if (note.size() <= max_note_bytes) return;
    host().log(LogLevel::info,
               "its description is too long to hand on, so a restart of the plugin needs the "
               "remote to be up; with `robot_info` it would not");
  }

  void connect() override {
    mismatch_ = mismatch(host(), link_->connect(settings_.connect_timeout));
    link_->subscribe(settings_.period, settings_.connect_timeout);
    if (!mismatch_) connection_.emplace(*link_, memory_, settings_, host());
  }

  // Nothing here waits for the remote, so nothing holds up a stop.
  void exchange(const Target& target) override {
    if (mismatch_) return report_mismatch();
    auto& [observer, stream, interlocks, requests] = *connection_;
    bool is_fresh = false;
    for (State& state : link_->take_states()) {
      if (!observer.take(std::move(state))) continue;
      stream.observe(observer.state());
      is_fresh = true;
    }
    const State& state = observer.state();
    const Clock::time_point now = Clock::now();
    interlocks.follow(target, state, now);
    requests.advance(target, state, interlocks.is_settled(), now);
    stream.follow(target, state, interlocks.is_settled() && !requests.is_homing(), now);
    if (!is_fresh) return;

    // We stop only what we move, so with somebody else's motion nothing has reached the robot.
    const bool is_moved_by_others = state.moves && !state.is_halted();
    if (stream.flows()) {
      acknowledged_ns_ = std::max(acknowledged_ns_, stream.delivered_ns());
    } else if (interlocks.is_settled() && !requests.is_homing() && !is_moved_by_others) {
      acknowledged_ns_ = std::max(acknowledged_ns_, target.issued_ns);
    }
    Measurement measurement = observer.measurement();
    measurement.acknowledged_ns = acknowledged_ns_;
    if (interlocks.judge(state, measurement, now)) publish(measurement);
  }

  /// It may be another robot altogether, so it is sent nothing.
  void report_mismatch() {
    const std::deque<State> states = link_->take_states();
    if (states.empty()) return;
    Measurement measurement{.acknowledged_ns = acknowledged_ns_};
    const std::vector<double>& position = states.back().position;
    std::copy_n(position.begin(), std::min(position.size(), max_joints),
                measurement.position.begin());
    measurement.report(Status::fault,
                       "the remote robot is not the one described here: " + *mismatch_);
    memory_.stop_is_remotes = true;
    publish(measurement);
  }

  // On a dead link a halt could arrive long afterwards. The remote's stream timeout acts sooner.
  void stop_robot() override {
    if (!connection_) return;
    const State& state = connection_->observer.state();
    if (state.is_offline()) return;
    if (Clock::now() > state.arrived + settings_.timeout) {
      if (!connection_->stream.flows() && !connection_->requests.is_homing()) return;
      throw std::runtime_error("the link is lost, so that is left to the remote's own timeout");
    }
    connection_->interlocks.leave(state, connection_->requests.is_homing());
  }

  void disconnect() override {
    if (connection_) connection_->requests.fail_all("the link to the robot was lost");
    connection_.reset();
    link_->disconnect();
  }

  void handle(Request& request) override {
    if (mismatch_) return request.fail("the remote robot is not the one described here");
    connection_->requests.add(request, connection_->observer.state());
  }

  Settings settings_;
  Profile profile_;
  Description description_;
  InterlockMemory memory_;
  std::optional<Link> link_;
  std::optional<std::string> mismatch_;
  std::optional<Connection> connection_;  // none while there is a mismatch
  std::int64_t acknowledged_ns_ = 1;
};

}  // namespace
}  // namespace tactus::remote

TACTUS_DEVICE(tactus::remote::RemoteRobot)
TACTUS_ISOLATE_BY_DEFAULT
