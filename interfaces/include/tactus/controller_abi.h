/* The binary contract between the Tactus engine and a controller plugin. Plain C99.
 *
 * A plugin exports one function, tactus_controller_entry. C++ authors use <tactus/controller.hpp>.
 * Growth, lifetimes, units and the names of threads are as in <tactus/device_abi.h>. */
#ifndef TACTUS_CONTROLLER_ABI_H
#define TACTUS_CONTROLLER_ABI_H

/* NOLINTBEGIN(modernize-*,performance-enum-size,readability-identifier-naming): this is C */
#include <tactus/device_abi.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TACTUS_CONTROLLER_ABI_VERSION 1

/* ---- What a controller reads ----
 * Each is valid until destroy, and is refreshed before start and update. Read it only in those. */

typedef struct tactus_robot_reading {
  uint32_t struct_size;
  uint32_t joint_count;
  const double* position;
  const double* velocity;
  const double* effort; /* zero unless the robot measures it */
  int64_t measured_ns;  /* it stays the same while a slow robot sends nothing new */
  uint64_t flags;       /* the standard's robot_state_flags, of the last cycle */
  uint32_t chain_count; /* with a mobile base's own, which is the first */
  const tactus_pose* tcp;
  const tactus_twist* tcp_velocity;
} tactus_robot_reading;

/* A signal or a parameter. */
typedef struct tactus_numbers {
  uint32_t struct_size;
  uint32_t count;
  const double* values;
  int64_t time_ns; /* when it got them; zero: it has none yet, and they read as zero */
} tactus_numbers;

/* The engine, as one controller sees it. [main] In create alone. A NULL result comes with an
 * error, and then create should fail. */
typedef struct tactus_controller_host {
  uint32_t struct_size;
  void* context;
  int64_t period_ns;
  void (*log)(void* context, uint32_t level, const char* text);
  /* A NULL name is the robot that it drives. The robot is described, with the config's limits, to
   * those of the describer's callbacks that are not NULL. The describer may be NULL too. */
  const tactus_robot_reading* (*use_robot)(void* context, const char* name,
                                           const tactus_describer* describer, tactus_error* error);
  const tactus_numbers* (*use_signal)(void* context, const tactus_robot_reading* robot,
                                      const char* name, tactus_error* error);
  /* A bool, an integer, a number, or numbers of a fixed length. Its default is its first value. */
  const tactus_numbers* (*add_parameter)(void* context, const tactus_field* parameter,
                                         tactus_error* error);
} tactus_controller_host;

/* ---- What it writes ---- */

enum { TACTUS_OUTPUT_POSITION, TACTUS_OUTPUT_VELOCITY, TACTUS_OUTPUT_EFFORT };

typedef struct tactus_control_step {
  uint32_t struct_size;
  uint32_t joint_count;
  int64_t now_ns; /* CLOCK_MONOTONIC at the start of this cycle */
  double time_s;  /* since start; it advances by one period in each cycle */
  /* By joint. At start it holds the robot as it is, and then it keeps its last value. */
  double* output;
  /* Set it if a position output has no new sample in this cycle. The engine then smooths the
   * samples as it does a slow stream. It is zero before each call. */
  uint32_t repeats;
  char reason[TACTUS_REASON_SIZE]; /* any text here ends the controller, and brakes the robot */
} tactus_control_step;

/* Valid while the library is loaded. */
typedef struct tactus_controller_plugin {
  uint32_t abi_version; /* checked before anything else is read */
  uint32_t struct_size;
  const char* name;
  const char* summary;
  const tactus_field* const* settings;
  uint32_t setting_count;
  /* [main] `settings` is a record with the defaults filled in. NULL: failed. */
  void* (*create)(const tactus_controller_host* host, const tactus_value* settings,
                  tactus_error* error);
  /* [main] Once, after create: which of the outputs it gives. */
  uint32_t (*output)(void* controller);
  /* [loop] Optional. Each time that it gets the robot, which is then at rest. */
  void (*start)(void* controller, tactus_control_step* step);
  /* [loop] Each cycle from that of start on, after every robot is read and before any is written.
   */
  void (*update)(void* controller, tactus_control_step* step);
  /* [main] */
  void (*destroy)(void* controller);
} tactus_controller_plugin;

TACTUS_EXPORT const tactus_controller_plugin* tactus_controller_entry(void);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,performance-enum-size,readability-identifier-naming) */

#endif
