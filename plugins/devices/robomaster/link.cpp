#include "link.hpp"

#include <algorithm>
#include <cctype>
#include <memory>
#include <optional>
#include <stdexcept>
#include <system_error>
#include <utility>

namespace tactus::robomaster {
namespace {

using namespace std::chrono_literals;

constexpr auto connect_timeout = 700ms;
constexpr auto last_words_timeout = 600ms;

support::TcpStream connect_for_commands(const Endpoint& endpoint) try {
  return {endpoint.host, endpoint.command_port, connect_timeout};
} catch (const std::system_error& error) {
  if (error.code() != std::errc::connection_refused) throw;
  throw std::runtime_error(std::string(error.what()) +
                           ". A RoboMaster S1 is the likely cause, since only the EP has the "
                           "plaintext SDK; or the robot is still starting, or the port is wrong");
}

std::string lower_case(std::string text) {
  for (char& letter : text) {
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  }
  return text;
}

}  // namespace

Link::Link(const Endpoint& endpoint, PushPort::Mailbox& pushes, Listener listener)
    : pushes_(pushes),
      listener_(std::move(listener)),
      commands_(connect_for_commands(endpoint)),
      events_(endpoint.host, endpoint.event_port, connect_timeout) {
  pushes_.collect();  // these belong to an earlier connection
}

void Link::enter_sdk_mode(Clock::duration timeout) {
  // The robot keeps what an earlier client left unfinished. This ends it as a query, where a bare
  // ';' could run it.
  commands_.send(" ?;");
  const std::string reply = ask("command", timeout).reply;
  // The answer to that query has no number, and may run into this one.
  if (!reply.ends_with("ok") && !lower_case(reply).ends_with("already in sdk mode")) {
    throw std::runtime_error("the robot would not enter SDK mode: '" + printable(reply) + "'");
  }
}

void Link::send(const std::string& line, Clock::duration timeout, OnAnswer on_answer) {
  transmit(line, timeout, [on_answer = std::move(on_answer)](const Answer& answer) {
    if (!answer.line.ends_with('?') && !answer.ok() && !is_refusal(answer.reply)) {
      throw std::runtime_error(answer.complaint());  // garbage: the stream cannot be trusted
    }
    if (on_answer) on_answer(answer);
  });
}

Answer Link::ask(const std::string& line, Clock::duration timeout) {
  // Shared, since an exception can end this wait while the request is in flight.
  const auto answer = std::make_shared<std::optional<Answer>>();
  transmit(line, timeout, [answer](const Answer& received) { *answer = received; });
  for (const auto sent_at = Clock::now();;) {
    listen(Clock::now() + 10ms);
    if (*answer) return **answer;
    listener_.on_wait(Clock::now() - sent_at);
  }
}

void Link::listen(Clock::time_point until) {
  support::wait_readable({commands_.descriptor(), events_.descriptor(), pushes_.descriptor()},
                         until - Clock::now());
  const auto now = Clock::now();
  take_replies();
  for (const Push& push : pushes_.collect()) {
    listener_.on_reports(parse_reports(push.bytes), push.arrived_at);
  }
  listener_.on_reports(event_reader_.feed(events_.receive()), Clock::now());
  for (const InFlight& request : in_flight_) {
    if (now - request.sent_at <= request.timeout) continue;
    throw std::runtime_error("the robot did not answer '" + request.line + "' within " +
                             format_number(to_seconds(request.timeout), 2) + " s");
  }
}

void Link::send_last(const std::vector<std::string>& lines) {
  const auto deadline = Clock::now() + last_words_timeout;
  const auto first_reply = std::make_shared<std::optional<std::string>>();
  in_flight_.clear();
  for (const std::string& line : lines) transmit(line, last_words_timeout, {});
  in_flight_.at(0).on_answer = [first_reply](const Answer& answer) { *first_reply = answer.reply; };
  await_replies(deadline);
  if (in_flight_.empty()) {
    // Only now, because `quit` overtakes the robot's queue.
    transmit("quit", last_words_timeout, {});
    await_replies(std::min(deadline, Clock::now() + 100ms));
  }
  if (*first_reply != "ok") {
    throw std::runtime_error(*first_reply ? "it answered '" + printable(**first_reply) + "'"
                                          : "it does not answer");
  }
}

void Link::transmit(const std::string& line, Clock::duration timeout, OnAnswer on_answer) {
  seq_ = seq_ == last_seq ? first_seq : seq_ + 1;
  commands_.send(frame_request(line, seq_));
  in_flight_.push_back({seq_, line, Clock::now(), timeout, std::move(on_answer)});
}

void Link::take_replies(Clock::duration patience) {
  replies_.feed(commands_.receive(patience));
  while (auto reply = replies_.take()) {
    const auto found = std::ranges::find(in_flight_, reply->seq, &InFlight::seq);
    if (found == in_flight_.end()) continue;  // a failed query is answered twice
    const InFlight request = std::move(*found);
    in_flight_.erase(found);
    const auto now = Clock::now();
    const auto first_at = std::max(request.sent_at, std::exchange(answered_at_, now));
    window_.observe(now - request.sent_at);
    if (!request.on_answer) continue;
    request.on_answer({request.line, std::move(reply->text), now - first_at - round_trip()});
  }
}

void Link::await_replies(Clock::time_point deadline) {
  while (!in_flight_.empty() && Clock::now() < deadline) take_replies(deadline - Clock::now());
}

}  // namespace tactus::robomaster
