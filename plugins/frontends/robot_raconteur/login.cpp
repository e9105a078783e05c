#include "login.hpp"

#include <algorithm>
#include <utility>

namespace tactus::raconteur {
namespace {

constexpr const char* command_privilege = "command";

std::string password_in(const std::map<std::string, rr::RRValuePtr>& credentials) {
  const auto found = credentials.find("password");
  if (found != credentials.end()) {
    if (const auto text = boost::dynamic_pointer_cast<rr::RRArray<char>>(found->second)) {
      return rr::RRArrayToString(text);
    }
  }
  throw rr::AuthenticationException("the credentials need a string named 'password'");
}

}  // namespace

Login::Login(std::vector<User> users, Workers& workers)
    : users_(std::move(users)), workers_(workers) {}

bool Login::may_command(rr::AuthenticatedUser& user) {
  const std::vector<std::string> granted = user.GetPrivileges();
  return std::find(granted.begin(), granted.end(), command_privilege) != granted.end();
}

rr::AuthenticatedUserPtr Login::AuthenticateUser(
    boost::string_ref name, const std::map<std::string, rr::RRValuePtr>& credentials,
    const rr::ServerContextPtr& service,
    const boost::shared_ptr<rr::ITransportConnection>& /*connection*/) {
  const auto index = index_of(users_, name.to_string());
  // An unknown name is hashed too, so that the time taken does not tell who exists.
  const User& user = users_[index.value_or(0)];
  const std::string password = password_in(credentials);
  if (!workers_.block([&] { return user.password.matches(password); }) || !index) {
    throw rr::AuthenticationException("wrong name or password");
  }
  std::vector<std::string> privileges;
  if (!user.read_only) privileges = {command_privilege, "objectlock"};
  return boost::make_shared<rr::AuthenticatedUser>(user.name, privileges,
                                                   std::vector<std::string>(), service);
}

}  // namespace tactus::raconteur
