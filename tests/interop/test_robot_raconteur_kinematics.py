"""The TCP's pose and velocity against general-robotics-toolbox, built from `robot_info` alone."""

import general_robotics_toolbox as rox
import numpy as np
import pytest
from RobotRaconteurCompanion.InfoParser import InfoParser
from RobotRaconteurCompanion.Util.GeometryUtil import GeometryUtil
from RobotRaconteurCompanion.Util.RobotUtil import RobotUtil

from harness.processes import ROOT, wait_until
from harness.raconteur import JOG, Robot

TOLERANCE = 1e-9


def skewed_joints():
    """Seven joints on oblique axes, two of them prismatic."""
    random = np.random.default_rng(1)
    return "flange_offset_m = [0.1, -0.2, 0.05]\n" + "".join(
        f"""[[robots.arm.joints]]
name = "j{number}"
type = "{"prismatic" if number in (1, 4) else "revolute"}"
axis = {random.normal(size=3).tolist()}
offset_m = {random.uniform(-0.3, 0.3, 3).tolist()}
"""
        for number in range(7)
    )


@pytest.mark.parametrize("joints", ["", skewed_joints()], ids=["built_in", "skewed"])
@pytest.mark.parametrize("with_tool", [False, True])
def test_pose_and_velocity(programs, node, joints, with_tool):
    robot = Robot.start(programs, node, f'[robots.arm]\nplugin = "sim_arm"\n{joints}', "arm")
    geometry, random = GeometryUtil(node), np.random.default_rng(2)
    model = RobotUtil(node).robot_info_to_rox_robot(robot.service.robot_info, 0)
    tool = rox.Transform(np.eye(3), np.zeros(3))
    if with_tool:
        tool = rox.Transform(rox.rpy2R([0.3, -1.1, 2.0]), [0.05, -0.02, 0.17])
        tcp = geometry.rox_transform_to_transform(tool)
        robot.service.tool_attached(0, robot.new("robotics.tool.ToolInfo", tcp=tcp))

    robot.set_mode(JOG)
    count, moved = len(model.joint_type), False
    for _ in range(5):
        robot.service.jog_freespace(random.uniform(-1.5, 1.5, count), [3] * count, False)
        start = robot.state().joint_position

        def under_way(start=start):
            state = robot.state()
            return np.abs(state.joint_position - start).max() > 0.3 and state

        state = wait_until(under_way)
        flange = rox.fwdkin(model, state.joint_position)
        expected = flange * tool
        pose = geometry.pose_to_rox_transform(state.kin_chain_tcp)
        assert np.abs(pose.p - expected.p).max() < TOLERANCE
        assert np.abs(pose.R - expected.R).max() < TOLERANCE

        twist = rox.robotjacobian(model, state.joint_position) @ state.joint_velocity
        twist[3:] += np.cross(twist[:3], expected.p - flange.p)
        reported = node.NamedArrayToArray(state.kin_chain_tcp_vel).flatten()
        assert np.abs(reported - twist).max() < TOLERANCE
        moved |= np.abs(twist).max() > 0.1
    assert moved


ORIGIN = """
  device_origin_pose:
    pose:
      orientation: {w: 0.5, x: 0.5, y: -0.5, z: 0.5}
      position: {x: 1.5, y: -0.7, z: 0.2}
robot_type:"""
INERTIAS = """    link_inertias:
      - {m: 2, com: {x: 0.1, y: 0.2, z: 0.3}, ixx: 1, ixy: 2, ixz: 3, iyy: 4, iyz: 5, izz: 6}
"""


@pytest.mark.parametrize(("settings", "name"), [("", "arm"), ("use_device_names = true", "scara")])
def test_a_file_is_served_as_the_companion_reads_it(programs, node, settings, name):
    text = (ROOT / "config/scara.yml").read_text().replace("\nrobot_type:", ORIGIN) + INERTIAS
    # The companion has no kinematics for a continuous joint.
    limits = "\n    joint_limits:"
    text = text.replace(f"continuous{limits}", f"revolute{limits}\n      lower: -3\n      upper: 3")
    (programs.folder / "arm.yml").write_text(text)
    config = '[loop]\nrate_hz = 5\nwait = "sleep"\n'  # which a stall of the machine does not halt
    config += '[robots.arm]\nplugin = "sim_arm"\nrobot_info = "arm.yml"'
    robot = Robot.start(programs, node, config, "arm", settings)
    served = robot.service.robot_info
    read = InfoParser(node).ParseInfoString(text, "com.robotraconteur.robotics.robot.RobotInfo")

    def names(chain):
        return [link.name for link in [*chain.link_identifiers, chain.flange_identifier]]

    assert served.device_info.device.name == name
    assert names(served.chains[0]) == names(read.chains[0])
    assert served.chains[0].link_inertias == read.chains[0].link_inertias

    robot.set_mode(JOG)
    robot.service.jog_freespace([0.3, -0.2, 0.05, 0.4], [3, 3, 0.5, 3], True)
    packet = robot.service.robot_state_sensor_data.Connect(-1).ReceivePacketWait(20)
    source, state = packet.data_header.source_info, packet.robot_state
    assert (source.source.name, source.source_config_nonce) == (name, str(state.config_seqno))
    transform = GeometryUtil(node).pose_to_rox_transform
    in_the_cell = transform(source.source_world_pose) * transform(state.kin_chain_tcp)
    for info in (served, read):
        pose = rox.fwdkin(RobotUtil(node).robot_info_to_rox_robot(info, 0), state.joint_position)
        assert np.abs(pose.p - in_the_cell.p).max() < TOLERANCE
        assert np.abs(pose.R - in_the_cell.R).max() < TOLERANCE
