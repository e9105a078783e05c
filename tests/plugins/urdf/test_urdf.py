"""The URDF reader on small files, and sim_arm's settings for it."""

import math

import pytest

from harness import web
from harness.ports import free_port
from harness.processes import ROOT

EXAMPLE = (ROOT / "config/small_arm.urdf").read_text()
LIMIT = '<limit lower="-1" upper="1" velocity="2" effort="3"/>'
CONFIG = '[robots.arm]\nplugin = "sim_arm"\nurdf = "arm.urdf"\n'


def joint(child, parent="base", kind="revolute", inside=LIMIT, link=""):
    """One line, with the joint to_CHILD and its link."""
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    held = f'<link name="{child}">{link}</link>'
    return f'<joint name="to_{child}" type="{kind}">{ends}{inside}</joint>{held}\n'


def robot(*lines):
    """The first of the lines is line 2."""
    return f'<robot name="r"><link name="base"/>\n{"".join(lines)}</robot>'


def mesh(name):
    return f'<visual><geometry><mesh filename="{name}" scale="1 2 3"/></geometry></visual>'


def mimic(leader, more=""):
    return f'{LIMIT}<mimic joint="to_{leader}" {more}/>'


@pytest.fixture
def save(tmp_path):
    def write(content, name="arm.urdf"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def test_joints_keep_the_order_of_the_file_and_get_the_limits_that_it_lacks(read_urdf, save):
    text = robot(
        joint("z", "b"),
        joint("b", kind="continuous", inside=""),
        joint("c", kind="prismatic", inside='<limit upper="0.5"/>'),
        joint("d", kind="continuous", inside='<limit velocity="-1" effort="-1" upper="1"/>'),
        joint("e", kind="floating", inside=""),
    )
    read = read_urdf(save(text))
    assert list(read["joint"].items()) == [
        ("to_z", [-1, 1, 2, 5, 3]),
        ("to_b", [-math.inf, math.inf, 1, 5, 0]),
        ("to_c", [0, 0.5, 0.25, 5, 0]),
        ("to_d", [-math.inf, math.inf, 1, 5, 0]),
    ]
    assert list(read["chain"].items()) == [("z", [1, 0]), ("c", [2]), ("d", [3])]
    floating, velocity, acceleration = read["warning"]
    assert "arm.urdf:6: joint 'to_e': a floating or planar joint is held still" in floating
    assert "0.25 m/s is assumed for 'to_b', 'to_c', 'to_d'" in velocity
    assert "no acceleration limit, so 5 rad/s² or m/s² is assumed" in acceleration


def test_a_mimic_follows_its_leader_and_ends_a_chain(read_urdf, save):
    text = robot(
        joint("a", kind="prismatic"),
        joint("b", "a", "prismatic", mimic("a", 'multiplier="2" offset="0.1"')),
        joint("c", "b", "prismatic", mimic("b", 'multiplier="-3" offset="1"')),
        joint("d", "c"),
    )
    read = read_urdf(save(text), [0.5])
    assert list(read["joint"]) == ["to_a", "to_d"]
    assert [read["link"][name][0] for name in "abc"] == pytest.approx([0.5, 1.6, 1.6 - 3.3 + 1])
    assert read["chain"] == {"a": [0]}
    assert "a chain ends before a mimic joint, so none holds 'to_d'" in list(read["warning"])[-1]


def test_shapes_and_colours(read_urdf):
    shapes = read_urdf(ROOT / "config/small_arm.urdf")["shape"]
    assert shapes["upper_arm"] == pytest.approx([0.08, 0.08, 0.3, 0.15, 0.78])
    assert shapes["forearm"] == pytest.approx([0.2, 0.06, 0.06, 0, 0.75])


def test_a_file_without_visuals_is_drawn_by_its_collisions(read_urdf, save):
    ball = '<collision><geometry><sphere radius="2"/></geometry></collision>'
    assert read_urdf(save(robot(joint("a", link=ball))))["shape"] == {"a": [4, 4, 4, 0, 0]}


@pytest.mark.parametrize(
    ("name", "place", "variables"),
    [
        ("meshes/a.stl", "work/here/urdf/meshes/a.stl", {}),
        ("file://{}/a.stl", "a.stl", {}),
        ("package://here/a.stl", "work/here/a.stl", {}),
        ("package://beside/a.stl", "work/beside/a.stl", {}),
        ("package://far/a.stl", "ros/src/group/far/a.stl", {"ROS_PACKAGE_PATH": ":{}/ros/"}),
        ("package://named/a.stl", "ros/download/a.stl", {"ROS_PACKAGE_PATH": "{}/ros"}),
        ("package://far/a.stl", "ros/share/far/a.stl", {"AMENT_PREFIX_PATH": "{}/no:{}/ros"}),
    ],
)
def test_where_meshes_are_found(read_urdf, save, tmp_path, name, place, variables):
    path = save(robot(joint("a", link=mesh(name.format(tmp_path)))), "work/here/urdf/arm.urdf")
    save("<package><name> named </name></package>", "ros/download/package.xml")
    variables = {key: value.format(tmp_path, tmp_path) for key, value in variables.items()}
    missing = read_urdf(path, **variables)
    assert "arm.urdf:2: link 'a': cannot find" in next(iter(missing["warning"]))
    assert missing["shape"] == {}
    found = save("", place)
    assert read_urdf(path, **variables)["shape"] == {str(found): [1, 2, 3, 0, 0]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_saved_on_windows_gives_the_same_robot(read_urdf, save, encoding):
    text = EXAMPLE.replace("Small arm", "Bras articulé")
    expected = read_urdf(save(text))
    assert list(expected["robot"]) == ["Bras articulé"]
    declared = text.replace("?>", f' encoding="{encoding}"?>').replace("\n", "\r\n")
    assert read_urdf(save(declared.encode(encoding))) == expected


NEGATIVE = '<inertial><mass value="-1"/><inertia ixx="1" ixy="0" ixz="0" iyy="1" iyz="0" izz="1"/>'
MISTAKES = [
    ("", ":1: it is empty"),
    ("joints: 6", ":1: this is not XML"),
    (robot("<!-- \0 -->"), ":2: found a NUL character"),
    ("<mujoco/>", ":1: mujoco: a URDF begins with <robot>"),
    (robot(joint("a"), "<link name='b'></joint>"), ":3: this element is closed by another's tag"),
    (robot(joint("a"), "<link name=b/>"), ":3: an attribute is given twice, or lacks"),
    (robot('<xacro:include filename="a"/>'), ":2: xacro:include: this is xacro"),
    (robot(joint("a", inside='<origin xyz="${x} 0 0"/>')), "arm.urdf' -o expanded.urdf"),
    (robot(joint("a"), joint("b", inside=LIMIT.replace("2", "2,5"))), ":3: joint 'to_b': "),
    (robot(joint("a"), joint("b", link="<inertial><mass/></inertial>")), ":3: link 'b': "),
    (robot(joint("a", inside="")), ":2: joint 'to_a': Joint [to_a] is of type REVOLUTE but"),
    (robot(joint("a", kind="ball")), ":2: joint 'to_a': Joint [to_a] has no known type [ball]"),
    (robot(joint("a", link=NEGATIVE + "</inertial>")), ":2: link 'a': has a negative mass"),
    (robot(joint("a", inside=LIMIT + '<axis xyz="0 0 0"/>')), "its axis is all zeros"),
    (robot(joint("a"), joint("a")), ":3: link 'a': line 2 has the same name"),
    (robot(joint("a", "bas")), ":2: joint 'to_a': its parent 'bas' is not a link"),
    (robot(joint("a"), '<link name="b"/>'), ":3: link 'b': no joint connects it"),
    (robot(joint("a", "b"), joint("b", "a")), "is in a loop"),
    (robot(joint("a"), joint("a").replace("to_", "or_").split("<link ")[0]), "already hangs on"),
    (robot(joint("a"), joint("b", inside=mimic("b"))), ":3: joint 'to_b': it mimics itself"),
    (robot(joint("a", kind="fixed")), "it has no revolute, continuous or prismatic joint"),
    (robot(joint("a" * 62)), "needs a name of 1 to 64 bytes"),
    (robot(*[joint(i) for i in range(65)]), ":66: joint 'to_64': a robot has at most 64 joints"),
    (robot(*[joint(i) for i in range(1024)]), "found 1025 links, expected 1 to 1024"),
    (robot("<a>" * 600 + "</a>" * 600), "nested too deeply"),
    (robot(" " * 2**22), "is over the limit of 4 MiB"),
]


@pytest.mark.parametrize(("text", "cause"), MISTAKES, ids=[cause for _, cause in MISTAKES])
def test_a_mistake_is_named_with_its_line_and_element(read_urdf, save, text, cause):
    path = save(text)
    (error,) = read_urdf(path)["error"]
    assert error.startswith(str(path))
    assert cause in error


def test_the_config_sets_any_limit_and_chooses_the_tips(programs, save):
    save(EXAMPLE.replace('<box size="0.2 0.06 0.06"/>', '<mesh filename="package://p/a.stl"/>'))
    save("", "packages/p/a.stl")
    settings = """
        tips = ["wrist", "tool0"]
        package_path = "packages"
        acceleration = 30
        overrides = [{ joint = "joint_2", acceleration = 80, velocity = 9, upper = 3 }]
        limits.joint_3.acceleration = 1
    """
    port = free_port()
    engine = programs.engine(f"{CONFIG}{settings}[frontends.web]\nport = {port}\n")
    description = web.call(port, "robots/arm")["description"]
    assert [each["acceleration"] for each in description["joints"]] == [30, 80, 1, 30, 30, 30]
    assert [description["joints"][1][key] for key in ("velocity", "upper")] == [9, 3]
    assert [chain["name"] for chain in description["chains"]] == ["wrist", "tool0"]
    assert "arm.urdf" not in engine.log()


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ('tips = ["c"]', "the link 'c', which it lacks; its branches end at 'a'"),
        ('tips = ["base"]', "which no joint moves"),
        ('tips = ["b"]', "which lies beyond the mimic joint 'to_b'"),
        ('tips = ["a", "a"]', "the link 'a' twice"),
        ('overrides = [{ joint = "to_b" }]', "those that can be commanded are 'to_a'"),
        ('overrides = [{ joint = "to_a", home = 2 }]', "outside its range"),
        ('overrides = [{ joint = "to_a", lower = 2 }]', "needs lower below upper"),
        ('robot_info = "arm.yml"', "give only one of"),
    ],
)
def test_a_setting_that_does_not_fit_the_file(refusal, save, setting, cause):
    save(robot(joint("a"), joint("b", "a", inside=mimic("a"))))
    assert cause in refusal(CONFIG + setting)


def test_a_setting_for_a_urdf_needs_one(refusal):
    assert "applies to `urdf` only" in refusal('[robots.a]\nplugin = "sim_arm"\nacceleration = 9')
