#include "core/commands/submission.hpp"

#include "core/commands/journal.hpp"
#include "core/commands/line_preparation.hpp"
#include "core/commands/stop_confirmation.hpp"
#include "core/delivery/explain.hpp"
#include "core/fields/field_check.hpp"
#include "core/text/text.hpp"

namespace tactus::core {
namespace {

using Kind = LoopCommand::Kind;

/// For any cause but an invalid argument, which is a std::invalid_argument.
class Refusal : public std::runtime_error {
 public:
  Refusal(Cause why, const std::string& reason) : std::runtime_error(reason), cause(why) {}
  Cause cause;
};

void do_nothing(const Result& /*result*/) {}

/// Zero if the command is not a stop.
std::uint64_t stop_in(const Command& command) {
  if (std::holds_alternative<command::EmergencyStop>(command)) return StopFlag::emergency;
  if (std::holds_alternative<command::Disable>(command)) return StopFlag::disable;
  const auto* set = std::get_if<command::SetMode>(&command);
  const bool halts = std::holds_alternative<command::Halt>(command) ||
                     (set != nullptr && set->mode == CommandMode::halt);
  return halts ? StopFlag::halt : 0;
}

void require_a_chain(const Description& robot) {
  if (robot.chains.empty()) throw Refusal(Cause::unsupported, "the robot has no kinematic chain");
}

Attachment attachment_of(const std::string& name, const Pose& pose) {
  const std::optional<Pose> sound = normalised(pose);
  if (!sound) throw std::invalid_argument("the pose must be finite, with a unit quaternion");
  return {checked(Field::text("name", ""), name).text(), *sound};
}

void take_off(std::optional<Attachment>& attached, const std::string& name,
              const std::string& kind) {
  if (!attached) throw std::invalid_argument("the chain has no " + kind);
  if (!name.empty() && name != attached->name) {
    throw std::invalid_argument("the chain's " + kind + " is " + quote(attached->name) + ", not " +
                                quote(name));
  }
  attached.reset();
}

}  // namespace

Submission::Submission(Services& services, Cycle& cycle, Dispatcher& dispatcher, std::size_t robot,
                       ClientId client)
    : services_(services),
      cycle_(cycle),
      dispatcher_(dispatcher),
      robot_(robot),
      client_(client),
      host_(*services.devices.at(robot)),
      description_(services.robots[robot].description),
      stop_epoch_(host_.shared().stops.epoch()) {}

void Submission::run(Command command, Completion done) {
  // Before anything that could wait or fail.
  if (const std::uint64_t stop = stop_in(command)) {
    host_.shared().stops.raise(stop);
    services_.trajectories.strike_from(robot_, 0);
  }
  done_ = done ? std::move(done) : do_nothing;
  if (auto* queue = std::get_if<command::QueueTrajectory>(&command);
      queue != nullptr && !queue->on_finished) {
    queue->on_finished = do_nothing;
  }
  journal(services_, robot_, client_, command, done_);
  refusing([&] {
    // The engine raises its last stop after setting this, so no command slips in behind that stop.
    if (services_.stopping && stop_in(command) == 0) {
      throw Refusal(Cause::stopped, "the engine is stopping");
    }
    std::visit([this](auto& given) { take(given); }, command);
  });
}

void Submission::refusing(const std::function<void()>& step) {
  try {
    step();
  } catch (const Refusal& refusal) {
    done_({Outcome::refused, refusal.cause, refusal.what()});
  } catch (const std::invalid_argument& error) {
    done_({Outcome::refused, Cause::invalid_argument, error.what()});
  }
}

void Submission::run(const StreamCommand& stream) {
  if (services_.stopping) return;
  try {
    LoopCommand command = to_loop(stream, envelope());
    journal(services_, robot_, client_, stream);
    send(command, {}, {});
  } catch (const std::exception& error) {
    host_.reject_stream(error.what());
  }
}

Envelope Submission::envelope() const {
  return {description_, host_.shared().operational_mode.get(), host_.shared().speed_ratio};
}

void Submission::finish_after_next_cycle() {
  dispatcher_.post([done = done_] { done({}); }, cycle_.started() + 1);
}

void Submission::finish_when_stop_arrives() {
  const auto stop = std::make_shared<StopConfirmation>(host_);
  dispatcher_.post([stop, done = done_] { done(stop->result()); }, cycle_.started() + 1,
                   [stop] { return stop->is_settled(); });
}

Dispatcher::Handler Submission::explaining(Completion done) const {
  return [&services = services_, robot = robot_, done = std::move(done)](
             Outcome outcome, const Diagnostic& diagnostic) {
    done(explain(outcome, diagnostic, robot, services));
  };
}

void Submission::send(LoopCommand command, bool until_end) {
  if (until_end) {
    send(command, {}, explaining(done_));
  } else {
    send(command, explaining(done_), {});
  }
}

void Submission::send(LoopCommand& command, Dispatcher::Handler on_start,
                      Dispatcher::Handler on_end, std::shared_ptr<const void> in_use) {
  const bool motion = command.is_motion();
  if (motion && !services_.clients.is_open(client_))
    throw Refusal(Cause::stopped, "the client has been closed");
  command.robot = robot_;
  command.client = client_;
  command.stop_epoch = stop_epoch_;
  if (!dispatcher_.send(command, std::move(on_start), std::move(on_end), std::move(in_use))) {
    throw Refusal(Cause::busy, "too many commands are waiting for the loop");
  }
  // If another thread closed the client meanwhile, its release may be ahead of this motion.
  if (motion && !services_.clients.is_open(client_)) dispatcher_.release_client(client_);
}

void Submission::take(command::ResetErrors /*reset*/) {
  host_.forget_warnings();
  send({.kind = Kind::reset_errors});
}

void Submission::take(command::Restart /*restart*/) {
  const auto halt = [&host = host_, &ledger = services_.trajectories, robot = robot_] {
    host.shared().stops.raise(StopFlag::halt);
    ledger.strike_from(robot, 0);
  };
  host_.instance().restart(
      halt, [&dispatcher = dispatcher_, &cycle = cycle_, done = done_](const Result& result) {
        dispatcher.post([done, result] { done(result); }, cycle.started());
      });
}

ControllerHost& Submission::controller_named(const std::string& name) const {
  ControllerHost& controller =
      *services_.controller_hosts[named(services_.controllers, name, "controller")];
  if (const std::size_t robot = controller.info().robot; robot != robot_) {
    throw std::invalid_argument("controller " + quote(name) + " drives robot " +
                                quote(services_.robots[robot].name) + ", not this one");
  }
  return controller;
}

void Submission::take(const command::StartController& start) {
  ControllerInterface& controller = controller_named(start.name).interface();
  client_ = controller.client();
  send({.kind = Kind::start_controller, .controller = &controller});
}

void Submission::take(const command::SetControllerParameter& set) {
  ControllerHost& controller = controller_named(set.controller);
  const std::vector<Field>& parameters = controller.info().parameters;
  const std::uint32_t index = named(parameters, set.name, "parameter");
  controller.store_parameter(index, checked(parameters[index], set.value));
  finish_after_next_cycle();
}

void Submission::take(command::SetMode set) {
  if (set.mode == CommandMode::halt) {
    finish_when_stop_arrives();
  } else {
    send(to_loop(set, envelope()));
  }
}

void Submission::take(command::SetSpeedRatio set) {
  check_speed_ratio(set.ratio);
  host_.shared().speed_ratio = set.ratio;
  finish_after_next_cycle();
}

void Submission::take(command::SetSpeedOverride set) {
  check_speed_override(set.ratio);
  host_.shared().speed_override = set.ratio;
  finish_after_next_cycle();
}

void Submission::take(const command::MoveToPose& move) {
  require_a_chain(description_);
  LoopCommand command = to_loop(move, envelope());
  if (command.kind == Kind::move_base) {
    send(command, move.wait);
    return;
  }
  command.subject = services_.next_id++;
  const auto at_rest = [self = *this, move, command](const Result& result) mutable {
    if (!result.ok()) return self.done_(result);
    self.refusing([&] { self.send_line(move, command); });
  };
  send(command, {}, explaining(at_rest));
}

void Submission::send_line(const command::MoveToPose& move, const LoopCommand& first_half) {
  const std::vector<double> position = dispatcher_.state(robot_).joint_position_command;
  if (position.empty() || services_.stopping)
    throw Refusal(Cause::stopped, "the robot has gone offline, or the engine is stopping");
  const auto chain = static_cast<std::size_t>(move.chain);
  const Envelope limits{description_, envelope().mode, first_half.speed_ratio};
  const PreparedLine line =
      prepare_line(chain, first_half.pose, first_half.has_orientation,
                   host_.loads().at(chain).tool.value_or(Attachment{}).pose, position, limits);
  LoopCommand command{.kind = Kind::queue_trajectory,
                      .mode = CommandMode::jog,
                      .operational_mode = limits.mode,
                      .starts_at_once = true,
                      .subject = first_half.subject,
                      .trajectory = line.trajectory.get()};
  const auto finish = [done = done_, remark = line.remark](Result result) {
    if (result.ok()) result.reason = remark;
    done(result);
  };
  const auto on_start = [finish, wait = move.wait](const Result& result) {
    if (!result.ok() || !wait) finish(result);
  };
  send(command, explaining(on_start), move.wait ? explaining(finish) : nullptr, line.trajectory);
}

void Submission::take(const command::JogCartesian& jog) {
  require_a_chain(description_);
  send(to_loop(jog, envelope()), jog.wait);
}

void Submission::take(command::Home /*home*/) {
  for (std::uint32_t i = 0; i < description_.actions.size(); ++i) {
    const Action& action = description_.actions[i];
    if (action.effect == Action::Effect::homes) {
      run_moving_action(i, checked_record(action.arguments, {}), CommandMode::homing);
      return;
    }
  }
  send({.kind = Kind::home, .mode = CommandMode::homing, .speed_ratio = envelope().speed_ratio},
       true);
}

Outset Submission::outset(const std::vector<TrajectoryLedger::Shared>& ahead) const {
  RobotState state = dispatcher_.state(robot_);
  Outset outset{
      std::move(state.joint_position_command), {}, nullptr, services_.start_tolerances[robot_]};
  const auto moves = [](double velocity) { return velocity != 0; };
  if (ahead.empty() && std::ranges::any_of(state.joint_velocity_command, moves)) {
    outset.velocity = std::move(state.joint_velocity_command);
  }
  for (const auto& trajectory : ahead) {
    const auto end = trajectory->spline().knots(trajectory->spline().last());
    outset.predecessor = trajectory.get();
    outset.velocity.clear();
    for (std::size_t i = 0; i < outset.position.size(); ++i) {
      if (trajectory->joints()[i]) outset.position[i] = end[i].position;
      if (trajectory->passing()) outset.velocity.push_back(end[i].velocity);
    }
  }
  return outset;
}

void Submission::take(command::QueueTrajectory& queue) {
  const Envelope limits = envelope();
  auto ahead = services_.trajectories.pending(robot_);
  if (queue.replace) ahead.clear();
  const auto trajectory = prepare_trajectory(queue, limits, outset(ahead));
  const TrajectoryId id = services_.next_id++;
  LoopCommand command{.kind = Kind::queue_trajectory,
                      .mode = CommandMode::trajectory,
                      .operational_mode = limits.mode,
                      .starts_at_once = queue.start,
                      .replaces = queue.replace,
                      .subject = id,
                      .trajectory = trajectory.get()};
  const auto on_queued = [id, done = done_](Result result) {
    if (result.ok()) result.value = id;
    done(result);
  };
  const auto on_finished = [listed = services_.trajectories.enter(robot_, id, trajectory),
                            &ledger = services_.trajectories, id,
                            done = queue.on_finished](const Result& result) {
    ledger.strike(id);  // first, since the client may queue another at once
    done(result);
  };
  send(command, explaining(on_queued), explaining(on_finished), trajectory);
}

void Submission::take(command::StartTrajectory start) {
  send({.kind = Kind::start_trajectory, .subject = start.id});
}

void Submission::take(command::CancelTrajectory cancel) {
  if (cancel.id != 0) services_.trajectories.strike_from(robot_, cancel.id);
  send({.kind = cancel.halt ? Kind::halt_trajectory : Kind::cancel_trajectory,
        .subject = cancel.id});
}

void Submission::take(const command::WriteSignal& write) {
  const std::uint32_t index = named(description_.signals, write.name, "signal");
  const Signal& signal = description_.signals[index];
  if (!signal.writable)
    throw std::invalid_argument("signal " + quote(signal.name) + " is read-only");
  const Field field = Field::numbers(signal.name, "")
                          .of_length(signal.length)
                          .range(signal.minimum, signal.maximum)
                          .in(signal.unit);
  ask_device(
      {.kind = TACTUS_REQUEST_WRITE_SIGNAL, .index = index, .value = checked(field, write.values)},
      signal.needs_enabled,
      [&host = host_, index, values = write.values] { host.store_signal(index, values); });
}

void Submission::take(const command::SetParameter& set) {
  const std::uint32_t index = named(description_.parameters, set.name, "parameter");
  const Value value = checked(description_.parameters[index], set.value);
  remember_secrets(description_.parameters[index], value);
  ask_device({.kind = TACTUS_REQUEST_SET_PARAMETER, .index = index, .value = value}, false,
             [&host = host_, index, value] { host.store_parameter(index, value); });
}

void Submission::take(const command::RunAction& run) {
  const std::uint32_t index = named(description_.actions, run.name, "action");
  const Action& action = description_.actions[index];
  if (!run.arguments.is_none() && run.arguments.kind() != Value::Kind::record) {
    throw std::invalid_argument("the arguments are " +
                                to_toml(record_without_secrets(action.arguments, run.arguments)) +
                                ", expected them by name");
  }
  Value arguments = checked_record(action.arguments, run.arguments);
  remember_secrets(action.arguments, arguments);
  if (const Joint* joint = host_.tightened_joint();
      joint != nullptr && action.effect == Action::Effect::moves && !action.keeps_limits) {
    throw Refusal(Cause::unsupported,
                  "the config tightens the limits of joint " + quote(joint->name) +
                      ", and the device does not promise to keep them in this action");
  }
  if (action.moves()) {
    run_moving_action(index, std::move(arguments), CommandMode::jog);
  } else {
    ask_device({.kind = TACTUS_REQUEST_RUN_ACTION, .index = index, .value = std::move(arguments)},
               action.effect == Action::Effect::needs_enabled);
  }
}

void Submission::ask_device(DeviceRequest request, bool needs_enabled,
                            std::function<void()> on_done) {
  const Reason obstacle = obstacle_in(host_.shared().flags.get());
  if (obstacle == Reason::offline || (needs_enabled && obstacle != Reason::none)) {
    throw Refusal(Cause::not_ready,
                  explain(Outcome::refused, {obstacle}, robot_, services_).reason);
  }
  request.id = services_.next_id++;
  request.voided_by = needs_enabled ? &host_.shared().stops : nullptr;
  request.stop_epoch = stop_epoch_;
  services_.requests.submit(host_.instance(), std::move(request),
                            [&dispatcher = dispatcher_, done = done_,
                             on_done = std::move(on_done)](const Result& result) {
                              if (result.ok() && on_done) on_done();
                              dispatcher.post([done, result] { done(result); });
                            });
}

// The loop brakes and hands the robot over; the device is asked; its answer tells the loop to take
// the robot back; and only then is the caller told. A stop cuts in at any point.
void Submission::run_moving_action(std::uint32_t index, Value arguments, CommandMode mode) {
  const std::uint64_t id = services_.next_id++;
  const auto answer = std::make_shared<Result>();  // written before finished_action, read after
  const DeviceRequest request{id, TACTUS_REQUEST_RUN_ACTION, index, std::move(arguments), true};

  const auto on_answer = [&host = host_, id, answer](const Result& result) {
    if (result.cause == Cause::stopped) return;  // the engine's own doing: the loop knows
    *answer = result;
    // Ids rise, and a late answer to an older action must not hide a newer one's.
    std::atomic<std::uint64_t>& finished = host.shared().finished_action;
    for (std::uint64_t known = finished;
         known < id && !finished.compare_exchange_weak(known, id);) {
    }
  };
  const auto on_start = [&requests = services_.requests, &host = host_, request, on_answer,
                         done = done_](const Result& result) {
    if (result.ok()) {
      requests.submit(host.instance(), request, on_answer);
    } else {
      done(result);
    }
  };
  const auto on_end = [&requests = services_.requests, id, answer,
                       done = done_](const Result& result) {
    requests.answer(id, {Outcome::aborted, Cause::stopped});
    done(result.ok() ? *answer : result);
  };
  LoopCommand command{.kind = Kind::run_action, .mode = mode, .subject = id};
  send(command, explaining(on_start), explaining(on_end));
}

void Submission::change_load(std::int32_t chain, const std::function<void(ChainLoad&)>& change) {
  host_.change_load(checked_chain(chain, description_), change);
  finish_after_next_cycle();
}

void Submission::take(const command::AttachTool& attach) {
  change_load(attach.chain, [&](ChainLoad& load) {
    if (load.tool)
      throw std::invalid_argument("the chain already has the tool " + quote(load.tool->name));
    load.tool = attachment_of(attach.name, attach.tcp);
  });
}

void Submission::take(const command::DetachTool& detach) {
  change_load(detach.chain, [&](ChainLoad& load) {
    if (load.payload) throw std::invalid_argument("the tool holds a payload: detach that first");
    take_off(load.tool, detach.name, "tool");
  });
}

void Submission::take(const command::AttachPayload& attach) {
  change_load(attach.chain, [&](ChainLoad& load) {
    if (!load.tool) throw std::invalid_argument("the chain has no tool to hold a payload");
    if (load.payload)
      throw std::invalid_argument("the chain already has the payload " + quote(load.payload->name));
    load.payload = attachment_of(attach.name, attach.pose);
  });
}

void Submission::take(const command::DetachPayload& detach) {
  change_load(detach.chain,
              [&](ChainLoad& load) { take_off(load.payload, detach.name, "payload"); });
}

}  // namespace tactus::core
