#pragma once

#include <deque>
#include <optional>

#include "core/control/cycle.hpp"
#include "core/process/assembly.hpp"
#include "core/programs/check/options.hpp"
#include "core/programs/check/tally.hpp"

namespace tactus::check {

/// Runs a controller on stand-ins, which have the descriptions of a config's robots and sway
/// whatever it gives. No device is started.
class ControllerTrial {
 public:
  /// Creates the robots. `settings` are checked, and may name the robot to drive. Throws
  /// ConfigError.
  ControllerTrial(const Options& options, const core::Plugin& plugin, const Value& settings,
                  Report& report);

  // Each gives what there is to say of its success, or throws.
  std::string create();
  std::string destroy();

  void exercise();

 private:
  struct StandIn {
    const Description* robot;
    double time_s = 0;
  };

  static void read_stand_in(void* stand_in, tactus_feedback* feedback);
  void read_robots(double time_s);
  void give_signals_values();
  /// False if the controller has ended.
  template <typename Call>
  bool watch(Tally& tally, Call call);

  const Options& options_;
  const core::Plugin& plugin_;
  Report& report_;
  Value settings_;
  std::optional<core::Assembly> described_;
  std::size_t robot_ = 0;
  std::deque<StandIn> stand_ins_;
  std::optional<core::Cycle> cycle_;
  std::optional<core::ControllerHost> host_;
};

}  // namespace tactus::check
