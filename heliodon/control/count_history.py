"""Whether a run of step counts proved true.

From one homing to the next, a machine's count has one token. A study keeps that token with each
shot. The homing that ends the count gives the verdict, whichever program runs it.
"""

from typing import Literal

from heliodon.drivers.memory import Memory

Verdict = Literal["confirmed", "doubtful"]
_MOST_KEPT = 1000


def verdicts() -> dict[str, Verdict]:
    saved = Memory.named("counts").recall("verdicts")
    rows = saved.items() if isinstance(saved, dict) else ()
    return {token: verdict for token, verdict in rows if verdict in ("confirmed", "doubtful")}


def record_verdict(token: str, verdict: Verdict) -> None:
    rows = [*verdicts().items(), (token, verdict)]
    Memory.named("counts").keep("verdicts", dict(rows[-_MOST_KEPT:]))
