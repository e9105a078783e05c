// A node between a fake bus and a fake engine, on a manual clock.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "../web/fake_engine.hpp"
#include "node.hpp"

namespace tactus::ros2 {

class FakeBus final : public Bus {
 public:
  struct Endpoint final : Publisher, Service {
    bool has_subscribers() const override { return true; }
    void publish(const std::string& bytes) override { sent.push_back(bytes); }
    void reply(const Caller& /*caller*/, std::string bytes) override {
      sent.push_back(std::move(bytes));
    }
    bool knows(const Caller& /*caller*/) const override { return has_client; }

    std::vector<std::string> sent;
    bool has_client = true;
  };

  Publisher& advertise(const std::string& name, std::string_view /*type*/, Qos /*qos*/) override {
    return endpoints[name];
  }
  void subscribe(const std::string& name, std::string_view /*type*/, Qos /*qos*/,
                 Handler handler) override {
    handlers[name] = std::move(handler);
  }
  Service& serve(const std::string& name, std::string_view /*type*/, Handler handler) override {
    handlers[name] = std::move(handler);
    return endpoints[name];
  }
  std::int64_t heard_ns(const Caller& /*caller*/) const override { return client_heard_ns; }

  std::map<std::string, Endpoint> endpoints;
  std::map<std::string, Handler> handlers;
  std::int64_t client_heard_ns = 0;
};

/// Its robots are `rover`, with the joints forward and turn, and `arm`, which stays offline.
struct Rig {
  static constexpr std::int64_t period_ns = 10'000'000;

  Rig() {
    state.command_mode = CommandMode::halt;
    state.robot_state_flags = flag::ready | flag::enabled;
    state.joint_position = state.joint_position_command = {0, 0};
    state.joint_velocity = state.joint_velocity_command = {0, 0};
    state.kin_chain_tcp = {identity_pose};
    state.time_ns = to_ns(1000);
    cycle();
  }

  void cycle() {
    ++state.seqno;
    state.time_ns += period_ns;
    if (client_answers) bus.client_heard_ns = state.time_ns;
    const std::int64_t now_ns = state.time_ns + lag_ns;
    node.on_state(state, now_ns);
    node.on_state({.robot = 1, .seqno = state.seqno, .time_ns = state.time_ns}, now_ns);
  }

  void deliver(const std::string& name, std::string bytes, std::uint8_t sender = 1) {
    const std::int64_t now_ns = state.time_ns + period_ns / 2;
    bus.handlers.at(name)(
        {std::move(bytes), {sender}, ++numbers[sender], now_ns - transit_ns, now_ns});
  }

  web::FakeEngine engine;
  Settings settings;
  FakeBus bus;
  Node node{engine, settings, bus,
            [] { return [](const std::function<void()>& task) { task(); }; }};
  RobotState state;
  std::map<std::uint8_t, std::uint64_t> numbers;
  bool client_answers = true;
  std::int64_t lag_ns = 0;      // of the frontend's thread
  std::int64_t transit_ns = 0;  // of messages
};

}  // namespace tactus::ros2
