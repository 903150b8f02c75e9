"""Which proposal is of which known person, as the camera sees them."""

import math
from collections.abc import Sequence

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people import appearance
from swarm_tracker.people.observation import Frame
from swarm_tracker.people.tracks.association import best_pairs
from swarm_tracker.perception.proposals.proposal import Proposal, across_m
from swarm_tracker.perception.subject import Subject

_GATE = 13.0
_CANDIDATE_LOG_ODDS = -2.0
_POOR_S = 0.45
_RISE_M, _IN_FRONT_M = 0.15, 0.12
_LOOKS_SHARE = 0.7


def assign(
    proposals: Sequence[Proposal], subjects: Sequence[Subject], frame: Frame, up: Array
) -> dict[int, Subject]:
    """The subject of each proposal that has one, by the proposal's index."""
    if not (proposals and subjects):
        return {}
    scores = np.array([[_log_odds(one, subject, up) for subject in subjects] for one in proposals])
    for row, column in np.argwhere(np.isfinite(scores)):
        subject = subjects[column]
        if not proposals[row].ranged and subject.is_anothers(proposals[row].centre_m, subjects):
            scores[row, column] = -np.inf
        elif subject.looks is not None:
            looks = appearance.describe(frame, proposals[row].centre_m, up)
            scores[row, column] += _LOOKS_SHARE * appearance.log_odds(subject.looks, looks)
    scores[scores < 0] = -np.inf
    return {row: subjects[column] for row, column in best_pairs(scores)}


def _log_odds(proposal: Proposal, subject: Subject, up: Array) -> float:
    """That the proposal is of this subject, and not of a newcomer; -inf outside the gate."""
    known_m, found_m = math.hypot(*subject.centre_m), math.hypot(*proposal.centre_m)
    if subject.covered and proposal.ranged and found_m < known_m - _IN_FRONT_M:
        return -math.inf
    # A poor likeness can carry a person on, but would draw one who is lost onto the furniture.
    if (
        proposal.ranged
        and proposal.evidence.ceiling < 0
        and subject.is_person
        and subject.time_s - subject.plain_s > _POOR_S
    ):
        return -math.inf
    across = math.hypot(subject.spread_m, 1.5 * proposal.across_m * min(known_m / found_m, 1.0))
    along = math.hypot(subject.spread_m, 1.5 * proposal.along_m * known_m / found_m)
    if not (proposal.ranged and subject.is_ranged):
        along = math.hypot(along, 0.15 * known_m)
    distance = (across_m(subject.centre_m, proposal.centre_m) / across) ** 2
    distance += (math.log(found_m / known_m) * known_m / along) ** 2
    if proposal.ranged and subject.is_ranged:  # heads move far less up and down than along
        distance += float((proposal.centre_m - subject.centre_m) @ up / _RISE_M) ** 2
    if distance + max(-proposal.evidence.ceiling, 0.0) > _GATE:
        return -math.inf
    return 4 - distance / 2 - 2 * math.log(across) + _CANDIDATE_LOG_ODDS * (not subject.is_person)
