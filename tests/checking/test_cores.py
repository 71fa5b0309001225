import pytest

from exactmm.checking.cores import usable_cores

V1 = {"cpu.cfs_period_us": "100000\n"}


@pytest.mark.parametrize(
    ("groups", "folder", "files", "expected"),
    [
        ("0::/", "", {"cpu.max": "150000 100000\n"}, 2),
        ("0::/", "", {"cpu.max": "max 100000\n"}, 16),
        ("0::/", "", {"cpu.max": "9900000 100000\n"}, 16),
        ("0::/pod/job", "pod", {"cpu.max": "20000 100000\n"}, 1),
        ("0::/pod/job", "other", {"cpu.max": "20000 100000\n"}, 16),
        ("4:cpu,cpuacct:/docker/a\n0::/", "cpu,cpuacct", V1 | {"cpu.cfs_quota_us": "300000"}, 3),
        ("4:cpuacct,cpu:/a", "cpu/a", V1 | {"cpu.cfs_quota_us": "400000"}, 4),
        ("4:cpu:/", "cpu", V1 | {"cpu.cfs_quota_us": "-1"}, 16),
        (None, "", {}, 16),
    ],
)
def test_a_quota_limits_the_cores(tmp_path, monkeypatch, groups, folder, files, expected):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(16), raising=False)
    monkeypatch.setattr("os.cpu_count", lambda: 16)
    texts = {f"sys/fs/cgroup/{folder}/{name}": text for name, text in files.items()}
    for name, text in (texts | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == expected
