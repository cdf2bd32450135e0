"""An operator puts back an earlier ledger, while the workers go on."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from checker import Move
from scene import Scene
from writers import CURSOR_WORKERS


def restore_backup(scene: Scene) -> None:
    """The command line forgets what it has seen, so that only the hold guards its cursor."""
    with losing_writes(scene, advance=True):
        backup = take_backup(scene)
        move_on(scene)
        scene.writers.marks_file.unlink()
        expect_refusals(scene)
        put_back(scene, backup)


def restore_stale_copy(scene: Scene) -> None:
    """The ledger cannot know, so only what the clients have seen guards the cursors."""
    with losing_writes(scene, advance=False):
        scene.deployment.snapshot(scene.folder / "copy")
        move_on(scene)
        expect_refusals(scene)
        scene.deployment.roll_back(scene.folder / "copy")


def take_backup(scene: Scene) -> Path:
    backup = scene.folder / "backup.db"
    scene.deployment.operate("backup", backup, "--store", scene.servers[0].store)
    return backup


def put_back(scene: Scene, backup: Path) -> None:
    deployment = scene.deployment
    deployment.kill_servers()
    store = deployment.new_store()
    deployment.operate("restore", backup, "--store", store)
    for file in backup.parent.glob(f"{backup.name}*"):
        file.unlink()
    for server in scene.servers:
        server.store = store
    deployment.start_servers()


def release(scene: Scene, advance: int) -> None:
    scene.command_line.run("cursor", "release", "--all", "--unlisted", "--advance", advance)


def move_on(scene: Scene) -> None:
    """Every worker takes a new step, and so is told something that an earlier copy lacks."""
    scene.load.settle(scene.patience)


def expect_refusals(scene: Scene) -> None:
    scene.writers.refused.clear()
    scene.writers.restore_ended.clear()
    scene.stir()


@contextmanager
def losing_writes(scene: Scene, advance: bool) -> Iterator[None]:
    """Once every cursor's worker has been refused, releases them as the manual says."""
    history, writers = scene.history, scene.writers
    claims_kept = len(history.claims)
    yield
    scene.load.ask_one_step()
    if not scene.comes_true(lambda: writers.refused == CURSOR_WORKERS or history.findings):
        history.findings.append(f"unguarded restore: {CURSOR_WORKERS - writers.refused} went on")
    if scene.chance.random() < 1 / 3:
        scene.deployment.kill_servers()
        scene.deployment.start_servers()
    held = scene.cursors()
    given = {k: max(move.end for move in history.moves if move.substream == k) for k in held}
    distance = max(given[k] - held[k] for k in held) if advance else 0
    history.passed_over += [Move(k, held[k], given[k] + distance, "release") for k in held]
    history.restores += 1
    release(scene, distance)
    writers.restore_ended.set()
    move_on(scene)
    del history.claims[claims_kept:]
