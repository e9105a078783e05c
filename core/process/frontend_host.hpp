#pragma once

#include <tactus/frontend.hpp>

#include <memory>
#include <mutex>
#include <string>

#include "core/control/loop_thread.hpp"
#include "core/delivery/dispatcher.hpp"
#include "core/delivery/explain.hpp"
#include "core/services/services.hpp"

namespace tactus::core {

/// One frontend, and the engine as it sees it.
class FrontendHost final : public Engine {
 public:
  /// Throws what the frontend's constructor does.
  FrontendHost(std::string name, const FrontendPlugin& plugin, const Value& settings,
               Services& services, Cycle& cycle, LoopThread& loop);

  const std::string& name() const { return name_; }
  Frontend& frontend() { return *frontend_; }
  Dispatcher& dispatcher() { return dispatcher_; }

  /// For any thread.
  FrontendHealth health() const;

  void start();
  /// Once the loop has stopped. False if the frontend hangs: then this must not be destroyed.
  bool stop();

  const EngineInfo& info() const override { return services_.info; }
  const std::vector<RobotInfo>& robots() const override { return services_.robots; }
  ClientId open_client(std::string label) override;
  void close_client(ClientId client) override;
  void submit(std::size_t robot, ClientId client, Command command, Completion done) override;
  void stream(std::size_t robot, ClientId client, const StreamCommand& command) override;
  void reject_stream(std::size_t robot, std::string reason) override;
  RobotState state(std::size_t robot) const override { return dispatcher_.state(robot); }
  std::vector<Problem> problems(std::size_t robot) const override {
    return problems_of(robot, services_);
  }
  std::optional<std::vector<double>> signal(std::size_t robot, std::size_t index) const override {
    return host(robot).signal(index);
  }
  std::optional<double> signal_age_s(std::size_t robot, std::size_t index) const override {
    return host(robot).signal_age_s(index);
  }
  Value parameter(std::size_t robot, std::size_t index) const override {
    return host(robot).parameter(index);
  }
  std::vector<ChainLoad> loads(std::size_t robot) const override { return host(robot).loads(); }
  const std::vector<ControllerInfo>& controllers() const override { return services_.controllers; }
  Value controller_parameter(std::size_t controller, std::size_t index) const override {
    return services_.controller_hosts.at(controller)->parameter(index);
  }
  Statistics statistics() const override;
  void log(LogLevel level, const std::string& text) override;
  void report_trouble(const std::string& trouble) override;
  std::vector<FrontendHealth> frontend_health() const override;

 private:
  DeviceHost& host(std::size_t robot) const { return *services_.devices.at(robot); }

  std::string name_;
  Services& services_;
  Cycle& cycle_;
  LoopThread& loop_;
  Dispatcher dispatcher_;
  bool running_ = false;
  mutable std::mutex mutex_;  // guards trouble_
  std::string trouble_;
  std::unique_ptr<Frontend> frontend_;
};

}  // namespace tactus::core
