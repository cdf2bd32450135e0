"""Bugs for the checker to report, each imitated from outside the product."""

from collections.abc import Callable
from functools import partial

from faults import abandon_costly_calls, lose_power, short_of_descriptors
from infrastructure import paused
from restores import put_back, release, take_backup
from scene import Scene

SHORT_PATIENCE_SECONDS = 1


def lost_writes(scene: Scene) -> None:
    """Clients that carry nothing of what they have seen."""
    scene.deployment.snapshot(scene.folder / "copy")
    write_some(scene)
    scene.deployment.roll_back(scene.folder / "copy")
    scene.writers.replace_clients()


def unheld_backup(scene: Scene) -> None:
    """A backup that does not hold its cursors."""
    backup = take_backup(scene)
    write_some(scene)
    put_back(scene, backup)
    release(scene, 0)
    scene.writers.replace_clients()


def no_flush(scene: Scene) -> None:
    """A store that acknowledges writes before they are on disk."""
    scene.deployment.disk.fail("lie")
    write_some(scene)
    lose_power(scene, shares_kept=(0,))
    scene.deployment.kill_servers()
    scene.deployment.start_servers()


def changed_value(scene: Scene) -> None:
    """A server that is wrong in one bit of some values, whether plain, by columns or by keys."""
    truth = scene.truth
    wrong = [rows[-8:] for rows in truth.rows.values()]
    wrong += [each[8 * 600_000 :][:8] for each in truth.uniforms]

    def flip(data: bytes) -> bytes:
        for value in wrong:
            data = data.replace(value, bytes([value[0] ^ 1]) + value[1:])
        return data

    for proxy in scene.proxies:
        proxy.alter_reply = flip
    findings = scene.history.findings
    scene.comes_true(lambda: scene.settle() or any("(uniforms)" in each for each in findings))


def endless_freeze(scene: Scene) -> None:
    """Clients that never get past a frozen server."""
    scene.stack.enter_context(paused([server.process.pid for server in scene.servers]))
    scene.patience = SHORT_PATIENCE_SECONDS


def deaf_listener(scene: Scene) -> None:
    """A server that never accepts again after a shortage of descriptors."""
    scene.stack.enter_context(short_of_descriptors(scene.servers[0]))
    scene.patience = SHORT_PATIENCE_SECONDS


def write_some(scene: Scene) -> None:
    claims = len(set(scene.history.claims))
    scene.comes_true(lambda: scene.settle() or len(set(scene.history.claims)) > claims)


BUGS: dict[str, Callable[[Scene], None]] = {
    "lost-writes": lost_writes,
    "unheld-backup": unheld_backup,
    "no-flush": no_flush,
    "changed-value": changed_value,
    "endless-freeze": endless_freeze,
    "deaf-listener": deaf_listener,
    # A server that never hears of a cancellation.
    "endless-work": partial(abandon_costly_calls, abandon=lambda call: None),
}
