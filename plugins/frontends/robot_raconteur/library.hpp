// Robot Raconteur and the standard types, under short names.
#pragma once

#include <RobotRaconteur.h>
#include <com__robotraconteur__robotics__robot.h>
#include <com__robotraconteur__robotics__robot_stubskel.h>

#include <cstdint>
#include <cstring>

namespace tactus::raconteur {

namespace rr = RobotRaconteur;
namespace standard = com::robotraconteur;
namespace robot = com::robotraconteur::robotics::robot;

inline constexpr std::int32_t max_message_bytes = 100 * 1024 * 1024;  // the most that it allows

using Error = rr::RobotRaconteurExceptionPtr;
using Doubles = rr::RRArrayPtr<double>;
using VarMap = rr::RRMapPtr<std::string, rr::RRValue>;
template <typename Item>
using List = rr::RRListPtr<Item>;

/// How an asynchronous member answers. Throwing before it returns is an answer too.
using Done = boost::function<void(const Error&)>;
template <typename Result>
using Reply = boost::function<void(Result, const Error&)>;

/// With every number zero.
template <typename Structure>
boost::intrusive_ptr<Structure> make() {
  return new Structure();
}

/// A client can send any number for an enum, and reading one out of its range is undefined.
template <typename Enum>
std::int32_t number_of(const Enum& sent) {
  static_assert(sizeof(Enum) == sizeof(std::int32_t));
  std::int32_t number = 0;
  std::memcpy(&number, &sent, sizeof number);
  return number;
}

}  // namespace tactus::raconteur
