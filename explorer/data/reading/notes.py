"""The collector for what the reader tells the user."""

from collections.abc import Iterable

from explorer.data.reading.options import SuggestedOptions


class Notes:
    """Sentences on what was guessed, dropped or changed, and the options that they suggest."""

    def __init__(self) -> None:
        self.texts: list[str] = []
        self.offers: list[SuggestedOptions] = []

    def add(self, text: str, *offers: SuggestedOptions) -> None:
        self.texts.append(text)
        self.offers.extend(offers)

    def offer(self, offer: SuggestedOptions) -> None:
        self.offers.append(offer)

    def extend(self, texts: Iterable[str]) -> None:
        self.texts.extend(texts)

    def add_warning(self, text: str) -> None:
        """Add a note that must not be overlooked, right after the note on the columns."""
        self.texts.insert(1, text)
