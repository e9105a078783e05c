#include "link.hpp"

#include <RobotRaconteurCompanion/StdRobDef/StdRobDefAll.h>
#include <com__robotraconteur__robotics__robot_stubskel.h>
#include <tactus_engine_stubskel.h>

#include <tactus/support/raconteur_client.hpp>

#include <atomic>
#include <mutex>
#include <utility>

#include "standard_types.hpp"

namespace tactus::remote {
namespace {

using support::Reply;
using Error = support::CallError;
using Node = rr::RobotRaconteurNode;
using Robot = robot::Robot_stub;
using AsyncRobot = robot::async_Robot;  // the stub keeps some of its getters private
using EngineDevice = tactus_engine::Device_stub;
using RemoteMode = robot::RobotCommandMode::RobotCommandMode;
using ActionStatus = standard::action::ActionStatusCode::ActionStatusCode;

constexpr std::size_t max_unread_states = 256;
constexpr double max_downsample = 1000;

Clock::time_point deadline_in(Seconds timeout) {
  return Clock::now() + std::chrono::duration_cast<Clock::duration>(timeout);
}

/// The URL of the service that an engine has beside each robot's.
std::string device_url_of(std::string url) {
  const std::size_t service = url.find("service=", url.find('?'));
  return url.insert(std::min(url.find('&', service), url.size()), "_device");
}

/// The node owns the object that `found` is given.
template <typename Found>
void find_service(Node& node, const Address& address, Seconds timeout, const Found& found) {
  const auto credentials = rr::AllocateEmptyRRMap<std::string, rr::RRValue>();
  credentials->insert({"password", rr::stringToRRArray(address.password)});
  node.AsyncConnectService(address.url, address.user, address.user.empty() ? nullptr : credentials,
                           {}, "", found, static_cast<std::int32_t>(timeout.count() * 1000));
}

void find_robot(Node& node, const Address& address, Seconds timeout,
                const Reply<boost::weak_ptr<Robot>>& reply) {
  rr::Companion::RegisterStdRobDefServiceTypes(node.shared_from_this());
  node.RegisterServiceType(boost::make_shared<tactus_engine::tactus_engineFactory>());
  node.RegisterTransport(boost::make_shared<rr::TcpTransport>(node.shared_from_this()));
  find_service(node, address, timeout, [reply](const rr::RRObjectPtr& object, const Error& error) {
    const auto stub = boost::dynamic_pointer_cast<Robot>(object);
    if (error || stub) {
      reply(stub, error);
    } else {
      reply(boost::make_shared<rr::ConnectionException>("that service is not a standard Robot"));
    }
  });
}

/// Any failure but the service's absence is an error, or an emergency stop could be lost unseen.
void find_device(Node& node, Address address, Seconds timeout,
                 const Reply<boost::weak_ptr<EngineDevice>>& reply) {
  address.url = device_url_of(address.url);
  find_service(node, address, timeout, [reply](const rr::RRObjectPtr& object, const Error& error) {
    const bool absent = error && error->ErrorCode == rr::MessageErrorType_ServiceNotFound;
    reply(boost::dynamic_pointer_cast<EngineDevice>(object), absent ? nullptr : error);
  });
}

/// An engine sends the state of every cycle, unless it is asked for fewer.
void thin_out_states(const boost::shared_ptr<AsyncRobot>& remote, Seconds period,
                     const Reply<>& reply) {
  remote->async_get_isoch_info([remote, period, reply](const auto& info, const Error& error) {
    if (error || !info) return reply(error);
    const double skipped = info->update_rate * period.count() - 1;
    if (!(skipped >= 1)) return reply(nullptr);
    reply.begin([&] {
      remote->async_set_isoch_downsample(
          static_cast<std::uint32_t>(std::min(skipped, max_downsample)),
          [reply](const Error& /*an object lock, which costs only bandwidth*/) { reply(nullptr); });
    });
  });
}

/// States on their way from the node's thread to the link's. None is skipped for a newer one,
/// since a halt may show in only one.
class Inbox {
 public:
  void put(State state) {
    const std::scoped_lock lock(mutex_);
    if (states_.size() == max_unread_states) states_.pop_front();
    states_.push_back(std::move(state));
  }

  std::deque<State> take() {
    const std::scoped_lock lock(mutex_);
    return std::exchange(states_, {});
  }

 private:
  std::mutex mutex_;
  std::deque<State> states_;
};

/// The stub owns the wire.
void read_states(Robot& remote, const std::shared_ptr<Inbox>& inbox, const Reply<>& reply) {
  using Wire = rr::WireConnectionPtr<robot::RobotStatePtr>;
  remote.get_robot_state()->AsyncConnect([inbox, reply](const Wire& wire, const Error& error) {
    if (wire) {
      wire->WireValueChanged.connect([inbox](const Wire& /*wire*/,
                                             const robot::RobotStatePtr& state,
                                             const rr::TimeSpec& /*sent*/) {
        if (state) inbox->put(state_from(*state));
      });
    }
    reply(error);
  });
}

/// The Python base class of the public drivers has no halt(), and an engine's works under a lock.
template <typename Done>
void halt_robot(AsyncRobot& remote, bool is_engine, const Done& done) {
  if (is_engine) return remote.async_halt(done);
  remote.async_set_command_mode(robot::RobotCommandMode::halt, done);
}

/// Halt, homing mode, home() and its generator, and halt again, each on the answer to the last.
class Homing : public std::enable_shared_from_this<Homing> {
 public:
  Homing(boost::shared_ptr<AsyncRobot> remote, bool is_engine,
         std::shared_ptr<std::atomic<bool>> cancelled, Reply<> reply)
      : remote_(std::move(remote)),
        is_engine_(is_engine),
        cancelled_(std::move(cancelled)),
        reply_(std::move(reply)) {}

