/* The binary contract between the Tactus engine and a device plugin. Plain C99.
 *
 * A plugin exports one function, tactus_device_entry. C++ authors use <tactus/device.hpp> instead.
 *
 * Growth: a struct that begins with `struct_size` only ever gains fields at its end, and zero is
 * always a new field's old meaning. Whoever fills such a struct sets its size. The others are
 * frozen. Lifetimes: a pointer passed to a call is valid during that call alone, unless stated.
 * Units: SI and right-handed (x forward, y left, z up). Text is UTF-8; NULL text is empty.
 * Threads: [main] starts and stops the engine. [service] hands over requests. [loop] is real-time:
 * no allocation, locks, logging or blocking there. [any] includes the loop; [not loop] does not. */
#ifndef TACTUS_DEVICE_ABI_H
#define TACTUS_DEVICE_ABI_H

/* NOLINTBEGIN(modernize-*,performance-enum-size,readability-identifier-naming): this is C */
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TACTUS_DEVICE_ABI_VERSION 1
#define TACTUS_MAX_JOINTS 64
#define TACTUS_REASON_SIZE 256
#define TACTUS_CONNECTING "connecting" /* the one reason for being offline that is not logged */
#define TACTUS_EXPORT __attribute__((visibility("default")))

/* ---- Values: settings, parameters, and the data of actions and events ---- */

enum {
  TACTUS_VALUE_NONE,
  TACTUS_VALUE_BOOL,
  TACTUS_VALUE_INTEGER,
  TACTUS_VALUE_NUMBER,
  TACTUS_VALUE_TEXT,
  TACTUS_VALUE_LIST,
  TACTUS_VALUE_RECORD
};

typedef struct tactus_value {
  uint32_t kind;
  uint32_t item_count;
  const char* name; /* set on the items of a record */
  double number;    /* bool, integer or number */
  const char* text;
  const struct tactus_value* items;
} tactus_value;

enum {
  TACTUS_FIELD_BOOL,
  TACTUS_FIELD_INTEGER,
  TACTUS_FIELD_NUMBER,
  TACTUS_FIELD_TEXT,
  TACTUS_FIELD_PATH, /* text; the engine resolves it against the config file's folder */
  TACTUS_FIELD_NUMBERS,
  TACTUS_FIELD_TEXTS,
  TACTUS_FIELD_RECORDS
};

enum { TACTUS_FIELD_OPTIONAL = 1, TACTUS_FIELD_SECRET = 2 };

/* Declares one value. The engine checks every value against it before the plugin sees that value.
 */
typedef struct tactus_field {
  uint32_t struct_size;
  uint32_t type;
  const char* name;
  const char* meaning;
  const char* unit;
  tactus_value default_value; /* of kind NONE: the field is required, unless flagged optional */
  double minimum, maximum;    /* both zero: any finite number */
  uint32_t flags;
  uint32_t length; /* of a list; zero: any */
  uint32_t choice_count;
  uint32_t field_count;
  const char* const* choices;               /* the texts allowed; none: any */
  const struct tactus_field* const* fields; /* of each record */
} tactus_field;

/* ---- The description of a robot ---- */

typedef struct tactus_vector {
  double x, y, z;
} tactus_vector;

typedef struct tactus_quaternion {
  double w, x, y, z;
} tactus_quaternion;

typedef struct tactus_pose {
  tactus_quaternion orientation;
  tactus_vector position;
} tactus_pose;

typedef struct tactus_twist {
  tactus_vector angular, linear;
} tactus_twist;

typedef struct tactus_robot {
  uint32_t struct_size;
  uint32_t simulated; /* a simulated robot starts enabled */
  const char* manufacturer;
  const char* model;
  const char* serial_number;
  uint32_t measures_effort;
} tactus_robot;

enum { TACTUS_JOINT_REVOLUTE, TACTUS_JOINT_PRISMATIC };
enum { TACTUS_TAKES_POSITION = 1, TACTUS_TAKES_VELOCITY = 2 };
enum {
  TACTUS_BASE_NONE,
  TACTUS_BASE_FORWARD,
  TACTUS_BASE_LEFT,
  TACTUS_BASE_UP,
  TACTUS_BASE_ROLL,
  TACTUS_BASE_PITCH,
  TACTUS_BASE_TURN
};

