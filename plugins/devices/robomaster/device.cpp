// DJI's RoboMaster EP, over its plaintext SDK.
#include <tactus/blocking_device.hpp>
#include <tactus/support/simulator.hpp>

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "commands.hpp"
#include "discovery.hpp"
#include "session.hpp"
#include "settings.hpp"

namespace tactus::robomaster {
namespace {

LinkTiming timing_for(const Settings& settings) {
  // The session paces itself, and is the first to give up on a silent module, which it can name.
  return {{}, settings.silence_timeout, settings.silence_timeout + std::chrono::seconds(3)};
}

class RoboMaster final : public BlockingDevice {
 public:
  static PluginInfo info() {
    return {"robomaster", "DJI RoboMaster EP, over its plaintext SDK", declared_settings()};
  }

  RoboMaster(const Value& settings, Host host) : RoboMaster(Settings(settings), host) {}

  Description describe() const override {
    Description description = describe_body(settings_);
    describe_table(table_, description);
    return description;
  }

  void start() override {
    // Before connecting: a second client that came and went would end SDK mode for the first.
    push_port_ =
        PushPort::open(settings_.listen_address, settings_.simulate ? 0 : settings_.push_port);
    if (settings_.simulate) {
      simulator_.emplace(
          host(), "robomaster",
          settings_.imperfections.arguments({"--push-port", std::to_string(push_port_->port())}));
      endpoint_.command_port = simulator_->port();
      endpoint_.event_port = simulator_->port("event-port");
    }
    BlockingDevice::start();
  }

  void stop() override {
    BlockingDevice::stop();
    simulator_.reset();
  }

 private:
  RoboMaster(Settings settings, Host host)
      : BlockingDevice(host, timing_for(settings)),
        settings_(std::move(settings)),
        table_(command_table(settings_)),
        endpoint_(settings_.endpoint),
        discovery_(settings_, host.note()),
        memory_(settings_) {}

  void connect() override {
    endpoint_.host = discovery_.find([this] { return !stopping(); });
    if (!mailbox_ && settings_.endpoint.host == "auto") {
      host().log(LogLevel::info, "found a robot at " + endpoint_.host);
      host().leave_note(endpoint_.host);  // or a restart could give this table another robot
    }
    mailbox_.emplace(*push_port_, endpoint_.host);
    session_.emplace(settings_, table_, endpoint_, *mailbox_, memory_,
                     Session::Engine{host(), [this](const Measurement& fresh) { publish(fresh); },
                                     [this] { return stopping(); }});
    session_->open();
  }

  void exchange(const Target& target) override { session_->step(target); }
  void handle(Request& request) override { session_->accept(std::move(request), target()); }
  void stop_robot() override { session_->close(); }
  void disconnect() override { session_.reset(); }

  Settings settings_;
  Table table_;
  Endpoint endpoint_;
  Discovery discovery_;
  Memory memory_;
  std::optional<support::Simulator> simulator_;
  std::shared_ptr<PushPort> push_port_;
  std::optional<PushPort::Mailbox> mailbox_;
  std::optional<Session> session_;
};

}  // namespace
}  // namespace tactus::robomaster

TACTUS_DEVICE(tactus::robomaster::RoboMaster)

// Real robots share the push port and the search for addresses, and so a process.
const char* tactus_device_isolation(const tactus_value* settings) {
  return tactus::detail::from_c(*settings)["simulate"].boolean() ? nullptr : "robomaster";
}
