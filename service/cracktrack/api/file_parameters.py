"""What a URL may say about the file that is posted to it."""

from typing import Annotated, Literal

from pydantic import Field

from cracktrack.api.parameters import Budgeted, Parameters, Uploading
from cracktrack.ingest.files import ReadOptions
from cracktrack.ingest.options import OptionError, read_options
from cracktrack.tracking import InvalidInputError
from cracktrack.tracking.validation import Name

_Text = Annotated[str, Field(max_length=400)]
_OTHERS = {"dry_run", "filename", "replace", "wait"}


class Reading(Parameters):
    dry_run: bool = Field(False, description="Store nothing, and say how the body was understood.")
    column: list[_Text] = Field(
        [], max_length=1000, description="HEADING=MEANING, as in `Gap=a (in)` or `Note=ignore`."
    )
    length_unit: _Text | None = Field(None, description="Of sizes whose heading has none.")
    encoding: _Text | None = Field(None, description="Such as `cp1250`.")
    separator: _Text | None = Field(None, description="Such as `;` or `tab`.")
    decimal_mark: Literal[".", ","] | None = None
    sheet: _Text | None = Field(None, description="Or a TDMS group, or a kind of MTS block.")

    @property
    def describes_a_file(self) -> bool:
        """Then even a JSON body is read as one, or the option would go unheeded."""
        return any(getattr(self, name) for name in self.model_fields_set - _OTHERS)

    def options(self) -> ReadOptions:
        given = self.model_dump(exclude=_OTHERS)
        try:
            return read_options(given.pop("source", ()), **given)
        except OptionError as error:
            raise InvalidInputError.at(error.option, error.reason) from None


class Observing(Reading, Budgeted):
    filename: Name | None = Field(None, description="What messages call a raw body.")
    source: list[Name] = Field([], description="Whose rows a file holds; once for each kind.")
    gauge_unit: _Text | None = Field(None, description="Of gauges whose heading has none.")
    time_zone: _Text | None = Field(None, description="Of times that have none, such as `UTC`.")
    date_order: Literal["dmy", "mdy"] | None = None
    start_time: _Text | None = Field(None, description="From which elapsed times count.")


class Teaching(Reading, Uploading): ...
