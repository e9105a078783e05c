#include "core/programs/client/http.hpp"

#include <cctype>
#include <cstdlib>

#include <spdlog/fmt/fmt.h>

namespace tactus::client {
namespace {

constexpr std::size_t longest_head_bytes = 16384;

/// In lower case.
std::string take_head(Connection& connection, Clock::time_point deadline) {
  constexpr std::string_view end = "\r\n\r\n";
  std::string_view received = connection.peek(1, deadline);
  while (received.find(end) == std::string_view::npos) {
    if (!received.starts_with('H') || received.size() > longest_head_bytes)
      throw connection.endpoint().not_an_engine();
    received = connection.peek(received.size() + 1, deadline);
  }
  std::string head = connection.take(received.find(end) + end.size(), deadline);
  for (char& letter : head)
    letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return head;
}

/// Zero if there is none.
std::size_t number_after(const std::string& head, std::string_view label) {
  const std::size_t at = head.find(label);
  return at == std::string::npos ? 0 : std::strtoull(&head[at + label.size()], nullptr, 10);
}

/// In HTTP/1.0, so that the answer never comes in chunks.
Answer request(const Endpoint& endpoint, const std::string& method_and_path,
               const std::string& body) {
  const auto deadline = Clock::now() + endpoint.patience;
  Connection connection(endpoint, deadline);
  return exchange(connection, method_and_path + " HTTP/1.0",
                  "Content-Length: " + std::to_string(body.size()) + "\r\n", body, deadline);
}

}  // namespace

Answer exchange(Connection& connection, const std::string& request_line, const std::string& headers,
                const std::string& body, Clock::time_point deadline) {
  const Endpoint& endpoint = connection.endpoint();
  const std::string bearer = token().empty() ? "" : "Authorization: Bearer " + token() + "\r\n";
  connection.send(
      request_line + "\r\nHost: " + endpoint.authority + "\r\n" + bearer + headers + "\r\n" + body,
      deadline);

  const std::string head = take_head(connection, deadline);
  const std::size_t size = number_after(head, "\r\ncontent-length:");
  if (!head.starts_with("http/1.") || size > longest_answer_bytes) throw endpoint.not_an_engine();
  Answer answer{static_cast<int>(number_after(head, " "))};
  if (answer.status == 101) return answer;
  answer.body = parse_json(connection.take(size, deadline));
  if (!answer.body.is_structured()) throw endpoint.not_an_engine();
  if (answer.status == 401) {
    throw std::runtime_error("the engine at " + endpoint.url() +
                             (token().empty() ? " wants a token" : " does not accept this token") +
                             ": set TACTUS_TOKEN to the `token` of its [frontends.web]");
  }
  return answer;
}

std::string robot_path(std::string_view robot) {
  std::string path = "/api/robots/";
  for (const char letter : robot) {
    const auto byte = static_cast<unsigned char>(letter);
    path += std::isalnum(byte) != 0 || letter == '_' ? std::string(1, letter)
                                                     : fmt::format("%{:02X}", int{byte});
  }
  return path;
}

Json get_if_there(const Endpoint& endpoint, const std::string& path) {
  Answer answer = request(endpoint, "GET " + path, "");
  if (answer.status == 404) return {};
  if (answer.status != 200) throw_refusal(endpoint, answer);
  return std::move(answer.body);
}

Json get(const Endpoint& endpoint, const std::string& path) {
  Answer answer = request(endpoint, "GET " + path, "");
  if (answer.status != 200) throw_refusal(endpoint, answer);
  return std::move(answer.body);
}

Json post(const Endpoint& endpoint, const std::string& path, const Json& arguments) {
  Answer answer = request(endpoint, "POST " + path, arguments.dump());
  if (text_of(answer.body, "outcome").empty()) throw endpoint.not_an_engine();
  return std::move(answer.body);
}

void throw_refusal(const Endpoint& endpoint, const Answer& answer) {
  if (text_of(answer.body, "outcome").empty()) throw endpoint.not_an_engine();
  throw std::runtime_error(text_of(answer.body, "reason"));
}

}  // namespace tactus::client
