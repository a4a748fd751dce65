"""Real worker processes, and real signals."""

import os
import signal
import subprocess
import sys
import time

import pytest

import lpbounds
from lpbounds.sweeps import local
from tests.sweeps.support import certificates, rows


@pytest.mark.usefixtures("no_plots")
def test_a_killed_worker_costs_one_point(tmp_path, monkeypatch, cli):
    start, workers = local.Worker.start, set()

    def kill_at_3(worker, job):
        workers.add(worker)
        if job.written["n"] == "3":
            worker.process.kill()
        start(worker, job)

    monkeypatch.setattr(local.Worker, "start", kill_at_3)
    finished = cli("sweep", "adaptivity-gap", "-n", "2:6", "--workers", 2, "--out", tmp_path)
    assert finished.status == 1
    assert [row["n"] for row in rows(tmp_path) if row["status"] != "certified"] == ["3"]
    assert "killed by signal 9" in rows(tmp_path)[1]["reason"]
    assert len(workers) == 3
    assert not any(worker.alive for worker in workers)


@pytest.mark.usefixtures("no_plots")
def test_a_worker_that_hangs_is_stopped(tmp_path, monkeypatch):
    start = local.Worker.start

    def freeze(worker, job):
        worker.process.send_signal(signal.SIGSTOP)
        start(worker, job)

    monkeypatch.setattr(local.Worker, "start", freeze)
    monkeypatch.setattr(local, "GRACE_SECONDS", 0)
    result = lpbounds.sweep("adaptivity-gap", n="2,3", time_limit=0.01, workers=1, out=tmp_path)
    assert [(point.status, point.bound) for point in result.points] == [("timed-out", None)] * 2
    assert result.best is None


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_it_resumes_after_a_signal(tmp_path, in_process, sent, status):
    command = "sweep", "adaptivity-gap", "-n", "2,3,4000:9000", "--workers", "1", "--out", tmp_path
    with subprocess.Popen(
        [sys.executable, "-m", "lpbounds", *command],
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A shell's background job, which may be running the tests, ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while len(certificates(tmp_path)) < 2 and process.poll() is None:
            time.sleep(0.01)
        os.killpg(process.pid, sent)
        # The worker shares this pipe, so its end shows that no worker is left behind.
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == status
    assert errors.strip() in ("", "interrupted")
    assert lpbounds.verify(tmp_path)
    assert lpbounds.sweep("adaptivity-gap", n="2:4", out=tmp_path).complete
    assert in_process.take() == ["4"]


def test_a_script_needs_no_main_guard_and_gets_its_plots(tmp_path):
    script = (
        "import lpbounds, sys; print(lpbounds.sweep('adaptivity-gap', n=2, out=sys.argv[1]).best)"
    )
    out = tmp_path / "with space"
    printed = subprocess.check_output([sys.executable, "-c", script, out], text=True)
    assert printed.count("bound='1.333333333'") == 1
    assert (out / "sweep.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in (out / "sweep.svg").read_text()
