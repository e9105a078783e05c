"""A URDF's shapes and meshes: how they are served, and how the console draws them."""

import json
import math
import os
import struct

import pytest
from playwright.sync_api import expect

from harness.processes import wait_until

pytestmark = pytest.mark.long

MIB = 1024 * 1024
TRIANGLE = [(0, 0, 0), (0.1, 0, 0), (0, 0.2, 0.3)]

# Like many, it begins as a text file does, and has no normal.
BINARY_STL = struct.pack("<80sI12fH", b"solid", 1, 0, 0, 0, *sum(TRIANGLE, ()), 0)
TEXT_STL = (
    "solid t\nfacet normal 0 0 0\nouter loop\n"
    + "".join(f"vertex {x} {y} {z}\n" for x, y, z in TRIANGLE)
    + "endloop\nendfacet\nendsolid t\n"
)
OBJ = "mtllib t.mtl\n" + "".join(f"v {x} {y} {z}\n" for x, y, z in TRIANGLE) + "f 1 2 3\n"

# The triangle in centimetres, moved by its node, with a texture that is not to be fetched.
COLLADA = """<COLLADA version="1.4.1">
<asset><unit meter="0.01"/><up_axis>{up}</up_axis></asset>
<library_images><image id="i"><init_from>skin.png</init_from></image></library_images>
<library_effects><effect id="e"><profile_COMMON><technique><phong>
  <diffuse><texture texture="i"/></diffuse>
</phong></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh>
  <source id="p"><float_array>0 0 -5 10 0 -5 0 20 25</float_array>
    <technique_common><accessor stride="3"/></technique_common></source>
  <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
  <triangles count="1" material="m"><input semantic="VERTEX" source="#v" offset="0"/><p>0 1 2</p>
  </triangles>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="s"><node><translate>0 0 5</translate>
  <instance_geometry url="#g"><bind_material><technique_common>
    <instance_material symbol="m" target="#m"/>
  </technique_common></bind_material></instance_geometry>
</node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#s"/></scene>
</COLLADA>"""

GOOD_MESHES = {
    "binary.STL": BINARY_STL,
    "text.stl": TEXT_STL.encode(),
    "t.obj": OBJ.encode(),
    "z_up.dae": COLLADA.format(up="Z_UP").encode(),
    "y_up.dae": COLLADA.format(up="Y_UP").encode(),
}
BAD_MESHES = {
    "gone.stl": "No such file",
    "pipe.stl": "cannot be read",
    "huge.stl": "over the limit of 64 MiB",
    "cut.stl": "damaged",
    "<b>cut.dae": "damaged",
    "secret.txt": "only .stl, .dae and .obj",
}

# The finger mimics the swing, and the ball is at the tool.
URDF = """<robot name="crane">
<link name="foot">{meshes}</link>
<link name="boom"><visual><origin xyz="0.25 0 0" rpy="0 1.5707963267949 0"/>
  <geometry><cylinder radius="0.01" length="0.5"/></geometry></visual></link>
<link name="tool0"><visual><geometry><sphere radius="0.05"/></geometry>
  <material name="red"><color rgba="1 0 0 1"/></material></visual></link>
<link name="finger"><visual><geometry><box size="0.02 0.04 0.06"/></geometry></visual></link>
<joint name="swing" type="revolute"><parent link="foot"/><child link="boom"/>
  <origin xyz="0 0 0.6"/><axis xyz="0 0 1"/><limit lower="-3" upper="3" velocity="9" effort="1"/>
</joint>
<joint name="tip" type="fixed"><parent link="boom"/><child link="tool0"/><origin xyz="0.5 0 0"/>
</joint>
<joint name="grip" type="prismatic"><parent link="boom"/><child link="finger"/><axis xyz="0 0 1"/>
  <limit lower="-1" upper="1" velocity="1" effort="1"/>
  <mimic joint="swing" multiplier="0.1" offset="0.02"/>
</joint>
</robot>"""

