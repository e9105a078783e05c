#pragma once

#include <tactus/commands.hpp>

#include "core/commands/command_check.hpp"
#include "core/commands/trajectory_preparation.hpp"
#include "core/delivery/dispatcher.hpp"
#include "core/services/services.hpp"

namespace tactus::core {

/// Takes one command from a frontend to where it is carried out: the stop flag, the command ring,
/// the device or the robot's host. Whatever happens, its completion is called exactly once.
class Submission {
 public:
  Submission(Services& services, Cycle& cycle, Dispatcher& dispatcher, std::size_t robot,
             ClientId client);

  void run(Command command, Completion done);
  void run(const StreamCommand& stream);

 private:
  // The stops have been raised already.
  void take(command::Halt /*halt*/) { finish_when_stop_arrives(); }
  void take(command::Disable /*disable*/) { finish_when_stop_arrives(); }
  void take(command::EmergencyStop /*stop*/) { finish_when_stop_arrives(); }
  void take(command::Enable /*enable*/) { send({.kind = LoopCommand::Kind::enable}); }
  void take(command::ResetErrors reset);
  void take(command::Restart restart);
  void take(command::SetMode set);
  void take(command::SetOperationalMode set) { send(to_loop(set, envelope())); }
  void take(command::SetSpeedRatio set);
  void take(command::SetSpeedOverride set);
  void take(const command::JogFreespace& jog) { send(to_loop(jog, envelope()), jog.wait); }
  void take(const command::JogJoint& jog) { send(to_loop(jog, envelope()), jog.wait); }
  void take(const command::JogCartesian& jog);
  void take(const command::MoveToPose& move);
  void take(command::Home home);
  void take(command::QueueTrajectory& queue);
  void take(command::StartTrajectory start);
  void take(command::CancelTrajectory cancel);
  void take(const command::WriteSignal& write);
  void take(const command::SetParameter& set);
  void take(const command::RunAction& run);
  void take(const command::AttachTool& attach);
  void take(const command::DetachTool& detach);
  void take(const command::AttachPayload& attach);
  void take(const command::DetachPayload& detach);
  void take(const command::StartController& start);
  void take(const command::SetControllerParameter& set);

  Envelope envelope() const;
  ControllerHost& controller_named(const std::string& name) const;
  void finish_after_next_cycle();
  void finish_when_stop_arrives();
  /// Runs a step, and completes the command with any refusal that it throws.
  void refusing(const std::function<void()>& step);
  Outset outset(const std::vector<TrajectoryLedger::Shared>& ahead) const;
  void send_line(const command::MoveToPose& move, const LoopCommand& first_half);
  /// The result comes when the command is accepted or, with `until_end`, when its motion ends.
  void send(LoopCommand command, bool until_end = false);
  void send(LoopCommand& command, Dispatcher::Handler on_start, Dispatcher::Handler on_end,
            std::shared_ptr<const void> in_use = {});
  Dispatcher::Handler explaining(Completion done) const;
  void ask_device(DeviceRequest request, bool needs_enabled, std::function<void()> on_done = {});
  void run_moving_action(std::uint32_t index, Value arguments, CommandMode mode);
  void change_load(std::int32_t chain, const std::function<void(ChainLoad&)>& change);

  Services& services_;
  Cycle& cycle_;
  Dispatcher& dispatcher_;
  std::size_t robot_;
  ClientId client_;
  DeviceHost& host_;
  const Description& description_;
  std::uint64_t stop_epoch_;  // taken first, so that a stop during a long preparation counts
  Completion done_;
};

}  // namespace tactus::core
