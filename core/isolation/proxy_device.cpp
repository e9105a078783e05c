#include "core/isolation/proxy_device.hpp"

#include <tactus/detail/unmarshal.hpp>

#include "core/isolation/device_process.hpp"
#include "core/loader/description_check.hpp"

namespace tactus::core {
namespace {

constexpr std::size_t most_waiting_news = 256;

/// By way of the C ABI, so that it passes every check that a plugin's own description does.
Description checked_description(const Description& declared) {
  detail::DescriptionReader reader;
  detail::describe_to(declared, reader.describer());
  return complete(reader.finish());
}

/// As a plugin could have answered.
Result checked_result(const Result& given) {
  if (given.ok()) return {.value = tidy(given.value)};
  if (given.outcome != Outcome::refused)
    return {Outcome::aborted, Cause::failed, tidy_text(given.reason)};
  return {Outcome::refused,
          given.cause == Cause::unsupported ? Cause::unsupported : Cause::invalid_argument,
          tidy_text(given.reason)};
}

}  // namespace

ProxyDevice::ProxyDevice(std::shared_ptr<DeviceProcess> process, DeviceHost& host,
                         const PluginSection& robot, const std::filesystem::path& config_folder)
    : process_(std::move(process)),
      host_(host),
      plugin_name_(robot.plugin.info.name),
      library_(robot.plugin.file),
      order_{robot.name, "", robot.written_plugin_settings(), config_folder, host.period_ns()},
      number_(process_->add(*this)) {}

std::unique_ptr<ProxyDevice> ProxyDevice::create(std::shared_ptr<DeviceProcess> process,
                                                 DeviceHost& host, const PluginSection& robot,
                                                 const std::filesystem::path& config_folder) {
  std::unique_ptr<ProxyDevice> proxy(
      new ProxyDevice(std::move(process), host, robot, config_folder));
  proxy->declared_ = proxy->process_->describe(*proxy);
  proxy->description_ = checked_description(proxy->declared_);

  SharedMemory& memory = proxy->process_->memory();
  const std::size_t words = Exchange::words_for(proxy->description_);
  proxy->memory_offset_ = memory.grow(words);
  proxy->memory_.emplace(memory.descriptor().number(), proxy->memory_offset_, words);
  proxy->end_.emplace(proxy->memory_->words(), proxy->description_, host, host.shared().stops);
  return proxy;
}

DeviceCalls ProxyDevice::calls() {
  return {
      &*end_, [](void* end, Feedback* feedback) { static_cast<EngineEnd*>(end)->read(*feedback); },
      [](void* end, const Setpoint* setpoint) { static_cast<EngineEnd*>(end)->write(*setpoint); }};
}

void ProxyDevice::start() { process_->start(); }

void ProxyDevice::restart(std::function<void()> halt, Completion done) {
  process_->restart({this, std::move(halt), std::move(done)});
}

bool ProxyDevice::stop() { return process_->stop(); }

std::chrono::seconds ProxyDevice::stop_patience() const { return DeviceProcess::longest_stop; }

bool ProxyDevice::request(const DeviceRequest& request) {
  const message::Request order{number_,
                               end_->setpoints_written(),
                               request.id,
                               request.kind,
                               request.index,
                               request.value,
                               request.moves,
                               request.voided_by != nullptr,
                               request.stop_epoch,
                               request.submitted_at.time_since_epoch().count()};
  Result failure{Outcome::aborted, Cause::failed, "the plugin's process is not running"};
  try {
    // Under the lock, or a request that disconnect() has failed could reach the next process.
    const std::scoped_lock lock(mutex_);
    if (process_->send(order)) {
      requests_.insert(request.id);
      return true;
    }
  } catch (const MessageError& error) {
    failure = {Outcome::refused, Cause::invalid_argument,
               std::string("the request is too large for an isolated device: ") + error.what()};
  }
  host_.answer(request.id, failure);
  return true;
}

void ProxyDevice::withdraw(std::uint64_t id) {
  const std::scoped_lock lock(mutex_);
  if (requests_.erase(id) != 0) process_->send(message::Withdraw{number_, id});
}

void ProxyDevice::take(Message news) {
  news_.push_back(std::move(news));
  if (news_.size() > most_waiting_news) pass_on_oldest();
  release_news();
}

bool ProxyDevice::release_news() {
  while (!news_.empty()) {
    const auto* answer = std::get_if<message::Answered>(&news_.front());
    if (answer != nullptr && end_ && answer->after_feedback > end_->feedback_seen()) return false;
    pass_on_oldest();
  }
  return true;
}

void ProxyDevice::pass_on_oldest() {
  const Message news = std::move(news_.front());
  news_.pop_front();
  if (const auto* change = std::get_if<message::ParameterChanged>(&news)) {
    host_.publish_parameter(change->index, tidy(change->value));
  } else if (const auto* event = std::get_if<message::EventEmitted>(&news)) {
    host_.emit_event(event->index, tidy(event->data));
  } else if (const auto* answer = std::get_if<message::Answered>(&news)) {
    std::unique_lock lock(mutex_);
    const bool was_asked = requests_.erase(answer->id) != 0;
    lock.unlock();
    if (was_asked) host_.answer(answer->id, checked_result(answer->result));
  }
}

void ProxyDevice::disconnect(const std::string& outage, const std::string& reason_for_requests) {
  end_->disconnect(outage);
  while (!news_.empty()) pass_on_oldest();
  std::unique_lock lock(mutex_);
  const std::set<std::uint64_t> lost = std::exchange(requests_, {});
  lock.unlock();
  for (const std::uint64_t id : lost)
    host_.answer(id, {Outcome::aborted, Cause::failed, reason_for_requests});
}

message::Create ProxyDevice::order_to_create(const LibraryFile& library) const {
  message::Create order = order_;
  order.library = library.path_to_load();
  return order;
}

void ProxyDevice::expect_same(const Description& declared) const {
  if (const std::string part = first_difference(declared_, declared); !part.empty()) {
    throw PluginError("the description of robot '" + host_.name() + "' has changed in its " + part +
                      ", which takes a restart of the engine");
  }
}

message::Start ProxyDevice::prepare_to_start(std::uint64_t generation) {
  news_.clear();  // the last words of the process before
  end_->prepare();
  for (std::size_t i = 0; i < description_.parameters.size(); ++i)
    host_.publish_parameter(i, description_.parameters[i].default_value);
  return {
      .generation = generation, .memory_offset = memory_offset_, .limits = host_.limited_joints()};
}

}  // namespace tactus::core
