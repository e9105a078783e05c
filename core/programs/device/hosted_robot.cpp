#include "core/programs/device/hosted_robot.hpp"

#include "core/fields/field_check.hpp"
#include "core/loader/catalog.hpp"

namespace tactus::device {
namespace {

using namespace core;

constexpr std::size_t most_unsent_bytes = 4 << 20;

Plugin load_device(const std::string& library) try {
  Plugin plugin = Plugin::load(library);
  if (!plugin.device) throw std::runtime_error(library + " is not a device");
  return plugin;
} catch (const PluginError& error) {
  throw std::runtime_error(error.what());  // which would stand for a wrong description
}

}  // namespace

HostedRobot::HostedRobot(std::uint32_t number, const message::Create& order, MessageSocket& engine)
    : PluginHost(order.robot_name, order.period_ns, order.note), number_(number), engine_(engine) {
  const Plugin plugin = load_device(order.library);
  device_.emplace(*plugin.device, *this,
                  checked_record(plugin.info.settings, order.settings, order.folder));
}

void HostedRobot::start(const message::Start& order) {
  set_limits(order.limits);
  memory_.emplace(child_memory_descriptor, order.memory_offset, Exchange::words_for(description()));
  end_.emplace(memory_->words(), description(), device_->calls(), period_ns(), order.generation,
               order.stops_first);
  started_ = true;
  device_->start();
  requests_.serve_in_background();
  cycles_.emplace(*end_, period_ns(), order.priority);
}

void HostedRobot::withdraw(std::uint64_t id) {
  std::erase_if(waiting_, [&](const message::Request& request) { return request.id == id; });
  requests_.answer(id, {Outcome::aborted, Cause::stopped});
}

bool HostedRobot::release_requests() {
  for (; !waiting_.empty(); waiting_.pop_front()) {
    message::Request& next = waiting_.front();
    if (next.after_setpoint > end_->setpoint_written()) return false;
    const RequestQueue::Clock::time_point submitted_at(std::chrono::nanoseconds(next.submitted_ns));
    requests_.submit(
        *device_,
        {next.id, next.kind, next.index, std::move(next.value), next.moves,
         next.voided_by_stops ? &end_->stops() : nullptr, next.stop_epoch, submitted_at},
        [this, id = next.id](const Result& result) { send_answer(id, result); });
  }
  return true;
}

void HostedRobot::send_answer(std::uint64_t id, const Result& result) try {
  engine_.send(message::Answered{number_, end_->next_feedback(), id, result});
} catch (const MessageError& error) {
  send_answer(id, {Outcome::aborted, Cause::failed,
                   std::string("the device's answer is too large: ") + error.what()});
}

const char* HostedRobot::watch(std::chrono::nanoseconds since_last_call) {
  if (!cycles_) return nullptr;
  cycles_->keep_from_hogging();
  if (dropped_ > 0 && engine_.unsent_bytes() == 0) {
    log(LogLevel::warning, std::to_string(dropped_.exchange(0)) +
                               " of its events and log lines were lost on the way to the engine");
  }
  in_request_ =
      requests_.calling() != nullptr ? in_request_ + since_last_call : std::chrono::nanoseconds();
  return in_request_ > RequestQueue::patience ? "hangs in a request" : end_->failure();
}

std::future<void> HostedRobot::stop() {
  if (cycles_) cycles_->ask_to_end();
  return std::async(std::launch::async, [this] {
    // A plugin that is stuck in a call is still asked to stop its robot: there is nothing to lose.
    const bool cycles_ended = !cycles_ || cycles_->await_end();
    const bool served = requests_.close() == nullptr;
    device_->stop();
    if (!cycles_ended || !served) throw std::runtime_error("its plugin hangs in a call");
    if (end_ && end_->owes_stop()) throw std::runtime_error("the robot could not be reached");
  });
}

void HostedRobot::offer(const Message& message) try {
  if (engine_.unsent_bytes() < most_unsent_bytes) {
    engine_.send(message);
  } else {
    ++dropped_;
  }
} catch (const MessageError&) {
  ++dropped_;
}

void HostedRobot::log(LogLevel level, std::string_view text) {
  offer(message::Logged{number_, level, std::string(text)});
}

void HostedRobot::store_signal(std::size_t index, std::span<const double> values) noexcept {
  if (started_) end_->store_signal(index, values);
}

void HostedRobot::publish_parameter(std::size_t index, const Value& value) {
  if (started_) offer(message::ParameterChanged{number_, index, value});
}

void HostedRobot::emit_event(std::size_t index, const Value& data) {
  if (started_) offer(message::EventEmitted{number_, index, data});
}

}  // namespace tactus::device