typedef struct tactus_joint {
  uint32_t struct_size;
  uint32_t type;
  const char* name;
  uint32_t takes;      /* which set-points the hardware follows; the engine makes up the rest */
  uint32_t base_axis;  /* base joints come first; the engine makes chain 0 of them */
  double lower, upper; /* -INFINITY and INFINITY for a joint without ends */
  double velocity, acceleration;
  double reduced_velocity, reduced_acceleration; /* zero: a quarter of the full limit */
  double effort;                                 /* zero: unknown */
  double home;                                   /* brought inside the range */
  double delay_s;   /* from a set-point to the feedback that shows it; sets the feedback gain */
  double tolerance; /* how near counts as arrived; zero: 0.001 */
} tactus_joint;

/* Product of exponentials: all frames are parallel when every joint is at zero. */
typedef struct tactus_chain {
  uint32_t struct_size;
  uint32_t joint_count;
  const char* name;
  const uint32_t* joints;    /* indices, in the order that they were added */
  const tactus_vector* axes; /* joint_count unit vectors */
  const tactus_vector*
      offsets;        /* joint_count + 1: origin to first joint ... last joint to flange */
  tactus_pose flange; /* an all-zero orientation is no rotation */
} tactus_chain;

enum {
  TACTUS_WRITABLE = 1,      /* signal */
  TACTUS_NEEDS_ENABLED = 2, /* writable signal or action: refused unless the robot is ready */
  TACTUS_MOVES = 4,         /* action: runs under TACTUS_DRIVE_ACTION, and a stop cancels it */
  TACTUS_HOMES = 8          /* moving action without arguments: the robot's own way to home */
};

typedef struct tactus_signal {
  uint32_t struct_size;
  uint32_t flags;
  const char* name;
  const char* meaning;
  const char* unit;
  double minimum, maximum; /* both zero: any finite number */
  uint32_t length;
} tactus_signal;

/* An action with its arguments, or an event with its data. */
typedef struct tactus_message {
  uint32_t struct_size;
  uint32_t flags;
  const char* name;
  const char* meaning;
  const tactus_field* const* fields;
  uint32_t field_count;
} tactus_message;

/* The engine copies what it is given. Each kind of part is numbered from 0 as it is added. */
typedef struct tactus_describer {
  uint32_t struct_size;
  void* context;
  void (*set_robot)(void* context, const tactus_robot* robot);
  void (*add_joint)(void* context, const tactus_joint* joint);
  void (*add_chain)(void* context, const tactus_chain* chain);
  void (*add_signal)(void* context, const tactus_signal* signal);
  void (*add_parameter)(void* context, const tactus_field* parameter);
  void (*add_action)(void* context, const tactus_message* action);
  void (*add_event)(void* context, const tactus_message* event);
} tactus_describer;

/* ---- One cycle ---- */

enum {
  TACTUS_STATUS_OK,
  TACTUS_STATUS_OFFLINE, /* no fresh measurement; the engine ignores the numbers */
  TACTUS_STATUS_FAULT,   /* latched by the engine until reset_errors, as is the next */
  TACTUS_STATUS_ESTOP    /* the robot's own emergency stop is engaged */
};

/* Before each read the engine sets `status` to OK. The rest keeps its last value. */
typedef struct tactus_feedback {
  uint32_t struct_size;
  uint32_t status;
  int64_t now_ns; /* given: CLOCK_MONOTONIC at the start of this cycle */
  uint32_t joint_count;
  uint32_t homing_required;
  double* position;
  double* velocity;
  double* effort;
  tactus_pose base_pose;           /* with base joints: in the odometry frame */
  tactus_twist base_twist;         /* with base joints: in the body frame */
  char reason[TACTUS_REASON_SIZE]; /* for people, when status is not OK */
} tactus_feedback;

