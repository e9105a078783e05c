// Presents each robot as a standard com.robotraconteur.robotics.robot.Robot service.
#include <tactus/frontend.hpp>

#include <cstdlib>
#include <optional>

#include "server.hpp"
#include "settings.hpp"

namespace tactus::raconteur {
namespace {

class RaconteurFrontend final : public Frontend {
 public:
  static PluginInfo info() {
    return {"robot_raconteur", "Serves each robot as a standard Robot Raconteur robot",
            setting_fields()};
  }

  RaconteurFrontend(const Value& settings, Engine& engine)
      : settings_(settings_from(settings)), engine_(engine) {
    check_service_names(engine.robots());
    // The library's only switch for a quick restart on the same port. It is set here because
    // changing the environment is unsafe once the devices' threads run.
    setenv("ROBOTRACONTEUR_TCP_SERVER_REUSEADDR", "1", 0);
  }

  void start() override { server_.emplace(settings_, engine_); }
  std::vector<std::string> addresses() const override { return server_->urls(); }
  void on_state(const RobotState& state) override { server_->publish(state); }
  void on_notice(const Notice& notice) override { server_->announce(notice); }
  void stop() override { server_.reset(); }

 private:
  Settings settings_;
  Engine& engine_;
  std::optional<Server> server_;
};

}  // namespace
}  // namespace tactus::raconteur

TACTUS_FRONTEND(tactus::raconteur::RaconteurFrontend)
