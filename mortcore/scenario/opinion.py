"""One expert's answer to one question, and a scenario's list of them, which only ever grows."""

from collections import Counter
from collections.abc import Sequence
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from mortcore.scenario.judgements.base import Date, Judgement, Ranged, percent
from mortcore.scenario.question import About, Question
from mortcore.settings import Number, Whole

_HEADINGS: dict[About, str] = {
    "trend": "Low, best and high estimates of yearly improvement:",
    "effect": "Low, best and high estimates of the reduction on top of the trend:",
    "driver": "Low, best and high estimates of the final share:",
}


class Opinion(Question):
    """The 10th, 50th and 90th percentile of the answer to its `question`, as fractions.

    Attributes:
        expert_id: tells experts of one name apart. Without it, the name alone says whose answer it is.
        superseded: whether the same expert has answered again since. It then stays on record but does not count.
    """

    expert: str
    p10: Number
    p50: Number
    p90: Number
    reason: str = ""
    weight: Annotated[Number, Field(ge=0, le=1e6)] = 1.0
    date: Date | None = None
    expert_id: str = ""
    round: Annotated[Whole, Field(ge=1)] = 1
    superseded: bool = False

    @field_validator("expert")
    @classmethod
    def _named(cls, expert: str) -> str:
        if not expert.strip():
            raise ValueError("give the expert's name or initials")
        return expert.strip()

    @model_validator(mode="after")
    def _in_order_and_possible(self) -> Self:
        if not self.p10 <= self.p50 <= self.p90:
            given = ", ".join(percent(value) for value in self.estimates)
            raise ValueError(f"the low, best and high estimate must run upwards, but they are {given}")
        if self.about == "driver":
            if self.p10 < 0 or self.p90 > 1:
                raise ValueError("give a share as a fraction from 0 to 1, such as 0.05 for 5%")
        elif self.p10 <= -1 or self.p90 >= 1:
            raise ValueError("give a fraction between -1 and 1, such as 0.02 for a fall of 2%")
        return self

    @property
    def estimates(self) -> tuple[float, float, float]:
        """The low, best and high estimate."""
        return self.p10, self.p50, self.p90

    @property
    def author_key(self) -> tuple[str, str]:
        """What is equal for two opinions of one expert."""
        return self.expert_id, self.expert.casefold()

    def judgement(self) -> Ranged:
        """The opinion as a draft judgement with a range."""
        ends = {"p10": self.p10, "p90": self.p90} if self.p10 < self.p90 else {}
        return self.judgement_at(self.p50, **ends, author=self.expert, date=self.date, rationale=self.reason)


def with_opinions(panel: Sequence[Opinion], *new: Opinion) -> tuple[Opinion, ...]:
    """The panel with these added. One supersedes its expert's earlier answer, and takes over its weight."""
    held = list(panel)
    for opinion in new:
        earlier = [
            position
            for position, old in enumerate(held)
            if not old.superseded
            and old.author_key == opinion.author_key
            and old.question == opinion.question
        ]
        if earlier and "weight" not in opinion.model_fields_set:
            opinion = opinion.changed(weight=held[earlier[-1]].weight)
        if earlier and held[earlier[-1]] == opinion:
            continue
        for position in earlier:
            held[position] = held[position].changed(superseded=True)
        held.append(opinion)
    return tuple(held)


def answers_to_add(panel: Sequence[Opinion], history: Sequence[Opinion]) -> list[Opinion]:
    """Of all the answers ever given, oldest first, those later than their expert's answer on the panel."""
    held = {(opinion.author_key, opinion.question): opinion for opinion in counted_opinions(panel)}
    caught_up, new = set(), []
    for answer in reversed(history):
        key = answer.author_key, answer.question
        if key in held and held[key].changed(weight=answer.weight) == answer:
            caught_up.add(key)
        if key not in caught_up:
            new.append(answer)
    return new[::-1]


def counted_opinions(panel: Sequence[Opinion]) -> list[Opinion]:
    """Each expert's latest answer to each question."""
    return [opinion for opinion in panel if not opinion.superseded]


def by_question(panel: Sequence[Opinion]) -> dict[Question, tuple[Opinion, ...]]:
    """The opinions that count, by question, in the order first asked."""
    asked: dict[Question, tuple[Opinion, ...]] = {}
    for opinion in counted_opinions(panel):
        asked[opinion.question] = (*asked.get(opinion.question, ()), opinion)
    return asked


def distinct_names(names: Sequence[str]) -> list[str]:
    """The names, with ' (2)' after the second of the same one."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name.casefold()] += 1
        count = seen[name.casefold()]
        distinct.append(name if count == 1 else f"{name} ({count})")
    return distinct


def who_said_what(opinions: Sequence[Opinion]) -> str:
    """The answers to one question with their shares of the weight, as an adopted pool records them."""
    total = sum(opinion.weight for opinion in opinions) or 1
    lines = [
        f"{o.expert} (weight {o.weight / total:.0%}): {', '.join(map(percent, o.estimates))}. {o.reason}".strip()
        for o in opinions
    ]
    return "\n".join([_HEADINGS[opinions[0].about], *lines])


def is_adopted_pool(judgement: Judgement) -> bool:
    """Whether the judgement's evidence records a panel's answers."""
    return any(heading in judgement.evidence for heading in _HEADINGS.values())


def holds_answers(judgement: Judgement, opinions: Sequence[Opinion]) -> bool:
    """Whether the judgement's evidence holds these answers as they stand, in any order."""
    return set(who_said_what(opinions).splitlines()) <= set(judgement.evidence.splitlines())


def outdated_pool(judgement: Judgement, panel: Sequence[Opinion]) -> str:
    """A sentence if the judgement is an adopted pool whose answers or weights have changed since; else empty."""
    if not is_adopted_pool(judgement):
        return ""
    if any(holds_answers(judgement, opinions) for opinions in by_question(panel).values()):
        return ""
    return (
        "It was adopted from the panel, whose answers or weights have changed since. "
        "Look at them on the Panel page, and adopt the pool again."
    )
