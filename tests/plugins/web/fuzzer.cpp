// Drives everything behind Beast. An input is five lines and a body: method, target, Host, Origin
// and Authorization. If it opens the stream, each line of the body is a message.
#include <nlohmann/json.hpp>

#include <cstdint>
#include <cstdlib>
#include <string>
#include <string_view>

#include "api.hpp"
#include "fake_engine.hpp"
#include "stream.hpp"

namespace tactus::web {
namespace {

void require(bool holds) {
  if (!holds) std::abort();
}

std::string take_line(std::string_view& input) {
  const std::string_view line = input.substr(0, input.find('\n'));
  input.remove_prefix(std::min(line.size() + 1, input.size()));
  return std::string(line);
}

void complete_all(FakeEngine& engine) {
  for (const auto& submission : std::exchange(engine.submitted, {})) {
    submission.done({});
    const auto* trajectory = std::get_if<command::QueueTrajectory>(&submission.command);
    if (trajectory != nullptr && trajectory->on_finished) trajectory->on_finished({});
  }
}

void check(const Response& response) {
  require(response.content_type != "application/json" || nlohmann::json::accept(response.body));
}

// Each message is either streamed or answered, once.
void converse(FakeEngine& engine, const Route& found, std::string_view body) {
  Feed feed(engine);
  Notices notices(engine);
  Stops stops(engine);
  std::size_t replies = 0;
  const auto reply = [&](const std::string& message) {
    require(nlohmann::json::accept(message));
    ++replies;
  };
  Stream stream(engine, feed, notices, stops, {"fuzzer", found.rate_hz}, reply, {});
  for (std::size_t messages = 1; !body.empty(); ++messages) {
    stream.receive(take_line(body), {});
    complete_all(engine);
    require(replies + engine.streamed.size() == messages);
  }
}

// A request is answered once, and only a POST with the token commands anything.
void request(FakeEngine& engine, const RequestHead& head, const Route& found,
             std::string_view body) {
  Notices notices(engine);
  Stops stops(engine);
  int responses = 0;
  Api(engine, notices, stops).serve(found, 0, body, {}, [&](const Response& response) {
    check(response);
    ++responses;
  });
  require(engine.submitted.empty() ||
          (head.method == "POST" && head.authorization.ends_with(" sesame")));
  complete_all(engine);
  require(responses == 1);
}

void fuzz(std::string_view input) {
  RequestHead head{.local_address = "192.0.2.1"};
  head.method = take_line(input);
  head.target = take_line(input);
  head.host = take_line(input);
  if (const std::string origin = take_line(input); !origin.empty()) head.origin = origin;
  head.authorization = take_line(input);

  FakeEngine engine;
  Route found;
  try {
    found = route(head, Guard("sesame", {"robot.local"}), engine.robots());
  } catch (const Refusal& refusal) {
    return check(response_to(refusal));
  }
  if (found.kind == Route::Kind::stream) {
    converse(engine, found, input);
  } else {
    request(engine, head, found, input);
  }
  require(engine.open_clients.empty());
}

}  // namespace
}  // namespace tactus::web

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  tactus::web::fuzz({reinterpret_cast<const char*>(data), size});
  return 0;
}
