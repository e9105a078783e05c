// An engine of two robots that records what it is asked.
#pragma once

#include <tactus/frontend.hpp>

#include <new>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace tactus::web {

class FakeEngine final : public Engine {
 public:
  struct Submission {
    std::size_t robot;
    ClientId client;
    Command command;
    Completion done;
  };

  FakeEngine() {
    Description rover;
    rover.joints = {Joint::base(BaseAxis::forward, 1, 1, 0), Joint::base(BaseAxis::turn, 1, 1, 0)};
    rover.shared_limits = {{"left_wheel", {1, -0.25}, 0.5}};
    rover.signals = {{"battery", "Charge"}};
    rover.parameters = {Field::text("password", "Not for the page").secret()};
    Description arm;
    arm.joints = {{"shoulder"}};
    const auto mesh = [](const char* path) {
      return Shape{.kind = Shape::Kind::mesh, .mesh_path = path};
    };
    arm.links = {{.name = "foot", .shapes = {Shape{}, mesh("/no/such/foot.STL")}},
                 {.name = "hand",
                  .parent = 0,
                  .shapes = {mesh("/no/such/notes.txt"), mesh("/no/such/foot.STL")}}};
    robots_ = {{"rover", "fake", rover}, {"arm", "fake", arm}};
    controllers_ = {{"spring", "impedance", 1, {}, {Field::number("stiffness", "Of each joint")}},
                    {"copy", "follow", 0, {1}, {Field::number("scale", "Of the motion")}}};
  }

  const EngineInfo& info() const override { return info_; }
  const std::vector<RobotInfo>& robots() const override { return robots_; }

  ClientId open_client(std::string /*label*/) override {
    return *open_clients.insert(++last_client_).first;
  }
  void close_client(ClientId client) override { open_clients.erase(client); }

  void submit(std::size_t robot, ClientId client, Command command, Completion done) override {
    if (robot >= robots_.size()) throw std::out_of_range("no such robot");
    if (is_out_of_memory) throw std::bad_alloc();
    submitted.push_back({robot, client, std::move(command), std::move(done)});
  }
  void stream(std::size_t /*robot*/, ClientId /*client*/, const StreamCommand& command) override {
    streamed.push_back(command);
  }
  void reject_stream(std::size_t /*robot*/, std::string /*reason*/) override {}

  RobotState state(std::size_t /*robot*/) const override { return newest; }
  std::vector<Problem> problems(std::size_t /*robot*/) const override { return {}; }
  std::optional<std::vector<double>> signal(std::size_t /*robot*/,
                                            std::size_t /*index*/) const override {
    return std::nullopt;
  }
  Value parameter(std::size_t /*robot*/, std::size_t /*index*/) const override { return "sesame"; }
  const std::vector<ControllerInfo>& controllers() const override { return controllers_; }
  Value controller_parameter(std::size_t controller, std::size_t /*index*/) const override {
    return controller == 0 ? 2.5 : 0.5;
  }
  std::vector<ChainLoad> loads(std::size_t /*robot*/) const override { return {}; }
  Statistics statistics() const override { return timing; }
  std::vector<FrontendHealth> frontend_health() const override {
    return {{"recorder", "the disk is full"}, {"web", ""}};
  }
  void log(LogLevel /*level*/, const std::string& /*text*/) override {}

  std::set<ClientId> open_clients;
  std::vector<Submission> submitted;
  std::vector<StreamCommand> streamed;
  RobotState newest;
  Statistics timing;
  bool is_out_of_memory = false;

 private:
  EngineInfo info_{"1.0 \"test\"", 1000};
  std::vector<RobotInfo> robots_;
  std::vector<ControllerInfo> controllers_;
  ClientId last_client_ = 0;
};

}  // namespace tactus::web