# Loads a model apart from the page's own, and gives the corners of the box around each shape.
CORNERS = """async ([{ name, description }, positions]) => {
  const { modelOf } = await import("./model.js");
  const connection = { fetch: (path) => fetch(path) };
  const model = modelOf({ name, description, connection });
  while (model.progress) await new Promise((resolve) => setTimeout(resolve, 20));
  return model.pose(positions).map(({ x, y, z }) => [x, y, z]);
}"""

# The middle of a canvas's pixels of about that colour, as shares of its width and height.
MIDDLE_OF_COLOUR = """(canvas, colour) => {
  const { width, height } = canvas;
  const pen = new OffscreenCanvas(width, height).getContext("2d");
  pen.drawImage(canvas, 0, 0);
  const { data } = pen.getImageData(0, 0, width, height);
  const is = {
    red: (i) => data[i] > 80 && data[i + 1] < 30,
    amber: (i) => data[i] > 150 && data[i + 2] < 9,
  }[colour];
  const found = [];
  for (let i = 0; i < width * height; ++i) if (is(4 * i)) found.push(i);
  const mean = (of) => found.reduce((sum, i) => sum + of(i), 0) / found.length;
  return found.length ? [mean((i) => i % width / width), mean((i) => i / width / height)] : null;
}"""


def with_webgl(context):
    """A script that gives a canvas this expression's value when it asks for WebGL."""
    return f"""{{
      const {{ prototype }} = HTMLCanvasElement, {{ getContext }} = prototype;
      prototype.getContext = function (kind) {{
        return kind === "2d" ? getContext.call(this, kind) : {context};
      }};
    }}"""


READABLE_WEBGL = with_webgl("getContext.call(this, kind, { preserveDrawingBuffer: true })")
NO_WEBGL = with_webgl("null")


@pytest.fixture(scope="module")
def gpu_flags():
    """Only WebGL is emulated. The whole page on an emulated GPU would be far slower."""
    return ["--disable-gpu", "--enable-unsafe-swiftshader"]


@pytest.fixture
def start_crane(start_web, tmp_path):
    """Starts an engine whose robot `crane` has these files as meshes, twice as large in x."""

    def start(files, others="", **settings):
        visuals = ""
        for name, content in files.items():
            (tmp_path / name).write_bytes(content)
            mesh = f'<mesh filename="{name.replace("<", "&lt;")}" scale="2 1 1"/>'
            visuals += f"<visual><geometry>{mesh}</geometry></visual>"
        urdf = tmp_path / "crane.urdf"
        urdf.write_text(URDF.format(meshes=visuals))
        robot = f'plugin = "sim_arm"\nacceleration = 50\nurdf = {json.dumps(str(urdf))}'
        return start_web(f"[robots.crane]\n{robot}\n{others}", **settings)

    return start


def ball_on(page):
    return page.locator("canvas.model").evaluate(MIDDLE_OF_COLOUR, "red")


def tip_of_the_lines_on(page):
    return page.locator("canvas.orbit").evaluate(MIDDLE_OF_COLOUR, "amber")


def test_each_kind_of_shape_has_its_size_and_place(visit, start_crane):
    web = start_crane(GOOD_MESHES)
    asked = []
    page = visit(
        web.url, "crane", prepare=lambda page: page.on("request", lambda r: asked.append(r.url))
    )
    corners = page.evaluate(CORNERS, [web.get("/api/robots/crane"), [math.pi / 2]])
    boxes = [
        [end(axis) for axis in zip(*corners[i : i + 8], strict=True) for end in (min, max)]
        for i in range(0, len(corners), 8)
    ]
    boom = [-0.01, 0.01, 0, 0.5, 0.59, 0.61]
    ball = [-0.05, 0.05, 0.45, 0.55, 0.55, 0.65]
    finger_z = 0.6 + 0.1 * math.pi / 2 + 0.02
    finger = [-0.02, 0.02, -0.01, 0.01, finger_z - 0.03, finger_z + 0.03]
    triangle = [0, 0.2, 0, 0.2, 0, 0.3]
    for box, count in ((boom, 1), (ball, 1), (finger, 1), (triangle, len(GOOD_MESHES))):
        assert boxes.count(pytest.approx(box, abs=1e-6)) == count, (box, boxes)
    expect(page.locator(".notes")).to_be_hidden()
    assert all(url.startswith(web.url) and "skin" not in url for url in asked)


