"""The R package: its own check, and what needs another client or a server that misbehaves."""

import json
import os
import re
import signal
import subprocess

import headwater as hw
import numpy as np
import pytest
from harness import BUILD, ROOT, wait_until

pytestmark = pytest.mark.unsanitized


def output_of(*command, cwd=None, **variables):
    done = subprocess.run(
        command, cwd=cwd, env=os.environ | variables, capture_output=True, text=True, timeout=500
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def checked(tmp_path_factory, server):
    """The folder of `R CMD check`, which is also a library with the package in it."""
    folder = tmp_path_factory.mktemp("r")
    (folder / "lib").symlink_to(BUILD / "lib")
    output_of("R", "CMD", "build", ROOT / "client/r", cwd=folder)
    output_of(
        *("R", "CMD", "check", "--no-manual", *folder.glob("*.tar.gz")),
        cwd=folder,
        HEADWATER_LIB=folder / "lib",
        HEADWATER_INCLUDE=ROOT / "client/include",
        HEADWATER_TEST_SERVER=server.address,
        R_PROFILE_USER=no_repositories(folder),
        _R_CHECK_TESTS_NLINES_="0",
    )
    (folder / "lib").unlink()  # The package must not need it again.
    return folder / "headwater.Rcheck"


def no_repositories(folder):
    """Or the check would ask the network about cycles among packages."""
    (folder / "src/contrib").mkdir(parents=True)
    (folder / "src/contrib/PACKAGES").touch()
    (folder / "profile").write_text(f"options(repos = c(CRAN = 'file://{folder}'))\n")
    return folder / "profile"


@pytest.fixture
def r(checked, server, tmp_path):
    def run(code, to=server, **variables):
        (tmp_path / "script.R").write_text(f"library(headwater)\n{code}\n")
        variables |= {"R_LIBS": checked, "HEADWATER_SERVER": to.address}
        return output_of("Rscript", "script.R", cwd=tmp_path, **variables)

    return run


def test_r_cmd_check_is_clean(checked):
    log = (checked / "00check.log").read_text()
    # The size is mostly the C library's, and depends on how that was built.
    large = "checking installed package size ... NOTE" in log
    assert f"Status: {'1 NOTE' if large else 'OK'}\n" in log, log
    assert "FAIL 0 | WARN 0 | SKIP 0" in (checked / "tests/testthat.Rout").read_text()
    assert f"Version: {hw.__version__}\n" in (ROOT / "client/r/DESCRIPTION").read_text()


def test_the_manual_runs(r):
    page = (ROOT / "docs/r.md").read_text()
    r("".join(re.findall(r"^```r\n(.*?)^```", page, re.MULTILINE | re.DOTALL)))


def test_r_and_fortran_know_which_parameters_are_lists(r, server):
    listing = json.loads(server.run("list", "distributions", "--json").stdout)
    is_list = {
        (law["name"], each["name"]): bool(re.match(r"a list of \d+ to \d+ (?!spec)", each["range"]))
        for law in listing
        for each in law.get("parameters", [])
    }
    asked = (f"cat(headwater:::takes_list('{law}', '{name}'), '')" for law, name in is_list)
    answers = [word == "TRUE" for word in r("\n".join(asked)).split()]
    assert dict(zip(is_list, answers, strict=True)) == is_list
    module = (ROOT / "client/fortran/headwater.f90").read_text()
    words = re.findall(r"\w+", module.split("function takes_list")[1].split("end function")[0])
    assert {name for (_, name), listed in is_list.items() if listed} - set(words) == set()


def test_python_has_the_same_values_and_readers(r, served_client):
    served_client.create_seed("both")
    stream = served_client.checkout("both/x")
    rng = stream.reader(stream.claim("task-1"), method="direct")
    rng.normal(size=3)
    saved, printed, *_ = r(
        f"""rng <- hw_restore(hw_connect(), "{rng.save()}")
        own <- hw_claim(rng$stream, "task-1")
        at <- hw_at(rng$stream, c(17, -4), factor(c("\\u00e9", "b")), substream = own)
        values <- c(hw_rgamma(rng, 2, c(1 / 3, 9), scale = 0.1), hw_rexp(rng, 1, 4),
                    hw_rgeom(rng, 2, 0.1), hw_sample(rng, 5), hw_sample(rng, 9, 3, TRUE),
                    hw_sample(rng, 3, 2, prob = c(1, 2, 5) / 8), hw_rnorm(at, 4, mean = 1:2))
        writeLines(c(hw_save(rng), paste(sprintf("%a", as.numeric(values)), collapse = " ")))"""
    ).splitlines()
    at = stream.at([17, -4], ["\u00e9", "b"], substream=stream.claim("task-1"))
    expected = np.hstack(
        [
            rng.gamma([1 / 3, 9], 0.1),
            rng.exponential(0.25),
            rng.geometric(0.1, 2) - 1,
            rng.permutation(5) + 1,
            rng.choice(9, 3) + 1,
            rng.choice(3, 2, replace=False, p=[1 / 8, 2 / 8, 5 / 8]) + 1,
            at.normal([[1], [2]], size=(2, 2)).T.ravel(),
        ]
    )
    assert list(map(float.fromhex, printed.split())) == expected.tolist()
    assert saved == rng.save()


def test_stored_readers_go_on(r, server):
    printed = r(
        f"""for (rng in readRDS("{ROOT}/tests/e2e/format-1/readers.rds"))
          cat(sprintf("%.17g", hw_runif(hw_resume(rng), 2)), "")"""
    )
    server.run("seed", "create", "stored", "--seed", 5)
    draws = ["-n 2 --substream 3 --position 7", "--key [17,18] --key day --substream 3"]
    expected = "".join(server.run("draw", "stored/x", *draw.split()).stdout for draw in draws)
    assert list(map(float, printed.split())) == list(map(float, expected.split()))


def test_a_failed_stream_warns_or_is_blocked_in_forked_workers_too(r, server):
    for policy in "flag", "block":
        server.run("seed", "create", policy, "--engine", "randu", "--on-failure", policy)
        server.run(
            "draw", f"{policy}/0", "-n", 1_000_000, "--format", "raw", text=False, check=False
        )
    with hw.connect(server.address) as client:
        wait_until(lambda: sum(h.status == "failed" for h in client.list_health()) == 2, 60)
    printed = r(
        """for (name in c("flag/0", "block/0")) {
          stream <- suppressWarnings(hw_checkout(hw_connect(), name))
          health <- hw_health(stream)
          kind <- function(use) withCallingHandlers(
            tryCatch(use(hw_reader(stream, 0)), error = function(e) cat(class(e)[1], "")),
            headwater_health_warning = function(w) cat("unsound "))
          for (use in c(hw_use, function(rng) hw_runif(rng, 1)))
            parallel::mccollect(parallel::mcparallel(kind(use)))
          cat(health$status, health$blocked, health$evidence[[1]]$p_value < 1e-9, "\\n")
        }"""
    )
    assert printed.splitlines() == [
        "unsound unsound failed FALSE TRUE ",
        "headwater_failed_precondition headwater_failed_precondition failed TRUE TRUE ",
    ]


def test_a_token_reaches_forked_workers_but_no_others(r, start_server, tmp_path):
    token = "0123456789abcdef" * 2
    (tmp_path / "tokens").write_text(f"{token} admin\n")
    printed = r(
        f"""stream <- hw_checkout(hw_connect(token = "{token}"), "guarded/x")
        draw <- function(i, stream) tryCatch(
          length(headwater::hw_runif(headwater::hw_reader(stream, i), 3)),
          error = function(e) class(e)[1])
        cat(unlist(parallel::mclapply(1:2, draw, stream, mc.cores = 2)), "")
        cluster <- parallel::makePSOCKcluster(1)
        cat(parallel::parSapply(cluster, 1, draw, stream))
        parallel::stopCluster(cluster)""",
        start_server("--tokens", tmp_path / "tokens"),
    )
    assert printed == "3 3 headwater_unauthenticated"


def test_ctrl_c_ends_a_wait_for_a_frozen_server(r, start_server):
    frozen = start_server()
    printed = r(
        f"""client <- hw_connect(retry_timeout = 600, reply_timeout = 600)
        rng <- hw_reader(hw_checkout(client, "a/x"), 0)
        tools::pskill({frozen.process.pid}, {signal.SIGSTOP:d})
        system(sprintf("(sleep 0.3; kill -INT %d)", Sys.getpid()), wait = FALSE)
        cat(tryCatch(hw_rnorm(rng, 5), interrupt = function(i) "interrupted"), "")
        tools::pskill({frozen.process.pid}, {signal.SIGCONT:d})
        cat(identical(hw_rnorm(rng, 5), hw_rnorm(hw_reader(rng$stream, 0), 5)))""",
        frozen,
    )
    assert printed == "interrupted TRUE"
