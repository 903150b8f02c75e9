"""Who is reported, and under which id, given what a detector says of them."""

import numpy as np
import pytest
from detections import START_NS, ids, pose, seen, settled, times

from swarm_tracker.people import (
    Camera,
    Detection,
    Engagement,
    Frame,
    Observation,
    PeopleTracker,
    TrackerConfig,
)
from swarm_tracker.people.detector import BUILT_IN, GONE, Evidence, Finding, Witness

CAMERA = Camera.from_focal(160, 120, 100.0)
RED, BLUE = (30, 30, 200), (200, 60, 30)
CLEAR, MISSED = Evidence(3.0), Evidence(-1.8, seen=False)


class Scripted(Witness):
    """A detector that says what it is told to, of at most one person."""

    def look(self, time_s, observation, expected, axes, overload=1.0):
        key = expected[0].key if expected else object()
        seen = self.evidence and self.evidence.seen
        found = [Detection(self.state, BUILT_IN, std=np.full(7, 0.02))] if seen else []
        return [Finding(key, found, [self.evidence])] if self.evidence else []

    def reset(self):
        pass


def play(*parts, **settings):
    """Snapshots at 10 Hz. Each part is seconds, evidence, and perhaps a colour of clothes and x."""
    detector, snapshots = Scripted(), []
    tracker = PeopleTracker(
        TrackerConfig().updated({"cues.appearance": False} | settings), detector
    )
    for duration_s, detector.evidence, *rest in parts:
        colour, x = rest or (RED, 0.0)
        detector.state = pose(x=x, y=-0.6)
        frame = Frame(CAMERA, np.full((120, 160, 3), colour, np.uint8))
        for _ in times(duration_s, 10):
            snapshots.append(tracker.update(Observation(START_NS + len(snapshots) * 10**8, frame)))
    return snapshots


def test_confidence_is_the_probability_that_the_evidence_gives():
    first, second = play((0.2, CLEAR))
    # From odds of 1/e, each sighting multiplies them by e^3.
    assert first.main.confidence == pytest.approx(1 / (1 + np.exp(-2)))
    assert second.main.confidence == pytest.approx(1 / (1 + np.exp(-5)))


def test_a_poor_likeness_never_becomes_a_person_however_often_it_is_seen():
    assert not any(one.people for one in play((10, Evidence(1.0, ceiling=1.5))))


def test_being_looked_for_in_vain_ends_a_track_sooner_than_not_being_looked_for():
    def frames_reported(evidence, **settings):
        return sum(bool(one.people) for one in play((1, CLEAR), (4, evidence), **settings)[10:])

    assert (frames_reported(GONE), frames_reported(MISSED), frames_reported(None)) == (0, 3, 15)
    assert frames_reported(MISSED, **{"tracks.coast_s": 3.0}) == 7


def test_someone_who_is_only_predicted_is_not_engaged():
    tracker = settled(pose(), duration_s=1.5)
    assert tracker.update(seen(1.5, pose())).main.engagement is Engagement.ENGAGED
    assert tracker.update(seen(1.9)).main.engagement is Engagement.DISENGAGING


@pytest.mark.parametrize(
    ("hidden_s", "colour", "x", "name"),
    [(4.8, RED, 0.5, "p1"), (6.0, RED, 0.5, "p2"), (2.0, BLUE, 0.0, "p2")],
    ids=["the same", "too late", "other clothes"],
)
def test_an_id_is_given_back_after_up_to_five_seconds(hidden_s, colour, x, name):
    snapshots = play((1, CLEAR), (hidden_s, MISSED), (0.3, CLEAR, colour, x))
    assert not snapshots[-4].people and ids(snapshots[-1]) == [name]


def test_a_look_alike_does_not_take_the_id_of_someone_who_is_still_seen():
    class Pair(Scripted):
        def look(self, time_s, observation, expected, axes, overload=1.0):
            # The first is seen all along, but placed only at the start.
            self.state, self.evidence = pose(y=-0.6), CLEAR
            if time_s < 0.5:
                return super().look(time_s, observation, expected, axes)
            self.state = pose(x=0.3, y=-0.6)
            second = super().look(time_s, observation, expected[1:], axes)
            return [Finding(expected[0].key, [], [Evidence(0.0)]), *second]

    tracker = PeopleTracker(TrackerConfig().updated({"cues.appearance": False}), Pair())
    frame = Frame(CAMERA, np.full((120, 160, 3), RED, np.uint8))
    snapshots = [tracker.update(Observation(n * 10**8, frame)) for n in range(9)]
    assert ids(snapshots[-1]) == ["p1", "p2"]
    assert snapshots[-1].people[0].state[0] == pytest.approx(0.0, abs=0.02)


@pytest.mark.parametrize(("hidden", "expected"), [(True, ["p1", "p2"]), (False, ["p1"])])
def test_whoever_steps_before_a_person_does_not_take_their_id(hidden, expected):
    class Stepping(Scripted):
        def look(self, time_s, observation, expected, axes, overload=1.0):
            self.state, self.evidence = pose(y=-0.3, z=1.5 if time_s < 0.45 else 1.1), CLEAR
            if time_s < 0.45:
                return super().look(time_s, observation, expected, axes)
            first, *others = expected
            if first.state[2] < 1.3:  # the id has passed on
                return super().look(time_s, observation, expected, axes)
            doubt = [MISSED] * (time_s < 0.55)
            behind = Finding(first.key, [], doubt, is_hidden=hidden)
            return [behind, *super().look(time_s, observation, others, axes)]

    tracker = PeopleTracker(TrackerConfig().updated({"cues.appearance": False}), Stepping())
    frame = Frame(CAMERA, np.full((120, 160, 3), RED, np.uint8))
    snapshots = [tracker.update(Observation(n * 10**8, frame)) for n in range(9)]
    assert ids(snapshots[-1]) == expected


def test_candidates_that_fill_every_place_give_way_to_a_clear_newcomer():
    class Furniture(Scripted):
        def look(self, time_s, observation, expected, axes, overload=1.0):
            def finding(key, x, evidence):
                return Finding(key, [Detection(pose(x=x), BUILT_IN)], [evidence])

            chairs = [finding(n, n, Evidence(0.5, ceiling=1.0)) for n in (1, 2, 3)]
            return chairs + [finding("person", 0, CLEAR)] * (time_s > 0)

    tracker = PeopleTracker(TrackerConfig(max_people=1), Furniture())
    frame = Frame(CAMERA, np.zeros((120, 160, 3), np.uint8))
    assert [ids(tracker.update(Observation(n * 10**8, frame))) for n in (0, 1)] == [[], ["p1"]]


def test_a_detector_of_the_released_kind_still_starts_tracks():
    class Plain:
        def detect(self, time_s, observation, expected, axes):
            return [Detection(pose(), "mine")]

        def reset(self):
            pass

    frame = Frame(CAMERA, np.zeros((120, 160, 3), np.uint8))
    assert ids(PeopleTracker(detector=Plain()).update(Observation(0, frame))) == ["p1"]
