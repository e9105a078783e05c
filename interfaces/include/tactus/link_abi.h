/* An optional part of the device ABI: a robot's links, with their masses and shapes. Plain C99.
 * They form trees, in which a link is added after its parent. */
#ifndef TACTUS_LINK_ABI_H
#define TACTUS_LINK_ABI_H

/* NOLINTBEGIN(modernize-*,performance-enum-size,readability-identifier-naming): this is C */
#include <tactus/device_abi.h>

#define TACTUS_NO_INDEX (-1)

enum { TACTUS_SHAPE_BOX, TACTUS_SHAPE_CYLINDER, TACTUS_SHAPE_SPHERE, TACTUS_SHAPE_MESH };

typedef struct tactus_colour {
  double red, green, blue, alpha; /* 0 to 1; all zero: none is given */
} tactus_colour;

/* What a link looks like. */
typedef struct tactus_shape {
  uint32_t struct_size;
  uint32_t kind;
  tactus_pose origin;    /* in the link's frame */
  tactus_vector size;    /* the box around it, with a cylinder along z; for a mesh, its scale */
  const char* mesh_path; /* absolute */
  tactus_colour colour;
} tactus_shape;

typedef struct tactus_link {
  uint32_t struct_size;
  int32_t parent; /* or TACTUS_NO_INDEX: it is fixed in the robot's frame */
  const char* name;
  const char* joint_name; /* of what holds it to its parent, even if that is fixed or a mimic */
  tactus_pose origin;     /* in its parent's frame, at a displacement of zero */
  int32_t joint;          /* the robot's joint that moves it, or TACTUS_NO_INDEX */
  uint32_t joint_type;
  tactus_vector axis;        /* a unit vector in its own frame */
  double multiplier, offset; /* its displacement is the joint's position * multiplier + offset */
  tactus_inertia inertia;
  const tactus_shape* const* shapes;
  uint32_t shape_count;
} tactus_link;
/* NOLINTEND(modernize-*,performance-enum-size,readability-identifier-naming) */

#endif
