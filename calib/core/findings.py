"""What a check has to say."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    """A doubt about the data or the model. It explains; it never removes anything."""

    check: str  # a short name, such as "duplicates"
    message: str  # what was seen, where, and what to do about it
    dataset: str = ""
    rows: tuple[int, ...] = ()  # data rows, counted from 0

    def __str__(self) -> str:
        return f"{self.dataset}: {self.message}" if self.dataset else self.message
