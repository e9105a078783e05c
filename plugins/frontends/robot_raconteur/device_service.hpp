// The service <robot>_device, defined in tactus_engine.robdef.
#pragma once

#include <tactus_engine.h>
#include <tactus_engine_stubskel.h>

#include <string>

#include "gateway.hpp"
#include "library.hpp"

namespace tactus::raconteur {

class DeviceService final : public tactus_engine::Device_default_impl,
                            public tactus_engine::async_Device {
  using Timeout = std::int32_t;  // for clients; a service ignores it
  using Trajectory = standard::robotics::trajectory::JointTrajectoryPtr;
  using Statuses = rr::GeneratorPtr<standard::robotics::trajectory::TrajectoryStatusPtr, void>;
  using Ages = rr::RRMapPtr<std::string, rr::RRArray<double>>;
  using Texts = rr::RRMapPtr<std::string, rr::RRArray<char>>;

 public:
  explicit DeviceService(const Gateway& gateway) : gateway_(gateway) {}

  void announce(const Notice& notice);
  void async_get_actions(Reply<const List<tactus_engine::ActionInfo>&> reply, Timeout) override;
  void async_get_events(Reply<const List<tactus_engine::EventInfo>&> reply, Timeout) override;
  void async_run_action(const std::string& name, const VarMap& arguments,
                        Reply<const rr::RRValuePtr&> reply, Timeout) override;
  void async_emergency_stop(Done done, Timeout) override;
  void async_restart(Reply<const std::string&> reply, Timeout) override;
  void async_get_signal_ages_s(Reply<const Ages&> reply, Timeout) override;
  void async_signal_element_names(const std::string& signal,
                                  Reply<const List<rr::RRArray<char>>&> reply, Timeout) override;
  void async_get_frontend_troubles(Reply<const Texts&> reply, Timeout) override;

  // Motion.

  void async_get_speed_override(Reply<double> reply, Timeout) override;
  void async_set_speed_override(double ratio, Done done, Timeout) override;
  void async_move_to_pose(const Doubles& position, const Doubles& orientation, std::int32_t chain,
                          rr::rr_bool wait, Reply<const std::string&> reply, Timeout) override;
  // The library calls members that return generators in their synchronous form alone.
  Statuses queue_trajectory(const Trajectory& trajectory, rr::rr_bool replace,
                            rr::rr_bool retime) override;
  void async_queue_trajectory(const Trajectory& trajectory, rr::rr_bool replace, rr::rr_bool retime,
                              Reply<Statuses> reply, Timeout) override;
  void async_get_trajectory_slowdown(Reply<const tactus_engine::SlowdownPtr&> reply,
                                     Timeout) override;

  // Controllers.

  void async_get_controllers(Reply<const List<rr::RRArray<char>>&> reply, Timeout) override;
  void async_get_running_controller(Reply<const std::string&> reply, Timeout) override;
  void async_start_controller(const std::string& name, Done done, Timeout) override;
  void async_getf_controller_param(const std::string& controller, const std::string& name,
                                   Reply<const rr::RRValuePtr&> reply, Timeout) override;
  void async_setf_controller_param(const std::string& controller, const std::string& name,
                                   const rr::RRValuePtr& value, Done done, Timeout) override;

 private:
  const Gateway& gateway_;
};

}  // namespace tactus::raconteur
