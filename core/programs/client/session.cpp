#include "core/programs/client/session.hpp"

#include <sys/signalfd.h>

#include <csignal>

#include "core/process/signal_watch.hpp"
#include "core/programs/client/output.hpp"
#include "core/text/text.hpp"

namespace tactus::client {
namespace {

/// Holds back the signals that end a process, and lets them interrupt the connection instead. They
/// stay pending, and take effect afterwards. That matters: a shell goes on with its script, to the
/// next move, unless the command has died of the Ctrl-C.
class DeferredSignals {
 public:
  explicit DeferredSignals(Connection& connection)
      : connection_(connection), pending_(signalfd(-1, &signals_, SFD_CLOEXEC), "signalfd") {
    pthread_sigmask(SIG_BLOCK, &signals_, &previous_mask_);
    connection_.interrupt_on(pending_.number());
  }
  DeferredSignals(const DeferredSignals&) = delete;
  DeferredSignals& operator=(const DeferredSignals&) = delete;
  ~DeferredSignals() {
    connection_.interrupt_on(-1);
    pthread_sigmask(SIG_SETMASK, &previous_mask_, nullptr);
  }

 private:
  Connection& connection_;
  sigset_t signals_ = core::ending_signals();
  sigset_t previous_mask_{};
  core::Descriptor pending_;
};

/// Null unless the message is a state.
const Json& state_in(const Json& message, const std::string& robot) {
  return member(find_named(member(message, "robots"), robot), "state");
}

}  // namespace

Session::Session(const Endpoint& endpoint) : socket_(endpoint, "/api/stream?rate_hz=20") {
  const Json hello = next_message();
  if (text_of(hello, "type") != "hello") throw endpoint.not_an_engine();
  robots_ = hello.at("robots");
}

const Json& Session::description(const std::string& robot) const {
  const Json& found = find_named(robots_, robot);
  if (found.is_null()) {
    throw std::runtime_error("no robot is named '" + robot + "'; " +
                             core::suggest(robot, robot_names()));
  }
  return found.at("description");
}

Json Session::next_state(const std::string& robot) {
  const auto deadline = Clock::now() + socket_.connection().endpoint().patience;
  while (Clock::now() < deadline) {
    const Json message = next_message();
    if (const Json& state = state_in(message, robot); !state.is_null()) return state;
  }
  throw std::runtime_error("the engine sends no state of " + robot);
}

Json Session::run(const Order& order) {
  submit(order);
  while (true) {
    if (Json message = next_message(); is_awaited_result(message)) return message;
  }
}

Json Session::run_within(Clock::duration limit, const Order& order) {
  submit(order);
  for (const auto deadline = Clock::now() + limit; Clock::now() < deadline;) {
    if (Json message = next_message(); is_awaited_result(message)) return message;
  }
  throw std::runtime_error(order.robot + ": " + order.command + " got no result in time");
}

std::optional<Json> Session::run_motion(const Order& order, const Progress& progress) {
  const DeferredSignals deferred(socket_.connection());
  try {
    submit(order);
    return await_motion(order.robot, progress);
  } catch (const Interrupted&) {
    socket_.connection().interrupt_on(-1);
    halt(order.robot);
  } catch (const std::runtime_error& error) {
    report_unconfirmed(order.robot, std::string(error.what()) +
                                        ". An engine that still runs brakes the robot by itself");
  }
  return std::nullopt;
}

void Session::submit(const Order& order) {
  Json message;
  message["id"] = ++last_id_;
  message["robot"] = order.robot;
  message["command"] = order.command;
  message["arguments"] = order.arguments;
  socket_.send(message.dump(-1, ' ', false, Json::error_handler_t::replace));
}

Json Session::next_message() {
  const Endpoint& endpoint = socket_.connection().endpoint();
  Json message = parse_json(socket_.receive(Clock::now() + endpoint.patience));
  if (!message.is_object()) throw endpoint.not_an_engine();
  return message;
}

bool Session::is_awaited_result(const Json& message) const {
  if (text_of(message, "type") != "result") return false;
  const Json& id = member(message, "id");  // null if the engine could not read that far
  return !id.is_number() || id.get<int>() == last_id_;
}

Json Session::await_motion(const std::string& robot, const Progress& progress) {
  ProgressLine line;
  while (true) {
    Json message = next_message();
    if (is_awaited_result(message)) return message;
    if (const Json& state = state_in(message, robot); progress && !state.is_null())
      line.show(progress(state));
  }
}

void Session::halt(const std::string& robot) try {
  report_stop(robot, run_within(socket_.connection().endpoint().patience, {robot, "halt"}),
              "interrupted, and halted");
} catch (const std::runtime_error& error) {
  report_unconfirmed(robot, error.what());
}

}  // namespace tactus::client
