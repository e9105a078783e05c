// The program behind `tactus recording`. It is apart so that the engine links no plugin.
#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <system_error>

#include <CLI/CLI.hpp>

#include "commands.hpp"
#include "repair.hpp"

namespace tactus::recorder {
namespace {

constexpr int failure = 1;
constexpr int bad_usage = 2;

[[noreturn]] void fail_to_print() {
  throw std::system_error(errno, std::generic_category(), "cannot write the output");
}

int dispatch(int argc, char** argv) {
  CLI::App app("Describes, repairs and exports the recorder's MCAP files.", "tactus recording");
  app.require_subcommand(1);
  std::string file;
  const auto add = [&](const char* name, const char* summary) {
    CLI::App* command = app.add_subcommand(name, summary);
    command->add_option("FILE", file, "A recording, such as run.mcap")->required();
    return command;
  };
  const CLI::App* info = add("info", "Check a file, and list its robots and topics");
  const CLI::App* mend = add("repair", "Complete a file that was left without its summary");
  CLI::App* csv = add("export", "Print a robot's states as CSV, from all the files of one run");
  ExportOptions options;
  csv->add_option("--robot", options.robot, "Which robot, if there are several");
  csv->add_option("--signal", options.signals, "Add columns for this signal; may be repeated")
      ->allow_extra_args(false);
  csv->add_flag("--single-file", options.single_file, "Leave out the run's other files");

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : bad_usage;
  }
  if (info->parsed()) print_info(file);
  if (mend->parsed()) print(printable(repair(file)) + '\n');
  if (csv->parsed()) print_csv(file, options);
  if (std::fflush(stdout) != 0) fail_to_print();
  return 0;
}

int complain(const std::exception& error, int status) {
  std::fprintf(stderr, "error: %s\n", printable(error.what()).c_str());
  return status;
}

}  // namespace

void print(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), stdout) != bytes.size()) fail_to_print();
}

void print_note(const std::string& note) {
  std::fprintf(stderr, "note: %s\n", printable(note).c_str());
}

std::string printable(std::string words) {
  std::ranges::replace_if(
      words, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, '?');
  return words;
}

}  // namespace tactus::recorder

int main(int argc, char** argv) {
  using namespace tactus::recorder;
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);  // the write then fails
  try {
    return dispatch(argc, argv);
  } catch (const UsageError& error) {
    return complain(error, bad_usage);
  } catch (const std::system_error& error) {
    return error.code() == std::errc::broken_pipe ? 0 : complain(error, failure);
  } catch (const std::exception& error) {
    return complain(error, failure);
  }
}
