"""Moves the first joint by 0.1 (rad or m), at reduced speed. Usage: jog.py [URL]"""

from connection import HALT, JOG, connect

with connect() as robot:
    target = robot.robot_state.PeekInValue()[0].joint_position
    target[0] += 0.1
    speeds = [joint.joint_limits.reduced_velocity for joint in robot.robot_info.joint_info]

    robot.command_mode = HALT  # every change of mode goes through halt
    robot.command_mode = JOG
    robot.jog_freespace(target, speeds, True)  # True: return on arrival
    robot.halt()