def test_bad_meshes_are_named_and_the_rest_is_drawn_on_the_lines(visit, start_crane, tmp_path):
    web = start_crane(dict.fromkeys(BAD_MESHES, b"cut short"), token="sesame")
    for name in ("gone.stl", "pipe.stl"):
        (tmp_path / name).unlink()
    os.mkfifo(tmp_path / "pipe.stl")
    os.truncate(tmp_path / "huge.stl", 64 * MIB + 1)
    web.do("set_mode", "crane", mode="jog")
    web.do("jog_freespace", "crane", position=[-1], wait=True)
    script = READABLE_WEBGL + "sessionStorage.setItem('tactus-token', 'sesame')"
    page = visit(web.url, "crane", prepare=lambda page: page.add_init_script(script))
    for name, reason in BAD_MESHES.items():
        expect(page.locator(".notes p", has_text=name)).to_contain_text(reason)
    expect(page.locator(".notes p")).to_have_count(len(BAD_MESHES))
    # The model's picture may be seconds behind the lines.
    wait_until(lambda: ball_on(page) == pytest.approx(tip_of_the_lines_on(page), abs=0.01))
    before = tip_of_the_lines_on(page)

    web.do("jog_freespace", "crane", position=[3], wait=True)
    wait_until(
        lambda: (now := ball_on(page)) and now[0] < before[0] - 0.2, "the ball to swing to the left"
    )


def test_a_large_mesh_is_not_read_while_any_robot_moves(visit, start_crane):
    wheel = 'joints = [{ name = "spin", lower = -1000, upper = 1000 }]'
    web = start_crane({"big.stl": bytes(3 * MIB)}, f'[robots.table]\nplugin = "sim_arm"\n{wheel}\n')
    web.do("set_mode", mode="jog")
    web.do("jog_freespace", position=[900])
    notes = visit(web.url, "crane").locator(".notes")
    expect(notes).to_contain_text("big.stl is large")
    web.assert_stays_at_rest("crane")
    expect(notes).to_contain_text("big.stl is large")
    web.do("halt")
    expect(notes).to_contain_text("big.stl is not drawn: the file is damaged")


@pytest.mark.parametrize(
    ("prepare", "note"),
    [
        (lambda page: page.route("**/three/**", lambda route: route.abort()), "without three.js"),
        (lambda page: page.add_init_script(NO_WEBGL), "no WebGL"),
    ],
    ids=["no three.js", "no WebGL"],
)
def test_the_lines_stand_in_with_a_note(visit, start_crane, prepare, note):
    page = visit(start_crane({}).url, "crane", prepare=prepare)
    expect(page.locator(".notes")).to_contain_text(note)
    wait_until(lambda: tip_of_the_lines_on(page))


def test_a_mesh_is_guarded_and_slow_downloads_hold_up_no_stop(
    start_crane, raw_connection, tmp_path
):
    web = start_crane(
        {"t.obj": OBJ.encode(), "big.stl": b""}, token="sesame", request_timeout_s=600
    )
    os.truncate(tmp_path / "big.stl", 32 * MIB)  # more than the sockets' buffers take
    small, big = "/api/robots/crane/meshes/0", "/api/robots/crane/meshes/1"
    assert web.request("GET", small).body == OBJ
    assert web.request("GET", small, headers={}).status == 401
    foreign = {**web.headers, "Origin": "http://elsewhere.example"}
    assert web.request("GET", small, headers=foreign).status == 403

    readers = [raw_connection(web) for _ in range(4)]
    for reader in readers:
        head = f"GET {big} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer sesame\r\n\r\n"
        reader.sendall(head.encode())
        assert reader.recv(12) == b"HTTP/1.1 200"
    assert web.request("GET", small).status == 503
    web.do("emergency_stop", "crane")
    readers[0].close()
    wait_until(lambda: web.request("GET", small).status == 200)
