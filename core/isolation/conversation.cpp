#include "core/isolation/conversation.hpp"

#include <thread>

#include "core/isolation/proxy_device.hpp"

namespace tactus::core {

using namespace std::chrono_literals;

std::optional<Message> Conversation::listen(std::chrono::milliseconds timeout) {
  // Asked first, so that its last words are still read.
  const bool has_ended = process_.has_ended();
  socket().wait(has_ended || socket().is_closed() ? 0ms : timeout);
  try {
    while (auto message = socket().receive()) {
      if (!deliver(*message)) return message;
    }
  } catch (const MessageError& error) {
    throw ProcessFailure(std::string("sent a garbled message (") + error.what() + ")");
  }
  if (!has_ended && !socket().is_closed()) return std::nullopt;
  // A dying process closes its socket a moment before it can be asked why.
  for (auto waited = 0ms; waited < 500ms && !process_.has_ended(); waited += 1ms)
    std::this_thread::sleep_for(1ms);
  throw ProcessFailure(process_.has_ended() ? process_.ending() : "closed the engine's socket");
}

std::optional<std::string> Conversation::end(std::chrono::steady_clock::time_point deadline) {
  process_.ask_to_leave();
  while (std::chrono::steady_clock::now() < deadline) {
    try {
      listen(10ms);
    } catch (const ProcessFailure&) {
      if (!process_.has_ended()) continue;
      return process_.ended_well() ? std::nullopt : std::optional(process_.ending());
    }
  }
  return "hangs";
}

bool Conversation::deliver(Message& message) {
  if (const auto* line = std::get_if<message::Logged>(&message)) {
    robot(line->robot).host().log(std::min(line->level, LogLevel::error), tidy_text(line->text));
  } else if (const auto* change = std::get_if<message::ParameterChanged>(&message)) {
    robot(change->robot).host().publish_parameter(change->index, tidy(change->value));
  } else if (const auto* event = std::get_if<message::EventEmitted>(&message)) {
    robot(event->robot).host().emit_event(event->index, tidy(event->data));
  } else if (auto* answer = std::get_if<message::Answered>(&message)) {
    robot(answer->robot).take(std::move(*answer));
  } else {
    return false;
  }
  return true;
}

ProxyDevice& Conversation::robot(std::uint32_t number) const {
  if (number >= robots_.size()) throw MessageError("it is for no robot");
  return *robots_[number];
}

}  // namespace tactus::core
