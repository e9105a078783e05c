"""Streams a velocity to the first joint for a second, at 100 Hz. Usage: stream.py [URL]"""

import time

from connection import HALT, RRN, VELOCITY_COMMAND, connect

with connect() as robot:
    states = robot.robot_state.Connect()
    commands = robot.velocity_command.Connect()
    states.WaitInValueValid(5)
    command = RRN.NewStructure("com.robotraconteur.robotics.robot.RobotJointCommand", robot)
    command.command = [0.1] + [0.0] * (len(robot.robot_info.joint_info) - 1)

    robot.command_mode = HALT
    robot.command_mode = VELOCITY_COMMAND
    end = time.monotonic() + 1
    while time.monotonic() < end:  # if the commands stop coming, the robot brakes
        command.seqno += 1
        command.state_seqno = states.InValue.seqno  # shows that the command is recent
        commands.OutValue = command
        time.sleep(0.01)
    robot.halt()
