"""Eases the first joint forward by 0.1 (rad or m) in a second. Usage: trajectory.py [URL]"""

import math

from connection import HALT, RRN, TRAJECTORY, connect

TYPES = "com.robotraconteur.robotics.trajectory"

with connect() as robot:
    start = robot.robot_state.PeekInValue()[0].joint_position
    trajectory = RRN.NewStructure(f"{TYPES}.JointTrajectory", robot)
    trajectory.waypoints = []
    for step in range(11):
        waypoint = RRN.NewStructure(f"{TYPES}.JointTrajectoryWaypoint", robot)
        waypoint.time_from_start = step / 10
        waypoint.joint_position = start.copy()
        waypoint.joint_position[0] += 0.05 * (1 - math.cos(math.pi * step / 10))
        trajectory.waypoints.append(waypoint)

    robot.command_mode = HALT
    robot.command_mode = TRAJECTORY
    for status in robot.execute_trajectory(trajectory):  # it starts when it is first asked
        print(f"waypoint {status.current_waypoint} at {status.trajectory_time:.2f} s")
    robot.halt()
