"""The kinds of judgement that a scenario can hold."""

from typing import Annotated

from pydantic import Field

from mortcore.scenario.judgements.improvement import Improvement
from mortcore.scenario.judgements.override import Override

AnyJudgement = Annotated[Improvement | Override, Field(discriminator="kind")]
