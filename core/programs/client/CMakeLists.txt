# Part of `tactus` itself, whose one compilation has CLI11 and the JSON library already.
target_sources(tactus PRIVATE
  call.cpp
  command_line.cpp
  complete.cpp
  connection.cpp
  endpoint.cpp
  http.cpp
  json.cpp
  move.cpp
  output.cpp
  session.cpp
  status.cpp
  switches.cpp
  websocket.cpp)