enum {
  TACTUS_DRIVE_OFF,    /* disabled or offline: stand still, with the motors off if possible */
  TACTUS_DRIVE_FOLLOW, /* follow `position` and `velocity` */
  TACTUS_DRIVE_STOP,   /* emergency stop or fault: the robot's own quickest stop */
  TACTUS_DRIVE_ACTION  /* the device moves the robot, for the request `action_id` */
};

/* Outside FOLLOW every velocity is zero and the positions are not to be sent to the robot. */
typedef struct tactus_setpoint {
  uint32_t struct_size;
  uint32_t drive;
  int64_t now_ns;
  int64_t valid_until_ns; /* with no newer set-point by then, stop the robot */
  uint64_t action_id;
  uint32_t reset_count; /* rises with each reset_errors */
  uint32_t joint_count;
  const double* position;
  const double* velocity;
} tactus_setpoint;

/* ---- Beside the cycle ---- */

enum { TACTUS_REQUEST_WRITE_SIGNAL, TACTUS_REQUEST_SET_PARAMETER, TACTUS_REQUEST_RUN_ACTION };

typedef struct tactus_request {
  uint32_t struct_size;
  uint32_t kind;
  uint64_t id;
  uint32_t index;     /* of the signal, parameter or action */
  tactus_value value; /* a list of numbers, the parameter's value, or a record of every argument */
} tactus_request;

enum { TACTUS_DONE, TACTUS_REFUSED, TACTUS_FAILED };
enum { TACTUS_LOG_DEBUG, TACTUS_LOG_INFO, TACTUS_LOG_WARNING, TACTUS_LOG_ERROR };

/* The engine, as one device sees it. Valid until destroy returns; only `log` works before start. */
typedef struct tactus_host {
  uint32_t struct_size;
  void* context;
  const char* robot_name;
  const char* program_directory; /* holds the engine and its simulators */
  int64_t period_ns;
  /* [not loop] */
  void (*log)(void* context, uint32_t level, const char* text);
  /* [any] `count` is the signal's length. */
  void (*publish_signal)(void* context, uint32_t index, const double* values, uint32_t count);
  /* [not loop] For a change that no request asked for. */
  void (*publish_parameter)(void* context, uint32_t index, const tactus_value* value);
  /* [not loop] `data` is a record. */
  void (*emit_event)(void* context, uint32_t index, const tactus_value* data);
  /* [not loop] Once for each request. `result` may be NULL. */
  void (*answer)(void* context, uint64_t id, uint32_t outcome, const char* reason,
                 const tactus_value* result);
} tactus_host;

typedef struct tactus_error {
  char setting[64]; /* the setting at fault, if any, so that the engine can name its line */
  char message[1024];
} tactus_error;

/* Valid while the library is loaded. Callbacks marked optional may be NULL. */
typedef struct tactus_device_plugin {
  uint32_t abi_version; /* checked before anything else is read */
  uint32_t struct_size;
  const char* name;
  const char* summary;
  const tactus_field* const* settings;
  uint32_t setting_count;
  /* [main] Touches no robot. `settings` is a record with the defaults filled in. NULL: failed. */
  void* (*create)(const tactus_host* host, const tactus_value* settings, tactus_error* error);
  /* [main] Once, after create. Non-zero: failed. */
  int (*describe)(void* device, const tactus_describer* describer, tactus_error* error);
  /* [main] Optional. Begins to connect, without waiting for the robot. Non-zero: failed. */
  int (*start)(void* device, tactus_error* error);
  /* [loop] Each cycle between start and stop: first read, then write. */
  void (*read)(void* device, tactus_feedback* feedback);
  void (*write)(void* device, const tactus_setpoint* setpoint);
  /* [service] Optional. Between start and stop. Returns promptly; answers now or later. */
  void (*request)(void* device, const tactus_request* request);
  /* [not loop] Optional. After a successful start. Stops the robot, confirmed if possible. */
  void (*stop)(void* device);
  /* [main] */
  void (*destroy)(void* device);
} tactus_device_plugin;

TACTUS_EXPORT const tactus_device_plugin* tactus_device_entry(void);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*,performance-enum-size,readability-identifier-naming) */

#endif