  void begin(bool halts_first) {
    if (!halts_first) return set_mode();
    halt_robot(*remote_, is_engine_, [self = shared_from_this()](const Error& error) {
      self->go_on(error, &Homing::set_mode);
    });
  }

 private:
  void go_on(const Error& error, void (Homing::*step)()) {
    if (error || *cancelled_) return end(error);
    reply_.begin([&] { (this->*step)(); });
  }

  void set_mode() {
    remote_->async_set_command_mode(
        robot::RobotCommandMode::homing,
        [self = shared_from_this()](const Error& error) { self->go_on(error, &Homing::start); });
  }

  void start() {
    remote_->async_home([self = shared_from_this()](const auto& generator, const Error& error) {
      self->generator_ = generator;
      self->go_on(error, &Homing::ask_for_status);
    });
  }

  void ask_for_status() {
    generator_->AsyncNext([self = shared_from_this()](const ActionStatus& status,
                                                      const Error& error) {
      if (error && error->ErrorCode == rr::MessageErrorType_StopIteration)
        return self->end(nullptr);
      if (!error && status < standard::action::ActionStatusCode::unknown) {
        return self->end(boost::make_shared<rr::OperationFailedException>("it did not succeed"));
      }
      self->go_on(error, &Homing::ask_for_status);
    });
  }

  void end(const Error& error) {
    if (std::exchange(ended_, true)) return;
    reply_.begin([&] {
      halt_robot(*remote_, is_engine_,
                 [reply = reply_, error](const Error& /*refusal*/) { reply(error); });
    });
  }

  boost::shared_ptr<AsyncRobot> remote_;
  bool is_engine_;
  std::shared_ptr<std::atomic<bool>> cancelled_;
  Reply<> reply_;
  boost::shared_ptr<rr::Generator<ActionStatus, void>> generator_;
  bool ended_ = false;
};

/// A handler that answers with convert(result).
template <typename Result, typename Convert>
auto converting(const Reply<Result>& reply, Convert convert) {
  return [reply, convert](const auto& sent, const Error& error) {
    reply.take(error, [&](Result& result) { result = convert(sent); });
  };
}

boost::shared_ptr<AsyncRobot> shared(Robot& remote) {
  return boost::dynamic_pointer_cast<AsyncRobot>(remote.shared_from_this());
}

}  // namespace

std::optional<std::string> url_problem(const std::string& url) {
  return support::raconteur_url_problem(url, "rr+tcp://127.0.0.1:58653?service=robot");
}

struct Link::Parts {
  Parts(Address where, std::function<bool()> closing)
      : address(std::move(where)), client("the remote robot", std::move(closing)) {}

  Address address;
  support::RaconteurClient client;
  boost::weak_ptr<Robot> remote;
  boost::weak_ptr<EngineDevice> device;
  bool is_engine = false;
  std::shared_ptr<Inbox> inbox;
  std::shared_ptr<std::atomic<bool>> homing_cancelled = std::make_shared<std::atomic<bool>>();
  // A driver may remember the last one that it took, even from an earlier process.
  std::uint64_t seqno = static_cast<std::uint64_t>(
      std::chrono::system_clock::now().time_since_epoch() / std::chrono::milliseconds(1));

  std::string attempt() const { return "cannot connect to " + address.url; }

