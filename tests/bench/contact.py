"""What contacts cost, in Pd, beside STK's bowed instruments."""
import subprocess

from measure import in_turns, pd_seconds, table
from harness import BUILD


def case(box, shape, message, noise=False, motion=None):
    def build(patch, source):
        maker, player = patch.chain("modalshape", box)
        patch.send(maker, shape)
        patch.send(player, message)
        if noise:
            patch.connect(source, player)
        if motion:
            patch.send(player, motion, inlet=1)
    return lambda: pd_seconds(build, 4)


def stk(name):
    return lambda: float(subprocess.check_output([BUILD / "tests/bench/bowed_bench", name]))


if __name__ == "__main__":
    large = "count 1024, t60 4000 2000 8000, string 20"
    times = in_turns({
        "`modal~`, 1,024 modes, noise in": case("modal~", large, "gain 0.01", noise=True),
        "The same, bowed": case("modalcontact~ bow", large, "gain 1", motion="0.5"),
        "16 bowed voices of 80 modes": case("modalpoly~", "count 80, string 110", "contact bow, " + ", ".join(f"{key} 100" for key in range(40, 56))),
        "16 of STK's Bowed, a delay loop": stk("Bowed"),
        "16 of STK's BandedWG, 4 bands": stk("BandedWG"),
        "A plate of 256 modes with `tension`": case("modalcontact~", "count 256, aspect 1.4, t60 20000, plate 40", "tension 1, bang"),
    }, 3)
    table(["", "Per cent of a core"], [[name, 100 * time] for name, time in times.items()])
