"""The things that the detectors can do with one frame. `schedule` chooses among them."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from swarm_tracker.arrays import Array
from swarm_tracker.people import appearance
from swarm_tracker.people.detector import Evidence
from swarm_tracker.people.observation import Frame, PersonBox
from swarm_tracker.perception.models import Models
from swarm_tracker.perception.proposals import boxes, change, shapes, torso
from swarm_tracker.perception.proposals.assignment import assign
from swarm_tracker.perception.proposals.depth_verdict import judge_by_depth
from swarm_tracker.perception.proposals.free_space import is_empty
from swarm_tracker.perception.proposals.proposal import HALF_HEAD_M, SAME_HEAD_M, Proposal, across_m
from swarm_tracker.perception.settings import DetectorSettings
from swarm_tracker.perception.subject import Subject, face_owners, face_shows

_FARTHEST_M = 8.0  # of a newcomer
_TEXTURE_RANGE_M = 2.5  # a farther head is so small that its texture may be the background's
_LEAST_CEILING = -3.0
_NECK_M, _TORSO_M = 0.15, 0.24  # down to the shoulders, half a torso
_BEHIND_M, _CHEST_M = 0.1, 0.5

_NOT_FOUND = Evidence(-1.8, seen=False)
_NOT_FOUND_BUT_FOLLOWED = Evidence(-0.3, seen=False)
_BODY = Evidence(0.6, 3.0)  # the body model draws a body on almost anything
_EMPTY = Evidence(-2.5, seen=False)
_PICTURE = Evidence(-4.0, seen=False)


class Sweep:
    """One frame's work. Newcomers are added to `subjects`; `up` is in the camera's frame."""

    def __init__(
        self,
        time_s: float,
        frame: Frame,
        up: Array,
        subjects: list[Subject],
        models: Models,
        settings: DetectorSettings,
    ) -> None:
        self.time_s, self.frame, self.subjects, self.settings = time_s, frame, subjects, settings
        self._up, self._models, self._folder = up, models, settings.model_folder
        for one in subjects:
            one.covered = one.covered or (not one.held and self._is_behind_someone(one))

    @property
    def has_keypoints(self) -> bool:
        """Whether the key-point model is to be had. If not, the body model stands in for it."""
        return self._models.keypoints(self._folder) is not None

    def measure_face(self, one: Subject, centre_m: Array, head: Array) -> None:
        """Run the mesh on a head that would be at `centre_m` on an average adult."""
        one.face_s = self.time_s
        face = self._models.face(self._folder).measure(self.frame, centre_m, head)
        if face and not one.held and judge_by_depth(self.frame, face.centre_m).is_false:
            one.evidence.append(_PICTURE)
        elif face and one.is_behind(face):
            one.covered, newcomer = True, Subject(face.centre_m, self.time_s)
            newcomer.take_face(face, self.subjects)
            if newcomer.face:
                self._meet_face(newcomer)
        else:
            one.take_face(face, self.subjects)

    def search_faces(self) -> None:
        """Meet newcomers, and find faces that a track has in the wrong place or turned away."""
        found = self._models.face(self._folder).find(self.frame)
        owners = face_owners([centre_m for centre_m, _ in found], self.subjects)
        for (centre_m, head), owner in zip(found, owners, strict=True):
            if owner and owner.shows_face:
                continue
            if not owner and judge_by_depth(self.frame, centre_m).is_false:
                continue
            newcomer = owner or Subject(centre_m, self.time_s)
            self.measure_face(newcomer, centre_m, head)
            if not owner and newcomer.face:
                self._meet_face(newcomer, owners)

    def search_shapes(self, is_news: Callable[[Array], bool]) -> None:
        """Search the depth. `is_news` says where a newcomer is worth considering."""
        self._distribute(shapes.find_shapes(self.frame, self._up), is_news)
        for one in self.subjects:
            if (
                not (one.is_found or one.held)
                and one.is_ranged
                and is_empty(self.frame, one.centre_m)
            ):
                one.evidence.append(_EMPTY)

    def search_bodies(self) -> None:
        """Search the colour image for people from any side."""
        if model := self._models.keypoints(self._folder):
            found = torso.survey(model, self.frame, self._up)
        else:
            found = self._models.body(self._folder).proposals(self.frame)
        self._distribute(self._checked(found), lambda _: True)

    def take_boxes(self, found: Sequence[PersonBox], age_s: float) -> None:
        """Take an outside detector's boxes, which were true `age_s` ago."""
        proposals = self._checked(boxes.box_proposals(found, self.frame.camera))
        late = [replace(one, across_m=one.across_m + age_s) for one in proposals]
        self._distribute(late, lambda _: True)

    def look_closely(self, one: Subject) -> None:
        """Look for a body where one is expected. Finding none counts against it.

        It also meets those beside them, whom a search of the whole image sees as one body.
        """
        model = self._models.keypoints(self._folder)
        assert model is not None and self.frame.color is not None
        one.look_s = self.time_s
        found = self._checked(torso.look_closely(model, self.frame, one.place_m, self._up))
        owners = assign(found, self.subjects, self.frame, self._up)
        own = [found[index] for index, owner in owners.items() if owner is one]
        for index, other in enumerate(found):
            if index not in owners and other.evidence.log_odds > 0:
                self._meet(other)
        if own:
            one.take_proposal(own[0])
        elif not (one.covered or one.face or change.is_dark(self.frame.color)):
            is_near = one.centre_m[2] < _TEXTURE_RANGE_M
            followed = one.is_person and (
                one.held or one.is_found or (is_near and self._looks_right(one))
            )
            _, chest_row = self.frame.camera.project(one.place_m - _CHEST_M * self._up)
            cut_off = one.is_found and chest_row > self.frame.camera.height
            one.evidence.append(_NOT_FOUND_BUT_FOLLOWED if followed or cut_off else _NOT_FOUND)

    def measure_body(self, one: Subject) -> None:
        """Run the body model, for the shoulders and for a head that shows no face."""
        one.body_s = self.time_s
        model = self._models.body(self._folder)
        one.take_body(
            model.measure(self.frame, one.place_m / one.body_scale.value, self._up), self.subjects
        )
        if one.body and self._looks_right(one):
            one.evidence.append(_BODY)
        if not (self.settings.face and one.body and one.face is None):
            return
        # The body model can take a back for a front, so such a surprise needs a face as proof.
        centre_m = one.body.centre_m * one.body_scale.value / one.face_scale.value
        if one.body_disputed and face_shows(centre_m, one.body.head) and not one.faces_camera:
            self.measure_face(one, centre_m, one.body.head)
            if one.face is None:
                one.body = None

    def _looks_right(self, one: Subject) -> bool:
        """Whether the colours at their place are still theirs."""
        if one.textured or one.looks is None:
            return one.textured
        return (
            appearance.log_odds(one.looks, appearance.describe(self.frame, one.place_m, self._up))
            > 0
        )

    def _checked(self, proposals: Sequence[Proposal]) -> list[Proposal]:
        """Proposals from colour at the range that depth gives, less those that it shows false."""
        verdicts = [judge_by_depth(self.frame, one.centre_m) for one in proposals]
        return [
            replace(one.scaled(verdict.scale), along_m=0.08, ranged=True) if verdict.scale else one
            for one, verdict in zip(proposals, verdicts, strict=True)
            if not verdict.is_false
        ]

    def _distribute(self, proposals: Sequence[Proposal], is_news: Callable[[Array], bool]) -> None:
        owners = assign(proposals, self.subjects, self.frame, self._up)
        for index, owner in owners.items():
            owner.take_proposal(proposals[index])
        for index, one in enumerate(proposals):
            if index not in owners and is_news(one.centre_m):
                self._meet(one)

    def _meet(self, proposal: Proposal) -> None:
        """A proposal that is nobody's is a newcomer's, if it is near and likely enough."""
        likely = proposal.evidence.ceiling > _LEAST_CEILING and proposal.centre_m[2] < _FARTHEST_M
        if likely and not self._is_taken(proposal):
            self.subjects.append(Subject(proposal.centre_m, self.time_s))
            self.subjects[-1].take_proposal(proposal)

    def _meet_face(self, newcomer: Subject, placed: Sequence[Subject | None] = ()) -> None:
        """A face near nobody is a newcomer's, or that of someone not `placed`, who moved fast."""
        assert newcomer.face is not None
        centre_m = newcomer.centre_m = newcomer.place_m
        proposal = Proposal("", centre_m, 0.03, 0.05 * centre_m[2], newcomer.is_ranged, Evidence(0))
        faceless = [
            one
            for one in self.subjects
            if not (one.face or one in placed or one.is_behind(newcomer.face))
        ]
        if owner := assign([proposal], faceless, self.frame, self._up).get(0):
            owner.take_face(newcomer.face, self.subjects)
        else:
            self.subjects.append(newcomer)

    def _is_taken(self, proposal: Proposal) -> bool:
        """Whether it is a second sight of a head that has been found."""
        return any(
            (one.is_found or one.is_followed or one.covered)
            and across_m(one.place_m, proposal.centre_m) < 1.5 * SAME_HEAD_M
            and not (proposal.ranged and abs(one.place_m[2] - proposal.centre_m[2]) > 2 * _TORSO_M)
            for one in self.subjects
        )

    def _is_behind_someone(self, hidden: Subject) -> bool:
        for one in self.subjects:
            if one.is_person and one.centre_m[2] < hidden.centre_m[2] - _BEHIND_M:
                offset_m = hidden.centre_m * one.centre_m[2] / hidden.centre_m[2] - one.centre_m
                drop_m = -offset_m @ self._up
                aside_m = np.linalg.norm(offset_m + drop_m * self._up)
                if drop_m > -HALF_HEAD_M and aside_m < (
                    _TORSO_M if drop_m > _NECK_M else HALF_HEAD_M
                ):
                    return True
        return False
