"""Whose clock to believe. Times here are in steps.

Each sender has one vote, which is shared among the sensors that it sends together. So a logger of 700 barometers has
no more say than one turbine, and no sender needs a name.
"""

from dataclasses import dataclass

import numpy as np

from windkf._base.arrays import Array, Indices, Mask

PATIENCE_STEPS = 20  # a sender that is silent for so long has no vote
LONGEST_GAP_STEPS = 500  # by then a filter has forgotten everything


@dataclass(frozen=True)
class Dissent:
    """The senders that agree with each other on another time than the service's."""

    voters: Mask
    times: int
    """How many different times they have sent."""
    unanswered_steps: float
    unanswered_seconds: float
    """For how long nobody has spoken on the service's time: by the last of them, and by the machine's clock."""


class Votes:
    def __init__(self, shares: Array, present: Mask, front: float) -> None:
        self.shares = shares.copy()
        self._last_heard = np.where(present, front, -np.inf)
        self._lags = np.zeros(len(shares))
        self.lag = 0.0
        """How far at least half of the senders are behind the foremost."""
        # Of each voter's run of times that disagree: its length and ends, and where it was last contradicted.
        self._run = np.zeros(len(shares), dtype=int)
        self._first, self._claim = np.full((2, len(shares)), np.nan)
        self._unanswered = np.full((2, len(shares)), np.nan)
        self._disputed = False

    def present(self, front: float) -> Mask:
        """Who has lately spoken on the service's time."""
        return self._last_heard >= front - PATIENCE_STEPS

    def agree(self, voters: Indices, front: float, lag: float) -> None:
        """They have spoken on the service's time, `lag` behind its `front`."""
        self.shares[voters], self._last_heard[voters], self._lags[voters] = 1 / len(voters), front, lag
        if lag or self.lag:
            present = self.present(front)
            lags, shares = self._lags[present], self.shares[present]
            order = np.argsort(-lags)
            self.lag = float(lags[order[np.searchsorted(np.cumsum(shares[order]), shares.sum() / 2 - 1e-9)]])
        if self._disputed:
            self._run[voters], self._unanswered[:] = 0, np.nan
            self._disputed = bool(self._run.any())

    def disagree(self, voters: Indices, place: float, arrival: float) -> Dissent:
        self._disputed = True
        self.shares[voters[self.shares[voters] == 0]] = 1 / len(voters)
        advance = place - self._claim[voters]
        anew = voters[(self._run[voters] == 0) | ~((advance >= 0) & (advance < LONGEST_GAP_STEPS))]
        self._run[voters] += advance > 0
        self._run[anew], self._first[anew], self._unanswered[:, anew] = 1, place, np.nan
        self._claim[voters] = place
        self._unanswered[:, voters[np.isnan(self._unanswered[0, voters])]] = [[place], [arrival]]

        allies = (self._run > 0) & (np.abs(self._claim - place) <= PATIENCE_STEPS)
        times = max(int(self._run[allies].max()), len(np.unique(self._claim[allies])))
        since_place, since_arrival = self._unanswered[:, voters].min(axis=1)
        return Dissent(allies, times, place - since_place, arrival - since_arrival)

    def margin(self, dissent: Dissent, front: float) -> float:
        """Its votes, less those of the others that are present."""
        others = self.present(front) & ~dissent.voters
        return round(float(self.shares[dissent.voters].sum() - self.shares[others].sum()), 9)

    def is_part_of(self, dissent: Dissent, voters: Indices, place: float) -> bool:
        """Whether an earlier message belongs to the runs of times that make up the dissent."""
        return bool((dissent.voters[voters] & (self._first[voters] <= place) & (place <= self._claim[voters])).all())

    def start_over(self) -> None:
        """The service has gone over to another time."""
        self._last_heard[:], self._lags[:], self._run[:], self.lag = -np.inf, 0, 0, 0.0
