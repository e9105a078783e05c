from pathlib import Path

import pytest

RELEASES = sorted(Path(__file__).parent.glob("release_*"))
CONFIGS = [config for release in RELEASES for config in sorted(release.glob("config/*.toml"))]


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of one release's frozen files."""
    return request.param


@pytest.fixture(params=CONFIGS, ids=lambda path: f"{path.parents[1].name}-{path.stem}")
def released_config(request):
    return request.param