  template <typename Result = std::nullptr_t, typename Calls>
  Call<Result> call(const std::string& what, const Calls& calls) {
    return client.call(remote, Reply<Result>(what), calls);
  }
};

Link::Link(Address address, std::function<bool()> closing)
    : parts_(std::make_unique<Parts>(std::move(address), std::move(closing))) {}

Link::~Link() = default;

Profile Link::connect(Seconds timeout) {
  const std::string attempt = parts_->attempt();
  const auto deadline = deadline_in(timeout);
  support::RaconteurClient& client = parts_->client;
  client.open(attempt);
  const auto find = [address = parts_->address, timeout](Node& node, const auto& reply) {
    find_robot(node, address, timeout, reply);
  };
  parts_->remote =
      client.await(client.call(Reply<boost::weak_ptr<Robot>>(attempt), find), attempt, deadline);

  const auto read = [](AsyncRobot& remote, const auto& reply) {
    remote.async_get_robot_info(converting(reply, profile_from));
  };
  return client.await(parts_->call<Profile>("robot_info", read), attempt, deadline);
}

void Link::subscribe(Seconds period, Seconds timeout) {
  const std::string attempt = parts_->attempt();
  const auto deadline = deadline_in(timeout);
  support::RaconteurClient& client = parts_->client;
  const auto find = [address = parts_->address, timeout](Node& node, const auto& reply) {
    find_device(node, address, timeout, reply);
  };
  parts_->device = client.await(client.call(Reply<boost::weak_ptr<EngineDevice>>(attempt), find),
                                attempt, deadline);
  parts_->is_engine = !parts_->device.expired();

  // Any other driver takes commands only for its last ten states, so it must send them all.
  if (parts_->is_engine) {
    const auto thin_out = [period](Robot& remote, const auto& reply) {
      thin_out_states(shared(remote), period, reply);
    };
    client.await(parts_->call(attempt, thin_out), attempt, deadline);
  }
  parts_->inbox = std::make_shared<Inbox>();
  const auto read = [inbox = parts_->inbox](Robot& remote, const auto& reply) {
    read_states(remote, inbox, reply);
  };
  client.await(parts_->call(attempt, read), attempt, deadline);
}

void Link::await(Call<> call, Seconds timeout) {
  parts_->client.await(std::move(call), "stopping", deadline_in(timeout));
}

void Link::disconnect() { parts_->client.close(); }

bool Link::is_engine() const { return parts_->is_engine; }

std::deque<State> Link::take_states() { return parts_->inbox->take(); }

// A poke is answered, and takes the wire from no other client, as a connection would.
Call<> Link::command(CommandMode mode, std::vector<double> values, std::uint64_t state_seqno) {
  const auto poke = [mode, values = std::move(values), state_seqno, seqno = ++parts_->seqno](
                        Robot& remote, const auto& reply) {
    const robot::RobotJointCommandPtr command(new robot::RobotJointCommand());
    command->seqno = seqno;
    command->state_seqno = state_seqno;
    command->command = rr::AttachRRArrayCopy(values.data(), values.size());
    // None means SI. The public drivers drop a command that names metres.
    command->units = rr::AllocateRRArray<std::uint8_t>(0);
    const auto wire = mode == CommandMode::position_command ? remote.get_position_command()
                                                            : remote.get_velocity_command();
    wire->AsyncPokeOutValue(command, reply);
  };
  return parts_->call("the remote robot refuses the stream", poke);
}

Call<> Link::set_mode(CommandMode mode) {
  return parts_->call("the remote robot refuses the mode",
                      [mode](AsyncRobot& remote, const auto& reply) {
                        remote.async_set_command_mode(static_cast<RemoteMode>(mode), reply);
                      });
}

Call<> Link::halt() {
  *parts_->homing_cancelled = true;
  return parts_->call("halt", [is_engine = is_engine()](AsyncRobot& remote, const auto& reply) {
    halt_robot(remote, is_engine, reply);
  });
}

Call<> Link::emergency_stop() {
  return parts_->client.call(parts_->device, Reply<>("emergency_stop"),
                             [](tactus_engine::async_Device& device, const auto& reply) {
                               device.async_emergency_stop(reply);
                             });
}

Call<> Link::enable() {
  return parts_->call("enable",
                      [](AsyncRobot& remote, const auto& reply) { remote.async_enable(reply); });
}

Call<> Link::disable() {
  return parts_->call("disable",
                      [](AsyncRobot& remote, const auto& reply) { remote.async_disable(reply); });
}

Call<> Link::reset_errors() {
  return parts_->call("reset_errors", [](AsyncRobot& remote, const auto& reply) {
    remote.async_reset_errors(reply);
  });
}

Call<> Link::home(bool halts_first) {
  parts_->homing_cancelled = std::make_shared<std::atomic<bool>>(false);
  return parts_->call(
      "home", [halts_first, is_engine = is_engine(), cancelled = parts_->homing_cancelled](
                  Robot& remote, const auto& reply) {
        std::make_shared<Homing>(shared(remote), is_engine, cancelled, reply)->begin(halts_first);
      });
}

Call<std::string> Link::errors() {
  return parts_->call<std::string>("current_errors", [](AsyncRobot& remote, const auto& reply) {
    remote.async_get_current_errors(converting(reply, text_from));
  });
}

Call<double> Link::speed_ratio() {
  return parts_->call<double>("speed_ratio", [](AsyncRobot& remote, const auto& reply) {
    remote.async_get_speed_ratio(reply);
  });
}

Call<std::vector<double>> Link::signal(const std::string& name) {
  return parts_->call<std::vector<double>>(
      "getf_signal", [name](AsyncRobot& remote, const auto& reply) {
        remote.async_getf_signal(name, converting(reply, numbers_from));
      });
}

Call<> Link::set_signal(const std::string& name, std::vector<double> values) {
  return parts_->call(
      "setf_signal", [name, values = std::move(values)](AsyncRobot& remote, const auto& reply) {
        remote.async_setf_signal(name, rr::AttachRRArrayCopy(values.data(), values.size()), reply);
      });
}

}  // namespace tactus::remote
