"""Text that may hold a user's words, made safe for the many Streamlit elements that read Markdown."""

import re

_JOINER = "\u2060"
# Streamlit finds links, emoji codes and arrows after it has resolved escapes. An unseen joiner parts them.
_FOUND_LATER = re.compile(
    r"(?<=:)(?=[^\s\d])|(?<=:)(?=\d+\w*:)|(?<=@)|(?<=www)(?=\.)|(?<=[-<>~])(?=[-=>])", re.I
)
_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
_OPTION = re.compile(r" \(--[a-z-]+\)")


def plain(text: str) -> str:
    """Markdown that shows ``text`` as it is, on one line."""
    return _PUNCTUATION.sub(r"\\\1", _FOUND_LATER.sub(_JOINER, " ".join(text.split())))


def message(text: object) -> str:
    """`plain` for an error or a note, without its hints at command-line options."""
    return plain(_OPTION.sub("", str(text)))
