"""Real robots' files, as Tactus reads them and as Pinocchio does."""

import xml.etree.ElementTree as ElementTree

import numpy as np
import pinocchio as pin
import pytest

from harness import web
from harness.models import every_model, homes, model_path
from harness.ports import free_port
from harness.processes import wait_until

TIPS = {
    "ur5_robot": "tool0",
    "panda": "panda_hand_tcp",
    "so101": "gripper_frame_link",
    "tiago": "arm_tool_link",
}
REFUSED = {
    "alex_psyonic_hands": "it mimics 'index_q1', which is not a joint of this file",
    "centauro": "joint 'j_wheel_1': needs lower below upper, but has 0 and 0",
    "double_pendulum": "joint 'joint1': needs lower below upper, but has 0 and 0",
    "double_pendulum_simple": "joint 'joint1': needs lower below upper, but has 0 and 0",
    "iris_simple": "it has no revolute, continuous or prismatic joint",
    "quadrotor_base": "it has no revolute, continuous or prismatic joint",
    "quadruped": "joint 'FL_KFE': needs lower below upper, but has 0 and 0",
    "tiago_dual": "a robot has at most 64 joints",
    "ur3": "found 0 links",
}


class Reference:
    """Pinocchio's model, in which a mimic joint is a joint like any other."""

    def __init__(self, path):
        self.model = pin.buildModelFromUrdf(str(path))
        self.data = self.model.createData()
        self.mimics = {
            joint.get("name"): mimic.attrib
            for joint in ElementTree.parse(path).findall("joint")
            if (mimic := joint.find("mimic")) is not None
        }

    def leader_of(self, name):
        """With its multiplier and offset."""
        mimic = self.mimics.get(name, {"joint": name})
        return mimic["joint"], float(mimic.get("multiplier", 1)), float(mimic.get("offset", 0))

    def move_to(self, position):
        """Gives the gravity effort by joint."""
        joints = list(zip(self.model.names, self.model.joints, strict=True))[1:]
        q = []
        for name, joint in joints:
            leader, multiplier, offset = self.leader_of(name)
            angle = position[leader] * multiplier + offset
            q += [angle] if joint.nq == 1 else [np.cos(angle), np.sin(angle)]
        pin.framesForwardKinematics(self.model, self.data, np.array(q))
        torque = pin.computeGeneralizedGravity(self.model, self.data, np.array(q))
        effort = dict.fromkeys(position, 0.0)
        for name, joint in joints:
            leader, multiplier, _ = self.leader_of(name)
            effort[leader] += multiplier * torque[joint.idx_v]
        return effort

    def assert_pose(self, link, xyz_quaternion):
        expected = self.data.oMf[self.model.getFrameId(link, pin.BODY)].homogeneous
        found = pin.XYZQUATToSE3(np.array(xyz_quaternion)).homogeneous
        assert found == pytest.approx(expected, abs=1e-9, rel=0), link


def random_position(joints, seed):
    random = np.random.default_rng(seed)
    return {name: random.uniform(max(j[0], -7), min(j[1], 7)) for name, j in joints.items()}


@pytest.mark.parametrize("name", TIPS)
def test_link_poses_and_gravity(read_urdf, name):
    path = model_path(name)
    reference, joints = Reference(path), read_urdf(path)["joint"]
    for seed in range(3):
        position = random_position(joints, seed)
        read = read_urdf(path, position.values())
        expected = reference.move_to(position)
        assert max(map(abs, expected.values())) > 0.01
        found = {joint: effort for joint, (effort,) in read["gravity"].items()}
        assert found == pytest.approx(expected, abs=1e-9, rel=0)
        for link, pose in read["link"].items():
            reference.assert_pose(link, pose)


@pytest.mark.parametrize("name", TIPS)
def test_a_chain_has_the_inertia_of_all_that_each_joint_moves(read_urdf, name):
    read, reference = read_urdf(model_path(name)), Reference(model_path(name))
    reference.move_to(dict.fromkeys(read["joint"], 0.0))
    for link, found in list(read["inertia"].items())[1:]:
        joint = reference.model.frames[reference.model.getFrameId(link, pin.BODY)].parentJoint
        turned = pin.SE3(reference.data.oMi[joint].rotation, np.zeros(3))
        body = turned.act(reference.model.inertias[joint])
        expected = [body.mass, *body.lever, *body.inertia[np.triu_indices(3)]]
        assert found == pytest.approx(expected, abs=1e-9, rel=0), link


@pytest.mark.parametrize("name", TIPS)
def test_the_tcp_that_the_engine_reports(programs, read_urdf, name):
    path, port = model_path(name), free_port()
    read, reference = read_urdf(path), Reference(path)
    assert next(iter(read["chain"])) == TIPS[name]
    positions = [random_position(read["joint"], seed) for seed in range(3)]
    tables = [
        f'[robots.r{i}]\nplugin = "sim_arm"\nurdf = "{path}"\n{homes(position)}\n'
        for i, position in enumerate(positions)
    ]
    programs.engine("".join(tables) + f"[frontends.web]\nport = {port}\n")
    for i, position in enumerate(positions):
        poses = wait_until(lambda i=i: web.call(port, f"robots/r{i}/state")["kin_chain_tcp"])
        reference.move_to(position)
        for tip, pose in zip(read["chain"], poses, strict=True):
            numbers = [*map(pose["position"].get, "xyz"), *map(pose["orientation"].get, "xyzw")]
            reference.assert_pose(tip, numbers)


def test_every_model_loads_or_is_refused_for_its_own_fault(check):
    assert len(every_model()) > 60
    for path in every_model():
        result = check(f'[robots.arm]\nplugin = "sim_arm"\nurdf = "{path}"\n')
        assert result.returncode == (2 if path.stem in REFUSED else 0), result.stderr
        assert REFUSED.get(path.stem, "") in result.stderr
        assert ("cannot find" in result.stderr) == (path.stem == "romeo_laas_small")
