#include "core/isolation/conversation.hpp"

#include <thread>

#include "core/isolation/proxy_device.hpp"

namespace tactus::core {
namespace {

using namespace std::chrono_literals;

constexpr auto reply_patience = 40s;  // a simulator may take 30 s to start

template <typename Expected>
Expected expect(Message reply) {
  if (auto* expected = std::get_if<Expected>(&reply)) return std::move(*expected);
  const auto* failed = std::get_if<message::Failed>(&reply);
  if (failed == nullptr) throw ProcessFailure("sent a message out of turn");
  if (failed->in_description) throw PluginError(tidy_text(failed->reason));
  throw SettingError(tidy_text(failed->setting), tidy_text(failed->reason));
}

}  // namespace

Description Conversation::create(const message::Create& order,
                                 const std::function<void()>& meanwhile) {
  return expect<message::Described>(ask(order, meanwhile)).description;
}

void Conversation::start(const message::Start& order, const std::function<void()>& meanwhile) {
  expect<message::Started>(ask(order, meanwhile));
}

Message Conversation::ask(const Message& question, const std::function<void()>& meanwhile) {
  socket().send(question);
  const auto deadline = std::chrono::steady_clock::now() + reply_patience;
  for (; std::chrono::steady_clock::now() < deadline; meanwhile()) {
    if (std::optional<Message> reply = listen(5ms)) return std::move(*reply);
  }
  throw ProcessFailure("hangs");
}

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

bool Conversation::deliver(const Message& message) {
  if (const auto* line = std::get_if<message::Logged>(&message)) {
    robot(line->robot).host().log(std::min(line->level, LogLevel::error), tidy_text(line->text));
  } else if (const auto* note = std::get_if<message::NoteLeft>(&message)) {
    robot(note->robot).keep_note(tidy_note(note->text));
  } else if (const auto* change = std::get_if<message::ParameterChanged>(&message)) {
    robot(change->robot).take(*change);
  } else if (const auto* event = std::get_if<message::EventEmitted>(&message)) {
    robot(event->robot).take(*event);
  } else if (const auto* answer = std::get_if<message::Answered>(&message)) {
    robot(answer->robot).take(*answer);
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
