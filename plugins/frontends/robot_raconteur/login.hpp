#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "library.hpp"
#include "settings.hpp"
#include "workers.hpp"

namespace tactus::raconteur {

/// Checks passwords against the config's users, of whom there is at least one.
class Login final : public rr::UserAuthenticator {
 public:
  Login(std::vector<User> users, Workers& workers) : users_(std::move(users)), workers_(workers) {}

  static bool may_command(rr::AuthenticatedUser& user) {
    const std::vector<std::string> granted = user.GetPrivileges();
    return std::find(granted.begin(), granted.end(), command_privilege) != granted.end();
  }

  rr::AuthenticatedUserPtr AuthenticateUser(
      boost::string_ref name, const std::map<std::string, rr::RRValuePtr>& credentials,
      const rr::ServerContextPtr& service,
      const boost::shared_ptr<rr::ITransportConnection>& /*connection*/) override {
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

 private:
  static constexpr const char* command_privilege = "command";

  static std::string password_in(const std::map<std::string, rr::RRValuePtr>& credentials) {
    const auto found = credentials.find("password");
    if (found != credentials.end()) {
      if (const auto text = boost::dynamic_pointer_cast<rr::RRArray<char>>(found->second)) {
        return rr::RRArrayToString(text);
      }
    }
    throw rr::AuthenticationException("the credentials need a string named 'password'");
  }

  std::vector<User> users_;
  Workers& workers_;
};

}  // namespace tactus::raconteur
